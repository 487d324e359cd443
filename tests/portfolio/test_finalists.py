"""Finishing a node takes as long as Qiskit's optimisation, so few nodes are finished."""

import numpy as np
import pytest
from pipelines import BASIS, OPTIMIZATION, cnots, with_report
from qiskit import QuantumCircuit
from qiskit.circuit.library import efficient_su2
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap
from targets import line

from qiskit_portmatch import compile_pubs
from qiskit_portmatch.portfolio._priors import MOST_FINALISTS
from qiskit_portmatch.stages import _optimization


@pytest.mark.parametrize("is_refused", [False, True])
def test_the_next_best_is_finished_only_if_the_best_is_refused(monkeypatch, is_refused):
    finished, real = [], _optimization.finishes

    def finishes(later_stages, fences, node, *rest):
        finished.append(node.name)
        return () if is_refused else real(later_stages, fences, node, *rest)

    monkeypatch.setattr(_optimization, "finishes", finishes)
    options = {"coupling_map": CouplingMap.from_line(7), "basis_gates": BASIS, "effort": 1}
    _, report = with_report(cnots(0, 7, 40), OPTIMIZATION, **options)
    if is_refused:  # Qiskit's own routing is the last resort
        assert 1 < len(finished) <= MOST_FINALISTS + 1 and report.winner == "Qiskit alone"
    else:
        assert finished == [report.winner] and len(report.candidates) > 2


def kicked_chain():
    subject = QuantumCircuit(30)
    for _ in range(8):
        subject.rx(0.2, range(30))
        for pair in line(30)[::2] + line(30)[1::2]:
            subject.rzz(0.3, *pair)
    return subject


def ansatz():
    unbound = efficient_su2(12, reps=3)
    return unbound.assign_parameters(0.1 + np.arange(unbound.num_parameters))


@pytest.mark.parametrize(("make", "share"), [(kicked_chain, 0.7), (ansatz, 1)])
def test_no_router_is_tried_on_a_circuit_that_fits_and_that_windows_cannot_shorten(make, share):
    subject = make()
    backend = GenericBackendV2(57, coupling_map=CouplingMap.from_heavy_hex(5), seed=1)
    [report] = compile_pubs(
        [subject.measure_all(inplace=False)], backend, seed_transpiler=1
    ).reports
    assert report.after.two_qubit_gates <= share * report.stock.two_qubit_gates
    assert not any("router" in one.name or "Sabre" in one.name for one in report.candidates)
