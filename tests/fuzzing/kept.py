"""Cases that once found a fault, kept whole so that they outlive a change to the generator.

Each is two files: its circuit in QPY, and its device and options in JSON.
"""

import json
from pathlib import Path

from circuits import GATES
from qiskit import qpy
from qiskit.circuit import ContinueLoopOp, Gate
from qiskit.circuit.library import HalfAdderGate, ModularAdderGate
from qiskit.providers import QubitProperties
from qiskit.transpiler import CouplingMap, InstructionProperties, Target
from targets import CONTROL_FLOW, RZZ_BOUNDS

from fuzzing.cases import Case
from fuzzing.user_passes import UserPass

FOLDER = Path(__file__).with_name("former_faults")
QPY_VERSION = 16  # the newest that the oldest supported Qiskit reads
ADDERS = {"HalfAdder": HalfAdderGate, "ModularAdder": ModularAdderGate}
FLOW = CONTROL_FLOW | {"continue_loop": ContinueLoopOp}


def names():
    return sorted(path.stem for path in FOLDER.glob("*.json"))


def keep(case, name, folder=FOLDER):
    options, own = dict(case.qiskit_options), case.user_pass
    if "target" in options:
        options["target"] = _target_data(options["target"])
    if "coupling_map" in options:
        options["coupling_map"] = sorted(options["coupling_map"].get_edges())
    data = {
        "qiskit_options": options,
        "our_options": case.our_options,
        "observables": case.observables,
        "own_layout": case.own_layout,
        "user_pass": own and [own.slot, _gate_data(own.gate), own.is_at_end],
    }
    (folder / f"{name}.json").write_text(json.dumps(data) + "\n")
    with (folder / f"{name}.qpy").open("wb") as file:
        qpy.dump(_with_adders(case.subject, _stand_in), file, version=QPY_VERSION)


def kept(name, folder=FOLDER):
    data = json.loads((folder / f"{name}.json").read_text())
    options, own = data["qiskit_options"], data["user_pass"]
    if "target" in options:
        options["target"] = _target(**options["target"])
    if "coupling_map" in options:
        options["coupling_map"] = CouplingMap(options["coupling_map"])
    with (folder / f"{name}.qpy").open("rb") as file:
        [subject] = qpy.load(file)
    user_pass = own and UserPass(own[0], _gate(*own[1]), own[2])
    subject = _with_adders(subject, _adder)
    ours, layout, observables = data["our_options"], data["own_layout"], data.get("observables")
    return Case(subject, options, ours, layout, user_pass, name, observables)


def _with_adders(subject, replace):
    """QPY cannot load Qiskit's adders, so opaque gates of their names stand for them."""
    subject = subject.copy()
    for index, step in enumerate(subject.data):
        if step.name in ADDERS:
            subject.data[index] = step.replace(operation=replace(step.operation))
    return subject


def _stand_in(adder):
    return Gate(adder.name, adder.num_qubits, [])


def _adder(stand_in):
    return ADDERS[stand_in.name](stand_in.num_qubits // 2)


def _gate_data(gate):
    return [gate.name, [] if gate.is_parameterized() else gate.params]


def _gate(name, angles):
    return GATES[name].base_class(*angles) if angles else GATES[name]


def _target_data(target):
    def places(name):
        return [[on, own and [own.duration, own.error]] for on, own in target[name].items()]

    operations = [
        [name]
        if name in FLOW
        else [
            *_gate_data(target.operation_from_name(name)),
            places(name),
            target.gate_has_angle_bounds(name),
        ]
        for name in target
    ]
    lifetimes = target.qubit_properties and [[one.t1, one.t2] for one in target.qubit_properties]
    return {
        "width": target.num_qubits,
        "dt": target.dt,
        "lifetimes": lifetimes,
        "operations": operations,
    }


def _target(width, dt, lifetimes, operations):
    qubits = lifetimes and [QubitProperties(*pair) for pair in lifetimes]
    target = Target(num_qubits=width, dt=dt, qubit_properties=qubits)
    for name, *rest in operations:
        if not rest:
            target.add_instruction(FLOW[name], name=name)
            continue
        angles, places, is_bounded = rest
        properties = {on and tuple(on): own and InstructionProperties(*own) for on, own in places}
        bounds = {"angle_bounds": [RZZ_BOUNDS]} if is_bounded else {}
        target.add_instruction(_gate(name, angles), properties, **bounds)
    return target
