"""Sorts a job's circuits into *families*, whose members differ only in their angles."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field
from math import pi
from typing import Any, NamedTuple

import dill
import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Gate, Instruction, ParameterVector
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.primitives.containers.estimator_pub import EstimatorPub

from qiskit_portmatch._contract import Term
from qiskit_portmatch.graph import LARGEST_ANGLE
from qiskit_portmatch.jobs._reading import nested_steps
from qiskit_portmatch.verification import terms_of

LEAST_GENERIC = 1e-3  # radians from an eighth of a turn


class _Shape(NamedTuple):
    """A circuit, with the numbers that may vary set apart."""

    key: Hashable  # but for what only `==` can compare
    steps: list[CircuitInstruction]
    angles: list[float]
    phase: Any


@dataclass(eq=False)
class Member:
    circuit: QuantumCircuit
    angles: Sequence[float]  # with the global phase last, if that is kept
    pubs: list[int] = field(default_factory=list)  # by number
    terms: dict[Any, Term] | None = None  # that any of those reads


class Template(NamedTuple):
    """A family's circuit, with a symbol for each angle that varies."""

    circuit: QuantumCircuit
    symbols: Sequence[Any]
    values: Any  # by member and symbol

    def bound(self, compiled: QuantumCircuit, member: int) -> QuantumCircuit:
        values = dict(zip(self.symbols, self.values[member].tolist(), strict=True))
        return compiled.assign_parameters(values, flat_input=True, strict=False)

    def most_generic(self) -> int:
        """The member in which a compiler could gain least by the values."""
        is_special = abs((self.values + pi / 8) % (pi / 4) - pi / 8) < LEAST_GENERIC
        return int(is_special.sum(axis=1).argmin())


@dataclass(eq=False)
class Family:
    shape: _Shape  # of the first member
    members: list[Member]

    def template(self) -> Template | None:
        """Angles that are equal or opposite in every member share a symbol, so that they cancel."""
        if len(self.members) < 2:
            return None
        table = np.array([member.angles for member in self.members])
        signs = np.sign(table[abs(table).argmax(axis=0), range(table.shape[1])])
        varies = (table != table[0]).any(axis=0)
        values, numbers = np.unique((signs * table)[:, varies], axis=1, return_inverse=True)
        symbols, angles = ParameterVector("portmatch_angle", values.shape[1]), table[0].tolist()
        for at, number in zip(np.flatnonzero(varies), numbers.ravel().tolist(), strict=True):
            angles[at] = symbols[number] if signs[at] > 0 else -symbols[number]
        circuit, following = self.members[0].circuit.copy_empty_like(), iter(angles)
        for step in self.shape.steps:
            if any(map(_may_vary, step.params)) and _has_plain_angles(step):
                operation = copy(step.operation)
                operation.params = [next(following) if _may_vary(p) else p for p in step.params]
                operation.definition = None
                step = step.replace(operation=operation)
            circuit.append(step, copy=False)
        circuit.global_phase = next(following, self.shape.phase)
        return Template(circuit, list(symbols), values)


def families_of(
    pubs: Sequence[Any], basis: Collection[str] | None, keeps_phase: bool
) -> list[Family]:
    """Args: basis: A composite gate that it lacks is opened, since it will be expanded anyway."""
    alike: dict[Any, list[Family]] = {}
    by_object: dict[tuple[int, type], Member] = {}
    by_angles: dict[tuple[Family, tuple[float, ...]], Member] = {}
    for number, pub in enumerate(pubs):
        if (member := by_object.get((id(pub.circuit), type(pub)))) is None:
            shape = _shape_of(pub.circuit, basis)
            is_a_number = _may_vary(shape.phase)
            known = alike.setdefault((type(pub), shape.key, is_a_number or str(shape.phase)), [])
            family = next((one for one in known if _is_like(one, pub.circuit, shape)), None)
            if family is None:
                known.append(family := Family(shape, []))
            angles = (*shape.angles, *[shape.phase] * (keeps_phase and is_a_number))
            if (family, angles) not in by_angles:
                terms: dict[Any, Term] | None = {} if isinstance(pub, EstimatorPub) else None
                family.members.append(
                    by_angles.setdefault((family, angles), Member(pub.circuit, angles, [], terms))
                )
            member = by_object[id(pub.circuit), type(pub)] = by_angles[family, angles]
        member.pubs.append(number)
        if member.terms is not None:
            member.terms |= {frozenset(term.items()): term for term in terms_of(pub.observables)}
    families = (family for known in alike.values() for family in known)
    return sorted(families, key=lambda family: family.members[0].pubs[0])


def _shape_of(circuit: QuantumCircuit, basis: Collection[str] | None) -> _Shape:
    """Qiskit's equality overlooks labels and differences of 1e-10, so those are in the key."""
    phases, key, angles = [circuit.global_phase], list[Any](), list[float]()
    steps = list(_opened(circuit, basis, phases))
    for step in steps:
        values = step.params
        if _has_plain_angles(step):
            angles += filter(_may_vary, values)
            values = [None if _may_vary(value) else value for value in values]
        elif step.is_control_flow():
            values = [value for value in values if not isinstance(value, QuantumCircuit)]
        key.append((step.name, step.label, step.qubits, step.clbits, *map(str, values)))
        if step.is_control_flow() or (step.clbits and step.name != "measure"):
            bodies = (
                step.operation.blocks if step.is_control_flow() else [step.operation.definition]
            )
            inner = (pair for body in bodies if body is not None for pair in nested_steps(body))
            key += [(one.name, one.label, on, *map(str, one.params)) for one, on in inner]
    return _Shape(tuple(key), steps, angles, sum(phases))


def _opened(
    circuit: QuantumCircuit, basis: Collection[str] | None, phases: list[Any]
) -> Iterator[CircuitInstruction]:
    for step in circuit.data:
        is_plain = step.is_standard_gate() or not step.params or step.label is not None
        if (
            is_plain
            or basis is None
            or step.name in basis
            or type(step.operation) not in (Gate, Instruction)
            or (body := step.operation.definition) is None
            or body.has_control_flow_op()
        ):
            yield step
        else:
            phases.append(body.global_phase)
            bits = dict(zip([*body.qubits, *body.clbits], step.qubits + step.clbits, strict=True))
            for one in _opened(body, basis, phases):
                yield one.replace(
                    qubits=[*map(bits.get, one.qubits)], clbits=[*map(bits.get, one.clbits)]
                )


def _has_plain_angles(step: CircuitInstruction) -> bool:
    return step.is_standard_gate() or type(step.operation) is PauliEvolutionGate


def _may_vary(value: Any) -> bool:
    return isinstance(value, float) and abs(value) <= LARGEST_ANGLE


def _is_like(family: Family, circuit: QuantumCircuit, shape: _Shape) -> bool:
    """Of two circuits whose shapes have one key."""
    first = family.members[0].circuit
    own, other = first.copy_empty_like(), circuit.copy_empty_like()
    own.global_phase = other.global_phase = 0
    pairs = zip(family.shape.steps, shape.steps, strict=True)
    return (own == other and first.parameters == circuit.parameters) and all(
        one.is_standard_gate() == two.is_standard_gate()
        and (one.is_standard_gate() or _is_same(one.operation, two.operation))
        for one, two in pairs
    )


def _is_same(first: Any, second: Any) -> bool:
    if type(first) is not PauliEvolutionGate or type(second) is not PauliEvolutionGate:
        return first == second
    # All but the time. Pickled, since an operator's own equality is only approximate.
    own, other = (dill.dumps((one.operator, one.synthesis)) for one in (first, second))
    return own == other
