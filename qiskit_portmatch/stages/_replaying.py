"""Runs Qiskit's stages again on the user's circuit, unless the user has changed them."""

from __future__ import annotations

from copy import copy

from qiskit.converters import circuit_to_dag
from qiskit.passmanager import PropertySet
from qiskit.transpiler import PassManager, StagedPassManager, TranspilerError
from qiskit.transpiler.passes import ContainsInstruction, Error

from qiskit_portmatch._qiskit import passes_in, running_call
from qiskit_portmatch.stages._source import EarlierStages
from qiskit_portmatch.stages._state import State
from qiskit_portmatch.stages._stock import Stock

_UP_TO_OPTIMIZATION = "init", "layout", "routing", "translation"


def routed_at_level_2(stock: Stock, earlier: EarlierStages) -> tuple[Stock, State] | None:
    """What our stages would be given at level 2, so that level 3 can begin with that search."""
    state = given_circuit(stock, earlier, "optimization") if stock.level == 3 else None
    if state is None:
        return None
    below = stock.at_level(2)
    try:
        for stage in _UP_TO_OPTIMIZATION:
            state = state.after(below[stage])
    except TranspilerError:  # then level 2 has no result to beat
        return None
    return below, state


def given_circuit(stock: Stock, earlier: EarlierStages, following: str) -> State | None:
    """None unless all that the running manager does before that stage is Qiskit's own, or ours."""
    circuit, manager = running_call() or (None, None)
    if circuit is None or not isinstance(manager, StagedPassManager) or circuit.layout is not None:
        return None
    names = list(manager.expanded_stages)
    if following not in names:
        return None
    for name in names[: names.index(following)]:
        found = _kinds_in(getattr(manager, name) or PassManager())
        is_ours = name in stock.ours and all(
            kind.__module__.startswith(__package__) for kind in found
        )
        usual = stock.as_called(name) if name in _UP_TO_OPTIMIZATION else PassManager()
        if not is_ours and found != _kinds_in(usual):
            return None
    dag = circuit_to_dag(circuit) if earlier.source is None else copy(earlier.source)
    indices = {qubit: index for index, qubit in enumerate(circuit.qubits)}
    return State(dag, PropertySet(original_qubit_indices=indices, num_input_qubits=len(indices)))


def _kinds_in(stage: PassManager) -> list[type]:
    """But for those with which Qiskit only refuses a circuit."""
    return [
        type(one) for one in passes_in(stage) if not isinstance(one, ContainsInstruction | Error)
    ]
