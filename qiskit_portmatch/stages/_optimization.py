"""The optimisation stage. It holds Qiskit's routing, so it can undo it and route afresh."""

from __future__ import annotations

import time
from collections.abc import Iterator
from functools import partial

from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch.checks import without_fences
from qiskit_portmatch.costs import Referee
from qiskit_portmatch.device import Compilation, with_parameters_in_gates
from qiskit_portmatch.nodes import Node, Trusted
from qiskit_portmatch.portfolio import Finish, Problem
from qiskit_portmatch.search import Run
from qiskit_portmatch.stages._finishing import finishes, verify_last_passes
from qiskit_portmatch.stages._replaying import routed_at_level_2
from qiskit_portmatch.stages._source import EarlierStages
from qiskit_portmatch.stages._stage import PLAIN, Stage, take_earlier_stages
from qiskit_portmatch.stages._state import State
from qiskit_portmatch.stages._stock import Stock
from qiskit_portmatch.stages._tiers import tiers_of

MOST_COPIED_GATES = 200_000  # a DAG takes 300 bytes for each


class OptimizationStage(Stage):
    """Ours starts before Qiskit's resynthesis, which hides Cliffords in arbitrary angles."""

    def _run(self, routed: State) -> State:
        earlier, began = take_earlier_stages(routed), time.perf_counter()
        plain = self._plain(PLAIN, self._stock, routed, earlier)
        earlier.seconds += time.perf_counter() - began
        run, below = self._start(earlier), None
        problem = self._problem(self._stock, routed, plain, earlier, run)
        with run.timing("qiskit"):
            if replayed := routed_at_level_2(self._stock, earlier):
                plain = self._plain(f"{PLAIN}, at level 2", *replayed, earlier)
                below = self._problem(*replayed, plain, earlier, run)
        return self._decide(problem, run, below)

    def _plain(self, name: str, stock: Stock, routed: State, earlier: EarlierStages) -> Finish:
        output = self._tidied(routed.copy().after(stock["optimization"]), earlier)
        return Finish(
            output, self._compilation(name, output), partial(verify_last_passes, routed, output)
        )

    def _problem(
        self, stock: Stock, routed: State, plain: Finish, earlier: EarlierStages, run: Run
    ) -> Problem:
        # Level 3 would move the qubits again.
        finisher = stock.changed(layout_method="trivial") if stock.level == 3 else stock
        former = routed.placement()

        def later_stages(node: Node, dag: DAGCircuit) -> Iterator[tuple[State, Compilation]]:
            ours, (*_, root) = routed.with_dag(dag), node.lineage()
            if node.experiment.placement != former:
                ours.record(node.experiment.placement)
            if not isinstance(root.claim, Trusted):  # a backend's translation may do more than ours
                ours = ours.after(stock["translation"])
            is_huge = len(node.experiment.tape) > MOST_COPIED_GATES
            finished = self._tidied(
                (ours if is_huge else ours.copy()).after(finisher.finish), earlier
            )
            yield finished, (final := self._compilation(node.name, finished))
            # Qiskit's stage may add one-qubit gates.
            if not (is_huge or Referee(self._cost).supersedes(final, ours.dag)):
                yield (ours := self._tidied(ours, earlier)), self._compilation(node.name, ours)

        tiers = tiers_of(stock, routed, plain.final, earlier, self._cost, self._options, run)
        return Problem(
            tiers,
            tiers[-1].task.referee,
            plain,
            partial(finishes, later_stages, True),
        )

    def _tidied(self, state: State, earlier: EarlierStages) -> State:
        """A PUB's values are for all of its parameters, even one that Qiskit has dropped."""
        is_a_job = earlier.source is not None and self._options.preserve == "outcomes"
        given = dag_to_circuit(earlier.source, copy_operations=False).parameters if is_a_job else ()
        dag = with_parameters_in_gates(without_fences(state.dag), self._device, given)
        return State(dag, state.properties)
