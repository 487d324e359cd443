"""What an expert does by hand: each against its known count, and an independent check."""

import losses
import numpy as np
import pytest
import rustworkx as rx
from forms import form_of, lowered
from pipelines import ALL, OPTIMIZATION, with_report
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import AnnotatedOperation, ControlModifier
from qiskit.circuit.library import CYGate, PauliEvolutionGate, UnitaryGate, XXPlusYYGate
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector, random_unitary
from qiskit.transpiler import CouplingMap, TranspilerError
from targets import line, target_on

from qiskit_portmatch import compile_pubs
from qiskit_portmatch.graph import with_tape
from qiskit_portmatch.routing import Interactions, merged_across_kicks
from qiskit_portmatch.steps import carrying

BASIS = ["rz", "sx", "x", "cx"]
EDGES = sorted({tuple(sorted(edge)) for edge in CouplingMap.from_heavy_hex(5)})


def assert_same_operator(subject, result):
    assert np.abs(Operator.from_circuit(result).data - Operator(subject).data).max() < 1e-7


def kicked(edges, steps, seed):
    random, subject = np.random.default_rng(seed), QuantumCircuit(max(map(max, edges)) + 1)
    for _ in range(steps):
        bond = getattr(subject, random.choice(["rzz", "rxx", "ryy"]) if seed % 2 else "rzz")
        for edge in edges:
            bond(random.normal(), *edge[:: random.choice([1, -1])])
        for qubit in subject.qubits:
            subject.u(*random.normal(size=3), qubit)
    return subject


@pytest.mark.parametrize("seed", range(6))
def test_bonds_merged_across_any_kicks_keep_the_operator(seed):
    subject = kicked([(0, 1), (1, 2), (2, 3), (3, 0), (1, 4), (4, 5), (5, 2)], 3, seed)
    graph, form = form_of(subject)
    ordered, merged = merged_across_kicks(Interactions(form, {}), np.inf)
    assert (ordered.count(2), merged.count(2)) == (42, 42 - 2 * (3 + 2))  # a matching in each kick
    for own in ordered, merged:
        assert Operator(with_tape(graph, lowered(own)).to_circuit()) == Operator(subject)


def test_a_kicked_lattice_loses_a_third_of_its_gates_and_is_proved_at_full_width():
    options = {"target": target_on(EDGES), "initial_layout": range(57), "effort": 1}
    _, report = with_report(kicked(EDGES, 10, 0), OPTIMIZATION, verify=True, **options)
    assert report.after.two_qubit_gates <= 0.7 * 20 * len(EDGES) and report.is_verified


@pytest.mark.parametrize("seed", range(8))
def test_merged_bonds_are_not_lost_when_a_search_mixes_their_layers(seed):
    lattice, subject = rx.PyGraph(), QuantumCircuit(57)
    lattice.extend_from_edge_list(EDGES)
    colours = rx.graph_bipartite_edge_color(lattice)
    for _ in range(10):
        subject.rx(0.4, subject.qubits)
        for index in sorted(colours, key=colours.get):
            subject.rzz(0.3, *EDGES[index])
        subject.rz(0.23, subject.qubits)
    result = transpile(
        subject, target=target_on(EDGES), optimization_method="portmatch", seed_transpiler=seed
    )
    assert result.num_nonlocal_gates() <= 0.7 * 20 * len(EDGES)


def impurity(modes, steps, seed=0):
    random, subject = np.random.default_rng(seed), QuantumCircuit(2 * modes)
    for qubit in subject.qubits:
        subject.u(*random.normal(size=3), qubit)
    for step in range(steps):
        for layer in range(modes):
            for first in 0, modes:
                for at in range(first + layer % 2, first + modes - 1, 2):
                    subject.append(XXPlusYYGate(*random.normal(size=2)), [at, at + 1])
        subject.cp(random.normal(), (seed + step) % modes, modes + seed % modes)
    return subject


@pytest.mark.parametrize("seed", range(4))
def test_hops_are_carried_past_an_interaction_with_their_phase(seed):
    subject = impurity(4, 6, seed)
    result, report = with_report(subject, ALL, basis_gates=BASIS, verify=True)
    assert result.num_nonlocal_gates() <= 6 * (2 * 2 * 3 + 2) + 2 * 12 and report.is_verified
    assert_same_operator(subject, result)


def test_carried_hops_are_proved_at_full_width_and_a_wrong_interaction_is_noticed(monkeypatch):
    subject, right = impurity(12, 4), carrying.carried_pieces
    _, report = with_report(subject, ALL, basis_gates=BASIS, verify=True)
    assert "hops carried" in report.winner and report.is_verified

    def spoilt(*given):
        pieces = right(*given)
        for piece in (one for one in pieces or () if one.stops):
            at = next(at for at in piece.stops[1].new if len(piece.new.data[at].qubits) == 2)
            piece.new.data[at] = piece.new.data[at].replace(operation=CYGate())
        return pieces

    monkeypatch.setattr(carrying, "carried_pieces", spoilt)
    with pytest.raises(TranspilerError, match="does not equal its input"):
        with_report(subject, ALL, basis_gates=BASIS, verify=True)


@pytest.mark.parametrize(
    ("targets", "controls", "state", "most"), [(2, 2, 3, 20), (2, 2, 1, 20), (1, 3, 5, 14)]
)
@pytest.mark.parametrize("is_annotated", [False, True])
def test_a_matrix_is_controlled_in_its_eigenbasis(targets, controls, state, most, is_annotated):
    gate, subject = UnitaryGate(random_unitary(2**targets, 4)), QuantumCircuit(targets + controls)
    annotated = AnnotatedOperation(gate, ControlModifier(controls, state))
    subject.append(
        annotated if is_annotated else gate.control(controls, ctrl_state=state), subject.qubits
    )
    result, report = with_report(
        subject, ALL, basis_gates=BASIS, qubits_initially_zero=False, verify=True
    )
    assert result.num_nonlocal_gates() <= most and report.is_verified
    assert_same_operator(subject, result)


def closed_by_a_clifford():
    subject = kicked(line(6), 3, 0)
    subject.cx([0, 1, 5, 3, 4, 2, 0], [5, 4, 2, 0, 3, 1, 4])
    subject.y(2)
    subject.s(4)
    return subject


@pytest.mark.parametrize("label", ["XYZZYX", "YYXZIX", "ZZZZZZ"])
def test_a_closing_clifford_goes_into_the_observables_of_every_pub(label):
    subject, given = closed_by_a_clifford(), [SparsePauliOp(label, own) for own in (0.5, -2)]
    pubs = compile_pubs(
        [(subject, [given]), (subject, given[0])], target=target_on(line(6)), seed_transpiler=1
    )
    assert [pub.observables.shape for pub in pubs] == [(1, 2), ()]
    for pub in pubs:
        for terms, own in zip(pub.observables.ravel().tolist(), given, strict=False):
            value = Statevector(pub.circuit).expectation_value(
                SparsePauliOp.from_list(terms.items())
            )
            assert value == pytest.approx(Statevector(subject).expectation_value(own))
        assert pub.circuit.num_nonlocal_gates() <= 30 and "closing" in pubs.reports[0].winner
        with pytest.raises(ValueError, match="Run the PUB that compile_pubs returned"):
            given[0].apply_layout(pub.circuit.layout)


def test_it_stays_behind_a_barrier_and_where_more_bases_would_be_read():
    subject, target = closed_by_a_clifford(), target_on(line(6))
    fenced = subject.copy()
    fenced.barrier()
    local = ["I" * at + "XYZ"[at % 3] + "I" * (5 - at) for at in range(6)]
    pubs = compile_pubs([(fenced, "XYZZYX"), (subject, local)], target=target, seed_transpiler=1)
    assert not any("closing" in report.winner for report in pubs.reports)


@pytest.mark.parametrize("distance", [3, 5])
def test_cubic_terms_on_heavy_hex_take_few_layers(distance):
    graph = CouplingMap.from_heavy_hex(distance).graph.to_undirected(multigraph=False)
    near = {qubit: sorted(graph.neighbors(qubit)) for qubit in graph.node_indices()}
    hub = next(qubit for qubit in near if len(near[qubit]) == 3)
    sides = rx.two_color(graph)
    middles = [q for q in near if len(near[q]) == 2 and sides[q] != sides[hub]]
    sets, width = [*graph.edge_list(), *((q, *near[q]) for q in middles)], len(near)
    terms = [("Z" * len(on), on, 0.2 + 0.01 * at) for at, on in enumerate(sets)]
    subject = QuantumCircuit(width)
    subject.h(range(width))
    for _ in range(2):
        subject.append(
            PauliEvolutionGate(SparsePauliOp.from_sparse_list(terms, width), 0.4), subject.qubits
        )
        subject.rx(0.7, range(width))
    target = target_on(list(graph.edge_list()))
    result, report = with_report(subject, ALL, target=target, cost="layers", verify=True, effort=1)
    assert losses.distinct_layers(result) <= 7 and report.is_verified
