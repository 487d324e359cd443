"""Turns a failure into one line."""

from __future__ import annotations

import sys

from qiskit.exceptions import QiskitError

FAILURES = (OSError, QiskitError, ValueError, ModuleNotFoundError, MemoryError)
MOST_LETTERS = 1000


def described(error: BaseException, subject: object) -> str:
    """Args: subject: What was being worked on, for the errors that do not say."""
    message = str(error)
    if isinstance(error, OSError) and error.filename:
        message = f"{error.filename}: {error.strerror}"
    elif isinstance(error, QiskitError):
        message = f"{subject}: {error.message}"
    elif isinstance(error, MemoryError):
        message = f"{subject}: it needs more memory than this process may have"
    return " ".join(message.split())[:MOST_LETTERS]


def complain(message: str) -> None:
    print(f"portmatch: {message}", file=sys.stderr)
