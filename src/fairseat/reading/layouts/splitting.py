"""Cutting a cell into names, when names may hold commas themselves."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np

from fairseat.model.arrays import Ints, entries_of_rows, starts_of
from fairseat.reading.cells import name_key, unescaped
from fairseat.reading.roster import Roster
from fairseat.reading.tables.table import encoded

# Entities and printed lists; or a bracket that this piece opens and does not close.
_NEEDS_CARE = re.compile(r"&\S|^\s*\[|\([^)]*$|\{[^}]*$")
_SUFFIX = re.compile(r"(?:jr|sr|ii|iii|iv|ph\.?d|m\.?d|esq|inc|ltd|llc)\.?", re.IGNORECASE)
_PRINTED_LIST = re.compile(r"""\[(|'.*'|".*"|[\d, ]+)\]""")
_PRINTED_ITEM = re.compile(r"""'[^']+'|"[^"]+"|\d+""")
_BRACKETED = re.compile(r"(\([^()]*\)|\{[^{}]*\})")
_MOST_PIECES_IN_A_NAME = 8


def split_cell(
    cell: str,
    separator: str,
    knows: Callable[[str], bool],
    most_pieces: int = _MOST_PIECES_IN_A_NAME,
) -> list[str]:
    """The pieces between separators. Known names are kept whole, the longest first."""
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

    def cells(self) -> list[list[str]]:
        named = [self.pieces[code] for code in self.codes.tolist()]
        return [named[first:last] for first, last in pairwise(self.starts.tolist())]


def split_column(cells: Sequence[str], separator: str, roster: Roster | None) -> Lists:
    """Each distinct piece is looked at once, since a million ballots have few."""
    knows = roster.knows if roster else lambda name: False
    most = roster.most_pieces(separator) if roster else 1
    text = separator.join(cells)
    pieces, codes = encoded(text.split(separator))
    lengths = [cell.count(separator) + 1 for cell in cells]
    needs_care = any(_NEEDS_CARE.search(p) or _SUFFIX.fullmatch(p.strip()) for p in pieces)
    if most > 1 or needs_care or sum(lengths) != len(codes):
        lists = [split_cell(cell, separator, knows, most) for cell in cells]
        pieces, codes = encoded(list(chain.from_iterable(lists)))
        lengths = list(map(len, lists))

    pieces = [piece.strip() for piece in pieces]
    keys = set(map(name_key, pieces))
    parts = [[piece] if separator == ">" else _cut_further(piece, keys, knows) for piece in pieces]
    parts = [list(filter(None, part)) for part in parts]
    names, name_codes = encoded(list(chain.from_iterable(parts)))
    part_starts = starts_of(list(map(len, parts)))
    starts = starts_of(np.diff(part_starts)[codes])[starts_of(lengths)]
    return Lists(names, starts, name_codes[entries_of_rows(part_starts, codes)])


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
