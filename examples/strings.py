"""The general matcher on strings, where `$x` is any letter, the same wherever it stands."""

import re
from dataclasses import dataclass

from qiskit_portmatch.matching import (
    Constraint,
    ConstraintClass,
    GeneralMatcher,
    IndexingScheme,
    Predicate,
)


class Positions(IndexingScheme):
    """Key i is the pattern's i-th letter. The first may be anywhere, and fixes the rest."""

    def required_keys(self, key):
        return [0] if key else []

    def values(self, key, data, bindings):
        places = [bindings[0] + key] if key else range(len(data))
        return [place for place in places if place < len(data)]


@dataclass(frozen=True)
class Letter(ConstraintClass):
    def outcome(self, data, place):
        return data[place]

    def expansion_factor(self, outcomes):
        return len(outcomes) / 26


@dataclass(frozen=True)
class Same(ConstraintClass):
    def outcome(self, data, first, second):
        return data[first] == data[second]


def constraints(pattern):
    firsts = {}
    for key, token in enumerate(re.findall(r"\$?.", pattern)):
        if token.startswith("$"):
            yield Constraint(Predicate(Same()), (firsts.setdefault(token, key), key))
        else:
            yield Constraint(Predicate(Letter(), token), (key,))


def find(patterns, text):
    matcher = GeneralMatcher(map(constraints, patterns), Positions())
    return sorted((bindings[0], patterns[index]) for index, bindings in matcher.find(text))


if __name__ == "__main__":
    print(find(["ab$xc$x", "$y$y", "abd"], "abdcdd abdce"))
