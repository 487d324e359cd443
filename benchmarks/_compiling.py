"""Whole `transpile` calls, made the same way for every benchmark."""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

from qiskit import QuantumCircuit, transpile
from qiskit.transpiler import Target

from benchmarks._circuits import NAM_GATES, read_circuit, small_circuit
from benchmarks._measures import Outcome, timed

STOCK: tuple[str, ...] = ()
OPTIMIZATION = ("optimization",)
ALL_STAGES = ("init", "routing", "optimization")
# Peers preserve the whole unitary, so Qiskit may not assume that qubits start in zero either.
QISKIT_OPTIONS = {"seed_transpiler": 1, "qubits_initially_zero": False}
BASES = {
    "all-to-all": ["rz", "sx", "x", "cx"],
    "Nam": NAM_GATES,
    "Clifford+T": ["h", "s", "sdg", "x", "z", "t", "tdg", "cx"],
}

Board = dict[str, dict[str, Outcome]]  # by tool, then by circuit


@cache
def target_named(name: str) -> Target:
    if name in BASES:
        return Target.from_configuration(BASES[name])
    from qiskit_ibm_runtime import fake_provider  # slow to import, and only devices need it

    return getattr(fake_provider, name)().target


def compile_circuit(
    circuit: QuantumCircuit, target: str, level: int, stages: tuple[str, ...]
) -> Outcome:
    """Transpiles with our plugin for `stages`, and Qiskit's own for the rest."""
    _warm_up(target, level, stages)
    return _transpile(circuit, target, level, stages)


@cache
def compile_file(path: Path, target: str, level: int, stages: tuple[str, ...]) -> Outcome:
    """Benchmarks of one run share these outcomes, which saves time and makes them agree."""
    return compile_circuit(read_circuit(path), target, level, stages)


def compile_in_turn(
    paths: Sequence[Path], target: str, tools: Mapping[str, tuple[int, tuple[str, ...]]]
) -> Board:
    """Each tool's outcomes by circuit, where a tool is a level and our stages.

    The tools take turns on each circuit, so that a slow minute of the machine meets them all.
    """
    board: Board = {tool: {} for tool in tools}
    for path in paths:
        for tool, setup in tools.items():
            board[tool][path.stem] = compile_file(path, target, *setup)
    return board


@cache
def _warm_up(target: str, level: int, stages: tuple[str, ...]) -> None:
    _transpile(small_circuit(), target, level, stages)


def _transpile(
    circuit: QuantumCircuit, target: str, level: int, stages: tuple[str, ...]
) -> Outcome:
    options = QISKIT_OPTIONS | {f"{stage}_method": "portmatch" for stage in stages}
    return Outcome(
        *timed(transpile, circuit, target=target_named(target), optimization_level=level, **options)
    )
