"""A circuit's layout as two lists, and as the comments that hold them in OpenQASM."""

from __future__ import annotations

import re

from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import Qubit
from qiskit.transpiler import Layout

from qiskit_portmatch._qiskit import layout_from, set_layout
from qiskit_portmatch.optimiser import MOST_QUBITS

_COMMENT = re.compile(r"^// (initial|final) layout: \[([\d, ]*)\] *$", re.MULTILINE)


def layout_of(circuit: QuantumCircuit) -> dict[str, list[int]] | None:
    """The qubits on which each of the input's starts and ends."""
    if circuit.layout is None:
        return None
    try:
        initial = circuit.layout.initial_index_layout(filter_ancillas=True)
    except TypeError:  # OpenQASM 3's physical qubits come from no virtual ones
        return None
    return {"initial": initial, "final": circuit.layout.final_index_layout()}


def layout_comments(circuit: QuantumCircuit) -> list[str]:
    return [f"// {end} layout: {qubits}" for end, qubits in (layout_of(circuit) or {}).items()]


def take_layout(circuit: QuantumCircuit, text: str) -> None:
    """Gives the circuit the layout of the text's comments, if it has any."""
    ends = {end: list(map(int, re.findall(r"\d+", on))) for end, on in _COMMENT.findall(text)}
    if len(ends) < 2:
        return
    initial, final = ends["initial"], ends["final"]
    size = max([*initial, *final], default=-1) + 1
    # OpenQASM 3 declares no physical qubit, so the idle ones at the end are missing.
    most = circuit.num_qubits if circuit.layout is None and circuit.qubits else MOST_QUBITS
    if not len(initial) == len({*initial}) == len(final) == len({*final}) or size > most:
        raise ValueError("the layouts in its last comments do not fit its qubits")
    set_layout(circuit, None)
    circuit.add_bits([Qubit() for _ in range(circuit.num_qubits, size)])
    starts, stops = (
        [*on, *sorted({*range(circuit.num_qubits)} - {*on})] for on in (initial, final)
    )
    spare = QuantumRegister(len(starts) - len(initial), "ancilla")
    virtual = [*QuantumRegister(len(initial), "q"), *spare]
    moves = {circuit.qubits[start]: stop for start, stop in zip(starts, stops, strict=True)}
    layouts = Layout(dict(zip(virtual, starts, strict=True))), Layout(moves)
    for register in QuantumRegister(len(initial), "q"), spare:
        layouts[0].add_register(register)
    set_layout(circuit, layout_from(*layouts, virtual, len(initial), circuit.qubits))
