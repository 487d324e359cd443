"""Pictures of port graphs, matches and rewrite histories. They need the extra `draw`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from itertools import combinations
from typing import Any

from qiskit import QuantumCircuit

from qiskit_portmatch._optional import optional_module
from qiskit_portmatch.costs import GateCost
from qiskit_portmatch.device import Device
from qiskit_portmatch.graph import PortGraph, recognising, tape_in
from qiskit_portmatch.matching import Match
from qiskit_portmatch.rules import Rule, RuleRewriter, RuleSet, as_rule_set, rule_tables
from qiskit_portmatch.search import (
    History,
    Plan,
    applied_events,
    describe_events,
    event_sources,
    explore,
)

__all__ = ["draw_graph", "draw_history"]

_MOST_NODES = 500
_HALF_WIDTH = 0.37
_PLAIN, _KEPT = "#eeeeee", "#b3de69"
_MATCH_COLOURS = ("#80b1d3", "#fdb462", "#b3de69", "#fccde5", "#bc80bd", "#ffed6f")

_Point = tuple[float, float]


def draw_graph(graph: PortGraph | QuantumCircuit, matches: Iterable[Match] = ()) -> Any:
    """A matplotlib figure of a port graph, with port numbers, and a colour for each match."""
    nodes = (graph if isinstance(graph, PortGraph) else PortGraph.from_circuit(graph)).graph
    columns: Counter[int] = Counter()  # by wire
    corners: list[_Point] = []
    for node in nodes.nodes():
        span = range(min(node.wires), max(node.wires) + 1)
        column = max(columns[wire] for wire in span)
        dict.update(columns, dict.fromkeys(span, column + 1))
        corners.append((column, span[-1]))
    colours = {
        node: _MATCH_COLOURS[index % len(_MATCH_COLOURS)]
        for index, match in enumerate([matches] if isinstance(matches, Match) else matches)
        for node in match.nodes
    }
    axes = _canvas(corners, 1.05)
    for source, target, (port, _) in nodes.weighted_edge_list():
        wire = nodes[source].wires[port]
        start, end = corners[source][0] + _HALF_WIDTH, corners[target][0] - _HALF_WIDTH
        _arrow(axes, (start, wire), (end, wire), arrowstyle="->")
    for index, (node, (x, bottom)) in enumerate(zip(nodes.nodes(), corners, strict=True)):
        top, colour = min(node.wires), colours.get(index, _PLAIN)
        sides = x - _HALF_WIDTH, x + _HALF_WIDTH
        axes.fill_between(sides, top - 0.35, bottom + 0.35, fc=colour, ec="dimgrey", zorder=2)
        name, backing = f"{node.operation.name}\n#{index}", {"fc": colour, "lw": 0, "pad": 0}
        axes.text(
            x + 0.04, (top + bottom) / 2, name, ha="center", va="center", size=8, bbox=backing
        )
        for port, wire in enumerate(node.wires):
            axes.text(sides[0] + 0.02, wire, port, va="center", size=7, color="tab:red")
    return axes.figure


def draw_history(
    circuit: QuantumCircuit, rules: RuleSet | Iterable[Rule], budget: int = 100
) -> Any:
    """A figure of the events that `budget` steps of a branching search for fewer gates record."""
    tables, graph = rule_tables(as_rule_set(rules)), PortGraph.from_circuit(circuit)
    tape = tape_in(recognising(graph, tables.vocabulary))
    history = History(tape, GateCost(Device()).prices(tables.vocabulary))
    plan = Plan(budget / max(len(tape), 1), "branching")
    explore(history, RuleRewriter(tables), plan, 0, lambda: float("inf"))
    events, kept = describe_events(history), applied_events(history)
    rows: Counter[float] = Counter()  # by column
    places: list[_Point] = []
    for event in events:
        column = 1 + max((places[parent][0] for parent in event.parents), default=-1)
        places.append((column, rows[column]))
        rows[column] += 1
    axes = _canvas(places, 2.3)
    for (first, one), (second, other) in combinations(enumerate(events), 2):
        if not set(one.deleted).isdisjoint(other.deleted):
            style = {"color": "tab:red", "ls": "--", "connectionstyle": "arc3,rad=0.5"}
            _arrow(axes, places[first], places[second], arrowstyle="-", **style)
    for index, (event, source) in enumerate(zip(events, event_sources(history), strict=True)):
        x, y = places[index]
        for parent in event.parents:
            _arrow(axes, places[parent], (x - 0.18, y), arrowstyle="->")
        change = round(event.weight / history.prices.step)
        text = tables.describe(source).replace(" -> ", "\n→ ") + f"\n{change:+} gates"
        _label(axes, (x, y), text, _KEPT if index in kept else _PLAIN)
    axes.set_title("green: extracted; arrow: parent; red: conflict", size=9)
    return axes.figure


def _canvas(places: list[_Point], inches_a_column: float) -> Any:
    if len(places) > _MOST_NODES:
        raise ValueError(f"there are {len(places):,} nodes to draw; the limit is {_MOST_NODES}")
    width, height = (1 + max((place[axis] for place in places), default=0) for axis in (0, 1))
    size = max(width * inches_a_column, 3.5), 0.8 * height + 0.4
    axes = optional_module("matplotlib.pyplot", "draw").subplots(figsize=size, layout="tight")[1]
    axes.set(xlim=(-0.5, width - 0.5), ylim=(height - 0.5, -0.5))
    axes.set_axis_off()
    return axes


def _arrow(axes: Any, start: _Point, end: _Point, **style: Any) -> None:
    style = {"color": "dimgrey", "shrinkA": 0, "shrinkB": 0} | style
    axes.annotate("", end, start, arrowprops=style, zorder=1)


def _label(axes: Any, place: _Point, text: str, colour: str) -> None:
    backing = {"boxstyle": "round,pad=0.5", "facecolor": colour, "edgecolor": "dimgrey"}
    axes.text(*place, text, ha="center", va="center", size=8, bbox=backing)
