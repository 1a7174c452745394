"""What a table says about its voters beside their votes: weights, groups and repeated ids."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from fairseat.model.arrays import Ints
from fairseat.model.numbers import Amounts, exact_weights
from fairseat.model.text import counted, fold
from fairseat.reading.cells import clean
from fairseat.reading.raw_ballots import RawBallots
from fairseat.reading.tables.table import Column, Table, encoded


def weights_in(table: Table, column: Column, are_whole: bool, raw: RawBallots) -> Amounts:
    """The weight of each row. Bad cells are added to the problems of `raw`."""
    numbers = table.numbers(raw.problems, column, counts=are_whole)
    raw.notes += numbers.notes
    return exact_weights(numbers.values, len(column.values)).take(column.codes)


def voter_groups(
    columns: Sequence[Column], weights: Amounts | None, row_of_voter: Ints | None = None
) -> dict[str, dict[str, Fraction]]:
    rows = slice(None) if row_of_voter is None else row_of_voter
    return {c.heading: _tally(c.values, c.codes[rows], weights) for c in columns}


def _tally(values: list[str], codes: Ints, weights: Amounts | None) -> dict[str, Fraction]:
    if weights is None:
        sums, denominator = np.bincount(codes, minlength=len(values)), 1
    else:
        sums, denominator = weights.summed_by(codes, len(values)).numerators, weights.denominator
    if "".join(values).isdecimal():  # ages and the like have one spelling
        tally = dict(sorted(zip(values, sums.tolist(), strict=True)))
    else:
        spellings: dict[str, str] = {}
        tally = {}
        for value, weight in sorted(zip(map(clean, values), sums.tolist(), strict=True)):
            spelling = spellings.setdefault(fold(value), value) if weight else ""
            tally[spelling] = tally.get(spelling, 0) + weight
    return {value: Fraction(n, denominator) for value, n in tally.items() if value and n}


def voter_codes(columns: Sequence[Column], are_exact: Sequence[bool]) -> tuple[Ints, int]:
    """A number from 0 for each row's voter, whom `columns` name together; and how many."""
    codes, size = columns[0].codes, 0
    for column, is_exact in zip(columns, are_exact, strict=True):
        own, values = column.codes, column.values
        if not is_exact:
            values, merged = encoded(list(map(fold, values)))
            own = merged[own]
        if size:
            pairs, own = np.unique(codes.astype(np.int64) * len(values) + own, return_inverse=True)
        codes, size = own, len(pairs) if size else len(values)
    return codes, size


def repeated_voters(table: Table, columns: Sequence[Column]) -> list[str]:
    notes = []
    for column in columns:
        text = "".join(column.values)
        codes, size = voter_codes([column], [text == text.lower() or "@" not in text])
        repeated = np.flatnonzero((np.bincount(codes, minlength=size) > 1)[codes])
        if len(repeated) and "" in column.values:
            repeated = repeated[column.codes[repeated] != column.values.index("")]
        if len(repeated):
            first, second = table.rows[repeated[codes[repeated] == codes[repeated[0]]][:2]]
            notes.append(
                f"WARNING: {counted(len(repeated), 'row')} share their value in {column.place} "
                f"with another, such as rows {first} and {second}. Each was counted as a ballot."
            )
    return notes[:1]
