"""Runs a program on a set of inputs, and follows every outcome of its measurements and resets."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import CASE_DEFAULT

from qiskit_portmatch.verification._verdicts import Question, UndecidedError
from qiskit_portmatch.verification.methods._states import Unitary
from qiskit_portmatch.verification.reading._classical import Memory, stored, value_of
from qiskit_portmatch.verification.reading._programs import Block, Program, Statement
from qiskit_portmatch.verification.reading._samples import Sample
from qiskit_portmatch.verification.reading._sides import Side

MOST_AMPLITUDES = 2**24
MOST_TURNS = 2000  # of a while loop
LEAST_WEIGHT = 1e-19  # a branch that is less likely is dropped, and counted as an error
TOO_MANY_OUTCOMES = "they have too many qubits and outcomes to follow each"


class Branches(NamedTuple):
    memories: list[Memory]
    states: Any  # with an axis for each qubit, one for the inputs, and one for the branches

    def taking(self, indices: Sequence[int]) -> Branches:
        return Branches([self.memories[i] for i in indices], self.states[..., list(indices)])

    def grouped(self, key: Callable[[Memory], Hashable]) -> dict[Any, Branches]:
        groups = defaultdict(list)
        for index, memory in enumerate(self.memories):
            groups[key(memory)].append(index)
        return {value: self.taking(indices) for value, indices in groups.items()}


class BranchSimulator:
    def __init__(
        self, program: Program, wires: list[int], sample: Sample, question: Question
    ) -> None:
        self.lost = 0.0  # the probability of all the dropped branches
        self._program, self._wires, self._question = program, wires, question
        self._unitaries = {
            id(run): Unitary(run.at(sample), wires, question) for run in program.runs
        }
        self._entered: set[int] = set()
        self._jumps: dict[str, list[Branches]] = defaultdict(list)  # out of the innermost loop

    def outcomes(self, inputs: Any) -> Branches:
        return self._run(self._program.block, Branches([{}], inputs[..., None]))

    def has_skipped_a_body(self) -> bool:
        return not self._entered.issuperset(map(id, self._program.choices))

    def _run(self, block: Block, branches: Branches) -> Branches:
        if branches.memories:
            self._entered.add(id(block))
        for step in block:
            self._question.check_time()
            if not branches.memories:
                break
            if isinstance(step, Side):
                states = self._unitaries[id(step)].apply(branches.states)
                branches = Branches(branches.memories, states)
            else:
                branches = self._after(step, branches)
        return branches

    def _after(self, step: Statement, branches: Branches) -> Branches:
        def value(memory: Memory) -> int:
            return value_of(step.test, memory, step.bits)

        if step.name in ("measure", "reset"):
            return self._merged(
                self._joined(self._collapsed(step, branches, bit) for bit in (0, 1))
            )
        if step.name == "store":
            target = step.operation.lvalue
            memories = [stored(target, value(one), one, step.bits) for one in branches.memories]
            return Branches(memories, branches.states)
        if step.name in ("break_loop", "continue_loop"):
            self._jumps[step.name].append(branches)
            return branches.taking([])
        if step.name == "box":
            return self._run(step.bodies[0], branches)
        if step.name in ("for_loop", "while_loop"):
            return self._looped(step, branches, value)
        groups = branches.grouped(lambda memory: _chosen(step, value(memory)))
        bodies = [*step.bodies, []]
        return self._joined(self._run(bodies[index], group) for index, group in groups.items())

    def _collapsed(self, step: Statement, branches: Branches, outcome: int) -> Branches:
        before: Any = (slice(None),) * self._wires.index(step.wires[0])
        part = branches.states[(*before, outcome)]
        kept = self._likely(np.sum(np.abs(part) ** 2, axis=tuple(range(part.ndim - 1))))
        states = np.zeros((*branches.states.shape[:-1], len(kept)), complex)
        states[(*before, outcome if step.name == "measure" else 0)] = part[..., kept]
        record: Memory = dict.fromkeys(step.written, outcome)
        return Branches([branches.memories[index] | record for index in kept], states)

    def _looped(self, step: Statement, live: Branches, test: Callable[[Memory], int]) -> Branches:
        is_while, outer, done = step.name == "while_loop", self._jumps, live.taking([])
        for body in list(step.bodies) * (MOST_TURNS if is_while else 1):
            self._jumps, ended = defaultdict(list), []
            if is_while:
                groups = live.grouped(test)
                ended, live = [groups.get(0, live.taking([]))], groups.get(1, live.taking([]))
            live = self._joined([self._run(body, live), *self._jumps["continue_loop"]])
            done = self._merged(self._joined([done, *ended, *self._jumps["break_loop"]]))
            if not live.memories:
                break
        if is_while and live.memories:
            raise UndecidedError(f"a while loop may take over {MOST_TURNS:,} turns")
        self._jumps = outer
        return self._joined([done, live])

    def _joined(self, parts: Iterable[Branches]) -> Branches:
        memories, states = zip(*parts, strict=True)
        if sum(own.size for own in states) > MOST_AMPLITUDES:
            raise UndecidedError(TOO_MANY_OUTCOMES)
        return Branches([one for own in memories for one in own], np.concatenate(states, axis=-1))

    def _merged(self, branches: Branches) -> Branches:
        """The fewest branches with the same mixed state for each memory."""
        if len(set(map(_frozen, branches.memories))) == len(branches.memories):
            return branches
        parts = []
        for memories, states in branches.grouped(_frozen).values():
            self._question.check_time()
            columns = states.reshape(-1, len(memories))
            _, sizes, mixing = np.linalg.svd(np.linalg.qr(columns, mode="r"), full_matrices=False)
            kept = self._likely(sizes**2)
            parts.append(Branches(memories[: len(kept)], states @ mixing[kept].conj().T))
        return self._joined(parts)

    def _likely(self, weights: Any) -> Any:
        self.lost += weights[weights < LEAST_WEIGHT].sum()
        return np.flatnonzero(weights >= LEAST_WEIGHT)


def _frozen(memory: Memory) -> Hashable:
    return frozenset(memory.items())


def _chosen(step: Statement, value: int) -> int:
    """The number of the body, or one more than the last."""
    if step.name == "if_else":
        return 1 - value
    cases = enumerate(labels for labels, _ in step.operation.cases_specifier())
    chosen = (index for index, labels in cases if value in labels or CASE_DEFAULT in labels)
    return next(chosen, len(step.bodies))
