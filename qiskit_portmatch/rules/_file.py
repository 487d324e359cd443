"""The rule file. Its format is set out in docs/rules.md, and every version must stay readable."""

from __future__ import annotations

import hashlib
import json
import struct
import zlib
from typing import Any

import numpy as np

from qiskit_portmatch.graph import COLUMNS, Templates, templates_from
from qiskit_portmatch.matching import Automaton
from qiskit_portmatch.rules._custom_gates import gate_definitions, vocabulary_from
from qiskit_portmatch.rules._tables import RuleTables

MAGIC = b"\x89PMRULES"
VERSION = 1
PREAMBLE = struct.Struct("<8sIQ32s")  # magic, version, length of the body, its SHA-256
HEADER_LENGTH = struct.Struct("<I")
MOST_BYTES = 2**31 - 1
# Rules pack 10 to 15 times, so a large body that packs far better is not rules.
MOST_PACKING, BYTES_AT_ANY_PACKING = 100, 2**27
COLUMN_TYPES = {
    **{
        f"{table}.{name}": np.dtype(kind).newbyteorder("<")
        for table in ("patterns", "replacements", "definitions")
        for name, kind in COLUMNS.items()
    },
    **{f"automaton.{name}": np.dtype("<i4") for name in Automaton.COLUMNS},
    "rules.pattern_numbers": np.dtype("<i4"),
}


def encode(tables: RuleTables) -> bytes:
    gates, definitions = gate_definitions(tables.vocabulary)
    groups = {
        "patterns": tables.automaton.patterns.arrays(),
        "replacements": tables.replacements.arrays(),
        "definitions": Templates(definitions).arrays(),
        "automaton": tables.automaton.columns,
        "rules": {"pattern_numbers": tables.pattern_numbers},
    }
    columns = {}
    for name, kind in COLUMN_TYPES.items():
        group, column = name.split(".")
        columns[name] = groups[group][column].astype(kind)
    lengths = {name: len(column) for name, column in columns.items()}
    header = json.dumps({"lengths": lengths, "gates": gates, "names": tables.names}).encode()
    parts = [
        HEADER_LENGTH.pack(len(header)),
        header,
        *(part.tobytes() for part in columns.values()),
    ]
    body = zlib.compress(b"".join(parts))
    return PREAMBLE.pack(MAGIC, VERSION, len(body), hashlib.sha256(body).digest()) + body


def decode(content: bytes) -> RuleTables:
    """Raises a ValueError that completes the sentence "The file ..."."""
    if not MAGIC.startswith(content[: len(MAGIC)]):
        raise ValueError("is not a qiskit-portmatch rule file")
    if len(content) < PREAMBLE.size:
        raise ValueError(f"is cut short: it has only {len(content)} bytes")
    _, version, length, checksum = PREAMBLE.unpack_from(content)
    if version > VERSION:
        raise ValueError(
            f"has the newer format {version}, and this release reads up to {VERSION}; "
            "upgrade qiskit-portmatch"
        )
    body = content[PREAMBLE.size :]
    is_intact = hashlib.sha256(body).digest() == checksum
    if len(body) < length and not is_intact:
        raise ValueError(f"is cut short: it has {len(content)} of {PREAMBLE.size + length} bytes")
    if version == 0 or len(body) != length or not is_intact:
        raise ValueError("is corrupt: its checksum or its preamble is wrong")
    most = min(max(BYTES_AT_ANY_PACKING, MOST_PACKING * len(body)), MOST_BYTES)
    try:
        if _unpacks_within(body, most):
            return _tables(zlib.decompressobj().decompress(body))
    except MemoryError:
        raise ValueError("needs more memory than this process may have") from None
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError) as error:
        raise ValueError(f"is corrupt: {error}") from None
    except (zlib.error, struct.error, RecursionError) as error:
        raise ValueError(f"is corrupt: its body cannot be unpacked ({error})") from None
    raise ValueError(f"unpacks to over {most // 2**20:,} MB, which is the limit for its size")


def _unpacks_within(body: bytes, most: int) -> bool:
    """Counts without keeping anything."""
    unpacker, piece = zlib.decompressobj(), 2**14
    for start in range(0, len(body), piece):
        most -= len(unpacker.decompress(body[start : start + piece]))
        if most < 0:
            return False
    return True


def _tables(body: bytes) -> RuleTables:
    offset = HEADER_LENGTH.size + HEADER_LENGTH.unpack_from(body)[0]
    header = json.loads(body[HEADER_LENGTH.size : offset])
    groups: dict[str, dict[str, Any]] = {}
    for name, kind in COLUMN_TYPES.items():
        group, column = name.split(".")
        values = np.frombuffer(body, kind, header["lengths"][name], offset)
        groups.setdefault(group, {})[column] = values.astype(kind.newbyteorder("="))
        offset += values.nbytes
    if offset != len(body):
        raise ValueError("its columns do not fill its body")
    return RuleTables(
        Automaton(templates_from(groups["patterns"]), groups["automaton"]),
        templates_from(groups["replacements"]),
        groups["rules"]["pattern_numbers"],
        vocabulary_from(header["gates"], templates_from(groups["definitions"])),
        {int(rule): str(name) for rule, name in header["names"].items()},
    )
