"""Tells why Qiskit cannot load a QPY file. Many such files are sound."""

from __future__ import annotations

import re
from json import JSONDecodeError
from traceback import walk_tb

import qiskit
from qiskit import qpy
from qiskit.circuit import Instruction
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.exceptions import MissingOptionalLibraryError

DAMAGED = "this QPY file is damaged"
TOO_LARGE = "this QPY file is too large to load, or damaged"

_FORMAT, _WRITER = 6, slice(7, 10)  # the places of two versions in every QPY header
# Qiskit's words for what it has decided not to load.
_DECLINED = re.compile(r"ScheduleBlock|configured minimum|symengine|sympy", re.IGNORECASE)
_CONSTRUCTOR = re.compile(r"(\w+)\.__(?:init|new)__\(\)")


def why_not_loaded(content: bytes, error: BaseException) -> str:
    cause = str(getattr(error, "message", error))
    writer = tuple(content[_WRITER])
    ours = tuple(map(int, re.findall(r"\d+", qiskit.__version__)[:3]))
    if len(writer) == len(ours) and content[_FORMAT] > qpy.QPY_VERSION:
        return (
            f"it is QPY version {content[_FORMAT]}, and Qiskit {qiskit.__version__} reads up to "
            f"{qpy.QPY_VERSION}; upgrade Qiskit, or save it with version={qpy.QPY_VERSION}"
        )
    if isinstance(error, MemoryError):
        return f"{TOO_LARGE}: it asks for too much memory"
    if isinstance(error, RecursionError):
        return "its control flow or definitions are nested too deeply for Qiskit's QPY reader"
    if isinstance(error, JSONDecodeError):
        return "its metadata is not JSON; save it with Qiskit's own metadata serializer"
    if isinstance(error, MissingOptionalLibraryError) or _DECLINED.search(cause):
        return f"this Qiskit does not load such a QPY file: {cause}"
    if gate := _gate_at_fault(error):
        return f"Qiskit cannot rebuild its {gate} from QPY; bind and decompose that before saving"
    if writer[:2] > ours[:2]:
        return (
            f"Qiskit {'.'.join(map(str, writer))} wrote this QPY file, and the older "
            f"{qiskit.__version__} cannot load it: {cause}"
        )
    return f"{DAMAGED}: {cause}"


def _gate_at_fault(error: BaseException) -> str | None:
    """QPY saves too little of many library gates, but always enough of a standard one."""
    owners = (call.f_locals.get("self") for call, _ in walk_tb(error.__traceback__))
    names = [type(owner).__name__ for owner in owners if isinstance(owner, Instruction)]
    standard = {gate.base_class.__name__ for gate in get_standard_gate_name_mapping().values()}
    names += _CONSTRUCTOR.findall(str(error))
    return next((name for name in names if name not in standard), None)
