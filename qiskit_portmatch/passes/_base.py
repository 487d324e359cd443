"""What our passes share: their options, the referee's last word, and the report."""

from __future__ import annotations

from collections.abc import Callable, Collection
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, TypedDict

from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import CouplingMap, Target

from qiskit_portmatch._collector import collector_paused
from qiskit_portmatch._qiskit import NestingPass, is_dispatching
from qiskit_portmatch.costs import Cost, Referee, cost_for
from qiskit_portmatch.device import (
    Compilation,
    Device,
    Metrics,
    device_of,
    translated,
    warn_of_dead,
    warn_of_uncoupled,
    with_parameters_in_gates,
)
from qiskit_portmatch.graph import PortGraph, tape_in
from qiskit_portmatch.optimiser import Options, check_limits, rewritten
from qiskit_portmatch.passes._report import REPORT_KEY, Report
from qiskit_portmatch.rules import rule_tables
from qiskit_portmatch.search import Run
from qiskit_portmatch.verification import UNCHANGED, verify_equal


class PassOptions(TypedDict, total=False):
    target: Target | None
    basis_gates: Collection[str] | None
    coupling_map: CouplingMap | None
    seed: int | None
    time_limit: float | None
    progress: Callable[[float, int], None] | None
    verify: bool
    workers: int | None
    executor: Executor | None
    seeds: int


class ReportingPass(NestingPass):
    """Leaves a report for each circuit, and never one of an earlier circuit."""

    def __init__(self, options: Options, device: Device) -> None:
        super().__init__()
        self._options, self._device = options, device
        self._cost = cost_for(options.cost, device)

    def __getstate__(self) -> dict[str, Any]:
        if is_dispatching():  # the manager keeps its last property set, and no report comes back
            self.property_set.pop(REPORT_KEY, None)
        return dict(vars(self))

    def _begin(self, dag: DAGCircuit) -> None:
        self.property_set.pop(REPORT_KEY, None)
        check_limits(dag)
        rules = self._options.rules
        names = [*(self._device.names or ()), *(rules.gate_names if rules else ())]
        self._cost.warn_of_unknown_names([*names, *dag.count_ops(recurse=False)])


class PortmatchPass(ReportingPass):
    """Moves no qubit, keeps no state between circuits, and never changes the DAG it is given."""

    _is_always_a_gain = False

    def __init__(
        self,
        own: Options,
        *,
        target: Target | None = None,
        basis_gates: Collection[str] | None = None,
        coupling_map: CouplingMap | None = None,
        seed: int | None = 0,
        time_limit: float | None = None,
        progress: Callable[[float, int], None] | None = None,
        verify: bool = False,
        workers: int | None = None,
        executor: Executor | None = None,
        seeds: int = 1,
    ) -> None:
        own = replace(own, seed=seed, time_limit=time_limit, progress=progress, verify=verify)
        own = replace(own, workers=workers, executor=executor, seeds=seeds)
        super().__init__(own, device_of(target, coupling_map, basis_gates))

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        self._begin(dag)
        run = self._options.new_run()
        before = Compilation("the input", dag, self._device)
        run.note(before.figures.two_qubit_gates)
        with collector_paused():
            after = self._best(before, run)
        answer = None
        if self._options.verify:
            answer = UNCHANGED if after is before else verify_equal(dag, after.dag, run)
        warn_of_uncoupled(after, self._device)
        warn_of_dead(after, self.property_set)
        figures = Metrics(before.figures)
        result = figures if after is before else Metrics(after.figures)
        self.property_set[REPORT_KEY] = Report(figures, result, run.log, run.credit, answer)
        return after.dag

    def _best(self, before: Compilation, run: Run) -> Compilation:
        rules, is_native = self._options.rules, True
        vocabulary = None if rules is None else rule_tables(rules).vocabulary

        def rewrite(graph: PortGraph, cost: Cost, run: Run) -> PortGraph:
            nonlocal is_native
            result = self._rewrite(graph, cost, run)
            is_native &= result is graph or cost.prices(vocabulary).allows_all(tape_in(result))
            return result

        dag = rewritten(before.dag, self._cost, rewrite, run)
        if dag is before.dag:
            return before
        dag = with_parameters_in_gates(dag, self._device)
        if is_native:  # a search goes by the same cost, but not by its guarantees
            after = Compilation("the result", dag, self._device)
            return before if Referee(self._cost).broken_guarantee(after, before) else after
        device = replace(self._device, links=None)  # an input may be off a map that is only a hint
        with run.timing("translation"):
            dag = translated(dag, device)
        if dag is None:
            return before
        referee, after = Referee(self._cost), Compilation("the result", dag, device)
        is_gain = self._is_always_a_gain or referee.advantage(after, before)
        return after if is_gain and not referee.objection(after, before) else before

    def _rewrite(self, graph: PortGraph, cost: Cost, run: Run) -> PortGraph:
        """Rewrites one block, taking its control-flow operations as opaque."""
        raise NotImplementedError
