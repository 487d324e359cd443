"""A dynamic circuit, read into runs of gates and the operations between them."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit.classical import expr
from qiskit.converters import dag_to_circuit

from qiskit_portmatch.verification._verdicts import UndecidedError
from qiskit_portmatch.verification.reading._angles import NoMatrixError
from qiskit_portmatch.verification.reading._classical import Bits, places_of
from qiskit_portmatch.verification.reading._inlining import (
    MOST_UNROLLED_STEPS,
    body_at,
    loop_values,
)
from qiskit_portmatch.verification.reading._logical import Logical
from qiskit_portmatch.verification.reading._opaque import condition_of
from qiskit_portmatch.verification.reading._sides import PAUSES, Side

_LEAVES = ("measure", "reset", "store", "break_loop", "continue_loop")


class Statement(NamedTuple):
    name: str
    bits: Bits
    wires: Sequence[int]
    written: Sequence[int] = ()  # the bit of a measurement
    operation: Any = None
    test: Any = None  # the expression that chooses among the bodies
    bodies: Sequence[Block] = ()  # of a for loop, one for each turn


Block = list[Side | Statement]


class Program:
    """Args: left_out: The bits whose final measurements the caller makes."""

    def __init__(self, circuit: Logical, left_out: Sequence[int]) -> None:
        self.wires: set[int] = set()
        self.first_reset: set[int] = set()  # wires whose input is thrown away
        self.runs: list[Side] = []
        self.choices: list[Block] = []  # the bodies that may never run
        self.box_count, self.has_while, self.reads_unwritten = 0, False, False
        self._written: set[Hashable] = set()
        self._size = 0
        whole = dag_to_circuit(circuit.dag, copy_operations=False)
        self.variables = {variable.name: variable for variable in whole.iter_vars()}
        self.block = self._read(whole, circuit.wires, circuit.bits, is_outermost=True)
        ending = self._new_run(self.block)
        ending.move_home(circuit.ends_among(self.wires))
        self.wires |= ending.wires().union(circuit.measured.values())
        for bit, wire in circuit.measured.items():
            if bit not in left_out:
                self.block.append(Statement("measure", {}, [wire], [bit]))

    def _new_run(self, block: Block) -> Side:
        if not (block and isinstance(block[-1], Side)):
            self.runs.append(Side())
            block.append(self.runs[-1])
        assert isinstance(block[-1], Side)
        return block[-1]

    def _read(
        self,
        circuit: QuantumCircuit,
        wires: Sequence[int],
        places: Sequence[int],
        is_outermost: bool = False,
    ) -> Block:
        number = dict(zip(circuit.qubits, wires, strict=True))
        bits, block = dict(zip(circuit.clbits, places, strict=True)), Block()
        self._size += 1 + len(circuit.data)
        if self._size > MOST_UNROLLED_STEPS:
            raise UndecidedError("they are too long to follow each outcome")
        for step in circuit.data:
            on = [number[qubit] for qubit in step.qubits]
            if step.name in PAUSES:
                continue
            if step.is_control_flow() or step.name in _LEAVES:
                own = [bits[bit] for bit in step.clbits]
                block.append(self._statement(step.operation, on, own, bits))
                if step.name not in ("measure", "reset"):
                    continue
                if step.name == "reset" and is_outermost and on[0] not in self.wires:
                    self.first_reset.add(on[0])
            else:
                try:
                    self._new_run(block).add_operation(step.operation, on)
                except NoMatrixError as error:
                    raise UndecidedError(f"{step.name!r} has no matrix") from error
            self.wires.update(on)
        return block

    def _statement(self, operation: Any, on: list[int], places: list[int], bits: Bits) -> Statement:
        name, test, circuits = operation.name, None, getattr(operation, "blocks", ())
        if name in ("if_else", "while_loop"):
            test = condition_of(operation)
        elif name == "switch_case":
            test = expr.lift(operation.target)
        elif name == "store":
            test = operation.rvalue
        elif name == "for_loop":
            if (values := loop_values(operation)) is None:
                raise UndecidedError("the turns of a for loop are known only when it runs")
            circuits = (body_at(operation, value) for value in values)
        elif name == "box" and (operation.annotations or operation.duration is not None):
            raise UndecidedError("a box with annotations or a duration is compared only as a whole")
        elif name == "measure":
            self._written.update(places)
        read = () if test is None else (one for one in expr.iter_vars(test) if not one.standalone)
        self.reads_unwritten |= any(
            not self._written.issuperset(places_of(variable, bits)) for variable in read
        )
        self.has_while |= name == "while_loop"
        self.box_count += name == "box"
        bodies = [self._read(body, on, places) for body in circuits]
        self.choices += bodies * (test is not None)
        return Statement(name, bits, on, places, operation, test, bodies)
