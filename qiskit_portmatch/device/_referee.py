"""The one place that says which of two circuits is better."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch.device._device import Device, Place
from qiskit_portmatch.device._legality import is_legal, protected_operations
from qiskit_portmatch.device._metrics import Census
from qiskit_portmatch.graph import Tape, Vocabulary, gate_kinds
from qiskit_portmatch.routing import Freedoms, Placement
from qiskit_portmatch.search import Cost

NEAR_TIE = 1.03
_ORDERS = {
    "two_qubit": ("two_qubit_gates", "two_qubit_depth", "gates"),
    "gates": ("gates", "two_qubit_gates", "depth"),
    "t": ("t_gates", "two_qubit_gates", "gates"),
    "depth": ("depth", "two_qubit_gates", "gates"),
    "error": ("loss", "two_qubit_gates", "gates"),
}
_ADVANTAGES = {
    "two_qubit_gates": "fewer two-qubit gates",
    "two_qubit_depth": "less two-qubit depth",
    "gates": "fewer gates",
    "depth": "less depth",
    "t_gates": "fewer T gates",
    "loss": "less estimated error",
}


class Compilation:
    """A finished circuit on physical qubits, and where each qubit starts and ends."""

    def __init__(
        self, name: str, dag: DAGCircuit, device: Device, placement: Placement | None = None
    ) -> None:
        self.name, self.dag, self._device = name, dag, device
        self.placement = placement or Placement.unmoved(dag.num_qubits())
        self.census = Census(dag_to_circuit(dag, copy_operations=False), device)

    @cached_property
    def is_legal(self) -> bool:
        return is_legal(self.dag, self._device)

    @cached_property
    def dead(self) -> Counter[tuple[str, Place]]:
        """The operations that are sure to fail, by name and physical qubits."""
        dead, dag = self._device.dead, self.dag
        names = {name for name, _ in dead}.intersection(self.census.counts)
        if names and dag.control_flow_op_nodes():
            found = self.census.operations
        else:  # without a look at the many gates of other names
            place = {qubit: index for index, qubit in enumerate(dag.qubits)}
            own = Counter([(node.name, node.qargs) for node in dag.named_nodes(*names)])
            found = Counter(
                {(name, tuple(map(place.__getitem__, on))): n for (name, on), n in own.items()}
            )
        return Counter({key: n for key, n in found.items() if key in dead or (key[0], ()) in dead})

    @cached_property
    def protected(self) -> Counter[tuple[str, str | None]]:
        return protected_operations(self.census.circuit)

    def busy_qubits(self) -> set[int]:
        idle = set(self.dag.idle_wires(ignore=["barrier"]))
        return {index for index, qubit in enumerate(self.dag.qubits) if qubit not in idle}


class Verdict(NamedTuple):
    winner: Compilation
    reason: str
    refusals: Mapping[Compilation, str]


class Referee:
    def __init__(self, device: Device, cost: Cost, freedoms: Freedoms | None = None) -> None:
        """Args: freedoms: None where nothing moves a qubit."""
        self._device, self._cost, self._freedoms = device, cost, freedoms

    def judge(self, holder: Compilation, challengers: Sequence[Compilation]) -> Verdict:
        """The holder, such as plain Qiskit's result, wins a tie and needs no admission."""
        winner, refusals = holder, {}
        for challenger in sorted(challengers, key=lambda one: next(self._figures(one.census))[1]):
            if not self.advantage(challenger, winner):
                continue
            if objection := self.objection(challenger, holder):
                refusals[challenger] = objection
            else:
                winner = challenger
        reason = None if winner is holder else self.advantage(winner, holder)
        return Verdict(winner, reason or "no other was better", refusals)

    def judge_finals(self, holder: Compilation, challengers: Sequence[Compilation]) -> Verdict:
        """As `judge`, but idle qubits decay, so a few gates are not bought with depth."""
        best = verdict = self.judge(holder, challengers)
        if self._cost != "two_qubit":
            return verdict
        most = NEAR_TIE * best.winner.census.two_qubit_gates
        for rival in holder, *challengers:
            if rival is verdict.winner or rival.census.two_qubit_gates > most:
                continue
            is_sound = rival.is_legal and bool(rival.dead) <= bool(best.winner.dead)
            is_sound &= rival is holder or not (
                self.advantage(holder, rival) or self.objection(rival, holder)
            )
            if is_sound and rival.census.two_qubit_depth < verdict.winner.census.two_qubit_depth:
                verdict = Verdict(
                    rival, "less two-qubit depth, for nearly the fewest gates", best.refusals
                )
        return verdict

    def leader(self, ranks: Sequence[tuple[float, ...]]) -> int:
        """Which of these ranks, in rising order, `judge_finals` would put first."""
        dead, fewest = ranks[0][:2]
        near = [rank for rank in ranks if rank[0] == dead and rank[1] <= NEAR_TIE * fewest]
        return near.index(min(near, key=lambda rank: rank[2])) if self._cost == "two_qubit" else 0

    def advantage(self, first: Compilation, second: Compilation) -> str | None:
        """What makes the first better, if it is. Ties are measured only as far as they go."""
        if first.is_legal != second.is_legal:
            return "only legal gates" if first.is_legal else None
        if bool(first.dead) != bool(second.dead):
            return None if first.dead else "nothing dead"
        pairs = zip(self._figures(first.census), self._figures(second.census), strict=True)
        for (advantage, own), (_, other) in pairs:
            if own != other:
                return advantage if own < other else None
        return None

    def is_cheaper(self, first: Compilation, second: Compilation) -> bool:
        """By the cost's first figure alone."""
        return next(self._figures(first.census)) < next(self._figures(second.census))

    def supersedes(self, finished: Compilation, draft: DAGCircuit) -> bool:
        """Whether it is sound and no longer, so that the draft is not worth measuring."""
        if not finished.is_legal or finished.dead or finished.dag.control_flow_op_nodes():
            return False
        pairs, draft_pairs = len(finished.dag.two_qubit_ops()), len(draft.two_qubit_ops())
        return pairs <= draft_pairs and finished.dag.size() <= draft.size()

    def objection(self, challenger: Compilation, holder: Compilation) -> str | None:
        if not challenger.is_legal:
            return "it is not legal on the target"
        if challenger.dead.total() > holder.dead.total() and holder.is_legal:
            return "it has more dead gates"
        if holder.protected and holder.protected - challenger.protected:
            return "it loses a label or an opaque operation"
        return None if self._is_within_freedoms(challenger, holder) else "it may not move so"

    def rank(self, tape: Tape, vocabulary: Vocabulary | None = None) -> tuple[int, ...]:
        """For unfinished circuits in native gates, where less is better."""
        return self.seems_dead(tape), *self._device.prices(self._cost, vocabulary).score(tape)

    def seems_dead(self, tape: Tape) -> bool:
        device = self._device
        if not device.dead:
            return False
        if not device.form_prices(self._cost).couples_all(tape):
            return True
        if self._freedoms and not self._freedoms.shunned.isdisjoint(tape.used_wires()):
            return True
        rest = device.replaceable.union(key for key in device.dead if len(key[1]) != 2)
        gates = tape.records() if rest else ()
        return any((gate_kinds.NAME.get(kind), wires) in rest for kind, wires, _ in gates)

    def _figures(self, census: Census) -> Iterator[tuple[str, float]]:
        if isinstance(self._cost, Mapping):
            yield "less weight", sum(w * census.counts[name] for name, w in self._cost.items())
        for name in ("gates",) if isinstance(self._cost, Mapping) else _ORDERS[self._cost]:
            yield _ADVANTAGES[name], getattr(census, name)

    def _is_within_freedoms(self, challenger: Compilation, holder: Compilation) -> bool:
        freedoms = self._freedoms
        if freedoms is None:
            return True
        new, old = challenger.placement, holder.placement
        moves_start, moves_end = new.starts != old.starts, new.ends != old.ends
        if moves_start > freedoms.moves_start or moves_end > freedoms.moves_end:
            return False
        if freedoms.is_forced and (moves_start or moves_end) and challenger.dead:
            return False
        is_on_a_dead_edge = any(len(place) > 1 for _, place in holder.dead)
        # Only a dead edge is ground to give up a perfect fit for a dearer circuit.
        must_be_free = freedoms.is_forced and (moves_start or moves_end) and not is_on_a_dead_edge
        if must_be_free and [*self._figures(challenger.census)] > [*self._figures(holder.census)]:
            return False
        return freedoms.moves_start or freedoms.shunned.isdisjoint(challenger.busy_qubits())
