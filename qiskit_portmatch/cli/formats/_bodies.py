"""Takes a change of circuits into control flow."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qiskit import QuantumCircuit

from qiskit_portmatch.graph import with_blocks


def with_bodies(step: Any, change: Callable[[QuantumCircuit], QuantumCircuit]) -> Any:
    """The instruction with each of its bodies changed, if it has any."""
    if not step.is_control_flow():
        return step
    bodies = [change(body) for body in step.operation.blocks]
    return step.replace(operation=with_blocks(step.operation, bodies))
