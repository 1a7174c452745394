"""A table of text, each column as its distinct values and a code for each row.

Whatever a cell means is then worked out once for each value, however many rows there are.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count, repeat
from typing import Any

import numpy as np

from fairseat.model.arrays import Ints, Mask
from fairseat.model.errors import PROBLEMS_SHOWN
from fairseat.model.text import quoted
from fairseat.reading.cells import clean
from fairseat.reading.detect.headings import words
from fairseat.reading.limits import MOST_COLUMNS, require_at_most
from fairseat.reading.numerals import Numbers, is_number, read_numbers
from fairseat.reading.problems import InputProblems

_MOST_SAMPLED = 500
_SPACE = " \t\n\r\v\f\0\xa0\u2002\u2003\u2007\u2009\u200b\u202f\u3000\ufeff"


def encoded(cells: Sequence[Any]) -> tuple[list[Any], Ints]:
    """The distinct cells in order of appearance, and for each cell its place among them."""
    places: dict[Any, int] = defaultdict(count().__next__)
    codes = np.fromiter(map(places.__getitem__, cells), np.int32, len(cells))
    return list(places), codes


@dataclass(frozen=True, eq=False)
class Column:
    """Row r holds `values[codes[r]]`. `number` counts the file's columns from 1."""

    heading: str
    number: int
    values: list[str]
    codes: Ints

    @staticmethod
    def of(heading: str, number: int, values: list[str], codes: Ints) -> Column:
        """From values that may still have spaces around them."""
        stripped = list(map(str.strip, values, repeat(_SPACE)))
        if stripped != values or len(set(values)) < len(values):
            values, merged = encoded(stripped)
            codes = merged[codes]
        return Column(clean(heading), number, values, codes)

    @property
    def name(self) -> str:
        return self.heading or f"column {self.number}"

    @property
    def place(self) -> str:
        return f"column {quoted(self.heading) if self.heading else self.number}"

    @cached_property
    def counts(self) -> Ints:
        return np.bincount(self.codes, minlength=len(self.values))

    @cached_property
    def filled(self) -> list[str]:
        return list(filter(None, self.values))

    @cached_property
    def is_unique(self) -> bool:
        """Whether no value stands in two rows, blanks aside."""
        blanks = self.counts[self.values.index("")] if len(self.filled) < len(self.values) else 0
        return bool(len(self.filled) + blanks == len(self.codes))

    @cached_property
    def numbers_rows(self) -> bool:
        """Whether the cells run 1, 2, 3..."""
        numbered = enumerate(self.cells() if self.is_unique else [""], 1)
        return len(self.codes) > 1 and all(text == str(row) for row, text in numbered)

    def cells(self) -> list[str]:
        return [self.values[code] for code in self.codes.tolist()]

    def holds(self, test: Callable[[str], Any]) -> Mask:
        """For each row, whether its value passes `test`."""
        passes: Mask = np.array([bool(test(value)) for value in self.values], bool)[self.codes]
        return passes

    def share(self, test: Callable[[str], Any]) -> float:
        """The share of the filled cells that pass `test`, judged by the commonest values."""
        commonest = np.argsort(-self.counts, kind="stable")[:_MOST_SAMPLED].tolist()
        tally: Counter[bool] = Counter()
        for code in commonest:
            if self.values[code]:
                tally[bool(test(self.values[code]))] += int(self.counts[code])
        return tally[True] / max(tally.total(), 1)

    @cached_property
    def is_numeric(self) -> bool:
        return self.share(is_number) >= 0.5

    def take(self, kept: Mask) -> Column:
        codes = self.codes[kept]
        used = np.bincount(codes, minlength=len(self.values)) > 0
        values = [value for value, is_used in zip(self.values, used, strict=True) if is_used]
        return replace(self, values=values, codes=(np.cumsum(used, dtype=np.int32) - 1)[codes])


@dataclass(frozen=True, eq=False)
class Table:
    """`rows` holds each row's number as a spreadsheet shows it.

    `gaps` counts the empty rows, and `left_out` numbers the other rows that were no data.
    """

    source: str
    format: str
    columns: list[Column]
    rows: Ints
    separator: str = ""
    sheet: str | None = None
    has_header: bool = True
    gaps: int = 0
    left_out: tuple[int, ...] = ()
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        require_at_most(MOST_COLUMNS, len(self.columns), "columns", self.place, "Remove some.")

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def place(self) -> str:
        return self.source if self.sheet is None else f"{self.source}, sheet {quoted(self.sheet)}"

    def take(self, kept: Mask) -> Table:
        if kept.all():
            return self
        return replace(self, columns=[c.take(kept) for c in self.columns], rows=self.rows[kept])

    def with_header_as_row(self) -> Table:
        """For a file whose first row turns out to be data."""
        columns = [Column("", c.number, *encoded([c.heading, *c.cells()])) for c in self.columns]
        rows = np.insert(self.rows, 0, self.rows[0] - 1 if len(self) else 1)
        return replace(self, columns=columns, rows=rows, has_header=False)

    def headed(self, names: Iterable[str]) -> Column | None:
        """The column under the first of `names` that is a heading, however it is spaced."""
        by_words = {words(column.heading): column for column in reversed(self.columns)}
        return next((by_words[key] for key in map(words, names) if key in by_words), None)

    def report(self, problems: InputProblems, column: Column, bad: Mapping[int, str]) -> None:
        """Add a problem for each cell of `column` whose code `bad` explains."""
        if bad:
            found = np.flatnonzero(np.isin(column.codes, list(bad)))
            for at in found[:PROBLEMS_SHOWN]:
                problems.add(int(self.rows[at]), bad[int(column.codes[at])], column.place)
            problems.total += len(found[PROBLEMS_SHOWN:])

    def numbers(self, problems: InputProblems, column: Column, counts: bool = False) -> Numbers:
        """The number for each value of a column in which no cell may be empty."""
        numbers = read_numbers(column.values, self.separator, counts)
        if "" in column.values:
            numbers.bad[column.values.index("")] = "the cell is empty. Give a number from 0 up."
        self.report(problems, column, numbers.bad)
        return numbers
