"""Where the OpenQASM 3 reader keeps values that only a run can tell: in bits and variables."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

from qiskit.circuit import ClassicalRegister, Clbit, Qubit
from qiskit.circuit.classical import expr, types

from qiskit_portmatch._qiskit_qasm3 import retype
from qiskit_portmatch.cli.formats._dialects import Dialect
from qiskit_portmatch.cli.formats._qasm3_bits import Signed, bit_count, cast, clbits_in, lifted
from qiskit_portmatch.cli.formats._qasm3_conditions import as_for, part_of
from qiskit_portmatch.cli.formats._qasm3_integers import Kind, as_kind, bits_at
from qiskit_portmatch.cli.formats._qasm3_statements import StatementReader, Variable


def stored_type(kind: Kind) -> Any:
    return types.Bool() if kind.is_one_bit else types.Uint(kind.width)


def with_sign(place: Any, kind: Kind) -> Any:
    return Signed(place) if kind.name == "int" else place


class StorageReader(StatementReader):
    def __init__(self, text: str, dialect: Dialect) -> None:
        super().__init__(text, dialect)
        self._blocks: list[str] = []  # the circuit's control flow that is open, by keyword
        self._written: set[Clbit] = set()
        # A local bit's first value, and its block's depth. Most are overwritten before any use.
        self._unstored: dict[Clbit, tuple[bool, int]] = {}
        self._taken = set(re.findall(r"\b[^\W\d]\w*", text))
        self._namesakes: Counter[str] = Counter()

    def _new_name(self, stem: str) -> str:
        while (name := f"{stem}_{self._namesakes[stem]}") in self._taken:
            self._namesakes[stem] += 1
        self._taken.add(name)
        return name

    def _new_place(self, name: str, kind: Kind) -> Any:
        if kind.name != "bit":
            name = self._new_name(name) if self._circuit.has_var(name) else name
            self._circuit.add_uninitialized_var(variable := expr.Var.new(name, stored_type(kind)))
            return with_sign(variable, kind)
        register = self._new_register(self._new_name(name), kind)
        return register[0] if kind.is_one_bit else register

    def _new_register(self, name: str, kind: Kind) -> ClassicalRegister:
        self._budget.declare(name, kind.width or 1, "classical bits")
        self._circuit.add_register(register := ClassicalRegister(kind.width or 1, name))
        return register

    def _keep_in_circuit(self, name: str) -> None:
        """Gives a variable a place, if it has none and its type allows one."""
        variable = self._symbol(name)
        if not isinstance(variable, Variable) or variable.is_stored or variable.is_constant:
            return
        if not variable.kind.is_storable:
            return
        place = variable.home or self._new_place(name, variable.kind)
        if variable.kind.name == "bit" and isinstance(variable.value, int):
            may_be_reused = bool({"for", "while"} & {*self._blocks})
            for index, bit in enumerate(clbits_in(place)):
                self._unstored.pop(bit, None)
                if (
                    (value := bits_at(variable.value, index))
                    or may_be_reused
                    or bit in self._written
                ):
                    self._unstored[bit] = bool(value), len(self._blocks)
        elif variable.value is not None:
            self._store(place, variable.value)
        variable.value, variable.is_stored = place, True
        if variable.kind.name == "bit":
            retype(self._state, name, place)

    def _store_first_values(self, bits: list[Clbit]) -> None:
        for bit in bits:
            if bit in self._unstored:
                value, depth = self._unstored[bit]
                self._state.circuit.store(bit, value)
                self._written.add(bit)
                if depth == len(self._blocks):
                    del self._unstored[bit]

    def _note_written(self, place: Any) -> None:
        for bit in clbits_in(place):
            self._written.add(bit)
            self._unstored.pop(bit, None)

    def _measure(self, measurement: Any, place: Any = None) -> Any:
        """Into that place if it is bits, or else into new ones. Returns the bits."""
        qubits = self._qubits(measurement.qubit)
        kind = Kind("bit", None if isinstance(qubits, Qubit) else len(qubits))
        if not are_clbits(place):
            place = self._new_place("measured", kind)
        if (kind.width or 1) not in (1, bit_count(place)):
            raise ValueError(f"{kind.width} qubits are measured into {bit_count(place)} bits")
        self._circuit.measure(qubits, place)
        self._note_written(place)
        return place

    def _store(self, place: Any, value: Any) -> None:
        if isinstance(value, float):
            raise ValueError("a constant whole number is needed here")
        if isinstance(place, Signed) or isinstance(value, Signed):
            place = place.bits if isinstance(place, Signed) else place
            is_one_bit = not isinstance(place, list) and lifted(place).type == types.Bool()
            kind = Kind("bool") if is_one_bit else Kind("uint", bit_count(place))
            value = as_kind(value, kind) if isinstance(value, int) else cast(value, kind)
        if are_clbits(place) and are_clbits(value) and clbits_in(place) == clbits_in(value):
            return
        if isinstance(place, list):
            return self._store_bit_by_bit(place, value)
        if isinstance(value, list):
            value = value[0] if len(value) == 1 else lifted(value)
        if not isinstance(value, int) and expr.lift(value).type == types.Bool():
            value = (
                value
                if lifted(place).type == types.Bool()
                else expr.cast(value, lifted(place).type)
            )
        self._circuit.store(place, as_for(value, place))
        self._note_written(place.target if isinstance(place, expr.Index) else place)

    def _store_bit_by_bit(self, places: list[Any], value: Any) -> None:
        kind = Kind("bit", len(places))
        self._spend_if_unfolding(len(places))
        if not isinstance(value, int):
            value = cast(value, kind)
            if not are_clbits(value) or {*clbits_in(value)} & {*clbits_in(places)}:
                # Each bit must come from the value as it was before any of them changed.
                self._store(before := self._new_place("value", Kind("uint", len(places))), value)
                value = before
        for index, place in enumerate(places):
            self._store(place, (bits_at if isinstance(value, int) else part_of)(value, index))


def are_clbits(value: Any) -> bool:
    if isinstance(value, list):
        return isinstance(value[0], Clbit)
    return isinstance(value, Clbit | ClassicalRegister)
