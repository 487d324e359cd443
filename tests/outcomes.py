"""The exact distribution of a dynamic circuit's clbits, by following every branch."""

from collections import Counter

import numpy as np
from qiskit.circuit import CASE_DEFAULT, Clbit
from qiskit.circuit.classical import expr
from qiskit.quantum_info import Operator

NEGLIGIBLE = 1e-14
MOST_WHILE_TURNS = 1000  # a miscompiled loop may never end
EARLY_EXITS = ("break_loop", "continue_loop")


def distribution(circuit):
    used = {
        q for gate in circuit.data if gate.name not in ("barrier", "delay") for q in gate.qubits
    }
    axes = {qubit: axis for axis, qubit in enumerate(q for q in circuit.qubits if q in used)}
    state = np.zeros((2,) * len(axes), complex)
    state.flat[0] = 1
    found = Counter()
    clbits = {clbit: index for index, clbit in enumerate(circuit.clbits)}
    for final, bits in _run(circuit, axes, clbits, [(state, 0)], None):
        found[bits] += np.vdot(final, final).real
    return found


def distance(first, second):
    left, right = distribution(first), distribution(second)
    return max(abs(left[bits] - right[bits]) for bits in left.keys() | right.keys())


def evolved(circuit, state):
    """What a circuit of gates makes of a state with an axis for each qubit, global phase too."""
    axes = {qubit: axis for axis, qubit in enumerate(circuit.qubits)}
    [(final, _)] = _run(circuit, axes, {}, [(state, 0)], None)
    return np.exp(1j * float(circuit.global_phase)) * final


def _run(circuit, axes, clbits, branches, exits):
    """A branch is a state, whose norm tells its chance, and its clbits as a number.

    Branches that leave a turn of the innermost loop early go to `exits`, by the way they left.
    """
    for gate in circuit.data:
        if not branches:
            break
        if gate.name in ("barrier", "delay"):
            continue
        if gate.name in EARLY_EXITS:
            exits[gate.name] += branches
            return []
        on, into = [axes[qubit] for qubit in gate.qubits], [clbits[bit] for bit in gate.clbits]
        if gate.is_control_flow():
            branches = _control_flow(gate.operation, on, into, clbits, branches, exits)
        elif gate.name in ("measure", "reset"):
            branches = [part for branch in branches for part in _collapse(*branch, on[0], into)]
        else:
            matrix = gate.matrix if gate.is_standard_gate() else Operator(gate.operation).data
            branches = _apply(matrix, on, branches)
    return branches


def _apply(matrix, on, branches):
    states = np.array([state for state, _ in branches])
    # Qiskit's matrices have their first qubit last.
    order = [axis + 1 for axis in reversed(on)]
    order += [axis for axis in range(states.ndim) if axis not in order]
    turned = states.transpose(order)
    turned = (matrix @ turned.reshape(len(matrix), -1)).reshape(turned.shape)
    states = turned.transpose(np.argsort(order))
    return [(state, bits) for state, (_, bits) in zip(states, branches, strict=True)]


def _collapse(state, bits, axis, into):
    for value in 0, 1:
        part = np.zeros_like(state)
        np.moveaxis(part, axis, 0)[value if into else 0] = np.moveaxis(state, axis, 0)[value]
        if np.vdot(part, part).real > NEGLIGIBLE:
            yield part, bits & ~(1 << into[0]) | value << into[0] if into else bits


def _control_flow(operation, on, into, clbits, branches, exits):
    def body(block, chosen, exits=exits):
        inner = dict(zip(block.qubits, on, strict=True)), dict(zip(block.clbits, into, strict=True))
        return _run(block, *inner, chosen, exits)

    def turn(block, chosen):
        """The branches that go on looping. Those that break are done."""
        left = {name: [] for name in EARLY_EXITS}
        finished = body(block, chosen, left)
        done.extend(left["break_loop"])
        return finished + left["continue_loop"]

    def value(source, bits):
        places = [source] if isinstance(source, Clbit) else source
        return sum((bits >> clbits[bit] & 1) << place for place, bit in enumerate(places))

    def holds(branch, test=None):
        test = operation.condition if test is None else test
        if isinstance(test, tuple):
            return value(test[0], branch[1]) == test[1]
        if isinstance(test, expr.Var):
            return bool(value(test.var, branch[1]))
        if test.op.name == "LOGIC_NOT":
            return not holds(branch, test.operand)
        both = {"LOGIC_AND": all, "LOGIC_OR": any}[test.op.name]
        return both(holds(branch, side) for side in (test.left, test.right))

    blocks, done = operation.blocks, []
    if operation.name == "box":
        return body(blocks[0], branches)
    if operation.name == "for_loop":
        indices, parameter, _ = operation.params
        for index in indices:
            block = blocks[0]
            if parameter in block.parameters:
                block = block.assign_parameters({parameter: index})
            branches = turn(block, branches)
        return done + branches
    if operation.name == "if_else":
        others = [branch for branch in branches if not holds(branch)]
        others = body(blocks[1], others) if len(blocks) > 1 else others
        return body(blocks[0], list(filter(holds, branches))) + others
    if operation.name == "while_loop":
        for _ in range(MOST_WHILE_TURNS):
            done += [branch for branch in branches if not holds(branch)]
            branches = turn(blocks[0], list(filter(holds, branches)))
            if not branches:
                return done
        raise RuntimeError(f"a while loop has not ended after {MOST_WHILE_TURNS} turns")
    cases = operation.cases()
    for branch in branches:
        block = cases.get(value(operation.target, branch[1]), cases.get(CASE_DEFAULT))
        done += [branch] if block is None else body(block, [branch])
    return done
