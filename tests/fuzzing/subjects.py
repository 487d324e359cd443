"""The circuits that the fuzzer compiles."""

from dataclasses import dataclass
from itertools import pairwise
from math import pi

import numpy as np
from circuits import CLIFFORD_T, COARSE, GATES, NAM, STANDARD, SYMBOLS, A, B, C, random_circuit
from qiskit import QuantumCircuit
from qiskit.circuit.library import (
    CXGate,
    HalfAdderGate,
    LinearFunction,
    MCXGate,
    ModularAdderGate,
    PauliEvolutionGate,
    PermutationGate,
    SwapGate,
    UnitaryGate,
)
from qiskit.quantum_info import Pauli, random_clifford, random_unitary

TOFFOLIS = ("ccx", "cx", "x", "h")
MIXES = (NAM, CLIFFORD_T, STANDARD, ("cx", "cx", "cx", "swap", "rz"), TOFFOLIS)
EIGHTH_TURNS = (pi / 4, -pi / 4, pi / 2, 3 * pi / 4)
GENERIC = (0.3, -0.7, 1.1, 0.45)
EXTREME = (1e12, -1e17, 3e5, 2e-4, -3e-4, 0.3, 1.2)
PRODUCTS = (A * B, (pi - A) * (pi - C), A.sin(), A, 0.9, 1.2)


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


@dataclass(frozen=True)
class Sketch:
    """What a circuit is drawn from."""

    rng: np.random.Generator
    width: int
    pairs: list  # where two-qubit gates may go
    angles: tuple
    must_fit: bool  # whether to leave out wider gates, which unroll onto other pairs
    is_clifford_t: bool

    def qubit(self):
        return int(self.rng.integers(self.width))

    def pair(self):
        return pick(self.rng, self.pairs)

    def angle(self):
        return pick(self.rng, self.angles)

    def some_qubits(self, count):
        return self.rng.permutation(self.width)[:count].tolist()

    def layer(self):
        """A few pairs, for a model's couplings."""
        return sorted({tuple(sorted(self.pair())) for _ in range(self.width + 1)})


# Unitary parts


def add_gates(subject, sketch, most=16):
    rng = sketch.rng
    names = pick(rng, (CLIFFORD_T, TOFFOLIS) if sketch.is_clifford_t else MIXES)
    names = [name for name in names if GATES[name].num_qubits < 3 or not sketch.must_fit]
    # Wide gates unroll to dozens of others, which is slow.
    size = rng.integers(1, most // 2 if "ccx" in names else most)
    part = random_circuit(rng, sketch.width, size, names, sketch.angles, sketch.pairs)
    part.global_phase = pick(rng, (0, pi / 4, part.global_phase))
    subject.compose(part, range(sketch.width), inplace=True)


def add_dense_cx(subject, sketch, most=24):
    has_phases = sketch.rng.random() < 0.4
    for _ in range(sketch.rng.integers(most // 3, most)):
        subject.cx(*sketch.pair())
        if has_phases and sketch.rng.random() < 0.25:
            subject.rz(sketch.angle(), sketch.qubit())


def add_pauli_rotations(subject, sketch):
    rng = sketch.rng
    for _ in range(rng.integers(1, 5)):
        on = sketch.pair() if sketch.must_fit else sketch.some_qubits(rng.integers(1, 5))
        letters = "".join(rng.choice(list("XYZ"), len(on)))
        if rng.random() < 0.3:
            subject.append(PauliEvolutionGate(Pauli(letters), sketch.angle() / 2), on)
            continue
        ladder = QuantumCircuit(sketch.width)
        for qubit, letter in zip(on, letters, strict=True):
            if letter == "Y":
                ladder.sdg(qubit)
            if letter != "Z":
                ladder.h(qubit)
        for link in pairwise(on):
            ladder.cx(*link)
        subject.compose(ladder, range(sketch.width), inplace=True)
        subject.rz(sketch.angle(), on[-1])
        subject.compose(ladder.inverse(), range(sketch.width), inplace=True)


def add_trotter_steps(subject, sketch):
    terms = pick(sketch.rng, (["rzz"], ["rxx", "ryy"], ["rxx", "ryy", "rzz"], ["rzx"]))
    couplings, field, angle = sketch.layer()[:4], pick(sketch.rng, ("rx", "rz")), sketch.angle()
    for _ in range(sketch.rng.integers(1, 3)):
        for pair in couplings:
            for term in terms:
                getattr(subject, term)(angle, *pair)
        getattr(subject, field)(sketch.angle(), range(sketch.width))


def add_qaoa_layer(subject, sketch):
    coupling = pick(sketch.rng, (subject.rzz, subject.rzz, subject.cp))
    is_complete = sketch.rng.random() < 0.3
    subject.h(range(sketch.width))
    for pair in [(a, b) for a, b in sketch.pairs if a < b] if is_complete else sketch.layer():
        coupling(sketch.angle(), *pair)
    subject.rx(sketch.angle(), range(sketch.width))


def add_repeated_steps(subject, sketch):
    """Commuting or not, with barriers or not, and in the second order or the first."""
    rng, couplings = sketch.rng, sketch.layer()
    terms = pick(rng, (["rzz"], ["rzz"], ["cp"], ["rxx", "ryy"], ["rxx", "ryy", "rzz"]))
    barriers, is_symmetric = pick(rng, ("", "", "step", "term")), rng.random() < 0.3
    for _ in range(rng.integers(2, 5)):
        for pair in couplings + couplings[::-1] * is_symmetric:
            for term in terms:
                getattr(subject, term)(sketch.angle(), *pair)
            if barriers == "term":
                subject.barrier()
        subject.rx(sketch.angle(), range(sketch.width))
        if barriers == "step":
            subject.barrier()


def add_fourier_layers(subject, sketch):
    for qubit in range(sketch.width):
        subject.h(qubit)
        for other in range(qubit + 1, sketch.width):
            if (qubit, other) in sketch.pairs:
                subject.cp(pi / 2 ** (other - qubit), qubit, other)


def add_arithmetic(subject, sketch):
    gates = (MCXGate(2, ctrl_state=1), MCXGate(3), HalfAdderGate(1), HalfAdderGate(2))
    gates += (ModularAdderGate(1), ModularAdderGate(2), ModularAdderGate(3))
    # The widest that fit, or a wide circuit would seldom hold the larger adders.
    gate = pick(sketch.rng, [gate for gate in gates if 0 <= sketch.width - gate.num_qubits <= 1])
    subject.append(gate, sketch.some_qubits(gate.num_qubits))


def add_object(subject, sketch):
    seed = int(sketch.rng.integers(2**31))
    namesake = QuantumCircuit(2, name="mine")
    namesake.crz(0.4, 0, 1)
    makers = (
        lambda: random_clifford(2, seed),
        lambda: LinearFunction([[0, 1], [1, 1]]),
        lambda: PermutationGate([1, 0]),
        lambda: CXGate(ctrl_state=0),
        lambda: UnitaryGate(random_unitary(4, seed)),
        namesake.to_gate,
    )
    subject.append(
        pick(sketch.rng, makers[:4] if sketch.is_clifford_t else makers)(), sketch.pair()
    )


def add_labelled(subject, sketch):
    label, seed = f"kept{len(subject.data)}", int(sketch.rng.integers(2**31))
    gates = [CXGate(label=label), SwapGate(label=label), GATES["cz"].base_class(label=label)]
    if not sketch.is_clifford_t:
        gates.append(UnitaryGate(random_unitary(4, seed), label=label))
    subject.append(pick(sketch.rng, gates), sketch.pair())
    subject.append(GATES["x"].base_class(label=f"{label}x"), [sketch.qubit()])


def add_interruption(subject, sketch):
    choice = sketch.rng.random()
    if choice < 0.12:
        subject.barrier(sketch.some_qubits(sketch.rng.integers(1, sketch.width + 1)))
    elif choice < 0.15:
        subject.delay(16, sketch.qubit())
    elif choice < 0.27:
        add_labelled(subject, sketch)


def add_preparation(subject, sketch):
    """Outcomes are those from all zeros, on which CX gates and phases would show nothing."""
    for qubit in range(sketch.width):
        if sketch.rng.random() < 0.5:
            subject.x(qubit)
        if sketch.rng.random() < 0.6:
            subject.h(qubit)
            subject.t(qubit)
            subject.h(qubit)


# Control flow


def add_body(subject, sketch):
    pick(sketch.rng, (add_gates, add_gates, add_dense_cx))(subject, sketch, 8)


def add_early_exit(subject, sketch):
    leave = pick(sketch.rng, (subject.break_loop, subject.break_loop, subject.continue_loop))
    if sketch.rng.random() < 0.4:
        leave()
        return
    subject.measure(sketch.qubit(), 1)
    with subject.if_test((subject.clbits[1], int(sketch.rng.integers(2)))):
        if sketch.rng.random() < 0.5:
            add_body(subject, sketch)
        leave()
    add_body(subject, sketch)


def add_loop_left_early(subject, sketch):
    if sketch.rng.random() < 0.7:
        with subject.for_loop(range(sketch.rng.integers(2, 4))):
            add_body(subject, sketch)
            add_early_exit(subject, sketch)
        return
    subject.measure(sketch.qubit(), 0)
    with subject.while_loop((subject.clbits[0], 1)):
        add_body(subject, sketch)
        clear(subject, sketch.qubit(), 0)
        add_early_exit(subject, sketch)


def add_long_loop(subject, sketch):
    with subject.for_loop(range(pick(sketch.rng, (10, 25)))):
        for pair in sketch.layer()[:4]:
            subject.cx(*pair)
            subject.ry(sketch.angle(), pair[1])


def clear(subject, qubit, clbit):
    subject.reset(qubit)
    subject.measure(qubit, clbit)


def add_dynamic(subject, sketch, may_nest=True):
    rng = sketch.rng
    qubit, clbit = sketch.qubit(), subject.clbits[rng.integers(2)]

    def add_nested_body():
        add_body(subject, sketch)
        if may_nest and rng.random() < 0.25:
            add_dynamic(subject, sketch, may_nest=False)

    choice = pick(rng, ("measure", "reset", "if", "if", "for", "while", "switch", "box", "empty"))
    if choice in ("measure", "if", "while", "switch", "empty"):
        subject.measure(qubit, clbit)
    if choice == "reset":
        subject.reset(qubit)
    elif choice == "if":
        with subject.if_test((clbit, 1)) as otherwise:
            add_nested_body()
        with otherwise:
            add_body(subject, sketch)
    elif choice == "for":
        with subject.for_loop(range(2)):
            add_nested_body()
    elif choice == "while":
        with subject.while_loop((clbit, 1)):
            add_nested_body()
            clear(subject, qubit, clbit)
    elif choice == "switch":
        with subject.switch(clbit) as case, case(0):
            add_nested_body()
    elif choice == "empty":
        with subject.if_test((clbit, 1)):
            pass
    elif choice == "box":
        with subject.box():
            add_nested_body()


def add_reset(subject, sketch):
    subject.reset(0)


# Whole circuits

UNITARY_FAMILIES = {
    "gates": (add_gates, add_gates, add_gates, add_gates, add_object),
    "dense_cx": (add_dense_cx,),
    "pauli": (add_pauli_rotations,),
    "trotter": (add_trotter_steps,),
    "qaoa": (add_qaoa_layer,),
    "steps": (add_repeated_steps,),
    "fourier": (add_fourier_layers,),
    "arithmetic": (add_arithmetic,),
}
DYNAMIC_FAMILIES = {
    "dynamic": add_dynamic,
    "early_exit": add_loop_left_early,
    "long_loop": add_long_loop,
    "reset": add_reset,
}
MOST_PARTS = {"gates": 3, "trotter": 1, "steps": 1, "fourier": 1, "arithmetic": 1}


def choose_angles(rng, is_clifford_t):
    if is_clifford_t:
        return EIGHTH_TURNS
    return pick(rng, (*(COARSE, COARSE[:6], GENERIC, SYMBOLS) * 2, EXTREME, PRODUCTS))


def make_subject(family, sketch, idle_qubits):
    rng, is_dynamic = sketch.rng, family in DYNAMIC_FAMILIES
    is_measured = is_dynamic or rng.random() < 0.2
    subject = QuantumCircuit(sketch.width + idle_qubits, sketch.width * is_measured)
    if is_measured:
        add_preparation(subject, sketch)
    if is_dynamic:
        for _ in range(rng.integers(1, 3) if family == "dynamic" else 1):
            pick(rng, (add_gates, add_dense_cx))(subject, sketch, 16)
            DYNAMIC_FAMILIES[family](subject, sketch)
        if rng.random() < 0.5:
            add_body(subject, sketch)
    else:
        for _ in range(1 + rng.integers(MOST_PARTS.get(family, 2))):
            pick(rng, UNITARY_FAMILIES[family])(subject, sketch)
            add_interruption(subject, sketch)
    if is_measured:
        if rng.random() < 0.3:
            subject.barrier()
        count = pick(rng, (sketch.width, sketch.width, sketch.width - 1))
        subject.measure(sketch.some_qubits(count), range(count))
    return subject


def make_native_subject(sketch, target, idle_qubits):
    """In the target's own gates, since Qiskit cannot translate to those of a fixed angle."""
    subject = QuantumCircuit(sketch.width + idle_qubits)
    gates = [target.operation_from_name(name) for name in STANDARD if name in target]
    gates = [gate for gate in gates if gate.num_qubits < 3]
    for _ in range(sketch.rng.integers(6, 30)):
        gate = pick(sketch.rng, gates)
        if gate.is_parameterized():
            gate = gate.base_class(*(sketch.angle() for _ in gate.params))
        subject.append(gate, sketch.pair() if gate.num_qubits == 2 else [sketch.qubit()])
    return subject
