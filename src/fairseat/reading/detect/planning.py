"""From a table and the options to a `ReadPlan`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from fairseat.model.errors import AmbiguousInput, Choice, Doubt, InputError
from fairseat.model.plan import Ground, Layout, PlannedColumn, ReadPlan, Role
from fairseat.reading.detect.choice import choose, contest_columns
from fairseat.reading.detect.context import Draft, TableContext
from fairseat.reading.detect.exports import Export, recognise
from fairseat.reading.detect.proposals import proposals_for
from fairseat.reading.detect.stray_rows import SUMMARY, stray_rows
from fairseat.reading.detect.vocabulary import Marks
from fairseat.reading.detect.voters import is_plain_weight, role_beside_votes, select_weights
from fairseat.reading.headings import CANDIDATE, COUNT, NAME, mentions, says_only
from fairseat.reading.roster import Roster
from fairseat.reading.sources import which_sheet
from fairseat.reading.tables.selection import (
    column_named,
    filtered,
    filters_for,
    select_columns,
    without_rows,
)
from fairseat.reading.tables.table import Table
from fairseat.statutes.read_options import NO_WEIGHTS, ReadOptions
from fairseat.text.messages import _, option, private, sentences, warning
from fairseat.text.names import fold, name_key
from fairseat.text.phrases import numbered

_ROWS_THAT_RULE_OUT_CHANCE = 6
_ROLE_OPTIONS = {Role.CANDIDATE: "candidate_column", Role.VALUE: "value_column"}


@dataclass(frozen=True)
class Detection:
    """A plan for `table`, whose first row may have turned out to be data, and notes on guesses."""

    table: Table
    plan: ReadPlan
    notes: list[str]
    doubts: list[Doubt]


def detect(
    table: Table,
    options: ReadOptions,
    roster: Roster | None,
    is_sample: bool = False,
    in_folder: bool = False,
) -> Detection:
    if roster is not None and options.header_rows is None and _starts_with_a_ballot(table, roster):
        table = table.with_header_as_row()
    export = recognise(table)
    marks = Marks.of(options.mark, export.marks)
    where = filters_for(table, options.where, not is_sample)
    # A condition on a column replaces what the exporter would make of it.
    conditioned = {table.column(each.column) for each in where}
    left_out = [rows for column, rows in export.left_out.items() if column not in conditioned]
    if not is_sample:
        kept = without_rows(table, left_out)
        left_out += stray_rows(kept, lambda text: _is_named(text, marks), are_ballots=True)
    counted = filtered(without_rows(table, left_out), where)
    if not len(counted):
        raise InputError(_("there are no ballots below the header. Export it again.")).at(
            table.place
        )

    context = _context_of(counted, options, roster, export.of(counted), marks)
    context = replace(context, is_sample=is_sample, in_folder=in_folder)
    draft = choose(context)
    header = table.header
    is_plain = not header.skipped and (header.headings or header.exporter)
    by_header = Ground.RECOGNISED if is_plain else Ground.GUESSED
    grounds = {"header_rows": by_header if options.header_rows is None else Ground.STATED}
    plan = ReadPlan(
        draft.layout,
        draft.kind,
        tuple(_planned_columns(context, draft)),
        header.body,
        separator=table.separator,
        sheet=table.sheet,
        exporter=export.name,
        best=draft.best,
        marks=tuple(own[text] for own in (draft.marks, draft.name_marks) for text in sorted(own)),
        where=tuple(where),
        left_out=tuple(left_out),
        grounds=grounds | draft.grounds,
        **draft.others,
    )
    notes = [note for column, note in export.warnings.items() if column not in conditioned]
    notes += [
        _warning_of_summary(table.place, group.rows[0])
        for group in left_out
        if group.reason == SUMMARY and len(counted) < _ROWS_THAT_RULE_OUT_CHANCE
    ]
    unused = [] if is_sample else [*_unused_marks(options, draft), *_empty_weights(context, plan)]
    return Detection(table, plan, [*notes, *draft.notes, *unused], draft.doubts)


def _is_named(text: str, marks: Marks) -> bool:
    """Whether the user has made this text a name, so that its row is no summary."""
    return bool(text) and marks.stated.get(name_key(text)) == text and not text.isdecimal()


def _unused_marks(options: ReadOptions, draft: Draft) -> list[str]:
    used = set(
        map(
            name_key,
            [*draft.marks, *draft.name_marks, *(column.heading for column in draft.columns)],
        )
    )
    vaguely = _("a mark whose meaning was stated")
    return [
        warning(
            _(
                "{mark} matches no cell among the votes.",
                mark=private(option("mark", pair), vaguely),
            )
        )
        for pair in options.mark
        if not any(
            key == (own := name_key(pair.rpartition("=")[0])) or key.endswith(f"[{own}]")
            for key in used
        )
    ]


def _empty_weights(context: TableContext, plan: ReadPlan) -> list[str]:
    """Formulas that were never worked out leave such a column."""
    if context.weights or context.options.weight_column or plan.layout is Layout.TOTALS:
        return []
    return [
        warning(
            sentences(
                _("{place} is empty, so every ballot counts once.", place=column.place),
                private(_("If it should hold weights, fill it in.")),
            )
        )
        for column, planned in zip(context.table.columns, plan.columns, strict=True)
        if planned.role is Role.IGNORED and not column.filled and is_plain_weight(column)
    ]


def _starts_with_a_ballot(table: Table, roster: Roster) -> bool:
    def are_names(text: str) -> bool:
        return all(roster.knows(name) for name in re.split(r"[>;|,]", text) if name.strip())

    if not len(table):
        return False
    first = table.columns[0]
    headings = [column.heading for column in table.columns]
    are_ticks = all(set(column.filled) <= {column.heading} for column in table.columns)
    has_names = first.share(are_names) > 0.5 and not first.is_numeric and not are_ticks
    return table.has_header and has_names and all(map(are_names, headings))


def _context_of(
    table: Table, options: ReadOptions, roster: Roster | None, export: Export, marks: Marks
) -> TableContext:
    stated = {
        role: [column_named(table, text, name)]
        for role, name in _ROLE_OPTIONS.items()
        if (text := getattr(options, name)) and (fold(text) != NO_WEIGHTS or table.headed([text]))
    }
    if options.voter_column:
        stated[Role.VOTER] = select_columns(table, options.voter_column, "voter_column")
    taken = [column for columns in stated.values() for column in columns]
    if len(set(taken)) < len(taken):
        raise InputError(
            _(
                "one column is given two of the roles {--voter-column}, {--candidate-column} "
                "and {--value-column}. Give each its own."
            )
        ).at(table.place)
    chosen = [] if options.columns is None else select_columns(table, options.columns)
    votes = [column for column in table.columns if roster and roster.knows(column.heading)]
    votes += [column for column in chosen if len(chosen) == 1 or not is_plain_weight(column)]
    weights = export.weights if options.weight_column is None else None
    weights = weights or select_weights(table, options, [*votes, *taken, *export.bookkeeping])
    others = {weights, *taken, *([] if chosen else export.bookkeeping)}
    columns = [column for column in chosen or table.columns if column not in others]
    return TableContext(table, options, roster, export, marks, columns, weights, stated)


def _planned_columns(context: TableContext, draft: Draft) -> Iterator[PlannedColumn]:
    stated = {column for columns in context.stated.values() for column in columns}
    contests, is_open = set(contest_columns(context)), set(context.open_columns)
    has_voters = draft.layout not in (Layout.TOTALS, Layout.PER_VOTER) or "add_up" in draft.others
    for column in context.table.columns:
        ground = Ground.STATED if context.is_chosen or column in stated else Ground.RECOGNISED
        if column in draft.columns:
            own = {"ground": draft.grounds["layout"], **draft.columns[column]}
        elif column is context.weights and has_voters and draft.layout is not Layout.TOTALS:
            ground = Ground.STATED if context.options.weight_column else Ground.RECOGNISED
            own = {"role": Role.WEIGHT, "ground": ground, "whole": mentions(column.heading, COUNT)}
        else:
            role = role_beside_votes(column, draft.same_voter) if has_voters else Role.IGNORED
            if column in stated or column in contests:
                role = Role.VOTER if column in stated else Role.CONTEST
            is_guessed = column in is_open and column.filled and role is not Role.VOTER
            own = {"role": role, "ground": Ground.GUESSED if is_guessed else ground}
        yield PlannedColumn(column.number, column.heading, **own)


def table_with_ballots(
    tables: Sequence[Table], options: ReadOptions, roster: Roster | None
) -> Table:
    """Of a workbook's sheets, the one that looks most like ballots."""
    if len(tables) == 1:
        return tables[0]
    merits = [_merit(table, options, roster) for table in tables]
    best = [table for table, merit in zip(tables, merits, strict=True) if merit == max(merits)]
    if len(best) > 1:
        contests = [Choice(str(table.sheet), {"sheet": table.sheet}) for table in best]
        raise which_sheet(best, _("ballots"), contests)
    return best[0]


def _merit(table: Table, options: ReadOptions, roster: Roster | None) -> tuple[bool, bool, bool]:
    """Whether the sheet names the candidates given, is surely a vote, and may be one."""
    if not len(table) or (table.headed(["min"]) and table.headed(["max"])):
        return False, False, False
    try:
        table = without_rows(table, stray_rows(table))
        export = recognise(table)
        context = _context_of(table, options, roster, export, Marks.of(options.mark, export.marks))
        proposals = proposals_for(context)
    except InputError as error:
        return (isinstance(error, AmbiguousInput),) * 3
    # A sheet of candidates or of notes can pass for one column of votes.
    is_a_list = any(c.is_unique and says_only(c.heading, NAME | CANDIDATE) for c in table.columns)
    sure = [
        p
        for p in proposals
        if p.is_sure and not (is_a_list and p.columns[0].is_unique and len(p.columns) == 1)
    ]
    fits = any(proposal.fits for proposal in sure)
    return fits, bool(sure) and table.has_header, bool(proposals)


def _warning_of_summary(place: str, number: int) -> str:
    row = private(numbered("row", number), instead=_("a row"))
    cause = _("{place}, {row} adds up the others, so it was not counted.", place=place, row=row)
    return warning(
        sentences(cause, private(_("If it is a ballot, swap it with the row beside it.")))
    )
