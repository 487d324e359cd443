"""The base of the OpenQASM 3 reader: names, operands, and the statements that act on qubits."""

from __future__ import annotations

import re
from ast import literal_eval
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
from openqasm3 import ast
from qiskit.circuit import ClassicalRegister, Clbit, Parameter, Qubit
from qiskit.circuit.library import UnitaryGate

from qiskit_portmatch._qiskit_qasm3 import Importer, is_global, look_up, resolved
from qiskit_portmatch.cli.formats._dialects import Dialect
from qiskit_portmatch.cli.formats._limits import LIGHT, Budget
from qiskit_portmatch.cli.formats._qasm3_angles import Angle
from qiskit_portmatch.cli.formats._qasm3_gates import Gates, arguments_of
from qiskit_portmatch.cli.formats._qasm3_integers import Kind
from qiskit_portmatch.cli.formats._qasm3_numbers import construct, number, step_of
from qiskit_portmatch.cli.formats._qasm3_syntax import statements_of

_UNITARY = re.compile(r"\s*braket\s+unitary\s*\(([-+.\deim\s,\[\]]*)\)(.*)")


class Jump(Exception):
    """A `return`, `break` or `continue` that is taken when reading."""


@dataclass
class Variable:
    kind: Kind
    value: Any  # None if it has none that is known
    is_constant: bool = False
    is_stored: bool = False  # by the circuit; the value is then the place
    has_changed: bool = False
    home: Any = None  # the bits to use, if it comes to need some


def changed(node: Any, **fields: Any) -> Any:
    """A copy, since loops and subroutines read a node many times."""
    vars(node := copy(node)).update(fields)
    return node


def _place(node: Any) -> str:
    return "" if node.span is None else f"{node.span.start_line},{node.span.start_column}: "


class StatementReader(Importer):
    """Each `visit_` method reads one kind of statement. The importer has the other kinds."""

    def __init__(self, text: str, dialect: Dialect) -> None:
        super().__init__()
        self._budget, self._gates = Budget(len(text), text), Gates(dialect, self.lookup)
        self._state: Any = None
        self._held: tuple[str, Any] | None = None  # an `int`, and the bits just put in it
        self._input_angles: dict[Parameter, Angle] = {}
        self._unfolding = ""  # the outermost loop or subroutine that is being put in place
        self._subroutine = ""  # the innermost
        self._effectless = ""  # the place, if what is being read may add nothing to the circuit
        physical = (int(index[:20]) + 1 for index in re.findall(r"\$(\d+)", text))
        self._budget.declare("$", max(physical, default=0), "qubits")

    def visit(self, node: Any, context: Any = None) -> Any:
        outer, self._state = self._state or context, context
        try:
            if node.annotations if isinstance(node, ast.Statement) else False:
                raise ValueError(f"the annotation @{node.annotations[0].keyword} is not supported")
            if not isinstance(node, ast.SwitchStatement):
                self._held = None
            self._spend_if_unfolding(1)
            super().visit(node, context)
        except (MemoryError, RecursionError, Jump):
            raise
        except Exception as error:  # the importer lets Qiskit's own errors through, with no place
            message = str(getattr(error, "message", error))
            is_placed = re.match(r"\d+,\d+: ", message)
            raise ValueError(message if is_placed else _place(node) + message) from None
        finally:
            self._state = outer
        return context

    def generic_visit(self, node: Any, context: Any = None) -> None:
        raise ValueError(f"{construct(node)} is not supported")

    def visit_QubitDeclaration(self, node: Any, context: Any) -> None:
        size = self._sized(node.qubit.name, node.size, "qubits")
        super().visit_QubitDeclaration(changed(node, size=size), context)

    def visit_QuantumGateDefinition(self, node: Any, context: Any) -> None:
        self._gates.define(node)

    def visit_QuantumGate(self, node: Any, context: Any) -> None:
        recipe, circuit = self._gates.called_by(node, self.lookup), self._circuit
        operation = recipe.operation(recipe.values(arguments_of(node), self.lookup), _place(node))
        operands = [self._qubits(operand) for operand in node.qubits][: recipe.width]
        lengths = {len(operand) for operand in operands if not isinstance(operand, Qubit)}
        if len(lengths) > 1:
            raise ValueError(f"the registers of {recipe.name!r} differ in length")
        times = max(lengths, default=1)
        self._budget.spend(times * (recipe.size - 1), f"the gate {recipe.name!r}")
        for index in range(times):
            on = [one if isinstance(one, Qubit) else one[index] for one in operands]
            circuit.append(operation, on, copy=False)

    visit_QuantumPhase = visit_QuantumGate

    def visit_Pragma(self, node: Any, context: Any) -> None:
        if not (found := _UNITARY.fullmatch(node.command)):
            raise ValueError(f"the pragma {' '.join(node.command.split()[:3])!r} is not supported")
        (call,) = statements_of(f"unitary {found[2]};")
        # Braket's first qubit is the highest in its matrix.
        qubits = [self._qubits(operand) for operand in reversed(call.qubits)]
        with np.errstate(all="ignore"):  # what overflows is refused as not unitary
            gate = UnitaryGate(literal_eval(found[1].replace("im", "j")))
        self._circuit.append(gate, qubits)

    def visit_QuantumReset(self, node: Any, context: Any) -> None:
        self._circuit.reset(self._qubits(node.qubits))

    def visit_QuantumBarrier(self, node: Any, context: Any) -> None:
        self._spend_if_unfolding(0 if node.qubits else LIGHT * context.circuit.num_qubits)
        self._circuit.barrier(*map(self._qubits, node.qubits))

    def visit_DelayInstruction(self, node: Any, context: Any) -> None:
        self._spend_if_unfolding(self._circuit.num_qubits * (not node.qubits))
        for operand in node.qubits:
            self._qubits(operand)
        operands = [self._with_literal_indices(operand) for operand in node.qubits]
        super().visit_DelayInstruction(changed(node, qubits=operands), context)

    def lookup(self, name: str) -> Any:
        value = self._symbol(name)
        if isinstance(value, Variable):
            return value.value
        return self._input_angles.get(value, value) if isinstance(value, Parameter) else value

    def _symbol(self, name: str) -> Any:
        value = None if name.startswith("$") else look_up(self._state, name)
        if self._subroutine and _may_change(value) and is_global(self._state, name):
            raise ValueError(
                f"the subroutine {self._subroutine!r} cannot see the global variable {name!r}; "
                "pass it as an argument"
            )
        return value

    @property
    def _circuit(self) -> Any:
        """To add to."""
        if self._effectless:
            raise ValueError(f"a subroutine in {self._effectless} may only work out a value")
        return self._state.circuit

    def _spend_if_unfolding(self, gates: float) -> None:
        """Elsewhere the text itself has paid for them."""
        if self._unfolding:
            self._budget.spend(gates, self._unfolding)

    def _sized(self, name: str, size: Any, bits: str) -> ast.IntegerLiteral | None:
        length = 1 if size is None else number(size, self.lookup, True)
        if length < 0:
            raise ValueError(f"the register {name!r} has a negative size")
        self._budget.declare(name, length, bits)
        return None if size is None else ast.IntegerLiteral(length)

    def _qubits(self, node: Any) -> Any:
        value = self._operand(node)
        if not isinstance(value[0] if hasattr(value, "__len__") else value, Qubit):
            raise ValueError("something that is not a qubit stands where qubits are needed")
        self._spend_if_unfolding(0 if isinstance(value, Qubit) else len(value) - 1)
        return value

    def _operand(self, node: Any) -> Any:
        try:
            value = resolved(self._state, self._with_literal_indices(node))
        except IndexError:
            raise ValueError("an index is out of range") from None
        if hasattr(value, "__len__") and not len(value):
            raise ValueError("an operand holds no bits")
        return list(value) if type(value) is tuple else value

    def _with_literal_indices(self, node: Any) -> Any:
        """The importer knows too little arithmetic for them."""
        inner = self._with_literal_indices
        if isinstance(node, ast.IndexedIdentifier):
            return changed(node, indices=[self._literal(index) for index in node.indices])
        if isinstance(node, ast.IndexExpression):
            return changed(node, collection=inner(node.collection), index=self._literal(node.index))
        if isinstance(node, ast.Concatenation):
            return changed(node, lhs=inner(node.lhs), rhs=inner(node.rhs))
        return node

    def _literal(self, index: Any) -> Any:
        if index is None or isinstance(index, ast.IntegerLiteral):
            return index
        if isinstance(index, list):
            return [self._literal(one) for one in index]
        if isinstance(index, ast.DiscreteSet):
            return ast.DiscreteSet(self._literal(index.values))
        if not isinstance(index, ast.RangeDefinition):
            return ast.IntegerLiteral(number(index, self.lookup, True))
        start, end = self._literal([index.start, index.end])
        step = step_of(index, self.lookup)
        # The importer takes `[0:-1]` and `[3:-1:0]` as empty. With no end, it takes them rightly.
        is_to_the_edge = end is not None and end.value == (-1 if step > 0 else 0)
        return ast.RangeDefinition(start, None if is_to_the_edge else end, ast.IntegerLiteral(step))


def _may_change(value: Any) -> bool:
    if isinstance(value, Variable):
        return value.has_changed or value.is_stored
    return isinstance(value[0] if isinstance(value, list) else value, Clbit | ClassicalRegister)
