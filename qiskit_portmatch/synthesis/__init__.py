"""Makes circuits afresh: of named gates, of free fermions and of dense windows. Private."""

from qiskit_portmatch.synthesis._carrying import carried_pieces
from qiskit_portmatch.synthesis._dense_windows import window_pieces
from qiskit_portmatch.synthesis._excitations import at_the_input, with_excitations_gathered
from qiskit_portmatch.synthesis._fermions import fermion_pieces
from qiskit_portmatch.synthesis._matchgates import MatrixBlock, blocks_of
from qiskit_portmatch.synthesis._matrices import for_any_matrix
from qiskit_portmatch.synthesis._named import Synthesis, with_named_gates
from qiskit_portmatch.synthesis._pieces import (
    Piece,
    cx_count_of,
    cx_count_of_tape,
    is_numeric,
    reassembled,
)
from qiskit_portmatch.synthesis._relative_phases import with_relative_phases
from qiskit_portmatch.synthesis._screening import BlockedTape, has_the_shape
from qiskit_portmatch.synthesis._short_blocks import shortened_blocks
from qiskit_portmatch.synthesis._small_gates import add_one_qubit, add_two_qubit, weyl
from qiskit_portmatch.synthesis._stabilizer_states import append_stabilizer_state
from qiskit_portmatch.synthesis._state_mending import PLAIN_NAMES, StateMender
from qiskit_portmatch.synthesis._states import SynthesisLimits, amplitudes_of, prepared

__all__ = [
    "PLAIN_NAMES",
    "BlockedTape",
    "MatrixBlock",
    "Piece",
    "StateMender",
    "Synthesis",
    "SynthesisLimits",
    "add_one_qubit",
    "add_two_qubit",
    "amplitudes_of",
    "append_stabilizer_state",
    "at_the_input",
    "blocks_of",
    "carried_pieces",
    "cx_count_of",
    "cx_count_of_tape",
    "fermion_pieces",
    "for_any_matrix",
    "has_the_shape",
    "is_numeric",
    "prepared",
    "reassembled",
    "shortened_blocks",
    "weyl",
    "window_pieces",
    "with_excitations_gathered",
    "with_named_gates",
    "with_relative_phases",
]
