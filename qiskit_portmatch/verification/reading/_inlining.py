"""Puts definitions, and at need the bodies of boxes and for loops, in place of their operations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from qiskit import QiskitError, QuantumCircuit
from qiskit.circuit import Gate, Measure, Parameter, Reset

from qiskit_portmatch._operations import is_measurement, is_reset
from qiskit_portmatch.verification._verdicts import UndecidedError

MOST_UNROLLED_STEPS = 100_000


def inlined(circuit: QuantumCircuit, unrolls: bool = False) -> QuantumCircuit:
    """Without instructions that are defined by others, which may measure, reset or hold a box.

    Measurements and resets get their usual names.

    Args:
        unrolls: Whether plain boxes and for loops go too.
    """
    others = (step.operation for step in circuit.data if not step.is_standard_gate())
    if not any(
        hasattr(one, "blocks") or _is_composite(one) or _plain(one) is not one for one in others
    ):
        return circuit
    result = circuit.copy_empty_like()
    for step in circuit.data:
        operation = _plain(step.operation)
        if (parts := _parts(operation, unrolls)) is not None:
            for part in parts:
                result.compose(
                    part, step.qubits, step.clbits, inplace=True, copy=False, inline_captures=True
                )
            continue
        blocks = getattr(operation, "blocks", ())
        bodies = [inlined(body, unrolls) for body in blocks]
        if any(new is not old for new, old in zip(bodies, blocks, strict=True)):
            operation = operation.replace_blocks(bodies)
        result.append(operation, step.qubits, step.clbits, copy=False)
    return result


def can_unroll(first: QuantumCircuit, second: QuantumCircuit) -> bool:
    """Whether that changes something, fits in memory, and hides no lost box."""
    found = [list(operations_within(circuit)) for circuit in (first, second)]
    return (
        any(_is_unrolled(operation) for own in found for operation in own)
        and len({sum(operation.name == "box" for operation in own) for own in found}) == 1
        and max(_unrolled_size(first), _unrolled_size(second)) <= MOST_UNROLLED_STEPS
    )


def operations_within(circuit: QuantumCircuit) -> Iterator[Any]:
    """All but the standard gates, at any depth."""
    for operation in (step.operation for step in circuit.data if not step.is_standard_gate()):
        yield operation
        for body in getattr(operation, "blocks", ()):
            yield from operations_within(body)


def loop_values(loop: Any) -> Sequence[int] | None:
    """None if they are known, or read, only when it runs."""
    values, variable, _ = loop.params
    is_static = isinstance(values, range | tuple | list) and isinstance(variable, Parameter | None)
    return values if is_static else None


def body_at(loop: Any, value: Any) -> QuantumCircuit:
    _, variable, body = loop.params
    if variable not in body.parameters:
        return body
    try:
        return body.assign_parameters({variable: value})
    except (ArithmeticError, QiskitError, RuntimeError, TypeError) as error:
        raise UndecidedError(f"an angle in a loop is not real at the value {value}") from error


def _plain(operation: Any) -> Any:
    for is_kind, kind in (is_measurement, Measure), (is_reset, Reset):
        if is_kind(operation) and not isinstance(operation, kind):
            return kind()
    return operation


def _parts(operation: Any, unrolls: bool) -> list[QuantumCircuit] | None:
    if _is_composite(operation):
        return [inlined(operation.definition, unrolls)]
    if not (unrolls and _is_unrolled(operation)):
        return None
    if operation.name == "box":
        return [inlined(operation.body, unrolls)]
    try:
        return [inlined(body_at(operation, value), unrolls) for value in operation.params[0]]
    except UndecidedError:
        return None


def _is_composite(operation: Any) -> bool:
    if isinstance(operation, Gate) or getattr(operation, "definition", None) is None:
        return False
    return not (operation.definition.num_vars or operation.definition.num_stretches)


def _is_unrolled(operation: Any) -> bool:
    if operation.name not in ("box", "for_loop"):
        return False
    body = operation.blocks[0]
    if body.num_declared_vars or body.num_declared_stretches:
        return False
    if operation.name == "box":
        return not operation.annotations and operation.duration is None
    jumps = any(one.name in ("break_loop", "continue_loop") for one in operations_within(body))
    return loop_values(operation) is not None and not jumps


def _unrolled_size(circuit: QuantumCircuit) -> int:
    size = 1 + len(circuit.data)
    for operation in (step.operation for step in circuit.data if not step.is_standard_gate()):
        values = loop_values(operation) if operation.name == "for_loop" else None
        bodies = [operation.definition] if _is_composite(operation) else []
        inner = sum(map(_unrolled_size, getattr(operation, "blocks", bodies)))
        size += inner * (1 if values is None else len(values))
    return size
