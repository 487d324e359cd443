"""Circuits as port graphs, and rewrites of them. Private: `PortGraph` is exported at the top."""

from qiskit_portmatch.graph import _compiled  # noqa: F401  # first, to say what is missing
from qiskit_portmatch.graph._dag import relabelled, with_blocks
from qiskit_portmatch.graph._layering import (
    Layering,
    in_layers,
    layer_order,
    layerings_of,
    reordered,
)
from qiskit_portmatch.graph._linear import (
    ANGLE_TOLERANCE,
    LARGEST_ANGLE,
    AngleValue,
    Linear,
    Symbols,
    as_linear,
    mentioning,
    substituted,
    weighted_sum,
)
from qiskit_portmatch.graph._port_graph import (
    PortGraph,
    bit_names,
    dag_with_barriers,
    graph_to_rewrite,
    linked_in,
    opaque_nodes,
    qubit_count,
    recognising,
    symbolic_rzz_angles,
    symbols_of,
    tape_in,
    with_fences,
    with_tape,
)
from qiskit_portmatch.graph._prices import Prices, PriceTable
from qiskit_portmatch.graph._reading import numbered_steps
from qiskit_portmatch.graph._rewrite import Rewriter
from qiskit_portmatch.graph._tape import AnyTape, GateRecord, NativeTape, PauliForm, Tape, tape_of
from qiskit_portmatch.graph._templates import COLUMNS, MOST_WIRES, Templates, templates_from
from qiskit_portmatch.graph._vocabulary import MOST_CUSTOM_GATES, MOST_MATRIX_QUBITS, Vocabulary

__all__ = [
    "ANGLE_TOLERANCE",
    "COLUMNS",
    "LARGEST_ANGLE",
    "MOST_CUSTOM_GATES",
    "MOST_MATRIX_QUBITS",
    "MOST_WIRES",
    "AngleValue",
    "AnyTape",
    "GateRecord",
    "Layering",
    "Linear",
    "NativeTape",
    "PauliForm",
    "PortGraph",
    "PriceTable",
    "Prices",
    "Rewriter",
    "Symbols",
    "Tape",
    "Templates",
    "Vocabulary",
    "as_linear",
    "bit_names",
    "dag_with_barriers",
    "graph_to_rewrite",
    "in_layers",
    "layer_order",
    "layerings_of",
    "linked_in",
    "mentioning",
    "numbered_steps",
    "opaque_nodes",
    "qubit_count",
    "recognising",
    "relabelled",
    "reordered",
    "substituted",
    "symbolic_rzz_angles",
    "symbols_of",
    "tape_in",
    "tape_of",
    "templates_from",
    "weighted_sum",
    "with_blocks",
    "with_fences",
    "with_tape",
]
