"""Prints a digest of each of many seeded results. Two compilers' builds must print the same."""

from hashlib import sha256

from circuits import CLIFFORD_T, NAM, SYMBOLS, placed, random_circuit
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import CouplingMap

from qiskit_portmatch import compile_pubs, generate_pass_manager

DEVICE = GenericBackendV2(57, coupling_map=CouplingMap.from_heavy_hex(5), seed=0)
SUBJECTS = [
    synth_qft_full(12),
    random_circuit(0, 40, 150, ("rzz", "rzz", "rx"), (0.3, 1.1)),
    random_circuit(1, 8, 200, NAM, SYMBOLS),
    random_circuit(2, 8, 100, ("cx",)),
    random_circuit(3, 7, 40, (*CLIFFORD_T, "ccx")),
    random_circuit(4, 14, 30, ("rzz", "rx"), (0.3, 1.1)).repeat(4).decompose(),
]
SETTINGS = [
    {"optimization_level": 1, "backend": DEVICE},
    {"optimization_level": 3, "backend": DEVICE, "effort": 0.3},
    {"backend": DEVICE, "cost": "error"},
    {"backend": DEVICE, "cost": "depth", "seeds": 2},
    {"basis_gates": ["h", "x", "rz", "cx"], "cost": "gates"},
]

SETTINGS += [
    {"backend": DEVICE, "preserve": "outcomes"},
    {"backend": DEVICE, "budget": 0.05},
]


def print_digest(result):
    # Qiskit prints the symbols of a product in any order.
    result = result.assign_parameters([0.3 + 0.11 * at for at in range(result.num_parameters)])
    angles = [f"{angle:.12f}" for gate in result.data for angle in gate.params]
    text = repr((placed(result), angles, f"{result.global_phase:.12f}"))
    print(result.num_nonlocal_gates(), sha256(text.encode()).hexdigest()[:16])


if __name__ == "__main__":
    for subject in SUBJECTS:
        for settings in SETTINGS:
            print_digest(generate_pass_manager(seed_transpiler=1, **settings).run(subject))
        observable = SparsePauliOp("Z" * 2 + "I" * (subject.num_qubits - 2))
        pub = subject, observable, [0.3] * subject.num_parameters
        print_digest(compile_pubs([pub], DEVICE, seed_transpiler=1)[0].circuit)
