"""What our passes share: options, the visit of control-flow bodies, and the report."""

from __future__ import annotations

from collections.abc import Callable, Collection
from concurrent.futures import Executor
from functools import partial
from numbers import Integral, Real
from typing import Any, TypedDict

from qiskit.circuit import BoxOp
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import CouplingMap, Target, TransformationPass

from qiskit_portmatch._collector import collector_paused
from qiskit_portmatch.device import Device, Metrics, device_of, is_better, metrics_of, translated
from qiskit_portmatch.graph import DagCodec, Tape
from qiskit_portmatch.passes._report import Report
from qiskit_portmatch.search import Cost, Run, Workers, check_cost
from qiskit_portmatch.verification import verify as verify_equal

MOST_QUBITS = 1_000_000
MOST_GATES = 50_000_000
MOST_NESTING = 64
WRITING_OVER_READING = 2.0
REPORT_KEY = "portmatch"

Optimiser = Callable[[DAGCircuit, Device], DAGCircuit]


class PassOptions(TypedDict, total=False):
    target: Target | None
    basis_gates: Collection[str] | None
    coupling_map: CouplingMap | None
    seed: int
    time_limit: float | None
    progress: Callable[[float, int], None] | None
    verify: bool
    workers: int | None
    executor: Executor | None
    seeds: int


class PortmatchPass(TransformationPass):
    """Keeps no state between circuits, and never changes the DAG that it is given."""

    _device: Device
    _cost: Cost
    _seed: int
    _time_limit: float | None
    _progress: Callable[[float, int], None] | None
    _verifies: bool
    _workers: int | None
    _executor: Executor | None
    _seeds: int

    def __init__(
        self,
        cost: Cost | None,
        *,
        target: Target | None = None,
        basis_gates: Collection[str] | None = None,
        coupling_map: CouplingMap | None = None,
        seed: int = 0,
        time_limit: float | None = None,
        progress: Callable[[float, int], None] | None = None,
        verify: bool = False,
        workers: int | None = None,
        executor: Executor | None = None,
        seeds: int = 1,
    ) -> None:
        super().__init__()
        if not isinstance(seed, Integral):
            raise TypeError(f"seed must be a whole number, not {seed!r}")
        check_amount("time_limit", time_limit)
        if progress is not None and not callable(progress):
            raise TypeError(f"progress must be a function, not {progress!r}")
        check_count("seeds", seeds)
        check_count("workers", 1 if workers is None else workers)
        if executor is not None and not isinstance(executor, Executor):
            raise TypeError(
                f"executor must be an Executor, such as client.get_executor(), not {executor!r}"
            )
        self._device = device_of(target, coupling_map, basis_gates)
        self._cost = self._device.default_cost() if cost is None else cost
        check_cost(self._cost)
        if self._cost == "error" and not self._device.errors:
            raise ValueError("the cost 'error' needs a target with error rates")
        self._seed, self._time_limit, self._progress = int(seed), time_limit, progress
        self._verifies = verify
        self._workers, self._executor, self._seeds = workers, executor, seeds

    def __getstate__(self) -> dict[str, Any]:
        """An executor cannot follow a pass to another process, which then searches by itself."""
        return {**vars(self), "_executor": None}

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        result, self.property_set[REPORT_KEY] = self._run_with_report(dag)
        return result

    def _run_with_report(self, dag: DAGCircuit) -> tuple[DAGCircuit, Report]:
        """The result is the same object as the input if nothing was gained."""
        check_limits(dag)
        workers = Workers(self._workers, self._executor)
        run = Run(self._seed, self._time_limit, self._progress, workers, self._seeds)
        before = metrics_of(dag, self._device)
        result = self._run_on_blocks(dag, run)
        if run.needs_translation:
            with run.timing("translation"):
                result = translated(result, self._device) or dag
            if not self._is_gain(metrics_of(result, self._device), before):
                result = dag
        after = before if result is dag else metrics_of(result, self._device)
        if self._verifies:
            with run.timing("verification"):
                run.log.is_verified = result is dag or verify_equal(dag, result)
        return result, Report(before, after, run.log)

    @collector_paused()
    def _run_on_blocks(self, dag: DAGCircuit, run: Run) -> DAGCircuit:
        return on_every_block(dag, self._device, partial(self._optimise, run=run))

    def _is_gain(self, translation: Metrics, before: Metrics) -> bool:
        return is_better(translation, before, self._cost)

    def _optimise(self, dag: DAGCircuit, device: Device, run: Run) -> DAGCircuit:
        """Optimises one block, taking its control-flow operations as opaque."""
        raise NotImplementedError


def check_amount(name: str, value: Any) -> None:
    if value is not None and not (isinstance(value, Real) and 0 <= float(value) < float("inf")):
        raise ValueError(f"{name} must be a finite number that is not negative, not {value!r}")


def check_count(name: str, value: Any) -> None:
    if not (isinstance(value, Integral) and int(value) > 0):
        raise ValueError(f"{name} must be a whole number from 1 up, not {value!r}")


def read_tape(codec: DagCodec, dag: DAGCircuit, run: Run) -> Tape:
    """Reads the DAG, and holds back the time that writing one will take."""
    began = run.elapsed()
    with run.timing("conversion"):
        tape = codec.read(dag)
    run.reserve(WRITING_OVER_READING * (run.elapsed() - began))
    return tape


def check_limits(dag: DAGCircuit) -> None:
    gates = sum(dag.count_ops(recurse=False).values())
    for count, limit, things in (
        (dag.num_qubits(), MOST_QUBITS, "qubits"),
        (gates, MOST_GATES, "gates"),
    ):
        if count > limit:
            raise ValueError(f"the circuit has {count:,} {things}; the limit is {limit:,}")


def on_every_block(
    dag: DAGCircuit, device: Device, optimise: Optimiser, depth: int = 0
) -> DAGCircuit:
    """Optimises each control-flow body, on its physical qubits, and then the circuit itself."""
    if depth > MOST_NESTING:
        raise ValueError(
            f"control flow is nested more than {MOST_NESTING} deep, which is the limit"
        )
    if any(_has_open_body(node) for node in dag.control_flow_op_nodes() or ()):
        original, dag = dag, dag.copy_empty_like()
        for node in original.topological_op_nodes():
            operation = node.op
            if _has_open_body(node):
                inner = device.on([original.find_bit(qubit).index for qubit in node.qargs])
                operation = operation.replace_blocks(
                    dag_to_circuit(on_every_block(circuit_to_dag(body), inner, optimise, depth + 1))
                    for body in operation.blocks
                )
            dag.apply_operation_back(operation, node.qargs, node.cargs, check=False)
    return optimise(dag, device)


def _has_open_body(node: Any) -> bool:
    return node.is_control_flow() and not isinstance(node.op, BoxOp)
