"""The routing stage: Qiskit's own routing, and then the portfolio unless a later stage runs it."""

from __future__ import annotations

import time
from collections.abc import Iterator

from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import TranspilerError

from qiskit_portmatch.device import Compilation, with_parameters_in_gates
from qiskit_portmatch.stages._candidates import Entrant
from qiskit_portmatch.stages._finishing import Finish
from qiskit_portmatch.stages._orientation import needs_orientation, orientation
from qiskit_portmatch.stages._plain_routing import plainly_routed
from qiskit_portmatch.stages._source import HANDOVER_KEY
from qiskit_portmatch.stages._stage import PLAIN, Stage, take_handover
from qiskit_portmatch.stages._state import State


class RoutingStage(Stage):
    def _run(self, state: State) -> State:
        stock, handover, began = self._stock, take_handover(state), time.perf_counter()
        routed = plainly_routed(state, stock, handover)
        if needs_orientation(self._device) and self._foreseen(routed) is None:
            routed = routed.after(orientation(stock.config, self._device))
        foreseen = None if stock.is_followed("routing") else self._foreseen(routed)
        handover.seconds += time.perf_counter() - began
        if foreseen is None:
            routed.properties[HANDOVER_KEY] = handover
            return routed
        translated, final = foreseen
        plain, run = Finish(routed, self._compilation(PLAIN, final)), self._start(handover)

        def remaining_stages(
            candidate: Entrant, dag: DAGCircuit
        ) -> Iterator[tuple[State, Compilation]]:
            ours = routed.with_dag(with_parameters_in_gates(dag, self._device))
            ours.record(candidate.placement)
            final = ours.copy().after(stock["translation"]).after(stock["optimization"])
            yield ours, self._compilation(candidate.name, final)

        problem = self._problem(translated, plain, handover, run)
        return self._decide(self._metrics(problem), plain, problem, remaining_stages, run)

    def _foreseen(self, routed: State) -> tuple[State, State] | None:
        """What Qiskit will make of a routing: translated, and optimised. None if it will fail."""
        try:
            translated = routed.copy().after(self._stock["translation"])
            return translated, translated.copy().after(self._stock["optimization"])
        except TranspilerError:  # it will say so itself, unless the user has replaced that stage
            return None
