"""Reads a circuit file, however it was saved."""

from __future__ import annotations

import codecs
import io
import re
from contextlib import redirect_stderr
from pathlib import Path

from qiskit import QuantumCircuit, qasm2, qasm3, qpy

from qiskit_portmatch.optimiser import MOST_QUBITS

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_STRING_OR_COMMENT = re.compile(r'("[^"\n]*")|//[^\n]*|/\*.*?\*/', re.DOTALL)
_REGISTER_SIZE = re.compile(r"\b(?:[qc]reg\s+\w+|qubit|bit)\s*\[\s*(\d{1,99})")


def read_circuit(path: Path) -> tuple[QuantumCircuit, str]:
    """The circuit and its format. A ValueError names the file, the place and the cause."""
    content = path.read_bytes()
    try:
        if content.startswith(b"QISKIT"):
            return _from_qpy(content), "qpy"
        return _from_qasm(_without_comments(_decoded(content)), path.parent)
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # Qiskit's readers raise all kinds, and may panic
        cause = str(getattr(error, "message", error)).removeprefix("<input>:") or repr(error)
        raise ValueError(f"{path}:{'' if cause[0].isdigit() else ' '}{cause}") from None


def _decoded(content: bytes) -> str:
    """Only comments may hold letters of a code page, so those need not be guessed."""
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    if encoding is None and b"\0" in content[:2]:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    text = content.decode(encoding or "utf-8", "replace").lstrip("\ufeff").rstrip("\x1a")
    return re.sub("\r+\n|\r", "\n", text).replace("\xa0", " ")


def _without_comments(text: str) -> str:
    """Blanks take their place, so that errors name the right line and column."""
    return _STRING_OR_COMMENT.sub(lambda found: found[1] or re.sub(".", " ", found[0]), text)


def _place(text: str, index: int) -> str:
    return f"{text.count(chr(10), 0, index) + 1},{index - text.rfind(chr(10), 0, index) - 1}"


def _from_qasm(text: str, folder: Path) -> tuple[QuantumCircuit, str]:
    if not text.strip():
        raise ValueError("it holds no circuit")
    if stray := re.search("[\0\ufffd]", text):
        raise ValueError(f"{_place(text, stray.start())}: this is not text in UTF-8 or UTF-16")
    for size in _REGISTER_SIZE.finditer(text):
        if int(size[1]) > MOST_QUBITS:
            raise ValueError(
                f"{_place(text, size.start())}: a register is over {MOST_QUBITS:,} long"
            )
    version = re.match(r"\s*OPENQASM\s+(\d+)", text)
    if version[1] == "3" if version else re.search(r"stdgates\.inc|\bqubit\b", text):
        return _from_qasm3(text), "qasm3"
    # Older exporters took these gates for granted. A file's own definition goes first.
    defined = set(re.findall(r"\bgate\s+(\w+)", text))
    legacy = [gate for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if gate.name not in defined]
    functions = qasm2.LEGACY_CUSTOM_CLASSICAL
    circuit = qasm2.loads(
        text, include_path=[folder], custom_instructions=legacy, custom_classical=functions
    )
    return circuit, "qasm2"


def _from_qasm3(text: str) -> QuantumCircuit:
    try:
        with redirect_stderr(io.StringIO()):  # the parser prints what it also raises
            return qasm3.loads(text)
    except Exception as error:
        cause: BaseException | None = error
        while cause is not None:
            for holder in cause, *cause.args:
                if token := getattr(holder, "offendingToken", None):
                    raise ValueError(
                        f"{token.line},{token.column}: unexpected {token.text!r}"
                    ) from None
            cause = cause.__cause__
        raise


def _from_qpy(content: bytes) -> QuantumCircuit:
    try:
        circuits = qpy.load(io.BytesIO(content))
    except Exception as error:
        raise ValueError(f"this QPY file is damaged, or too new for this Qiskit: {error}") from None
    if len(circuits) != 1:
        raise ValueError(f"it holds {len(circuits)} circuits, and the command takes one")
    return circuits[0]
