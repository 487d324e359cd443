"""Gate kinds: the small integers by which kernels know gates.

Saved rule sets hold these numbers, so none may change.
"""

from __future__ import annotations

from itertools import permutations

from qiskit.circuit.library import get_standard_gate_name_mapping

BOUNDARY = 0
OPAQUE = 1
FIRST_STANDARD = 2
# The first three stand in the order of the Pauli axes X = 1, Z = 2, Y = 3.
STANDARD_NAMES = (
    *("rx", "rz", "ry", "global_phase", "id", "h", "x", "y", "z", "s", "sdg", "sx", "sxdg"),
    *("t", "tdg", "p", "u1", "u2", "u3", "u", "r", "cx", "cy", "cz", "ecr", "ch", "cs", "csdg"),
    *("csx", "swap", "iswap", "dcx", "cp", "cu1", "cu3", "cu", "crx", "cry", "crz", "rxx"),
    *("ryy", "rzz", "rzx", "xx_minus_yy", "xx_plus_yy", "ccx", "ccz", "cswap", "rccx", "c3sx"),
    "rcccx",
)
# Marks on one wire, which are no gates: it is zero here, or its phases cannot be seen from here on.
START, READOUT = 62, 63
MARKS = {START: "reset", READOUT: "measure"}  # as a rule's circuits write them
# Kinds of the Pauli form: the 24 one-qubit Cliffords, then a gate for each pair of signed axes.
IDENTITY = FIRST_CLIFFORD = 64
FIRST_CONTROLLED = FIRST_CLIFFORD + 24
END_CONTROLLED = FIRST_CONTROLLED + 36
CONTROLLED = range(FIRST_CONTROLLED, END_CONTROLLED)
FIRST_CUSTOM = 128
KIND_COUNT = 256

KIND = {name: FIRST_STANDARD + index for index, name in enumerate(STANDARD_NAMES)}
NAME = {kind: name for name, kind in KIND.items()}
_LIBRARY = get_standard_gate_name_mapping()
PROTOTYPE = {kind: _LIBRARY[name] for name, kind in KIND.items()}

# (qubits, angles) of each kind whose shape is fixed.
SHAPE = {kind: (gate.num_qubits, len(gate.params)) for kind, gate in PROTOTYPE.items()}
SHAPE.update(dict.fromkeys((*MARKS, *range(FIRST_CLIFFORD, FIRST_CONTROLLED)), (1, 0)))
SHAPE.update(dict.fromkeys(range(FIRST_CONTROLLED, END_CONTROLLED), (2, 0)))

_MIRRORED = ("cz", "cs", "csdg", "swap", "iswap", "cp", "cu1", "rxx", "ryy", "rzz", "xx_minus_yy")
# The orders of its qubits in which a gate is the same gate.
SYMMETRIES: dict[int, list[tuple[int, ...]]] = {
    **{KIND[name]: [(0, 1), (1, 0)] for name in _MIRRORED},
    KIND["ccx"]: [(0, 1, 2), (1, 0, 2)],
    KIND["cswap"]: [(0, 1, 2), (0, 2, 1)],
    KIND["ccz"]: list(permutations(range(3))),
    KIND["c3sx"]: [(*order, 3) for order in permutations(range(3))],
}

# What a full turn of the gate's one angle multiplies it by.
TURN_SIGN = {
    **{KIND[name]: -1 for name in ("rx", "ry", "rz", "rxx", "ryy", "rzz", "rzx")},
    **{KIND[name]: 1 for name in ("p", "u1", "cp", "cu1")},
}
