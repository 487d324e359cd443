"""Runs the automaton from one node of a graph."""

from __future__ import annotations

import cython

from qiskit_portmatch.graph import AngleValue, gate_kinds
from qiskit_portmatch.graph._linked import LinkedGraph
from qiskit_portmatch.graph._rewrite import Versions
from qiskit_portmatch.graph._templates import Templates
from qiskit_portmatch.matching._automaton import Automaton

if not cython.compiled:
    from qiskit_portmatch._native import Vec, check_signals, scramble, unordered_set
    from qiskit_portmatch._structs import Angle, Binding, Hit
    from qiskit_portmatch.graph._angles import NOT_A_MULTIPLE, PI, TOLERANCE, multiple_of
    from qiskit_portmatch.graph._linked import FORWARD, NONE
    from qiskit_portmatch.graph._tape import IDENTITY, KIND_COUNT, OPAQUE, TURN_SIGNS
    from qiskit_portmatch.matching._automaton import bound_gate_answer, new_gate_answer

# Identities mark where a rewrite emptied a wire. A longer run of them waits for the next epoch.
MOST_PASSED = 32


class Traversal:
    """`search` finds *hits*, patterns whose gates fit; angles and convexity are checked on demand.

    A symmetric gate is tried in each order of its ports, so that patterns need no mirror images.
    """

    automaton: Automaton
    patterns: Templates
    graph: LinkedGraph
    versions: Versions | None
    first_symmetry: Vec[int]  # by kind
    symmetries: Vec[int]
    orders: Vec[int]
    bound: Vec[Binding]  # by slot
    passed: Vec[int]
    neighbours: Vec[int]
    saved: Vec[Binding]
    hits: Vec[Hit]
    nodes: Vec[int]  # of the hit last unpacked: by gate of the pattern, then the identities
    ports: Vec[int]  # by port of the pattern
    values: Vec[Angle]  # of the hit last solved: by variable
    phase: float  # of its gates over the pattern's, from full turns
    seen: unordered_set[int]

    def __init__(self, automaton: Automaton, graph: LinkedGraph, versions: Versions | None) -> None:
        self.automaton, self.patterns = automaton, automaton.patterns
        self.graph, self.versions = graph, versions
        for kind in range(KIND_COUNT):
            self.first_symmetry.push_back(self.symmetries.size())
            self.symmetries.push_back(NONE)
            for order in gate_kinds.SYMMETRIES.get(kind, [()])[1:]:
                self.symmetries.push_back(self.orders.size())
                for offset in order:
                    self.orders.push_back(offset)
        self.first_symmetry.push_back(self.symmetries.size())

    def search(self, root: int) -> int:
        """Finds the hits rooted at a node, and counts them."""
        self.hits.clear()
        self.saved.clear()
        if self.automaton.first_question[1] == 0:
            return 0
        if self.versions is None:
            self.bind(0, root, NONE)
        elif self.versions.pin(root):
            self.bind(0, root, NONE)
            self.versions.unpin()
        return self.hits.size()

    def visit(self, state: int) -> None:
        first, end = self.automaton.first_accept[state], self.automaton.first_accept[state + 1]
        if first < end:
            start = self.saved.size()
            for binding in self.bound:
                self.saved.push_back(binding)
            for node in self.passed:
                self.saved.push_back(Binding(node, NONE))
            for accept in range(first, end):
                self.hits.push_back(Hit(accept, start, self.saved.size()))
        first, end = self.automaton.first_question[state], self.automaton.first_question[state + 1]
        for question in range(first, end):
            binding = self.bound[self.automaton.slots[question]]
            self.look(question, self.port_of(binding, self.automaton.ports[question]))

    def look(self, question: int, port: int) -> None:
        direction = self.automaton.directions[question]
        if self.versions is None:
            self.arrive(question, self.graph.ports[port].link[direction])
            return
        first = self.neighbours.size()
        self.versions.list_neighbours(port, direction, self.neighbours)
        for index in range(first, self.neighbours.size()):
            if self.versions.pin(self.graph.ports[self.neighbours[index]].node):
                self.arrive(question, self.neighbours[index])
                self.versions.unpin()
        self.neighbours.resize(first)

    def arrive(self, question: int, port: int) -> None:
        node = self.graph.ports[port].node
        gate = self.graph.gates[node]
        if gate.kind == IDENTITY:
            if self.passed.size() < MOST_PASSED:
                self.passed.push_back(node)
                self.look(question, port)
                self.passed.pop()
            return
        for slot in range(self.bound.size()):
            if self.bound[slot].node == node:
                offset = self.offset_of(self.bound[slot].order, port - gate.port)
                child = self.automaton.child(question, bound_gate_answer(slot, gate.kind, offset))
                if child != NONE:
                    self.visit(child)
                return
        if gate.kind != OPAQUE:
            self.bind(question, node, port - gate.port)

    def bind(self, question: int, node: int, offset: int) -> None:
        """Gives the next slot to a node that was entered at `offset`, or is the root."""
        kind = self.graph.gates[node].kind
        for symmetry in range(self.first_symmetry[kind], self.first_symmetry[kind + 1]):
            order = self.symmetries[symmetry]
            entered = 0 if offset == NONE else self.offset_of(order, offset)
            child = self.automaton.child(question, new_gate_answer(kind, entered))
            if child != NONE:
                self.bound.push_back(Binding(node, order))
                self.visit(child)
                self.bound.pop()

    def port_of(self, binding: Binding, offset: int) -> int:
        """The port in the graph for a port of the pattern's gate."""
        own = offset if binding.order == NONE else self.orders[binding.order + offset]
        return self.graph.gates[binding.node].port + own

    def offset_of(self, order: int, offset: int) -> int:
        """The port of the pattern's gate for a port of the graph's."""
        if order == NONE:
            return offset
        index = 0
        while self.orders[order + index] != offset:
            index += 1
        return index

    def pattern_of(self, hit: int) -> int:
        return self.automaton.accepted[self.hits[hit].accept]

    def binding_of(self, hit: int, gate: int) -> Binding:
        first = self.automaton.first_gate_slot[self.hits[hit].accept]
        return self.saved[self.hits[hit].first + self.automaton.gate_slots[first + gate]]

    def solve_angles(self, hit: int) -> bool:
        """Binds the pattern's variables, and says whether its other angles then agree."""
        self.values.clear()
        self.phase = 0.0
        pattern = self.pattern_of(hit)
        first = self.patterns.starts[pattern]
        for index in range(first, self.patterns.starts[pattern + 1]):
            gate = self.patterns.gates[index]
            for offset in range(gate.angle_count):
                node = self.binding_of(hit, index - first).node
                actual = self.graph.angles[self.graph.gates[node].angle + offset]
                expected = self.patterns.angles[gate.angle + offset]
                if self.patterns.forms.symbol_bound(expected) > self.values.size():
                    self.values.push_back(actual)
                elif not self.fits(gate.kind, expected, actual):
                    return False
        return True

    def fits(self, kind: int, expected: Angle, actual: Angle) -> bool:
        if expected.form == 0 and actual.form != 0:
            return False
        value = self.graph.forms.substitute(self.patterns.forms, expected, self.values)
        turns = multiple_of(self.graph.forms.add(actual, value, -1.0), 2 * PI, TOLERANCE)
        if turns == NOT_A_MULTIPLE:
            return False
        if TURN_SIGNS[kind] < 0 and turns % 2 != 0:
            self.phase += PI
        return turns == 0 or TURN_SIGNS[kind] != 0

    def unpack(self, hit: int) -> None:
        self.nodes.clear()
        self.ports.clear()
        pattern = self.pattern_of(hit)
        for gate in range(self.patterns.starts[pattern + 1] - self.patterns.starts[pattern]):
            binding = self.binding_of(hit, gate)
            self.nodes.push_back(binding.node)
            for offset in range(self.graph.gates[binding.node].width):
                self.ports.push_back(self.port_of(binding, offset))
        for index in range(self.hits[hit].first + self.nodes.size(), self.hits[hit].end):
            self.nodes.push_back(self.saved[index].node)

    def is_convex(self, hit: int) -> bool:
        """Whether no path leaves the unpacked hit and comes back, even by a single edge."""
        edge_count = 0
        for port in self.ports:
            for node in self.nodes:
                if self.graph.neighbour(port, FORWARD) == node:
                    edge_count += 1
        own_edge_count = self.ports.size() - self.patterns.widths[self.pattern_of(hit)]
        return edge_count == own_edge_count and self.graph.is_convex(self.nodes)

    def repeats(self, hit: int) -> bool:
        """Whether the unpacked hit is an earlier one, with a symmetric gate turned round."""
        digest = scramble(self.pattern_of(hit))
        for node in self.nodes:
            digest = scramble(digest + node + 1)
        if self.seen.count(digest):
            return True
        self.seen.insert(digest)
        return False

    def find_all(self, convex: bool) -> list[tuple[int, list[int], list[AngleValue]]]:
        """The pattern, the nodes and the variables' values of every match."""
        matches = []
        for root in range(self.graph.input_size):
            check_signals()
            self.seen.clear()
            for hit in range(self.search(root)):
                if self.solve_angles(hit):
                    self.unpack(hit)
                    if (not convex or self.is_convex(hit)) and not self.repeats(hit):
                        nodes = [self.nodes[index] for index in range(self.nodes.size())]
                        values = [self.graph.forms.fetch(value) for value in self.values]
                        matches.append((self.pattern_of(hit), nodes, values))
        return matches
