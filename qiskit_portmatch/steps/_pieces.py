"""Puts together a circuit of which some pieces were made afresh."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from qiskit_portmatch._contract import Contract
from qiskit_portmatch._infidelity import combined
from qiskit_portmatch.device import lifted, liftings
from qiskit_portmatch.nodes import Kind, Node, Pieces, Task, Trusted
from qiskit_portmatch.pauli import straightened
from qiskit_portmatch.places import Relocation
from qiskit_portmatch.search import Credit
from qiskit_portmatch.synthesis import Piece, cx_count_of_tape, has_the_shape, reassembled


def with_pieces(node: Node, pieces: Sequence[Piece], contract: Contract, name: str = "") -> Node:
    """As a form. Args: node: Native."""
    own, size = node.experiment, len(node.experiment.placement.starts)
    raw, ends = reassembled(own.native, pieces)
    made = node.child(
        raw,
        Relocation(range(size), ends),
        name=name,
        is_native=True,
        claim=Pieces(pieces, contract),
        spent=combined(*(piece.spent for piece in pieces)),
        credit=Credit(
            saved=Counter(synthesis=cx_count_of_tape(own.native) - cx_count_of_tape(raw))
        ),
    )
    return made.child(straightened(lifted(raw, liftings(raw, own.cost.device.names)[-1])))


def holds_networks(node: Node, task: Task) -> bool:
    """Merging may spoil a network, so only swaps are ground to take it from an unrouted form."""
    read = node if node.kind is Kind.READ else node.parent
    has_swaps = read is not None and isinstance(read.claim, Trusted) and task.needs_routing
    is_the_one = has_swaps == (node.kind is Kind.UNROUTED)
    return is_the_one and task.takes_any_angle and has_the_shape(node.experiment.tape)
