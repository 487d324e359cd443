"""The default optimisation, as one pass."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING

from qiskit_portmatch.costs import Cost, CostChoice
from qiskit_portmatch.graph import PortGraph
from qiskit_portmatch.optimiser import REWRITERS, Options, optimised
from qiskit_portmatch.passes._base import PassOptions, PortmatchPass
from qiskit_portmatch.rules import Rule, RuleSet, as_rule_set
from qiskit_portmatch.search import Run

if TYPE_CHECKING:
    from typing_extensions import Unpack


class PortmatchOptimization(PortmatchPass):
    """Merges rotations, resynthesises windows and applies rules, as the optimisation stage does.

    With a target, give it a circuit that is already routed and translated. The result is never
    worse than the input.

    Args:
        effort: How long to search: 1 is what level 2 does, and time grows in proportion.
        cost: What to lower; by default T gates in a Clifford+T basis, the estimated loss on a
            target with calibrations, and else two-qubit gates.
        rules: Rules of your own, searched before and after the rest.
        rewriters: Which of `"merging"`, `"rowcol"`, `"windows"` and `"rules"` to run.
        **options: Those of every pass.
    """

    def __init__(
        self,
        *,
        effort: float = 1.0,
        cost: CostChoice | None = None,
        rules: RuleSet | Iterable[Rule] | None = None,
        rewriters: Collection[str] = REWRITERS,
        **options: Unpack[PassOptions],
    ) -> None:
        rule_set = None if rules is None else as_rule_set(rules)
        own = Options(effort=effort, cost=cost, rules=rule_set, rewriters=tuple(rewriters))
        super().__init__(own, **options)

    def _rewrite(self, graph: PortGraph, cost: Cost, run: Run) -> PortGraph:
        return optimised(graph, cost, self._options, run)
