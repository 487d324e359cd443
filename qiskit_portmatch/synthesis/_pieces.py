"""A tape cut into pieces, some of which get a new circuit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit

from qiskit_portmatch.graph import GateRecord, Linear, NativeTape, Tape, Vocabulary, gate_kinds

_CX_COUNTS = {"cx": 1, "cz": 1, "cy": 1, "ecr": 1, "ch": 1, "swap": 3, "rccx": 3, "rcccx": 6}
_CX_COUNTS |= {"ccx": 6, "ccz": 6, "cswap": 7, "c3sx": 20}


class Stop(NamedTuple):
    """An interaction within a network. It is diagonal in the new circuit."""

    places: Sequence[int]  # among the piece's wires
    old: range  # among its gates
    new: range
    before: Sequence[Any]  # by place: the one-qubit gates that make the old one of the new
    after: Sequence[Any]


class Piece(NamedTuple):
    gates: Sequence[int]  # of the tape, in order
    wires: Sequence[int]
    new: QuantumCircuit | None = None  # on those wires
    ends: Sequence[int] = ()  # the place among them where each one ends, if any moves
    axes: Any = None  # of a network of matchgates: each wire's Z at its start, on the Bloch sphere
    line: Sequence[int] = ()  # and the places among the wires along which the new one runs
    spent: float = 0.0  # of the budget
    stops: Sequence[Stop] = ()


def reassembled(tape: NativeTape, pieces: Iterable[Piece]) -> tuple[NativeTape, list[int]]:
    """With where each wire ends."""
    out, places = NativeTape(Tape(tape.wire_count)), list(range(tape.wire_count))
    out.shift_phase(tape.global_phase())
    gates, tags = tape.records(), tape.tags()
    for piece in pieces:
        on = [places[wire] for wire in piece.wires]
        for index in piece.gates if piece.new is None else ():
            kind, wires, angles = gates[index]
            out.append(kind, [places[wire] for wire in wires], angles, tags[index])
        if piece.new is not None:
            wire_of = dict(zip(piece.new.qubits, on, strict=True))
            for step in piece.new.data:
                out.append(
                    gate_kinds.KIND[step.name],
                    [wire_of[qubit] for qubit in step.qubits],
                    step.params,
                )
            out.shift_phase(float(piece.new.global_phase))
        for wire, end in zip(piece.wires, piece.ends, strict=False):
            places[wire] = on[end]
    return out, places


def is_numeric(gate: GateRecord) -> bool:
    return gate[0] in gate_kinds.NAME and not any(isinstance(angle, Linear) for angle in gate[2])


def cx_count(name: str, width: int) -> int:
    """Of a standard gate, as Qiskit expands it."""
    return _CX_COUNTS.get(name, 2 * (width == 2))


def cx_count_of(gates: Iterable[GateRecord]) -> int:
    known = (gate for gate in gates if len(gate[1]) > 1 and gate[0] != gate_kinds.OPAQUE)
    return sum(cx_count(gate_kinds.NAME.get(kind, "cx"), len(wires)) for kind, wires, _ in known)


def cx_count_of_tape(tape: Tape) -> int:
    kinds = Counter(tape.kinds()).items()
    shapes = ((gate_kinds.NAME.get(k, "cx"), gate_kinds.SHAPE.get(k, (0,))[0], n) for k, n in kinds)
    return sum(count * cx_count(name, width) for name, width, count in shapes if width > 1)


def product_of(gates: Iterable[GateRecord], wires: Sequence[int]) -> Any:
    """The matrix of numeric gates, with the first wire as its lowest bit."""
    width = len(wires)
    total = np.eye(2**width, dtype=complex)
    for kind, on, angles in gates:
        matrix, axes = _matrix(kind, angles), [width - 1 - wires.index(wire) for wire in on[::-1]]
        if len(on) == 1:
            total = matrix @ total.reshape(2 ** axes[0], 2, -1)
        else:
            moved = np.moveaxis(total.reshape([2] * width + [-1]), axes, range(len(on)))
            moved = (matrix @ moved.reshape(len(matrix), -1)).reshape(moved.shape)
            total = np.moveaxis(moved, range(len(on)), axes)
    return total.reshape(2**width, -1)


@lru_cache(maxsize=1024)
def _matrix(kind: int, angles: tuple[float, ...]) -> Any:
    return Vocabulary().make(kind, angles).to_matrix()
