"""Tables with names in the cells, and cutting a cell into names that may hold commas."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from fairseat.model.arrays import Ints, entries_of_rows, row_of_entries, starts_of
from fairseat.model.ballots import Kind
from fairseat.model.plan import Layout, Role
from fairseat.reading.cells import is_spreadsheet_error
from fairseat.reading.layouts.entries import EntryCollector, PlannedTable
from fairseat.reading.raw_ballots import RawBallots
from fairseat.reading.roster import Roster
from fairseat.reading.tables.frames import polars_codes
from fairseat.reading.tables.table import Column, encoded
from fairseat.runtime.machine import has_library
from fairseat.text.messages import _
from fairseat.text.names import name_key, unescaped

# Entities and printed lists; or a bracket that this piece opens and does not close.
_NEEDS_CARE = re.compile(r"&\S|^\s*\[|\([^)]*$|\{[^}]*$")
_SUFFIX = re.compile(r"(?:jr|sr|ii|iii|iv|ph\.?d|m\.?d|esq|inc|ltd|llc)\.?", re.IGNORECASE)
_PRINTED_LIST = re.compile(r"""\[(|'.*'|".*"|[\d, ]+)\]""")
_PRINTED_ITEM = re.compile(r"""'[^']+'|"[^"]+"|\d+""")
_BRACKETED = re.compile(r"(\([^()]*\)|\{[^{}]*\})")
EACH_LETTER = "letters"  # in place of a separator
_MOST_PIECES_IN_A_NAME = 8
_CELLS_THAT_REPAY_POLARS = 100_000


def read_ranks(source: PlannedTable) -> RawBallots:
    columns, entries = source.required(Role.VOTES), EntryCollector(source)
    alone = {name_key(value) for _, column in columns for value in column.filled}
    for planned, column in columns:
        ties = [tied_in_cell(cell, alone, source.knows) for cell in column.values]
        each_cell = np.arange(len(ties) + 1)
        _add(entries, column, ties, each_cell, each_cell[:-1], planned.rank)
    is_ranked = source.plan.kind is Kind.RANKING
    return entries.raw(Layout.PER_RANK.in_words if is_ranked else _("names"))


def read_lists(source: PlannedTable) -> RawBallots:
    entries, is_ranked = EntryCollector(source), source.plan.kind is Kind.RANKING
    for planned, column in source.required(Role.VOTES):
        lists = split_column(column, planned.separator or ",", source.roster)
        ties = [tied_in_list(piece, is_ranked, source.knows) for piece in lists.pieces]
        _add(entries, column, ties, lists.starts, lists.codes, 1)
    return entries.raw(_("a ranking in one cell") if is_ranked else Layout.LISTS.in_words)


def _add(
    entries: EntryCollector,
    column: Column,
    ties: Sequence[Sequence[str]],
    starts: Ints,
    codes: Ints,
    first_rank: int,
) -> None:
    """The column's value v lists the `ties` whose places are `codes[starts[v] : starts[v + 1]]`."""
    source, value_of = entries.source, row_of_entries(starts)
    uses = np.bincount(codes, column.counts[value_of], len(ties)).astype(np.int64).tolist()
    positions, sizes = [], []
    bad: dict[int, str] = {}
    for code, (tie, cells) in enumerate(zip(ties, uses, strict=True)):
        for text in filter(is_spreadsheet_error, tie):
            fault = _("{text} is a spreadsheet's error. Correct or empty the cell.", text=text)
            bad |= dict.fromkeys(value_of[codes == code].tolist(), fault)
        named = (source.name_in(text, cells) for text in tie if not is_spreadsheet_error(text))
        own = [entries.names.setdefault(name, len(entries.names)) for name in filter(None, named)]
        positions += own
        sizes.append(len(own))
    source.table.report(source.problems, column, bad)

    places = (np.arange(len(codes)) - starts[value_of]).astype(np.int32)
    if any(size != 1 for size in sizes):
        places = np.repeat(places, np.array(sizes, np.int32)[codes])
    starts, names = expanded(starts, codes, sizes, np.array(positions, np.int32))
    at = entries_of_rows(starts, column.codes)
    rows = np.repeat(np.arange(len(column.codes), dtype=np.int32), np.diff(starts)[column.codes])
    entries.add(rows, names[at], places[at] + first_rank)


def split_cell(
    cell: str,
    separator: str,
    knows: Callable[[str], bool],
    most_pieces: int = _MOST_PIECES_IN_A_NAME,
) -> list[str]:
    """The pieces between separators. Known names are kept whole, the longest first."""
    if separator == EACH_LETTER:
        return list(cell)
    if printed := _PRINTED_LIST.fullmatch(cell):  # a data frame's list, saved as text
        return [unquoted(name) for name in _PRINTED_ITEM.findall(printed[1])]
    pieces = _pieces(unescaped(cell), separator)
    names: list[str] = []
    at = 0
    while at < len(pieces):
        runs = range(min(most_pieces, len(pieces) - at), 1, -1)
        whole = (n for n in runs if knows(separator.join(pieces[at : at + n])))
        length = next(whole, 1) if runs else 1
        name = separator.join(pieces[at : at + length]).strip()
        if names and separator == "," and _SUFFIX.fullmatch(name) and not knows(name):
            names[-1] += f", {name}"
        elif name:
            names.append(name)
        at += length
    return names


def _pieces(cell: str, separator: str) -> list[str]:
    """A comma in brackets separates nothing, as in "Ada (Chair, North)"."""
    if separator != "," or not ("(" in cell or "{" in cell):
        return cell.split(separator)
    pieces = [""]
    for at, part in enumerate(_BRACKETED.split(cell)):
        first, *others = [part] if at % 2 else part.split(separator)
        pieces[-1] += first
        pieces += others
    return pieces


def unquoted(text: str) -> str:
    name = text.strip()
    return name[1:-1] if len(name) > 2 and name[0] == name[-1] in "'\"" else name


@dataclass(frozen=True)
class Lists:
    """Cell c lists the `pieces` whose places are `codes[starts[c] : starts[c + 1]]`."""

    pieces: list[str]
    starts: Ints
    codes: Ints

    def first_cells(self, most: int) -> list[list[str]]:
        starts = self.starts[: most + 1].tolist()
        named = [self.pieces[code] for code in self.codes[: starts[-1]].tolist()]
        return [named[first:last] for first, last in pairwise(starts)]


# Detection cuts a column to look at its names, and the reader needs the same.
_split: WeakKeyDictionary[Column, tuple[str, Roster | None, Lists]] = WeakKeyDictionary()


def split_column(column: Column, separator: str, roster: Roster | None) -> Lists:
    """The lists in the column's values."""
    if column not in _split or _split[column][:2] != (separator, roster):
        _split[column] = separator, roster, _split_cells(column.values, separator, roster)
    return _split[column][2]


def _split_cells(cells: list[str], separator: str, roster: Roster | None) -> Lists:
    """Each distinct piece is looked at once, since a million ballots have few."""
    if separator == EACH_LETTER:
        cells, separator = list(map(" ".join, cells)), " "
    knows = roster.knows if roster else lambda name: False
    most = roster.most_pieces(separator) if roster else 1
    pieces, codes, lengths = _cut_plainly(cells, separator)
    if most > 1 or any(_NEEDS_CARE.search(p) or _SUFFIX.fullmatch(p.strip()) for p in pieces):
        lists = [split_cell(cell, separator, knows, most) for cell in cells]
        pieces, codes = encoded(list(chain.from_iterable(lists)))
        lengths = list(map(len, lists))

    pieces = [piece.strip() for piece in pieces]
    keys = set(map(name_key, pieces))
    parts = [[piece] if separator == ">" else _cut_further(piece, keys, knows) for piece in pieces]
    parts = [list(filter(None, part)) for part in parts]
    names, name_codes = encoded(list(chain.from_iterable(parts)))
    starts, codes = expanded(starts_of(lengths), codes, list(map(len, parts)), name_codes)
    return Lists(names, starts, codes)


def _cut_plainly(cells: list[str], separator: str) -> tuple[list[str], Ints, Any]:
    """The distinct pieces, the codes of all pieces, and how many each cell has."""
    if len(cells) < _CELLS_THAT_REPAY_POLARS or not has_library("polars"):
        lists = [cell.split(separator) for cell in cells]
        return *encoded(list(chain.from_iterable(lists))), list(map(len, lists))
    import polars as pl

    series = pl.Series(cells).str.split(separator)
    return *polars_codes(series.explode()), series.list.len().to_numpy()


def expanded(starts: Ints, codes: Ints, sizes: list[int], parts: Ints) -> tuple[Ints, Ints]:
    """Rows of `codes`, with each code c replaced by its `sizes[c]` entries of `parts`."""
    if max(sizes, default=0) > 1:
        at = entries_of_rows(starts_of(sizes), codes)
        return starts_of(np.array(sizes)[codes])[starts], parts[at]
    part = np.full(len(sizes), -1, np.int32)
    part[np.array(sizes, bool)] = parts
    found = part[codes]
    return (starts, found) if all(sizes) else (starts_of(found >= 0)[starts], found[found >= 0])


def _cut_further(piece: str, keys: set[str], knows: Callable[[str], bool]) -> list[str]:
    """Where a voter used another separator between names that are seen elsewhere."""
    parts = [part.strip() for part in re.split(r"[,;|\n]", piece) if part.strip()]
    is_list = not knows(piece) and all(name_key(part) in keys or knows(part) for part in parts)
    return parts if is_list else [piece]


def tied_in_list(piece: str, is_ranked: bool, knows: Callable[[str], bool]) -> list[str]:
    """The names in "{Ada, Bo}", and in a ranking those in "Ada = Bo"."""
    is_set = piece[0] + piece[-1] == "{}"
    if not (is_set or (is_ranked and "=" in piece)) or knows(piece):
        return [piece]
    return list(map(unquoted, piece[1:-1].split(",") if is_set else piece.split("=")))


def tied_in_cell(cell: str, alone: set[str], knows: Callable[[str], bool]) -> list[str]:
    """The names in a rank's cell. Commas and the like part only names that also stand `alone`."""
    if knows(cell):
        return [cell]
    if "|" in cell:
        return [part.strip() for part in cell.split("|")]
    for separator in "=;,/":
        parts = [part.strip() for part in cell.split(separator)]
        if len(parts) > 1 and all(name_key(part) in alone or knows(part) for part in parts):
            return parts
    return [cell]
