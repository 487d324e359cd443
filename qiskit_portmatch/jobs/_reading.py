"""Reads what the user gave as a Sampler's or an Estimator's PUBs, or says what is wrong."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from qiskit import QiskitError, QuantumCircuit
from qiskit.primitives.containers.estimator_pub import EstimatorPub
from qiskit.primitives.containers.observables_array import ObservablesArray
from qiskit.primitives.containers.sampler_pub import SamplerPub

from qiskit_portmatch.device import placed_instructions

_BAD_INPUT = TypeError, ValueError, QiskitError
_PARTS = {
    SamplerPub: ["circuit", "values", "shots"],
    EstimatorPub: ["circuit", "observables", "values", "precision"],
}


def read_pubs(pubs: Iterable[Any]) -> list[Any]:
    if isinstance(pubs, QuantumCircuit) or not isinstance(pubs, Iterable):
        raise TypeError(f"pubs must be a list of PUBs, not one {type(pubs).__name__}")
    if isinstance(pubs, tuple) and _is_one_pub(pubs):
        raise TypeError("pubs must be a list of PUBs, so put this one in a list")
    return [_coerced(pub, number) for number, pub in enumerate(pubs)]


def nested_steps(circuit: QuantumCircuit) -> Iterable[tuple[Any, Any]]:
    """With those that a composite instruction holds, which may measure."""
    for step, place in placed_instructions(circuit, range(circuit.num_qubits)):
        yield step, place
        is_composite = step.clbits and not step.is_control_flow()
        if is_composite and (definition := getattr(step.operation, "definition", None)):
            yield from nested_steps(definition)


def _is_one_pub(items: Sequence[Any]) -> bool:
    return len(items) > 1 and isinstance(items[0], QuantumCircuit) and not _parts_of(items[1])


def _parts_of(pub: Any) -> tuple[Any, ...]:
    """Empty unless the first is a circuit."""
    parts = tuple(pub) if isinstance(pub, tuple | list) else (getattr(pub, "circuit", pub),)
    return parts if parts and isinstance(parts[0], QuantumCircuit) else ()


def _coerced(pub: Any, number: int) -> Any:
    if not (parts := _parts_of(pub)):
        raise TypeError(f"PUB {number} does not start with a circuit")
    pub = parts if isinstance(pub, list | QuantumCircuit) else pub
    is_measured = any(_writes_bits(step) for step, _ in nested_steps(parts[0]))
    is_sampled = is_measured and not (isinstance(pub, EstimatorPub) or _has_observables(parts))
    own, other = (SamplerPub, EstimatorPub) if is_sampled else (EstimatorPub, SamplerPub)
    try:
        return own.coerce(pub)
    except _BAD_INPUT as error:
        named = dict(zip(_PARTS[own], parts, strict=False))
        if not is_measured and (len(parts) == 1 or _is_a(other, pub)):
            fault = " has no observable, so its circuit needs a measurement"
        elif parts[0].parameters and named.get("values") is None:
            fault = (
                f" has no values for its {parts[0].num_parameters} parameters."
                " Give any, such as zeros: the compiled circuit does not depend on them"
            )
        else:
            fault = f": {str(error).rstrip('.')}. It was read as ({', '.join(named)})"
        raise ValueError(f"PUB {number}{fault}") from error


def _has_observables(parts: Sequence[Any]) -> bool:
    return len(parts) > 1 and _is_a(ObservablesArray, parts[1]) and not _is_a(SamplerPub, parts)


def _writes_bits(step: Any) -> bool:
    return bool(step.clbits) and not step.is_control_flow() and step.operation.definition is None


def _is_a(kind: Any, pub: Any) -> bool:
    try:
        kind.coerce(pub)
    except _BAD_INPUT:
        return False
    return True
