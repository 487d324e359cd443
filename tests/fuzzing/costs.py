"""What a compiled circuit costs, counted from the manual's words."""

from collections import Counter
from math import isclose, log1p

from losses import distinct_layers, error_of, loss, schedule
from qiskit.circuit import CONTROL_FLOW_OP_NAMES
from qiskit.quantum_info import get_clifford_gate_names

NOT_GATES = ("barrier", "delay", "store", "break_loop", "continue_loop")
ORDERS = {
    "two_qubit": ("two-qubit gates", "two-qubit depth", "gates"),
    "t": ("T gates", "two-qubit gates", "gates"),
    "gates": ("gates", "two-qubit gates", "depth"),
    "depth": ("depth", "two-qubit gates", "gates"),
    "error": ("error",),
    "duration": ("duration",),
    "layers": ("distinct layers",),
}
CLIFFORD_T_BASIS = {*get_clifford_gate_names(), "t", "tdg", "measure", "reset", "delay"}
CLIFFORD_T_BASIS |= {*CONTROL_FLOW_OP_NAMES, *NOT_GATES}


def executions(circuit, places=None):
    """How often each (name, physical qubits) runs: once, but in a `for` body once a turn."""
    place = dict(zip(circuit.qubits, places or range(circuit.num_qubits), strict=True))
    counts = Counter()
    for gate in circuit.data:
        on = tuple(place[qubit] for qubit in gate.qubits)
        if gate.is_control_flow():
            turns = len(gate.operation.params[0]) if gate.name == "for_loop" else 1
            for body in gate.operation.blocks:
                counts.update({key: n * turns for key, n in executions(body, on).items()})
        elif gate.name not in NOT_GATES:
            counts[gate.name, on] += 1
    return counts


def dead_operations(circuit, target):
    return sum(n for key, n in executions(circuit).items() if error_of(target, *key) >= 1)


def chosen_cost(case):
    if case.our_options.get("cost") is not None:
        return case.our_options["cost"]
    names = set(case.qiskit_options.get("basis_gates") or case.target or ())
    if "t" in names and names <= CLIFFORD_T_BASIS:
        return "t"
    return "error" if is_calibrated(case.target) else "two_qubit"


def is_calibrated(target):
    return target is not None and target["measure"].get((0,)) is not None


def broken_guarantees(ours, plain, case):
    """What the default cost promises, besides being no higher."""
    ours_pairs, plain_pairs = (figures(one, "two_qubit", None) for one in (ours, plain))
    if chosen_cost(case) == "error" and first_loss(ours_pairs, plain_pairs) == "two-qubit gates":
        yield "two-qubit gates", f"{ours_pairs} against Qiskit's {plain_pairs}"
    is_flat = not (ours.has_control_flow_op() or plain.has_control_flow_op())
    if is_flat and case.coupling_map is not None and chosen_cost(case) != "t":
        own, other = distinct_layers(ours), distinct_layers(plain)
        if other <= 8 and own > 2 * other and not is_worth_the_layers(ours, plain, case):
            yield "layers", f"{own} against Qiskit's {other}"


def is_worth_the_layers(ours, plain, case):
    cost = "error" if is_calibrated(case.target) else "two_qubit"
    own, other = (figures(one, cost, case.target, case.observables) for one in (ours, plain))
    return not case.keeps_operator and all(own[name] <= other[name] / 2 for name in [*own][:1])


def read_by(observables, circuit):
    if not observables:
        return None
    ends = circuit.layout.final_index_layout() if circuit.layout else range(circuit.num_qubits)
    return {ends[q] for label in observables for q, one in enumerate(label[::-1]) if one != "I"}


def figures(circuit, cost, target, observables=None):
    """The cost's figures by name, in its order, as far as they are well defined."""
    counts = executions(circuit)

    def total(price):
        return sum(n * price(name, on) for (name, on), n in counts.items())

    def depth(least_width):
        return circuit.depth(
            lambda gate: gate.name != "barrier" and len(gate.qubits) >= least_width
        )

    def infidelity(name, on):
        error = error_of(target, name, on)
        return -log1p(-error) if error < 1 else 0.0

    measures = {
        "two-qubit gates": lambda: total(lambda _, on: len(on) > 1),
        "T gates": lambda: total(lambda name, _: name in ("t", "tdg")),
        "gates": counts.total,
        "weight": lambda: total(lambda name, _: cost.get(name, 0)),
        # A dead operation outweighs all live ones, whose errors still tell circuits apart.
        "error": lambda: (
            loss(circuit, target, read=read_by(observables, circuit))
            if has_depth
            else 100 * dead_operations(circuit, target) + total(infidelity)
        ),
        "distinct layers": lambda: distinct_layers(circuit),
        "duration": lambda: 1e6 * schedule(circuit, target)[0],
        "two-qubit depth": lambda: depth(2),
        "depth": lambda: depth(1),
    }
    # Scheduling adds delays after every stage of ours, and they would count as layers.
    has_depth = not circuit.has_control_flow_op() and "delay" not in circuit.count_ops()
    found = {}
    for name in ("weight", "gates") if isinstance(cost, dict) else ORDERS[cost]:
        is_timed = name == "duration" or (name == "error" and target.qubit_properties)
        if (name.endswith(("depth", "layers")) or is_timed) and not has_depth:
            break
        found[name] = measures[name]()
    return found


def first_loss(ours, plain):
    """The name of the figure by which ours is the dearer, if it is."""
    for name in (name for name in ours if name in plain):
        if not isclose(ours[name], plain[name], rel_tol=1e-9, abs_tol=1e-12):
            return name if ours[name] > plain[name] else None
    return None
