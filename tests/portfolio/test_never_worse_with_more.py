"""More time or more freedom never gives a circuit that loses more."""

import pytest
from circuits import IS_OLDEST_QISKIT, NAM, random_circuit
from losses import loss
from qiskit import transpile
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import CouplingMap

from qiskit_portmatch import compile_pubs, generate_pass_manager

pytestmark = pytest.mark.skipif(IS_OLDEST_QISKIT, reason="its own result varies under one seed")

TARGET = GenericBackendV2(19, coupling_map=CouplingMap.from_heavy_hex(3), seed=3).target
SUBJECTS = [
    random_circuit(0, 9, 24, ("rzz", "rzz", "rx"), (0.3, 1.1)).repeat(2).decompose(),
    random_circuit(1, 6, 60, NAM, (0.3, 1.1)),
    random_circuit(2, 6, 12, ("ccx", "h", "cx")),
    synth_qft_full(6),
]
SUBJECTS = [one.measure_all(inplace=False) for one in SUBJECTS]
EACH = pytest.mark.parametrize(("seed", "subject"), list(enumerate(SUBJECTS)))


def keyword(subject, seed, level=2, **methods):
    methods = methods or {"optimization_method": "portmatch"}
    result = transpile(
        subject, target=TARGET, optimization_level=level, seed_transpiler=seed, **methods
    )
    return loss(result, TARGET)


def managed(subject, seed, **options):
    manager = generate_pass_manager(target=TARGET, seed_transpiler=seed, **options)
    return loss(manager.run(subject), TARGET)


@EACH
def test_level_3_is_never_above_level_2(seed, subject):
    assert keyword(subject, seed, 3) <= keyword(subject, seed) + 1e-9


@EACH
def test_a_duration_is_never_above_its_level(seed, subject):
    level = managed(subject, seed)
    assert max(managed(subject, seed, duration=own) for own in (0.001, 0.5)) <= level + 1e-9


@EACH
def test_eight_seeds_are_never_above_four_times_the_effort(seed, subject):
    longer = managed(subject, seed, effort=4)
    assert managed(subject, seed, seeds=8) <= longer + 1e-9 <= managed(subject, seed) + 2e-9


@EACH
def test_the_manager_and_pubs_lose_no_more_than_the_stricter_call(seed, subject):
    [pub] = compile_pubs([(subject,)], target=TARGET, seed_transpiler=seed)
    manager = managed(subject, seed)
    assert manager <= 1.03 * keyword(subject, seed)
    assert loss(pub.circuit, TARGET) <= 1.03 * manager


@EACH
def test_the_routing_stage_alone_runs_the_same_search(seed, subject):
    assert keyword(subject, seed, routing_method="portmatch") <= 1.03 * keyword(subject, seed)
