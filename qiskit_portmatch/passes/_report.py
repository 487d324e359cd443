"""What a run did."""

from __future__ import annotations

from collections import Counter
from functools import cached_property

from qiskit_portmatch.passes._metrics import Metrics
from qiskit_portmatch.search._run import Log


class Report:
    """Found in the property set, under `"portmatch"`, after any of our passes or stages.

    Attributes:
        before: The figures of the circuit that the pass was given.
        after: Those of its result.
        stop_reason: `"converged"`, `"budget"` or `"time_limit"`.
        is_verified: Whether `verify=True` was given, and could decide.
        attempts: How many rewrites were tried.
        events: How many were recorded in the history.
        rewrites: How many were kept, by rewriter.
        saved: The two-qubit gates that each rewriter removed.
        seconds: The time of each phase.
        trace: (seconds, two-qubit gates) at each improvement.
    """

    def __init__(self, _before: Metrics, _after: Metrics, _log: Log) -> None:
        self.before, self.after = _before, _after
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
