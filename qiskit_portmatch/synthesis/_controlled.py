"""Controlled subcircuits. What is computed and later uncomputed needs no control."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import (
    AnnotatedOperation,
    ControlledGate,
    ControlModifier,
    Gate,
    InverseModifier,
    ParameterExpression,
)
from qiskit.circuit.library import PhaseGate, UnitaryGate
from qiskit.quantum_info import random_statevector

from qiskit_portmatch.graph import ANGLE_TOLERANCE, gate_kinds

MOST_STEPS, MOST_PARTNERS, MOST_CHECKED_QUBITS = 20_000, 6, 12
# Standard gates whose definitions compute and uncompute.
_CONJUGATIONS = {"rccx", "rcccx", "cswap", "swap", "rxx", "ryy", "rzz", "rzx"}
_CONJUGATIONS |= {"xx_plus_yy", "xx_minus_yy"}


class _Step(NamedTuple):
    operation: Any
    wires: tuple[int, ...]


class _Body(NamedTuple):
    steps: list[_Step]
    phase: Any = 0.0


def controlled(operation: Any) -> QuantumCircuit | None:
    """None unless it is a controlled circuit of gates."""
    if not _is_a_controlled_circuit(operation) or (body := _body_of(operation)) is None:
        return None
    return _circuit(body, operation.num_qubits)


def _is_a_controlled_circuit(operation: Any) -> bool:
    if not isinstance(operation, AnnotatedOperation):
        return _holds_a_body(operation)
    is_controlled = any(isinstance(one, ControlModifier) for one in operation.modifiers)
    return (_is_opened if is_controlled else _is_a_controlled_circuit)(operation.base_op)


def _circuit(body: _Body, width: int) -> QuantumCircuit:
    circuit = QuantumCircuit(width, global_phase=body.phase)
    for step in body.steps:
        circuit.append(*step)
    return circuit


def _is_opened(operation: Any) -> bool:
    """Or else Qiskit has a good way to control it."""
    kind = gate_kinds.KIND.get(operation.name)
    if kind and getattr(operation, "base_class", None) is gate_kinds.PROTOTYPE[kind].base_class:
        return operation.name in _CONJUGATIONS
    return _holds_a_body(operation) or not isinstance(operation, ControlledGate | UnitaryGate)


def _holds_a_body(operation: Any) -> bool:
    """A subclass may mean more than its base gate says."""
    return type(operation) is ControlledGate and _is_opened(operation.base_gate)


def _body_of(operation: Any) -> _Body | None:
    """With its wrappers opened."""
    if isinstance(operation, AnnotatedOperation):
        body = _body_of(operation.base_op)
        for modifier in operation.modifiers:
            body = body and _modified(body, modifier)
        return body
    if _holds_a_body(operation):
        return _body_within(operation)
    if not isinstance(operation, Gate):
        return None
    if not operation.num_qubits:
        return _Body([], *operation.params) if operation.name == "global_phase" else None
    if not _is_opened(operation):
        return _Body([_Step(operation, (*range(operation.num_qubits),))])
    return None if operation.definition is None else _flattened(operation.definition)


def _body_within(gate: Any) -> _Body | None:
    """Binding a controlled gate may leave the definition of its base gate as it was."""
    modifier, base = ControlModifier(gate.num_ctrl_qubits, gate.ctrl_state), gate.base_gate
    if (body := _body_of(base)) is None or not base.params or base.name in _CONJUGATIONS:
        return body and _modified(body, modifier)
    stale, bodies = _circuit(body, base.num_qubits), [body]
    if stale.num_parameters == len(base.params):
        bodies += filter(None, [_flattened(stale.assign_parameters(base.params))])
    for body in bodies if gate.num_qubits <= MOST_CHECKED_QUBITS else ():
        own = _modified(body, modifier)
        if own and _are_equal(_circuit(own, gate.num_qubits), gate.definition):
            return own
    return None


def _are_equal(first: QuantumCircuit, second: QuantumCircuit) -> bool:
    """On one random state, at random values."""
    parameters, random = list(second.parameters), np.random.default_rng(0)
    values = dict(zip(parameters, random.uniform(0.1, 1, len(parameters)), strict=True))
    first, second = (one.assign_parameters(values, strict=False) for one in (first, second))
    if first.parameters:
        return False
    state = random_statevector(2**first.num_qubits, random)
    return bool(np.linalg.norm(state.evolve(first).data - state.evolve(second).data) < 1e-9)


def _flattened(circuit: QuantumCircuit) -> _Body | None:
    steps, phase = list[_Step](), circuit.global_phase
    for inner in circuit.data:
        if (own := _body_of(inner.operation)) is None or len(steps) > MOST_STEPS:
            return None
        on = [circuit.find_bit(qubit).index for qubit in inner.qubits]
        steps += [_Step(step.operation, (*map(on.__getitem__, step.wires),)) for step in own.steps]
        phase += own.phase
    return _Body(steps, phase)


def _modified(body: _Body, modifier: Any) -> _Body | None:
    if isinstance(modifier, ControlModifier):
        count, state = modifier.num_ctrl_qubits, modifier.ctrl_state
        return _Body([*_under_control(body, _uncomputed(body.steps), count, state)])
    power = -1 if isinstance(modifier, InverseModifier) else modifier.power
    if (
        not isinstance(power, Real)
        or float(power) % 1
        or abs(float(power)) * len(body.steps) > MOST_STEPS
    ):
        return None
    steps, turns = body.steps, int(float(power))
    if turns < 0:
        steps = [_Step(step.operation.inverse(), step.wires) for step in reversed(steps)]
    return _Body(steps * abs(turns), turns * body.phase)


def _under_control(body: _Body, free: set[int], count: int, state: int) -> Iterator[_Step]:
    controls, flip = (*range(count),), gate_kinds.PROTOTYPE[gate_kinds.KIND["x"]]
    flips = [_Step(flip, (wire,)) for wire in controls if not state >> wire & 1]
    yield from flips
    for index, (operation, wires) in enumerate(body.steps):
        on = tuple(wire + count for wire in wires)
        yield (
            _Step(operation, on)
            if index in free
            else _Step(_with_controls(operation, count), controls + on)
        )
    if isinstance(body.phase, ParameterExpression) or body.phase:
        yield _Step(_with_controls(PhaseGate(body.phase), count - 1), controls)
    yield from flips


def _with_controls(gate: Any, count: int) -> Any:
    """Qiskit can build some only once their angles are numbers, and then leaves an annotation."""
    return gate.control(count, annotated=gate.is_parameterized() and count > 1) if count else gate


def _uncomputed(steps: Sequence[_Step]) -> set[int]:
    """Pairs of inverses, the widest and nearest first, that cancel once all else is gone.

    They do if no two pairs that share a wire cross.
    """
    by_place, offers = defaultdict[Any, list[int]](list), []
    for index, (operation, wires) in enumerate(steps):
        undoing = operation.inverse()
        earlier = (
            at
            for at in reversed(by_place[undoing.name, wires][-8 * MOST_PARTNERS :])
            if _is_same(steps[at].operation, undoing)
        )
        offers += [
            (-len(wires), index - at, at)
            for at, _ in zip(earlier, range(MOST_PARTNERS), strict=False)
        ]
        by_place[operation.name, wires].append(index)
    free, spans = set[int](), defaultdict[int, list[tuple[int, int]]](list)
    for _, length, first in sorted(offers):
        last, wires = first + length, steps[first].wires
        if free.isdisjoint((first, last)) and all(
            (first < a < last) == (first < b < last) for wire in wires for a, b in spans[wire]
        ):
            free |= {first, last}
            for wire in wires:
                spans[wire].append((first, last))
    return free


def _is_same(first: Any, second: Any) -> bool:
    """Qiskit's equality overlooks differences of 1e-10."""
    gaps = (
        a - b
        for a, b in zip(first.params, second.params, strict=True)
        if isinstance(a, float) and isinstance(b, float)
    )
    return first == second and all(abs(gap) < ANGLE_TOLERANCE for gap in gaps)
