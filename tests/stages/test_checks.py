"""Gates that are there to see errors stay, as faults pushed through the result show."""

import numpy as np
import pytest
import stim
from circuits import circuit, run
from outcomes import distance
from pipelines import ALL, BASIS, OPTIMIZATION, ROUTING, with_report
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import Clifford, Pauli, SparsePauliOp, Statevector
from targets import line, timed

from qiskit_portmatch.passes import PortmatchOptimization

WAYS = pytest.mark.parametrize(
    ("stages", "preserve"),
    [
        (OPTIMIZATION, "operator"),
        (ROUTING, "operator"),
        (OPTIMIZATION, "outcomes"),
        (ALL, "outcomes"),
    ],
)


def alarms(subject, bit):
    """How many single faults, each after a two-qubit gate, flip the bit."""
    gates = [step for step in subject.data if step.name not in ("barrier", "measure")]
    on = [[subject.find_bit(qubit).index for qubit in step.qubits] for step in gates]
    read = next(step.qubits[0] for step in subject.data if subject.clbits[bit] in step.clbits)
    states = [Statevector.from_int(0, 2**subject.num_qubits)]
    for step, qubits in zip(gates, on, strict=True):
        states = [one.evolve(step.operation, qubits) for one in states]
        faults = (Pauli(axis) for axis in "XZ" if len(qubits) == 2)
        states += [states[0].evolve(fault, [qubit]) for fault in faults for qubit in qubits]
    chances = [state.probabilities([subject.find_bit(read).index])[1] for state in states]
    return sum(abs(chance - chances[0]) > 0.9 for chance in chances)


def checked_body(seed, width=4):
    rng, body = np.random.default_rng(seed), QuantumCircuit(width)
    for layer in range(4):
        for qubit in range(width):
            (body.h, body.s, body.sx)[rng.integers(3)](qubit)
        body.cz(range(layer % 2, width - 1, 2), range(layer % 2 + 1, width, 2))
    subject = circuit(width + 1, ("ry", 0.4, range(width)), ("h", width), ("cz", width, 1))
    subject.compose(body, range(width), inplace=True)
    for qubit, factor in enumerate(Pauli("IIZI").evolve(body, frame="s")):
        if (letter := factor.to_label()[-1].lower()) != "i":
            getattr(subject, f"c{letter}")(width, qubit)
    subject.h(width)
    return subject.measure_all(inplace=False)


@WAYS
@pytest.mark.parametrize("seed", range(2))
def test_a_check_round_a_clifford_body_still_sees_faults(stages, preserve, seed):
    subject, options = checked_body(seed), {"target": timed(line(5)), "verify": True}
    result, report = with_report(subject, stages, preserve=preserve, **options)
    assert 2 * alarms(result, 4) >= alarms(subject, 4) > 0 and distance(subject, result) < 1e-9
    assert report.checks == ("meas[4]",) and "meas[4]" in str(report) and report.is_verified
    assert stages == ROUTING or result.count_ops()["barrier"] == 1


def test_a_single_pass_keeps_it_too():
    subject = transpile(checked_body(0), basis_gates=BASIS, optimization_level=0)
    result = run(PortmatchOptimization(basis_gates=BASIS), subject)
    assert 2 * alarms(result, 4) >= alarms(subject, 4) and result.count_ops()["barrier"] == 1


@pytest.mark.parametrize("options", [{"target": timed(line(5))}, {"basis_gates": BASIS}])
def test_a_flag_that_qiskit_would_cancel_stays(options):
    subject = circuit(4, ("ry", 0.7, range(3)), *[("cx", 0, target) for target in (3, 1, 2, 3)])
    subject.measure_all()
    assert alarms(transpile(subject, basis_gates=BASIS), 3) == 0
    result, report = with_report(subject, ALL, **options)
    assert alarms(result, 3) >= alarms(subject, 3) and report.checks == ("meas[3]",)


def as_stim(subject):
    out = stim.Circuit()
    for step in subject.data:
        on = [subject.find_bit(qubit).index for qubit in step.qubits]
        if step.name in ("measure", "reset"):
            out.append(step.name[0].upper(), on)
        elif step.name != "barrier":
            own = QuantumCircuit(len(on))
            own.append(step.operation, own.qubits)
            matrix = Clifford(own).to_matrix()
            for gate in stim.Tableau.from_unitary_matrix(matrix, endian="little").to_circuit():
                out.append(gate.name, [on[target.value] for target in gate.targets_copy()])
            out += stim.Circuit(f"DEPOLARIZE2(0.01) {on[0]} {on[-1]}" * (len(on) == 2))
    return out


@WAYS
def test_a_surface_code_keeps_its_distance(stages, preserve):
    code = stim.Circuit.generated("surface_code:rotated_memory_z", distance=3, rounds=3).flattened()
    used = sorted(code.get_final_qubit_coordinates())
    subject, detectors, bits = QuantumCircuit(len(used), code.num_measurements), [], 0
    for step in code:
        values = [target.value for target in step.targets_copy()]
        if step.name in ("DETECTOR", "OBSERVABLE_INCLUDE"):
            detectors.append((step.name, [bits + value for value in values]))
        elif step.name == "CX":
            subject.cx(*([used.index(q) for q in values[side::2]] for side in (0, 1)))
        for qubit in map(used.index, values if step.name in ("H", "M", "MR") else ()):
            subject.h(qubit) if step.name == "H" else subject.measure(qubit, bits)
            bits += step.name != "H"
            if step.name == "MR":
                subject.reset(qubit)
    result, _ = with_report(subject, stages, preserve=preserve, basis_gates=BASIS)
    order = [result.find_bit(step.clbits[0]).index for step in result.data if step.clbits]
    noisy = as_stim(result)
    for name, own in detectors:
        records = [stim.target_rec(order.index(bit) - len(order)) for bit in own]
        noisy.append(name, records, [0] * (name != "DETECTOR"))
    assert len(noisy.shortest_graphlike_error()) == 3


def test_the_start_drops_no_gate_that_feeds_a_mid_circuit_measurement():
    subject = QuantumCircuit(6, 6).compose(circuit(6, ("ry", 0.3, 3), ("cx", [3, 5], 4)))
    for turn in range(3):
        subject.cx([0, 2], 1)
        subject.measure(1, turn)
        subject.reset(1)
    subject.measure([0, 2, 4], [3, 4, 5])
    result, _ = with_report(subject, ALL, preserve="outcomes", basis_gates=BASIS)
    assert result.num_nonlocal_gates() == 6 + 1  # the one from qubit 5 feeds none


@pytest.mark.parametrize(
    "subject",
    [
        circuit(4, ("h", [0, 1]), ("ccx", 0, 1, 2), ("cx", 2, 3), ("ccx", 0, 1, 2)),
        circuit(3, ("ry", 0.3, 0), ("cz", 0, 1), ("cx", 0, 2), ("cz", 2, 1)),
        circuit(3, ("append", PauliEvolutionGate(SparsePauliOp("XZY"), 0.3), range(3))),
    ],
    ids=["an ancilla of arithmetic", "a qubit that stays zero", "the middle of a string"],
)
def test_other_certain_bits_are_no_checks(subject):
    measured = subject.measure_all(inplace=False)
    result, report = with_report(measured, ALL, preserve="outcomes", basis_gates=BASIS)
    assert report.checks == ()
    assert result.num_nonlocal_gates() < report.stock.two_qubit_gates
