"""Counts in rounds written from their definitions, in fractions, by listing all committees."""

import math
from fractions import Fraction


def weighted(case):
    pairs = zip(case.ballots, case.weights, strict=True)
    return [(ballot, Fraction(str(weight))) for ballot, weight in pairs if weight]


def is_possible(committees, elected, excluded=()):
    return any(set(elected) <= set(c) and set(c).isdisjoint(excluded) for c in committees)


def seat_by_seat(case, order, key, seat):
    """The winners in order, and whether a tie decided any seat. The lowest key wins."""
    committees, elected, tied = case.committees(), [], False
    while len(elected) < case.seats:
        eligible = [c for c in order if c not in elected and is_possible(committees, [*elected, c])]
        keys = [key(c, elected) for c in eligible]
        tied |= keys.count(min(keys)) > 1
        elected.append(eligible[keys.index(min(keys))])
        seat(elected[-1], min(keys))
    return elected, tied


def phragmen(case, order):
    voters = weighted(case)
    loads = [Fraction(0)] * len(voters)

    def load(candidate, elected):
        mine = [(w, loads[at]) for at, (ballot, w) in enumerate(voters) if candidate in ballot]
        return (1 + sum(w * x for w, x in mine)) / sum(w for w, _ in mine) if mine else math.inf

    def seat(candidate, new):
        loads[:] = [
            new if candidate in b else old for (b, _), old in zip(voters, loads, strict=True)
        ]

    return seat_by_seat(case, order, load, seat)
