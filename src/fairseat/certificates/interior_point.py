"""A predictor-corrector interior point method for a concave function of shares, under quotas.

It maximises, over shares from 0 to 1,

    gains . shares + the sum over kinks of weight * min(0, the mass of its level - its seats)

with each kink rounded over a width of 1 / STEEPNESS, across which its multiplier falls from its
weight to 0. The multipliers are eliminated from each Newton step, so the system to solve has only
the shares and the quotas' prices, however many ballots there are.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fairseat.model.arrays import Floats, Ints

STEEPNESS = 10_000
# With a limit on prices, quotas that cannot be met give a very low bound in place of an error.
_HIGHEST_PRICE = 1000.0
_SHARES_BARRIER = 0.003
_MOST_STEPS = 80
_TOLERANCE = 1e-14
# Of the way to the edge of its range, that an unknown may go in one step.
_LONGEST_STEP = 0.95


class Kinks(NamedTuple):
    """`levels` has a row of 0 and 1 for each level. The others have an entry for each kink."""

    levels: Floats
    level: Ints
    seats: Floats
    weight: Floats


def maximise(
    gains: Floats, kinks: Kinks, rows: Floats, low: Floats, high: Floats, poll: Callable[[], None]
) -> tuple[Floats, Floats]:
    """The best shares with `low` <= `rows` @ shares <= `high`, and the price of each row.

    Row 0 is the number of seats.
    """
    levels, level, seats, weight = kinks
    is_equal = low == high
    floors = np.flatnonzero((low > 0) & ~is_equal)
    caps = np.flatnonzero((high < rows.sum(axis=1)) | is_equal & (low > 0))
    signed, limits = np.vstack([-rows[floors], rows[caps]]), np.append(-low[floors], high[caps])
    is_two_sided = np.append(np.zeros(len(floors), bool), is_equal[caps])
    size, solved = len(gains), len(gains) + len(limits)

    # The unknowns are the shares, the prices and the multipliers. Each has a `slack` to either end
    # of its range, with a `dual`. Their products go to 0, in proportion to `barrier`.
    mean_weight = np.full(len(weight), weight.sum() / max(len(weight), 1))
    barrier = np.append(np.full(solved, _SHARES_BARRIER), mean_weight)
    shares = np.full(size, np.clip(high[0] / size, 0.02, 0.98))
    pull = (seats - (levels @ shares)[level]) * weight / (6 * mean_weight)
    multipliers = weight / 2 * (1 + pull / (1 + np.hypot(1, pull)))
    unknowns = np.concatenate([shares, ~is_two_sided, multipliers])
    lowest = np.concatenate([np.zeros(size), -_HIGHEST_PRICE * is_two_sided, 0 * weight])
    highest = np.concatenate([np.ones(size), np.full(len(limits), _HIGHEST_PRICE), weight])
    slack, sides = np.stack([unknowns - lowest, highest - unknowns]), np.array([[1.0], [-1.0]])
    dual = 3 * barrier / slack

    def by_share(of_kinks: Floats) -> Floats:
        return np.bincount(level, of_kinks, len(levels)) @ levels

    system = np.zeros((solved, solved))
    system[:size, size:], system[size:, :size] = signed.T, -signed
    for _ in range(_MOST_STEPS):
        poll()
        if (gap := (slack * dual).sum() / (2 * barrier.sum())) < _TOLERANCE:
            break
        shares, prices, multipliers = unknowns[:size], unknowns[size:solved], unknowns[solved:]
        residual = np.concatenate(
            [
                gains + by_share(multipliers) - prices @ signed,
                signed @ shares - limits,
                seats - (levels @ shares)[level] - (multipliers / weight - 0.5) / STEEPNESS,
            ]
        )
        diagonal = (dual / slack).sum(axis=0)
        inverse = 1 / (diagonal[solved:] + 1 / (STEEPNESS * weight))
        scaled = levels * np.sqrt(np.bincount(level, inverse, len(levels)))[:, None]
        system[:size, :size] = scaled.T @ scaled
        matrix = system + np.diag(diagonal[:solved] + 1e-13)  # quotas may repeat each other

        target = np.zeros_like(slack)
        for is_predictor in (True, False):
            right = residual + (sides * target / slack).sum(axis=0)
            right[:size] += by_share(inverse * right[solved:])
            head = _solution(matrix, right[:solved])
            move = np.append(head, inverse * (right[solved:] - (levels @ head[:size])[level]))
            dual_move = (target - dual * sides * move) / slack - dual
            # Among many kinks one is always near its edge, so each shortens only its own step.
            falls, dual_falls = (-sides * move / slack).max(axis=0), -dual_move / dual
            common = max(falls[:solved].max(initial=_LONGEST_STEP), dual_falls[:, :solved].max())
            move *= _LONGEST_STEP / np.maximum(falls, common)
            dual_move *= _LONGEST_STEP / np.maximum(dual_falls, common)
            if is_predictor:
                left = ((slack + sides * move) * (dual + dual_move)).sum() / (2 * barrier.sum())
                target = min(left / gap, 1) ** 2 * gap * barrier - sides * move * dual_move
        unknowns, slack, dual = unknowns + move, slack + sides * move, dual + dual_move

    prices = np.zeros(len(rows))
    prices[caps] = unknowns[size + len(floors) : solved]
    prices[floors] -= unknowns[size : size + len(floors)]
    return np.clip(unknowns[:size], 0, 1), prices


def _solution(matrix: Floats, right: Floats) -> Floats:
    try:
        return np.linalg.solve(matrix, right).astype(float)
    except np.linalg.LinAlgError:  # rounding has made it singular
        return np.linalg.lstsq(matrix, right)[0].astype(float)
