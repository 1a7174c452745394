"""Questions about quotas alone, asked of kinds: candidates who are in the same groups.

Within a kind anybody can stand in for anybody, so a committee is just the number of seats of each
kind: a seating. That keeps the programs small however many candidates there are.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fairseat.model.arrays import Ints, Mask, row_of_entries, starts_of, sums_by_row
from fairseat.model.errors import FairseatError, NoCommitteeInTime
from fairseat.quotas.constraints import Constraints, Positions
from fairseat.quotas.program import Program
from fairseat.runtime.clock import Clock


@dataclass(frozen=True, eq=False)
class Terms:
    """`lower` to `upper` seats for each group, and `fewest` to `most` for each kind."""

    lower: Ints
    upper: Ints
    fewest: Ints
    most: Ints

    def with_group(self, group: int, lower: int, upper: int) -> Terms:
        return replace(
            self, lower=_with(self.lower, group, lower), upper=_with(self.upper, group, upper)
        )

    def with_kind(self, kind: int, fewest: int, most: int) -> Terms:
        return replace(
            self, fewest=_with(self.fewest, kind, fewest), most=_with(self.most, kind, most)
        )


def _with(numbers: Ints, at: int, number: int) -> Ints:
    changed = numbers.copy()
    changed[at] = number
    return changed


class Kinds:
    """Candidate c is of kind `of[c]`. `quotas` has the same groups, as groups of kinds.

    Whatever the quotas, a committee has `floor[g]` to `ceiling[g]` members from group g.
    """

    def __init__(self, constraints: Constraints) -> None:
        self.seats = constraints.seats
        self.of = constraints.types
        self.sizes = np.bincount(self.of)
        groups = tuple(np.unique(self.of[members]) for members in constraints.groups)
        self.quotas = replace(constraints, size=len(self.sizes), groups=groups)
        self.floor = np.maximum(0, self.seats - (constraints.size - constraints.sizes))
        self.ceiling = np.minimum(self.seats, constraints.sizes)
        self.restrictive: Mask = (constraints.lower > self.floor) | (
            constraints.upper < self.ceiling
        )

    def terms(self, kept: Positions | None = None) -> Terms:
        """The terms that the quotas set: all, or those numbered in `kept`."""
        at = slice(None) if kept is None else np.asarray(kept, np.int64)
        lower, upper = self.floor.copy(), self.ceiling.copy()
        lower[at] = np.maximum(lower[at], self.quotas.lower[at])
        upper[at] = np.minimum(upper[at], self.quotas.upper[at])
        return Terms(lower, upper, np.zeros_like(self.sizes), self.sizes)

    def counts(self, seating: Ints) -> Ints:
        """The seats that each group has."""
        starts, kinds = self.quotas.by_group
        return sums_by_row(starts, seating[kinds])

    def find(
        self, terms: Terms, clock: Clock, gains: Ints | None = None, above: int = -1
    ) -> Ints | None:
        """A seating on these terms whose `gains` add up to more than `above`; None if none is.

        Raises `NoCommitteeInTime` if the clock runs out first.
        """
        if np.any(terms.lower > terms.upper):
            return None
        gains = np.zeros_like(self.sizes) if gains is None else gains
        if self.quotas.degree <= 1:
            seating = self._best_under_disjoint(terms, gains)
        else:
            seating = self._by_program(terms, clock, gains, above)
        return seating if seating is not None and seating @ gains > above else None

    def _best_under_disjoint(self, terms: Terms, gains: Ints) -> Ints | None:
        starts, kinds = self.quotas.by_group
        groups = row_of_entries(starts)
        fewest, most = terms.fewest.copy(), terms.most.copy()
        fewest[kinds] = np.maximum(fewest[kinds], terms.lower[groups])
        most[kinds] = np.minimum(most[kinds], terms.upper[groups])
        if np.any(fewest > most) or not fewest.sum() <= self.seats <= most.sum():
            return None
        order = np.argsort(-gains, kind="stable")
        room = (most - fewest)[order]
        fewest[order] += np.clip(self.seats - fewest.sum() - (np.cumsum(room) - room), 0, room)
        return fewest

    def _by_program(self, terms: Terms, clock: Clock, gains: Ints, above: int) -> Ints | None:
        program, tallies = self._program
        program.limit_columns(np.arange(len(self.sizes)), terms.fewest, terms.most)
        program.limit_columns(tallies, terms.lower, terms.upper)
        cutoff = above + 0.5 if gains.any() else -math.inf
        answer = program.maximise(
            gains.astype(np.float64), clock, cutoff=cutoff, absolute_gap=2.0 * self.seats
        )
        if answer.values is not None and answer.objective <= cutoff and answer.finished:
            # HiGHS can return a solution below the cutoff, and stop because of the wide gap.
            answer = program.maximise(gains.astype(np.float64), clock, absolute_gap=0.5)
        if answer.values is None or answer.objective <= cutoff:
            if answer.finished:
                return None
            raise NoCommitteeInTime
        return self.seating_in(answer.values, terms)

    def seating_in(self, values: Ints, terms: Terms) -> Ints:
        """The seating in a program's solution, recounted in whole numbers."""
        seating: Ints = np.rint(values[: len(self.sizes)]).astype(np.int64)
        counts = self.counts(seating)
        fits = np.all((terms.lower <= counts) & (counts <= terms.upper))
        if not fits or seating.sum() != self.seats:
            raise FairseatError("HiGHS broke a quota. This is a bug in fairseat.")
        return seating

    @cached_property
    def _program(self) -> tuple[Program, Ints]:
        return self.new_program()

    def new_program(self) -> tuple[Program, Ints]:
        """A program with a column for each kind, and the columns that count each group's seats."""
        program = Program(self.quotas.only([]))
        program.limit_columns(np.arange(len(self.sizes)), 0, self.sizes)
        tallies = program.add_columns(len(self.quotas), upper=self.ceiling)
        starts, kinds = self.quotas.by_group
        columns = np.insert(kinds, starts[1:], tallies)
        signs = np.insert(np.ones(len(kinds)), starts[1:], -1.0)
        program.add_rows(starts_of(self.quotas.sizes + 1), columns, signs, 0, 0)
        return program, tallies
