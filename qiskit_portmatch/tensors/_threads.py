"""Keeps the linear algebra to one thread."""

from typing import Any

from threadpoolctl import threadpool_limits


def one_thread() -> Any:
    """More would only wait on matrices so small, and could change the rounding."""
    return threadpool_limits(1, "blas")
