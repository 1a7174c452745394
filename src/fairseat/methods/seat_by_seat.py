"""Counts that fill one seat a round, with the eligible candidate whose figure is best."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby, pairwise

import numpy as np

from fairseat.methods.count import Count
from fairseat.methods.evidence import Round
from fairseat.model.arrays import Floats, Ints
from fairseat.quotas.eligibility import Eligibility


class Figures(ABC):
    """Each candidate's figure in the present round. The lowest is best.

    Floats sort the candidates, and exact numbers decide wherever those come within `margin`: a
    bound on the relative error of every estimate.
    """

    margin: float

    @abstractmethod
    def estimates(self) -> Floats:
        """Infinite for those who have no figure, and so come last."""

    @abstractmethod
    def exact(self, candidate: int) -> Fraction:
        """For a candidate whose estimate is finite."""

    @abstractmethod
    def elect(self, candidate: int) -> None:
        """Move on to the next round."""


def seat_by_seat(count: Count, eligibility: Eligibility, figures: Figures) -> Iterator[Round]:
    size, ids = len(count.candidates), np.array(count.candidates.ids, object)
    hopefuls = np.arange(size) if count.tie_order is None else count.tie_order
    for _ in range(count.seats):
        estimates = figures.estimates()
        passed_over: list[int] = []
        for level in _levels(hopefuls, estimates, figures):
            if eligible := list(filter(eligibility.is_eligible, level)):
                passed_over += level[: level.index(eligible[0])]
                break
            passed_over += level
        shown = np.sort(hopefuls[np.isfinite(estimates[hopefuls])])
        yield Round(
            dict(zip(ids[shown].tolist(), estimates[shown].tolist(), strict=True)),
            elected=count.ids(eligible[:1]),
            passed_over={ids[at]: eligibility.quotas_against(at) for at in passed_over},
            tied=count.ids(eligible) if len(eligible) > 1 else (),
        )
        eligibility.elect(eligible[0])
        figures.elect(eligible[0])
        hopefuls = hopefuls[~np.isin(hopefuls, [eligible[0], *passed_over])]


def _levels(hopefuls: Ints, estimates: Floats, figures: Figures) -> Iterator[list[int]]:
    """Lists of hopefuls whose exact figures are equal: the best first, each in the order given."""
    by_estimate = np.argsort(estimates[hopefuls], kind="stable")
    rising = estimates[hopefuls[by_estimate]]
    apart = rising[1:] > rising[:-1] * (1 + 4 * figures.margin * np.sign(rising[:-1]))
    for first, last in pairwise([0, *(np.flatnonzero(apart) + 1).tolist(), len(rising)]):
        near = hopefuls[np.sort(by_estimate[first:last])].tolist()
        if len(near) == 1 or math.isinf(rising[first]):
            yield near
        else:
            exact = {candidate: figures.exact(candidate) for candidate in near}
            yield from (
                list(level) for _, level in groupby(sorted(near, key=exact.__getitem__), exact.get)
            )
