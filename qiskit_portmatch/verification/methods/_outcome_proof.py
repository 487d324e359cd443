"""Proves at any width that two experiments have the same outcomes, on Stim.

Each is first reduced: rotations go that its readout cannot see or that are phases on its start
state. What is left must cancel, up to rotations and a Clifford that the readout does not see.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import stim

from qiskit_portmatch._contract import Term
from qiskit_portmatch.verification._verdicts import (
    OUT_OF_TIME,
    Question,
    Verification,
    equal,
    only_within,
    undecided,
)
from qiskit_portmatch.verification.methods._cancellation import METHOD, inverse_steps, multiplied
from qiskit_portmatch.verification.methods._product import Product
from qiskit_portmatch.verification.methods._rotation_lists import (
    Columns,
    Rotation,
    is_clifford,
    parts_of,
    rotations_of,
)
from qiskit_portmatch.verification.methods._starts import (
    RESIDUE,
    error_by_stabilizers,
    error_on_zeros,
    without_idle_controls,
)
from qiskit_portmatch.verification.reading._angles import Angle, Symbolic, combined
from qiskit_portmatch.verification.reading._sides import Side, elementary

_AXES = {"+": "X", "-": "X", "r": "Y", "l": "Y", "0": "Z", "1": "Z"}


class Experiment(NamedTuple):
    side: Side  # whose qubits end on their own wires
    read: Sequence[Term] | None  # None for the state
    is_joint: bool  # whether all are read at once, as bits are


def prove_outcomes(
    first: Experiment, second: Experiment, zeros: frozenset[int], question: Question
) -> Verification:
    """Never "different"."""
    read = (wire for one in (first, second) for term in one.read or () for wire in term)
    wires = sorted(first.side.wires().union(second.side.wires(), read))
    number = {wire: index for index, wire in enumerate(wires)}
    own, other = (_Reduction(one, number, zeros) for one in (first, second))
    if not question.accepts(dropped := own.error + other.error):
        return only_within(dropped)
    question = replace(
        question, tolerance=question.tolerance - dropped, most_error=question.most_error - dropped
    )
    has_symbols = any(one.side.symbolic_angles() for one in (first, second))
    answer = equal(METHOD, scope="for all values of the parameters" * has_symbols)
    if not own.rotations and not other.rotations:
        # The value of a projector's term is not that of its parts.
        is_plain = all(a in "XYZ" for term in first.read or () for a in term.values())
        if (
            is_plain
            and zeros.issuperset(wires)
            and own.clifford_outcomes() == other.clifford_outcomes()
        ):
            return answer
    for sides in (first.side, second.side), (own.side, second.side), (own.side, other.side):
        for fuses in False, True:
            product = multiplied(list(sides), number, question, fuses)
            if product is None:
                return undecided(OUT_OF_TIME)
            if _is_unseen(product, own, other, question):
                return answer
    if zeros.issuperset(wires) and own.read == other.read:  # or they differ at the start alone
        for rotations in _in_the_frame_of(other, own):
            if question.accepts(error_by_stabilizers(rotations, other.rotations)):
                return answer
        ends = [_inverse(without_idle_controls(one.side, zeros)) for one in (first, second)]
        if (product := multiplied(ends, number, question, False)) is not None:
            _drop_tiny(product)
            if question.accepts(product.error + error_on_zeros(product)):
                return answer
    return undecided("their rotations do not cancel")


class _Reduction:
    def __init__(self, one: Experiment, number: dict[int, int], zeros: Collection[int]) -> None:
        self.zeros, self._is_joint = {number[w] for w in zeros if w in number}, one.is_joint
        self.read = None if one.read is None else [*_paulis(one.read, number)]
        self.side, self.error = one.side, 0.0
        self._reduce(number)
        # Rotations may have merged into a Clifford, which the other side has among its own.
        while any(is_clifford(rotation.angle) for rotation in self.rotations):
            self._reduce(number)

    def _reduce(self, number: dict[int, int]) -> None:
        steps = list(elementary(self.side.steps))
        rotations, self.inverse = rotations_of(steps, number)
        everything = {rotation.step for rotation in rotations}
        self.rotations = self._seen(rotations)
        # Each rotation that goes may free others.
        while len(fewer := self._seen(self._from_zero(self.rotations))) < len(self.rotations):
            self.rotations = fewer
        angles = {rotation.step: rotation.angle for rotation in self.rotations}
        self.side = Side()
        for index, (name, on, own) in enumerate(steps):
            if index in angles or index not in everything:
                self.side.steps.append((name, on, [angles[index]] if index in angles else own))

    def read_at_input(self) -> Any:
        """All that shows of its Cliffords."""
        return self.inverse if self.read is None else [*map(self.inverse, self.read)]

    def clifford_outcomes(self) -> Any:
        """All that can be read, if no rotation is left."""
        if self.read is None:
            return self.inverse.inverse().to_stabilizers(canonicalize=True)
        images = self.read_at_input()
        if not self._is_joint:
            return [_value(image) for image in images]
        # Each bit is random, or a parity of the random ones before it.
        basis: list[tuple[int, int, Any]] = []
        facts = []
        for bit, image in enumerate(images):
            xs, bits = sum(1 << qubit for qubit in parts_of(image)[0]), 1 << bit
            for other_xs, other_bits, other in basis:
                if xs ^ other_xs < xs:
                    xs, bits, image = xs ^ other_xs, bits ^ other_bits, image * other
            basis += [(xs, bits, image)] * bool(xs)
            facts.append(None if xs else (bits, _value(image)))
        return facts

    def _seen(self, rotations: list[Rotation]) -> list[Rotation]:
        if self.read is None:
            return rotations
        later, kept = Columns(), []
        for pauli in self.read:
            later.add(*parts_of(self.inverse(pauli)))
        for rotation in reversed(rotations):
            if later.anticommuting(rotation.xs, rotation.zs):
                later.add(rotation.xs, rotation.zs)
                kept.append(rotation)
        return kept[::-1]

    def _from_zero(self, rotations: list[Rotation]) -> list[Rotation]:
        earlier, kept = Columns(), dict[int, Rotation]()
        hosts: dict[Any, list[int]] = defaultdict(list)
        for qubit in set(range(len(self.inverse))) - self.zeros:
            earlier.add([qubit], [])
        for rotation in rotations:
            in_the_way = earlier.anticommuting(rotation.xs, rotation.zs)
            if not (in_the_way or rotation.xs) or self._drops(rotation.angle):
                continue
            # Two that differ by a stabiliser clash with the same earlier ones.
            own = hosts[rotation.xs, in_the_way.bit_length(), hash(in_the_way)]
            for host in (one for one in own[::-1] if not in_the_way >> one):
                between = kept[host].pauli * rotation.pauli
                if not earlier.anticommuting([], between.pauli_indices()) % (1 << host):
                    angle = combined(
                        0.0, [(1, kept[host].angle), (between.sign.real, rotation.angle)]
                    )
                    kept[host] = kept[host]._replace(angle=angle)
                    if self._drops(angle):
                        earlier.toggle(host, kept[host].xs, kept.pop(host).zs)
                        own.remove(host)
                    break
            else:
                own.append(earlier.add(rotation.xs, rotation.zs))
                kept[own[-1]] = rotation
        return list(kept.values())

    def _drops(self, angle: Angle) -> bool:
        if isinstance(angle, Symbolic) or abs(angle) >= RESIDUE:
            return False
        self.error += abs(angle) / 2
        return True


def _in_the_frame_of(other: _Reduction, own: _Reduction) -> Iterator[Iterable[Rotation]]:
    """Its own rotations, if their Cliffords are read alike, or differ by one that keeps zeros."""
    if own.read_at_input() == other.read_at_input():
        yield own.rotations
    between = own.inverse.inverse().then(other.inverse)
    if all(_value(between.z_output(qubit)) == 1 for qubit in range(len(between))):
        images = ((one, between(one.pauli)) for one in own.rotations)
        yield (Rotation(one.step, pauli, *parts_of(pauli), one.angle) for one, pauli in images)


def _paulis(terms: Sequence[Term], number: dict[int, int]) -> Iterator[Any]:
    """A projector reads its own qubit apart from the rest."""
    for term in terms:
        whole = stim.PauliString(len(number))
        for wire, letter in term.items():
            own = stim.PauliString(len(number)) if letter in _AXES else whole
            own[number[wire]] = _AXES.get(letter, letter)
            yield from [own] * (letter in _AXES)
        yield whole


def _value(image: Any) -> float:
    return 0.0 if image.pauli_indices("XY") else image.sign.real


def _inverse(side: Side) -> Side:
    undoing = Side()
    undoing.steps = list(inverse_steps(side))
    return undoing


def _is_unseen(product: Product, own: _Reduction, other: _Reduction, question: Question) -> bool:
    """Whether the product, which takes the first's output to the second's, changes nothing read."""
    _drop_tiny(product)
    if own.read is None or other.read is None:
        is_nothing = not product.rotations and product.tableau == stim.Tableau(len(product.tableau))
        return is_nothing and question.accepts(product.error)
    read = Columns()
    for pauli in own.read:
        read.add(*parts_of(pauli))
    return (
        question.accepts(product.error)
        and [product.tableau(pauli) for pauli in other.read] == own.read
        and not any(read.anticommuting(*pauli) for pauli, _ in product.rotations.values())
    )


def _drop_tiny(product: Product) -> None:
    for number in list(product.rotations):
        product.drop_tiny([number])
