"""OpenQASM 3's gate definitions and modifiers, measured first and unfolded later."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from openqasm3 import ast
from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, Gate, ParameterExpression
from qiskit.circuit.library import MCPhaseGate, PhaseGate

from qiskit_portmatch.cli.formats._dialects import Dialect
from qiskit_portmatch.cli.formats._limits import check_depth
from qiskit_portmatch.cli.formats._qasm3_numbers import (
    Lookup,
    construct,
    gate_angle,
    names_in,
    number,
)
from qiskit_portmatch.cli.formats._qasm3_powers import to_the_power
from qiskit_portmatch.cli.formats._unrolling import MOST_REMEMBERED, Unroller, recognised

MOST_CONTROLS = 100
MOST_ROOT_QUBITS = 6  # a fractional power goes through the gate's matrix
GATES_PER_CONTROL = 8  # roughly, for the limit on unfolding
# The angles to which a whole turn makes no difference, not even to the gate's sign.
_PERIODIC = {
    **dict.fromkeys(("p", "phase", "u1", "cp", "cphase", "cu1", "gphase"), (0,)),
    **dict.fromkeys(("U", "u", "u3", "cu3"), (1, 2)),
    **{"u2": (0, 1), "cu": (1, 2, 3)},
}


class Recipe(NamedTuple):
    name: str
    angles: int
    width: int
    make: Callable[..., Any]  # from the angles to one operation, or to a circuit of them
    size: float = 1
    depth: int = 0  # of definitions and modifiers; at 0, `make` gives one operation at once
    periodic: tuple[int, ...] = ()

    def values(self, arguments: Sequence[Any], lookup: Lookup) -> list[Any]:
        values = [gate_angle(one, lookup, at in self.periodic) for at, one in enumerate(arguments)]
        # In a definition's body they are real numbers, however they were written.
        return [float(one) if self.depth and isinstance(one, int) else one for one in values]

    def operation(self, angles: Sequence[Any], place: str) -> Any:
        return _Call(self, angles, place) if self.depth else self.make(*angles)

    def add_to(self, circuit: QuantumCircuit, angles: Sequence[Any], on: Sequence[int]) -> None:
        if self.depth:
            circuit.compose(self.make(*angles), on, inplace=True)
        else:
            circuit.append(self.make(*angles), on, copy=False)


class _Call(Gate):
    """Unfolds only when asked, which is after the whole file has been measured."""

    def __init__(self, recipe: Recipe, angles: Sequence[Any], place: str) -> None:
        super().__init__("call", recipe.width, list(angles))
        self._recipe, self._place = recipe, place

    def _define(self) -> None:
        try:
            self.definition = self._recipe.make(*self.params)
        except Exception as error:
            cause = getattr(error, "message", error)
            raise ValueError(f"{self._place}in the gate {self._recipe.name!r}: {cause}") from None


class Gates:
    """Args: constants: Gives what a name outside any definition stands for."""

    def __init__(self, dialect: Dialect, constants: Lookup) -> None:
        self._constants, self._own = constants, set[str]()
        self._recipes = {
            name: Recipe(
                name,
                gate.num_params,
                gate.num_qubits,
                gate.constructor,
                periodic=_PERIODIC.get(name, ()),
            )
            for name, gate in dialect.items()
        }

    def define(self, node: ast.QuantumGateDefinition) -> None:
        name, angles = node.name.name, [argument.name for argument in node.arguments]
        wires = {qubit.name: index for index, qubit in enumerate(node.qubits)}
        if name in self._own:
            raise ValueError(f"the gate {name!r} is already defined")
        if len({*angles, *wires}) < len(angles) + len(node.qubits):
            raise ValueError(f"the gate {name!r} gives two of its arguments one name")
        known: dict[tuple[Any, ...], QuantumCircuit] = {}
        outer = {word: self._constants(word) for word in names_in(node.body) - {*angles}}
        steps = [
            (self.called_by(one, outer.get), arguments_of(one), _wires(one, wires))
            for one in node.body
        ]

        def make(*values: Any) -> QuantumCircuit:
            if values in known:
                return known[values]
            body, scope = QuantumCircuit(len(wires)), outer | dict(zip(angles, values, strict=True))
            for recipe, arguments, on in steps:
                recipe.add_to(body, recipe.values(arguments, scope.get), on[: recipe.width])
            body = recognised(name, values, body)
            return known.setdefault(values, body) if len(body) <= MOST_REMEMBERED else body

        size = 1 + sum(recipe.size for recipe, _, _ in steps)
        depth = 1 + max((recipe.depth for recipe, _, _ in steps), default=0)
        check_depth(depth, name)
        self._recipes[name] = Recipe(name, len(angles), len(wires), make, size, depth)
        self._own.add(name)

    def has(self, name: str) -> bool:
        return name in self._recipes

    def called_by(self, node: Any, constants: Lookup) -> Recipe:
        if isinstance(node, ast.QuantumBarrier) and node.qubits:
            return Recipe("barrier", 0, len(node.qubits), partial(Barrier, len(node.qubits)))
        if not isinstance(node, ast.QuantumGate | ast.QuantumPhase):
            raise ValueError(f"{construct(node)} is not supported in a gate")
        if getattr(node, "duration", None) is not None:
            raise ValueError("a gate with a duration is not supported")
        name = node.name.name if isinstance(node, ast.QuantumGate) else "gphase"
        if name not in self._recipes:
            raise ValueError(f"gate {name!r} is not defined")
        recipe = self._recipes[name]
        for modifier in reversed(node.modifiers):
            recipe = _modified(recipe, modifier, constants)
            check_depth(recipe.depth, name)
        given = len(arguments_of(node)), len(node.qubits)
        if given != (
            recipe.angles,
            max(given[1], recipe.width) if name == "gphase" else recipe.width,
        ):
            shapes = (
                f"{a} angles and {q} qubits" for a, q in ((recipe.angles, recipe.width), given)
            )
            raise ValueError("gate {!r} takes {}, not {}".format(name, *shapes))
        return recipe


def _modified(recipe: Recipe, modifier: ast.QuantumGateModifier, constants: Lookup) -> Recipe:
    kind, width, size = modifier.modifier.name, recipe.width, recipe.size
    change: Callable[[QuantumCircuit], QuantumCircuit]
    if kind in ("inv", "pow"):
        power = number(modifier.argument, constants) if kind == "pow" else -1
        if isinstance(power, ParameterExpression):
            raise ValueError("'pow' needs a constant")
        if power % 1 and width > MOST_ROOT_QUBITS:
            raise ValueError(f"a fractional 'pow' takes up to {MOST_ROOT_QUBITS} qubits")
        change = partial(to_the_power, power)
        size = size + 4**width if power % 1 else size * max(abs(power), 1)
    else:
        count = number(modifier.argument, constants, True) if modifier.argument else 1
        if not 0 < count <= MOST_CONTROLS:
            raise ValueError(f"{kind!r} takes from 1 to {MOST_CONTROLS} qubits")
        change = partial(_controlled, count, kind == "negctrl")
        width, size = width + count, size * GATES_PER_CONTROL * count

    def make(*angles: Any) -> QuantumCircuit:
        inner = QuantumCircuit(recipe.width)
        recipe.add_to(inner, angles, range(recipe.width))
        return change(inner)

    return Recipe(recipe.name, recipe.angles, width, make, size, recipe.depth + 1, recipe.periodic)


def arguments_of(node: Any) -> list[Any]:
    return [node.argument] if isinstance(node, ast.QuantumPhase) else getattr(node, "arguments", [])


def _wires(node: Any, wires: dict[str, int]) -> list[int]:
    names = [qubit.name if isinstance(qubit, ast.Identifier) else None for qubit in node.qubits]
    if not set(names) <= wires.keys() or len(set(names)) < len(names):
        raise ValueError("a gate's body may act only on its own qubits, each once in a statement")
    return [wires[str(name)] for name in names]


def _controlled(count: int, is_negated: bool, circuit: QuantumCircuit) -> QuantumCircuit:
    result, controls = QuantumCircuit(count + circuit.num_qubits), list(range(count))
    phase, flipped = circuit.global_phase, controls * is_negated
    for qubit in flipped:
        result.x(qubit)
    for step in circuit.data:
        on = [count + circuit.find_bit(qubit).index for qubit in step.qubits]
        if not on:
            phase += step.params[0]
        elif step.name == "barrier":
            result.barrier(on)
        elif step.is_standard_gate() or step.is_controlled_gate():
            result.append(step.operation.control(count, annotated=False), controls + on)
        else:
            inner = _controlled(count, False, Unroller().unrolled(step.operation.definition))
            result.compose(inner, controls + on, inplace=True)
    if phase != 0:
        result.append(MCPhaseGate(phase, count - 1) if count > 1 else PhaseGate(phase), controls)
    for qubit in flipped:
        result.x(qubit)
    return result
