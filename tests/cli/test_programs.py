"""OpenQASM 3's casts, variables, loops, subroutines and outputs."""

import operator
from itertools import product
from math import pi
from pathlib import Path

import pytest
from circuits import assert_equal, circuit
from qiskit.circuit import CASE_DEFAULT, ClassicalRegister, Clbit
from qiskit.circuit.classical import expr

from qiskit_portmatch.cli.formats import read_circuit, write_circuit

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[4] q;\n'
RELATIONS = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, ">=": operator.ge}
OPERATORS = {
    **{"EQUAL": operator.eq, "NOT_EQUAL": operator.ne, "LESS": operator.lt},
    **{"LESS_EQUAL": operator.le, "GREATER": operator.gt, "GREATER_EQUAL": operator.ge},
    **{"BIT_AND": operator.and_, "BIT_OR": operator.or_, "BIT_XOR": operator.xor},
    **{"LOGIC_AND": operator.and_, "LOGIC_OR": operator.or_, "LOGIC_NOT": operator.not_},
    **{"ADD": operator.add, "SUB": operator.sub, "SHIFT_LEFT": operator.lshift},
    "BIT_NOT": operator.invert,
}


class Run(dict):
    """The value of each qubit, bit and variable, after a circuit that keeps to basis states."""

    def __init__(self, subject, start):
        super().__init__(dict.fromkeys(subject.clbits, 0))
        self.update({qubit: start >> at & 1 for at, qubit in enumerate(subject.qubits)})
        self.follow(subject)

    def value(self, node):
        if isinstance(node, tuple):
            return self.value(expr.lift(node[0])) == node[1]
        node = expr.lift(node)
        if isinstance(node, expr.Var) and isinstance(node.var, ClassicalRegister):
            return sum(self[bit] << at for at, bit in enumerate(node.var))
        if isinstance(node, expr.Var):
            return self[node.var if isinstance(node.var, Clbit) else node]
        if isinstance(node, expr.Value):
            return node.value
        if isinstance(node, expr.Index):
            return self.value(node.target) >> self.value(node.index) & 1
        if isinstance(node, expr.Cast):
            found = self.value(node.operand)
            return found % 2**node.type.width if hasattr(node.type, "width") else bool(found)
        sides = [node.operand] if isinstance(node, expr.Unary) else [node.left, node.right]
        return OPERATORS[node.op.name](*map(self.value, sides)) % 2 ** getattr(
            node.type, "width", 1
        )

    def follow(self, subject):
        for step in subject.data:
            operation, (*controls, last) = step.operation, step.qubits or [None]
            if step.name in ("x", "cx", "ccx"):
                self[last] ^= all(self[control] for control in controls)
            elif step.name == "measure":
                self[step.clbits[0]] = self[last]
            elif step.name == "store":
                self.store(operation.lvalue, self.value(operation.rvalue))
            else:
                for body in self.bodies(operation):
                    self.follow(body)

    def store(self, place, value):
        if isinstance(place.var, ClassicalRegister):
            self.update({bit: value >> at & 1 for at, bit in enumerate(place.var)})
        else:
            self[place.var if isinstance(place.var, Clbit) else place] = int(value)

    def bodies(self, operation):
        if operation.name == "if_else":
            yield from (
                operation.blocks[:1] if self.value(operation.condition) else operation.blocks[1:]
            )
        elif operation.name == "for_loop":
            yield from operation.blocks * len(operation.params[0])
        elif operation.name == "while_loop":
            while self.value(operation.condition):
                yield operation.blocks[0]
        else:
            cases = operation.cases()
            yield cases.get(self.value(operation.target), cases.get(CASE_DEFAULT))


def results(subject, name):
    """What a register holds at the end, for each start of the first four qubits."""
    (register,) = (one for one in subject.cregs if one.name == name)
    return [Run(subject, start).value(register) for start in range(16)]


def signed(value, width):
    return value % 2**width - (value >> width - 1 & 1) * 2**width


def as_written(subject):
    write_circuit(subject, Path("out.qasm"), "qasm3")
    return read_circuit(Path("out.qasm")).circuit


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("int[4](c)", lambda c: signed(c, 4)),
        ("int[2](c[1:2])", lambda c: signed(c >> 1, 2)),
        ("int[6](int[4](c))", lambda c: signed(c, 4)),
        ("int[6](c)", lambda c: c),
        ("uint[2](c)", lambda c: c % 4),
        ("uint[5](int[4](c))", lambda c: signed(c, 4) % 32),
        ("uint[2](c[{3, 0}])", lambda c: (c >> 3) + 2 * (c % 2)),
        ("int(bool(c[2:3]))", lambda c: c > 3),
        ("bit(c[1])", lambda c: c >> 1 & 1),
    ],
)
def test_a_cast_compares_as_its_type_says(read, text, meaning):
    others = {str(k): lambda _, k=k: k for k in (-9, -8, -2, 0, 1, 64)}
    others |= {"int[2](c[0:1])": lambda c: signed(c, 2), "uint[3](c)": lambda c: c % 8}
    tests = list(product(RELATIONS, others))
    lines = [f"r[{at}] = {text} {symbol} {other};" for at, (symbol, other) in enumerate(tests)]
    found = read(f"{HEAD}bit[4] c = measure q; bit[{len(tests)}] r; {' '.join(lines)}")
    expected = [
        sum(RELATIONS[s](meaning(c), others[other](c)) << at for at, (s, other) in enumerate(tests))
        for c in range(16)
    ]
    assert results(found, "r") == expected


def test_a_signed_cast_equals_the_number_that_spells_its_bits(read):
    tests = "r[0] = int[4](c) == 13; r[1] = int[4](c) != 8;"
    found = read(f"{HEAD}bit[4] c = measure q; bit[2] r; {tests}")
    assert results(found, "r") == [(c == 13) + 2 * (c != 8) for c in range(16)]


MEASURED = "bit[4] c = measure q; "
PEEK = "def peek(qubit a) -> bit { return measure a; }"
PAIR = (
    "def pair(qubit[2] a) -> bit[2] { bit[2] b; b[0] = measure a[0]; b[1] = peek(a[1]); return b; }"
)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        (PEEK + PAIR + "r[0:1] = pair(q[2:3]); r[3] = peek(q[0]);", lambda c: c >> 2 | c % 2 << 3),
        (
            PEEK + "for int k in [0:3] { r[3 - k] = peek(q[k]); }",
            lambda c: int(f"{c:04b}"[::-1], 2),
        ),
        (PEEK + "if (peek(q[0]) ^ peek(q[1])) r = 5;", lambda c: 5 * ((c ^ c >> 1) & 1)),
        (
            "def f(qubit a) -> bit[4] { bit[4] b; b[1] = measure a; return b; }"
            "r = measure q; r = f(q[0]);",
            lambda c: c % 2 * 2,
        ),
        (
            'def f(qubit a) -> bit[4] { bit[4] b = "1000"; bit m = measure a;'
            "if (m) { b[0] = measure a; } return b; } for int k in [0:1] { x q[0]; r = f(q[0]); }",
            lambda c: 8 + c % 2,
        ),
        (
            "def f(bit[4] v, qubit a) -> bit[4] { bit[4] b; b[0] = measure a; b[1] = v[0];"
            "return b; } r = measure q; r = f(r, q[3]);",
            lambda c: c >> 3 | c % 2 * 2,
        ),
        ("def f(bit v, qubit a) { v = measure a; } r = measure q; f(r[0], q[1]);", lambda c: c),
        (
            "def f(bit[2] v) -> bit[2] { return v; } r = measure q; r[0:1] = f(r[{1, 0}]);",
            lambda c: c & 12 | c >> 1 & 1 | c % 2 * 2,
        ),
        (
            MEASURED + "def f(bit[4] v) -> uint[4] { if (v[0]) return 7; if (v[1]) { return 2; }"
            "return v; } r = f(c);",
            lambda c: 7 if c % 2 else 2 if c & 2 else c,
        ),
        (
            MEASURED + "def odd(bit[4] v) -> bit { bit s; for int k in [0:3] { s ^= v[k]; }"
            'return s; } r[0] = odd(c); r[1] = odd("0111");',
            lambda c: 2 + c.bit_count() % 2,
        ),
        (
            MEASURED + "uint[4] n = 1; for int k in [0:3] { if (c[k]) n += 2; } r = n;",
            lambda c: 1 + 2 * c.bit_count(),
        ),
        (
            MEASURED
            + "switch (int[4](c)) { case -1, 2 { r = 1; } case 99 { } default { r = 2; } }",
            lambda c: 1 if c in (15, 2) else 2,
        ),
        (
            MEASURED + "int[4] v = int[4](c); bool low = v < -2; if (low && true) r = 3;",
            lambda c: 3 * (signed(c, 4) < -2),
        ),
        (
            PEEK + "bool done = false; while (!done) { x q[0]; done = peek(q[0]); } r = measure q;",
            lambda c: c | 1,
        ),
        (
            MEASURED + "int n = 0; if (c[0]) { n = 1; r[n] = 1; } else { r[n] = 1; }",
            lambda c: 1 + c % 2,
        ),
    ],
    ids=range(15),
)
def test_a_program_gives_the_bits_that_it_should(read, text, meaning):
    found = read(f"{HEAD}output bit[4] r; {text}")
    assert results(found, "r") == results(as_written(found), "r") == list(map(meaning, range(16)))


def test_a_returned_measurement_goes_straight_to_the_caller_s_bits(read):
    found = read(
        HEAD + PEEK + PAIR + "bit[2] c = pair(q[0:1]); while (c != 0) { c = pair(q[2:3]); }"
    )
    assert found.num_clbits == 2
    assert found.count_ops() == {"measure": 2, "while_loop": 1}
    assert found[2].operation.blocks[0].count_ops() == {"measure": 2}


def test_outputs_are_registers(read):
    text = "output bool b; output uint[3] u; output int[2] i; output bit m; m = measure q[3];"
    found = read(HEAD + text + "u = measure q[0:2]; b = u > 4; i = -2; i[0] = u[1];")
    assert results(found, "m") == [c >> 3 for c in range(16)]
    assert results(found, "b") == [c % 8 > 4 for c in range(16)]
    assert results(found, "i") == [2 + (c >> 1 & 1) for c in range(16)]


@pytest.mark.parametrize(
    ("text", "gates"),
    [
        ("uint[4] v = 6; for uint k in [0:3] { if (bool(v[k])) x q[k]; }", [("x", [1, 2])]),
        (
            "const int[4] v = -7; for int k in {0, 1, -1} { if (v[k] == 1) x q[k]; }",
            [("x", [0, 3])],
        ),
        ('const bit[4] v = "1101"; x q[uint[2](v[1:2])]; z q[popcount(v)];', [("x", 2), ("z", 3)]),
        (
            "uint[2] v = 1; v <<= 1; x q[v]; z q[~v]; h q[rotl(v, 2)];",
            [("x", 2), ("z", 1), ("h", 2)],
        ),
        ("for uint k in [2:-1:1] { cx q[k], q[k + 1]; }", [("cx", 2, 3), ("cx", 1, 2)]),
        ("for int k in [0:9] { if (k == 1) continue; if (k > 2) break; x q[k]; }", [("x", [0, 2])]),
        ("int k = 3; while (k > 0) { x q[k]; k /= 2; }", [("x", [3, 1])]),
        ("const int n = 2; switch (n) { case 2 { x q[0]; } default { z q; } }", [("x", 0)]),
        ("for float t in {0.5, 2} { rx(t) q[floor(t)]; }", [("rx", 0.5, 0), ("rx", 2, 2)]),
        (
            "def f(qubit[2] a, angle t) { crx(t) a[0], a[1]; } f(q[{3, 1}], -pi); f(q[0:1], 1);",
            [("crx", pi, 3, 1), ("crx", 1, 0, 1)],
        ),
        (
            "const int n = 1; def g(qubit a) { rx(n) a; } def f(qubit a, int n) { g(a); ry(n) a; }"
            "f(q[2], 3);",
            [("rx", 1, 2), ("ry", 3, 2)],
        ),
        (
            "def sum(int n) -> int { int s = 0; for int k in [1:n] { s += k; } return s; }"
            "def half(float t) -> float { if (t < 0) return 0; return t / 2; }"
            "gate g(t) a { rx(half(t)) a; } g(sum(3)) q[sum(2)]; g(-1) q[0];",
            [("rx", 3, 3)],
        ),
    ],
    ids=range(12),
)
def test_what_is_known_is_worked_out_when_reading(read, text, gates):
    assert_equal(read(HEAD + text), circuit(4, *gates))


def test_a_loop_that_needs_no_unrolling_stays_a_loop(read):
    found = read(HEAD + "def f(qubit a) { for int k in [0:999999999] { rx(k * pi) a; } } f(q[0]);")
    assert found.count_ops() == {"for_loop": 1}


def test_a_condition_on_constants_is_written_as_it_stands():
    subject = circuit(1)
    with subject.if_test(expr.less(1, 2)):
        subject.x(0)
    assert as_written(subject) == circuit(1, ("x", 0))


def calls(count, body):
    chain = "".join(
        f"def f{n + 1}(qubit a) {{ {body.replace('#', str(n))} }}" for n in range(count)
    )
    return f"def f0(qubit a) {{ x a; }} {chain} f{count}(q[0]);"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("def f(qubit a) { f(a); }", "'f' calls itself, and recursion"),
        ("def f() { g(); } def g() { if (false) f(); }", "'g' calls itself through 'f'"),
        (calls(25, "f#(a); f#(a);"), "'f25' unfolds the file"),
        (calls(45, "f#(a);"), "nest more than 40 deep"),
        ("for int i in [0:9999] { for int j in [0:9999] { x q[(i + j) % 4]; } }", "loop unfolds"),
        ("def f(int n) { for int k in [0:n] { x q[k % 4]; } } f(10**9);", "'f' unfolds"),
        ("int k = 0; while (true) { k += 1; }", "over 10,000 turns"),
        ("def f(qubit[2] a) { } f(q);", r"`qubit\[2\]`, but is given 4 qubits"),
        ("def f(qubit a, qubit b) { } f(q[0], q[0]);", "one qubit twice"),
        ("def f(qubit a) { } f();", "takes 1 arguments, not 0"),
        ("def f(qubit a) { } f q[0];", "qubits go in brackets"),
        ("def f() { } rx(f()) q;", "returns no value"),
        ("bit c; def f(qubit a) { c = measure a; } f(q[0]);", "cannot see the global variable 'c'"),
        (PEEK + "while (peek(q[0])) { }", "may only work out a value"),
        (PEEK + "bit c; if (c && peek(q[0])) { }", "may only work out a value"),
        ("def f(bit c) { while (c) { return; } x q; } bit c; f(c);", "must be the last thing"),
        ("bit c; for int k in [0:1] { x q[k]; if (c) break; }", "`break` that depends on the run"),
        ("bit c; int n = 0; if (c) n = 1; x q[n];", "'n' is not a constant"),
        ("bit c; int n = 0; while (c) { x q[n]; n = 1; }", "'n' is not a constant"),
        ("bit[2] c; if (int[2](c) + 1 == 0) x q;", "on a signed value"),
        ("uint[2] v = 1; if (v[2]) x q;", "out of range"),
        ("bit[3] c; c = measure q;", "4 qubits are measured into 3 bits"),
        ("output float t;", "cannot hold the type `float`"),
    ],
    ids=range(23),
)
def test_what_cannot_be_put_in_place_is_refused_with_its_line(read, text, message):
    with pytest.raises(ValueError, match=f"in.qasm:4,\\d+: .*{message}"):
        read(HEAD + text)
