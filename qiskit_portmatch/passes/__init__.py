"""Transpiler passes, for your own `PassManager`."""

from qiskit_portmatch.passes._rewrite_search import RewriteSearch

__all__ = ["RewriteSearch"]
