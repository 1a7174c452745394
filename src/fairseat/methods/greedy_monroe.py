"""Rule `greedy-monroe`: each member takes the keenest equal share of the remaining voters."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from fairseat.methods.count import Count
from fairseat.methods.round import Round
from fairseat.methods.rounds import RoundsRule
from fairseat.methods.seat_by_seat import Figures, seat_by_seat
from fairseat.model.arrays import Floats, Ints, row_of_entries, run_starts
from fairseat.model.ballots import Ballots
from fairseat.model.election import AnyElection
from fairseat.model.numbers import Amounts, Number
from fairseat.quotas.eligibility import Eligibility
from fairseat.quotas.polytope import EPSILON
from fairseat.rules.base import WHOLE_BALLOTS
from fairseat.rules.points import own_points
from fairseat.rules.scoring import Rule

# Exact shares can double in length with each seat. Past the first of these denominators they are
# cut to the second, and totals then tie if they round to the same part in the third.
_LONGEST_EXACT, _CUT_TO, _TIED_WITHIN = 10**400, 10**200, 10**100


class GreedyMonroe(RoundsRule):
    name = "greedy-monroe"
    title = "Equal constituencies, seat by seat"
    description = "each member in turn takes an equal share of the voters, the keenest first"
    kinds = WHOLE_BALLOTS

    def procedure(self, election: AnyElection, seats: int) -> str:
        return (
            "Each seat stands for an equal share of the voters. In each round, a candidate gets "
            "the points of that many remaining voters: those who give them the most. The candidate "
            "with the most points is elected, and those voters leave the count. If more voters are "
            "equally keen than there is room for, the same part of each of their ballots leaves."
        )

    def rounds(self, count: Count, eligibility: Eligibility) -> Iterator[Round]:
        points = own_points(count.election.in_memory(self.name).ballots, count.seats)
        return seat_by_seat(count, eligibility, KeenestPoints(points, count.seats))

    def support(self, election: AnyElection, seats: int) -> Amounts:
        return Rule().support(election, seats)

    def unit(self, election: AnyElection) -> str:
        return Rule().unit(election)


class KeenestPoints(Figures):
    """A level is the ballots that give one candidate the same points. Higher levels come first.

    The part of each ballot that is still in the count is `_left` over `_denominator`.
    """

    measure = "points"

    def __init__(self, points: Ballots, seats: int) -> None:
        self._points, self._seats, self._round = points, seats, 0
        self._weights = points.weights.numerators.astype(object)
        self._left, self._denominator = np.ones(len(points), object), 1
        self._is_cut = False

        order = np.lexsort((-points.codes.astype(np.int64), points.candidates))
        candidates, codes = points.candidates[order], points.codes[order]
        firsts = np.flatnonzero(run_starts(candidates, codes))
        self._rows = row_of_entries(points.starts)[order]
        self._level_starts = np.append(firsts, len(order))
        self._candidates, self._codes = candidates[firsts], codes[firsts]
        self._starts = np.searchsorted(self._candidates, np.arange(points.size + 1))
        # One running sum goes through all entries, so each estimate has the error of that sum.
        most = points.weights.floats[self._rows].sum() * points.table.floats.max(initial=0)
        self.absolute_error = 4 * EPSILON * (len(order) + 8) * float(most)

    def estimates(self, candidates: Ints) -> Floats:
        left = self._points.weights.floats * (self._left / self._denominator).astype(np.float64)
        before = np.append(0, np.cumsum(left[self._rows]))[self._level_starts]
        first, room = before[self._starts[self._candidates]], float(self._room())
        taken = np.minimum(before[1:] - first, room) - np.minimum(before[:-1] - first, room)
        points = taken * self._points.table.floats[self._codes]
        return np.bincount(self._candidates, points, self._points.size)[candidates].astype(float)

    def exact(self, candidates: list[int]) -> list[Number]:
        table = self._points.table
        totals = [
            sum(table[self._codes[level]] * taken for level, _, taken, _ in self._taken(candidate))
            for candidate in candidates
        ]
        if not self._is_cut or not any(totals):
            return list(totals)
        most = table[len(table) - 1] * self._whole(self._points.weights.total)
        return [round(total / most * _TIED_WITHIN) for total in totals]

    def elect(self, candidate: int) -> None:
        # The lowest level has all who give this candidate nothing.
        room, rows = self._whole(self._room()), np.arange(len(self._left))
        for _, at_level, taken, weight in list(self._taken(candidate)):
            if taken < weight:
                rows = at_level
                break
            self._left[at_level] = 0
            room -= weight
        if weight := self._weight_of(rows):
            staying = Fraction(max(0, weight - room), weight)
            kept = self._left[rows] * staying.numerator
            self._left *= staying.denominator
            self._left[rows] = kept
            self._denominator *= staying.denominator
        if self._denominator > _LONGEST_EXACT:
            self._left = self._left * _CUT_TO // self._denominator
            self._denominator, self._is_cut = _CUT_TO, True
        self._round += 1

    def _taken(self, candidate: int) -> Iterator[tuple[int, Ints, int, int]]:
        """Each level that is reached, its ballots, the weight taken from it, and all its weight."""
        room = self._whole(self._room())
        for level in range(self._starts[candidate], self._starts[candidate + 1]):
            rows = self._rows[self._level_starts[level] : self._level_starts[level + 1]]
            weight = self._weight_of(rows)
            yield level, rows, min(room, weight), weight
            if (room := room - weight) < 0:
                return

    def _room(self) -> Fraction:
        """The voters for this seat. The first seats take one more each, until none is over."""
        each, over = divmod(self._points.weights.total, self._seats)
        return each + min(Fraction(1), max(Fraction(0), over - self._round))

    def _weight_of(self, rows: Ints) -> int:
        return int(self._weights[rows] @ self._left[rows])

    def _whole(self, weight: Fraction) -> int:
        """A weight in the units of `_weight_of`."""
        return int(weight * self._points.weights.denominator * self._denominator)
