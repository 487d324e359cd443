"""What a result must keep of the user's circuit, and what it may change."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Contract:
    """By default the operator is kept, with its phase, and every qubit stays where it is."""

    reads: Literal["operator"] = "operator"
    forbidden: frozenset[int] = frozenset()  # the qubits that may hold no gate
    moves_start: bool = False
    moves_end: bool = False
    is_forced: bool = False  # whether leaving something dead is the only ground to move

    def before_layout(self, moves_end: bool) -> Contract:
        """For the same circuit while it has no physical qubits."""
        return Contract(reads=self.reads, moves_end=moves_end)
