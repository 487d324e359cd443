"""Makes the roots of the search from what Qiskit's pipeline holds, and a task for each contract."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from qiskit.dagcircuit import DAGCircuit

from qiskit_portmatch._contract import Contract
from qiskit_portmatch.checks import entangled_measurements
from qiskit_portmatch.costs import Cost, Referee
from qiskit_portmatch.device import Compilation
from qiskit_portmatch.graph import bit_names, graph_to_rewrite
from qiskit_portmatch.nodes import Expansion, Experiment, Kind, Node, Task, Trusted
from qiskit_portmatch.optimiser import Options, read_graph
from qiskit_portmatch.places import Placement, composed
from qiskit_portmatch.portfolio import Tier
from qiskit_portmatch.search import Run
from qiskit_portmatch.stages._contracts import (
    contract_of,
    live_qubits,
    looser_contracts,
    swaps_were_needed,
)
from qiskit_portmatch.stages._source import EarlierStages, unrolled
from qiskit_portmatch.stages._state import State
from qiskit_portmatch.stages._stock import Stock


def tiers_of(
    stock: Stock,
    routed: State,
    plain: Compilation,
    earlier: EarlierStages,
    cost: Cost,
    options: Options,
    run: Run,
) -> list[Tier]:
    """The first is the one keyword's, and each of the others has more roots or a looser contract.

    Args:
        routed: Qiskit's routing, in the device's gates.
    """
    device, placement, size = cost.device, plain.placement, routed.dag.num_qubits()
    graph = read_graph(dag := routed.starting_at(placement.starts), run)
    root = Node(Kind.READ, Experiment.of(graph, placement, cost), "Qiskit's routing", Trusted())

    def moves(is_routed: bool, frees_end: bool) -> Contract:
        own = contract_of(
            stock, device, routed, graph, plain, cost.depends_on_placement, is_routed, frees_end
        )
        if options.home is None or not own.moves_start or own.is_forced:
            return own
        return replace(own, forbidden=own.forbidden | (frozenset(range(size)) - options.home))

    needed_swaps = swaps_were_needed(stock, device, routed, graph)
    strictest = moves(needed_swaps, frees_end=False)
    own = moves(needed_swaps, frees_end=not stock.ours.isdisjoint(("init", "routing")))
    read_source = partial(_source_root, stock, cost, earlier.ends, dag, placement.starts, run)
    source = earlier.source if own.moves_end or not stock.has_map else None
    sources = [read_source(source)] if source and earlier.is_current(stock) else []
    freest = freer if (freer := moves(True, frees_end=True)).moves_start else own
    if sources and _cuts_a_check(root.experiment, sources[0].experiment):
        plain.cuts_a_check, own = True, freer  # and so Qiskit has placed another circuit
    task = Task(
        contract=strictest,
        cost=cost,
        referee=Referee(cost, strictest, plain),
        options=options,
        size=size,
        width=routed.input_width(),
        live_qubits=live_qubits(device, size, graph, plain),
        routed_gates=max(
            one.experiment.tape.count(2) for one in (root, *sources * plain.cuts_a_check)
        ),
        stock_gates=plain.figures.two_qubit_gates,
        needs_routing=needed_swaps or bool(plain.dead) or plain.cuts_a_check,
        read_source=read_source,
        read_stock=lambda: Experiment.of(read_graph(plain.dag, run), placement, cost),
    )

    def under(contract: Contract, roots: Sequence[Node] = ()) -> Tier:
        return Tier(replace(task, contract=contract, referee=Referee(cost, contract, plain)), roots)

    tiers = [Tier(task, [root])] * (not plain.cuts_a_check)
    tiers += [under(own, sources)] * bool(sources or own != strictest)
    return tiers + [
        under(one) for one in looser_contracts(options, stock, own, freest, root.experiment)
    ]


def _source_root(
    stock: Stock,
    cost: Cost,
    ends: Sequence[int],
    host: DAGCircuit,
    starts: Sequence[int],
    run: Run,
    source: DAGCircuit,
) -> Node:
    with run.timing("conversion"):
        expanded = unrolled(source, stock, cost.device)
        graph = graph_to_rewrite(expanded, host, starts)
    placement = Placement(starts, composed([*ends, *range(len(ends), len(starts))], starts))
    return Node(
        Kind.READ, Experiment.of(graph, placement, cost), "source", Expansion(source, expanded)
    )


def _cuts_a_check(routed: Experiment, source: Experiment) -> bool:
    tags = entangled_measurements(routed.native, routed.regions) if source.checks else ()
    return not set(bit_names(routed.origin, tags)).issuperset(source.checks)
