"""The routing stage: Qiskit's own routing, and then the portfolio unless a later stage runs it."""

from __future__ import annotations

import time
from collections.abc import Iterator

from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PropertySet
from qiskit.transpiler import PassManager, TranspilerError
from qiskit.transpiler.passes import SabreLayout

from qiskit_portmatch._qiskit import passes_in, vf2_found_a_layout
from qiskit_portmatch.device import Compilation
from qiskit_portmatch.routing import Placement
from qiskit_portmatch.stages._candidates import Candidate
from qiskit_portmatch.stages._finishing import Finish
from qiskit_portmatch.stages._orientation import needs_orientation, orientation
from qiskit_portmatch.stages._source import HANDOVER_KEY, Handover
from qiskit_portmatch.stages._stage import PLAIN, Stage, take_handover
from qiskit_portmatch.stages._state import State, relabelled


class RoutingStage(Stage):
    def _run(self, state: State) -> State:
        stock, handover, began = self._stock, take_handover(state), time.perf_counter()
        routed = self._as_the_layout_stage_would(state, handover).after(stock["routing"])
        if needs_orientation(self._device) and self._foreseen(routed) is None:
            routed = routed.after(orientation(stock.config, self._device))
        foreseen = None if stock.is_followed("routing") else self._foreseen(routed)
        handover.seconds += time.perf_counter() - began
        if foreseen is None:
            routed.properties[HANDOVER_KEY] = handover
            return routed
        translated, final = foreseen
        plain, run = Finish(routed, self._compilation(PLAIN, final)), self._start(handover)

        def sequel(
            candidate: Candidate, dag: DAGCircuit, placement: Placement
        ) -> Iterator[tuple[State, Compilation]]:
            ours = routed.with_dag(dag)
            ours.record(placement)
            final = ours.copy().after(stock["translation"]).after(stock["optimization"])
            yield ours, self._compilation(candidate.name, final)

        brief = self._brief(translated, plain, handover, run)
        return self._decide(translated.dag, plain, brief, sequel, run)

    def _foreseen(self, routed: State) -> tuple[State, State] | None:
        """What Qiskit will make of a routing: translated, and optimised. None if it will fail."""
        try:
            translated = routed.copy().after(self._stock["translation"])
            return translated, translated.copy().after(self._stock["optimization"])
        except TranspilerError:  # it will say so itself, unless the user has replaced that stage
            return None

    def _as_the_layout_stage_would(self, state: State, handover: Handover) -> State:
        """`SabreLayout` also routes, unless a routing method is named. So it is run again.

        With no seed there is no one result to reproduce, and the routing stage does as well.
        Sabre goes by the order in which nodes were added, which only our init stage can keep.
        """
        config = self._stock.config
        is_by_sabre = (
            config.layout_method == "sabre" or vf2_found_a_layout(state.properties) is False
        )
        has_seed = config.seed_transpiler is not None
        if not (is_by_sabre and has_seed and state.is_laid_out_in_full()):
            return state
        if handover.unplaced is not None and handover.is_current(self._stock):
            exact, width = handover.unplaced.after(self._stock["layout"]), state.input_width()
            if exact.placement().starts[:width] == state.placement().starts[:width]:
                return State(exact.dag, PropertySet({**state.properties, **exact.properties}))
        sabres = [one for one in passes_in(self._stock["layout"]) if isinstance(one, SabreLayout)]
        (starts, ends), width = state.placement(), state.input_width()
        virtual = {start: index for index, start in enumerate(starts)}
        dag = relabelled(state.dag, [virtual[qubit] for qubit in range(len(starts))])
        spare = dag.qubits[width:]
        if not sabres or not set(dag.idle_wires()).issuperset(spare):
            return state
        dag.remove_qubits(*spare)
        again = State(dag, PropertySet(num_input_qubits=width)).after(PassManager(sabres[-1:]))
        placement = again.placement()
        if placement.starts[:width] != starts[:width] or len(placement.starts) != len(starts):
            return state  # the layout stage is the user's own
        result = State(again.dag, state.properties)
        result.record(Placement(placement.starts, [placement.ends[virtual[end]] for end in ends]))
        return result
