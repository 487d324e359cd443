import io
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from circuits import COARSE, NAM, A, assert_equal, circuit, placed, random_circuit
from outcomes import distribution
from qiskit import QuantumCircuit, qasm2, qasm3, qpy, transpile
from qiskit.circuit.library import PermutationGate
from qiskit.quantum_info import Operator

from qiskit_portmatch import RuleSet
from qiskit_portmatch.cli import _batch, main

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3];\n'
BODY = "cx q[0],q[1]; rz(0.3) q[0]; cx q[0],q[1]; sx q[2]; rzz(1) q[1],q[2];\n"
TEXT = f"// Café Ångström\n{HEAD}{BODY}"


@pytest.mark.parametrize("output", ["out.qasm3", "out.qpy"])
def test_with_no_target_the_gate_set_and_the_phase_are_kept(optimize, output):
    subject = qasm2.loads(qasm2.dumps(random_circuit(0, 4, 80, NAM, COARSE)))
    result, facts = optimize(qasm2.dumps(subject), "--verify", output=output)
    assert_equal(subject, result)
    assert set(result.count_ops()) <= set(NAM)
    assert facts["after"]["two_qubit_gates"] == result.num_nonlocal_gates()
    assert facts["after"]["two_qubit_gates"] < facts["before"]["two_qubit_gates"]
    assert facts["verified"]


def test_a_reversible_circuit_stays_reversible(optimize):
    result, _ = optimize(HEAD + "ccx q[0],q[1],q[2]; x q[0]; ccx q[0],q[1],q[2];")
    assert sorted(placed(result)) == [("cx", (1, 2)), ("x", (0,))]


def test_gates_are_added_only_if_the_input_s_do_not_suffice(optimize):
    subject = random_circuit(1, 3, 60, ("h", "t", "cx", "cx"))
    result, facts = optimize(qasm2.dumps(subject))
    assert Operator(result).equiv(subject)
    assert "s" in facts["added_gates"]


def test_a_parameterised_qasm3_file_and_a_qpy_file(optimize, tmp_path):
    subject = circuit(2, ("cx", 0, 1), ("rz", A, 0), ("cx", 0, 1), ("h", 0))
    with (tmp_path / "saved").open("wb") as file:
        qpy.dump(subject, file)
    for content in qasm3.dumps(subject), (tmp_path / "saved").read_bytes():
        result, _ = optimize(content)
        assert (result.num_nonlocal_gates(), result.num_parameters) == (0, 1)


@pytest.mark.parametrize(
    "flags", [["--coupling", "0-2,2-1"], ["--coupling", "line:3", "--basis", "u,cz"]]
)
def test_the_layout_is_recorded(optimize, tmp_path, flags):
    subject = random_circuit(2, 3, 30, (*NAM, "swap"), COARSE)
    result, facts = optimize(qasm2.dumps(subject), *flags)
    initial, final = facts["layout"]["initial"], facts["layout"]["final"]
    assert f"// final layout: {final}" in (tmp_path / "out.qasm").read_text()
    moved_in, moved_out = QuantumCircuit(3), QuantumCircuit(3)
    moved_in.append(PermutationGate(initial).inverse(), range(3))
    moved_out.append(PermutationGate(final), range(3))
    assert Operator(moved_in & result & moved_out).equiv(subject)


def test_an_input_s_layout_is_kept(optimize, tmp_path):
    subject = circuit(2, ("x", 0), ("x", 1), ("x", 1))
    placed_subject = transpile(
        subject, coupling_map=[[0, 1]], initial_layout=[1, 0], optimization_level=0
    )
    qpy.dump(placed_subject, saved := io.BytesIO())
    result, _ = optimize(saved.getvalue(), output="out.qpy")
    assert_equal(subject, result)
    assert result.size() == 1
    assert main(["optimize", "in.qasm", "-o", "out.qpy", "--coupling", "line:2"]) == 1
    optimize('OPENQASM 3; include "stdgates.inc"; h $0; h $0; cx $3, $2;')
    assert "cx $3, $2;" in (tmp_path / "out.qasm").read_text()


def test_a_placed_circuit_keeps_to_its_own_pairs(optimize):
    text = 'OPENQASM 3; include "stdgates.inc";' + "cx $0, $1; cx $1, $2;" * 2
    assert {on for _, on in placed(optimize(text)[0])} == {(0, 1), (1, 2)}


def test_a_power_of_a_gate_keeps_its_phase(optimize):
    result, _ = optimize('OPENQASM 3; include "stdgates.inc"; qubit q; pow(0.5) @ x q;')
    assert_equal(circuit(1, ("sx", 0)), result)


def test_an_expanded_conditional_gate_is_written_as_openqasm_2(optimize):
    text = HEAD + "creg c[1]; h q[0]; measure q[0]->c[0]; if(c==1) h q[0]; measure q[0]->c[0];"
    try:
        qasm2.dumps(qasm2.loads(text))
    except qasm2.QASM2ExportError:
        pytest.skip("this Qiskit writes no conditionals in OpenQASM 2")
    result, _ = optimize(text, "--basis", "rz,sx,cx")
    assert distribution(result) == pytest.approx({0: 0.75, 1: 0.25})


def test_a_fake_backend(optimize):
    pytest.importorskip("qiskit_ibm_runtime")
    _, facts = optimize(TEXT, "--backend", "fake_manila", "--cost", "error")
    assert 0 < facts["after"]["error"] < 1


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
    ],
)
def test_a_file_is_read_however_it_was_saved(optimize, content):
    assert optimize(content)[0] == optimize(TEXT)[0]


def test_a_file_s_own_gate_is_not_taken_for_its_namesake(optimize):
    result, _ = optimize(HEAD + "gate swap a,b { cx a,b; } swap q[0],q[1];", "--basis", "u,cx")
    assert placed(result) == [("cx", (0, 1))]


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        (HEAD + "// é\ncx q[0], q[7];", [], "in.qasm:5,11: index 7 is out-of-range"),
        ("OPENQASM 3;\nqubit q;\nh q q q(;", [], "in.qasm:3,4: unexpected 'q'"),
        ("OPENQASM 3;\nqubit q;\nwarp q;", [], "in.qasm:3,0: gate 'warp' is not defined"),
        ("", [], "in.qasm: it holds no circuit"),
        ("PK\3\4\0", [], "in.qasm:1,4: this is not text"),
        ("QISKIT\x0d", [], "in.qasm: this QPY file is damaged"),
        ("qreg q[99999999999];", [], "in.qasm:1,0: a register is over"),
        (TEXT, ["--coupling", "line:2"], "qubits (3)"),
        (TEXT, ["--coupling", "star"], "--coupling takes"),
        (TEXT, ["--cost", "fast"], "no cost is called 'fast'"),
        (TEXT, ["--cost", "cnot=1"], "no standard gate is called 'cnot'"),
        (TEXT, ["--rules", "none.rules"], "none.rules: No such file"),
        (TEXT, ["--time-limit", "-1"], "time_limit must be"),
        (TEXT, ["-o", "no/out.qasm"], "not a file in a folder that exists"),
    ],
)
def test_a_failure_is_one_line_and_leaves_the_output_alone(
    tmp_path, capsys, content, flags, message
):
    (tmp_path / "in.qasm").write_text(content, encoding="utf-8")
    (tmp_path / "out.qasm").write_text("former")
    assert main(["optimize", "in.qasm", "-o", "out.qasm", *flags]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert (tmp_path / "out.qasm").read_text() == "former"
    assert len(list(tmp_path.iterdir())) == 2


def test_rules_are_generated_converted_described_and_used(optimize, capsys):
    assert main(["rules", "generate", "--gates", "h,cz", "--qubits", "2", "-o", "a.rules"]) == 0
    assert main(["rules", "convert", "a.rules", "toffoli", "-o", "b.rules"]) == 0
    capsys.readouterr()
    assert main(["rules", "info", "b.rules", "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert facts["rules"] == len(RuleSet.load("a.rules")) + len(RuleSet.builtin("toffoli"))
    assert facts["gates"] == ["ccx", "cx", "cz", "h", "x"]
    assert optimize(TEXT, "--rules", "b.rules")[1]["after"]["two_qubit_gates"] == 1


@pytest.mark.skipif(sys.platform == "win32", reason="it has no pseudo-terminals")
def test_a_terminal_shows_progress_and_a_table(tmp_path):
    (tmp_path / "in.qasm").write_text(TEXT, encoding="utf-8")
    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "qiskit_portmatch", "optimize", "in.qasm", "-o", "out.qasm"]
    table = subprocess.check_output(command, stderr=theirs, text=True)
    assert b"Optimising: 3 two-qubit gates" in os.read(ours, 4096)
    assert table.splitlines()[1].split() == ["Two-qubit", "gates", "3", "1"]


def test_a_numeric_phase_is_written_beside_parameters(optimize):
    """The parameter that cancels stays in the phase, times zero."""
    text = 'OPENQASM 3; include "stdgates.inc"; input float a; input float b; qubit[2] q;'
    text += "rx(b) q[1]; rz(a) q[0]; gphase(-1.25); cx q[0], q[1]; rz(-a) q[0];"
    result, _ = optimize(text, output="out.qasm3")
    values = {"a": 0.3, "b": 1.1}
    sides = qasm3.loads(text), result
    assert_equal(*(side.assign_parameters(values, strict=False) for side in sides))


TOFFOLIS = (
    HEAD.replace("[3]", "[5]") + "ccx q[0],q[1],q[3]; ccx q[3],q[2],q[4]; ccx q[0],q[1],q[3];"
)


@pytest.mark.parametrize("more", ["", "cswap q[0],q[1],q[2]; rz(0.3) q[4];"])
def test_toffolis_gain_without_flags_and_count_as_what_they_cost(optimize, read, more):
    result, facts = optimize(TOFFOLIS + more, "--verify")
    assert_equal(read(TOFFOLIS + more), result)
    assert (facts["before"]["two_qubit_gates"], facts["before"]["t_gates"]) == (
        (26, 28) if more else (18, 21)
    )
    assert max(len(gate.qubits) for gate in result.data) == 2
    assert result.num_nonlocal_gates() == facts["after"]["two_qubit_gates"]
    assert facts["after"]["two_qubit_gates"] < facts["before"]["two_qubit_gates"]
    assert facts["verification"]["includes_phase"]


def test_a_lone_toffoli_stays_one(optimize):
    assert placed(optimize(HEAD + "ccx q[0],q[1],q[2];")[0]) == [("ccx", (0, 1, 2))]


def test_a_gate_that_the_target_lacks_counts_as_its_cx(optimize):
    _, facts = optimize(HEAD + "cp(0.3) q[0],q[1]; swap q[1],q[2];", "--basis", "u,cx")
    assert facts["before"]["two_qubit_gates"] == facts["after"]["two_qubit_gates"] == 5


def test_a_dash_is_standard_input_and_output():
    command = [sys.executable, "-m", "qiskit_portmatch", "optimize", "-", "-o", "-"]
    done = subprocess.run(command, input=TEXT.encode("utf-16"), capture_output=True, check=True)
    legacy = {"custom_instructions": qasm2.LEGACY_CUSTOM_INSTRUCTIONS}
    assert Operator(qasm2.loads(done.stdout.decode(), **legacy)).equiv(qasm2.loads(TEXT, **legacy))
    assert b"Two-qubit gates" in done.stderr
    assert not os.listdir()


def test_several_files_go_to_a_folder_and_a_bad_one_stops_no_other(saved, capsys):
    saved(TEXT, "a.qasm"), saved("qreg", "bad.qasm"), saved(TOFFOLIS, "c.qasm")
    files = ["a.qasm", "bad.qasm", "none.qasm", "c.qasm"]
    assert main(["optimize", *files, "-o", "done", "--format", "qpy"]) == 1
    out, err = capsys.readouterr()
    rows = [line.split() for line in out.splitlines()[1:]]
    assert [(row[0], row[-1] == "failed") for row in rows] == [(f, f[1] != ".") for f in files]
    assert [line.split(":")[1].strip() for line in err.splitlines()] == files[1:3]
    assert sorted(os.listdir("done")) == ["a.qpy", "c.qpy"]
    assert main(["optimize", "a.qasm", "-o", "done", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)[0]["after"]["two_qubit_gates"] == 1


@pytest.mark.parametrize(
    ("inputs", "output", "message"),
    [
        (["a.qasm", "b/a.qasm"], "done", "2 inputs would be written to"),
        (["a.qasm", "-"], "done", "cannot go with standard input"),
        (["a.qasm", "b.qasm"], "a.qasm", "this is not one"),
    ],
)
def test_a_batch_that_would_lose_a_file_is_refused(saved, capsys, inputs, output, message):
    saved(TEXT, "a.qasm")
    assert main(["optimize", *inputs, "-o", output]) == 1
    assert message in capsys.readouterr().err
    assert os.listdir() == ["a.qasm"]


@pytest.mark.parametrize("output", ["out.qasm", "out.qasm3", "out.qpy"])
def test_verify_reads_the_layout_and_tells_by_its_status(optimize, saved, capsys, output):
    subject = random_circuit(3, 4, 30, NAM, COARSE)
    optimize(qasm2.dumps(subject), "--coupling", "line:7", output=output)
    assert main(["verify", "in.qasm", output]) == 0
    assert capsys.readouterr().out.startswith("equal by")
    saved(qasm2.dumps(subject) + "t q[2];")
    assert main(["verify", "in.qasm", output, "--json"]) == 3
    assert json.loads(capsys.readouterr().out)["verdict"] == "different"
    saved(qasm2.dumps(subject) + "reset q[2];")
    assert main(["verify", "in.qasm", output]) == 3
    saved(qasm2.dumps(subject) + "opaque unknown a; unknown q[2];")
    assert main(["verify", "in.qasm", output]) == 4
    assert main(["verify", "in.qasm", "none.qasm"]) == 1


@pytest.mark.parametrize("flags", [[], ["--coupling", "line:3"]])
def test_only_the_outcomes_are_kept_on_request(optimize, flags):
    text = HEAD + "creg c[1]; x q[0]; cx q[0],q[2]; rx(1) q[1]; cz q[1],q[2]; measure q[2] -> c[0];"
    result, facts = optimize(text, "--preserve", "outcomes", *flags, output="out.qpy")
    assert result.num_nonlocal_gates() == 2 and facts["classical"]  # it tests the hardware
    flags = [*flags, "--budget", "1e-9"]
    result, facts = optimize(text, "--preserve", "outcomes", *flags, output="out.qpy")
    assert result.num_nonlocal_gates() == 0 and facts["classical"]
    assert main(["verify", "in.qasm", "out.qpy", "--preserve", "outcomes"]) == 0
    assert main(["verify", "in.qasm", "out.qpy"]) == 3


def test_a_budget_is_spent_and_told(optimize):
    text = HEAD + "rx(1) q[0]; rx(1) q[1]; rzz(0.02) q[0],q[1];"
    result, facts = optimize(text, "--basis", "rz,sx,cz", "--budget", "0.001")
    assert result.num_nonlocal_gates() == 0
    assert facts["spent"] == pytest.approx(np.sin(0.01) ** 2)
    assert optimize(text, "--basis", "rz,sx,cz", "--budget", "1e-5")[0].num_nonlocal_gates() == 2


def test_a_batch_reads_its_rule_files_once(tmp_path, monkeypatch):
    """The file is gone before the first worker starts."""
    monkeypatch.chdir(tmp_path)
    RuleSet.builtin("nam")[:50].save("mine.rules")
    for name in "a.qasm", "b.qasm":
        Path(name).write_text('OPENQASM 2.0; include "qelib1.inc"; qreg q[1]; h q; h q;')
    rows = _batch._rows
    monkeypatch.setattr(_batch, "_rows", lambda *own: (Path("mine.rules").unlink(), rows(*own))[1])
    assert main(["optimize", "a.qasm", "b.qasm", "-o", "out", "--rules", "mine.rules"]) == 0
