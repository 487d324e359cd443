"""Many small circuits with angle variables, stored end to end on one tape."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import cython
import numpy as np

from qiskit_portmatch.graph import gate_kinds
from qiskit_portmatch.graph._tape import GateRecord, Tape

if not cython.compiled:
    from qiskit_portmatch._native import Vec, doubles, ints
    from qiskit_portmatch._structs import Angle, Term
    from qiskit_portmatch.graph._tape import GLOBAL_PHASE, NO_TAG

MOST_WIRES = 256
COLUMNS = {
    **dict.fromkeys(("sizes", "kinds", "widths", "wires", "angle_counts"), np.intc),
    **dict.fromkeys(("term_counts", "symbols"), np.intc),
    **dict.fromkeys(("values", "weights"), np.float64),
}


class Templates(Tape):
    """Entry i is the gates from starts[i] to starts[i + 1]; `global_phase` gates hold its phase."""

    starts: Vec[int]
    widths: Vec[int]  # how many wires an entry needs
    symbol_counts: Vec[int]  # and how many values
    is_normal: bool  # whether no angle brings in more than the next variable

    def __init__(self, entries: Iterable[Iterable[GateRecord]] = ()) -> None:
        super().__init__(MOST_WIRES)
        self.starts.assign(1, 0)
        self.is_normal = True
        for entry in entries:
            for kind, wires, angles in entry:
                self.append(kind, wires, angles)
            self.close_entry()

    def __len__(self) -> int:
        return self.widths.size()

    def __reduce__(self) -> Any:
        return templates_from, (self.arrays(),)

    def sizes(self) -> list[int]:
        return [self.starts[index + 1] - self.starts[index] for index in range(self.widths.size())]

    def needs(self) -> Any:
        """For each entry, its numbers of wires and of variables."""
        count = self.widths.size()
        widths = [self.widths[index] for index in range(count)]
        return np.array([widths, [self.symbol_counts[index] for index in range(count)]], int).T

    def shapes(self) -> dict[int, tuple[int, int]]:
        """The numbers of wires and of angles of each kind in use."""
        shapes = {}
        for gate in self.gates:
            if gate.kind not in shapes:
                shapes[gate.kind] = gate.width, gate.angle_count
        return shapes

    def are_connected(self) -> bool:
        """Whether wires join all the gates of each entry."""
        for entry in range(self.widths.size()):
            parts = list(range(self.widths[entry]))  # by wire
            for index in range(self.starts[entry], self.starts[entry + 1]):
                for offset in range(1, self.gates[index].width):
                    own, other = parts[self.wire_of(index, 0)], parts[self.wire_of(index, offset)]
                    if own != other:
                        parts = [own if part == other else part for part in parts]
            if len(set(parts)) != 1:
                return False
        return True

    def entry(self, index: int) -> list[GateRecord]:
        if not 0 <= index < self.widths.size():
            raise IndexError(f"no entry {index} among {self.widths.size()}")
        return [self.gate(gate) for gate in range(self.starts[index], self.starts[index + 1])]

    def emit(self, entry: int, wires: Vec[int], values: Vec[Angle], out: Tape) -> None:
        """Writes an entry to `out`, on `wires` and with `values` for its variables."""
        for index in range(self.starts[entry], self.starts[entry + 1]):
            gate = self.gates[index]
            if gate.kind == GLOBAL_PHASE:
                out.add_phase(out.forms.substitute(self.forms, self.angles[gate.angle], values))
                continue
            out.open_gate(gate.kind, NO_TAG)
            for port in range(gate.port, gate.port + gate.width):
                out.add_wire(wires[self.wires[port]])
            for angle in range(gate.angle, gate.angle + gate.angle_count):
                out.add_angle(out.forms.substitute(self.forms, self.angles[angle], values))
            out.drop_last_if_idle()

    def expand(self, tape: Tape, kinds: list[int], marks_origins: bool) -> Tape:
        """The tape with entry i in place of each gate of kind `kinds[i]`.

        With `marks_origins`, each gate's tag is the index of the gate that it came from.
        """
        entries: Vec[int]
        wires: Vec[int]
        values: Vec[Angle]
        entries.assign(gate_kinds.KIND_COUNT, -1)
        for entry, kind in enumerate(kinds):
            if any(self.needs()[entry] > gate_kinds.SHAPE[kind]):
                raise ValueError(f"entry {entry} does not fit a gate of kind {kind}")
            entries[kind] = entry
        out = Tape(tape.wire_count)
        with cython.nogil:
            out.copy_phase(tape)
            for index in range(tape.gates.size()):
                gate, first = tape.gates[index], out.gates.size()
                if entries[gate.kind] < 0:
                    out.copy_gate(tape, index)
                else:
                    wires.clear()
                    values.clear()
                    for port in range(gate.port, gate.port + gate.width):
                        wires.push_back(tape.wires[port])
                    for angle in range(gate.angle, gate.angle + gate.angle_count):
                        values.push_back(out.forms.adopt(tape.forms, tape.angles[angle]))
                    self.emit(entries[gate.kind], wires, values, out)
                for made in range(first, out.gates.size() if marks_origins else 0):
                    out.gates[made].tag = index
        return out

    def close_entry(self) -> None:
        width = symbol_count = 0
        for index in range(self.starts.back(), self.gates.size()):
            gate = self.gates[index]
            for port in range(gate.port, gate.port + gate.width):
                width = max(width, self.wires[port] + 1)
            for angle in range(gate.angle, gate.angle + gate.angle_count):
                bound = self.forms.symbol_bound(self.angles[angle])
                self.is_normal &= bound <= symbol_count + 1
                symbol_count = max(symbol_count, bound)
        self.starts.push_back(self.gates.size())
        self.widths.push_back(width)
        self.symbol_counts.push_back(symbol_count)

    def arrays(self) -> dict[str, Any]:
        """The entries as the columns that `templates_from` reads."""
        columns = {
            "sizes": self.sizes(),
            "kinds": self.kinds(),
            "widths": [gate.width for gate in self.gates],
            "wires": [wire for wire in self.wires],  # noqa: C416
            "angle_counts": [gate.angle_count for gate in self.gates],
            "values": [angle.value for angle in self.angles],
            "term_counts": [
                self.forms.starts[angle.form + 1] - self.forms.starts[angle.form]
                for angle in self.angles
            ],
            "symbols": [term.symbol for term in self.forms.terms],
            "weights": [term.weight for term in self.forms.terms],
        }
        return {name: np.array(column, COLUMNS[name]) for name, column in columns.items()}

    def fill(self, arrays: dict[str, Any]) -> None:
        sizes, kinds, widths = ints(arrays["sizes"]), ints(arrays["kinds"]), ints(arrays["widths"])
        wires, angle_counts = ints(arrays["wires"]), ints(arrays["angle_counts"])
        term_counts, symbols = ints(arrays["term_counts"]), ints(arrays["symbols"])
        values, weights = doubles(arrays["values"]), doubles(arrays["weights"])
        for entry in range(sizes.size()):
            for gate in range(self.gates.size(), self.gates.size() + sizes[entry]):
                self.open_gate(kinds[gate], NO_TAG)
                for _ in range(widths[gate]):
                    self.add_wire(wires[self.wires.size()])
                for angle in range(self.angles.size(), self.angles.size() + angle_counts[gate]):
                    for _ in range(term_counts[angle]):
                        term = self.forms.terms.size()
                        self.forms.terms.push_back(Term(symbols[term], weights[term]))
                    self.add_angle(Angle(values[angle], self.forms.close_form()))
            self.close_entry()


def templates_from(arrays: dict[str, Any]) -> Templates:
    """Templates from columns of any origin, which are checked first."""
    columns = {name: np.ascontiguousarray(arrays[name], kind) for name, kind in COLUMNS.items()}
    _check_lengths(columns)
    _check_gates(columns)
    templates = Templates()
    templates.fill(columns)
    return templates


def _check_lengths(columns: dict[str, Any]) -> None:
    for counts, counted in (
        ("sizes", ("kinds", "widths", "angle_counts")),
        ("widths", ("wires",)),
        ("angle_counts", ("values", "term_counts")),
        ("term_counts", ("symbols", "weights")),
    ):
        total = columns[counts].sum(dtype=np.int64)
        if (columns[counts] < 0).any() or any(len(columns[name]) != total for name in counted):
            raise ValueError(f"the column {counts!r} does not add up")


def _check_gates(columns: dict[str, Any]) -> None:
    kinds, widths, wires = columns["kinds"], columns["widths"], columns["wires"]
    for kind in np.unique(kinds).tolist():
        chosen = kinds == kind
        shapes = [np.unique(columns[name][chosen]).tolist() for name in ("widths", "angle_counts")]
        if gate_kinds.FIRST_CUSTOM <= kind < gate_kinds.KIND_COUNT:
            fits = len(shapes[0]) == len(shapes[1]) == 1 and shapes[0] != [0]
        else:
            is_known = kind in gate_kinds.NAME or kind in gate_kinds.MARKS
            fits = is_known and shapes == [[count] for count in gate_kinds.SHAPE[kind]]
        if not fits:
            raise ValueError(f"a gate of kind {kind} is unknown or has the wrong shape")
    ports = np.sort(np.repeat(np.arange(len(kinds)), widths) * MOST_WIRES + wires)
    if ((wires < 0) | (wires >= MOST_WIRES)).any() or (np.diff(ports) == 0).any():
        raise ValueError("a gate has a repeated or impossible wire")
    if ((columns["symbols"] < 0) | (columns["symbols"] > np.iinfo(np.int16).max)).any():
        raise ValueError("an angle names an impossible variable")
    if not (np.isfinite(columns["values"]).all() and np.isfinite(columns["weights"]).all()):
        raise ValueError("an angle is not finite")
