"""Imports what an optional extra installs."""

from importlib import import_module
from typing import Any


def optional_module(name: str, extra: str) -> Any:
    try:
        return import_module(name)
    except ModuleNotFoundError as error:
        message = f"this needs {name.split('.')[0]}: pip install 'qiskit-portmatch[{extra}]'"
        raise ModuleNotFoundError(message, name=error.name) from error
