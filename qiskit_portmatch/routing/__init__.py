"""Puts a Pauli form on a graph of live edges, and says where its qubits start and end. Private."""

from qiskit_portmatch.routing._pauli_networks import resynthesised_network

__all__ = ["resynthesised_network"]
