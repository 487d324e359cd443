"""Compares a circuit with what is read back from its file, operation by operation."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from itertools import chain, zip_longest
from math import isclose, remainder, tau
from typing import Any, NamedTuple

from numpy import ndarray
from qiskit import QuantumCircuit
from qiskit.circuit import CASE_DEFAULT, ClassicalRegister, Clbit
from qiskit.circuit.classical import expr

from qiskit_portmatch.cli.formats._layouts import layout_of

TOLERANCE = 2e-9  # the exporters write an angle this near to a fraction of pi as that fraction
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12}
_LOOP_VALUE = 0.37


class _Step(NamedTuple):
    name: str
    bits: Any = ()
    values: Sequence[Any] = ()

    def __str__(self) -> str:
        values = f"({', '.join(map(str, self.values))})" if len(self.values) else ""
        return f"{self.name}{values} {self.bits or ''}".strip()


def difference(
    circuit: QuantumCircuit,
    read: QuantumCircuit,
    symbols: Sequence[Any] | None,
    has_inner_phases: bool,
) -> str | None:
    """The first. `symbols` are the file's parameters, in the circuit's order, if renamed."""
    symbols = _unbound(read) if symbols is None else symbols
    if layout_of(circuit) != layout_of(read):
        return "the layout changes"
    is_wide_enough = read.num_qubits == circuit.num_qubits or circuit.layout is not None
    unbound = _unbound(circuit)
    if not is_wide_enough or (read.num_clbits, len(symbols)) != (circuit.num_clbits, len(unbound)):
        return "the number of qubits, bits or parameters changes"
    generator = random.Random(0)
    values = [generator.uniform(0.1, 0.9) for _ in symbols]
    sides = []
    for side, own in (circuit, unbound), (read, symbols):
        side = side.assign_parameters(dict(zip(own, values, strict=True))) if values else side
        steps = _steps(side, range(side.num_qubits), range(side.num_clbits), has_inner_phases)
        sides.append(chain(steps, [_Step("the global phase", (), [side.global_phase])]))
    for ours, theirs in zip_longest(*sides, fillvalue=_Step("nothing")):
        if ours != theirs and not _are_alike(ours, theirs):
            return f"{ours} is read back as {theirs}"
    return None


def _unbound(circuit: QuantumCircuit) -> list[Any]:
    """Qiskit 2.2 counts a loop's variable among the parameters."""
    steps = circuit.data if circuit.has_control_flow_op() else ()
    own = [step.operation for step in steps if step.is_control_flow()]
    inner = [body for operation in own for body in operation.blocks]
    looped = {operation.params[1] for operation in own if operation.name == "for_loop"}
    looped.update(*({*body.parameters} - {*_unbound(body)} for body in inner))
    return [symbol for symbol in circuit.parameters if symbol not in looped]


def _are_alike(first: _Step, second: _Step) -> bool:
    if first[:2] != second[:2] or len(first.values) != len(second.values):
        return False
    for one, other in zip(first.values, second.values, strict=True):
        if not (isinstance(one, int | float) and isinstance(other, int | float)):
            is_alike = repr(one) == repr(other)
        elif first.name.endswith(" phase"):
            is_alike = abs(remainder(one - other, tau)) < 100 * TOLERANCE
        else:
            is_time = first.name.startswith(("delay", "box"))
            is_alike = isclose(one, other, rel_tol=1e-12, abs_tol=0 if is_time else TOLERANCE)
        if not is_alike:
            return False
    return True


def _steps(
    circuit: QuantumCircuit, qubits: Sequence[int], clbits: Sequence[int], has_phases: bool
) -> Iterator[_Step]:
    place = dict(zip([*circuit.qubits, *circuit.clbits], [*qubits, *clbits], strict=True))
    for step in circuit.data:
        name, on, into = step.name, [place[q] for q in step.qubits], [place[c] for c in step.clbits]
        if step.is_standard_gate():
            yield _Step(name, on, step.params)
        elif step.is_control_flow():
            for head, body in _branches(step.operation, place):
                yield head
                yield from _steps(body, on, into, has_phases)
                if has_phases and on:
                    yield _Step("a body's phase", (), [body.global_phase])
                yield _Step(f"the end of {name}")
        elif name == "delay":
            yield _timed(step.operation, on)
        elif name == "store":
            yield _Step(
                name, [_key(v, place) for v in (step.operation.lvalue, step.operation.rvalue)]
            )
        elif name in ("break_loop", "continue_loop"):
            yield _Step(name)
        else:
            bits = sorted(on) if name == "barrier" else [*on, *(f"bit {bit}" for bit in into)]
            values = getattr(step.operation, "params", ())
            yield _Step(name, bits, [v.tolist() if isinstance(v, ndarray) else v for v in values])


def _branches(operation: Any, place: dict[Any, int]) -> Iterator[tuple[_Step, QuantumCircuit]]:
    name, bodies = operation.name, operation.blocks
    if name == "for_loop":
        indices, symbol, body = operation.params
        values = {symbol: _LOOP_VALUE} if symbol in body.parameters else {}
        yield _Step(name, indices), body.assign_parameters(values)
    elif name == "switch_case":
        for labels, body in operation.cases_specifier():
            own = "default" if CASE_DEFAULT in labels else sorted(labels)
            yield _Step(name, [_key(expr.lift(operation.target), place), own]), body
    elif name == "box":
        yield _timed(operation, [])._replace(bits=[*operation.annotations]), bodies[0]
    else:
        from qiskit_portmatch.cli.formats._qasm3_conditions import simplified

        test = simplified(operation.condition)
        own = (
            [_bits(test[0], place), int(test[1])] if isinstance(test, tuple) else _key(test, place)
        )
        yield _Step(name, own), bodies[0]
        yield from ((_Step("else"), body) for body in bodies[1:] if body.data or body.global_phase)


def _timed(operation: Any, on: list[int]) -> _Step:
    if operation.unit in _SECONDS and operation.duration is not None:
        seconds = operation.duration * _SECONDS[operation.unit]
        return _Step(f"{operation.name} in seconds", on, [seconds])
    return _Step(operation.name, on, [operation.duration])


def _bits(bits: Any, place: dict[Any, int]) -> list[str]:
    return [f"bit {place[bit]}" for bit in ([bits] if isinstance(bits, Clbit) else bits)]


def _key(node: Any, place: dict[Any, int]) -> Any:
    """An expression as nested lists. The exporter leaves out implicit casts."""
    if isinstance(node, expr.Var):
        is_bits = isinstance(node.var, Clbit | ClassicalRegister)
        return _bits(node.var, place) if is_bits else node.name
    if isinstance(node, expr.Value):
        return node.value
    if isinstance(node, expr.Cast):
        is_narrowing = getattr(node.type, "width", 0) in range(
            1, getattr(node.operand.type, "width", 0)
        )
        inner = _key(node.operand, place)
        return [str(node.type), inner] if is_narrowing else inner
    if isinstance(node, expr.Index):
        target, index = _key(node.target, place), _key(node.index, place)
        is_one_bit = isinstance(getattr(node.target, "var", None), ClassicalRegister)
        return (
            [target[index]] if is_one_bit and isinstance(index, int) else ["INDEX", target, index]
        )
    operands = [node.operand] if isinstance(node, expr.Unary) else [node.left, node.right]
    return [node.op.name, *(_key(operand, place) for operand in operands)]
