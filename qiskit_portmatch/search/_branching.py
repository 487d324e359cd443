"""Best-first exploration: of the history itself, or of whole circuits as a baseline."""

from __future__ import annotations

import cython

from qiskit_portmatch.graph._rewrite import Rewrite, Rewriter
from qiskit_portmatch.search._hashing import VersionHasher
from qiskit_portmatch.search._history import History
from qiskit_portmatch.search._versions import AllVersions

if not cython.compiled:
    from qiskit_portmatch._native import Heap, Vec, scramble, unordered_set
    from qiskit_portmatch.graph._linked import BACKWARD, NONE
    from qiskit_portmatch.graph._tape import IDENTITY

MOST_LOSS = 2  # a version may cost this many steps more than the input
MOST_ANCESTORS = 1000


class BestFirst:
    """Keeps only the events that give a circuit not seen before."""

    history: History
    rewriter: Rewriter
    rewrite: Rewrite
    hasher: VersionHasher
    seen: unordered_set[int]
    queue: Heap
    applied: Vec[int]
    next_input: int  # the first node of the input that is not yet expanded
    work: int

    def __init__(self, history: History, rewriter: Rewriter) -> None:
        self.history, self.rewriter, self.rewrite = history, rewriter, Rewrite(history.graph)
        self.hasher = VersionHasher(history)
        self.seen.insert(0)

    def advance(self, steps: int) -> int:
        """Takes about `steps` steps, and says how many: fewer only if nothing is left to try."""
        self.work = 0
        with cython.nogil:
            while self.work < steps and self.expand_next():
                pass
        return self.work

    def expand_next(self) -> bool:
        return False

    def check_out(self, events: Vec[int]) -> bool:
        for event in events:
            if not self.history.apply(event):
                return False
            self.applied.push_back(event)
        return True

    def undo_to(self, size: int) -> None:
        while self.applied.size() > size:
            self.history.undo(self.applied.pop())

    def change(self) -> int:
        change = 0
        for event in self.applied:
            change += self.history.events[event].change
        return change

    def record_if_new(self) -> int:
        allowance = MOST_LOSS * (self.history.prices.step + self.history.prices.slack) - max(
            self.change(), 0
        )
        event = self.history.record(self.rewrite, allowance)
        if event == NONE:
            return NONE
        self.applied.push_back(event)
        digest = self.hasher.of_version(self.applied)
        if self.seen.count(digest):
            self.undo_to(self.applied.size() - 1)
            self.history.forget_last()
            return NONE
        self.seen.insert(digest)
        return event


class Branching(BestFirst):
    """Matches at each event's new nodes across all versions, so independent rewrites only add up.

    Versions that cost no more than the input go first, and among them those of fewest events.
    """

    versions: AllVersions
    tried: unordered_set[int]
    ancestors: Vec[int]
    roots: Vec[int]

    def __init__(self, history: History, rewriter: Rewriter) -> None:
        super().__init__(history, rewriter)
        self.versions = AllVersions(history)
        rewriter.attach(history.graph, history.prices, 0, self.versions)

    def expand_next(self) -> bool:
        if self.next_input < self.history.graph.input_size:
            self.expand_at(self.next_input)
            self.next_input += 1
            return True
        if self.queue.empty():
            return False
        nodes = self.history.events[self.queue.pop()].nodes
        for node in range(nodes.first, nodes.end):
            # No pattern starts at an identity: one that crosses it holds a node before it.
            self.roots.assign(1, self.history.graph.gates[node].port)
            while not self.roots.empty():
                port = self.roots.pop()
                if self.history.graph.gates[self.history.graph.ports[port].node].kind == IDENTITY:
                    self.versions.list_neighbours(port, BACKWARD, self.roots)
                else:
                    self.expand_at(self.history.graph.ports[port].node)
        return True

    def expand_at(self, node: int) -> None:
        self.work += 1
        for index in range(self.rewriter.find(node)):
            self.rewrite.reset()
            if not self.rewriter.build(index, self.rewrite) or not self.is_untried():
                continue
            self.work += 1
            if self.list_ancestors() and self.check_out(self.ancestors):
                event = self.record_if_new()
                if event != NONE:
                    self.versions.add_event(event)
                    loss = max(self.change(), 0)
                    self.queue.push(loss + self.applied.size() / (MOST_ANCESTORS + 2.0), event)
            self.undo_to(0)

    def is_untried(self) -> bool:
        """A match is found from each of its nodes; only the first time counts."""
        digest = scramble(self.rewrite.source + 1)
        for node in self.rewrite.deleted:
            digest += scramble(scramble(node + 1))
        for port in self.rewrite.firsts:
            digest = scramble(digest + port)
        if self.tried.count(digest):
            return False
        self.tried.insert(digest)
        return True

    def list_ancestors(self) -> bool:
        for node in self.rewrite.deleted:
            self.versions.include_ancestors(self.history.owners[node])
        self.ancestors = self.versions.included
        self.versions.exclude_from(0)
        self.ancestors.sort()
        return self.ancestors.size() <= MOST_ANCESTORS


class Backtracking(BestFirst):
    """Expands the cheapest circuit not yet expanded, at every node. A state is its last event."""

    previous: Vec[int]  # the state that each was reached from
    lineage: Vec[int]
    nodes: Vec[int]  # of the state being expanded, still to visit
    state: int
    best: int
    best_change: int

    def __init__(self, history: History, rewriter: Rewriter) -> None:
        super().__init__(history, rewriter)
        rewriter.attach(history.graph, history.prices, 0, None)
        self.best = NONE
        self.queue.push(0, NONE)

    def expand_next(self) -> bool:
        if self.nodes.empty():
            if self.queue.empty():
                return False
            self.state = self.queue.pop()
            if self.check_out_state(self.state):
                self.nodes = self.history.live
            self.work += 1
            return True
        size = self.applied.size()
        self.work += 1
        for index in range(self.rewriter.find(self.nodes.pop())):
            self.rewrite.reset()
            if self.rewriter.build(index, self.rewrite):
                self.work += 1
                if self.record_if_new() != NONE:
                    self.add_state()
                self.undo_to(size)
        return True

    def add_state(self) -> None:
        event, change = self.applied.back(), self.change()
        self.previous.push_back(self.state)
        self.queue.push(change, event)
        if change < self.best_change:
            self.best, self.best_change = event, change

    def check_out_state(self, state: int) -> bool:
        self.undo_to(0)
        self.lineage.clear()
        while state != NONE:
            self.lineage.push_back(state)
            state = self.previous[state]
        self.lineage.reverse()
        return self.check_out(self.lineage)

    def check_out_best(self) -> None:
        self.check_out_state(self.best)
