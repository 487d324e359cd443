"""Places and routes with Qiskit's Sabre, which sees only a skeleton of the circuit."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from typing import Any

import rustworkx
from qiskit.circuit import Barrier, QuantumRegister
from qiskit.circuit.library import CXGate
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Target
from qiskit.transpiler.passes import SabreLayout, SabreSwap

from qiskit_portmatch.graph import PauliForm, Tape, gate_kinds
from qiskit_portmatch.pauli import segments_of
from qiskit_portmatch.places import CouplingGraph, Pair, Relocation, Routed, append_swap
from qiskit_portmatch.routing._joining import InnerPairs, append_joined, pairs_in_turn

ITERATIONS = 3
VF2_CALLS = 50_000

# A gate on two qubits that needs an edge, or else a barrier.
_SkeletonGate = tuple[bool, Sequence[int]]


def sabre_routed(
    form: PauliForm,
    inner: InnerPairs,
    coupling: CouplingGraph,
    starts: list[int] | None,
    trials: int,
    seed: int,
) -> Routed | None:
    """The form with swaps, or None if the coupling cannot join its qubits.

    Args:
        starts: None to let Sabre choose.
    """
    pairs = pairs_in_turn(form, inner)
    if starts is None:
        busy = [wire for wire in form.used_wires() if wire < coupling.size]
        starts = laid_out(pairs, busy, coupling, trials, seed)
    if starts is None or not coupling.joins({(starts[a], starts[b]) for a, b in pairs}):
        return None
    if all([*own] == [(0, 1)] for own in inner.values()):
        return _routed_from(starts, form, inner, coupling, trials, seed)
    # Sabre joins one pair at a time, so it routes only between the regions that need several.
    out, ends = PauliForm(Tape(form.wire_count)), starts
    out.shift_phase(form.global_phase())
    for segment in segments_of(form):
        part, moves = _routed_from(ends, segment.form, (), coupling, trials, seed)
        out.extend(part)
        if (joined := append_joined(out, segment.foreign, moves.ends, inner, coupling)) is None:
            return None
        ends = joined
    return Routed(out, Relocation(starts, ends))


def _routed_from(
    starts: list[int],
    form: PauliForm,
    joining: Collection[int],
    coupling: CouplingGraph,
    trials: int,
    seed: int,
) -> Routed:
    """Args: joining: The tags of the opaque gates whose first two qubits need an edge."""
    gates, tags = form.records(), form.tags()
    linked = {
        index: (wires[0], wires[1])
        for index, (kind, wires, _) in enumerate(gates)
        if (tags[index] in joining if kind == gate_kinds.OPAQUE else len(wires) == 2)
    }
    outline = _skeleton_gates([wires for _, wires, _ in gates], linked)
    placed = [(is_gate, [starts[wire] for wire in wires]) for is_gate, wires in outline]
    routed = skeleton_of(placed, coupling.size)
    if linked:
        routed, _ = with_swaps(routed, coupling, trials, seed)
    return _with_its_gates(form, linked, routed, starts)


def with_swaps(
    dag: DAGCircuit, coupling: CouplingGraph, trials: int, seed: int
) -> tuple[DAGCircuit, list[int]]:
    """A placed DAG, routed, and where what it ended on each qubit now ends."""
    sabre = SabreSwap(_target_of(coupling.graph), heuristic="decay", seed=seed, trials=trials)
    routed = sabre.run(dag)
    return routed, [sabre.property_set["final_layout"][qubit] for qubit in dag.qubits]


def laid_out(
    pairs: Sequence[Pair], busy: Collection[int], coupling: CouplingGraph, trials: int, seed: int
) -> list[int] | None:
    """A place for each qubit, given the pairs that gates join in turn; None if they do not fit."""
    groups = coupling.shared_among_parts(pairs)
    if groups is None or len(busy) > len(coupling.qubits):
        return None
    places: dict[int, int] = {}
    for wires, part in groups:
        number = {wire: index for index, wire in enumerate(wires)}
        own = [(number[a], number[b]) for a, b in pairs if a in number]
        found = _layout(own, len(wires), coupling.subgraph(part), trials, seed)
        places |= {wire: part[place] for wire, place in zip(wires, found, strict=True)}
    return coupling.completed(places, busy)


def _layout(pairs: list[Pair], size: int, graph: Any, trials: int, seed: int) -> list[int]:
    """One that needs no swap, if that is soon found."""
    needed: Any = rustworkx.PyGraph(multigraph=False)
    needed.add_nodes_from(range(size))
    needed.add_edges_from_no_data(pairs)
    if max(map(needed.degree, range(size))) <= max(map(graph.degree, graph.node_indices())):
        for found in rustworkx.vf2_mapping(
            graph, needed, subgraph=True, induced=False, id_order=False, call_limit=VF2_CALLS
        ):
            return sorted(found.keys(), key=found.__getitem__)
    sabre = SabreLayout(
        _target_of(graph),
        seed=seed,
        max_iterations=ITERATIONS,
        swap_trials=1,
        layout_trials=trials,
        skip_routing=True,
    )
    skeleton = skeleton_of(((True, pair) for pair in pairs), size)
    sabre.run(skeleton)
    return [sabre.property_set["layout"][qubit] for qubit in skeleton.qubits]


def _target_of(graph: Any) -> Target:
    return _target_on(len(graph), tuple(graph.edge_list()))


@lru_cache(maxsize=4)  # from a coupling map, Sabre would build one again for each candidate
def _target_on(size: int, edges: tuple[Pair, ...]) -> Target:
    target = Target(num_qubits=size)
    target.add_instruction(CXGate(), dict.fromkeys([*edges, *((b, a) for a, b in edges)]))
    target.build_coupling_map()  # it is built on first use, and another thread could see half
    return target


def _skeleton_gates(gates: list[tuple[int, ...]], linked: dict[int, Pair]) -> list[_SkeletonGate]:
    """The gates that need an edge, and barriers that keep the order which the others impose."""
    active = {wire for pair in linked.values() for wire in pair}
    follows: dict[int, set[int]] = {}  # by any other wire: the active ones that it last met
    outline: list[_SkeletonGate] = []
    for index, wires in enumerate(gates):
        if len(wires) > 2 or (len(wires) == 2 and index not in linked):
            met = active.intersection(wires).union(*(follows.get(wire, ()) for wire in wires))
            follows |= {wire: met for wire in wires if wire not in active}
            fence: list[_SkeletonGate] = [(False, sorted(met))] if len(met) > 1 else []
            outline += [*fence, (True, linked[index]), *fence] if index in linked else fence
        elif index in linked:
            outline.append((True, linked[index]))
    return outline


def skeleton_of(outline: Iterable[_SkeletonGate], size: int) -> DAGCircuit:
    dag, register, gate = DAGCircuit(), QuantumRegister(size, "q"), CXGate()
    dag.add_qreg(register)
    qubits = list(register)
    for is_gate, wires in outline:
        on = [qubits[wire] for wire in wires]
        dag.apply_operation_back(gate if is_gate else Barrier(len(on)), on, check=False)
    return dag


def _with_its_gates(
    form: PauliForm, linked: dict[int, Pair], routed: DAGCircuit, starts: list[int]
) -> Routed:
    """Every other gate goes as late as it can, so that final measurements stay final."""
    times, swaps = _timetable(linked, routed, starts)
    gates, tags = form.records(), form.tags()
    deadlines = [len(times) + len(swaps)] * form.wire_count
    for index in reversed(range(len(gates))):
        wires = gates[index][1]
        if index not in linked:
            times[index] = min([deadlines[wire] for wire in wires])
        for wire in wires:
            deadlines[wire] = times[index]

    out, places = PauliForm(Tape(form.wire_count)), [*starts, *range(len(starts), form.wire_count)]
    out.shift_phase(form.global_phase())
    steps = [(time, index) for index, time in times.items()] + [(time, -1) for time in swaps]
    for time, index in sorted(steps):
        if index >= 0:
            kind, wires, angles = gates[index]
            out.append(kind, [places[wire] for wire in wires], angles, tags[index])
            continue
        first, second = swaps[time]
        a, b = places[first], places[second]
        append_swap(out, a, b)
        places[first], places[second] = b, a
    return Routed(out, Relocation(starts, places[: len(starts)]))


def _timetable(
    linked: dict[int, Pair], routed: DAGCircuit, starts: list[int]
) -> tuple[dict[int, int], dict[int, Pair]]:
    """The time of each linked gate, and by time the wires that each swap exchanges."""
    waiting: dict[int, deque[int]] = defaultdict(deque)
    for index, (first, _) in linked.items():
        waiting[first].append(index)
    qubits = routed.qubits
    holders = {qubits[place]: wire for wire, place in enumerate(starts)}
    times: dict[int, int] = {}
    swaps: dict[int, Pair] = {}
    for node in routed.topological_op_nodes():
        name, time = node.name, len(times) + len(swaps)
        if name == "cx":
            times[waiting[holders[node.qargs[0]]].popleft()] = time
        elif name == "swap":
            a, b = node.qargs
            swaps[time] = holders[b], holders[a] = holders[a], holders[b]
    return times, swaps
