"""What a run did."""

from __future__ import annotations

from collections import Counter
from functools import cached_property
from typing import Any

from qiskit_portmatch._optional import optional_module
from qiskit_portmatch._table_text import Table, as_html, as_text
from qiskit_portmatch.device import Metrics, comparison
from qiskit_portmatch.search import Log

MOST_RULES_SHOWN = 5
_STOPS = {
    "converged": "nothing more was found",
    "budget": "the effort was spent",
    "time_limit": "the time limit was reached",
}


class Report:
    """Found in the property set, under `"portmatch"`, after our passes or optimisation stage.

    It prints as tables, in a terminal or a notebook.

    Attributes:
        before: The figures of the circuit that the pass was given.
        after: Those of its result.
        stock: Those of Qiskit's own stage, which is the result unless we beat it; None for a pass.
        stop_reason: `"converged"`, `"budget"` or `"time_limit"`.
        is_verified: Whether `verify=True` was given, and could decide.
        attempts: How many rewrites were tried.
        events: How many were recorded in the history.
        rewrites: How many were kept, by rewriter.
        saved: The two-qubit gates that each rewriter removed.
        seconds: The time of each phase.
        trace: (seconds, two-qubit gates) after each epoch of the search.
    """

    def __init__(self, _before: Metrics, _after: Metrics, _log: Log) -> None:
        self.before, self.after = _before, _after
        self.stock: Metrics | None = None
        self.stop_reason: str = _log.stop_reason
        self.attempts, self.events = _log.attempts, _log.events
        self.rewrites, self.saved = dict(_log.kept), dict(_log.saved)
        self.seconds, self.trace = dict(_log.seconds), list(_log.trace)
        self.is_verified = _log.is_verified
        self._rules = _log.rules

    @cached_property
    def rules(self) -> dict[str, int]:
        """How often each rule was kept, the most used first."""
        named: Counter[str] = Counter()
        for (describe, source), count in self._rules.items():
            named[describe(source)] += count
        return dict(named.most_common())

    def plot(self, axes: Any = None) -> Any:
        """Plots two-qubit gates over time, and returns the figure. It needs the extra `draw`."""
        if axes is None:
            axes = optional_module("matplotlib.pyplot", "draw").subplots(layout="constrained")[1]
        if self.trace:
            axes.step(*zip(*self.trace, strict=True), where="post", marker=".", label="search")
        if self.stock is not None:
            axes.axhline(self.stock.two_qubit_gates, color="grey", ls="--", label="Qiskit's stage")
        axes.axhline(self.after.two_qubit_gates, color="tab:green", ls=":", label="result")
        axes.set(xlabel="Time (s)", ylabel="Two-qubit gates", xlim=(0, None), ylim=(0, None))
        axes.legend(frameon=False)
        return axes.figure

    def __str__(self) -> str:
        return "\n\n".join([*map(as_text, self._tables()), self._ending()])

    def __repr__(self) -> str:
        counts = f"{self.before.two_qubit_gates} to {self.after.two_qubit_gates}"
        return f"<Report: two-qubit gates from {counts}, {self.stop_reason}>"

    def _repr_html_(self) -> str:
        return "".join([*map(as_html, self._tables()), f"<p>{self._ending()}</p>"])

    def _tables(self) -> list[Table]:
        stock = {} if self.stock is None else {"Qiskit's stage": self.stock}
        phases = [
            [phase, seconds, self.rewrites.get(phase, ""), self.saved.get(phase, "")]
            for phase, seconds in self.seconds.items()
        ]
        tables: list[Table] = [
            comparison({"Before": self.before, **stock, "After": self.after}),
            [["Phase", "Seconds", "Rewrites kept", "Two-qubit gates saved"], *phases],
            [["Rule", "Uses"], *list(self.rules.items())[:MOST_RULES_SHOWN]],
        ]
        return [table for table in tables if len(table) > 1]

    def _ending(self) -> str:
        sentences = [f"Stopped after {self.attempts:,} attempts: {_STOPS[self.stop_reason]}."]
        sentences += ["Qiskit's own result was no worse, and was kept."] * (
            self.after is self.stock
        )
        return " ".join(sentences + ["The rewriting was verified."] * self.is_verified)
