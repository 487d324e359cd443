"""What is lowered, and the referee, which compares circuits by it. Private."""

from qiskit_portmatch.costs._choosing import COST_NAMES, CostChoice, check_cost, cost_for
from qiskit_portmatch.costs._cost import Cost, RouterAim
from qiskit_portmatch.costs._counts import GateCost, TwoQubitCost
from qiskit_portmatch.costs._referee import DEAD, OVER_A_LIMIT, Referee, Verdict

__all__ = [
    "COST_NAMES",
    "DEAD",
    "OVER_A_LIMIT",
    "Cost",
    "CostChoice",
    "GateCost",
    "Referee",
    "RouterAim",
    "TwoQubitCost",
    "Verdict",
    "check_cost",
    "cost_for",
]
