"""Writes OpenQASM with Qiskit's exporters, and puts in what they leave out or get wrong.

They drop every global phase, a definition's too, and OpenQASM 2's mistakes the qubits in an `if`.
So a *marker* gate stands where a phase or a condition belongs, and is replaced in the text.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3
from qiskit.circuit import Clbit, Gate, Parameter, ParameterExpression

from qiskit_portmatch._qiskit import set_layout
from qiskit_portmatch.cli.formats._angle_text import (
    angle_text,
    with_fractions_of_pi,
    with_specified_functions,
)
from qiskit_portmatch.cli.formats._bodies import with_bodies
from qiskit_portmatch.graph import gate_kinds

_MARKER = "portmatch_marker"
_IN_BOTH = {
    *("id", "x", "y", "z", "h", "s", "sdg", "t", "tdg", "rx", "ry", "rz", "u1", "u2", "u3"),
    *("cx", "cy", "cz", "ch", "crz", "ccx"),
}
_QELIB = _IN_BOTH | {"cu1", "cu3"}
_STDGATES = _IN_BOTH | {"p", "u", "sx", "swap", "cp", "crx", "cry", "cu", "cswap"}
_QISKIT_QELIB = _QELIB | _STDGATES | {"sxdg", "csx", "rxx", "rzz", "rccx", "c3sx"}


def as_qasm3(circuit: QuantumCircuit) -> str:
    lacking = sorted(_names(circuit) & gate_kinds.KIND.keys() - _STDGATES)
    marked = _with_phases_marked(_in_declared_order(circuit))
    text = qasm3.dumps(marked, basis_gates=["U", _MARKER, *lacking], disable_constants=True)
    text = re.sub(rf"{_MARKER}(\(.*\)) \S+;", r"gphase\1;", text)
    text = re.sub(r"(?m)^( *for) (\S+ in )", r"\1 int \2", text)  # Qiskit 2.2 leaves out the type
    if not circuit.qubits and circuit.global_phase != 0:
        text += f"gphase({circuit.global_phase});"
    include = 'include "stdgates.inc";\n'
    text = text.replace(include, include + "".join(_definition(name, 3) for name in lacking), 1)
    return with_fractions_of_pi(with_specified_functions(text))


def as_qasm2(circuit: QuantumCircuit) -> str:
    """Args: circuit: With one operation to an `if`."""
    circuit, tests, lacking = _in_declared_order(circuit), [], Counter[str]()
    flat = circuit.copy_empty_like()
    for step in circuit.data:
        is_conditional = step.name == "if_else"
        if is_conditional:
            tests.append(step.operation.condition)
            step = next(_outer_steps(step))
            flat.append(Gate(_MARKER, 1, []), [0])
        if step.is_standard_gate() and step.name not in _QISKIT_QELIB:
            lacking[step.name] += not is_conditional
            step = step.replace(
                operation=Gate(f"{_MARKER}_{step.name}", len(step.qubits), step.params)
            )
        flat.append(step, copy=False)
    # The exporter rounds to fractions of pi, so each list of angles is written again.
    angles = (",".join(map(angle_text, step.params)) for step in flat.data if step.params)
    text = re.sub(r"(?m)^(\w+)\(.*\)", lambda call: f"{call[1]}({next(angles)})", qasm2.dumps(flat))
    names = dict(zip(circuit.cregs, re.findall(r"(?m)^creg (\w+)", text), strict=False))
    heads = (f"if({names[register]}=={int(value)}) " for register, value in tests)
    text = re.sub(rf"(?m)^{_MARKER} .*\n", lambda _: next(heads), text)
    text = re.sub(rf"(?m)^opaque {_MARKER}.*\n", "", text)
    text = re.sub(rf"\b{_MARKER}_(\w+?)(?:_\d+)?\b", r"\1", text)  # the exporter numbers namesakes
    # Ours go first: Qiskit's reader gives the wrong bodies to those that follow `opaque delay`.
    include, definitions = 'include "qelib1.inc";\n', "".join(_definition(n, 2) for n in lacking)
    text = _with_registers_renamed(text.replace(include, include + definitions, 1))
    lost = sum(count * float(_body(name).global_phase) for name, count in lacking.items())
    phase = QuantumCircuit(global_phase=circuit.global_phase + lost).global_phase
    return f"{text.rstrip()}\n// gphase({float(phase)!r});" if phase else text


def one_operation_to_an_if(circuit: QuantumCircuit) -> QuantumCircuit:
    """OpenQASM 2 allows no more, and only a register's value as the condition."""
    result = circuit.copy_empty_like()
    for step in circuit.data:
        if not step.is_control_flow():
            result.append(step, copy=False)
            continue
        if step.name != "if_else" or any(body.data for body in step.operation.blocks[1:]):
            raise ValueError(f"OpenQASM 2 has no {step.name.removeprefix('if_')!r}")
        test, inner = step.operation.condition, list(_outer_steps(step))
        if isinstance(test, tuple) and isinstance(test[0], Clbit):
            test = next(((one, test[1]) for one in circuit.cregs if [*one] == [test[0]]), None)
        if not isinstance(test, tuple) or any(one.is_control_flow() for one in inner):
            raise ValueError("OpenQASM 2 can test only the value of one whole register")
        if any(bit in test[0] for one in inner[:-1] for bit in one.clbits):
            raise ValueError("OpenQASM 2 has no `if` that goes on after changing its condition")
        for one in inner:
            with result.if_test(test):
                result.append(one.operation, one.qubits, one.clbits)
    return result


def _outer_steps(step: Any) -> Iterator[Any]:
    """What an `if` holds, on the bits of the circuit round it."""
    body = step.operation.blocks[0]
    outer = dict(zip([*body.qubits, *body.clbits], [*step.qubits, *step.clbits], strict=True))
    for inner in body.data:
        qubits, clbits = ([outer[bit] for bit in bits] for bits in (inner.qubits, inner.clbits))
        yield inner.replace(qubits=qubits, clbits=clbits)


def _names(circuit: QuantumCircuit) -> set[str]:
    steps = (step for step in circuit.data if step.is_control_flow())
    bodies = (body for step in steps for body in step.operation.blocks)
    return set(circuit.count_ops()).union(*map(_names, bodies))


def _with_phases_marked(circuit: QuantumCircuit) -> QuantumCircuit:
    result = circuit.copy_empty_like()
    for step in circuit.data:
        result.append(with_bodies(step, _with_phases_marked), copy=False)
    for term in _terms(circuit.global_phase) if circuit.qubits else ():
        result.append(Gate(_MARKER, 1, [term]), [0])
    return result


def _terms(phase: Any) -> list[Any]:
    """A long sum goes in pieces, since parsers follow it by recursion."""
    if not isinstance(phase, ParameterExpression):
        return [phase] if phase else []
    symbols = sorted(phase.parameters, key=str)
    slopes = [phase.gradient(symbol) for symbol in symbols]
    if any(getattr(slope, "parameters", None) for slope in slopes):
        return [phase]
    terms = [float(slope) * symbol for slope, symbol in zip(slopes, symbols, strict=True) if slope]
    return _terms(float(phase.bind(dict.fromkeys(symbols, 0)))) + terms


def _in_declared_order(circuit: QuantumCircuit) -> QuantumCircuit:
    """The exporters gather the bits that are in no register, which would renumber the rest."""
    groups = [
        _registers(circuit, circuit.qubits, QuantumRegister, "qubits"),
        _registers(circuit, circuit.clbits, ClassicalRegister, "bits"),
    ]
    if not any(groups):
        return circuit
    result = QuantumCircuit(circuit.qubits, circuit.clbits)
    for register in [*(groups[0] or circuit.qregs), *(groups[1] or circuit.cregs)]:
        result.add_register(register)
    result.compose(circuit, inplace=True)
    set_layout(result, circuit.layout)
    return result


def _registers(circuit: QuantumCircuit, bits: Any, kind: Any, stem: str) -> list[Any]:
    """Registers that hold the bits in order; none if the circuit's own will do, or overlap."""
    homes = [[register for register, _ in circuit.find_bit(bit).registers] for bit in bits]
    own = circuit.qregs if kind is QuantumRegister else circuit.cregs
    if (
        not own
        or [bit for one in own for bit in one] == [*bits]
        or max(map(len, homes), default=2) > 1
    ):
        return []
    runs = groupby(zip(homes, bits, strict=True), key=lambda pair: pair[0])
    return list(
        dict.fromkeys(
            home[0] if home else kind(name=f"{stem}_{index}", bits=[bit for _, bit in run])
            for index, (home, run) in enumerate(runs)
        )
    )


def _with_registers_renamed(text: str) -> str:
    """OpenQASM 2 has one set of names for registers and gates."""
    registers = re.findall(r"(?m)^[qc]reg (\w+)", text)
    gates = _QELIB.union(re.findall(r"(?m)(?:^|[;){] )(\w+)[ (]", text))
    for name in sorted(gates.intersection(registers)):
        new = f"{name}_"
        while new in registers:
            new += "_"
        text = re.sub(rf"\b{name}(?=\[|==)", new, text)
    return text


def _body(name: str) -> QuantumCircuit:
    """A standard gate in the gates that both languages have, on the angles p0, p1 and so on."""
    prototype = gate_kinds.PROTOTYPE[gate_kinds.KIND[name]]
    angles = [Parameter(f"p{index}") for index in range(len(prototype.params))]
    body = prototype.base_class(*angles).definition
    while others := sorted(set(body.count_ops()) - _STDGATES):
        body = body.decompose(others)
    return body


def _definition(name: str, version: int) -> str:
    def statement(gate: str, angles: Any, wires: Any) -> str:
        listed = f"({', '.join(map(str, angles))})" if angles else ""
        return f"{gate}{listed} {', '.join(f'q{wire}' for wire in wires)}"

    body = _body(name)
    lines = [
        statement(
            "U" if step.name == "u" else step.name,
            step.params,
            [body.find_bit(qubit).index for qubit in step.qubits],
        )
        for step in body.data
    ]
    lines += [f"gphase({body.global_phase})"] * (version == 3 and body.global_phase != 0)
    head = statement(name, body.parameters, range(body.num_qubits))
    return f"gate {head} {{ {'; '.join(lines)}; }}\n"
