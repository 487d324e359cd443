"""Angles come back from a file as the same floats."""

import re
from math import acos, asin, atan, log, nextafter, pi
from pathlib import Path

import pytest
from circuits import A
from qiskit import QuantumCircuit, qasm2, qasm3

from qiskit_portmatch.cli.formats import read_circuit, write_circuit

ANGLES = [2.7e-9 - pi / 2, nextafter(pi, 4), 1e-13, 1 / pi + 1e-13, 1e22, -3 * pi / 4, 0.1 + 0.2]


def text_of(subject, file_format):
    write_circuit(subject, Path("out"), file_format)
    return Path("out").read_text()


@pytest.mark.parametrize(("file_format", "loads"), [("qasm2", qasm2.loads), ("qasm3", qasm3.loads)])
def test_every_angle_is_exact(file_format, loads):
    subject = QuantumCircuit(2, 1)
    for angle in ANGLES:
        subject.rz(angle, 0), subject.rzx(angle, 0, 1)
        with subject.if_test((subject.cregs[0], 1)):
            subject.ry(angle, 1)
    text = text_of(subject, file_format)
    steps = [step.params[0][0] if step.is_control_flow() else step for step in loads(text).data]
    assert [step.params[0] for step in steps] == [angle for angle in ANGLES for _ in range(3)]
    assert "rz(-3*pi/4)" in text


def test_a_phase_and_the_numbers_in_an_expression_are_exact():
    subject = QuantumCircuit(1, global_phase=pi / 2 + 3e-10)
    subject.rz((pi + 1e-10) * A, 0), subject.rx(A + (pi / 4 + 1e-10), 0)
    found = qasm3.loads(text_of(subject, "qasm3")).assign_parameters([1.0])
    assert [step.params[0] for step in found.data] == [pi + 1e-10, 1.0 + (pi / 4 + 1e-10)]
    assert found.global_phase == pi / 2 + 3e-10


def test_functions_have_the_specification_s_names():
    subject = QuantumCircuit(1)
    for angle in (30 * A).arcsin(), A.arccos(), A.arctan(), A.abs().log(), 1e22 * A.conjugate():
        subject.rz(angle, 0)
    names = set(re.findall(r"(\w+)\(", text_of(subject, "qasm3")))
    assert names == {"rz", "arcsin", "arccos", "arctan", "log", "sqrt"}
    found = read_circuit(Path("out")).circuit.assign_parameters([-0.01])
    expected = [asin(-0.3), acos(-0.01), atan(-0.01), log(0.01), -1e20]
    assert [step.params[0] for step in found.data] == pytest.approx(expected, rel=1e-14)
