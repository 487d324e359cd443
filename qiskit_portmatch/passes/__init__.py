"""Transpiler passes, for your own `PassManager`.

Every pass takes these options:

- `target`, or `basis_gates` and `coupling_map`: where new gates may stand.
- `seed`: fixes the result, unless a time limit cuts the search short. None takes a random one.
- `time_limit`: seconds, after which the best circuit so far is returned.
- `progress`: called with the seconds so far and the number of two-qubit gates.
- `verify`: whether to check the result against the input, independently of the search.
- `workers`: how many threads search a large circuit; by default, one for each core.
- `executor`: a `concurrent.futures.Executor` to search on, in place of threads.
- `seeds`: from how many seeds each step of the search runs; their gains are merged.
"""

from qiskit_portmatch.passes._base import ReportingPass as ReportingPass
from qiskit_portmatch.passes._merge_rotations import MergeRotations
from qiskit_portmatch.passes._optimization import PortmatchOptimization
from qiskit_portmatch.passes._report import REPORT_KEY as REPORT_KEY
from qiskit_portmatch.passes._report import Contest as Contest
from qiskit_portmatch.passes._report import Report as Report
from qiskit_portmatch.passes._report import Standing as Standing
from qiskit_portmatch.passes._rewrite_search import RewriteSearch
from qiskit_portmatch.passes._rowcol_resynthesis import RowColResynthesis

# Only these are public. The other names are for the packages above this one.
__all__ = ["MergeRotations", "PortmatchOptimization", "RewriteSearch", "RowColResynthesis"]
