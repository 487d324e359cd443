import re
import runpy
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

find = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "strings.py"))["find"]
patterns = st.lists(st.sampled_from(["a", "b", "c", "$x", "$y"]), min_size=1, max_size=5)


def occurs(pattern, text):
    tokens, values = re.findall(r"\$?.", pattern), {}
    return len(text) >= len(tokens) and all(
        letter == (values.setdefault(token, letter) if "$" in token else token)
        for token, letter in zip(tokens, text, strict=False)
    )


def test_a_variable_stands_for_one_letter():
    assert find(["ab$xc$x"], "abdcd abdce abccc") == [(0, "ab$xc$x"), (12, "ab$xc$x")]


@given(st.lists(patterns.map("".join), max_size=12), st.text("abc", max_size=20))
def test_it_finds_what_one_pattern_at_a_time_finds(listed, text):
    expected = [(i, p) for p in listed for i in range(len(text)) if occurs(p, text[i:])]
    assert find(listed, text) == sorted(expected)
