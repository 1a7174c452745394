"""Lazy greedy: keep adding the candidate who adds the most."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from fairseat.model.arrays import Floats
from fairseat.rules.score import Score
from fairseat.runtime.clock import Clock

# Gains this close count as equal, so that the order of a sum of floats cannot decide.
_EQUAL = 1e-9
_MOST_REFRESHED_EACH_STEP = 1000


def earliest_best(gains: Floats) -> int:
    """The first position whose gain is the largest, but for rounding."""
    top = gains.max()
    return int(np.argmax(gains >= top - _EQUAL * abs(top)))


def lazy_greedy(
    score: Score,
    count: int,
    admits: Callable[[Sequence[int], int], bool],
    clock: Clock,
    start: Sequence[int] = (),
) -> list[int]:
    """`start` and then further members in the order chosen, up to `count` in all.

    `admits(members, candidate)` says whether a candidate may join; one refused is not asked about
    again. There are fewer than `count` if nobody else is admitted or the clock runs out. A
    submodular score's gains only fall, so old ones are upper bounds and few need refreshing.
    """
    growing = score.growing()
    gains = np.full(score.size, np.inf)
    for member in start:
        growing.add(member)
        gains[member] = -np.inf
    is_lazy = score.submodular or score.size > _MOST_REFRESHED_EACH_STEP
    stale = gains > -np.inf
    # A score with no cheap batches is asked in small ones, so that the clock is heard.
    batch = score.size if growing.batch > 1 else 1
    while len(growing.members) < count and gains.max() > -np.inf and not clock.over():
        best = int(gains.argmax()) if gains.max() == np.inf else earliest_best(gains)
        if stale[best]:
            asked = np.flatnonzero(stale)
            if batch < len(asked):
                asked = np.union1d(asked[np.argpartition(-gains[asked], batch)[: batch - 1]], best)
            gains[asked], stale[asked] = growing.gains(asked), False
            batch *= 2 if growing.batch > 1 else 1
            continue
        gains[best] = -np.inf
        if admits(growing.members, best):
            growing.add(best)
            stale, batch = gains > -np.inf, growing.batch
            if not is_lazy:
                gains[stale] = np.inf
    return growing.members
