"""Compiles a case, with plain Qiskit and with our stages."""

import warnings
from dataclasses import dataclass

from qiskit import QuantumCircuit, generate_preset_pass_manager
from qiskit.converters import dag_to_circuit
from qiskit.transpiler import AnalysisPass, Layout, PassManager
from qiskit.transpiler.passes import SetLayout
from qiskit.transpiler.preset_passmanagers.common import generate_embed_passmanager

from qiskit_portmatch import compile_pubs, generate_pass_manager


@dataclass(frozen=True)
class Plain:
    """Plain Qiskit's result, and what it held before layout and after routing."""

    result: QuantumCircuit
    unplaced: QuantumCircuit
    routed: QuantumCircuit
    routed_layout: Layout | None


@dataclass(frozen=True)
class Ours:
    result: QuantumCircuit
    runtime_warnings: tuple = ()
    is_input_untouched: bool = True
    spent: float = 0.0
    keeps_checks: bool = False  # which plain Qiskit need not


class Snapshot(AnalysisPass):
    def __init__(self, slot):
        # Qiskit skips an analysis with the same arguments as one whose result still stands.
        super().__init__()
        self.slot = slot

    def run(self, dag):
        layout = self.property_set["layout"]
        self.circuit, self.layout = dag_to_circuit(dag), None if layout is None else layout.copy()


def altered_by_user(manager, case):
    if case.own_layout is not None:
        embedding = generate_embed_passmanager(case.target or case.coupling_map)
        manager.layout = PassManager([SetLayout(case.own_layout)]) + embedding
    if case.user_pass is not None:
        own_pass = case.user_pass.for_circuit(case.subject)
        setattr(manager, case.user_pass.slot, PassManager([own_pass]))
    return manager


def compile_plain(case):
    manager = altered_by_user(generate_preset_pass_manager(**case.qiskit_options), case)
    unplaced, routed = Snapshot("pre_layout"), Snapshot("pre_translation")
    for snapshot in unplaced, routed:
        already_there = getattr(manager, snapshot.slot) or PassManager()
        setattr(manager, snapshot.slot, PassManager([snapshot]) + already_there)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result = manager.run(case.subject.copy())
    return Plain(result, unplaced.circuit, routed.circuit, routed.layout)


def our_manager(case):
    return generate_pass_manager(**case.qiskit_options, **case.our_options)


def plain_manager(case):
    """Stands in for ours, to show that the oracles raise no false alarm."""
    return generate_preset_pass_manager(**case.qiskit_options)


def compile_ours(case, make_manager=our_manager):
    given = case.subject.copy()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        if case.observables is not None and make_manager is our_manager:
            result, report = as_a_pub(given, case)
        else:
            result = (manager := altered_by_user(make_manager(case), case)).run(given)
            report = manager.property_set["portmatch"]
    messages = [str(one.message) for one in caught if issubclass(one.category, RuntimeWarning)]
    facts = (report.spent, bool(report.checks)) if report else ()
    return Ours(result, tuple(messages), given == case.subject, *facts)


def as_a_pub(subject, case):
    read = [case.observables] if case.observables else []
    pub = subject, *read, [0.0] * subject.num_parameters
    pubs = compile_pubs([pub], **case.qiskit_options, **case.our_options)
    return pubs[0].circuit, pubs.reports[0]
