"""`verify=True`: measures again how near two starts are, from their gates alone."""

from __future__ import annotations

from collections.abc import Collection

from qiskit.quantum_info import Statevector

from qiskit_portmatch._infidelity import left_of
from qiskit_portmatch.graph import Tape
from qiskit_portmatch.search import Run
from qiskit_portmatch.synthesis import blocks_of, is_numeric
from qiskit_portmatch.tensors import (
    Lattice,
    NetworkState,
    Operation,
    infidelity_between,
    one_thread,
)
from qiskit_portmatch.verification._verdicts import (
    OUT_OF_TIME,
    TOLERANCE,
    Question,
    Verification,
    different,
    undecided,
)
from qiskit_portmatch.verification.claims._own_results import checked

BY_VECTORS, BY_NETWORKS = "simulation", "tensor networks"
MOST_VECTOR_QUBITS = 18
CUTOFF, MOST_ENTRIES = 1e-6, 2**14  # the first is of what was spent, for each gate
MARGIN = 1.05  # two estimates of one infidelity may differ by so much


def verify_start(
    before: Tape, after: Tape, shared: int, zeros: Collection[int], spent: float, run: Run
) -> Verification:
    """Args: shared: How many last gates are the same in both."""

    def compare(question: Question) -> Verification:
        sides = [[*zip(tape.records(), tape.tags(), strict=True)] for tape in (before, after)]
        ends = [side[len(side) - shared :] for side in sides]
        starts = [[gate for gate, _ in side[: len(side) - shared]] for side in sides]
        wires = sorted({wire for start in starts for _, on, _ in start for wire in on})
        is_plain = all(is_numeric(gate) and len(gate[1]) < 3 for start in starts for gate in start)
        if ends[0] != ends[1] or not (is_plain and set(zeros).issuperset(wires)):
            return different("comparison", "they differ in more than a start from zero")
        first, second = (
            [(one.matrix, tuple(map(wires.index, one.wires))) for one in blocks_of(start, True)]
            for start in starts
        )
        with one_thread():
            return _judged(first, second, len(wires), spent, question)

    return checked(compare, run)


def _judged(
    first: list[Operation], second: list[Operation], width: int, spent: float, question: Question
) -> Verification:
    if width <= MOST_VECTOR_QUBITS:
        method, found = (
            BY_VECTORS,
            1 - abs(_vector(first, width).inner(_vector(second, width))) ** 2,
        )
        least = found
    else:
        lattice = Lattice(width, {(min(on), max(on)) for _, on in first + second if len(on) == 2})
        own, other = (NetworkState(lattice, CUTOFF * spent, MOST_ENTRIES) for _ in range(2))
        is_done = own.follows(first, question.is_late) and other.follows(second, question.is_late)
        method, found = BY_NETWORKS, is_done and infidelity_between(own, other, question.is_late)
        if found is None or not is_done:
            return undecided(OUT_OF_TIME if question.is_late() else "their messages do not settle")
        least = left_of(found, own.discarded + other.discarded) / (1 if lattice.is_a_forest else 2)
    if found <= MARGIN * spent + TOLERANCE:
        return Verification("equal", method, f"within an infidelity of {max(found, spent):.2g}")
    doubt = f"its start is off by an infidelity of {found:.2g}, and not of {spent:.2g}"
    return different(method, doubt) if least > MARGIN * spent + TOLERANCE else undecided(doubt)


def _vector(operations: list[Operation], width: int) -> Statevector:
    state = Statevector.from_int(0, 2**width)
    for matrix, qubits in operations:
        state = state.evolve(matrix, list(qubits))
    return state
