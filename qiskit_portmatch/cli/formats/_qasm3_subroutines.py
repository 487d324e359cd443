"""Puts OpenQASM 3's subroutines in place where they are called."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from openqasm3 import ast
from qiskit.circuit import Qubit
from qiskit.circuit.classical import expr

from qiskit_portmatch._qiskit_qasm3 import name_value, subroutine_scope
from qiskit_portmatch.cli.formats._dialects import Dialect
from qiskit_portmatch.cli.formats._qasm3_bits import Signed, bit_count, cast, clbits_in
from qiskit_portmatch.cli.formats._qasm3_conditions import classical, is_known
from qiskit_portmatch.cli.formats._qasm3_definitions import Subroutine
from qiskit_portmatch.cli.formats._qasm3_flow import FlowReader
from qiskit_portmatch.cli.formats._qasm3_integers import Kind
from qiskit_portmatch.cli.formats._qasm3_numbers import Lookup, kind_of, number
from qiskit_portmatch.cli.formats._qasm3_statements import Jump, Variable
from qiskit_portmatch.cli.formats._qasm3_storage import are_clbits, with_sign
from qiskit_portmatch.cli.formats._qasm3_survey import unfolded_size
from qiskit_portmatch.cli.formats._qasm3_variables import real_value, whole_value

MOST_CALL_DEPTH = 40


class _Return(Jump):
    pass


@dataclass
class _Call:
    subroutine: Subroutine
    place: Any  # for the result, if it has one yet
    depth: int  # the blocks open round it
    value: Any = None


def _converted(value: Any, kind: Kind, what: str) -> Any:
    if kind.is_real:
        return value
    if is_known(value):
        return whole_value(kind, value)
    if kind.name == "bit" and bit_count(value) != (kind.width or 1):
        raise ValueError(f"{what} is a {kind}, but is given {bit_count(value)} bits")
    if kind.name == "bit" and are_clbits(value):
        bits = clbits_in(value)
        return bits[0] if kind.is_one_bit else value if len(bits) > 1 else bits
    return cast(value, kind)


class SubroutineReader(FlowReader):
    def __init__(self, text: str, dialect: Dialect, decides_constants: bool) -> None:
        super().__init__(text, dialect, decides_constants)
        self._subroutines: dict[str, Subroutine] = {}
        self._called: set[str] = set()  # by the subroutines defined so far
        self._sizes: dict[str, int] = {}
        self._calls: list[_Call] = []

    def visit_SubroutineDefinition(self, node: Any, context: Any) -> None:
        subroutine = Subroutine(node, self.lookup, self._number_from)
        name_value(context, node, subroutine, subroutine.name)
        self._subroutines[subroutine.name] = subroutine
        self._called |= subroutine.callees
        if subroutine.name in self._called:
            self._sizes.clear()
            self._refuse_recursion(subroutine.name)

    def visit_ExpressionStatement(self, node: Any, context: Any) -> None:
        call = node.expression
        if not isinstance(call, ast.FunctionCall):
            return self.generic_visit(node)
        if call.name.name not in self._subroutines:
            raise ValueError(f"the subroutine {call.name.name!r} is not defined")
        self._run(call, None)

    def visit_QuantumGate(self, node: Any, context: Any) -> None:
        if node.name.name in self._subroutines and not self._gates.has(node.name.name):
            name = node.name.name
            raise ValueError(f"{name!r} is a subroutine, so its qubits go in brackets: {name}(...)")
        super().visit_QuantumGate(node, context)

    def visit_ReturnStatement(self, node: Any, context: Any) -> None:
        call, is_taken = self._calls[-1], self._calls[-1].depth == len(self._blocks)
        name, kind = call.subroutine.name, call.subroutine.kind
        if (kind is None) != (node.expression is None):
            raise ValueError(f"the subroutine {name!r} must return {kind or 'nothing'}")
        if not is_taken and not (
            id(node) in call.subroutine.last and (not kind or kind.is_storable)
        ):
            raise ValueError(
                "a `return` that depends on the run must be the last thing that its subroutine "
                "does, and give bits, a `bool` or a whole number with a size"
            )
        if kind is not None:
            if not is_taken and call.place is None:
                # Bits, unlike Qiskit's variables, outlast the block that they are made in.
                bits = self._new_place(name, Kind("bit", kind.width))
                call.place = with_sign(bits, kind)
            value = self._value_for(kind, node.expression, call.place)
            call.value = _converted(value, kind, f"the result of {name!r}")
        if is_taken:
            raise _Return
        if kind is not None:
            self._store(call.place, call.value)
            call.value = call.place

    def result_of(self, call: Any, place: Any = None) -> Any:
        return self._returned(call, self._run(call, place))

    def _number_from(self, call: Any, lookup: Lookup) -> Any:
        with self._without_effects("a number"):
            value = self._returned(call, self._run(call, None, lookup))
        if clbits_in(value) or isinstance(value, expr.Expr | Signed):
            raise ValueError(f"the result of {call.name.name!r} is not a constant")
        return value

    def _returned(self, call: Any, value: Any) -> Any:
        if value is None:
            raise ValueError(f"the subroutine {call.name.name!r} returns no value")
        return value

    def _home_of(self, declaration: Any) -> Any:
        if not self._calls:
            return None
        call, kind = self._calls[-1], kind_of(declaration.type, self.lookup)
        is_alike = declaration is call.subroutine.result and kind == call.subroutine.kind
        return call.place if is_alike else None

    def _call_size(self, name: str, depth: int = 1) -> int:
        if name in self._subroutines and name not in self._sizes:
            _check_depth(depth, name)
            self._sizes[name] = unfolded_size(
                self._subroutines[name].body,
                lambda _: 1,
                lambda inner: self._call_size(inner, depth + 1),
            )
        return self._sizes.get(name, 0)

    def _refuse_recursion(self, name: str) -> None:
        waiting, seen = [name], {name}
        while waiting:
            callees = self._subroutines[caller := waiting.pop()].callees
            if name in callees:
                through = "" if caller == name else f" through {caller!r}"
                raise ValueError(
                    f"the subroutine {name!r} calls itself{through}, and recursion is not supported"
                )
            waiting += sorted((callees & self._subroutines.keys()) - seen)
            seen |= callees

    def _run(self, node: Any, place: Any, lookup: Lookup | None = None) -> Any:
        """Args: lookup: Given where the arguments are numbers, perhaps in a gate's own names."""
        subroutine = self._subroutines[name := node.name.name]
        if len(node.arguments) != len(subroutine.arguments):
            raise ValueError(
                f"the subroutine {name!r} takes {len(subroutine.arguments)} arguments, "
                f"not {len(node.arguments)}"
            )
        _check_depth(len(self._calls) + 1, name)
        values = [
            self._argument(given, kind, f"the argument {own!r} of {name!r}", lookup)
            for given, (own, kind) in zip(node.arguments, subroutine.arguments, strict=True)
        ]
        _check_distinct_qubits(values, name)
        call = _Call(subroutine, self._result_place(subroutine, place, values), len(self._blocks))
        outer = self._state, self._subroutine
        self._calls.append(call)
        with self._unfolded(f"the subroutine {name!r}"), subroutine_scope(self._state) as inner:
            self._state, self._subroutine = inner, name
            for (own, kind), value in zip(subroutine.arguments, values, strict=True):
                self._name_argument(node, own, kind, value, own in subroutine.assigned)
            self._foresee(subroutine.body)
            with suppress(_Return):
                self._read_body(subroutine.body)
        self._calls.pop()
        self._state, self._subroutine = outer
        return call.value

    def _argument(self, node: Any, kind: Kind, what: str, lookup: Lookup | None) -> Any:
        if kind.name == "qubit":
            qubits = self._qubits(node)
            listed = [qubits] if isinstance(qubits, Qubit) else list(qubits)
            if len(listed) != (kind.width or 1):
                raise ValueError(f"{what} is a {kind}, but is given {len(listed)} qubits")
            return listed if kind.width else listed[0]
        if kind.is_real:
            return real_value(kind, node, lookup or self.lookup)
        value = classical(node, self) if lookup is None else number(node, lookup, True)
        return _converted(value, kind, what)

    def _name_argument(self, node: Any, name: str, kind: Kind, value: Any, changes: bool) -> None:
        is_stored = not kind.is_real and not is_known(value)
        if kind.name == "qubit" or (are_clbits(value) and kind.name == "bit" and not changes):
            name_value(self._state, node, value, name)
        elif is_stored and changes:  # it is passed by value
            name_value(self._state, node, variable := Variable(kind, None), name)
            self._set(name, variable, value)
        else:
            name_value(self._state, node, Variable(kind, value, is_stored=is_stored), name)

    def _result_place(self, subroutine: Subroutine, offered: Any, arguments: list[Any]) -> Any:
        """The caller's own bits if they will do, so that a measurement goes straight there."""
        if (kind := subroutine.kind) is None or not kind.is_storable:
            return None
        if offered is not None and kind.name == "bit" and bit_count(offered) == (kind.width or 1):
            read = {bit for value in arguments for bit in clbits_in(value)}
            if read.isdisjoint(clbits_in(offered)):
                return _converted(offered, kind, "")
        return None


def _check_depth(depth: int, name: str) -> None:
    if depth > MOST_CALL_DEPTH:
        raise ValueError(f"subroutines nest more than {MOST_CALL_DEPTH} deep in {name!r}")


def _check_distinct_qubits(values: list[Any], name: str) -> None:
    flat = [one for value in values for one in (value if isinstance(value, list) else [value])]
    qubits = [one for one in flat if isinstance(one, Qubit)]
    if len(set(qubits)) < len(qubits):
        raise ValueError(f"the subroutine {name!r} is given one qubit twice")
