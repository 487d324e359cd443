"""A beam of randomised runs of the swap router, compared every few tasks."""

from __future__ import annotations

from collections.abc import Callable

import cython

from qiskit_portmatch.routing.swap._router import SwapRouter

if not cython.compiled:
    from qiskit_portmatch._native import Heap, Vec, check_signals
    from qiskit_portmatch._structs import Progress

CHILDREN = 3
NONE = -1


class SwapBeam:
    router: SwapRouter
    layer_price: float
    distance_price: float
    rebate: float
    kept: Vec[Progress]
    children: Vec[Progress]
    prospects: Vec[float]  # by child
    heap: Heap

    def __init__(
        self, router: SwapRouter, layer_price: float, distance_price: float, rebate: float
    ) -> None:
        """All are in gates: for a layer of time, a step still to go, and a task that has run."""
        self.router, self.layer_price = router, layer_price
        self.distance_price, self.rebate = distance_price, rebate

    def search(self, width: int, stride: int, noise: float, is_late: Callable[[], bool]) -> bool:
        """Leaves the router, which has begun, at the best end. Says whether every task has run."""
        if width < 1 or stride < 1 or self.router.now.places.empty():
            raise ValueError("a beam needs a width, a stride and a router that has begun")
        self.kept.assign(1, self.router.now)
        goal = 0
        while goal <= self.router.task_graph.count:
            check_signals()
            if is_late():
                return False
            goal += stride
            with cython.nogil:
                self.branch(goal, CHILDREN if noise > 0 else 1, noise)
                self.keep_best(width)
        self.router.now = self.kept[0]
        return self.router.now.count == self.router.task_graph.count

    def outcome(self) -> tuple[float, int, float, list[int]]:
        """The gates that routing added, the layers, the distance from home, and the ends."""
        self.router.look(NONE)
        ends = [self.router.now.places[wire] for wire in range(self.router.size)]
        return self.router.now.spent, self.router.now.horizon, self.router.distance_to_go(), ends

    def branch(self, goal: int, count: int, noise: float) -> None:
        self.children.resize(max(self.children.size(), self.kept.size() * count))
        self.prospects.clear()
        self.heap.clear()
        own = self.router.settings.noise
        for parent in range(self.kept.size()):
            for number in range(count):
                self.router.now = self.kept[parent]
                self.router.settings.noise = noise if number else own
                self.router.advance(goal)
                self.router.work += self.router.size + self.router.task_graph.count // 32
                prospect = self.prospect(goal)
                if not self.prospects.has_from(0, prospect):
                    self.children[self.prospects.size()] = self.router.now
                    self.heap.push(prospect, self.prospects.size())
                    self.prospects.push_back(prospect)
        self.router.settings.noise = own

    def keep_best(self, width: int) -> None:
        self.kept.resize(min(width, self.prospects.size()))
        for rank in range(self.kept.size()):
            self.kept[rank] = self.children[self.heap.pop()]

    def prospect(self, goal: int) -> float:
        if goal > self.router.task_graph.count:
            self.router.look(NONE)
            total = self.router.now.spent + self.layer_price * self.router.now.horizon
            return total + 3 * self.router.distance_to_go()
        self.router.look(self.router.task_graph.tasks[goal - 1].level)
        time = 0.0
        for wire in self.router.busy:
            time += self.router.now.clocks[self.router.now.places[wire]]
        time = (time / self.router.busy.size() + self.router.now.horizon) / 2
        total = self.router.now.spent + self.layer_price * time
        total += self.distance_price * self.router.distance_to_go()
        return total - self.rebate * self.router.now.count
