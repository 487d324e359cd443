"""Refuses a source tree whose kernels are not built."""

from importlib.util import find_spec
from pathlib import Path

_tape_spec = find_spec("qiskit_portmatch.graph._tape")
if _tape_spec is None or str(_tape_spec.origin).endswith(".py"):
    raise ImportError(
        f"the kernels of qiskit-portmatch are not compiled in {Path(__file__).parents[1]}; "
        "run `pip install .` in the project's root folder"
    )
