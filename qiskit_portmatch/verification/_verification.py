"""Checks a result against its input with Qiskit's simulator or MQT QCEC, not with our own code.

An operation with no matrix, or with a label, is a *box*, which we may only move. Each of its qubits
gets a random one-qubit gate as a *stand-in*, the same on both sides. Products of such gates span
every operator, so circuits that agree with them agree with the box too, almost surely.
"""

from __future__ import annotations

import random
import time
import warnings
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from importlib.util import find_spec
from math import inf, isfinite, pi
from typing import Any

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate, ParameterExpression
from qiskit.circuit.library import (
    GlobalPhaseGate,
    LinearFunction,
    PermutationGate,
    UGate,
    UnitaryGate,
)
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.quantum_info import random_statevector
from qiskit.transpiler import TranspilerError

from qiskit_portmatch.graph import (
    MOST_MATRIX_QUBITS,
    PortGraph,
    Tape,
    gate_kinds,
    opaque_nodes,
    tape_in,
    with_tape,
)
from qiskit_portmatch.routing import Placement
from qiskit_portmatch.search import Run

MOST_SIMULATED_QUBITS = 16
STATE_TOLERANCE = 1e-7
QCEC_SECONDS = 60.0
LEAST_SECONDS = 1.0  # however short the time limit

_Placed = tuple[Any, list[int]]


def verify_equal(before: DAGCircuit, after: DAGCircuit, run: Run) -> bool:
    """True if they are equal; False, with a warning, if that cannot be decided.

    Raises:
        TranspilerError: If they differ.
    """
    with run.timing("verification"):
        limit = inf if run.time_limit is None else run.time_limit
        seconds = max(limit - run.elapsed(), LEAST_SECONDS)
        return _are_equal(before, after, time.perf_counter() + seconds)


def _are_equal(before: DAGCircuit, after: DAGCircuit, deadline: float) -> bool:
    first, second = _Side(before), _Side(after)
    if first.orders != second.orders or first.bodies.keys() != second.bodies.keys():
        raise _failure("their measurements, barriers or other operations differ")
    verdicts = [
        _are_equal(circuit_to_dag(old), circuit_to_dag(new), deadline)
        for key, bodies in first.bodies.items()
        for old, new in zip(bodies, second.bodies[key], strict=True)
    ]
    busy = sorted(first.busy | second.busy)
    compare = _simulate if len(busy) <= MOST_SIMULATED_QUBITS else _ask_qcec
    return compare(first.circuit_on(busy), second.circuit_on(busy), deadline) and all(verdicts)


def verify_moved(before: PortGraph, after: PortGraph, moves: Placement, run: Run) -> bool:
    """As `verify_equal`, for a graph and what has become of it, whose qubits may have moved."""

    def written(tape: Tape, first: Sequence[int], last: Sequence[int]) -> DAGCircuit:
        out, number = Tape(tape.wire_count), {start: wire for wire, start in enumerate(first)}
        out.shift_phase(tape.global_phase())
        for (kind, wires, angles), tag in zip(tape.records(), tape.tags(), strict=True):
            if kind != gate_kinds.OPAQUE:
                out.append(kind, [number[wire] for wire in wires], angles)
            for port in range(
                len(opaque_nodes(before)[tag].qargs) if kind == gate_kinds.OPAQUE else 0
            ):
                out.append(gate_kinds.KIND["u"], [number[wires[port]]], _stand_in((tag, port)))
        holders = {number[end]: wire for wire, end in enumerate(last)}
        for place in holders:
            while (home := holders[place]) != place:
                out.append(gate_kinds.KIND["swap"], [place, home])
                holders[place], holders[home] = holders[home], home
        return with_tape(before, out).to_dag()

    unmoved = Placement.unmoved(len(moves.starts))
    return verify_equal(written(tape_in(before), *unmoved), written(tape_in(after), *moves), run)


class _Side:
    """One circuit as standard gates with numbers for angles, and its boxes apart."""

    def __init__(self, dag: DAGCircuit) -> None:
        self.bodies: dict[Hashable, Any] = {}  # by box
        self.orders: dict[Any, list[Hashable]] = defaultdict(list)  # of boxes, by classical wire
        self.busy: set[int] = set()
        self._gates, self._phase = list[_Placed](), _number(dag.global_phase)
        number = {qubit: index for index, qubit in enumerate(dag.qubits)}
        seen: Counter[Hashable] = Counter()
        for node in dag.topological_op_nodes():
            on = [number[qubit] for qubit in node.qargs]
            try:
                self._gates += list(self._unrolled(node.op, on))
                self.busy.update(on)
            except _NoMatrixError:
                likeness = node.name, node.label, *on, *node.cargs
                seen[likeness] += 1
                key = likeness, seen[likeness]
                self.bodies[key] = node.op.blocks if node.is_control_flow() else ()
                for wire in {wire for _, _, wire in dag.edges(node)}.difference(number):
                    self.orders[wire].append(key)
                self._gates += [(UGate(*_stand_in((key, qubit))), [qubit]) for qubit in on]

    def circuit_on(self, qubits: list[int]) -> QuantumCircuit:
        circuit = QuantumCircuit(len(qubits), global_phase=self._phase)
        place = {qubit: index for index, qubit in enumerate(qubits)}
        for gate, on in self._gates:
            if all(qubit in place for qubit in on):
                circuit.append(gate, [place[qubit] for qubit in on], copy=False)
        return circuit

    def _unrolled(self, gate: Any, on: list[int], is_inner: bool = False) -> Iterator[_Placed]:
        if not isinstance(gate, Gate) or (gate.label is not None and not is_inner):
            raise _NoMatrixError
        standard = gate_kinds.PROTOTYPE.get(gate_kinds.KIND.get(gate.name, -1))
        if standard is not None and gate.base_class is standard.base_class:
            yield gate.base_class(*map(_number, gate.params)), on
            return
        if isinstance(gate, PermutationGate):
            gate = LinearFunction(gate)
        if gate.num_qubits > MOST_MATRIX_QUBITS and not isinstance(gate, LinearFunction):
            raise _NoMatrixError
        definition = gate.definition
        if definition is None:
            if not hasattr(gate, "__array__"):
                raise _NoMatrixError
            numeric = gate.copy()
            numeric.params = list(map(_number, gate.params))
            definition = UnitaryGate(numeric.to_matrix()).definition
        yield GlobalPhaseGate(_number(definition.global_phase)), []
        for inner in definition.data:
            places = [on[definition.find_bit(qubit).index] for qubit in inner.qubits]
            yield from self._unrolled(inner.operation, places, is_inner=True)


class _NoMatrixError(ValueError):
    pass


def _number(value: Any) -> float:
    if isinstance(value, ParameterExpression):
        value = value.bind({symbol: _stand_in(symbol.name)[0] for symbol in value.parameters})
    if complex(value).imag or not isfinite(complex(value).real):
        raise _NoMatrixError("an angle or a global phase is not a finite, real number")
    return float(complex(value).real)


def _stand_in(key: Hashable) -> list[float]:
    generator = random.Random(repr(key))
    return [generator.uniform(0.1, pi - 0.1) for _ in range(3)]


def _simulate(first: QuantumCircuit, second: QuantumCircuit, deadline: float) -> bool:
    """Two operators that agree on a random state are equal, almost surely."""
    state = random_statevector((2,) * max(first.num_qubits, 1), seed=0)
    left, right = (_evolved(state, side, deadline) for side in (first, second))
    if left is None or right is None:
        return _undecided(first, "the time limit was reached")
    distance = np.linalg.norm(left - right)
    if not distance <= STATE_TOLERANCE:
        raise _failure(f"they take one state to two that are {distance:.1e} apart")
    return True


def _evolved(state: Any, circuit: QuantumCircuit, deadline: float) -> Any:
    phase = np.exp(1j * circuit.global_phase)
    for gate in circuit.data:
        if time.perf_counter() > deadline:
            return None
        if gate.qubits:
            state = state.evolve(gate.matrix, [circuit.find_bit(bit).index for bit in gate.qubits])
        else:
            phase *= gate.matrix[0, 0]
    return phase * state.data


def _ask_qcec(first: QuantumCircuit, second: QuantumCircuit, deadline: float) -> bool:
    if find_spec("mqt") is None or find_spec("mqt.qcec") is None:
        return _undecided(first, "install qiskit-portmatch[verify] for MQT QCEC")
    from mqt import qcec

    sides = (
        transpile(side, basis_gates=["rz", "h", "x", "cx"], optimization_level=0)
        for side in (first, second)
    )
    seconds = min(QCEC_SECONDS, max(deadline - time.perf_counter(), 0.01))
    verdict = qcec.verify(*sides, timeout=seconds).equivalence.name
    if verdict == "not_equivalent":
        raise _failure("MQT QCEC finds them not equivalent")
    if verdict not in ("equivalent", "equivalent_up_to_global_phase"):
        return _undecided(first, f"MQT QCEC answers {verdict!r} within {seconds:.2g} s")
    return True


def _undecided(circuit: QuantumCircuit, reason: str) -> bool:
    message = f"verify=True cannot decide on a circuit of {circuit.num_qubits} qubits: {reason}"
    warnings.warn(message, RuntimeWarning, stacklevel=1)
    return False


def _failure(reason: str) -> TranspilerError:
    return TranspilerError(
        f"qiskit-portmatch's result does not equal its input: {reason}. Please report this bug"
    )
