"""What our stages may move, from the user's call and from what plain Qiskit did."""

from dataclasses import dataclass

from losses import error_of

from fuzzing.costs import dead_operations, executions


@dataclass(frozen=True)
class Freedoms:
    may_move_start: bool
    may_move_end: bool
    qubits: set | None  # those that gates may act on; None for any


def starts(result, width):
    layout = result.layout
    return list(range(width)) if layout is None else layout.initial_index_layout()[:width]


def ends(result, width):
    return list(range(width)) if result.layout is None else result.layout.final_index_layout()


def busy_qubits(circuit):
    return {qubit for _, on in executions(circuit) for qubit in on}


def had_to_route(plain):
    def swaps(circuit):
        return sum(n for (name, _), n in executions(circuit).items() if name == "swap")

    return swaps(plain.routed) > swaps(plain.unplaced)


def meets_something_dead(plain, target):
    """In the result, or after routing, where gates are not yet native and only the place tells."""
    if target is None:
        return False

    def is_dead(name, on):
        if name in target and on in target[name]:
            return error_of(target, name, on) >= 1
        # Translation may use any gate of these qubits, though no measurement.
        return any(
            error_of(target, native, place) >= 1
            for native in target.operation_names
            for place in (on, on[::-1], *((qubit,) for qubit in on))
            if native not in ("measure", "reset")
        )

    routed = executions(plain.routed)
    return dead_operations(plain.result, target) > 0 or any(is_dead(*key) for key in routed)


def is_calibrated(target):
    names = target.operation_names if target is not None else ()
    return any(own and own.error for name in names for own in target[name].values())


def qubits_of(plain, width):
    """The layout's own, and those that routing used."""
    routed = busy_qubits(plain.routed)
    if plain.routed_layout is not None:
        # At level 3 Qiskit may move every qubit once more, after optimising.
        last_layout = plain.result.layout.initial_layout
        routed = {last_layout[plain.routed_layout[qubit]] for qubit in routed}
    return routed | busy_qubits(plain.result) | set(starts(plain.result, width))


def freedoms_of(case, plain):
    options, stages = case.qiskit_options, set(case.our_stages)
    is_layout_named = "initial_layout" in options or "layout_method" in options
    is_layout_fixed = is_layout_named or case.own_layout is not None
    has_map = case.coupling_map is not None
    qubits = qubits_of(plain, case.subject.num_qubits)

    is_unforeseeable = case.is_altered_after_our_stages and "optimization" not in stages
    if has_map and is_unforeseeable and not is_layout_named:
        # Qiskit's VF2 passes then place a circuit that we never see.
        return Freedoms(True, True, None)
    if options.get("routing_method") == "none":
        return Freedoms(False, False, qubits)
    if has_map and (had_to_route(plain) or not case.keeps_operator):
        return Freedoms(False, True, qubits) if is_layout_fixed else Freedoms(True, True, None)
    if has_map and meets_something_dead(plain, case.target):
        return Freedoms(not is_layout_fixed, True, None)
    if has_map and not is_layout_fixed and is_calibrated(case.target):
        return Freedoms(True, True, None)
    return Freedoms(False, bool(stages & {"init", "routing"}), qubits)
