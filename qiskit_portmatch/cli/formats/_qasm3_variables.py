"""Reads OpenQASM 3's declarations and assignments.

A variable is a plain value for as long as that is known when reading, and gets a place in the
circuit only when it comes to depend on the run.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from openqasm3 import ast
from qiskit.circuit import ClassicalRegister, ParameterExpression
from qiskit.circuit.classical import expr

from qiskit_portmatch._qiskit_qasm3 import is_global, name_alias, name_value
from qiskit_portmatch.cli.formats._dialects import Dialect
from qiskit_portmatch.cli.formats._qasm3_angles import Angle
from qiskit_portmatch.cli.formats._qasm3_bits import Signed, clbits_in
from qiskit_portmatch.cli.formats._qasm3_conditions import classical, is_known
from qiskit_portmatch.cli.formats._qasm3_integers import Kind, as_kind, width_of, with_bits_at
from qiskit_portmatch.cli.formats._qasm3_numbers import (
    Lookup,
    angle,
    angle_bits,
    kind_of,
    number,
    places_of,
)
from qiskit_portmatch.cli.formats._qasm3_statements import Variable, changed
from qiskit_portmatch.cli.formats._qasm3_storage import (
    StorageReader,
    are_clbits,
    stored_type,
    with_sign,
)
from qiskit_portmatch.cli.formats._qasm3_survey import aliased_in, base_name


def real_value(kind: Kind, node: Any, lookup: Lookup) -> Any:
    if kind.name == "float":
        return 1.0 * number(node, lookup)
    size = None if kind.width is None else ast.IntegerLiteral(kind.width)
    return angle(ast.AngleType(size), node, lookup)


def whole_value(kind: Kind, value: float) -> int:
    if isinstance(value, float) and not kind.is_one_bit:
        raise ValueError("a constant whole number is needed here")
    return as_kind(value, kind)


class VariableReader(StorageReader, ABC):
    def __init__(self, text: str, dialect: Dialect, decides_constants: bool) -> None:
        super().__init__(text, dialect)
        self.decides_constants = decides_constants

    def visit_AliasStatement(self, node: Any, context: Any) -> None:
        for name in aliased_in(node.value):
            self._keep_in_circuit(name)
        bits = name_alias(context, changed(node, value=self._with_literal_indices(node.value)))
        self._budget.declare(node.target.name, len(bits), "bits in aliases")

    def visit_ConstantDeclaration(self, node: Any, context: Any) -> None:
        kind, given = kind_of(node.type, self.lookup), node.init_expression
        if kind.is_real:
            value = real_value(kind, given, self.lookup)
        else:
            value = whole_value(kind, number(given, self.lookup, True))
        name_value(context, node, Variable(kind, value, is_constant=True))

    def visit_ClassicalDeclaration(self, node: Any, context: Any) -> None:
        name, given = node.identifier.name, node.init_expression
        if isinstance(node.type, ast.BitType) and is_global(context):
            kind = changed(node.type, size=self._sized(name, node.type.size, "classical bits"))
            super().visit_ClassicalDeclaration(
                changed(node, type=kind, init_expression=None), context
            )
            if given is not None and getattr(given, "value", None) != 0:
                self._assign(node.identifier, given)
            return
        variable = Variable(kind_of(node.type, self.lookup), None, home=self._home_of(node))
        if variable.kind.name == "angle":
            variable.value = Angle(None, None)
        elif variable.kind.name == "bit":
            variable.value = as_kind(0, variable.kind)
        if variable.kind.name == "bit" and self._acts_on_qubits(given):
            variable.home = variable.home or self._new_place(name, variable.kind)
        # The value may use a namesake from an outer scope, so the name comes after it.
        value = None if given is None else self._value_for(variable.kind, given, variable.home)
        name_value(context, node, variable)
        if given is not None:
            self._set(name, variable, value)
        elif variable.kind.name != "bit" and not self._subroutine:
            self._keep_in_circuit(name)

    def visit_IODeclaration(self, node: Any, context: Any) -> None:
        name, kind = node.identifier.name, kind_of(node.type, self.lookup)
        if node.io_identifier.name == "output":
            if not kind.is_storable:
                raise ValueError(
                    f"an `output` is a register, which cannot hold the type {kind}; "
                    "use bits, a `bool` or a whole number with a size"
                )
            register = self._new_register(name, kind)
            place = register[0] if kind.is_one_bit else with_sign(register, kind)
            is_bits = kind.name == "bit"
            name_value(context, node, place if is_bits else Variable(kind, place, is_stored=True))
        elif kind.is_storable:
            place = with_sign(self._circuit.add_input(name, stored_type(kind)), kind)
            name_value(context, node, Variable(kind, place, is_stored=True))
        elif kind.is_real:
            super().visit_IODeclaration(changed(node, type=type(node.type)(None)), context)
            if kind.name == "angle":
                symbol = self.lookup(name)
                self._input_angles[symbol] = Angle(symbol, angle_bits(node.type, self.lookup))
        else:
            raise ValueError(f"an `input` of the type {kind} needs a size")

    def visit_QuantumMeasurementStatement(self, node: Any, context: Any) -> None:
        if node.target is None:
            raise ValueError("measurements must save their result in Qiskit")
        self._assign(node.target, node.measure)

    def visit_ClassicalAssignment(self, node: Any, context: Any) -> None:
        name, given = base_name(node.lvalue), node.rvalue
        if isinstance(self.lookup(name), Angle):
            raise ValueError(f"the `angle` {name!r} may get a value only where it is declared")
        if node.op.name != "=":
            symbol = ast.BinaryOperator[node.op.name.removesuffix("=")]
            given = ast.BinaryExpression(symbol, _as_expression(node.lvalue), given)
        self._assign(node.lvalue, given)

    def value_named(self, name: str) -> Any:
        value, symbol = self.lookup(name), self._symbol(name)
        if isinstance(value, Angle):
            raise ValueError("an `angle` is not supported in an expression of bits")
        if value is None and isinstance(symbol, Variable):
            raise ValueError(
                f"{name!r} has no value that is known when reading; with no size, it may hold "
                "bits only for the `switch` that follows at once"
            )
        if value is None:
            raise ValueError(f"{name!r} is not defined")
        if not (isinstance(symbol, Variable) or are_clbits(value) or is_known(value)):
            raise ValueError("only bits and constants are supported in an expression of bits")
        if isinstance(value, ParameterExpression):
            raise ValueError(f"{name!r} depends on an input, so it cannot be tested")
        return self._ready(value)

    def bits_named(self, node: Any) -> Any:
        is_named = isinstance(node.collection, ast.Identifier)
        if not is_named or not are_clbits(self._symbol(node.collection.name)):
            return None
        is_one = isinstance(node.index, list) and not isinstance(node.index[0], ast.RangeDefinition)
        if is_one and not is_known(self.value_without_effects(node.index[0], "an index")):
            return None
        return self._ready(self._operand(node))

    def _ready(self, value: Any) -> Any:
        if self._unstored:
            self._store_first_values(clbits_in(value))
        return value

    def value_without_effects(self, node: Any, where: str) -> Any:
        with self._without_effects(where):
            return classical(node, self)

    @abstractmethod
    def result_of(self, call: Any, place: Any = None) -> Any:
        """Of a subroutine, which may leave it in that place."""

    @abstractmethod
    def _home_of(self, declaration: Any) -> Any:
        """The bits that a variable had best use."""

    @contextmanager
    def _without_effects(self, where: str) -> Iterator[None]:
        outer, self._effectless = self._effectless, self._effectless or where
        try:
            yield
        finally:
            self._effectless = outer

    def _value_for(self, kind: Kind, node: Any, place: Any = None) -> Any:
        """A measurement or a subroutine may leave it in the place at once."""
        if kind.is_real:
            return real_value(kind, node, self.lookup)
        if isinstance(node, ast.QuantumMeasurement):
            return self._measure(node, place)
        if isinstance(node, ast.FunctionCall) and callable(self.lookup(node.name.name)):
            return self.result_of(node, place if are_clbits(place) else None)
        return classical(node, self)

    def _assign(self, target: Any, given: Any) -> None:
        name = base_name(target)
        if isinstance(symbol := self._symbol(name), Variable):
            if symbol.is_constant or (self._subroutine and is_global(self._state, name)):
                raise ValueError(f"{name!r} is a constant here, and may not change its value")
            symbol.has_changed = True
            if symbol.kind.name == "bit" and self._acts_on_qubits(given):
                self._keep_in_circuit(name)
        if not isinstance(symbol, Variable) or symbol.is_stored:
            place = self._place_of(target)
            return self._store(place, self._value_for(Kind("bit"), given, place))
        value = self._value_for(symbol.kind, given)
        if isinstance(target, ast.Identifier):
            self._set(name, symbol, value)
        elif isinstance(value, int) and len(target.indices) == 1 and not symbol.kind.is_real:
            before = as_kind(symbol.value or 0, symbol.kind)
            places = places_of(target.indices[0], width_of(before), self.lookup)
            symbol.value = as_kind(with_bits_at(before, places, value), symbol.kind)
        else:
            self._keep_in_circuit(name)
            self._store(self._place_of(target), value)

    def _acts_on_qubits(self, node: Any) -> bool:
        is_call = isinstance(node, ast.FunctionCall)
        takes_qubits = is_call and getattr(self.lookup(node.name.name), "takes_qubits", False)
        return takes_qubits or isinstance(node, ast.QuantumMeasurement)

    def _set(self, name: str, variable: Variable, value: Any) -> None:
        """Of a variable that has no place yet."""
        kind = variable.kind
        if kind.is_real:
            variable.value = value
        elif is_known(value) and self.decides_constants:
            variable.value = whole_value(kind, value)
        elif kind.is_storable:
            variable.value = None
            self._keep_in_circuit(name)
            self._store(variable.value, value)
        else:
            variable.value, self._held = None, (name, value)

    def _place_of(self, target: Any) -> Any:
        place = self.lookup(base_name(target))
        is_variable = isinstance(self._symbol(base_name(target)), Variable)
        if not is_variable and (place is None or isinstance(place, ClassicalRegister | list)):
            place = self._operand(target)
        elif isinstance(target, ast.IndexedIdentifier) and is_variable and not is_known(place):
            return classical(_as_expression(target), self)
        elif not isinstance(target, ast.Identifier):
            place = None
        if not are_clbits(place) and not isinstance(place, expr.Var | Signed):
            raise ValueError(f"{base_name(target)!r} cannot take this value")
        return place


def _as_expression(target: Any) -> Any:
    if isinstance(target, ast.Identifier):
        return target
    node = target.name
    for index in target.indices:
        node = ast.IndexExpression(node, index)
    return node
