"""The circuit as our init stage saw it, before Qiskit's unrolled its Toffoli gates."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cache
from typing import Any

from qiskit.circuit import CONTROL_FLOW_OP_NAMES, Instruction
from qiskit.circuit.library import PauliEvolutionGate, UnitaryGate
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.passmanager import PropertySet
from qiskit.transpiler.passes import HLSConfig
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPluginManager
from qiskit.transpiler.preset_passmanagers import common

from qiskit_portmatch._qiskit import run_stage
from qiskit_portmatch.device import Device
from qiskit_portmatch.graph import gate_kinds
from qiskit_portmatch.stages._state import State
from qiskit_portmatch.stages._stock import Stock
from qiskit_portmatch.synthesis import PLAIN_NAMES, StateMender

EARLIER_KEY = "portmatch_earlier_stages"
_LIBRARY_LABELS = {gate.name: gate.label for gate in gate_kinds.PROTOTYPE.values() if gate.label}


@dataclass
class EarlierStages:
    """What our earlier stages leave in the property set for the last."""

    source: DAGCircuit | None = None
    ends: Sequence[int] = ()  # of the input's qubits, in the source
    passes: Counter[type] | None = None  # that have changed the circuit since
    seconds: float = 0.0
    unplaced: State | None = None  # what Qiskit's init stage made of the source

    def is_current(self, stock: Stock) -> bool:
        """Whether only Qiskit's own stages have run. The source would bypass a user's pass."""
        expected = stock.passes("layout", "routing", "translation")
        others = (self.passes or Counter()) - expected
        return all(kind.__module__.startswith(__package__) for kind in others)


def unrolled(dag: DAGCircuit, stock: Stock, device: Device) -> DAGCircuit:
    """In standard gates, and exact. With no basis small gates stay, as they do in Qiskit."""
    if device.names is None and not stock.has_map:
        return dag
    known = {*gate_kinds.STANDARD_NAMES, *CONTROL_FLOW_OP_NAMES} - {"global_phase"}
    known.update(device.names or ())
    if not known.issuperset(dag.count_ops(recurse=False)) or dag.control_flow_op_nodes():
        dag = _expanded(known, stock, device, copy(dag))
    if not _namesakes(dag, device):
        return _without_library_labels(dag)
    for node in _namesakes(dag := copy(dag), device):
        dag.substitute_node_with_dag(node, circuit_to_dag(node.op.definition))
    return unrolled(dag, stock, device)


def _namesakes(dag: DAGCircuit, device: Device) -> list[DAGOpNode]:
    """Gates of the user's own under standard names, as a file defines `xx_plus_yy`."""
    names = dag.count_ops(recurse=False).keys() & gate_kinds.STANDARD_NAMES
    nodes = dag.named_nodes(*names.difference(device.names or ()))
    own = (node for node in nodes if not node.is_standard_gate() and node.label is None)
    return [node for node in own if node.op.definition is not None]


def _expanded(known: set[str], stock: Stock, device: Device, dag: DAGCircuit) -> DAGCircuit:
    custom = (node.op for node in dag.op_nodes() if not node.is_standard_gate())
    config = stock.config
    generate = (
        common.generate_translation_passmanager if device.names else common.generate_unroll_3q
    )
    passes = generate(
        None,
        basis_gates=sorted(known | _undefined(custom, known)),
        approximation_degree=1.0,
        unitary_synthesis_method=config.unitary_synthesis_method,
        unitary_synthesis_plugin_config=config.unitary_synthesis_plugin_config,
        hls_config=_term_by_term(config.hls_config) if stock.has_map else config.hls_config,
        qubits_initially_zero=config.qubits_initially_zero,
    )
    return run_stage(passes, dag, PropertySet())


def mend_states(dag: DAGCircuit, stock: Stock, device: Device) -> None:
    """In place, before any pass expands one, so that no result is made from a wrong expansion."""
    expands_nothing = device.names is None and not stock.has_map
    if expands_nothing or PLAIN_NAMES.issuperset(dag.count_ops(recurse=False)):
        return
    mender = StateMender(device.names or ())
    for node in (node for node in dag.op_nodes() if not node.is_standard_gate()):
        if (new := mender.operation(old := node.op)) is not old:
            dag.substitute_node(node, new)


def _term_by_term(own: HLSConfig | None) -> HLSConfig:
    """Qiskit is not shown the map here, and would weave the terms of an evolution together."""
    config = copy(own) or HLSConfig()
    if "basic" in _evolution_methods():  # older versions have no other default
        config.methods = {"PauliEvolution": ["basic"], **config.methods}
    return config


@cache
def _evolution_methods() -> list[str]:
    return HighLevelSynthesisPluginManager().method_names("PauliEvolution")


def _without_library_labels(dag: DAGCircuit) -> DAGCircuit:
    """Qiskit itself labels a few of its gates, such as XX+YY, which no user asks to be spared."""
    if not any(
        node.label == _LIBRARY_LABELS[node.name] for node in dag.named_nodes(*_LIBRARY_LABELS)
    ):
        return dag
    dag = copy(dag)
    for node in dag.named_nodes(*_LIBRARY_LABELS):
        if node.is_standard_gate() and node.label == _LIBRARY_LABELS[node.name]:
            dag.substitute_node(node, node.op.base_class(*node.params, label=None))
    return dag


def _undefined(operations: Iterable[Any], known: set[str]) -> set[str]:
    """The names of those within these that only the user's own translation can unroll."""
    names = set()
    for operation in operations:
        is_synthesised = isinstance(operation, PauliEvolutionGate | UnitaryGate)
        if is_synthesised or not isinstance(operation, Instruction):
            continue
        bodies = list(getattr(operation, "blocks", ()))
        if operation.name not in known:
            if operation.definition is None:
                names.add(operation.name)
            else:
                bodies.append(operation.definition)
        steps = (step for body in bodies for step in body.data if not step.is_standard_gate())
        names |= _undefined((step.operation for step in steps), known)
    return names
