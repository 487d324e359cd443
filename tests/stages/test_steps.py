"""Repeated steps, barriers and layers, as a user compiles them."""

import losses
import pytest
from circuits import IS_OLDEST_QISKIT, A, circuit
from outcomes import distance
from pipelines import ALL, OPTIMIZATION, compiled, plain, under, with_report, without_steps
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, Statevector, partial_trace, state_fidelity
from qiskit.transpiler import CouplingMap
from targets import illegal_gates, line, physical_gates, target_on, timed

from qiskit_portmatch.steps import kicks, moving_stock

HEAVY_HEX = timed(sorted({tuple(sorted(edge)) for edge in CouplingMap.from_heavy_hex(5)}))
HEISENBERG = ("rxx", "ryy", "rzz")
MODELS = pytest.mark.parametrize("terms", [("rzz",), HEISENBERG], ids=["Ising", "Heisenberg"])


def colours(rows, columns):
    across = [
        (r * columns + c, r * columns + c + 1) for r in range(rows) for c in range(columns - 1)
    ]
    down = [(site, site + columns) for site in range((rows - 1) * columns)]
    groups = [[pair for pair in across if pair[0] % columns % 2 == odd] for odd in (0, 1)]
    return groups + [[pair for pair in down if pair[0] // columns % 2 == odd] for odd in (0, 1)]


def lattice(steps, terms=("rzz",), shape=(4, 5), barriers=False, angle=0.3):
    subject = QuantumCircuit(shape[0] * shape[1])
    for step in range(steps):
        subject.rx(0.2 + step / 50, subject.qubits)
        for colour in filter(None, colours(*shape)):
            for pair in colour:
                for term in terms:
                    getattr(subject, term)(angle, *pair)
            if barriers:
                subject.barrier()
    return subject


def reported(subject, stages=OPTIMIZATION, **options):
    return with_report(subject, stages, **{"target": HEAVY_HEX, "effort": 0.5} | options)


@MODELS
@pytest.mark.parametrize("barriers", [False, True])
@pytest.mark.parametrize("angle", [0.3, A], ids=["bound", "unbound"])
def test_steps_lose_less_and_are_proved_at_full_width(terms, barriers, angle):
    if barriers and IS_OLDEST_QISKIT:
        pytest.skip("its own routing of these is nearly as good")
    subject = lattice(4, terms, barriers=barriers, angle=angle)
    result, report = reported(subject, ALL, verify=True)
    own, stock = (
        losses.loss(one, HEAVY_HEX, adds_readout=False)
        for one in (result, plain(subject, target=HEAVY_HEX))
    )
    assert own < 0.85 * stock
    assert report.verification.method == "Pauli cancellation"
    assert result.count_ops().get("barrier") == subject.count_ops().get("barrier")
    assert illegal_gates(result, HEAVY_HEX) == []


@MODELS
def test_more_steps_take_no_more_gates_each_and_little_more_search(terms):
    few, many = (reported(lattice(steps, terms))[1] for steps in (6, 48))
    assert many.after.two_qubit_gates / 48 < 1.15 * few.after.two_qubit_gates / 6
    assert many.attempts < 2 * few.attempts


@pytest.mark.parametrize("width", [5, 6])
def test_short_steps_may_drift_with_the_frame_router(width, monkeypatch):
    without_steps(monkeypatch, kicks)  # after which the two routers tie
    subject = QuantumCircuit(width)
    for step in range(10):
        for qubit in range(width):
            subject.rzz(0.3 + step / 50, qubit, (qubit + 1) % width)
            subject.rx(0.2, qubit)
    result, report = reported(subject, ALL, target=timed(line(width)), effort=1)
    assert "frame router" in report.winner
    assert Operator.from_circuit(result) == Operator(subject)


@MODELS
def test_the_state_at_each_barrier_is_the_source_s(terms, monkeypatch):
    without_steps(monkeypatch, moving_stock)
    subject = lattice(2, terms, (2, 3), barriers=True)
    result, report = reported(subject, target=timed(line(7)))
    assert "swap router" in report.winner

    def states(whole):
        state = Statevector.from_int(0, 2**whole.num_qubits)
        for step in whole.data:
            on = [whole.find_bit(qubit).index for qubit in step.qubits]
            if step.name == "barrier":  # it has the qubits in the source's order
                order = on + [qubit for qubit in range(whole.num_qubits) if qubit not in on]
                tensor = state.data.reshape([2] * len(order)).T.transpose(order).T
                yield partial_trace(Statevector(tensor.ravel()), range(len(on), len(order)))
            else:
                state = state.evolve(step.operation, on)

    for own, other in zip(states(subject), states(result), strict=True):
        assert state_fidelity(own, other, validate=False) == pytest.approx(1)


@under(OPTIMIZATION, ALL)
@MODELS
def test_the_layers_do_not_grow_with_the_steps(stages, terms):
    few, many = (reported(lattice(n, terms), stages, cost="layers", effort=0.2) for n in (4, 16))
    assert many[1].after.distinct_layers < min(2 * few[1].after.distinct_layers, 40)
    assert many[1].after.distinct_layers < 0.3 * many[1].stock.distinct_layers
    assert many[1].after.distinct_layers == losses.distinct_layers(many[0])


def test_samplomatic_finds_the_layers():
    transpiler = pytest.importorskip("samplomatic.transpiler")
    from samplomatic.utils import find_unique_box_instructions

    def unique_boxes(result):
        boxed = transpiler.generate_boxing_pass_manager(enable_measures=False).run(result)
        boxes = find_unique_box_instructions(boxed.data)
        return sum(box.operation.body.num_nonlocal_gates() > 0 for box in boxes)

    subject = lattice(8).measure_all(inplace=False)
    result, report = reported(subject, ALL, cost="layers", verify=True)
    assert unique_boxes(result) == report.after.distinct_layers and report.is_verified
    assert unique_boxes(result) < 0.25 * unique_boxes(plain(subject, target=HEAVY_HEX))


def pairs_in(result):
    return sum(len(on) == 2 for _, on in physical_gates(result))


@pytest.mark.parametrize(("terms", "most"), [(("rzz",), 25), (HEISENBERG, 35)])
def test_the_body_of_a_loop_is_routed_again(terms, most):
    """By a search of all routings, swaps alone cannot do with fewer than 32 and 39 gates."""
    subject, target = QuantumCircuit(6, 6), target_on(line(6))
    subject.h([0, 3])
    with subject.for_loop(range(5)):
        subject.compose(lattice(1, terms, (2, 3)), inplace=True)
    subject.measure(range(6), range(6))
    options, counts = {"target": target, "initial_layout": range(6)}, []
    for seed in range(3):
        result, report = reported(subject, seed_transpiler=seed, verify=True, **options)
        assert distance(subject, result) < 1e-9 and report.is_verified
        assert "swaps" in report.seconds
        counts.append(pairs_in(result))
    assert max(counts) <= most < 0.9 * pairs_in(plain(subject, **options))


@pytest.mark.parametrize("pause", ["barrier", "short barrier", "measure"])
def test_a_loop_with_more_than_gates_in_its_body_is_verified(pause):
    subject, target = QuantumCircuit(6, 6), target_on(line(6))
    subject.h([0, 3])
    with subject.for_loop(range(3)):
        subject.compose(lattice(1, ("rzz",), (2, 3)), inplace=True)
        if pause == "measure":
            subject.measure(4, 4)
        else:
            subject.barrier(range(6) if pause == "barrier" else [0, 4])
        subject.compose(lattice(1, ("rzz",), (2, 3)), inplace=True)
    subject.measure(range(6), range(6))
    result, report = reported(subject, target=target, initial_layout=range(6), verify=True)
    assert distance(subject, result) < 1e-9 and report.is_verified
    assert ("swaps" in report.seconds) == (pause == "barrier")
    assert all(one.two_qubit_gates for one in report.candidates)


@under(OPTIMIZATION, ALL)
@pytest.mark.parametrize(("label", "gates"), [(None, 1), ("mine", 4)])
def test_a_box_is_optimised_in_place_unless_it_is_marked(stages, label, gates):
    body, subject = circuit(3, *[("cx", 0, 1), ("cx", 1, 2)] * 2), QuantumCircuit(3)
    subject.box(body, range(3), [], label=label)
    [box] = compiled(subject, stages, basis_gates=["cx", "rz", "sx", "box"]).data
    assert (box.label, box.operation.body.num_nonlocal_gates()) == (label, gates)
    assert Operator(box.operation.body) == Operator(body)
