"""Draws when each qubit works, and when it waits."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from qiskit_portmatch._optional import optional_module
from qiskit_portmatch.device import Figures

COLOURS = {"Waiting": "tab:red", "One qubit": "lightgrey", "Two qubits": "tab:blue"}
MICROSECONDS = 1e6


def draw_timelines(sides: Mapping[str, Figures]) -> Any:
    if not any(figures.device.calibration.durations for figures in sides.values()):
        raise ValueError("a timeline needs a target whose gates have durations")
    pyplot = optional_module("matplotlib.pyplot", "draw")
    figure, column = pyplot.subplots(len(sides), sharex=True, figsize=(10, 7), layout="constrained")
    for axes, (title, figures) in zip(column, sides.items(), strict=True):
        spans = _spans(figures)
        qubits = sorted({qubit for own in spans.values() for qubit, _, _ in own})
        rows = {qubit: row for row, qubit in enumerate(qubits)}
        for name, colour in COLOURS.items():
            places = [(rows[qubit], start, end) for qubit, start, end in spans[name]]
            thickness = min(8, 150 / max(len(qubits), 1))
            axes.hlines(
                *(zip(*places, strict=True) if places else ([],) * 3),
                colour,
                lw=thickness,
                label=name,
            )
        waiting = sum(end - start for _, start, end in spans["Waiting"])
        labelled = qubits[:: 1 + len(qubits) // 16]
        axes.set_yticks([rows[qubit] for qubit in labelled], labelled)
        axes.set(title=f"{title}: {waiting:,.1f} µs of waiting, over all qubits", ylabel="Qubit")
    column[-1].set_xlabel("Time (µs)")
    figure.legend(*column[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def _spans(figures: Figures) -> dict[str, list[tuple[int, float, float]]]:
    """By kind: a qubit, and from when to when."""
    spans: dict[str, list[tuple[int, float, float]]] = defaultdict(list)
    by_qubit = defaultdict(list)
    for place, start, end in figures.schedule():
        for qubit in place:
            by_qubit[qubit].append(own := (start * MICROSECONDS, end * MICROSECONDS))
            if end > start:
                spans["Two qubits" if len(place) > 1 else "One qubit"].append((qubit, *own))
    for qubit, busy in by_qubit.items():
        spans["Waiting"] += [
            (qubit, end, start) for (_, end), (start, _) in pairwise(busy) if start - end > 1e-9
        ]
    return spans
