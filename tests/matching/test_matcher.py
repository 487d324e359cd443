import copy
from itertools import pairwise, permutations, product
from math import pi

import pytest
import rustworkx
from circuits import A, B, C, circuit, placed, random_circuit, seeds
from hypothesis import given
from qiskit import QuantumCircuit
from qiskit.circuit import Gate

from qiskit_portmatch import Matcher, PortGraph

NAMES = ("h", "x", "cx", "cx", "cz", "ccx")
ORDERS = {"cz": [(0, 1), (1, 0)], "ccx": [(0, 1, 2), (1, 0, 2)]}


def edges_of(gates):
    wires = {wire for _, on in gates for wire in on}
    paths = (
        [(i, on.index(wire)) for i, (_, on) in enumerate(gates) if wire in on] for wire in wires
    )
    return {edge for path in paths for edge in pairwise(path)}


def is_connected(gates):
    graph = rustworkx.PyGraph()
    graph.add_nodes_from(gates)
    graph.add_edges_from_no_data([(a[0], b[0]) for a, b in edges_of(gates)])
    return rustworkx.is_connected(graph)


def is_convex(nodes, inner, edges):
    """Whether no edge outside the match leads, by any path, back into it."""
    reached = {b[0] for a, b in edges - inner if a[0] in nodes}
    for a, b in sorted(edges):
        if a[0] in reached:
            reached.add(b[0])
    return reached.isdisjoint(nodes)


def match_by_brute_force(pattern, subject, convex):
    edges = edges_of(subject)
    orders = [ORDERS.get(name, [range(len(on))]) for name, on in pattern]
    for nodes in permutations(range(len(subject)), len(pattern)):
        if all(subject[node][0] == gate[0] for node, gate in zip(nodes, pattern, strict=True)):
            for order in product(*orders):
                inner = {
                    tuple((nodes[gate], order[gate][port]) for gate, port in edge)
                    for edge in edges_of(pattern)
                }
                if inner <= edges and (not convex or is_convex(nodes, inner, edges)):
                    yield nodes
                    break


@pytest.mark.parametrize("convex", [True, False])
@given(seeds)
def test_agrees_with_matching_one_pattern_at_a_time(convex, seed):
    subject = random_circuit(seed, 3, 11, NAMES)
    patterns = [random_circuit(seed + i, 3 + i % 2, 1 + i % 3, NAMES) for i in range(1, 40)]
    patterns = [pattern for pattern in patterns if is_connected(placed(pattern))]
    found = Matcher(patterns).find(PortGraph.from_circuit(subject), convex=convex)
    assert sorted((match.pattern, match.nodes) for match in found) == sorted(
        (index, nodes)
        for index, pattern in enumerate(patterns)
        for nodes in match_by_brute_force(placed(pattern), placed(subject), convex)
    )


def test_angles_bind_and_are_checked():
    matcher = Matcher([circuit(1, ("rz", 2 * A, 0), ("rx", B - A, 0), ("rz", A, 0))])
    (match,) = matcher.find(circuit(1, ("rz", 1.0, 0), ("rx", C, 0), ("rz", 0.5, 0)))
    assert match.angles[A] == 0.5
    assert float(match.angles[B].bind({C: 1})) == 1.5
    assert not matcher.find(circuit(1, ("rz", 1.0, 0), ("rx", C, 0), ("rz", 0.5001, 0)))


def test_a_fixed_angle_matches_a_whole_turn_away_only_where_that_is_a_phase():
    matcher = Matcher([circuit(1, ("rz", 1, 0)), circuit(2, ("crz", 1, 0, 1))])
    subject = circuit(2, ("rz", 1 + 2 * pi, 0), ("crz", 1 + 2 * pi, 0, 1))
    assert [match.pattern for match in matcher.find(subject)] == [0]


def test_a_custom_gate_is_known_by_its_matrix():
    ours, namesake = (circuit(1, (name, 0), name="mine").to_gate() for name in "hx")
    pattern, subject = QuantumCircuit(1), QuantumCircuit(1)
    pattern.append(ours, [0])
    for gate in namesake, ours, Gate("mine", 1, []):
        subject.append(gate, [0])
    assert [match.nodes for match in Matcher([pattern]).find(subject)] == [(1,)]


@pytest.mark.parametrize(
    ("pattern", "reason"),
    [
        (circuit(1), "no gates"),
        (circuit(2, ("h", 0), ("h", 1)), "disconnected"),
        (circuit(1, ("reset", 0)), "not a unitary"),
        (circuit(1, ("rz", float("nan"), 0)), "not finite"),
        (circuit(1, *[("h", 0)] * 257), "limit is 256"),
    ],
)
def test_a_bad_pattern_is_refused(pattern, reason):
    with pytest.raises(ValueError, match=f"pattern 1 .*{reason}"):
        Matcher([circuit(1, ("h", 0)), pattern])


def test_no_patterns_and_no_gates():
    assert not Matcher([]).find(circuit(1, ("h", 0)))
    assert not Matcher([circuit(1, ("h", 0))]).find(QuantumCircuit())


def test_a_graph_can_be_copied_after_it_was_matched():
    subject = circuit(2, ("cx", 0, 1))
    matcher, graph = Matcher([subject]), PortGraph.from_circuit(subject)
    assert matcher.find(graph) == matcher.find(copy.deepcopy(graph)) == [(0, (0,), {})]
