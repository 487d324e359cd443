"""Judges a compilation. Each oracle yields the kind and the details of every fault it sees."""

import traceback
from dataclasses import dataclass
from math import pi

import numpy as np
from circuits import bound
from outcomes import distance, evolved
from qiskit.quantum_info import Pauli
from targets import illegal_gates, physical_gates

from fuzzing.compiling import Ours, compile_ours, compile_plain, our_manager
from fuzzing.costs import (
    broken_guarantees,
    chosen_cost,
    dead_operations,
    executions,
    figures,
    first_loss,
)
from fuzzing.freedoms import busy_qubits, ends, freedoms_of, starts

TOLERANCE = 1e-5  # Qiskit's own passes round by up to about a tenth of this
REPEATS = 150  # some ties fall the other way only once in dozens of runs


@dataclass(frozen=True)
class Fault:
    oracle: str
    kind: str
    details: str

    @property
    def is_relative(self):
        """Whether another run of plain Qiskit could excuse it."""
        return self.oracle in ("within_freedoms", "no_worse") and self.kind != "lost label"

    def __str__(self):
        return f"{self.oracle} ({self.kind}): {self.details}"


def operator_distance(subject, result):
    """On one random state of all qubits, ancillas too: as telling as the matrix, and faster."""
    wires, layout = list(range(result.num_qubits)), result.layout
    first = wires if layout is None else layout.initial_index_layout(filter_ancillas=False)
    last = wires if layout is None else layout.final_index_layout(filter_ancillas=False)
    real, imaginary = np.random.default_rng(0).normal(size=(2, *[2] * len(wires)))
    state = (real + 1j * imaginary) / np.linalg.norm(real + 1j * imaginary)
    found = np.moveaxis(evolved(result, np.moveaxis(state, wires, first)), last, wires)
    return np.linalg.norm(found - evolved(subject, state))


def state_from_zero(circuit, width):
    """With the input's qubits in their order, and the ancillas after them."""
    wires, layout = list(range(circuit.num_qubits)), circuit.layout
    zero = np.zeros([2] * len(wires), complex)
    zero.flat[0] = 1
    last = layout.final_index_layout(filter_ancillas=False) if layout else wires
    return np.moveaxis(evolved(circuit, zero), last, wires).reshape(2**width, -1)


def outcome_distance(subject, result, observables):
    """At most the sine of the angle between the states."""
    own, other = (state_from_zero(one, subject.num_qubits) for one in (subject, result))
    if not observables:
        return np.linalg.norm(other - own @ own.conj().T @ other)
    matrices = (Pauli(label[::-1]).to_matrix() for label in observables)
    return max(abs(np.vdot(own, m @ own) - np.vdot(other, m @ other)) for m in matrices) / 2


def equal(case, plain, ours):
    subject, result = case.meaning, ours.result
    if not ours.is_input_untouched:
        yield "input changed", "the circuit given is no longer what it was"
    if new := set(result.parameters) - set(subject.parameters):
        yield "new parameter", new
    if lost := set(plain.result.parameters) - set(result.parameters):
        yield "lost parameter", lost
    if subject.num_clbits:
        kind, error = "outcomes", distance(bound(subject), bound(result))
    elif not case.keeps_operator:
        kind, error = "state", outcome_distance(bound(subject), bound(result), case.observables)
    else:
        kind, error = "operator", operator_distance(bound(subject), bound(result))
        error = np.sin(2 * np.arcsin(min(error / 2, 0.5**0.5)))  # as the others are
    if not error <= TOLERANCE + ours.spent**0.5:
        yield kind, f"wrong by {error:.1e}"
    if ours.spent > case.our_options.get("budget", 0):
        yield "budget", f"{ours.spent} is spent"


def is_rzz_in_range(circuit):
    angles = (gate.params[0] for gate, _ in physical_gates(bound(circuit)) if gate.name == "rzz")
    return all(-1e-12 <= angle <= pi / 2 + 1e-12 for angle in angles)


def legal(case, plain, ours):
    options = case.qiskit_options
    if case.target is not None:
        for name, on, angles in illegal_gates(ours.result, case.target)[:1]:
            kind = "angle" if case.target.instruction_supported(name, on) else "gate"
            yield kind, f"{name}{angles} on {on}"
    gates = list(physical_gates(ours.result))
    if "basis_gates" in options:
        allowed = {*options["basis_gates"], "measure", "reset", "delay"}
        if foreign := {gate.name for gate, _ in gates} - allowed:
            yield "gate", f"{foreign} not in the basis"
    if "coupling_map" in options:
        edges = set(options["coupling_map"].get_edges())
        if off_map := {on for _, on in gates if len(on) > 1} - edges:
            yield "gate", f"{off_map} not on the map"


def labels(circuit):
    return {gate.label for gate, _ in physical_gates(circuit) if gate.label}


def within_freedoms(case, plain, ours):
    freedoms, width = freedoms_of(case, plain), case.subject.num_qubits
    for kind, places, may_move in (
        ("start moved", starts, freedoms.may_move_start),
        ("end moved", ends, freedoms.may_move_end),
    ):
        found, expected = places(ours.result, width), places(plain.result, width)
        if not may_move and found != expected:
            yield kind, f"{found} against Qiskit's {expected}"
            # Moved qubits would all seem borrowed too.
            break
    else:
        if freedoms.qubits is not None and (extra := busy_qubits(ours.result) - freedoms.qubits):
            yield "borrowed qubit", f"{extra} beside {freedoms.qubits}"
    if lost := (labels(case.subject) & labels(plain.result)) - labels(ours.result):
        yield "lost label", lost


def no_worse(case, plain, ours):
    if case.is_altered_after_our_stages or (ours.keeps_checks and "init" in case.our_stages):
        return
    results, cost = (ours.result, plain.result), chosen_cost(case)
    our_dead, plain_dead = (dead_operations(result, case.target) for result in results)
    if our_dead > plain_dead:
        yield "dead operations", f"{our_dead} against Qiskit's {plain_dead}"
    elif bool(our_dead) == bool(plain_dead):
        our_figures, plain_figures = (
            figures(one, cost, case.target, case.observables) for one in results
        )
        if name := first_loss(our_figures, plain_figures):
            yield name, f"{our_figures} against Qiskit's {plain_figures}"
        is_in_range = case.target and not plain_dead and is_rzz_in_range(plain.result)
        if is_in_range and not is_rzz_in_range(ours.result):
            yield "rzz", "an angle is outside 0 to π/2"
        if case.our_options.get("cost") is None and not plain_dead:
            yield from broken_guarantees(*results, case)


def warns_of_dead(case, plain, ours):
    count = sum("dead" in message for message in ours.runtime_warnings)
    is_dead = dead_operations(ours.result, case.target) > 0
    expected = int(is_dead and case.qiskit_options["optimization_level"] > 0)
    if count > 1 or (count != expected and not case.is_altered_after_our_stages):
        yield "missing" if count < expected else "needless", f"{count} warnings, not {expected}"


ORACLES = (equal, legal, within_freedoms, no_worse, warns_of_dead)


def attempt(action):
    """The action's value and None, or None and what it raised."""
    try:
        return action(), None
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a panic in Qiskit's Rust is no `Exception`
        return None, error


def described(error):
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{str(error)[:200]} at {place.filename}:{place.lineno}"


def judge(case, plain, ours, oracles=ORACLES):
    faults = []
    for oracle in oracles:
        seen, error = attempt(lambda oracle=oracle: list(oracle(case, plain, ours)))
        if error is not None:
            seen = [("unreadable result", f"{type(error).__name__}: {described(error)}")]
        faults += [Fault(oracle.__name__, kind, str(details)) for kind, details in seen]
    return faults


def reference_for(case):
    """Plain Qiskit's compilation, or None if that fails, or is wrong or illegal."""
    plain, error = attempt(lambda: compile_plain(case))
    if error is not None or judge(case, plain, Ours(plain.result), (equal, legal)):
        return None
    return plain


def is_repeatable(case, plain):
    """The seed does not fix every tie in Qiskit's VF2Layout and UnitarySynthesis."""

    def summary(result):
        width = case.subject.num_qubits
        places = starts(result, width), ends(result, width)
        return places, executions(result), result.depth(), is_rzz_in_range(result)

    expected = summary(plain.result)
    repeats = (attempt(lambda: summary(compile_plain(case).result))[0] for _ in range(REPEATS))
    return all(repeat == expected for repeat in repeats)


def faults_of(case, make_manager=our_manager, oracles=ORACLES):
    """What is wrong with our compilation, or None if the case is beyond plain Qiskit."""
    plain = reference_for(case)
    if plain is None:
        return None
    ours, error = attempt(lambda: compile_ours(case, make_manager))
    if error is not None:
        return [Fault("compiles", type(error).__name__, described(error))]
    faults = judge(case, plain, ours, oracles)
    if any(fault.is_relative for fault in faults) and not is_repeatable(case, plain):
        return [fault for fault in faults if not fault.is_relative]
    return faults
