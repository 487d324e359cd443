"""Extraction for a walk, whose events never conflict: a closure of least weight, by maximum flow.

Each gain pays for the losses among its ancestors. What some gain can still reach once it has paid
all it can is worth keeping; everything else, the moves that led nowhere included, is undone.
"""

from __future__ import annotations

import cython

from qiskit_portmatch.search._history import History

if not cython.compiled:
    from qiskit_portmatch._native import Vec, whole
    from qiskit_portmatch._structs import Arc, Visit

# About half a second, so that Ctrl-C is answered.
MOST_VISITS = 5_000_000
VISITS_A_SECOND = 8e6
LEAST_VISITS = 50_000
DRIFTS_PER_STEP = 2**24  # more than a walk has events


class Closure:
    weights: Vec[int]  # what is left of each event's weight
    arcs: Vec[Arc]
    first_edge: Vec[int]  # by event
    edges: Vec[int]  # the arcs at each event, whichever end it is
    marks: Vec[int]
    stamp: int
    is_kept: Vec[bool]
    tree: Vec[Visit]

    def solve(self, visits_left: int) -> None:
        """Keeps every event if the flow takes too long, which only a very long walk's does."""
        self.index_edges()
        self.marks.assign(self.weights.size(), 0)
        self.is_kept.assign(self.weights.size(), False)
        for gain in range(self.weights.size()):
            while self.weights[gain] < 0 and not self.is_kept[gain]:
                paid = self.pay_losses(gain)
                visits_left -= self.tree.size()
                if visits_left < 0:
                    self.is_kept.assign(self.weights.size(), True)
                self.weights[gain] += paid
                if paid == 0:
                    for visit in self.tree:
                        self.is_kept[visit.event] = True

    def index_edges(self) -> None:
        self.first_edge.assign(self.weights.size() + 1, 0)
        for arc in self.arcs:
            self.first_edge[arc.parent] += 1
            self.first_edge[arc.child] += 1
        for event in range(self.weights.size()):
            self.first_edge[event + 1] += self.first_edge[event]
        self.edges.resize(2 * self.arcs.size())
        for index in range(self.arcs.size()):
            self.first_edge[self.arcs[index].parent] -= 1
            self.edges[self.first_edge[self.arcs[index].parent]] = index
            self.first_edge[self.arcs[index].child] -= 1
            self.edges[self.first_edge[self.arcs[index].child]] = index

    def pay_losses(self, gain: int) -> int:
        """Pays along a tree of shortest paths, and says how much.

        Longer paths could crawl: weights differ by many orders, and so do bottlenecks.
        """
        self.reach_losses(gain)
        for index in range(self.tree.size() - 1, 0, -1):
            visit = self.tree[index]
            if self.arcs[visit.arc].child == visit.event:
                self.tree[index].room = min(visit.room, self.arcs[visit.arc].flow)
            self.tree[visit.source].room += self.tree[index].room
        paid = self.tree[0].room = min(self.tree[0].room, -self.weights[gain])
        for index in range(1, self.tree.size()):
            visit = self.tree[index]
            amount = min(visit.room, self.tree[visit.source].room)
            absorbed = max(0, min(amount, self.weights[visit.event]))
            self.tree[visit.source].room -= amount
            self.tree[index].room = amount - absorbed
            self.weights[visit.event] -= absorbed
            self.arcs[visit.arc].flow += (
                amount if self.arcs[visit.arc].parent == visit.event else -amount
            )
        return paid

    def reach_losses(self, gain: int) -> None:
        """Payments flow freely from child to parent, and back as far as they have flowed before."""
        self.stamp += 1
        self.marks[gain] = self.stamp
        self.tree.assign(1, Visit(gain, 0, 0, 0))
        index, unspent = 0, -self.weights[gain]
        while index < self.tree.size() and unspent > 0:
            event = self.tree[index].event
            for edge in range(self.first_edge[event], self.first_edge[event + 1]):
                arc = self.arcs[self.edges[edge]]
                other = arc.child if arc.parent == event else arc.parent
                if self.marks[other] == self.stamp or self.is_kept[other]:
                    continue
                if other == arc.parent or arc.flow > 0:
                    self.marks[other] = self.stamp
                    self.tree.push_back(
                        Visit(other, index, self.edges[edge], max(0, self.weights[other]))
                    )
                    unspent -= self.tree.back().room
            index += 1


def keep_best_closure(history: History, seconds: float, drifts: bool = False) -> None:
    """Undoes the events of a walk that no net gain depends on, unless that closes a cycle.

    With `drifts` it undoes only what loses on the main cost, and keeps the moves that led nowhere.
    """
    closure = Closure()
    visits = int(min(MOST_VISITS, max(LEAST_VISITS, seconds * VISITS_A_SECOND)))
    step = max(history.prices.step, 1)
    with cython.nogil:
        for event in range(history.events.size()):
            weight = history.events[event].weight
            if drifts:
                weight = DRIFTS_PER_STEP * whole(history.events[event].change / step) - 1
            closure.weights.push_back(weight)
            parents = history.events[event].parents
            for index in range(parents.first, parents.end):
                closure.arcs.push_back(Arc(history.parents[index], event, 0))
        closure.solve(visits)
        for event in range(history.events.size() - 1, -1, -1):
            if not closure.is_kept[event]:
                history.undo(event)
