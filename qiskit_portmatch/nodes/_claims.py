"""What a node says of its circuit, against its parent's. `verify=True` checks each."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch._contract import Contract
from qiskit_portmatch.compression import Compression
from qiskit_portmatch.synthesis import Piece, Synthesis


class Trusted(NamedTuple):
    """Qiskit's own passes have made it."""


class Expansion(NamedTuple):
    """It is the user's circuit, in plain gates."""

    source: DAGCircuit
    expanded: DAGCircuit


class NamedGates(NamedTuple):
    """It is the expansion of a circuit in which these were made afresh."""

    made: Sequence[Synthesis]
    expansion: Expansion
    contract: Contract


class SameOperator(NamedTuple):
    """Once its qubits are followed from the parent's placement to its own."""


class SameBlocks(NamedTuple):
    """Each run of gates on one pair has the matrix that it had."""


class SameOutcomes(NamedTuple):
    contract: Contract  # with its terms on the wires
    uses_readout: bool  # or else the final state is the same too


class Approximation(NamedTuple):
    """Gate for gate, but for so many angles that are zero now."""

    rotations: int


class SameStart(NamedTuple):
    """From zero, and within what it has spent, the two make one state before their last gates."""

    shared: int  # those last gates, which are the same
    summary: Compression


class Pieces(NamedTuple):
    """The parent's gates, cut into these, of which some were made afresh."""

    pieces: Sequence[Piece]
    contract: Contract


Claim = (
    Trusted
    | Expansion
    | NamedGates
    | SameOperator
    | SameBlocks
    | SameOutcomes
    | Approximation
    | SameStart
    | Pieces
)
