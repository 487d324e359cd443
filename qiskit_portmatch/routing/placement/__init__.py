"""Chooses where the qubits start."""
