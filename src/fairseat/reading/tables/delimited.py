"""CSV and its relatives: the separator, the records and their table."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice, repeat, zip_longest

import numpy as np

from fairseat.model.errors import InputError
from fairseat.reading.detect.headings import APPROVAL, RANK, is_familiar, mentions
from fairseat.reading.limits import (
    MOST_CELL_CHARACTERS,
    MOST_COLUMNS,
    MOST_SHEET_CELLS,
    require_at_most,
)
from fairseat.reading.numerals import is_number
from fairseat.reading.problems import InputProblems
from fairseat.reading.tables.header import ROWS_SAMPLED, Header, find_header
from fairseat.reading.tables.table import Column, Table, encoded
from fairseat.reading.tables.tidying import tidied

_SEPARATORS = ("\t", ";", ",", "|")
_ONE_COLUMN = "\x1f"
_DECLARED = re.compile(r'"?sep=([^\w"\n])"?[ ,;\t]*\n', re.IGNORECASE)
SAMPLED_CHARACTERS = 1 << 20


@dataclass(frozen=True)
class Dialect:
    """`whole_columns` are those that hold only whole numbers in the first rows."""

    separator: str
    header: Header
    whole_columns: frozenset[int] = frozenset()

    @property
    def format(self) -> str:
        return "TSV" if self.separator == "\t" else "CSV"


def records(text: str, separator: str, source: str, first_row: int = 1) -> Iterator[list[str]]:
    """The rows of `text`. A quote that is left open is an error: it would swallow other rows."""
    if '" ' in text:
        text = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE)
    line = ""

    def lines() -> Iterator[str]:
        nonlocal line
        for line in io.StringIO(text):  # noqa: UP028
            yield line

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True, strict=True)
    row, done = first_row, 0
    while True:
        try:
            for record in reader:
                yield record
                row, done = row + 1, reader.line_num
            return
        except csv.Error as error:
            if "limit" in str(error):
                raise InputError(
                    f"{source}, row {row}: a cell is over the limit of {MOST_CELL_CHARACTERS:,} "
                    "characters. Shorten it, or close the double quote that opens it."
                ) from None
            if reader.line_num > done + 1 or line.count('"') % 2:
                raise InputError(
                    f"{source}, row {row}: a double quote is opened and not closed. "
                    'Close it; inside quotes, write " twice.'
                ) from None
            yield next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            row, done = row + 1, reader.line_num


def _sample(text: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(InputError, csv.Error):
        rows.extend(islice(records(text, separator, ""), ROWS_SAMPLED))
    return rows


def _fit(rows: list[list[str]]) -> float:
    """How many rows have the width of the first full one; a shorter row counts half."""
    widths = [len(row) for row in rows if len(row) > 1]
    if not widths:
        return 0
    usual = Counter(widths).most_common(1)[0][0]
    first = next(at for at, width in enumerate(widths) if width >= usual)
    full = widths[first]
    return sum(1 if width == full else 0.5 if width < full else 0.25 for width in widths[first:])


def without_declaration(text: str) -> tuple[str, str | None]:
    """The text with a first line such as "sep=;" emptied, and the separator that it names."""
    declared = _DECLARED.match(text)
    return (text[declared.end() - 1 :], declared[1]) if declared else (text, None)


def sniff(start: str, source: str) -> Dialect:
    """The separator and the header, from the start of a file."""
    start, declared = without_declaration(start)
    samples = {mark: _sample(start, mark) for mark in declared or _SEPARATORS if mark in start}
    separator = max(samples, key=lambda mark: _fit(samples[mark]), default=_ONE_COLUMN)
    rows = samples.get(separator, [])
    width = max(map(len, rows), default=0)
    require_at_most(MOST_COLUMNS, width, "columns", source, "Use a row for each rating.")
    header = find_header(rows)
    if width < 2 or _is_one_column(rows, header):
        return Dialect(_ONE_COLUMN, find_header(_sample(start, _ONE_COLUMN)))
    columns = enumerate(zip(*filter(None, rows[header.body : -1]), strict=False))
    whole = frozenset(at for at, cells in columns if "".join(cells).isdecimal())
    return Dialect(separator, header, whole.intersection(range(len(header.headings))))


def _is_one_column(rows: list[list[str]], header: Header) -> bool:
    """Whether what looks like a title is the heading of one column with separators in it."""
    used = [row for row in rows if any(row)]
    if not header.skipped or len(used[0]) > 1 or any(map(is_familiar, header.headings)):
        return False
    is_sparse = 2 * sum(len(row) == 1 for row in used[header.skipped :]) > len(used)
    has_numbers = any(is_number(cell.strip()) for row in rows[header.body :] for cell in row)
    below = {cell.strip() for row in rows[header.body :] for cell in row}
    recurs = any(heading.strip() in below for heading in header.headings if heading)
    is_question = recurs and (used[0][0].endswith("?") or mentions(used[0][0], APPROVAL | RANK))
    below.update(heading.strip() for heading in header.headings)
    are_ballots = all(row[0].strip() in below for row in used[1 : header.skipped])
    is_heading = are_ballots and (is_familiar(used[0][0]) or is_question) and not has_numbers
    is_heading |= header.skipped > 1 and (are_ballots or header.skipped + 1 == len(used))
    return not header.headings or is_sparse or is_heading


def delimited_table(
    text: str, source: str, dialect: Dialect | None = None, above: int = 0
) -> Table:
    """The table in `text`, which in its file has `above` rows before it."""
    dialect = dialect or sniff(text[:SAMPLED_CHARACTERS], source)
    header, separator = dialect.header, dialect.separator
    text, first_row = without_declaration(text)[0], above + header.body + 1
    notes = header.notes(source)
    cells = _plain_cells(text, dialect)
    if cells is None:
        rows = list(islice(records(text, separator, source, above + 1), header.body, None))
        cells = _cells_of(rows, len(header.headings), first_row, source, notes)
    named = zip_longest(header.headings, cells, fillvalue="")
    columns = [
        Column.of(heading, at, *encoded(column)) for at, (heading, column) in enumerate(named, 1)
    ]
    numbers = np.arange(first_row, first_row + len(cells[0] if cells else ()), dtype=np.int32)
    has_header = bool(header.headings)
    table = Table(source, dialect.format, columns, numbers, separator, None, has_header)
    return tidied(replace(table, notes=notes))


def _plain_cells(text: str, dialect: Dialect) -> list[list[str]] | None:
    """The columns of a file with no quotes and rows of one width, which one split gives."""
    width, separator = len(dialect.header.headings), dialect.separator
    if '"' in text:
        return None
    lines = text.rstrip("\n").split("\n")[dialect.header.body :]
    if set(map(str.count, lines, repeat(separator))) != {width - 1}:
        return None
    flat = separator.join(lines).split(separator)
    return [flat[at::width] for at in range(width)]


def _cells_of(
    rows: list[list[str]], width: int, first_row: int, source: str, notes: list[str]
) -> list[list[str]]:
    """The columns of `rows`; as many as the longest has if `width` is 0."""
    widths = Counter(map(len, rows))
    width = width or max(widths, default=0)
    require_at_most(MOST_COLUMNS, width, "columns", source, "Use a row for each rating.")
    if max(widths, default=0) > width:
        _refuse_long_rows(rows, width, first_row, source)
    if len(rows) > 2 and 0 < len(rows[-1]) < width and widths[width] == len(rows) - 1:
        notes.append(
            f"WARNING: {source}, row {first_row + len(rows) - 1} is the last and lacks cells "
            "that all others have. Was the file cut off?"
        )
    if list(widths) == [width]:
        flat = list(chain.from_iterable(rows))
        return [flat[at::width] for at in range(width)]
    missing = len(rows) * width - sum(length * count for length, count in widths.items())
    require_at_most(
        MOST_SHEET_CELLS, missing, "missing cells", source, "Use a row for each rating."
    )
    cells = list(map(list, islice(zip_longest(*rows, fillvalue=""), width)))
    return cells + [[""] * len(rows)] * (width - len(cells))


def _refuse_long_rows(rows: list[list[str]], width: int, first_row: int, source: str) -> None:
    problems = InputProblems(source)
    for number, row in enumerate(rows, first_row):
        if len(row) > width and "".join(row[width:]).strip():
            problems.add(
                number,
                f"it has {len(row)} cells, but the header has {width}. Put double quotes around "
                "a cell that holds the separator, or give every column a heading.",
            )
    problems.raise_any()
