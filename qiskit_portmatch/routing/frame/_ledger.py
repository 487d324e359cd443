"""The router's steps so far, and what they cost.

A block of gates on one edge never costs more than three, because it is resynthesised later.
"""

from __future__ import annotations

import cython

from qiskit_portmatch.routing.frame._sites import Sites

if not cython.compiled:
    from qiskit_portmatch._native import Vec
    from qiskit_portmatch._structs import RouterStep

    FULL_BLOCK = 3


class Steps:
    sites: Sites
    taken: Vec[RouterStep]  # a controlled gate has no row, and a rotation on one site no second
    last_edges: Vec[int]  # by site
    levels: Vec[int]
    block_sizes: Vec[int]  # by edge
    spent: float
    depth: int

    def __init__(self, sites: Sites) -> None:
        self.sites = sites
        self.last_edges.assign(sites.size, -1)
        self.levels.assign(sites.size, 0)
        self.block_sizes.assign(self.sites.edges.size(), 0)

    def copy_from(self, other: Steps) -> None:
        self.taken = other.taken
        self.last_edges = other.last_edges
        self.levels = other.levels
        self.block_sizes = other.block_sizes
        self.spent, self.depth = other.spent, other.depth

    def room(self, edge: int) -> int:
        """The most that gates on this edge can cost now."""
        ends = self.sites.edges[edge]
        is_open = self.last_edges[ends.first] == edge and self.last_edges[ends.second] == edge
        return FULL_BLOCK - self.block_sizes[edge] if is_open else FULL_BLOCK

    def level(self, edge: int) -> int:
        ends = self.sites.edges[edge]
        return max(self.levels[ends.first], self.levels[ends.second])

    def charge(self, edge: int, gates: int) -> None:
        ends, room = self.sites.edges[edge], self.room(edge)
        price = min(gates, room)
        level = self.level(edge) + price
        self.block_sizes[edge] = FULL_BLOCK - room + price
        self.last_edges[ends.first] = self.last_edges[ends.second] = edge
        self.levels[ends.first] = self.levels[ends.second] = level
        self.depth = max(self.depth, level)
        self.spent += price * ends.edge_price
