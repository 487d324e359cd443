"""Exact resynthesis of windows on up to three qubits. Private."""

from qiskit_portmatch.windows._window_rewriter import WindowRewriter

__all__ = ["WindowRewriter"]
