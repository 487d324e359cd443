"""What the search is made of: experiments, nodes and their claims, and what a step is. Private."""

from qiskit_portmatch.nodes._claims import (
    Approximation,
    Claim,
    Expansion,
    NamedGates,
    Pieces,
    SameBlocks,
    SameOperator,
    SameOutcomes,
    SameStart,
    Trusted,
)
from qiskit_portmatch.nodes._experiment import Experiment, plainly
from qiskit_portmatch.nodes._node import Kind, Node
from qiskit_portmatch.nodes._step import Step, Task, Turn, by_moves, by_reading
from qiskit_portmatch.nodes._structure import Blocks, Structure

__all__ = [
    "Approximation",
    "Blocks",
    "Claim",
    "Expansion",
    "Experiment",
    "Kind",
    "NamedGates",
    "Node",
    "Pieces",
    "SameBlocks",
    "SameOperator",
    "SameOutcomes",
    "SameStart",
    "Step",
    "Structure",
    "Task",
    "Trusted",
    "Turn",
    "by_moves",
    "by_reading",
    "plainly",
]
