"""A separate process, for calls that need a time cap or their own peak memory."""

import multiprocessing
import os
import resource
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

# A child of the fork server inherits neither this process's threads nor its peak memory.
_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(["qiskit"])


class CallFailed(Exception):
    """The call raised, crashed or ran out of time."""


class Worker:
    """Serves calls one by one. After a failure, the next call gets a new process."""

    def __init__(self, warm_up: Callable[[], Any] | None = None) -> None:
        self._warm_up = warm_up
        self._process: Any = None

    def __enter__(self) -> "Worker":
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def call(self, function: Callable[..., Any], *arguments: Any, cap: float | None = None) -> Any:
        if self._process is None:
            self._start()
        try:
            self._connection.send((function, arguments))
            is_answered = self._connection.poll(cap)
            failure, value = self._connection.recv() if is_answered else ("out of time", None)
        except (EOFError, ConnectionError):
            failure, value = "crashed", None
        if failure:
            self._stop()
            raise CallFailed(failure)
        return value

    def _start(self) -> None:
        self._connection, theirs = _CONTEXT.Pipe()
        self._process = _CONTEXT.Process(target=_serve, args=(theirs,))
        self._process.start()
        theirs.close()
        if self._warm_up is not None:
            self.call(self._warm_up)

    def _stop(self) -> None:
        if self._process is not None:
            with suppress(ProcessLookupError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.kill()
            self._process.join()
            self._process = None


def in_new_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with Worker() as worker:
        return worker.call(function, *arguments)


def peak_megabytes() -> float:
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_per_unit / 1e6


def _serve(connection: Connection) -> None:
    os.setpgid(0, 0)  # so that processes which a peer starts end with this one
    with suppress(EOFError):
        while True:
            function, arguments = connection.recv()
            try:
                connection.send((None, function(*arguments)))
            except Exception as error:
                connection.send((f"{type(error).__name__}: {error}".splitlines()[0], None))
