"""Files that we write are judged by Qiskit's own readers."""

import io
import json
import re
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from circuits import (
    COARSE,
    GATES,
    IS_OLDEST_QISKIT,
    STANDARD,
    A,
    B,
    assert_equal,
    random_circuit,
    seeds,
)
from hypothesis import given, settings
from outcomes import distance
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3, qpy
from qiskit.circuit import Annotation, Clbit, Gate, Instruction, ParameterVector, Qubit
from qiskit.circuit.annotation import QPYSerializer
from qiskit.circuit.classical import expr, types
from qiskit.circuit.library import PermutationGate
from qiskit.quantum_info import Operator

from qiskit_portmatch.cli import main
from qiskit_portmatch.cli.formats import _writing, read_circuit, write_circuit

NARROW = [name for name in STANDARD if GATES[name].num_qubits < 4]


def loaded(name):
    if name.endswith("qpy"):
        return qpy.load(io.BytesIO(Path(name).read_bytes()))[0]
    text = Path(name).read_text()
    if name.endswith("3"):
        return qasm3.loads(text)
    result = qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    result.global_phase = sum(map(float, re.findall(r"// gphase\((.*)\);", text)))
    return result


def written(subject, file_format):
    write_circuit(subject, Path(f"out.{file_format}"), file_format)
    return loaded(f"out.{file_format}")


@pytest.mark.parametrize(
    ("file_format", "angles"), [("qasm2", ()), ("qasm3", ()), ("qasm3", (A, B))]
)
@pytest.mark.parametrize("name", STANDARD)
def test_every_standard_gate_keeps_its_phase(name, file_format, angles):
    subject, count = QuantumCircuit(4, global_phase=0.3 + sum(angles)), len(GATES[name].params)
    for values in (*angles, 0.4, 1.1, -2.0, 7.0), (1.0, 2.0, 3.0, 4.0):
        subject.append(
            GATES[name].base_class(*values[:count]), [2, 0, 3, 1][: GATES[name].num_qubits]
        )
    result = written(subject, file_format)
    values = {"a": 0.37, "b": 1.9}
    assert_equal(*(side.assign_parameters(values, strict=False) for side in (subject, result)))


@pytest.mark.parametrize("file_format", ["qasm2", "qasm3"])
def test_bits_outside_registers_and_registers_named_as_gates_keep_their_places(file_format):
    subject = QuantumCircuit(
        QuantumRegister(1, "h"),
        [Qubit()],
        QuantumRegister(1, "t"),
        ClassicalRegister(1, "x"),
        [Clbit()],
    )
    subject.x(1), subject.h(2), subject.measure([1, 2], [1, 0])
    assert distance(subject, written(subject, file_format)) < 1e-9


def test_a_long_phase_of_parameters_is_kept():
    angles = ParameterVector("θ", 400)
    subject = QuantumCircuit(1, global_phase=sum(angle / 2 for angle in angles) + 1)
    result = written(subject, "qasm3")
    assert result.assign_parameters([0.01] * 400).global_phase == pytest.approx(3)


def test_expressions_and_variables_come_back():
    subject = QuantumCircuit(QuantumRegister(2), bits := ClassicalRegister(3, "c"))
    flag = subject.add_input("flag", types.Bool())
    count = subject.add_var("count", expr.lift(5, types.Uint(3)))
    tests = [expr.logic_and(bits[0], expr.logic_not(flag)), expr.less(expr.bit_xor(bits, count), 3)]
    for test in [
        *tests,
        expr.not_equal(bits, 2),
        expr.index(count, 1),
        (bits[1], 0),
        expr.lift(flag),
    ]:
        with subject.while_loop(test):
            subject.store(count, expr.shift_left(bits, 1))
            with subject.for_loop(range(6, 0, -2) if not IS_OLDEST_QISKIT else range(3)) as turn:
                subject.rx(turn, 0)
                subject.global_phase = 0.25
    write_circuit(subject, Path("out.qasm"), "qasm3")
    result = read_circuit(Path("out.qasm")).circuit
    assert result.count_ops() == subject.count_ops()
    assert [var.name for var in result.iter_input_vars()] == ["flag"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("rz(0.3)", "rz(0.31)", r"rz\(0.3\) \[0\] is read back as rz\(0.31\)"),
        ("rz(0.3)", "rz(0.30000000000000004)", "read back as rz"),
        ("gphase(0.5)", "gphase(0.5000000001)", "global phase"),
        ("q[0], q[1]", "q[1], q[0]", r"cx \[0, 1\] is read back as cx \[1, 0\]"),
        ("gphase(0.5);", "", "global phase"),
        ("if (c[0])", "if (!c[0])", "if_else"),
        ("c[0] = ", "c[1] = ", "measure"),
    ],
)
def test_a_file_that_reads_back_wrongly_replaces_nothing(monkeypatch, old, new, message):
    subject, export = QuantumCircuit(2, 2, global_phase=0.5), _writing.as_qasm3
    subject.rz(0.3, 0), subject.cx(0, 1), subject.measure(0, 0)
    with subject.if_test((0, 1)):
        subject.x(1)
    monkeypatch.setattr(_writing, "as_qasm3", lambda circuit: export(circuit).replace(old, new))
    Path("out").write_text("former")
    with pytest.raises(ValueError, match=f"{message}.*QPY"):
        write_circuit(subject, Path("out"), "qasm3")
    assert Path("out").read_text() == "former"


def test_a_delay_keeps_its_unit_or_is_not_written():
    subject = QuantumCircuit(1)
    subject.delay(20.0, 0, "ns")
    assert written(subject, "qasm3") == subject
    assert written(subject, "qpy")[0].operation.duration.value.unit() == "ns"
    assert read_circuit(Path("out.qpy")).circuit == subject
    with pytest.raises(ValueError, match=r"delay in seconds.*QPY"):
        written(subject, "qasm2")


def test_a_gate_that_holds_an_array_is_written():
    subject = QuantumCircuit(3).compose(PermutationGate([1, 2, 0]))
    assert_equal(written(subject, "qpy"), subject)


@dataclass
class Note(Annotation):
    text: str
    namespace: str = "lab.note"


class Notes(QPYSerializer):
    """Its payloads are places in its state, so they mean nothing without it."""

    def __init__(self):
        self.notes = []

    def dump_annotation(self, namespace, annotation):
        self.notes.append([annotation.text, annotation.namespace])
        return bytes([len(self.notes) - 1])

    def load_annotation(self, payload):
        return Note(*self.notes[payload[0]])

    def dump_state(self):
        return json.dumps(self.notes).encode()

    def load_state(self, namespace, payload):
        self.notes = json.loads(payload)


FACTORIES = {"lab": Notes, "other": Notes}


def save_annotated(subject=None, name="in.qpy"):
    if subject is None:
        subject = QuantumCircuit(2)
        with subject.box([Note("outer"), Note("second", "other.kind")]):
            subject.h(0), subject.h(0), subject.cx(0, 1)
            with subject.box([Note("inner")]):
                subject.rx(0.3, 1)
        with subject.box([Note("idle")]):
            subject.noop(0)
    with open(name, "wb") as file:
        qpy.dump(subject, file, annotation_factories=FACTORIES)
    return subject


def notes_in(subject):
    boxes = [step.operation for step in subject.data if step.name == "box"]
    return [(box.annotations, notes_in(box.body)) for box in boxes]


@pytest.mark.parametrize("flags", [[], ["--verify"], ["--basis", "rz,sx,cx,box"]])
def test_annotations_come_back_through_their_owner_s_factories(flags):
    subject = save_annotated()
    assert main(["optimize", "in.qpy", "-o", "out.qpy", *flags]) == 0
    with open("out.qpy", "rb") as file:
        (result,) = qpy.load(file, annotation_factories=FACTORIES)
    assert notes_in(result) == notes_in(subject)
    assert main(["verify", "in.qpy", "out.qpy"]) == 0


def test_annotations_are_equal_only_if_their_bytes_are():
    for name, text in ("a.qpy", "same"), ("b.qpy", "same"), ("c.qpy", "else"):
        subject = QuantumCircuit(1)
        with subject.box([Note(text)]):
            subject.x(0)
        save_annotated(subject, name)
    first, second, third = (read_circuit(Path(f"{name}.qpy")).circuit for name in "abc")
    assert first == second != third


@pytest.mark.parametrize("output", ["out.qasm2", "out.qasm3"])
def test_a_format_that_would_lose_annotations_is_refused(output, capsys):
    save_annotated()
    assert main(["optimize", "in.qpy", "-o", output]) == 1
    assert "would lose the annotations in the namespace 'lab'" in capsys.readouterr().err
    assert not Path(output).exists()


def test_annotations_whose_states_would_meet_are_refused():
    subject, wrapper = QuantumCircuit(1), Instruction("wrapper", 1, 0, [])
    wrapper.definition = QuantumCircuit(1)
    for holder, text in (subject, "outer"), (wrapper.definition, "inner"):
        with holder.box([Note(text)]):
            holder.x(0)
    subject.append(wrapper, [0])
    save_annotated(subject)
    with pytest.raises(ValueError, match=r"annotations .* different serializer states"):
        read_circuit(Path("in.qpy"))


def random_program(rng, is_dynamic, angles):
    subject = QuantumCircuit(4, 2 * is_dynamic)
    for index in range(4):
        part = random_circuit(rng.integers(2**32), 3, 3, NARROW, COARSE if index % 2 else angles)
        part.global_phase, on = 0, rng.permutation(4)[:3].tolist()
        if index % 2:
            gate = Gate(f"own{index}", 3, [])
            gate.definition = part
            subject.append(gate, on)
        else:
            subject.compose(part, on, inplace=True)
        if is_dynamic:
            subject.delay(16, on[0])
            subject.measure(on[1], index % 2)
            with subject.if_test((subject.cregs[0], int(rng.integers(4)))):
                subject.ry(1.1, on[2]) if index % 2 else subject.measure(on[2], 1)
    return subject


def matrix_of(subject):
    return Operator(subject.assign_parameters({"a": 0.37, "b": -1.93}, strict=False)).data


def on_logical_qubits(result, layout):
    """The matrix on the input's qubits, with the others in zero."""
    starts, ends = (
        [sum((state >> bit & 1) << on[bit] for bit in range(4)) for state in range(16)]
        for on in (layout["initial"], layout["final"])
    )
    return matrix_of(QuantumCircuit(5).compose(result, range(result.num_qubits)))[
        np.ix_(ends, starts)
    ]


@settings(max_examples=25)
@given(seeds)
def test_any_exported_circuit_is_optimised_to_the_same_in_any_format(seed):
    rng = np.random.default_rng(seed)
    is_dynamic, is_symbolic = [(True, False), (False, True), (False, False)][seed % 3]
    subject = random_program(rng, is_dynamic, (*COARSE, A, 2 * B) if is_symbolic else COARSE)
    formats = ["qasm3", "qpy", "qasm2"][: 3 - is_symbolic]
    if is_symbolic and IS_OLDEST_QISKIT:  # its QPY cannot read a parameter times zero
        formats = ["qasm3"]
    source, flags = (
        rng.choice(formats),
        [[], ["--basis", "rz,sx,x,ecr"], ["--coupling", "line:5"]][rng.integers(3)],
    )
    if source == "qasm2" and is_dynamic:  # Qiskit's exporter mistakes the bits in an `if`
        source = "qasm3"
    if source == "qpy":
        with open("in.qpy", "wb") as file:
            qpy.dump(subject, file)
    else:
        Path(f"in.{source}").write_text((qasm3 if source == "qasm3" else qasm2).dumps(subject))
    for output in (f"out.{name}" for name in formats):
        with redirect_stdout(printed := io.StringIO()), redirect_stderr(complaint := io.StringIO()):
            status = main(
                ["optimize", f"in.{source}", "-o", output, "--level", "1", "--json", *flags]
            )
        assert status == 0, complaint.getvalue()
        result = loaded(output)
        if is_dynamic:
            assert distance(subject, result) < 1e-6
            continue
        unmoved = dict.fromkeys(["initial", "final"], range(4))
        found = on_logical_qubits(result, json.loads(printed.getvalue())["layout"] or unmoved)
        assert Operator(found).equiv(matrix_of(subject), atol=1e-6)
        # Qiskit's exporters drop some phases, so the phase to keep is the file's.
        assert np.allclose(found, matrix_of(loaded(f"in.{source}")), atol=1e-6)
