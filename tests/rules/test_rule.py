import pickle
from math import pi

import pytest
from circuits import A, B, assert_equal, circuit, run

from qiskit_portmatch import Rule, RuleSet
from qiskit_portmatch.passes import RewriteSearch

CANCEL = Rule(circuit(1, ("h", 0), ("h", 0)), circuit(1), name="cancel")
MERGE = Rule(circuit(1, ("p", A, 0), ("rz", B, 0)), circuit(1, ("rz", A + B, 0)))


@pytest.mark.parametrize(
    ("lhs", "rhs"),
    [
        (circuit(1, ("p", A, 0)), circuit(1, ("rz", A, 0))),
        (circuit(1, ("p", 2 * A + 1, 0), global_phase=A), circuit(1, ("rz", 2 * A + 1, 0))),
        (circuit(1, ("rz", 2 * pi, 0)), circuit(1, global_phase=0.4)),
        (circuit(1, ("x", 0), ("p", A + B, 0)), circuit(1, ("p", -A - B, 0), ("x", 0))),
    ],
)
def test_the_phase_is_kept(lhs, rhs):
    shifted = rhs.copy()
    shifted.global_phase += Rule(lhs, rhs).phase
    assert_equal(lhs, shifted)


@pytest.mark.parametrize(
    ("lhs", "rhs", "reason"),
    [
        (circuit(1, ("h", 0)), circuit(1, ("x", 0)), "not equal"),
        (circuit(1, ("rz", 1e-6, 0)), circuit(1), "not equal"),
        (circuit(1, ("rz", A, 0)), circuit(1, ("rz", -A, 0)), "not equal"),
        (circuit(2, ("h", 0), ("h", 1)), circuit(2, ("h", 1), ("h", 0)), "disconnected"),
        (circuit(2, ("h", 0)), circuit(2, ("h", 0), ("id", 1)), "disconnected"),
        (circuit(1), circuit(1, ("h", 0), ("h", 0)), "empty"),
        (circuit(1, ("rz", A + B, 0)), circuit(1, ("rz", A, 0), ("rz", B, 0)), "does not bind"),
        (circuit(1, ("id", 0)), circuit(1, ("rz", A, 0), ("rz", -A, 0)), "does not bind"),
        (circuit(1, ("h", 0)), circuit(2, ("h", 0)), "1 and 2 qubits"),
    ],
)
def test_a_bad_rule_is_refused_with_the_reason(lhs, rhs, reason):
    with pytest.raises(ValueError, match=reason):
        Rule(lhs, rhs)


def test_a_rule_set_is_a_sequence_without_repeats():
    rules = RuleSet([CANCEL, MERGE]) + RuleSet([CANCEL])
    assert [rule.name for rule in rules] == ["cancel", MERGE.name]
    assert rules[-1:].gate_names == ["p", "rz"]


def test_a_rule_set_survives_being_sent_to_a_worker():
    rules = pickle.loads(pickle.dumps(RuleSet([CANCEL, MERGE])))
    subject = circuit(1, ("p", B, 0), ("h", 0), ("h", 0), ("rz", 0.2, 0))
    result = run(RewriteSearch(rules), subject)
    assert result.size() == 1
    assert_equal(subject, result)
