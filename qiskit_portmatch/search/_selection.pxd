cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._linked cimport BACKWARD
from qiskit_portmatch.graph._rewrite cimport Rewrite
from qiskit_portmatch.graph._tape cimport IDENTITY, Tape
from qiskit_portmatch.search._history cimport History

cpdef list describe_events(History history)
@cython.locals(event=int)
cpdef select_events(History history, object events)
@cython.locals(order=Vec[int], is_sorted=Vec[uint8_t], node=int)
cpdef list find_cycle(History history)
@cython.locals(event=int)
cpdef dict applied_events(History history)
@cython.locals(order=Vec[int], node=int)
cpdef list current_nodes(History history)
@cython.locals(rewrite=Rewrite)
cpdef bint record_aside(History history, list deleted, list segments, Tape replacement) except *
cpdef list event_sources(History history)
