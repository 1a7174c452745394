"""The columns that `--columns` names, and the rows that are left out."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from typing import Any

import numpy as np

from fairseat.model.arrays import Mask
from fairseat.model.errors import AmbiguousInput, Choice, InputError
from fairseat.model.plan import RowFilter, RowsLeftOut
from fairseat.reading.headings import grid_parts
from fairseat.reading.problems import ask
from fairseat.reading.tables.table import Column, Table
from fairseat.text.messages import _, located, ngettext, option, private, sentences
from fairseat.text.names import lookalike, name_key, quoted, some_of
from fairseat.text.phrases import did_you_mean, first_few

_RANGE = re.compile(r"#?(\d{1,9})(?: *(?:-|\.\.) *(\d{1,9}))?")
_MOST_COMMAS_IN_A_HEADING = 30
_ROWS_NAMED = 5


def select_columns(table: Table, given: str | Iterable[Any], name: str = "columns") -> list[Column]:
    """Each part is a heading, a number, a range like 3-7, a grid's question or a * pattern."""
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    finder = _Finder(table)
    chosen: list[Column] = []
    for text in map(str, given if is_list else [given]):
        pieces = text.split(",")
        while pieces:
            # A heading may hold commas, so the longest run of pieces that is one wins.
            runs = range(min(len(pieces), _MOST_COMMAS_IN_A_HEADING), 1, -1)
            length = next((n for n in runs if finder.headed(",".join(pieces[:n]))), 1)
            part, pieces = ",".join(pieces[:length]), pieces[length:]
            if part.strip():
                chosen += finder.find(part, name)
    if not chosen:
        raise InputError(
            _(
                "{option} is empty. Give the headings or numbers of the columns.",
                option=option(name),
            )
        )
    return list(dict.fromkeys(chosen))


def column_named(table: Table, text: str, name: str) -> Column:
    found = _Finder(table).find(text, name)
    if len(found) > 1:
        raise InputError(
            _("{option} fits several. Give its number.", option=option(name, text))
        ).at(table.place)
    return found[0]


class _Finder:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.by_heading: dict[str, list[Column]] = {}
        self.by_grid_part: dict[str, list[Column]] = {}
        for column in table.columns:
            self.by_heading.setdefault(name_key(column.name), []).append(column)
            for part in grid_parts(column.heading) or ():
                self.by_grid_part.setdefault(name_key(part), []).append(column)

    def headed(self, text: str) -> list[Column]:
        keys = name_key(text), name_key(text.strip().strip('"'))
        found = (index.get(key) for index in (self.by_heading, self.by_grid_part) for key in keys)
        return next(filter(None, found), [])

    def find(self, text: str, name: str) -> list[Column]:
        columns = self.table.columns
        found = self.headed(text)
        if not found and (span := _RANGE.fullmatch(text.strip())):
            first, last = int(span[1]), int(span[2] or span[1])
            if last <= columns[-1].number:
                found = [column for column in columns if first <= column.number <= last]
        if not found and "*" in text:
            pattern = re.sub(r"[\[?]", r"[\g<0>]", name_key(text))
            found = [column for column in columns if fnmatchcase(name_key(column.name), pattern)]
        found = found or self.headed(lookalike(text, (column.name for column in columns)))
        if not found:
            names = [column.name for column in columns]
            hint = did_you_mean(text, names) or _("The columns are {names}.", names=some_of(names))
            raise InputError(
                located(option(name), sentences(_("no column is {text}.", text=quoted(text)), hint))
            ).at(self.table.place)
        return found


def reference(table: Table, column: Column) -> str:
    """The text that names `column` and no other."""
    shared = sum(name_key(other.name) == name_key(column.name) for other in table.columns) > 1
    return f"#{column.number}" if shared or not column.heading else column.name


def spans(table: Table, columns: Sequence[Column]) -> list[str]:
    """The columns by number, as in 2-5 and 8."""
    runs: list[list[int]] = []
    for number in (column.number for column in columns):
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    headings = {column.heading for column in table.columns}
    texts = [str(first) if first == last else f"{first}-{last}" for first, last in runs]
    return [f"#{span}" if span in headings else span for span in texts]


def named_or_spans(table: Table, name: str, columns: Sequence[Column]) -> list[str]:
    """A heading or a grid's question says more than numbers, if it selects just these columns."""
    is_exact = _Finder(table).headed(name) == list(columns)
    return (
        [name]
        if is_exact and name.count(",") < _MOST_COMMAS_IN_A_HEADING
        else spans(table, columns)
    )


def which_columns(
    table: Table,
    doubt: str,
    question: str,
    answers: Sequence[tuple[str, Sequence[Column]]],
    contests: Sequence[Choice] = (),
) -> AmbiguousInput:
    """The error that asks for `--columns`; an answer is plain words and their columns."""
    choices = [Choice(label, {"columns": spans(table, columns)}) for label, columns in answers]
    return ask(table.place, doubt, question, choices, contests)


def filters_for(table: Table, conditions: Sequence[str], is_whole: bool) -> list[RowFilter]:
    """Conditions on one column allow any of their values. A whole table must have each."""
    values: dict[tuple[int, bool], dict[str, None]] = {}
    for condition in conditions:
        # A heading may hold "=" itself.
        headed = (
            c.name for c in table.columns if condition.startswith((f"{c.name}=", f"{c.name}!="))
        )
        name = max(headed, key=len, default=condition.partition("=")[0].removesuffix("!"))
        sign, _, value = condition[len(name) :].partition("=")
        column, value = column_named(table, name, "where"), value.strip()
        if is_whole:
            value = _held_value(table, column, value)
        values.setdefault((column.number, bool(sign)), {})[value] = None
    return [RowFilter(number, tuple(own), excludes) for (number, excludes), own in values.items()]


def _held_value(table: Table, column: Column, value: str) -> str:
    if name_key(value) in map(name_key, column.values):
        return value
    if (held := lookalike(value, column.values)) != value:
        return held
    hint = did_you_mean(value, column.filled) or _(
        "It has {filled}.", filled=some_of(column.filled)
    )
    raise InputError(
        located(
            option("where"),
            sentences(
                _("no row has {value} in {place}.", value=quoted(value), place=column.place), hint
            ),
        )
    ).at(table.place)


def passes(column: Column, each: RowFilter) -> Mask:
    keys = set(map(name_key, each.values))
    return column.holds(lambda text: (name_key(text) in keys) != each.excludes)


def filtered(table: Table, filters: Sequence[RowFilter]) -> Table:
    masks = [passes(table.column(each.column), each) for each in filters]
    return table.take(np.logical_and.reduce(masks)) if masks else table


def without_rows(table: Table, left_out: Sequence[RowsLeftOut]) -> Table:
    rows = [row for group in left_out for row in group.rows]
    return table.take(~np.isin(table.rows, rows)) if rows else table


def notes_on_rows(source: str, left_out: Sequence[RowsLeftOut]) -> list[str]:
    return [_left_out_note(source, group) for group in left_out]


def _left_out_note(source: str, group: RowsLeftOut) -> str:
    number, facts = len(group.rows), {"source": source, "reason": group.reason}
    rows = first_few(list(map(str, group.rows[:_ROWS_NAMED])), number)
    return private(
        ngettext(
            "{source}, row {rows} was left out as {reason}.",
            "{source}, rows {rows} were left out as {reason}.",
            number,
            rows=rows,
            **facts,
        ),
        ngettext(
            "{source}, {count} row was left out as {reason}.",
            "{source}, {count} rows were left out as {reason}.",
            number,
            **facts,
        ),
    )
