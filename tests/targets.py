"""Small targets of every kind, and whether a circuit is legal on one."""

from math import pi

import numpy as np
from circuits import GATES, random_coupling
from qiskit.circuit import (
    BoxOp,
    BreakLoopOp,
    ContinueLoopOp,
    ForLoopOp,
    IfElseOp,
    SwitchCaseOp,
    WhileLoopOp,
)
from qiskit.circuit.library import RXGate, RXXGate
from qiskit.providers import QubitProperties
from qiskit.transpiler import CouplingMap, InstructionProperties, Target

IBM = ("rz", "sx", "x")
RZZ_BOUNDS = (0, pi / 2)
CLIFFORD_T_GATES = ("h", "s", "sdg", "x", "z", "t", "tdg")
# One-qubit gates, and two-qubit gates.
KINDS = {
    "cz": (IBM, ["cz"]),
    "cx": (IBM, ["cx"]),
    "dead": (IBM, ["cz"]),
    "disjoint": (IBM, ["cx"]),
    "ecr": (IBM, ["ecr"]),
    "mixed": (IBM, ["cx", "ecr", "cz"]),
    "per_qubit": (IBM, ["cz"]),
    "fractional": ((*IBM, "rx"), ["cz", "rzz"]),
    "rxx": (("rx", "ry", "rz"), ["rxx"]),
    "fixed": (("rz", "ry", RXGate(pi / 2)), [RXXGate(pi / 2), "cz"]),
    "iswap": (("rz", "rx"), ["iswap"]),
    "u": (("u",), ["cx"]),
    "clifford_t": (CLIFFORD_T_GATES, ["cx"]),
}
# Targets with a flaw or an oddity that a compiler can trip over.
AWKWARD_KINDS = {
    "split": (IBM, ["cz"]),
    "dead_edges": (IBM, ["cz"]),
    "dead_one_way": (IBM, ["cx"]),
    "dead_beside_live": (IBM, ["cz", "rzz"]),
    "dead_gate": (IBM, ["cz"]),
    "dead_readout": (IBM, ["cx"]),
    "three_qubit": (IBM, ["cz"]),
    "fixed_rx": (("rz", RXGate(pi / 2)), ["cz"]),
    "only_rzz": (IBM, ["rzz"]),
    "lone_reset": (IBM, ["cz"]),
    "lone_gate": (IBM, ["cx"]),
    "uncalibrated": (IBM, ["cz"]),
    "decaying": (IBM, ["cz"]),
    "patchy": (IBM, ["cx"]),
    "unbounded_rzz": ((*IBM, "rx"), ["cz", "rzz"]),
}
CONTROL_FLOW = {
    "if_else": IfElseOp,
    "for_loop": ForLoopOp,
    "while_loop": WhileLoopOp,
    "switch_case": SwitchCaseOp,
    "break_loop": BreakLoopOp,
    "box": BoxOp,
}


def make_target(kind, width, seed=0):
    rng, target = np.random.default_rng(seed), Target(num_qubits=width, dt=1e-9)
    singles, doubles = KINDS[kind]
    qubits = [(qubit,) for qubit in range(width)]

    def add(gate, places, error, dead=(), **options):
        properties = {
            place: InstructionProperties(4e-8, 1.0 if place in dead else error * rng.uniform(1, 9))
            for place in places
        }
        if properties:
            target.add_instruction(
                GATES[gate] if isinstance(gate, str) else gate, properties, **options
            )

    for gate in singles:
        add(gate, qubits[1:] if kind == "per_qubit" else qubits, 0 if gate == "rz" else 1e-4)
    if kind == "per_qubit":
        add("u", qubits[:1], 1e-4)
    edges = sorted(random_coupling(seed, width - 2 * (kind == "disjoint")).get_edges())
    if kind == "disjoint":
        edges += [(width - 2, width - 1), (width - 1, width - 2)]
    if kind in ("ecr", "mixed"):
        edges = [edge[:: rng.choice([1, -1])] for edge in edges if edge[0] < edge[1]]
    for index, gate in enumerate(doubles):
        bounds = {"angle_bounds": [RZZ_BOUNDS]} if gate == "rzz" else {}
        dead = (edges[-1], edges[-1][::-1]) if kind == "dead" else ()
        add(gate, edges[index::3] if kind == "mixed" else edges, 1e-3, dead, **bounds)
    for name in "measure", "reset":
        add(name, qubits, 1e-3)
    target.add_instruction(GATES["delay"], dict.fromkeys(qubits))
    # With control flow, Qiskit does not choose its Clifford+T stages.
    for name, operation in CONTROL_FLOW.items() if kind != "clifford_t" or seed % 3 == 2 else ():
        target.add_instruction(operation, name=name)
    return target


def shaped_edges(rng, width):
    """A line, a ring, a ladder or a random map, each edge once."""
    line = {(qubit, qubit + 1) for qubit in range(width - 1)}
    ladder = CouplingMap.from_grid((width + 1) // 2, 2).get_edges()
    shapes = (line, line | {(0, width - 1)}, ladder, random_coupling(rng, width).get_edges())
    return sorted((a, b) for a, b in shapes[rng.integers(len(shapes))] if a < b < width)


def make_awkward_target(kind, width, seed=0):
    rng = np.random.default_rng(seed)

    def known(value):
        return None if kind == "patchy" and rng.random() < 0.3 else value

    lifetimes = None
    if kind in ("decaying", "patchy"):
        lifetimes = [QubitProperties(*map(known, rng.uniform(2e-6, 3e-5, 2))) for _ in range(width)]
    target = Target(num_qubits=width, dt=1e-9, qubit_properties=lifetimes)
    singles, doubles = AWKWARD_KINDS[kind]
    qubits = [(qubit,) for qubit in range(width)]
    edges = shaped_edges(rng, width - 2 * (kind == "split"))
    if kind == "split":
        edges.append((width - 2, width - 1))
    odd_qubit = qubits[rng.integers(width)]
    odd_edges = [edges[index] for index in rng.integers(len(edges), size=rng.integers(1, 3))]
    dead = {
        "dead_edges": {"cz": _both_ways(odd_edges)},
        "dead_one_way": {"cx": odd_edges},
        "dead_beside_live": {doubles[seed % len(doubles)]: _both_ways(odd_edges)},
        "dead_gate": {("sx", "x")[seed % 2]: [odd_qubit]},
        "dead_readout": {"measure": [odd_qubit]},
    }.get(kind, {})

    def add(gate, places, error):
        gate = GATES[gate] if isinstance(gate, str) else gate
        properties = {
            place: InstructionProperties(
                known(4e-8), 1.0 if place in dead.get(gate.name, ()) else error * rng.uniform(1, 9)
            )
            for place in places
        }
        target.add_instruction(
            gate, dict.fromkeys(places) if kind == "uncalibrated" else properties
        )

    for gate in singles:
        add(gate, qubits, 0 if gate == "rz" else 1e-4)
    for gate in doubles:
        add(gate, _both_ways(edges), 1e-3)
    add("measure", qubits, 1e-3)
    add("reset", [odd_qubit] if kind == "lone_reset" else qubits, 1e-3)
    if kind == "lone_gate":
        add("h", [odd_qubit], 1e-4)
    if kind == "three_qubit" and width > 2:
        add("ccx", [(0, 1, 2)], 1e-2)
    target.add_instruction(GATES["delay"], dict.fromkeys(qubits))
    for name, operation in (CONTROL_FLOW | {"continue_loop": ContinueLoopOp}).items():
        target.add_instruction(operation, name=name)
    return target


def line(width):
    return [(qubit, qubit + 1) for qubit in range(width - 1)]


def ring(width):
    return [*line(width), (0, width - 1)]


def target_on(edges, singles=IBM, doubles=("cz",), errors=None):
    """A target on exactly these edges, both ways. `errors` is by (name, *qubits)."""
    width, errors = max(map(max, edges)) + 1, errors or {}
    target, qubits = Target(num_qubits=width), [(qubit,) for qubit in range(width)]
    for name in *singles, "measure", *doubles:
        places, usual = (_both_ways(edges), 5e-3) if name in doubles else (qubits, 2e-4)
        found = {place: errors.get((name, *sorted(place)), usual) for place in places}
        target.add_instruction(
            GATES[name], {place: InstructionProperties(error=e) for place, e in found.items()}
        )
    for name, operation in (CONTROL_FLOW | {"continue_loop": ContinueLoopOp}).items():
        target.add_instruction(operation, name=name)
    return target


def timed(edges, errors=None, short_lived=()):
    target = target_on(edges, errors=errors)
    for name, seconds in {"cz": 7e-8, "sx": 3e-8, "x": 3e-8, "rz": 0, "measure": 1e-6}.items():
        for on, own in list(target[name].items()):
            properties = InstructionProperties(seconds, own.error * (name != "rz"))
            target.update_instruction_properties(name, on, properties)
    lifetimes = (2e-6 if qubit in short_lived else 5e-5 for qubit in range(target.num_qubits))
    target.qubit_properties = [QubitProperties(time, time) for time in lifetimes]
    return target


def _both_ways(edges):
    return [way for edge in edges for way in (edge, edge[::-1])]


def physical_gates(circuit, places=None):
    """Each instruction with its physical qubits, those inside control flow too."""
    place = dict(zip(circuit.qubits, places or range(circuit.num_qubits), strict=True))
    for gate in circuit.data:
        on = tuple(place[qubit] for qubit in gate.qubits)
        if gate.is_control_flow():
            for body in gate.operation.blocks:
                yield from physical_gates(body, on)
        elif gate.name not in ("barrier", "store", "break_loop", "continue_loop"):
            yield gate, on


def illegal_gates(circuit, target):
    def is_legal(gate, on):
        # Older versions of Qiskit compare a fixed angle exactly.
        angles = [
            pi / 2 if isinstance(a, float) and abs(a - pi / 2) < 1e-12 else a for a in gate.params
        ]
        return target.instruction_supported(gate.name, on, parameters=angles or None)

    return [
        (gate.name, on, gate.params)
        for gate, on in physical_gates(circuit)
        if not is_legal(gate, on)
    ]


def gates_on_dead_edges(circuit, target):
    gates = physical_gates(circuit)
    return sum(len(on) == 2 and target[gate.name][on].error == 1 for gate, on in gates)
