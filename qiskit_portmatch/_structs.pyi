"""The structs that `.pxd` files declare, for the type checker."""

from dataclasses import dataclass

from qiskit_portmatch._native import Vec

@dataclass
class Angle:
    value: float
    form: int

@dataclass
class Term:
    symbol: int
    weight: float

@dataclass
class Gate:
    kind: int
    tag: int
    port: int
    width: int
    angle: int
    angle_count: int

@dataclass
class Port:
    node: int
    link: list[int]

@dataclass
class Coupling:
    target: int
    gate_set: int
    surcharge: int

@dataclass
class Binding:
    node: int
    order: int

@dataclass
class Hit:
    accept: int
    first: int
    end: int

@dataclass
class Span:
    first: int
    end: int

@dataclass
class Segment:
    old: list[int]
    new: list[int]

@dataclass
class Event:
    nodes: Span
    deleted: Span
    segments: Span
    parents: Span
    phase: Angle
    change: int
    weight: int
    source: int

@dataclass
class Visit:
    event: int
    source: int
    arc: int
    room: int

@dataclass
class Arc:
    parent: int
    child: int
    flow: int

@dataclass
class Replacement:
    port: int
    next: int

@dataclass
class Option:
    hit: int
    rule: int

@dataclass
class Entangler:
    kind: int
    axes: list[int]
    after: list[int]
    phase: float

@dataclass
class Demand:
    pauli: int
    qubits: int
    needs: int

@dataclass
class Memo:
    key: int
    moves_left: int

@dataclass
class Member:
    node: int
    outside: int
    needs: int

@dataclass
class Step:
    qubit: int
    axis: int
    other_qubit: int
    other_axis: int
    element: int
    demand: int

@dataclass
class Payload:
    angle: Angle
    segment: int
    outside_axis: int
    sign: int

@dataclass
class Label:
    key: int
    check: int

@dataclass
class Host:
    index: int
    check: int
    is_negative: bool

@dataclass
class Cx:
    control: int
    target: int

@dataclass
class Choice:
    state: int
    vertex: int
    column: int
    side: int
    seed: int

@dataclass
class Logged:
    gate: Cx
    previous: int

@dataclass
class Edge:
    first: int
    second: int
    edge_price: float
    has_rzz: bool

@dataclass
class Neighbour:
    site: int
    edge: int

@dataclass
class EdgeEffect:
    edge: int
    pair: int
    on_first: int
    on_second: int
    on_both: int
    first_gain: int
    second_gain: int
    both_gain: int

@dataclass
class Interaction:
    wire: int
    weight: int

@dataclass
class RouterStep:
    row: int
    first: int
    first_axis: int
    second: int
    second_axis: int

@dataclass
class Calibrated:
    kind: int
    partner: int
    seconds: float
    loss: float

@dataclass
class Link:
    other: int
    weight: float
    slack: float

@dataclass
class Extension:
    parent: int
    site: int
    cost: float

@dataclass
class Task:
    port: int
    width: int
    gates: int
    swap_gates: int
    level: int
    needs_edge: bool

@dataclass
class Turn:
    wire: int
    task: int
    after: int

@dataclass
class SwapSettings:
    fade: float
    view: int
    thrift: float
    lateness: float
    margin: int
    waiting: float
    earliness: float
    homing: float
    noise: float

@dataclass
class Coupler:
    qubit: int
    price: float

@dataclass
class Pull:
    wire: int
    weight: float

@dataclass
class Entry:
    former: int
    first: int
    second: int

@dataclass
class Progress:
    places: Vec[int]  # by wire
    holders: Vec[int]  # by qubit
    clocks: Vec[int]
    blocks: Vec[int]  # the task that it ran last, if no swap has followed
    done: Vec[int]  # by wire: how many of its tasks have run
    heads: Vec[int]  # and where in its queue the first is that has not
    is_run: Vec[bool]  # by task
    cursor: int
    count: int
    horizon: int
    entry: int
    spent: float

@dataclass
class Joint:
    port: int
    rank: int
    turn: int

@dataclass
class Extent:
    outer: int
    rank: int
    inner: int
