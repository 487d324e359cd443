"""Trials of the frame router, side by side."""

from __future__ import annotations

from statistics import fmean
from typing import NamedTuple

from qiskit_portmatch.costs import RouterAim
from qiskit_portmatch.graph import PauliForm
from qiskit_portmatch.nodes import Node, Task, Turn
from qiskit_portmatch.places import CouplingGraph, Routed
from qiskit_portmatch.routing import InnerPairs, RouterSearch, frame_routed, pairs_in_turn
from qiskit_portmatch.search import Run
from qiskit_portmatch.steps._routings import Start, starts_of

WORK_PER_SWEEP = 333  # of the router's, for each two-qubit gate that it has to beat
LEAST_GATES = 100  # that the work is counted for


class _Trial(NamedTuple):
    form: PauliForm
    wires: list[int]  # that need a live qubit
    inner: InnerPairs
    coupling: CouplingGraph
    aim: RouterAim
    start: Start
    moves_end: bool
    work: float
    most_gates: float


def frame_routings(
    form: PauliForm, node: Node, coupling: CouplingGraph, gates: float, turn: Turn
) -> list[Routed]:
    """Args:
    form: The node's, or one step of it.
    coupling: The task's, or one that is no map.
    gates: That the work is counted for.
    """
    task, own, trials = turn.task, node.experiment, list[_Trial]()
    is_on_the_map, aims = coupling is task.coupling, task.cost.router_aims
    inner, wires = own.inner_pairs if is_on_the_map else {}, own.tape.used_wires()
    starts = starts_of(turn) if is_on_the_map else [Start(range(task.size), 0, False)] * turn.trials
    work = WORK_PER_SWEEP * turn.sweeps * (gates + LEAST_GATES)
    if not is_on_the_map:
        aims = tuple(dict.fromkeys(one._replace(error_power=0) for one in aims))
    for aim in aims:
        priced = coupling
        if aim.error_power != aims[0].error_power:
            priced = task.cost.coupling(coupling.size, coupling.qubits, aim)
        rest = task.contract.moves_end, work, turn.most_gates
        trials += [_Trial(form, wires, inner, priced, aim, start, *rest) for start in starts]
    if (is_on_the_map or not task.has_map) and (rotating := _with_rzz(coupling, own.form, task)):
        trials += [one._replace(coupling=rotating) for one in trials]
    return [result[0] for result in turn.run.map(_routed, trials) if result and result[0]]


def _routed(run: Run, trial: _Trial) -> Routed | None:
    form, coupling = trial.form, trial.coupling
    starts = trial.start.found(pairs_in_turn(form, trial.inner), trial.wires, coupling, run)
    if starts is None:
        return None
    power, depth_aversion, _ = trial.aim
    work, uses_rzz = trial.work / len(form), bool(coupling.rzz_edges)
    search = RouterSearch(work, run.next_seed(), run.is_late, power, depth_aversion, uses_rzz)
    most = trial.most_gates * max(1, fmean(coupling.edge_prices.values() or [1]))
    with run.timing("frames"):
        return frame_routed(form, coupling, starts, search, most, trial.moves_end, trial.inner)


def _with_rzz(coupling: CouplingGraph, form: PauliForm, task: Task) -> CouplingGraph | None:
    if "rzz" not in (task.device.names or ()):
        return None
    is_symbolic = any(not isinstance(a, float) for _, _, angles in form.records() for a in angles)
    edges = [(min(edge), max(edge)) for edge in coupling.graph.edge_list()]
    if not (native := {edge for edge in edges if task.device.has_rzz(*edge, is_symbolic)}):
        return None
    return CouplingGraph(coupling.size, coupling.qubits, edges, coupling.edge_prices, native)
