"""Keeps the linear algebra to one thread. More would only wait, and could change the rounding."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from threading import Lock

from threadpoolctl import threadpool_limits

# The limit is the whole process's, so the last of our threads to leave lifts it.
_LOCK, _LIMIT, _USERS = Lock(), ExitStack(), set[object]()


@contextmanager
def one_thread() -> Iterator[None]:
    with _LOCK:
        if not _USERS:
            _LIMIT.enter_context(threadpool_limits(1, "blas"))
        _USERS.add(user := object())
    try:
        yield
    finally:
        with _LOCK:
            _USERS.remove(user)
            if not _USERS:
                _LIMIT.close()
