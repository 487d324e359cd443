"""`compile_pubs` gives PUBs that a primitive runs as they are."""

import io
import os
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from circuits import IS_OLDEST_QISKIT, A, B, circuit
from qiskit import ClassicalRegister, qpy
from qiskit.primitives import StatevectorEstimator, StatevectorSampler
from qiskit.primitives.containers.estimator_pub import EstimatorPub
from qiskit.primitives.containers.observables_array import ObservablesArray
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import (
    DensityMatrix,
    Kraus,
    Pauli,
    SparseObservable,
    SparsePauliOp,
    Statevector,
)
from targets import line, target_on, timed

from qiskit_portmatch import compile_pubs, verify

OPTIONS = {"target": timed(line(5)), "seed_transpiler": 1, "effort": 0.2}
ANSATZ = circuit(4, ("ry", A, 0), ("cx", 0, 3), ("cx", 3, 1), ("rx", 0.4, 1), ("rzz", B, 1, 2))
MEASURED = circuit(
    4, ("x", 0), ("rz", A, 0), ("cx", 0, 3), ("cx", 3, 1), name="mine", metadata={"k": 1}
)
MEASURED.add_register(low := ClassicalRegister(2, "low"), high := ClassicalRegister(1, "high"))
MEASURED.measure([3, 2, 1], [*low, *high])
OBSERVABLES = [[SparsePauliOp(["IIZZ", "XIXX"], [1, 0.5])], ["IIYI"], [SparseObservable("IZIZ")]]
VALUES = np.linspace(0, 2, 8).reshape(4, 2)


def test_an_estimator_gives_the_same_values_in_the_same_shapes():
    pubs = [(ANSATZ, OBSERVABLES, VALUES), EstimatorPub.coerce((ANSATZ, "ZIII", [1, 2]), 0.0)]
    untouched, compiled = ANSATZ.copy(), compile_pubs(pubs, **OPTIONS)
    expected, found = (StatevectorEstimator().run(one).result() for one in (pubs, compiled))
    for own, other in zip(expected, found, strict=True):
        assert own.data.evs.shape == other.data.evs.shape
        assert np.allclose(own.data.evs, other.data.evs)
    assert [pub.precision for pub in compiled] == [None, 0.0] and untouched == ANSATZ
    assert compiled[0].circuit.parameters == ANSATZ.parameters
    assert compiled.reports[0] is compiled.reports[1]


def test_a_projector_reads_its_own_qubit():
    [pub] = compile_pubs([(ANSATZ, SparseObservable("I0Z1"), [1, 2])], **OPTIONS)
    assert verify(ANSATZ, pub.circuit, preserve="outcomes", observables=SparseObservable("I0Z1"))
    values = [
        Statevector(one.assign_parameters([1, 2])).expectation_value(
            SparsePauliOp.from_sparse_observable(read)
        )
        for one, read in (
            (ANSATZ, SparseObservable("I0Z1")),
            (pub.circuit, SparseObservable.from_list([*pub.observables.tolist().items()])),
        )
    ]
    assert values[0] == pytest.approx(values[1])


def test_a_sampler_gives_the_same_registers():
    [pub] = compile_pubs([(MEASURED, [[0.1], [0.2]], 7)], **OPTIONS)
    data = StatevectorSampler().run([pub]).result()[0].data
    assert (data.low.get_counts(), data.high.get_counts()) == ({"01": 14}, {"1": 14})
    assert (pub.circuit.name, pub.circuit.metadata) == ("mine", {"k": 1})


@pytest.mark.parametrize("label", ["IZIZ", "XIIX", "IIYI"])
def test_observables_are_kept_through_measurements(label):
    subject = circuit(4, ("h", 0), ("cx", 0, 3), ("ry", 0.7, 2), ("cx", 2, 1), ("rz", 0.5, 2))
    subject.add_register(ClassicalRegister(1))
    subject.measure(2, 0)
    subject.compose(circuit(4, ("cx", 2, 0), ("rx", 0.9, 1), ("rzz", 0.3, 1, 3)), inplace=True)
    [pub] = compile_pubs([(subject, label)], verify=True, **OPTIONS)

    def value(own, term):
        state = DensityMatrix.from_int(0, 2**own.num_qubits)
        for step in own.data:
            on = [own.find_bit(qubit).index for qubit in step.qubits]
            dephasing = Kraus([np.diag([1, 0]), np.diag([0, 1])])
            state = state.evolve(dephasing if step.clbits else step.operation, on)
        return state.expectation_value(SparsePauliOp(term))

    assert value(pub.circuit, *pub.observables.tolist()) == pytest.approx(value(subject, label))


@pytest.mark.parametrize("options", [OPTIONS, {"basis_gates": ["rz", "sx", "cx"]}])
def test_another_observable_is_refused_where_its_value_would_be_wrong(options):
    subject = ANSATZ.assign_parameters([1, 2])
    [pub] = compile_pubs([(subject, "IIZI")], **options)
    file = io.BytesIO()
    qpy.dump(pub.circuit, file)
    assert qpy.load(io.BytesIO(file.getvalue()))[0] == pub.circuit and str(pub.circuit.draw())
    assert pub.circuit.num_nonlocal_gates() < 4
    for compiled in pub.circuit, pub.circuit.copy(), pickle.loads(pickle.dumps(pub.circuit)):
        for kind in Pauli, SparsePauliOp, SparseObservable, ObservablesArray:
            with pytest.raises(ValueError, match=r"observable.*give compile_pubs every"):
                kind("IZII").apply_layout(compiled.layout)
        own = SparsePauliOp("IIZI", 2).apply_layout(compiled.layout)
        assert Statevector(compiled).expectation_value(own) == pytest.approx(
            2 * np.cos(1) * np.cos(0.4)
        )


def test_any_observable_is_taken_where_the_result_does_not_depend_on_them():
    subject = circuit(2, ("ry", 0.4, 0), ("cx", 0, 1))
    [pub] = compile_pubs([(subject, ["XX", "ZI"])], **OPTIONS, initial_layout=[1, 2])
    other = SparsePauliOp("YY").apply_layout(pub.circuit.layout)
    assert Statevector(pub.circuit).expectation_value(other) == pytest.approx(-np.sin(0.4))


@pytest.mark.parametrize("readout", [0.2, 1.0])
def test_the_qubits_that_are_read_avoid_a_bad_readout(readout):
    edges = {("cz", *edge): 0.003 if edge[0] < 3 else 0.004 for edge in line(9)}
    target = target_on(line(9), errors=edges | {("measure", 1): readout})
    subject = circuit(4, ("ry", 0.4, range(4)), *[("rzz", 0.3, *pair) for pair in line(4)])
    [pub] = compile_pubs([(subject, ["ZZZZ", "XXXX"])], target=target, seed_transpiler=1)
    assert 1 not in pub.circuit.layout.final_index_layout()


def test_workers_do_not_show_in_the_result():
    pubs = [(ANSATZ.assign_parameters([n / 3, B]), "IZZI", [1]) for n in range(4)]
    pubs += [(MEASURED, [0]), (ANSATZ, "XIII", [1, 2])]
    # Qiskit's own layout of a qubit with no pair varies under one seed.
    options = OPTIONS | {"initial_layout": [0, 1, 2, 3]}
    with ThreadPoolExecutor(2) as pool:
        ways = {"workers": 1}, {"workers": 3}, {"executor": pool}
        results = [[pub.circuit for pub in compile_pubs(pubs, **options, **way)] for way in ways]
    assert results[0] == results[1] == results[2] and results[0][1] != results[0][2]


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::UserWarning")
def test_ibm_s_primitives_run_them():
    pytest.importorskip("qiskit_aer")
    runtime = pytest.importorskip("qiskit_ibm_runtime")
    backend = pytest.importorskip("qiskit_ibm_runtime.fake_provider").FakeManilaV2()
    sampled = runtime.SamplerV2(backend).run(compile_pubs([(MEASURED, [0.1], 200)], backend))
    assert sampled.result()[0].data.low.get_counts()["01"] > 120
    pubs = [(ANSATZ, ["IIIZ", "IIZI"], [2.5, 0.3], 0.02)]
    estimated = runtime.EstimatorV2(backend).run(compile_pubs(pubs, backend)).result()[0]
    assert np.allclose(estimated.data.evs, [np.cos(2.5), np.cos(2.5) * np.cos(0.4)], atol=0.3)


@pytest.mark.parametrize(
    ("pub", "message"),
    [
        ((ANSATZ, "ZZ", [1, 2]), "PUB 1: .*number of qubits"),
        ((ANSATZ, [1, 2]), "PUB 1 has no observable, so its circuit needs a measurement"),
        ((MEASURED, "ZZ", [1]), "PUB 1: .*number of qubits"),
        ((ANSATZ, "ZZZZ", [1]), "PUB 1: "),
        (ANSATZ, "PUB 1 has no observable, so its circuit needs a measurement"),
        (MEASURED, "PUB 1 has no values for its 1 parameters. Give any"),
        ((ANSATZ, "ZZZZ"), "PUB 1 has no values for its 2 parameters"),
        ((ANSATZ, [1, 2], "ZZZZ"), r"PUB 1: .* read as \(circuit, observables, values\)"),
        ("h 0", "PUB 1 does not start with a circuit"),
    ],
)
def test_a_bad_pub_is_named(pub, message):
    with pytest.raises((TypeError, ValueError), match=message):
        compile_pubs([(MEASURED, [0]), pub], **OPTIONS)


@pytest.mark.parametrize(
    ("pubs", "backend", "message"),
    [
        ((ANSATZ, "ZZZZ", [1, 2]), None, "put this one in a list"),
        ([(MEASURED, [0])], OPTIONS["target"], "as target="),
        ([(MEASURED, [0])], line(5), "must be a backend object"),
        ([(MEASURED, [0])], "ibm_torino", "must be a backend object"),
        ([(MEASURED, [0])], GenericBackendV2, "must be a backend object"),
    ],
)
def test_a_misplaced_argument_is_named(pubs, backend, message):
    with pytest.raises(TypeError, match=message):
        compile_pubs(pubs, backend)


def test_a_tuple_of_pubs_is_not_taken_for_one():
    bare = MEASURED.assign_parameters([0])
    assert len(compile_pubs((bare, bare, (MEASURED, [0])), **OPTIONS)) == 3


@pytest.mark.skipif(IS_OLDEST_QISKIT, reason="it drops a cancelled parameter when it pickles")
def test_a_lost_worker_loses_no_pub(tmp_path):
    distributed = pytest.importorskip("distributed")
    pubs = [(ANSATZ.compose(circuit(4, *[("sx", 1)] * n)), "IZZI", [1, 2]) for n in range(6)]
    place = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }

    def die_once(mark=tmp_path / "died"):
        from qiskit_portmatch.jobs import _compiling

        def generate(*arguments, real=_compiling.generate_pass_manager, **options):
            if not mark.exists():
                mark.touch()
                os._exit(1)
            return real(*arguments, **options)

        _compiling.generate_pass_manager = generate

    options = OPTIONS | {"initial_layout": [0, 1, 2, 3]}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **place) as cluster,
        distributed.Client(cluster) as client,
    ):
        client.run(die_once)
        found = compile_pubs(pubs, executor=client.get_executor(), **options)
    assert (tmp_path / "died").exists() and all(found.reports)
    assert [pub.circuit for pub in found] == [pub.circuit for pub in compile_pubs(pubs, **options)]
