"""The points that a ballot gives each candidate, held as ballots of scores."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, pairwise

import numpy as np

from fairseat.model.arrays import Ints, row_blocks, starts_of, sums_by_row
from fairseat.model.ballots import Ballots, Kind, build_ballots
from fairseat.model.numbers import Number, ValueTable, plain


def own_points(ballots: Ballots, seats: int) -> Ballots:
    """1 for an approval, the score given, or Borda points for a ranking."""
    return borda_points(ballots, seats) if ballots.kind is Kind.RANKING else ballots


def borda_points(ballots: Ballots, seats: int) -> Ballots:
    return points_by_place(ballots, range(ballots.size - 1, 0, -1))


def first_place_points(ballots: Ballots, seats: int) -> Ballots:
    return points_by_place(ballots, [1])


def top_places_points(ballots: Ballots, seats: int) -> Ballots:
    return points_by_place(ballots, [1] * seats)


def points_by_place(ballots: Ballots, points: Sequence[Number]) -> Ballots:
    """`points[0]` for first place and so on, then 0. Tied candidates get their places' mean."""
    longest = int(np.diff(ballots.starts).max(initial=0))
    points = points[:longest]
    running = [0, *accumulate(points)]

    def mean(above: int, level: int) -> Number:
        total = running[min(above + level, len(points))] - running[min(above, len(points))]
        return total if level == 1 else plain(Fraction(total, level))

    if _is_strict(ballots):
        tie_codes = ballots.size - 1 - ballots.codes
        means = [*points, *[0] * (longest - len(points))]
    else:
        # Entries with the same place and size of tie share one exact computation.
        width = longest + 1
        ties = np.empty(len(ballots.codes), np.int32 if width**2 < 2**31 else np.int64)
        for first, last in row_blocks(ballots.starts):
            above, level = ballots.ties(first, last)
            ties[ballots.starts[first] : ballots.starts[last]] = above * width + level
        tie_codes, distinct = ValueTable.encode(ties)
        means = [mean(*divmod(tie, width)) for tie in distinct.values.tolist()]
    codes, table = _encoded(means)
    if any(earlier < later for earlier, later in pairwise(points)):
        rows = ballots.starts, ballots.candidates, codes[tie_codes]
        return build_ballots(Kind.SCORES, ballots.size, *rows, ballots.weights, table)[0]
    return _without_zeros(
        replace(ballots, kind=Kind.SCORES, codes=codes.take(tie_codes), table=table)
    )


def _is_strict(ballots: Ballots) -> bool:
    """Whether these are rankings without ties, in which a code says the place."""
    if ballots.kind is not Kind.RANKING:
        return False
    repeated = np.flatnonzero(ballots.codes[1:] == ballots.codes[:-1]) + 1
    return bool((ballots.starts[np.searchsorted(ballots.starts, repeated)] == repeated).all())


def _encoded(numbers: list[Number]) -> tuple[Ints, ValueTable]:
    are_small_and_whole = all(isinstance(number, int) and number < 2**62 for number in numbers)
    return ValueTable.encode(np.array(numbers, np.int64 if are_small_and_whole else object))


def _without_zeros(points: Ballots) -> Ballots:
    if len(points.table) == 0 or points.table[0] != 0:
        return points
    kept = points.codes > 0
    return replace(
        points,
        starts=starts_of(sums_by_row(points.starts, kept)),
        candidates=points.candidates[kept],
        codes=points.codes[kept] - 1,
        table=ValueTable(points.table.values[1:]),
    )
