import pytest
from fuzzing import check

# Each of these once found a fault.
REGRESSIONS = (5, 170, 1080, 1137, 1568, 6092, 7369, 8204, 13525, 17254, 24760)


@pytest.mark.parametrize("first", range(1000, 1160, 40))
def test_a_slice_of_the_differential_fuzzer(first):
    assert sum(map(check, range(first, first + 40))) > 25


@pytest.mark.parametrize("seed", REGRESSIONS)
def test_former_faults(seed):
    check(seed)
