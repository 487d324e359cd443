"""Every use of the OpenQASM 3 importer's unstable names. `tests/test_qiskit.py` tests each.

They stand apart from `_qiskit.py` because only the command line should wait for the import.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qiskit.circuit import ClassicalRegister, Clbit, Qubit
from qiskit_qasm3_import import converter, data, expression, state, types

Importer: Any = converter.ConvertVisitor


@contextmanager
def local_scope(context: Any) -> Iterator[Any]:
    """Unlike the importer's, it does not list the circuit's parameters each time that it ends."""
    inner = state.State.new_with_local_scope(context)
    try:
        yield inner
    finally:
        context.symbol_table.pop()


@contextmanager
def subroutine_scope(context: Any) -> Iterator[Any]:
    """It hides the caller's own names."""
    tables = context.symbol_table
    hidden = [tables.pop() for _ in range(len(tables) - 1)]
    try:
        with local_scope(context) as inner:
            yield inner
    finally:
        for table in reversed(hidden):
            tables.push(table)


def is_global(context: Any, name: str | None = None) -> bool:
    """Whether that name is, or else the scope itself."""
    holder = context if name is None else context.symbol_table.get(name)
    return holder is not None and holder.scope is data.Scope.GLOBAL


def look_up(context: Any, name: str) -> Any:
    symbol = context.symbol_table.get(name)
    return None if symbol is None else symbol.data


def name_value(context: Any, declaration: Any, value: Any, name: str | None = None) -> None:
    """Args: name: By default the declaration's."""
    name = name or declaration.identifier.name
    context.symbol_table.insert(data.Symbol(name, value, _type(value), context.scope, declaration))


def retype(context: Any, name: str, value: Any) -> None:
    """Makes a name stand for something else, in the scope where it was declared."""
    symbol = context.symbol_table.get(name)
    symbol.data, symbol.type = value, _type(value)


def _type(value: Any) -> Any:
    if isinstance(value, Qubit | Clbit):
        return types.Qubit() if isinstance(value, Qubit) else types.Bit()
    if isinstance(value, list | ClassicalRegister):
        return (types.QubitArray if isinstance(value[0], Qubit) else types.BitArray)(len(value))
    return types.Int(const=True) if isinstance(value, int) else types.Bool(const=False)


def resolved(context: Any, node: Any) -> Any:
    """What a name stands for, with any index."""
    return expression.ValueResolver(context).resolve(node)[0]


def name_alias(context: Any, statement: Any) -> Any:
    """Unlike the importer, it adds no register: the exporters cannot write two that overlap."""
    bits, kind = expression.ValueResolver(context).resolve(statement.value)
    if not isinstance(kind, types.BitArray | types.QubitArray):
        raise ValueError("only several bits or qubits may have an alias")
    symbol = data.Symbol(statement.target.name, list(bits), kind, context.scope, statement)
    context.symbol_table.insert(symbol)
    return bits
