"""The frame router keeps the operator, global phase included, and keeps to its graph."""

from itertools import combinations
from math import inf, pi
from random import Random

import numpy as np
import pytest
import stim
from circuits import CLIFFORD_T, SYMBOLS, circuit, random_circuit, random_coupling, seeds
from forms import ROUTED_NAMES, assert_follows, form_of, lowered
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector
from qiskit.circuit.library import SXGate
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import CouplingMap
from targets import line, ring

from qiskit_portmatch._contract import Contract
from qiskit_portmatch.graph import Tape, gate_kinds, with_tape
from qiskit_portmatch.pauli import Rotations, _segments
from qiskit_portmatch.places import CouplingGraph
from qiskit_portmatch.routing import RouterSearch, annealed, frame_routed, starred, twined
from qiskit_portmatch.routing.frame._moves import MOVES
from qiskit_portmatch.routing.frame._router import Router
from qiskit_portmatch.routing.frame._routing import sites_of
from qiskit_portmatch.routing.frame._settings import FOR_SHORT_STRINGS
from qiskit_portmatch.routing.frame._sites import Sites
from qiskit_portmatch.routing.frame._writing import write_routing

FREE = Contract(moves_start=True, moves_end=True)


def never():
    return False


def route(form, coupling, seed=0, moves_start=True, moves_end=True, work=0, most=1e6):
    starts = (
        annealed(form.pairs(), form.used_wires(), coupling, 200, seed, never)
        if moves_start
        else range(coupling.size)
    )
    search = RouterSearch(work, seed, never, 0.05, uses_rzz=bool(coupling.rzz_edges))
    routed = frame_routed(form, coupling, starts, search, most, moves_end)
    assert not routed or all(coupling.graph.has_edge(*pair) for pair in routed.form.pair_counts())
    return routed


def random_graph(seed, size):
    return CouplingGraph(size, range(size), random_coupling(seed, size).get_edges())


def test_there_are_nine_single_moves_nine_double_and_the_swap():
    assert [len(gates) for gates in MOVES] == [1] * 9 + [2] * 9 + [3]


@settings(max_examples=80)
@given(seeds, st.integers(2, 6), st.booleans(), st.booleans(), st.sampled_from([0, 5000]))
def test_the_operator_is_kept_under_every_freedom(seed, width, moves_start, moves_end, work):
    subject = QuantumCircuit(6).compose(random_circuit(seed, width, 40, ROUTED_NAMES, SYMBOLS))
    graph, form = form_of(subject)
    routed = route(form, random_graph(seed, 6), seed, moves_start, moves_end, work)
    assert moves_start or list(routed.relocation.starts) == list(range(6))
    assert moves_end or list(routed.relocation.starts) == routed.relocation.ends
    assert_follows(subject, graph, routed)


@settings(max_examples=60)
@given(seeds, st.integers(0, 60), st.integers(0, 30))
def test_any_setting_ends_with_the_same_operator(seed, size, changes):
    random, choice = Random(seed), FOR_SHORT_STRINGS[seed % len(FOR_SHORT_STRINGS)]
    for _ in range(changes):
        choice = choice.varied(random)
    choice = choice._replace(noise=random.random(), depth_aversion=random.choice([0, 2]))

    def solve(rotations, sites, _):
        router = Router(rotations, sites, choice, seed)
        router.advance(10**6, inf, 10**8)
        return router

    subject = random_circuit(seed, 6, size, ("h", "s", "cx", "cy", "t"))
    graph, form = form_of(subject)
    routed = frame_routed(form, random_graph(seed, 6), range(6), solve, inf, True)
    assert_follows(subject, graph, routed)


@settings(max_examples=25)
@given(seeds, st.booleans())
def test_foreign_gates_and_length_end_a_segment(seed, moves_end):
    subject = random_circuit(seed, 5, 60, ROUTED_NAMES, SYMBOLS)
    for position, qubit in (50, 0), (30, 3), (10, 1), (63, 2):
        labelled = QuantumCircuit(5)
        labelled.append(SXGate(label="kept"), [qubit])
        subject.data.insert(position, labelled.data[0])
    graph, form = form_of(subject)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_segments, "MOST_ROTATIONS", 4)
        patch.setattr(_segments, "ROTATIONS_PER_WIRE", 0)
        routed = route(form, random_graph(seed, 5), seed, moves_end=moves_end)
    assert routed.form.kinds().count(gate_kinds.OPAQUE) == 4
    assert_follows(subject, graph, routed)


@settings(max_examples=30)
@given(seeds, st.booleans())
def test_a_native_rzz_takes_a_rotation_by_any_angle(seed, is_symbolic):
    random, subject = np.random.default_rng(seed), QuantumCircuit(4)
    for name, pair in zip(("rxx", "rzx", "ryy", "rzz", "rzz"), line(4) * 2, strict=False):
        subject.h(pair[0])
        getattr(subject, name)(SYMBOLS[0] if is_symbolic else random.uniform(-14, 14), *pair)
    graph, form = form_of(subject)
    routed = route(form, CouplingGraph(4, range(4), line(4), rzz_edges=line(4)), moves_start=False)
    angles = [on[2][0] for on in routed.form.records() if on[0] == gate_kinds.KIND["rzz"]]
    assert len(angles) == routed.form.count(2) <= 5
    assert is_symbolic or all(0 <= angle <= pi / 2 for angle in angles)
    assert_follows(subject, graph, routed)


def test_it_keeps_to_the_coupling_or_declines():
    subject = circuit(7, ("cx", 0, 1), ("t", 1), ("cx", 1, 2), ("cx", 2, 0), ("cz", 3, 4))
    graph, form = form_of(subject)
    split = CouplingGraph(7, [0, 1, 3, 4, 5], line(7))
    routed = route(form, split)
    assert set(routed.form.used_wires()) == {0, 1, 3, 4, 5}
    assert_follows(subject, graph, routed)
    assert route(form, split, moves_start=False) is None
    assert route(form, split, most=1) is None
    assert (
        annealed(
            form.pairs(),
            form.used_wires(),
            CouplingGraph(7, [0, 1, 3, 4, 6], line(7)),
            10,
            0,
            never,
        )
        is None
    )


def test_annealing_finds_a_hidden_ring():
    order = np.random.default_rng(0).permutation(12).tolist()
    _, form = form_of(circuit(12, *(("cz", order[a], order[b]) for a, b in ring(12))))
    coupling = CouplingGraph(12, range(12), ring(12))
    places = annealed(form.pairs(), form.used_wires(), coupling, 5000, 0, never)
    assert all(coupling.graph.has_edge(places[a], places[b]) for a, b in form.pair_counts())


def tableau_of(subject, quarters):
    """By Stim, with each parameter a number of quarter turns."""
    subject = subject.assign_parameters([pi / 2 * turns for turns in quarters])
    lines = [f"I {subject.num_qubits - 1}"]
    for gate in subject.data:
        name = {"sx": "SQRT_X", "sxdg": "SQRT_X_DAG", "sdg": "S_DAG"}.get(gate.name, gate.name)
        times = round(float(gate.params[0]) / (pi / 2)) % 4 if gate.params else 1
        name = f"SQRT_{name[1]}" if gate.params else name
        lines += [f"{name} {' '.join(str(subject.find_bit(q).index) for q in gate.qubits)}"] * times
    return stim.Tableau.from_circuit(stim.Circuit("\n".join(lines)))


@pytest.mark.parametrize("seed", range(3))
def test_a_wide_circuit_has_the_same_tableau(seed):
    coupling, random = CouplingMap.from_heavy_hex(9), np.random.default_rng(seed)
    size, angles = coupling.size(), ParameterVector("angle", 300)
    subject = QuantumCircuit(size)
    for angle in angles:
        first = int(random.integers(150))
        second = (first + int(random.integers(1, 4))) % 150
        getattr(subject, random.choice(["h", "s", "sx"]))(first)
        subject.cx(first, second)
        subject.rz(angle, second)
        subject.cx(first, second) if random.random() < 0.8 else subject.cz(first, second)
    graph, form = form_of(subject)
    routed = route(form, CouplingGraph(size, range(size), coupling.get_edges()), seed)
    result = with_tape(graph, lowered(routed.form)).to_circuit()
    quarters = random.integers(4, size=len(angles))
    expected, found = tableau_of(subject, quarters), tableau_of(result, quarters)
    starts, ends = routed.relocation
    for wire in range(size):
        for output in stim.Tableau.x_output, stim.Tableau.z_output:
            old, new = output(expected, wire), output(found, starts[wire])
            assert (old.sign, list(old)) == (new.sign, [new[end] for end in ends])


@pytest.mark.parametrize("seed", range(4))
def test_the_phase_of_a_wide_circuit_is_that_of_its_parts(seed):
    """Parts that share no qubit are routed alike, wherever among 200 qubits they stand."""
    part = random_circuit(seed, 5, 40, CLIFFORD_T)
    places = [62, 63, 64, 130, 199]
    _, narrow = form_of(part)
    _, wide = form_of(QuantumCircuit(200).compose(part, places))
    edges = [(a, b, 1.0, False) for a, b in line(5)]
    spread = [(places[a], places[b], *rest) for a, b, *rest in edges]
    phases = []
    for form, sites in (narrow, Sites(range(5), edges)), (wide, Sites(range(200), spread)):
        rotations = Rotations(form, range(sites.size), sites.size)
        router = Router(rotations, sites, FOR_SHORT_STRINGS[0], 0)
        router.advance(10**6, inf, 10**8)
        write_routing(router, out := Tape(sites.size))
        phases.append(np.exp(1j * out.global_phase()))
    assert phases[0] == pytest.approx(phases[1])


def complete_qaoa(width, layers, has_barriers=False):
    subject, random = QuantumCircuit(width), np.random.default_rng(width)
    subject.h(range(width))
    for _ in range(layers):
        for pair in combinations(range(width), 2):
            subject.rzz(random.uniform(0.1, 1.4), *pair)
        subject.rx(SYMBOLS[0], range(width))
        if has_barriers:
            subject.barrier()
    return subject


@pytest.mark.parametrize(
    ("subject", "rounds"),
    [
        (synth_qft_full(6, do_swaps=False), 1),
        (synth_qft_full(6, do_swaps=False, inverse=True), 1),
        (complete_qaoa(5, 1), 1),
        (complete_qaoa(6, 2), 2),
        (complete_qaoa(5, 3, has_barriers=True), 3),
    ],
)
def test_dense_layers_take_the_square_of_their_width(subject, rounds):
    wide = QuantumCircuit(7).compose(subject)
    graph, form = form_of(wide)
    coupling = CouplingGraph(7, range(7), [(0, 4), (4, 2), (2, 6), (6, 1), (1, 3), (2, 5)])
    routed = twined(form, coupling, FREE, 1000)
    assert routed.form.count(2) <= rounds * (subject.num_qubits**2 - 1)
    assert all(coupling.graph.has_edge(*pair) for pair in routed.form.pair_counts())
    assert_follows(wide, graph, routed)


@pytest.mark.parametrize("degree", [0, 2])
def test_with_every_pair_coupled_a_fourier_transform_takes_a_gate_a_pair(degree):
    subject = synth_qft_full(7, do_swaps=False, approximation_degree=degree)
    graph, form = form_of(subject)
    routed = starred(form, CouplingGraph(7, range(7), combinations(range(7), 2)), False, 1000)
    assert routed.form.count(2) <= subject.count_ops()["cp"] + 6
    assert_follows(subject, graph, routed)


def test_the_dense_schedule_declines_what_it_does_not_suit():
    _, dense = form_of(complete_qaoa(5, 1))
    star = CouplingGraph(5, range(5), [(0, leaf) for leaf in range(1, 5)])
    assert twined(dense, star, FREE, 1000) is None
    _, strings = form_of(random_circuit(0, 5, 80, ("cx", "t", "h")))
    assert twined(strings, CouplingGraph(5, range(5), line(5)), FREE, 1000) is None


def test_kernels_refuse_what_would_take_them_out_of_bounds():
    _, form = form_of(circuit(3, ("cx", 0, 2), ("t", 2)))
    with pytest.raises(ValueError, match="distinct qubits"):
        Rotations(form, [0, 1, 0], 3)
    with pytest.raises(ValueError, match="no edge"):
        Sites(range(3), [(0, 3, 1.0, False)])
    rotations = Rotations(form, range(3), 3)
    with pytest.raises(ValueError, match="no path"):
        Router(rotations, Sites(range(3), [(0, 1, 1.0, False)]), FOR_SHORT_STRINGS[0], 0)
    sites = sites_of(CouplingGraph(3, range(3), line(3)), range(3))
    router = Router(rotations, sites, FOR_SHORT_STRINGS[0], 0)
    with pytest.raises(ValueError, match="finished router"):
        write_routing(router, Tape(3))
    with pytest.raises(ValueError, match="no edge joins"):
        router.follow([(0, 2)])
