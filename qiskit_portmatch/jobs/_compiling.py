"""Compiles one circuit of a job, or one family's template. This is what a worker does."""

from __future__ import annotations

from collections.abc import Sequence
from math import log1p
from threading import Event, local
from typing import Any, NamedTuple

from qiskit import QiskitError, QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.transpiler import StagedPassManager

from qiskit_portmatch._contract import Readout, Term
from qiskit_portmatch.costs import Cost, Referee
from qiskit_portmatch.device import Compilation, figures_of
from qiskit_portmatch.jobs._families import Template
from qiskit_portmatch.jobs._observables import guard_observables
from qiskit_portmatch.passes import REPORT_KEY, Report
from qiskit_portmatch.stages import (
    DEPENDS_ON_TERMS_KEY,
    generate_pass_manager,
    needs_orientation,
    our_stages_in,
)
from qiskit_portmatch.trimming import Unclosed, unclosed
from qiskit_portmatch.verification import terms_of

WORTH_THE_VALUES = 0.8  # of a template's cost, for its members to be compiled one by one
# A circuit that gains less on Qiskit than the first did, by the first factor, is tried away from
# their home too. It leaves for a gain of the second, which is more than the luck of a seed.
DOUBTFUL, WORTH_LEAVING = 1.15, 0.8


class Settings:
    """The user's call. Building its pass manager takes as long as a small circuit does."""

    def __init__(self, level: int, backend: Any, options: dict[str, Any]) -> None:
        self.level, self.backend, self.options, self._thread = level, backend, options, local()

    def __reduce__(self) -> Any:
        return Settings, (self.level, self.backend, self.options)

    def changed(self, **options: Any) -> Settings:
        return Settings(self.level, self.backend, self.options | options)

    @property
    def manager(self) -> StagedPassManager:
        """This thread's own."""
        if not hasattr(self._thread, "manager"):
            # Between the other two, our routing stage only repeats Qiskit's, or turns gates.
            self._thread.manager = self._built(("init", "optimization"))
            if (cost := self.cost) and needs_orientation(cost.device):
                self._thread.manager = self._built(("init", "routing", "optimization"))
        return self._thread.manager

    def _built(self, stages: tuple[str, ...]) -> StagedPassManager:
        options: dict[str, Any] = {"stages": stages, **self.options}
        return generate_pass_manager(self.level, self.backend, **options)

    @property
    def chooses_qubits(self) -> bool:
        is_given = any(
            self.options.get(key) is not None for key in ("initial_layout", "layout_method")
        )
        return not is_given and self.cost is not None and self.cost.device.pairs is not None

    @property
    def cost(self) -> Cost | None:
        """None at level 0."""
        stages = our_stages_in(self.manager)
        return stages[-1].cost if stages else None


class Home(NamedTuple):
    """The qubits of a job's largest circuit."""

    qubits: frozenset[int]
    share: float  # of Qiskit's cost, which that circuit has there


class Order(NamedTuple):
    number: int  # of its first PUB
    circuit: QuantumCircuit
    terms: tuple[Term, ...] | None  # that any of its PUBs reads
    template: Template | None = None  # whose circuit it is
    home: Home | None = None


class Result(NamedTuple):
    circuit: QuantumCircuit
    report: Report | None
    unclosed: Unclosed | None = None
    cost: float = 0.0  # its first figure, with what it has spent
    share: float = 1.0  # of Qiskit's
    qubits: frozenset[int] = frozenset()
    serves_its_family: bool = True


def compiled(orders: Sequence[Order], stop: Event | None, settings: Settings) -> list[Result]:
    """Fewer, if the job is stopped."""
    return [_compiled(order, settings) for order in orders if not (stop and stop.is_set())]


def _compiled(order: Order, settings: Settings) -> Result:
    try:
        result = _near_home(order, settings)
        if order.template and settings.options["preserve"] == "outcomes":
            result.circuit.global_phase = 0  # a long sum, which is slow to bind
        if order.template and not _serves(order, order.template, result, settings):
            return result._replace(serves_its_family=False)
        return result
    except QiskitError as error:
        raise type(error)(f"PUB {order.number}: {error.message}") from error
    except ValueError as error:
        raise ValueError(f"PUB {order.number}: {error}") from error


def _near_home(order: Order, settings: Settings) -> Result:
    result, home = _with_the_best_end(order, settings), order.home
    if home is None or (result.qubits <= home.qubits and result.share <= DOUBTFUL * home.share):
        return result
    away = _with_the_best_end(order._replace(home=None), settings)
    factor = WORTH_LEAVING if result.qubits <= home.qubits else 1
    return away if away.cost < factor * result.cost else result


def _serves(order: Order, template: Template, result: Result, settings: Settings) -> bool:
    """Numbers let Qiskit merge more, and a budget or a long search may gain much by them."""
    cost, generic = settings.cost, template.most_generic()
    if cost is None:
        return True
    device = cost.device
    alone = Order(order.number, template.bound(order.circuit, generic), order.terms)
    if "rzz" in (device.names or ()) or (device.target and device.target.has_angle_bounds()):
        members = (template.bound(result.circuit, at) for at in range(len(template.values)))
        finals = (Compilation("", circuit_to_dag(one), device) for one in members)
        if not all(one.is_legal and not one.has_rzz_out_of_range for one in finals):
            return False
    theirs = _final(settings.changed(stages=()).manager.run(alone.circuit), order.terms, cost)
    terms = order.terms if result.unclosed is None else _images(result.unclosed)
    ours = _final(template.bound(result.circuit, generic), terms, cost)
    has_more_gates = ours.figures.two_qubit_gates > theirs.figures.two_qubit_gates
    keeps_checks = result.report and result.report.checks
    is_promised = cost.guarantees and not (theirs.dead or keeps_checks)
    if Referee(cost).is_cheaper(theirs, ours) or (has_more_gates and is_promised):
        return False
    may_gain = settings.level == 3 or settings.options["budget"]
    return not (
        may_gain and _with_the_best_end(alone, settings).cost < WORTH_THE_VALUES * result.cost
    )


def _final(circuit: QuantumCircuit, terms: tuple[Term, ...] | None, cost: Cost) -> Compilation:
    ends = circuit.layout.final_index_layout() if circuit.layout else range(circuit.num_qubits)
    read = frozenset(ends if terms is None else (ends[qubit] for term in terms for qubit in term))
    return Compilation(
        "", circuit_to_dag(circuit), cost.device, readout=Readout(read, terms is not None)
    )


def _with_the_best_end(order: Order, settings: Settings) -> Result:
    """With its closing Clifford in the observables, if it then loses less, readout included."""
    whole, options = _as_it_is(order, settings), settings.options
    is_free = options["preserve"] == "outcomes" and options.get("cost") is None
    if not (is_free and order.terms and whole.report and not order.circuit.num_clbits):
        return whole
    width = order.circuit.num_qubits
    labels = ("".join(one.get(q, "I") for q in reversed(range(width))) for one in order.terms)
    if whole.report.is_classical or (shorter := unclosed(order.circuit, labels)) is None:
        return whole
    moved = _as_it_is(order._replace(circuit=shorter.circuit, terms=_images(shorter)), settings)
    report = moved.report
    assert report
    own, other = (
        (one.after.loss or 0, one.after.two_qubit_gates) for one in (report, whole.report)
    )
    has_few_layers = report.after.distinct_layers <= whole.report.after.distinct_layers
    if report.is_classical or not (own < other and own[1] <= other[1] and has_few_layers):
        return whole
    guard_observables(moved.circuit, ())  # even the given ones would be wrong on it
    report.before, report.stock = whole.report.before, whole.report.stock
    report.winner = f"{report.winner}, with the closing Clifford in the observables"
    report.reason = "less estimated loss" if own[0] < other[0] else "fewer two-qubit gates"
    return moved._replace(unclosed=shorter, share=whole.share * moved.cost / (whole.cost or 1))


def _images(shorter: Unclosed) -> tuple[Term, ...]:
    return tuple(terms_of([label for label, _ in shorter.images.values()]))


def _as_it_is(order: Order, settings: Settings) -> Result:
    manager = settings.manager
    for stage in (stages := our_stages_in(manager)):
        stage.serve(order.terms, order.home and order.home.qubits)
    circuit, report = manager.run(order.circuit), manager.property_set[REPORT_KEY]
    if order.terms is not None and manager.property_set[DEPENDS_ON_TERMS_KEY]:
        guard_observables(circuit, order.terms)
    if report is None:
        return Result(circuit, None)
    cost, figures = stages[-1].cost, figures_of(report.after)
    own, other = (getattr(figures_of(one), cost.order[0]) for one in (report.after, report.stock))
    own -= log1p(-report.spent) if cost.counts_infidelity and report.spent < 1 else 0
    return Result(
        circuit, report, None, own, own / other if other else 1.0, frozenset(figures.busy_qubits)
    )
