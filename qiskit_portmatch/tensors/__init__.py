"""Weakly entangled states as tensor networks on a sparse graph, and their overlaps. Private."""

from qiskit_portmatch.tensors._lattice import Lattice
from qiskit_portmatch.tensors._overlap import infidelity_between
from qiskit_portmatch.tensors._state import NetworkState, Operation
from qiskit_portmatch.tensors._threads import one_thread

__all__ = ["Lattice", "NetworkState", "Operation", "infidelity_between", "one_thread"]
