"""The best additive committee for each of many rows of scores: a depth-first search on each."""

from __future__ import annotations

import numpy as np

from fairseat.model.arrays import Array, Floats, Ints, Mask
from fairseat.runtime.compilation import compiled
from fairseat.solvers.exact.branch_and_bound.simplex_kernels import (
    REDUCED_COST,
    QuotaRows,
    best_shares,
    fresh_basis,
)

_MOST_NODES = 50_000
# The first search takes this many items beyond the seats.
_SPARE_ITEMS = 30
_BISECTIONS = 10
_MOST_DECIMALS = 6
_LARGEST_WHOLE = 1e9
_WHOLE = 1e-6


@compiled
def _scale(scores: Array, weights: Floats, printed: Array) -> bool:
    """Copy the scores, as whole numbers if they all print with few decimals; whether they do.

    `printed` is room for one number of the scores' own precision.
    """
    power = 1.0
    for _ in range(_MOST_DECIMALS + 1):
        item = 0
        while item < len(scores):
            weights[item] = np.rint(scores[item] * power)
            printed[0] = weights[item] / power
            is_short = abs(weights[item]) <= (_LARGEST_WHOLE if printed.itemsize == 8 else 1e6)
            if printed[0] != scores[item] or not is_short:
                break
            item += 1
        if item == len(scores):
            return True
        power *= 10
    for item in range(len(scores)):
        weights[item] = scores[item]
    return False


@compiled
def _rounded(quotas: QuotaRows, shares: Floats, counts: Floats, members: Ints) -> bool:
    """Write those with over half a share to `members`; whether they meet the quotas."""
    starts, rows, lower, upper = quotas
    size = len(starts) - 1
    for row in range(len(counts)):
        counts[row] = 0
    for item in range(size):
        if shares[item] > 0.5:
            members[min(int(counts[0]), len(members) - 1)] = item
            counts[0] += 1
            for at in range(starts[item], starts[item + 1]):
                counts[rows[at]] += 1
    is_met = True
    for row in range(len(counts)):
        is_met &= lower[size + row] <= counts[row] <= upper[size + row]
    return is_met


@compiled
def _sum_best_first(weights: Floats, members: Ints) -> float:
    """Sort the members by falling weight, and equal ones by position; their weight."""
    total = 0.0
    for at in range(len(members)):
        member, place = members[at], at
        while place > 0 and (weights[members[place - 1]], member) < (
            weights[member],
            members[place - 1],
        ):
            members[place] = members[place - 1]
            place -= 1
        members[place] = member
        total += weights[member]
    return total


@compiled
def _branching_item(weights: Floats, quotas: QuotaRows, shares: Floats) -> int:
    """The free item with the most fractional share, else one whose weight is not the lowest.

    It is -1 if the shares are whole and the free items all weigh the same.
    """
    _, _, lower, upper = quotas
    pick = heaviest = -1
    doubt, lightest = _WHOLE, np.inf
    for item in range(len(weights)):
        if lower[item] < upper[item]:
            if min(shares[item], 1 - shares[item]) > doubt:
                pick, doubt = item, min(shares[item], 1 - shares[item])
            if heaviest < 0 or weights[item] > weights[heaviest]:
                heaviest = item
            lightest = min(lightest, weights[item])
    return pick if pick >= 0 or heaviest < 0 or weights[heaviest] == lightest else heaviest


@compiled
def _search(
    weights: Floats, step: float, noise: float, rounding: float, quotas: QuotaRows, best: Ints
) -> bool:
    """Replace `best` by an optimum, best first; False if that was not proved.

    Sums differ by `step` or more, or else are trusted only to `noise`. An item is decided through
    its bounds in `quotas`. The `trail` lists the decided, with -1 - item for a branch whose other
    side is still to come.
    """
    _, _, lower, upper = quotas
    basis = fresh_basis(quotas)
    shares, reduced_costs = basis.values, basis.scratch[REDUCED_COST]
    trail, depth = np.empty(len(weights), np.int64), 0
    members, counts = np.empty(len(best), np.int64), np.empty(len(basis.basic))
    score, unsure_up_to = _sum_best_first(weights, best), -np.inf
    for _ in range(_MOST_NODES):
        bound, magnitude = best_shares(weights, quotas, basis)
        bound += rounding * magnitude
        is_met = bound >= score + step - noise and _rounded(quotas, shares, counts, members)
        if is_met:
            found, is_alike = _sum_best_first(weights, members), True
            for at in range(len(best)):
                is_alike &= weights[members[at]] == weights[best[at]]
            if abs(found - score) < noise and not is_alike:
                unsure_up_to = max(found, score) + noise
            for at in range(len(best) if found > score else 0):
                best[at] = members[at]
            score = max(score, found)
        needed, pick = score + step - noise, -1
        if bound >= needed:
            for item in range(len(weights)):
                side = 1.0 if reduced_costs[item] > 0 else 0.0
                is_decided = bound - abs(reduced_costs[item]) < needed and shares[item] == side
                if is_decided and lower[item] < upper[item]:
                    lower[item] = upper[item] = side
                    trail[depth], depth = item, depth + 1
            pick = _branching_item(weights, quotas, shares)
            if pick < 0 and not is_met:
                return False
        if pick >= 0:
            lower[pick] = shares[pick] = 1.0
            trail[depth], depth = -1 - pick, depth + 1
            continue
        while depth > 0 and trail[depth - 1] >= 0:
            depth -= 1
            lower[trail[depth]], upper[trail[depth]] = 0.0, 1.0
        if depth == 0:
            return score > unsure_up_to
        pick = trail[depth - 1] = -1 - trail[depth - 1]
        lower[pick] = upper[pick] = shares[pick] = 0.0
    return False


@compiled
def _among(quotas: QuotaRows, items: Ints) -> QuotaRows:
    """The quotas on only these items, none of them decided."""
    starts, rows, lower, upper = quotas
    size, count = len(starts) - 1, len(items)
    kept = QuotaRows(
        np.empty(count + 1, np.uint32),
        np.empty(len(rows), np.uint32),
        np.empty(len(lower) - size + count),
        np.empty(len(lower) - size + count),
    )
    filled = kept.starts[0] = 0
    for place, item in enumerate(items):
        for at in range(starts[item], starts[item + 1]):
            kept.rows[filled] = rows[at]
            filled += 1
        kept.starts[place + 1], kept.lower[place], kept.upper[place] = filled, 0.0, 1.0
    for row in range(len(lower) - size):
        kept.lower[count + row], kept.upper[count + row] = lower[size + row], upper[size + row]
    return kept


@compiled
def _solve(
    weights: Floats, step: float, noise: float, rounding: float, quotas: QuotaRows, slate: Ints
) -> bool:
    """As `_search`, first on the items that the relaxation likes, then on all that can matter."""
    basis, size = fresh_basis(quotas), len(weights)
    bound, magnitude = best_shares(weights, quotas, basis)
    bound += rounding * magnitude
    if not abs(bound) < np.inf:
        return False
    reach = basis.scratch[REDUCED_COST]
    for item in range(size):  # no slate with an item scores above its reach
        reach[item] = bound + min(reach[item], 0.0)
    items, places, kept = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size)
    cut = _cut_for(reach[:size], _SPARE_ITEMS + len(slate))
    while True:
        for item in range(size):
            places[item] = reach[item] >= cut
        for member in slate:
            places[member] = 1
        count = 0
        for item in range(size):
            items[count], kept[count], is_kept = item, weights[item], places[item]
            places[item], count = count, count + is_kept
        for at in range(len(slate)):
            slate[at] = places[slate[at]]
        is_proved = _search(
            kept[:count], step, noise, rounding, _among(quotas, items[:count]), slate
        )
        for at in range(len(slate)):
            slate[at] = items[slate[at]]
        needed = _sum_best_first(weights, slate) + step - noise
        if needed >= cut:
            return is_proved
        cut = needed


@compiled
def _cut_for(values: Floats, count: int) -> float:
    """A value that about `count` of them reach, by bisection."""
    low = high = values[0]
    for value in values:
        low, high = min(low, value), max(high, value)
    for _ in range(_BISECTIONS):
        reaching = 0
        for value in values:
            reaching += value >= (low + high) / 2
        low, high = ((low + high) / 2, high) if reaching >= count else (low, (low + high) / 2)
    return float(low)


@compiled
def best_slates(
    scores: Array, precision: float, rounding: float, quotas: QuotaRows, slates: Ints
) -> Mask:
    """Improve each row of `slates`, which meets the quotas; which are proved optimal.

    A score is within a relative `precision` of the decimal that it stands for.
    """
    users, size = scores.shape
    weights, printed, proved = np.empty(size), np.empty(1, scores.dtype), np.empty(users, np.bool_)
    for user in range(users):
        step, noise = 1.0, 0.0
        if not _scale(scores[user], weights, printed):
            step = 0.0
            for weight in weights:
                noise = max(noise, 2 * slates.shape[1] * (precision + rounding) * abs(weight))
        proved[user] = _solve(weights, step, noise, rounding, quotas, slates[user])
    return proved
