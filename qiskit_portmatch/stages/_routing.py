"""The routing stage: Qiskit's own routing, and then the search unless a later stage runs it."""

from __future__ import annotations

import time
from collections.abc import Iterator
from functools import partial

from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import TranspilerError

from qiskit_portmatch.device import Compilation, with_parameters_in_gates
from qiskit_portmatch.nodes import Node
from qiskit_portmatch.portfolio import Finish, Problem
from qiskit_portmatch.stages._finishing import finishes, verify_last_passes
from qiskit_portmatch.stages._orientation import needs_orientation, orientation
from qiskit_portmatch.stages._plain_routing import plainly_routed
from qiskit_portmatch.stages._source import EARLIER_KEY
from qiskit_portmatch.stages._stage import PLAIN, Stage, take_earlier_stages
from qiskit_portmatch.stages._state import State
from qiskit_portmatch.stages._tiers import tiers_of


class RoutingStage(Stage):
    def _run(self, state: State) -> State:
        stock, earlier, began = self._stock, take_earlier_stages(state), time.perf_counter()
        routed = plainly_routed(state, stock, earlier)
        if needs_orientation(self._device) and self._foreseen(routed) is None:
            routed = routed.after(orientation(stock.config, self._device))
        foreseen = None if stock.is_followed("routing") else self._foreseen(routed)
        earlier.seconds += time.perf_counter() - began
        if foreseen is None:
            routed.properties[EARLIER_KEY] = earlier
            return routed
        plain = Finish(
            routed, self._compilation(PLAIN, foreseen[1]), partial(verify_last_passes, *foreseen)
        )

        def later_stages(node: Node, dag: DAGCircuit) -> Iterator[tuple[State, Compilation]]:
            ours = routed.with_dag(with_parameters_in_gates(dag, self._device))
            ours.record(node.experiment.placement)
            final = ours.copy().after(stock["translation"]).after(stock["optimization"])
            yield ours, self._compilation(node.name, final)

        run = self._start(earlier)
        tiers = tiers_of(stock, foreseen[0], plain.final, earlier, self._cost, self._options, run)
        return self._decide(
            Problem(tiers, tiers[-1].task.referee, plain, partial(finishes, later_stages, False)),
            run,
        )

    def _foreseen(self, routed: State) -> tuple[State, State] | None:
        """What Qiskit will make of a routing: translated, and optimised. None if it will fail."""
        try:
            translated = routed.copy().after(self._stock["translation"])
            return translated, translated.copy().after(self._stock["optimization"])
        except TranspilerError:  # it will say so itself, unless the user has replaced that stage
            return None
