"""A row's cost: that of a spanning tree over its support, and what each edge could make of it.

A move changes the support at the two ends of its edge alone. The cost afterwards is estimated by
mending the tree there, so the true cost is never higher.
"""

from __future__ import annotations

import cython

from qiskit_portmatch.routing._sites import Sites

if not cython.compiled:
    from qiskit_portmatch._native import Vec
    from qiskit_portmatch._structs import EdgeEffect


class SpanningTree:
    sites: Sites
    cost: int
    nodes: Vec[int]  # by member of the tree: its site, each after its parent's
    parents: Vec[int]
    gaps: Vec[int]  # the link to its parent
    first_children: Vec[int]
    siblings: Vec[int]
    withouts: Vec[int]  # the cost without that member
    members: Vec[int]  # by site, or -1
    near: Vec[int]  # the sites next to one member in the tree

    def __init__(self, sites: Sites) -> None:
        self.sites = sites
        for _ in range(sites.size):
            self.members.push_back(-1)
        self.parents = self.members
        self.gaps = self.members
        self.first_children = self.members
        self.siblings = self.members
        self.withouts = self.members

    def span(self, support: Vec[int], effects: Vec[EdgeEffect]) -> int:
        """The cost. Each edge that touches the support gets an effect, with no pair yet."""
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
        count, self.cost = self.nodes.size(), 0
        for member in range(count):
            self.first_children[member] = self.parents[member] = -1
            self.gaps[member] = 2 * self.sites.size
        for member in range(1, count):
            start, nearest = self.nodes[member - 1] * self.sites.size, member
            for other in range(member, count):
                link = self.sites.links[start + self.nodes[other]]
                if link <= self.gaps[other]:
                    self.gaps[other], self.parents[other] = link, member - 1
                if self.gaps[other] < self.gaps[nearest]:
                    nearest = other
            site, gap, parent = self.nodes[nearest], self.gaps[nearest], self.parents[nearest]
            self.nodes[nearest] = self.nodes[member]
            self.gaps[nearest] = self.gaps[member]
            self.parents[nearest] = self.parents[member]
            self.nodes[member], self.gaps[member], self.parents[member] = site, gap, parent
            self.siblings[member] = self.first_children[parent]
            self.first_children[parent] = member
            self.cost += gap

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
        least = 0
        for hub in range(self.near.size()):
            total = 0
            for site in self.near:
                total += self.sites.links[self.near[hub] * self.sites.size + site]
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
                    change = self.sites.links[arc.site * self.sites.size + near]
                    change -= self.sites.links[site * self.sites.size + near]
                    there += change
                    both += min(change, 0)
            if site < arc.site:
                effects.push_back(EdgeEffect(arc.edge, 0, here, there, both))
            else:
                effects.push_back(EdgeEffect(arc.edge, 0, there, here, both))
