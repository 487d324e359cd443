"""Replaces the first layers by fewer that make nearly the same state, within the budget."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from statistics import fmean

from qiskit_portmatch.checks import usable_zeros
from qiskit_portmatch.compression import Aim, Opening, compressed
from qiskit_portmatch.device import lifted
from qiskit_portmatch.graph import tape_in
from qiskit_portmatch.nodes import Kind, Node, SameBlocks, SameStart, Step, Task, Turn, plainly
from qiskit_portmatch.pauli import straightened
from qiskit_portmatch.search import Credit
from qiskit_portmatch.synthesis import Piece, reassembled, shortened_blocks

TIME_SHARE = 0.8  # of what is left, since its result has yet to be placed
NOMINAL_LOSS = 0.01  # of a gate, on a target that states none


def _size(node: Node, task: Task) -> float:
    """A second fit would only add its error to that of the first."""
    is_allowed = task.contract.may_use_zeros and task.budget_left(node) > 0
    is_fresh = not any(isinstance(one.claim, SameStart) for one in node.lineage())
    return node.experiment.tape.count(2) * (
        is_allowed and is_fresh and not task.device.is_discrete()
    )


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    own, tape = node.experiment, tape_in(plainly(node.experiment))
    device = turn.task.device
    edges = device.pairs or own.tape.pair_counts()
    has_rzz = "rzz" in (device.names or ()) and any(device.has_rzz(a, b, False) for a, b in edges)
    with (run := turn.run.branch(TIME_SHARE)).timing("compression"):
        opening = Opening(tape, own.regions, usable_zeros(tape, own.regions, True).wires)
        found = compressed(opening, _aim(node, has_rzz, turn), run) if opening.wires else []
    for rounds, circuit, spent, summary in found:
        first = [at for blocks in opening.rounds[:rounds] for one in blocks for at in one.indices]
        old = Piece(sorted(first), opening.wires)
        rest = Piece(sorted(set(range(len(tape))).difference(first)), ())
        before, after = (
            reassembled(tape, [one, rest])[0] for one in (old, old._replace(new=circuit))
        )
        claim = SameStart(len(rest.gates), summary)
        child = node.child(before, is_native=True).child(
            after, is_native=True, claim=claim, spent=spent
        )
        if not has_rzz:  # or else it would be ranked by gates that Qiskit is sure to remove
            after = reassembled(after, shortened_blocks(after))[0]
            child = child.child(after, is_native=True, claim=SameBlocks())
        form = straightened(lifted(after))
        credit = Credit(saved=Counter(compression=own.tape.count(2) - form.count(2)))
        yield child.child(form, name="compressed", credit=credit)


def _aim(node: Node, has_rzz: bool, turn: Turn) -> Aim:
    """A gate that has yet to be routed costs its share of the swaps too."""
    task, own = turn.task, node.experiment
    price = fmean(task.device.pair_losses.values() or [0]) or NOMINAL_LOSS
    if not own.fits:
        price *= max(task.stock_gates / own.gates, 1)
    return Aim(
        task.budget_left(node),
        price,
        task.cost.wait_price,
        has_rzz,
        turn.sweeps,
        task.referee.minds_layers,
    )


STEP = Step([Kind.UNROUTED], _size, _run)
