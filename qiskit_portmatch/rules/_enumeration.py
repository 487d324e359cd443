"""Finds the equations between short circuits that no shorter equation implies.

A circuit is a word over *letters*, which are gates on given qubits with given angles. Words are
met in order of length, then of letters, and the first of each class *represents* it. A word is
worth trying only if it is a representative without its first letter and without its last: any
other contains a smaller equation. The scheme is that of Quartz (Xu et al., 2022).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import permutations
from typing import Any

import numpy as np

from qiskit_portmatch.graph import GateRecord, Linear, Vocabulary
from qiskit_portmatch.matching import Gates, symbols_in
from qiskit_portmatch.rules._forms import layered
from qiskit_portmatch.rules._verify import gate_matrix

PROBES = 3
PROBE_BITS = 21
MOST_BYTES = 4e9
BYTES_A_WORD = 180
BYTES_AN_AMPLITUDE = 32
WORDS_A_SECOND = 200_000


class Enumeration:
    """The representatives of the latest length are the *frontier*."""

    def __init__(
        self, letters: Sequence[GateRecord], width: int, variables: int, vocabulary: Vocabulary
    ) -> None:
        random = np.random.default_rng(0)
        self._letters, self._width = letters, width
        point = random.uniform(0.3, 2.8, variables)
        self._matrices = np.array([gate_matrix(gate, width, point, vocabulary) for gate in letters])
        self._masks = [sum(1 << symbol for symbol in symbols_in(gate[2])) for gate in letters]
        self._symmetries = list(_symmetries(letters, width, variables))
        vectors = random.normal(size=(PROBES + 1, 2**width, 2)) @ [1, 1j]
        vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
        self._start, self._probes = vectors[:1], vectors[1:].T
        self._words = np.zeros((1, 0), np.int16)
        self._states = self._start
        self._used = np.zeros(1, np.int64)  # a mask of variables: each appears once in a word
        self._suffixes = np.zeros(1, np.int64)  # the word without its first letter, one level up
        self._extensions: Any = None  # from the frontier before, by letter, to this one
        self._prints = self._fingerprints(self._start)  # of all representatives, oldest first
        self._representatives = [self._words]

    def equations(self, size: int, report: Callable[[str], None]) -> Iterator[tuple[Gates, Gates]]:
        for length in range(1, size + 1):
            former_count = len(self._words)
            yield from self._extend(is_last=length == size)
            report(f"{length} of {size} gates: {len(self._prints):,} classes of circuits")
            self._refuse_if_too_large(len(self._words) / max(former_count, 1), length, size)

    def _refuse_if_too_large(self, growth: float, length: int, size: int) -> None:
        # Growth slows with length, so the far future is judged with a smaller factor.
        words = float(len(self._words))
        for ahead in range(size - length):
            words = min(words * growth * max(0.75 ** (ahead + 1), 0.4), 1e30)
        memory = words * (BYTES_A_WORD + BYTES_AN_AMPLITUDE * 2**self._width / max(growth, 1))
        # The first lengths say little of growth, but the next step alone may be too much.
        is_telling = length > 2 or len(self._words) * len(self._letters) * BYTES_A_WORD > MOST_BYTES
        if length < size and is_telling and memory > MOST_BYTES:
            raise ValueError(
                f"the request is too large: about {words:.0e} classes of circuits, "
                f"{memory / 1e9:.2g} GB and {words / WORDS_A_SECOND / 60:.2g} minutes, where the "
                f"limit is {MOST_BYTES / 1e9:g} GB; ask for fewer gates, qubits or variables"
            )

    def _extend(self, is_last: bool) -> Iterator[tuple[Gates, Gates]]:
        parents, letters, prints = self._candidates()
        known = len(self._prints)
        every = np.concatenate([self._prints, prints])
        _, firsts, classes = np.unique(every, return_index=True, return_inverse=True)
        leaders = firsts[classes[known:]]
        is_new = leaders == np.arange(known, len(every))
        numbers = np.concatenate([np.arange(known), known + np.cumsum(is_new) - 1])
        words = np.column_stack([self._words[parents], letters]).astype(np.int16)
        self._prints = np.concatenate([self._prints, prints[is_new]])
        self._representatives.append(words[is_new])
        self._advance(parents[is_new], letters[is_new], is_last)
        yield from self._distinct_equations(words[~is_new], numbers[leaders[~is_new]])

    def _candidates(self) -> tuple[Any, Any, Any]:
        """The words worth trying, in order: each one's parent, last letter and fingerprint."""
        found = []
        for letter, matrix in enumerate(self._matrices):
            is_open = self._used & self._masks[letter] == 0
            if self._extensions is not None:
                is_open &= self._extensions[self._suffixes, letter] >= 0
            parents = np.flatnonzero(is_open)
            prints = self._fingerprints(self._states[parents] @ matrix.T)
            found.append((parents, np.full(len(parents), letter), prints))
        parents, letters, prints = map(np.concatenate, zip(*found, strict=True))
        order = np.argsort(parents, kind="stable")
        return parents[order], letters[order], prints[order]

    def _advance(self, parents: Any, letters: Any, is_last: bool) -> None:
        former_count, self._words = len(self._words), self._representatives[-1]
        if is_last:
            return
        self._states = self._after(self._states[parents], letters)
        self._used = self._used[parents] | np.array(self._masks)[letters]
        if self._extensions is None:
            self._suffixes = np.zeros(len(parents), np.int64)
        else:
            self._suffixes = self._extensions[self._suffixes[parents], letters]
        self._extensions = np.full((former_count, len(self._letters)), -1, np.int32)
        self._extensions[parents, letters] = np.arange(len(parents))

    def _distinct_equations(self, words: Any, leaders: Any) -> Iterator[tuple[Gates, Gates]]:
        """Of the classes that renaming turns into each other, only the oldest gives equations."""
        order = np.argsort(self._prints)
        sorted_prints = self._prints[order]
        for symmetry in self._symmetries:
            states = np.repeat(self._start, len(words), axis=0)
            for letters in symmetry[words].T:
                states = self._after(states, letters)
            prints = self._fingerprints(states)
            places = np.minimum(np.searchsorted(sorted_prints, prints), len(order) - 1)
            is_oldest = (sorted_prints[places] != prints) | (order[places] >= leaders)
            words, leaders = words[is_oldest], leaders[is_oldest]
        starts = np.cumsum([0, *map(len, self._representatives)])
        lengths = np.searchsorted(starts, leaders, side="right") - 1
        for word, leader, length in zip(words.tolist(), leaders, lengths, strict=True):
            representative = self._representatives[length][leader - starts[length]]
            yield [self._letters[i] for i in word], [self._letters[i] for i in representative]

    def _after(self, states: Any, letters: Any) -> Any:
        for letter in np.unique(letters):
            chosen = letters == letter
            states[chosen] = states[chosen] @ self._matrices[letter].T
        return states

    def _fingerprints(self, states: Any) -> Any:
        """Equal for states that differ by a phase, and almost never otherwise."""
        sizes = (np.abs(states @ self._probes) * 2**PROBE_BITS).astype(np.int64)
        return sizes @ (1 << PROBE_BITS * np.arange(PROBES, dtype=np.int64))


def _symmetries(letters: Sequence[GateRecord], width: int, variables: int) -> Iterator[Any]:
    """What each renaming of qubits and variables does to the letters, if it keeps to them."""
    numbers = {_spelling(gate, range(width), range(variables)): i for i, gate in enumerate(letters)}
    for wires in permutations(range(width)):
        for symbols in permutations(range(variables)):
            images = [numbers.get(_spelling(gate, wires, symbols)) for gate in letters]
            if None not in images:
                yield np.array(images)


def _spelling(gate: GateRecord, wires: Sequence[int], symbols: Sequence[int]) -> Any:
    ((kind, on, angles),) = layered([gate], wires)
    return (
        kind,
        on,
        tuple(
            frozenset((symbols[symbol], weight) for symbol, weight in angle.terms)
            if isinstance(angle, Linear)
            else angle
            for angle in angles
        ),
    )
