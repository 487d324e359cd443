import json

import pytest

from qiskit_portmatch.cli import main
from qiskit_portmatch.cli.formats import read_circuit


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def saved(tmp_path):
    def save(content, name="in.qasm"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.fixture
def read(saved):
    return lambda content: read_circuit(saved(content)).circuit


@pytest.fixture
def optimize(saved, tmp_path, capsys):
    def call(content, *flags, output="out.qasm"):
        saved(content)
        assert main(["optimize", "in.qasm", "-o", output, "--json", *flags]) == 0
        return read_circuit(tmp_path / output).circuit, json.loads(capsys.readouterr().out)

    return call
