"""Chunks, seeds, threads and clusters. Chunks are made tiny, so that results can be simulated."""

import os
import pickle
import signal
import threading
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import dill
import pytest
from circuits import (
    CLIFFORD_T,
    NAM,
    SYMBOLS,
    assert_equal,
    circuit,
    random_circuit,
    run,
    run_with_report,
    seeds,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.converters import circuit_to_dag, dag_to_circuit

from qiskit_portmatch import Rule, RuleSet
from qiskit_portmatch.costs import GateCost
from qiskit_portmatch.device import Device
from qiskit_portmatch.graph._dag import DagCodec
from qiskit_portmatch.passes import PortmatchOptimization, RewriteSearch
from qiskit_portmatch.rules._rewriter import RuleRewriter
from qiskit_portmatch.search import Workers, _chunks
from qiskit_portmatch.search._epoch import Job, Plan
from qiskit_portmatch.search._patches import merged
from qiskit_portmatch.search._workers import default_thread_count

SUBJECT = random_circuit(0, 5, 600, (*CLIFFORD_T, "rz"), SYMBOLS)


@pytest.fixture
def tiny_chunks(monkeypatch):
    monkeypatch.setattr(_chunks, "LEAST_GATES", 10)
    monkeypatch.setattr(_chunks, "MOST_GATES", 40)


@settings(max_examples=25)
@given(seed=seeds, count=st.integers(1, 3), is_by_rules=st.booleans())
def test_chunks_and_seeds_keep_the_operator(tiny_chunks, seed, count, is_by_rules):
    subject = random_circuit(seed, 4, 150, NAM, SYMBOLS)
    rules = RewriteSearch(RuleSet.builtin("nam"), budget=4000, seeds=count)
    result = run(rules if is_by_rules else PortmatchOptimization(seeds=count, effort=0.3), subject)
    assert_equal(subject, result)
    assert result.num_nonlocal_gates() < subject.num_nonlocal_gates()


def test_no_seam_is_left_unoptimised(tiny_chunks):
    pair = circuit(2, ("cx", 0, 1), ("cx", 0, 1))
    subject = circuit(2, *[("cx", 0, 1), ("cx", 0, 1), ("t", 1)] * 200)
    assert run(RewriteSearch([Rule(pair, circuit(2))]), subject).count_ops() == {"t": 200}


def test_merging_searches_beats_the_best_of_them():
    subject = random_circuit(1, 6, 600, NAM, SYMBOLS)
    dag, tables = circuit_to_dag(subject), RuleSet.builtin("nam")._tables
    codec, prices = DagCodec(dag), GateCost(Device()).prices(tables.vocabulary)
    tape, results = codec.read(dag), []
    for seed in range(4):
        job = Job(tape, prices, Plan(1), seed, float("inf"))
        job.wants_patches = True
        results.append(job.run(RuleRewriter(tables)))
    together, _ = merged(tape, prices, [patch for result in results for patch in result.patches])
    assert len(together) < min(len(result.tape) for result in results)
    assert_equal(subject, dag_to_circuit(codec.write(together)))


class Pickling(ThreadPoolExecutor):
    def submit(self, *call):
        function, *arguments = pickle.loads(pickle.dumps(call))
        return super().submit(lambda: pickle.loads(pickle.dumps(function(*arguments))))


def test_the_result_does_not_depend_on_the_workers(tiny_chunks):
    with Pickling(2) as executor:
        ways = {"workers": 1}, {"workers": 3}, {"executor": executor}
        results = [run(PortmatchOptimization(effort=0.3, seeds=2, **way), SUBJECT) for way in ways]
    assert results[0].data == results[1].data == results[2].data


def test_a_dask_cluster_gives_the_same_circuit_even_if_a_worker_is_killed(tiny_chunks):
    distributed = pytest.importorskip("distributed")
    options = {"effort": 0.3, "rules": RuleSet.builtin("nam")[:300]}
    alone = run(PortmatchOptimization(workers=1, **options), SUBJECT)
    place = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **place) as cluster,
        distributed.Client(cluster) as client,
    ):
        options["executor"], victims = client.get_executor(), list(client.run(os.getpid).values())
        assert run(PortmatchOptimization(**options), SUBJECT) == alone

        def kill_one(seconds, _):
            if seconds and len(victims) == 2 and next(calls) == 1:
                os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

        calls = iter(range(10**6))
        assert run(PortmatchOptimization(progress=kill_one, **options), SUBJECT) == alone
        assert len(victims) == 1


def test_an_executor_that_never_answers_does_not_outlast_the_time_limit():
    class Stuck(Executor):
        def submit(self, *_):
            return Future()

    optimiser = PortmatchOptimization(executor=Stuck(), seeds=2, time_limit=0.3)
    result, report = run_with_report(optimiser, SUBJECT)
    assert report.stop_reason == "time_limit"
    assert_equal(SUBJECT, result)


@pytest.mark.parametrize("count", [1, 2])
def test_ctrl_c_ends_an_endless_search_and_its_threads(count):
    def interrupt_soon(*_):
        if not timers:
            timers.append(threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]))
            timers[0].start()

    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    timers, untouched = [], SUBJECT.copy()
    with pytest.raises(KeyboardInterrupt):
        run(PortmatchOptimization(effort=1e9, seeds=count, progress=interrupt_soon), SUBJECT)
    assert not [thread for thread in threading.enumerate() if "portmatch" in thread.name]
    assert untouched == SUBJECT


@pytest.mark.parametrize("moment", ["start", "join"])
def test_no_thread_is_left_by_a_ctrl_c_as_one_starts_or_ends(moment, monkeypatch):
    def start(thread):
        started.append(thread)
        real_start(thread)
        if moment == "start":
            signal.raise_signal(signal.SIGINT)

    def join(thread):
        if moment == "join":
            signal.raise_signal(signal.SIGINT)
        real_join(thread)
        joined.append(thread)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    started, joined, real_start, real_join = [], [], threading.Thread.start, threading.Thread.join
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(threading.Thread, "start", start)
        patch.setattr(threading.Thread, "join", join)
        Workers(2).run_all(lambda job, _: job, [1, 2], (), lambda: False, None)
    assert started and set(started) == set(joined)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize(
    ("environment", "threads"),
    [
        ({"RAYON_NUM_THREADS": "3"}, 3),
        ({"QISKIT_NUM_PROCS": "5"}, 5),
        ({"RAYON_NUM_THREADS": "3", "QISKIT_IN_PARALLEL": "TRUE"}, 1),
        (
            {"QISKIT_NUM_PROCS": "3", "QISKIT_IN_PARALLEL": "TRUE", "QISKIT_FORCE_THREADS": "TRUE"},
            3,
        ),
    ],
)
def test_qiskit_s_settings_for_parallelism_hold(environment, threads, monkeypatch):
    monkeypatch.setattr(os, "environ", environment)
    assert default_thread_count() == threads


def test_a_pass_with_an_executor_can_go_to_another_process():
    with ThreadPoolExecutor(1) as executor:
        optimiser = PortmatchOptimization(effort=0.1, seeds=2, executor=executor)
        assert run(dill.loads(dill.dumps(optimiser)), SUBJECT) == run(optimiser, SUBJECT)


def test_an_executor_with_a_client_of_its_own_is_not_taken_for_dask_s():
    class Remote(ThreadPoolExecutor):
        _client = "a connection, with no `submit`"

    options = {"effort": 0.1, "seeds": 2}
    with Remote(1) as executor:
        result = run(PortmatchOptimization(executor=executor, **options), SUBJECT)
    assert result == run(PortmatchOptimization(**options), SUBJECT)
