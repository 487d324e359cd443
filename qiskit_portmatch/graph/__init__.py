"""Circuits as port graphs, and rewrites of them. Private: `PortGraph` is exported at the top."""

from importlib.util import find_spec

_tape_spec = find_spec("qiskit_portmatch.graph._tape")
if _tape_spec is None or str(_tape_spec.origin).endswith(".py"):
    raise ImportError(
        f"the kernels of qiskit-portmatch are not compiled in {__path__[0]}; "
        "run `pip install .` in the project's root folder"
    )
