"""Swap search on the terms of a node. One pass over them gives the change of every swap."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fairseat.model.arrays import Floats, Ints
from fairseat.runtime.compilation import compiled
from fairseat.solvers.exact.branch_and_bound.simplex_kernels import QuotaRows
from fairseat.solvers.exact.branch_and_bound.term_kernels import Terms


class SwapTable(NamedTuple):
    """If candidate c takes seat s, the score changes by `gains[c] - losses[s] + regained[s, c]`."""

    gains: Floats
    losses: Floats
    regained: Floats


@compiled
def _add_graded(terms: Terms, seat_of: Ints, table: SwapTable) -> float:
    starts, candidates, points, weights, _, _, _ = terms
    gains, losses, regained = table
    score = 0.0
    for term in range(len(weights)):
        first, last, weight = starts[term], starts[term + 1], weights[term]
        seat, best, second = -1, 0.0, 0.0
        for entry in range(first, last):
            if seat_of[candidates[entry]] >= 0:
                if seat >= 0:
                    second, last = points[entry], entry
                    break
                seat, best = seat_of[candidates[entry]], points[entry]
        for entry in range(first, last):
            gains[candidates[entry]] += weight * max(points[entry] - best, 0.0)
            if seat >= 0:
                regained[seat, candidates[entry]] += weight * (min(points[entry], best) - second)
        losses[max(seat, 0)] += weight * (best - second)
        score += weight * best
    return score


@compiled
def _add_counting(terms: Terms, owa: Floats, seat_of: Ints, table: SwapTable) -> float:
    """Each chain is read forward for its members, and backward to sum the terms that hold each."""
    starts, candidates, _, weights, _, bases, chained = terms
    gains, losses, regained = table
    seats, regain_of = np.empty(len(losses) + 1, np.int64), np.empty(len(losses) + 1)
    depth, score, first, held = len(owa) - 1, 0.0, 0, 0
    for last in range(len(weights)):
        for entry in range(starts[last], starts[last + 1]):
            seats[held] = seat_of[candidates[entry]]
            held += seats[held] >= 0
        if last + 1 < len(weights) and chained[last + 1]:
            continue
        gain = loss = regain = 0.0
        regaining = 0
        for term in range(last, first - 1, -1):
            count = bases[term] + held
            for place in range(bases[term], min(count, depth)):
                score += weights[term] * owa[place]
            gain += weights[term] * owa[min(count, depth)]
            if held and count <= depth:
                loss += weights[term] * owa[count - 1]
                regain += weights[term] * (owa[count - 1] - owa[count])
                regaining = max(regaining, held)
            for at in range(held):
                regain_of[at] = regain
            for entry in range(starts[term], starts[term + 1] if gain or loss else starts[term]):
                gains[candidates[entry]] += gain
                for at in range(regaining):
                    regained[seats[at], candidates[entry]] += regain_of[at]
            for entry in range(
                starts[term], starts[term + 1] if loss or term > first else starts[term]
            ):
                if seat_of[candidates[entry]] >= 0:
                    losses[seat_of[candidates[entry]]] += loss
                    held -= 1
        first, held = last + 1, 0
    return score


@compiled
def swap_table(
    terms: Terms, owa: Floats | None, linear: Floats, members: Ints, table: SwapTable
) -> float:
    """Fill a table of zeros for these members; their score. A member's own gain is -inf."""
    seat_of, score = np.full(len(linear), -1), 0.0
    for seat, member in enumerate(members):
        seat_of[member], table.losses[seat] = seat, linear[member]
        score += linear[member]
    for candidate in range(len(linear)):
        table.gains[candidate] = linear[candidate] if seat_of[candidate] < 0 else -np.inf
    if owa is None:
        return score + _add_graded(terms, seat_of, table)
    return score + _add_counting(terms, owa, seat_of, table)


@compiled
def _recount(quotas: QuotaRows, counts: Floats, candidate: int, change: float) -> float:
    """Change the counts of a candidate's groups; the change in the seats by which they are off."""
    starts, rows, lower, upper = quotas
    size, worse = len(starts) - 1, 0.0
    for at in range(starts[candidate], starts[candidate + 1]):
        row = rows[at]
        worse -= max(lower[size + row] - counts[row], counts[row] - upper[size + row], 0.0)
        counts[row] += change
        worse += max(lower[size + row] - counts[row], counts[row] - upper[size + row], 0.0)
    return worse


@compiled
def helpful_swaps(table: SwapTable, quotas: QuotaRows, members: Ints, least: float) -> Ints:
    """Rows of a seat and its entrant, the best first, each gaining over `least` on its own.

    The quotas hold after each, if all before it were made.
    """
    gains, losses, regained = table
    counts = np.zeros(len(quotas.lower) - len(gains))
    for member in members:
        _recount(quotas, counts, member, 1.0)
    swaps, count = np.empty((len(members), 2), np.int64), 0
    # What a seat can gain at most. It is worked out again when it is the highest.
    changes = np.full(len(members), np.inf)
    while True:
        seat = 0
        for other in range(len(members)):
            seat = other if changes[other] > changes[seat] else seat
        if changes[seat] <= least:
            return swaps[:count]
        off, entrant, best = _recount(quotas, counts, members[seat], -1.0), -1, least
        for candidate in range(len(gains)):
            change = gains[candidate] - losses[seat] + regained[seat, candidate]
            if change > best:
                if off + _recount(quotas, counts, candidate, 1.0) == 0:
                    entrant, best = candidate, change
                _recount(quotas, counts, candidate, -1.0)
        if entrant >= 0 and best >= changes[seat]:
            swaps[count, 0], swaps[count, 1], gains[entrant] = seat, entrant, -np.inf
            count, changes[seat] = count + 1, -np.inf
            _recount(quotas, counts, entrant + 0, 1.0)  # + 0: not compiled again for a literal
        else:
            changes[seat] = best
            _recount(quotas, counts, members[seat], 1.0)
