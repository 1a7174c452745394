"""What each approval ballot has paid toward the seats that are filled, exactly."""

from __future__ import annotations

from collections.abc import Callable
from itertools import compress

import numpy as np

from fairseat.model.arrays import Floats, Ints, row_of_entries, starts_of
from fairseat.model.ballots import Ballots
from fairseat.quotas.polytope import EPSILON


class BallotLoads:
    """A load for each unit of a ballot's weight, at first 0.

    Many ballots carry the same load. So the distinct loads are kept as whole `numerators` over one
    `denominator`, and each ballot points to one. `floats` has each ballot's load, rounded once.

    `supporters` lists the ballots that approve each candidate, candidate after candidate.
    """

    def __init__(self, ballots: Ballots) -> None:
        self.weights = ballots.weights
        self.numerators, self.denominator = [0], 1
        self.floats = np.zeros(len(ballots))
        self._load_of = np.zeros(len(ballots), np.int64)
        by_candidate = np.argsort(ballots.candidates, kind="stable")
        self.supporters = row_of_entries(ballots.starts)[by_candidate]
        self.starts = starts_of(np.bincount(ballots.candidates, minlength=ballots.size))
        self._supported = np.flatnonzero(np.diff(self.starts))
        # A float from `sums` is one sum of amounts from 0 up, each rounded a few times.
        self.relative_error = EPSILON * (len(ballots) + 8)

    def sums(self, amounts: Floats) -> Floats:
        """Each candidate's sum of `amounts`, which has one for each entry of `supporters`."""
        sums = np.zeros(len(self.starts) - 1)
        if len(at := self._supported):
            sums[at] = np.add.reduceat(amounts, self.starts[at])
        return sums

    def of_supporters(self, candidate: int) -> list[tuple[int, int]]:
        """Each distinct load among a candidate's supporters and its weight, as numerators."""
        supporters = self._supporters_of(candidate)
        loads, load_of = np.unique(self._load_of[supporters], return_inverse=True)
        weights = self.weights.take(supporters).summed_by(load_of, len(loads)).numerators
        return [(self.numerators[at], w) for at, w in zip(loads, weights.tolist(), strict=True)]

    def change(self, candidate: int, factor: int, new: Callable[[int], int]) -> None:
        """Multiply the denominator by `factor`, then apply `new` to the supporters' numerators."""
        supporters = self._supporters_of(candidate)
        old, old_of = np.unique(self._load_of[supporters], return_inverse=True)
        self.denominator *= factor
        places: dict[int, int] = {}
        moved = [places.setdefault(new(self.numerators[at] * factor), len(places)) for at in old]
        new_of = np.array(moved, np.int64)[old_of]
        self.floats[supporters] = np.array([load / self.denominator for load in places])[new_of]
        self._load_of[supporters] = len(self.numerators) + new_of
        # Loads that no ballot carries any more are dropped, or they would be multiplied for ever.
        is_used = np.bincount(self._load_of, minlength=len(self.numerators) + len(places)) > 0
        kept = compress(self.numerators, is_used.tolist())
        self.numerators = [*(load * factor for load in kept), *places]
        self._load_of = (np.cumsum(is_used) - 1)[self._load_of]

    def _supporters_of(self, candidate: int) -> Ints:
        return self.supporters[self.starts[candidate] : self.starts[candidate + 1]]
