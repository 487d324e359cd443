"""What a run did."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from html import escape
from typing import Any, NamedTuple

from qiskit_portmatch._optional import optional_module
from qiskit_portmatch._table_text import Table, as_html, as_text, listed
from qiskit_portmatch.compression import Compression
from qiskit_portmatch.device import Figures, Metrics, comparison, figures_of
from qiskit_portmatch.passes._timeline_picture import draw_timelines
from qiskit_portmatch.search import Credit, Log
from qiskit_portmatch.verification import Verification

REPORT_KEY = "portmatch"
MOST_RULES_SHOWN, MOST_CANDIDATES_SHOWN = 5, 10
_STOPS = {
    "converged": "nothing more was found",
    "budget": "the effort was spent",
    "time_limit": "the time limit was reached",
}


class Standing(NamedTuple):
    """How one candidate fared."""

    name: str
    two_qubit_gates: int  # when it was last measured
    outcome: str


class Contest(NamedTuple):
    stock: Metrics | None = None
    candidates: Sequence[Standing] = ()
    winner: str | None = None
    reason: str | None = None
    spent: float = 0.0
    dropped_rotations: int = 0
    is_classical: bool = False
    has_rough_syntheses: bool = False
    checks: tuple[str, ...] = ()
    compression: Compression | None = None


_NO_CONTEST = Contest()


class Report:
    """Found in the property set, under `"portmatch"`, after our passes or stages.

    It prints as tables, in a terminal or a notebook.

    Attributes:
        before: The figures of the circuit that the pass, or the last of our stages, was given.
        after: Those of its result.
        stock: Those of plain Qiskit, which gives the result unless we beat it; None for a pass.
        candidates: The `name`, `two_qubit_gates` and `outcome` of each compilation that raced.
        winner: The name of the one that won; None for a pass.
        reason: Why it won, or why nothing was gained.
        spent: The infidelity that was added on purpose, out of the budget.
        dropped_rotations: How many small rotations it was spent on.
        compression: What it was spent on at the start of the circuit; None if nothing.
        is_classical: Whether the outcomes need none of the circuit's two-qubit gates.
        checks: The bits of the error checks that were kept, such as `"meas[6]"`.
        shares_gates_with: How many other PUBs of its job have the same gates, but for their angles.
        shares_qubits_with: How many keep to the same qubits.
        stop_reason: `"converged"`, `"budget"` or `"time_limit"`.
        is_verified: Whether `verify=True` was given, and could decide.
        verification: Its answer, with the method and what that covers; None without it.
        attempts: How many rewrites were tried.
        events: How many were recorded in the history.
        rewrites: How many were kept in the result, by rewriter.
        saved: The two-qubit gates that each rewriter removed.
        seconds: The time of each phase.
        trace: (seconds, the fewest two-qubit gates so far), now and then in the search.
    """

    def __init__(
        self,
        _before: Metrics,
        _after: Metrics,
        _log: Log,
        _credit: Credit,
        _verification: Verification | None,
        _contest: Contest = _NO_CONTEST,
    ) -> None:
        self.before, self.after = _before, _after
        self.stock, self.candidates, self.winner, self.reason = _contest[:4]
        self.spent, self.dropped_rotations = _contest.spent, _contest.dropped_rotations
        self.is_classical, self.checks = _contest.is_classical, _contest.checks
        self._has_rough_syntheses = _contest.has_rough_syntheses
        self.compression = _contest.compression
        self.shares_gates_with = self.shares_qubits_with = 0
        self.stop_reason: str = _log.stop_reason
        self.attempts, self.events = _log.attempts, _log.events
        self.rewrites, self.saved = dict(_credit.kept), dict(_credit.saved)
        self.seconds, self.trace = dict(_log.seconds), list(_log.trace)
        self.verification, self.is_verified = _verification, bool(_verification)
        self._rules, self._has_time_left = _credit.rules, _log.has_time_left

    def __getstate__(self) -> dict[str, Any]:
        """With the names of its rules, and not the whole sets that would tell them."""
        return vars(self) | {"rules": self.rules, "_rules": {}}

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
            axes.axhline(self.stock.two_qubit_gates, color="grey", ls="--", label="Qiskit alone")
        axes.axhline(self.after.two_qubit_gates, color="tab:green", ls=":", label="result")
        axes.set(xlabel="Time (s)", ylabel="Two-qubit gates", xlim=(0, None), ylim=(0, None))
        axes.legend(frameon=False)
        return axes.figure

    def plot_map(self) -> Any:
        """Draws the gates on each edge of the map, Qiskit's beside ours. It needs the extra `draw`.

        A pass has its input in place of Qiskit's result.
        """
        from qiskit_portmatch.passes._map_picture import draw_maps  # SciPy is slow to import

        return draw_maps(self._sides())

    def plot_timeline(self) -> Any:
        """Draws when each qubit works and waits, Qiskit's beside ours. It needs the extra `draw`.

        Raises:
            ValueError: If the target has no durations.
        """
        return draw_timelines(self._sides())

    def _sides(self) -> dict[str, Figures]:
        rival = {"Before": self.before} if self.stock is None else {"Qiskit alone": self.stock}
        return {
            title: figures_of(side) for title, side in (rival | {"portmatch": self.after}).items()
        }

    def __str__(self) -> str:
        return "\n\n".join([*map(as_text, self._tables()), self._ending()])

    def __repr__(self) -> str:
        counts = f"{self.before.two_qubit_gates} to {self.after.two_qubit_gates}"
        return f"<Report: two-qubit gates from {counts}, {self.stop_reason}>"

    def _repr_html_(self) -> str:
        return "".join([*map(as_html, self._tables()), f"<p>{escape(self._ending(), False)}</p>"])

    def _tables(self) -> list[Table]:
        stock = {} if self.stock is None else {"Qiskit alone": self.stock}
        phases = [
            [phase, seconds, self.rewrites.get(phase, ""), self.saved.get(phase, "")]
            for phase, seconds in self.seconds.items()
        ]
        candidates: list[Any] = [*self.candidates[:MOST_CANDIDATES_SHOWN]]
        if hidden := len(self.candidates[MOST_CANDIDATES_SHOWN:]):
            candidates.append([f"and {hidden:,} more", "", ""])
        tables: list[Table] = [
            comparison({"Before": self.before, **stock, "After": self.after}),
            [["Candidate", "Two-qubit gates", "Outcome"], *candidates],
            [["Phase", "Seconds", "Rewrites kept", "Two-qubit gates saved"], *phases],
            [["Rule", "Uses"], *list(self.rules.items())[:MOST_RULES_SHOWN]],
        ]
        return [table for table in tables if len(table) > 1]

    def _ending(self) -> str:
        sentences = [f"Stopped after {self.attempts:,} attempts: {_STOPS[self.stop_reason]}."]
        if self._has_time_left:
            sentences.append(
                "The last round gained under 1%, so the rest of the time was not used."
            )
        if self.after is self.stock:
            sentences.append(f"Nothing was gained, and the result is Qiskit's own: {self.reason}.")
        elif self.winner is not None:
            sentences.append(f'The result is that of "{self.winner}", which has {self.reason}.')
        if self.spent:
            dropped = self.dropped_rotations
            ways = [f"dropping {dropped:,} small rotations"] * bool(dropped)
            ways += ["compressing the start"] * (self.compression is not None)
            ways += ["the weakest parts of a state or a network"] * self._has_rough_syntheses
            sentences.append(
                f"Of the budget, {self.spent:.2g} was spent on {' and on '.join(ways)}."
            )
        sentences += _compression_sentences(self.compression)
        if self.is_classical:
            sentences.append(
                "The answer is classical, so the circuit was kept as a test of the hardware."
                if self.after.two_qubit_gates
                else "The answer was classical: no two-qubit gate is left, so a run tests none."
            )
        shares = {"gates": self.shares_gates_with, "qubits": self.shares_qubits_with}
        if parts := [f"its {name} with {count:,}" for name, count in shares.items() if count]:
            sentences.append(f"Of the job's other PUBs, it shares {' and '.join(parts)}.")
        if self.checks:
            sentences.append(f"The error checks that write {listed(self.checks)} were kept.")
        return " ".join(sentences + _verification_sentences(self.verification))


def _compression_sentences(done: Compression | None) -> list[str]:
    if done is None:
        return []
    what = (
        f"The first {done.simulated_layers:,} layers of two-qubit gates were simulated classically "
        f"and replaced by {done.layers:,}; it was stopped by {done.stopped_by}."
    )
    whole = "The whole circuit could be simulated, so a run shows nothing beyond classical reach."
    return [what, *[whole] * done.is_all_simulated]


def _verification_sentences(answer: Verification | None) -> list[str]:
    if answer is None:
        return []
    if not answer:
        return [f"The rewriting could not be checked: {answer.detail}."]
    return [f"The rewriting was verified by {answer.method}, {answer.detail}."]
