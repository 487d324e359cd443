"""Routes one commuting layer in several ways, and uses the best for every step."""

from __future__ import annotations

from collections.abc import Iterator

from qiskit_portmatch.graph import PauliForm
from qiskit_portmatch.nodes import Blocks, Kind, Node, Step, Task, Turn, by_moves
from qiskit_portmatch.optimiser import FormRewriter
from qiskit_portmatch.places import Routed
from qiskit_portmatch.routing import Interactions, SwapLayers, twined
from qiskit_portmatch.steps._frame_trials import frame_routings
from qiskit_portmatch.steps._routings import (
    annealing_steps,
    blocks_to_route,
    routed_child,
    share_of,
    windowed,
)


def _size(node: Node, task: Task) -> float:
    blocks = blocks_to_route(node, task)
    return len(blocks.layers.pairs) if blocks and blocks.layers else 0


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    task, run, cost, blocks = turn.task, turn.run, turn.task.cost, node.structure.blocks
    assert blocks and blocks.layers
    layers = blocks.layers
    forms = FormRewriter(cost, run.branch())
    own = turn._replace(most_gates=turn.most_gates / layers.steps)
    found = sorted(
        _routings(node, blocks, layers.template(), own),
        key=lambda entry: cost.score(forms.lowered(entry[1].form)),
    )[: turn.trials // 2 + cost.keeps_layers]
    sweeps = turn.sweeps * (layers.steps > 1 and not cost.keeps_layers)
    results = run.map(windowed, [routed.form for _, routed in found], cost, sweeps)
    for (name, routed), result in zip(found, results, strict=True):
        with run.timing("conversion"):
            whole = layers.by(routed._replace(form=result[0]) if result else routed)
        yield routed_child(node, name + ", mirrored" * (layers.steps > 1), whole, "frames", task)


def _routings(
    node: Node, blocks: Blocks, layer: PauliForm, turn: Turn
) -> Iterator[tuple[str, Routed]]:
    task, run, coupling = turn.task, turn.run, turn.task.coupling
    with run.timing("swaps"):
        networks = SwapLayers(
            coupling,
            annealing_steps(turn),
            task.cost.keeps_layers,
            turn.most_gates,
            run.next_seed(),
            run.is_late,
        )
        swept = list(networks.routings(Interactions(layer, {}), node.experiment.busy_qubits))
    yield from (("swap layers", routed) for routed in swept)
    if blocks.steps == 1:  # nothing is won by routing it apart from its circuit
        return
    with run.timing("frames"):
        dense = twined(layer, coupling, task.contract, turn.most_gates)
    if dense:
        yield "twine", dense
    if not dense or 1.5 * dense.form.count(2) > turn.most_gates:
        gates = task.routed_gates * share_of(blocks)
        for routed in frame_routings(layer, node, coupling, gates, turn.halved()):
            yield "frame router", routed


STEP = Step([Kind.UNROUTED], _size, _run, by_moves)
