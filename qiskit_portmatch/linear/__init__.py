"""RowCol, PermRowCol and parity networks, and the blocks that they replace.

Private: `rowcol` is exported at the top.
"""

from qiskit_portmatch.linear._block_resynthesis import BlockOptions, resynthesise_blocks
from qiskit_portmatch.linear._blocks import CX
from qiskit_portmatch.linear._parity_networks import textbook_network
from qiskit_portmatch.linear._rowcol import neighbours_within, placed_rowcol, rowcol

__all__ = [
    "CX",
    "BlockOptions",
    "neighbours_within",
    "placed_rowcol",
    "resynthesise_blocks",
    "rowcol",
    "textbook_network",
]
