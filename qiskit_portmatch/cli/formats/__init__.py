"""Reads and writes circuit files. Private."""

from qiskit_portmatch.cli.formats._bodies import with_bodies
from qiskit_portmatch.cli.formats._layouts import layout_of
from qiskit_portmatch.cli.formats._reading import STREAM, read_circuit
from qiskit_portmatch.cli.formats._writing import format_for, write_circuit

__all__ = ["STREAM", "format_for", "layout_of", "read_circuit", "with_bodies", "write_circuit"]
