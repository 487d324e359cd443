import os
import subprocess
import sys

import pytest
from circuits import (
    CLIFFORD_T,
    STANDARD,
    SYMBOLS,
    assert_equal,
    circuit,
    cost,
    placed,
    random_circuit,
    random_coupling,
    run,
    seeds,
)
from hypothesis import given, settings
from qiskit import transpile
from qiskit.transpiler import CouplingMap, Target

from qiskit_portmatch.passes import PortmatchOptimization

BASES = [["rz", "sx", "x", name] for name in ("cz", "cx", "ecr")] + [["h", "x", "rz", "cx"]]


def both(subject, **options):
    options = {"seed_transpiler": 1, **options}
    return transpile(subject, **options), transpile(
        subject, optimization_method="portmatch", **options
    )


@pytest.mark.parametrize("basis", BASES)
@settings(max_examples=25)
@given(seeds)
def test_the_stage_is_right_legal_and_no_worse(basis, seed):
    target = Target.from_configuration(basis, coupling_map=random_coupling(seed, 5))
    subject = random_circuit(seed, 5, 15, STANDARD if seed % 2 else CLIFFORD_T, SYMBOLS)
    stock, ours = both(subject, target=target, optimization_level=1 + seed % 2)
    assert_equal(subject, ours)
    assert all(target.instruction_supported(*gate) for gate in placed(ours))
    assert cost(ours) <= cost(stock)


@given(seeds)
def test_the_pass_alone_keeps_the_phase_and_the_map(seed):
    coupling = random_coupling(seed, 5)
    subject = random_circuit(seed, 5, 80, (*CLIFFORD_T, "rx", "rz"), SYMBOLS, coupling.get_edges())
    result = run(PortmatchOptimization(coupling_map=coupling, seed=seed), subject)
    assert_equal(subject, result)
    assert all(len(on) == 1 or on in coupling.get_edges() for _, on in placed(result))


def toffoli_ladder():
    return circuit(5, ("ccx", 0, 1, 3), ("ccx", 2, 3, 4), ("ccx", 0, 1, 3))


@pytest.mark.parametrize("level", [1, 2, 3])
def test_it_gains_from_level_1_on(level):
    stock, ours = both(toffoli_ladder(), basis_gates=BASES[0], optimization_level=level)
    assert ours.num_nonlocal_gates() <= 14 < stock.num_nonlocal_gates()


def test_level_0_is_stock():
    stock, ours = both(toffoli_ladder(), basis_gates=BASES[0], optimization_level=0)
    assert ours == stock


@pytest.mark.parametrize("layout_method", [None, "sabre"])
@pytest.mark.parametrize("seed", range(5))
def test_level_0_routes_as_stock_does(seed, layout_method):
    subject = random_circuit(seed, 5, 20, ("h", "cx"))
    options = {"coupling_map": CouplingMap.from_line(5), "layout_method": layout_method}
    options |= {"optimization_level": 0, "seed_transpiler": seed}
    stock, ours = (transpile(subject, routing_method=m, **options) for m in (None, "portmatch"))
    assert_equal(subject, ours)
    assert ours == stock


def test_with_no_basis_nothing_is_expanded():
    subject = circuit(3, ("cx", 0, 1), ("cx", 1, 2), ("cx", 0, 1), ("cx", 1, 2), ("ccx", 0, 1, 2))
    subject.cp(0.3, 0, 1)
    result = transpile(subject, optimization_method="portmatch")
    assert result.count_ops() == {"x": 2, "ccx": 1, "cp": 1}  # the CX has joined the Toffoli
    assert_equal(subject, result)


def run_python(code, **environment):
    command = [sys.executable, "-c", code]
    return subprocess.run(
        command, env=os.environ | environment, capture_output=True, text=True, check=True
    ).stdout


def test_the_seed_fixes_the_result_in_any_process():
    code = """
from qiskit import transpile
from qiskit.circuit.library import efficient_su2
ansatz = efficient_su2(5, entanglement="full")
ansatz.ccx(0, 2, 4)
basis = ["rz", "sx", "cz"]
result = transpile(ansatz, basis_gates=basis, optimization_method="portmatch", seed_transpiler=3)
print([(gate.name, gate.qubits, list(map(str, gate.params))) for gate in result.data])
"""
    assert run_python(code, PYTHONHASHSEED="1") == run_python(code, PYTHONHASHSEED="2")


def test_a_plugin_that_is_not_chosen_loads_nothing_heavy():
    code = """
import sys, qiskit
qiskit.transpile(qiskit.QuantumCircuit(1))
print(sorted(name for name in sys.modules if name.startswith(("qiskit_portmatch", "pysat"))))
"""
    assert run_python(code).strip() == "['qiskit_portmatch', 'qiskit_portmatch.plugin']"
