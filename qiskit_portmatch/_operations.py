"""Knows measurements and resets, also by the names that a device gives them, and our fences."""

from __future__ import annotations

from typing import Any

from qiskit.circuit import Gate

FENCE_LABEL = "portmatch.fence"


def is_measurement(operation: Any) -> bool:
    """Whether an operation, instruction or DAG node only measures one qubit in the Z basis.

    IBM's `measure_2` does. Its `measure_reset` does more, so it is neither this nor a reset.
    """
    name = operation.name
    return (
        name.startswith("measure")
        and not name.startswith("measure_reset")
        and _is_primitive(operation, "measure", "MidCircuitMeasure", clbits=1)
    )


def is_reset(operation: Any) -> bool:
    """Whether an operation, instruction or DAG node only resets one qubit, as `reset_2` does."""
    return operation.name.startswith("reset") and _is_primitive(
        operation, "reset", "MidCircuitReset", clbits=0
    )


def is_fence(operation: Any) -> bool:
    """Whether it is a barrier that we have put beside a gate of an error check."""
    return operation.name == "barrier" and operation.label == FENCE_LABEL


def _is_primitive(holder: Any, usual_name: str, ibm_class: str, clbits: int) -> bool:
    operation = getattr(holder, "operation", None) or getattr(holder, "op", holder)
    stem, _, number = operation.name.partition("_")
    # A file keeps the name but not the class, and the class takes any suffix.
    is_named_so = operation.name == usual_name or (
        stem == usual_name and (number.isdigit() or type(operation).__name__ == ibm_class)
    )
    return (
        is_named_so
        and not isinstance(operation, Gate)
        and getattr(operation, "num_qubits", 1) == 1
        and getattr(operation, "num_clbits", clbits) == clbits
        and getattr(operation, "definition", None) is None
    )
