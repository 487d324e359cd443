"""The exact distribution of a dynamic circuit's clbits, by following every branch."""

from collections import Counter

import numpy as np
from qiskit.circuit import CASE_DEFAULT, Clbit
from qiskit.quantum_info import Operator

NEGLIGIBLE = 1e-14


def distribution(circuit):
    used = {
        q for gate in circuit.data if gate.name not in ("barrier", "delay") for q in gate.qubits
    }
    axes = {qubit: axis for axis, qubit in enumerate(q for q in circuit.qubits if q in used)}
    state = np.zeros((2,) * len(axes), complex)
    state.flat[0] = 1
    found = Counter()
    clbits = {clbit: index for index, clbit in enumerate(circuit.clbits)}
    for final, bits in _run(circuit, axes, clbits, [(state, 0)]):
        found[bits] += np.vdot(final, final).real
    return found


def distance(first, second):
    left, right = distribution(first), distribution(second)
    return max(abs(left[bits] - right[bits]) for bits in left.keys() | right.keys())


def _run(circuit, axes, clbits, branches):
    """A branch is a state, whose norm tells its chance, and its clbits as a number."""
    for gate in circuit.data if branches else ():
        if gate.name in ("barrier", "delay"):
            continue
        on, into = [axes[qubit] for qubit in gate.qubits], [clbits[bit] for bit in gate.clbits]
        if gate.is_control_flow():
            branches = _control_flow(gate.operation, on, into, clbits, branches)
        elif gate.name in ("measure", "reset"):
            branches = [part for branch in branches for part in _collapse(*branch, on[0], into)]
        else:
            matrix = Operator(gate.operation).data.reshape((2,) * 2 * len(on))
            inputs = range(len(on), 2 * len(on))
            branches = [
                (
                    np.moveaxis(
                        np.tensordot(matrix, state, (inputs, on[::-1])), range(len(on)), on[::-1]
                    ),
                    bits,
                )
                for state, bits in branches
            ]
    return branches


def _collapse(state, bits, axis, into):
    for value in 0, 1:
        part = np.zeros_like(state)
        np.moveaxis(part, axis, 0)[value if into else 0] = np.moveaxis(state, axis, 0)[value]
        if np.vdot(part, part).real > NEGLIGIBLE:
            yield part, bits & ~(1 << into[0]) | value << into[0] if into else bits


def _control_flow(operation, on, into, clbits, branches):
    def body(block, chosen):
        inner = dict(zip(block.qubits, on, strict=True)), dict(zip(block.clbits, into, strict=True))
        return _run(block, *inner, chosen)

    def value(source, bits):
        places = [source] if isinstance(source, Clbit) else source
        return sum((bits >> clbits[bit] & 1) << place for place, bit in enumerate(places))

    def holds(branch):
        return value(operation.condition[0], branch[1]) == operation.condition[1]

    blocks, done = operation.blocks, []
    if operation.name == "box":
        return body(blocks[0], branches)
    if operation.name == "for_loop":
        indices, parameter, _ = operation.params
        for index in indices:
            values = {parameter: index} if parameter in blocks[0].parameters else {}
            branches = body(blocks[0].assign_parameters(values), branches)
        return branches
    if operation.name == "if_else":
        others = [branch for branch in branches if not holds(branch)]
        others = body(blocks[1], others) if len(blocks) > 1 else others
        return body(blocks[0], list(filter(holds, branches))) + others
    if operation.name == "while_loop":
        while branches:
            done += [branch for branch in branches if not holds(branch)]
            branches = body(blocks[0], list(filter(holds, branches)))
        return done
    cases = operation.cases()
    for branch in branches:
        block = cases.get(value(operation.target, branch[1]), cases.get(CASE_DEFAULT))
        done += [branch] if block is None else body(block, [branch])
    return done
