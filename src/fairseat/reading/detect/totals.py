"""A row for each candidate: their total of votes, or what each voter gave them."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np

from fairseat.model.ballots import Kind
from fairseat.model.errors import InputError
from fairseat.model.text import fold, quoted
from fairseat.reading.cells import mark_in, name_key, notes_on_marks
from fairseat.reading.detect import headings, splitting
from fairseat.reading.detect.context import Proposal, TableContext
from fairseat.reading.detect.grades import is_grade
from fairseat.reading.detect.headings import (
    Role,
    likely_role,
    mentions,
    role_of,
    says_only,
    vocabulary,
)
from fairseat.reading.detect.voters import describe_voters, weights_in
from fairseat.reading.problems import InputProblems
from fairseat.reading.raw_ballots import RawBallots, distinct_names
from fairseat.reading.roster import candidates_in
from fairseat.reading.tables.selection import which_columns
from fairseat.reading.tables.table import Column, Table, encoded

_CHOICE = vocabulary("choice vote ballot selection")
_PARTY = vocabulary("party list partei parti liste")
_TALLY = headings.COUNT | headings.TOTAL | headings.SCORE | {"vote", "approvals"}
_NOT_A_CANDIDATE = vocabulary("invalid spoilt spoiled rejected void blanks ungültig leer nuls")


def candidate_column(context: TableContext) -> Column | None:
    """A column whose heading or names show that each row is about one candidate."""
    if any(context.knows(column.heading) for column in context.columns):
        return None
    known = [
        column
        for column in context.columns
        if context.roster and column.is_unique and not column.is_numeric
        if "" not in column.values and column.share(context.knows) >= 0.5
    ]
    headed = [column for column in context.columns if says_only(column.heading, headings.CANDIDATE)]
    return next((column for column in [*known, *headed] if not _holds_lists(context, column)), None)


def _holds_lists(context: TableContext, column: Column) -> bool:
    cells = splitting.sampled_lists(column, context.knows)
    is_named = says_only(column.heading, headings.NAME | {"candidate"})
    has_commas = splitting.separator_of(column) == ","
    if not is_named and not has_commas and any(len(cell) > 1 for cell in cells):
        return True
    return splitting.are_lists(cells) and not (is_named and has_commas)


def _names(context: TableContext) -> Column | None:
    texts = [c for c in context.columns if c.filled and not c.is_numeric]
    headed = [
        c
        for words in (_CHOICE, headings.NAME, _PARTY)
        for c in texts
        if says_only(c.heading, words)
    ]
    unexplained = [
        column
        for column in texts
        if not likely_role(column.heading) and "" not in column.values
        if column.is_unique or column.share(is_grade) < 1
        if all(context.knows(text) or not re.search("[,;|>]", text) for text in column.values)
    ]
    is_bare = [fold(column.heading) for column in context.columns] == ["id"]
    if context.options.kind is Kind.TOTALS or is_bare:
        unexplained = (unexplained or texts or context.columns)[:1]
    found = headed or (unexplained if len(unexplained) == 1 else [])
    return found[0] if found and not _holds_lists(context, found[0]) else None


def _tallies(context: TableContext, names: Column) -> list[Column]:
    is_asked = context.options.kind is Kind.TOTALS
    weights = context.weights
    if weights and (is_asked or mentions(weights.heading, headings.COUNT)):
        return [weights]
    numeric = [column for column in context.columns if column.is_numeric and column is not names]
    unexplained = [column for column in numeric if not likely_role(column.heading)]
    headed = [column for column in numeric if says_only(column.heading, _TALLY)]
    return headed or (unexplained if is_asked else [])


def propose(context: TableContext, names: Column | None = None) -> list[Proposal]:
    names = names or _names(context)
    if names is None or context.options.kind not in (None, Kind.TOTALS):
        return []
    tallies = _tallies(context, names)
    if not tallies:
        return []
    label = f"Totals: the {quoted(tallies[0].name)} of each {quoted(names.name)}"
    build, fits = partial(_read, context, names, tallies), names.share(context.knows) >= 0.5
    return [Proposal(label, [names, *tallies], build, fits=fits)]


def _read(context: TableContext, names: Column, tallies: list[Column]) -> RawBallots:
    table = context.table
    if len(tallies) > 1:
        answers = [(f"The column {quoted(tally.name)}", [names, tally]) for tally in tallies]
        raise which_columns(table, "several columns could hold totals.", "Which counts?", answers)
    is_mark = names.holds(
        lambda text: (
            context.counts_marks(text)
            or (fold(text) in _NOT_A_CANDIDATE and not context.knows(text))
        )
    )
    seen = Counter(names.take(is_mark).cells())
    places = table.columns.index(names), table.columns.index(tallies[0])
    table = table.take(~is_mark)
    names, tally = (table.columns[at] for at in places)
    rows = np.arange(len(table), dtype=np.int32)
    problems = InputProblems(table.place)
    if "" in names.values:
        table.report(problems, names, {names.values.index(""): "the name is missing. Fill it in."})
    raw = RawBallots(f"{table.format}, totals", Kind.TOTALS, problems, [], len(table), rows, rows)
    raw.lines, raw.weights = table.rows, weights_in(table, tally, raw)
    raw.notes += notes_on_marks(seen)
    raw.notes += [f"The row {quoted(n)} is no candidate." for n in seen if not mark_in(n)]
    counts = raw.weights.numerators
    if len(counts) > 3 and 0 < counts[-1] == counts[:-1].sum():
        raw.notes.append(
            f"WARNING: row {table.rows[-1]} counts as a candidate, but has as many votes as all "
            "those above. If it is their total, delete it."
        )
    if problems.total:
        raw.names, raw.entries = names.values, names.codes
        return raw
    if _is_broken_down(table, names):
        raw.names, raw.entries = names.values, names.codes
        raw.notes.append("The rows of each candidate were added up.")
        describe_voters(raw, table, [names, tally])
    elif len(table):
        raw.names = distinct_names(names.cells(), table.place, context.options, table.rows.tolist())
        ids = replace(names, values=list(raw.names), codes=rows)
        listing = replace(table, columns=[ids if c is names else c for c in table.columns])
        raw.listed, notes = candidates_in(listing, ids, [tally])
        raw.notes += notes
        raw.columns_used = tuple(column.name for column in table.columns)
    return raw


def _is_broken_down(table: Table, names: Column) -> bool:
    """Whether candidates have a row for each voter, precinct or the like."""
    if len(set(map(name_key, names.values))) == len(table):
        return False
    parts = [c for c in table.columns if c is not names and role_of(c.heading)]
    is_place = [c for c in parts if role_of(c.heading) in (Role.TRACKING, Role.TRAIT)]
    has_voters = any(says_only(c.heading, headings.VOTER | headings.NAME) for c in parts)
    is_usual = np.mean(names.counts > 1) > 0.5
    return has_voters or says_only(names.heading, _CHOICE) or bool(is_place and is_usual)


def voter_columns(context: TableContext, names: Column) -> list[Column]:
    """Where each row is a candidate, the columns that could each be one voter's ballot."""
    columns = [
        column
        for column in context.columns
        if column is not names and column.heading and column.share(is_grade) >= 0.5
        if not role_of(column.heading) or says_only(column.heading, headings.VOTER)
    ]
    return columns if names.is_unique and len(columns) > 1 else []


def transposed(table: Table, names: Column, voters: list[Column]) -> Table:
    """The table with a row for each of `voters`, numbered as their columns were."""
    if "" in names.values:
        row = table.rows[names.codes == names.values.index("")][0]
        raise InputError(f"{table.place}, row {row}: the name is missing. Fill it in.")
    rows = zip(*(voter.cells() for voter in voters), strict=True)
    columns = [
        Column.of(name, number, *encoded(cells))
        for name, number, cells in zip(names.cells(), table.rows.tolist(), rows, strict=True)
    ]
    numbers = np.array([voter.number for voter in voters], np.int32)
    source = f"{table.source} (rows and columns swapped)"
    return replace(table, source=source, columns=columns, rows=numbers, gaps=0)
