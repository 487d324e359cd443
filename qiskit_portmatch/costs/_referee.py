"""The one place that says which of two circuits is better."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from math import inf
from typing import NamedTuple, TypeVar

from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch._contract import ANY_QUBIT, Contract, Readout
from qiskit_portmatch.costs._cost import Cost
from qiskit_portmatch.costs._guarantees import FEW_LAYERS
from qiskit_portmatch.device import Compilation, Regions
from qiskit_portmatch.graph import NativeTape, Vocabulary, gate_kinds
from qiskit_portmatch.places import composed, inverted

OVER_A_LIMIT, DEAD = 1, 2  # the faults that a rank begins with

Entry = TypeVar("Entry")


class Verdict(NamedTuple):
    winner: Compilation
    reason: str
    refusals: Mapping[Compilation, str]


class Referee:
    def __init__(
        self, cost: Cost, contract: Contract | None = None, holder: Compilation | None = None
    ) -> None:
        """Args: holder: With it, a rank shows whether a tape would break a guarantee."""
        self._cost, self._contract = cost, contract or Contract()
        is_bound = holder is not None and self.is_sound(holder)
        limits = {
            one: one.limit(holder.figures, self._contract)
            for one in cost.guarantees
            if holder and is_bound
        }
        self._limits = [(one.measure, most) for one, most in limits.items() if most < inf]
        self.most_layers = limits.get(FEW_LAYERS, inf)  # distinct ones
        self._holder = holder if FEW_LAYERS in limits else None

    @property
    def minds_layers(self) -> bool:
        """Whether more distinct ones could cost a result its place, under any contract."""
        holder = self._holder
        return self._cost.keeps_layers or bool(
            holder and FEW_LAYERS.limit(holder.figures, Contract()) < inf
        )

    @staticmethod
    def is_sound(holder: Compilation) -> bool:
        """Guarantees hold only against a circuit that could run."""
        return holder.is_legal and not (holder.dead or holder.cuts_a_check)

    def judge(self, holder: Compilation, challengers: Sequence[Compilation]) -> Verdict:
        """The holder, such as plain Qiskit's result, wins a tie and needs no admission."""
        winner, refusals = holder, {}
        for challenger in sorted(challengers, key=lambda one: next(self._values(one))):
            if not self.advantage(challenger, winner):
                continue
            if objection := self.objection(challenger, holder):
                refusals[challenger] = objection
            else:
                winner = challenger
        reason = None if winner is holder else self.advantage(winner, holder)
        return Verdict(winner, reason or "no other was better", refusals)

    def judge_finals(self, holder: Compilation, challengers: Sequence[Compilation]) -> Verdict:
        """As `judge`, but with the cost's rule for near ties."""
        verdict = self.judge(holder, challengers)

        def is_sound(rival: Compilation) -> bool:
            if (
                not rival.is_legal
                or rival.cuts_a_check
                or bool(rival.dead) > bool(verdict.winner.dead)
            ):
                return False
            return rival is holder or not (
                self.advantage(holder, rival) or self.objection(rival, holder)
            )

        field = [verdict.winner, holder, *challengers]
        winner = self._among_near_ties(field, self._values, is_sound)
        if winner is verdict.winner:
            return verdict
        return Verdict(
            winner, "less two-qubit depth, for nearly the fewest gates", verdict.refusals
        )

    def judge_spenders(self, holder: Compilation, spent: Mapping[Compilation, float]) -> Verdict:
        """As `judge_finals`, but an approximation must save more loss than the budget it spent."""
        verdict = self.judge_finals(holder, list(spent))
        if not (spent.get(verdict.winner) and self._cost.device.calibration.typical_pair_loss):
            return verdict
        exact = self.judge_finals(holder, [one for one, own in spent.items() if not own])
        saved = exact.winner.figures.loss - verdict.winner.figures.loss
        return exact if self.is_sound(exact.winner) and saved < spent[verdict.winner] else verdict

    def leader(self, ranks: Sequence[tuple[float, ...]]) -> int:
        """Which of these ranks, in rising order, `judge_finals` would put first."""
        return ranks.index(
            self._among_near_ties(ranks, lambda rank: rank[1:], lambda rank: rank[0] == ranks[0][0])
        )

    def _among_near_ties(
        self,
        field: Sequence[Entry],
        values: Callable[[Entry], Iterable[float]],
        is_sound: Callable[[Entry], bool],
    ) -> Entry:
        """Of those nearly as cheap as the first, the one whose second figure is least."""
        best, margin = field[0], self._cost.near_tie
        if margin == 1:
            return best
        most = margin * next(iter(values(best)))
        others = (one for one in field if one is not best and next(iter(values(one))) <= most)
        near = [best, *filter(is_sound, others)]
        return best if len(near) == 1 else min(near, key=lambda one: [*islice(values(one), 1, 2)])

    def advantage(self, first: Compilation, second: Compilation) -> str | None:
        """What makes the first better, if it is. Ties are measured only as far as they go."""
        if first.is_legal != second.is_legal:
            return "only legal gates" if first.is_legal else None
        if first.cuts_a_check != second.cuts_a_check:
            return None if first.cuts_a_check else "an error check that Qiskit's passes cancel"
        if bool(first.dead) != bool(second.dead):
            return None if first.dead else "no gate that the calibration marks as broken"
        pairs = zip(self._figures(first), self._figures(second), strict=True)
        for (advantage, own), (_, other) in pairs:
            if own != other:
                return advantage if own < other else None
        return None

    def first_figure(self, one: Compilation) -> float:
        return next(self._values(one))

    def is_cheaper(self, first: Compilation, second: Compilation) -> bool:
        """By the cost's first figure alone."""
        return self.first_figure(first) < self.first_figure(second)

    def supersedes(self, finished: Compilation, draft: DAGCircuit) -> bool:
        """Whether it is sound and no longer, so that the draft is not worth measuring."""
        if not finished.is_legal or finished.dead or finished.dag.control_flow_op_nodes():
            return False
        if finished.has_rzz_out_of_range or not self._cost.is_led_by_two_qubit_gates:
            return False
        pairs, draft_pairs = len(finished.dag.two_qubit_ops()), len(draft.two_qubit_ops())
        return pairs <= draft_pairs and finished.dag.size() <= draft.size()

    def objection(self, challenger: Compilation, holder: Compilation) -> str | None:
        if not challenger.is_legal:
            return "it is not legal on the target"
        if challenger.dead.total() > holder.dead.total() and holder.is_legal:
            return "it has more gates that are marked as broken"
        if holder.protected and holder.protected - challenger.protected:
            return "it loses a label or an opaque operation"
        if (
            challenger.has_rzz_out_of_range
            and self.is_sound(holder)
            and not holder.has_rzz_out_of_range
        ):
            return "it has an rzz outside 0 to π/2"
        if challenger.has_unbound_rzz and self.is_sound(holder) and not holder.has_unbound_rzz:
            return "it has an rzz that your values could take outside 0 to π/2"
        if not self._keeps_the_contract(challenger, holder):
            return "it moves qubits that must stay"
        return self.broken_guarantee(challenger, holder)

    def broken_guarantee(self, challenger: Compilation, holder: Compilation) -> str | None:
        guarantees = self._cost.guarantees if self.is_sound(holder) else ()
        broken = (one for one in guarantees if one.is_broken(challenger, holder, self._contract))
        return next((guarantee.objection for guarantee in broken), None)

    def rank(
        self,
        tape: NativeTape,
        regions: Regions = (),
        vocabulary: Vocabulary | None = None,
        readout: Readout = ANY_QUBIT,
    ) -> tuple[float, ...]:
        """For unfinished circuits in native gates, where less is better. Faults come first."""
        is_over = self.is_over_a_limit(tape, regions)
        read = (("measure", (qubit,)) for qubit in readout.qubits or () if readout.is_sure)
        is_dead = self.seems_dead(tape) or not self._cost.device.dead.isdisjoint(read)
        fault = DEAD if is_dead else OVER_A_LIMIT if is_over else 0
        return fault, *self._cost.score(tape, regions, vocabulary, readout)

    def is_over_a_limit(self, tape: NativeTape, regions: Regions, share: float = 1.0) -> bool:
        """Args: share: Of its figures, which it is expected to keep."""
        return any(share * measure(tape, regions) > most for measure, most in self._limits)

    def seems_dead(self, tape: NativeTape) -> bool:
        device = self._cost.device
        if not self._contract.forbidden.isdisjoint(tape.used_wires()):
            return True
        if not device.dead:
            return False
        if not self._cost.form_prices.couples_all(tape):
            return True
        rest = device.replaceable.union(key for key in device.dead if len(key[1]) != 2)
        gates = tape.records() if rest else ()
        return any((gate_kinds.NAME.get(kind), wires) in rest for kind, wires, _ in gates)

    def _figures(self, one: Compilation) -> Iterator[tuple[str, float]]:
        return self._cost.figures_of(one.figures)

    def _values(self, one: Compilation) -> Iterator[float]:
        return (value for _, value in self._figures(one))

    def _keeps_the_contract(self, challenger: Compilation, holder: Compilation) -> bool:
        contract = self._contract
        new, old = challenger.placement, holder.placement
        moves_start, moves_end = new.starts != old.starts, new.ends != old.ends
        is_permuted = composed(new.ends, inverted(new.starts)) != composed(
            old.ends, inverted(old.starts)
        )
        if moves_start > contract.moves_start or is_permuted > contract.moves_end:
            return False
        if contract.is_forced and (moves_start or moves_end) and challenger.dead:
            return False
        is_on_a_dead_edge = any(len(place) > 1 for _, place in holder.dead)
        # Only a dead edge is ground to give up a perfect fit for a dearer circuit.
        must_be_free = contract.is_forced and (moves_start or moves_end) and not is_on_a_dead_edge
        if must_be_free and [*self._values(challenger)] > [*self._values(holder)]:
            return False
        is_free = contract.moves_start or not contract.forbidden
        return is_free or contract.forbidden.isdisjoint(challenger.busy_qubits())
