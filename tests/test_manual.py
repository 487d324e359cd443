"""The examples, and the code in the manual, run as they are written."""

import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from circuits import IS_OLDEST_QISKIT
from qiskit import qasm2
from qiskit.synthesis import adder_ripple_c04

import qiskit_portmatch
from qiskit_portmatch.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE
    )


def output_of(example, capsys):
    runpy.run_path(str(ROOT / "examples" / f"{example}.py"), run_name="__main__")
    return capsys.readouterr().out


@pytest.mark.parametrize("example", ["lucj", "linear_functions", "clifford_t"])
def test_an_example_beats_qiskit(example, capsys):
    if example == "lucj":
        pytest.importorskip("ffsim")
    stock, ours = map(
        int, re.findall(r"(?:Qiskit|portmatch|rowcol):? (\d+)", output_of(example, capsys))
    )
    assert ours < stock


@pytest.mark.parametrize(
    ("example", "expected"),
    [
        ("device", "verified by Pauli cancellation"),
        ("pass_manager", "was verified"),
        ("own_rules", "{'rz': 2} {'commute': 2, 'cancel': 1}"),
        ("strings", "(0, 'ab$xc$x')"),
    ],
)
def test_an_example_prints_its_result(example, expected, capsys):
    assert expected in output_of(example, capsys)


def test_the_cluster_example():
    pytest.importorskip("distributed")
    command = [sys.executable, ROOT / "examples" / "cluster.py"]
    assert "Qiskit alone" in subprocess.check_output(command, text=True)


@every_page
def test_the_code_of_a_page_runs(page, tmp_path, monkeypatch):
    pytest.importorskip("matplotlib").use("agg")
    pytest.importorskip("qiskit_ibm_runtime")
    if page.name == "synthesis.md" and IS_OLDEST_QISKIT:
        pytest.skip("its own unitary synthesis panics beside a plugin, given only basis gates")
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks(page, "python")), {"__name__": "manual"})
    qasm2.dump(adder_ripple_c04(2), "in.qasm")
    for line in "".join(blocks(page, "sh")).splitlines():
        assert not line.startswith("portmatch ") or main(shlex.split(line, comments=True)[1:]) == 0


@every_page
def test_the_links_of_a_page_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]+`", "code", page.read_text("utf-8"))
    links = re.findall(r"\]\((?!http)([^)#]+)", prose)
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_reference_names_all_that_is_public():
    text = (ROOT / "docs" / "reference.md").read_text("utf-8")
    modules = (getattr(qiskit_portmatch, name) for name in ("passes", "matching", "drawing"))
    names = [name for module in (qiskit_portmatch, *modules) for name in module.__all__]
    assert [name for name in names if not re.search(rf"\b{name}\b", text)] == []
