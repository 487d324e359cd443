"""What files mean, and what is refused."""

import io
import json
from math import cos, pi, sin, tau

import numpy as np
import openqasm3
import pytest
from circuits import IS_OLDEST_QISKIT, A, assert_equal, circuit, placed
from outcomes import distribution
from qiskit import QuantumCircuit, qasm3, qpy
from qiskit.circuit import Gate
from qiskit.circuit.library import GlobalPhaseGate, HamiltonianGate, MSGate, UGate
from qiskit.quantum_info import Operator

from qiskit_portmatch.cli.formats import _limits
from qiskit_portmatch.cli.formats._qasm3_syntax import statements_of

OLD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
NEW = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
BRAKET = "OPENQASM 3.0;\n"
QUANTINUUM = 'OPENQASM 2.0;\ninclude "hqslib1.inc";\n'
TWO = "qreg q[2];\n"


@pytest.mark.parametrize(
    ("text", "gates"),
    [
        (
            OLD + "opaque delay(t) a; gate f a { h a; } gate g a { t a; }" + TWO + "g q[1];",
            [("t", 1)],
        ),
        (OLD + "qreg p[2]; creg sx[1]; cx p[1],p[0];", [("cx", 1, 0)]),
        (OLD + "gate h a { x a; }" + TWO + "h q[0];", [("x", 0)]),
        (NEW + "gate h a { x a; }" + TWO + "h q[0];", [("x", 0)]),
        (BRAKET + "gate v a { x a; }" + TWO + "v q[0];", [("x", 0)]),
        (OLD + "opaque sx a;" + TWO + "sx q[0]; id q[0],q[1];", [("sx", 0)]),
        (
            NEW + "gate g(z, a) b { rx(z) b; ry(a) b; }" + TWO + "g(1, 2) q[0];",
            [("rx", 1, 0), ("ry", 2, 0)],
        ),
        (NEW + TWO + "x q[0:-1]; s q[1:-1:0];", [("x", [0, 1]), ("s", [0, 1])]),
        (NEW + "const int n = 2; qubit[n] q; rx(sin(n ** 2)) q[n - 1];", [("rx", sin(4), 1)]),
        (NEW + TWO + "ctrl @ gphase(0.3) q[1]; pow(-2) @ t q[0];", [("p", 0.3, 1), ("sdg", 0)]),
        (NEW + "input float a;" + TWO + "inv @ ctrl @ rz(a) q[1], q[0];", [("crz", -A, 1, 0)]),
        (NEW + "gate x a { h a; }" + TWO + "ctrl @ x q[0], q[1];", [("ch", 0, 1)]),
        (NEW + TWO + "sxdg q[0];", [("sxdg", 0)]),
        (OLD + TWO + "gphase(0.2) q[0],q[1]; rz(0.6) q[0];\n// gphase(0.1);", [("p", 0.6, 0)]),
        (
            QUANTINUUM + TWO + "U1q(1,2) q[0]; ZZ q[0],q[1];",
            [("r", 1, 2, 0), ("rzz", pi / 2, 0, 1)],
        ),
    ],
)
def test_a_file_means_what_it_says(read, text, gates):
    assert_equal(read(text).assign_parameters({"a": A}, strict=False), circuit(2, *gates))


def turn(angle):
    return np.exp(1j * angle)


C, S = cos(0.25), sin(0.25)


@pytest.mark.parametrize(
    ("statement", "matrix"),
    [
        ("cphaseshift01(0.5) q[0], q[1];", np.diag([1, turn(0.5), 1, 1])),
        ("pswap(0.5) q[0], q[1];", np.diag([1, turn(0.5), turn(0.5), 1])[[0, 2, 1, 3]]),
        ("xy(0.5) q[0], q[1];", [[1, 0, 0, 0], [0, C, 1j * S, 0], [0, 1j * S, C, 0], [0, 0, 0, 1]]),
        ("gpi(0.5) q[1];", np.kron(np.eye(2), [[0, turn(-0.5)], [turn(0.5), 0]])),
        (
            "ms(1, 3, 0.5) q[0], q[1];",
            C * np.eye(4) - 1j * S * np.fliplr(np.diag(turn(np.array([-4, 2, -2, 4])))),
        ),
        (
            "#pragma braket unitary([[1.0, 0, 0, 0], [0, 0, 0, -1.0im], [0, 1.0, 0, 0], "
            "[0, 0, 0.6 + 0.8im, 0]]) q[0], q[1]\n",
            [[1, 0, 0, 0], [0, 0, 0, -1j], [0, 1, 0, 0], [0, 0, 0.6 + 0.8j, 0]],
        ),
    ],
)
def test_braket_s_gates_have_its_matrices(read, statement, matrix):
    found = Operator(read(BRAKET + "qubit[2] q;\n" + statement)).reverse_qargs()
    assert np.allclose(found.data, matrix)


def test_modifiers_keep_a_definition_s_phase(read):
    text = NEW + "gate g(t) a { U(t, 1, 2) a; gphase(t); } gate f a, b { negctrl @ g(3) a, b; }"
    found = read(text + "qubit[4] q; ctrl(2) @ pow(2) @ inv @ f q[0], q[1], q[2], q[3];")
    expected = np.eye(16, dtype=complex)
    expected[np.ix_([3, 11], [3, 11])] = np.linalg.matrix_power(
        turn(3) * UGate(3, 1, 2).to_matrix(), -2
    )
    assert np.allclose(Operator(found).data, expected)


def principal_power(matrix, power):
    values, vectors = np.linalg.eig(matrix)
    phases = np.where(abs(values + 1) < 1e-8, pi, np.angle(values))
    return vectors * turn(power * phases) @ np.linalg.inv(vectors)


OWN_GATES = {
    "one(": "gate one(t) a { h a; p(t) a; h a; gphase(t); }",
    "none(": "gate none(t) a { gphase(t); }",
    "two(": "gate two(t) a, b { h a; rzz(t) a, b; h a; }",
    "back(": "gate back(t) a, b { crx(t) b, a; }",
    "three(": "gate three(t) a, b, c { cp(t) c, a; cx a, b; }",
}


def matrix_read(read, call, width):
    on = ", ".join(f"q[{index}]" for index in range(width))
    # Definitions are slow to parse, so only the one that is called is given.
    own = "".join(definition for name, definition in OWN_GATES.items() if name in call)
    return Operator(read(f"{NEW}{own} qubit[{width}] q; {call} {on};")).data


@pytest.mark.parametrize(
    ("gate", "width"),
    [
        *((gate, 1) for gate in ("p(#)", "rz(#)", "rx(#)", "U(#, 1, 2)", "U(0, 0, #)", "r(#, 1)")),
        *((gate, 1) for gate in ("gphase(#)", "one(#)", "none(#)", "z", "y", "sdg", "sx", "h")),
        *((gate, 2) for gate in ("cp(#)", "crz(#)", "rzz(#)", "cu(1, 2, 3, #)", "two(#)")),
        *((gate, 2) for gate in ("back(#)", "ctrl @ gphase(#)", "swap", "iswap", "cz", "csdg")),
        ("three(#)", 3),
    ],
)
def test_a_fractional_power_is_the_principal_one(read, gate, width):
    angles = ["-pi", "pi", "3*pi/2", "2*pi", "-2*pi", "-7.5", "-100001*pi", "1e-5", "1e-6 - pi"]
    for call in {gate.replace("#", angle) for angle in angles}:
        matrix = matrix_read(read, call, width)
        for power in 0.5, -1.3:
            found = matrix_read(read, f"pow({power}) @ {call}", width)
            assert abs(found - principal_power(matrix, power)).max() < 1e-8, (call, power)


@pytest.mark.parametrize(
    ("gate", "width"), [("z", 1), ("rz(2*pi)", 1), ("one(4)", 1), ("cx", 2), ("three(5)", 3)]
)
@pytest.mark.parametrize(
    "modifiers",
    [
        (0.5, "inv"),
        ("inv", 0.5),
        (0.5, 0.5),
        (0.5, 3),
        (0.3, -2, 0.5),
        ("ctrl", 1.5),
        (0.5, "ctrl", "inv"),
        (0.5, "ctrl", 2, 0.5),
    ],
    ids=str,
)
def test_modifiers_apply_from_the_gate_outwards(read, gate, width, modifiers):
    expected = matrix_read(read, gate, width)
    for modifier in reversed(modifiers):
        if modifier == "ctrl":
            expected = np.kron(np.eye(len(expected)), np.diag([1, 0])) + np.kron(
                expected, np.diag([0, 1])
            )
        else:
            expected = principal_power(expected, -1 if modifier == "inv" else modifier)
    words = "".join(f"{one} @ " if isinstance(one, str) else f"pow({one}) @ " for one in modifiers)
    found = matrix_read(read, words + gate, width + modifiers.count("ctrl"))
    assert abs(found - expected).max() < 1e-8


def test_the_root_of_a_rotation_is_one_rotation(read):
    found = read(NEW + TWO + "pow(0.5) @ cp(3*pi/2) q[0], q[1]; pow(0.5) @ rx(1e17) q[0];")
    assert [step.name for step in found.data] == ["cp", "rx"]
    assert found[0].params == pytest.approx([-pi / 4])
    assert found[1].params == pytest.approx([np.angle(turn(5e16))])


@pytest.mark.parametrize(
    ("declarations", "value", "radians"),
    [
        ("const angle a = -pi/2;", "a/2", 3 * pi / 4),
        ("angle a = 7.0;", "a", 7 - tau),
        ("const angle a = pi/3;", "6*a", 0),
        ("const angle a = 1.0;", "-a", tau - 1),
        ("const angle a = 4.0;", "(a + a)/2", 4 - pi),
        ("const angle a = 4.0;", "a + pi", 4 - pi),
        ("const angle a = -1.0;", "0.5*a", pi - 0.5),
        ("const angle a = -1.0; const float f = a;", "2*f", 2 * tau - 2),
        ("const angle a = 3.0; const angle b = 2.0;", "a/b", 1),
        ("", "angle(-pi)/2", pi / 2),
        ("", "angle[2](1.0)", pi / 2),
        ("", "angle[2](pi/4) + angle[2](3*pi/4)", pi),
        ("", "angle[3](6.2)", 0),
        ("const angle[4] a = 7*pi/8;", "a/2", 3 * pi / 8),
        ("const angle[4] a = 7*pi/8;", "angle[8](a)/2", 7 * pi / 16),
        ("const angle[4] a = 7*pi/8; const angle[4] b = pi/8;", "b - a", 5 * pi / 4),
        ("const angle[4] a = 5*pi/4; const angle[4] b = pi/8;", "a/b", 10),
        ("const angle[64] a = 5*pi/4;", "2*a", pi / 2),
        ("const angle[2] a = 1.0;", "sin(a)", 1),
    ],
)
def test_an_angle_wraps_and_has_its_bits(read, declarations, value, radians):
    text = f"{NEW}{TWO}{declarations} gate g b {{ rx({value}) b; }} rx({value}) q[0]; g q[1];"
    assert [step.params[0] for step in read(text).data] == pytest.approx([radians] * 2)


@pytest.mark.parametrize(
    ("value", "radians"),
    [
        ("-a", lambda a: -a % tau),
        ("2*a", lambda a: 2 * a % tau),
        ("(a + a + c)/2", lambda a: (2 * a + pi) % tau / 2),
        ("-a/2", lambda a: -a % tau / 2),
        ("angle(3*float(a))", lambda a: 3 * a % tau),
        ("2.0*a", lambda a: 2 * a),
    ],
)
@pytest.mark.parametrize("output", ["out.qasm", "out.qpy"])
def test_arithmetic_on_an_input_angle_wraps(optimize, value, radians, output):
    text = f"{NEW}{TWO}input angle[32] a; const angle c = pi; crx({value}) q[0], q[1];"
    found = optimize(text, output=output)[0]
    for given in 0, 1, pi / 2, pi, 5:
        assert_equal(found.assign_parameters([given]), circuit(2, ("crx", radians(given), 0, 1)))


def test_what_cannot_wrap_or_need_not_stays_plain(read):
    text = "input angle[32] a; input float[64] f; gate g(t) b { rx(-t/2) b; } qubit q;"
    found = read(NEW + text + "rz(a) q; rz(a/2) q; p(-2*a) q; rz(-f) q; g(-7) q;")
    a, f = found.parameters
    assert [step.params[0] for step in found.data] == [a, a / 2, -2 * a, -f, 3.5]


@pytest.mark.parametrize("head", [OLD, NEW])
def test_an_include_s_definitions_win_and_its_faults_name_it(read, saved, tmp_path, head):
    (tmp_path / "lib").mkdir()
    saved('// \xe9\r\ninclude "inner.inc";\r\n'.encode("cp1252"), "lib/outer.inc")
    saved("\ngate swap a,b { cx a,b; }".encode("utf-16"), "lib/inner.inc")
    text = head + 'include "lib/outer.inc"; qreg q[2];\nswap q[0],q[1];\n'
    assert placed(read(text)) == [("cx", (0, 1))]
    with pytest.raises(ValueError, match=r"in\.qasm:5,0: .*warp"):
        read(text + "warp q;")
    saved("\n\n  warp q;", "lib/inner.inc")
    with pytest.raises(ValueError, match=r"inner\.inc:3,2: .*warp"):
        read(text)
    saved('include "outer.inc";', "lib/inner.inc")
    with pytest.raises(ValueError, match="includes itself"):
        read(text)


def test_pytket_s_test_of_one_bit(read):
    text = "creg c[2]; h q[0]; measure q[0] -> c[0]; if(c[0]==1) x q[1]; measure q[1] -> c[1];"
    assert distribution(read(QUANTINUUM + TWO + text)) == pytest.approx({0: 0.5, 3: 0.5})


def test_aliases_and_parts_of_registers(optimize):
    text = NEW + "bit[3] c; qubit[3] q; let low = q[0:1]; let read = c[0:1]; h low;"
    text += "read = measure low; if (read == 2) x q[2]; if (1 == c[{1, 0}]) h q[2]; c = measure q;"
    expected = {0: 0.25, 1: 0.25, 3: 0.25, 2: 0.125, 6: 0.125}
    assert distribution(optimize(text)[0]) == pytest.approx(expected)


def test_a_switch_on_an_int(read):
    text = NEW + "bit[2] c; int d; qubit[2] q; h q; c = measure q; d = c;"
    text += "switch (d) { case 1, 2 { x q[0]; } default { } } c = measure q;"
    assert distribution(read(text)) == pytest.approx({0: 0.5, 3: 0.5})


def test_shapes_give_the_statements_that_the_parser_gives():
    lines = [
        "rz(-1.5e-3*pi + 2) $12;",
        "rz(-2.*pi + 07) $3;",
        "c[10] = measure q1[2];",
        "x q[0x10];",
    ]
    lines += [
        "if (c[0])",
        "x q[1];",
        "else",
        "x q[2];",
        "gate g a {",
        "rx(1) a;",
        "}",
        "h $1; h $2;",
    ]
    lines += [
        "ctrl(2) @ x a, b, c;",
        "rx(1_000) a;",
        "delay[10ns] a;",
        "u3(.5,1,2) a;",
        "reset a[3];",
        "gate g2(t1) w0, _w12 {\th w0; inv @ u1(t1*2) _w12; gphase(1); barrier w0, _w12; }",
        "def f1(qubit a) { f2(a, 3); if (c1) { x a; y a; } else { z a; } }",
        "switch (c) { case 1, 2 { x q[1]; } default { _0 _1; rx(θ1) q; } }",
    ]
    text = "\n".join(lines)
    assert statements_of(text) == openqasm3.parse(text).statements


def test_the_parser_gets_no_more_of_a_long_gate_body_than_of_a_short_one(read, monkeypatch):
    def letters_parsed(length):
        calls = "".join(f"rx({k / 7}) w{k % 5}; cx w{k % 5}, w5;\n" for k in range(length))
        wires, texts = ", ".join(f"w{k}" for k in range(6)), []
        monkeypatch.setattr(openqasm3, "parse", lambda text: texts.append(text) or parse(text))
        on = ", ".join(f"q[{k}]" for k in range(6))
        assert read(f"{NEW}gate g {wires} {{ {calls} }} qubit[6] q; g {on};").size() == 2 * length
        return len("".join("".join(texts).split()))

    parse = openqasm3.parse
    assert letters_parsed(5) >= letters_parsed(500)


def test_qiskit_s_global_phase_gate_is_read(read):
    inner = QuantumCircuit(1, name="inner")
    inner.append(GlobalPhaseGate(0.7), []), inner.x(0)
    subject = QuantumCircuit(1)
    for gate in GlobalPhaseGate(0.3), GlobalPhaseGate(-0.1), inner.to_gate():
        subject.append(gate, range(gate.num_qubits))
    assert Operator(read(qasm3.dumps(subject))) == Operator(subject)


def chain(count, body):
    return "gate g0(t) a { rx(t) a; }" + "".join(
        f"gate g{n + 1}(t) a {{ {body.replace('#', str(n))} }}" for n in range(count)
    )


@pytest.mark.parametrize("head", [OLD, NEW], ids=["2", "3"])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        (chain(40, "g#(t) a; g#(2*t+1) a;") + TWO + "g40(1) q[0];", "'g40' unfolds"),
        (chain(15, "g#(t) a; g#(t) a;") + "qreg q[50]; g15(1) q;", "'g15' unfolds"),
        (chain(300, "g#(t) a;") + TWO + "g300(1) q[0];", "nest more than 200 deep"),
        ("qreg q[5000];" + "h q;" * 1000, "'q', used whole, unfolds"),
        ("creg a[9]; creg b[999999];", "over 1,000,000 classical bits in all"),
        (TWO + f"rx({'(' * 5000}1{')' * 5000}) q[0];", "operators|nested"),
        (TWO + f"rx({'-' * 5000}1) q[0];", "operators|nested"),
        (TWO + "rx(1.0e999) q[0];", "inf"),
        (TWO + f"h q[{10**30}];", "3?,\\d+: "),
        ('include "/dev/zero";', "no such file"),
    ],
    ids=range(10),
)
def test_a_limit_holds_before_the_work(read, head, text, message):
    with pytest.raises(ValueError, match=message):
        read(head + text)


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("qubit[2 ** 40] r;", "a register is over"),
        ("qubit[9 ** 9 ** 9] r;", "not finite"),
        ("pow(2 ** 40) @ x q[0];", "'x' unfolds"),
        (f"for int i in [0:{10**30}] {{ }}", "a loop's bound is over"),
        ("extern f(int) -> int;", "the extern declaration"),
        ("#pragma braket noise bit_flip(0.1) q[0]", "the pragma 'braket noise"),
        ("rx(1/2) q[0];", "divides whole numbers"),
        ("input uint[1] i; x q[i];", "'i' is not a constant"),
        ("rx(erf(1.5)) q[0];", "the function 'erf'"),
        ("cx q[0];", "takes 0 angles and 2 qubits"),
        ("bit[2] c; int d; d = c; c = measure q; switch (d) { case 0 { } }", "follows at once"),
        ("const int n = 1; n = 2;", "may not change its value"),
        ("input float a; pow(0.5) @ p(a) q[0];", "'pow' needs constant angles"),
        (
            "gate g(t) a { pow(0.5) @ rx(t) a; } for int i in [0:9] { g(i) q[0]; }",
            "'pow' needs constant angles",
        ),
        ("const int n = 2; gate g(n) a { pow(n) @ x a; }", "'n' is not a constant"),
        ("input angle[4] a; rx(a/2) q[0];", r"`angle\[4\]` that is not constant"),
        ("input float a; rx(angle[8](a)) q[0];", r"`angle\[8\]` that is not constant"),
        ("input angle a; rx(a/a) q[0];", "`angle` divides another only"),
        ("angle a = 4.0; gate g b { rx(2.0*a) b; } g q[0];", "`angle` . 2.0 leaves"),
        ("angle a = 1.0; rx(a*a) q[0];", "with an `angle`"),
        ("angle a = 1.0; rx(1/a) q[0];", "with an `angle`"),
        ("angle a = 1.0; rx(a/0) q[0];", "`angle` cannot be divided by 0"),
        ("angle[4] a = 1.0; rx(a << 1) q[0];", "on an `angle`"),
        ("angle[4] a = 1.0; rx(a[0]) q[0];", "on an `angle`"),
        ("angle a = 1.0; a += a;", "`angle` 'a' may get a value only"),
        ("angle a; rx(a) q[0];", "`angle` 'a' is declared with no value"),
        ("input angle a; if (a > 1) x q[0];", "`angle` is not supported in an expression of bits"),
        ("bit[2] c; rx(angle[2](c)) q[0];", "in an `angle`"),
        ("angle[9999] a = 1.0;", "`angle` has from 1 to"),
        ("angle a = 1e999;", "`angle` cannot be inf"),
        ("for angle a in {1.0} { }", "the angle type"),
    ],
)
def test_what_cannot_be_expressed_is_refused_with_its_line(read, statement, message):
    with pytest.raises(ValueError, match=f"in.qasm:4,\\d+: .*{message}"):
        read(NEW + "qubit[2] q;\n" + statement + "\n")


def test_blocks_too_deep_for_the_parser_are_named(read):
    with pytest.raises(ValueError, match=r"a block, .* is nested too deeply"):
        read(NEW + "bit c;" + "if (c) {" * 90 + "}" * 90)


def test_a_circuit_that_would_not_fit_under_a_cap_on_memory_is_refused(read, monkeypatch):
    monkeypatch.setattr(_limits, "memory_left", lambda: 10**8)
    assert read(OLD + "qreg q[1000]; h q;").size() == 1000
    with pytest.raises(ValueError, match="needs more memory"):
        read(OLD + "qreg q[100000];")


def test_a_qpy_file_that_asks_for_billions_of_qubits_is_refused(read):
    qpy.dump(QuantumCircuit(77), saved := io.BytesIO())
    with pytest.raises(ValueError, match="damaged"):
        read(saved.getvalue().replace((77).to_bytes(4, "big"), b"\xf0\0\0\0", 1))


def as_qpy(subject, **options):
    qpy.dump(subject, saved := io.BytesIO(), **options)
    return saved.getvalue()


class Prose(json.JSONEncoder):
    def encode(self, metadata):
        return "plain words"


def with_a_newer_format():
    return b"QISKIT" + bytes([qpy.QPY_VERSION + 1]) + as_qpy(QuantumCircuit(1))[7:]


def with_a_newer_gate():
    content = as_qpy(circuit(2, ("swap", 0, 1))).replace(b"SwapGate", b"WarpGate")
    return content[:7] + bytes([9, 1, 0]) + content[10:]


def with_a_gate_that_qiskit_cannot_rebuild():
    return as_qpy(QuantumCircuit(2).compose(MSGate(2, 0.1)))


def with_deep_definitions():
    subject = circuit(1, ("x", 0))
    for level in range(110):
        gate = Gate(f"g{level}", 1, [])
        gate.definition, subject = subject, QuantumCircuit(1)
        subject.append(gate, [0], copy=False)
    return as_qpy(subject)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (with_a_newer_format, f"QPY version {qpy.QPY_VERSION + 1}, .* upgrade Qiskit"),
        (with_a_newer_gate, "Qiskit 9.1.0 wrote this"),
        (with_a_gate_that_qiskit_cannot_rebuild, "cannot rebuild its MSGate"),
        (
            lambda: as_qpy(QuantumCircuit(1).compose(HamiltonianGate(np.eye(2), A))),
            "its HamiltonianGate",
        ),
        (with_deep_definitions, "nested too deeply"),
        (lambda: as_qpy(QuantumCircuit(1), metadata_serializer=Prose), "metadata is not JSON"),
    ],
)
def test_a_sound_qpy_file_that_does_not_load_gets_its_true_cause(read, content, message):
    if content is with_deep_definitions and IS_OLDEST_QISKIT:
        pytest.skip("it loads those")
    with pytest.raises(ValueError, match=message) as caught:
        read(content())
    assert "damaged" not in str(caught.value)


@pytest.mark.parametrize("length", [6, 8, 30, -9])
def test_a_qpy_file_that_is_cut_short_is_damaged(read, length):
    with pytest.raises(ValueError, match="damaged"):
        read(as_qpy(circuit(2, ("cx", 0, 1)))[:length])
