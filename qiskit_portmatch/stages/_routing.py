"""The routing stage: the best of several routings by Sabre, with RowCol where it wins."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import rustworkx
from qiskit.circuit import QuantumRegister
from qiskit.circuit.library import CXGate
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import (
    CouplingMap,
    Layout,
    PassManager,
    PassManagerConfig,
    TransformationPass,
)
from qiskit.transpiler.passes import SabreLayout, SabreSwap
from qiskit.transpiler.preset_passmanagers import common
from qiskit.transpiler.preset_passmanagers.builtin_plugins import SabreSwapPassManager

from qiskit_portmatch._collector import collector_paused
from qiskit_portmatch.device import device_of
from qiskit_portmatch.graph import DagCodec
from qiskit_portmatch.linear import BlockOptions, resynthesise_blocks
from qiskit_portmatch.passes import check_limits
from qiskit_portmatch.search import Run
from qiskit_portmatch.stages._orientation import needs_orientation, orientation
from qiskit_portmatch.stages._trial import trial_cost, trial_cost_of_tape
from qiskit_portmatch.verification import verify_moved

TRIALS_BY_LEVEL = {1: 1, 2: 3, 3: 7}
EFFORT_BY_LEVEL = {1: 0.05, 2: 0.3, 3: 1.0}
SABRE_TRIALS = 8
# Trials of larger circuits differ little, and take long.
MOST_TRIAL_GATES = 100_000


def routing_stage(
    config: PassManagerConfig, level: int, time_limit: float | None = None, verify: bool = False
) -> PassManager:
    if level == 0 or not config.coupling_map:
        return SabreSwapPassManager().pass_manager(config, level)
    call_limit, most_trials = common.get_vf2_limits(
        level, config.layout_method, config.initial_layout
    )
    routing = Routing(config, level, time_limit, verify)
    stage = common.generate_routing_passmanager(
        routing,
        config.target,
        coupling_map=config.coupling_map,
        vf2_call_limit=call_limit,
        vf2_max_trials=most_trials,
        check_trivial=level == 1,
    )
    if needs_orientation(routing._device):
        stage += orientation(config, routing._device)
    return stage


class _Routed(NamedTuple):
    """What was on qubit q at the start of the placed circuit starts and ends on these."""

    dag: DAGCircuit
    starts: list[int]
    ends: list[int]


class Routing(TransformationPass):
    def __init__(
        self, config: PassManagerConfig, level: int, time_limit: float | None, verify: bool
    ) -> None:
        super().__init__()
        self._verifies = verify
        self._device = device_of(config.target, config.coupling_map, config.basis_gates)
        self._coupling_map, self._seed = config.coupling_map, config.seed_transpiler or 0
        self._level, self._time_limit = level, time_limit
        is_default_layout = config.layout_method in (None, "default")
        self._may_place = config.initial_layout is None and is_default_layout

    @collector_paused()
    def run(self, dag: DAGCircuit) -> DAGCircuit:
        check_limits(dag)
        run = Run(self._seed, self._time_limit)
        layout, former = self.property_set["layout"], self.property_set["final_layout"]
        may_place = self._may_place and layout is not None and former is None
        judged = (
            (trial_cost(found.dag, self._device, run), found)
            for found in self._by_sabre(dag, may_place, run)
        )
        cost, best = min(judged, key=lambda entry: entry[0])
        best = self._with_rowcol(best, cost, may_place, run)
        qubits = dag.qubits
        if may_place:
            moved = Layout(
                {bit: best.starts[place] for bit, place in layout.get_virtual_bits().items()}
            )
            for register in layout.get_registers():
                moved.add_register(register)
            self.property_set["layout"] = moved
        final = Layout(
            {qubits[start]: end for start, end in zip(best.starts, best.ends, strict=True)}
        )
        self.property_set["final_layout"] = (
            final if former is None else former.compose(final, qubits)
        )
        return best.dag

    def _by_sabre(self, dag: DAGCircuit, may_place: bool, run: Run) -> Iterator[_Routed]:
        size = dag.num_qubits()
        live = CouplingMap()
        live.graph.add_nodes_from(range(size))
        live.graph.add_edges_from_no_data(sorted(self._device.pairs or ()))
        gates = sum(dag.count_ops(recurse=False).values())
        for trial in range(max(1, min(TRIALS_BY_LEVEL[self._level], MOST_TRIAL_GATES // gates))):
            if trial and run.is_late():
                return
            seed, starts, placed = run.next_seed(), list(range(size)), dag
            if may_place and (trial or not _can_route(dag, live)):
                starts = _new_places(dag, live, seed) or starts
                placed = dag.copy_empty_like()
                for node in dag.topological_op_nodes():
                    on = [dag.qubits[starts[dag.find_bit(qubit).index]] for qubit in node.qargs]
                    placed.apply_operation_back(node.op, on, node.cargs, check=False)
            coupling = live if _can_route(placed, live) else self._coupling_map
            sabre = SabreSwap(coupling, heuristic="decay", seed=seed, trials=SABRE_TRIALS)
            routed = sabre.run(placed)
            final = sabre.property_set["final_layout"]
            yield _Routed(routed, starts, [final[dag.qubits[start]] for start in starts])

    def _with_rowcol(self, routed: _Routed, cost: int, may_place: bool, run: Run) -> _Routed:
        codec = DagCodec(routed.dag)
        original = codec.read(routed.dag)
        options = BlockOptions(
            self._device.graph(len(routed.starts)),
            EFFORT_BY_LEVEL[self._level],
            run.next_seed(),
            frees_outputs="last",
            frees_inputs=may_place,
            movable={
                tag for tag, node in enumerate(codec.opaque) if node.name in ("barrier", "measure")
            },
        )
        tape, starts, ends, replaced = resynthesise_blocks(original, options, False, run.is_late)
        if not replaced or trial_cost_of_tape(tape, self._device, run) >= cost:
            return routed
        if self._verifies:
            verify_moved(codec, original, tape, starts, ends)
        return _Routed(
            codec.write(tape), [starts[q] for q in routed.starts], [ends[q] for q in routed.ends]
        )


def _joined_qubits(dag: DAGCircuit) -> Iterator[list[int]]:
    for node in dag.op_nodes(include_directives=False):
        if len(node.qargs) > 1:
            yield [dag.find_bit(qubit).index for qubit in node.qargs]


def _can_route(dag: DAGCircuit, coupling: CouplingMap) -> bool:
    parts = rustworkx.weakly_connected_components(coupling.graph)
    part_of = {qubit: index for index, part in enumerate(parts) for qubit in part}
    return len(parts) == 1 or all(len({part_of[q] for q in on}) == 1 for on in _joined_qubits(dag))


def _new_places(dag: DAGCircuit, coupling: CouplingMap, seed: int) -> list[int] | None:
    """A fresh layout on the largest part of the map, if the qubits in use fit there."""
    largest = max(rustworkx.weakly_connected_components(coupling.graph), key=len)
    part = sorted(largest)
    idle = set(dag.idle_wires(ignore=["barrier"]))
    used = [index for index, qubit in enumerate(dag.qubits) if qubit not in idle]
    if len(used) > len(part):
        return None
    skeleton, register = DAGCircuit(), QuantumRegister(len(used))
    skeleton.add_qreg(register)
    bits = dict(zip(used, register, strict=True))
    for node in dag.topological_op_nodes():
        if len(node.qargs) == 2 and not node.is_directive():
            skeleton.apply_operation_back(
                CXGate(), [bits[dag.find_bit(q).index] for q in node.qargs], check=False
            )
    sabre = SabreLayout(
        coupling.reduce(part),
        seed=seed,
        max_iterations=4,
        swap_trials=4,
        layout_trials=SABRE_TRIALS,
        skip_routing=True,
    )
    sabre.run(skeleton)
    places = {index: part[sabre.property_set["layout"][bit]] for index, bit in bits.items()}
    spare = iter(sorted(set(range(dag.num_qubits())).difference(places.values())))
    return [places[index] if index in places else next(spare) for index in range(dag.num_qubits())]
