"""Asks MQT QCEC, in a process of its own, since it can overrun its time and ignores Ctrl-C."""

from __future__ import annotations

import subprocess
import sys
import time
from importlib.util import find_spec

from qiskit_portmatch.verification._verdicts import (
    OUT_OF_TIME,
    Question,
    Verification,
    bounded,
    different,
    undecided,
)
from qiskit_portmatch.verification.reading._samples import at_random
from qiskit_portmatch.verification.reading._sides import Side, elementary

METHOD = "MQT QCEC"
MOST_SECONDS = 60.0
ERROR_OF_A_GATE = 1e-12  # its decision diagrams round each number to 2.3e-13
LEAST_INFIDELITY = 1e-8  # that its simulation tells from rounding
# Its defaults pass amplitudes of 1e-4, and its ZX checker rounds each angle. "Not equivalent" may
# mean any distance, so a state must show that this one is over the tolerance.
_PROGRAM = """
import sys
from mqt import core, qcec
sides = [*map(core.ir.QuantumComputation.from_qasm_str, sys.stdin.read().split("\\0"))]
options = dict(run_zx_checker=False, trace_threshold=1e-24, fidelity_threshold=float(sys.argv[1]))
answer = qcec.verify(*sides, **options).equivalence.name
if answer == "not_equivalent":
    options |= dict(run_alternating_checker=False, state_type=qcec.pyqcec.StateType.random_1q_basis)
    if qcec.verify(*sides, **options, seed=1).equivalence.name != answer:
        answer = "not equivalent, but perhaps within the tolerance"
print(answer)
"""


def by_qcec(first: Side, second: Side, wires: list[int], question: Question) -> Verification:
    if find_spec("mqt") is None or find_spec("mqt.qcec") is None:
        return undecided("install qiskit-portmatch[verify] for MQT QCEC")
    texts = "\0".join(_as_text(side, wires) for side in (first, second))
    infidelity = max(LEAST_INFIDELITY, 2 * question.tolerance**2)
    seconds = min(MOST_SECONDS, question.deadline - time.perf_counter())
    if seconds <= 0:
        return undecided(OUT_OF_TIME)
    try:
        done = subprocess.run(
            [sys.executable, "-c", _PROGRAM, repr(infidelity)],
            input=texts,
            capture_output=True,
            text=True,
            timeout=seconds,
            check=False,
        )
    except subprocess.TimeoutExpired:
        return undecided(f"{OUT_OF_TIME}, after {seconds:.2g} s of {METHOD}")
    answer = done.stdout.strip()
    if answer in ("equivalent", "equivalent_up_to_global_phase"):
        return bounded(METHOD, ERROR_OF_A_GATE * texts.count("\n"), is_rounding=True)
    # It knows nothing of ancillas and measurements, which may hide a difference.
    if answer == "not_equivalent" and (question.ancillas | question.measured).isdisjoint(wires):
        return different(METHOD, "their operators are not equivalent")
    last_words = (done.stderr.strip().splitlines() or [f"status {done.returncode}"])[-1]
    return undecided(f"{METHOD} answers {answer or last_words!r}")


def _as_text(side: Side, wires: list[int]) -> str:
    names = {wire: f"q[{index}]" for index, wire in enumerate(wires)}
    lines = ['OPENQASM 2.0; include "qelib1.inc";', f"qreg q[{len(wires)}];"]
    for name, on, angles in elementary(side.steps):
        values = "".join(f"({at_random(angle):.17e})" for angle in angles)
        lines.append(f"{name}{values} {','.join(names[wire] for wire in on)};")
    return "\n".join(lines)
