"""Lays out rows as a table, in text or in HTML. The first row is the heading."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import Any

Table = Sequence[Sequence[Any]]


def as_text(table: Table) -> str:
    rows = [list(map(_cell, row)) for row in table]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip()
        for first, *rest in rows
    )


def as_html(table: Table) -> str:
    def line(row: Sequence[Any], tag: str) -> str:
        sides = ["left", *["right"] * (len(row) - 1)]
        cells = zip(sides, (escape(_cell(value), quote=False) for value in row), strict=True)
        return "".join(f'<{tag} style="text-align: {side}">{text}</{tag}>' for side, text in cells)

    lines = [line(table[0], "th"), *(line(row, "td") for row in table[1:])]
    return f"<table><tr>{'</tr><tr>'.join(lines)}</tr></table>"


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.3f}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def listed(items: Sequence[str], most: int = 12) -> str:
    return ", ".join([*items[:most], *[f"{len(items) - most} more"] * (len(items) > most)])
