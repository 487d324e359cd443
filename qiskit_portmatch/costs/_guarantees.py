"""What the default cost promises besides being lower."""

from __future__ import annotations

from collections.abc import Callable
from math import inf
from typing import NamedTuple

import numpy as np

from qiskit_portmatch._contract import Contract
from qiskit_portmatch.device import Compilation, Figures, Regions, gates_within, layer_digests
from qiskit_portmatch.graph import NativeTape

# Learning a device's noise takes time for each distinct layer, and people lay out circuits for it.
FEW, MOST_LAYER_GROWTH = 8, 2
WORTH_THE_LAYERS = 0.5  # of the loss, when only the outcomes are kept
ROUNDING = 1e-9


class Guarantee(NamedTuple):
    objection: str
    is_broken: Callable[[Compilation, Compilation, Contract], bool]  # by ours, against theirs
    # If an unfinished circuit shows it too: the most that theirs allows, and what a tape has.
    limit: Callable[[Figures, Contract], float]
    measure: Callable[[NativeTape, Regions], float]


def _gate_limit(theirs: Figures, contract: Contract) -> float:
    return theirs.two_qubit_gates


def _has_more_gates(ours: Compilation, theirs: Compilation, contract: Contract) -> bool:
    return ours.figures.two_qubit_gates > _gate_limit(theirs.figures, contract)


def _gates_of(tape: NativeTape, regions: Regions) -> float:
    return len(tape.pairs()) + gates_within(tape, regions)


def _has_more_loss(ours: Compilation, theirs: Compilation, contract: Contract) -> bool:
    """With readout or without, since users mitigate it, and whichever qubits they may then read."""
    own, other = (one.figures.final_waits[one.placement.ends] for one in (ours, theirs))
    waits = np.maximum(own - other, 0) if contract.reads == "operator" else own - other
    excess = ours.figures.inner_loss - theirs.figures.inner_loss + waits.sum()
    return bool(max(excess, ours.figures.loss - theirs.figures.loss) > ROUNDING)


def _most_layers(theirs: Figures) -> float:
    return MOST_LAYER_GROWTH * theirs.distinct_layers if theirs.distinct_layers <= FEW else inf


def _layer_limit(theirs: Figures, contract: Contract) -> float:
    return _most_layers(theirs) if contract.reads == "operator" else inf


def _has_many_layers(ours: Compilation, theirs: Compilation, contract: Contract) -> bool:
    """A light cone is made of parts of the layers, which all differ, so half the loss excuses it.

    That is with readout or without. Where no gate has an error rate, two-qubit gates stand for it.
    """
    own, other = ours.figures, theirs.figures
    if _most_layers(other) == inf or own.distinct_layers <= _most_layers(other):
        return False
    is_calibrated = own.device.calibration.typical_pair_loss
    names = ("loss", "loss_without_readout") if is_calibrated else ("two_qubit_gates",)
    gains_little = any(getattr(own, n) > WORTH_THE_LAYERS * getattr(other, n) for n in names)
    return gains_little or contract.reads == "operator"


def _layers_of(tape: NativeTape, regions: Regions) -> float:
    return len(layer_digests(tape))


def _no_limit(theirs: Figures, contract: Contract) -> float:
    return inf


NO_MORE_TWO_QUBIT_GATES = Guarantee(
    "it has more two-qubit gates", _has_more_gates, _gate_limit, _gates_of
)
NO_MORE_LOSS = Guarantee("it has more estimated loss", _has_more_loss, _no_limit, _gates_of)
FEW_LAYERS = Guarantee(
    "it has over twice as many distinct layers", _has_many_layers, _layer_limit, _layers_of
)
