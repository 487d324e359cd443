"""A file's text, however it was saved, without comments and with its includes in place."""

from __future__ import annotations

import io
import json
import re
from bisect import bisect_right
from pathlib import Path

from qiskit_portmatch.cli.formats._limits import read_at_most

LIBRARIES = ("qelib1.inc", "stdgates.inc", "hqslib1.inc", "hqslib1_dev.inc")
MOST_INCLUDES = 1000
MOST_INCLUDED_BYTES = 2**26

_STRING_OR_COMMENT = re.compile(r'("[^"\n]*")|//[^\n]*|/\*.*?(\*/|\Z)', re.DOTALL)
_INCLUDE = re.compile(r"""\binclude\s*(?:"([^"\n]*)"|'([^'\n]*)')\s*;""")


class PlacedError(ValueError):
    """Its message already names a file."""


def decoded(content: bytes) -> str:
    """Only comments may hold letters of a code page, so those need not be guessed."""
    text = io.TextIOWrapper(io.BytesIO(content), json.detect_encoding(content), "replace").read()
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\xa0", " ")


def blanked(found: re.Match[str]) -> str:
    """Blanks take its place, so that errors name the right line and column."""
    return re.sub(".", " ", found[0])


def place(text: str, index: int) -> str:
    return f"{text.count(chr(10), 0, index) + 1},{index - text.rfind(chr(10), 0, index) - 1}"


class Source:
    def __init__(self, text: str, name: str, folder: Path) -> None:
        self.libraries: set[str] = set()  # the standard ones that it includes
        self._pieces: list[str] = []
        self._starts: list[int] = []  # the line of the whole on which each piece starts
        self._origins: list[tuple[str, int]] = []  # and its file, and its line there
        self._lines, self._includes, self._bytes, self._folder = 0, 0, 0, folder
        self._add(text, name, [folder])
        self.text = "\n".join(self._pieces)

    def located(self, message: str) -> str:
        """Turns a place in the whole, at the start of a message, into a place in one file."""
        found = re.match(r"(\d+)(,\d+: .*)", message, re.DOTALL)
        if not found:
            return f"{self._origins[0][0]}: {message}"
        piece = max(bisect_right(self._starts, int(found[1])) - 1, 0)
        name, line = self._origins[piece]
        return f"{name}:{line + int(found[1]) - self._starts[piece]}{found[2]}"

    def _add(self, text: str, name: str, chain: list[Path]) -> None:
        text = _STRING_OR_COMMENT.sub(_unless_code, text)
        if stray := re.search("[\0\ufffd]", text):
            where = place(text, stray.start())
            raise PlacedError(f"{name}:{where}: this is not text in UTF-8 or UTF-16")
        text = _INCLUDE.sub(self._unless_library, text)
        done, line, indent = 0, 1, ""
        for found in _INCLUDE.finditer(text):
            self._add_piece(indent + text[done : found.start()], name, line)
            try:
                path, content = self._included(found[1] or found[2] or "", chain)
            except (OSError, ValueError, RuntimeError) as error:
                cause = getattr(error, "strerror", None) or error
                where = f"{name}:{place(text, found.start())}"
                raise PlacedError(f"{where}: {found[0].rstrip(';')}: {cause}") from None
            self._add(decoded(content), str(path), [*chain, path.resolve()])
            line += text.count("\n", done, found.end())
            done, indent = found.end(), " " * (found.end() - text.rfind("\n", 0, found.end()) - 1)
        self._add_piece(indent + text[done:], name, line)

    def _add_piece(self, text: str, name: str, line: int) -> None:
        self._pieces.append(text)
        self._starts.append(self._lines + 1)
        self._origins.append((name, line))
        self._lines += text.count("\n") + 1

    def _unless_library(self, found: re.Match[str]) -> str:
        if (name := found[1] or found[2]) not in LIBRARIES:
            return found[0]
        self.libraries.add(name)
        return blanked(found)

    def _included(self, name: str, chain: list[Path]) -> tuple[Path, bytes]:
        """It is looked for beside the file that asks for it, and then beside the first."""
        nearest = chain[-1].parent / name if len(chain) > 1 else self._folder / name
        path = nearest if nearest.is_file() else self._folder / name
        if not path.is_file():
            raise ValueError("there is no such file")
        if path.resolve() in chain:
            raise ValueError("it includes itself")
        self._includes += 1
        self._bytes += path.stat().st_size
        if self._includes > MOST_INCLUDES or self._bytes > MOST_INCLUDED_BYTES:
            most = f"{MOST_INCLUDES:,} includes and {MOST_INCLUDED_BYTES // 2**20} MB in them"
            raise ValueError(f"the limit is {most}")
        with path.open("rb") as file:
            return path, read_at_most(file, MOST_INCLUDED_BYTES)


def _unless_code(found: re.Match[str]) -> str:
    """A comment that is never closed stays, for the parser to refuse."""
    return found[0] if found[1] or found[2] == "" else blanked(found)
