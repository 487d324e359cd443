"""Free fermions: each network of matchgates is multiplied out and decomposed again."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit

from qiskit_portmatch._contract import Contract
from qiskit_portmatch._infidelity import left_of
from qiskit_portmatch.device import Regions
from qiskit_portmatch.synthesis import _modes as modes
from qiskit_portmatch.synthesis._matchgates import (
    MatrixBlock,
    Network,
    frame_along,
    networks_among,
    unitary_near,
)
from qiskit_portmatch.synthesis._orbitals import (
    UNKNOWN,
    Orbitals,
    as_a_triangle,
    cheap_orders,
    orbitals_of,
    orders_of_a_state,
)
from qiskit_portmatch.synthesis._pieces import Piece, cx_count_of
from qiskit_portmatch.synthesis._screening import BlockedTape, may_gain
from qiskit_portmatch.synthesis._small_gates import add_one_qubit, add_two_qubit

MOST_MODES = 200
MOST_ERROR = 1e-9  # in norm, for a network
ROUNDING = 1e-14  # and for each of its blocks
MOST_STRAYS = 6  # blocks for each wire that do not gain, before any has
BUDGET_ZEROS = 0.02, 0.06, 0.2  # against the root of the budget


class _Option(NamedTuple):
    gates: list[modes.Matchgate]
    inputs: Sequence[int]  # the mode at each place of their line
    outputs: Sequence[int]
    spent: float = 0.0


def fermion_pieces(
    source: BlockedTape,
    regions: Regions,
    contract: Contract,
    gate_loss: float,
    is_late: Callable[[], bool],
) -> list[Piece] | None:
    """None if nothing is gained. Args: gate_loss: Of a two-qubit gate."""
    tape, blocks = source.tape, source.blocks
    tags, width = tape.tags(), len(tape.used_wires())
    opaque = ((one, regions[tag]) for one in blocks if (tag := tags[one.indices[0]]) >= 0)
    names = {one: region.kind for one, region in opaque}
    rebuilder = _NetworkRebuilder(tape.wire_count, names, contract, gate_loss)
    pieces, strays = [], 0
    for part in networks_among(blocks):
        pieces.append(
            rebuilder.past_block(part)
            if isinstance(part, MatrixBlock)
            else rebuilder.past_network(part)
        )
        if pieces[-1].axes is not None:
            strays = -2 * len(blocks)
        strays += len(part.wires) == 2 if isinstance(part, MatrixBlock) else len(part.blocks)
        if strays > MOST_STRAYS * width or is_late():
            return None
    return pieces if strays < 0 else None


class _NetworkRebuilder:
    """Goes through the pieces in order, with the state of each wire that is known."""

    def __init__(
        self, wire_count: int, names: dict[MatrixBlock, str], contract: Contract, gate_loss: float
    ) -> None:
        self._names, self._contract, self._gate_loss = names, contract, gate_loss
        self._states = dict.fromkeys(
            range(wire_count * contract.may_use_zeros), np.array([1.0, 0.0])
        )
        self._budget = contract.budget

    def past_block(self, block: MatrixBlock) -> Piece:
        """It is one-qubit gates if a known qubit comes out unentangled."""
        states = [self._states.pop(wire, None) for wire in block.wires]
        piece = Piece(block.indices, block.wires)
        for side, state in enumerate(states if block.is_numeric else ()):
            if state is not None and len(states) == 1:
                self._states[block.wires[0]] = block.matrix @ state
            elif state is not None:
                tensor = block.matrix.reshape(2, 2, 2, 2)
                tensor = tensor if side else tensor.transpose(1, 0, 3, 2)
                left, values, right = np.linalg.svd((state @ tensor).reshape(2, 4), False)
                if values[1] < MOST_ERROR:
                    other, new = right[0].reshape(2, 2) * values[0], QuantumCircuit(2)
                    add_one_qubit(new, side, _completed(left[:, 0]) @ _completed(state).conj().T)
                    add_one_qubit(new, 1 - side, unitary_near(other))
                    self._states[block.wires[side]] = left[:, 0]
                    if (own := states[1 - side]) is not None:
                        self._states[block.wires[1 - side]] = other @ own
                    return piece._replace(new=new)
        return piece

    def past_network(self, network: Network) -> Piece:
        line, blocks, normals = network
        piece = Piece([index for block in blocks for index in block.indices], line)
        states = [self._states.pop(wire, None) for wire in line]
        counts = [cx_count_of(block.gates) for block in blocks]
        if len(line) > MOST_MODES or not may_gain(counts, len(line)):
            return piece
        starts = [*map(_frame, normals, states)]
        ends, old = _in_mode_frames(network, starts)
        gates = [(place, modes.rotation_of(matrix)) for place, matrix in old]
        flaws = (np.abs(own @ own.T - np.eye(4)).max() for _, own in gates)
        leaks = (np.abs(matrix[::3, 1:3]).max() for _, matrix in old)
        if sum(flaws) + sum(leaks) > MOST_ERROR + ROUNDING * len(blocks):
            return piece
        total, is_known = modes.total_of(gates, len(line)), np.array([*map(_bit, starts, states)])
        same, orbitals = range(len(line)), orbitals_of(total)
        options = [_Option(modes.merged(gates, len(line)), same, same)]
        if 2 * modes.entangling(options[0].gates) > len(line) * (len(line) - 1):
            options.append(_Option(modes.as_a_rectangle(total), same, same))
        if orbitals:
            options += self._triangles(orbitals, is_known, self._is_read(network, ends))
        best = min(options, key=self._price)
        bits = _sure_bits(modes.total_of(best.gates, len(line)), is_known[best.inputs,])
        seats = best.outputs if is_known.all() else best.inputs
        new, matrices = _circuit(best, seats, starts, ends, bits)
        if new.num_nonlocal_gates() >= sum(counts):
            return piece
        if self._contract.reads == "operator":
            new.global_phase += modes.phase_of(old, len(line)) - modes.phase_of(matrices, len(line))
        for mode, bit in zip(best.outputs, bits, strict=True):
            self._states |= {line[mode]: ends[mode][:, int(bit < 0)]} if bit else {}
        self._budget = left_of(self._budget, best.spent)
        moves = [seats[place] for place in np.argsort(best.outputs)]
        return Piece(piece.gates, line, new, moves, normals, seats, best.spent)

    def _triangles(self, orbitals: Orbitals, is_known: Any, is_read: bool) -> Iterator[_Option]:
        fillings, same = is_known * orbitals.signs_in, list(range(len(is_known)))
        shares = BUDGET_ZEROS if self._budget > 0 else ()
        for zero in modes.ZERO, *(share * self._budget**0.5 for share in shares):
            orders = [(same, same)]
            if is_known.all():
                orders.append(orders_of_a_state(orbitals.matrix, fillings))
            if is_read:
                orders.append(cheap_orders(orbitals.matrix, fillings, zero))
            for inputs, outputs in orders:
                ordered = orbitals.in_order(inputs, outputs)
                gates, spent = as_a_triangle(ordered, fillings[inputs], zero)
                if spent < MOST_ERROR**2:
                    yield _Option(gates, inputs, outputs)
                elif spent < self._budget / 2:  # another network may need the rest
                    yield _Option(gates, inputs, outputs, spent)

    def _price(self, option: _Option) -> float:
        return 2 * modes.entangling(option.gates) + option.spent / self._gate_loss

    def _is_read(self, network: Network, ends: Sequence[Any]) -> bool:
        """Whether every mode is measured next, and that is all."""
        if not (self._contract.reads == "bits" and self._contract.moves_end):
            return False
        lasts = {wire: block for block in network.blocks for wire in block.wires}
        for wire, end in zip(network.line, ends, strict=True):
            block, names = lasts[wire], []
            while follower := block.followers.get(wire):
                block = follower
                names.append(self._names.get(block, ""))
            if names not in (["measure"], ["barrier", "measure"]) or not _bit(end, np.eye(2)[0]):
                return False
        return True


def _sure_bits(total: Any, is_known: Any) -> list[int]:
    """Of each output: 1 if it is surely its frame's zero, -1 if surely its one, and else 0."""
    covariance = total @ np.kron(np.diag(is_known), [[0, 1], [-1, 0]]) @ total.T
    unknown, bits = total[:, np.repeat(is_known == UNKNOWN, 2)], []
    for row in range(0, len(total), 2):
        rows = slice(row, row + 2)
        doubt = np.linalg.norm(np.delete(covariance[rows], rows, 1)) + np.linalg.norm(unknown[rows])
        bits.append(round(covariance[row, row + 1]) * int(doubt < MOST_ERROR))
    return bits


def _frame(normal: Any, state: Any) -> Any:
    """Its Z lies along the normal, and a known state along that is its zero."""
    frame = frame_along(normal)
    return frame[:, ::-1] if _bit(frame, state) < 0 else frame


def _in_mode_frames(
    network: Network, starts: Sequence[Any]
) -> tuple[list[Any], list[tuple[int, Any]]]:
    """The one-qubit gate that follows on each wire, and the matchgates before those."""
    frames, places, gates = list(starts), {wire: at for at, wire in enumerate(network.line)}, []
    for block in network.blocks:
        low, high = (places[wire] for wire in block.wires)
        matrix, (frames[low], frames[high]) = block.between([frames[low], frames[high]])
        order = [0, 1, 2, 3] if low < high else [0, 2, 1, 3]
        gates.append((min(low, high), matrix[order][:, order]))
    return frames, gates


def _circuit(
    option: _Option,
    seats: Sequence[int],
    starts: Sequence[Any],
    ends: Sequence[Any],
    bits: Sequence[int],
) -> tuple[QuantumCircuit, list[tuple[int, Any]]]:
    """With the matrix of each matchgate. Args: seats: The wire at each place of their line."""
    circuit = QuantumCircuit(len(starts))
    matrices = [(place, modes.matrix_of(rotation)) for place, rotation in option.gates]
    for seat, start in enumerate(starts):
        add_one_qubit(circuit, seat, start.conj().T)
    for place, matrix in matrices:
        add_two_qubit(circuit, seats[place], seats[place + 1], matrix)
    ones = [(at, mode) for at, mode in enumerate(option.outputs) if bits[at] < 0]
    for place, mode in enumerate(option.outputs):
        # Fermions that pass each other gain a sign, which qubits do not.
        passed = sum((at < place) != (other < mode) for at, other in ones)
        add_one_qubit(circuit, seats[place], ends[mode] * [1, (-1) ** passed])
    return circuit, matrices


def _bit(frame: Any, state: Any) -> int:
    """1 if the state is the frame's zero, and -1 if it is its one."""
    if state is None:
        return UNKNOWN
    zero, one = np.abs(frame.conj().T @ state) < MOST_ERROR
    return int(one) - int(zero)


def _completed(state: Any) -> Any:
    return np.array([state, [-state[1].conjugate(), state[0].conjugate()]]).T
