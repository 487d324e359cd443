"""OpenQASM 3's whole numbers, bits and truth values, where they are known when reading."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

MOST_WIDTH = 4096
UNSIZED_WIDTH = 64
COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    **{"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le},
    **{">": operator.gt, ">=": operator.ge},
}
BITWISE = {
    **{"&": operator.and_, "|": operator.or_, "^": operator.xor},
    **{"<<": operator.lshift, ">>": operator.rshift},
}


class Kind(NamedTuple):
    """A type such as `uint[3]`."""

    name: str
    width: int | None = None

    def __str__(self) -> str:
        return f"`{self.name}`" if self.width is None else f"`{self.name}[{self.width}]`"

    @property
    def is_one_bit(self) -> bool:
        return self.name in ("bit", "bool") and self.width is None

    @property
    def is_real(self) -> bool:
        return self.name in ("float", "angle")

    @property
    def is_storable(self) -> bool:
        """Whether a circuit can hold such a value while it runs."""
        return self.is_one_bit or (self.width is not None and not self.is_real)


class Sized(int):
    """A whole number that remembers its type."""

    kind: Kind


def as_kind(value: float, kind: Kind) -> int:
    """As a cast does it: a fraction is cut off, and so are the bits that do not fit."""
    if kind.is_one_bit:
        return bool(value)
    if kind.width is None:
        return int(value) % 2**UNSIZED_WIDTH if kind.name == "uint" else int(value)
    lowest = -(2**kind.width // 2) if kind.name == "int" else 0
    sized = Sized((int(value) - lowest) % 2**kind.width + lowest)
    sized.kind = kind
    return sized


def width_of(value: int) -> int:
    return (value.kind.width or 0) if isinstance(value, Sized) else UNSIZED_WIDTH


def bitwise(symbol: str, left: Any, right: Any) -> int:
    if not isinstance(left, int) or not isinstance(right, int):
        raise ValueError(f"the operator {symbol!r} needs constant whole numbers")
    is_shift = symbol in ("<<", ">>")
    if is_shift and not 0 <= right <= MOST_WIDTH:
        raise ValueError(f"a shift is by 0 to {MOST_WIDTH:,} bits, not {right}")
    value = BITWISE[symbol](left, right)
    keeps_type = isinstance(left, Sized) and (is_shift or getattr(right, "kind", None) == left.kind)
    return as_kind(value, left.kind) if keeps_type and isinstance(left, Sized) else value


def inverted(value: Any) -> int:
    if not isinstance(value, int):
        raise ValueError("the operator '~' needs a constant whole number")
    if isinstance(value, bool):
        return not value
    return as_kind(~value, value.kind) if isinstance(value, Sized) else ~value


def bits_at(value: int, places: int | Sequence[int]) -> int:
    if isinstance(places, int):
        return bool(value >> places & 1)
    chosen = sum((value >> place & 1) << index for index, place in enumerate(places))
    return as_kind(chosen, Kind("bit", len(places)))


def with_bits_at(value: int, places: int | Sequence[int], bits: int) -> int:
    for index, place in enumerate([places] if isinstance(places, int) else places):
        value = value & ~(1 << place) | (bits >> index & 1) << place
    return value


def count_of_ones(value: int) -> int:
    return (value % 2 ** width_of(value)).bit_count()


def rotated_left(value: int, distance: int) -> int:
    if not isinstance(value, Sized):
        raise ValueError("only a value with a size can be rotated")
    width = width_of(value)
    places = [(place - distance) % width for place in range(width)]
    return as_kind(bits_at(value, places), value.kind)
