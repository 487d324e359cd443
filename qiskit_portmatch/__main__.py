import sys

from qiskit_portmatch.cli import main

sys.exit(main())
