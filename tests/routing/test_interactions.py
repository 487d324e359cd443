"""Blocks, the swap router, repeats and the schedules for layers keep the operator and the map."""

from itertools import combinations
from math import inf

import numpy as np
import pytest
from circuits import SYMBOLS, A, B, circuit, random_circuit, random_coupling, seeds
from forms import ROUTED_NAMES, assert_follows, form_of
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit.library import XXPlusYYGate
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import CouplingMap
from targets import line, ring

from qiskit_portmatch._contract import Contract
from qiskit_portmatch.costs import TwoQubitCost
from qiskit_portmatch.device import Device, layering_of
from qiskit_portmatch.optimiser import FormRewriter
from qiskit_portmatch.places import CouplingGraph
from qiskit_portmatch.routing import (
    Interactions,
    RouterSearch,
    SwapLayers,
    SwapRouting,
    commuting_layers,
    frame_routed,
    laddered,
    repeat_in,
    round_a_core,
    twined,
)
from qiskit_portmatch.routing.swap._router import SwapRouter
from qiskit_portmatch.routing.swap._task_graph import TaskGraph
from qiskit_portmatch.routing.swap._writing import written
from qiskit_portmatch.search import Run

FREE = Contract(moves_start=True, moves_end=True)
HEISENBERG = ("rxx", "ryy", "rzz")
MIXES = [HEISENBERG, ("cx", "h", "s", "rz"), ("cp", "rz", "x"), ("xx_plus_yy", "rzx"), ROUTED_NAMES]


def never():
    return False


def graph_of(edges):
    size = 1 + max(map(max, edges))
    return CouplingGraph(size, range(size), edges)


def read(subject):
    graph, form = form_of(subject)
    return graph, Interactions(form, {})


def check(subject, graph, routed, coupling):
    assert all(coupling.graph.has_edge(*pair) for pair in routed.form.pair_counts())
    assert_follows(subject, graph, routed)


def routing_on(coupling, seed=0, work=5e5):
    return SwapRouting(coupling, 0.1, work, seed, never)


def trotter(edges, steps, terms=("rzz",), is_symmetric=False, barriers=False):
    """No two steps have the same angles."""
    subject = QuantumCircuit(1 + max(map(max, edges)))
    for step in range(steps):
        for pair in edges + edges[::-1] * is_symmetric:
            for term in terms:
                getattr(subject, term)(
                    A * (step + 1) if pair == edges[0] else 0.1 + step / 7, *pair
                )
        subject.rx(0.2 + step / 9, subject.qubits)
        if barriers:
            subject.barrier()
    return subject


@settings(max_examples=150)
@given(seeds, st.sampled_from(MIXES), st.integers(1, 6))
def test_a_block_with_a_swap_after_it_keeps_the_operator(seed, names, size):
    subject = random_circuit(seed, 2, size, names, SYMBOLS)
    graph, source = read(subject)
    moves = [move for number in range(len(source.all)) for move in (number, (0, 1))]
    assert_follows(subject, graph, written(source, [0, 1], moves))


@pytest.mark.parametrize(
    ("gates", "plain", "swapped"),
    [
        ([(name, A, 0, 1) for name in HEISENBERG], 3, 3),
        ([("append", XXPlusYYGate(A, B, label=None), [0, 1])], 2, 3),
        ([("cp", A, 0, 1)], 2, 3),
        ([("cx", 0, 1)], 1, 2),
        ([("iswap", 0, 1)], 2, 1),
    ],
)
def test_a_swap_is_free_or_cheap_after_a_block_of_any_angle(gates, plain, swapped):
    _, source = read(circuit(2, *gates))
    counts = [written(source, [0, 1], moves).form.count(2) for moves in ([0], [0, (0, 1)])]
    assert counts == [plain, swapped]


@settings(max_examples=80)
@given(seeds, st.sampled_from(MIXES), st.booleans(), st.booleans())
def test_the_swap_router_keeps_the_operator(seed, names, moves_start, comes_home):
    subject, rng = QuantumCircuit(6), np.random.default_rng(seed)
    for part in range(3):
        subject.compose(random_circuit(seed + part, 5, 10, names, SYMBOLS), inplace=True)
        subject.barrier(rng.permutation(6)[: rng.integers(1, 7)].tolist())
    coupling, (graph, source) = graph_of(random_coupling(seed, 6).get_edges()), read(subject)
    routed = routing_on(coupling, seed).freely(source, range(6), moves_start, comes_home)
    assert moves_start or routed.relocation.starts == list(range(6))
    assert not comes_home or routed.relocation.starts == routed.relocation.ends
    check(subject, graph, routed, coupling)


def test_swaps_run_side_by_side_and_before_a_barrier():
    """The far pair draws together while the near ones take their turns."""
    subject = QuantumCircuit(10)
    for pair in (0, 1), (0, 1), (0, 1), (2, 9):
        subject.compose(circuit(10, *[(name, 0.3, *pair) for name in HEISENBERG]), inplace=True)
        subject.barrier()
    routed = routing_on(graph_of(line(10))).freely(read(subject)[1], range(10))
    assert (routed.form.count(2), routed.form.depth(2)) == (4 * 3 + 6 * 3, 4 * 3)


def test_the_swap_router_declines_what_the_map_does_not_join():
    _, source = read(circuit(4, ("rzz", 0.3, 0, 3)))
    assert routing_on(graph_of([(0, 1), (2, 3)])).freely(source, range(4)) is None
    with pytest.raises(ValueError, match="no interaction stands"):
        TaskGraph(source.all, 2)
    with pytest.raises(ValueError, match="no edge 0-7"):
        SwapRouter(TaskGraph(source.all, 5), np.zeros((4, 4)), [(0, 7, 1.0)], 0)


TANGLE = [(0, 3), (1, 4), (2, 5), (0, 1), (3, 5), (2, 4), (0, 5)]


@pytest.mark.parametrize(
    ("options", "steps", "is_mirrored"),
    [
        ({}, 3, True),
        ({"barriers": True}, 3, True),
        ({"terms": HEISENBERG}, 3, False),
        ({"terms": HEISENBERG, "barriers": True}, 3, False),
        ({"terms": HEISENBERG, "is_symmetric": True}, 6, True),
    ],
)
def test_a_repeat_is_found_and_routed_once(options, steps, is_mirrored):
    subject, coupling = trotter(TANGLE, 3, **options), graph_of(line(6))
    graph, source = read(subject)
    repeat = repeat_in(source)
    assert abs(repeat.steps - steps) <= options.get("is_symmetric", 0)
    assert repeat.is_mirrored == is_mirrored
    check(
        subject, graph, routing_on(coupling).step_by_step(source, repeat, range(6), True), coupling
    )


@pytest.mark.parametrize("terms", [("rzz",), HEISENBERG])
def test_steps_that_differ_only_in_angles_are_rewritten_once(terms):
    subject, coupling, seen = trotter(TANGLE, 12, terms, barriers=True), graph_of(line(6)), []
    graph, source = read(subject)

    def rewrite(step):
        seen.append(step)
        return FormRewriter(TwoQubitCost(Device(pairs=frozenset(line(6)))), Run(0)).shortened(
            step, 2
        )

    routed = routing_on(coupling).step_by_step(source, repeat_in(source), range(6), True, rewrite)
    assert 0 < len(seen) <= 5
    check(subject, graph, routed, coupling)


def test_what_surrounds_the_steps_is_routed_too():
    subject = circuit(6, ("cx", 1, 2)) & trotter(TANGLE, 6, HEISENBERG) & circuit(6, ("cx", 1, 3))
    (graph, source), coupling = read(subject), graph_of(ring(6))
    routed = routing_on(coupling).step_by_step(source, repeat_in(source), range(6), False)
    check(subject, graph, routed, coupling)


def test_replayed_steps_keep_a_barrier_after_every_gate():
    subject, coupling = QuantumCircuit(6), graph_of(line(6))
    for step in trotter(TANGLE, 3).data:
        subject.append(step)
        subject.barrier()
    graph, source = read(subject)
    routed = routing_on(coupling).step_by_step(source, repeat_in(source), range(6), True)
    assert sorted(routed.form.tags())[-len(subject) // 2 :] == [t for t in source.tags if t >= 0]
    check(subject, graph, routed, coupling)


def test_a_random_circuit_has_no_repeat():
    assert repeat_in(read(random_circuit(1, 6, 200, ("rxx", "rzz"), (0.3,)))[1]) is None


@given(seeds, st.integers(1, 4), st.sampled_from(["rzz", "rxx", "cp", "crz"]), st.booleans())
@settings(max_examples=30)
def test_one_routing_of_a_commuting_layer_serves_forwards_and_backwards(
    seed, steps, term, barriers
):
    subject, coupling = trotter(TANGLE, steps, [term], barriers=barriers), graph_of(line(6))
    subject.h(range(6))
    graph, source = read(subject)
    layers = commuting_layers(source)
    search = RouterSearch(0, seed, never, 0.05)
    one = frame_routed(layers.template(), coupling, range(6), search, 1e6, True)
    whole = layers.by(one)
    assert whole.form.count(2) <= layers.steps * one.form.count(2)
    assert layers.steps % 2 or whole.relocation.starts == whole.relocation.ends
    check(subject, graph, whole, coupling)


def sweep(pairs, coupling, steps=2000, keeps_layers=False):
    subject = QuantumCircuit(coupling.size).compose(trotter(pairs, 1))
    graph, source = read(subject)
    layers = commuting_layers(source)
    layer = Interactions(layers.template(), {})
    *_, routed = SwapLayers(coupling, steps, keeps_layers, inf, 0, never).routings(
        layer, range(coupling.size)
    )
    return subject, graph, layers.by(routed)


@pytest.mark.parametrize("steps", [0, 2000])
@pytest.mark.parametrize("edges", [line(6), CouplingMap.from_grid(2, 3).get_edges()])
def test_swap_layers_keep_the_operator(edges, steps):
    check(*sweep(TANGLE, graph_of(edges), steps), graph_of(edges))


@pytest.mark.parametrize(("width", "layers"), [(21, 2), (30, 4)])
def test_a_graph_that_few_swap_layers_serve_is_found_however_it_is_numbered(width, layers):
    order, pairs = np.random.default_rng(0).permutation(width).tolist(), set()
    for layer in range(layers + 1):
        pairs |= {tuple(sorted(order[at : at + 2])) for at in range(width - 1)}
        for at in range(layer % 2, width - 1, 2):
            order[at], order[at + 1] = order[at + 1], order[at]
    form = sweep(sorted(pairs), graph_of(line(width)), keeps_layers=True)[2].form
    assert form.depth(2) <= 3 * layers + 4 and layering_of(form)[1] <= 3


def test_swap_layers_use_both_dimensions_of_a_lattice():
    pairs = [pair for pair in combinations(range(25), 2) if hash(pair) % 5 == 0]
    maps = line(25), CouplingMap.from_grid(5, 5).get_edges()
    on_a_line, on_a_lattice = (sweep(pairs, graph_of(edges))[2].form.count(2) for edges in maps)
    assert on_a_lattice < 0.8 * on_a_line
    square = graph_of(CouplingMap.from_grid(3, 3).get_edges())
    check(*sweep(list(combinations(range(9), 2)), square), square)


@pytest.mark.parametrize("is_inverse", [False, True])
def test_a_fourier_transform_within_a_circuit_gets_the_twine(is_inverse):
    core, coupling = synth_qft_full(7, do_swaps=False, inverse=is_inverse), graph_of(line(7))
    around = circuit(7, ("ry", 0.4, range(7)), ("cx", [0, 2, 4], [1, 3, 5]), ("ry", 0.7, range(7)))
    subject = around & core & around
    graph, source = read(subject)
    routed = round_a_core(
        source, lambda form: twined(form, coupling, FREE, 99), routing_on(coupling)
    )
    # No swap is made. The inverse's first phase shares a block with a CX, and is outside the core.
    assert routed.form.count(2) <= 7**2 - 1 + 6 + 2 * is_inverse
    check(subject, graph, routed, coupling)


@pytest.mark.parametrize("is_inverse", [False, True])
@pytest.mark.parametrize(("steps_before", "steps_after"), [(1, 0), (0, 1), (1, 1)])
def test_a_sparse_layer_costs_the_twine_no_second_round(steps_before, steps_after, is_inverse):
    core, coupling = synth_qft_full(8, do_swaps=False, inverse=is_inverse), graph_of(line(8))
    turns = circuit(8, ("ry", 0.4, range(8)))
    subject = trotter(line(8), steps_before) & core & turns & trotter(line(8), steps_after)
    graph, source = read(subject)
    routed = round_a_core(
        source, lambda form: twined(form, coupling, FREE, inf), routing_on(coupling)
    )
    assert routed.form.count(2) <= 8**2 + 2 * 8 * (steps_before + steps_after)
    check(subject, graph, routed, coupling)


@pytest.mark.parametrize("is_inverse", [False, True])
@pytest.mark.parametrize(("width", "band"), [(8, 3), (40, 6)])
def test_a_banded_transform_takes_two_gates_a_pair_on_a_line(width, band, is_inverse):
    options = {"do_swaps": False, "inverse": is_inverse, "approximation_degree": width - 1 - band}
    subject, coupling = synth_qft_full(width, **options), graph_of(line(width))
    graph, form = form_of(subject)
    routed = laddered(form, coupling, FREE, inf)
    assert routed.form.count(2) <= 2 * subject.num_nonlocal_gates() + 2 * width
    if width < 10:
        check(subject, graph, routed, coupling)
