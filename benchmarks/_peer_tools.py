"""Other optimisers, each as a function from a logical circuit to a better one.

Each imports its library when called, since all are optional.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.transpiler.passes import HLSConfig


class Peer(NamedTuple):
    title: str
    distributions: tuple[str, ...]
    optimise: Callable[[QuantumCircuit], QuantumCircuit]
    most_gates: int | None = None  # for a peer that is too slow for more


def full_peephole(circuit: QuantumCircuit) -> QuantumCircuit:
    from pytket.passes import FullPeepholeOptimise

    return _through_pytket(circuit, FullPeepholeOptimise())


def greedy_pauli(circuit: QuantumCircuit) -> QuantumCircuit:
    from pytket.passes import GreedyPauliSimp

    return _through_pytket(circuit, GreedyPauliSimp())


def phase_teleportation(circuit: QuantumCircuit) -> QuantumCircuit:
    """PyZX's recipe that keeps the circuit's shape: extraction from a reduced graph adds CX."""
    import pyzx

    graph = pyzx.Circuit.from_qasm(qasm2.dumps(circuit)).to_graph()
    pyzx.teleport_reduce(graph)
    reduced = pyzx.Circuit.from_graph(graph).split_phase_gates().to_basic_gates()
    return QuantumCircuit.from_qasm_str(pyzx.basic_optimization(reduced).to_qasm())


def numerical_resynthesis(circuit: QuantumCircuit) -> QuantumCircuit:
    import bqskit
    from bqskit.ext import bqskit_to_qiskit, qiskit_to_bqskit

    result = bqskit.compile(
        qiskit_to_bqskit(circuit), optimization_level=2, seed=0, compiler=_bqskit_compiler()
    )
    return bqskit_to_qiskit(result)


def unitary_by_bqskit(matrix: Any) -> QuantumCircuit:
    import bqskit
    from bqskit.ext import bqskit_to_qiskit
    from bqskit.qis import UnitaryMatrix

    result = bqskit.compile(UnitaryMatrix(matrix), seed=0, compiler=_bqskit_compiler())
    return bqskit_to_qiskit(result).reverse_bits()


def by_plugin(name: str, circuit: QuantumCircuit) -> QuantumCircuit:
    """One of Qiskit's plugins for Pauli evolutions, keeping their order and the whole operator."""
    config = HLSConfig(PauliEvolution=[(name, {"preserve_order": True})])
    return transpile(circuit, basis_gates=["u", "cx"], optimization_level=0, hls_config=config)


def by_phoenix(circuit: QuantumCircuit) -> QuantumCircuit:
    """It reorders the terms of a Trotter step, and so changes the operator."""
    import phoenix

    terms = circuit.data[0].operation.operator
    return phoenix.compile_hamiltonian_simulation(phoenix.Hamiltonian(terms.paulis, terms.coeffs))


def by_ucc(circuit: QuantumCircuit) -> QuantumCircuit:
    import ucc

    return ucc.compile(circuit)


@cache
def _bqskit_compiler() -> Any:
    from bqskit.compiler import Compiler

    return Compiler(num_workers=1)


def _through_pytket(circuit: QuantumCircuit, optimiser: Any) -> QuantumCircuit:
    from pytket.extensions.qiskit import qiskit_to_tk, tk_to_qiskit

    converted = qiskit_to_tk(circuit)
    optimiser.apply(converted)
    # A layout can absorb a final permutation, so pytket is not charged for one.
    return tk_to_qiskit(converted, replace_implicit_swaps=False, perm_warning=False)


PEERS = {
    "peephole": Peer("pytket FullPeepholeOptimise", ("pytket", "pytket-qiskit"), full_peephole),
    "pauli": Peer("pytket GreedyPauliSimp", ("pytket", "pytket-qiskit"), greedy_pauli),
    "pyzx": Peer("PyZX", ("pyzx",), phase_teleportation),
    "bqskit": Peer("BQSKit", ("bqskit",), numerical_resynthesis, most_gates=150),
}
UCC = Peer("ucc", ("ucc",), by_ucc)  # it needs Python 3.12 or 3.13
# These take only a Trotter step.
EVOLUTION_PEERS = (
    Peer("Qiskit's Rustiq plugin", ("qiskit",), partial(by_plugin, "rustiq")),
    Peer("Qiskit's MonteQ plugin", ("qiskit",), partial(by_plugin, "mcts")),
    Peer("PHOENIX", ("phoenix-quantum",), by_phoenix),
)
