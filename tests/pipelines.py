"""Compiles with a choice of our stages or with none, and reads where the qubits went."""

from itertools import combinations

import pytest
from circuits import assert_equal, random_circuit
from qiskit import QuantumCircuit
from targets import physical_gates

from qiskit_portmatch import generate_pass_manager
from qiskit_portmatch.portfolio import _priors

ALL = ("init", "routing", "optimization")
INIT, ROUTING, OPTIMIZATION = ((stage,) for stage in ALL)
BASIS = ["rz", "sx", "x", "cx"]


def under(*choices):
    return pytest.mark.parametrize("stages", choices, ids="+".join)


every_choice = under(*(choice for size in (1, 2, 3) for choice in combinations(ALL, size)))
each_alone_and_all = under(INIT, ROUTING, OPTIMIZATION, ALL)


def manager_of(stages, level=2, **options):
    options = {"seed_transpiler": 5, "effort": 0.3, "workers": 1} | options
    return generate_pass_manager(level, stages=stages, **options)


def compiled(subject, stages, level=2, **options):
    return manager_of(stages, level, **options).run(subject)


def with_report(subject, stages, level=2, **options):
    manager = manager_of(stages, level, **options)
    return manager.run(subject), manager.property_set["portmatch"]


def plain(subject, level=2, **options):
    return compiled(subject, (), level, **options)


def cnots(seed, width, size, edges=None):
    """Ending on other qubits saves many of these, so they tempt us to move."""
    both_ways = edges and [way for edge in edges for way in (edge, edge[::-1])]
    return random_circuit(seed, width, size, ("cx",), edges=both_ways)


def starts(result):
    return result.layout.initial_index_layout(filter_ancillas=True)


def ends(result):
    return result.layout.final_index_layout()


def busy_qubits(result):
    return {qubit for _, on in physical_gates(result) for qubit in on}


def assert_compiles_to(subject, result):
    wide = QuantumCircuit(result.num_qubits).compose(subject, range(subject.num_qubits))
    assert_equal(wide, result)


def without_steps(monkeypatch, *modules):
    """So that a test sees the result of the step that it is about."""
    steps = [module.STEP for module in modules]
    monkeypatch.setattr(_priors, "PRIORS", [one for one in _priors.PRIORS if one.step not in steps])
