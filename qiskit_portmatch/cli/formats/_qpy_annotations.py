"""Carries a box's annotations through QPY as bytes, since only their owner can decode them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from qiskit import QuantumCircuit
from qiskit.circuit import Annotation
from qiskit.circuit.annotation import QPYSerializer


@dataclass(unsafe_hash=True)
class OpaqueAnnotation(Annotation):
    namespace: str = field()  # its serializer's, which may be a parent of its own
    state: bytes
    payload: bytes


class _Carrier(QPYSerializer):
    """QPY makes one for each namespace of each circuit or body."""

    def __init__(self) -> None:
        self._namespace, self._state = "", b""

    def load_state(self, namespace: str, payload: bytes) -> None:
        self._namespace, self._state = namespace, bytes(payload)

    def load_annotation(self, payload: bytes) -> OpaqueAnnotation:
        return OpaqueAnnotation(self._namespace, self._state, bytes(payload))

    def dump_annotation(self, namespace: str, annotation: OpaqueAnnotation) -> bytes:
        self._state = annotation.state
        return annotation.payload

    def dump_state(self) -> bytes:
        return self._state


LOADING_FACTORIES = {"": _Carrier}  # the root matches every namespace


def dumping_factories(circuit: QuantumCircuit) -> dict[str, Callable[[], QPYSerializer]]:
    return dict.fromkeys(annotation_namespaces(circuit), _Carrier)


def annotation_namespaces(circuit: QuantumCircuit) -> set[str]:
    """Refuses those that QPY could not hold, as when boxes come out of two definitions."""
    states: dict[str, bytes] = {}
    inner: set[str] = set()
    for step in circuit.data if circuit.has_control_flow_op() else ():
        if not step.is_control_flow():
            continue
        inner.update(*map(annotation_namespaces, step.operation.blocks))
        for annotation in getattr(step.operation, "annotations", ()):
            if states.setdefault(annotation.namespace, annotation.state) != annotation.state:
                raise ValueError(
                    f"its annotations in the namespace {annotation.namespace!r} were saved with "
                    "different serializer states, which one circuit cannot hold"
                )
    return inner | states.keys()
