"""The command line."""

import argparse
import sys
import time
import traceback
from importlib import import_module
from pathlib import Path

from benchmarks._options import Options
from benchmarks._peer_tools import PEERS
from benchmarks._results import save

BENCHMARKS = (
    "matching",
    "toy",
    "stages",
    "ablation",
    "errors",
    "rowcol",
    "synthesis",
    "gate_count",
    "rule_sets",
    "scaling",
    "workers",
    "verification",
    "noise",
    "peers",
    "utility",
    "experiments",
    "compression",
    "hardware",
    "jobs",
)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks", description="Reproduces the published figures and plots."
    )
    add = parser.add_argument
    add(
        "data",
        type=Path,
        help="the folder that holds utility/, hardware/, workloads/, arithmetic/, large/, ecc/",
    )
    add("names", nargs="*", help=f"of {', '.join(BENCHMARKS)} (default: all)")
    add("--quick", action="store_true", help="check that it runs; the figures mean nothing")
    add("--out", type=Path, default=Path(__file__).parent / "results", help="where results go")
    add("--seconds", type=float, default=4.0, help="gate_count: time limit (default: 4)")
    add("--peers", nargs="*", choices=PEERS, default=list(PEERS), help="peers: which to run")
    add("--peer-seconds", type=float, default=20.0, help="a peer's cap per circuit (default: 20)")
    add("--most-gates", type=int, help="peers: leave out circuits of more gates, once unrolled")
    arguments = parser.parse_intermixed_args()
    if not arguments.data.is_dir():
        parser.error(f"{arguments.data} is not a folder")
    for name in arguments.names:
        if name not in BENCHMARKS:
            parser.error(f"no benchmark is called {name!r}; choose from {', '.join(BENCHMARKS)}")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    options = Options(
        data=arguments.data,
        quick=arguments.quick,
        seconds=arguments.seconds,
        peers=arguments.peers,
        peer_seconds=arguments.peer_seconds,
        most_gates=arguments.most_gates,
    )
    failed = []
    for name in arguments.names or BENCHMARKS:
        began = time.perf_counter()
        try:
            module = import_module(f"benchmarks.{name}")
            result = module.run(options)
        except Exception:  # one failure must not cost the results of a long run
            traceback.print_exc()
            failed.append(name)
            continue
        title = str(module.__doc__).splitlines()[0].rstrip(".")
        text = save(name, title, result, arguments.out, options.quick)
        print(f"{text}({time.perf_counter() - began:.0f} s)\n", flush=True)
    if failed:
        print(f"failed: {', '.join(failed)}", file=sys.stderr)
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
