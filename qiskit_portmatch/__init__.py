"""A Qiskit transpiler plugin that removes two-qubit gates by graph rewriting.

Names are imported on first use: Qiskit imports this package in every `transpile` call.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qiskit_portmatch import drawing, matching, passes
    from qiskit_portmatch.graph._port_graph import PortGraph
    from qiskit_portmatch.matching._matcher import Match, Matcher
    from qiskit_portmatch.passes._pass_manager import generate_pass_manager
    from qiskit_portmatch.passes._report import Report
    from qiskit_portmatch.rules._rule import Rule
    from qiskit_portmatch.rules._rule_set import RuleSet
    from qiskit_portmatch.synthesis._rowcol import rowcol

__version__ = "0.1.0"
__all__ = [
    "Match",
    "Matcher",
    "PortGraph",
    "Report",
    "Rule",
    "RuleSet",
    "drawing",
    "generate_pass_manager",
    "matching",
    "passes",
    "rowcol",
]

_HOMES = {
    "Match": "matching._matcher",
    "Matcher": "matching._matcher",
    "PortGraph": "graph._port_graph",
    "Report": "passes._report",
    "generate_pass_manager": "passes._pass_manager",
    "Rule": "rules._rule",
    "RuleSet": "rules._rule_set",
    "rowcol": "synthesis._rowcol",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    if name in __all__:
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
