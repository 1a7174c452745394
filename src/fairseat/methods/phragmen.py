"""Rule `phragmen`: Phragmén's sequential rule for approval ballots."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from fairseat.methods.count import Count
from fairseat.methods.evidence import Round
from fairseat.methods.rounds import RoundsRule
from fairseat.methods.seat_by_seat import Figures, seat_by_seat
from fairseat.model.arrays import Floats, Ints, row_of_entries, starts_of
from fairseat.model.ballots import Ballots
from fairseat.model.election import AnyElection
from fairseat.model.tallies import totals_of
from fairseat.quotas.eligibility import Eligibility
from fairseat.quotas.polytope import EPSILON
from fairseat.rules.base import APPROVALS


class Phragmen(RoundsRule):
    name = "phragmen"
    title = "Proportional, seat by seat"
    description = "each seat goes to whoever's supporters are the least represented so far"
    kinds = APPROVALS
    measure = "load"

    def procedure(self, election: AnyElection, seats: int) -> str:
        return (
            "Each seat is a load of 1, which the voters who approved its member must carry. In "
            "each round, a candidate's load is what each supporter would carry if they shared "
            "the new seat, and all that they carry already, equally. The candidate with the lowest "
            "load is elected, and their supporters then carry it."
        )

    def rounds(self, count: Count, eligibility: Eligibility) -> Iterator[Round]:
        ballots = count.election.in_memory(self.name).ballots
        return seat_by_seat(count, eligibility, Loads(ballots))


class Loads(Figures):
    """A candidate's load is (1 + sum of w l) / (sum of w), over supporters of weight w and load l.

    A ballot carries the load of the last round that it helped to win. So exact loads are kept for
    each round, as whole numbers over one denominator, and each ballot has a round's number.
    """

    def __init__(self, ballots: Ballots) -> None:
        self._weights = ballots.weights
        self._support = totals_of(ballots)
        by_candidate = np.argsort(ballots.candidates, kind="stable")
        self._supporters = row_of_entries(ballots.starts)[by_candidate]
        self._starts = starts_of(np.bincount(ballots.candidates, minlength=ballots.size))
        self._supported = np.flatnonzero(np.diff(self._starts))
        self._round_of = np.zeros(len(ballots), np.int64)
        self._numerators, self._denominator = [0], 1
        self._carried = np.zeros(len(ballots))
        # An estimate is one sum of amounts from 0 up, each rounded a few times.
        self.margin = EPSILON * (len(ballots) + 8)

    def estimates(self) -> Floats:
        loads, at = np.full(len(self._support), np.inf), self._supported
        if len(at):
            carried = np.add.reduceat(self._carried.take(self._supporters), self._starts[at])
            loads[at] = (1 + carried) / self._support.floats[at]
        return loads

    def exact(self, candidate: int) -> Fraction:
        numerator, support = self._load(candidate)
        return Fraction(numerator, support * self._denominator)

    def elect(self, candidate: int) -> None:
        numerator, support = self._load(candidate)
        if not support:
            return
        self._numerators = [*(earlier * support for earlier in self._numerators), numerator]
        self._denominator *= support
        supporters = self._supporters_of(candidate)
        self._round_of[supporters] = len(self._numerators) - 1
        self._carried[supporters] = self._weights.floats[supporters] * (
            numerator / self._denominator
        )

    def _load(self, candidate: int) -> tuple[int, int]:
        """Whole numbers n and s, such that the load is n / s over the present denominator."""
        supporters = self._supporters_of(candidate)
        rounds = self._round_of[supporters]
        weights = self._weights.take(supporters).summed_by(rounds, len(self._numerators))
        by_round = weights.numerators.tolist()
        carried = sum(
            weight * load for weight, load in zip(by_round, self._numerators, strict=True)
        )
        return weights.denominator * self._denominator + carried, sum(by_round)

    def _supporters_of(self, candidate: int) -> Ints:
        return self._supporters[self._starts[candidate] : self._starts[candidate + 1]]
