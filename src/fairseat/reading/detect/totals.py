"""A row for each candidate with their total of votes."""

from __future__ import annotations

import re
from functools import partial

import numpy as np

from fairseat.model.ballots import Kind
from fairseat.model.errors import Choice, Doubt
from fairseat.model.plan import BLANK, Ground, Layout, Role
from fairseat.reading import headings
from fairseat.reading.cells import read_numbers
from fairseat.reading.detect import separators
from fairseat.reading.detect.context import Draft, Proposal, TableContext
from fairseat.reading.headings import Topic, likely_topic, mentions, says_only, topic_of, vocabulary
from fairseat.reading.problems import ask
from fairseat.reading.tables.selection import reference
from fairseat.reading.tables.table import Column, Table
from fairseat.text.messages import _, located
from fairseat.text.names import fold, name_key, quoted, some_of

_MOST_ROWS_SUMMED = 10_000
_FEWEST_ROWS_SUMMED = 3
_MOST_ROWS_BEYOND = 2
_WITH_INVALID_VOTES = 1.15
# One count may equal the sum of the others by chance, but hardly from this size on; nor from a
# fair size on, if the outermost row has still more, as those entitled to vote do.
_COUNT_THAT_RULES_OUT_CHANCE = 100
_FAIR_COUNT = 20
_CHOICE = vocabulary("choice vote ballot selection")
_PARTY = vocabulary("party list partei parti liste")
_TALLY = headings.COUNT | headings.TOTAL | headings.SCORE | {"vote", "approvals"}
_NOT_A_CANDIDATE = vocabulary("invalid spoilt spoiled rejected void blanks ungültig leer nuls")


def candidate_column(context: TableContext) -> Column | None:
    """A column whose heading or names show that each row is about one candidate."""
    if Role.CANDIDATE in context.stated:
        return context.stated[Role.CANDIDATE][0]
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
    cells = separators.sampled_lists(column, context.knows)
    is_named = says_only(column.heading, headings.NAME | {"candidate"})
    has_commas = separators.separator_of(column, context.knows) == ","
    if not is_named and not has_commas and any(len(cell) > 1 for cell in cells):
        return True
    return separators.are_lists(cells) and not (is_named and has_commas)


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
        if not likely_topic(column.heading) and "" not in column.values
        if column.is_unique or column.share(context.marks.is_grade) < 1
        if all(context.knows(text) or not re.search("[,;|>]", text) for text in column.values)
    ]
    is_bare = [fold(column.heading) for column in context.columns] == ["id"]
    if _is_asked(context) or is_bare:
        unexplained = (unexplained or texts or context.columns)[:1]
    found = headed or (unexplained if len(unexplained) == 1 else [])
    return found[0] if found and not _holds_lists(context, found[0]) else None


def _tallies(context: TableContext, names: Column) -> list[Column]:
    if Role.VALUE in context.stated:
        return context.stated[Role.VALUE]
    is_asked = _is_asked(context)
    weights = context.weights
    if weights and (is_asked or mentions(weights.heading, headings.COUNT)):
        return [weights]
    numeric = [column for column in context.columns if column.is_numeric and column is not names]
    unexplained = [column for column in numeric if not likely_topic(column.heading)]
    headed = [column for column in numeric if says_only(column.heading, _TALLY)]
    return headed or (unexplained if is_asked else [])


def _is_asked(context: TableContext) -> bool:
    return context.options.kind is Kind.TOTALS or context.options.layout is Layout.TOTALS


def propose(context: TableContext, names: Column | None = None) -> list[Proposal]:
    names = names or _names(context)
    if names is None or context.options.kind not in (None, Kind.TOTALS):
        return []
    tallies = _tallies(context, names)
    if not tallies:
        return []
    label = _(
        "Totals: the {name} of each {second}",
        name=quoted(tallies[0].name),
        second=quoted(names.name),
    )
    draft, fits = partial(_draft, context, names, tallies), names.share(context.knows) >= 0.5
    return [Proposal(Layout.TOTALS, label, [names, *tallies], draft, fits=fits)]


def choice(table: Table, names: Column, tally: Column) -> Choice:
    options = {
        "layout": str(Layout.TOTALS),
        "candidate_column": reference(table, names),
        "value_column": reference(table, tally),
    }
    return Choice(
        _("Each {name} has the votes in {place}", name=quoted(names.name), place=tally.place),
        options,
    )


def _draft(context: TableContext, names: Column, tallies: list[Column]) -> Draft:
    table, draft = context.table, Draft(Layout.TOTALS)
    if len(tallies) > 1:
        choices = [choice(table, names, tally) for tally in tallies[:12]]
        raise ask(table.place, _("several columns could hold totals."), _("Which counts?"), choices)
    draft.settle(Kind.TOTALS, Ground.STATED if _is_asked(context) else Ground.RECOGNISED)
    draft.use(names, Role.CANDIDATE)
    draft.use(tallies[0], Role.VALUE, whole=mentions(tallies[0].heading, headings.COUNT))
    plan_rows_of_candidates(context, names, draft)
    if _is_broken_down(table, names):
        draft.others["add_up"] = True
        return draft
    is_party = says_only(names.heading, _PARTY) and not names.share(context.knows)
    for other in context.open_columns if is_party and not context.stated else ():
        if other is not names and other.is_unique and not other.is_numeric:
            made, rival = (choice(table, column, tallies[0]) for column in (names, other))
            cause = _(
                "the candidates could be in {place} or in {second}.",
                place=names.place,
                second=other.place,
            )
            draft.doubts.append(
                Doubt(cause, _("Who are they?"), made, [rival], not names.is_unique)
            )
    for column in table.columns:
        if column not in draft.columns and column.heading:
            draft.use(column, Role.ATTRIBUTE)
    _doubt_summaries(context, names, tallies[0], draft)
    return draft


def plan_rows_of_candidates(context: TableContext, names: Column, draft: Draft) -> None:
    """Rows for blank and invalid ballots name no candidate."""
    for text in (
        names.filled if len(names.values) <= _MOST_ROWS_SUMMED or context.marks.stated else ()
    ):
        if stated := context.marks.given(text):
            draft.mean_among_names(text, *stated)
        elif context.counts_marks(text) or (
            fold(text) in _NOT_A_CANDIDATE and not context.knows(text)
        ):
            draft.mean_among_names(text, BLANK, Ground.RECOGNISED)


def _doubt_summaries(context: TableContext, names: Column, tally: Column, draft: Draft) -> None:
    """Results come with rows such as "Ballots cast", which would win."""
    if len(context.table) > _MOST_ROWS_SUMMED:
        return
    labels = names.cells()
    counts = read_numbers(tally.values, context.table.separator, True).values.astype(float)[
        tally.codes
    ]
    is_blank = np.array(
        [t in draft.name_marks and draft.name_marks[t].meaning == BLANK for t in labels]
    )
    is_open = np.array([t not in draft.name_marks and not context.knows(t) for t in labels])
    is_worded = is_open & [mentions(t, headings.COUNT | headings.TOTAL) for t in labels]
    is_worded &= counts >= counts[~is_worded & ~is_blank].max(initial=0)
    suspects, is_likelier = is_worded.copy(), bool(is_worded.any())
    for order in (np.arange(len(labels)), np.arange(len(labels))[::-1]):
        # Each row beside the sum of those before it, with and without the blank ballots.
        own, voted = counts[order], ~is_blank[order]
        before = np.cumsum(own) - own, np.cumsum(own * voted) - own * voted
        is_late = is_open[order] & (np.cumsum(voted & (own > 0)) > _FEWEST_ROWS_SUMMED)
        is_sum = is_late & ((own == before[0]) | (own == before[1]))
        # Ballots cast are a few more than the valid votes, and stand at the edge.
        is_near = is_late & (before[1] <= own) & (own <= _WITH_INVALID_VOTES * before[1])
        is_near &= (np.cumsum(voted) > _FEWEST_ROWS_SUMMED + 1) & (own <= own[-1])
        is_near[:-_MOST_ROWS_BEYOND] = False
        if is_sum.any() or is_near.any():
            at = int((is_sum if is_sum.any() else is_near).argmax())
            suspects[order[at:]] |= is_open[order[at:]]
            is_clear = own[at] >= _COUNT_THAT_RULES_OUT_CHANCE or (own[-1] > own[at] >= _FAIR_COUNT)
            is_likelier |= bool(is_sum.any() and is_clear)
    if rows := [label for label, is_suspect in zip(labels, suspects, strict=True) if is_suspect]:
        made = context.marking(
            located(some_of(rows, 4), _("counted as candidates")), {t: t for t in rows}
        )
        rival = context.marking(
            located(some_of(rows, 4), _("no candidates")), dict.fromkeys(rows, BLANK)
        )
        cause = _("the row {rows} may sum up the others.", rows=some_of(rows, 4))
        draft.doubts.append(
            Doubt(cause, _("Is that a candidate?"), made, [rival], bool(is_likelier))
        )


def _is_broken_down(table: Table, names: Column) -> bool:
    """Whether candidates have a row for each voter, precinct or the like."""
    if len(set(map(name_key, names.values))) == len(table):
        return False
    parts = [c for c in table.columns if c is not names and topic_of(c.heading)]
    is_place = [c for c in parts if topic_of(c.heading) in (Topic.TRACKING, Topic.TRAIT)]
    has_voters = any(says_only(c.heading, headings.VOTER | headings.NAME) for c in parts)
    is_usual = np.mean(names.counts > 1) > 0.5
    return has_voters or says_only(names.heading, _CHOICE) or bool(is_place and is_usual)
