"""Pattern matching in any kind of data. For circuits, use `qiskit_portmatch.Matcher`."""

from qiskit_portmatch.matching._automaton import Automaton as Automaton
from qiskit_portmatch.matching._constraints import compile_patterns as compile_patterns
from qiskit_portmatch.matching._general import (
    Constraint,
    ConstraintClass,
    GeneralMatcher,
    IndexingScheme,
    Predicate,
)
from qiskit_portmatch.matching._matcher import Match as Match
from qiskit_portmatch.matching._matcher import Matcher as Matcher
from qiskit_portmatch.matching._patterns import GLOBAL_PHASE as GLOBAL_PHASE
from qiskit_portmatch.matching._patterns import MOST_PATTERN_GATES as MOST_PATTERN_GATES
from qiskit_portmatch.matching._patterns import Gates as Gates
from qiskit_portmatch.matching._patterns import angles_of as angles_of
from qiskit_portmatch.matching._patterns import binding_angles as binding_angles
from qiskit_portmatch.matching._patterns import is_connected as is_connected
from qiskit_portmatch.matching._patterns import normal_values as normal_values
from qiskit_portmatch.matching._patterns import parameter_values as parameter_values
from qiskit_portmatch.matching._patterns import read_gates as read_gates
from qiskit_portmatch.matching._patterns import renamed as renamed
from qiskit_portmatch.matching._patterns import symbols_in as symbols_in
from qiskit_portmatch.matching._patterns import wire_numbers as wire_numbers

# Only these are public. The other names are for the packages above this one.
__all__ = ["Constraint", "ConstraintClass", "GeneralMatcher", "IndexingScheme", "Predicate"]
