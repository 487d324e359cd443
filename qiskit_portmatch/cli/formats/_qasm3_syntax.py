"""Gets OpenQASM 3 statements from the reference parser, which takes milliseconds for each.

Most statements of a long file differ only in their numbers and numbered names. So each such *shape*
is parsed once, with 0, 1, 2 and so on in their places, and then filled in. The parser gets the rest
of the file, with a short stand-in for each run of such statements.
"""

from __future__ import annotations

import io
import re
from contextlib import redirect_stderr
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import openqasm3
from openqasm3 import ast

from qiskit_portmatch.cli.formats._source import blanked

MOST_BRACKETS = 100  # open at once
_NUMBER_OR_NUMBERED_NAME = re.compile(
    r"(?<![\w.])(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[A-Za-z_]+[0-9][A-Za-z_0-9]*)"
    r"(?![\w.])"
)
_PLAIN_TEXT = re.compile(r"(?<![^;{}])(\s*)(\w[\w$.,()\[\] \t=*/+>@-]{1,400};)")
_PLAIN_STATEMENTS = (
    ast.QuantumGate,
    ast.QuantumPhase,
    ast.QuantumMeasurementStatement,
    ast.QuantumReset,
    ast.QuantumBarrier,
    ast.ExpressionStatement,
)
_STAND_IN = "_;"
# Qiskit defines its `GlobalPhaseGate` with no body and on no qubits, which the grammar forbids.
_QISKIT_PHASE = re.compile(r"\bgate\s+(global_phase\w*)\s*\(\s*\w+\s*\)\s*\{\s*\}")


@dataclass
class _PlainLines:
    start: int
    end: int
    statements: list[Any]


def statements_of(text: str) -> list[Any]:
    _check_brackets(text)
    text = _with_qiskit_phases_as_gphase(text)
    runs, pieces, done = _plain_runs(text), list[str](), 0
    for run in runs.values():
        lines = text[run.start + len(_STAND_IN) : run.end].split("\n")
        pieces += text[done : run.start], _STAND_IN, "\n" * (len(lines) - 1), " " * len(lines[-1])
        done = run.end
    rest = "".join([*pieces, text[done:]])
    statements = _parsed(rest) if rest.strip() else []
    _put_back(statements, runs)
    return statements


def _with_qiskit_phases_as_gphase(text: str) -> str:
    if not (names := set(_QISKIT_PHASE.findall(text))):
        return text
    return re.sub(
        r"\bglobal_phase\w*(?=\s*\()",
        lambda call: "gphase".ljust(len(call[0])) if call[0] in names else call[0],
        _QISKIT_PHASE.sub(blanked, text),
    )


def _plain_runs(text: str) -> dict[tuple[int, int], _PlainLines]:
    """By the line and column on which each starts."""
    runs, run, line, line_start, counted = {}, None, 1, 0, 0
    for found in _PLAIN_TEXT.finditer(text):
        if (statement := _plain_statement(found[2])) is None:
            continue
        start = found.start(2)
        line += text.count("\n", counted, start)
        line_start, counted = max(line_start, text.rfind("\n", counted, start) + 1), start
        statement.span = ast.Span(line, start - line_start, line, found.end() - line_start)
        if run is None or run.end != found.start():
            run = runs[line, start - line_start] = _PlainLines(start, start, [])
        run.end = found.end()
        run.statements.append(statement)
    return runs


def _put_back(node: Any, runs: dict[tuple[int, int], _PlainLines]) -> None:
    if isinstance(node, ast.Statement | tuple):
        for inner in node if isinstance(node, tuple) else vars(node).values():
            _put_back(inner, runs)
    elif isinstance(node, list):
        whole = []
        for one in node:
            _put_back(one, runs)
            may_stand_in = isinstance(one, ast.ExpressionStatement) and not one.annotations
            run = runs.get((one.span.start_line, one.span.start_column)) if may_stand_in else None
            whole += [one] if run is None else run.statements
        node[:] = whole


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


def _plain_statement(text: str) -> Any:
    words: list[str] = []

    def ordinal(found: re.Match[str]) -> str:
        words.append(word := found[0])
        if word.isidentifier():
            return f"_{len(words) - 1}"
        return f"{len(words) - 1}{'' if word.isdigit() else '.0'}"

    template = _template(_NUMBER_OR_NUMBERED_NAME.sub(ordinal, text))
    return None if template is None else _filled(template, words)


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


def _filled(node: Any, words: list[str]) -> Any:
    kind = type(node)
    if kind is list:
        return [_filled(inner, words) for inner in node]
    if kind is ast.IntegerLiteral:
        return ast.IntegerLiteral(int(words[node.value]))
    if kind in (ast.FloatLiteral, ast.ImaginaryLiteral):
        return kind(float(words[int(node.value)]))
    if kind is ast.Identifier:
        mark, ordinal = node.name[0], node.name[1:]
        if mark not in "$_" or not ordinal.isdecimal():
            return ast.Identifier(node.name)
        return ast.Identifier(mark.strip("_") + words[int(ordinal)])
    if not isinstance(node, ast.QASMNode):
        return node
    filled = object.__new__(kind)
    vars(filled).update({name: _filled(value, words) for name, value in vars(node).items()})
    filled.span = None
    return filled
