"""An upper bound on Monroe scores, from a price for each voter.

With the prices paid, every member may take their keenest voters whatever the others take, which
makes the score additive. Subgradient steps raise the prices of voters who are taken too often.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fairseat.model.arrays import Floats, Ints, row_of_entries
from fairseat.quotas.polytope import LinearBound, Polytope
from fairseat.rules.monroe import MonroeScore
from fairseat.solvers.base import Incumbent
from fairseat.solvers.bounds.tangents import BoundStep

_DEFLECTION = 0.2
_LEAST_POLYAK_FACTOR = 0.01


def monroe_bounds(score: MonroeScore, best: Incumbent) -> Iterator[BoundStep]:
    """Ever tighter bounds, aimed at the best score so far, until they stall or time runs out."""
    points, clock = score.points, best.search.clock
    polytope = Polytope(best.problem.constraints.binding)
    rows, weights = row_of_entries(points.starts), points.weights.floats
    values = points.table.floats[points.codes]
    prices, direction, shares = np.zeros(len(points)), np.zeros(len(points)), np.zeros(score.size)
    tightest, polyak_factor = LinearBound.unknown(score.size), 1.0
    while polyak_factor > _LEAST_POLYAK_FACTOR and not clock.over():
        profitable = np.flatnonzero(values > prices[rows])
        voters, owners, profits = (
            rows[profitable],
            points.candidates[profitable],
            values[profitable] - prices[rows[profitable]],
        )
        taken, worth = _best_constituencies(score, owners, profits, weights[voters])
        paid = float((weights * prices).sum())
        linear = polytope.bound(worth, clock).plus(paid, worth, score.seats, score.entries)
        if linear.value < tightest.value:
            tightest = linear
        else:
            polyak_factor *= 0.93
        shares = shares + _DEFLECTION * (linear.shares - shares)
        yield BoundStep(tightest, shares)

        excess = np.bincount(voters, taken * linear.shares[owners], len(points)) - 1
        direction += _DEFLECTION * (excess - direction)
        free = np.where((prices > 0) | (direction > 0), direction, 0)
        norm = max((weights * free**2).sum(), _DEFLECTION**2 * (weights * excess**2).sum())
        if not norm or linear.value == np.inf:
            return
        step = _DEFLECTION * polyak_factor * (linear.value - float(best.score or 0)) / norm
        prices = np.maximum(prices + step * free, 0)


def _best_constituencies(
    score: MonroeScore, owners: Ints, profits: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    """The share of each entry that its candidate takes, and a bound on each one's profit."""
    order = np.lexsort((-profits, owners))
    before = np.cumsum(weights[order]) - weights[order]
    before -= before[np.searchsorted(owners[order], owners[order])]
    taken = np.empty(len(order))
    taken[order] = np.clip((score.most - before) / weights[order], 0, 1)
    # For any threshold this is at least the profit, so rounding in the sums above does no harm.
    thresholds = np.zeros(score.size)
    np.maximum.at(thresholds, owners[taken < 1], profits[taken < 1])
    above = weights * np.maximum(profits - thresholds[owners], 0)
    return taken, score.most * thresholds + np.bincount(owners, above, score.size)
