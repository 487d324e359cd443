"""Gates that are asked for by name take about the gates that are known to suffice."""

from functools import reduce

import numpy as np
import pytest
from circuits import A, circuit, random_circuit, seeds
from hypothesis import given, settings
from hypothesis import strategies as st
from pipelines import ALL, BASIS, INIT, with_report
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Reset
from qiskit.circuit import library as lib
from qiskit.quantum_info import (
    Operator,
    SparsePauliOp,
    Statevector,
    random_clifford,
    random_statevector,
    random_unitary,
    state_fidelity,
)
from qiskit.synthesis import LieTrotter, synth_qft_full
from qiskit.transpiler.passes import HLSConfig
from targets import illegal_gates, line, timed

from qiskit_portmatch import generate_pass_manager
from qiskit_portmatch.synthesis import SynthesisLimits, for_any_matrix, prepared
from qiskit_portmatch.synthesis._controlled import controlled

pytestmark = [
    pytest.mark.filterwarnings("error:verify=True"),
    pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning"),
]


def holding(gate):
    subject = QuantumCircuit(gate.num_qubits)
    subject.append(gate, subject.qubits)
    return subject


def normalised(amplitudes):
    return np.asarray(amplitudes, complex) / np.linalg.norm(amplitudes)


def on(width, indices):
    return normalised(np.isin(np.arange(2**width), indices))


def bell_curve(width):
    return normalised(np.exp(-(np.linspace(-3, 3, 2**width) ** 2) / 4))


def compiled(subject, level=2, stages=ALL, **options):
    options = options if "target" in options else options | {"basis_gates": BASIS}
    manager = generate_pass_manager(
        level, stages=stages, verify=True, seed_transpiler=1, effort=0.1, **options
    )
    return manager.run(subject)


def state_of(result):
    return Statevector(Operator.from_circuit(result).data[:, 0])


def assert_operator(subject, most, level=2, **options):
    result, values = (
        compiled(subject, level, qubits_initially_zero=False, **options),
        [0.7] * subject.num_parameters,
    )
    found, wanted = (
        Operator.from_circuit(one.assign_parameters(values)).data for one in (result, subject)
    )
    assert np.abs(found - wanted).max() < 1e-6 and result.num_nonlocal_gates() <= most


@pytest.mark.parametrize(
    ("amplitudes", "most"),
    [
        (on(6, [5, 58]), 5),
        (on(8, 2 ** np.arange(8)), 13),
        (Statevector(random_clifford(7, 3).to_circuit()).data, 14),
        (on(8, [3, 77, 130, 201, 255]), 20),
        (
            np.kron(on(3, [0, 7]), on(3, [1, 2, 4]))
            .reshape([2] * 6)
            .transpose(0, 3, 1, 4, 2, 5)
            .ravel(),
            5,
        ),
        (random_statevector(32, 1).data, 18),
        (bell_curve(8), 130),  # on which Qiskit's own method fails
    ],
)
def test_a_state_is_prepared_by_its_structure(amplitudes, most):
    result = compiled(holding(lib.StatePreparation(amplitudes)), preserve="outcomes")
    assert state_fidelity(state_of(result), Statevector(amplitudes)) > 1 - 1e-8
    assert result.num_nonlocal_gates() <= most


@settings(max_examples=60)
@given(seeds, st.integers(1, 7), st.sampled_from(["dense", "sparse", "signs", "steep", "circuit"]))
def test_any_state_comes_out_with_its_phase(seed, width, kind):
    rng = np.random.default_rng(seed)
    amplitudes = random_statevector(2**width, seed).data
    if kind == "circuit":
        names = ("h", "t", "cx", "s") if width > 1 else ("h",)
        amplitudes = Statevector(random_circuit(seed, width, 25, names, ())).data
    elif kind == "steep":
        amplitudes = amplitudes * 10.0 ** rng.integers(-14, 0, 2**width)
    elif kind != "dense":
        amplitudes = np.sign(amplitudes.real) if kind == "signs" else amplitudes
        amplitudes = amplitudes * (rng.permutation(2**width) <= rng.integers(9))
    made, _ = prepared(amplitudes, SynthesisLimits())
    assert np.linalg.norm(Statevector(made).data - normalised(amplitudes)) < 1e-8


def test_a_state_spends_the_budget_on_its_bonds():
    result, report = with_report(
        holding(lib.StatePreparation(bell_curve(7))),
        ALL,
        basis_gates=BASIS,
        preserve="outcomes",
        budget=0.003,
        verify=True,
    )
    assert 1 - 0.003 < state_fidelity(state_of(result), Statevector(bell_curve(7))) < 1 - 1e-6
    assert result.num_nonlocal_gates() <= 11 and 0 < report.spent <= 0.003


def test_a_preparation_stays_an_operator_unless_it_starts_at_zero_and_outcomes_are_kept():
    gate = lib.StatePreparation(on(4, [0, 15]))
    assert_operator(holding(gate), 11)
    subject = circuit(4, ("h", 2)) & holding(gate)
    assert state_of(compiled(subject, preserve="outcomes")).equiv(Statevector(subject))


@pytest.mark.parametrize("stages", [ALL, INIT])
def test_initialize_gains_under_the_operator_s_contract_too(stages):
    subject, target = (
        holding(holding(lib.Initialize(on(5, [0, 31]))).to_instruction()),
        timed(line(5)),
    )
    target.add_instruction(Reset(), {(qubit,): None for qubit in range(5)})
    result = compiled(subject, stages=stages, target=target, qubits_initially_zero=False)
    assert result.num_nonlocal_gates() == 4 and result.count_ops()["reset"] == 5
    assert Statevector(result).equiv(on(5, [0, 31])) and not illegal_gates(result, target)


@settings(max_examples=40)
@given(seeds, st.integers(3, 4), st.sampled_from(["swap", "any", "diagonal", "linear", "product"]))
def test_any_structured_matrix_comes_out_exactly(seed, width, kind):
    rng, order = np.random.default_rng(seed), np.arange(2**width)
    pair = rng.permutation(2**width)[:2]
    order[pair] = pair[::-1]
    phases, bits = np.exp(1j * rng.normal(size=2**width)), QuantumCircuit(width)
    bits.unitary(random_unitary(4, seed), rng.permutation(width)[:2].tolist())
    matrix = {
        "swap": np.eye(2**width)[order] * phases,
        "any": np.eye(2**width)[rng.permutation(2**width)],
        "diagonal": np.diag(phases),
        "linear": Operator(random_circuit(seed, width, 12, ("cx", "x", "t"), ())).data,
        "product": Operator(bits).data,
    }[kind]
    assert np.abs(Operator(for_any_matrix(matrix)).data - matrix).max() < 1e-8


def test_matrices_take_few_gates():
    assert_operator(holding(lib.UnitaryGate(np.eye(16)[[15, *range(1, 15), 0]])), 20)
    assert_operator(holding(lib.UnitaryGate(random_unitary(4, 1).tensor(random_unitary(4, 2)))), 6)
    ring = SparsePauliOp(["ZZIII", "IZZII", "IIZZI", "IIIZZ"], [3, 2, 1, 5]).to_matrix().diagonal()
    assert_operator(holding(lib.DiagonalGate(np.exp(1j * ring).tolist())), 8)


@pytest.mark.parametrize("options", [{}, {"target": timed(line(3))}])
def test_any_three_qubits_fit_in_fifteen_gates_at_level_3(options):
    assert_operator(holding(lib.UnitaryGate(random_unitary(8, 7))), 15, 3, **options)


def test_the_plugins_serve_plain_qiskit():
    amplitudes, options = bell_curve(8), {"basis_gates": BASIS, "optimization_level": 1}
    subject = holding(gate := lib.StatePreparation(amplitudes))
    config = HLSConfig(state_preparation=["portmatch"], state_preparation_dg=["portmatch"])
    assert Statevector(transpile(subject, hls_config=config, **options)).equiv(amplitudes)
    there_and_back = transpile(subject & holding(gate.inverse()), hls_config=config, **options)
    assert Statevector(there_and_back).equiv(on(8, [0]))
    config = HLSConfig(state_preparation=[("portmatch", {"budget": 0.01})])
    assert transpile(subject, hls_config=config, **options).num_nonlocal_gates() <= 13
    for matrix, most in (random_unitary(8, 1), 15), (Operator(np.eye(8)[[7, *range(1, 7), 0]]), 10):
        result = transpile(
            holding(lib.UnitaryGate(matrix)), unitary_synthesis_method="portmatch", **options
        )
        assert Operator(result) == matrix and result.num_nonlocal_gates() <= most


def adder(width):
    fourier = synth_qft_full(width, do_swaps=False)
    return (
        fourier
        & circuit(width, *[("p", 0.3 * (q + 1), q) for q in range(width)])
        & fourier.inverse()
    ).to_gate()


@pytest.mark.parametrize("annotated", [False, True])
def test_what_is_uncomputed_needs_no_control(annotated):
    assert_operator(holding(adder(3).control(1, annotated=annotated)), 18)
    assert_operator(
        holding(
            holding(holding(lib.RCCXGate()).to_gate().control(1, annotated=annotated)).to_gate()
        ),
        8,
    )


@settings(max_examples=20)
@given(
    seeds,
    st.lists(st.sampled_from(["control", "open", "inverse", "square"]), max_size=2),
    st.booleans(),
    st.booleans(),
)
def test_nested_inverted_and_raised_controls_are_kept(seed, modifiers, annotated, is_bound_later):
    names = ("h", "t", "cx", "cp", "swap", "rzz", "x")
    outer = random_circuit(seed, 3, 4, names, (0.3, A if is_bound_later else 1.1))
    body = outer & random_circuit(seed + 1, 3, 2, names, (0.5,)) & outer.inverse()
    body.global_phase = 0.4
    gate = body.to_gate().control(1, annotated=annotated)
    for modifier in modifiers:
        if modifier in ("control", "open"):
            gate = gate.control(1, ctrl_state=int(modifier == "control"), annotated=annotated)
        else:
            gate = (
                gate.inverse(annotated=annotated)
                if modifier == "inverse"
                else gate.power(2, annotated=True)
            )
    subject = holding(gate).assign_parameters({A: 0.8}, strict=False)
    new = controlled(subject.data[0].operation)
    assert new is not None or is_bound_later
    assert new is None or np.abs(Operator(new).data - Operator(subject).data).max() < 1e-9


def excitation(factors, phase=1j):
    """Of raising (+), lowering (-) and Z factors, with its adjoint."""
    known = {
        sign: SparsePauliOp(["X", "Y"], [0.5, y]) for sign, y in (("+", -0.5j), ("-", 0.5j))
    } | {"Z": SparsePauliOp("Z")}
    term = phase * reduce(SparsePauliOp.tensor, map(known.get, factors))
    return (term + term.adjoint()).simplify()


@pytest.mark.parametrize(
    ("factors", "phase", "time", "most"),
    [
        ("+++---", 1j, A, 33),
        ("-+-++-", 1, 0.3, 33),
        ("+Z+-+Z--", 1j, 0.3, 37),
        ("++++----", 1j, A, 61),
    ],
)
def test_an_excitation_is_a_controlled_rotation(factors, phase, time, most):
    gate = lib.PauliEvolutionGate(excitation(factors, phase), time)
    assert_operator(holding(gate).decompose(), most)


@pytest.mark.parametrize(("rank", "most"), [(3, 41), (4, 141)])
def test_strings_on_the_same_qubits_take_their_known_cost(rank, most):
    strings = excitation("+" * rank + "-" * rank)
    strings.coeffs[5] *= 1.5
    assert_operator(holding(lib.PauliEvolutionGate(strings, A)).decompose(), most)


def test_terms_are_reordered_only_by_the_user_s_leave():
    terms = [(axes, pair, 0.3) for axes in ("XX", "YY", "ZZ") for pair in line(6)]
    operator = SparsePauliOp.from_sparse_list(terms, 6)
    fixed, free = (
        holding(lib.PauliEvolutionGate(operator, 0.01, synthesis=LieTrotter(preserve_order=keeps)))
        for keeps in (True, False)
    )
    assert_operator(fixed.decompose(), 30)
    result = compiled(free)
    assert result.num_nonlocal_gates() <= 15
    assert (
        np.abs(Operator.from_circuit(result).data - Operator(fixed.decompose()).data).max() < 1e-3
    )


@settings(max_examples=30)
@given(seeds)
def test_toffolis_that_are_uncomputed_take_three_gates_each(seed):
    outer = random_circuit(seed, 5, 5, ("ccx", "ccx", "cx", "x", "swap"), ())
    subject = (
        outer & random_circuit(seed, 5, 3, ("cz", "t", "cx", "h", "ccx"), ()) & outer.inverse()
    )
    assert_operator(subject, 80)
    chain = circuit(
        5, ("ccx", 0, 1, 2), ("ccx", 2, 3, 4), ("rz", 0.3, 4), ("ccx", 3, 2, 4), ("ccx", 0, 1, 2)
    )
    assert_operator(chain, 12)


def test_a_global_phase_gate_does_not_keep_the_source_out_of_the_race():
    subject = holding(adder(3).control(1, annotated=False))
    subject.append(lib.GlobalPhaseGate(0.3), [])
    assert_operator(subject, 24, target=timed([*line(4), (0, 2), (0, 3), (1, 3)]))


@settings(max_examples=12)
@given(seeds, st.integers(3, 4))
def test_so_do_wider_gates_with_any_state_of_their_controls(seed, count):
    rng, outer = np.random.default_rng(seed), QuantumCircuit(6)
    for target in 4, 5:
        outer.mcx(
            rng.permutation(4)[:count].tolist(), target, ctrl_state=int(rng.integers(2**count))
        )
    middle = random_circuit(seed, 6, 1, ("cz", "h", "cx"), ()) if seed % 2 else circuit(6)
    subject = outer & middle & circuit(6, ("cp", 0.4, 4, 5)) & outer.inverse()
    assert_operator(subject, 200 if seed % 2 else 2 + 4 * (6 if count == 3 else 24))
