"""The LUCJ ansatz of sample-based diagonalisation for H4, from CCSD amplitudes. It needs ffsim."""

import ffsim
import pyscf
from qiskit import QuantumCircuit
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap

from qiskit_portmatch import compile_pubs

orbitals, electrons = 4, (2, 2)
molecule = pyscf.gto.M(atom=[("H", (0, 0, 0.9 * n)) for n in range(4)], basis="sto-3g", verbose=0)
ccsd = molecule.RHF().run().CCSD().run()
neighbours = [(orbital, orbital + 1) for orbital in range(orbitals - 1)]
operator = ffsim.UCJOpSpinBalanced.from_t_amplitudes(
    ccsd.t2, t1=ccsd.t1, n_reps=1, interaction_pairs=(neighbours, [(0, 0)])
)

circuit = QuantumCircuit(2 * orbitals)
circuit.append(ffsim.qiskit.PrepareHartreeFockJW(orbitals, electrons), circuit.qubits)
circuit.append(ffsim.qiskit.UCJOpSpinBalancedJW(operator), circuit.qubits)
circuit.measure_all()

# ffsim's own passes go first, so that Qiskit is compared at its best. We do not need them.
backend = GenericBackendV2(19, coupling_map=CouplingMap.from_heavy_hex(3), seed=0)
pubs = compile_pubs([ffsim.qiskit.PRE_INIT.run(circuit)], backend, seed_transpiler=1, verify=True)
stock, ours = pubs.reports[0].stock, pubs.reports[0].after
print(f"two-qubit gates: Qiskit {stock.two_qubit_gates}, portmatch {ours.two_qubit_gates}")
