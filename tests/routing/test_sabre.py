"""Undoing and making a routing keep the operator, global phase included."""

from circuits import SYMBOLS, circuit, random_circuit, random_coupling, seeds
from forms import ROUTED_NAMES, assert_follows, form_of
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from targets import line

from qiskit_portmatch.places import CouplingGraph
from qiskit_portmatch.routing import _sabre, sabre_routed, without_swaps


@settings(max_examples=40)
@given(seeds, st.integers(2, 4))
def test_leaving_swaps_out_keeps_the_operator(seed, width):
    subject = random_circuit(seed, width, 25, ROUTED_NAMES, SYMBOLS)
    graph, form = form_of(subject)
    routed = without_swaps(form, width)
    assert routed.relocation.starts == list(range(width))
    assert_follows(subject, graph, routed)


@settings(max_examples=8)
@given(st.sampled_from(["cx", "cz", "ecr", "rzz"]), st.integers(0, 1))
def test_swaps_are_found_in_any_native_gate(name, level):
    swaps = circuit(4, ("t", 0), ("swap", 0, 1), ("swap", 2, 1), ("h", 2), ("swap", 2, 3))
    subject = transpile(swaps, basis_gates=["rz", "sx", "x", name], optimization_level=level)
    graph, form = form_of(subject)
    routed = without_swaps(form, 4)
    assert routed.form.count(2) == 0
    assert_follows(subject, graph, routed)


@settings(max_examples=30)
@given(seeds, st.booleans(), st.integers(3, 5))
def test_sabre_keeps_the_operator_and_to_the_edges(seed, moves_start, width):
    subject = QuantumCircuit(5).compose(random_circuit(seed, width, 20, ROUTED_NAMES, SYMBOLS))
    coupling = CouplingGraph(5, range(5), random_coupling(seed, 5).get_edges())
    graph, form = form_of(subject)
    routed = sabre_routed(
        form, {}, coupling, None if moves_start else [*range(coupling.size)], 2, seed
    )
    assert all(coupling.graph.has_edge(*pair) for pair in routed.form.pair_counts())
    assert moves_start or routed.relocation.starts == list(range(5))
    assert_follows(subject, graph, routed)


def test_sabre_keeps_to_the_coupling_or_declines():
    subject = circuit(6, ("cx", 0, 1), ("cx", 1, 2), ("cx", 2, 0), ("h", 3))
    graph, form = form_of(subject)
    coupling = CouplingGraph(6, [0, 2, 3, 4], line(6))
    routed = sabre_routed(form, {}, coupling, None, 2, 0)
    assert set(routed.form.used_wires()) == {0, 2, 3, 4}
    assert_follows(subject, graph, routed)
    assert sabre_routed(form, {}, coupling, [*range(coupling.size)], 2, 0) is None
    assert sabre_routed(form, {}, CouplingGraph(6, [0, 1, 3, 4], line(6)), None, 2, 0) is None


def test_threads_share_no_target_that_is_still_to_build_its_map(monkeypatch):
    target = _sabre._target_on(3, ((0, 1), (1, 2)))
    monkeypatch.setattr("rustworkx.PyDiGraph.add_edge", None)
    assert target.build_coupling_map().size() == 3
