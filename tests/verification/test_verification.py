"""`verify=True` must notice each kind of wrong result."""

from math import pi

import pytest
from circuits import A, circuit, random_circuit, run, run_with_report
from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.transpiler import TranspilerError

from qiskit_portmatch.device import Compilation, Device
from qiskit_portmatch.optimiser import Options
from qiskit_portmatch.passes import PortmatchOptimization
from qiskit_portmatch.verification.claims import _own_results
from qiskit_portmatch.verification.methods import _choosing, _qcec

CANCELLATION = "Pauli cancellation"


class Faulty(PortmatchOptimization):
    def __init__(self, result, **options):
        super().__init__(verify=True, **options)
        self.result = result

    def _best(self, before, run):
        return Compilation("faulty", circuit_to_dag(self.result), Device())


def with_clbit(*gates):
    subject = QuantumCircuit(2, 1)
    for name, *arguments in gates:
        getattr(subject, name)(*arguments)
    return subject


def in_a_loop(body):
    subject = QuantumCircuit(1)
    subject.for_loop(range(2), None, body, [0], [])
    return subject


def ladder(width, angle):
    return circuit(
        width, *[("cx", qubit, qubit + 1) for qubit in range(width - 1)], ("rx", angle, 3)
    )


@pytest.mark.parametrize(
    ("subject", "wrong"),
    [
        (circuit(1, ("rz", 0.3, 0)), circuit(1, ("p", 0.3, 0))),
        (circuit(1, ("rz", 0.3, 0)), circuit(1, ("rz", 0.30001, 0))),
        (circuit(1, ("rz", A, 0)), circuit(1, ("rz", -A, 0))),
        (circuit(1, ("x", 0), ("barrier", 0), ("x", 0)), circuit(1, ("barrier", 0))),
        (circuit(2, ("x", 0), ("reset", 1)), circuit(2, ("x", 0))),
        (
            with_clbit(("measure", 0, 0), ("measure", 1, 0)),
            with_clbit(("measure", 1, 0), ("measure", 0, 0)),
        ),
        (in_a_loop(circuit(1, ("t", 0))), in_a_loop(circuit(1, ("tdg", 0)))),
    ],
)
def test_a_wrong_result_is_an_error(subject, wrong):
    with pytest.raises(TranspilerError, match="does not equal its input"):
        run(Faulty(wrong), subject)


def test_the_report_says_whether_the_result_was_verified():
    for verify in False, True:
        _, report = run_with_report(PortmatchOptimization(verify=verify), random_circuit(0))
        assert report.is_verified == verify


def with_nest(sign):
    """T gates on all parities of four qubits do nothing together, yet no two cancel."""
    subject = ladder(30, 0.3)
    for parity in range(1, 16):
        *others, last = [5 + bit for bit in range(4) if parity >> bit & 1]
        gather = circuit(30, *[("cx", other, last) for other in others])
        subject &= (
            gather & circuit(30, ("rz", (sign if parity == 7 else 1) * pi / 4, last)) & gather
        )
    return subject


def test_a_wide_circuit_is_proved_by_cancellation():
    _, report = run_with_report(Faulty(ladder(130, 0.3)), ladder(130, 0.3))
    assert (report.verification.method, report.verification.includes_phase) == (CANCELLATION, False)
    assert f"verified by {CANCELLATION}, up to global phase" in str(report)
    with pytest.raises(TranspilerError, match=r"by a rotation of 0\.1"):
        run(Faulty(ladder(130, 0.4)), ladder(130, 0.3))


def test_without_stim_a_narrow_circuit_is_simulated(monkeypatch):
    monkeypatch.setattr(_choosing, "find_spec", lambda _: None)
    _, report = run_with_report(Faulty(ladder(12, 0.3)), ladder(12, 0.3))
    assert (report.verification.method, report.verification.includes_phase) == ("simulation", True)


def test_what_does_not_cancel_goes_to_qcec():
    pytest.importorskip("mqt.qcec")
    subject, merged = with_nest(1), ladder(30, 0.3)
    assert run_with_report(Faulty(merged), subject)[1].verification.method == "MQT QCEC"
    with pytest.raises(TranspilerError, match="QCEC"):
        run(Faulty(merged), with_nest(-1))


def test_without_qcec_that_is_undecided(monkeypatch):
    monkeypatch.setattr(_qcec, "find_spec", lambda _: None)
    subject, merged = with_nest(1), ladder(30, 0.3)
    with pytest.warns(RuntimeWarning, match="cannot decide.*30 qubits.*do not cancel"):
        assert not run_with_report(Faulty(merged), subject)[1].is_verified


@pytest.mark.parametrize("width", [6, 30])
def test_a_check_stops_at_the_time_limit(monkeypatch, width):
    late = Faulty(ladder(width, 0.3), time_limit=0)
    monkeypatch.setattr(_own_results, "LEAST_SECONDS", 600)
    assert run_with_report(late, ladder(width, 0.3))[1].is_verified
    monkeypatch.setattr(_own_results, "LEAST_SECONDS", -1)
    with pytest.warns(RuntimeWarning, match="cannot decide.*time limit"):
        assert not run_with_report(late, ladder(width, 0.3))[1].is_verified


def test_the_search_leaves_part_of_the_time_limit_for_the_check():
    unchecked, checked = (Options(time_limit=1e6, verify=v).new_run() for v in (False, True))
    assert checked.seconds_left() == pytest.approx(0.7 * unchecked.seconds_left(), rel=1e-3)
