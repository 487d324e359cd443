"""A seed's case: a device, a circuit for it, and what the user asks for."""

from dataclasses import dataclass, field, replace
from itertools import combinations, permutations

import numpy as np
from circuits import GATES
from qiskit import QuantumCircuit
from qiskit.circuit import ContinueLoopOp
from qiskit.providers.basic_provider import BasicSimulator
from qiskit.transpiler import CouplingMap
from targets import (
    AWKWARD_KINDS,
    CLIFFORD_T_GATES,
    CONTROL_FLOW,
    IBM,
    KINDS,
    make_awkward_target,
    make_target,
    shaped_edges,
)

from fuzzing.costs import is_calibrated
from fuzzing.subjects import Sketch, choose_angles, make_native_subject, make_subject, pick
from fuzzing.user_passes import SLOTS, UserPass

STAGES = ("init", "routing", "optimization")
STAGE_CHOICES = [choice for size in (1, 2, 3) for choice in combinations(STAGES, size)]
STAGE_CHOICES += [("optimization",), ("optimization",), STAGES]  # the two usual ways in
COSTS = (None, None, None, "two_qubit", "gates", "depth", "t", "error", "duration")
COSTS += (None, "layers", {"cx": 3, "cz": 2, "sx": 1})
BASES = {
    "ibm_basis": (*IBM, "cx"),
    "nam_basis": ("h", "x", "rz", "cx"),
    "u_basis": ("u", "cx"),
    "rzz_basis": (*IBM, "rzz"),
    "wide_basis": (*IBM, "cz", "swap"),
    "clifford_t_basis": (*CLIFFORD_T_GATES, "cx"),
}
DEVICES = (*KINDS, *AWKWARD_KINDS, *BASES, "map", "nothing", "simulator")
DEVICES += ("cz", "dead_edges", "split", "clifford_t_basis", "only_rzz", "decaying", "decaying")
UNITARY_FAMILIES = ("gates",) * 7 + ("dense_cx",) * 3 + ("pauli", "pauli", "trotter", "qaoa")
UNITARY_FAMILIES += ("fourier", "arithmetic", "steps", "steps", "steps")
FAMILIES = (*UNITARY_FAMILIES, "dynamic", "dynamic", "early_exit", "early_exit", "long_loop")
CLIFFORD_T_FAMILIES = ("gates", "gates", "arithmetic", "arithmetic", "dense_cx", "pauli", "qaoa")
MOST_QUBITS = 7
EFFORT = 0.1


@dataclass(frozen=True)
class Case:
    subject: QuantumCircuit
    qiskit_options: dict
    our_options: dict = field(default_factory=lambda: {"stages": STAGES})
    own_layout: list | None = None  # what a stage that replaces `manager.layout` sets
    user_pass: UserPass | None = None
    title: str = ""
    observables: list | None = None  # with these, or an empty list, it is compiled as a PUB

    @property
    def keeps_operator(self):
        return self.our_options.get("preserve", "operator") == "operator"

    @property
    def target(self):
        return self.qiskit_options.get("target")

    @property
    def coupling_map(self):
        return coupling_map_of(self.qiskit_options)

    @property
    def our_stages(self):
        """A method that the user names takes the place of ours."""
        named = self.qiskit_options
        return [stage for stage in self.our_options["stages"] if f"{stage}_method" not in named]

    @property
    def is_altered_after_our_stages(self):
        """If so, we cannot know what plain Qiskit would make of the circuit."""
        has_map = self.coupling_map is not None  # or else Qiskit runs no routing stage
        running = [stage for stage in self.our_stages if has_map or stage != "routing"]
        last = max(map(STAGES.index, running or self.our_stages))
        if self.own_layout is not None and STAGES[last] == "init":
            return True
        return self.user_pass is not None and STAGES.index(SLOTS[self.user_pass.slot]) >= last

    @property
    def meaning(self):
        """What a compilation must equal."""
        return self.subject if self.user_pass is None else self.user_pass.effect_on(self.subject)


def coupling_map_of(options):
    if "target" not in options:
        return options.get("coupling_map")
    edges = [on for on in options["target"].qargs or () if on is not None and len(on) == 2]
    return CouplingMap(sorted(edges)) if edges else None


def make_device(rng, device, size, seed):
    """Qiskit's options that describe it."""
    if device == "simulator":
        return {"target": BasicSimulator().target}
    if device in AWKWARD_KINDS:
        return {"target": make_awkward_target(device, size, seed)}
    if device in KINDS:
        target = make_target(device, size, seed)
        if "break_loop" in target:
            target.add_instruction(ContinueLoopOp, name="continue_loop")
        return {"target": target}
    options = {"basis_gates": list(BASES[device])} if device in BASES else {}
    if device == "map" or (device in BASES and rng.random() < 0.4):
        options["coupling_map"] = CouplingMap(shaped_edges(rng, size))
        if rng.random() < 0.7:
            options["coupling_map"].make_symmetric()
    return options


def connected_places(rng, coupling_map, count):
    """Physical qubits that the map joins, in a random order."""
    edges, places = sorted(coupling_map.get_edges()), [0]
    if coupling_map.is_connected():
        places = [int(rng.integers(coupling_map.size()))]
    while len(places) < count:
        reached = {qubit for edge in edges if set(edge) & set(places) for qubit in edge}
        places.append(pick(rng, sorted(reached - set(places))))
    return rng.permutation(places).tolist()


def choose_family(rng, device):
    if device.startswith("clifford_t"):
        return pick(rng, CLIFFORD_T_FAMILIES)
    if device == "fixed_rx" or (device == "fixed" and rng.random() < 0.5):
        return "native"
    if "rzz" in device and rng.random() < 0.3:
        return "fourier"
    if device == "lone_reset" and rng.random() < 0.7:
        return "reset"
    family = pick(rng, UNITARY_FAMILIES if device == "simulator" else FAMILIES)
    # Qiskit takes no early exit among `basis_gates`.
    return "dynamic" if family == "early_exit" and device in BASES else family


def choose_layout(rng, places):
    """Qiskit's options for the layout, and the layout of a stage of the user's own."""
    choice = rng.random()
    if choice < 0.2:
        return {"initial_layout": places}, None
    if choice < 0.28:
        return {"layout_method": pick(rng, ("trivial", "dense", "sabre"))}, None
    return {}, places if choice < 0.38 else None


def choose_user_pass(rng, options):
    names = options["target"] if "target" in options else options.get("basis_gates", ["x"])
    # After translation the gate has to be native.
    gate = GATES[next(name for name in ("x", "ry", "u", "rz") if name in names)]
    gate = gate.base_class(*[0.7] * len(gate.params))
    slot = pick(rng, list(SLOTS))
    return UserPass(slot, gate, is_at_end=slot == "post_init" and rng.random() < 0.5)


def choose_our_options(rng, options):
    stages, cost = pick(rng, STAGE_CHOICES), pick(rng, COSTS)
    if stages == ("routing",) and "routing_method" in options:
        stages = STAGES
    has_times = is_calibrated(options.get("target"))
    return {
        "stages": stages,
        "cost": None if cost in ("error", "duration") and not has_times else cost,
        "effort": EFFORT,
        "verify": bool(rng.random() < 0.1),
    }


def make_case(seed):
    rng = np.random.default_rng(seed)
    device, width = pick(rng, DEVICES), pick(rng, (2, 3, 3, 4, 4, 4, 5, 5))
    family, is_split = choose_family(rng, device), device in ("split", "disjoint")
    if family in ("arithmetic", "fourier") and not is_split and rng.random() < 0.3:
        width = 6
    size = min(width + pick(rng, (0, 0, 1, 2)) + 2 * is_split, MOST_QUBITS)
    options = make_device(rng, device, size, seed)
    options |= {
        "optimization_level": pick(rng, (0, *[1] * 5, *[2] * 5, 3)),
        "seed_transpiler": seed,
    }
    coupling_map = coupling_map_of(options)
    idle_qubits = int(size > width and rng.random() < (0.6 if is_split else 0.15))
    pairs, own_layout = list(permutations(range(width), 2)), None
    # Qiskit can seldom route these, and a case that it fails tells nothing.
    is_hard_to_route = family in ("native", "reset") or device == "three_qubit"
    is_hard_to_route |= is_split and idle_qubits > 0
    fitting_share = 0 if family == "arithmetic" else 0.9 if is_hard_to_route else 0.35
    must_fit = coupling_map is not None and rng.random() < fitting_share

    if coupling_map is not None:
        places = connected_places(rng, coupling_map, width)
        if must_fit:
            edges = {frozenset(edge) for edge in coupling_map.get_edges()}
            pairs = [(a, b) for a, b in pairs if {places[a], places[b]} in edges]
        if not is_split and rng.random() < 0.25:
            places = rng.permutation(size)[:width].tolist()
        if device == "lone_reset":
            places = with_first_at(places, *next(iter(options["target"]["reset"])))
        places += [qubit for qubit in reversed(range(size)) if qubit not in places][:idle_qubits]
        layout_options, own_layout = choose_layout(rng, places)
        if family == "reset":
            layout_options, own_layout = {"initial_layout": places}, None
        options |= layout_options
    if rng.random() < 0.15:
        if must_fit or coupling_map is None:
            options["routing_method"] = "none"
        elif family not in ("dynamic", "early_exit", "long_loop"):
            options["routing_method"] = "basic"

    is_clifford_t = device.startswith("clifford_t")
    sketch = Sketch(rng, width, pairs, choose_angles(rng, is_clifford_t), must_fit, is_clifford_t)
    if family == "native":
        subject = make_native_subject(sketch, options["target"], idle_qubits)
    else:
        subject = make_subject(family, sketch, idle_qubits)
    if "basis_gates" in options and subject.has_control_flow_op():
        options["basis_gates"] += [name for name in CONTROL_FLOW if name != "break_loop"]
    if family in ("arithmetic", "gates") and not subject.num_clbits:
        # Or Qiskit borrows idle qubits as clean ancillas, which changes the operator.
        options["qubits_initially_zero"] = False
    has_times = is_calibrated(options.get("target"))
    if has_times and not subject.has_control_flow_op() and rng.random() < 0.05:
        options["scheduling_method"] = "alap"
    user_pass = choose_user_pass(rng, options) if rng.random() < 0.12 else None
    ours = choose_our_options(rng, options)
    case = Case(subject, options, ours, own_layout, user_pass, f"{family} on {device}")
    return with_a_looser_contract(rng, case) if rng.random() < 0.35 else case


def with_a_looser_contract(rng, case):
    ours, subject = dict(case.our_options), case.subject.copy()
    if rng.random() < 0.4:
        ours["budget"] = pick(rng, (1e-4, 0.01, 0.2))
    # A gate that the user puts in front afterwards would change the start that outcomes rely on.
    is_altered_later = case.user_pass is not None and case.user_pass.slot != "post_init"
    if ("budget" in ours and rng.random() < 0.4) or is_altered_later:
        return replace(case, our_options=ours)
    options = {k: v for k, v in case.qiskit_options.items() if k != "qubits_initially_zero"}
    case = replace(case, qiskit_options=options, our_options=ours | {"preserve": "outcomes"})
    if not (subject.num_clbits or case.user_pass) and rng.random() < 0.4:
        subject.measure_all()
    if case.own_layout or case.user_pass or rng.random() < 0.4:
        return replace(case, subject=subject)
    width = 0 if subject.num_clbits else subject.num_qubits
    labels = ["".join(rng.choice(list("IIXYZ"), width - 1)) + "Z" for _ in range(2 * (width > 0))]
    is_a_pub = labels or "measure" in subject.count_ops()
    return replace(case, subject=subject, observables=labels if is_a_pub else None)


def with_first_at(places, qubit):
    return [qubit, *(places[0] if place == qubit else place for place in places[1:])]
