"""The swap router: moves qubits to their interactions, with a clock for each qubit.

A swap costs its edge's price and the waiting that it causes, and less after a block on its edge.
One that gains enough is made at once, so swaps run side by side and on either side of a barrier.
Such swaps shorten the weighted distances, and forced ones a ready pair's, so a run always ends.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import cython

from qiskit_portmatch.routing.swap._task_graph import TaskGraph

if not cython.compiled:
    from qiskit_portmatch._native import Heap, Random, Vec, doubles
    from qiskit_portmatch._structs import Coupler, Entry, Progress, Pull, SwapSettings

FULL_BLOCK = 3
NONE = -1


class SwapRouter:
    task_graph: TaskGraph
    size: int
    work: int  # a measure of the time taken that does not depend on the machine
    distances: Vec[float]  # by two qubits
    couplers: Vec[Vec[Coupler]]  # by qubit
    settings: SwapSettings
    fades: Vec[float]  # the weight of a task by how many levels ahead it is
    homes: Vec[int]  # by wire; empty if they may end anywhere
    busy: Vec[int]  # the qubit wires that have a task
    now: Progress
    log: Vec[Entry]  # the moves of every branch; a task has no `second`
    seen: Vec[int]  # the tasks in view
    pulls: Vec[Vec[Pull]]  # by wire: its partners in those
    pulled: Vec[int]  # the wires that have a partner or a home in view
    home_weight: float
    is_stale: bool  # whether the view is
    is_done: bool
    target: int  # the task that is being forced
    runnable: Heap
    keys: Vec[int]  # by task: when it could start, as the heap has it
    random: Random

    def __init__(
        self,
        task_graph: TaskGraph,
        distances: Any,
        edges: Iterable[tuple[int, int, float]],
        seed: int,
    ) -> None:
        """Args: distances: The lengths of the shortest paths, with each edge at its price."""
        self.task_graph, self.size, self.distances = task_graph, len(distances), doubles(distances)
        if distances.shape != (self.size, self.size) or task_graph.wire_count < self.size:
            raise ValueError("the distances are not those of the task_graph's qubits")
        self.couplers.resize(self.size)
        for first, second, price in edges:
            if not (0 <= first < self.size and 0 <= second < self.size and price > 0):
                raise ValueError(f"no edge {first}-{second} at {price} among {self.size} qubits")
            self.couplers[first].push_back(Coupler(second, price))
            self.couplers[second].push_back(Coupler(first, price))
        for task in range(task_graph.count):
            last = max(self.task_graph.wire_of(task, 0), self.task_graph.wire_of(task, 1))
            if self.task_graph.tasks[task].needs_edge and last >= self.size:
                raise ValueError(f"the wire {last} needs an edge, but is no qubit")
        for wire in range(self.size):
            if not self.task_graph.queues[wire].empty():
                self.busy.push_back(wire)
        self.pulls.resize(self.size)
        self.keys.resize(task_graph.count)
        self.random.seed(seed)

    def begin(self, starts: Sequence[int], settings: SwapSettings, comes_home: bool) -> None:
        """Args: starts: With a path between the qubits of each task that needs an edge."""
        if sorted(starts) != list(range(self.size)):
            raise ValueError("the starts are not a permutation of the qubits")
        self.settings, self.is_done = settings, False
        self.fades.assign(1, 1.0)
        while self.fades.back() > 0.01 and self.fades.size() < 1000:
            self.fades.push_back(self.fades.back() * settings.fade)
        self.now.places.resize(self.size)
        self.now.holders.resize(self.size)
        for wire, qubit in enumerate(starts):
            self.now.places[wire], self.now.holders[qubit] = qubit, wire
        self.homes = self.now.places
        if not comes_home:
            self.homes.clear()
        self.now.clocks.assign(self.size, 0)
        self.now.blocks.assign(self.size, NONE)
        self.now.done.assign(self.task_graph.wire_count, 0)
        self.now.heads.assign(self.task_graph.wire_count, 0)
        self.now.is_run.assign(self.task_graph.count, False)
        self.now.cursor = self.now.count = self.now.horizon = 0
        self.now.entry, self.now.spent = NONE, 0.0
        self.log.clear()
        for wire in self.busy:
            self.offer(wire)
        self.run_offered()

    def moves(self) -> list[Any]:
        moves, entry = [], self.now.entry
        while entry != NONE:
            move = self.log[entry]
            pair: Any = [move.first, move.second]
            moves.append(pair[0] if move.second == NONE else tuple(pair))
            entry = move.former
        return moves[::-1]

    def advance(self, goal: int) -> None:
        """Until so many tasks have run. Past the last, it goes on towards home."""
        self.is_stale, self.is_done, self.target = True, False, NONE
        while self.now.count < goal and not self.is_done:
            if self.is_stale:
                self.look(NONE)
            if self.target == NONE and not (self.swap_greedily() or self.run_fences()):
                self.target = self.nearest_ready()
                self.is_done = self.target == NONE
            if self.target != NONE:
                self.force()

    def look(self, base: int) -> None:
        """Weighs the next tasks against a level, or else against the earliest of them."""
        for wire in self.pulled:
            self.pulls[wire].clear()
        self.pulled.clear()
        self.seen.clear()
        self.is_stale, self.home_weight, weight = False, 0.0, 1.0
        task = self.now.cursor
        while task < self.task_graph.count and self.seen.size() < self.settings.view:
            if self.task_graph.tasks[task].needs_edge and not self.now.is_run[task]:
                base = self.task_graph.tasks[task].level if base == NONE else base
                if self.task_graph.tasks[task].level - base >= self.fades.size():
                    break
                weight = self.fades[max(self.task_graph.tasks[task].level - base, 0)]
                first, second = self.task_graph.wire_of(task, 0), self.task_graph.wire_of(task, 1)
                self.seen.push_back(task)
                self.pull(first, second, weight)
                self.pull(second, first, weight)
            task += 1
        self.work += 4 * (task - self.now.cursor)
        if task == self.task_graph.count and not self.homes.empty():
            self.home_weight = 1.0 if self.seen.empty() else weight * self.settings.homing
            self.pulled = self.busy

    def pull(self, wire: int, other: int, weight: float) -> None:
        if self.pulls[wire].empty():
            self.pulled.push_back(wire)
        self.pulls[wire].push_back(Pull(other, weight))

    def distance_to_go(self) -> float:
        total = 0.0
        for wire in self.pulled:
            place = self.now.places[wire]
            for pull in self.pulls[wire]:
                total += pull.weight * (self.distance(place, self.now.places[pull.wire]) - 1) / 2
            if self.home_weight > 0:
                total += self.home_weight * self.distance(place, self.homes[wire])
        return total

    def swap_greedily(self) -> bool:
        best, other, most = NONE, NONE, 0.0
        for wire in self.pulled:
            qubit = self.now.places[wire]
            for coupler in self.couplers[qubit]:
                gain = self.gain(qubit, coupler.qubit)
                if gain > 0:  # or else the edge is rated from its other end, or gains nothing
                    gain += self.gain(coupler.qubit, qubit)
                    merit = self.merit(qubit, coupler, gain) if gain > 1e-6 else 0.0
                    rank = merit - self.delay(qubit, coupler.qubit)
                    if merit > 0 and (best == NONE or rank > most):
                        best, other, most = qubit, coupler.qubit, rank
        if best != NONE:
            self.swap(best, other)
        return best != NONE

    def force(self) -> None:
        """Makes the best swap that brings the target's qubits nearer."""
        best, other, most = NONE, NONE, 0.0
        for side in range(2):
            qubit = self.now.places[self.task_graph.wire_of(self.target, side)]
            goal = self.now.places[self.task_graph.wire_of(self.target, 1 - side)]
            for coupler in self.couplers[qubit]:
                if self.distance(coupler.qubit, goal) < self.distance(qubit, goal):
                    gain = self.gain(qubit, coupler.qubit) + self.gain(coupler.qubit, qubit)
                    merit = self.merit(qubit, coupler, gain) - self.delay(qubit, coupler.qubit)
                    if best == NONE or merit > most:
                        best, other, most = qubit, coupler.qubit, merit
        self.is_done = best == NONE  # no path joins them
        if best != NONE:
            self.swap(best, other)

    def nearest_ready(self) -> int:
        best, least = NONE, 0.0
        for task in self.seen:
            first, second = self.task_graph.wire_of(task, 0), self.task_graph.wire_of(task, 1)
            distance = self.distance(self.now.places[first], self.now.places[second])
            if (best == NONE or distance < least) and self.is_ready(task):
                best, least = task, distance
        return best

    def run_fences(self) -> bool:
        """Those that need no edge wait until no more swaps are worth making before them."""
        first = self.now.count
        for wire in range(self.task_graph.wire_count):
            if self.now.heads[wire] < self.task_graph.queues[wire].size():
                task = self.task_graph.turns[
                    self.task_graph.queues[wire][self.now.heads[wire]]
                ].task
                if (
                    self.task_graph.tasks[task].needs_edge
                    or self.task_graph.wire_of(task, 0) != wire
                ):
                    continue
                if self.is_ready(task):
                    self.run(task)
        self.work += self.task_graph.wire_count
        self.run_offered()
        return self.now.count > first

    def gain(self, start: int, end: int) -> float:
        """Of taking what is on one qubit to the other."""
        wire, total = self.now.holders[start], 0.0
        for pull in self.pulls[wire]:
            there = self.now.places[pull.wire]
            if there != end:
                total += pull.weight * (self.distance(there, start) - self.distance(there, end))
        self.work += 2 + self.pulls[wire].size()
        if self.home_weight > 0 and not self.task_graph.queues[wire].empty():
            home = self.homes[wire]
            total += self.home_weight * (self.distance(home, start) - self.distance(home, end))
        return total

    def merit(self, qubit: int, coupler: Coupler, gain: float) -> float:
        gates = self.swap_gates(qubit, coupler.qubit)
        here, there = self.now.clocks[qubit], self.now.clocks[coupler.qubit]
        late = max(here, there) + gates + self.settings.margin - self.now.horizon
        merit = gain * (1 + self.settings.noise * (self.random.fraction() - 0.5))
        merit -= self.settings.thrift * gates * coupler.price
        if gates > 0:
            merit -= self.settings.lateness * gates * max(late, 0) / (gates + self.settings.margin)
        return merit - self.settings.waiting * min(abs(here - there), 4 * FULL_BLOCK)

    def delay(self, first: int, second: int) -> float:
        """Of the swaps that are worth making, the earlier ones are preferred."""
        return self.settings.earliness * max(self.now.clocks[first], self.now.clocks[second])

    def swap_gates(self, first: int, second: int) -> int:
        task = self.now.blocks[first]
        if task == NONE or task != self.now.blocks[second]:
            return FULL_BLOCK
        return self.task_graph.tasks[task].swap_gates

    def swap(self, first: int, second: int) -> None:
        gates = self.swap_gates(first, second)
        end = max(self.now.clocks[first], self.now.clocks[second]) + gates
        self.now.clocks[first] = self.now.clocks[second] = end
        self.now.horizon = max(self.now.horizon, end)
        self.now.spent += gates * self.price_between(first, second)
        self.now.blocks[first] = self.now.blocks[second] = NONE
        wire, other = self.now.holders[first], self.now.holders[second]
        self.now.holders[first], self.now.holders[second] = other, wire
        self.now.places[wire], self.now.places[other] = second, first
        self.log.push_back(Entry(self.now.entry, first, second))
        self.now.entry = self.log.size() - 1
        self.offer(wire)
        self.offer(other)
        self.run_offered()

    def offer(self, wire: int) -> None:
        """The wire's tasks that are ready and on an edge."""
        for rank in range(self.now.heads[wire], self.task_graph.queues[wire].size()):
            turn = self.task_graph.turns[self.task_graph.queues[wire][rank]]
            if turn.after > self.now.done[wire]:
                break
            task = turn.task
            if self.task_graph.tasks[task].needs_edge and not self.now.is_run[task]:
                first, second = self.task_graph.wire_of(task, 0), self.task_graph.wire_of(task, 1)
                price = self.price_between(self.now.places[first], self.now.places[second])
                if price > 0 and self.is_ready(task):
                    self.keys[task] = self.start_of(task)
                    self.runnable.push(self.keys[task], task)
            self.work += 4

    def run_offered(self) -> None:
        """The earliest first, so that tasks which commute fall into few layers."""
        while not self.runnable.empty():
            task = self.runnable.pop()
            if self.now.is_run[task]:
                continue
            if self.start_of(task) > self.keys[task]:
                self.keys[task] = self.start_of(task)
                self.runnable.push(self.keys[task], task)
            else:
                self.run(task)

    def run(self, task: int) -> None:
        own = self.task_graph.tasks[task]
        end = self.start_of(task) + own.gates
        if own.needs_edge:
            first, second = self.task_graph.wire_of(task, 0), self.task_graph.wire_of(task, 1)
            price = self.price_between(self.now.places[first], self.now.places[second])
            self.now.spent += own.gates * (price - 1)
        self.now.is_run[task], self.is_stale, self.target = True, True, NONE
        self.now.count += 1
        self.now.horizon = max(self.now.horizon, end)
        self.log.push_back(Entry(self.now.entry, task, NONE))
        self.now.entry = self.log.size() - 1
        while self.now.cursor < self.task_graph.count and self.now.is_run[self.now.cursor]:
            self.now.cursor += 1
        for offset in range(own.width):
            wire = self.task_graph.wire_of(task, offset)
            self.now.done[wire] += 1
            while self.now.heads[wire] < self.task_graph.queues[wire].size():
                turn = self.task_graph.turns[self.task_graph.queues[wire][self.now.heads[wire]]]
                if not self.now.is_run[turn.task]:
                    break
                self.now.heads[wire] += 1
            if wire < self.size:
                self.now.clocks[self.now.places[wire]] = end
                self.now.blocks[self.now.places[wire]] = task
        for offset in range(own.width):
            self.offer(self.task_graph.wire_of(task, offset))

    def is_ready(self, task: int) -> bool:
        own = self.task_graph.tasks[task]
        for port in range(own.port, own.port + own.width):
            if self.task_graph.turns[port].after > self.now.done[self.task_graph.turns[port].wire]:
                return False
        return True

    def start_of(self, task: int) -> int:
        start = 0
        for offset in range(self.task_graph.tasks[task].width):
            wire = self.task_graph.wire_of(task, offset)
            if wire < self.size:
                start = max(start, self.now.clocks[self.now.places[wire]])
        return start

    def price_between(self, first: int, second: int) -> float:
        """0 if no edge joins them."""
        for coupler in self.couplers[first]:
            if coupler.qubit == second:
                return coupler.price
        return 0.0

    def distance(self, first: int, second: int) -> float:
        return self.distances[first * self.size + second]
