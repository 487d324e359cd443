"""Reads a DAG into a side, with its boxes apart, and pairs them with the other side's."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

from qiskit.circuit import CASE_DEFAULT, ClassicalRegister, Clbit
from qiskit.circuit.classical import expr
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch.verification._angles import NoMatrixError
from qiskit_portmatch.verification._sides import Side


class Reading:
    """Args:
    wires: The side's wire for each of the DAG's qubits.
    is_box: Whether a node is to be a box, even if it has a matrix.
    is_moved: Whether a box may be on other wires than its fellow.
    """

    def __init__(
        self,
        dag: DAGCircuit,
        wires: Sequence[int],
        keeps_symbols: bool,
        is_box: Callable[[Any], bool] = lambda node: False,
        is_moved: bool = False,
    ) -> None:
        self.side = Side(keeps_symbols)
        self.boxes: dict[Hashable, Any] = {}
        self.orders: dict[Hashable, list[Hashable]] = defaultdict(list)  # by classical wire
        self._dag, self._is_moved, self._seen = dag, is_moved, Counter[Hashable]()
        self.side.add_phase(dag.global_phase)
        number = dict(zip(dag.qubits, wires, strict=True))
        for node in dag.topological_op_nodes():
            on = [number[qubit] for qubit in node.qargs]
            try:
                if is_box(node) or node.is_control_flow() or node.is_directive():
                    self._add_box(node, on)
                elif node.is_standard_gate():
                    self.side.add_standard(node.name, on, node.params)
                else:
                    self.side.add_operation(node.op, on)
            except NoMatrixError:
                self._add_box(node, on)

    def has_the_boxes_of(self, other: Reading) -> bool:
        if self.orders != other.orders or self.boxes.keys() != other.boxes.keys():
            return False
        return all(self._is_alike(box, other, other.boxes[key]) for key, box in self.boxes.items())

    def bodies_with(self, other: Reading) -> Iterator[tuple[DAGCircuit, DAGCircuit]]:
        for key, box in self.boxes.items():
            bodies = (getattr(own, "blocks", ()) for own in (box, other.boxes[key]))
            for own, others in zip(*bodies, strict=True):
                yield circuit_to_dag(own), circuit_to_dag(others)

    def _add_box(self, node: Any, on: list[int]) -> None:
        place = len(on) if self._is_moved else tuple(on)
        likeness = node.name, node.label, place, tuple(map(self._key, node.cargs))
        self._seen[likeness] += 1
        key = likeness, self._seen[likeness]
        self.boxes[key] = node.op
        for wire in {wire for _, _, wire in self._dag.edges(node)}.difference(node.qargs):
            self.orders[self._key(wire)].append(key)
        self.side.add_stand_in(key, on)

    def _key(self, wire: Any) -> Hashable:
        if isinstance(wire, ClassicalRegister):
            return tuple(map(self._key, wire))
        if isinstance(wire, Clbit):
            return self._dag.find_bit(wire).index
        # An expression gives a variable's identity alone, and two files share only its name.
        names = (one.name for one in self._dag.iter_vars() if one.var == wire)
        return next(names, None) or getattr(wire, "name", wire)

    def _is_alike(self, own: Any, reading: Reading, other: Any) -> bool:
        (tests, facts), (other_tests, other_facts) = _head(own), _head(other)
        pairs = zip(tests, other_tests, strict=True)
        return facts == other_facts and all(
            expr.structurally_equivalent(*pair, self._key, reading._key) for pair in pairs
        )


def _head(box: Any) -> tuple[list[Any], Any]:
    """Its expressions of bits, and all else but its bodies."""
    if box.name in ("if_else", "while_loop"):
        is_pair = isinstance(box.condition, tuple)
        test = expr.lift_legacy_condition(box.condition) if is_pair else box.condition
        return [test], len(box.blocks)
    if box.name == "switch_case":
        cases = [labels for labels, _ in box.cases_specifier()]
        return [expr.lift(box.target)], [CASE_DEFAULT in one or set(one) for one in cases]
    if box.name == "for_loop":
        return [], (box.params[0], getattr(box.params[1], "name", None))
    if box.name == "store":
        return [box.lvalue, box.rvalue], None
    if box.name == "box":
        return [], (box.duration, box.unit)
    # Not a number equals nothing, but its text does.
    return [], repr(box.params) if "nan" in repr(getattr(box, "params", "")) else box
