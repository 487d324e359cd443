"""The automaton as flat tables, checked so that no run can leave them."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

from qiskit_portmatch.graph import gate_kinds
from qiskit_portmatch.graph._templates import Templates

if not cython.compiled:
    from qiskit_portmatch._native import Vec, load
    from qiskit_portmatch.graph._linked import NONE

BYTE = 256
DEEPEST = 2048


def new_gate_answer(kind: int, port: int) -> int:
    return kind * BYTE + port


def bound_gate_answer(slot: int, kind: int, port: int) -> int:
    return (slot + 1) * BYTE * BYTE + new_gate_answer(kind, port)


def _starts(counts: Any) -> Any:
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.intc)


class Automaton:
    """A tree of states. A state accepts patterns and asks questions, whose answers lead on.

    It never changes, so threads may share it.
    """

    COLUMNS = (
        *("accept_counts", "accepted", "gate_slots"),
        *("question_counts", "slots", "ports", "directions"),
        *("answer_counts", "answers", "children"),
    )

    patterns: Templates
    columns: dict[str, Any]
    first_accept: Vec[int]  # by state
    accepted: Vec[int]
    first_gate_slot: Vec[int]  # by accepted pattern
    gate_slots: Vec[int]
    first_question: Vec[int]  # by state
    slots: Vec[int]
    ports: Vec[int]
    directions: Vec[int]
    first_answer: Vec[int]  # by question
    answers: Vec[int]  # rising within a question
    children: Vec[int]

    def __init__(self, patterns: Templates, columns: dict[str, Any]) -> None:
        self.patterns, self.columns = patterns, columns
        sizes = np.array(patterns.sizes(), np.int64)
        _check_columns(columns, sizes)
        load(self.first_accept, _starts(columns["accept_counts"]))
        load(self.accepted, columns["accepted"])
        load(self.first_gate_slot, _starts(sizes[columns["accepted"]]))
        load(self.gate_slots, columns["gate_slots"])
        load(self.first_question, _starts(columns["question_counts"]))
        load(self.slots, columns["slots"])
        load(self.ports, columns["ports"])
        load(self.directions, columns["directions"])
        load(self.first_answer, _starts(columns["answer_counts"]))
        load(self.answers, columns["answers"])
        load(self.children, columns["children"])
        if not (self.patterns.is_normal and self.is_sound()):
            raise ValueError("the automaton does not fit its patterns")

    def __len__(self) -> int:
        return self.first_accept.size() - 1

    def __reduce__(self) -> Any:
        return Automaton, (self.patterns, self.columns)

    def child(self, question: int, answer: int) -> int:
        low, high = self.first_answer[question], self.first_answer[question + 1]
        while low < high:
            middle = low + (high - low) // 2
            if self.answers[middle] == answer:
                return self.children[middle]
            if self.answers[middle] < answer:
                low = middle + 1
            else:
                high = middle
        return NONE

    def is_sound(self) -> bool:
        kinds: Vec[int]
        widths: Vec[int]
        widths.assign(gate_kinds.KIND_COUNT, 0)
        for gate in self.patterns.gates:
            widths[gate.kind] = gate.width
        return self.is_sound_below(0, DEEPEST, kinds, widths)

    def is_sound_below(self, state: int, depth: int, kinds: Vec[int], widths: Vec[int]) -> bool:
        """Whether runs that have bound gates of `kinds` use only slots and ports that exist."""
        for accept in range(self.first_accept[state], self.first_accept[state + 1]):
            if not self.accepts_soundly(accept, kinds):
                return False
        for question in range(self.first_question[state], self.first_question[state + 1]):
            slot = self.slots[question]
            if state > 0 and (slot >= kinds.size() or self.ports[question] >= widths[kinds[slot]]):
                return False
            for edge in range(self.first_answer[question], self.first_answer[question + 1]):
                bound_count = kinds.size()
                if self.answers[edge] < BYTE * BYTE:
                    kinds.push_back(self.answers[edge] // BYTE)
                if depth == 0 or kinds.empty() or widths[kinds.back()] == 0:
                    return False
                if not self.is_sound_below(self.children[edge], depth - 1, kinds, widths):
                    return False
                kinds.resize(bound_count)
        return True

    def accepts_soundly(self, accept: int, kinds: Vec[int]) -> bool:
        first_gate = self.patterns.starts[self.accepted[accept]]
        first = self.first_gate_slot[accept]
        for gate in range(self.first_gate_slot[accept + 1] - first):
            slot = self.gate_slots[first + gate]
            if slot >= kinds.size() or kinds[slot] != self.patterns.gates[first_gate + gate].kind:
                return False
        return not kinds.empty() and self.first_gate_slot[accept + 1] - first == kinds.size()


def _check_columns(columns: dict[str, Any], sizes: Any) -> None:
    length = {name: len(columns[name]) for name in Automaton.COLUMNS}
    total = {name: columns[name].sum(dtype=np.int64) for name in Automaton.COLUMNS}
    if not (
        all((columns[name] >= 0).all() for name in Automaton.COLUMNS)
        and length["accept_counts"] == length["question_counts"] > 0
        and total["accept_counts"] == length["accepted"]
        and (columns["accepted"] < len(sizes)).all()
        and sizes[columns["accepted"]].sum() == length["gate_slots"]
        and total["question_counts"] == length["slots"] == length["ports"]
        and length["slots"] == length["directions"] == length["answer_counts"]
        and (columns["directions"] <= 1).all()
        and total["answer_counts"] == length["answers"] == length["children"]
        and np.array_equal(np.sort(columns["children"]), np.arange(1, length["accept_counts"]))
    ):
        raise ValueError("the automaton's columns do not form a tree")
