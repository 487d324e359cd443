"""Routes as Qiskit would have, had our routing stage not been named."""

from __future__ import annotations

from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PropertySet
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import SabreLayout

from qiskit_portmatch._qiskit import NestingPass, passes_in, sabre_laid_out
from qiskit_portmatch.graph import relabelled
from qiskit_portmatch.places import Placement, composed, inverted
from qiskit_portmatch.stages._replaying import given_circuit
from qiskit_portmatch.stages._source import EarlierStages
from qiskit_portmatch.stages._state import State
from qiskit_portmatch.stages._stock import Stock


class PlainRouting(NestingPass):
    """Our routing stage at level 0."""

    def __init__(self, stock: Stock) -> None:
        super().__init__()
        self._stock = stock

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        routed = plainly_routed(State(dag, self.property_set), self._stock, EarlierStages())
        return routed.handed_to(self.property_set)


def plainly_routed(state: State, stock: Stock, earlier: EarlierStages) -> State:
    return _as_the_layout_stage_would(state, stock, earlier).after(stock["routing"])


def _as_the_layout_stage_would(state: State, stock: Stock, earlier: EarlierStages) -> State:
    """`SabreLayout` also routes, unless a routing method is named. So it is run again.

    With no seed there is no one result to reproduce, and the routing stage does as well.
    Sabre goes by the order in which nodes were added, so the circuit is taken from before layout.
    """
    config = stock.config
    is_by_sabre = sabre_laid_out(state.properties, config.layout_method)
    has_seed = config.seed_transpiler is not None
    if not (is_by_sabre and has_seed and state.is_laid_out_in_full()):
        return state
    unplaced = earlier.unplaced if earlier.is_current(stock) else None
    if unplaced is None and (given := given_circuit(stock, earlier, "routing")):
        unplaced = given.after(stock["init"])
    if unplaced is not None:
        exact, width = unplaced.after(stock["layout"]), state.input_width()
        if exact.placement().starts[:width] == state.placement().starts[:width]:
            return State(exact.dag, PropertySet({**state.properties, **exact.properties}))
    sabres = [one for one in passes_in(stock["layout"]) if isinstance(one, SabreLayout)]
    (starts, ends), width = state.placement(), state.input_width()
    virtual = inverted(starts)
    dag = relabelled(state.dag, virtual)
    spare = dag.qubits[width:]
    if not sabres or not set(dag.idle_wires()).issuperset(spare):
        return state
    dag.remove_qubits(*spare)
    again = State(dag, PropertySet(num_input_qubits=width)).after(PassManager(sabres[-1:]))
    placement = again.placement()
    if placement.starts[:width] != starts[:width] or len(placement.starts) != len(starts):
        return state  # the layout stage is the user's own
    result = State(again.dag, state.properties)
    result.record(Placement(placement.starts, composed(composed(ends, virtual), placement.ends)))
    return result
