"""Runs jobs on threads or on an executor. Which ran where never shows in a result."""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from qiskit import user_config

Outcome = TypeVar("Outcome")
POLL_SECONDS = 0.05


def default_thread_count() -> int:
    """Every core, unless Qiskit's settings say otherwise or it runs circuits in parallel."""
    is_nested = os.getenv("QISKIT_IN_PARALLEL", "FALSE").upper() != "FALSE"
    if is_nested and os.getenv("QISKIT_FORCE_THREADS", "FALSE").upper() != "TRUE":
        return 1
    settings = os.getenv("RAYON_NUM_THREADS"), os.getenv("QISKIT_NUM_PROCS")
    for setting in map(str, (*settings, user_config.get_config().get("num_processes"))):
        if setting.isdecimal() and int(setting) > 0:
            return int(setting)
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


class Workers:
    """Serves one run. A job is called as `function(job, stop, *shared)`."""

    def __init__(self, threads: int | None = None, executor: Executor | None = None) -> None:
        self._threads, self._executor = threads, executor
        self._sent: dict[int, tuple[Any, Any]] = {}

    def threads_each(self, job_count: int) -> int:
        """How many threads each of so many jobs may use for jobs of its own."""
        return 1 if self._executor else max(1, self._thread_count() // max(job_count, 1))

    def run_all(
        self,
        function: Callable[..., Outcome],
        jobs: Sequence[Any],
        shared: Sequence[Any],
        is_overdue: Callable[[], bool],
        outer_stop: threading.Event | None,
        on_done: Callable[[int, Outcome], None] = lambda at, outcome: None,
    ) -> list[Outcome | None]:
        """Each job's outcome, or None for one that an executor had not done in time.

        Args:
            outer_stop: Set when the job that asks for these is itself to stop.
            on_done: Called in this thread, with the number of each job that is done.
        """
        if self._executor is not None:
            handles = [self._handle(value) for value in shared]
            # Or else Dask would search each job for tasks, and pickle it twice more for a name.
            options: dict[str, Any] = {"pure": False} if _dask_client(self._executor) else {}
            submit: Any = self._executor.submit
            futures = [
                submit(_called, function, _Wrapped(job), None, *handles, **options) for job in jobs
            ]
            return _gathered(futures, is_overdue, on_done)
        if len(jobs) <= 1 or self._thread_count() == 1:
            outcomes: list[Outcome | None] = []
            for at, job in enumerate(jobs):
                outcomes.append(outcome := function(job, outer_stop, *shared))
                on_done(at, outcome)
            return outcomes
        stop = outer_stop or threading.Event()
        with ThreadPoolExecutor(self._thread_count(), "portmatch") as pool:
            try:
                with _ctrl_c_deferred():
                    futures = [pool.submit(function, job, stop, *shared) for job in jobs]
                outcomes = _gathered(futures, lambda: False, on_done)
                with _ctrl_c_deferred():
                    pool.shutdown()
                return outcomes
            except BaseException:
                stop.set()
                raise

    def _thread_count(self) -> int:
        self._threads = self._threads or default_thread_count()
        return self._threads

    def _handle(self, value: Any) -> Any:
        """Dask sends the result of a task to each worker once, and again if that worker is new."""
        client = _dask_client(self._executor)
        if client is None:
            return value
        if id(value) not in self._sent:
            self._sent[id(value)] = value, client.submit(_unwrapped, _Wrapped(value), pure=False)
        return self._sent[id(value)][1]


@contextmanager
def _ctrl_c_deferred() -> Iterator[None]:
    """A pool loses track of a thread if it is interrupted as that starts or ends."""
    handler, caught = signal.getsignal(signal.SIGINT), []
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, lambda _, frame: caught.append(frame))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if caught:
            handler(signal.SIGINT, caught[0])


def _dask_client(executor: Any) -> Any:
    module = sys.modules.get("distributed.cfexecutor")
    is_dask = module is not None and isinstance(executor, module.ClientExecutor)
    return executor._client if is_dask else None  # Dask has no public way to it


class _Wrapped:
    """Keeps Dask from taking a dataclass apart in search of tasks."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _called(function: Callable[..., Outcome], job: _Wrapped, *rest: Any) -> Outcome:
    return function(job.value, *rest)


def _unwrapped(wrapped: _Wrapped) -> Any:
    return wrapped.value


def _gathered(
    futures: list[Future[Outcome]],
    is_overdue: Callable[[], bool],
    on_done: Callable[[int, Outcome], None],
) -> list[Outcome | None]:
    pending = {future: at for at, future in enumerate(futures)}
    # Not `concurrent.futures.wait`, whose lock an ill-timed Ctrl-C turns into a RuntimeError.
    finished: SimpleQueue[Future[Outcome]] = SimpleQueue()
    try:
        for future in futures:
            future.add_done_callback(finished.put)
        # Short waits, because on Windows a long one would not answer Ctrl-C.
        while pending and not (finished.empty() and is_overdue()):
            try:
                future = finished.get(timeout=POLL_SECONDS)
            except Empty:
                continue
            on_done(pending.pop(future), future.result())
        return [None if future in pending else future.result() for future in futures]
    finally:
        for future in pending:
            future.cancel()
