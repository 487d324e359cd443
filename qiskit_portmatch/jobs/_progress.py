"""Tells the user how far a job has come."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable

from tqdm import tqdm

PATIENCE = 3.0  # seconds, before a bar shows


class Progress:
    def __init__(self, count: int, callback: Callable[[float, int], None] | None) -> None:
        # A notebook's stream is no terminal, but it shows a bar all the same.
        is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._bar = tqdm(
            desc="Compiling",
            total=count,
            unit="PUB",
            delay=PATIENCE,
            leave=False,
            disable=not is_watched,
        )
        self._callback, self._began, self._gates = callback, time.perf_counter(), 0

    def add(self, pubs: int, two_qubit_gates: int) -> None:
        """Args: two_qubit_gates: Of each of them."""
        self._gates += pubs * two_qubit_gates
        self._bar.update(pubs)
        if self._callback is not None:
            self._callback(time.perf_counter() - self._began, self._gates)

    def close(self) -> None:
        self._bar.close()
