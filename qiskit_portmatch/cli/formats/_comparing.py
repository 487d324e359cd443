"""Compares a circuit with what is read back from its file, operation by operation."""

from __future__ import annotations

import random
from cmath import isclose
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, zip_longest
from math import remainder, tau
from typing import Any, NamedTuple

from numpy import ndarray
from qiskit import QuantumCircuit
from qiskit.circuit import CASE_DEFAULT, ClassicalRegister, Clbit, ParameterExpression
from qiskit.circuit.classical import expr

from qiskit_portmatch.cli.formats._layouts import layout_of

ROUNDING = 1e-12  # of what is worked out: a sum of phases, a bound expression, a time in seconds
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12}
_LOOP_VALUE = 0.37
_SCALES = 1, 1e-3, -1, 1e3  # of the trial values, until they are in the domain of an `arcsin`, say


class _Bound(complex):
    """An expression's value. Reading may reorder its terms, so it alone need not be exact."""

    def __str__(self) -> str:
        return str(complex(self) if self.imag else self.real)


class _Step(NamedTuple):
    name: str
    bits: Any = ()
    values: Sequence[Any] = ()
    slack: float = 0  # by which a phase may differ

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
        bound = dict(zip(own, values, strict=True))
        bits = range(side.num_qubits), range(side.num_clbits)
        steps = _steps(side, *bits, bound, has_inner_phases)
        sides.append(chain(steps, [_phase("the global phase", side, bound)]))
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
        if not all(isinstance(value, int | float | complex) for value in (one, other)):
            is_alike = repr(one) == repr(other)
        elif first.slack:
            is_alike = abs(remainder((one - other).real, tau)) < first.slack
        elif isinstance(one, _Bound) or isinstance(other, _Bound):
            is_alike = isclose(one, other, rel_tol=ROUNDING, abs_tol=ROUNDING)
        else:
            is_alike = isclose(one, other, rel_tol=ROUNDING * first.name.endswith(" in seconds"))
        if not is_alike:
            return False
    return True


def _values(values: Sequence[Any], bound: dict[Any, float]) -> list[Any]:
    return [_bound(one, bound) if isinstance(one, ParameterExpression) else one for one in values]


def _bound(value: ParameterExpression, bound: dict[Any, float]) -> Any:
    for scale in _SCALES:
        with suppress(RuntimeError, ZeroDivisionError):
            return _Bound(
                value.bind({one: scale * bound[one] for one in value.parameters}).numeric()
            )
    return "undefined"


def _phase(name: str, circuit: QuantumCircuit, bound: dict[Any, float]) -> _Step:
    """Each gate that the file defines, and each parameter, may add a rounded term to it."""
    slack = ROUNDING * (1 + (len(circuit.data) + len(bound)) / 10)
    return _Step(name, (), _values([circuit.global_phase], bound), slack)


def _steps(
    circuit: QuantumCircuit,
    qubits: Sequence[int],
    clbits: Sequence[int],
    bound: dict[Any, float],
    has_phases: bool,
) -> Iterator[_Step]:
    place = dict(zip([*circuit.qubits, *circuit.clbits], [*qubits, *clbits], strict=True))
    for step in circuit.data:
        name, on, into = step.name, [place[q] for q in step.qubits], [place[c] for c in step.clbits]
        if step.is_standard_gate():
            yield _Step(name, on, _values(step.params, bound))
        elif step.is_control_flow():
            inner = bound | {step.operation.params[1]: _LOOP_VALUE} if name == "for_loop" else bound
            for head, body in _branches(step.operation, place):
                yield head
                yield from _steps(body, on, into, inner, has_phases)
                if has_phases and on:
                    yield _phase("a body's phase", body, inner)
                yield _Step(f"the end of {name}")
        elif name == "delay":
            yield _timed(step.operation, on, bound)
        elif name == "store":
            yield _Step(
                name, [_key(v, place) for v in (step.operation.lvalue, step.operation.rvalue)]
            )
        elif name in ("break_loop", "continue_loop"):
            yield _Step(name)
        else:
            bits = sorted(on) if name == "barrier" else [*on, *(f"bit {bit}" for bit in into)]
            values = _values(getattr(step.operation, "params", ()), bound)
            yield _Step(name, bits, [v.tolist() if isinstance(v, ndarray) else v for v in values])


def _branches(operation: Any, place: dict[Any, int]) -> Iterator[tuple[_Step, QuantumCircuit]]:
    name, bodies = operation.name, operation.blocks
    if name == "for_loop":
        yield _Step(name, operation.params[0]), bodies[0]
    elif name == "switch_case":
        for labels, body in operation.cases_specifier():
            own = "default" if CASE_DEFAULT in labels else sorted(labels)
            yield _Step(name, [_key(expr.lift(operation.target), place), own]), body
    elif name == "box":
        yield _timed(operation, [], {})._replace(bits=[*operation.annotations]), bodies[0]
    else:
        from qiskit_portmatch.cli.formats._qasm3_conditions import simplified

        test = simplified(operation.condition)
        own = (
            [_bits(test[0], place), int(test[1])] if isinstance(test, tuple) else _key(test, place)
        )
        yield _Step(name, own), bodies[0]
        yield from ((_Step("else"), body) for body in bodies[1:] if body.data or body.global_phase)


def _timed(operation: Any, on: list[int], bound: dict[Any, float]) -> _Step:
    (duration,) = _values([operation.duration], bound)
    if operation.unit in _SECONDS and duration is not None:
        return _Step(f"{operation.name} in seconds", on, [duration * _SECONDS[operation.unit]])
    return _Step(operation.name, on, [duration])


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
