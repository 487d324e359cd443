"""How a pass reads a calibration, and what it says of a doubtful input."""

from math import nan

import pytest
from circuits import GATES, assert_equal, circuit, random_circuit, run, run_with_report
from pipelines import BASIS, OPTIMIZATION, compiled
from qiskit import QuantumCircuit
from qiskit.providers import QubitProperties
from qiskit.transpiler import CouplingMap, InstructionProperties, Target
from targets import IBM, line, target_on

from qiskit_portmatch.device import device_of
from qiskit_portmatch.passes import MergeRotations, PortmatchOptimization

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def test_the_estimated_error_counts_every_measurement():
    errors = {("measure", 1): 0.07, ("measure", 2): 0.3, ("cz", 1, 2): 0.02}
    subject = QuantumCircuit(3, 2)
    subject.cz(2, 1)
    subject.measure([1, 2, 1], [0, 1, 0])
    optimiser = PortmatchOptimization(target=target_on(line(3), errors=errors))
    error = run_with_report(optimiser, subject)[1].after.error
    assert error == pytest.approx(1 - 0.98 * 0.93**2 * 0.7)


@pytest.mark.parametrize("unknown", [("sx", 2), ("cz", 2, 3)], ids=str)
def test_an_error_that_is_nan_counts_as_unknown(unknown):
    subject = random_circuit(71, 4, 80, (*IBM, "cz", "cz"), edges=line(4))
    optimiser = PortmatchOptimization(
        target=target_on(line(4), errors={unknown: nan}), cost="error"
    )
    result, report = run_with_report(optimiser, subject)
    assert 0 < report.after.error < report.before.error
    assert_equal(subject, result)


def test_errors_given_for_all_qubits_at_once_serve_the_error_cost():
    target = Target(num_qubits=3)
    for name, error in {"rz": 0.0, "sx": 0.002, "cx": 0.04}.items():
        target.add_instruction(GATES[name], {None: InstructionProperties(error=error)})
    subject = circuit(3, ("sx", 1), *[("cx", 2, 0)] * 3)
    _, report = run_with_report(PortmatchOptimization(target=target, cost="error"), subject)
    assert report.before.error == pytest.approx(1 - 0.998 * 0.96**3)
    assert report.after.error == pytest.approx(1 - 0.998 * 0.96)


@pytest.mark.parametrize("kind", [PortmatchOptimization, MergeRotations])
@pytest.mark.parametrize(
    "device",
    [{"target": target_on(line(4))}, {"coupling_map": CouplingMap.from_line(4)}],
    ids=["target", "map"],
)
def test_a_gate_on_uncoupled_qubits_is_named(kind, device):
    run(kind(**device), circuit(4, ("cz", 0, 1), ("cz", 2, 1)))
    with pytest.warns(RuntimeWarning, match=r"not coupled: (3-0|0-3)\."):
        run(kind(**device), circuit(4, ("cz", 0, 1), ("cz", 3, 0)))


def test_a_weight_for_a_name_that_nothing_has_is_named():
    subject = circuit(2, ("cx", 0, 1))
    run(PortmatchOptimization(cost={"ecr": 3, "cx": 1}), subject)
    with pytest.warns(RuntimeWarning, match=r"\['toffoli'\]"):
        run(PortmatchOptimization(cost={"toffoli": 6, "cx": 1}), subject)
    with pytest.warns(RuntimeWarning, match=r"\['CX'\]"):
        compiled(subject, OPTIMIZATION, basis_gates=BASIS, cost={"CX": 1, "sx": 1})


def test_a_target_is_read_again_once_it_has_changed():
    target = target_on(line(3))
    first = device_of(target)
    assert device_of(target) is first and not first.dead
    target["cz"][0, 1].error = 1.0
    assert device_of(target).dead == {("cz", (0, 1))}
    target.qubit_properties = [QubitProperties(1e-4, 1e-4)] * 3
    assert device_of(target).calibration.decay_rates == pytest.approx([5000] * 3)
