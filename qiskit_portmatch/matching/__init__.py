"""Pattern matching in any kind of data. For circuits, use `qiskit_portmatch.Matcher`."""

from qiskit_portmatch.matching._general import (
    Constraint,
    ConstraintClass,
    GeneralMatcher,
    IndexingScheme,
    Predicate,
)

__all__ = ["Constraint", "ConstraintClass", "GeneralMatcher", "IndexingScheme", "Predicate"]
