"""What `verify=True` costs and decides."""

from pathlib import Path

from benchmarks._circuits import read_circuit, small_circuit
from benchmarks._compiling import OPTIMIZATION, QISKIT_OPTIONS, target_named
from benchmarks._measures import mean_ratio, timed
from benchmarks._options import Options
from benchmarks._results import Result, Row, table
from qiskit_portmatch import generate_pass_manager, verify

TARGET = "FakeTorino"
PUBLIC_SECONDS = 5.0


def run(options: Options) -> Result:
    manager = generate_pass_manager(
        2, target=target_named(TARGET), stages=OPTIMIZATION, verify=True, **QISKIT_OPTIONS
    )
    manager.run(small_circuit())

    def measured(path: Path) -> Row:
        result, seconds = timed(manager.run, read_circuit(path))
        report = manager.property_set["portmatch"]
        checking = report.seconds.get("verification", 0.0)
        whole = verify(read_circuit(path), result, time_limit=PUBLIC_SECONDS)
        return {
            "Circuit": path.stem,
            "Method": report.verification.method or "undecided",
            "Seconds": checking,
            "Over the rest of the call": checking / (seconds - checking),
            "`verify` of the whole call": whole.verdict,
        }

    rows = list(map(measured, options.suite("utility")))
    shares = [row["Over the rest of the call"] for row in rows]
    mean = mean_ratio([1 + share for share in shares], [1] * len(rows))
    paragraphs = [
        f"The {len(rows)} `utility` circuits at level 2 on {TARGET}. With `verify=True` a call "
        f"takes {mean:.2f} times as long in the geometric mean, and at most "
        f"{1 + max(shares):.2f} times.",
        "The last column is the public `verify` of the input and the finished circuit, with "
        f"{PUBLIC_SECONDS:.0f} s at the default tolerance. It covers Qiskit's passes too, "
        "which drop the smallest rotations of some of these circuits.",
        table(rows),
    ]
    return Result(paragraphs, rows, peers=["stim", "qiskit-ibm-runtime"])
