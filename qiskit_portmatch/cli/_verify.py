"""`portmatch verify`."""

from __future__ import annotations

import json
from argparse import Namespace
from dataclasses import asdict

from qiskit_portmatch import verification
from qiskit_portmatch.cli.formats import read_circuit

# 1 and 2 are a failure and a wrong flag, as for every command.
STATUSES = {"equal": 0, "different": 3, "undecided": 4}


def verify(arguments: Namespace) -> int:
    first, second = (read_circuit(path).circuit for path in arguments.inputs)
    options = {
        name: getattr(arguments, name)
        for name in ("preserve", "up_to_phase", "tolerance", "time_limit")
    }
    answer = verification.verify(first, second, **options)
    print(json.dumps(asdict(answer)) if arguments.json else answer)
    return STATUSES[answer.verdict]
