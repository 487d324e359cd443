"""The overlap of two networks on one lattice, by belief propagation.

That is exact on a tree. Elsewhere each short cycle is then contracted exactly, among the messages
that reach it: the first order of the loop series (Chertkov and Chernyak, 2006).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from math import exp, log
from typing import Any

import numpy as np

from qiskit_portmatch.places import Pair
from qiskit_portmatch.tensors._state import NetworkState

MOST_SWEEPS, SETTLED = 40, 1e-4  # the second is of any entry of a message
TINY = 1e-150  # so that orthogonal states give a large distance, and not an undefined one
CYCLE_MARGIN = 0.5  # of the cycles' corrections, for the longer loops that are left out


def infidelity_between(
    first: NetworkState, second: NetworkState, is_late: Callable[[], bool] = lambda: False
) -> float | None:
    """Leaning to too much where there are cycles. None if the messages do not settle in time."""
    overlap, lattice = _Overlap(first, second), first.lattice
    for _ in range(MOST_SWEEPS):
        if is_late():
            break
        if overlap.sweep() < SETTLED or lattice.is_a_forest:
            corrections = np.array([*map(overlap.correction, lattice.cycles)])
            margin = CYCLE_MARGIN * np.abs(corrections).sum() * (len(corrections) > 1)
            return 1 - exp(-max(overlap.distance() + corrections.sum() + margin, 0))
    return None


class _Overlap:
    """A message has the bond of the first state, and then that of the second."""

    def __init__(self, first: NetworkState, second: NetworkState) -> None:
        self._lattice, self._kets = first.lattice, second.sites
        self._bras = [site.conj() for site in first.sites]
        self._messages: dict[Pair, Any] = {  # by sender and receiver
            (site, other): np.eye(self._bras[site].shape[leg], self._kets[site].shape[leg]) + 0.3
            for site, near in enumerate(self._lattice.near)
            for leg, other in enumerate(near, 1)
        }

    def sweep(self) -> float:
        """There and back. Returns how far a message has moved."""
        lattice, change = self._lattice, 0.0
        edges = [(site, other) for site in lattice.order for other in lattice.near[site]]
        onward = [
            (site, other) for site, other in edges if lattice.rank[other] > lattice.rank[site]
        ]
        for site, other in onward + [(other, site) for site, other in reversed(onward)]:
            former, message = self._messages[site, other], self._opened(site, other)
            along = np.vdot(former, message) + TINY
            message *= abs(along) / along / (np.linalg.norm(message) + TINY)
            self._messages[site, other], change = message, max(change, abs(message - former).max())
        return change

    def distance(self) -> float:
        """Minus the logarithm of the fidelity, as if there were no cycles."""
        on_sites = sum(log(abs(self._opened(site)) + TINY) for site in self._lattice.order)
        return 2 * (sum(log(abs(self._on_edge(*edge))) for edge in self._lattice.edges) - on_sites)

    def correction(self, cycle: Sequence[int]) -> float:
        """What it adds to the distance: its trace, against that along the messages alone."""
        transfers, share = [], 1.0
        for before, site, after in zip(
            [cycle[-1], *cycle], cycle, [*cycle[1:], cycle[0]], strict=False
        ):
            both = self._opened(site, before, after).transpose(0, 2, 1, 3)
            arriving, leaving = self._messages[before, site], self._messages[after, site]
            transfers.append(transfer := both.reshape(arriving.size, -1))
            share *= self._on_edge(site, after) / (
                arriving.ravel() @ transfer @ leaving.ravel() + TINY
            )
        start = min(range(len(cycle)), key=lambda at: len(transfers[at]))
        trace = np.trace(reduce(np.matmul, transfers[start:] + transfers[:start]))
        return -2 * log(abs(share * trace) + TINY)

    def _on_edge(self, first: int, second: int) -> Any:
        return (self._messages[first, second] * self._messages[second, first]).sum() + TINY

    def _opened(self, site: int, *towards: int) -> Any:
        """The site with all other messages: the first state's open bonds, and then the second's."""
        near, bra = self._lattice.near[site], self._bras[site]
        for leg, other in enumerate(near, 1):
            if other not in towards:
                bra = np.moveaxis(np.tensordot(bra, self._messages[other, site], (leg, 0)), -1, leg)
        legs, first = [1 + near.index(other) for other in towards], range(len(towards))
        bra, ket = (np.moveaxis(one, legs, first) for one in (bra, self._kets[site]))
        closed = list(range(len(towards), bra.ndim))
        return np.tensordot(bra, ket, (closed, closed))
