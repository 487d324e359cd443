"""The public check of any two circuits."""

from __future__ import annotations

import time
from dataclasses import replace
from math import inf
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit, DAGOutNode

from qiskit_portmatch.optimiser import check_amount, check_limits
from qiskit_portmatch.verification._opaque import Reading
from qiskit_portmatch.verification._methods import compared, symbolic_if_possible
from qiskit_portmatch.verification._verdicts import (
    TOLERANCE,
    Question,
    Verification,
    different,
    together,
    undecided,
)

MOST_TOLERANCE = 0.01


def verify(
    first: QuantumCircuit,
    second: QuantumCircuit,
    *,
    up_to_phase: bool = False,
    tolerance: float = TOLERANCE,
    time_limit: float | None = 60.0,
) -> Verification:
    """Whether two circuits do the same to every input state.

    A circuit with a layout stands for the circuit that was transpiled, with its ancillas in zero.
    Parameters are matched by name, and barriers, delays and labels are ignored.

    Args:
        first: One circuit.
        second: The other.
        up_to_phase: Whether to accept another global phase. A wide circuit's is never checked.
        tolerance: How far apart two results may be, up to 0.01.
        time_limit: Seconds, after which the answer is "undecided".
    """
    for circuit in first, second:
        if not isinstance(circuit, QuantumCircuit):
            raise TypeError(f"verify takes two QuantumCircuits, not {type(circuit).__name__}")
    check_amount("time_limit", time_limit)
    check_amount("tolerance", tolerance)
    if not 0 < tolerance <= MOST_TOLERANCE:
        raise ValueError(f"tolerance must be above 0 and at most {MOST_TOLERANCE}, not {tolerance}")
    deadline = time.perf_counter() + (inf if time_limit is None else time_limit)
    question = Question(deadline, tolerance, not up_to_phase)
    answer = _compare(_Logical.of(first), _Logical.of(second), question)
    names, others = ({symbol.name for symbol in side.parameters} for side in (first, second))
    if answer.verdict == "different" and names - others and others - names:
        return undecided(f"they name their parameters differently, as {min(names - others)!r}")
    return answer


class _Logical(NamedTuple):
    """A circuit without its final measurements, and which wire of the comparison each qubit is."""

    dag: DAGCircuit
    width: int  # without ancillas, whose wires come after
    wires: list[int]
    ends: dict[int, int]  # the wire on which each wire's state ends
    measured: dict[int, int]  # by classical bit, the wire whose state it reads

    @classmethod
    def of(cls, circuit: QuantumCircuit) -> _Logical:
        dag = circuit_to_dag(circuit)
        check_limits(dag)
        starts, moves = _layout(circuit)
        order = [*starts, *sorted(set(range(circuit.num_qubits)) - set(starts))]
        wires = sorted(range(len(order)), key=order.__getitem__)
        ends = {wires[start]: wires[end] for start, end in enumerate(moves)}
        homes, measured = {end: home for home, end in ends.items()}, {}
        _remove_pauses(dag)
        for node in dag.named_nodes("measure"):
            is_last = all(isinstance(after, DAGOutNode) for after in dag.successors(node))
            if is_last:
                wire = wires[dag.find_bit(node.qargs[0]).index]
                measured[dag.find_bit(node.cargs[0]).index] = homes[wire], node
        for _, node in measured.values():
            dag.remove_op_node(node)
        return cls(dag, len(starts), wires, ends, {bit: one[0] for bit, one in measured.items()})

    def read(self, keeps_symbols: bool, is_moved: bool) -> Reading:
        return Reading(self.dag, self.wires, keeps_symbols, is_moved=is_moved)

    def is_moved(self) -> bool:
        return self.wires != sorted(self.wires) or any(a != b for a, b in self.ends.items())


def _layout(circuit: QuantumCircuit) -> tuple[list[int], list[int]]:
    """Where each logical qubit starts, and where each physical qubit's state ends."""
    unmoved = list(range(circuit.num_qubits))
    if circuit.layout is None:
        return unmoved, unmoved
    try:
        starts = circuit.layout.initial_index_layout(filter_ancillas=True)
    except TypeError:  # OpenQASM 3's physical qubits come from no virtual ones
        return unmoved, unmoved
    moves = circuit.layout.routing_permutation()
    if sorted(moves) != unmoved:
        raise ValueError(f"the layout of the circuit {circuit.name!r} does not fit its qubits")
    return starts, moves


def _remove_pauses(dag: DAGCircuit) -> None:
    for node in dag.named_nodes("barrier", "delay"):
        dag.remove_op_node(node)


def _compare(first: _Logical, second: _Logical, question: Question) -> Verification:
    if first.width != second.width:
        return undecided(f"they have {first.width} and {second.width} qubits, ancillas apart")
    is_moved = first.is_moved() or second.is_moved()
    readings = symbolic_if_possible(
        lambda keeps_symbols: [side.read(keeps_symbols, is_moved) for side in (first, second)]
    )
    has_boxes = any(reading.boxes for reading in readings)
    if first.measured.keys() != second.measured.keys() and not has_boxes:
        return different("comparison", "they do not measure into the same bits")
    if first.measured.keys() != second.measured.keys() or not readings[0].has_the_boxes_of(
        readings[1]
    ):
        return undecided("their measurements, resets, control flow or opaque gates are not alike")
    # Where they measure other qubits, only the outcomes are compared.
    renamed = {second.measured[bit]: wire for bit, wire in first.measured.items()}
    is_renamed = any(old != new for old, new in renamed.items())
    if is_renamed and not {*renamed} == {*renamed.values()} == {*range(first.width)}:
        return undecided("they measure other qubits into the same bits")
    for side, reading, names in zip((first, second), readings, ({}, renamed), strict=True):
        busy = reading.side.wires().union(range(side.width))
        ends = side.ends.items()
        reading.side.move_home(
            {names.get(a, a): b for a, b in ends if a < side.width or busy.issuperset((a, b))}
        )
    ancillas = frozenset(range(first.width, max(len(first.wires), len(second.wires))))
    wants_phase = question.wants_phase and not (has_boxes or first.measured)
    own = replace(question, wants_phase=wants_phase, ancillas=ancillas)
    own = replace(own, measured=frozenset(first.measured.values()))
    answer = compared(readings[0].side, readings[1].side, own)
    answer = together([answer, *_bodies_compared(readings[0], readings[1], question)])
    if answer.verdict == "different" and has_boxes:
        return undecided("they differ around a measurement, a reset or a box, which may hide that")
    if answer and is_renamed:
        return undecided("their outcomes are the same, but they measure other qubits for them")
    return answer


def _bodies_compared(first: Reading, second: Reading, question: Question) -> list[Any]:
    answers, question = [], replace(question, wants_phase=False)
    for dags in first.bodies_with(second):
        wires = list(range(dags[0].num_qubits()))
        for dag in dags:
            _remove_pauses(dag)
        sides = (_Logical(dag, len(wires), wires, {}, {}) for dag in dags)
        answers.append(_compare(next(sides), next(sides), question))
    return answers
