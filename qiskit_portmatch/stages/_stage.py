"""What the three stages share. The last of them runs the portfolio, and reports for all."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch._collector import collector_paused
from qiskit_portmatch._contract import Contract
from qiskit_portmatch.checks import entangled_measurements
from qiskit_portmatch.costs import Referee
from qiskit_portmatch.device import Compilation, Figures, Metrics, device_of, warn_of_dead
from qiskit_portmatch.graph import bit_names, graph_to_rewrite
from qiskit_portmatch.optimiser import Options, read_graph
from qiskit_portmatch.passes import REPORT_KEY, Report, ReportingPass
from qiskit_portmatch.places import Placement, composed
from qiskit_portmatch.search import Run
from qiskit_portmatch.stages._candidates import Origin, Problem
from qiskit_portmatch.stages._contracts import contract_of, goal_of, live_qubits, swaps_were_needed
from qiskit_portmatch.stages._finishing import Finish, RemainingStages
from qiskit_portmatch.stages._portfolio import RACE_SHARE, best_finish
from qiskit_portmatch.stages._source import HANDOVER_KEY, Handover, unrolled
from qiskit_portmatch.stages._state import State
from qiskit_portmatch.stages._stock import Stock

PLAIN = "Qiskit alone"
DEPENDS_ON_TERMS_KEY = "portmatch_depends_on_terms"


class Stage(ReportingPass):
    def __init__(self, stock: Stock, options: Options) -> None:
        config = stock.config
        options = replace(options.at_level(stock.level), seed=config.seed_transpiler)
        super().__init__(options, device_of(config.target, config.coupling_map, config.basis_gates))
        self._stock = stock

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        self._begin(dag)
        with collector_paused():
            output = self._run(State(dag, self.property_set))
        return output.handed_to(self.property_set)

    def _run(self, state: State) -> State:
        raise NotImplementedError

    def _start(self, handover: Handover) -> Run:
        run = self._options.new_run()
        run.log.seconds["qiskit"] = handover.seconds
        return run

    def _compilation(self, name: str, final: State) -> Compilation:
        placement, terms = final.placement(), self._options.terms
        is_told = terms is not None and self._options.preserve == "outcomes"
        contract = Contract(reads="observables", terms=terms or ()) if is_told else Contract()
        readout = contract.readout(placement.ends[: final.input_width()])
        return Compilation(name, final.dag, self._device, placement, readout)

    def _problem(self, routed: State, plain: Finish, handover: Handover, run: Run) -> Problem:
        """Args: routed: Qiskit's routing, in the device's gates."""
        placement, size = plain.final.placement, routed.dag.num_qubits()
        dag = routed.starting_at(placement.starts)
        graph = read_graph(dag, run)
        needed_swaps = swaps_were_needed(self._stock, self._device, routed, graph)
        contract = contract_of(self._stock, self._device, routed, graph, plain.final, needed_swaps)
        goal = goal_of(self._options, self._stock, contract, routed)
        if goal and goal.reads != "operator":  # what is left of it may fit better elsewhere
            freer = contract_of(self._stock, self._device, routed, graph, plain.final, True)
            goal = goal_of(
                self._options, self._stock, freer if freer.moves_start else contract, routed
            )
        is_usable = handover.source is not None and handover.is_current(self._stock)
        is_usable &= contract.moves_end or not self._stock.has_map
        read_source = partial(self._source, handover.ends, dag, placement, run)
        origin = Origin("Qiskit's routing", graph, placement, self._device).with_checks_fenced()
        source = read_source(handover.source) if is_usable and handover.source else None
        if source and source.checks:
            kept = bit_names(origin.graph, entangled_measurements(origin.tape, origin.regions))
            plain.final.cuts_a_check = not set(kept).issuperset(source.checks)
        if is_cut := plain.final.cuts_a_check:  # so Qiskit has placed another circuit
            contract = contract_of(self._stock, self._device, routed, graph, plain.final, True)
            goal = goal_of(self._options, self._stock, contract, routed)
        problem = Problem(
            routed=origin,
            routed_dag=origin.graph.to_dag() if origin.checks else dag,
            source=source,
            read_source=read_source,
            live_qubits=live_qubits(self._device, size, graph, plain.final),
            contract=contract,
            needed_swaps=needed_swaps,
            cost=self._cost,
            referee=Referee(self._cost, goal or contract, plain.final),
            goal=goal,
            options=self._options,
            level=self._stock.level,
            stock_gates=plain.final.figures.two_qubit_gates,
            width=routed.input_width(),
            run=run.branch(RACE_SHARE),
        )
        return (source and is_cut and problem.with_only(source)) or problem

    def _source(
        self,
        ends: Sequence[int],
        host: DAGCircuit,
        placement: Placement,
        run: Run,
        source: DAGCircuit,
    ) -> Origin:
        starts = placement.starts
        with run.timing("conversion"):
            dag = unrolled(source, self._stock, self._device)
            graph = graph_to_rewrite(dag, host, starts)
        ends = composed([*ends, *range(len(ends), len(starts))], starts)
        origin = Origin("source", graph, Placement(starts, ends), self._device, (source, dag))
        return origin.with_checks_fenced()

    def _metrics(self, problem: Problem) -> Metrics:
        """Few reports are read, so the circuit is not written out before one is."""
        origin = problem.routed
        assert origin
        graph, device, readout = origin.graph, self._device, problem.readout(origin.placement)
        return Metrics(lambda: Figures(graph.to_circuit(), device, readout=readout))

    def _decide(
        self,
        before: Metrics,
        plain: Finish,
        problem: Problem,
        remaining_stages: RemainingStages,
        run: Run,
    ) -> State:
        best, contest = best_finish(plain, problem, remaining_stages, run)
        is_classical = self._options.preserve == "outcomes" and best.trim is not None
        is_classical &= (
            plain.final.figures.two_qubit_gates > 0 == best.final.figures.two_qubit_gates
        )
        if is_classical and not self._options.budget:  # it is a test of the hardware
            whole = replace(problem.again(problem.options, problem.run), goal=None)
            best, contest = best_finish(plain, whole, remaining_stages, run)
        answer = best.verify(run) if self._options.verify else None
        properties: Any = best.output.properties
        warn_of_dead(best.final, properties)
        after = contest.stock if best is plain and contest.stock else Metrics(best.final.figures)
        origin = problem.source or problem.routed
        checks = origin.checks if origin and not best.final.cuts_a_check else ()
        contest = contest._replace(is_classical=is_classical, checks=checks)
        properties[DEPENDS_ON_TERMS_KEY] = best.trim is not None and "trimming" in best.trim.saved
        if best.trim:
            contest = contest._replace(
                spent=best.trim.spent,
                dropped_rotations=best.trim.rotations,
                has_rough_syntheses=best.trim.has_rough_syntheses,
            )
        properties[REPORT_KEY] = Report(before, after, run.log, best.credit, answer, contest)
        return best.output


def take_handover(state: State) -> Handover:
    return state.properties.pop(HANDOVER_KEY, None) or Handover()
