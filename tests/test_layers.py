"""Imports run one way."""

import re
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "qiskit_portmatch"
# A layer may import those in earlier groups, and none beside it.
LAYERS = (["graph"], ["matching"], ["rules", "search", "synthesis"], ["passes"], ["cli", "drawing"])
RANKS = {layer: rank for rank, group in enumerate(LAYERS) for layer in group}


def source_of(layer):
    paths = [*PACKAGE.glob(f"{layer}.py"), *PACKAGE.glob(f"{layer}/*.p[xy]*")]
    assert paths
    return "\n".join(path.read_text("utf-8") for path in paths if path.suffix in (".py", ".pxd"))


@pytest.mark.parametrize("layer", RANKS)
def test_a_layer_imports_only_those_below_it(layer):
    imported = re.findall(r"(?:from|import) qiskit_portmatch(?:\.| import )(\w+)", source_of(layer))
    assert {
        other for other in imported if other != layer and RANKS.get(other, -1) >= RANKS[layer]
    } == set()


@pytest.mark.parametrize("layer", [layer for group in LAYERS[:3] for layer in group])
def test_only_passes_know_targets_and_property_sets(layer):
    assert not re.search(r"import .*\b(Target|PropertySet)\b", source_of(layer))
