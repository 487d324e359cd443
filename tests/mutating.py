"""Runs the command on damaged files: `python tests/mutating.py FIRST_SEED END_SEED`."""

import faulthandler
import hashlib
import io
import json
import os
import random
import re
import sys
import tempfile
import zlib
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path

from qiskit import QuantumCircuit, qpy, transpile
from qiskit.circuit import Parameter

from qiskit_portmatch.cli import main
from qiskit_portmatch.rules import _file

MOST_SECONDS = 60
OLD = """OPENQASM 2.0;
include "qelib1.inc";
opaque delay(t) a;
opaque odd a,b;
gate mine(x,y) a,b { rz(x/2+sin(y)) a; cx a,b; barrier a; u3(x,y,pi) b; }
gate ecr a,b { s a; sx b; cx a,b; x a; }
qreg q[3];
creg c[3];
h q;
mine(0.3,2) q[0],q[1];
ccx q[0],q[1],q[2];
ecr q[2],q[0];
gphase(0.4) ;
delay(16) q[1];
measure q[1] -> c[0];
if(c==1) cx q[0],q[2];
reset q[1];
measure q -> c;
// gphase(0.25);
"""
NEW = """OPENQASM 3.0;
include "stdgates.inc";
input float[64] a;
const int n = 3;
gate mine(x) p, r { ctrl @ rx(x * 2) p, r; gphase(x); pow(0.5) @ h r; }
qubit[n] q;
bit[2] c;
int d;
bool flag;
let pair = q[0:1];
mine(a / 2) q[0], q[2];
inv @ mine(1.5) q[1], q[2];
c = measure pair;
flag = c[0];
if (flag && !c[1]) { x q[2]; } else { sxdg q[2]; }
d = c;
switch (d) { case 0, 1 { cx q[0], q[1]; } default { h q; } }
for int i in [0:2] { rz(i) q[0]; }
while (c == 2) { delay[10ns] q[1]; c[1] = measure q[1]; }
box { barrier q; }
"""
BRAKET = """OPENQASM 3.0;
bit[1] b;
h $0;
ms(0.1, 0.2, 1.5) $0, $1;
negctrl @ v $1, $2;
#pragma braket unitary([[0, 1.0im], [1.0, 0]]) $2
b[0] = measure $0;
// initial layout: [1, 0]
// final layout: [2, 1]
"""
QUANTINUUM = """OPENQASM 2.0;
include "hqslib1.inc";
qreg q[2];
creg c[2];
U1q(0.5*pi,0.25*pi) q[1];
ZZ q[0],q[1];
measure q[0] -> c[0];
if(c[0]==1) Rz(1) q[1];
"""
_TWICE = [[[], [["h", ["Q0"], ["Q0"]]] * 2], [[], []]]
_TURNS = [["rz", ["Q0"], ["Q0", f"P{index}"]] for index in (0, 1)]
_SUM = [["add", ["P2"], ["P0", "P1"]], ["rz", ["Q0"], ["Q0", "P2"]]]
QUARTZ = json.dumps([[], {"a": _TWICE, "b": [[[], _TURNS], [[], _SUM]]}])
ODD_WORDS = [
    "0",
    "-1",
    "7",
    "1e308",
    "99999999999999999999",
    "400000000",
    "0.0",
    "",
    "pi",
    "/*",
    '"',
]


@cache
def samples():
    subject = QuantumCircuit(3, 1)
    subject.h(0), subject.rz(Parameter("a") * 2, 1), subject.ccx(0, 1, 2), subject.measure(0, 0)
    with subject.if_test((0, 1)):
        subject.rx(0.3, 2)
    placed = transpile(subject, coupling_map=[[0, 1], [1, 2], [2, 3]], seed_transpiler=0)
    (
        subject.unitary([[0, 1], [1, 0]], 1),
        subject.append(subject.copy_empty_like().to_instruction(), [0, 1, 2], [0]),
    )
    binaries = [io.BytesIO(), io.BytesIO()]
    for one, file in zip((subject, placed), binaries, strict=True):
        qpy.dump(one, file)
    rules = (Path(__file__).parent / "rules" / "format_1.rules").read_bytes()
    return [
        *(("in.qasm", text) for text in (OLD, OLD, NEW, NEW, BRAKET, QUANTINUUM)),
        *(("in.qpy", file.getvalue()) for file in binaries),
        ("in.rules", zlib.decompress(rules[_file.PREAMBLE.size :])),
        ("in.json", QUARTZ),
    ]


def mutated(content, rng):
    is_text = isinstance(content, str)
    if is_text and "\n" in content and rng.random() < 0.3:  # whole lines more often stay valid
        lines = content.splitlines(keepends=True)
        at = rng.randrange(2, len(lines))
        lines[at : at + rng.randrange(2)] = rng.choices(lines[2:], k=rng.randrange(3))
        return "".join(lines).encode()
    parts = re.findall(r"\w+|\s+|.", content) if is_text else [bytes([one]) for one in content]
    for _ in range(rng.choice([1, 1, 1, 1, 2, 4])):
        at, other = rng.randrange(len(parts)), rng.randrange(len(parts))
        kind = rng.choice([0, 1, 2, 3, 3, 4])
        if kind == 0:
            parts[at:at] = parts[other : other + rng.randrange(1, 12)]
        elif kind == 1 and len(parts) > 20:
            del parts[at : at + rng.randrange(1, 12)]
        elif not is_text:
            parts[at] = bytes([rng.choice([0, 1, 2, 127, 255, rng.randrange(256)])])
        else:
            wanted = [
                i
                for i, part in enumerate(parts)
                if (part.isdigit() if kind == 3 else part.isalpha())
            ]
            at = rng.choice(wanted) if kind > 2 and wanted else at
            words = [part for part in parts if part.isalnum()]
            parts[at] = rng.choice(words if kind > 3 else [*ODD_WORDS, parts[other]])
    return "".join(parts).encode() if is_text else b"".join(parts)


def outcome(seed):
    """The status. It raises unless that is a result or a refusal of one line."""
    rng = random.Random(seed)
    name, content = rng.choice(samples())
    content = mutated(content, rng)
    if name == "in.rules":  # the checksum would stop nearly all of them
        body = zlib.compress(content)
        content = (
            _file.PREAMBLE.pack(_file.MAGIC, 1, len(body), hashlib.sha256(body).digest()) + body
        )
    Path(name).write_bytes(content)
    flags = rng.choice([[], [], ["--basis", "rz,sx,cz"], ["--coupling", "line:4"], ["--verify"]])
    if name in ("in.rules", "in.json"):
        Path("in.qasm").write_text(
            "qreg q[2]; h q[0]; h q[0]; rz(1) q[1]; cx q[1],q[0]; rz(2) q[1];"
        )
        name, flags = "in.qasm", ["--rules", name]
    output = f"out.{rng.choice(['qasm', 'qasm3', 'qpy'])}"
    with redirect_stdout(io.StringIO()), redirect_stderr(complaint := io.StringIO()):
        status = main(["optimize", name, "-o", output, "--level", "1", *flags])
    assert status == 0 or re.fullmatch(r"portmatch: .+\n", complaint.getvalue()), (
        complaint.getvalue()
    )
    return status


if __name__ == "__main__":
    counts = {0: 0, 1: 0, "faults": 0}
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for seed in range(*map(int, sys.argv[1:3])):
            print(seed, end="\r", flush=True)
            faulthandler.dump_traceback_later(MOST_SECONDS, exit=True)
            try:
                counts[outcome(seed)] += 1
            except KeyboardInterrupt:
                raise
            except BaseException as error:
                counts["faults"] += 1
                print(f"seed {seed}: {error!r}"[:300])
    print(f"{counts[0]} results, {counts[1]} refusals, {counts['faults']} faults")
    sys.exit(counts["faults"] > 0)
