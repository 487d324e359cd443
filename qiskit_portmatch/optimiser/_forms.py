"""Rewrites a Pauli form: merging, RowCol and windows."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

from qiskit_portmatch.costs import Cost
from qiskit_portmatch.device import ENTANGLERS, Lowering, Regions, lifted, native_gates
from qiskit_portmatch.graph import (
    Linear,
    NativeTape,
    PauliForm,
    PortGraph,
    Tape,
    gate_kinds,
    symbolic_rzz_angles,
)
from qiskit_portmatch.linear import BlockOptions, resynthesise_blocks
from qiskit_portmatch.pauli import merge_rotations, straightened, with_rzz
from qiskit_portmatch.pauli.clifford_group import ROTATION_KINDS
from qiskit_portmatch.search import Plan, Proposer, Run, Search
from qiskit_portmatch.windows import WindowRewriter

PROBE_SWEEPS, FULL_ROWCOL_SWEEPS = 2.0, 60.0
GUIDED_SHARE = 0.55  # of the sweeps, for a cost's guide and again for the cost
# Qiskit's fixed costs hide a longer search of a small circuit, and a large one must not take hours.
TYPICAL_GATES = 1000
SIZE_EXPONENT = 0.25
LONGEST_EPOCH = 60.0
SHARED_EPOCH = 6.0  # with several seeds, so that each soon builds on the others' gains
UPHILL_CHANCE = 0.3  # in each full epoch of a search that has several
# Windows do better on smaller or sparser blocks, and after RowCol they find less.
LEAST_BLOCK_QUBITS = 4
LEAST_BLOCK_DENSITY = 3.0
LEAST_BLOCK_GAIN = 0.2
MOST_LINEAR_ROTATIONS, MOST_PHASES = 0.1, 0.25  # for each two-qubit gate
SAMPLE_STRIDE, LEAST_SAMPLE, SAMPLE_PER_WIRE = 50, 1000, 64


def rowcol_effort(sweeps: float) -> float:
    """At 1 it tries all that it knows."""
    return min(1, sweeps / FULL_ROWCOL_SWEEPS)


def sweeps_for(tape: Tape, sweeps: float) -> float:
    return sweeps * min(2.0, (TYPICAL_GATES / max(len(tape), 1)) ** SIZE_EXPONENT)


def _samples_of(form: PauliForm) -> list[PauliForm]:
    """None of a short form."""
    size = max(LEAST_SAMPLE, SAMPLE_PER_WIRE * len(form.used_wires()))
    firsts = range(size, len(form) - size, SAMPLE_STRIDE * size)
    return [form.select(range(first, first + size)) for first in firsts]


def _ways_that_may_gain(form: PauliForm) -> list[bool]:
    """Whether blocks take in rotations. Many cut the blocks up, or need as many gates."""
    kinds = form.kinds()
    share = sum(map(kinds.count, ROTATION_KINDS.values())) / max(form.count(2), 1)
    return [False] * (share <= MOST_LINEAR_ROTATIONS) + [True] * (0 < share <= MOST_PHASES)


class FormRewriter:
    def __init__(self, cost: Cost, run: Run, regions: Regions = (), extract: bool = True) -> None:
        self._device, self._cost, self._run = cost.device, cost, run
        self._regions, self._extract = regions, extract

    def lifted(self, tape: NativeTape | PauliForm, kinds: Collection[int]) -> PauliForm:
        with self._run.timing("conversion"):
            raw = lifted(tape, kinds)
            form = straightened(raw)
        self._run.credit.saved["conversion"] += raw.count(2) - form.count(2)  # twins cancel
        return form

    def lowered(self, form: PauliForm, origin: PortGraph | None = None) -> NativeTape:
        """Args: origin: What the form was made of. Without it the result is only an estimate."""
        with self._run.timing("conversion"):
            if "rzz" in (self._device.names or ()) and self._cost.fuses_rzz:
                symbolic = None if origin is None else self._safe_rzz_angles(origin)
                form = with_rzz(straightened(form), self._device.has_rzz, symbolic)
            return self._lowering.lower(form)

    def merged(self, form: PauliForm) -> PauliForm:
        with self._run.timing("merging"):
            form = straightened(form)
            merges = merge_rotations(form, self._run.is_late)
            self._run.credit.kept["merging"] += merges
            merged = straightened(form) if merges else form
            self._run.credit.saved["merging"] += form.count(2) - merged.count(2)
            return merged

    def with_blocks_resynthesised(self, form: PauliForm, sweeps: float) -> PauliForm:
        if self._run.is_late():
            return form
        effort = rowcol_effort(sweeps * self._run.seeds)
        graph, seed = self._device.graph(form.wire_count), self._run.next_seed()
        options = BlockOptions(
            graph=graph,
            effort=effort,
            seed=seed,
            is_pauli_form=True,
            least_qubits=LEAST_BLOCK_QUBITS,
            least_density=LEAST_BLOCK_DENSITY,
        )
        with self._run.timing("rowcol"):
            samples = _samples_of(form)
            for with_phases in _ways_that_may_gain(form):
                if samples and not any(
                    self._gains(sample, options, with_phases) for sample in samples
                ):
                    continue
                result = resynthesise_blocks(form, options, with_phases, self._run.is_late)
                if result.tape.count(2) <= form.count(2) * (1 - LEAST_BLOCK_GAIN):
                    self._run.credit.kept["rowcol"] += result.replaced
                    self._run.credit.saved["rowcol"] += form.count(2) - result.tape.count(2)
                    form = result.tape
        return form

    def shortened(self, form: PauliForm, sweeps: float) -> PauliForm:
        """After a short search of windows, which others are to follow."""
        search = self._window_search(form, self._cost.guide)
        search.epoch(Plan(sweeps_for(form, sweeps), looseness=1))
        return self.merged(search.best)

    def windowed(self, form: PauliForm, sweeps: float, merges: bool) -> PauliForm:
        sweeps = sweeps_for(form, sweeps)
        if self._cost.guide is not self._cost:
            sweeps *= GUIDED_SHARE
            form = self._windowed(form, sweeps, self._cost.guide, merges)
        return self._windowed(form, sweeps, self._cost, merges)

    def _windowed(self, form: PauliForm, sweeps: float, cost: Cost, merges: bool) -> PauliForm:
        search = self._window_search(form, cost)
        # Moves that led nowhere are kept until the last epoch, since the next may gain by them.
        plan = Plan(min(PROBE_SWEEPS, sweeps), looseness=1, extract=self._extract, drifts=True)
        # A long search is worth a longer look before giving up.
        if not search.epoch(plan) and not search.epoch(replace(plan, sweeps=sweeps / 6)):
            return form
        self._run.log.stop_reason = "budget"
        left = 0.85 * sweeps - plan.sweeps
        while left > 0 and not self._run.is_late():
            length = min(left, LONGEST_EPOCH if self._run.seeds == 1 else SHARED_EPOCH)
            uphill = UPHILL_CHANCE if left > length == LONGEST_EPOCH else 0.0
            search.epoch(replace(plan, sweeps=length, uphill=uphill))
            search.restart(self.merged(search.best) if merges else straightened(search.best))
            left -= length
        search.epoch(
            replace(plan, sweeps=0.15 * sweeps, looseness=0, drifts=cost is not self._cost)
        )
        return search.best

    def _safe_rzz_angles(self, origin: PortGraph) -> Collection[Linear] | None:
        """IBM's runtime refuses an angle outside 0 to π/2, even where the target states no bounds.

        The user will bind values that suit the circuit's own `rzz` gates, and perhaps no others.
        """
        own, names = symbolic_rzz_angles(origin), self._device.names or ()
        return own if own or any(gate_kinds.NAME[kind] in names for kind in ENTANGLERS) else None

    def _gains(self, sample: PauliForm, options: BlockOptions, with_phases: bool) -> bool:
        """Collecting blocks is slow, so a long circuit is judged by samples first."""
        result = resynthesise_blocks(sample, options, with_phases, self._run.is_late)
        return result.tape.count(2) < sample.count(2) * (1 - LEAST_BLOCK_GAIN / 2)

    def _window_search(self, form: PauliForm, cost: Cost) -> Search[PauliForm]:
        prices = cost.form_prices
        judge = prices.score if cost.follows_two_qubit_gates else self._score_when_lowered
        return Search(form, Proposer("windows", WindowRewriter), prices, self._run, judge)

    def _score_when_lowered(self, form: PauliForm) -> tuple[float, ...]:
        return self._cost.score(self._lowering.lower(form), self._regions)

    @cached_property
    def _lowering(self) -> Lowering:
        return Lowering(native_gates(self._device.common_names), self._cost.prices())
