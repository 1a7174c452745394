"""Ballots as sparse rows in one canonical form, and exact sums over them.

The sums over several sets of ballots add up to the sum over them all.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from fractions import Fraction
from typing import Any

import numpy as np

from fairseat.model.arrays import (
    Array,
    Ints,
    Mask,
    entries_of_rows,
    frozen,
    row_blocks,
    row_of_entries,
    run_starts,
    sorted_together,
    starts_of,
    sums_by_row,
)
from fairseat.model.errors import InputError
from fairseat.model.numbers import Amounts, ValueTable, code_type, exact_weights, whole_array
from fairseat.runtime.machine import in_parallel
from fairseat.text.messages import _


class Kind(StrEnum):
    RANKING = "ranking"
    APPROVAL = "approval"
    SCORES = "scores"
    TOTALS = "totals"

    @property
    def in_words(self) -> str:
        words = _("ranking"), _("approval"), _("scores"), _("totals")
        return dict(zip(Kind, words, strict=True))[self]


@dataclass(frozen=True, eq=False)
class Ballots:
    """Distinct weighted ballots over `size` candidates.

    Row r holds the entries `starts[r]:starts[r + 1]`, best first, and tied ones by position. An
    entry's value is `table[codes[entry]]`, never 0: the score given, 1 for an approval, or
    for a ranking `size` less the number of candidates ranked strictly higher. Blank ballots are
    one empty row. Totals are one single approval for each candidate, weighted by their votes.
    """

    kind: Kind
    size: int
    starts: Ints
    candidates: Ints
    codes: Ints
    table: ValueTable
    weights: Amounts

    def __post_init__(self) -> None:
        for array in (self.starts, self.candidates, self.codes):
            frozen(array)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def restricted(self, kept: Mask) -> Ballots:
        """These ballots without the entries that `kept` rules out; ranks close up."""
        starts = starts_of(sums_by_row(self.starts, kept))
        values = _values_for(self.kind, self.codes[kept])
        table = self.table if self.kind is Kind.SCORES else None
        entries = self.candidates[kept]
        return build_ballots(self.kind, self.size, starts, entries, values, self.weights, table)[0]

    def among(self, standing: Ints) -> Ballots:
        """These ballots as if only the candidates at the rising positions `standing` had stood."""
        new_position = np.full(self.size, -1, np.int32)
        new_position[standing] = np.arange(len(standing))
        moved = new_position[self.candidates]
        return replace(self, size=len(standing), candidates=moved).restricted(moved >= 0)

    def spread(self, groups: Sequence[Ints]) -> Ballots:
        """With each mark for the first of one of these disjoint groups given to all of it."""
        marked = [np.array([at]) for at in range(self.size)]
        for members in groups:
            marked[members[0]] = members
        sizes = np.array(list(map(len, marked)))
        entries = np.concatenate(marked)[entries_of_rows(starts_of(sizes), self.candidates)]
        times = sizes[self.candidates]
        values = _values_for(self.kind, np.repeat(self.codes, times))
        starts = starts_of(sums_by_row(self.starts, times))
        table = self.table if self.kind is Kind.SCORES else None
        return build_ballots(self.kind, self.size, starts, entries, values, self.weights, table)[0]

    def approving(self, approved: Mask) -> Ballots:
        """Approval ballots for the entries that `approved` marks."""
        return replace(self, kind=Kind.APPROVAL).restricted(approved)

    def ties(self, first: int = 0, last: int | None = None) -> tuple[Ints, Ints]:
        """For each entry of these rows, how many the ballot puts higher, and how many level."""
        starts = self.starts[first : None if last is None else last + 1]
        rows = row_of_entries(starts)
        leaders = np.flatnonzero(run_starts(rows, self.codes[starts[0] : starts[-1]]))
        sizes = np.diff(leaders, append=len(rows))
        above = leaders + starts[0] - starts[rows[leaders]]
        return np.repeat(above, sizes), np.repeat(sizes, sizes)


def _values_for(kind: Kind, codes: Ints) -> Array | None:
    if kind is Kind.RANKING:
        return -codes.astype(np.int64)
    return codes if kind is Kind.SCORES else None


def build_ballots(
    kind: Kind,
    size: int,
    starts: Ints,
    candidates: Ints,
    values: Array | None = None,
    weights: Any = None,
    table: ValueTable | None = None,
) -> tuple[Ballots, int]:
    """Canonical ballots from rows in any order, and the number of repeated entries dropped.

    `candidates` are positions below `size`. For rankings `values` are whole rank numbers, lowest
    best, with equal ones tied and gaps closing up; None means the order given. For scores they
    are checked numbers (see `numbers.amount`), or codes into `table`. A repeated
    candidate keeps the better entry. Ballots of weight 0 are dropped.
    """
    starts = np.asarray(starts, np.int64)
    candidates = np.asarray(candidates, np.int32)
    exact = exact_weights(weights, len(starts) - 1)
    if len(candidates) and not 0 <= candidates.min() <= candidates.max() < size:
        raise InputError(_("A ballot names a position outside the {size} candidates.", size=size))
    if kind is Kind.RANKING:
        table = ValueTable(np.arange(1, size + 1))
    elif kind is not Kind.SCORES:
        values, table = None, ValueTable(np.ones(1, np.int64))
    elif table is None:
        values, table = ValueTable.encode(np.asarray(values))
    zero = table.code_of_zero
    if zero is not None:
        table = ValueTable(np.delete(table.values, zero))
    code = code_type(len(table))

    def tidy(block: tuple[int, int]) -> _TidiedRows:
        span = slice(starts[block[0]], starts[block[1]])
        given = None if values is None else values[span]
        local = starts[block[0] : block[1] + 1] - span.start
        return _tidy(kind, size, local, candidates[span], given, zero, code)

    # Blocks are copied out as they come, so that they are never all held at once.
    tidied, codes = np.empty(len(candidates), np.int32), np.empty(len(candidates), code)
    lengths, hashes, filled, repeats = [], [], 0, 0
    for block in in_parallel(tidy, row_blocks(starts)):
        span = slice(filled, filled + len(block.codes))
        tidied[span], codes[span] = block.candidates, block.codes
        lengths.append(block.lengths)
        hashes.append(block.hashes)
        filled, repeats = span.stop, repeats + block.repeats
    rows = starts_of(np.concatenate(lengths)), tidied[:filled], codes[:filled]
    return _merged(Ballots(kind, size, *rows, table, exact), np.concatenate(hashes)), repeats


@dataclass(frozen=True)
class _TidiedRows:
    lengths: Ints
    candidates: Ints
    codes: Ints
    hashes: Ints
    repeats: int


def _tidy(
    kind: Kind,
    size: int,
    starts: Ints,
    candidates: Ints,
    values: Array | None,
    zero: int | None,
    code: type[np.integer[Any]],
) -> _TidiedRows:
    """Sort each row best first, and drop repeats and the scores with the code `zero`."""
    count = len(starts) - 1
    rows = np.repeat(np.arange(count, dtype=np.int32), np.diff(starts))
    top = 0
    if kind is Kind.RANKING and values is None:
        ranks = np.arange(len(rows), dtype=np.int32)
        ranks -= np.repeat(starts[:-1].astype(np.int32), np.diff(starts))
    elif kind is Kind.RANKING and values is not None:
        ranks = values.astype(np.int64)
        ranks -= ranks.min(initial=0)
    elif values is None:
        ranks = np.zeros(len(rows), np.uint8)
    else:
        top = int(values.max(initial=0))
        ranks = top - values

    given = len(rows)
    if kind is Kind.RANKING and values is None and not _has_repeats(rows, candidates, size):
        candidates, codes = candidates.astype(np.int32), (size - 1 - ranks).astype(code)
        hashes = _hashes(starts, candidates, codes)
        return _TidiedRows(np.diff(starts), candidates, codes, hashes, 0)
    if not np.all((candidates[1:] > candidates[:-1]) | (rows[1:] != rows[:-1])):
        rows, candidates, ranks = sorted_together(rows, candidates, ranks)
        first = run_starts(rows, candidates)
        if not first.all():
            rows, candidates, ranks = rows[first], candidates[first], ranks[first]
    repeats = given - len(rows)
    if zero is not None and zero <= top:
        scored = ranks != top - zero
        rows, candidates, ranks = rows[scored], candidates[scored], ranks[scored]
    if ranks.any():
        rows, ranks, candidates = sorted_together(rows, ranks, candidates)

    starts = np.searchsorted(rows, np.arange(count + 1, dtype=rows.dtype))
    if kind is Kind.RANKING:
        tie_start = np.where(run_starts(rows, ranks), np.arange(len(rows)), 0)
        codes = size - 1 - (np.maximum.accumulate(tie_start) - starts[rows])
    else:
        codes = top - ranks
        if zero is not None:
            codes -= codes > zero
    candidates, codes = candidates.astype(np.int32), codes.astype(code)
    return _TidiedRows(
        np.diff(starts), candidates, codes, _hashes(starts, candidates, codes), repeats
    )


def _has_repeats(rows: Ints, candidates: Ints, size: int) -> bool:
    is_short = len(rows) and int(rows[-1]) < 2**31 // size - 1
    pairs: Ints = rows.astype(np.int32 if is_short else np.int64)
    pairs *= size
    pairs += candidates
    pairs.sort()
    return bool((pairs[1:] == pairs[:-1]).any())


def _hashes(starts: Ints, candidates: Ints, codes: Ints) -> Ints:
    mixed = codes.astype(np.uint64)
    mixed <<= np.uint64(32)
    mixed += candidates.view(np.uint32) + np.uint32(1)
    for multiplier in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9):
        mixed *= np.uint64(multiplier)
        mixed ^= mixed >> np.uint64(31)
    hashes, filled = np.zeros(len(starts) - 1, np.uint64), starts[:-1] < starts[1:]
    hashes[filled] = np.add.reduceat(mixed, starts[:-1][filled].astype(np.intp))
    return hashes


def _merged(ballots: Ballots, hashes: Ints) -> Ballots:
    """Order rows by hash and join equal neighbours. Equality is checked entry by entry."""
    counted = np.flatnonzero(ballots.weights.numerators != 0)
    order = counted[np.argsort(hashes[counted])]
    lengths = np.diff(ballots.starts)[order]
    is_new = run_starts(hashes[order], lengths)
    twins = np.flatnonzero(~is_new)
    for first, last in row_blocks(starts_of(lengths[twins])):
        at = twins[first:last]
        mine = entries_of_rows(ballots.starts, order[at])
        theirs = entries_of_rows(ballots.starts, order[at - 1])
        differs = ballots.candidates[mine] != ballots.candidates[theirs]
        differs |= ballots.codes[mine] != ballots.codes[theirs]
        is_new[at] = sums_by_row(starts_of(lengths[at]), differs) > 0

    kept = order[is_new]
    starts = starts_of(lengths[is_new])
    candidates = np.empty(starts[-1], np.int32)
    codes = np.empty(starts[-1], ballots.codes.dtype)

    def copy(block: tuple[int, int]) -> None:
        source = entries_of_rows(ballots.starts, kept[block[0] : block[1]])
        target = slice(starts[block[0]], starts[block[1]])
        candidates[target] = ballots.candidates.take(source)
        codes[target] = ballots.codes.take(source)

    list(in_parallel(copy, row_blocks(starts)))
    weights = ballots.weights.take(order).summed_by(np.cumsum(is_new) - 1, len(kept))
    return replace(ballots, starts=starts, candidates=candidates, codes=codes, weights=weights)


def blank_weight(ballots: Ballots) -> Fraction:
    return ballots.weights.take(np.flatnonzero(np.diff(ballots.starts) == 0)).total


def naming_weights(ballots: Ballots) -> Amounts:
    """The weight of the ballots that name each candidate. A score below 0 is no support."""
    is_support = ballots.codes >= ballots.table.first_at_least(Fraction(0))
    weights = ballots.weights.take(row_of_entries(ballots.starts)[is_support])
    return weights.summed_by(ballots.candidates[is_support], ballots.size)


def opposing_weights(ballots: Ballots) -> Amounts:
    """The weight of the ballots that score each candidate below 0."""
    is_against = ballots.codes < ballots.table.first_at_least(Fraction(0))
    weights = ballots.weights.take(row_of_entries(ballots.starts)[is_against])
    return weights.summed_by(ballots.candidates[is_against], ballots.size)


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
        sizes = sums_by_row(starts, is_top)[rows].astype(np.int64)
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
