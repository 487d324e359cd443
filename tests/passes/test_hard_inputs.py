"""Kinds of input that have broken other optimisers."""

import os
import subprocess
import sys
from math import inf, nan, pi
from pathlib import Path

import numpy as np
import pytest
from circuits import CLIFFORD_T, A, B, assert_equal, circuit, cost, placed, random_circuit, run
from outcomes import distance
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import AnnotatedOperation, Annotation, Clbit, Gate, InverseModifier, Qubit
from qiskit.circuit.classical import expr
from qiskit.circuit.library import (
    CXGate,
    HGate,
    PauliEvolutionGate,
    SGate,
    UnitaryGate,
    quantum_volume,
)
from qiskit.quantum_info import Operator, Pauli, random_clifford, random_unitary
from qiskit.transpiler import CouplingMap
from targets import illegal_gates, make_target, physical_gates

from qiskit_portmatch import RuleSet
from qiskit_portmatch.passes import (
    MergeRotations,
    PortmatchOptimization,
    RewriteSearch,
    RowColResynthesis,
)

BASIS = ["rz", "sx", "x", "cx"]
CX = ("cx", 0, 1)
ALL_STAGES = {f"{stage}_method": "portmatch" for stage in ("init", "routing", "optimization")}
PASSES = {
    "optimization": PortmatchOptimization(verify=True),
    "merging": MergeRotations(verify=True),
    "rules": RewriteSearch(RuleSet.builtin("nam"), budget=3000, verify=True),
    "rowcol": RowColResynthesis(verify=True),
}
every_pass = pytest.mark.parametrize("transformation", PASSES.values(), ids=PASSES)


def optimised(subject):
    return run(PASSES["optimization"], subject)


def compiled(subject, **options):
    options = {"basis_gates": BASIS, "seed_transpiler": 1} | options
    return transpile(subject, optimization_method="portmatch", **options)


def namesake(name, *gates):
    definition = circuit(2 if name == "cx" else 1, *gates)
    gate = Gate(name, definition.num_qubits, [])
    gate.definition = definition
    return gate


EXACT = {
    "a phase": circuit(2, CX, CX, global_phase=1.2),
    "a symbolic phase": circuit(2, CX, ("p", A, 0), CX, global_phase=A + B),
    "p to 2π": circuit(1, ("p", pi, 0), ("p", pi, 0)),
    "rz to 2π": circuit(1, ("rz", 0.5, 0), ("rz", 2 * pi - 0.5, 0)),
    "rz to 4π": circuit(1, ("rz", 3 * pi, 0), ("rz", pi, 0)),
    "eight t": circuit(1, *[("t", 0)] * 8),
    "five t": circuit(1, *[("t", 0)] * 5),
    "a tiny rotation": circuit(2, CX, ("rz", 1e-6, 1), CX),
    "many tinier ones": circuit(1, *[("rz", 1e-9, 0), ("x", 0), ("x", 0)] * 200),
    "u pairs": circuit(1, ("u", pi / 2, 0.3, 0.4, 0), ("u", pi / 2, -0.4, 2, 0), ("u", 1, 2, 3, 0)),
    "a huge angle": circuit(2, ("rz", 1e9, 0), CX, ("rz", 0.1, 0), CX, ("rz", -1e9, 0)),
    "a parameter twice": circuit(2, ("rz", A, 0), CX, ("rz", A, 0), ("rx", A * B, 1), CX),
    "a symbol that leaves a negative number": circuit(
        2, ("rz", A - A - 1.5, 0), CX, ("rz", B, 0), CX
    ),
    "symbols that cancel": circuit(2, ("rz", A, 0), CX, ("rz", -A, 0), CX, ("rz", B, 1)),
    "sxdg pairs": circuit(1, ("sxdg", 0), ("sxdg", 0), ("h", 0)),
    "cx both ways": circuit(2, CX, ("cx", 1, 0)),
    "swaps around crz": circuit(2, ("swap", 0, 1), ("crz", 0.3, 0, 1), ("swap", 0, 1)),
    "an odd run": circuit(2, *[CX] * 5, *[("h", 0)] * 3),
}
OBJECTS = {
    "open control": CXGate(ctrl_state=0),
    "false cx": namesake("cx", ("cz", 0, 1), ("t", 1)),
    "false h": namesake("h", ("rx", 0.3, 0)),
    "Clifford": random_clifford(2, 0),
    "unitary": UnitaryGate(random_unitary(4, 0)),
    "evolution": PauliEvolutionGate(Pauli("XY"), 0.3),
    "annotated": AnnotatedOperation(SGate(), InverseModifier()),
}


@every_pass
@pytest.mark.parametrize("name", EXACT)
def test_phases_angles_and_symbols_stay_exact(transformation, name):
    assert_equal(EXACT[name], run(transformation, EXACT[name]))


@pytest.mark.parametrize(
    ("name", "left"),
    [("a symbolic phase", 0), ("a parameter twice", 0), ("a tiny rotation", 2), ("an odd run", 1)],
)
def test_the_gain_is_found(name, left):
    assert optimised(EXACT[name]).num_nonlocal_gates() == left


@every_pass
@pytest.mark.parametrize("angle", [nan, inf])
def test_an_angle_that_is_no_number_is_left_alone(transformation, angle):
    subject = circuit(2, CX, CX, ("rz", 0.1, 0), ("rz", angle, 0), ("rz", 0.2, 0))
    angles = [gate.params[0] for gate in run(transformation, subject).data if gate.name == "rz"]
    assert np.array_equal(angles, [0.1, angle, 0.2], equal_nan=True)


@every_pass
@pytest.mark.parametrize("name", OBJECTS)
def test_gates_are_known_by_kind(transformation, name):
    subject = circuit(2, ("h", 0), CX, CX, CX)
    for _ in range(2):
        subject.append(OBJECTS[name], range(OBJECTS[name].num_qubits))
    subject.cx(0, 1)
    assert_equal(subject, run(transformation, subject))


@every_pass
@pytest.mark.parametrize(
    "add",
    [
        lambda subject: subject.barrier(0),
        lambda subject: subject.delay(16, 0),
        lambda subject: subject.measure(0, 0),
        lambda subject: subject.reset(0),
        lambda subject: subject.initialize([0, 1], 0),
        lambda subject: subject.append(Gate("opaque", 1, []), [0]),
        lambda subject: subject.append(SGate(label="mine"), [0]),
    ],
)
def test_nothing_crosses_what_we_must_not_touch(transformation, add):
    subject = QuantumCircuit(2, 1)
    subject.cx(0, 1)
    add(subject)
    subject.cx(0, 1)
    result = run(transformation, subject)
    assert result == subject
    assert result.data[1].label == subject.data[1].label


def test_a_barrier_on_other_qubits_is_no_obstacle():
    assert placed(optimised(circuit(3, CX, ("barrier", 2), CX))) == [("barrier", (2,))]


def test_nothing_enters_a_box():
    class Note(Annotation):
        namespace = "note"

    subject, note = circuit(2, CX, CX), Note()
    with subject.box([note]):
        subject.append(HGate(), [0])
        subject.append(HGate(), [0])
    (box,) = optimised(subject).data
    assert box.operation.blocks[0].size() == 2
    assert box.operation.annotations == [note]


def test_measurements_into_one_clbit_keep_their_order():
    subject = QuantumCircuit(3, 1)
    subject.compose(circuit(3, ("x", 2), ("cx", 1, 2), ("cx", 1, 2)), inplace=True)
    subject.measure([2, 0], [0, 0])
    result = optimised(subject)
    assert placed(result) == [("x", (2,)), ("measure", (2,)), ("measure", (0,))]


def test_every_control_flow_body_is_optimised_on_its_physical_qubits():
    subject, waste = QuantumCircuit(4, 2), [("cx", 3, 1), ("s", 3), ("cx", 1, 3)] * 4
    subject.h([1, 3])
    subject.measure(1, 0)
    with subject.if_test((subject.clbits[0], 1)), subject.for_loop(range(2)) as index:
        subject.compose(circuit(4, *waste), inplace=True)
        subject.rx(index, 3)
    with subject.switch(subject.clbits[0]) as case, case(0):
        subject.compose(circuit(4, *waste), inplace=True)
    with subject.while_loop((subject.clbits[0], 1)):
        subject.compose(circuit(4, *waste), inplace=True)
        subject.reset(1)
        subject.measure(1, 0)
    subject.measure(3, 1)
    target = make_target("ecr", 4)
    result = transpile(
        subject, target=target, seed_transpiler=1, optimization_level=1, **ALL_STAGES
    )
    assert illegal_gates(result, target) == []
    assert distance(subject, result) < 1e-9
    assert sum(len(on) == 2 for _, on in physical_gates(result)) <= 9


@every_pass
def test_variables_stores_stretches_and_breaks_keep_their_order(transformation):
    subject = QuantumCircuit(2, 1)
    flag, gap = subject.add_var("flag", expr.lift(True)), subject.add_stretch("gap")
    subject.compose(circuit(2, CX, CX, ("t", 0), ("t", 0)), inplace=True)
    subject.delay(gap, 1)
    with subject.for_loop(range(3)):
        subject.compose(circuit(2, CX, CX, ("t", 0), ("t", 0)), inplace=True)
        with subject.if_test(flag):
            subject.break_loop()
    subject.store(flag, expr.logic_not(flag))
    result = run(transformation, subject)
    kept = [gate.name for gate in result.data if gate.name in ("store", "for_loop")]
    assert kept == ["store", "for_loop", "store"]
    assert result.size() < subject.size()
    assert list(result.iter_stretches()) == [gap]


@pytest.mark.parametrize("width", [0, 1, 70, 1100])
def test_any_width_keeps_its_name_metadata_and_registers(width):
    subject = QuantumCircuit(width, name="mine", metadata={"key": 1}, global_phase=0.5)
    subject.add_bits([Qubit(), Clbit()])
    for qubit in [*range(width), *reversed(range(width))]:
        subject.cx(qubit, qubit + 1)
    alone = run(PortmatchOptimization(), subject)
    # Qiskit's own loop gives up on pairs that are nested a thousand deep.
    for result in (
        alone,
        transpile(subject if width < 1000 else alone, basis_gates=BASIS, **ALL_STAGES),
    ):
        assert (result.name, result.metadata, result.qregs) == ("mine", {"key": 1}, subject.qregs)
        assert (result.qubits, result.size(), result.global_phase) == (subject.qubits, 0, 0.5)


@every_pass
def test_no_qubits_at_all(transformation):
    assert run(transformation, QuantumCircuit(global_phase=1)) == QuantumCircuit(global_phase=1)


@pytest.mark.parametrize("processes", [1, 2])
def test_a_list_gives_what_each_circuit_gives(processes, monkeypatch):
    monkeypatch.setattr("qiskit.utils.parallel.should_run_in_parallel", lambda *_: processes > 1)
    subjects = [random_circuit(width, width, 40, CLIFFORD_T) for width in (2, 5, 3)]
    options = {"coupling_map": CouplingMap.from_line(5), "init_method": "portmatch"}
    together = compiled(subjects, num_processes=processes, **options)
    assert together == [compiled(subject, **options) for subject in subjects]


@pytest.mark.parametrize(
    "subject",
    [
        circuit(2, ("h", 0), CX),
        circuit(6, *[("cx", qubit, qubit + 1) for qubit in range(5)]),
        circuit(
            5, *[g for q in (0, 2, 1, 3) * 3 for g in (("rzz", 0.3, q, q + 1), ("rx", 0.2, q))]
        ),
        quantum_volume(4, seed=1),
    ],
)
def test_a_circuit_that_is_already_good_is_not_made_worse(subject):
    stock = transpile(subject, basis_gates=BASIS, seed_transpiler=1)
    result = compiled(subject)
    assert cost(result) <= cost(stock)
    assert Operator.from_circuit(result) == Operator(subject)


def test_the_seed_alone_fixes_the_result():
    script = (
        "from circuits import *; from qiskit import transpile;"
        "subject = random_circuit(0, 5, 80, STANDARD, SYMBOLS);"
        f"result = transpile(subject, basis_gates={BASIS}, coupling_map=random_coupling(0, 5),"
        f" seed_transpiler=3, **{ALL_STAGES});"
        "print(placed(result), [gate.params for gate in bound(result).data])"
    )
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", script],
            cwd=Path(__file__).parents[1],
            env=os.environ | {"PYTHONHASHSEED": number, "RAYON_NUM_THREADS": number},
        )
        for number in "12"
    }
    assert len(outputs) == 1


def test_nesting_past_the_limit_is_refused():
    subject = circuit(1, ("x", 0))
    for _ in range(66):
        body, subject = subject, QuantumCircuit(1)
        subject.for_loop(range(1), None, body, [0], [])
    with pytest.raises(ValueError, match="nested more than 64 deep"):
        optimised(subject)


@pytest.mark.parametrize("limit", ["MOST_QUBITS", "MOST_GATES"])
def test_a_circuit_past_a_limit_is_refused(limit, monkeypatch):
    monkeypatch.setattr(f"qiskit_portmatch.optimiser._blocks.{limit}", 1)
    with pytest.raises(ValueError, match=r"has 2 (qubits|gates); the limit is 1"):
        optimised(circuit(2, CX, CX))
