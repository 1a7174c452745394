"""The Lagrangian bound at a node, and the subgradient steps that tighten it.

Each term has a price. Given the prices, no committee is worth more than a constant plus the best
additive committee for weights that the prices give. That is true of any prices, so the steps decide
only how soon a node closes.
"""

from __future__ import annotations

import numpy as np

from fairseat.model.arrays import Floats
from fairseat.runtime.compilation import compiled
from fairseat.solvers.exact.branch_and_bound.simplex_kernels import Basis, Quotas, best_shares
from fairseat.solvers.exact.branch_and_bound.term_kernels import Terms

# The mean shares; each candidate's bound if seated (row 0) and if barred (row 1); and the pace.
Findings = tuple[Floats, Floats, Floats]
# The pace: the best bound, steps since it fell, Polyak's factor, the next step, the longest step.
BOUND, MISSES, DARING, STEP, LONGEST = range(5)
# The weight of the latest additive committee in the mean.
_DEFLECTION = 0.08


def first_pace(price_range: float) -> Floats:
    """Steps start short: at a committee itself the subgradient says little about their length."""
    return np.array([np.inf, 0, 0.3, 0.01 * price_range, price_range])


@compiled
def _price_graded(
    terms: Terms, shares: Floats, step: float, weights: Floats
) -> tuple[float, float]:
    """A price is a height. It moves toward the one above which `shares` sum to 1, never past it."""
    starts, candidates, heights, term_weights, prices, _, _ = terms
    constant = norm = 0.0
    for term in range(len(prices)):
        first, last, price = starts[term], starts[term + 1], prices[term]
        mass, filled_at, passed = 0.0, 0.0, first
        for entry in range(first, last):
            if heights[entry] <= price:
                break
            mass += shares[candidates[entry]]
            filled_at = max(filled_at, heights[entry] if mass > 1 else 0.0)
            passed = np.uint32(entry + 1)
        slope = mass - 1
        moved = (
            min(price + step * slope, filled_at) if slope > 0 else max(price + step * slope, 0.0)
        )
        for entry in range(passed, last if slope < 0 else passed):
            if heights[entry] < moved:
                break
            mass += shares[candidates[entry]]
            if mass >= 1:
                moved = heights[entry]
                break
        weight = term_weights[term]
        for entry in range(first, last):
            if heights[entry] <= moved:
                break
            weights[candidates[entry]] += weight * (heights[entry] - moved)
        prices[term] = moved
        constant += weight * moved
        norm += weight * slope * slope if moved != price else 0.0
    return constant, norm


@compiled
def _price_counting(
    terms: Terms, owa: Floats, shares: Floats, step: float, weights: Floats
) -> tuple[float, float]:
    """A price p names a slope: `owa[p]`, interpolated. Its line touches at the count above p."""
    starts, candidates, _, term_weights, prices, bases, chained = terms
    depth = len(owa) - 1
    worth = np.zeros(depth + 2)
    for count in range(depth + 1):
        worth[count + 1] = worth[count] + owa[count]
    slopes = np.empty(len(prices))
    constant = norm = mass = 0.0
    for term in range(len(prices)):
        mass = mass if chained[term] else 0.0
        for entry in range(starts[term], starts[term + 1]):
            mass += shares[candidates[entry]]
        price, base, weight = prices[term], bases[term], term_weights[term]
        cell = int(price)
        cell -= (cell == price and cell > base and mass + base < cell) or cell >= depth
        excess = mass + base - (cell + 1)
        moved = min(max(price + step * excess, cell), cell + 1)
        width = owa[cell] - owa[cell + 1]
        slope = owa[cell] - (moved - cell) * width
        prices[term], slopes[term] = moved, weight * slope
        constant += weight * (worth[cell + 1] - worth[base] - slope * (cell + 1 - base))
        norm += weight * width * excess * excess if moved != price else 0.0
    slope = 0.0
    for term in range(len(prices) - 1, -1, -1):
        slope += slopes[term]
        for entry in range(starts[term], starts[term + 1]):
            weights[candidates[entry]] += slope
        slope = slope if chained[term] else 0.0
    return constant, norm


@compiled
def worth_of(terms: Terms, owa: Floats, seated: Floats) -> float:
    """What the terms are worth for a committee given as 0 and 1."""
    starts, candidates, heights, weights, _, bases, chained = terms
    total, held = 0.0, 0
    for term in range(len(weights)):
        held = held if chained[term] else 0
        for entry in range(starts[term], starts[term + 1]):
            if seated[candidates[entry]] > 0:
                if len(heights):
                    total += weights[term] * heights[entry]
                    break
                held += 1
        for count in range(bases[term], min(bases[term] + held, len(owa))):
            total += weights[term] * owa[count]
    return total


@compiled
def ascend(
    terms: Terms,
    owa: Floats,
    linear: Floats,
    quotas: Quotas,
    basis: Basis,
    findings: Findings,
    aims: tuple[float, float, float, float],
    steps: int,
) -> int:
    """Take steps until the bound is below what is needed; how many candidates are still open.

    The steps follow a running mean of the additive committees, which damps their zigzag, and have
    Polyak's length toward `target`.
    """
    mean, limits, pace = findings
    needed, kept, target, rounding = aims
    shares, surplus, weights = basis[3], basis[4][0], np.empty(len(linear))
    undecided = 0
    for _ in range(steps):
        for candidate in range(len(linear)):
            weights[candidate] = linear[candidate]
        step = pace[STEP] if pace[BOUND] < np.inf else 0.0
        if len(terms[2]):
            constant, norm = _price_graded(terms, mean, step, weights)
        else:
            constant, norm = _price_counting(terms, owa, mean, step, weights)
        additive, magnitude = best_shares(weights, quotas, basis)
        bound = constant + additive + rounding * (abs(constant) + magnitude)
        if bound < pace[BOUND]:
            pace[BOUND], pace[MISSES] = bound, 0
            pace[DARING] = min(pace[DARING] * 1.1, 2.0)
        else:
            pace[MISSES] += 1
            if pace[MISSES] >= 2:
                pace[DARING], pace[MISSES] = pace[DARING] * 0.7, 0
        if bound < needed:
            return 0
        undecided = 0
        for candidate in range(len(linear)):
            limits[0, candidate] = min(limits[0, candidate], bound + min(surplus[candidate], 0.0))
            limits[1, candidate] = min(limits[1, candidate], bound - max(surplus[candidate], 0.0))
            undecided += min(limits[0, candidate], limits[1, candidate]) >= kept
            share = min(max(shares[candidate], 0.0), 1.0)
            mean[candidate] += _DEFLECTION * (share - mean[candidate])
        if step > 0 and norm > 0:
            polyak = pace[DARING] * (bound - target) / norm
            pace[STEP] = max(min(polyak, 1.5 * step, pace[LONGEST]), 1e-14 * pace[LONGEST])
    return undecided
