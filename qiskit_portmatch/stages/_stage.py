"""What the three stages share. The last of them runs the search, and reports for all."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch._collector import collector_paused
from qiskit_portmatch._contract import Term
from qiskit_portmatch.costs import Cost, cost_for
from qiskit_portmatch.device import Compilation, Figures, Metrics, device_of, warn_of_dead
from qiskit_portmatch.nodes import SameOutcomes
from qiskit_portmatch.optimiser import Options
from qiskit_portmatch.passes import REPORT_KEY, Report, ReportingPass
from qiskit_portmatch.portfolio import Problem, solved
from qiskit_portmatch.search import Credit, Run
from qiskit_portmatch.stages._source import EARLIER_KEY, EarlierStages
from qiskit_portmatch.stages._state import State
from qiskit_portmatch.stages._stock import Stock

PLAIN = "Qiskit alone"
DEPENDS_ON_TERMS_KEY = "portmatch_depends_on_terms"


class Stage(ReportingPass):
    def __init__(self, stock: Stock, options: Options) -> None:
        config, self._stock = stock.config, stock
        options = replace(options, seed=config.seed_transpiler)
        super().__init__(options, device_of(config.target, config.coupling_map, config.basis_gates))

    def take_options(self, options: Options) -> None:
        """Qiskit gives a plugin none. The plugin's name may still ask for the outcomes."""
        preserve = options.preserve if self._options.preserve == "operator" else "outcomes"
        self._options = replace(options, preserve=preserve, seed=self._options.seed)
        self._cost = cost_for(options.cost, self._device)

    @property
    def cost(self) -> Cost:
        return self._cost

    def serve(self, terms: tuple[Term, ...] | None, home: frozenset[int] | None) -> None:
        """A circuit of a job, of which only these terms are read, on these qubits if it can be."""
        self._options = replace(self._options, terms=terms, home=home)

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        self._begin(dag)
        with collector_paused():
            output = self._run(State(dag, self.property_set))
        return output.handed_to(self.property_set)

    def _run(self, state: State) -> State:
        raise NotImplementedError

    def _start(self, earlier: EarlierStages) -> Run:
        run = self._options.new_run()
        run.log.seconds["qiskit"] = earlier.seconds
        return run

    def _compilation(self, name: str, final: State) -> Compilation:
        placement = final.placement()
        readout = self._options.readout(placement.ends[: final.input_width()])
        return Compilation(name, final.dag, self._device, placement, readout)

    def _decide(
        self,
        problem: Problem,
        run: Run,
        below: Problem | None = None,
        before: Metrics | None = None,
    ) -> State:
        best, contest = solved(problem, self._stock.level, below, run)
        answer = best.verify(run) if self._options.verify else None
        properties: Any = best.output.properties
        warn_of_dead(best.final, properties)
        claims = [one.claim for one in best.node.lineage()] if best.node else []
        properties[DEPENDS_ON_TERMS_KEY] = any(
            isinstance(one, SameOutcomes) and one.uses_readout for one in claims
        )
        is_stock = best is problem.stock
        after = contest.stock if is_stock and contest.stock else Metrics(best.final.figures)
        credit = best.node.credit if best.node else Credit()
        properties[REPORT_KEY] = Report(
            before or _given(problem), after, run.log, credit, answer, contest
        )
        return best.output


def _given(problem: Problem) -> Metrics:
    """Few reports are read, so the circuit is not written out before one is."""
    task, (root, *_) = problem.tiers[0]
    graph, device, readout = root.experiment.graph, task.device, task.readout(root.experiment)
    return Metrics(lambda: Figures(graph.to_circuit(), device, readout=readout))


def take_earlier_stages(state: State) -> EarlierStages:
    return state.properties.pop(EARLIER_KEY, None) or EarlierStages()
