"""Replaces the CX+Rz blocks of a tape with cheaper ones on a coupling graph."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Literal, NamedTuple, cast

import numpy as np
import rustworkx

from qiskit_portmatch.graph import AnyTape, GateRecord, Tape, gate_kinds
from qiskit_portmatch.linear._blocks import CONTROL, CX, SWAP, TARGET, BlockCollector, LinearBlock
from qiskit_portmatch.linear._parity_networks import Network, linear_network, phase_network
from qiskit_portmatch.linear._rowcol import neighbours_within
from qiskit_portmatch.pauli import axis_of, controlled_kind, inverse, pushed, times
from qiskit_portmatch.pauli.clifford_group import CLASSES, ROTATION_KINDS, X, Z

MOST_QUBITS = 256
MOST_PARITIES = 400
# A quick look at a block decides whether it is worth the full effort.
QUICK_EFFORT = 0.005
PROMISING = 1.3


@dataclass(frozen=True, kw_only=True)
class BlockOptions:
    graph: Any  # of live edges; None couples every pair
    effort: float
    seed: int
    is_pauli_form: bool = False
    least_qubits: int = 2
    least_density: float = 0.0  # two-qubit gates a qubit
    frees_outputs: Literal["never", "last", "always"] = "never"
    frees_inputs: bool = False  # of blocks that nothing precedes
    movable: Collection[int] = ()  # tags of opaque gates that may stand on any qubits


@dataclass(frozen=True)
class Resynthesis(Generic[AnyTape]):
    """What started on wire w now starts on `starts[w]`, and likewise for `ends`."""

    tape: AnyTape
    starts: list[int]
    ends: list[int]
    replaced: int


def resynthesise_blocks(
    tape: AnyTape, options: BlockOptions, with_phases: bool, is_late: Callable[[], bool]
) -> Resynthesis[AnyTape]:
    gates, tags = tape.records(), tape.tags()
    collector = BlockCollector(gates, with_phases, options.is_pauli_form)
    synthesiser = _Synthesiser(gates, tags, collector.stages, options)
    starts, ends = list(range(tape.wire_count)), list(range(tape.wire_count))
    plans = [
        plan for block in collector.blocks() if not is_late() and (plan := synthesiser.plan(block))
    ]
    if not plans:
        return Resynthesis(tape, starts, ends, 0)
    # New blocks go after the kept gates of their stage, whose qubits they may borrow.
    gone = {member for plan in plans for member in plan.block.members}
    entries: list[tuple[int, int, _Plan | None]] = [
        (plan.block.stage, len(gates), plan) for plan in plans
    ]
    entries += [(stage, i, None) for i, stage in enumerate(collector.stages) if i not in gone]
    out = Tape(tape.wire_count)
    out.shift_phase(tape.global_phase())
    for _, index, plan in sorted(entries, key=lambda entry: entry[:2]):
        if plan is None:
            kind, wires, angles = gates[index]
            out.append(kind, [ends[wire] for wire in wires], angles, tags[index])
            continue
        places = [ends[wire] for wire in plan.wires]
        for kind, vertices, angles in plan.gates:
            if vertices:
                out.append(kind, [places[vertex] for vertex in vertices], angles)
            else:
                out.shift_phase(angles[0])
        for vertex, (first, last) in enumerate(
            zip(plan.network.inputs, plan.network.outputs, strict=True)
        ):
            ends[plan.wires[last]] = places[vertex]
            if first != vertex:
                starts[plan.wires[first]] = places[vertex]
    return Resynthesis(cast(AnyTape, out), starts, ends, len(plans))


class _Plan(NamedTuple):
    block: LinearBlock
    wires: list[int]
    network: Network
    gates: list[GateRecord]


class _Synthesiser:
    def __init__(
        self, gates: Sequence[GateRecord], tags: list[int], stages: list[int], options: BlockOptions
    ) -> None:
        self._gates, self._options = gates, options
        self._last_pair: dict[
            int, int
        ] = {}  # by wire: the stage of its last gate that needs an edge
        self._first_opaque: dict[int, int] = {}
        self._used = {wire for _, wires, _ in gates for wire in wires}
        for (kind, wires, _), tag, stage in zip(gates, tags, stages, strict=True):
            if len(wires) > 1 and tag not in options.movable:
                self._last_pair.update(dict.fromkeys(wires, stage))
            for wire in wires if kind == gate_kinds.OPAQUE else ():
                self._first_opaque.setdefault(wire, stage)

    def plan(self, block: LinearBlock) -> _Plan | None:
        options, own = self._options, sorted(block.roles)
        block.members.sort()
        pairs = [self._gates[i] for i in block.members if len(self._gates[i][1]) == 2]
        cost: float = sum(3 if kind == SWAP else 1 for kind, _, _ in pairs)
        if options.graph is not None and not all(options.graph.has_edge(*on) for _, on, _ in pairs):
            cost = float("inf")
        if len(own) < options.least_qubits or cost <= max(1, options.least_density * len(own)):
            return None
        plans = []
        for wires in self._wire_sets(block, own):
            network = self._network(block, wires, min(options.effort, QUICK_EFFORT))
            if network is not None and len(network.gates) < PROMISING * cost and len(wires) > 3:
                deeper = self._network(
                    block, wires, options.effort * min(1, cost / len(wires) ** 2 * 4)
                )
                network = min(network, deeper or network, key=lambda found: len(found.gates))
            if network is not None and len(network.gates) < cost:
                plans.append(
                    _Plan(block, wires, network, list(self._written(block, wires, network)))
                )
        return min(plans, key=lambda plan: len(plan.network.gates), default=None)

    def _wire_sets(self, block: LinearBlock, own: list[int]) -> Iterator[list[int]]:
        """The block's own wires, and those with others that join or shorten them."""
        graph = self._options.graph
        if graph is None:
            yield own
            return
        is_connected = rustworkx.is_connected(graph.subgraph(own))
        if is_connected:
            yield own
            touches = Counter(near for wire in own for near in graph.neighbors(wire))
            extra = {near for near, count in touches.items() if count > 1} & self._used
        else:
            paths = rustworkx.dijkstra_shortest_paths(graph, own[0])
            if not all(wire in paths for wire in own[1:]):
                return
            extra = {near for wire in own[1:] for near in paths[wire]}
        # A qubit that has been measured or protected is not borrowed.
        extra -= set(own)
        usable = {
            near for near in extra if self._first_opaque.get(near, block.stage) >= block.stage
        }
        if usable and (is_connected or usable == extra):
            yield sorted([*own, *usable])

    def _network(self, block: LinearBlock, wires: list[int], effort: float) -> Network | None:
        options = self._options
        matrix, turns = self._read(block, wires)
        if len(wires) > MOST_QUBITS or len(turns) > MOST_PARITIES:
            return None
        graph = neighbours_within(options.graph, wires)
        is_own = len(wires) == len(block.roles)
        is_last = all(self._last_pair.get(wire, 0) <= block.stage for wire in wires)
        frees = is_own and {"never": False, "last": is_last, "always": True}[options.frees_outputs]
        if turns:
            parities = np.array([np.frombuffer(key, bool) for key in turns])
            return phase_network(matrix, parities, graph, effort, options.seed, frees)
        is_first = options.frees_inputs and is_own and block.stage == 0
        return linear_network(matrix, graph, effort, options.seed, is_first, frees)

    def _read(
        self, block: LinearBlock, wires: list[int]
    ) -> tuple[Any, dict[bytes, list[GateRecord]]]:
        """The block's matrix, and its one-qubit gates by the parity that each acts on."""
        vertex = {wire: index for index, wire in enumerate(wires)}
        matrix = np.eye(len(wires), dtype=bool)
        turns: dict[bytes, list[GateRecord]] = defaultdict(list)
        for kind, on, angles in (self._gates[index] for index in block.members):
            first, last = vertex[on[0]], vertex[on[-1]]
            if len(on) == 1:
                turns[matrix[first].tobytes()].append((kind, on, angles))
            elif kind == SWAP:
                matrix[[first, last]] = matrix[[last, first]]
            elif kind == CX or axis_of(kind, 0) == block.roles[on[0]][CONTROL]:
                matrix[last] ^= matrix[first]
            else:
                matrix[first] ^= matrix[last]
        return matrix, turns

    def _written(
        self, block: LinearBlock, wires: list[int], network: Network
    ) -> Iterator[GateRecord]:
        roles = [_completed(block.roles.get(wire, [Z, X])) for wire in wires]
        turns = list(self._read(block, wires)[1].values())
        stops: dict[int, list[tuple[int, GateRecord]]] = defaultdict(list)
        for position, parity, vertex in network.stops:
            stops[position] += [(vertex, gate) for gate in turns[parity]]
        yield from _changes_of_basis(roles, network.inputs, is_entry=True)
        for position in range(len(network.gates) + 1):
            for vertex, (kind, _, angles) in stops[position]:
                is_turned = self._options.is_pauli_form
                yield (
                    (ROTATION_KINDS[roles[vertex][CONTROL]] if is_turned else kind),
                    (vertex,),
                    angles,
                )
            for control, target in network.gates[position : position + 1]:
                kind = controlled_kind(roles[control][CONTROL], roles[target][TARGET])
                yield (kind if self._options.is_pauli_form else CX), (control, target), ()
        yield from _changes_of_basis(roles, network.outputs, is_entry=False)


def _completed(axes: list[int]) -> list[int]:
    """A role that the block never used may be played by either other axis."""
    return [axis or (X if X not in axes else Z) for axis in axes]


def _changes_of_basis(
    roles: list[list[int]], states: list[int], is_entry: bool
) -> Iterator[GateRecord]:
    """A state that moves to another wire has its roles played by that wire's axes."""
    for vertex, state in enumerate(states):
        old, new = (roles[state], roles[vertex])[:: 1 if is_entry else -1]
        if old != new:
            element = times(_basis(*new), inverse(_basis(*old)))
            yield gate_kinds.FIRST_CLIFFORD + element % CLASSES, (vertex,), ()
            yield gate_kinds.KIND["global_phase"], (), (element // CLASSES * np.pi / 4,)


def _basis(control: int, target: int) -> int:
    """The Clifford that takes Z and X to these axes."""
    return next(e for e in range(CLASSES) if (pushed(e, Z), pushed(e, X)) == (control, target))
