"""A differential fuzzer: `python tests/fuzzing.py FIRST_SEED END_SEED`.

A case counts when stock Qiskit compiles it rightly and legally. Ours must then do so too.
"""

import sys
import traceback
from collections import Counter
from math import pi

import numpy as np
from circuits import (
    CLIFFORD_T,
    COARSE,
    NAM,
    STANDARD,
    SYMBOLS,
    bound,
    cost,
    random_circuit,
    random_coupling,
)
from outcomes import distance
from qiskit import QuantumCircuit, generate_preset_pass_manager
from qiskit.circuit.library import (
    CXGate,
    LinearFunction,
    PauliEvolutionGate,
    PermutationGate,
    UnitaryGate,
)
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator, Pauli, random_clifford, random_unitary
from qiskit.transpiler import CouplingMap
from targets import IBM, KINDS, gates_on_dead_edges, illegal_gates, make_target, physical_gates

from qiskit_portmatch import generate_pass_manager

MIXES = (NAM, CLIFFORD_T, STANDARD, ("cx", "cx", "cx", "swap", "rz"), ("ccx", "cx", "x", "h"))
STAGES = ("init", "routing", "optimization")
COSTS = (None, None, None, "gates", "depth", "t", "error", {"cx": 3, "cz": 2, "sx": 1})
DEVICES = (*KINDS, "basis", "map", "nothing")
TOLERANCE = 1e-5  # Qiskit's own passes round by up to about a tenth of this


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def add_object(subject, rng):
    seed, on = int(rng.integers(2**31)), rng.permutation(subject.num_qubits)[:2].tolist()
    namesake = QuantumCircuit(2, name="mine")
    namesake.crz(0.4, 0, 1)
    makers = (
        lambda: UnitaryGate(random_unitary(4, seed)),
        lambda: random_clifford(2, seed),
        lambda: PauliEvolutionGate(Pauli("XY"), 0.3),
        lambda: LinearFunction([[0, 1], [1, 1]]),
        lambda: PermutationGate([1, 0]),
        lambda: CXGate(ctrl_state=0),
        lambda: CXGate(label="kept"),
        namesake.to_gate,
    )
    subject.append(pick(rng, makers)(), on)


def add_dynamic(subject, rng, add_gates, depth):
    qubit, clbit = int(rng.integers(subject.num_qubits)), subject.clbits[rng.integers(2)]

    def add_body():
        add_gates(8)
        if depth < 1 and rng.random() < 0.3:
            add_dynamic(subject, rng, add_gates, depth + 1)

    choice = rng.integers(8)
    if choice < 2:
        subject.measure(qubit, clbit)
    elif choice == 2:
        subject.reset(qubit)
    elif choice == 3:
        with subject.if_test((clbit, 1)) as otherwise:
            add_body()
        with otherwise:
            add_body()
    elif choice == 4:
        with subject.for_loop(range(2)):
            add_body()
    elif choice == 5:
        with subject.while_loop((clbit, 1)):
            add_body()
            subject.reset(qubit)
            subject.measure(qubit, clbit)
    elif choice == 6:
        with subject.switch(clbit) as case, case(0):
            add_body()
    else:
        with subject.box():
            add_body()


def make_circuit(rng, width, is_clifford_t):
    names = pick(rng, MIXES[1::3] if is_clifford_t else MIXES)
    angles, is_dynamic = pick(rng, (COARSE, COARSE[:6], SYMBOLS)), rng.random() < 0.3
    subject = QuantumCircuit(width, width * is_dynamic)

    def add_gates(most):
        seed, size = rng.integers(2**31), rng.integers(1, most)
        part = random_circuit(seed, width, size, names, angles)
        part.global_phase = pick(rng, (0, pi / 4, part.global_phase))
        subject.compose(part, range(width), inplace=True)

    for _ in range(rng.integers(1, 5)):
        add_gates(16)
        choice = rng.random()
        if is_dynamic and choice < 0.8:
            add_dynamic(subject, rng, add_gates, 0)
        elif choice < 0.15 and not is_clifford_t:
            add_object(subject, rng)
        elif choice > 0.9:
            subject.barrier(rng.permutation(width)[: rng.integers(1, width + 1)].tolist())
        elif choice > 0.85:
            subject.delay(16, 0)
    if is_dynamic:
        subject.measure(range(width), range(width))
    return subject


def make_case(seed):
    """A circuit, Qiskit's options and ours."""
    rng = np.random.default_rng(seed)
    width, device = int(rng.integers(2, 6)), pick(rng, DEVICES)
    room = min(width + int(rng.integers(2)), 5)
    options = {"optimization_level": pick(rng, (0, 1, 1, 2, 2, 2, 3)), "seed_transpiler": seed}
    if device in KINDS:
        options["target"] = make_target(device, room + 2 * (device == "disjoint"), seed)
    elif device == "map":
        edges = random_coupling(seed, room).get_edges()
        options["coupling_map"] = CouplingMap([(a, b) for a, b in edges if a < b or seed % 2])
    elif device == "basis":
        options["basis_gates"] = [*pick(rng, (IBM, ("h", "x", "rz"), ("u",))), "cx"]
    if device in KINDS and rng.random() < 0.1:
        options["initial_layout"] = rng.permutation(room)[:width].tolist()
    if device in KINDS and rng.random() < 0.1:
        options["scheduling_method"] = "alap"
    stages = [stage for stage in STAGES if rng.random() < 0.6] or ["optimization"]
    price = pick(rng, COSTS)
    ours = {"stages": stages, "cost": None if price == "error" and device not in KINDS else price}
    ours |= {"effort": 0.3, "verify": bool(rng.random() < 0.2)}
    return make_circuit(rng, width, device == "clifford_t"), options, ours


def fault_in(subject, result, options):
    if set(result.parameters) - set(subject.parameters):
        return "new parameters"
    if "target" in options and (illegal := illegal_gates(result, options["target"])):
        return f"illegal: {illegal[0]}"
    gates = list(physical_gates(result))
    if "basis_gates" in options:
        names = {gate.name for gate, _ in gates} - {"measure", "reset", "delay"}
        if not names <= set(options["basis_gates"]):
            return f"not in the basis: {names}"
    pairs = {on for _, on in gates if len(on) > 1}
    if "coupling_map" in options and not pairs <= set(options["coupling_map"].get_edges()):
        return "off the map"
    if subject.num_clbits:
        error = distance(bound(subject), bound(result))
    else:
        wide = QuantumCircuit(result.num_qubits).compose(subject, range(subject.num_qubits))
        error = np.abs(Operator(bound(wide)).data - Operator.from_circuit(bound(result)).data).max()
    return f"wrong by {error:.1e}" if error > TOLERANCE else None


def check(seed):
    """Raises on a fault of ours, and says whether the case counted."""
    subject, options, ours = make_case(seed)
    try:
        stock = generate_preset_pass_manager(**options).run(subject)
    except (QiskitError, TypeError, KeyError):
        return False
    if fault_in(subject, stock, options):
        return False
    untouched = subject.copy()
    result = generate_pass_manager(**options, **ours).run(subject)
    fault = fault_in(subject, result, options)
    assert fault is None, fault
    assert subject == untouched
    assert set(result.parameters) >= set(stock.parameters), "lost a parameter"
    is_plain = not subject.num_clbits and not {"barrier", "delay"} & set(stock.count_ops())
    has_t = "target" in options and "t" in options["target"]
    if ours["stages"] == ["optimization"] and ours["cost"] is None:
        assert has_t or not is_plain or cost(result) <= cost(stock), "worse than stock"
        if "target" in options and options["optimization_level"] < 3:
            dead = [gates_on_dead_edges(side, options["target"]) for side in (result, stock)]
            assert dead[0] <= dead[1], "more gates on dead edges"
    return True


if __name__ == "__main__":
    tally = Counter()
    for case in range(int(sys.argv[1]), int(sys.argv[2])):
        try:
            tally["passed" if check(case) else "beyond stock Qiskit"] += 1
        except Exception:
            tally["failed"] += 1
            print(f"seed {case}: {traceback.format_exc(limit=-2)}", flush=True)
    print(dict(tally))
    sys.exit(bool(tally["failed"]))
