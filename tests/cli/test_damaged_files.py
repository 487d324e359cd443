from mutating import outcome


def test_a_damaged_file_ends_in_a_result_or_a_refusal_of_one_line(capfd):
    statuses = [outcome(seed) for seed in range(150)]
    assert set(statuses) == {0, 1}
    assert not capfd.readouterr().err  # where Rust would tell of a panic
