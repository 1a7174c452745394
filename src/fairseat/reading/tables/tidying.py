"""The rows that people put into a table for the eye: gaps, units, totals and footnotes."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from fairseat.model.text import counted, fold
from fairseat.reading.detect.headings import Role, role_of
from fairseat.reading.limits import MOST_CELL_CHARACTERS, require_at_most
from fairseat.reading.numerals import is_number
from fairseat.reading.tables.table import Column, Table

_UNIT = re.compile(r"[-–=:]*|\([^()]*\)|\[[^\[\]]*\]")
_MOST_ROWS_BELOW = 5


def tidied(table: Table) -> Table:
    """The table with only its data. Apart from empty rows, what is left out gets a note."""
    for column in table.columns:
        if (longest := max(map(len, column.values), default=0)) > MOST_CELL_CHARACTERS:
            place = f"{table.place}, {column.place}"
            require_at_most(
                MOST_CELL_CHARACTERS, longest, "characters in a cell", place, "Shorten it."
            )
    table = _without_empty_rows(table)
    if not table.has_header or len(table) < 2:
        return table
    if _holds_units(table, 0) and not _holds_units(table, 1):
        table = _without(table, 0, "a part of the header")
    table = _without_repeated_headers(table)
    for _ in range(_MOST_ROWS_BELOW):
        what = _what_ends(table)
        if what is None:
            break
        table = _without(table, -1, what)
    return table


def _holds_units(table: Table, at: int) -> bool:
    return all(_UNIT.fullmatch(column.values[column.codes[at]]) for column in table.columns)


def _without_empty_rows(table: Table) -> Table:
    columns = [column for column in table.columns if column.heading or column.filled]
    table = replace(table, columns=columns)
    if any("" not in column.values for column in columns):
        return table
    used = np.zeros(len(table), bool)
    for column in columns:
        used |= column.holds(bool)
    last = len(used) - int(used[::-1].argmax()) if used.any() else 0
    return replace(table, gaps=int((~used[:last]).sum())).take(used)


def _without(table: Table, at: int, what: str) -> Table:
    note = f"{table.source}, row {table.rows[at]} was left out as {what}."
    left_out = (*table.left_out, int(table.rows[at]))
    table = replace(table, notes=[*table.notes, note], left_out=left_out)
    return table.take(table.rows != left_out[-1])


def _without_repeated_headers(table: Table) -> Table:
    if all(column.filled == [column.heading] for column in table.columns):
        return table  # a form that ticks a box by repeating its heading
    repeats = np.ones(len(table), bool)
    for column in table.columns:
        if column.heading not in column.values:
            return table
        repeats &= column.codes == column.values.index(column.heading)
    if not repeats.any():
        return table
    note = f"{counted(int(repeats.sum()), 'repeat')} of the header row left out."
    return replace(table, notes=[*table.notes, note]).take(~repeats)


def _what_ends(table: Table) -> str | None:
    """What the last row is, if it is no data."""
    if len(table) < 2 or len(table.columns) < 2:
        return None
    cells = {c: c.values[c.codes[-1]] for c in table.columns if c.values[c.codes[-1]]}
    labelled = [column for column, text in cells.items() if not is_number(text.rstrip("% "))]
    if len(labelled) != 1 or labelled[0].counts[labelled[0].codes[-1]] > 1:
        return None
    label = cells[labelled[0]]
    if role_of(re.sub(r"grand|valid|votes|ballots", "", fold(label))) is Role.TOTAL:
        return "a total of those above"
    is_apart = (np.diff(table.rows[-_MOST_ROWS_BELOW - 1 :]) > 1).any()
    is_footnote = is_apart and len(cells) == 1 and _is_sentence_among(label, labelled[0])
    return "a footnote" if is_footnote else None


def _is_sentence_among(text: str, column: Column) -> bool:
    spaces = sorted(value.count(" ") for value in column.filled)
    is_list = any(mark in value for value in column.filled if value != text for mark in ",;|>")
    return not is_list and text.count(" ") >= max(3, spaces[(len(spaces) - 1) // 2] + 3)
