"""A table with its plan: the entries of its ballots, and what it says about its voters."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from fairseat.model.arrays import Ints, run_starts, sorted_together
from fairseat.model.ballots import Kind
from fairseat.model.errors import Choice, InputError
from fairseat.model.numbers import Amounts, exact_weights
from fairseat.model.plan import BLANK, NO, Best, PlannedColumn, ReadPlan, Role
from fairseat.reading.cells import notes_on_marks
from fairseat.reading.headings import mentions, most_marks_asked, vocabulary
from fairseat.reading.problems import InputProblems, ask
from fairseat.reading.raw_ballots import RawBallots, distinct_names
from fairseat.reading.roster import Roster
from fairseat.reading.tables.selection import select_columns
from fairseat.reading.tables.table import Column, Table, encoded
from fairseat.statutes.read_options import ReadOptions
from fairseat.text.messages import _, private, sentences, series, warning
from fairseat.text.names import clean, fold
from fairseat.text.phrases import counted, each_of

_OF_AN_ANSWER = vocabulary("response respondent submission ballot entry record")


@dataclass(frozen=True, eq=False)
class PlannedTable:
    """`blanks` counts the cells that hold a mark in place of a vote, by their text."""

    table: Table
    plan: ReadPlan
    options: ReadOptions
    roster: Roster | None
    blanks: Counter[str] = field(default_factory=Counter)

    @cached_property
    def problems(self) -> InputProblems:
        return InputProblems(self.table.place)

    @cached_property
    def meanings(self) -> dict[str, str]:
        """Of the marks among names."""
        return self.plan.meanings(among_names=True)

    def knows(self, name: str) -> bool:
        return self.roster is not None and self.roster.knows(name)

    def every(self, role: Role) -> list[tuple[PlannedColumn, Column]]:
        return [(each, self.table.column(each.number)) for each in self.plan.with_role(role)]

    def required(self, role: Role) -> list[tuple[PlannedColumn, Column]]:
        if found := self.every(role):
            return found
        raise InputError(_("the plan gives no column the role {role}.", role=role)).at(
            self.table.place
        )

    def name_in(self, text: str, cells: int = 1) -> str | None:
        """The candidate whom a text names; None for a blank or a mark, which is counted."""
        meaning = self.meanings.get(text, text)
        if text in self.meanings and meaning in (BLANK, NO):
            self.blanks[text] += cells
            return None
        return meaning or None

    def distinct(self, names: list[str], numbers: list[int]) -> list[str]:
        return distinct_names(names, self.table.place, self.options, numbers)

    def raw(
        self, layout: str, names: list[str], size: int, rows: Ints, entries: Ints
    ) -> RawBallots:
        format, kind = series([self.table.format, layout]), self.plan.kind
        raw = RawBallots(format, kind, self.problems, names, size, rows, entries)
        raw.seats, raw.title = self.plan.seats, self.plan.title
        raw.notes += notes_on_marks(self.blanks)
        return raw

    def describe_voters(self, raw: RawBallots, row_of_voter: Ints | None = None) -> None:
        """Add the weights and groups. Where voters have several rows, one of each is given."""
        for planned, column in self.every(Role.WEIGHT):
            weights = weights_in(self.table, column, planned.whole, raw)
            raw.weights = weights if row_of_voter is None else weights.take(row_of_voter)
            # Under a heading such as "count", a row that is nobody's stands for so many ballots.
            if raw.kind is not Kind.TOTALS and (self.every(Role.VOTER) or not planned.whole):
                raw.headcounts = np.ones(raw.size, np.int64)
        groups = [c for each in (Role.GROUP, Role.CONTEST) for _, c in self.every(each) if c.filled]
        raw.voter_groups = partial(voter_groups, groups, row_of_voter)

    def ranked_from_one(self, raw: RawBallots) -> None:
        """Turn ranks so that 1 is the best, and note the repairs that they need."""
        assert raw.values is not None
        if self.plan.best is Best.HIGH:
            raw.values = raw.values.max(initial=0) + 1 - raw.values
        elif raw.values.min(initial=1) == 0:
            raw.values = raw.values + 1
        raw.notes += _notes_on_ranks(raw.rows, raw.values, self.plan.best is not Best.HIGH)


@dataclass
class EntryCollector:
    """Gathers the entries of a table that has a row for each ballot."""

    source: PlannedTable
    names: dict[str, int] = field(default_factory=dict)
    _parts: list[tuple[Ints, ...]] = field(default_factory=list)

    def add(self, rows: Ints, entries: Ints | int, values: Ints | int) -> None:
        rows, *others = (np.asarray(part, np.int32) for part in (rows, entries, values))
        self._parts.append((rows, *(np.broadcast_to(part, rows.shape) for part in others)))

    def raw(self, layout: str) -> RawBallots:
        source, table = self.source, self.source.table
        rows, entries, values = map(np.concatenate, zip(*self._parts, strict=True))
        if len(self._parts) > 1:
            order = np.argsort(rows, kind="stable")
            rows, entries, values = rows[order], entries[order], values[order]
        raw = source.raw(layout, list(self.names), len(table), rows, entries)
        raw.values = None if raw.kind is Kind.APPROVAL else values
        raw.lines, raw.ballot_lines = table.rows[rows], table.rows
        if raw.kind is Kind.RANKING:
            source.ranked_from_one(raw)
        source.describe_voters(raw)
        naming = [column for _, column in source.every(Role.VOTER)]
        if stated := source.options.voter_column:
            naming = select_columns(table, stated, "voter_column")
        name_voters(raw, table, naming, together=bool(stated))
        raw.most_marks = most_marks_asked(source.plan)
        if table.gaps and len(source.plan.used) == len(table.columns):
            raw.notes.append(
                sentences(
                    _("{rows} left out.", rows=counted(table.gaps, "empty row")),
                    private(_("To count blank ballots, add a column id that numbers the ballots.")),
                )
            )
        return raw


def _notes_on_ranks(rows: Ints, ranks: Ints, start_at_one: bool) -> list[str]:
    """Count the ballots with skipped and with equal ranks."""
    is_first = run_starts(rows)
    if ((rows[1:] < rows[:-1]) | ((ranks[1:] < ranks[:-1]) & ~is_first[1:])).any():
        rows, ranks = sorted_together(rows, ranks)
        is_first = run_starts(rows)
    step = np.where(is_first, ranks if start_at_one else 1, np.diff(ranks, prepend=0))
    if (step == 1).all():
        return []
    place = np.arange(len(rows))
    place -= np.maximum.accumulate(np.where(is_first, place, 0))
    skipping = int(run_starts(rows[(step > 1) & (ranks > place + 1)]).sum())
    tying = int(run_starts(rows[(step == 0) & ~is_first]).sum())
    notes = (
        [_("Skipped ranks closed up on {ballots}.", ballots=counted(skipping, "ballot"))]
        if skipping
        else []
    )
    return notes + (
        [_("Equal ranks count as a tie on {ballots}.", ballots=counted(tying, "ballot"))]
        if tying
        else []
    )


def weights_in(table: Table, column: Column, are_whole: bool, raw: RawBallots) -> Amounts:
    """The weight of each row. Bad cells are added to the problems of `raw`."""
    numbers = table.numbers(raw.problems, column, counts=are_whole)
    raw.notes += numbers.notes
    return exact_weights(numbers.values, len(column.values)).take(column.codes)


def voter_groups(
    columns: Sequence[Column], row_of_voter: Ints | None, weights: Amounts | None
) -> dict[str, dict[str, Fraction]]:
    rows = slice(None) if row_of_voter is None else row_of_voter
    return {c.heading: _tally(c.values, c.codes[rows], weights) for c in columns}


def _tally(values: list[str], codes: Ints, weights: Amounts | None) -> dict[str, Fraction]:
    if weights is None:
        sums, denominator = np.bincount(codes, minlength=len(values)), 1
    else:
        sums, denominator = weights.summed_by(codes, len(values)).numerators, weights.denominator
    if "".join(values).isdecimal():  # ages and the like have one spelling
        tally = dict(sorted(zip(values, sums.tolist(), strict=True)))
    else:
        spellings: dict[str, str] = {}
        tally = {}
        for value, weight in sorted(zip(map(clean, values), sums.tolist(), strict=True)):
            spelling = spellings.setdefault(fold(value), value) if weight else ""
            tally[spelling] = tally.get(spelling, 0) + weight
    return {value: Fraction(n, denominator) for value, n in tally.items() if value and n}


def voter_codes(columns: Sequence[Column], are_exact: Sequence[bool]) -> tuple[Ints, int]:
    """A number from 0 for each row's voter, whom `columns` name together; and how many."""
    codes, size = columns[0].codes, 0
    for column, is_exact in zip(columns, are_exact, strict=True):
        own, values = column.codes, column.values
        if not is_exact:
            values, merged = encoded(list(map(fold, values)))
            own = merged[own]
        if size:
            pairs, own = np.unique(codes.astype(np.int64) * len(values) + own, return_inverse=True)
        codes, size = own, len(pairs) if size else len(values)
    return codes, size


def name_voters(raw: RawBallots, table: Table, columns: Sequence[Column], together: bool) -> None:
    """Keep the columns that name voters for scrutiny, and warn if one of them repeats a value."""
    if columns:
        raw.voters = partial(_voters, table.place, list(columns), together)
    for some in [_without_row_numbers(columns)] if together else [[column] for column in columns]:
        if len(rows := _rows_that_repeat(_voter_of_rows(some, signs="@"))):
            facts = {"rows": counted(len(rows), "row"), "columns": _places(some)}
            first, second = table.rows[rows[0]], table.rows[rows[1]]
            shared = private(
                _(
                    "{rows} share their value in {columns} with another, such as rows {first} and "
                    "{second}.",
                    first=first,
                    second=second,
                    **facts,
                ),
                _("{rows} share their value in {columns} with another.", **facts),
            )
            advice = private(_("If one voter may cast only one, give {--repeats}."))
            raw.notes.append(warning(sentences(shared, _("Each was counted as a ballot."), advice)))
            return


def _voters(place: str, columns: list[Column], together: bool) -> tuple[Ints, str]:
    """A number for each row's voter, from the columns that were named or that leave no doubt."""
    naming = _without_row_numbers(columns)
    if together:
        return _voter_of_rows(naming), _places(naming)
    found = [(_voter_of_rows([column]), column) for column in naming]
    repeating = [pair for pair in found if len(_rows_that_repeat(pair[0]))] or found[:1]
    voters, column = repeating[0]
    # Two people can share a name, but hardly an address.
    is_sure = len(repeating) == len(found) or "@" in column.filled[0]
    agree = all(np.array_equal(_first_rows(voters), _first_rows(other)) for other, _ in repeating)
    if len(_rows_that_repeat(voters)) and not (is_sure and agree):
        choices = [
            Choice(_("By {place}", place=c.place), {"voter_column": f"#{c.number}"}) for c in naming
        ]
        doubt = _("the columns that name voters disagree on who voted twice.")
        raise ask(place, doubt, _("How are voters told apart?"), choices)
    return voters, column.place


def _voter_of_rows(columns: Sequence[Column], signs: str = "@ ") -> Ints:
    """-1 where all cells are empty. In names and addresses, which hold `signs`, case is ignored."""
    texts = ("".join(column.values) for column in columns)
    are_exact = [text == text.lower() or not any(sign in text for sign in signs) for text in texts]
    codes = voter_codes(columns, are_exact)[0]
    if not all("" in column.values for column in columns):
        return codes
    is_empty = [column.codes == column.values.index("") for column in columns]
    return np.where(np.all(is_empty, axis=0), -1, codes.astype(np.int64))


def _rows_that_repeat(voters: Ints) -> Ints:
    """Those of voters who have several; the first two are of one voter."""
    times = np.bincount(voters[voters >= 0], minlength=1)
    rows = np.flatnonzero((voters >= 0) & (times[voters] > 1))
    return rows[np.argsort(voters[rows] != voters[rows[:1]], kind="stable")] if len(rows) else rows


def _first_rows(voters: Ints) -> Ints:
    _, firsts, voter_of = np.unique(voters, return_index=True, return_inverse=True)
    return np.where(voters < 0, np.arange(len(voters)), firsts[voter_of])


def _without_row_numbers(columns: Sequence[Column]) -> Sequence[Column]:
    return [c for c in columns if len(columns) == 1 or not _numbers_the_rows(c)] or columns


def _numbers_the_rows(column: Column) -> bool:
    """Whether the form gave out these ids, one for each answer and not for each voter."""
    return column.is_unique and (
        mentions(column.heading, _OF_AN_ANSWER)
        or set(column.filled) == set(map(str, range(1, len(column.codes) + 1)))
    )


def _places(columns: Sequence[Column]) -> str:
    return each_of(column.place for column in columns)
