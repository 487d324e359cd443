"""Whole jobs for a Sampler or an Estimator. `compile_pubs` is public."""

from qiskit_portmatch.jobs._pubs import compile_pubs

__all__ = ["compile_pubs"]
