"""The optimisation stage: ours and Qiskit's side by side, and the better result."""

from __future__ import annotations

import time
from collections.abc import Iterator
from typing import Any

from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PropertySet
from qiskit.transpiler import PassManager, PassManagerConfig, TransformationPass

from qiskit_portmatch._qiskit import run_stage
from qiskit_portmatch.device import is_better, is_legal, metrics_of
from qiskit_portmatch.optimiser import effort_of_level
from qiskit_portmatch.passes import REPORT_KEY, PortmatchOptimization
from qiskit_portmatch.stages._stock import copy_dag, copy_properties, stock_stage


def optimization_stage(config: PassManagerConfig, level: int, **options: Any) -> PassManager:
    stock = stock_stage("optimization", config, level)
    if level == 0:
        return stock
    return PassManager([OptimizationStage(optimiser_for(config, level, **options), stock, level)])


def optimiser_for(config: PassManagerConfig, level: int, **options: Any) -> PortmatchOptimization:
    effort = options.pop("effort", 1.0) * effort_of_level(level)
    return PortmatchOptimization(
        effort=effort,
        target=config.target,
        coupling_map=config.coupling_map,
        basis_gates=config.basis_gates,
        seed=config.seed_transpiler or 0,
        **options,
    )


class OptimizationStage(TransformationPass):
    """Ours goes first, since Qiskit's resynthesis hides Cliffords in arbitrary angles."""

    def __init__(self, optimiser: PortmatchOptimization, stock: PassManager, level: int) -> None:
        super().__init__()
        self._optimiser, self._stock = optimiser, stock
        # At level 3 Qiskit's stage ends by improving the layout, which beats a tie-break.
        self._must_finish = level == 3

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        device, cost = self._optimiser._device, self._optimiser._cost
        ours, report = self._optimiser._run_with_report(dag)
        began = time.perf_counter()
        our_properties = copy_properties(self.property_set)
        best = run_stage(self._stock, dag, self.property_set)
        report.after = report.stock = metrics_of(best, device)
        if ours is not dag:
            for candidate, properties, is_finished in self._finishes(ours, our_properties):
                metrics = metrics_of(candidate, device)
                if is_better(metrics, report.after, cost) and (
                    is_finished or is_legal(candidate, device)
                ):
                    best, report.after = candidate, metrics
                    self.property_set.clear()
                    self.property_set.update(properties)
        report.seconds["qiskit"] = time.perf_counter() - began
        self.property_set[REPORT_KEY] = report
        return best

    def _finishes(
        self, dag: DAGCircuit, properties: PropertySet
    ) -> Iterator[tuple[DAGCircuit, PropertySet, bool]]:
        """Our result after Qiskit's stage, and without it, since that may add one-qubit gates."""
        changed = copy_properties(properties)
        yield run_stage(self._stock, copy_dag(dag), changed), changed, True
        if not self._must_finish:
            yield dag, properties, False
