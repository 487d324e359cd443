"""Rule sets that are generated, shipped, imported or registered."""

import json
import os
import subprocess
import sys
from itertools import product
from math import pi

import numpy as np
import pytest
from circuits import A, assert_equal, bound, circuit, random_circuit, run
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.library import UnitaryGate, templates
from qiskit.quantum_info import Operator
from qiskit.transpiler.passes import TemplateOptimization
from targets import make_target

from qiskit_portmatch import Rule, RuleSet, generate_pass_manager
from qiskit_portmatch.passes import RewriteSearch
from qiskit_portmatch.rules._shipped import RECIPES, generate_shipped

CX = ("cx", 0, 1)


def assert_true_by_qiskit(rules):
    """Qiskit's own matrices, at angles that the generator never saw."""
    tables, values = rules._tables, (0.913, -2.377, 1.501, 0.229)

    def number(angle):
        terms = getattr(angle, "terms", ())
        return getattr(angle, "constant", angle) + sum(values[i] * weight for i, weight in terms)

    for left, right, phase in tables.forms():
        width = 1 + max(max(wires) for _, wires, _ in left)
        sides = QuantumCircuit(width), QuantumCircuit(width, global_phase=number(phase))
        for side, gates in zip(sides, (left, right), strict=True):
            for kind, wires, angles in gates:
                side.append(tables.vocabulary.make(kind, list(map(number, angles))), wires)
        assert Operator(sides[0]) == Operator(sides[1])


@pytest.mark.parametrize("name", RECIPES)
def test_every_shipped_rule_is_true(name):
    assert len(RuleSet.builtin(name)) > 200
    assert_true_by_qiskit(RuleSet.builtin(name))


def test_a_shipped_set_is_what_its_recipe_makes():
    assert len(generate_shipped("cz", lambda _: None)) == len(RuleSet.builtin("cz"))


def test_generated_rules_shorten_every_circuit_to_its_shortest():
    letters = [("h", 0), ("h", 1), ("s", 0), ("s", 1), CX, ("cx", 1, 0)]
    search = RewriteSearch(RuleSet.generate(["h", "s", "cx"], 2, 4), cost="gates", budget=300)
    shortest = {}
    for word in (word for size in range(5) for word in product(letters, repeat=size)):
        subject = circuit(2, *word)
        matrix = Operator(subject).data
        key = np.round(np.outer(matrix, matrix.conj()), 6) + 0.0
        if shortest.setdefault(key.tobytes(), len(word)) < len(word):
            assert run(search, subject).size() == shortest[key.tobytes()]


def test_a_target_gives_its_gates_and_progress_is_shown():
    lines = []
    rules = RuleSet.generate(make_target("fractional", 3), 2, 3, progress=lines.append)
    assert rules.gate_names == ["cz", "rx", "rz", "rzz", "sx", "x"]
    assert "3 of 3 gates" in lines[2]
    assert_true_by_qiskit(rules)


def test_custom_gates_are_generated_saved_and_applied(tmp_path):
    third = UnitaryGate(np.diag([1, np.exp(2j * pi / 3)]))
    turn = Gate("turn", 2, [A])
    turn.definition = circuit(2, ("rxx", A, 0, 1), ("ryy", A, 0, 1))
    RuleSet.generate([third, turn], 2, 3).save(tmp_path / "mine.rules")
    subject = QuantumCircuit(2)
    for gate in third, third, third:
        subject.append(gate, [0])
    for angle in 0.3, 0.4:
        subject.append(turn, [0, 1])
        subject.assign_parameters([angle], inplace=True)
    result = run(RewriteSearch(RuleSet.load(tmp_path / "mine.rules")), subject)
    assert [gate.name for gate in result.data] == ["turn"]
    assert_equal(subject, result)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ((["h", "x", "rz", "cx"], 4, 12), r"too large: about \de\+\d\d classes"),
        ((["u", "cu", "ccx"], 5, 9), "too large"),
        ((["h", "nope"], 2, 2), "not a standard gate"),
        ((["cx"], 1, 2), "none of the gates fits"),
        ((["h"], 0, 2), "qubits must be"),
    ],
)
def test_an_impossible_request_is_refused(arguments, reason):
    with pytest.raises(ValueError, match=reason):
        RuleSet.generate(*arguments)


def quartz_file(folder, header, *circuits, encoding="utf-8"):
    path = folder / "rules.json"
    path.write_text(json.dumps([header, {"0_2": [[[], gates] for gates in circuits]}]), encoding)
    return path


def rz(parameter):
    return ["rz", ["Q0"], ["Q0", parameter]]


ADD = ["add", ["P2"], ["P0", "P1"]]
X, T, TDG = ([name, ["Q0"], ["Q0"]] for name in ("x", "t", "tdg"))


@pytest.mark.parametrize(("header", "inline"), [([], [ADD]), ([[3, "", "", ADD], [2, 1, 2]], [])])
def test_both_of_quartz_s_formats(tmp_path, header, inline):
    path = quartz_file(tmp_path, header, [rz("P0"), rz("P1")], [*inline, rz("P2")])
    result = run(RewriteSearch(RuleSet.from_quartz(path)), circuit(1, ("rz", 1, 0), ("rz", A, 0)))
    assert bound(result) == circuit(1, ("rz", 1.37, 0))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_phase_of_a_quartz_rule_is_recovered(tmp_path, encoding):
    rules = RuleSet.from_quartz(quartz_file(tmp_path, [], [T, X], [X, TDG], encoding=encoding))
    assert sorted(rule.phase for rule in rules) == pytest.approx([-pi / 4, pi / 4])


@pytest.mark.parametrize(
    ("gates", "reason"),
    [
        ([T], "false rule"),
        ([["warp", ["Q0"], ["Q0"]]], "class '0_2', no standard gate is called 'warp'"),
        ([["cx", [], ["Q0", "Q0"]]], "not distinct"),
        ([3], "not a Quartz rule file"),
    ],
)
def test_a_bad_quartz_file_is_refused(tmp_path, gates, reason):
    with pytest.raises(ValueError, match=f"rules.json.*{reason}"):
        RuleSet.from_quartz(quartz_file(tmp_path, [], [X], gates))


def test_templates_remove_at_least_what_qiskit_s_pass_removes():
    chosen = [templates.template_nct_2a_1(), templates.template_nct_2a_2()]
    chosen += [templates.template_nct_4a_3(), templates.template_nct_5a_3()]
    subject = random_circuit(0, 3, 25, ("x", "cx", "cx", "ccx"))
    rules = RuleSet.from_templates([*chosen, templates.rzx_xz()])
    result = run(RewriteSearch(rules, cost="gates"), subject)
    assert_equal(subject, result)
    assert result.size() <= run(TemplateOptimization(chosen), subject).size() < subject.size()
    with pytest.raises(ValueError, match="template 0 is refused: it is not the identity"):
        RuleSet.from_templates([circuit(1, ("h", 0))])


def test_another_package_registers_a_set(tmp_path):
    (tmp_path / "theirs.py").write_text(
        "from qiskit_portmatch import RuleSet\ndef make(): return RuleSet.builtin('cz')[:7]"
    )
    (info := tmp_path / "theirs-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: theirs\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[qiskit_portmatch.rule_sets]\ntheirs = theirs:make\n")
    script = (
        "from qiskit_portmatch import *; print(len(RuleSet.named('theirs'))); RuleSet.named('z')"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-c", script], env=environment, capture_output=True, text=True
    )
    assert done.stdout.split() == ["7"]
    assert "no rule set is called 'z'" in done.stderr
    assert "'toffoli', 'controlled', 'outcomes', 'theirs']" in done.stderr


def test_a_user_s_rules_reach_the_stage():
    subject = circuit(3, ("ccx", 0, 1, 2), ("x", 0), ("ccx", 0, 1, 2))
    mine = RuleSet([Rule(subject, circuit(3, ("x", 0), ("cx", 1, 2)), name="mine")])
    manager = generate_pass_manager(rules=mine + RuleSet.builtin("cz"))
    assert manager.run(subject).count_ops() == {"x": 1, "cx": 1}
    assert manager.property_set["portmatch"].rules["mine"] == 1


def whole_turn_rule(condition):
    lhs = circuit(2, CX, ("rz", 2 * A, 1), CX)
    return Rule(lhs, circuit(2, ("z", 0), ("z", 1)), condition=condition, name="half turn")


def test_a_rule_applies_only_where_its_condition_holds():
    rules = RuleSet([whole_turn_rule(lambda angles: abs(angles[A] % pi - pi / 2) < 1e-12)])
    for angle, left in (pi, 0), (3 * pi, 0), (0.3, 2), (A, 2):
        subject = circuit(2, CX, ("rz", angle, 1), CX)
        result = run(RewriteSearch(rules[:] + RuleSet([])), subject)
        assert result.num_nonlocal_gates() == left
        assert_equal(subject, result)
    with pytest.raises(ValueError, match="cannot be saved"):
        rules.save("never.rules")


@pytest.mark.parametrize(
    ("condition", "error"), [(lambda _: True, "false where.*a = 0.15"), (lambda _: int("x"), "int")]
)
def test_a_wrong_or_failing_condition_is_an_error(condition, error):
    with pytest.raises(ValueError, match=error):
        run(RewriteSearch([whole_turn_rule(condition)]), circuit(2, CX, ("rz", 0.3, 1), CX))


def test_a_set_contains_its_rules():
    rules = RuleSet.builtin("nam")[:20]
    assert [rules.index(rule) for rule in rules] == list(range(20))
