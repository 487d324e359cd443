"""Gets OpenQASM 3 statements from the reference parser, which takes milliseconds for each.

Most lines of a long file differ only in their numbers. So each such *shape* is parsed once, with
0, 1, 2 and so on for its numbers, and then filled in.
"""

from __future__ import annotations

import io
import re
from contextlib import redirect_stderr
from functools import lru_cache
from itertools import count
from typing import Any

import openqasm3
from openqasm3 import ast

MOST_BRACKETS = 100  # open at once
_NUMBER = re.compile(r"(?<![\w.])(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?![\w.])", re.ASCII)
_PLAIN_LINE = re.compile(r" *[\w$.,()\[\] =*/+>-]{1,200}; *", re.ASCII)
_PLAIN_STATEMENTS = (ast.QuantumGate, ast.QuantumMeasurementStatement, ast.QuantumReset)


def statements_of(text: str) -> list[Any]:
    _check_brackets(text)
    lines, plain, depth, is_between = text.split("\n"), [], 0, True
    for index, line in enumerate(lines):
        statement = _plain_statement(line) if is_between and not depth else None
        if statement is not None:
            column = len(line) - len(line.lstrip())
            statement.span = ast.Span(index + 1, column, index + 1, len(line))
            plain.append(statement)
            lines[index] = ""
        elif line.strip():
            depth += line.count("{") - line.count("}")
            is_between = line.rstrip().endswith((";", "}"))
    rest = "\n".join(lines)
    others = _parsed(rest) if rest.strip() else []
    return sorted([*others, *plain], key=lambda statement: statement.span.start_line)


def _check_brackets(text: str) -> None:
    depth = 0
    for found in re.finditer(r"[(){}]", text):
        depth += 1 if found[0] in "({" else -1
        if depth > MOST_BRACKETS:
            line = text.count("\n", 0, found.start()) + 1
            raise ValueError(f"{line},0: brackets are nested more than {MOST_BRACKETS} deep")


def _parsed(text: str) -> list[Any]:
    try:
        with redirect_stderr(io.StringIO()):  # the parser prints what it also raises
            return list(openqasm3.parse(text).statements)
    except Exception as error:
        cause: BaseException | None = error
        while cause is not None:
            for holder in cause, *cause.args:
                if token := getattr(holder, "offendingToken", None):
                    where = f"{token.line},{token.column}"
                    raise ValueError(f"{where}: unexpected {token.text!r}") from None
            cause = cause.__cause__
        if found := re.match(r"L(\d+):C(\d+): (.*)", str(error), re.DOTALL):
            raise ValueError("{},{}: {}".format(*found.groups())) from None
        raise


def _plain_statement(line: str) -> Any:
    if not _PLAIN_LINE.fullmatch(line):
        return None
    ordinals = count()
    shape = _NUMBER.sub(lambda one: f"{next(ordinals)}{'' if one[0].isdigit() else '.0'}", line)
    template = _template(shape)
    return None if template is None else _filled(template, _NUMBER.findall(line))


@lru_cache(maxsize=4096)
def _template(shape: str) -> Any:
    if re.search(r"(?<![\w.])(?:\d+|\d+\.\d*|\.\d+)[a-zA-Z_]|\d\.\d*\.", shape):
        return None  # a number such as 0x10 or 1_000, which was not replaced
    try:
        statements = _parsed(shape)
    except (ValueError, openqasm3.parser.QASM3ParsingError, AttributeError):
        return None  # it is left for the whole file's parse, which knows its place
    is_plain = len(statements) == 1 and isinstance(statements[0], _PLAIN_STATEMENTS)
    return statements[0] if is_plain else None


def _filled(node: Any, numbers: list[str]) -> Any:
    kind = type(node)
    if kind is list:
        return [_filled(inner, numbers) for inner in node]
    if kind is ast.IntegerLiteral:
        return ast.IntegerLiteral(int(numbers[node.value]))
    if kind in (ast.FloatLiteral, ast.ImaginaryLiteral):
        return kind(float(numbers[int(node.value)]))
    if kind is ast.Identifier:
        is_physical = node.name.startswith("$")
        return ast.Identifier(f"${numbers[int(node.name[1:])]}" if is_physical else node.name)
    if not isinstance(node, ast.QASMNode):
        return node
    filled = object.__new__(kind)
    vars(filled).update({name: _filled(value, numbers) for name, value in vars(node).items()})
    filled.span = None
    return filled
