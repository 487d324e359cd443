"""Parses the arguments, runs a command, and turns a failure into one line."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from qiskit_portmatch import __version__

INTERRUPTED = 130
PRESERVED = ("operator", "outcomes")
OUTCOMES = "outcomes are the measured bits, or else the final state, from zero"
RULE_SOURCE = "a set's name (nam, cx, cz, ecr, toffoli), a saved set or a Quartz .json file"


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    try:
        return _run(arguments)
    except KeyboardInterrupt:
        print("portmatch: interrupted", file=sys.stderr)
        return INTERRUPTED


def _run(arguments: argparse.Namespace) -> int:
    # Imported late, so that --help does not wait for Qiskit.
    from qiskit_portmatch.cli._failures import FAILURES, complain, described

    module, function = arguments.command
    try:
        return getattr(import_module(f"qiskit_portmatch.cli.{module}"), function)(arguments) or 0
    except BrokenPipeError:  # Python would complain again as it flushes at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except FAILURES as error:
        complain(described(error, getattr(arguments, "inputs", ["the input"])[0]))
    return 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="portmatch", description="Optimises quantum circuits.")
    parser.add_argument("--version", action="version", version=f"portmatch {__version__}")
    commands = parser.add_subparsers(required=True, metavar="{optimize,verify,rules}")
    _add_optimize(commands)
    _add_verify(commands)
    rules = commands.add_parser("rules", help="generate, describe or convert rule sets")
    _add_rules(rules.add_subparsers(required=True, metavar="{generate,info,convert}"))
    return parser


def _command(commands: Any, module: str, name: str, summary: str) -> Any:
    # No abbreviations: a flag added later would break the scripts that use them.
    parser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    parser.set_defaults(command=(module, name))
    return parser.add_argument


def _add_optimize(commands: Any) -> None:
    add = _command(commands, "_optimize", "optimize", "optimise OpenQASM 2 or 3 or QPY files")
    add(
        "inputs",
        type=Path,
        nargs="+",
        metavar="IN",
        help="one file or several; - is standard input",
    )
    add(
        "-o",
        "--output",
        metavar="OUT",
        required=True,
        help="a file, a folder, or - for standard output",
    )
    add("--format", choices=["qasm2", "qasm3", "qpy"], help="default: by OUT's suffix, else IN's")
    add("--basis", type=_names, metavar="GATES", help="such as rz,sx,x,cz; default: the input's")
    add("--coupling", metavar="MAP", help="edges such as 0-1,1-2, or line:N, ring:N or grid:RxC")
    add("--backend", metavar="NAME", help="a fake backend, such as FakeTorino")
    add("--level", type=int, choices=[1, 2, 3], default=2, help="default: 2")
    add("--preserve", choices=PRESERVED, default="operator", help=f"default: operator; {OUTCOMES}")
    add("--budget", type=float, default=0.0, help="the infidelity that may be added; default: 0")
    add("--effort", type=float, default=1.0, help="multiplies the level's search")
    add(
        "--cost",
        help="two_qubit, gates, t, depth, error, duration, layers, or weights such as cx=10,h=1",
    )
    add("--rules", action="append", default=[], metavar="SET", help=f"{RULE_SOURCE}; repeatable")
    add("--seed", type=int, default=0, help="default: 0")
    add("--time-limit", type=float, metavar="SECONDS", help="for the search")
    add("--verify", action="store_true", help="check the rewriting independently")
    add("--json", action="store_true", help="print JSON in place of the table")


def _add_verify(commands: Any) -> None:
    add = _command(commands, "_verify", "verify", "say whether two circuit files are equal")
    add("inputs", type=Path, nargs=2, metavar="FILE", help="- is standard input")
    add("--preserve", choices=PRESERVED, default="operator", help=f"default: operator; {OUTCOMES}")
    add("--up-to-phase", action="store_true", help="accept another global phase")
    add("--tolerance", type=float, default=1e-7, help="default: 1e-7")
    add("--time-limit", type=float, default=60.0, metavar="SECONDS", help="default: 60")
    add("--json", action="store_true", help="print JSON")


def _add_rules(commands: Any) -> None:
    output = {"type": Path, "metavar": "OUT", "required": True, "help": "the rule file to write"}
    add = _command(commands, "_rules", "generate", "generate the rules of a gate set")
    add("--gates", type=_names, help="such as h,x,rz,cx")
    add("--backend", metavar="NAME", help="take the gates of a fake backend")
    add("--qubits", type=int, default=3, help="default: 3")
    add("--size", type=int, default=4, help="the most gates of a side; default: 4")
    add("--variables", type=int, default=2, help="the most angles of a rule; default: 2")
    add("-o", "--output", **output)
    add = _command(commands, "_rules", "info", "describe a rule set")
    add("source", metavar="SET", help=RULE_SOURCE)
    add("--show", type=int, default=5, metavar="N", help="list the first N rules; default: 5")
    add("--json", action="store_true", help="print JSON")
    add = _command(commands, "_rules", "convert", "combine rule sets into one rule file")
    add("sources", nargs="+", metavar="SET", help=RULE_SOURCE)
    add("-o", "--output", **output)


def _names(text: str) -> list[str]:
    return text.replace(",", " ").split()
