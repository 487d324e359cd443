"""Follows the rounds of an opening with a tensor network, as far as they are asked for."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from qiskit_portmatch._infidelity import combined
from qiskit_portmatch.compression._ansatz import Ansatz
from qiskit_portmatch.compression._opening import Opening
from qiskit_portmatch.search import Run
from qiskit_portmatch.tensors import NetworkState, Operation, infidelity_between

# What each gate may discard, of the budget. A rough state is quick to fit, and a fine one judges.
ROUGH, FINE = 1e-4, 3e-6
MOST_DISCARDED = 0.15  # of the budget, by the rough state
SITE_ENTRIES, ALL_ENTRIES = 2**13, 2**25  # the first at an effort of 1, the second of all rounds
WORK = 2e6  # at an effort of 1, in about microseconds


class Cut(NamedTuple):
    """The circuit up to the end of a round."""

    state: NetworkState
    turns: Any  # by site, what its one-qubit gates alone would have done
    gates: int  # on two qubits, as the device would run them
    layers: int


class Simulation:
    def __init__(
        self, opening: Opening, budget: float, has_rzz: bool, effort: float, run: Run
    ) -> None:
        self._opening, self._budget, self._has_rzz, self._run = opening, budget, has_rzz, run
        self._effort, size = max(effort, 1), opening.lattice.size
        self._cuts, self._rounds = list[Cut](), list[list[Operation]]()
        self._state, self._entries, self._is_lost = self._new_state(ROUGH), 0, False
        self._turns, self._levels = (
            np.tile(np.eye(2, dtype=complex), (size, 1, 1)),
            np.zeros(size, int),
        )
        self._fine: tuple[int, NetworkState] | None = None

    @property
    def work(self) -> float:
        return self._state.work

    def __getitem__(self, number: int) -> Cut:
        return self._cuts[number]

    def reach(self, number: int) -> int:
        """The last round up to this one that can be followed."""
        while len(self._cuts) <= min(number, len(self._opening.rounds) - 1) and not self._is_lost:
            self._take_a_round()
        return min(number, len(self._cuts) - 1)

    def infidelity_of(self, ansatz: Ansatz, number: int, is_late: Callable[[], bool]) -> float:
        """With nothing from the fit, and with all that truncation has discarded. 1 if unknown."""
        if self._fine is None or self._fine[0] != number:
            self._fine = number, self._new_state(FINE)
            operations = (one for own in self._rounds[: number + 1] for one in own)
            self._fine[1].follows(operations, is_late)
        state, own = self._fine[1], self._new_state(FINE)
        own.follows(ansatz.operations(), is_late)
        found = infidelity_between(state, own, is_late)
        return 1.0 if found is None else combined(found, state.discarded + own.discarded)

    def _new_state(self, cutoff: float) -> NetworkState:
        lattice = self._opening.lattice
        entries = min(SITE_ENTRIES * self._effort, ALL_ENTRIES / 4 / lattice.size)
        return NetworkState(lattice, cutoff * self._budget, entries)

    def _take_a_round(self) -> None:
        state, gates = self._state, self._opening.gates_of(self._opening.rounds[len(self._cuts)])

        def gives_up() -> bool:
            is_spent = state.work > WORK * self._effort or self._entries > ALL_ENTRIES
            return (
                is_spent or state.discarded > MOST_DISCARDED * self._budget or self._run.is_late()
            )

        self._rounds.append([(gate.matrix, gate.sites) for gate in gates])
        if not state.follows(self._rounds[-1], gives_up):
            self._is_lost = True
            return
        count = self._cuts[-1].gates if self._cuts else 0
        for gate in gates:
            sites, cost = list(gate.sites), gate.cost(self._has_rzz)
            self._turns[sites] = gate.locals @ self._turns[sites]
            count, self._levels[sites] = count + cost, self._levels[sites].max() + cost
        self._cuts.append(Cut(state.copy(), self._turns.copy(), count, int(self._levels.max())))
        self._entries += sum(site.size for site in state.sites)
        self._run.note()
