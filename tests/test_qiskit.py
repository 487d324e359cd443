"""Each private or unstable name of Qiskit's in `_qiskit.py` still does what we rely on."""

from inspect import getmodule

import dill
import openqasm3
import pytest
from circuits import circuit
from pipelines import BASIS, cnots
from qiskit.converters import circuit_to_dag
from qiskit.passmanager import (
    BasePassManager,
    ConditionalController,
    DoWhileController,
    PropertySet,
)
from qiskit.quantum_info import Pauli, SparseObservable, SparsePauliOp
from qiskit.transpiler import (
    CouplingMap,
    Layout,
    PassManager,
    PassManagerConfig,
    Target,
    TransformationPass,
    generate_preset_pass_manager,
)
from qiskit.transpiler.passes import Depth, RemoveBarriers, Size
from qiskit.transpiler.preset_passmanagers import builtin_plugins
from targets import CLIFFORD_T_GATES, line

from qiskit_portmatch import _qiskit, _qiskit_qasm3

LINE = CouplingMap.from_line(4)
FITTING, TANGLED = cnots(1, 4, 12, line(4)), cnots(2, 4, 20)
SHUFFLED = circuit(4, ("cx", 0, 2), ("cx", 2, 1), ("cx", 1, 3))  # fits, but not as it stands


class Nesting(_qiskit.NestingPass):
    def __init__(self, action):
        super().__init__()
        self.action = action

    def run(self, dag):
        return self.action(dag, self.property_set)


def names_in(stage):
    return [type(one).__name__ for one in _qiskit.passes_in(stage)]


def properties_after(subject, level=2, **options):
    manager = generate_preset_pass_manager(level, coupling_map=LINE, seed_transpiler=1, **options)
    manager.run(subject)
    return manager.property_set


def test_a_flow_controller_runs_on_a_dag_and_a_property_set():
    dag, properties = circuit_to_dag(circuit(1, ("x", 0), ("barrier",))), PropertySet(kept=1)
    result = _qiskit.run_stage(PassManager([RemoveBarriers(), Size()]), dag, properties)
    assert result.count_ops() == {"x": 1}
    assert (properties["kept"], properties["size"]) == (1, 1)


def test_execute_is_given_the_callback_and_the_count():
    inner, seen = PassManager([Size(), RemoveBarriers()]), []
    nesting = Nesting(lambda dag, properties: _qiskit.run_stage(inner, dag, properties))
    PassManager([Depth(), nesting, Depth()]).run(
        FITTING, callback=lambda pass_, count, **_: seen.append((count, pass_.name()))
    )
    assert seen == list(enumerate(["Depth", "Size", "RemoveBarriers", "Nesting", "Depth"]))


def test_a_pass_adds_itself_to_the_completed_passes():
    counts = []
    watching = Nesting(lambda dag, _: counts.append(_qiskit.watch_transformations()) or dag)
    PassManager([RemoveBarriers(), watching, Size(), RemoveBarriers(), RemoveBarriers()]).run(
        FITTING
    )
    assert counts == [{Nesting: 1, RemoveBarriers: 2}]


def test_flow_controllers_list_their_tasks():
    never = ConditionalController([Size()], condition=lambda _: False)
    loop = DoWhileController([never, Depth()], do_while=lambda _: False)
    assert names_in(PassManager([RemoveBarriers(), loop])) == ["RemoveBarriers", "Size", "Depth"]


@pytest.mark.parametrize("level", [1, 2, 3])
@pytest.mark.parametrize("basis", [BASIS, [*CLIFFORD_T_GATES, "cx"]], ids=["rz", "clifford_t"])
def test_the_built_in_plugins_make_qiskit_s_default_stages(basis, level):
    target = Target.from_configuration(basis, coupling_map=LINE)
    config = PassManagerConfig(basis_gates=basis, coupling_map=LINE, target=target)
    preset = generate_preset_pass_manager(level, target=target)
    stages = "init", "layout", "routing", "translation", "optimization"
    ours = [
        name for stage in stages for name in names_in(_qiskit.default_stage(stage, config, level))
    ]
    # Qiskit's checks before the init stage and its scheduling stage surround these.
    assert " ".join(ours) in " ".join(names_in(preset))


def test_the_clifford_t_plugins_are_all_there_or_none_is():
    """Otherwise `default_stage` falls back on the wrong stages without a word."""
    known = {name for names in _qiskit._CLIFFORD_T_PLUGINS.values() for name in names}
    known.add("CliffordTOptimizationPassManager")  # older default plugins call it themselves
    assert {
        name
        for name in dir(builtin_plugins)
        if "Clifford" in name and "PassManager" in name and not name.endswith(("Config", "Plugin"))
    } <= known


def test_a_manager_pickles_itself_within_run_to_dispatch_a_list(monkeypatch):
    class Pickled(TransformationPass):
        def __reduce__(self):
            seen.append(_qiskit.is_dispatching())
            return RemoveBarriers, ()

        def run(self, dag):
            return dag

    monkeypatch.setattr(getmodule(BasePassManager), "should_run_in_parallel", lambda *_: True)
    monkeypatch.setattr("qiskit.utils.parallel.should_run_in_parallel", lambda *_: False)
    manager, seen = PassManager([Pickled()]), []
    dill.dumps(manager)
    manager.run([FITTING, TANGLED])
    assert seen == [False, True]


def test_the_running_circuit_and_manager_are_in_sight_of_a_pass():
    seen = []
    manager = PassManager([Nesting(lambda dag, _: seen.append(_qiskit.running_call()) or dag)])
    manager.run(FITTING)
    assert seen[0][0] is FITTING and seen[0][1] is manager and _qiskit.running_call() is None


@pytest.mark.parametrize("kind", [Pauli, SparsePauliOp, SparseObservable])
def test_a_guarded_layout_hears_of_every_observable(kind):
    layout, heard = generate_preset_pass_manager(1, coupling_map=LINE).run(TANGLED).layout, []
    observable = kind("XIZY")
    placed = observable.apply_layout(_qiskit.GuardedLayout(layout, heard.append))
    assert placed == observable.apply_layout(layout) and heard
    assert all(one is (None if kind is SparseObservable else observable) for one in heard)


def test_vf2_leaves_its_stop_reason():
    assert _qiskit.vf2_found_a_layout(properties_after(SHUFFLED, basis_gates=BASIS)) is True
    assert _qiskit.vf2_found_a_layout(properties_after(TANGLED)) is False
    assert _qiskit.vf2_found_a_layout(properties_after(FITTING, layout_method="dense")) is None


def test_level_1_says_whether_it_kept_the_trivial_layout():
    assert _qiskit.kept_the_trivial_layout(properties_after(FITTING, 1))
    assert not _qiskit.kept_the_trivial_layout(properties_after(SHUFFLED, 1))
    assert not _qiskit.kept_the_trivial_layout(
        properties_after(FITTING, 1, initial_layout=range(4))
    )


def test_the_routing_stage_says_whether_it_routed():
    assert _qiskit.routing_stage_routed(properties_after(TANGLED, initial_layout=range(4)))
    assert not _qiskit.routing_stage_routed(properties_after(FITTING, initial_layout=range(4)))
    # `SabreLayout` routes by itself, unless a routing method is named.
    assert not _qiskit.routing_stage_routed(properties_after(TANGLED))
    assert _qiskit.routing_stage_routed(properties_after(TANGLED, routing_method="basic"))


def test_an_empty_dag_can_be_filled():
    subject = circuit(2, ("h", 0), ("cx", 0, 1)).measure_all(inplace=False)
    with subject.if_test((0, 1)):
        subject.x(1)
    empty = circuit_to_dag(subject.copy_empty_like())
    assert _qiskit.filled(empty, subject.data) == circuit_to_dag(subject)
    assert empty.size() == 0


def test_a_circuit_s_layout_can_be_set():
    layout = generate_preset_pass_manager(1, coupling_map=LINE).run(SHUFFLED).layout
    subject = circuit(4)
    _qiskit.set_layout(subject, layout)
    assert subject.layout is layout is not None


def test_a_layout_can_be_made_from_its_parts():
    virtual, physical = circuit(3).qubits, circuit(3).qubits
    initial = Layout(dict(zip(virtual, [2, 0, 1], strict=True)))
    final = Layout(dict(zip(physical, [1, 0, 2], strict=True)))
    layout = _qiskit.layout_from(initial, final, virtual, 2, physical)
    assert layout.initial_index_layout(filter_ancillas=True) == [2, 0]
    assert layout.final_index_layout() == [2, 1]


def test_the_openqasm_3_importer_s_names_can_be_read_and_added_to():
    program = openqasm3.parse("qubit[3] q; const int n = 2; reset q[n]; let r = q[1:2];")
    declaration, constant, reset, alias = program.statements
    context = _qiskit_qasm3.Importer().convert(openqasm3.ast.Program([declaration]))
    with _qiskit_qasm3.local_scope(context) as inner:
        _qiskit_qasm3.name_value(inner, constant, 2)
        assert _qiskit_qasm3.look_up(inner, "n") == 2
        assert _qiskit_qasm3.resolved(inner, reset.qubits) == context.circuit.qubits[2]
    assert _qiskit_qasm3.look_up(context, "n") is None
    assert _qiskit_qasm3.name_alias(context, alias) == context.circuit.qubits[1:]
