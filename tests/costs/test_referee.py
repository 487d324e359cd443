"""The referee by itself."""

from math import pi

import pytest
from circuits import circuit
from qiskit import QuantumCircuit
from qiskit.circuit.library import RXGate, XGate
from qiskit.converters import circuit_to_dag
from targets import line, target_on

from qiskit_portmatch._contract import Contract
from qiskit_portmatch.costs import Referee, cost_for
from qiskit_portmatch.device import Compilation, Device, device_of
from qiskit_portmatch.places import Placement

ANYTHING = Device()
LINE = device_of(target_on(line(4), errors={("cz", 0, 1): 0.1, ("cz", 2, 3): 1}))
LOW, MIDDLE, HIGH = (("cz", *edge) for edge in line(4))
UNBROKEN = "no gate that the calibration marks as broken"
UNMOVED, EXCHANGED = [0, 1, 2, 3], [1, 0, 2, 3]


def entry(subject, device=LINE, placement=None):
    subject = subject if isinstance(subject, QuantumCircuit) else circuit(4, *subject)
    return Compilation("entry", circuit_to_dag(subject), device, placement)


def referee_of(device, cost, contract=None):
    return Referee(cost_for(cost, device), contract)


def xs(*qubits):
    return [("x", qubit) for qubit in qubits]


@pytest.mark.parametrize(
    ("cost", "better", "worse", "reason"),
    [
        ("two_qubit", [LOW, MIDDLE, *xs(0, 0)], [LOW, HIGH, HIGH], "fewer two-qubit gates"),
        ("two_qubit", [LOW, HIGH, *xs(0)], [LOW, MIDDLE], "less two-qubit depth"),
        ("two_qubit", [LOW, *xs(0)], [LOW, *xs(2, 3)], "fewer gates"),
        ("gates", [LOW, LOW], xs(0, 1, 2), "fewer gates"),
        ("gates", xs(0, 0), [LOW, *xs(2)], "fewer two-qubit gates"),
        ("gates", xs(0, 1), xs(0, 0), "less depth"),
        ("t", [LOW, LOW, ("t", 0)], [("t", 0), ("tdg", 1)], "fewer T gates"),
        ("t", xs(0, 0), [LOW], "fewer two-qubit gates"),
        ("depth", [LOW, HIGH], xs(0, 0), "less depth"),
        ("depth", xs(0, 1), [LOW], "fewer two-qubit gates"),
        ({"x": 5, "cz": 2}, [LOW, LOW], xs(0), "less weight"),
        ({"x": 5}, [LOW], [("h", 0), ("h", 1)], "fewer gates"),
    ],
)
def test_each_cost_orders_its_criteria(cost, better, worse, reason):
    referee, better, worse = (
        referee_of(ANYTHING, cost),
        *(entry(g, ANYTHING) for g in (better, worse)),
    )
    assert referee.judge(worse, [better]) == (better, reason, {})
    assert referee.judge(better, [worse]).winner is better


def test_a_tie_break_is_not_cheaper():
    referee, one, two = referee_of(LINE, "two_qubit"), entry([LOW, *xs(0)]), entry([LOW, MIDDLE])
    assert referee.is_cheaper(one, two) and not referee.is_cheaper(two, one)
    assert referee.advantage(entry([LOW]), one) and not referee.is_cheaper(entry([LOW]), one)


@pytest.mark.parametrize(
    ("finished", "expected"),
    [
        ([LOW, *xs(0)], True),
        ([LOW, LOW], False),
        ([LOW, *xs(0, 1, 2)], False),
        ([HIGH], False),
        ([("cz", 0, 2)], False),
    ],
)
def test_only_what_is_sound_and_no_longer_supersedes_a_draft(finished, expected):
    draft = entry([MIDDLE, *xs(0, 1)]).dag
    assert referee_of(LINE, "two_qubit").supersedes(entry(finished), draft) is expected


def test_the_error_cost_goes_by_the_calibration():
    verdict = referee_of(LINE, "error").judge(entry([LOW]), [longer := entry([MIDDLE] * 3)])
    assert verdict[:2] == (longer, "less estimated loss")


def test_legality_comes_before_what_is_dead_and_that_before_the_cost():
    illegal, dead, live = entry([("cz", 0, 2)]), entry([HIGH] * 2), entry([MIDDLE] * 3)
    referee = referee_of(LINE, "two_qubit")
    assert referee.judge(illegal, [dead])[:2] == (dead, "only legal gates")
    assert referee.judge(dead, [illegal, live])[:2] == (live, UNBROKEN)
    assert referee.judge(live, [illegal, dead]).winner is live


def test_the_holder_wins_a_tie_and_the_best_wins_in_any_order():
    referee, holder = referee_of(LINE, "two_qubit"), entry([LOW] * 4)
    assert referee.judge(holder, [entry([MIDDLE] * 4)]) == (holder, "no other was better", {})
    field = [entry([LOW] * 2), best := entry([LOW]), entry([LOW, *xs(0)])]
    assert referee.judge(holder, field).winner is referee.judge(holder, field[::-1]).winner is best


def refusal(holder, challenger, contract=None, device=LINE):
    verdict = referee_of(device, "two_qubit", contract).judge(holder, [challenger])
    assert (verdict.winner is holder) == (challenger in verdict.refusals)
    return verdict.refusals.get(challenger)


def test_an_illegal_challenger_is_refused_even_if_the_holder_is_illegal():
    assert "not legal" in refusal(entry([("cz", 0, 2)] * 2), entry([("cz", 0, 2)]))


def test_an_angle_can_be_illegal():
    target = target_on(line(4))
    target.add_instruction(RXGate(pi / 2), {(0,): None})
    assert entry([("rx", pi / 2, 0)], device_of(target)).is_legal
    assert not entry([("rx", pi / 3, 0)], device_of(target)).is_legal


def test_fewer_gates_do_not_excuse_more_dead_ones():
    assert "more gates that are marked as broken" in refusal(
        entry([HIGH, LOW, LOW]), entry([HIGH, HIGH])
    )


def test_a_lost_label_or_opaque_operation_is_refused():
    labelled, measured = circuit(4, LOW, LOW), circuit(4, LOW, LOW, ("measure_all",))
    labelled.append(XGate(label="echo"), [0])
    for holder in labelled, measured, [LOW, LOW, ("barrier", 0)]:
        assert "loses a label" in refusal(entry(holder), entry(xs(0)))


def test_a_label_lost_inside_a_body_is_refused():
    holder, challenger = circuit(4, LOW), circuit(4)
    for subject, label in (holder, "echo"), (challenger, None):
        with subject.for_loop(range(2)):
            subject.append(XGate(label=label), [0])
    assert "loses a label" in refusal(entry(holder), entry(challenger))


@pytest.mark.parametrize(
    ("contract", "starts", "ends", "is_admitted"),
    [
        (Contract(), UNMOVED, UNMOVED, True),
        (Contract(), UNMOVED, EXCHANGED, False),
        (Contract(moves_end=True), UNMOVED, EXCHANGED, True),
        (Contract(moves_end=True), EXCHANGED, EXCHANGED, False),
        (Contract(moves_start=True, moves_end=True), EXCHANGED, EXCHANGED, True),
        (Contract(forbidden=frozenset([2]), moves_end=True), UNMOVED, UNMOVED, False),
        (Contract(forbidden=frozenset([3]), moves_end=True), UNMOVED, UNMOVED, True),
    ],
)
def test_a_challenger_keeps_to_the_contract(contract, starts, ends, is_admitted):
    challenger = entry([MIDDLE], placement=Placement(starts, ends))
    found = refusal(entry([LOW, LOW]), challenger, contract)
    assert found == (None if is_admitted else "it moves qubits that must stay")


def test_a_forced_move_must_leave_all_that_is_dead():
    forced, moved = Contract(moves_end=True, is_forced=True), Placement(UNMOVED, EXCHANGED)
    holder = entry([HIGH, HIGH])
    assert (
        refusal(holder, entry([HIGH], placement=moved), forced) == "it moves qubits that must stay"
    )
    assert refusal(holder, entry([HIGH]), forced) is None
    assert refusal(holder, entry([LOW] * 3, placement=moved), forced) is None


@pytest.mark.parametrize(("flat", "loop_wins"), [(11, False), (13, True)])
@pytest.mark.parametrize("cost", ["two_qubit", "gates", "depth", "error", {"cz": 1}], ids=str)
def test_a_for_body_counts_once_a_turn(cost, flat, loop_wins):
    looped = QuantumCircuit(4)
    with looped.for_loop(range(0, 6, 2)), looped.for_loop((5, 1, 1, 9)):
        looped.cz(1, 2)
    looped, flat = entry(looped), entry([MIDDLE] * flat)
    assert (referee_of(LINE, cost).judge(flat, [looped]).winner is looped) == loop_wins


def test_any_other_body_counts_once():
    subject = QuantumCircuit(4, 1)
    with subject.while_loop((0, 1)):
        with subject.if_test((0, 1)) as otherwise:
            subject.cz(0, 1)
            subject.break_loop()
        with otherwise:
            subject.cz(2, 3)
    final = entry(subject)
    assert (final.figures.two_qubit_gates, final.figures.gates) == (2, 2)
    assert final.dead == {("cz", (2, 3)): 1}


def test_of_those_with_nearly_the_fewest_gates_the_shallowest_wins():
    def with_depth(gates, depth):
        return entry([LOW] * depth + [HIGH] * (gates - depth), ANYTHING)

    referee, fewest = referee_of(ANYTHING, "two_qubit"), with_depth(100, 90)
    near, far = with_depth(103, 70), with_depth(104, 52)
    assert referee.judge_finals(with_depth(200, 100), [fewest, near, far]).winner is near
    assert referee.judge_finals(with_depth(102, 95), [fewest, near, far]).winner is fewest
    assert referee_of(ANYTHING, "gates").judge_finals(far, [fewest, near]).winner is fewest
