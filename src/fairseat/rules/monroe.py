"""The Monroe score: every member represents the floor or the ceiling of n/k voters."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property

import numpy as np

from fairseat.model.arrays import Array, Ints, row_of_entries
from fairseat.model.ballots import Ballots
from fairseat.model.numbers import common_unit
from fairseat.quotas.constraints import Committee, Positions, as_committee
from fairseat.rules.owa import ConcaveOwaScore
from fairseat.rules.score import ConcaveScore, Score
from fairseat.rules.transport_kernels import best_transport
from fairseat.runtime.compilation import compiled, is_loaded

# Ballots times members, over all evaluations, at which compiled code pays for its loading.
_WORK_WORTH_COMPILING = 50_000
_MOST_REMEMBERED = 4096


class MonroeScore(Score):
    """n is the total weight, blanks included, and a ballot's weight may be split among members.

    `value` is the monotone submodular form, with the ceiling alone, so on a full committee it
    can exceed `exact` where k does not divide n.
    """

    submodular = True

    def __init__(self, points: Ballots, seats: int) -> None:
        super().__init__(points.size, seats)
        self.points = points
        share = points.weights.total / seats
        self.fewest, self.most = math.floor(share), math.ceil(share)
        self._work = 0
        self._latest: dict[Committee, Fraction] = {}

    @cached_property
    def relaxed(self) -> ConcaveOwaScore:
        """Chamberlin-Courant on the same points, which no Monroe score exceeds."""
        return ConcaveOwaScore(self.points, [1], self.seats)

    @property
    def ceiling(self) -> Fraction:
        return self.relaxed.ceiling

    @property
    def entries(self) -> int:
        return self.relaxed.entries

    @cached_property
    def step(self) -> Fraction:
        return common_unit([self.points.weights.unit, 1]) * self.points.table.unit

    @property
    def clone_classes(self) -> Ints:
        return self.relaxed.clone_classes

    def relaxations(self) -> list[ConcaveScore]:
        return [self.relaxed]

    def exact(self, committee: Positions) -> Fraction:
        members = as_committee(committee)
        known = self._latest.pop(members, None)  # a search asks again about its best
        if known is None:
            known = self._best_assignment(members, is_full=len(members) == self.seats)
        self._latest[members] = known
        if len(self._latest) > _MOST_REMEMBERED:
            del self._latest[next(iter(self._latest))]
        return known

    def value(self, members: Positions) -> float:
        return float(self._best_assignment(members, is_full=False))

    def _best_assignment(self, members: Positions, is_full: bool) -> Fraction:
        if not len(members) or not len(self.points):
            return Fraction(0)
        weights = self.points.weights
        profits, unit = self._profits(members)
        lower = [self.fewest * weights.denominator * is_full] * len(members)
        upper = [self.most * weights.denominator] * len(members)
        if not is_full:  # voters may go unrepresented
            profits = np.column_stack([profits, np.zeros(len(profits), profits.dtype)])
            lower, upper = [*lower, 0], [*upper, int(weights.numerators.sum())]
        never = (2 * len(lower) + 2) * (int(profits.max()) + 1)
        fits = max(2 * never, *upper) < 2**62 and weights.numerators.dtype != object
        self._work += profits.size
        is_worth_compiling = is_loaded() or self._work > _WORK_WORTH_COMPILING
        solve = compiled(best_transport) if fits and is_worth_compiling else best_transport
        arrays = profits, weights.numerators, lower, upper
        whole = [np.array(array, np.int64 if fits else object) for array in arrays]
        sent = solve(whole[0], whole[1], whole[2], whole[3], never).T
        pairs = zip(sent[sent > 0].tolist(), profits[sent > 0].tolist(), strict=True)
        return Fraction(sum(amount * rate for amount, rate in pairs), weights.denominator * unit)

    def _profits(self, members: Positions) -> tuple[Array, int]:
        """Rows by members in whole numbers, and their denominator."""
        column_of = np.full(self.size, -1)
        column_of[np.asarray(members)] = np.arange(len(members))
        columns = column_of[self.points.candidates]
        held = np.flatnonzero(columns >= 0)
        codes, code_at = np.unique(self.points.codes[held], return_inverse=True)
        values = self.points.table.amounts(codes)
        profits = np.zeros((len(self.points), len(members)), values.numerators.dtype)
        profits[self._rows[held], columns[held]] = values.numerators[code_at]
        return profits, values.denominator

    @cached_property
    def _rows(self) -> Ints:
        return row_of_entries(self.points.starts)
