"""The default optimisation, as one pass."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING

from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch.device import Device
from qiskit_portmatch.graph import DagCodec
from qiskit_portmatch.optimiser import REWRITERS, SWEEPS_BY_LEVEL, Pipeline, Settings
from qiskit_portmatch.passes._base import PassOptions, PortmatchPass, check_amount, read_tape
from qiskit_portmatch.rules import Rule, RuleSet, as_rule_set, rule_tables
from qiskit_portmatch.search import Cost, Run

if TYPE_CHECKING:
    from typing_extensions import Unpack


class PortmatchOptimization(PortmatchPass):
    """Merges rotations, resynthesises windows and applies rules, as the optimisation stage does.

    With a target, give it a circuit that is already routed and translated. The result is never
    worse than the input.

    Args:
        effort: How long to search: 1 is what level 2 does, and time grows in proportion.
        cost: What to lower; by default T gates in a Clifford+T basis, and else two-qubit gates.
        rules: Rules of your own, searched before and after the rest.
        rewriters: Which of `"merging"`, `"rowcol"`, `"windows"` and `"rules"` to run.
        **options: Those of every pass.
    """

    def __init__(
        self,
        *,
        effort: float = 1.0,
        cost: Cost | None = None,
        rules: RuleSet | Iterable[Rule] | None = None,
        rewriters: Collection[str] = REWRITERS,
        **options: Unpack[PassOptions],
    ) -> None:
        super().__init__(cost, **options)
        check_amount("effort", effort)
        if not set(rewriters) <= set(REWRITERS):
            raise ValueError(f"rewriters must be among {list(REWRITERS)}, not {rewriters!r}")
        rule_set = None if rules is None else as_rule_set(rules)
        self._settings = Settings(
            self._cost, effort * SWEEPS_BY_LEVEL[2], rule_set, tuple(rewriters)
        )

    def _optimise(self, dag: DAGCircuit, device: Device, run: Run) -> DAGCircuit:
        codec = DagCodec(dag)
        tape = read_tape(codec, dag, run)
        if self._settings.rules is not None:
            tape = codec.recognise(tape, rule_tables(self._settings.rules).vocabulary)
        pipeline = Pipeline(self._settings, device, run)
        best = pipeline.optimise(tape)
        if best is tape:
            return dag
        run.needs_translation |= not pipeline.prices.allows_all(best)
        with run.timing("conversion"):
            return codec.write(best)
