"""Finishing a node takes as long as Qiskit's optimisation, so few nodes are finished."""

import pytest
from pipelines import BASIS, OPTIMIZATION, cnots, with_report
from qiskit.transpiler import CouplingMap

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
