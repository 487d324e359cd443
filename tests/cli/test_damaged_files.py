import pytest
from mutating import outcome

FORMER_FAULTS = [3088, 3886, 5945]


@pytest.mark.filterwarnings("error::RuntimeWarning:qiskit", "error::UserWarning:qiskit_portmatch")
def test_a_damaged_file_ends_in_a_result_or_a_refusal_of_one_line(capfd):
    statuses = [outcome(seed) for seed in [*range(150), *FORMER_FAULTS]]
    assert set(statuses) == {0, 1}
    assert not capfd.readouterr().err  # where Rust would tell of a panic
