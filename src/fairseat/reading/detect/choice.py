"""Which columns of which table are the ballots. Where several could be, the user is asked."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fairseat.model.arrays import Array
from fairseat.model.ballots import Kind
from fairseat.model.errors import AmbiguousInput, InputError
from fairseat.model.messages import option
from fairseat.model.options import ReadOptions
from fairseat.model.text import counted, fold, quoted, some_of
from fairseat.reading.detect import lists, long, ovals, per_candidate, per_rank, totals
from fairseat.reading.detect.context import Proposal, TableContext
from fairseat.reading.detect.grades import number_text
from fairseat.reading.detect.headings import (
    CANDIDATE,
    CONTEST,
    NAME,
    Role,
    is_familiar,
    role_of,
    says_only,
    vocabulary,
)
from fairseat.reading.detect.voters import is_plain_weight, select_weights, which_weights
from fairseat.reading.numerals import read_numbers
from fairseat.reading.questions import which_kind
from fairseat.reading.raw_ballots import RawBallots
from fairseat.reading.roster import Roster
from fairseat.reading.sources import which_sheet
from fairseat.reading.tables.selection import select_columns, which_columns
from fairseat.reading.tables.table import Column, Table

_VAGUE_COUNTS = vocabulary("total number num times w")


def table_with_ballots(
    tables: Sequence[Table], options: ReadOptions, roster: Roster | None
) -> Table:
    """Of a workbook's sheets, the one that looks most like ballots."""
    if len(tables) == 1:
        return tables[0]
    merits = [_merit(table, options, roster) for table in tables]
    best = [table for table, merit in zip(tables, merits, strict=True) if merit == max(merits)]
    if len(best) > 1:
        raise which_sheet(best, "ballots")
    return best[0]


def _merit(table: Table, options: ReadOptions, roster: Roster | None) -> tuple[bool, bool, bool]:
    """Whether the sheet names the candidates given, is surely a vote, and may be one."""
    if not len(table) or (table.headed(["min"]) and table.headed(["max"])):
        return False, False, False
    try:
        proposals = _proposals(_context_of(table, options, roster))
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


def read_table(table: Table, options: ReadOptions, roster: Roster | None) -> RawBallots:
    if not len(table):
        raise InputError(f"{table.place}: there are no ballots below the header. Export it again.")
    if roster is not None and _starts_with_a_ballot(table, roster):
        table = table.with_header_as_row()
    context = _context_of(table, options, roster)
    proposals = _proposals(context)
    if not proposals:
        raise _no_ballots(table)
    best = _best(proposals)
    if len(best) > 1:
        raise _which_contest(context, best)
    _require_one_contest(context, best[0])
    _require_no_count(context, best[0])
    _require_evidence(context, best[0])
    raw = best[0].build()
    raw.notes = [*table.notes, *raw.notes, *_notes_on_the_rest(context, best[0], proposals)]
    return raw


def _starts_with_a_ballot(table: Table, roster: Roster) -> bool:
    def are_names(text: str) -> bool:
        return all(roster.knows(name) for name in re.split(r"[>;|,]", text) if name.strip())

    first = table.columns[0]
    headings = [column.heading for column in table.columns]
    are_ticks = all(set(column.filled) <= {column.heading} for column in table.columns)
    has_names = first.share(are_names) > 0.5 and not first.is_numeric and not are_ticks
    return table.has_header and has_names and all(map(are_names, headings))


def _notes_on_the_rest(
    context: TableContext, chosen: Proposal, proposals: list[Proposal]
) -> Iterator[str]:
    table = context.table
    if not table.has_header:
        yield "There is no header row, so the first row counts as a ballot."
    elif len(table.columns) == 1 and not (
        context.roster or lists.asks_for_a_vote(table.columns[0])
    ):
        yield f"{quoted(table.columns[0].heading)} was read as the heading, not as a ballot."
    told = set(chosen.columns)
    for other in proposals:
        if other is not chosen and (other.is_sure or not chosen.fits):
            headings = some_of((column.name for column in other.columns), 3)
            yield f"Left out, though it may be another vote: {headings}"
            told.update(other.columns)
    if context.weights is None and (spare := _spare_numbers(context, proposals)):
        unused = f"The numbers in {spare[0].place} play no part."
        yield unused + " For weights, give " + option("weight_column") + "."
        told.add(spare[0])
    filled = [c for c in context.open_columns if c.filled and (c.heading or c.number > 1)]
    if rest := [column.name for column in filled if column not in told]:
        yield f"Left out as no part of the ballot: {some_of(rest, 3)}"


def _require_no_count(context: TableContext, proposal: Proposal) -> None:
    """A column such as "total" or "number" may say how often the ballot was cast."""
    if not proposal.layout or context.weights or context.options.weight_column:
        return
    for column in context.columns:
        if fold(column.heading) in _VAGUE_COUNTS and column not in proposal.columns:
            numbers = read_numbers(column.values).values[column.codes]
            is_id = role_of(column.heading) is Role.ID and (numbers[1:] > numbers[:-1]).all()
            is_sum = proposal.layout == "grades" and _adds_up(numbers, proposal.columns)
            if column.is_numeric and not (is_id or is_sum) and (numbers != 1).any():
                raise which_weights(context.table, [column], f"{column.place} could hold weights.")


def _adds_up(numbers: Array, columns: Sequence[Column]) -> bool:
    """Whether these are mostly the sums of their rows."""
    sums = np.zeros(len(numbers))
    for column in columns:
        texts = [number_text(text, column.heading) or "" for text in column.values]
        sums += read_numbers(texts).values.astype(np.float64)[column.codes]
    return bool(np.isclose(sums, numbers.astype(np.float64)).mean() > 0.8)


def _spare_numbers(context: TableContext, proposals: list[Proposal]) -> list[Column]:
    used = {column for proposal in proposals for column in proposal.columns}
    return [c for c in context.open_columns if c not in used and c.heading and c.is_numeric]


def _require_evidence(context: TableContext, proposal: Proposal) -> None:
    """A lone column of text could be anything: totals with their count, or no vote at all."""
    names = proposal.columns[0]
    if proposal.layout != "lists" or len(proposal.columns) > 1 or context.options.kind:
        return
    is_single = len(proposal.names) >= len(names.filled) > 1 and names.is_unique
    if is_single and (spare := _spare_numbers(context, [proposal])):
        raise which_kind(
            context.table.place,
            f"no name comes twice in {names.place}, and {spare[0].place} holds numbers.",
            "Is a row a candidate or a ballot?",
            {Kind.TOTALS: "A candidate with their total of votes", Kind.APPROVAL: "One ballot"},
        )
    if proposal.is_sure or lists.asks_for_a_vote(names):
        return
    has_traits = any(role_of(column.heading) is Role.TRAIT for column in context.columns)
    if is_single or has_traits or is_familiar(names.heading):
        answers = [(f"Yes: each row is a vote for its {quoted(names.name)}", [names])]
        doubt = "no column is evidently a ballot."
        raise which_columns(context.table, doubt, f"Is {names.place} the vote?", answers)


def _context_of(table: Table, options: ReadOptions, roster: Roster | None) -> TableContext:
    chosen = [] if options.columns is None else select_columns(table, options.columns)
    votes = [column for column in table.columns if roster and roster.knows(column.heading)]
    votes += [column for column in chosen if len(chosen) == 1 or not is_plain_weight(column)]
    weights = select_weights(table, options, votes)
    columns = [column for column in chosen or table.columns if column is not weights]
    return TableContext(table, options, roster, columns, weights)


def _proposals(context: TableContext) -> list[Proposal]:
    """Layouts that take up a whole table come first; the others compete column by column."""
    if not context.columns:
        return []
    if context.options.kind is Kind.TOTALS:
        return totals.propose(context, totals.candidate_column(context))
    if not context.table.has_header:
        return lists.propose(context, context.columns)
    if found := ovals.propose(context):
        return found
    ranked = per_rank.propose(context)
    if ranked and context.is_chosen:
        return ranked
    if not ranked and (found := long.propose(context) or _by_candidate_rows(context)):
        return found

    taken = {column for proposal in ranked for column in proposal.columns}
    graded = per_candidate.propose(context, [c for c in context.columns if c not in taken])
    if context.is_chosen and any(proposal.fits for proposal in graded):
        return graded
    # Numbers under headings that are no candidates may yet be the candidates' ids.
    taken |= {c for p in graded if p.fits or context.roster is None for c in p.columns}
    rest = [column for column in context.open_columns if column not in taken]
    named = lists.propose(context, rest) if rest else []
    if context.is_chosen and graded:
        return (
            [proposal for proposal in named if proposal.fits] or totals.propose(context) or graded
        )
    return ranked + graded + named if ranked else _with_totals(context, graded, named)


def _with_totals(
    context: TableContext, graded: list[Proposal], named: list[Proposal]
) -> list[Proposal]:
    """A name and a count are a candidate's total, unless other columns hold that name's vote."""
    summed = totals.propose(context)
    if not summed or any(proposal.fits for proposal in graded):
        return graded + named
    for proposal in named:
        is_vote = proposal.is_sure or len(proposal.columns) > 1
        if is_vote and proposal.columns != summed[0].columns[:1]:
            return graded + named
    return graded + named if graded and context.weights is None else summed + graded


def _by_candidate_rows(context: TableContext) -> list[Proposal]:
    names = totals.candidate_column(context)
    if names is None:
        return []
    voters = totals.voter_columns(context, names)
    summed = totals.propose(context, names)
    if summed or not voters:
        return summed

    def build() -> RawBallots:
        if context.options.kind is None:
            raise which_kind(
                context.table.place,
                "each row is a candidate, so each column may be a voter.",
                "What do the cells hold?",
                {
                    Kind.SCORES: "One voter's scores: the higher the better",
                    Kind.RANKING: "One voter's ranks: 1 is the best",
                    Kind.APPROVAL: "One voter's ticks",
                    Kind.TOTALS: "Totals of votes",
                },
            )
        swapped = totals.transposed(context.table, names, voters)
        options = replace(context.options, columns=tuple(f"#{c.number}" for c in swapped.columns))
        turned = TableContext(swapped, options, context.roster, swapped.columns, None)
        found = per_candidate.propose(turned, swapped.columns)
        if not found:
            raise _no_ballots(context.table)
        raw = found[0].build()
        raw.format = f"{context.table.format}, a column per voter"
        raw.columns_used = tuple(column.name for column in (names, *voters))
        raw.columns_ignored = tuple(
            column.name for column in context.table.columns if column.name not in raw.columns_used
        )
        return raw

    return [Proposal("A column for each voter", [names, *voters], build)]


def _best(proposals: list[Proposal]) -> list[Proposal]:
    if fitting := [proposal for proposal in proposals if proposal.fits]:
        return fitting
    sure = [proposal for proposal in proposals if proposal.is_sure]
    names = frozenset().union(*(proposal.names for proposal in sure))
    related = [p for p in proposals if p.is_sure or 2 * len(p.names & names) > len(p.names)]
    return related or proposals


def _which_contest(context: TableContext, proposals: list[Proposal]) -> AmbiguousInput:
    answers = [(proposal.label, proposal.columns) for proposal in proposals]
    layouts = [proposal.layout for proposal in proposals]
    extends_a_ranking = layouts.count("ranks") == 1 and set(layouts) == {"ranks", "lists"}
    if set(layouts) in ({"lists"}, {"grades"}) or (
        extends_a_ranking and all(p.names for p in proposals)
    ):
        every = [column for proposal in proposals for column in proposal.columns]
        answers.append(("All of these, as one ballot", sorted(every, key=lambda c: c.number)))
    doubt = f"it has {len(proposals)} questions or contests that could be the ballot."
    return which_columns(context.table, doubt, "Which is to be counted?", answers)


def _require_one_contest(context: TableContext, proposal: Proposal) -> None:
    for column in () if context.is_chosen else context.columns:
        is_contest = says_only(column.heading, CONTEST | {"poll"})
        if is_contest and len(column.filled) > 1 and column not in proposal.columns:
            doubt = (
                f"{column.place} names {counted(len(column.filled), 'contest')} "
                f"({some_of(column.filled, 3)}). To count one, delete the rows of the others."
            )
            answers = [("Yes: count all rows together", proposal.columns)]
            raise which_columns(context.table, doubt, "Are they one election?", answers)


def _no_ballots(table: Table) -> InputError:
    if not table.has_header:
        return InputError(
            f"{table.place}: there is no header row. Add one that names the candidates, or one "
            "such as name,votes or rank1,rank2,count or voter,candidate,score."
        )
    return InputError(
        f"{table.place}: no ballots were recognised in the columns "
        f"{some_of(column.name for column in table.columns)}. Name the columns that hold the "
        "votes with "
        + option("columns")
        + ", and their kind with "
        + option("kind")
        + ". Grades in words, such as Good, must be replaced by numbers."
    )
