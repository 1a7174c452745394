"""What a table says about its voters beside their votes: weights, groups and repeated ids."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from fairseat.model.arrays import Ints
from fairseat.model.errors import AmbiguousInput, Choice
from fairseat.model.numbers import Amounts, exact_weights
from fairseat.model.options import NO_WEIGHTS, ReadOptions
from fairseat.model.text import counted, fold
from fairseat.reading.cells import clean
from fairseat.reading.detect.headings import (
    COUNT,
    VOTER,
    Role,
    grid_parts,
    likely_role,
    mentions,
    role_of,
    says_only,
    vocabulary,
    words,
)
from fairseat.reading.numerals import is_number
from fairseat.reading.questions import ask
from fairseat.reading.raw_ballots import RawBallots
from fairseat.reading.tables.selection import column_named, reference
from fairseat.reading.tables.table import Column, Table

_MOST_GROUPS = 200
_ONLY_WEIGHTS = vocabulary("weight weights count counts gewicht anzahl poids")
_WEIGHING = vocabulary("weight weights weighting shares multiplier gewichtung")


def select_weights(
    table: Table, options: ReadOptions, taken: Sequence[Column] = ()
) -> Column | None:
    """The column that `--weight-column` names, else the one whose heading says so."""
    if options.weight_column is not None:
        if fold(options.weight_column) == NO_WEIGHTS and not table.headed([NO_WEIGHTS]):
            return None
        return column_named(table, options.weight_column, "weight_column")
    votes = set(taken)
    free = [column for column in table.columns if column not in votes]
    found = [c for c in free if role_of(c.heading) is Role.WEIGHT and _holds_weights(c)]
    if not found and (near := [c for c in free if _hints_at_weights(c.heading) and c.is_numeric]):
        raise which_weights(table, near, f"{near[0].place} could hold weights.")
    if len(found) > 1:
        raise which_weights(table, found, "several columns could hold weights.")
    return found[0] if found else None


def _holds_weights(column: Column) -> bool:
    """Bad cells do not make them less so, but "votes" may head the ballots themselves."""
    if column.is_numeric or (column.filled and says_only(column.heading, _ONLY_WEIGHTS)):
        return True
    has_lists = any(re.search("[,;|> ]", text) for text in column.filled)
    return not has_lists and column.share(is_number) > 0


def is_plain_weight(column: Column) -> bool:
    """Whether the heading says count or weight, as Power or N, which may be names, do not."""
    return mentions(column.heading, COUNT | {"weight", "weights"})


def _hints_at_weights(heading: str) -> bool:
    said = words(heading)
    has_word = mentions(heading, _WEIGHING) or said[-1:] == ("count",)
    return has_word and len(said) < 5 and grid_parts(heading) is None


def which_weights(table: Table, columns: Sequence[Column], doubt: str) -> AmbiguousInput:
    choices = [
        Choice(f"As much as {column.place} says", {"weight_column": reference(table, column)})
        for column in columns
    ]
    choices.append(Choice("Every row counts once", {"weight_column": NO_WEIGHTS}))
    return ask(table.place, doubt, "How much does each row count?", choices)


def weights_in(table: Table, column: Column, raw: RawBallots) -> Amounts:
    """The weight of each row. Bad cells are added to the draft's problems."""
    numbers = table.numbers(raw.problems, column, counts=mentions(column.heading, COUNT))
    raw.notes += numbers.notes
    return exact_weights(numbers.values, len(column.values)).take(column.codes)


def describe_voters(
    raw: RawBallots, table: Table, used: Sequence[Column], row_of_voter: Ints | None = None
) -> None:
    """Record the columns used and ignored, and tally the voters by the ignored ones.

    Where voters have several rows, `row_of_voter` gives one for each.
    """
    taken = set(used)
    others = [column for column in table.columns if column not in taken]
    raw.columns_used = tuple(column.name for column in table.columns if column in taken)
    raw.columns_ignored = tuple(column.name for column in others)
    for column in others:
        role = likely_role(column.heading)
        if role is Role.ID and row_of_voter is None:
            raw.notes += _repeated_voters(table, column)
        is_grouping = role is Role.TRAIT or (role in (None, Role.TRACKING) and not column.is_unique)
        if is_grouping and column.heading and 0 < len(column.filled) <= _MOST_GROUPS:
            codes = column.codes if row_of_voter is None else column.codes[row_of_voter]
            raw.voter_groups[column.heading] = _tally(column.values, codes, raw.weights)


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


def _repeated_voters(table: Table, column: Column) -> list[str]:
    names_voters = says_only(column.heading, VOTER) or "mail" in column.heading.lower()
    if not names_voters or len(column.filled) < 2 or column.is_unique:
        return []
    repeated = np.flatnonzero((column.counts[column.codes] > 1) & column.holds(bool))
    first = repeated[column.codes[repeated] == column.codes[repeated[0]]]
    return [
        f"WARNING: {counted(len(repeated), 'row')} share their value in {column.place} with "
        f"another, such as rows {table.rows[first[0]]} and {table.rows[first[1]]}. "
        "Each was counted as a ballot."
    ]
