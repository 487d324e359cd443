"""The init stage. It keeps the source for a later stage of ours, or else searches by itself."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import TranspilerError
from rustworkx import weakly_connected_components

from qiskit_portmatch._contract import Contract
from qiskit_portmatch._qiskit import watch_transformations
from qiskit_portmatch.costs import Referee
from qiskit_portmatch.device import Compilation, Device, Metrics, with_parameters_in_gates
from qiskit_portmatch.graph import PortGraph, mentioning
from qiskit_portmatch.nodes import Expansion, Experiment, Kind, Node, Task
from qiskit_portmatch.optimiser import read_graph
from qiskit_portmatch.portfolio import Finish, Problem, Tier
from qiskit_portmatch.search import Run
from qiskit_portmatch.stages._contracts import (
    contract_of,
    live_qubits,
    looser_contracts,
    may_move,
    swaps_were_needed,
)
from qiskit_portmatch.stages._finishing import finishes
from qiskit_portmatch.stages._orientation import needs_orientation
from qiskit_portmatch.stages._source import EARLIER_KEY, EarlierStages, mend_states, unrolled
from qiskit_portmatch.stages._stage import PLAIN, Stage
from qiskit_portmatch.stages._state import State
from qiskit_portmatch.stages._stock import Stock
from qiskit_portmatch.verification import UNCHANGED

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
                earlier = EarlierStages(source.dag, ends, watch_transformations(), seconds)
                earlier.unplaced = output.copy() if "routing" in stock.ours else None
                output.properties[EARLIER_KEY] = earlier
            return output
        if _may_upset_sabre(output.dag, stock):
            return output
        try:
            routed, final = self._foreseen(output)
        except TranspilerError:  # Qiskit will say so itself, unless the user has replaced a stage
            return output
        plain = Finish(output, self._compilation(PLAIN, final), lambda run: UNCHANGED)
        run = self._start(EarlierStages(seconds=time.perf_counter() - began))
        parameters = _parameters_of(output.dag)

        def later_stages(node: Node, dag: DAGCircuit) -> Iterator[tuple[State, Compilation]]:
            ours = source.with_dag(dag)
            if node.experiment.placement.is_permuted():
                ours.record_before_layout(node.experiment.placement.ends)
            ours = self._after_init(ours)
            if parameters:  # Qiskit drops a rotation that we have moved up to a measurement
                lost = parameters - _parameters_of(ours.dag)
                ours.dag.global_phase = mentioning(ours.dag.global_phase, lost)
            ours = ours._replace(dag=with_parameters_in_gates(ours.dag, self._device))
            is_laid_out_later = stock.has_map or stock.config.initial_layout
            if not is_laid_out_later and ours.properties["virtual_permutation_layout"]:
                ours.record(ours.placement())  # or else the layout would not know its registers
            yield ours, self._compilation(node.name, self._foreseen(ours)[1])

        tiers, referee = self._tiers(source, routed, plain.final, run)
        problem = Problem(tiers, referee, plain, partial(finishes, later_stages, False))
        before = Metrics(Compilation("the input", source.dag, self._device).figures)
        return self._decide(problem, run, before=before)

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

    def _tiers(
        self, source: State, routed: State, plain: Compilation, run: Run
    ) -> tuple[list[Tier], Referee]:
        """For the circuit before it has physical qubits, with every pair coupled."""
        stock, device, gates = self._stock, self._device, _logical_gates(self._device)
        cost = self._cost.guide.on(Device(gates, gates) if device.names else Device())

        def read_source(dag: DAGCircuit) -> Node:
            expansion = Expansion(dag, unrolled(dag, stock, device))
            own = Experiment.of(read_graph(expansion.expanded, run), source.placement(), cost)
            return Node(Kind.READ, own, "source", expansion)

        root, needed_swaps = read_source(source.dag), False
        is_known = source.is_laid_out_in_full() and source.properties["layout"] is None
        is_free = is_known and may_move(stock, root.experiment.origin)
        contract = Contract(moves_end=True)
        if stock.has_map:
            routing = PortGraph.from_dag(routed.starting_at(plain.placement.starts))
            size = routed.dag.num_qubits()
            # Another routing is another chance of a qubit or an edge that lacks an operation.
            is_even = live_qubits(device, size, routing, plain) >= device.live_qubits(size)
            is_free &= is_even and not needs_orientation(device)
            # Sabre refuses such a target, so only a circuit that fits it can be compiled.
            is_free &= all(len(place) <= 2 for place in device.local)
            needed_swaps = swaps_were_needed(stock, device, routed, routing)
            contract = contract_of(
                stock,
                device,
                routed,
                routing,
                plain,
                self._cost.depends_on_placement,
                needed_swaps,
                True,
            )
        logical = contract.before_layout(moves_end=is_free)
        task = Task(
            contract=logical,
            cost=cost,
            referee=Referee(cost),
            options=self._options,
            size=source.dag.num_qubits(),
            width=source.input_width(),
            stock_gates=plain.figures.two_qubit_gates,
            needs_routing=needed_swaps,
            is_physical=False,
            is_routed_later=stock.has_map,
            read_source=read_source,
        )
        looser = looser_contracts(self._options, stock, logical, logical, root.experiment)
        # Qiskit would approximate ours otherwise than its own, and no cost shows by how much.
        is_exact = stock.config.approximation_degree == 1
        roots = [root] * (is_exact and (is_free or (is_known and not stock.has_map)))
        tiers = [Tier(task, roots), *(Tier(replace(task, contract=one), ()) for one in looser)]
        return tiers, Referee(self._cost, contract)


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
