"""Which of a table's first rows is its header, below any title or details of the export."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest

from fairseat.reading.cells import is_number, tick_in
from fairseat.reading.detect.export_headers import exported_header
from fairseat.reading.headings import Topic, is_familiar, topic_of, words
from fairseat.reading.tables.table import ROWS_SAMPLED, Header
from fairseat.text.names import fold

_DEEPEST_HEADER = 30
_BETWEEN_NAMES = re.compile(r" ?[>;|] ?(?=.)")
_DATE = re.compile(r"\d{1,4}[-./]\d{1,2}[-./]\d{1,4}\b.*")


def find_header(sample: Sequence[Sequence[str]], stated_rows: int | None = None) -> Header:
    """With `stated_rows`, a column's heading is its last filled cell among them."""
    exported = exported_header(sample)
    if exported and stated_rows in (None, exported.body):
        return exported
    if stated_rows is None:
        return _guessed(sample)
    stated = sample[:stated_rows]
    above = [*(row for row in stated[:-1] if sum(map(bool, row)) > 1), *stated[-1:]]
    columns = zip_longest(*reversed(above), fillvalue="")
    return Header(stated_rows, [next(filter(str.strip, cells), "") for cells in columns])


def _guessed(sample: Sequence[Sequence[str]]) -> Header:
    rows = [[fold(cell) for cell in row] for row in sample[:ROWS_SAMPLED]]
    filled = [sum(map(bool, row)) for row in rows]
    used = [at for at, cells in enumerate(filled) if cells]
    if not used:
        return Header(len(rows), [])
    if _is_data(rows, used[0]) and filled[used[0]] == 1:
        return Header(used[0], [])
    best = next((at for at in used[:_DEEPEST_HEADER] if filled[at] > 1), None)
    if best is None:
        below_a_title = used[1:2] != [used[0] + 1] and len(used) > 2
        best = next((at for at in used[:3] if _familiar(rows[at])), used[below_a_title])
        best = used[0] if _is_data(rows, best) else best
    elif best > used[0] and _heads_an_index(sample[best - 1], rows[best]):
        best -= 1
    if _is_data(rows, best):
        return Header(best, [], used.index(best))
    for at in used[used.index(best) + 1 : _DEEPEST_HEADER]:
        if at != used[-1] and _is_better(rows, at, best):
            best = at
    if _has_values(rows[best]):
        return Header(best, [], used.index(best))
    return Header(best + 1, list(sample[best]), used.index(best))


def _has_values(row: list[str]) -> bool:
    """Whether the row has a date or a count in it, as "Ada,120" has and "judge,1,2,3" has not."""
    values = [cell for cell in row if _is_value(cell)]
    are_ids = (
        len(values) > 1 and all(map(str.isdecimal, values)) and len(set(values)) == len(values)
    )
    return bool(values) and not are_ids and not _familiar(row) and 4 * len(values) >= len(row)


def _heads_an_index(above: Sequence[str], row: list[str]) -> bool:
    """Whether `above` is the header ",votes" that a data frame writes over its index."""
    return len(above) == len(row) == 2 and not above[0] and bool(above[1])


def _familiar(row: list[str]) -> int:
    return sum(is_familiar(cell) for cell in row[:50] if cell)


def _is_value(cell: str) -> bool:
    return is_number(cell) or bool(_DATE.fullmatch(cell))


def _is_grade(cell: str) -> bool:
    return is_number(cell) or tick_in(cell) is not None


def _is_data(rows: list[list[str]], at: int) -> bool:
    """Whether the row is of a piece with those below it."""
    cells = [cell for cell in rows[at] if cell]
    if _familiar(rows[at]) * 4 >= len(cells):
        return False
    below = {cell for row in rows[at + 1 :] for cell in row if cell}
    if all(map(is_number, cells)):
        return rows[at][0] != "" and not _numbers_the_columns(cells, below)
    if len(cells) == 1 and all(sum(map(bool, row)) < 2 for row in rows):
        names_below = {name for cell in below for name in _BETWEEN_NAMES.split(cell)}
        return not names_below.isdisjoint(_BETWEEN_NAMES.split(cells[0]))
    names = {cell for cell in cells if not _is_value(cell)}
    # Where members grade each other, their names head the rows as well as the columns.
    grades = {cell for row in rows[at + 1 :] for cell in row[1:] if cell}
    if len(names) > 2 and names.isdisjoint(grades) and any(map(_is_grade, grades)):
        return False
    # Candidates who head the columns of grades may be named in another contest's column too.
    again = {name for name in names & below if not _is_grade(name)}
    named = [n for n, cell in enumerate(rows[at]) if cell in again]
    under = [row[n] for row in rows[at + 1 :] for n in named if n < len(row) and row[n]]
    if len(again) > 1 and under and all(map(_is_grade, under)):
        return False
    # Some forms tick a box by repeating its heading, but then only in that column.
    pairs = [pair for row in rows[at + 1 :] for pair in zip_longest(row, rows[at])]
    ticked = {cell for cell, above in pairs if cell == above}
    # A field for others may hold any name, and is never ticked so.
    others = (
        {rows[at][-1]} - ticked if any(not row[0] for row in rows[at + 1 :] if any(row)) else ()
    )
    elsewhere = any(c and c in names and c != above and above not in others for c, above in pairs)
    return elsewhere and 2 * sum(name in below for name in names) >= len(names)


def _numbers_the_columns(cells: list[str], below: set[str]) -> bool:
    if not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return False
    rises = all(int(left) < int(right) for left, right in pairwise(cells))
    largest = max((int(cell) for cell in below if cell.isdecimal() and len(cell) < 19), default=0)
    return len(cells) > 1 and rises and int(cells[-1]) > largest


def _is_header_like(rows: list[list[str]], at: int) -> bool:
    cells = [cell for cell in rows[at] if cell]
    if len(set(cells)) < len(cells) or any(map(_is_value, cells)):
        return False
    return not any(
        cell and cell == above
        for row in rows[at + 1 :]
        if row != rows[at]
        for cell, above in zip(row, rows[at], strict=False)
    )


def _is_better(rows: list[list[str]], at: int, best: int) -> bool:
    """Whether the later row `at` is the header, and `best` only a part of what precedes it."""
    wider = sum(map(bool, rows[at])) - sum(map(bool, rows[best]))
    if wider < 0 or rows[at] == rows[best]:
        return False
    more_familiar = _familiar(rows[at]) - _familiar(rows[best])
    is_apart = not any(rows[at - 1])
    if not _is_header_like(rows, at):
        return False
    # Details such as "Election,Board" are as wide as a table of two columns.
    if sum(map(bool, rows[best])) == 2 > _familiar(rows[best]):
        below = [cell for row in rows[at + 1 :] for cell in row if cell]
        if _familiar(rows[at]) == 2 or (is_apart and all(map(_is_value, below))):
            return True
    if wider == 0 and not (is_apart or at == best + 1):
        return False
    if not _is_header_like(rows, best):
        return wider > 0 or more_familiar > 0
    if wider == 0:
        return more_familiar > (0 if is_apart else 1)
    is_sparse = wider >= sum(map(bool, rows[best])) and not _familiar(rows[best])
    has_ids = any(topic_of(cell) is Topic.ID and "id" in words(cell) for cell in rows[at][:50])
    return more_familiar > 0 or is_apart or is_sparse or has_ids
