"""A user's condition on the angles of a rule."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from qiskit_portmatch.graph import AngleValue, Linear, Vocabulary, as_linear
from qiskit_portmatch.matching import parameter_values, renamed, wire_numbers
from qiskit_portmatch.rules._forms import RuleForm
from qiskit_portmatch.rules._verify import phase_differences

AngleTest = Callable[[dict[Any, float]], bool]


@dataclass(frozen=True, eq=False)
class Condition:
    test: AngleTest
    parameters: Mapping[Any, AngleValue]  # the user's, in the rule's variables
    rule: Any
    unproven: tuple[RuleForm, Vocabulary] | None  # for a rule that holds only at some angles

    def extra_phase(self, values: Sequence[AngleValue]) -> float | None:
        """None if the rule does not apply to a match whose variables have these values."""
        if any(isinstance(value, Linear) for value in values):
            return None
        angles = parameter_values(self.parameters, values)
        if not self.test({key: as_linear(value).constant for key, value in angles.items()}):
            return None
        if self.unproven is None:
            return 0.0
        form, vocabulary = self.unproven
        wires = {wire: wire for wire in wire_numbers(form.left)}
        left, right = (renamed(side, wires, dict(enumerate(values))) for side in form[:2])
        (phase,) = phase_differences([(left, right)], vocabulary)
        if phase is None:
            found = ", ".join(f"{key} = {value:.12g}" for key, value in angles.items())
            raise ValueError(
                f"the rule [{self.rule.name}] is false where its condition allows {found}"
            )
        return as_linear(phase).constant
