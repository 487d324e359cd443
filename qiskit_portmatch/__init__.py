"""A Qiskit transpiler plugin that removes two-qubit gates by graph rewriting.

Names are imported on first use: Qiskit imports this package in every `transpile` call.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qiskit_portmatch import drawing, matching, passes
    from qiskit_portmatch.graph import PortGraph
    from qiskit_portmatch.jobs import compile_pubs
    from qiskit_portmatch.linear import rowcol
    from qiskit_portmatch.matching import Match, Matcher
    from qiskit_portmatch.passes import Report
    from qiskit_portmatch.rules import Rule, RuleSet
    from qiskit_portmatch.stages import generate_pass_manager
    from qiskit_portmatch.verification import Verification, verify

__version__ = "0.1.0"
__all__ = [
    "Match",
    "Matcher",
    "PortGraph",
    "Report",
    "Rule",
    "RuleSet",
    "Verification",
    "compile_pubs",
    "drawing",
    "generate_pass_manager",
    "matching",
    "passes",
    "rowcol",
    "verify",
]

_HOMES = {
    "Match": "matching",
    "Matcher": "matching",
    "PortGraph": "graph",
    "Report": "passes",
    "compile_pubs": "jobs",
    "generate_pass_manager": "stages",
    "Rule": "rules",
    "RuleSet": "rules",
    "rowcol": "linear",
    "Verification": "verification",
    "verify": "verification",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    if name in __all__:
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
