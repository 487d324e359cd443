"""Reads QPY. A damaged file can make Qiskit's reader abort, so another process tries it first."""

from __future__ import annotations

import io
import multiprocessing
import os
import signal
import sys
import warnings
from collections.abc import Callable
from typing import Any

from qiskit import QuantumCircuit, qpy
from qiskit.circuit import Delay, Duration
from qiskit.circuit.classical import expr
from qiskit.converters import circuit_to_dag, dag_to_circuit

from qiskit_portmatch.cli.formats._bodies import with_bodies
from qiskit_portmatch.cli.formats._layouts import layout_of
from qiskit_portmatch.cli.formats._limits import Budget, memory_left, memory_used
from qiskit_portmatch.cli.formats._qpy_annotations import (
    LOADING_FACTORIES,
    annotation_namespaces,
    dumping_factories,
)
from qiskit_portmatch.cli.formats._qpy_faults import DAMAGED, TOO_LARGE, why_not_loaded
from qiskit_portmatch.cli.formats._unrolling import Unroller

# What the trial may take: at least, and for each byte of the file.
LEAST_SECONDS, SECONDS_PER_BYTE = 10.0, 1e-5
LEAST_MEMORY, MEMORY_PER_BYTE = 2**29, 100


def from_qpy(content: bytes) -> QuantumCircuit:
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    ours, theirs = context.Pipe(duplex=False)
    trial = context.Process(target=_try_out, args=(content, theirs))
    with warnings.catch_warnings():  # that a fork leaves the threads behind; the trial needs none
        warnings.simplefilter("ignore", DeprecationWarning)
        trial.start()
    theirs.close()
    try:
        is_in_time = ours.poll(LEAST_SECONDS + SECONDS_PER_BYTE * len(content))
        objection = ours.recv() if is_in_time else f"{TOO_LARGE}: it takes too long"
    except EOFError:
        objection = f"{TOO_LARGE}: Qiskit's reader gives up on it"
    finally:
        trial.kill()
        trial.join()
        ours.close()
    if objection:
        raise ValueError(objection)
    circuit = Unroller().unrolled(loaded(content))
    annotation_namespaces(circuit)  # which checks them
    return circuit


def loaded(content: bytes) -> QuantumCircuit:
    try:
        with warnings.catch_warnings():  # that another Qiskit wrote it
            warnings.simplefilter("ignore")
            circuits = qpy.load(io.BytesIO(content), annotation_factories=LOADING_FACTORIES)
    except Exception as error:
        raise ValueError(why_not_loaded(content, error)) from None
    if len(circuits) != 1:
        raise ValueError(f"it holds {len(circuits)} circuits, and the command takes one")
    return _with_delays(circuits[0], _as_number)


def dumped(circuit: QuantumCircuit) -> bytes:
    """QPY drops a delay's unit, but keeps that of an expression."""
    buffer, factories = io.BytesIO(), dumping_factories(circuit)
    qpy.dump(_with_delays(circuit, _as_expression), buffer, annotation_factories=factories)
    return buffer.getvalue()


def _as_expression(delay: Delay) -> Delay:
    if delay.unit in ("dt", "expr") or delay.is_parameterized():
        return delay
    return Delay(expr.lift(getattr(Duration, delay.unit)(delay.duration)))


def _as_number(delay: Delay) -> Delay:
    if not isinstance(delay.duration, expr.Value):
        return delay
    return Delay(delay.duration.value.value(), delay.duration.value.unit())


def _with_delays(circuit: QuantumCircuit, change: Callable[[Delay], Delay]) -> QuantumCircuit:
    if "delay" not in circuit.count_ops() and not circuit.has_control_flow_op():
        return circuit
    result = circuit.copy_empty_like()
    for step in circuit.data:
        if isinstance(step.operation, Delay):
            step = step.replace(operation=change(step.operation))
        result.append(with_bodies(step, lambda body: _with_delays(body, change)), copy=False)
    return result


def _try_out(content: bytes, channel: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    budget = Budget(len(content))
    _cap_memory(LEAST_MEMORY + MEMORY_PER_BYTE * len(content))
    try:
        circuit = loaded(content)
        budget.declare("", circuit.num_qubits, "qubits")
        budget.declare("", circuit.num_clbits, "classical bits")
        Unroller().measure(circuit, budget)
        _check_shapes(circuit)
        dag_to_circuit(circuit_to_dag(circuit))
        if layout := layout_of(circuit):
            _check_layout([*layout.values(), circuit.layout.routing_permutation()], circuit)
        channel.send(None)
    except ValueError as error:
        channel.send(str(error))
    except BaseException as error:  # a panic too
        channel.send(why_not_loaded(content, error))


def _check_layout(lists: list[list[int]], circuit: QuantumCircuit) -> None:
    qubits = set(range(circuit.num_qubits))
    if any(len(qubits.intersection(one)) < len(one) for one in lists) or {*lists[-1]} != qubits:
        raise ValueError(f"{DAMAGED}: its layout does not fit its qubits")


def _check_shapes(circuit: QuantumCircuit) -> None:
    for step in circuit.data:
        operation, wires = step.operation, (step.qubits, step.clbits)
        shape = tuple(len(set(bits)) for bits in wires)
        if not shape == tuple(map(len, wires)) == (operation.num_qubits, operation.num_clbits):
            raise ValueError(f"{DAMAGED}: a {step.name!r} is on the wrong number of bits")
        if step.is_standard_gate() and not step.is_parameterized():
            operation.base_class(*operation.params).to_matrix()
        for body in operation.blocks if step.is_control_flow() else ():
            _check_shapes(body)


def _cap_memory(more: int) -> None:
    if sys.platform == "linux" and more < memory_left():
        import resource

        hard = resource.getrlimit(resource.RLIMIT_AS)[1]
        resource.setrlimit(resource.RLIMIT_AS, (memory_used() + more, hard))
