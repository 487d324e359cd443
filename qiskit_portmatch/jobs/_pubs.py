"""Compiles whole jobs for a Sampler or an Estimator, keeping only their outcomes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import closing
from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.primitives.containers.estimator_pub import EstimatorPub
from qiskit.primitives.containers.observables_array import ObservablesArray
from qiskit.primitives.containers.sampler_pub import SamplerPub

from qiskit_portmatch.jobs._compiling import Home, Order, Result, Settings, compiled
from qiskit_portmatch.jobs._families import Family, Member, Template, families_of
from qiskit_portmatch.jobs._progress import Progress
from qiskit_portmatch.jobs._reading import read_pubs
from qiskit_portmatch.passes import Report
from qiskit_portmatch.search import Workers
from qiskit_portmatch.trimming import Unclosed

# Sending a task to another process costs half as much as compiling a small circuit does.
PARCEL, LEAST_PARCELS = 5, 16


class CompiledPubs(list[Any]):
    """The PUBs in their order, ready for a primitive's `run`.

    Attributes:
        reports: Each one's `Report`; None at level 0. Circuits with the same gates share one.
    """

    reports: list[Report | None]


class _Group(NamedTuple):
    """Members that are compiled as one."""

    members: Sequence[Member]
    template: Template | None = None

    @property
    def circuit(self) -> QuantumCircuit:
        return self.template.circuit if self.template else self.members[0].circuit

    @property
    def pub_count(self) -> int:
        return sum(len(member.pubs) for member in self.members)

    def order(self, home: Home | None) -> Order:
        first = self.members[0]
        terms = {key: term for one in self.members for key, term in (one.terms or {}).items()}
        read = None if first.terms is None else tuple(terms.values())
        fits = home is not None and _width(self.circuit) <= len(home.qubits)
        return Order(first.pubs[0], self.circuit, read, self.template, home if fits else None)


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
    Parameters stay unbound, and the results need no post-processing. Circuits that differ only in
    their angles get the same gates, and all get the same qubits where that costs little.

    Args:
        pubs: Circuits, tuples or PUB objects. Those with observables are an Estimator's.
        backend: As for Qiskit.
        optimization_level: As for Qiskit.
        budget: The infidelity that may be added to each circuit, where that saves more loss.
        **options: The others of `generate_pass_manager`, such as `target` or `initial_layout`.
    """
    given = read_pubs(pubs)
    settings = Settings(
        optimization_level, backend, {"preserve": "outcomes", **options, "budget": budget}
    )
    cost = settings.cost
    # A symbol has no word in a discrete basis, and level 0 is Qiskit's alone.
    may_unbind = cost is not None and not cost.device.is_discrete()
    basis = cost.device.names if cost and "hls_config" not in options else None
    families = families_of(given, basis, settings.options["preserve"] == "operator")
    groups = [group for family in families for group in _groups_of(family, may_unbind)]
    is_one = len(groups) == 1 == len(families[0].members)
    with closing(Progress(len(given), None if is_one else options.get("progress"))) as progress:
        if not is_one and options.get("progress"):
            settings = settings.changed(progress=None)
        done = _compiled_together(groups, settings, progress)
    return _assembled(given, done)


def _groups_of(family: Family, may_unbind: bool) -> list[_Group]:
    template = family.template() if may_unbind else None
    if template is None:
        return [_Group([one]) for one in family.members]
    return [_Group(family.members, template)]


def _compiled_together(
    groups: Sequence[_Group], settings: Settings, progress: Progress
) -> list[tuple[_Group, Result]]:
    """The largest first, since it has most to gain by its choice of qubits. The others join it."""
    waiting = sorted(
        groups, key=lambda one: (-_width(one.circuit), -one.circuit.num_nonlocal_gates())
    )
    done, home, count = list[tuple[_Group, Result]](), None, 1
    while waiting:
        batch, waiting = waiting[:count], waiting[count:]
        results = _compiled_side_by_side(batch, home, settings, progress)
        if home is None and settings.chooses_qubits:
            home = Home(results[0].qubits, results[0].share)
        for group, result in zip(batch, results, strict=True):
            if result.serves_its_family:
                done.append((group, result))
            else:
                waiting += [_Group([member]) for member in group.members]
        count = len(waiting)
    return done


def _compiled_side_by_side(
    groups: Sequence[_Group], home: Home | None, settings: Settings, progress: Progress
) -> list[Result]:
    executor, workers = settings.options.get("executor"), Workers(1)
    if len(groups) > 1:  # the circuits have the workers, so their searches do not
        workers = Workers(settings.options.get("workers"), executor)
        settings = settings.changed(workers=workers.threads_each(len(groups)), executor=None)
    count = min(len(groups), max(LEAST_PARCELS, len(groups) // PARCEL)) if executor else len(groups)
    parcels = [groups[first::count] for first in range(count)]

    def note(number: int, results: list[Result]) -> None:
        for group, result in zip(parcels[number], results, strict=False):
            if result.serves_its_family:
                progress.add(group.pub_count, result.circuit.num_nonlocal_gates())

    orders = [[group.order(home) for group in parcel] for parcel in parcels]
    found: list[Any] = workers.run_all(compiled, orders, [settings], lambda: False, None, note)
    return [found[at % count][at // count] for at in range(len(groups))]


def _width(circuit: QuantumCircuit) -> int:
    return len({qubit for step in circuit.data if not step.is_directive() for qubit in step.qubits})


def _assembled(given: Sequence[Any], done: Sequence[tuple[_Group, Result]]) -> CompiledPubs:
    pubs = CompiledPubs([None] * len(given))
    pubs.reports = [None] * len(given)
    home = done[0][1].qubits if done else frozenset()
    at_home = sum(group.pub_count for group, result in done if result.qubits <= home)
    for group, result in done:
        if result.report:
            result.report.shares_gates_with = group.pub_count - 1
            result.report.shares_qubits_with = (
                at_home if result.qubits <= home else group.pub_count
            ) - 1
        for at, member in enumerate(group.members):
            bound = group.template.bound(result.circuit, at) if group.template else result.circuit
            copies: dict[int, QuantumCircuit] = {}  # one for each circuit that was given
            for number in member.pubs:
                pub = given[number]
                if id(pub.circuit) not in copies:
                    circuit = copies[id(pub.circuit)] = bound.copy() if copies else bound
                    circuit.name = pub.circuit.name
                    circuit.metadata = deepcopy(pub.circuit.metadata)
                pubs[number] = _with(pub, copies[id(pub.circuit)], result.unclosed)
                pubs.reports[number] = result.report
    return pubs


def _with(pub: Any, circuit: QuantumCircuit, unclosed: Unclosed | None) -> Any:
    if isinstance(pub, SamplerPub):
        return SamplerPub(circuit, pub.parameter_values, pub.shots)
    observables, layout = pub.observables, circuit.layout
    if unclosed:
        images = np.array([*map(unclosed.observable, observables.ravel().tolist())])
        observables = ObservablesArray(images.reshape(observables.shape))
        layout = layout.final_index_layout()
    observables = observables.apply_layout(layout, circuit.num_qubits)
    return EstimatorPub(circuit, observables, pub.parameter_values, pub.precision)
