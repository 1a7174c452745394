"""The rows of one chunk as checked numbers, and the candidates that all the chunks name."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from fairseat.model import numbers
from fairseat.model.arrays import Ints
from fairseat.model.ballots import Kind
from fairseat.model.candidates import Candidates
from fairseat.model.errors import PROBLEMS_SHOWN
from fairseat.model.messages import option
from fairseat.model.text import quoted
from fairseat.reading.cells import clean, is_spreadsheet_error, mark_in, name_key, notes_on_marks
from fairseat.reading.detect.grades import Grades
from fairseat.reading.detect.headings import COUNT, ID, mentions
from fairseat.reading.detect.rating_columns import RatingColumns
from fairseat.reading.limits import MOST_CANDIDATES, require_at_most
from fairseat.reading.problems import InputProblems
from fairseat.reading.ratings.rows import CodedColumn, RatingRows, narrowed
from fairseat.reading.ratings.voter_ids import voter_ids
from fairseat.reading.raw_ballots import RawBallots, build_election
from fairseat.reading.roster import Roster, match_names
from fairseat.reading.tables.frames import frame_table
from fairseat.reading.tables.table import Column, Table

_WIDEST_RANGE_COUNTED = 1 << 22
# More uses than this tell nothing further about whether a name is a misspelling.
_USES_THAT_MATTER = 12


@dataclass(frozen=True)
class ItemSummary:
    """For each item's name, how many rows have it and where one of them is."""

    rows: int = 0
    uses: dict[str, tuple[int, str, int]] = field(default_factory=dict)
    marks: Counter[str] = field(default_factory=Counter)
    notes: tuple[str, ...] = ()

    def __add__(self, other: ItemSummary) -> ItemSummary:
        uses = dict(self.uses)
        for name, use in other.uses.items():
            known = uses.get(name)
            uses[name] = use if known is None else (known[0] + use[0], known[1], known[2])
        require_at_most(
            MOST_CANDIDATES, len(uses), "items", "the ratings", "Check " + option("columns") + "."
        )
        notes = tuple(dict.fromkeys(self.notes + other.notes))[:PROBLEMS_SHOWN]
        return ItemSummary(self.rows + other.rows, uses, self.marks + other.marks, notes)


@dataclass(frozen=True, eq=False)
class ParsedChunk:
    """Rows whose items are still places in the `summary`'s list of names."""

    rows: RatingRows
    summary: ItemSummary

    def __sizeof__(self) -> int:
        return self.rows.__sizeof__() + 200 * len(self.summary.uses)

    def placed(self, positions: dict[str, int], size: int) -> RatingRows:
        """The rows with the candidates' positions as items, and `size` for no candidate."""
        lookup = np.array([positions.get(name, size) for name in self.summary.uses], np.int64)
        return replace(self.rows, items=narrowed(lookup).take(self.rows.items))


def parsed_chunk(
    series: Sequence[pl.Series], rows: Ints, layout: RatingColumns, source: str, separator: str = ""
) -> ParsedChunk:
    """From the columns that `layout` needs, in its order. Cells mean what they do in one file."""
    cells = {name: column.alias(name) for name, column in zip(layout.needed, series, strict=True)}
    table, problems = Table(source, "", [], rows, separator), InputProblems(source)
    voters, is_missing = voter_ids(cells[layout.voter], layout.folds_voters)
    if is_missing.any():
        flags = Column(layout.voter, 0, [], is_missing)
        table.report(problems, flags, {1: "the voter is missing. Fill it in."})

    marks: Counter[str] = Counter()
    notes: list[str] = []
    if layout.rating is None:
        ratings = CodedColumn(np.zeros(len(rows), np.uint8), np.ones(1, np.int64))
    else:
        ratings = _ratings(cells[layout.rating], layout.kind, table, problems, marks)
    item = _column(cells[layout.item])
    _check_items(item, ratings if layout.rating else None, table, problems)
    of_voters = [CodedColumn.of_text(_column(cells[trait])) for trait in layout.traits]
    if layout.weight is not None:
        weight = _column(cells[layout.weight])
        found = table.numbers(problems, weight, counts=mentions(layout.weight, COUNT))
        of_voters.append(CodedColumn(narrowed(weight.codes), found.values))
        notes += found.notes
    problems.raise_any()

    first_rows = np.zeros(len(item.values), rows.dtype)
    first_rows[item.codes[::-1]] = rows[::-1]
    found_at = zip(item.values, item.counts.tolist(), first_rows.tolist(), strict=True)
    uses = {name: (count, source, row) for name, count, row in found_at}
    partition = RatingRows(voters, narrowed(item.codes), (ratings, *of_voters))
    return ParsedChunk(partition, ItemSummary(len(rows), uses, marks, tuple(notes)))


def _column(series: pl.Series) -> Column:
    """Whole numbers in a narrow range are counted, which is far faster than hashing their text."""
    if len(series) and series.dtype.is_integer() and not series.has_nulls():
        whole = series.to_numpy()
        least, most = int(whole.min()), int(whole.max())
        if most - least < _WIDEST_RANGE_COUNTED and most < 2**63:
            offsets = whole.astype(np.int64) - least
            is_used = np.bincount(offsets) > 0
            values = [str(least + offset) for offset in np.flatnonzero(is_used).tolist()]
            return Column(series.name, 0, values, narrowed(np.cumsum(is_used) - 1).take(offsets))
    return frame_table(series.to_frame()).columns[0]


def _ratings(
    series: pl.Series, kind: Kind, table: Table, problems: InputProblems, marks: Counter[str]
) -> CodedColumn:
    is_typed = series.dtype.is_integer() or series.dtype.is_float()
    if kind is Kind.SCORES and is_typed and len(series):
        given = (series.fill_nan(0) if series.dtype.is_float() else series).fill_null(0).to_numpy()
        extremes = given[numbers.suspect_amounts(given)].tolist()
        # Anything unusual is left to the reader of text, which knows what to say about it.
        if all(number == 0 or 1e-15 < number < 1e15 for number in extremes):
            if max(extremes) < 256 and np.array_equal(small := given.astype(np.uint8), given):
                return CodedColumn(small, np.arange(int(max(extremes)) + 1))
            codes, distinct = numbers.ValueTable.encode(given)
            return CodedColumn(codes, distinct.values)
    column = _column(series)
    grades = Grades.of(table, [column], problems)
    grades.checked(kind, table, problems)
    marks.update(grades.marks)
    return CodedColumn(narrowed(column.codes), grades.numbers)


def _check_items(
    item: Column, ratings: CodedColumn | None, table: Table, problems: InputProblems
) -> None:
    bad = {}
    for code, name in enumerate(item.values):
        if name or ratings is None:
            is_bad = is_spreadsheet_error(name)
        else:
            is_bad = bool(ratings.values[ratings.codes[item.codes == code]].any())
        if is_bad:
            bad[code] = f"{quoted(name)} names no candidate. Fill it in, or delete the row."
    table.report(problems, item, bad)


@dataclass
class _NameProblems(InputProblems):
    """Here "row" n stands for the place of the n-th name, whichever file that is in."""

    places: Sequence[tuple[int, str, int]] = ()

    def place(self, row: int) -> str:
        return "{1}, row {2}".format(*self.places[row - 1]) if row else self.source


def candidates_for(
    summary: ItemSummary, layout: RatingColumns, roster: Roster | None, source: str
) -> tuple[Candidates, dict[str, int], list[str]]:
    """The candidates, the position of each name that is one, and notes.

    They are settled by the reader of single files, on a stand-in with a ballot for each name.
    """
    marks = summary.marks.copy()
    names = []
    for name in sorted(filter(None, summary.uses)):
        if mark_in(name) and not (roster and roster.knows(name)):
            marks[name] += summary.uses[name][0]
        else:
            names.append(name)
    places = [summary.uses[name] for name in names]
    exact_ids = mentions(layout.item, ID | {"isbn", "asin"})
    entries = np.arange(len(names))
    if roster is None and not exact_ids:
        entries = np.repeat(entries, _stand_in_uses(names, [use[0] for use in places]))
    problems = _NameProblems(source, places=places)
    size = max(len(entries), min(summary.rows, 1))
    raw = RawBallots("", Kind.APPROVAL, problems, names, size, np.arange(len(entries)), entries)
    stand_in = build_election(replace(raw, lines=entries + 1, exact_ids=exact_ids), roster)
    positions = match_names(names if roster else list(map(clean, names)), stand_in.candidates)
    found = {name: at for name, at in zip(names, positions.tolist(), strict=True) if at >= 0}
    return stand_in.candidates, found, [*summary.notes, *notes_on_marks(marks), *stand_in.notes]


def _stand_in_uses(names: Sequence[str], uses: Sequence[int]) -> Ints:
    """Small counts under which rare names stay rare, and each name's commonest spelling leads."""
    commonest: dict[str, int] = {}
    for at, key in enumerate(map(name_key, names)):
        if uses[commonest.setdefault(key, at)] < uses[at]:
            commonest[key] = at
    most = np.full(len(names), _USES_THAT_MATTER)
    most[list(commonest.values())] += 1
    few: Ints = np.minimum(np.array(uses, np.int64), most)
    return few
