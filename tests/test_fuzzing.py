from dataclasses import replace
from math import pi

import pytest
from circuits import GATES, IS_OLDEST_QISKIT, circuit
from fuzzing.cases import Case, make_case
from fuzzing.compiling import Ours, compile_plain, plain_manager
from fuzzing.kept import keep, kept, names
from fuzzing.oracles import ORACLES, faults_of, judge, warns_of_dead
from fuzzing.user_passes import UserPass
from outcomes import distribution
from qiskit import QuantumCircuit
from qiskit.circuit.library import RXGate, XGate
from qiskit.passmanager import PropertySet
from qiskit.transpiler import CouplingMap, InstructionProperties, Target
from targets import CLIFFORD_T_GATES, CONTROL_FLOW

pytestmark = pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")


def assert_no_faults(seeds, **keywords):
    """Gives the number of cases that counted."""
    found = {seed: faults_of(make_case(seed), **keywords) for seed in seeds}
    assert not [f"seed {seed}: {fault}" for seed in found for fault in found[seed] or ()]
    return sum(faults is not None for faults in found.values())


@pytest.mark.parametrize("first", range(1000, 1160, 40))
def test_a_slice_of_the_differential_fuzzer(first):
    assert assert_no_faults(range(first, first + 40)) > 28


def test_former_faults():
    found = {name: faults_of(kept(name)) for name in names()}
    assert not [f"{name}: {fault}" for name in found for fault in found[name] or ()]
    # A case counts if plain Qiskit compiles it, and the oldest fails on one.
    assert len(found) > 10 and [*found.values()].count(None) <= IS_OLDEST_QISKIT


@pytest.mark.parametrize("seed", range(1000, 1012))
def test_a_kept_case_is_loaded_as_it_was(seed, tmp_path):
    keep(case := make_case(seed), "case", tmp_path)
    again = kept("case", tmp_path)
    assert (again.subject, again.meaning) == (case.subject, case.meaning)
    assert str(again.target) == str(case.target)
    assert (again.coupling_map, again.our_stages) == (case.coupling_map, case.our_stages)


def test_plain_qiskit_raises_no_alarm():
    oracles = [oracle for oracle in ORACLES if oracle is not warns_of_dead]
    assert assert_no_faults(range(40), make_manager=plain_manager, oracles=oracles) > 28


# Planted faults

CHAIN = circuit(3, ("h", 0), ("cx", 0, 1), ("cx", 1, 2))
TRIANGLE = circuit(3, ("h", 0), ("cx", 0, 1), ("cx", 1, 2), ("cx", 0, 2))


def line_target(dead_edge=None):
    target = Target(num_qubits=5)
    for gate in GATES["h"], GATES["x"], GATES["rz"], GATES["measure"], RXGate(pi / 2):
        target.add_instruction(gate, {(qubit,): None for qubit in range(5)})
    edges = CouplingMap.from_line(5).get_edges()
    errors = {edge: 1.0 if set(edge) == dead_edge else 0.01 for edge in edges}
    target.add_instruction(
        GATES["cx"], {on: InstructionProperties(error=errors[on]) for on in edges}
    )
    for name, operation in CONTROL_FLOW.items():
        target.add_instruction(operation, name=name)
    return target


def case_of(subject, stages=("optimization",), cost=None, **options):
    defaults = {"optimization_level": 1, "seed_transpiler": 1}
    if "basis_gates" not in options:
        defaults |= {"target": line_target(), "initial_layout": list(range(subject.num_qubits))}
    return Case(subject, defaults | options, {"stages": stages, "cost": cost})


def verdict(case, result, *warned):
    faults = judge(case, compile_plain(case), Ours(result, warned))
    return {(fault.oracle, fault.kind) for fault in faults}


def plain_result(case, *added_gates, **other_options):
    changed = replace(case, qiskit_options=case.qiskit_options | other_options)
    result = compile_plain(changed).result
    for name, *arguments in added_gates:
        getattr(result, name)(*arguments)
    return result


@pytest.mark.parametrize(
    ("added_gates", "fault"),
    [
        ([("x", 0)], ("equal", "operator")),
        ([("rz", 2 * pi, 0)], ("equal", "operator")),
        ([("cx", 0, 2)] * 2, ("legal", "gate")),
        ([("rx", 0.3, 0), ("rx", -0.3, 0)], ("legal", "angle")),
        ([("x", 3)] * 2, ("within_freedoms", "borrowed qubit")),
        ([("cx", 0, 1)] * 2, ("no_worse", "two-qubit gates")),
        ([("x", 0)] * 2, ("no_worse", "gates")),
    ],
)
def test_added_gates_are_noticed(added_gates, fault):
    case = case_of(CHAIN)
    assert not verdict(case, plain_result(case))
    assert fault in verdict(case, plain_result(case, *added_gates))


def test_wrong_bits_are_noticed():
    case = case_of(CHAIN.measure_all(inplace=False))
    assert ("equal", "outcomes") in verdict(case, plain_result(case, ("x", 0), ("measure", 0, 0)))


def test_a_changed_input_is_noticed():
    class Meddler:
        property_set = PropertySet()

        def run(self, given):
            given.x(0)
            return plain_result(case)

    case = case_of(CHAIN)
    assert [fault.kind for fault in faults_of(case, lambda _: Meddler())] == ["input changed"]


def test_a_lost_pass_of_the_user_is_noticed():
    case = case_of(CHAIN)
    with_pass = replace(case, user_pass=UserPass("pre_optimization", XGate()))
    assert not verdict(with_pass, plain_result(with_pass))
    assert ("equal", "operator") in verdict(with_pass, plain_result(case))


@pytest.mark.parametrize(
    ("subject", "layout", "is_fault"),
    [
        (CHAIN, [0, 1, 2], True),
        (CHAIN, None, False),
        (TRIANGLE, [0, 1, 2], True),
        (TRIANGLE, None, False),
    ],
)
def test_the_start_moves_only_if_qiskit_chose_it(subject, layout, is_fault):
    case = case_of(subject, initial_layout=layout)
    if layout is None:
        del case.qiskit_options["initial_layout"]
    moved = plain_result(case, initial_layout=[4, 3, 2])
    assert (("within_freedoms", "start moved") in verdict(case, moved)) == is_fault


def test_the_start_of_a_circuit_that_fits_stays_without_a_calibration():
    case = case_of(CHAIN, initial_layout=None)
    del case.qiskit_options["initial_layout"]
    for name in case.target.operation_names:
        for on in filter(None, list(case.target[name])):
            case.target.update_instruction_properties(name, on, None)
    moved = plain_result(case, initial_layout=[4, 3, 2])
    assert ("within_freedoms", "start moved") in verdict(case, moved)


@pytest.mark.parametrize(
    ("stage", "options", "is_fault"),
    [("optimization", {}, True), ("init", {}, False), ("init", {"routing_method": "none"}, True)],
)
def test_the_end_of_a_fitted_circuit_moves_only_with_an_early_stage(stage, options, is_fault):
    case = case_of(circuit(2, ("h", 0), ("swap", 0, 1)), [stage], **options)
    elided = plain_result(case, optimization_level=2, routing_method=None)
    assert verdict(case, elided) == ({("within_freedoms", "end moved")} if is_fault else set())


def test_a_lost_label_is_noticed():
    labelled, bare = QuantumCircuit(1), circuit(1, ("x", 0))
    labelled.x(0, label="mine")
    faults = verdict(case_of(labelled), plain_result(case_of(bare)))
    assert faults == {("within_freedoms", "lost label")}


def test_dead_operations_count_first_and_need_one_warning():
    case = case_of(CHAIN, target=line_target(dead_edge={0, 1}))
    dead, live = (
        plain_result(case),
        plain_result(case, ("x", 2), ("x", 2), initial_layout=[2, 3, 4]),
    )
    assert not verdict(case, dead, "a dead edge")
    assert verdict(case, dead) == {("warns_of_dead", "missing")}
    assert verdict(case, dead, "dead", "dead") == {("warns_of_dead", "needless")}
    assert ("warns_of_dead", "needless") in verdict(case, live, "dead")
    assert "no_worse" not in dict(verdict(case, live))
    more = plain_result(case, ("cx", 0, 1), ("cx", 0, 1))
    assert ("no_worse", "dead operations") in verdict(case, more, "dead")


def test_a_for_body_counts_once_a_turn():
    def looping(outside, inside):
        subject = QuantumCircuit(2, 1)
        subject.cx([0] * outside, [1] * outside)
        with subject.for_loop(range(10)):
            subject.cx([0] * inside, [1] * inside)
        return subject

    case = case_of(looping(5, 1), optimization_level=0)
    assert verdict(case, looping(1, 3)) == {("no_worse", "two-qubit gates")}


def test_t_gates_count_first_in_a_clifford_t_basis():
    case = case_of(circuit(1, ("s", 0)), basis_gates=[*CLIFFORD_T_GATES, "cx"])
    assert verdict(case, circuit(1, ("t", 0), ("t", 0))) == {("no_worse", "T gates")}


def test_a_crash_counts_only_if_plain_qiskit_compiles():
    def crash(_):
        raise IndexError("planted")

    assert [fault.oracle for fault in faults_of(case_of(CHAIN), crash)] == ["compiles"]
    assert faults_of(case_of(TRIANGLE, routing_method="none"), crash) is None


@pytest.mark.parametrize(("leave", "expected"), [("break_loop", 0b01), ("continue_loop", 0b10)])
def test_outcomes_follow_an_early_exit_from_within_an_if(leave, expected):
    subject = QuantumCircuit(2, 2)
    with subject.for_loop(range(2)):
        subject.x(0)
        subject.measure(0, 0)
        with subject.if_test((subject.clbits[0], 1)):
            getattr(subject, leave)()
        subject.x(1)
    subject.measure(1, 1)
    assert distribution(subject) == pytest.approx({expected: 1})
