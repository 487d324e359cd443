"""Gathers the Pauli strings of each excitation into one controlled rotation."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from qiskit_portmatch.device import Device
from qiskit_portmatch.nodes import Kind, Node, Step, Task, Turn, by_moves
from qiskit_portmatch.search import Credit
from qiskit_portmatch.steps._reshaping import rewritten_unrouted
from qiskit_portmatch.steps._routings import may_swap
from qiskit_portmatch.synthesis import with_excitations_gathered


def _size(node: Node, task: Task) -> float:
    is_wanted = not task.has_map or may_swap(node, task)
    return len(node.experiment.tape) * (is_wanted and node.structure.has_long_strings)


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    form = node.experiment.form
    with turn.run.timing("synthesis"):
        own = with_excitations_gathered(form)
    if own:
        credit = Credit(saved=Counter(synthesis=form.count(2) - own.count(2)))
        child = node.child(own, kind=Kind.RESHAPED, name="excitations", credit=credit)
        yield rewritten_unrouted(child, Device(), turn)


STEP = Step([Kind.UNROUTED], _size, _run, by_moves)
