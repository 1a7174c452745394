"""Cutting a cell into names, when names may hold commas themselves."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

from fairseat.reading.cells import mark_in, name_key, unescaped
from fairseat.reading.tables.table import Column

_STRONG_SEPARATORS = (">", ";", "|", "\n")
_SUFFIX = re.compile(r"(?:jr|sr|ii|iii|iv|ph\.?d|m\.?d|esq|inc|ltd|llc)\.?", re.IGNORECASE)
_SPACED_IDS = re.compile(r"[\d ]+|[A-Za-z](?: +[A-Za-z])*")
_PRINTED_LIST = re.compile(r"""\[(|'.*'|".*"|[\d, ]+)\]""")
_PRINTED_ITEM = re.compile(r"""'[^']+'|"[^"]+"|\d+""")
_BRACKETED = re.compile(r"(\([^()]*\)|\{[^{}]*\})")
_MOST_PIECES_IN_A_NAME = 8
_MOST_SAMPLED = 2000
_COMPANIES_THAT_RULE_OUT_CHANCE = 3


def separator_of(column: Column) -> str:
    """The separator that most cells with any use; a comma only failing the others."""
    cells = list(map(unescaped, column.filled[:_MOST_SAMPLED]))
    uses = {mark: sum(mark in cell for cell in cells) for mark in _STRONG_SEPARATORS}
    if any(" " in cell for cell in cells) and all(map(_SPACED_IDS.fullmatch, cells)):
        return " "
    best = max(uses, key=uses.__getitem__)
    return best if 5 * uses[best] > sum("," in cell for cell in cells) else ","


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


def split_further(cells: list[list[str]], knows: Callable[[str], bool]) -> list[list[str]]:
    """Also cut where some voter used another separator between names that are seen elsewhere."""
    pieces = {name for cell in cells for name in cell}
    keys = set(map(name_key, pieces))
    cuts = {}
    for piece in pieces:
        parts = [part.strip() for part in re.split(r"[,;|\n]", piece) if part.strip()]
        is_list = parts != [piece] and not knows(piece)
        if is_list and all(name_key(part) in keys or knows(part) for part in parts):
            cuts[piece] = parts
    if not cuts:
        return cells
    return [[part for name in cell for part in cuts.get(name, [name])] for cell in cells]


def sampled_lists(column: Column, knows: Callable[[str], bool]) -> list[list[str]]:
    separator = separator_of(column)
    cells = (split_cell(cell, separator, knows) for cell in column.filled[:_MOST_SAMPLED])
    return [[name for name in cell if not mark_in(name)] for cell in cells]


def are_lists(cells: Sequence[Sequence[str]]) -> bool:
    """Whether different cells are made of the same names, as free text would not be."""
    uses = Counter(name_key(name) for cell in cells for name in set(cell))
    recurring = sum(count for count in uses.values() if count > 1)
    return any(len(cell) > 1 for cell in cells) and 2 * recurring >= uses.total()


def comma_names(cells: Iterable[Sequence[str]]) -> tuple[list[tuple[str, str]], bool]:
    """Neighbours that may be one name such as "Smith, John", and whether that is likely."""
    distinct = {tuple(cell) for cell in cells if cell}
    if all(len(cell) % 2 == 0 for cell in distinct):
        pairs = {pair for cell in distinct for pair in zip(cell[::2], cell[1::2], strict=True)}
        families, given = {pair[0] for pair in pairs}, {pair[1] for pair in pairs}
        if len(pairs) > 1 and families.isdisjoint(given):
            return sorted(pairs), True
    uses = Counter(name for cell in distinct for name in cell)
    together = Counter(pair for cell in distinct for pair in pairwise(cell))
    inseparable = {pair: n for pair, n in together.items() if uses[pair[0]] == uses[pair[1]] == n}
    is_likely = max(inseparable.values(), default=0) >= _COMPANIES_THAT_RULE_OUT_CHANCE
    return sorted(pair for pair, n in inseparable.items() if n > 1), is_likely


def joined(cell: Sequence[str], pairs: set[tuple[str, str]]) -> list[str]:
    names = list(cell[:1])
    for pair in pairwise(cell):
        if pair in pairs:
            names[-1] += f", {pair[1]}"
        else:
            names.append(pair[1])
    return names
