"""The default optimisation of one tape: lift, merge, search windows, lower, trim with rules."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil

from qiskit_portmatch.device import (
    ALL_KINDS,
    ONE_QUBIT_NAMES,
    SMALL_KINDS,
    Device,
    Lowering,
    lifted,
    native_gates,
)
from qiskit_portmatch.graph import Prices, Tape, Vocabulary, gate_kinds
from qiskit_portmatch.linear import BlockOptions, resynthesise_blocks
from qiskit_portmatch.optimiser._rule_search import rule_search, strategy_for
from qiskit_portmatch.pauli import merge_rotations, straightened
from qiskit_portmatch.rules import RuleSet, rule_tables, shipped_name_for
from qiskit_portmatch.search import (
    Cost,
    Plan,
    Proposer,
    Run,
    Search,
    pauli_price_table,
    price_table,
    regions_of,
)
from qiskit_portmatch.windows import WindowRewriter

REWRITERS = ("merging", "rowcol", "windows", "rules")
SWEEPS_BY_LEVEL = {1: 4.0, 2: 14.0, 3: 200.0}
PROBE_SWEEPS = 2.0
# Qiskit's fixed costs hide a longer search of a small circuit, and a large one must not take hours.
TYPICAL_GATES = 1000
SIZE_EXPONENT = 0.25
LONGEST_EPOCH = 60.0
UPHILL_CHANCE = 0.1  # in each full epoch of a search that has several
# A longer search starts afresh from its best circuit, so that rewriters build on each other's work.
LONGEST_ROUND = 200.0
# A rule takes about this much less time to try than a window.
RULES_PER_WINDOW = 6
# Windows do better on smaller or sparser blocks, and after RowCol they find less.
LEAST_BLOCK_QUBITS = 4
LEAST_BLOCK_DENSITY = 3.0
LEAST_BLOCK_GAIN = 0.2
SAMPLE_STRIDE = 10


def effort_of_level(level: int) -> float:
    return SWEEPS_BY_LEVEL[level] / SWEEPS_BY_LEVEL[2]


@dataclass(frozen=True)
class Settings:
    cost: Cost
    sweeps: float
    rules: RuleSet | None = None  # the user's, besides the shipped ones
    rewriters: tuple[str, ...] = REWRITERS
    extract: bool = True


class Pipeline:
    def __init__(self, settings: Settings, device: Device, run: Run) -> None:
        self._rounds = max(1, ceil(settings.sweeps / LONGEST_ROUND))
        self._settings = replace(settings, sweeps=settings.sweeps / self._rounds)
        self._device, self._run = device, run
        vocabulary = (
            Vocabulary() if settings.rules is None else rule_tables(settings.rules).vocabulary
        )
        self.prices = device.prices(settings.cost, vocabulary)

    def optimise(self, tape: Tape) -> Tape:
        """The best tape found, which may hold gates that Qiskit must still translate."""
        self._run.note(tape.count(2))
        for _ in range(self._rounds):
            tape = self._round(tape)
            if self._run.is_late():
                break
        return tape

    def _round(self, tape: Tape) -> Tape:
        tape = self._with_user_rules(tape)
        candidates = [self._resynthesised(tape, kinds) for kinds in self.liftings(tape)]
        best = min([tape, *candidates], key=self.prices.score)
        return best if best is tape else self._with_user_rules(best)

    def liftings(self, tape: Tape) -> list[frozenset[int]]:
        """The kinds to lift. A native gate worth two or three CX is tried whole and in parts."""
        names = self._device.names
        if names is None:
            return [SMALL_KINDS]
        whole = {
            kind for kind in set(tape.kinds()) - SMALL_KINDS if gate_kinds.NAME.get(kind) in names
        }
        split = {kind for kind in whole if gate_kinds.SHAPE[kind][0] == 2}
        if not split:
            return [ALL_KINDS - whole]
        pairs = self._device.pairs
        places = (wires for kind, wires, _ in tape.records() if kind in split)
        is_on_live_edges = pairs is None or all(place in pairs for place in places)
        return [ALL_KINDS - whole, *[ALL_KINDS - whole | split] * is_on_live_edges]

    def optimised_form(self, tape: Tape, kinds: frozenset[int] = ALL_KINDS) -> Tape:
        with self._run.timing("conversion"):
            raw = lifted(tape, kinds)
            form = straightened(raw)
        self._run.log.saved["conversion"] += raw.count(2) - form.count(2)  # twins cancel
        form = self._merged(form)
        # Blocks are collected before windows scramble their axes, but pay only if they are dense.
        form, sweeps = self._with_blocks_resynthesised(form), self._sweeps(form)
        if self._settings.cost == "error":
            # Uneven prices block most moves of equal length, so a search that ignores them leads.
            form = self._windowed(form, sweeps, "two_qubit")
        return self._windowed(form, sweeps, self._settings.cost)

    def lowered(self, form: Tape) -> Tape:
        with self._run.timing("conversion"):
            return self._lowering.lower(form)

    def _sweeps(self, tape: Tape) -> float:
        factor = min(2.0, (TYPICAL_GATES / max(len(tape), 1)) ** SIZE_EXPONENT)
        return self._settings.sweeps * factor

    def _resynthesised(self, tape: Tape, kinds: frozenset[int]) -> Tape:
        lowered = self.lowered(self.optimised_form(tape, kinds))
        name = shipped_name_for({gate_kinds.NAME.get(kind) for kind in set(lowered.kinds())})
        if name is None or "rules" not in self._settings.rewriters:
            return lowered
        search = rule_search(lowered, RuleSet.builtin(name), self.prices, self._run)
        sweeps = self._sweeps(lowered)
        if self._settings.cost in ("two_qubit", "t"):  # rules only break ties here
            most = LONGEST_EPOCH if lowered.count(2) < tape.count(2) else 1
            search.epoch(Plan(min(sweeps / 3, most), extract=self._settings.extract))
        else:
            search.until_done("walk", RULES_PER_WINDOW * sweeps * len(lowered))
        return search.best

    def _with_blocks_resynthesised(self, form: Tape) -> Tape:
        if "rowcol" not in self._settings.rewriters or self._run.is_late():
            return form
        effort = min(1.0, self._settings.sweeps / SWEEPS_BY_LEVEL[3])
        graph, seed = self._device.graph(form.wire_count), self._run.next_seed()
        options = BlockOptions(graph, effort, seed, True, LEAST_BLOCK_QUBITS, LEAST_BLOCK_DENSITY)
        with self._run.timing("rowcol"):
            regions = regions_of(form, 0.0)
            samples = regions[len(regions) // 2 % SAMPLE_STRIDE :: SAMPLE_STRIDE]
            for with_phases in False, True:
                if len(regions) > 1 and not any(
                    self._gains(sample, options, with_phases) for sample in samples
                ):
                    continue
                result = resynthesise_blocks(form, options, with_phases, self._run.is_late)
                if result.tape.count(2) <= form.count(2) * (1 - LEAST_BLOCK_GAIN):
                    self._run.log.kept["rowcol"] += result.replaced
                    self._run.log.saved["rowcol"] += form.count(2) - result.tape.count(2)
                    form = result.tape
        return form

    def _gains(self, sample: Tape, options: BlockOptions, with_phases: bool) -> bool:
        """Collecting blocks is slow, so a long circuit is judged by samples first."""
        result = resynthesise_blocks(sample, options, with_phases, self._run.is_late)
        return result.tape.count(2) < sample.count(2) * (1 - LEAST_BLOCK_GAIN / 2)

    def _merged(self, form: Tape) -> Tape:
        if "merging" not in self._settings.rewriters:
            return form
        with self._run.timing("merging"):
            merges = merge_rotations(form, self._run.is_late)
            self._run.log.kept["merging"] += merges
            merged = straightened(form) if merges else form
            self._run.log.saved["merging"] += form.count(2) - merged.count(2)
            return merged

    def _windowed(self, form: Tape, sweeps: float, cost: Cost) -> Tape:
        if "windows" not in self._settings.rewriters:
            return form
        search = self._window_search(form, cost)
        plan = Plan(min(PROBE_SWEEPS, sweeps), looseness=1, extract=self._settings.extract)
        # A long search is worth a longer look before giving up.
        if not search.epoch(plan) and not search.epoch(replace(plan, sweeps=sweeps / 6)):
            return search.best
        self._run.log.stop_reason = "budget"
        left = 0.85 * sweeps - plan.sweeps
        while left > 0 and not self._run.is_late():
            length = min(left, LONGEST_EPOCH)
            search.epoch(
                replace(plan, sweeps=length, uphill=UPHILL_CHANCE if left > length else 0.0)
            )
            search.restart(self._merged(straightened(search.best)))
            left -= length
        search.epoch(replace(plan, sweeps=0.15 * sweeps, looseness=0))
        return search.best

    def _window_search(self, form: Tape, cost: Cost) -> Search:
        names = self._device.names or ONE_QUBIT_NAMES
        native = (
            self.prices.table if cost == self._settings.cost else price_table(cost, Vocabulary())
        )
        prices = Prices(self._device.coupled(pauli_price_table(cost, native, names)))
        judge = prices.score if cost == "two_qubit" else self._score_when_lowered
        return Search(form, Proposer("windows", WindowRewriter), prices, self._run, judge)

    def _score_when_lowered(self, form: Tape) -> tuple[int, ...]:
        return self.prices.score(self._lowering.lower(form))

    def _with_user_rules(self, tape: Tape) -> Tape:
        if self._settings.rules is None:
            return tape
        search = rule_search(tape, self._settings.rules, self.prices, self._run)
        search.until_done(strategy_for(self._settings.rules), 4 * self._settings.sweeps * len(tape))
        return search.best

    @cached_property
    def _lowering(self) -> Lowering:
        return Lowering(native_gates(self._device.common_names()), self.prices)
