"""The gates that each tool's files take for granted. A file's own definitions go before them."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace
from inspect import signature
from math import pi
from typing import Any

from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import Gate
from qiskit.circuit.library import GlobalPhaseGate, IGate
from qiskit.qasm2 import CustomInstruction

from qiskit_portmatch.graph import gate_kinds

Dialect = dict[str, CustomInstruction]
_Steps = list[tuple[Any, ...]]  # a method of `QuantumCircuit`, and its arguments


def dialect(version: int, libraries: Collection[str]) -> Dialect:
    if any(name.startswith("hqslib1") for name in libraries):
        return _QELIB | _QUANTINUUM
    if version == 2:
        return _QELIB
    return _QELIB | _QISKIT | ({} if libraries else _BRAKET)


def _aliases(**names: str) -> Dialect:
    return {own: replace(_STANDARD[name], name=own) for own, name in names.items()}


def _composed(width: int, **recipes: Callable[..., _Steps]) -> Dialect:
    def entry(name: str, recipe: Callable[..., _Steps]) -> CustomInstruction:
        def make(*angles: Any) -> Gate:
            gate = Gate(f"{name}_composed", width, list(angles))
            gate.definition = QuantumCircuit(width)
            for method, *arguments in recipe(*angles):
                getattr(gate.definition, method)(*arguments)
            return gate

        return CustomInstruction(name, len(signature(recipe).parameters), width, make, True)

    return {name: entry(name, recipe) for name, recipe in recipes.items()}


def _phase_on(first: int, second: int) -> Callable[[Any], _Steps]:
    flips = [("x", qubit) for qubit, bit in enumerate((first, second)) if not bit]
    return lambda angle: [*flips, ("cp", angle, 0, 1), *flips]


def _molmer_sorensen(first: Any, second: Any, angle: Any) -> _Steps:
    into, out = ([("rz", sign * first, 0), ("rz", sign * second, 1)] for sign in (-1, 1))
    return [*into, ("rxx", angle, 0, 1), *out]


_STANDARD = {
    name: CustomInstruction(
        name, *gate_kinds.SHAPE[kind][::-1], gate_kinds.PROTOTYPE[kind].base_class, True
    )
    for name, kind in gate_kinds.KIND.items()
}
# With the gates that Qiskit's exporter has added to that library, and PennyLane's `gphase`.
_QELIB = {gate.name: replace(gate, builtin=True) for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS} | {
    "u0": CustomInstruction("u0", 1, 1, lambda _: IGate(), True),
    "gphase": CustomInstruction("gphase", 1, 0, GlobalPhaseGate, True),
    **_aliases(U="u", CX="cx"),
}
_QISKIT = _STANDARD | _aliases(phase="p", cphase="cp")
_QUANTINUUM = {
    **_aliases(Rz="rz", U1q="r", RZZ="rzz", cs="cs", csdg="csdg"),
    **_composed(
        2,
        ZZ=lambda: [("rzz", pi / 2, 0, 1)],
        Rxxyyzz=lambda x, y, z: [("rxx", x, 0, 1), ("ryy", y, 0, 1), ("rzz", z, 0, 1)],
    ),
}
_BRAKET = {
    **_aliases(i="id", v="sx", vi="sxdg", si="sdg", ti="tdg", phaseshift="p", prx="r"),
    **_aliases(cnot="cx", ccnot="ccx", cv="csx", cphaseshift="cp", xx="rxx", yy="ryy", zz="rzz"),
    **_composed(
        1,
        gpi=lambda angle: [("x", 0), ("rz", 2 * angle, 0)],
        gpi2=lambda angle: [("r", pi / 2, angle, 0)],
    ),
    **_composed(
        2,
        cphaseshift00=_phase_on(0, 0),
        cphaseshift01=_phase_on(0, 1),
        cphaseshift10=_phase_on(1, 0),
        pswap=lambda angle: [("cx", 0, 1), ("p", angle, 1), ("cx", 1, 0), ("cx", 0, 1)],
        xy=lambda angle: [("rxx", -angle / 2, 0, 1), ("ryy", -angle / 2, 0, 1)],
        ms=_molmer_sorensen,
    ),
}
