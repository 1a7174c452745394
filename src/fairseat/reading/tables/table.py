"""A table of text, each column as its distinct values and a code for each row.

Whatever a cell means is then worked out once for each value, however many rows there are.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count, repeat
from typing import Any, TypeAlias

import numpy as np

from fairseat.model.arrays import Ints, Mask
from fairseat.model.errors import PROBLEMS_SHOWN, InputError
from fairseat.model.plan import unheaded
from fairseat.reading.cells import Numbers, is_number, read_numbers
from fairseat.reading.headings import words
from fairseat.reading.problems import (
    MOST_CELL_CHARACTERS,
    MOST_COLUMNS,
    InputProblems,
    require_at_most,
)
from fairseat.text.messages import _, located, series
from fairseat.text.names import clean, name_key, quoted, some_of
from fairseat.text.phrases import counted

ROWS_SAMPLED = 200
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
        return self.heading or unheaded(self.number)

    @property
    def place(self) -> str:
        return _("column {heading}", heading=quoted(self.heading) if self.heading else self.number)

    @cached_property
    def counts(self) -> Ints:
        return np.bincount(self.codes, minlength=len(self.values))

    @cached_property
    def filled(self) -> list[str]:
        return list(filter(None, self.values))

    @property
    def filled_in_order(self) -> list[str]:
        """The `filled` values, in the order of their first rows."""
        codes, firsts = np.unique(self.codes, return_index=True)
        return [text for code in codes[np.argsort(firsts)].tolist() if (text := self.values[code])]

    @cached_property
    def is_unique(self) -> bool:
        """Whether no value stands in two rows, blanks aside."""
        return len(self.filled) == self.filled_cells

    @cached_property
    def filled_cells(self) -> int:
        blanks = self.counts[self.values.index("")] if len(self.filled) < len(self.values) else 0
        return len(self.codes) - int(blanks)

    @cached_property
    def numbers_rows(self) -> bool:
        """Whether the cells run 1, 2, 3..."""
        rows = range(len(self.codes))
        checked = [*rows[:_MOST_SAMPLED], *rows[-1:]]
        return len(rows) > 1 and self.is_unique and all(self.cell(r) == str(r + 1) for r in checked)

    def cell(self, row: int) -> str:
        return self.values[int(self.codes[row])]

    def cells(self) -> list[str]:
        return [self.values[code] for code in self.codes.tolist()]

    def holds(self, test: Callable[[str], Any]) -> Mask:
        """For each row, whether its value passes `test`."""
        passes: Mask = np.array([bool(test(value)) for value in self.values], bool)[self.codes]
        return passes

    def share(self, test: Callable[[str], Any]) -> float:
        """The share of the filled cells that pass `test`, judged by the commonest values."""
        passed = sum(count for text, count in self.commonest.items() if test(text))
        return passed / max(sum(self.commonest.values()), 1)

    @cached_property
    def commonest(self) -> dict[str, int]:
        """The first few hundred values by their number of cells, without the blank."""
        codes = np.argsort(-self.counts, kind="stable")[:_MOST_SAMPLED]
        found = zip(codes.tolist(), self.counts[codes].tolist(), strict=True)
        return {self.values[code]: count for code, count in found if self.values[code]}

    @cached_property
    def is_numeric(self) -> bool:
        return self.share(is_number) >= 0.5

    def take(self, kept: Mask) -> Column:
        codes = self.codes[kept]
        used = np.bincount(codes, minlength=len(self.values)) > 0
        values = [value for value, is_used in zip(self.values, used, strict=True) if is_used]
        return replace(self, values=values, codes=(np.cumsum(used, dtype=np.int32) - 1)[codes])


def shared_codes(
    columns: Sequence[Column], rows: int | None = None
) -> tuple[list[str], list[Ints]]:
    """The values of all `columns`, and the codes of each one's first `rows` among them."""
    values, places = encoded([value for column in columns for value in column.values])
    own = np.split(places, np.cumsum([len(column.values) for column in columns[:-1]], dtype=int))
    return values, [each[c.codes[:rows]] for each, c in zip(own, columns, strict=True)]


@dataclass(frozen=True)
class Header:
    """The data starts at the row with index `body`. Without a header there are no `headings`.

    `skipped` counts the titles above it. An `exporter` may give each column a code as well.
    """

    body: int
    headings: list[str]
    skipped: int = 0
    is_assumed: bool = False
    exporter: str | None = None
    codes: Sequence[str] = ()

    def notes(self, source: str) -> list[str]:
        if self.is_assumed:
            return [
                _(
                    "{source} has no header, and was read as {headings}.",
                    source=source,
                    headings=", ".join(self.headings[:4]),
                )
            ]
        skipped = counted(self.skipped, "row")
        return (
            [located(source, _("{skipped} above the table left out.", skipped=skipped))]
            if self.skipped
            else []
        )


# Gives the header of a table from its first rows.
HeaderFinder: TypeAlias = Callable[[Sequence[Sequence[str]]], Header]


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
    header: Header = field(default_factory=lambda: Header(1, [""]))
    gaps: int = 0
    left_out: tuple[int, ...] = ()
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        require_at_most(
            MOST_COLUMNS, len(self.columns), _("columns"), self.place, _("Remove some.")
        )

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def has_header(self) -> bool:
        return bool(self.header.headings)

    @property
    def place(self) -> str:
        return (
            self.source
            if self.sheet is None
            else _("{source}, sheet {sheet}", source=self.source, sheet=quoted(self.sheet))
        )

    def take(self, kept: Mask) -> Table:
        if kept.all():
            return self
        return replace(self, columns=[c.take(kept) for c in self.columns], rows=self.rows[kept])

    def with_header_as_row(self) -> Table:
        """For a file whose first row turns out to be data."""
        columns = [Column("", c.number, *encoded([c.heading, *c.cells()])) for c in self.columns]
        rows = np.insert(self.rows, 0, self.rows[0] - 1 if len(self) else 1)
        return replace(self, columns=columns, rows=rows, header=Header(int(rows[0]) - 1, []))

    def without_empty_rows(self) -> Table:
        """Also without the columns that have neither a heading nor a cell."""
        for column in self.columns:
            if (longest := max(map(len, column.values), default=0)) > MOST_CELL_CHARACTERS:
                place, what = series([self.place, column.place]), _("characters in a cell")
                require_at_most(MOST_CELL_CHARACTERS, longest, what, place, _("Shorten it."))
        table = replace(self, columns=[c for c in self.columns if c.heading or c.filled])
        if any("" not in column.values for column in table.columns):
            return table
        used = np.zeros(len(table), bool)
        for column in table.columns:
            used |= column.holds(bool)
        last = len(used) - int(used[::-1].argmax()) if used.any() else 0
        return replace(table, gaps=int((~used[:last]).sum())).take(used)

    def column(self, number: int) -> Column:
        if number not in self._by_number:
            raise InputError(_("there is no column {number}. Check the file.", number=number)).at(
                self.place
            )
        return self._by_number[number]

    @cached_property
    def _by_number(self) -> dict[int, Column]:
        return {column.number: column for column in self.columns}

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
            numbers.bad[column.values.index("")] = _("the cell is empty. Give a number from 0 up.")
        self.report(problems, column, numbers.bad)
        return numbers


def joined(tables: Sequence[Table], source: str) -> Table:
    """The rows are numbered on, as if the files stood below one header."""
    first = tables[0]
    for table in tables:
        own, expected = (
            [(c.number, name_key(c.heading)) for c in t.columns] for t in (table, first)
        )
        if own != expected:
            raise InputError(
                _(
                    "its columns are {columns}, unlike those of {place}. Give every file the "
                    "same headings, in the same order.",
                    columns=some_of(c.name for c in table.columns),
                    place=first.place,
                )
            ).at(table.place)
    columns = []
    for parts in zip(*(table.columns for table in tables), strict=True):
        values, codes = shared_codes(parts)
        columns.append(Column(parts[0].heading, parts[0].number, values, np.concatenate(codes)))
    rows = np.arange(sum(map(len, tables)), dtype=np.int32) + first.header.body + 1
    notes = [note for table in tables for note in table.notes]
    return replace(first, source=source, columns=columns, rows=rows, notes=notes)
