"""The init stage. It keeps the source for a later stage of ours, or else races it by itself."""

from __future__ import annotations

import time
from collections.abc import Iterator

from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import TranspilerError
from rustworkx import weakly_connected_components

from qiskit_portmatch._contract import Contract
from qiskit_portmatch._qiskit import watch_transformations
from qiskit_portmatch.costs import Referee
from qiskit_portmatch.device import Compilation, Device, Metrics, with_parameters_in_gates
from qiskit_portmatch.graph import PortGraph, mentioning
from qiskit_portmatch.optimiser import read_graph
from qiskit_portmatch.search import Run
from qiskit_portmatch.stages._candidates import Entrant, Origin, Problem
from qiskit_portmatch.stages._contracts import (
    contract_of,
    goal_of,
    live_qubits,
    may_move,
    swaps_were_needed,
)
from qiskit_portmatch.stages._finishing import Finish
from qiskit_portmatch.stages._orientation import needs_orientation
from qiskit_portmatch.stages._portfolio import RACE_SHARE
from qiskit_portmatch.stages._source import HANDOVER_KEY, Handover, mend_states, unrolled
from qiskit_portmatch.stages._stage import PLAIN, Stage
from qiskit_portmatch.stages._state import State
from qiskit_portmatch.stages._stock import Stock

# Qiskit cannot translate a rotation to a discrete basis, even one by a quarter turn. Nor does it
# notice that a target's rx has a fixed angle.
_CLIFFORDS = frozenset(("h", "s", "sdg", "x", "y", "z", "cx"))
_DISCRETE_GATES = _CLIFFORDS | {"t", "tdg"}
_LOGICAL_GATES = _CLIFFORDS | {"rz", "sx"}


class InitStage(Stage):
    def _run(self, state: State) -> State:
        stock, began = self._stock, time.perf_counter()
        mend_states(state.dag, stock, self._device)
        source, output = state.copy(), state.with_dag(state.dag).after(stock["init"])
        if stock.is_followed("init"):
            if source.is_laid_out_in_full() and source.properties["layout"] is None:
                ends, seconds = source.placement().ends, time.perf_counter() - began
                handover = Handover(source.dag, ends, watch_transformations(), seconds)
                handover.unplaced = output.copy() if "routing" in stock.ours else None
                output.properties[HANDOVER_KEY] = handover
            return output
        if _may_upset_sabre(output.dag, stock):
            return output
        try:
            routed, final = self._foreseen(output)
        except TranspilerError:  # Qiskit will say so itself, unless the user has replaced a stage
            return output
        plain = Finish(output, self._compilation(PLAIN, final))
        run = self._start(Handover(seconds=time.perf_counter() - began))
        parameters = _parameters_of(output.dag)

        def remaining_stages(
            candidate: Entrant, dag: DAGCircuit
        ) -> Iterator[tuple[State, Compilation]]:
            ours = source.with_dag(dag)
            if candidate.placement.is_permuted():
                ours.record_before_layout(candidate.placement.ends)
            ours = self._after_init(ours)
            if parameters:  # Qiskit drops a rotation that we have moved up to a measurement
                lost = parameters - _parameters_of(ours.dag)
                ours.dag.global_phase = mentioning(ours.dag.global_phase, lost)
            ours = ours._replace(dag=with_parameters_in_gates(ours.dag, self._device))
            is_laid_out_later = stock.has_map or stock.config.initial_layout
            if not is_laid_out_later and ours.properties["virtual_permutation_layout"]:
                ours.record(ours.placement())  # or else the layout would not know its registers
            yield ours, self._compilation(candidate.name, self._foreseen(ours)[1])

        problem = self._logical_problem(source, routed, plain.final, run)
        before = Metrics(Compilation("the input", source.dag, self._device).figures)
        return self._decide(before, plain, problem, remaining_stages, run)

    def _after_init(self, ours: State) -> State:
        """Without approximating: it would drop single rotations of what was one gate."""
        stage = self._stock.changed(approximation_degree=1.0)["init"]
        if not self._device.is_discrete():
            return ours.after(stage)
        # Qiskit cannot always bring the blocks that it consolidates back to a discrete basis.
        later = ours.copy().after(stage)
        blocks = [state.dag.count_ops().get("unitary", 0) for state in (ours, later)]
        return ours if blocks[1] > blocks[0] else later

    def _foreseen(self, output: State) -> tuple[State, State]:
        """What Qiskit will make of our output: routed and translated, and then optimised."""
        routed = output.copy()
        for stage in "layout", "routing", "translation":
            routed = routed.after(self._stock[stage])
        return routed, routed.copy().after(self._stock["optimization"])

    def _logical_problem(
        self, source: State, routed: State, plain: Compilation, run: Run
    ) -> Problem:
        stock, device = self._stock, self._device

        def read_source(dag: DAGCircuit) -> Origin:
            expansion = dag, unrolled(dag, stock, device)
            graph = read_graph(expansion[1], run)
            return Origin(
                "source", graph, source.placement(), device, expansion
            ).with_checks_fenced()

        origin, needed_swaps = read_source(source.dag), False
        is_known = source.is_laid_out_in_full() and source.properties["layout"] is None
        is_free, contract = is_known and may_move(stock, origin.graph), Contract(moves_end=True)
        if stock.has_map:
            routing = PortGraph.from_dag(routed.starting_at(plain.placement.starts))
            size = routed.dag.num_qubits()
            # Another routing is another chance of a qubit or an edge that lacks an operation.
            is_even = live_qubits(device, size, routing, plain) >= device.live_qubits(size)
            is_free &= is_even and not needs_orientation(device)
            # Sabre refuses such a target, so only a circuit that fits it can be compiled.
            is_free &= all(len(place) <= 2 for place in device.local)
            needed_swaps = swaps_were_needed(stock, device, routed, routing)
            contract = contract_of(stock, device, routed, routing, plain, needed_swaps)
        gates = _logical_gates(device)
        has_candidates = is_free or (is_known and not stock.has_map)
        return Problem(
            source=origin if has_candidates else None,
            read_source=read_source,
            needed_swaps=needed_swaps,
            contract=(logical := contract.before_layout(moves_end=is_free)),
            goal=goal_of(self._options, stock, logical, routed),
            cost=self._cost.guide.on(Device(gates, gates) if device.names else Device()),
            referee=Referee(self._cost, contract),
            options=self._options,
            level=stock.level,
            stock_gates=plain.figures.two_qubit_gates,
            width=source.input_width(),
            run=run.branch(1 if stock.has_map else RACE_SHARE),
            is_routed_later=stock.has_map,
        )


def _logical_gates(device: Device) -> frozenset[str]:
    """Qiskit translates the device's own gates to themselves, so a cost can choose among them."""
    if device.is_discrete():
        return _DISCRETE_GATES
    flips = {"x", "y"} if any(name == "x" for name, _ in device.dead) else set()
    return _LOGICAL_GATES - flips | ((device.names or set()) & {"cz"})


def _may_upset_sabre(dag: DAGCircuit, stock: Stock) -> bool:
    """It panics when idle qubits spill over from one part of a map to another.

    Only a layout stage of the user's own, which we cannot see, compiles such a circuit.
    """
    config = stock.config
    if not stock.has_map or config.initial_layout is not None:
        return False
    largest = max(map(len, weakly_connected_components(config.coupling_map.graph)))
    idle = set(dag.idle_wires()).intersection(dag.qubits)
    return dag.num_qubits() - len(idle) <= largest < dag.num_qubits()


def _parameters_of(dag: DAGCircuit) -> set[object]:
    return set(dag_to_circuit(dag, copy_operations=False).parameters)
