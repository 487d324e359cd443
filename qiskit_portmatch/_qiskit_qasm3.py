"""Every use of the OpenQASM 3 importer's unstable names. `tests/test_qiskit.py` tests each.

They stand apart from `_qiskit.py` because only the command line should wait for the import.
"""

from __future__ import annotations

from typing import Any

from qiskit_qasm3_import import converter, data, expression, state, types

Importer: Any = converter.ConvertVisitor
local_scope: Any = state.LocalScope


def look_up(context: Any, name: str) -> Any:
    symbol = context.symbol_table.get(name)
    return None if symbol is None else symbol.data


def name_value(context: Any, declaration: Any, value: Any) -> None:
    kinds = {int: types.Int(const=True), float: types.Float(const=True)}
    kind, name = kinds.get(type(value), types.Bool(const=False)), declaration.identifier.name
    context.symbol_table.insert(data.Symbol(name, value, kind, context.scope, declaration))


def resolved(context: Any, node: Any) -> Any:
    """What a name stands for, with any index."""
    return expression.ValueResolver(context).resolve(node)[0]


def name_alias(context: Any, statement: Any) -> Any:
    """Unlike the importer, it adds no register: the exporters cannot write two that overlap."""
    bits, kind = expression.ValueResolver(context).resolve(statement.value)
    if not isinstance(kind, types.BitArray | types.QubitArray):
        raise ValueError("only several bits or qubits may have an alias")
    symbol = data.Symbol(statement.target.name, bits, kind, context.scope, statement)
    context.symbol_table.insert(symbol)
    return bits
