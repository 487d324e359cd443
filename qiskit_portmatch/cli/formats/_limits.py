"""Refuses a file that asks for too much, before any of it is built."""

from __future__ import annotations

import re
import sys
from collections import Counter
from math import inf
from pathlib import Path
from typing import BinaryIO

from qiskit_portmatch.optimiser import MOST_QUBITS

MOST_BYTES = 2**29
MOST_UNFOLDED = 1_000_000  # gates, besides one for each byte of the file
MOST_DEPTH = 200  # of definitions within definitions
BYTES_PER_BIT, BYTES_PER_GATE = 3000, 1000  # roughly, while a circuit is compiled
LIGHT = 0.1  # of a gate: what one bit of a barrier or of a condition costs

_GATE_BODY = re.compile(r"\bgate\b[^{};]*\{[^{}]*\}")
_DECLARATION = re.compile(r"\b(?:qubit|bit)\s*\[[^\[\];]*\]\s*\w+")
_BARRIER = re.compile(r"\bbarrier\b[^;]*;?")
_WHOLE_USE = re.compile(r"\b(\w+)\s*(?:([!=<>]=|[<>&|^)])|[,;=]|->|\+\+|\[[^\[\];:]*:)")


def read_at_most(stream: BinaryIO, most: int = MOST_BYTES) -> bytes:
    content = bytearray()
    while piece := stream.read(2**20):
        content += piece
        if len(content) > most:
            raise ValueError(f"it is over {most // 2**20} MB long, which is the limit")
    return bytes(content)


def check_depth(depth: int, name: str) -> None:
    if depth > MOST_DEPTH:
        raise ValueError(f"definitions nest more than {MOST_DEPTH} deep in the gate {name!r}")


def memory_used() -> int:
    """Of the address space, on Linux."""
    import resource

    return int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()


def memory_left() -> float:
    """Under a cap such as `ulimit -v`."""
    if sys.platform != "linux":
        return inf
    import resource

    cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    return inf if cap == resource.RLIM_INFINITY else cap - memory_used()


class Budget:
    """The bits and gates that a file may still ask for."""

    def __init__(self, length: int, text: str = "") -> None:
        self._most_gates, self._gates = MOST_UNFOLDED + length, 0.0
        self._memory = memory_left() - BYTES_PER_GATE * text.count(";")
        self._bits: Counter[str] = Counter()
        self._uses: Counter[str] = Counter()  # of whole registers, in tenths of a gate
        text = _DECLARATION.sub("", _GATE_BODY.sub("", text))
        barriers = _BARRIER.findall(text)
        self._bare_barriers = len(re.findall(r"\bbarrier\s*;", text))
        for name, _ in _WHOLE_USE.findall("".join(barriers)):
            self._uses[name] += 1
        for name, is_tested in _WHOLE_USE.findall(_BARRIER.sub("", text)):
            self._uses[name] += 1 if is_tested else round(1 / LIGHT)

    def declare(self, name: str, size: int, bits: str) -> None:
        """Args: bits: `"qubits"`, `"classical bits"` or `"bits in aliases"`."""
        self._bits[bits] += size
        if size > MOST_QUBITS:
            raise ValueError(f"a register is over {MOST_QUBITS:,} long")
        if self._bits[bits] > MOST_QUBITS:
            raise ValueError(f"the registers hold over {MOST_QUBITS:,} {bits} in all")
        self._memory -= BYTES_PER_BIT * size
        uses = self._uses[name] + self._bare_barriers * (bits == "qubits")
        self.spend(LIGHT * uses * (size - 1), f"the register {name!r}, used whole,")

    def foresee(self, gates: float, cause: str) -> None:
        """Refuses at once what would be spent bit by bit."""
        self.spend(gates, cause)
        self._gates -= gates

    def spend(self, gates: float, cause: str) -> None:
        self._gates += min(gates, self._most_gates + 1)
        if self._gates > self._most_gates:
            raise ValueError(f"{cause} unfolds the file to over {MOST_UNFOLDED:,} gates")
        if BYTES_PER_GATE * self._gates > self._memory:  # Qiskit would abort
            raise ValueError("it needs more memory than this process may have")
