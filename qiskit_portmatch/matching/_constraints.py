"""Turns port graph patterns into constraints, and the built states into flat tables.

From its root, a pattern is read along its wires; each gate met (an *anchor*) opens its other
wires. A *key* names a gate by the path that led to it, so that patterns which begin alike share
keys. Every question is "what lies behind this port?". This follows Mondada and Andrés-Martínez,
"Scalable Pattern Matching in Computation Graphs".
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from qiskit_portmatch._collector import collector_paused
from qiskit_portmatch.graph import Templates
from qiskit_portmatch.matching._automaton import Automaton, bound_gate_answer, new_gate_answer
from qiskit_portmatch.matching._builder import State, Step, build_states
from qiskit_portmatch.matching._patterns import Gates

FORWARD, BACKWARD = 0, 1
ROOT_KEY = 0
ROOT_QUESTION = (ROOT_KEY, 0, FORWARD)


@collector_paused()
def compile_patterns(
    patterns: Templates, every_root: bool = False, check_time: Callable[[], None] = lambda: None
) -> Automaton:
    """An automaton that finds each pattern from its first gate, or from each of its gates.

    Args:
        check_time: Called often, so that it may raise.
    """
    reader = _Reader()
    chains, rootings = [], []
    for pattern in range(len(patterns)):
        check_time()
        gates = patterns.entry(pattern)
        for root in range(len(gates) if every_root else 1):
            chain, keys = reader.read(gates, root)
            chains.append(chain)
            rootings.append((pattern, keys))
    states = build_states(chains, _expansion_factor, check_time)
    return Automaton(patterns, _tables(states, rootings, reader.keys))


def _expansion_factor(_: Any, answers: Collection[Any]) -> float:
    """At most one answer is right, and the more there are the likelier it is that one is."""
    return len(answers) / (len(answers) + 1)


class _Reader:
    def __init__(self) -> None:
        self.keys: dict[tuple[int, int, int], int] = {}  # by the question that binds each
        self._steps: dict[Any, Step] = {}

    def read(self, gates: Gates, root: int) -> tuple[list[Step], list[int]]:
        """The pattern's constraints in canonical order, and the key of each gate."""
        along: dict[int, list[tuple[int, int]]] = {}
        for gate, (_, wires, _) in enumerate(gates):
            for port, wire in enumerate(wires):
                along.setdefault(wire, []).append((gate, port))
        keys = {root: ROOT_KEY}
        chain = [Step(ROOT_QUESTION, (None, gates[root][0], 0), frozenset(), ROOT_KEY)]
        anchors = [root]
        for anchor in anchors:
            for anchor_port, wire in enumerate(gates[anchor][1]):
                path = along.pop(wire, None)
                if path is None:
                    continue
                start = path.index((anchor, anchor_port))
                for direction, stops in (FORWARD, path[start:]), (BACKWARD, path[start::-1]):
                    for (gate, port), (other, other_port) in pairwise(stops):
                        question = keys[gate], port, direction
                        answer = keys.get(other), gates[other][0], other_port
                        chain.append(self._step(question, answer))
                        if other not in keys:
                            keys[other] = self.keys[question]
                            anchors.append(other)
        return chain, [keys[gate] for gate in range(len(gates))]

    def _step(self, question: tuple[int, int, int], answer: tuple[int | None, int, int]) -> Step:
        """The answer is the other gate's key if it has one by now, its kind and its port."""
        step = self._steps.get((question, answer))
        if step is None:
            if answer[0] is None:
                key = self.keys.setdefault(question, len(self.keys) + 1)
                step = Step(question, answer, frozenset([question[0]]), key)
            else:
                step = Step(question, answer, frozenset([question[0], answer[0]]))
            self._steps[question, answer] = step
        return step


def _tables(
    states: list[State], rootings: Sequence[tuple[int, list[int]]], keys: dict[Any, int]
) -> dict[str, Any]:
    """The automaton's columns. A *slot* numbers the gates in the order a run binds them."""
    rows: dict[str, list[int]] = {name: [] for name in Automaton.COLUMNS}
    bound_keys: dict[int, tuple[int, ...]] = {0: ()}
    for number, state in enumerate(states):
        bound = bound_keys.pop(number)
        rows["accept_counts"].append(len(state.accepted))
        for rooting in state.accepted:
            rows["accepted"].append(rootings[rooting][0])
            rows["gate_slots"].extend(map(bound.index, rootings[rooting][1]))
        rows["question_counts"].append(len(state.branches))
        for question, children in state.branches:
            rows["slots"].append(bound.index(question[0]) if bound else 0)
            rows["ports"].append(question[1])
            rows["directions"].append(question[2])
            rows["answer_counts"].append(len(children))
            edges = []
            for (key, kind, port), child in children.items():
                if key is None:
                    bound_keys[child] = (*bound, keys[question] if bound else ROOT_KEY)
                    edges.append((new_gate_answer(kind, port), child))
                else:
                    bound_keys[child] = bound
                    edges.append((bound_gate_answer(bound.index(key), kind, port), child))
            for answer, child in sorted(edges):
                rows["answers"].append(answer)
                rows["children"].append(child)
    return {name: np.array(column, np.intc) for name, column in rows.items()}
