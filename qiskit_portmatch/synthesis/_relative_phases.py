"""A Toffoli gate that is later uncomputed may leave a phase, which its partner takes back.

Each wire's bit is followed as a parity of unknowns and of products, as in phase folding.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from functools import partial
from random import Random

from qiskit_portmatch.graph import NativeTape, tape_of
from qiskit_portmatch.graph.gate_kinds import KIND, NAME

_DIAGONAL = {"id", "z", "s", "sdg", "t", "tdg", "rz", "p", "u1", "cz", "cs", "csdg", "cp", "cu1"}
_DIAGONAL |= {"crz", "rzz", "ccz"}


def with_relative_phases(tape: NativeTape) -> NativeTape:
    """With `rccx`, which takes three CX, for both gates of each such pair."""
    fresh = partial(Random(0).getrandbits, 128)  # a label, so that a parity is their XOR
    bits, products, one = defaultdict[int, int](fresh), defaultdict[Hashable, int](fresh), fresh()
    gates, waiting, is_changed = tape.records(), dict[Hashable, tuple[int, int]](), False
    for index, (kind, wires, _) in enumerate(gates):
        name, own = NAME.get(kind), [bits[wire] for wire in wires]
        if name in ("x", "y"):
            bits[wires[0]] ^= one
        elif name == "cx":
            bits[wires[1]] ^= own[0]
        elif name == "swap":
            bits[wires[1]], bits[wires[0]] = own
        elif name in ("ccx", "rccx"):
            controls = frozenset(own[:2])
            bits[wires[2]] ^= products[controls]
            if name == "ccx" and (partner := waiting.pop((controls, own[2]), None)):
                first, lead = partner
                gates[first] = KIND["rccx"], gates[first][1], ()
                gates[index] = (
                    KIND["rccx"],
                    wires if lead == own[0] else (wires[1], wires[0], wires[2]),
                    (),
                )
                is_changed = True
            elif name == "ccx":
                waiting[controls, bits[wires[2]]] = index, own[0]
        elif name not in _DIAGONAL:
            for wire in wires[1:] if name in ("ch", "crx", "cry", "cy", "cswap") else wires:
                bits[wire] = fresh()
            if name is None:  # the state at a barrier must be the user's
                waiting.clear()
    tagged = ((*gate, tag) for gate, tag in zip(gates, tape.tags(), strict=True))
    return NativeTape(tape_of(tape.wire_count, tagged, tape.global_phase())) if is_changed else tape
