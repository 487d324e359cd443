"""Replaces the start of an experiment by fewer layers that make nearly the same state. Private."""

from qiskit_portmatch.compression._opening import Opening
from qiskit_portmatch.compression._search import Aim, Compressed, Compression, compressed

__all__ = ["Aim", "Compressed", "Compression", "Opening", "compressed"]
