"""What can be told of OpenQASM 3 statements without reading them into a circuit."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from openqasm3 import ast

from qiskit_portmatch.cli.formats._qasm3_numbers import SYMBOLIC_FUNCTIONS, names_in

_EXITS = ast.BreakStatement, ast.ContinueStatement
_WRITERS = ast.ClassicalAssignment, ast.QuantumMeasurement, ast.ReturnStatement, *_EXITS


def _children(node: Any) -> list[Any]:
    inner = vars(node).values() if isinstance(node, ast.QASMNode) else node
    return [one for one in inner if isinstance(one, list | tuple | ast.QASMNode)]


def nodes_in(node: Any, *skipped: type) -> Iterator[Any]:
    waiting = [node]
    while waiting:
        if not isinstance(one := waiting.pop(), skipped):
            yield one
            waiting += _children(one)


def base_name(node: Any) -> str:
    """Of an operand such as `c[2]`; empty if it has none."""
    while isinstance(node, ast.IndexExpression | ast.IndexedIdentifier):
        node = node.collection if isinstance(node, ast.IndexExpression) else node.name
    return node.name if isinstance(node, ast.Identifier) else ""


def called_in(statements: list[Any]) -> set[str]:
    return {one.name.name for one in nodes_in(statements) if isinstance(one, ast.FunctionCall)}


def assigned_in(statements: list[Any]) -> set[str]:
    """The names from outside that they may change, through an alias too."""
    assigned, own = set[str](), set[str]()
    for one in statements:
        names = set()
        if isinstance(one, ast.ClassicalDeclaration | ast.ConstantDeclaration):
            own.add(one.identifier.name)
        elif isinstance(one, ast.ClassicalAssignment):
            names = {base_name(one.lvalue)}
        elif isinstance(one, ast.QuantumMeasurementStatement):
            names = {base_name(one.target)}
        elif isinstance(one, ast.AliasStatement):
            names = aliased_in(one.value)
        for block in _blocks(one):
            names |= assigned_in(block)
        assigned |= names - own
    return assigned


def aliased_in(node: Any) -> set[str]:
    if isinstance(node, ast.Concatenation):
        return aliased_in(node.lhs) | aliased_in(node.rhs)
    return {base_name(node)}


def _blocks(node: Any) -> list[list[Any]]:
    if isinstance(node, ast.BranchingStatement):
        return [node.if_block, node.else_block]
    if isinstance(node, ast.SwitchStatement):
        bodies = [*(body for _, body in node.cases), node.default]
        return [body.statements for body in bodies if body is not None]
    if isinstance(node, ast.ForInLoop | ast.WhileLoop):
        return [node.block]
    if isinstance(node, ast.CompoundStatement):
        return [node.statements]
    return [node.body] if isinstance(node, ast.Box) else []


def only_reads_bits(statements: list[Any]) -> bool:
    return not any(isinstance(one, (*_WRITERS, ast.FunctionCall)) for one in nodes_in(statements))


def has_exit(body: list[Any]) -> bool:
    """Whether a loop's body has its own `break` or `continue`."""
    return any(isinstance(one, _EXITS) for one in nodes_in(body, ast.ForInLoop, ast.WhileLoop))


def returns_in(statements: list[Any]) -> list[Any]:
    return [one for one in nodes_in(statements) if isinstance(one, ast.ReturnStatement)]


def needs_value(name: str, node: Any) -> bool:
    """Whether the name is anywhere but in angles that a Qiskit parameter can stand in."""
    if isinstance(node, ast.Identifier):
        return bool(node.name == name)
    if isinstance(node, ast.QuantumGate | ast.QuantumPhase):
        angles = node.arguments if isinstance(node, ast.QuantumGate) else [node.argument]
        has_power = any(one.modifier.name == "pow" for one in node.modifiers)
        fixed = [angle for angle in angles if has_power or not all(map(_is_real, nodes_in(angle)))]
        return name in names_in([fixed, node.qubits, node.modifiers])
    if isinstance(node, ast.ForInLoop) and node.identifier.name == name:
        return needs_value(name, node.set_declaration)
    return any(needs_value(name, one) for one in _children(node))


def _is_real(node: Any) -> bool:
    if isinstance(node, ast.UnaryExpression | ast.BinaryExpression):
        return node.op.name in ("+", "-", "*", "/", "**")
    if isinstance(node, ast.FunctionCall):
        return node.name.name in SYMBOLIC_FUNCTIONS
    if isinstance(node, ast.Cast):
        return isinstance(node.type, ast.FloatType | ast.AngleType)
    return not isinstance(node, ast.IndexExpression)


def unfolded_size(
    statements: list[Any], turns: Callable[[Any], int], call_size: Callable[[str], int]
) -> int:
    """In statements. Args: turns: How often a `for` loop's body is put in place."""
    size = 0
    for one in statements:
        inner = max((unfolded_size(block, turns, call_size) for block in _blocks(one)), default=0)
        size += 1 + (turns(one) * (1 + inner) if isinstance(one, ast.ForInLoop) else inner)
        own = nodes_in(_children(one), ast.Statement)
        size += sum(call_size(call.name.name) for call in own if isinstance(call, ast.FunctionCall))
    return size


def with_returns_last(statements: list[Any]) -> list[Any]:
    """What follows an `if` that returns becomes its `else`, so that nothing needs a jump."""
    for index, one in enumerate(statements):
        if isinstance(one, ast.BranchingStatement) and returns_in([one]):
            taken, otherwise, rest = one.if_block, one.else_block, statements[index + 1 :]
            if not otherwise and isinstance(taken[-1], ast.ReturnStatement):
                otherwise, rest = rest, []
            if not rest:
                last = ast.BranchingStatement(
                    one.condition, with_returns_last(taken), with_returns_last(otherwise)
                )
                last.span, last.annotations = one.span, one.annotations
                return [*statements[:index], last]
    return statements


def last_statements(statements: list[Any]) -> list[Any]:
    """Those after which nothing runs."""
    if not statements or not isinstance(
        statements[-1], ast.BranchingStatement | ast.SwitchStatement
    ):
        return statements[-1:]
    return [last for block in _blocks(statements[-1]) for last in last_statements(block)]
