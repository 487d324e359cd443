"""Compiles whole jobs for a Sampler or an Estimator, keeping only their outcomes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from copy import deepcopy
from threading import Event
from typing import Any, NamedTuple

import numpy as np
from qiskit import QiskitError, QuantumCircuit
from qiskit.primitives.containers import ObservablesArray
from qiskit.primitives.containers.estimator_pub import EstimatorPub
from qiskit.primitives.containers.sampler_pub import SamplerPub

from qiskit_portmatch._contract import Term
from qiskit_portmatch.passes import REPORT_KEY, Report
from qiskit_portmatch.search import Workers
from qiskit_portmatch.stages._observables import guard_observables
from qiskit_portmatch.stages._pass_manager import generate_pass_manager, our_stages_in
from qiskit_portmatch.stages._pub_reading import nested_steps, read_pubs
from qiskit_portmatch.stages._stage import DEPENDS_ON_TERMS_KEY
from qiskit_portmatch.trimming import Unclosed, unclosed
from qiskit_portmatch.verification import terms_of


class CompiledPubs(list[Any]):
    """The PUBs in their order, ready for a primitive's `run`.

    Attributes:
        reports: Each one's `Report`; None at level 0. Equal circuits share one.
    """

    reports: list[Report | None]


class _Result(NamedTuple):
    circuit: QuantumCircuit
    report: Report | None
    unclosed: Unclosed | None = None


class _Job(NamedTuple):
    number: int  # of its first PUB
    circuit: QuantumCircuit
    terms: dict[Any, Term] | None  # that any of its PUBs reads


def compile_pubs(
    pubs: Iterable[Any],
    backend: Any = None,
    *,
    optimization_level: int = 2,
    budget: float = 0.0,
    **options: Any,
) -> CompiledPubs:
    """Compiles what a Sampler or an Estimator takes, into PUBs that are ready for one.

    Only the outcomes are kept: the distribution of the bits, or the value of each observable.
    Parameters stay unbound, and the results need no post-processing.

    Args:
        pubs: Circuits, tuples or PUB objects. Those with observables are an Estimator's.
        backend: As for Qiskit.
        optimization_level: As for Qiskit.
        budget: The infidelity that may be added to each circuit, where that saves more loss.
        **options: The others of `generate_pass_manager`, such as `target` or `initial_layout`.
    """
    given = read_pubs(pubs)
    options = {"preserve": "outcomes", **options, "budget": budget}
    generate_pass_manager(optimization_level, backend, **options)  # a bad option is told once
    jobs, owners = _distinct(given)
    workers = Workers(options.get("workers"), options.get("executor"))
    if len(jobs) > 1:  # the circuits have the workers, so their searches do not
        options |= {"workers": workers.threads_each(len(jobs)), "executor": None, "progress": None}
    else:
        workers = Workers(1)
    shared = optimization_level, backend, options
    results: list[Any] = workers.run_all(_compiled, jobs, shared, lambda: False, None)
    compiled = CompiledPubs(_with(pub, results[n]) for pub, n in zip(given, owners, strict=True))
    compiled.reports = [results[owner].report for owner in owners]
    return compiled


def _distinct(pubs: Sequence[Any]) -> tuple[list[_Job], list[int]]:
    """A job for each different circuit, and each PUB's."""
    jobs, owners, alike = list[_Job](), [], dict[Any, list[int]]()
    for number, pub in enumerate(pubs):
        circuit = pub.circuit
        # Qiskit's equality overlooks labels, and differences of 1e-10.
        steps = tuple((s.name, s.label, on, *map(str, s.params)) for s, on in nested_steps(circuit))
        known = alike.setdefault((type(pub), steps), [])
        owner = next((n for n in known if _is_same(jobs[n].circuit, circuit)), len(jobs))
        if owner == len(jobs):
            known.append(owner)
            jobs.append(_Job(number, circuit, {} if isinstance(pub, EstimatorPub) else None))
        if (terms := jobs[owner].terms) is not None:
            terms |= {frozenset(term.items()): term for term in terms_of(pub.observables)}
        owners.append(owner)
    return jobs, owners


def _is_same(first: QuantumCircuit, second: QuantumCircuit) -> bool:
    return first is second or (first.parameters == second.parameters and first == second)


def _compiled(
    job: _Job, stop: Event | None, level: int, backend: Any, options: dict[str, Any]
) -> _Result | None:
    """With its closing Clifford in the observables, if it then loses less, readout included."""
    if stop is not None and stop.is_set():
        return None
    whole = _compiled_as_it_is(job, level, backend, options)
    is_free = options["preserve"] == "outcomes" and options.get("cost") is None
    if not (is_free and job.terms and whole.report and not job.circuit.num_clbits):
        return whole
    width = job.circuit.num_qubits
    labels = (
        "".join(one.get(q, "I") for q in reversed(range(width))) for one in job.terms.values()
    )
    if whole.report.is_classical or (shorter := unclosed(job.circuit, labels)) is None:
        return whole
    images = terms_of([label for label, _ in shorter.images.values()])
    moved = _Job(job.number, shorter.circuit, {frozenset(term.items()): term for term in images})
    circuit, report, _ = _compiled_as_it_is(moved, level, backend, options)
    assert report
    own, other = (
        (one.after.loss or 0, one.after.two_qubit_gates) for one in (report, whole.report)
    )
    has_few_layers = report.after.distinct_layers <= whole.report.after.distinct_layers
    if report.is_classical or not (own < other and own[1] <= other[1] and has_few_layers):
        return whole
    guard_observables(circuit, ())  # even the given ones would be wrong on it
    report.before, report.stock = whole.report.before, whole.report.stock
    report.winner = f"{report.winner}, with the closing Clifford in the observables"
    report.reason = "less estimated loss" if own[0] < other[0] else "fewer two-qubit gates"
    return _Result(circuit, report, shorter)


def _compiled_as_it_is(job: _Job, level: int, backend: Any, options: dict[str, Any]) -> _Result:
    manager = generate_pass_manager(level, backend, **options)
    for stage in our_stages_in(manager) if job.terms is not None else ():
        stage.read_only(tuple((job.terms or {}).values()))
    try:
        result = manager.run(job.circuit)
    except QiskitError as error:
        raise type(error)(f"PUB {job.number}: {error.message}") from error
    if job.terms is not None and manager.property_set[DEPENDS_ON_TERMS_KEY]:
        guard_observables(result, job.terms.values())
    return _Result(result, manager.property_set[REPORT_KEY])


def _with(pub: Any, compiled: _Result) -> Any:
    circuit = compiled.circuit.copy(pub.circuit.name)
    circuit.metadata = deepcopy(pub.circuit.metadata)
    if isinstance(pub, SamplerPub):
        return SamplerPub(circuit, pub.parameter_values, pub.shots)
    observables, layout = pub.observables, circuit.layout
    if compiled.unclosed:
        images = np.array([*map(compiled.unclosed.observable, observables.ravel().tolist())])
        observables = ObservablesArray(images.reshape(observables.shape))
        layout = layout.final_index_layout()
    observables = observables.apply_layout(layout, circuit.num_qubits)
    return EstimatorPub(circuit, observables, pub.parameter_values, pub.precision)
