"""Reads OpenQASM 3's control flow: into Qiskit's, or decided and unrolled where that is known."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from typing import Any

from openqasm3 import ast

from qiskit_portmatch._qiskit_qasm3 import local_scope, name_value
from qiskit_portmatch.cli.formats._dialects import Dialect
from qiskit_portmatch.cli.formats._qasm3_bits import Signed, bit_count, compared, lifted
from qiskit_portmatch.cli.formats._qasm3_conditions import classical, condition, is_known
from qiskit_portmatch.cli.formats._qasm3_integers import as_kind
from qiskit_portmatch.cli.formats._qasm3_numbers import Lookup, construct, kind_of, number, step_of
from qiskit_portmatch.cli.formats._qasm3_statements import Jump, Variable, changed
from qiskit_portmatch.cli.formats._qasm3_survey import (
    assigned_in,
    has_exit,
    needs_value,
    only_reads_bits,
    returns_in,
    unfolded_size,
)
from qiskit_portmatch.cli.formats._qasm3_variables import VariableReader, real_value

MOST_LOOP_BOUND = 10**18
MOST_WHILE_TURNS = 10_000
MOST_OPTIONAL_TURNS = 1000  # of a loop that is unrolled only to keep a variable known


class _Break(Jump):
    pass


class _Continue(Jump):
    pass


def _values_of(values: Any, lookup: Lookup) -> Sequence[int]:
    if isinstance(values, ast.DiscreteSet):
        return [number(value, lookup, True) for value in values.values]
    if not isinstance(values, ast.RangeDefinition) or None in (values.start, values.end):
        raise ValueError("a loop goes over a set, or over a range with a start and an end")
    start, end = number(values.start, lookup, True), number(values.end, lookup, True)
    step = step_of(values, lookup)
    if max(abs(start), abs(end), abs(step)) > MOST_LOOP_BOUND:
        raise ValueError(f"a loop's bound is over {MOST_LOOP_BOUND:,}")
    return range(start, end + (1 if step > 0 else -1), step)


class FlowReader(VariableReader):
    def __init__(self, text: str, dialect: Dialect, decides_constants: bool) -> None:
        super().__init__(text, dialect, decides_constants)
        self._loops: list[int | None] = []  # for one that is unrolled, the blocks open round it

    def visit_CompoundStatement(self, node: Any, context: Any) -> None:
        self._read_body(node.statements)

    def visit_BranchingStatement(self, node: Any, context: Any) -> None:
        if self._is_decided(test := classical(node.condition, self)):
            return self._read_body(node.if_block if test else node.else_block)
        with self._block("if", [node]):
            with self._circuit.if_test(condition(test)) as otherwise:
                self._read_branch(node.if_block)
            if node.else_block:
                with otherwise:
                    self._read_branch(node.else_block)

    def visit_SwitchStatement(self, node: Any, context: Any) -> None:
        name, held = self._held or (None, None)
        is_held = isinstance(node.target, ast.Identifier) and node.target.name == name
        target = held if is_held else classical(node.target, self)
        cases = [
            ([number(label, self.lookup, True) for label in labels], body.statements)
            for labels, body in node.cases
        ]
        default = [] if node.default is None else node.default.statements
        if self._is_decided(target):
            return self._read_body(next((body for own, body in cases if target in own), default))
        if isinstance(target, Signed):
            cases = [(_signed_labels(target, labels), body) for labels, body in cases]
        subject = lifted(target) if isinstance(target, Signed | list) else target
        with self._block("switch", [node]), self._circuit.switch(subject) as case:
            for labels, body in cases:
                if labels:
                    with case(*labels):
                        self._read_branch(body)
            if node.default is not None:
                with case(case.DEFAULT):
                    self._read_branch(default)

    def visit_Box(self, node: Any, context: Any) -> None:
        with self._block("box", [node]):
            super().visit_Box(node, context)

    def visit_ForInLoop(self, node: Any, context: Any) -> None:
        kind, given = kind_of(node.type, self.lookup), node.set_declaration
        values: Sequence[Any]
        if kind.name == "float" and isinstance(given, ast.DiscreteSet):
            values = [real_value(kind, value, self.lookup) for value in given.values]
        elif kind.name in ("int", "uint"):
            values = _values_of(given, self.lookup)
        else:
            raise ValueError(f"a loop's variable of {construct(node.type)} is not supported")
        if not kind.is_real and not self._is_unrolled(node, len(values)):
            with self._block("for", node.block):
                super().visit_ForInLoop(changed(node, set_declaration=_literal(values)), context)
            return
        with suppress(_Break), self._unrolling():
            self._foresee([node])
            for value in values:
                with local_scope(context) as inner:
                    own = value if kind.is_real or kind.width is None else as_kind(value, kind)
                    name_value(inner, node, Variable(kind, own))
                    self._read_turn(node.block, inner)

    def visit_WhileLoop(self, node: Any, context: Any) -> None:
        def test() -> Any:
            return self.value_without_effects(node.while_condition, "the condition of a `while`")

        if self._keeps_values_known(node.block):
            try:
                with self._unrolling():
                    turns = count(1)
                    while is_known(goes_on := test()) and goes_on:
                        if next(turns) > MOST_WHILE_TURNS:
                            raise ValueError(
                                f"a `while` unfolds to over {MOST_WHILE_TURNS:,} turns"
                            )
                        self._read_turn(node.block, context)
            except _Break:
                return
        if self._is_decided(first := test()) and not first:
            return
        with self._block("while", node.block), self._circuit.while_loop(condition(test())):
            self._read_body(node.block)

    def visit_BreakStatement(self, node: Any, context: Any) -> None:
        self._leave_turn("break", _Break)
        self._circuit.break_loop()

    def visit_ContinueStatement(self, node: Any, context: Any) -> None:
        self._leave_turn("continue", _Continue)
        self._circuit.continue_loop()

    @abstractmethod
    def _call_size(self, name: str) -> int:
        """In statements; 0 if it is no subroutine."""

    def _leave_turn(self, keyword: str, jump: type[Jump]) -> None:
        if self._loops[-1] == len(self._blocks):
            raise jump
        if self._loops[-1] is not None:
            raise ValueError(
                f"a `{keyword}` that depends on the run is not supported in a loop that is unrolled"
            )

    def _is_decided(self, value: Any) -> bool:
        return self.decides_constants and is_known(value)

    def _known_variables(self, statements: list[Any]) -> list[Variable]:
        """Those that the statements may change."""
        found = map(self._symbol, assigned_in(statements))
        variables = [one for one in found if isinstance(one, Variable)]
        return [one for one in variables if not one.is_stored and not one.is_constant]

    def _keeps_values_known(self, body: list[Any], turns: int = 0) -> bool:
        """Whether to unroll a loop for the sake of the variables that it changes."""
        kinds = [one.kind for one in self._known_variables(body) if one.value is not None]
        if self._effectless or not all(kind.is_storable for kind in kinds):
            return True
        has_numbers = any(kind.name != "bit" for kind in kinds)
        return has_numbers and turns <= MOST_OPTIONAL_TURNS and not has_exit(body)

    def _is_unrolled(self, loop: Any, turns: int) -> bool:
        is_needed = needs_value(loop.identifier.name, loop.block) or bool(returns_in(loop.block))
        return is_needed or self._keeps_values_known(loop.block, turns)

    def _foresee(self, statements: list[Any]) -> None:
        """Loops count where their bounds are known by now; the rest is paid for on the way."""

        def known(name: str) -> Any:
            return value if is_known(value := self.lookup(name)) else None

        def turns(loop: Any) -> int:
            with suppress(ValueError):
                length = len(_values_of(loop.set_declaration, known))
                may_end_early = has_exit(loop.block) or returns_in(loop.block)
                if not may_end_early and self._is_unrolled(loop, length):
                    return length
            return 1

        self._budget.foresee(unfolded_size(statements, turns, self._call_size), self._unfolding)

    @contextmanager
    def _unfolded(self, cause: str) -> Iterator[None]:
        outer, self._unfolding = self._unfolding, self._unfolding or cause
        try:
            yield
        finally:
            self._unfolding = outer

    @contextmanager
    def _unrolling(self) -> Iterator[None]:
        self._loops.append(len(self._blocks))
        try:
            with self._unfolded("the loop"):
                yield
        finally:
            self._loops.pop()

    @contextmanager
    def _block(self, keyword: str, statements: list[Any]) -> Iterator[None]:
        """Control flow that stays in the circuit. What it may change is no longer known."""
        for name in sorted(assigned_in(statements)):
            self._keep_in_circuit(name)
        if self._unstored and not only_reads_bits(statements):
            self._store_first_values([*self._unstored])
        unknown, is_loop = self._known_variables(statements), keyword in ("for", "while")
        for variable in unknown if is_loop else ():
            variable.value = None
        self._blocks.append(keyword)
        self._loops += [None] * is_loop
        yield
        self._blocks.pop()
        if is_loop:
            self._loops.pop()
        for variable in unknown if keyword != "box" else ():
            variable.value = None
        depth = len(self._blocks)
        self._unstored = {bit: own for bit, own in self._unstored.items() if own[1] <= depth}

    def _read_branch(self, statements: list[Any]) -> None:
        """It leaves the next branch the values that it found."""
        before = [(variable, variable.value) for variable in self._known_variables(statements)]
        self._read_body(statements)
        for variable, value in before:
            variable.value = value
        depth = len(self._blocks)
        self._unstored = {bit: own for bit, own in self._unstored.items() if own[1] < depth}

    def _read_turn(self, statements: list[Any], context: Any) -> None:
        self._spend_if_unfolding(1)
        with suppress(_Continue):
            self._read_body(statements, context)

    def _read_body(self, statements: list[Any], context: Any = None) -> None:
        self._held = None
        with local_scope(context or self._state) as inner:
            for statement in statements:
                self.visit(statement, inner)
        self._held = None


def _signed_labels(target: Signed, labels: list[int]) -> list[int]:
    possible = [label for label in labels if not is_known(compared("==", target, label))]
    return [label % 2 ** bit_count(target) for label in possible]


def _literal(values: Sequence[int]) -> Any:
    if not isinstance(values, range):
        return ast.DiscreteSet([ast.IntegerLiteral(value) for value in values])
    end = values.stop - (1 if values.step > 0 else -1)
    return ast.RangeDefinition(*map(ast.IntegerLiteral, (values.start, end, values.step)))
