"""The init and routing stages move qubits, and every way to read the result must follow."""

import numpy as np
import pytest
from circuits import (
    CLIFFORD_T,
    COARSE,
    assert_equal,
    placed,
    random_circuit,
    random_coupling,
    seeds,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from pipelines import ALL as STAGES
from pipelines import with_report
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import LinearFunction
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector, random_clifford
from qiskit.synthesis import adder_ripple_c04, adder_ripple_v95
from qiskit.transpiler import CouplingMap

from qiskit_portmatch import generate_pass_manager, rowcol

BASIS = ["rz", "sx", "x", "cx"]
ALL = {f"{stage}_method": "portmatch" for stage in STAGES}
GATE_MIXES = [("cx",), ("cx", "cx", "swap", "rz"), (*CLIFFORD_T, "swap", "ccx"), ("h", "s", "cx")]
stage_sets = st.sets(st.sampled_from(sorted(ALL)), min_size=1)


def compiled(subject, coupling, stages=ALL, level=2, **options):
    return transpile(
        subject,
        basis_gates=BASIS,
        coupling_map=coupling,
        optimization_level=level,
        seed_transpiler=1,
        **dict.fromkeys(stages, "portmatch") | options,
    )


def widened(subject, width):
    return QuantumCircuit(width).compose(subject, range(subject.num_qubits))


@settings(max_examples=40)
@given(seeds, st.sampled_from(GATE_MIXES), stage_sets, st.integers(0, 1), st.booleans())
def test_operators_and_observables_follow_the_layout(seed, names, stages, ancillas, is_coupled):
    subject = random_circuit(seed, 5, 40, names, COARSE)
    coupling = random_coupling(seed, 5 + ancillas) if is_coupled else None
    result = compiled(subject, coupling, stages)
    assert_equal(widened(subject, result.num_qubits), result)
    if is_coupled:
        assert {on for _, on in placed(result) if len(on) == 2} <= set(coupling.get_edges())


@settings(max_examples=15)
@given(seeds, stage_sets)
def test_expectation_values_and_measured_bits_stay_right(seed, stages):
    rng, subject = np.random.default_rng(seed), QuantumCircuit(5)
    for qubit in range(5):
        subject.ry(rng.uniform(0, 3), qubit)
    subject.compose(random_circuit(seed, 5, 50, ("cx", "cx", "cx", "swap")), inplace=True)
    state, coupling = Statevector(subject), random_coupling(seed, 6)

    result, observable = compiled(subject, coupling, stages), SparsePauliOp(["ZIIZI", "XXIZZ"])
    value = Statevector(result).expectation_value(observable.apply_layout(result.layout))
    assert value == pytest.approx(state.expectation_value(observable))

    result = compiled(subject.measure_all(inplace=False), coupling, stages)
    measured = {
        result.find_bit(gate.clbits[0]).index: result.find_bit(gate.qubits[0]).index
        for gate in result.data
        if gate.name == "measure"
    }
    final = Statevector(result.remove_final_measurements(inplace=False))
    assert np.allclose(final.probabilities([measured[i] for i in range(5)]), state.probabilities())


def test_dense_cx_circuits_are_routed_with_half_the_gates():
    subject, grid = random_circuit(0, 9, 120, ("cx",)), CouplingMap.from_grid(3, 3)
    ours, stock = (compiled(subject, grid, stages) for stages in (["routing_method"], []))
    assert ours.num_nonlocal_gates() < stock.num_nonlocal_gates() / 2


def test_a_wide_clifford_is_resynthesised_with_its_phase():
    subject = QuantumCircuit(7)
    for seed in range(4):
        subject.compose(random_clifford(7, seed).to_circuit(), inplace=True)
    result = compiled(subject, None)
    assert_equal(subject, result)
    assert result.num_nonlocal_gates() < subject.num_nonlocal_gates() / 3


def test_an_initial_layout_is_kept():
    subject, line = random_circuit(2, 4, 60, ("cx",)), CouplingMap.from_line(5)
    result = compiled(subject, line, initial_layout=[3, 1, 0, 2])
    assert result.layout.initial_index_layout(filter_ancillas=True) == [3, 1, 0, 2]
    assert_equal(widened(subject, 5), result)


def test_no_routing_means_no_permutation():
    line = CouplingMap.from_line(5)
    subject = random_circuit(3, 5, 60, ("cx", "swap"), edges=line.get_edges())
    result = compiled(subject, line, routing_method="none", initial_layout=range(5))
    assert Operator(result) == Operator(subject)


def test_the_preset_pass_manager_takes_our_options():
    subject = random_circuit(4, 5, 60, CLIFFORD_T)
    manager = generate_pass_manager(
        2, basis_gates=BASIS, coupling_map=CouplingMap.from_line(5), cost="gates", time_limit=0
    )
    assert_equal(subject, manager.run(subject))
    assert manager.property_set["portmatch"].stop_reason == "time_limit"
    with pytest.raises(ValueError, match="stages must be"):
        generate_pass_manager(stages=["layout"])


def test_a_native_toffoli_is_not_unrolled_into_more_gates():
    subject, basis = adder_ripple_c04(2), [*BASIS, "ccx"]
    assert generate_pass_manager(basis_gates=basis).run(subject).num_nonlocal_gates() <= 13


@pytest.mark.parametrize("bits", [14, 20])
def test_relative_phases_do_not_spoil_the_routing_of_a_carry_chain(bits):
    options = {"coupling_map": CouplingMap.from_heavy_hex(7), "basis_gates": BASIS, "effort": 1}
    subject = adder_ripple_v95(bits)
    bare = transpile(subject, basis_gates=BASIS, optimization_level=0)
    _, expanded = with_report(bare, STAGES, **options)
    _, named = with_report(subject, STAGES, **options)
    assert named.after.two_qubit_gates < 1.15 * expanded.after.two_qubit_gates


@pytest.mark.parametrize("stages", [STAGES, ["optimization"]], ids=["relative", "exact"])
def test_a_carry_chain_keeps_its_operator_with_either_kind_of_toffoli(stages):
    subject, line = adder_ripple_c04(3), CouplingMap.from_line(8)
    result, report = with_report(subject, stages, coupling_map=line, basis_gates=BASIS)
    assert report.after.two_qubit_gates < report.stock.two_qubit_gates
    assert Operator.from_circuit(result) == Operator(subject)


@pytest.mark.parametrize("seed", range(2))
def test_the_race_leaves_no_more_than_rowcol_alone(seed):
    subject, grid = random_circuit(seed, 16, 128, ("cx",)), CouplingMap.from_grid(4, 4)
    alone, _ = rowcol(LinearFunction(subject).linear, grid, permute=True)
    assert compiled(subject, grid, level=3).num_nonlocal_gates() < 0.96 * alone.size()
