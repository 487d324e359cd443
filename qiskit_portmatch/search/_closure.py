"""Extraction for a walk, whose events never conflict: a closure of least weight, by maximum flow.

Each gain pays for the losses among its ancestors. What some gain can still reach once it has paid
all it can is worth keeping; everything else, the moves that led nowhere included, is undone.
"""

from __future__ import annotations

import cython

from qiskit_portmatch.search._history import History

if not cython.compiled:
    from qiskit_portmatch._native import Vec
    from qiskit_portmatch._structs import Arc, Visit


class Closure:
    weights: Vec[int]  # what is left of each event's weight
    arcs: Vec[Arc]
    first_edge: Vec[int]  # by event
    edges: Vec[int]  # the arcs at each event, whichever end it is
    marks: Vec[int]
    stamp: int
    reached: Vec[int]
    is_kept: Vec[bool]
    path: Vec[Visit]

    def solve(self) -> None:
        self.index_edges()
        self.marks.assign(self.weights.size(), 0)
        self.is_kept.assign(self.weights.size(), False)
        for gain in range(self.weights.size()):
            while self.weights[gain] < 0 and not self.is_kept[gain]:
                paid = self.spread(gain)
                self.weights[gain] += paid
                if paid == 0:
                    for event in self.reached:
                        self.is_kept[event] = True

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

    def spread(self, gain: int) -> int:
        """Pays losses in one depth-first pass, and says how much.

        Payments flow freely from child to parent, and back as far as they have flowed before.
        """
        self.stamp += 1
        self.reached.clear()
        self.enter(gain, -self.weights[gain])
        while True:
            visit = self.path.back()
            if visit.absorbed < visit.limit and visit.edge < self.first_edge[visit.event + 1]:
                self.path[self.path.size() - 1].edge += 1
                arc = self.arcs[self.edges[visit.edge]]
                other, limit = arc.parent, visit.limit - visit.absorbed
                if other == visit.event:
                    other, limit = arc.child, min(limit, arc.flow)
                if limit > 0 and self.marks[other] != self.stamp and not self.is_kept[other]:
                    self.enter(other, limit)
                continue
            self.path.pop()
            if self.path.empty():
                return visit.absorbed
            self.path[self.path.size() - 1].absorbed += visit.absorbed
            index = self.edges[self.path.back().edge - 1]
            sign = 1 if self.arcs[index].parent == visit.event else -1
            self.arcs[index].flow += sign * visit.absorbed

    def enter(self, event: int, limit: int) -> None:
        self.marks[event] = self.stamp
        self.reached.push_back(event)
        absorbed = max(0, min(limit, self.weights[event]))
        self.weights[event] -= absorbed
        self.path.push_back(Visit(event, self.first_edge[event], limit, absorbed))


def keep_best_closure(history: History) -> None:
    """Undoes the events of a walk that no net gain depends on, unless that closes a cycle."""
    closure = Closure()
    with cython.nogil:
        for event in range(history.events.size()):
            closure.weights.push_back(history.events[event].weight)
            parents = history.events[event].parents
            for index in range(parents.first, parents.end):
                closure.arcs.push_back(Arc(history.parents[index], event, 0))
        closure.solve()
        for event in range(history.events.size() - 1, -1, -1):
            if not closure.is_kept[event]:
                history.undo(event)
