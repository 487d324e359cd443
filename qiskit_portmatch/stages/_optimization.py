"""The optimisation stage. It holds Qiskit's routing, so it can undo it and route afresh."""

from __future__ import annotations

import time
from collections.abc import Iterator

from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch.device import Compilation
from qiskit_portmatch.stages._candidates import Entrant
from qiskit_portmatch.stages._finishing import Finish
from qiskit_portmatch.stages._stage import PLAIN, Stage, take_handover
from qiskit_portmatch.stages._state import State

MOST_COPIED_GATES = 200_000  # a DAG takes 300 bytes for each


class OptimizationStage(Stage):
    """Ours starts before Qiskit's resynthesis, which hides Cliffords in arbitrary angles."""

    def _run(self, routed: State) -> State:
        stock, handover, began = self._stock, take_handover(routed), time.perf_counter()
        output = routed.copy().after(stock["optimization"])
        plain = Finish(output, self._compilation(PLAIN, output))
        handover.seconds += time.perf_counter() - began
        run = self._start(handover)
        problem = self._problem(routed, plain, handover, run)
        # Level 3 ends by moving to better qubits, unless the user has chosen a layout.
        moves = stock.level == 3 and problem.contract.moves_start
        finisher = stock if moves or stock.level < 3 else stock.changed(layout_method="trivial")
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
            yield finished, (final := self._compilation(candidate.name, finished))
            # Qiskit's stage may add one-qubit gates, but better qubits beat a tie-break.
            if not (
                moves
                or is_huge
                or (problem.spending.skips_unlikely and problem.referee.supersedes(final, ours.dag))
            ):
                yield ours, self._compilation(candidate.name, ours)

        return self._decide(self._metrics(problem.routed), plain, problem, remaining_stages, run)
