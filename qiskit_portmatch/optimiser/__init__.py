"""The schedule of rewriters for one placed circuit. Private."""

from qiskit_portmatch.optimiser._blocks import (
    MOST_NESTING,
    MOST_QUBITS,
    check_limits,
    read_graph,
    rewritten,
    with_bodies_rewritten,
)
from qiskit_portmatch.optimiser._forms import FormRewriter, rowcol_effort
from qiskit_portmatch.optimiser._marked_search import best_by_marked_rules, has_marks
from qiskit_portmatch.optimiser._options import (
    REWRITERS,
    USUAL_SWEEPS,
    Options,
    check_amount,
    check_contract,
)
from qiskit_portmatch.optimiser._rule_search import best_by_rules, rule_search, strategy_for
from qiskit_portmatch.optimiser._schedule import optimised

__all__ = [
    "MOST_NESTING",
    "MOST_QUBITS",
    "REWRITERS",
    "USUAL_SWEEPS",
    "FormRewriter",
    "Options",
    "best_by_marked_rules",
    "best_by_rules",
    "check_amount",
    "check_contract",
    "check_limits",
    "has_marks",
    "optimised",
    "read_graph",
    "rewritten",
    "rowcol_effort",
    "rule_search",
    "strategy_for",
    "with_bodies_rewritten",
]
