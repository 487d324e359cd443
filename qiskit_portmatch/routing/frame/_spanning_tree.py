"""A row's cost: that of a spanning tree over its support, and what each edge could make of it.

A move changes the support at the two ends of its edge alone. The cost afterwards is estimated by
mending the tree there, so the true cost is never higher.
"""

from __future__ import annotations

from typing import Any

import cython

from qiskit_portmatch.routing.frame._sites import Sites

if not cython.compiled:
    from qiskit_portmatch._native import Vec
    from qiskit_portmatch._structs import EdgeEffect

    MEMBERS = 2**15


class SpanningTree:
    sites: Sites
    cost: int
    nodes: Vec[int]  # by member of the tree: its site, each after its parent's
    parents: Vec[int]
    gaps: Vec[int]  # the link to its parent
    offers: Vec[int]  # while it grows: the shortest link to the tree, and the latest member there
    first_children: Vec[int]
    siblings: Vec[int]
    withouts: Vec[int]  # the cost without that member
    members: Vec[int]  # by site, or -1
    near: Vec[int]  # the sites next to one member in the tree

    def __init__(self, sites: Sites) -> None:
        if sites.size >= MEMBERS // 2:
            raise ValueError(f"{sites.size} sites are too many for a spanning tree")
        self.sites = sites
        for _ in range(sites.size):
            self.members.push_back(-1)
        self.parents = self.members
        self.gaps = self.members
        self.offers = self.members
        self.first_children = self.members
        self.siblings = self.members
        self.withouts = self.members

    def span(self, support: Vec[int], effects: Vec[EdgeEffect]) -> int:
        """The cost. Each edge at the support gets an effect, with no pair or gains yet."""
        self.nodes = support
        self.grow_tree()
        effects.clear()
        for member in range(self.nodes.size()):
            self.members[self.nodes[member]] = member
        for member in range(self.nodes.size()):
            self.look_around(member, effects)
        for site in self.nodes:
            self.members[site] = -1
        return self.cost

    def grow_tree(self) -> None:
        """Prim's method. A link and a member share one number, so that `min` needs no branch."""
        count, self.cost = self.nodes.size(), 0
        nodes, offers = cython.address(self.nodes[0]), cython.address(self.offers[0])
        for member in range(count):
            self.first_children[member] = -1
            offers[member] = 2 * self.sites.size * MEMBERS
        for member in range(1, count):
            links, best = self.links_from(nodes[member - 1]), MEMBERS * MEMBERS
            for other in range(member, count):
                offer = min(offers[other], links[nodes[other]] * MEMBERS + MEMBERS - member)
                offers[other] = offer
                best = min(best, (offer & -MEMBERS) + other)
            nearest = best & (MEMBERS - 1)
            offer, offers[nearest] = offers[nearest], offers[member]
            nodes[member], nodes[nearest] = nodes[nearest], nodes[member]
            parent = MEMBERS - 1 - (offer & (MEMBERS - 1))
            self.gaps[member], self.parents[member] = offer // MEMBERS, parent
            self.siblings[member] = self.first_children[parent]
            self.first_children[parent] = member
            self.cost += self.gaps[member]

    def links_from(self, site: int) -> Any:
        return cython.address(self.sites.links[site * self.sites.size])

    def gather_near(self, member: int) -> int:
        """Gives the cost of the member's own links."""
        self.near.clear()
        held, child = 0, self.first_children[member]
        if member:
            self.near.push_back(self.nodes[self.parents[member]])
            held = self.gaps[member]
        while child >= 0:
            self.near.push_back(self.nodes[child])
            held += self.gaps[child]
            child = self.siblings[child]
        return held

    def cost_without(self, held: int) -> int:
        """One of the near sites takes over the links to the others."""
        if self.near.size() < 3:
            bridge = self.links_from(self.near[0])[self.near.back()] if held else 0
            return self.cost - held + bridge
        least = 0
        for hub in range(self.near.size()):
            total = 0
            for site in self.near:
                total += self.links_from(self.near[hub])[site]
            if hub == 0 or total < least:
                least = total
        return self.cost - held + least

    def look_around(self, member: int, effects: Vec[EdgeEffect]) -> None:
        site, held = self.nodes[member], self.gather_near(member)
        self.withouts[member] = self.cost_without(held)
        for index in range(self.sites.first_arcs[site], self.sites.first_arcs[site + 1]):
            arc = self.sites.arcs[index]
            other = self.members[arc.site]
            if other > member:
                continue
            if other >= 0:
                here, there, both = self.withouts[other], self.withouts[member], self.cost
            else:
                here, there, both = self.cost, self.cost, self.cost + 1
                for near in self.near:
                    change = self.links_from(arc.site)[near] - self.links_from(site)[near]
                    there += change
                    both += min(change, 0)
            if site > arc.site:
                here, there = there, here
            effects.push_back(EdgeEffect(arc.edge, 0, here, there, both, 0, 0, 0))
