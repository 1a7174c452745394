"""A row for each voter and candidate: which columns hold the voter, the candidate and the value."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from fairseat.model.arrays import Ints
from fairseat.model.ballots import Kind
from fairseat.model.errors import Choice, Doubt, InputError
from fairseat.model.plan import Ground, Layout, Role
from fairseat.reading import headings
from fairseat.reading.detect.context import Draft, Proposal, TableContext
from fairseat.reading.detect.long_columns import (
    RANK_WORDS,
    LongColumns,
    as_stated_by_options,
    by_cells,
    by_headings,
)
from fairseat.reading.detect.marks import GradeCells
from fairseat.reading.detect.scales import plan_grades
from fairseat.reading.detect.voters import DATE_OR_TIME
from fairseat.reading.headings import Topic, likely_topic, mentions, says_only
from fairseat.reading.layouts.entries import voter_codes
from fairseat.reading.tables.selection import reference, spans
from fairseat.reading.tables.table import Column
from fairseat.text.messages import _, option
from fairseat.text.names import fold, quoted

_GRADERS = headings.vocabulary("teacher coach examiner assessor evaluator grader supervisor tutor")
_MOST_SAMPLED = 200_000
_MOST_VALUES_OFFERED = 8
# With this share of rows repeating a voter and candidate, they are not just corrections.
_REPEATED_SHARE = 0.2


def propose(context: TableContext) -> list[Proposal]:
    found = by_headings(context) or by_cells(context)
    return [_proposal(context, found)] if found else []


def as_stated(context: TableContext) -> list[Proposal]:
    return [_proposal(context, as_stated_by_options(context))]


def _proposal(context: TableContext, found: LongColumns) -> Proposal:
    fits = found.item.share(context.knows) >= 0.5
    draft = partial(_draft, context, found)
    return Proposal(
        Layout.LONG,
        _("A row for each vote"),
        found.columns,
        draft,
        fits=fits,
        candidates=found.item,
    )


def _draft(context: TableContext, found: LongColumns) -> Draft:
    draft, item, value = Draft(Layout.LONG), found.item, found.value
    asked = context.kind_among([Kind.SCORES, Kind.RANKING, Kind.APPROVAL], _("a row for each vote"))
    # People's names match across letter case; ids do not.
    are_exact = [mentions(c.heading, headings.ID) or c.is_numeric for c in found.voters]
    voters, size = voter_codes(found.voters, are_exact)
    same_voter = np.zeros(size, np.int32)
    same_voter[voters] = np.arange(len(voters), dtype=np.int32)
    draft.same_voter, weights = same_voter[voters], context.weights
    is_open = (
        value is None and not context.options.weight_column and not context.options.value_column
    )
    if weights and is_open and (weights.codes != weights.codes[draft.same_voter]).any():
        value = weights
        draft.settle(Kind.SCORES, Ground.RECOGNISED)
    elif value and mentions(value.heading, RANK_WORDS | headings.SCORE | {"plays"}):
        is_rank = mentions(value.heading, RANK_WORDS)
        draft.settle(Kind.RANKING if is_rank else Kind.SCORES, Ground.RECOGNISED)

    for column, is_exact in zip(found.voters, are_exact, strict=True):
        draft.use(column, Role.VOTER, exact=is_exact)
    draft.use(item, Role.CANDIDATE, exact=mentions(item.heading, headings.ID | {"isbn", "asin"}))
    _doubt_roles(context, found, draft)
    _doubt_repeats(context, found, voters, draft)
    if value is not None:
        draft.use(value, Role.VALUE)
        wording = value.heading if "kind" in draft.grounds else ""
        plan_grades(context, GradeCells([value], len(item.values), wording, [voters]), draft)
    elif asked not in (None, Kind.APPROVAL):
        raise InputError(
            _(
                "{kind} needs a column rank or score. Name it with {--value-column}.",
                kind=option("kind", asked),
            )
        ).at(context.table.place)
    else:
        draft.settle(Kind.APPROVAL, Ground.STATED if asked else Ground.RECOGNISED)
    are_numbers = not context.marks.stated and "".join(item.values).isdecimal()
    for text in () if are_numbers else item.filled:
        if known := context.marks.among_names(text, context.knows(text)):
            draft.mean_among_names(text, *known)
    return draft


def _doubt_roles(context: TableContext, found: LongColumns, draft: Draft) -> None:
    """The cells show that two columns name a vote together, but not which of them votes."""
    voter, item = found.voters[0], found.item
    if context.stated.keys() & {Role.VOTER, Role.CANDIDATE} or item.share(context.knows) >= 0.5:
        return
    names_voter, other_too = (says_only(c.heading, headings.VOTER) for c in (voter, item))
    is_settled = (
        names_voter or says_only(item.heading, headings.CANDIDATE) or fold(voter.heading) == "u"
    )
    if context.is_chosen or voter.is_unique:
        return
    if found.value and says_only(found.value.heading, headings.CANDIDATE):
        draft.doubts.append(_candidates_as_values(context, found, found.value))
        return
    # A student may grade or be graded. Those who vote usually have their rows together.
    other_too |= mentions(voter.heading, headings.PERSON) and (
        mentions(item.heading, _GRADERS)
        or (not found.comes_by_voter and replace(found, voters=(item,)).comes_by_voter)
    )
    other_too &= not says_only(item.heading, headings.CANDIDATE) or says_only(
        item.heading, headings.VOTER
    )
    if is_settled and not other_too:
        return
    if likely_topic(voter.heading) is Topic.ID and not other_too:
        draft.notes.append(
            _(
                "The voters are in {place}, the candidates in {second}.",
                place=voter.place,
                second=item.place,
            )
        )
        return
    swapped = replace(found, voters=(item,), item=voter)
    cause = _(
        "either of {place} and {second} could hold the voters.",
        place=voter.place,
        second=item.place,
    )
    is_open = other_too and mentions(voter.heading, headings.PERSON) == mentions(
        item.heading, headings.PERSON
    )
    made, rival = found.choice(context.table), swapped.choice(context.table)
    draft.doubts.append(Doubt(cause, _("Who votes for whom?"), made, [rival], is_open))


def _candidates_as_values(context: TableContext, found: LongColumns, value: Column) -> Doubt:
    """As in "voter, category, nominee", where each category is a contest."""
    table, name = context.table, reference(context.table, found.item)
    roles = LongColumns(found.voters, value, None).choice(table).options
    each = [
        Choice(text, {**roles, "where": (*context.options.where, f"{name}={text}")})
        for text in found.item.filled_in_order
    ]
    rivals = [replace(c, label=_("Only {contest}", contest=quoted(c.label))) for c in each]
    cause = _(
        "{place} seems to name the candidates, and {second} the contests.",
        place=value.place,
        second=found.item.place,
    )
    return Doubt(cause, _("Which is to be counted?"), found.choice(table), rivals, True, each)


def _doubt_repeats(context: TableContext, found: LongColumns, voters: Ints, draft: Draft) -> None:
    """A column that tells apart two rows for one voter and candidate is a part of the vote."""
    table, used = context.table, {*found.columns, context.weights}
    others = [
        column
        for column in ([] if context.is_chosen else context.columns)
        if column not in used and len(column.values) > 1 and not column.is_unique
        if likely_topic(column.heading) not in (Topic.TIME, Topic.COMMENT)
        if not column.share(DATE_OR_TIME.fullmatch)
        and not says_only(column.heading, headings.CONTEST)
    ]
    if not others:
        return
    pairs = (
        voters[:_MOST_SAMPLED].astype(np.int64) * len(found.item.values)
        + found.item.codes[:_MOST_SAMPLED]
    )
    distinct, pairs = np.unique(pairs, return_inverse=True)
    repeats = len(pairs) - len(distinct)
    for column in others if repeats else ():
        apart = len(
            np.unique(pairs.astype(np.int64) * len(column.values) + column.codes[:_MOST_SAMPLED])
        )
        if 2 * (apart - len(distinct)) > repeats:
            name = reference(table, column)
            best = Choice(_("The best of them counts"), {"columns": spans(table, found.columns)})
            added = replace(found, voters=(*found.voters, column)).choice(table)
            rivals = [
                Choice(
                    _("All count: each {name} is a ballot", name=quoted(column.name)), added.options
                )
            ]
            for text in column.filled[:_MOST_VALUES_OFFERED]:
                where = (*context.options.where, f"{name}={text}")
                rivals.append(Choice(_("Only {text} counts", text=quoted(text)), {"where": where}))
            cause = _(
                "{place} tells apart rows for the same voter and candidate.", place=column.place
            )
            is_likelier = repeats >= _REPEATED_SHARE * len(pairs)
            draft.doubts.append(
                Doubt(
                    cause,
                    _("Which count?"),
                    best,
                    rivals if is_likelier else rivals[:1],
                    is_likelier,
                )
            )
            return
