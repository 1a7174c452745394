"""Exact sums over voters. Those of several sets of ballots add up to that of them all."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from fairseat.model.arrays import Ints, row_blocks, row_of_entries, sums_by_row
from fairseat.model.ballots import Ballots
from fairseat.model.numbers import Amounts, whole_array


def blank_weight(ballots: Ballots) -> Fraction:
    return ballots.weights.take(np.flatnonzero(np.diff(ballots.starts) == 0)).total


def naming_weights(ballots: Ballots) -> Amounts:
    """The weight of the ballots that name each candidate. A score below 0 is no support."""
    is_support = ballots.codes >= ballots.table.first_at_least(Fraction(0))
    weights = ballots.weights.take(row_of_entries(ballots.starts)[is_support])
    return weights.summed_by(ballots.candidates[is_support], ballots.size)


def totals_of(points: Ballots) -> Amounts:
    """Each candidate's points from all voters."""
    values = points.table.amounts()
    whole = whole_array(values.numerators, int(points.weights.numerators.sum()))
    sums = np.zeros(points.size, whole.dtype)
    for first, last in row_blocks(points.starts):
        span = slice(points.starts[first], points.starts[last])
        weights = points.weights.numerators[first:last].astype(whole.dtype)
        weights = np.repeat(weights, np.diff(points.starts[first : last + 1]))
        np.add.at(sums, points.candidates[span], weights * whole[points.codes[span]])
    return Amounts(sums, values.denominator * points.weights.denominator)


def first_choices(ballots: Ballots) -> Amounts:
    """The weight of the voters who put each candidate first. A tie at the top shares its ballot."""
    weights = ballots.weights.numerators
    by_size_of_tie: dict[int, list[tuple[Ints, Ints]]] = {}
    for first, last in row_blocks(ballots.starts):
        starts = ballots.starts[first : last + 1] - ballots.starts[first]
        span = slice(ballots.starts[first], ballots.starts[last])
        rows, codes = row_of_entries(starts), ballots.codes[span]
        is_top = codes == codes[starts[rows]]
        rows = rows[is_top]
        sizes = sums_by_row(starts, is_top)[rows]
        cells, cell_of = np.unique(
            sizes * ballots.size + ballots.candidates[span][is_top], return_inverse=True
        )
        sums = np.zeros(len(cells), weights.dtype)
        np.add.at(sums, cell_of, weights[first:last][rows])
        sizes, candidates = np.divmod(cells, ballots.size)
        for size in np.unique(sizes).tolist():
            at = slice(*np.searchsorted(sizes, [size, size + 1]))
            by_size_of_tie.setdefault(size, []).append((candidates[at], sums[at]))

    common = math.lcm(*by_size_of_tie)
    totals = np.zeros(ballots.size, whole_array([common], int(weights.sum())).dtype)
    for size, parts in by_size_of_tie.items():
        for candidates, sums in parts:
            totals[candidates] += sums.astype(totals.dtype) * (common // size)
    return Amounts(totals, common * ballots.weights.denominator)


def negative_scores(ballots: Ballots) -> int:
    """How many scores on the distinct ballots are below 0."""
    below = ballots.table.first_at_least(Fraction(0))
    return int(np.count_nonzero(ballots.codes < below)) if below else 0
