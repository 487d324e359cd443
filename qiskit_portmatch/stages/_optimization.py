"""The optimisation stage. It holds Qiskit's routing, so it can undo it and route afresh."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch.checks import without_fences
from qiskit_portmatch.device import Compilation, with_parameters_in_gates
from qiskit_portmatch.stages._candidates import Entrant
from qiskit_portmatch.stages._finishing import Finish, verify_last_passes
from qiskit_portmatch.stages._source import Handover
from qiskit_portmatch.stages._stage import PLAIN, Stage, take_handover
from qiskit_portmatch.stages._state import State

MOST_COPIED_GATES = 200_000  # a DAG takes 300 bytes for each


class OptimizationStage(Stage):
    """Ours starts before Qiskit's resynthesis, which hides Cliffords in arbitrary angles."""

    def _run(self, routed: State) -> State:
        stock, handover, began = self._stock, take_handover(routed), time.perf_counter()
        output = routed.copy().after(stock["optimization"])
        output = self._with_parameters(output, handover)
        verify = partial(verify_last_passes, routed, output)
        plain = Finish(output, self._compilation(PLAIN, output), verify=verify)
        handover.seconds += time.perf_counter() - began
        run = self._start(handover)
        problem = self._problem(routed, plain, handover, run)
        problem = replace(problem, fences_rounding=stock.config.approximation_degree == 1)
        finisher = stock.changed(layout_method="trivial")  # or level 3 would move the qubits again
        former = routed.placement()

        def remaining_stages(
            candidate: Entrant, dag: DAGCircuit
        ) -> Iterator[tuple[State, Compilation]]:
            ours = routed.with_dag(dag)
            if candidate.placement != former:
                ours.record(candidate.placement)
            if candidate.origin.expansion:  # a backend's translation may do more than ours
                ours = ours.after(stock["translation"])
            is_huge = len(candidate.tape) > MOST_COPIED_GATES
            finished = (ours if is_huge else ours.copy()).after(finisher.finish)
            finished = self._with_parameters(finished, handover)
            yield finished, (final := self._compilation(candidate.name, finished))
            # Qiskit's stage may add one-qubit gates.
            if not (
                is_huge
                or (problem.spending.skips_unlikely and problem.referee.supersedes(final, ours.dag))
            ):
                ours = self._with_parameters(ours, handover)
                yield ours, self._compilation(candidate.name, ours)

        return self._decide(self._metrics(problem), plain, problem, remaining_stages, run)

    def _with_parameters(self, state: State, handover: Handover) -> State:
        dag, is_whole = without_fences(state.dag), self._options.preserve == "operator"
        given = (
            dag_to_circuit(handover.source).parameters if handover.source and not is_whole else ()
        )
        return State(with_parameters_in_gates(dag, self._device, given), state.properties)
