"""Runs a range of seeds and tallies the faults, or shows one seed in full."""

import argparse
import logging
import os
import sys
import time
import warnings
from collections import Counter, defaultdict
from pathlib import Path

# Python puts this folder on the path, but the package and the test helpers are in its parent.
sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from losses import error_of

import qiskit_portmatch
from fuzzing.cases import make_case
from fuzzing.compiling import compile_ours, compile_plain, our_manager, plain_manager
from fuzzing.freedoms import ends, freedoms_of, starts
from fuzzing.kept import keep
from fuzzing.oracles import ORACLES, faults_of, warns_of_dead

EXAMPLES = 6


def run(seeds, make_manager, oracles):
    tally, by_oracle, by_kind = Counter(), defaultdict(set), defaultdict(list)
    began = time.process_time()
    for seed in seeds:
        case = make_case(seed)
        faults = faults_of(case, make_manager, oracles)
        tally["beyond plain Qiskit" if faults is None else "failed" if faults else "passed"] += 1
        for fault in faults or ():
            by_oracle[fault.oracle].add(seed)
            by_kind[fault.oracle, fault.kind].append(seed)
            print(f"seed {seed}, {case.title}, {'+'.join(case.our_stages)}: {fault}", flush=True)
    seconds = (time.process_time() - began) / max(len(seeds), 1)
    print(f"\n{dict(tally)}, {seconds:.3f} s a case, for {qiskit_portmatch.__path__[0]}")
    for oracle in (*(oracle.__name__ for oracle in oracles), "compiles"):
        print(f"{oracle}: {len(by_oracle[oracle])}")
        for (owner, kind), found in sorted(by_kind.items()):
            if owner == oracle:
                print(f"    {kind}: {len(found)}, such as {found[:EXAMPLES]}")
    return tally["failed"]


def show_circuit(title, circuit, width):
    print(f"\n{title}: starts {starts(circuit, width)}, ends {ends(circuit, width)}")
    print(circuit.draw("text", fold=140))


def show(case, make_manager):
    """Catches nothing, so that a crash comes with its traceback."""
    target, width = case.target, case.subject.num_qubits
    options = {k: v for k, v in case.qiskit_options.items() if k not in ("target", "coupling_map")}
    print(f"{case.title}\nQiskit's options: {options}\nOurs: {case.our_options}")
    print(f"Own layout stage: {case.own_layout}\nOwn pass: {case.user_pass}")
    print(f"Observables: {case.observables}\nMap: {case.coupling_map}")
    for name in target or ():
        if None not in target[name]:
            dead = [on for on in target[name] if error_of(target, name, on) >= 1]
            print(f"    {name} on {list(target[name])}" + (f", dead on {dead}" if dead else ""))
    show_circuit("Input", case.subject, width)
    plain = compile_plain(case)
    show_circuit("Plain Qiskit", plain.result, width)
    print(freedoms_of(case, plain))
    ours = compile_ours(case, make_manager)
    show_circuit("Ours", ours.result, width)
    print(f"Warnings: {list(ours.runtime_warnings)}")


def main():
    parser = argparse.ArgumentParser(prog="python tests/fuzzing", description=__doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument(
        "end", type=int, nargs="?", help="one past the last; without it, show first"
    )
    parser.add_argument("--plain", action="store_true", help="compare plain Qiskit with itself")
    parser.add_argument("--keep", metavar="NAME", help="save the first case as a test")
    arguments = parser.parse_args()
    if arguments.keep:
        keep(make_case(arguments.first), arguments.keep)
    # Qiskit's own noise would bury the faults: it logs of three-qubit gates, panics on some
    # disconnected maps, and makes SciPy warn for each Pauli evolution.
    os.environ["RUST_BACKTRACE"] = "0"
    warnings.filterwarnings("ignore", module="scipy")
    logging.getLogger("qiskit").setLevel(logging.ERROR)
    make_manager, oracles = our_manager, ORACLES
    if arguments.plain:
        make_manager = plain_manager
        oracles = [oracle for oracle in ORACLES if oracle is not warns_of_dead]
    if arguments.end is None:
        show(make_case(arguments.first), make_manager)
    end = arguments.first + 1 if arguments.end is None else arguments.end
    sys.exit(bool(run(range(arguments.first, end), make_manager, oracles)))


if __name__ == "__main__":
    main()
