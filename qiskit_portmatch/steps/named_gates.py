"""Makes states, matrices and controlled gates afresh, before Qiskit expands them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from math import inf

from qiskit.converters import circuit_to_dag, dag_to_circuit

from qiskit_portmatch._infidelity import combined
from qiskit_portmatch.nodes import Expansion, Kind, NamedGates, Node, Step, Task, Turn, by_reading
from qiskit_portmatch.search import Credit
from qiskit_portmatch.synthesis import (
    PLAIN_NAMES,
    SynthesisLimits,
    cx_count_of_tape,
    with_named_gates,
)


def _size(node: Node, task: Task) -> float:
    if not (isinstance(node.claim, Expansion) and task.read_source):
        return 0
    source, expanded = node.claim
    is_plain = source is expanded or PLAIN_NAMES.issuperset(source.count_ops(recurse=False))
    return 0 if is_plain else len(node.experiment.tape)


def _run(node: Node, turn: Turn) -> Iterator[Node]:
    task, run = turn.task, turn.run
    assert isinstance(node.claim, Expansion) and task.read_source
    limits = SynthesisLimits(
        run.is_late,
        task.has_map or task.is_routed_later,
        "rules" in task.options.rewriters,
        task.contract.budget,
        task.device.calibration.typical_pair_loss or inf,
    )
    with run.timing("synthesis"):
        circuit = dag_to_circuit(node.claim.source, copy_operations=False)
        circuit, made = with_named_gates(circuit, task.contract.may_use_zeros, limits)
    if not made:
        return
    new = task.read_source(circuit_to_dag(circuit, copy_operations=False))
    assert isinstance(new.claim, Expansion)
    saved = cx_count_of_tape(node.experiment.tape) - cx_count_of_tape(new.experiment.tape)
    yield replace(
        new,
        name="named gates",
        claim=NamedGates(made, new.claim, task.contract),
        parent=node,
        spent=combined(*(one.spent for one in made)),
        credit=Credit(saved=Counter(synthesis=saved)),
    )


STEP = Step([Kind.READ], _size, _run, by_reading)
