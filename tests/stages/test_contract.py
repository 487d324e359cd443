"""The table of what may move in docs/routing.md, row by row."""

import pytest
from circuits import random_circuit, run
from outcomes import distance
from pipelines import (
    ALL,
    BASIS,
    INIT,
    OPTIMIZATION,
    ROUTING,
    assert_compiles_to,
    busy_qubits,
    cnots,
    compiled,
    each_alone_and_all,
    ends,
    manager_of,
    plain,
    starts,
    under,
)
from qiskit import QuantumCircuit, QuantumRegister, transpile
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector
from qiskit.transpiler import CouplingMap, PassManager
from qiskit.transpiler.passes import SabreLayout, SetLayout, VF2Layout
from qiskit.transpiler.preset_passmanagers.common import generate_embed_passmanager
from targets import line, target_on

from qiskit_portmatch.passes import MergeRotations, PortmatchOptimization, RowColResynthesis

GRID = CouplingMap.from_grid(2, 3)
ON_GRID = {"basis_gates": BASIS, "coupling_map": GRID}
TANGLED = cnots(11, 5, 40)  # fits no map here
FITTING = cnots(12, 4, 40, line(4))
PATH = [3, 0, 1, 2]  # in the grid


@pytest.mark.parametrize("level", [1, 2, 3])
def test_one_keyword_moves_both_ends_and_records_it(level):
    subject = QuantumCircuit(5)
    for qubit in range(5):
        subject.ry(0.4 + 0.5 * qubit, qubit)
    subject.compose(TANGLED, inplace=True)
    options = {**ON_GRID, "optimization_level": level, "seed_transpiler": 5}
    stock = transpile(subject, **options)
    result = transpile(subject, optimization_method="portmatch", **options)
    assert starts(result) != starts(stock)
    assert ends(result) != ends(stock)
    assert_compiles_to(subject, result)
    observable = SparsePauliOp(["IIZIZ", "ZZIII", "XIXZI", "IZIIZ"], [1, 2, 3, 5])
    value = Statevector(result).expectation_value(observable.apply_layout(result.layout))
    assert value == pytest.approx(Statevector(subject).expectation_value(observable))
    assert set(subject.qregs) <= result.layout.initial_layout.get_registers()


def test_measured_bits_follow_a_moved_layout():
    subject = random_circuit(13, 5, 8, ("ry",), (0.4, 1.3, 2.2)).compose(TANGLED)
    subject.measure_all()
    result = compiled(subject, OPTIMIZATION, **ON_GRID)
    assert ends(result) != ends(plain(subject, **ON_GRID))
    assert distance(subject, result) < 1e-9


@under(ROUTING, OPTIMIZATION, ALL)
@pytest.mark.parametrize(
    "choice",
    [{"initial_layout": [5, 0, 4, 2, 1]}, {"layout_method": "sabre"}, {"layout_method": "dense"}],
    ids=["initial_layout", "sabre", "dense"],
)
def test_a_layout_that_the_user_asked_for_keeps_its_start_but_not_its_end(stages, choice):
    stock = plain(TANGLED, **ON_GRID, **choice)
    result = compiled(TANGLED, stages, **ON_GRID, **choice)
    assert starts(result) == starts(stock)
    assert ends(result) != ends(stock)
    assert busy_qubits(result) <= busy_qubits(stock) | set(starts(stock))
    assert_compiles_to(TANGLED, result)


def with_layout_stage(stages, passes, level=2):
    manager = manager_of(stages, level, **ON_GRID)
    manager.layout = PassManager(passes) + generate_embed_passmanager(GRID)
    return manager


@under(ROUTING, OPTIMIZATION, ALL)
@pytest.mark.parametrize("level", [1, 2])
def test_a_layout_stage_of_the_user_s_own_keeps_its_start(stages, level):
    result = with_layout_stage(stages, [SetLayout([2, 3, 5, 0, 4])], level).run(TANGLED)
    assert starts(result) == [2, 3, 5, 0, 4]
    assert_compiles_to(TANGLED, result)


@under(ROUTING, OPTIMIZATION, ALL)
def test_a_layout_stage_that_tries_vf2_first_is_still_the_user_s_own(stages):
    passes = [VF2Layout(GRID, seed=-1), SetLayout([2, 3, 5, 0, 4])]
    assert starts(with_layout_stage(stages, passes).run(TANGLED)) == [2, 3, 5, 0, 4]


@under(ROUTING, OPTIMIZATION, ALL)
def test_a_layout_stage_of_the_user_s_own_sabre_keeps_its_start(stages):
    def result_of(stages):
        manager = manager_of(stages, **ON_GRID)
        manager.layout = PassManager([SabreLayout(GRID, seed=8, swap_trials=2, layout_trials=2)])
        return manager.run(TANGLED)

    result = result_of(stages)
    assert starts(result) == starts(result_of(()))
    assert_compiles_to(TANGLED, result)


@pytest.mark.parametrize("choice", [{}, {"initial_layout": PATH}], ids=["found", "given"])
def test_one_keyword_moves_nothing_in_a_circuit_that_fitted(choice):
    stock = plain(FITTING, **ON_GRID, **choice)
    result = compiled(FITTING, OPTIMIZATION, **ON_GRID, **choice)
    assert starts(result) == ends(result) == starts(stock)
    assert busy_qubits(result) == busy_qubits(stock)
    assert result.num_nonlocal_gates() < stock.num_nonlocal_gates()


@under(ROUTING, ALL)
def test_our_earlier_stages_free_only_the_end_of_a_circuit_that_fitted(stages):
    result = compiled(FITTING, stages, **ON_GRID, initial_layout=PATH)
    assert starts(result) == PATH != ends(result)
    assert_compiles_to(FITTING, result)


@each_alone_and_all
def test_no_qubit_is_borrowed_beside_a_layout_that_fitted(stages):
    """The qubits at the rim of a wheel have a short cut through its hub."""
    wheel = target_on([*line(5), *((qubit, 5) for qubit in range(5))])
    subject = cnots(14, 5, 70, line(5))
    result = compiled(subject, stages, target=wheel, initial_layout=range(5))
    assert 5 not in busy_qubits(result)
    assert_compiles_to(subject, result)


@each_alone_and_all
@pytest.mark.parametrize("coupling", [None, CouplingMap.from_line(4)], ids=["no map", "line"])
def test_routing_none_moves_nothing(stages, coupling):
    methods = {f"{stage}_method": "portmatch" for stage in stages} | {"routing_method": "none"}
    options = {"basis_gates": BASIS, "coupling_map": coupling}
    result = compiled(FITTING, (), **options, **methods)
    stock = plain(FITTING, **options, routing_method="none")
    assert Operator(result) == Operator(stock)
    assert_compiles_to(FITTING, result)


def test_one_keyword_gives_no_layout_without_a_map():
    result = compiled(TANGLED, OPTIMIZATION, basis_gates=BASIS)
    assert result.layout is None
    assert Operator(result) == Operator(TANGLED)


@under(INIT, ALL)
def test_our_init_stage_frees_the_end_without_a_map_and_names_the_registers(stages):
    subject = QuantumCircuit(QuantumRegister(2, "data"), QuantumRegister(3, "work"))
    subject.compose(TANGLED, inplace=True)
    result = compiled(subject, stages, basis_gates=BASIS)
    assert starts(result) == list(range(5)) != ends(result)
    assert result.layout.initial_layout.get_registers() == set(subject.qregs)
    assert_compiles_to(subject, result)


@pytest.mark.parametrize("kind", [PortmatchOptimization, RowColResynthesis, MergeRotations])
def test_a_pass_moves_no_qubit_of_a_routed_circuit(kind):
    routed = plain(TANGLED, **ON_GRID)
    result = run(kind(**ON_GRID), routed)
    assert Operator(result) == Operator(routed)
    assert busy_qubits(result) <= busy_qubits(routed)


def test_a_pass_at_the_end_of_qiskit_s_manager_keeps_its_layout():
    manager, stock = manager_of((), **ON_GRID), plain(TANGLED, **ON_GRID)
    manager.post_optimization = PassManager([PortmatchOptimization(**ON_GRID)])
    result = manager.run(TANGLED)
    assert (starts(result), ends(result)) == (starts(stock), ends(stock))
    assert result.num_nonlocal_gates() < stock.num_nonlocal_gates()
    assert_compiles_to(TANGLED, result)
