from math import log1p

import numpy as np
import pytest
from circuits import CLIFFORD_T, COARSE, NAM, A, assert_equal, circuit, placed, random_circuit, run
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import ParameterVector
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, Pauli, process_fidelity
from qiskit.transpiler import CouplingMap, InstructionProperties
from targets import CLIFFORD_T_GATES, KINDS, gates_on_dead_edges, illegal_gates, make_target

from qiskit_portmatch import generate_pass_manager
from qiskit_portmatch.passes import PortmatchOptimization

BASIS = ["rz", "sx", "x", "cx"]


def both(subject, level=2, **options):
    """Stock Qiskit's result, and ours."""
    options |= {"optimization_level": level, "seed_transpiler": 1}
    return [transpile(subject, optimization_method=m, **options) for m in (None, "portmatch")]


def t_count(subject):
    return sum(gate.name in ("t", "tdg") for gate in subject.data)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_target_gets_a_legal_equal_and_shorter_circuit(kind):
    target = make_target(kind, 6 if kind == "disjoint" else 4, seed=1)
    edges = [edge for edge in target.build_coupling_map().get_edges() if max(edge) < 4]
    subject = random_circuit(5, 4, 90, CLIFFORD_T, edges=edges)
    stock, ours = both(subject, 1, target=target, initial_layout=range(4))
    assert illegal_gates(ours, target) == []
    assert_equal(QuantumCircuit(target.num_qubits).compose(subject, range(4)), ours)
    assert ours.num_nonlocal_gates() < stock.num_nonlocal_gates()
    assert gates_on_dead_edges(ours, target) <= gates_on_dead_edges(stock, target)


def test_a_coupling_map_with_no_basis():
    star = CouplingMap([(0, 1), (0, 2), (3, 0)])
    subject = random_circuit(1, 4, 80, NAM, COARSE, star.get_edges())
    stock, ours = both(subject, coupling_map=star)
    assert_equal(subject, ours)
    assert all(0 in on for _, on in placed(ours) if len(on) > 1)
    assert ours.num_nonlocal_gates() < stock.num_nonlocal_gates()


def test_scheduling_still_works():
    _, ours = both(random_circuit(1, 4, 60), target=make_target("cz", 4), scheduling_method="alap")
    assert len(ours.op_start_times) == len(ours.data)


@pytest.mark.parametrize(
    ("cost", "measure"),
    [
        ("gates", QuantumCircuit.size),
        ("depth", QuantumCircuit.depth),
        ("t", t_count),
        ({"h": 10, "cx": 1}, lambda subject: subject.count_ops()["h"]),
    ],
)
def test_each_cost_lowers_its_own_measure(cost, measure):
    subject = random_circuit(2, 4, 200, (*CLIFFORD_T_GATES, "cx", "cx", "h"))
    result = run(PortmatchOptimization(cost=cost, basis_gates=[*CLIFFORD_T_GATES, "cx"]), subject)
    assert_equal(subject, result)
    assert measure(result) < 0.8 * measure(subject)


def test_the_error_cost_moves_work_off_a_bad_edge():
    target = next(t for t in (make_target("cz", 3, seed) for seed in range(9)) if len(t["cz"]) == 6)
    for edge in (0, 1), (1, 0):
        target.update_instruction_properties("cz", edge, InstructionProperties(error=0.3))
    subject = transpile(
        random_circuit(3, 3, 200, ("h", "t", "t", "cx")), target=target, optimization_level=0
    )

    def loss(cost):
        passes = (
            PortmatchOptimization(cost=cost, target=target, effort=4, seed=s) for s in range(4)
        )
        gates = (gate for one in passes for gate in placed(run(one, subject)))
        return -sum(log1p(-target[name][on].error) for name, on in gates)

    assert loss("error") < loss("two_qubit") / 2


@pytest.mark.parametrize(
    ("cost", "reason"),
    [("speed", "no cost"), ({"cx": -1}, "from 0 up"), ({}, "above 0"), ("error", "error rates")],
)
def test_a_bad_cost_is_refused(cost, reason):
    with pytest.raises(ValueError, match=reason):
        PortmatchOptimization(cost=cost)


@pytest.mark.parametrize("stages", [["optimization"], ["init", "optimization"]])
def test_clifford_t_stays_in_its_basis_with_fewer_t_gates(stages):
    subject = circuit(5, ("ccx", 0, 1, 2), ("ccx", 2, 3, 4), ("ccx", 0, 1, 2), ("sx", 0), ("y", 3))
    basis = [*CLIFFORD_T_GATES, "cx"]
    result = generate_pass_manager(basis_gates=basis, stages=stages).run(subject)
    assert_equal(subject, result)
    assert set(result.count_ops()) <= set(basis)
    assert t_count(result) == 15 < t_count(transpile(subject, basis_gates=basis))


def test_only_approximation_degree_lets_small_interactions_go():
    subject = circuit(3, ("rzz", 1e-3, 0, 1), ("h", 1), ("rzz", 0.9, 1, 2))
    exact, rough = (both(subject, basis_gates=BASIS, approximation_degree=d)[1] for d in (1, 0.99))
    assert_equal(subject, exact)
    assert rough.num_nonlocal_gates() == 2 < exact.num_nonlocal_gates()
    assert process_fidelity(Operator(rough), Operator(subject)) > 0.99


def test_an_ansatz_gains_what_its_bound_form_gains():
    rng, ansatz = np.random.default_rng(0), QuantumCircuit(4)
    for angle in ParameterVector("θ", 4):
        for label in rng.choice(list("XY"), (6, 4)):
            ansatz.append(PauliEvolutionGate(Pauli("".join(label)), angle), range(4))
    values = rng.uniform(0.1, 1, 4)
    symbolic, numeric = (
        both(side, 3, basis_gates=BASIS)[1] for side in (ansatz, ansatz.assign_parameters(values))
    )
    assert_equal(ansatz.decompose(), symbolic)
    assert symbolic.num_nonlocal_gates() <= 1.1 * numeric.num_nonlocal_gates()
    assert symbolic.num_nonlocal_gates() < ansatz.decompose().num_nonlocal_gates() / 2


@pytest.mark.parametrize("cost", [None, "two_qubit"])
def test_qiskit_s_finish_does_not_undo_our_gain(cost):
    """One `rz` is left, by zero, to hold the parameter."""
    line = CouplingMap.from_line(5)
    target = GenericBackendV2(5, coupling_map=line, seed=1, control_flow=True).target
    subject = circuit(2, ("rz", A, 0), ("cx", 0, 1), ("rz", -A, 0), ("measure_all",))
    options = {"stages": ["optimization"], "cost": cost, "seed_transpiler": 1}
    layout = next(edge for edge in target["cx"])
    result = generate_pass_manager(target=target, initial_layout=layout, **options).run(subject)
    assert result.count_ops() == {"rz": 1, "cx": 1, "barrier": 1, "measure": 2}
    assert [gate.params[0].bind({A: 0.4}) for gate in result.data if gate.params] == [0]
