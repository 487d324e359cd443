"""Spells angles so that a reader gets the same floats, and functions as OpenQASM 3 names them."""

from __future__ import annotations

import re
from math import gcd, pi

# Each is worked out as a reader would, from left to right.
_FRACTIONS_OF_PI = {
    times * pi / parts: re.sub(r"\b1\*|/1$", "", f"{times}*pi/{parts}")
    for parts in (*range(1, 17), *(2**power for power in range(5, 31)))
    for times in range(-64, 65)
    if times and gcd(times, parts) == 1
}
_LONE_NUMBER = re.compile(r"(?:(?<=\()|(?<=, ))-?\d+\.\d+(?:e-\d+)?(?=[,)])")
_BRACKET = re.compile(r"\b(?:asin|acos|atan|abs|conj)\(|[()]")
# The language has no `abs` or `conj`, and its parameters are real.
_SPELLINGS = {
    **{f"a{name}(": (f"arc{name}(", ")") for name in ("sin", "cos", "tan")},
    "abs(": ("sqrt((", ")**2)"),
    "conj(": ("(", ")"),
}


def angle_text(value: float) -> str:
    if isinstance(value, int):
        return str(value)
    # OpenQASM 2's grammar wants a point before an exponent.
    return _FRACTIONS_OF_PI.get(value) or re.sub(r"^(-?\d)e", r"\1.0e", repr(float(value)))


def with_fractions_of_pi(text: str) -> str:
    return _LONE_NUMBER.sub(lambda found: angle_text(float(found[0])), text)


def with_specified_functions(text: str) -> str:
    closings: list[str] = []

    def respelled(bracket: re.Match[str]) -> str:
        if bracket[0] == ")":
            return closings.pop()
        opening, closing = _SPELLINGS.get(bracket[0], ("(", ")"))
        closings.append(closing)
        return opening

    return _BRACKET.sub(respelled, text)
