"""The sets of columns that could be the ballot, in each layout that is stated or usual."""

from __future__ import annotations

from fairseat.model.ballots import Kind
from fairseat.model.plan import Layout, Role
from fairseat.reading.detect import lists, long, ovals, per_candidate, per_rank, per_voter, totals
from fairseat.reading.detect.context import Proposal, TableContext
from fairseat.reading.headings import mentions, vocabulary, words

_VOTES = vocabulary("votes stimmen voix votos voti stemmen")


def proposals_for(context: TableContext) -> list[Proposal]:
    layout = Layout.TOTALS if context.options.kind is Kind.TOTALS else context.options.layout
    if not context.columns and not context.stated:
        return []
    if layout is not None:
        return _in_layout(context, layout)
    if context.stated.keys() & {Role.CANDIDATE, Role.VALUE}:
        by_rows = (
            []
            if Role.VOTER in context.stated or long.propose(context)
            else _by_candidate_rows(context)
        )
        return by_rows or long.as_stated(context)
    return _usual(context)


def _in_layout(context: TableContext, layout: Layout) -> list[Proposal]:
    match layout:
        case Layout.TOTALS:
            return totals.propose(context, totals.candidate_column(context))
        case Layout.PER_VOTER:
            return per_voter.propose(
                context, totals.candidate_column(context) or context.table.columns[0]
            )
        case Layout.LONG:
            return long.as_stated(context)
        case Layout.PER_RANK:
            return per_rank.as_stated(context)
        case Layout.PER_CANDIDATE:
            return per_candidate.as_stated(context)
        case Layout.PER_CANDIDATE_AND_RANK:
            return ovals.propose(context)
        case Layout.LISTS:
            return lists.propose(context, context.open_columns) if context.open_columns else []


def _usual(context: TableContext) -> list[Proposal]:
    """Layouts that take up a whole table come first; the others compete column by column."""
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
        # Beside a name and its votes, a list is the candidate's topics unless it asks for a vote.
        first, (names, tally, *_) = proposal.columns[0], summed[0].columns
        describes = (
            names.is_unique and mentions(tally.heading, _VOTES) and len(words(first.heading)) < 3
        )
        is_asked = proposal.fits or lists.asks_for_a_vote(first) or ">" in "".join(first.values[:9])
        is_vote = len(proposal.columns) > 1 or (proposal.is_sure and (is_asked or not describes))
        if is_vote and proposal.columns != summed[0].columns[:1]:
            return graded + named
    return graded + named if graded and context.weights is None else summed + graded


def _by_candidate_rows(context: TableContext) -> list[Proposal]:
    names = totals.candidate_column(context)
    if names is None:
        return totals.propose(context) if Role.VALUE in context.stated else []
    return totals.propose(context, names) or per_voter.propose(context, names)
