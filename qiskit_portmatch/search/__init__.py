"""Explores rewrites as events of a persistent history, and extracts the best circuit. Private."""

from qiskit_portmatch.search._epoch import Plan, Strategy, explore
from qiskit_portmatch.search._history import History
from qiskit_portmatch.search._run import Credit, Log, Run
from qiskit_portmatch.search._search import Proposer, Search
from qiskit_portmatch.search._selection import applied_events, describe_events, event_sources
from qiskit_portmatch.search._workers import Workers

__all__ = [
    "Credit",
    "History",
    "Log",
    "Plan",
    "Proposer",
    "Run",
    "Search",
    "Strategy",
    "Workers",
    "applied_events",
    "describe_events",
    "event_sources",
    "explore",
]
