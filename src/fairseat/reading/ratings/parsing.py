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
from fairseat.model.plan import BLANK, NO, Ground, Role
from fairseat.reading.cells import is_cross, is_number, notes_on_marks
from fairseat.reading.layouts.long import RowParts, checked_rows, row_of_each
from fairseat.reading.problems import MOST_CANDIDATES, InputProblems, require_at_most
from fairseat.reading.ratings.columns import RatingColumns
from fairseat.reading.ratings.rows import CodedColumn, RatingRows, Voters, narrowed, voter_ids
from fairseat.reading.raw_ballots import RawBallots, build_election
from fairseat.reading.roster import Roster, match_names
from fairseat.reading.tables.frames import frame_table
from fairseat.reading.tables.selection import passes
from fairseat.reading.tables.table import Column, Table
from fairseat.text.messages import _, series
from fairseat.text.names import clean, name_key
from fairseat.text.phrases import numbered

_WIDEST_RANGE_COUNTED = 1 << 22
# More uses than this tell nothing further about whether a name is a misspelling.
_USES_THAT_MATTER = 12


@dataclass(frozen=True)
class ItemSummary:
    """For each item's name, how many rows have it and where one of them is.

    `contests` are the headings of the columns that name one, each with a value.
    """

    rows: int = 0
    uses: dict[str, tuple[int, str, int]] = field(default_factory=dict)
    marks: Counter[str] = field(default_factory=Counter)
    notes: tuple[str, ...] = ()
    contests: tuple[tuple[str, str], ...] = ()

    def __add__(self, other: ItemSummary) -> ItemSummary:
        uses = dict(self.uses)
        for name, use in other.uses.items():
            known = uses.get(name)
            uses[name] = use if known is None else (known[0] + use[0], known[1], known[2])
        require_at_most(
            MOST_CANDIDATES, len(uses), _("items"), _("the ratings"), _("Check {--columns}.")
        )
        notes = tuple(dict.fromkeys(self.notes + other.notes))[:PROBLEMS_SHOWN]
        contests = tuple(dict.fromkeys(self.contests + other.contests))
        return ItemSummary(self.rows + other.rows, uses, self.marks + other.marks, notes, contests)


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
    conditions = zip(layout.filtered, layout.plan.where, strict=True)
    if masks := [passes(_column(cells[name]), each) for name, each in conditions]:
        kept = np.logical_and.reduce(masks)
        cells, rows = {name: column.filter(kept) for name, column in cells.items()}, rows[kept]
    table, problems = Table(source, "", [], rows, separator), InputProblems(source)
    voters, unnamed = _voters(cells, layout)
    item = _column(cells[layout.named(Role.CANDIDATE)[0]])
    marks, notes, value = Counter[str](), list[str](), None
    ratings = CodedColumn(np.zeros(len(rows), np.uint8), np.ones(1, np.int64))
    for name in layout.named(Role.VALUE)[:1]:
        if "" not in item.values and (numeric := _plain_numbers(cells[name], layout)):
            ratings = numeric
        else:
            value = _column(cells[name])
    columns, meanings = RowParts(unnamed, item, value), _meanings(value, layout)
    if grades := checked_rows(table, columns, layout.kind, meanings, problems):
        ratings = CodedColumn(narrowed(grades.columns[0].codes), grades.numbers)
        marks.update(grades.blanks)
    of_voters = [CodedColumn.of_text(_column(cells[trait])) for trait in layout.traits]
    for planned in layout.plan.with_role(Role.WEIGHT)[:1]:
        weight = _column(cells[layout.name_of(planned)])
        found = table.numbers(problems, weight, counts=planned.whole)
        of_voters.append(CodedColumn(narrowed(weight.codes), found.values))
        notes += found.notes
    problems.raise_any()
    contests = [
        (name, text)
        for name in layout.named(Role.CONTEST)
        for text in _column(cells[name]).filled_in_order
    ]

    first_rows = row_of_each(item.codes, len(item.values), table)
    found_at = zip(item.values, item.counts.tolist(), first_rows.tolist(), strict=True)
    uses = {name: (count, source, row) for name, count, row in found_at}
    partition = RatingRows(voters, narrowed(item.codes), (ratings, *of_voters))
    return ParsedChunk(
        partition, ItemSummary(len(rows), uses, marks, tuple(notes), tuple(contests))
    )


def _voters(cells: dict[str, pl.Series], layout: RatingColumns) -> tuple[Voters, list[Column]]:
    """The voters, and any of their columns that has gaps, which tells only where those are."""
    parts, with_gaps = [], []
    for planned in layout.plan.with_role(Role.VOTER):
        voters, is_missing = voter_ids(cells[layout.name_of(planned)], not planned.exact)
        if is_missing.any():
            with_gaps.append(Column(planned.heading, planned.number, ["?", ""], is_missing))
        parts.append(voters)
    if len(parts) == 1:
        return parts[0], with_gaps
    texts = [pl.Series(part).cast(pl.String).alias(str(at)) for at, part in enumerate(parts)]
    return pl.select(pl.concat_str(texts, separator="\x1f")).to_series(), with_gaps


def _plain_numbers(cells: pl.Series, layout: RatingColumns) -> CodedColumn | None:
    """Typed scores in which nothing can be wrong need not be read as text, which is far slower."""
    marked = [*layout.plan.meanings(among_names=False), *layout.marks.stated]
    is_typed = cells.dtype.is_integer() or cells.dtype.is_float()
    if (
        layout.kind is not Kind.SCORES
        or any(map(is_number, marked))
        or not is_typed
        or not len(cells)
    ):
        return None
    given = (cells.fill_nan(0) if cells.dtype.is_float() else cells).fill_null(0).to_numpy()
    extremes = given[numbers.suspect_amounts(given)].tolist()
    if not all(number == 0 or 1e-15 < number < 1e15 for number in extremes):
        return None
    if max(extremes) < 256 and np.array_equal(small := given.astype(np.uint8), given):
        return CodedColumn(small, np.arange(int(max(extremes)) + 1))
    codes, distinct = numbers.ValueTable.encode(given)
    return CodedColumn(codes, distinct.values)


def _meanings(value: Column | None, layout: RatingColumns) -> dict[str, str]:
    """Those of the plan, and those of the marks that come after the rows it was made from."""
    texts, marks = () if value is None else value.values, layout.marks
    later = {text: known[0] for text in texts if (known := marks.as_grade(text))}
    # What a cross means depends on the marks beside it, which only the plan has seen.
    settled = {text: later[text] for text in later if not is_cross(text) or marks.given(text)}
    return settled | layout.plan.meanings(among_names=False)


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


@dataclass
class _NameProblems(InputProblems):
    """Here "row" n stands for the place of the n-th name, whichever file that is in."""

    places: Sequence[tuple[int, str, int]] = ()

    def place(self, row: int) -> str:
        if not row:
            return self.source
        __, source, number = self.places[row - 1]
        return series([source, numbered("row", number)])


def candidates_for(
    summary: ItemSummary, layout: RatingColumns, roster: Roster | None, source: str
) -> tuple[Candidates, dict[str, int], list[str]]:
    """The candidates, the position of each name that is one, and notes.

    They are settled by the reader of single files, on a stand-in with a ballot for each name.
    """
    marks, meanings, meant = summary.marks.copy(), layout.plan.meanings(among_names=True), {}
    of_grades = layout.plan.meanings(among_names=False)
    uses: dict[str, tuple[int, str, int]] = {}
    for text in sorted(filter(None, summary.uses)):
        known = layout.marks.among_names(text, bool(roster and roster.knows(text)))
        if known and known[1] is Ground.STATED and (is_number(text) or text in of_grades):
            known = None  # it was stated for the ratings, unless the plan says otherwise
        name, count = meanings.get(text, known[0] if known else text), summary.uses[text][0]
        if name in (BLANK, NO) and (known or text in meanings):
            marks[text] += count
        else:
            meant[text], uses[name] = (
                name,
                (count + uses.get(name, (0,))[0], *summary.uses[text][1:]),
            )
    names, places = list(uses), list(uses.values())
    exact_ids = layout.plan.with_role(Role.CANDIDATE)[0].exact
    entries = np.arange(len(names))
    if roster is None and not exact_ids:
        entries = np.repeat(entries, _stand_in_uses(names, [use[0] for use in places]))
    problems = _NameProblems(source, places=places)
    size = max(len(entries), min(summary.rows, 1))
    raw = RawBallots("", Kind.APPROVAL, problems, names, size, np.arange(len(entries)), entries)
    stand_in = build_election(replace(raw, lines=entries + 1, exact_ids=exact_ids), roster)
    positions = match_names(names if roster else list(map(clean, names)), stand_in.candidates)
    by_name = dict(zip(names, positions.tolist(), strict=True))
    found = {text: by_name[name] for text, name in meant.items() if by_name[name] >= 0}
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
