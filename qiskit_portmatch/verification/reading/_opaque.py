"""Reads a DAG into a side, with its opaque operations apart, and matches those of two."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

from qiskit.circuit import CASE_DEFAULT, ClassicalRegister, Clbit, Instruction, Parameter
from qiskit.circuit.classical import expr
from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch._operations import is_reset
from qiskit_portmatch.verification.reading._angles import NoMatrixError
from qiskit_portmatch.verification.reading._sides import PAUSES, Side

_NOT_UNITARY = ("store", "break_loop", "continue_loop")


class Reading:
    """Args:
    wires: The side's wire for each of the DAG's qubits.
    is_left_alone: Whether a node is to be opaque, even if it has a matrix. With this, labels,
        barriers and delays count.
    is_moved: Whether an opaque operation may be on other wires than its fellow.
    bits: The number by which each of the DAG's classical bits is compared.
    """

    def __init__(
        self,
        dag: DAGCircuit,
        wires: Sequence[int] | None = None,
        is_left_alone: Callable[[Any], bool] | None = None,
        is_moved: bool = False,
        bits: Sequence[int] | None = None,
    ) -> None:
        self._bits = bits or range(dag.num_clbits())
        self.side, self.is_left_alone = Side(), is_left_alone
        self.opaque: dict[Hashable, Any] = {}
        self.orders: dict[Hashable, list[Hashable]] = defaultdict(list)  # by classical wire
        self._dag, self._is_moved, self._seen = dag, is_moved, Counter[Hashable]()
        self.side.add_phase(dag.global_phase)
        number = dict(zip(dag.qubits, wires or range(dag.num_qubits()), strict=True))
        for node in dag.topological_op_nodes():
            on = [number[qubit] for qubit in node.qargs]
            try:
                if is_left_alone is not None and is_left_alone(node):
                    self._add_opaque(node, on)
                elif node.is_standard_gate():
                    self.side.add_standard(node.name, on, node.params)
                elif node.name in PAUSES:
                    continue
                elif node.is_control_flow() or node.is_directive():
                    self._add_opaque(node, on)
                else:
                    self.side.add_operation(node.op, on)
            except NoMatrixError:
                self._add_opaque(node, on)

    def mismatch_with(self, other: Reading) -> str | None:
        """How their opaque operations differ, bodies apart."""
        if self.orders != other.orders or self.opaque.keys() != other.opaque.keys():
            return "their measurements, resets, control flow or opaque operations are not alike"
        for key, own in self.opaque.items():
            if own.name == "box" and not _have_same_annotations(own, other.opaque[key]):
                return "their boxes have different annotations"
            if not self._is_alike(own, other, other.opaque[key]):
                return f"their {own.name!r} operations are not alike"
        return None

    def _add_opaque(self, node: Any, on: list[int]) -> None:
        # A body that is routed again meets a barrier across it with its qubits in another order.
        is_across = node.name == "barrier" and len(on) == self._dag.num_qubits()
        place = len(on) if self._is_moved or is_across else tuple(on)
        label = node.label if self.is_left_alone else None
        likeness = node.name, label, place, tuple(map(self._key, node.cargs))
        self._seen[likeness] += 1
        key = likeness, self._seen[likeness]
        self.opaque[key] = node.op
        for wire in {wire for _, _, wire in self._dag.edges(node)}.difference(node.qargs):
            self.orders[self._key(wire)].append(key)
        self.side.add_stand_in(key, on)

    def _key(self, wire: Any) -> Hashable:
        if isinstance(wire, ClassicalRegister):
            return tuple(map(self._key, wire))
        if isinstance(wire, Clbit):
            return self._bits[self._dag.find_bit(wire).index]
        # An expression gives a variable's identity alone, and two files share only its name.
        names = (one.name for one in self._dag.iter_vars() if one.var == wire)
        return next(names, None) or getattr(wire, "name", wire)

    def _is_alike(self, own: Any, reading: Reading, other: Any) -> bool:
        (tests, facts), (other_tests, other_facts) = _head(own), _head(other)
        pairs = zip(tests, other_tests, strict=True)
        return facts == other_facts and all(
            expr.structurally_equivalent(*pair, self._key, reading._key) for pair in pairs
        )


def is_unitary(dag: DAGCircuit) -> bool:
    """Whether it has a global phase: boxes and for loops may hold gates, and nothing else."""
    return _are_unitary(node.op for node in dag.op_nodes() if not node.is_standard_gate())


def _are_unitary(operations: Iterable[Any]) -> bool:
    for operation in operations:
        if operation.name in ("box", "for_loop"):
            steps = (step for step in operation.blocks[0].data if not step.is_standard_gate())
            if not _are_unitary(step.operation for step in steps):
                return False
        elif (
            operation.num_clbits
            or operation.name in _NOT_UNITARY
            or hasattr(operation, "blocks")
            or is_reset(operation)
        ):
            return False
    return True


def _head(operation: Any) -> tuple[list[Any], Any]:
    """Its expressions of bits, and all else but its bodies and annotations."""
    if operation.name in ("if_else", "while_loop"):
        return [condition_of(operation)], len(operation.blocks)
    if operation.name == "switch_case":
        cases = [labels for labels, _ in operation.cases_specifier()]
        return [expr.lift(operation.target)], [CASE_DEFAULT in one or set(one) for one in cases]
    if operation.name == "for_loop":
        values, variable, _ = operation.params
        return [], (values, None if isinstance(variable, Parameter) else variable)
    if operation.name == "store":
        return [operation.lvalue, operation.rvalue], None
    if operation.name == "box":
        return [], (operation.duration, operation.unit)
    values = operation.params if isinstance(operation, Instruction) else []
    if "nan" in repr(values):  # which equals nothing, but its text does
        return [], repr(values)
    # Qiskit's equality passes a slight change, which an opaque operation may magnify.
    return [], (operation, [value for value in values if isinstance(value, float)])


def condition_of(operation: Any) -> Any:
    is_pair = isinstance(operation.condition, tuple)
    return expr.lift_legacy_condition(operation.condition) if is_pair else operation.condition


def _have_same_annotations(first: Any, second: Any) -> bool:
    own, others = first.annotations, second.annotations
    return len(own) == len(others) and all(map(_is_same_annotation, own, others))


def _is_same_annotation(first: Any, second: Any) -> bool:
    if type(first) is not type(second) or first is second:
        return first is second
    try:
        if not any("__eq__" in vars(kind) for kind in type(first).__mro__[:-1]):
            # It equals only itself, so a copy is known by its state
            return bool(first.__reduce_ex__(2) == second.__reduce_ex__(2))
        return bool(first == second)
    except (TypeError, ValueError):  # as when it holds an array
        return False
