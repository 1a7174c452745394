"""A step of the proof in whole numbers, from a point of the relaxation in floats."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

import numpy as np

from fairseat.certificates.checker import Box, Claim
from fairseat.certificates.interior_point import STEEPNESS
from fairseat.certificates.relaxation import Point, Relaxation

Step = dict[str, Any]

# A gain or a price below this is taken to be 0 in the exact optimum.
_NEGLIGIBLE = 1e-7


def rounded(claim: Claim, point: Point, scale: int, error: Fraction) -> Step:
    """With just enough digits that rounding adds about `error` at most to the scaled bound."""
    terms = claim.seats + int(point.rows[np.abs(point.prices) > _NEGLIGIBLE].sum())
    # Shares move the gains by parts of the scale, but prices only by parts of one point.
    fineness = Fraction(terms, scale) + 10 * claim.seats * (not claim.is_additive)
    width = 10 ** len(str(math.ceil(fineness / error)))
    shares = [] if claim.is_additive else point.shares.tolist()
    return {
        "shares": [_times(share, width * STEEPNESS) for share in shares],
        "prices": [_times(price, width * scale) for price in point.prices.tolist()],
        "seat": width * STEEPNESS,
        "width": width,
    }


def refined(claim: Claim, box: Box, point: Point, relaxation: Relaxation) -> Step:
    """For a bound that equals the winners' score, where the next score is too near for floats.

    The gains that are nearly 0 must then be 0 to many more digits. Each round of Newton's method
    takes their exact values from the checker, and adds about ten digits.
    """
    scale = relaxation.scale
    step = rounded(claim, point, scale, Fraction(1, 10**6 * scale))
    level = np.array([c for c in sorted(box.free) if abs(point.gains[c]) < _NEGLIGIBLE], np.int64)
    priced = np.flatnonzero(np.abs(point.prices) > _NEGLIGIBLE)
    step["prices"] = [price * (at in priced) for at, price in enumerate(step["prices"])]
    falls = np.hstack([relaxation.curvature(point.shares, level), point.rows[priced][:, level].T])
    inverse, unit = np.linalg.pinv(falls, 1e-10), step["width"] * scale
    for _ in range(len(str(scale)) // 6 + 2):
        total, gains = claim.bound(box, step)
        largest = max((abs(gains[c]) for c in level), default=0)
        if not largest or total < (claim.best + 1) * step["width"] or largest > unit:
            break
        moves = (inverse @ [gains[c] / largest for c in level]).tolist()
        for c, move in zip(level if step["shares"] else (), moves, strict=False):
            step["shares"][c] += _times(move, largest) // scale
        for at, move in zip(priced, moves[len(level) :], strict=True):
            step["prices"][at] += _times(move, largest)
    return step


def for_broken_quota(claim: Claim, box: Box) -> Step | None:
    """If one quota alone rules out the whole box, a price on it that outweighs any score."""
    price = 2 * claim.owa[0] * sum(map(abs, claim.totals)) + 1
    for at, (group, low, high) in enumerate(box.quotas):
        seated = len(group & box.seated)
        if sign := (seated > high) or -(seated + len(group & box.free) < low):
            return {
                "shares": [] if claim.is_additive else [0] * len(claim.ids),
                "prices": [sign * price * (at == other) for other in range(len(box.quotas))],
                "seat": 1,
                "width": 1,
            }
    return None


def _times(number: float, factor: int) -> int:
    above, below = number.as_integer_ratio()
    return (2 * above * factor + below) // (2 * below)
