"""Makes a circuit unitary: each measurement is copied to a fresh ancilla, each reset swaps one in.

Nothing touches such an ancilla again, so the outcomes and the mixed state of the rest are the same.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from typing import NamedTuple

from qiskit_portmatch.verification._verdicts import UndecidedError
from qiskit_portmatch.verification.reading._angles import NoMatrixError
from qiskit_portmatch.verification.reading._logical import Logical
from qiskit_portmatch.verification.reading._sides import Side

MOST_ANCILLAS = 5000
_NOT_ONLY_GATES = "the proof takes only gates, measurements and resets"


class Ancillas:
    """Shared by two circuits, so that fellow operations get the same wire."""

    def __init__(self, first_wire: int) -> None:
        self._first_wire, self._numbers = first_wire, dict[Hashable, int]()

    def wire_for(self, key: Hashable) -> int:
        if len(self._numbers) > MOST_ANCILLAS:
            raise UndecidedError(f"the proof takes up to {MOST_ANCILLAS:,} measurements and resets")
        return self._first_wire + self._numbers.setdefault(key, len(self._numbers))

    def end(self) -> int:
        return self._first_wire + len(self._numbers)


class Deferred(NamedTuple):
    side: Side  # whose qubits end on their own wires
    holders: dict[int, int]  # by classical bit, the wire whose Z gives its last value


def deferred(circuit: Logical, ancillas: Ancillas, collapses: bool) -> Deferred:
    """Args: collapses: Whether the state after the final measurements counts."""
    side, holders, seen, dag = Side(), dict[int, int](), Counter[Hashable](), circuit.dag
    number = dict(zip(dag.qubits, circuit.wires, strict=True))

    def fresh(*key: Hashable) -> int:
        seen[key] += 1
        return ancillas.wire_for((key, seen[key]))

    def measure(wire: int, bit: int) -> None:
        holders[bit] = fresh("measure", bit)
        side.add_standard("cx", [wire, holders[bit]], ())

    for node in dag.topological_op_nodes():
        on = [number[qubit] for qubit in node.qargs]
        if node.is_standard_gate():
            side.add_standard(node.name, on, node.params)
        elif node.name == "measure":
            measure(on[0], circuit.bits[dag.find_bit(node.cargs[0]).index])
        elif node.name == "reset":
            side.add_standard("swap", [on[0], fresh("reset", on[0])], ())
        elif node.is_control_flow() or node.is_directive():
            raise UndecidedError(_NOT_ONLY_GATES)
        else:
            try:
                side.add_operation(node.op, on)
            except NoMatrixError as error:
                raise UndecidedError(_NOT_ONLY_GATES) from error
    if side.numeric_gates:
        raise UndecidedError(_NOT_ONLY_GATES)
    side.move_home(circuit.ends_among(side.wires()))
    for bit, wire in circuit.measured.items() if collapses else ():
        measure(wire, bit)
    return Deferred(side, holders if collapses else holders | circuit.measured)
