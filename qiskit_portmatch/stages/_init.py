"""The init stage: optimise while permutations are free, and choose by routed cost."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from qiskit.circuit import CONTROL_FLOW_OP_NAMES, Parameter
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PropertySet
from qiskit.transpiler import Layout, PassManager, PassManagerConfig, TransformationPass
from qiskit.transpiler.passes import ElidePermutations
from qiskit.transpiler.preset_passmanagers import common
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePluginManager

from qiskit_portmatch._collector import collector_paused
from qiskit_portmatch._qiskit import run_stage
from qiskit_portmatch.device import Device, device_of, lifted
from qiskit_portmatch.graph import DagCodec, Tape, gate_kinds, mentioning
from qiskit_portmatch.linear import BlockOptions, resynthesise_blocks
from qiskit_portmatch.optimiser import Pipeline, Settings, rule_search
from qiskit_portmatch.passes import check_limits
from qiskit_portmatch.pauli import straightened
from qiskit_portmatch.routing import resynthesised_network
from qiskit_portmatch.rules import RuleSet, rule_tables
from qiskit_portmatch.search import Plan, Run
from qiskit_portmatch.stages._orientation import needs_orientation
from qiskit_portmatch.stages._stock import copy_dag, copy_properties, stock_stage
from qiskit_portmatch.stages._trial import trial_cost, with_unitaries_synthesised
from qiskit_portmatch.verification import verify_moved

SWEEPS_BY_LEVEL = {1: 3.0, 2: 10.0, 3: 70.0}
NETWORK_ATTEMPTS_BY_LEVEL = {1: 0, 2: 1, 3: 6}
TOFFOLI_SWEEPS = 30
# Qiskit cannot translate a rotation to a discrete basis, even one by a quarter turn. Nor does it
# notice that a target's rx has a fixed angle.
_CLIFFORDS = frozenset(("h", "s", "sdg", "x", "y", "z", "cx"))
_DISCRETE_GATES = _CLIFFORDS | {"t", "tdg"}
_LOGICAL_GATES = _CLIFFORDS | {"rz", "sx"}


def init_stage(
    config: PassManagerConfig, level: int, time_limit: float | None = None, verify: bool = False
) -> PassManager:
    # With no basis nothing may be expanded, and the optimisation stage does all else.
    if level == 0 or not (config.target or config.basis_gates or config.coupling_map):
        return stock_stage("init", config, level)
    early = EarlyOptimization(config, level, time_limit, verify)
    # Another routing is another chance of Qiskit's translation failing, unless ours follows.
    if needs_orientation(early._device) and config.routing_method != "portmatch":
        return stock_stage("init", config, level)
    return PassManager([early])


class _Candidate(NamedTuple):
    dag: DAGCircuit
    properties: PropertySet


class EarlyOptimization(TransformationPass):
    def __init__(
        self, config: PassManagerConfig, level: int, time_limit: float | None, verify: bool
    ) -> None:
        super().__init__()
        self._verifies = verify
        self._level, self._time_limit, self._seed = level, time_limit, config.seed_transpiler or 0
        self._device = device_of(config.target, config.coupling_map, config.basis_gates)
        self._may_permute = config.routing_method != "none"
        self._gates = _DISCRETE_GATES if self._device.is_discrete() else _LOGICAL_GATES
        self._stock = stock_stage("init", config, level)
        self._unroll = _unrolling(config, self._device)
        if self._may_permute:
            self._unroll.append(ElidePermutations())
        self._placing = _trial_placing(config, level) if config.coupling_map else None

    @collector_paused()
    def run(self, dag: DAGCircuit) -> DAGCircuit:
        check_limits(dag)
        run = Run(self._seed, self._time_limit)
        parameters = _parameters_of(dag)
        untouched = _Candidate(copy_dag(dag), copy_properties(self.property_set))
        candidates = [untouched]
        # With no routing, a gate on a new pair of qubits could not be placed.
        if self._may_permute or self._placing is None:
            candidates += self._candidates(dag, run)
        judged: list[tuple[int, _Candidate]] = []
        for logical, properties in candidates:
            finished = _Candidate(run_stage(self._stock, logical, properties), properties)
            if not judged or not run.is_late():
                judged.append((self._routed_cost(finished, run), finished))
        best = min(judged, key=lambda entry: entry[0])[1]
        self.property_set.update(best.properties)
        if parameters:  # Qiskit drops a rotation that we have moved up to a measurement
            lost = parameters - _parameters_of(best.dag)
            best.dag.global_phase = mentioning(best.dag.global_phase, lost)
        return best.dag

    def _candidates(self, dag: DAGCircuit, run: Run) -> Iterator[_Candidate]:
        properties = copy_properties(self.property_set)
        dag = with_unitaries_synthesised(run_stage(self._unroll, dag, properties))
        codec = DagCodec(dag)
        original = codec.read(dag)
        for tape, ends in self._tapes(original, run):
            if self._verifies:
                verify_moved(codec, original, tape, sorted(ends), ends)
            own = copy_properties(properties)
            if ends != sorted(ends):
                moved = Layout(
                    {dag.qubits[ends[start]]: start for start in range(dag.num_qubits())}
                )
                former = own["virtual_permutation_layout"]
                own["virtual_permutation_layout"] = (
                    moved if former is None else moved.compose(former, dag.qubits)
                )
            yield _Candidate(codec.write(tape), own)

    def _tapes(self, tape: Tape, run: Run) -> Iterator[tuple[Tape, list[int]]]:
        settings = Settings(
            "two_qubit", SWEEPS_BY_LEVEL[self._level], rewriters=("merging", "windows")
        )
        anywhere = Device(self._gates, self._gates)
        pipeline, unmoved = Pipeline(settings, anywhere, run), list(range(tape.wire_count))
        tape = _with_toffoli_rules(tape, run)
        if self._placing is not None:
            pairs = frozenset(wires for _, wires, _ in lifted(tape).records() if len(wires) == 2)
            in_place = Pipeline(settings, replace(anywhere, pairs=pairs), run)
            yield in_place.lowered(in_place.optimised_form(tape)), unmoved
        form = pipeline.optimised_form(tape)
        lowered = pipeline.lowered(form)
        yield lowered, unmoved
        if not self._may_permute or run.is_late():
            return
        options = BlockOptions(None, 0.1, run.next_seed(), frees_outputs="always")
        freed, _, ends, replaced = resynthesise_blocks(lowered, options, False, run.is_late)
        if replaced:
            yield pipeline.lowered(pipeline.optimised_form(freed)), ends
        attempts = NETWORK_ATTEMPTS_BY_LEVEL[self._level]
        network = resynthesised_network(straightened(form), run.next_seed(), attempts)
        if network is not None:
            yield pipeline.lowered(pipeline.optimised_form(network[0])), network[1]

    def _routed_cost(self, candidate: _Candidate, run: Run) -> int:
        dag = copy_dag(candidate.dag)
        if self._placing is not None:
            dag = run_stage(self._placing, dag, copy_properties(candidate.properties))
        # The routing stage will avoid dead edges; this trial routing does not.
        pairs = self._device.pairs and self._device.pairs | self._device.dead
        return trial_cost(dag, replace(self._device, pairs=pairs, dead=frozenset()), run)


def _unrolling(config: PassManagerConfig, device: Device) -> PassManager:
    """Writes custom gates in standard ones. With no basis small ones stay, as in Qiskit."""
    names = sorted({*gate_kinds.STANDARD_NAMES, *CONTROL_FLOW_OP_NAMES, *(device.names or ())})
    generate = (
        common.generate_unroll_3q
        if device.names is None
        else common.generate_translation_passmanager
    )
    return generate(
        None,
        basis_gates=names,
        approximation_degree=config.approximation_degree,
        unitary_synthesis_method=config.unitary_synthesis_method,
        unitary_synthesis_plugin_config=config.unitary_synthesis_plugin_config,
        hls_config=config.hls_config,
        qubits_initially_zero=config.qubits_initially_zero,
    )


def _trial_placing(config: PassManagerConfig, level: int) -> PassManager:
    trial = copy.copy(config)
    trial.seed_transpiler = config.seed_transpiler or 0
    trial.routing_method = "none" if config.routing_method == "none" else "sabre"
    plugins = PassManagerStagePluginManager()
    stages = ("layout", trial.layout_method or "default"), ("routing", trial.routing_method)
    layout, routing = (
        plugins.get_passmanager_stage(*stage, trial, min(level, 2)) for stage in stages
    )
    return layout + routing


def _with_toffoli_rules(tape: Tape, run: Run) -> Tape:
    if gate_kinds.KIND["ccx"] not in tape.kinds():
        return tape
    rules = RuleSet.builtin("toffoli")
    search = rule_search(
        tape, rules, Device().prices("two_qubit", rule_tables(rules).vocabulary), run
    )
    search.epoch(Plan(TOFFOLI_SWEEPS))
    return search.best


def _parameters_of(dag: DAGCircuit) -> set[Parameter]:
    return set(dag_to_circuit(dag, copy_operations=False).parameters)
