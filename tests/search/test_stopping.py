"""Time limits and Ctrl-C reach the work that happens outside a search's own loop."""

import subprocess
import sys

import pytest
from circuits import circuit, run_with_report

from qiskit_portmatch import RuleSet
from qiskit_portmatch.passes import RewriteSearch
from qiskit_portmatch.rules import rule_tables


def test_a_late_branching_search_gives_up_building_its_automaton():
    rules = RuleSet.builtin("nam")[:400]
    subject = circuit(2, *[("rz", 0.01 * step, step % 2) for step in range(1, 60)])
    search = RewriteSearch(rules, strategy="branching", time_limit=0)
    result, report = run_with_report(search, subject)
    assert (result, report.stop_reason) == (subject, "time_limit")
    with pytest.raises(TimeoutError):  # one that had been built would be returned
        rule_tables(rules).automaton_of_every_root(lambda: True)


# No solver shows in a lifetime that 21 pigeons do not fit into 20 holes.
ENDLESS_SOLVING = """
import os, signal, threading, time
from itertools import combinations
from qiskit_portmatch.search._maxsat import _true_literals
from qiskit_portmatch.search import _maxsat

def interrupted(action):
    timer = threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT])
    try:
        timer.start()
        action()
    except KeyboardInterrupt:
        print("interrupted")
    timer.join()

signal.signal(signal.SIGINT, signal.default_int_handler)
pigeons = [tuple(range(1 + 20 * pigeon, 21 + 20 * pigeon)) for pigeon in range(21)]
apart = [(-a, -b) for hole in zip(*pigeons) for a, b in combinations(hole, 2)]
print(_true_literals((*pigeons, *apart), (-2,)))
_maxsat.MOST_CONFLICTS = 10**9
interrupted(lambda: _true_literals((*pigeons, *apart), (-1,)))
print(threading.active_count(), _true_literals(((-1, -2),), (-1, -3)))
interrupted(lambda: time.sleep(20))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="there `os.kill` ends the process")
def test_the_maxsat_solver_stops_at_its_budget_and_at_each_ctrl_c():
    command = [sys.executable, "-c", ENDLESS_SOLVING]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.stdout.splitlines() == ["None", "interrupted", "1 [2]", "interrupted"], done.stderr
