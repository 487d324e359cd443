"""The contract, from what the user asked for and what the earlier stages did.

Its outline is in docs/routing.md. When in doubt, nothing moves.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from typing import Any

from qiskit.passmanager import PropertySet

from qiskit_portmatch._contract import Contract, Reading
from qiskit_portmatch._qiskit import (
    kept_the_trivial_layout,
    routing_stage_routed,
    sabre_laid_out,
    vf2_found_a_layout,
)
from qiskit_portmatch.device import Compilation, Device, lifted
from qiskit_portmatch.graph import PortGraph, gate_kinds, opaque_nodes, tape_in
from qiskit_portmatch.nodes import Experiment
from qiskit_portmatch.optimiser import Options
from qiskit_portmatch.places import CouplingGraph
from qiskit_portmatch.routing import without_swaps
from qiskit_portmatch.stages._state import State
from qiskit_portmatch.stages._stock import Stock

_DEFAULT = (None, "default")


def contract_of(
    stock: Stock,
    device: Device,
    routed: State,
    graph: PortGraph,
    plain: Compilation,
    minds_places: bool,
    is_routed: bool,
    frees_end: bool,
) -> Contract:
    """Args:
    graph: What Qiskit's routing made, on the qubits where `plain` has it.
    minds_places: Whether the cost does.
    is_routed: Whether that needed swaps.
    frees_end: Whether the end may move even so, as it may with our init or routing stage.
    """
    size, properties = routed.dag.num_qubits(), routed.properties
    own = plain.placement.starts[: routed.input_width()]
    unused = frozenset(range(size)).difference(own, tape_in(graph).used_wires())
    if not routed.is_laid_out_in_full() or not may_move(stock, graph):
        return Contract(forbidden=unused)
    if not stock.has_map:
        return Contract(forbidden=unused, moves_end=frees_end)

    lifeless = frozenset(range(size)) - live_qubits(device, size, graph, plain)
    is_priced = bool(device.calibration.errors) and minds_places
    if _qiskit_chose_the_layout(stock, properties) and (is_routed or plain.dead or is_priced):
        return Contract(
            forbidden=lifeless,
            moves_start=True,
            moves_end=is_routed or bool(plain.dead) or frees_end,
            is_forced=not (is_routed or is_priced),
        )
    if is_routed or not plain.dead:
        return Contract(forbidden=unused, moves_end=is_routed or frees_end)
    near = CouplingGraph(size, set(range(size)) - unused - lifeless, device.pairs or ())
    must_leave = not near.joins(place for _, place in plain.figures.operations if len(place) > 1)
    return Contract(
        forbidden=unused & lifeless if must_leave else unused, moves_end=True, is_forced=True
    )


def looser_contracts(
    options: Options, stock: Stock, own: Contract, freest: Contract, circuit: Experiment
) -> Iterator[Contract]:
    """As far as the user asked for them: only the outcomes, and then a budget too.

    Args:
        freest: For the outcomes, since what is left of a circuit may fit better elsewhere.
    """
    if options.preserve == "outcomes":
        is_measured = any(region.measures or region.writes_bits for region in circuit.regions)
        reads: Reading = "bits" if is_measured else "state"
        own = replace(
            freest,
            reads=reads if options.terms is None else "observables",
            terms=options.terms or (),
            starts_at_zero=stock.config.qubits_initially_zero,
        )
        yield own
    if options.budget:
        yield replace(own, budget=options.budget)


def may_move(stock: Stock, graph: PortGraph) -> bool:
    return stock.config.routing_method != "none" and _can_follow(opaque_nodes(graph))


def live_qubits(device: Device, size: int, graph: PortGraph, plain: Compilation) -> frozenset[int]:
    """Those that can take over any of the circuit's operations."""
    labelled = {node.name for node in opaque_nodes(graph) if len(node.qargs) == 1}
    return device.live_qubits(
        size, labelled | (plain.figures.counts.keys() - gate_kinds.KIND.keys())
    )


def _qiskit_chose_the_layout(stock: Stock, properties: PropertySet) -> bool:
    """The config does not show a layout stage that the user replaced, but the properties do."""
    config, found = stock.config, vf2_found_a_layout(properties)
    if config.initial_layout is not None or config.layout_method not in _DEFAULT:
        return False
    if found is None:
        return stock.level == 1 and kept_the_trivial_layout(properties)
    # Qiskit's own layout stage routes too, and with a seed our routing stage does so in its place.
    is_reproduced = "routing" not in stock.ours or config.seed_transpiler is not None
    sabre_routes = config.routing_method in (*_DEFAULT, "sabre") and is_reproduced
    return found or not (sabre_routes and routing_stage_routed(properties))


def swaps_were_needed(stock: Stock, device: Device, routed: State, graph: PortGraph) -> bool:
    if not (stock.has_map and routed.is_laid_out_in_full()):
        return False
    found, config = vf2_found_a_layout(routed.properties), stock.config
    if routing_stage_routed(routed.properties):
        return True
    # Else only Sabre can have routed, in the layout stage, which leaves no word of it.
    is_by_sabre = sabre_laid_out(routed.properties, config.layout_method)
    if not is_by_sabre or config.routing_method not in (*_DEFAULT, "sabre"):
        return False
    if device.names is None:  # VF2 then misses layouts that fit, but swaps stay as they are
        return gate_kinds.KIND["swap"] in tape_in(graph).kinds() and routed.is_permuted_by_routing()
    if found is False:
        return True
    moves = without_swaps(lifted(tape_in(graph)), routed.dag.num_qubits()).relocation
    return routed.is_permuted_by_routing() and moves.starts != moves.ends


def _can_follow(steps: Iterable[Any]) -> bool:
    """Whether each operation means the same wherever its qubits are."""
    for step in steps:
        if step.name in ("break_loop", "continue_loop"):  # it would jump over a routing's swaps
            return False
        if step.is_directive() and step.name not in ("barrier", "store"):  # such as a saved state
            return False
        if step.is_control_flow():
            bodies: Collection[Any] = (getattr(step, "op", None) or step.operation).blocks
            if not all(_can_follow(body.data) for body in bodies):
                return False
    return True
