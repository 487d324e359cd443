cimport cython

from qiskit_portmatch._native cimport *
from qiskit_portmatch.graph._linked cimport BACKWARD
from qiskit_portmatch.search._history cimport History

cpdef list describe_events(History history)
@cython.locals(event=int)
cpdef select_events(History history, object events)
@cython.locals(order=Vec[int], is_sorted=Vec[uint8_t], node=int)
cpdef list find_cycle(History history)
