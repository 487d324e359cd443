"""Turns the text of options into backends, coupling maps, costs and rule sets."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from functools import cache, reduce
from operator import add
from pathlib import Path
from typing import Any

from qiskit.circuit import CONTROL_FLOW_OP_NAMES
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.transpiler import CouplingMap

from qiskit_portmatch._optional import optional_module
from qiskit_portmatch.costs import CostChoice
from qiskit_portmatch.rules import RuleSet

MOST_MAP_QUBITS = 100_000


@cache
def backend_named(name: str) -> Any:
    """`FakeTorino`, `fake_torino` and `torino` are one backend."""

    def plain(text: str) -> str:
        return re.sub(r"^fake|v2$", "", text.lower().replace("_", ""))

    provider = optional_module("qiskit_ibm_runtime.fake_provider", "backends")
    known = {plain(own): own for own in dir(provider) if re.match("Fake(?!Provider)", own)}
    if plain(name) not in known:
        nearest = known[get_close_matches(plain(name), known, 1, 0)[0]]
        raise ValueError(f"no fake backend is called {name!r}; the nearest is {nearest}")
    return getattr(provider, known[plain(name)])()


def coupling_map_from(text: str) -> CouplingMap:
    numbers = [int(number) for number in re.findall(r"\d+", text)]
    shape = re.fullmatch(r"(line|ring):[1-9]\d*|(grid):[1-9]\d*x[1-9]\d*", text)
    edges = list(zip(numbers[::2], numbers[1::2], strict=False))
    if not shape and not (
        re.fullmatch(r"\d+-\d+(, ?\d+-\d+)*", text) and all(a != b for a, b in edges)
    ):
        raise ValueError(f"--coupling takes 0-1,1-2 or line:N, ring:N or grid:RxC, not {text!r}")
    if (numbers[0] * numbers[-1] if "x" in text else max(numbers)) > MOST_MAP_QUBITS:
        raise ValueError(f"--coupling takes up to {MOST_MAP_QUBITS:,} qubits")
    if shape:
        return getattr(CouplingMap, f"from_{shape[1] or shape[2]}")(*numbers)
    return CouplingMap(sorted({*edges, *((b, a) for a, b in edges)}))


def cost_from(text: str | None) -> CostChoice | None:
    if text is None or "=" not in text:
        return text
    try:
        pairs = (item.split("=") for item in text.split(","))
        weights = {name.strip(): float(weight) for name, weight in pairs}
    except ValueError:
        raise ValueError(
            f"--cost takes a name, or weights such as cx=10,h=1, not {text!r}"
        ) from None
    check_names(weights, "--cost")
    return weights


def check_names(names: Iterable[str], flag: str) -> None:
    known = {*get_standard_gate_name_mapping(), *CONTROL_FLOW_OP_NAMES}
    for name in sorted(set(names) - known):
        nearest = get_close_matches(name, known, 1, 0)[0]
        raise ValueError(f"{flag}: no standard gate is called {name!r}; the nearest is {nearest}")


def check_output(path: Path) -> None:
    if path.is_dir() or path.name == "-" or not path.parent.is_dir():
        raise ValueError(f"{path}: not a file in a folder that exists")


def rules_from(sources: Sequence[str | RuleSet]) -> RuleSet:
    return reduce(add, map(_rule_set, sources))


def _rule_set(source: str | RuleSet) -> RuleSet:
    if isinstance(source, RuleSet):
        return source
    path = Path(source)
    if not path.is_file() and path.name == source and not path.suffix:
        return RuleSet.named(source)
    return RuleSet.from_quartz(path) if path.suffix.lower() == ".json" else RuleSet.load(path)
