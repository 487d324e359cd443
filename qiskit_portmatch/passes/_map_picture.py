"""Draws the device's map with the gates on each edge."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import rustworkx as rx
from scipy.optimize import minimize

from qiskit_portmatch._optional import optional_module
from qiskit_portmatch.device import Figures

MOST_QUBITS = 1500
MOST_LABELLED = 200

_Edge = tuple[int, int]


def draw_maps(sides: Mapping[str, Figures]) -> Any:
    """With no map, the pairs that the circuits use stand for it."""
    pyplot = optional_module("matplotlib.pyplot", "draw")
    loads = {title: _loads(figures) for title, figures in sides.items()}
    device = next(iter(sides.values())).device
    links = {_edge(pair) for pair in device.links or ()}
    edges = sorted(links.union(*loads.values()))
    dead = links - {_edge(pair) for pair in device.pairs or ()}
    places = _places(edges)
    most = max((count for load in loads.values() for count in load.values()), default=1)
    inches = float(np.clip(0.75 * len(places) ** 0.5, 3.5, 12))
    figure, row = pyplot.subplots(
        1, len(sides), figsize=(inches * len(sides) + 1, inches), layout="constrained"
    )
    scale = pyplot.cm.ScalarMappable(pyplot.Normalize(0, most), "viridis_r")
    for axes, (title, load) in zip(row, loads.items(), strict=True):
        for edge in edges:
            ends, count = np.array([places[qubit] for qubit in edge]), load[edge]
            colour = scale.to_rgba(count) if count else "lightgrey"
            axes.plot(*ends.T, color=colour, lw=2 + 5 * count / most if count else 1, zorder=1)
            if edge in dead:
                axes.plot(*ends.mean(0), "x", color="red", ms=9, mew=2, zorder=4)
            if count and len(places) <= MOST_LABELLED:
                backing = {"fc": "white", "lw": 0, "pad": 0.5, "alpha": 0.8}
                axes.text(
                    *ends.mean(0), count, size=6, ha="center", va="center", bbox=backing, zorder=3
                )
        for qubit, place in places.items():
            axes.plot(*place, "o", ms=9 if len(places) <= MOST_LABELLED else 2, color="dimgrey")
            if len(places) <= MOST_LABELLED:
                axes.text(*place, qubit, size=4.5, color="white", ha="center", va="center")
        on_dead = f", {sum(load[edge] for edge in dead):,} on dead edges (×)" if dead else ""
        axes.set(title=f"{title}: {load.total():,} two-qubit gates{on_dead}", aspect="equal")
        axes.set_axis_off()
    figure.colorbar(scale, ax=row, label="Gates on the edge", shrink=0.6)
    return figure


def _edge(pair: tuple[int, ...]) -> _Edge:
    return min(pair), max(pair)


def _loads(figures: Figures) -> Counter[_Edge]:
    loads: Counter[_Edge] = Counter()
    for (_, place), count in figures.operations.items():
        if len(place) == 2:
            loads[_edge(place)] += count
    return loads


def _places(edges: list[_Edge]) -> dict[int, Any]:
    """A target has no coordinates, so qubits go where their distances best match the map's."""
    qubits = sorted({qubit for edge in edges for qubit in edge})
    if len(qubits) > MOST_QUBITS:
        raise ValueError(f"there are {len(qubits):,} qubits to draw; the limit is {MOST_QUBITS:,}")
    if not qubits:
        return {}
    number = {qubit: index for index, qubit in enumerate(qubits)}
    graph: Any = rx.PyGraph()
    graph.extend_from_edge_list([(number[first], number[second]) for first, second in edges])
    wanted = rx.distance_matrix(graph, null_value=-1.0)
    wanted[wanted < 0] = wanted.max() + 1  # between parts that are not connected
    np.fill_diagonal(wanted, 0)
    weights = 1 / np.where(wanted > 0, wanted, np.inf) ** 2

    def stress(flat: Any) -> tuple[float, Any]:
        gaps = flat.reshape(-1, 1, 2) - flat.reshape(1, -1, 2)
        lengths = np.linalg.norm(gaps, axis=2) + 1e-9
        pull = weights * (lengths - wanted)
        return (pull * (lengths - wanted)).sum() / 4, ((pull / lengths)[..., None] * gaps).sum(
            1
        ).ravel()

    # Classical scaling gives a start that is already untangled.
    centred = wanted**2 - (wanted**2).mean(0)
    values, vectors = np.linalg.eigh(-(centred - centred.mean(1, keepdims=True)) / 2)
    start = vectors[:, :-3:-1] * np.sqrt(np.abs(values[:-3:-1]))
    start += np.random.default_rng(0).normal(0, 0.01, start.shape)
    best = minimize(stress, start.ravel(), jac=True, method="L-BFGS-B", options={"maxiter": 200})
    return dict(zip(qubits, best.x.reshape(-1, 2), strict=True))
