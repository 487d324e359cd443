"""The frame router: synthesises rotations and routes them in one greedy search.

Each move conjugates every row. A rotation is placed once it is ready and on one site. Then the
Clifford's rows are brought down to one site each, which leaves one-qubit gates and a permutation.
Greedy moves lower a sum of whole numbers, and forced ones a row's cost, so a run always ends.
"""

from __future__ import annotations

from collections.abc import Iterable

import cython
import numpy as np

from qiskit_portmatch.pauli._rotations import Rotations
from qiskit_portmatch.routing.frame._ledger import Steps
from qiskit_portmatch.routing.frame._lookahead import Lookahead
from qiskit_portmatch.routing.frame._moves import MOVES
from qiskit_portmatch.routing.frame._scores import Scores
from qiskit_portmatch.routing.frame._settings import Settings
from qiskit_portmatch.routing.frame._sites import Sites

if not cython.compiled:
    from qiskit_portmatch._native import Random, Vec, load
    from qiskit_portmatch._structs import RouterStep
    from qiskit_portmatch.pauli._cliffords import X, Y, Z
    from qiskit_portmatch.routing.frame._lookahead import FULL_WEIGHT
    from qiskit_portmatch.routing.frame._scores import ENDS, MOVE_COUNT

    SWAP, CLIFFORD_CURVE, CLOSING_CURVE = 18, 1, 2
    LENGTHS = AXES = Vec[int]()

FREE_PRICE = 0.25  # what a move within a full block is taken to cost
load(LENGTHS, np.array([len(gates) for gates in MOVES]))
load(AXES, np.array([(gates * 3)[:3] for gates in MOVES]).ravel())


class Router:
    rotations: Rotations
    sites: Sites
    settings: Settings
    scores: Scores
    lookahead: Lookahead
    steps: Steps
    random: Random
    noise: float
    depth_aversion: float
    patience: int
    uses_rzz: bool
    merits: Vec[float]  # by edge: the gain per gate of its best move
    best_moves: Vec[int]
    waited: int  # moves since a rotation was placed
    target: int  # the rotation that is being forced, or -1
    is_closing: bool
    freed: int  # the wire whose rows are being forced, or -1
    is_locked: Vec[bool]  # by site: whether it holds a freed wire, which only swaps may touch
    is_done: bool

    def __init__(self, rotations: Rotations, sites: Sites, settings: Settings, seed: int) -> None:
        if rotations.qubit_count != sites.size:
            raise ValueError("the rotations are not on these sites")
        self.rotations, self.sites, self.settings = rotations, sites, settings
        self.check_reach()
        self.scores = Scores(sites, self.rotations.rows, settings.curves(4 * sites.size))
        self.lookahead, self.steps = Lookahead(rotations, self.scores, settings), Steps(sites)
        self.depth_aversion, self.patience = settings.depth_aversion, settings.patience
        self.uses_rzz, self.target, self.freed = settings.uses_rzz, -1, -1
        self.merits.assign(self.sites.edges.size(), 0.0)
        self.best_moves.assign(self.sites.edges.size(), 0)
        self.is_locked.assign(sites.size, False)
        self.shake(seed, settings.noise)
        if weight := round(FULL_WEIGHT * settings.clifford_weight):
            self.weigh_clifford(CLIFFORD_CURVE, weight)
        with cython.nogil:
            self.place_ready()
            self.lookahead.fill()

    @property
    def placed(self) -> int:
        return self.lookahead.placed

    @property
    def work(self) -> int:
        """A measure of the time taken that does not depend on the machine."""
        return self.scores.work

    def shake(self, seed: int, noise: float) -> None:
        """From now on each move's merit is raised by a random share, up to `noise`."""
        self.random.seed(seed)
        self.noise = noise

    def copy_from(self, other: Router) -> None:
        is_alike = other.rotations is self.rotations and other.sites is self.sites
        if not is_alike or other.settings != self.settings:
            raise ValueError("a router takes the state only of another on the same task")
        with cython.nogil:
            self.scores.copy_from(other.scores)
            self.lookahead.copy_from(other.lookahead)
            self.steps.copy_from(other.steps)
        self.waited, self.target, self.freed = other.waited, other.target, other.freed
        self.is_closing, self.is_done = other.is_closing, other.is_done
        self.is_locked = other.is_locked

    def advance(self, rotations: int, most_spent: float, work: int) -> None:
        """Runs until it is done, has placed so many in all, or has spent or worked too much."""
        last = self.scores.work + work
        with cython.nogil:
            while not self.is_done and self.lookahead.placed < rotations:
                if self.steps.spent > most_spent or self.scores.work > last:
                    break
                self.step()

    def follow(self, gates: Iterable[tuple[int, int]]) -> None:
        """Takes these CX gates, placing what it can, until no rotation is left."""
        for control, target in gates:
            if self.lookahead.placed == self.rotations.count:
                break
            edge = self.edge_between(control, target) if 0 <= control < self.sites.size else -1
            if edge < 0:
                raise ValueError(f"no edge joins the sites {control} and {target}")
            self.add_gate(control, Z, target, X)
            self.settle(edge, 1)

    def costs_to_come(self) -> tuple[float, float]:
        """The weighted cost of the rotations in view, and the cost of the Clifford's rows."""
        ahead = closing = 0.0
        for turn in self.lookahead.seen:
            row = self.lookahead.order[turn]
            ahead += self.scores.weights[row] * self.scores.costs[row]
        for row in range(self.rotations.count, self.rotations.count + 3 * self.sites.size):
            closing += self.scores.costs[row]
        return ahead / FULL_WEIGHT, closing

    def check_reach(self) -> None:
        for index in range(self.rotations.tape.gates.size()):
            if self.rotations.tape.gates[index].width == 2:
                first, second = self.rotations.qubit_of(index, 0), self.rotations.qubit_of(index, 1)
                if self.sites.links[first * self.sites.size + second] < 0:
                    raise ValueError(f"no path joins the sites {first} and {second}")

    def weigh_clifford(self, curve: int, weight: int) -> None:
        """The Y rows add little but time until closing, where they tell which sites are dear."""
        for wire in range(self.sites.size):
            for axis in range(X, (Y if self.is_closing else Z) + 1):
                row = self.rotations.clifford_row(wire, axis)
                self.scores.leave(row)
                self.scores.enter(row, curve)
                self.scores.reweigh(row, weight)

    def step(self) -> None:
        if self.lookahead.placed == self.rotations.count:
            self.close()
            return
        if self.target < 0 and (self.waited >= self.patience or not self.move_greedily()):
            self.target = self.lookahead.cheapest_ready()
        if self.target >= 0:
            self.force(self.target, -1)

    def close(self) -> None:
        """Greedy as long as that gains. Then one wire is freed: first its X, and then its Z."""
        if not self.is_closing:
            self.is_closing = True
            self.weigh_clifford(CLOSING_CURVE, FULL_WEIGHT)
        if self.freed < 0:
            if not self.move_greedily():
                self.freed = self.cheapest_wire()
                self.is_done = self.freed < 0
            return
        x_row = self.rotations.clifford_row(self.freed, X)
        z_row = self.rotations.clifford_row(self.freed, Z)
        if self.scores.costs[x_row]:
            self.force(x_row, -1)
        elif self.scores.costs[z_row]:
            self.force(z_row, x_row)
        else:
            self.is_locked[self.scores.supports[x_row][0]] = True
            self.scores.is_stale.assign(self.sites.edges.size(), True)
            self.freed = -1

    def cheapest_wire(self) -> int:
        best, least = -1, 0
        for wire in range(self.sites.size):
            cost = 0
            for axis in range(X, Y + 1):
                cost += self.scores.costs[self.rotations.clifford_row(wire, axis)]
            if cost and (best < 0 or cost < least):
                best, least = wire, cost
        return best

    def move_greedily(self) -> bool:
        best, most = -1, 0.0
        for edge in range(self.sites.edges.size()):
            if self.scores.is_stale[edge]:
                self.rate(edge)
            merit = self.merits[edge]
            if merit > most and self.depth_aversion:
                slack = self.steps.depth - self.steps.level(edge)
                merit /= 1 + self.depth_aversion / (1 + 0.25 * slack)
            if merit > most:
                best, most = edge, merit
        self.scores.work += self.sites.edges.size() // 4
        if best >= 0:
            self.make(best, self.best_moves[best])
        return best >= 0

    def rate(self, edge: int) -> None:
        self.scores.is_stale[edge] = False
        self.scores.sum_gains(edge)
        self.merits[edge] = 0.0
        room = self.steps.room(edge)
        for move in range(self.first_move(edge), MOVE_COUNT):
            if self.scores.gains[move] > 0:
                merit = self.merit(edge, move, room)
                if merit > self.merits[edge]:
                    self.merits[edge], self.best_moves[edge] = merit, move

    def merit(self, edge: int, move: int, room: int) -> float:
        price = min(LENGTHS[move], room) if room else FREE_PRICE
        gain = self.scores.gains[move] * (1 + self.noise * self.random.fraction())
        edge_price = self.sites.edges[edge].edge_price
        return (gain / edge_price if gain > 0 else gain * edge_price) / price

    def first_move(self, edge: int) -> int:
        ends = self.sites.edges[edge]
        return SWAP if self.is_locked[ends.first] or self.is_locked[ends.second] else 0

    def force(self, row: int, kept: int) -> None:
        """Makes the best move that wastes no gate on the row, and leaves `kept` on one site."""
        best, best_move, most = -1, 0, 0.0
        for effect in self.scores.effects[row]:
            edge, room = effect.edge, self.steps.room(effect.edge)
            kept_pair = self.scores.pair_at(kept, edge) if kept >= 0 else 0
            self.scores.sum_gains(edge)
            for move in range(self.first_move(edge), MOVE_COUNT):
                progress = self.scores.costs[row] - self.scores.cost_after(effect, move)
                is_wasteful = move > self.first_move(edge) and progress < min(LENGTHS[move], room)
                if progress <= 0 or is_wasteful or ENDS[MOVE_COUNT * kept_pair + move] == 2:
                    continue
                merit = self.merit(edge, move, room)
                if best < 0 or merit > most:
                    best, best_move, most = edge, move, merit
        self.make(best, best_move)

    def make(self, edge: int, move: int) -> None:
        ends = self.sites.edges[edge]
        for place in range(6 * move, 6 * move + 2 * LENGTHS[move], 2):
            self.add_gate(ends.first, AXES[place], ends.second, AXES[place + 1])
        was_locked = self.is_locked[ends.first]
        self.is_locked[ends.first] = self.is_locked[ends.second]
        self.is_locked[ends.second] = was_locked
        self.settle(edge, LENGTHS[move])

    def add_gate(self, first: int, axis: int, second: int, other_axis: int) -> None:
        self.scores.rows.apply_controlled(first, axis, second, other_axis)
        self.steps.taken.push_back(RouterStep(-1, first, axis, second, other_axis))

    def settle(self, edge: int, gates: int) -> None:
        self.charge(edge, gates)
        self.scores.follow(self.sites.edges[edge].first, self.sites.edges[edge].second)
        self.waited += 1
        for row in self.scores.touched:
            if row < self.rotations.count and self.lookahead.blockers[row] == 0:
                self.lookahead.ready.push_back(row)
        self.place_ready()
        if self.waited == 0:
            self.lookahead.fill()

    def charge(self, edge: int, gates: int) -> None:
        self.steps.charge(edge, gates)
        for end in range(2):
            site = self.sites.edges[edge].second if end else self.sites.edges[edge].first
            for arc in range(self.sites.first_arcs[site], self.sites.first_arcs[site + 1]):
                self.scores.is_stale[self.sites.arcs[arc].edge] = True

    def place_ready(self) -> None:
        while not self.lookahead.ready.empty():
            self.try_placing(self.lookahead.ready.pop())

    def try_placing(self, row: int) -> None:
        if self.scores.costs[row] > self.uses_rzz:
            return
        first = self.scores.supports[row][0]
        axis = self.scores.rows.axis(row, first) + self.scores.rows.sign(row)
        step = RouterStep(row, first, axis, -1, 0)
        if self.scores.costs[row]:
            step.second = self.scores.supports[row][1]
            step.second_axis = self.scores.rows.axis(row, step.second)
            edge = self.edge_between(first, step.second)
            if not self.sites.edges[edge].has_rzz:
                return
            self.charge(edge, 1)
        self.steps.taken.push_back(step)
        self.lookahead.place(row)
        self.waited, self.target = 0, -1

    def edge_between(self, first: int, second: int) -> int:
        for arc in range(self.sites.first_arcs[first], self.sites.first_arcs[first + 1]):
            if self.sites.arcs[arc].site == second:
                return self.sites.arcs[arc].edge
        return -1
