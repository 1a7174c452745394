"""What separates the names in a column's cells, when names may hold commas and spaces."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from string import ascii_lowercase, ascii_uppercase

from fairseat.reading.cells import mark_in
from fairseat.reading.layouts.names import EACH_LETTER, split_cell
from fairseat.reading.tables.table import Column
from fairseat.text.names import name_key, unescaped

_STRONG_SEPARATORS = (">", ";", "|", "\n")
_WEAK_SEPARATORS = ("/", "+", " & ", " - ", " ")
_SPACED_IDS = re.compile(r"[\d ]+|[A-Za-z](?: +[A-Za-z])*")
_MOST_SAMPLED = 2000
_COMPANIES_THAT_RULE_OUT_CHANCE = 3


def separator_of(column: Column, knows: Callable[[str], bool]) -> str:
    """The separator that most cells with any use; a comma only failing the others."""
    cells = list(map(unescaped, column.filled[:_MOST_SAMPLED]))
    uses = {mark: sum(mark in cell for cell in cells) for mark in _STRONG_SEPARATORS}
    if any(" " in cell for cell in cells) and all(map(_SPACED_IDS.fullmatch, cells)):
        return " "
    if _are_letters(cells, knows):
        return EACH_LETTER
    best, commas = max(uses, key=uses.__getitem__), sum("," in cell for cell in cells)
    if 5 * uses[best] > commas:
        return best
    weak = (mark for mark in _WEAK_SEPARATORS if not commas and _separates(mark, cells, knows))
    return next(weak, ",")


def _are_letters(cells: list[str], knows: Callable[[str], bool]) -> bool:
    """Whether the cells are orders of A, B, C and so on, as the short names of parties are not."""
    if not all(cell.isalpha() and len(set(cell)) == len(cell) for cell in cells):
        return False
    letters = "".join(sorted(set("".join(cells))))
    is_run = ascii_uppercase.startswith(letters) or ascii_lowercase.startswith(letters)
    are_words = sum(len(cell) > 1 for cell in cells) >= _COMPANIES_THAT_RULE_OUT_CHANCE
    return (
        are_words
        and not any(knows(c) for c in cells if len(c) > 1)
        and (is_run or all(map(knows, letters)))
    )


def _separates(mark: str, cells: list[str], knows: Callable[[str], bool]) -> bool:
    """Whether the cells are made of fewer pieces than there are cells, as names are not."""
    if not any(mark in cell for cell in cells) or any(knows(c) for c in cells if mark in c):
        return False
    lists = [{piece.strip() for piece in cell.split(mark)} for cell in cells]
    uses = Counter(piece for pieces in lists for piece in pieces)
    if all(map(knows, uses)):
        return True
    # Given and family names recur too, but each in its own place.
    leading, closing = ({cell.split(mark)[at].strip() for cell in cells} for at in (0, -1))
    recurring = sum(count > 1 for count in uses.values())
    is_mixed = (len(set(map(len, lists))) > 1 or len(lists[0]) > 2) and not leading.isdisjoint(
        closing
    )
    return is_mixed and len(uses) <= len(cells) + 1 and 5 * recurring >= 3 * len(uses) > 6


def sampled_lists(column: Column, knows: Callable[[str], bool]) -> list[list[str]]:
    separator = separator_of(column, knows)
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
