"""The interactions as the swap router sees them: their wires, their prices and their order."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import cython

if not cython.compiled:
    from qiskit_portmatch._native import Vec
    from qiskit_portmatch._structs import Task, Turn


class TaskGraph:
    """It never changes, so threads may share it."""

    count: int
    wire_count: int
    tasks: Vec[Task]
    turns: Vec[Turn]  # of a task on a wire, which comes after so many others
    queues: Vec[Vec[int]]  # by wire: its turns in turn

    def __init__(self, interactions: Sequence[Any], wire_count: int) -> None:
        """Args: interactions: In order of level, rising or falling."""
        self.count, self.wire_count = len(interactions), wire_count
        self.queues.resize(wire_count)
        runs, firsts = [-1] * wire_count, [0] * wire_count  # its latest run, and where that starts
        for number, one in enumerate(interactions):
            wires = one.wires
            if len(set(wires)) < max(len(wires), 2) or min(wires) < 0 or max(wires) >= wire_count:
                raise ValueError(f"no interaction stands on the wires {wires}")
            gates, swap_gates = one.prices()
            level, port = abs(one.level - interactions[0].level), self.turns.size()
            self.tasks.push_back(Task(port, len(wires), gates, swap_gates, level, one.needs_edge))
            for wire in wires:
                if runs[wire] != one.runs[wire]:
                    runs[wire], firsts[wire] = one.runs[wire], self.queues[wire].size()
                self.queues[wire].push_back(self.turns.size())
                self.turns.push_back(Turn(wire, number, firsts[wire]))

    def wire_of(self, task: int, offset: int) -> int:
        return self.turns[self.tasks[task].port + offset].wire
