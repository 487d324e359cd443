"""Imports run one way, and go through what a package exports."""

import re
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "qiskit_portmatch"
# A layer may import those in later groups, and none beside it.
LAYERS = (
    ["plugin", "cli", "drawing"],
    ["jobs"],
    ["stages"],
    ["portfolio"],
    ["steps"],
    ["nodes"],
    ["passes"],
    ["verification"],
    ["optimiser"],
    ["costs", "trimming", "compression"],
    ["synthesis"],
    ["checks"],
    ["device"],
    ["routing", "tensors"],
    ["windows"],
    ["linear"],
    ["rules", "search"],
    ["matching", "places"],
    ["pauli"],
    ["graph"],
)
RANKS = {layer: rank for rank, group in enumerate(LAYERS) for layer in group}
every_layer = pytest.mark.parametrize("layer", RANKS)


def files_of(layer):
    paths = [*PACKAGE.glob(f"{layer}.py"), *PACKAGE.glob(f"{layer}/**/*.p[xy]*")]
    assert paths
    return {path: path.read_text("utf-8") for path in paths if path.suffix in (".py", ".pxd")}


def is_kernel(path):
    return path.with_suffix(".pxd").exists()


def test_every_package_is_a_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} <= set(RANKS)


@every_layer
def test_a_layer_imports_only_those_below_it(layer):
    source = "".join(files_of(layer).values())
    imported = set(re.findall(r"(?:from|import) qiskit_portmatch(?:\.| import )(\w+)", source))
    assert {other for other in imported & set(RANKS) if RANKS[other] <= RANKS[layer]} <= {layer}


@every_layer
def test_only_kernels_name_another_package_s_modules(layer):
    """Cython finds a C type by its module, so one kernel names another's."""
    for path, source in files_of(layer).items():
        for other, module in re.findall(
            r"qiskit_portmatch\.([a-z]\w*)(?:\.| import )(_\w+)", source
        ):
            assert other == layer or (is_kernel(path) and is_kernel(PACKAGE / other / module)), path


@pytest.mark.parametrize("layer", [layer for layer in RANKS if RANKS[layer] > RANKS["device"]])
def test_targets_and_property_sets_stay_above_the_algorithms(layer):
    """Sabre alone takes a target, which is made for it from a graph."""
    sources = [text for path, text in files_of(layer).items() if path.name != "_sabre.py"]
    assert not re.search(r"import .*\b(Target|PropertySet)\b", "".join(sources))
