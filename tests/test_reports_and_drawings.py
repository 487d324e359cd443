import pickle

import pytest
from circuits import A, circuit, random_circuit
from pipelines import OPTIMIZATION, with_report
from qiskit.circuit import Delay
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap, InstructionProperties, PassManager
from qiskit.transpiler.passes import ALAPScheduleAnalysis, PadDelay
from targets import line, make_target, timed

from qiskit_portmatch import Matcher, Rule, generate_pass_manager
from qiskit_portmatch.drawing import draw_graph, draw_history

CX = ("cx", 0, 1)


@pytest.fixture
def headless():
    pytest.importorskip("matplotlib").use("agg")


@pytest.fixture(scope="module")
def result_and_report():
    target = make_target("cz", 4)
    manager = generate_pass_manager(
        target=target,
        routing_method="none",
        initial_layout=range(4),
        stages=["optimization"],
        seed_transpiler=0,
    )
    subject = random_circuit(0, 4, 160, edges=list(target["cz"]))
    return manager.run(subject), manager.property_set["portmatch"]


def test_a_report_goes_to_another_process_whole_but_without_its_rule_sets(result_and_report):
    _, report = result_and_report
    sent = pickle.dumps(report)
    assert report.rules and pickle.loads(sent).rules == report.rules
    assert str(pickle.loads(sent)) == str(report) and b"qiskit_portmatch.rules" not in sent


def test_a_report_shows_only_its_first_candidates(result_and_report, monkeypatch):
    _, report = result_and_report
    monkeypatch.setattr(report, "candidates", report.candidates[:1] * 25)
    table = str(report).split("\n\n")[1].splitlines()
    assert len(table) == 12 and table[-1].strip() == "and 15 more"


def test_the_report_describes_the_result(result_and_report):
    result, report = result_and_report
    assert (report.after.gates, report.after.depth) == (result.size(), result.depth())
    assert report.after.error < report.stock.error < report.before.error
    counts = [side.two_qubit_gates for side in (report.before, report.stock, report.after)]
    assert str(report).splitlines()[1].split()[2:] == list(map(str, counts))
    assert counts[2] == result.num_nonlocal_gates()
    assert report.saved["windows"] > 0
    assert f">{counts[2]}</td>" in report._repr_html_()


def test_the_plot_follows_the_search(result_and_report, headless):
    _, report = result_and_report
    assert list(report.plot().axes[0].lines[0].get_ydata()) == [gates for _, gates in report.trace]


def coloured(figure):
    boxes = [(text.get_text(), text.get_bbox_patch()) for text in figure.axes[0].texts]
    return [text for text, box in boxes if box and len(set(box.get_facecolor()[:3])) > 1]


def test_a_match_is_coloured_in_its_graph(headless):
    subject = circuit(2, ("h", 0), CX, CX, ("t", 1))
    figure = draw_graph(subject, Matcher([circuit(2, CX, CX)]).find(subject))
    assert coloured(figure) == ["cx\n#1", "cx\n#2"]


def test_a_history_shows_what_extraction_keeps(headless):
    commute = Rule(circuit(2, CX, ("rz", A, 0)), circuit(2, ("rz", A, 0), CX), name="commute")
    cancel = Rule(circuit(2, CX, CX), circuit(2), name="cancel")
    subject = circuit(2, CX, ("rz", 1, 0), CX, ("h", 0), CX, ("rz", 1, 0))
    assert coloured(draw_history(subject, [commute, cancel])) == [
        "commute\n+0 gates",
        "cancel\n-2 gates",
    ]


def test_the_map_shows_each_side_s_gates_and_the_dead_edges():
    pytest.importorskip("matplotlib").use("agg")
    target = GenericBackendV2(6, coupling_map=CouplingMap.from_ring(6), seed=0).target
    for edge in (0, 1), (1, 0):
        target.update_instruction_properties("cx", edge, InstructionProperties(error=1.0))
    manager = generate_pass_manager(target=target, seed_transpiler=0)
    manager.run(random_circuit(0, 6, 40))
    report = manager.property_set["portmatch"]
    for axes, side in zip(report.plot_map().axes, (report.stock, report.after), strict=False):
        on_edges = [int(text.get_text()) for text in axes.texts if text.get_bbox_patch()]
        assert sum(on_edges) == side.two_qubit_gates
        assert [line.get_marker() for line in axes.lines].count("x") == 1
    assert ", 0 on dead edges" in axes.get_title()


def test_a_timeline_marks_each_wait(headless):
    subject = circuit(3, ("cz", 0, 1), ("rx", A, 1), ("cz", 1, 2), ("rx", A, 1), ("cz", 0, 1))
    target = timed(line(3))
    target.add_instruction(Delay(A), {(qubit,): None for qubit in range(3)})
    target.dt = 1e-8
    result, report = with_report(subject, OPTIMIZATION, target=target, initial_layout=[0, 1, 2])
    waits = report.plot_timeline().axes[1].collections[0].get_segments()
    scheduled = PassManager([ALAPScheduleAnalysis(target=target), PadDelay(target=target)]).run(
        result
    )
    on_wires = [
        [step for step in scheduled.data if qubit in step.qubits] for qubit in scheduled.qubits
    ]
    inner = [step.params[0] for steps in on_wires for step in steps[1:-1] if step.name == "delay"]
    assert inner and sum(end - start for (start, _), (end, _) in waits) == pytest.approx(
        1e6 * sum(inner) * target.dt
    )
    with pytest.raises(ValueError, match="durations"):
        with_report(subject, OPTIMIZATION, basis_gates=["sx", "rz", "cz"])[1].plot_timeline()
