import hashlib
import zlib
from pathlib import Path

import numpy as np
import pytest
from circuits import A, assert_equal, circuit, random_circuit, run, seeds
from hypothesis import example, given, settings

from qiskit_portmatch import RuleSet
from qiskit_portmatch.passes import RewriteSearch
from qiskit_portmatch.rules import _file

# Never regenerate this: it stands for the files that users have saved.
FORMAT_1 = Path(__file__).parent / "format_1.rules"


def test_a_file_of_format_1_opens_whole():
    rules = RuleSet.load(FORMAT_1)
    assert (len(rules), rules[0].name) == (14, "merge")
    assert rules.gate_names == ["cx", "h", "rz", "turn"]
    subject = circuit(2, ("rz", A, 0), ("cx", 0, 1), ("rz", 1, 0), ("h", 1), ("h", 1), ("cx", 0, 1))
    result = run(RewriteSearch(rules), subject)
    assert result.size() == 1
    assert_equal(subject, result)


def test_saving_and_loading_changes_nothing(tmp_path):
    for rules in RuleSet.load(FORMAT_1), RuleSet([]):
        rules.save(tmp_path / "copy.rules")
        copy = RuleSet.load(tmp_path / "copy.rules")
        assert list(copy._tables.forms()) == list(rules._tables.forms())
        assert [rule.name for rule in copy] == [rule.name for rule in rules]


def test_a_failed_save_leaves_the_former_file(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "mine.rules"
    path.write_bytes(b"former")
    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(OSError, match=r"No space.*mine\.rules"):
        RuleSet([]).save(path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"former"]


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda content: content[:0], "cut short"),
        (lambda content: content[:20], "cut short"),
        (lambda content: content[:-1], "cut short"),
        (lambda content: content + b"0", "corrupt"),
        (lambda content: content[:99] + bytes([content[99] ^ 1]) + content[100:], "corrupt"),
        (lambda content: content[:8] + b"\2" + content[9:], "newer format 2"),
        (lambda _: b"[[], {}]", "not a qiskit-portmatch rule file"),
    ],
)
def test_damage_is_named(tmp_path, damage, reason):
    (tmp_path / "bad.rules").write_bytes(damage(FORMAT_1.read_bytes()))
    with pytest.raises(ValueError, match=f"bad.rules' .*{reason}"):
        RuleSet.load(tmp_path / "bad.rules")


@settings(max_examples=600)
@given(seeds)
@example(57745)
def test_a_mangled_file_with_a_right_checksum_is_refused_or_runs_safely(seed):
    rng = np.random.default_rng(seed)
    body = bytearray(zlib.decompress(FORMAT_1.read_bytes()[_file.PREAMBLE.size :]))
    for place in rng.integers(len(body), size=rng.integers(1, 3)):
        body[place] = rng.choice([0, 1, 2, 3, 127, 255, body[place] ^ 1])
    packed = zlib.compress(body)
    preamble = _file.PREAMBLE.pack(_file.MAGIC, 1, len(packed), hashlib.sha256(packed).digest())
    try:
        rules = RuleSet._of(_file.decode(preamble + packed))
    except ValueError as error:
        assert "is corrupt" in str(error)
        return
    subject = random_circuit(seed, 2, 20, ("h", "rz", "cx"))
    for strategy in "walk", "branching":
        search = RewriteSearch(rules, cost="gates", budget=60, strategy=strategy)
        assert run(search, subject).size() <= subject.size()


def test_a_body_that_unpacks_without_measure_is_refused(tmp_path):
    packer = zlib.compressobj()
    body = b"".join(packer.compress(bytes(2**20)) for _ in range(130)) + packer.flush()
    preamble = _file.PREAMBLE.pack(_file.MAGIC, 1, len(body), hashlib.sha256(body).digest())
    (tmp_path / "big.rules").write_bytes(preamble + body)
    with pytest.raises(ValueError, match="unpacks to over 128 MB"):
        RuleSet.load(tmp_path / "big.rules")
