"""A wide body may fit nowhere among the live edges, but Sabre can route within it too."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from qiskit.converters import dag_to_circuit

from qiskit_portmatch.device import placed_instructions
from qiskit_portmatch.graph import graph_to_rewrite, relabelled
from qiskit_portmatch.nodes import Experiment, Kind, Node, Step, Task, Trusted, Turn, by_moves
from qiskit_portmatch.places import Relocation, composed
from qiskit_portmatch.routing import laid_out, with_swaps
from qiskit_portmatch.steps._routings import may_swap

LAYOUT_TRIALS = 4


def _size(node: Node, task: Task) -> float:
    own = node.experiment
    holds_a_routing = any(region.needs_edges and region.width > 2 for region in own.regions)
    is_wanted = isinstance(node.claim, Trusted) and bool(task.device.dead) and may_swap(node, task)
    return len(own.tape) * (is_wanted and holds_a_routing)


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    task, dag, seed = turn.task, node.experiment.graph.to_dag(), turn.run.next_seed()
    coupling = task.coupling
    steps = list(placed_instructions(dag_to_circuit(dag), range(task.size)))
    gates = [on for step, on in steps if not (step.is_directive() or step.is_control_flow())]
    pairs = [(on[0], on[1]) for on in gates if len(on) == 2]
    busy = {qubit for on in gates for qubit in on}
    is_live = busy.issubset(coupling.qubits) and all(coupling.graph.has_edge(*on) for on in pairs)
    if is_live or any(len(on) > 2 for on in gates) or any(step.name == "box" for step, _ in steps):
        return
    groups = [on for step, on in steps if len(on) > 1 and not step.is_directive()]
    starts: list[int] | None = list(range(task.size))
    if task.contract.moves_start:
        ties = [(on[0], qubit) for on in groups for qubit in on[1:]]
        starts = laid_out(pairs + ties, busy, coupling, LAYOUT_TRIALS, seed)
    if starts is not None and coupling.joins([starts[qubit] for qubit in on] for on in groups):
        with turn.run.timing("sabre"):
            dag, ends = with_swaps(relabelled(dag, starts), coupling, 1, seed)
        placement = node.experiment.placement.after(Relocation(starts, composed(starts, ends)))
        own = replace(
            Experiment.of(graph_to_rewrite(dag), placement, task.cost),
            checks=node.experiment.checks,
        )
        yield Node(Kind.PLACED, own, "Sabre on live edges", Trusted())


STEP = Step([Kind.READ], _size, _run, by_moves)
