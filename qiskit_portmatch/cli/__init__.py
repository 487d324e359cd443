"""The `portmatch` command. Its flags are public; its Python names are not."""

from qiskit_portmatch.cli._main import main

__all__ = ["main"]
