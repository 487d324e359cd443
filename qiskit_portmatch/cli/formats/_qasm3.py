"""Reads OpenQASM 3 with Qiskit's importer, extended to what Qiskit and other tools export."""

from __future__ import annotations

import re
from ast import literal_eval
from typing import Any

import numpy as np
from openqasm3 import ast
from openqasm3.visitor import QASMVisitor
from qiskit import QuantumCircuit
from qiskit.circuit import ClassicalRegister, Clbit, Parameter, Qubit
from qiskit.circuit.classical import expr
from qiskit.circuit.classical import types as classical_types
from qiskit.circuit.library import UnitaryGate

from qiskit_portmatch._qiskit_qasm3 import (
    Importer,
    local_scope,
    look_up,
    name_alias,
    name_value,
    resolved,
)
from qiskit_portmatch.cli.formats._dialects import Dialect
from qiskit_portmatch.cli.formats._limits import Budget
from qiskit_portmatch.cli.formats._qasm3_angles import Angle
from qiskit_portmatch.cli.formats._qasm3_conditions import as_for, classical, condition
from qiskit_portmatch.cli.formats._qasm3_gates import Gates, arguments_of
from qiskit_portmatch.cli.formats._qasm3_numbers import angle, angle_bits, construct, number
from qiskit_portmatch.cli.formats._qasm3_syntax import statements_of
from qiskit_portmatch.cli.formats._unrolling import Unroller

MOST_LOOP_BOUND = 10**18
_UNITARY = re.compile(r"\s*braket\s+unitary\s*\(([-+.\deim\s,\[\]]*)\)(.*)")
_UNSET = object()  # an `int` with no value yet


def from_qasm3(text: str, dialect: Dialect) -> QuantumCircuit:
    reader = _Reader(text, dialect)
    return Unroller().unrolled(reader.convert(ast.Program(statements_of(text))).circuit)


def _place(node: Any) -> str:
    return "" if node.span is None else f"{node.span.start_line},{node.span.start_column}: "


class _Reader(Importer):
    """Each `visit_` method reads one kind of statement. The importer has the other kinds."""

    def __init__(self, text: str, dialect: Dialect) -> None:
        super().__init__()
        self._budget, self._gates = Budget(len(text), text), Gates(dialect, self._lookup)
        self._state: Any = None
        self._has_ranges = ":" in text
        self._held: tuple[str, Any] | None = None  # an `int`, and the bits just put in it
        self._input_angles: dict[Parameter, Angle] = {}
        physical = (int(index[:20]) + 1 for index in re.findall(r"\$(\d+)", text))
        self._budget.declare("$", max(physical, default=0), "qubits")

    def visit(self, node: Any, context: Any = None) -> Any:
        self._state = context
        try:
            if node.annotations if isinstance(node, ast.Statement) else False:
                raise ValueError(f"the annotation @{node.annotations[0].keyword} is not supported")
            if not isinstance(node, ast.SwitchStatement):
                self._held = None
            if self._has_ranges and isinstance(node, _RangeMender.STATEMENTS):
                _RangeMender(self._lookup).visit(node)
            super().visit(node, context)
        except (MemoryError, RecursionError):
            raise
        except Exception as error:  # the importer lets Qiskit's own errors through, with no place
            message = str(getattr(error, "message", error))
            is_placed = re.match(r"\d+,\d+: ", message)
            raise ValueError(message if is_placed else _place(node) + message) from None
        return context

    def generic_visit(self, node: Any, context: Any = None) -> None:
        raise ValueError(f"{construct(node)} is not supported")

    def visit_QubitDeclaration(self, node: Any, context: Any) -> None:
        node.size = self._sized(node.qubit.name, node.size, "qubits")
        super().visit_QubitDeclaration(node, context)

    def visit_AliasStatement(self, node: Any, context: Any) -> None:
        self._budget.declare(node.target.name, len(name_alias(context, node)), "bits in aliases")

    def visit_QuantumGateDefinition(self, node: Any, context: Any) -> None:
        self._gates.define(node)

    def visit_QuantumGate(self, node: Any, context: Any) -> None:
        recipe = self._gates.called_by(node, self._lookup)
        operation = recipe.operation(recipe.values(arguments_of(node), self._lookup), _place(node))
        operands = [self._qubits(operand) for operand in node.qubits][: recipe.width]
        lengths = {len(operand) for operand in operands if not isinstance(operand, Qubit)}
        if len(lengths) > 1:
            raise ValueError(f"the registers of {recipe.name!r} differ in length")
        times = max(lengths, default=1)
        self._budget.spend(times * (recipe.size - 1), f"the gate {recipe.name!r}")
        for index in range(times):
            on = [one if isinstance(one, Qubit) else one[index] for one in operands]
            context.circuit.append(operation, on, copy=False)

    visit_QuantumPhase = visit_QuantumGate

    def visit_Pragma(self, node: Any, context: Any) -> None:
        if not (found := _UNITARY.fullmatch(node.command)):
            raise ValueError(f"the pragma {' '.join(node.command.split()[:3])!r} is not supported")
        (call,) = statements_of(f"unitary {found[2]};")
        # Braket's first qubit is the highest in its matrix.
        qubits = [self._qubits(operand) for operand in reversed(call.qubits)]
        with np.errstate(all="ignore"):  # what overflows is refused as not unitary
            gate = UnitaryGate(literal_eval(found[1].replace("im", "j")))
        context.circuit.append(gate, qubits)

    def visit_ConstantDeclaration(self, node: Any, context: Any) -> None:
        is_whole = isinstance(node.type, ast.IntType | ast.UintType)
        if not is_whole and not isinstance(node.type, ast.FloatType | ast.AngleType):
            raise ValueError(f"a value of {construct(node.type)} is not supported")
        value, given = _UNSET, node.init_expression
        if isinstance(node.type, ast.AngleType):
            value = Angle(None, None) if given is None else angle(node.type, given, self._lookup)
        elif given is not None:
            value = number(given, self._lookup, is_whole) * (1 if is_whole else 1.0)
        name_value(context, node, value)

    def visit_ClassicalDeclaration(self, node: Any, context: Any) -> None:
        value, is_bits = node.init_expression, isinstance(node.type, ast.BitType)
        kind = None if is_bits else self._variable_type(node.type)
        if not is_bits and kind is None:
            return self.visit_ConstantDeclaration(node, context)
        if is_bits:
            node.type.size = self._sized(node.identifier.name, node.type.size, "classical bits")
            node.init_expression = None
            super().visit_ClassicalDeclaration(node, context)
        else:
            name_value(context, node, variable := expr.Var.new(node.identifier.name, kind))
            context.circuit.add_uninitialized_var(variable)
        if isinstance(value, ast.QuantumMeasurement):
            self.visit(ast.QuantumMeasurementStatement(value, node.identifier), context)
        elif value is not None and not (is_bits and getattr(value, "value", None) == 0):
            self._store(node.identifier, value)

    def visit_IODeclaration(self, node: Any, context: Any) -> None:
        kind = self._variable_type(node.type)
        name, is_angle = node.identifier.name, isinstance(node.type, ast.AngleType)
        if kind is not None and node.io_identifier.name == "input":
            return name_value(context, node, context.circuit.add_input(name, kind))
        super().visit_IODeclaration(node, context)
        if is_angle:
            symbol = self._lookup(name)
            self._input_angles[symbol] = Angle(symbol, angle_bits(node.type, self._lookup))

    def visit_ClassicalAssignment(self, node: Any, context: Any) -> None:
        name = node.lvalue.name if isinstance(node.lvalue, ast.Identifier) else ""
        if isinstance(self._lookup(name), Angle):
            raise ValueError(f"the `angle` {name!r} may get a value only where it is declared")
        if node.op.name != "=":
            raise ValueError(f"the assignment {node.op.name!r} is not supported")
        if self._lookup(name) is _UNSET:
            self._held = name, classical(node.rvalue, self._bits)
        else:
            self._store(node.lvalue, node.rvalue)

    def visit_BranchingStatement(self, node: Any, context: Any) -> None:
        with context.circuit.if_test(condition(node.condition, self._bits)) as otherwise:
            self._read_body(node.if_block, context)
        if node.else_block:
            with otherwise:
                self._read_body(node.else_block, context)

    def visit_ForInLoop(self, node: Any, context: Any) -> None:
        if not isinstance(node.type, ast.IntType | ast.UintType):
            raise ValueError(f"a loop's variable of {construct(node.type)} is not supported")
        for end in "start", "end", "step":  # Qiskit would list the values of a longer range
            bound = getattr(node.set_declaration, end, None)
            if bound is not None and abs(number(bound, self._lookup, True)) > MOST_LOOP_BOUND:
                raise ValueError(f"a loop's bound is over {MOST_LOOP_BOUND:,}")
        super().visit_ForInLoop(node, context)

    def visit_WhileLoop(self, node: Any, context: Any) -> None:
        with context.circuit.while_loop(condition(node.while_condition, self._bits)):
            self._read_body(node.block, context)

    def visit_SwitchStatement(self, node: Any, context: Any) -> None:
        name, held = self._held or (None, None)
        is_held = isinstance(node.target, ast.Identifier) and node.target.name == name
        with context.circuit.switch(
            held if is_held else classical(node.target, self._bits)
        ) as case:
            for values, body in node.cases:
                self._state = context
                with case(*(number(value, self._lookup, True) for value in values)):
                    self._read_body(body.statements, context)
            if node.default is not None:
                with case(case.DEFAULT):
                    self._read_body(node.default.statements, context)
        self._held = None

    def _read_body(self, statements: list[Any], context: Any) -> None:
        self._held = None
        with local_scope(context) as inner:
            for statement in statements:
                self.visit(statement, inner)
        self._held = None

    def _lookup(self, name: str) -> Any:
        value = None if name.startswith("$") else look_up(self._state, name)
        return self._input_angles.get(value, value) if isinstance(value, Parameter) else value

    def _sized(self, name: str, size: Any, bits: str) -> ast.IntegerLiteral | None:
        length = 1 if size is None else number(size, self._lookup, True)
        if length < 0:
            raise ValueError(f"the register {name!r} has a negative size")
        self._budget.declare(name, length, bits)
        return None if size is None else ast.IntegerLiteral(length)

    def _variable_type(self, kind: Any) -> Any:
        if isinstance(kind, ast.UintType) and kind.size is not None:
            return classical_types.Uint(number(kind.size, self._lookup, True))
        return classical_types.Bool() if isinstance(kind, ast.BoolType) else None

    def _store(self, target: Any, value: Any) -> None:
        bits = self._bits(target)
        if isinstance(bits, int):
            raise ValueError("only bits, a `bool` and a sized `uint` may change their value")
        self._state.circuit.store(bits, as_for(classical(value, self._bits), bits))

    def _qubits(self, node: Any) -> Any:
        value = self._operand(node)
        if not isinstance(value[0] if hasattr(value, "__len__") else value, Qubit):
            raise ValueError("a gate acts on something that is not a qubit")
        return value

    def _bits(self, node: Any) -> Any:
        base = getattr(node, "collection", None) or node.name
        if isinstance(self._lookup(str(getattr(base, "name", base))), Angle):
            raise ValueError("an `angle` is not supported in an expression of bits")
        if isinstance(base, ast.Identifier) and isinstance(self._lookup(base.name), expr.Var):
            ((index,),) = [node.index] if isinstance(node, ast.IndexExpression) else node.indices
            return expr.index(self._lookup(base.name), classical(index, self._bits))
        value = self._operand(node)
        if isinstance(value, list | tuple) and isinstance(value[0], Clbit):
            return list(value)
        if value is _UNSET:
            raise ValueError("an `int` may hold bits only for the `switch` that follows at once")
        if not isinstance(value, Clbit | ClassicalRegister | expr.Var | int):
            raise ValueError("only bits and whole numbers are supported in an expression of bits")
        return value

    def _operand(self, node: Any) -> Any:
        if self._has_ranges:
            _RangeMender(self._lookup).visit(node)
        try:
            value = resolved(self._state, node)
        except IndexError:
            raise ValueError("an index is out of range") from None
        except TypeError:
            raise ValueError("an index that is not a constant is not supported") from None
        if hasattr(value, "__len__") and not len(value):
            raise ValueError("an operand holds no bits")
        return value


class _RangeMender(QASMVisitor[None]):
    """The importer takes `[0:-1]` and `[3:-1:0]` as empty. With no end, it takes them rightly."""

    STATEMENTS = (
        ast.AliasStatement,
        ast.DelayInstruction,
        ast.QuantumBarrier,
        ast.QuantumMeasurementStatement,
        ast.QuantumReset,
    )

    def __init__(self, lookup: Any) -> None:
        self._lookup = lookup

    def visit_IndexedIdentifier(self, node: Any) -> None:
        for index in node.indices:
            for inner in index if isinstance(index, list) else ():
                self.visit(inner)

    def visit_RangeDefinition(self, node: Any) -> None:
        step = 1 if node.step is None else number(node.step, self._lookup, True)
        if node.end is not None and number(node.end, self._lookup, True) == (-1 if step > 0 else 0):
            node.end = None
