"""The duration, loss and layers of a circuit without control flow, from the manual's words."""

from math import log1p
from statistics import median_low


def _placed(circuit):
    def numbers(gate):
        return [circuit.find_bit(qubit).index for qubit in gate.qubits]

    return [(gate, tuple(numbers(gate))) for gate in circuit.data]


def error_of(target, name, on):
    properties = target[name].get(on) if target is not None and name in target else None
    return 0.0 if properties is None else properties.error or 0.0


def seconds_of(target, gate, on):
    if gate.name in ("barrier", "delay"):
        return gate.params[0] * target.dt if gate.params else 0.0
    known = {place: own and own.duration for place, own in target[gate.name].items()}
    typical = median_low([time for time in known.values() if time is not None] or [0.0])
    return typical if known.get(on) is None else known[on]


def decay_rate(target, qubit):
    def rate(name):
        times = [getattr(own, name) for own in target.qubit_properties or ()]
        typical = median_low([1 / time for time in times if time] or [0.0])
        return 1 / times[qubit] if times and times[qubit] else typical

    return (rate("t1") + 2 * rate("t2")) / 6


def read_afterwards(circuit):
    """The input's qubits that are in use, where they end, unless the circuit measures."""
    if "measure" in circuit.count_ops():
        return set()
    steps = _placed(circuit)
    busy = {qubit for gate, on in steps if gate.name not in ("barrier", "delay") for qubit in on}
    return busy.intersection(circuit.layout.final_index_layout() if circuit.layout else busy)


def schedule(circuit, target, read=()):
    """The duration, and by qubit the seconds that it waits before it is read."""
    clocks, spans = dict.fromkeys([*circuit.qubits, *circuit.clbits], 0.0), {}
    for gate, on in reversed(_placed(circuit)):
        end = max((clocks[bit] for bit in (*gate.qubits, *gate.clbits)), default=0)
        start = end + seconds_of(target, gate, on)
        clocks |= dict.fromkeys([*gate.qubits, *gate.clbits], start)
        for qubit in on if gate.name not in ("barrier", "delay") else ():
            spans.setdefault(qubit, []).append((end, start))
    waits = {
        qubit: own[-1][1] - own[0][0] * (qubit not in read) - sum(start - end for end, start in own)
        for qubit, own in spans.items()
    }
    return max(clocks.values()), waits


def loss(circuit, target, adds_readout=True, read=None):
    read = read_afterwards(circuit) if read is None else read
    errors = [error_of(target, gate.name, on) for gate, on in _placed(circuit)]
    errors += [error_of(target, "measure", (q,)) for q in read if adds_readout]
    waits = schedule(circuit, target, read)[1].items()
    gates = sum(-log1p(-min(error, 1 - 1e-9)) for error in errors)
    return gates + sum(seconds * decay_rate(target, qubit) for qubit, seconds in waits)


def distinct_layers(circuit):
    levels, layers = dict.fromkeys([*circuit.qubits, *circuit.clbits], 0), {}
    for gate, on in _placed(circuit):
        level = max((levels[bit] for bit in (*gate.qubits, *gate.clbits)), default=0)
        is_wide = len(on) > 1 and gate.name != "barrier"
        if is_wide:
            layers.setdefault(level, set()).add(frozenset(on))
        levels |= dict.fromkeys([*gate.qubits, *gate.clbits], level + is_wide)
    return len({frozenset(layer) for layer in layers.values()})
