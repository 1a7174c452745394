"""Several contests side by side, and whether a column with one name in each row is one."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from fairseat.model.errors import Choice, Doubt
from fairseat.model.plan import Layout
from fairseat.reading.detect import totals
from fairseat.reading.detect.context import Proposal, TableContext
from fairseat.reading.detect.grids import as_grid
from fairseat.reading.detect.lists import asks_for_a_vote
from fairseat.reading.headings import (
    CANDIDATE,
    NAME,
    OFFICE,
    RANK,
    TRAIT,
    asks_for_an_office,
    likely_topic,
    mentions,
    vocabulary,
    words,
)
from fairseat.reading.tables.selection import named_or_spans, reference, spans
from fairseat.reading.tables.table import Column
from fairseat.text.messages import _, in_keywords
from fairseat.text.names import name_key, quoted

_ABOUT_THE_VOTER = TRAIT | vocabulary(
    "you your my member membership team chapter class role unit division category affiliation"
)
_ABOUT_A_WISH = vocabulary("should shall want prefer favourite favorite best")
_POST = vocabulary("post posts ballot question amt poste cargo")
_DISTRICT = vocabulary("district constituency wahlkreis circonscription distrito")
_BODY = vocabulary("board council committee trustee trustees vorstand beirat conseil junta")
_OF_A_CANDIDATE = CANDIDATE | NAME | vocabulary("party list genre genres brand artist author type")
_LABELS = [
    re.compile(r"(?P<label>\D.*?|Q\d+)(?:[_.#]\d+)?(?::| [-–|]) .+"),
    re.compile(r".+?(?: [-–] | \()(?P<label>[^()]+)\)?"),
]


def may_be_contest(proposal: Proposal) -> bool:
    """All but the names that say something of the voter, such as their team or a remark."""
    if proposal.is_sure or proposal.fits or proposal.layout is not Layout.LISTS:
        return True
    column = proposal.columns[0]
    if asks_for_an_office(column.heading) or asks_for_a_vote(column):
        return True
    is_free_text = column.is_unique or column.share(lambda text: "@" in text) > 0.5
    is_own = mentions(column.heading, _ABOUT_THE_VOTER) and not mentions(column.heading, OFFICE)
    return not is_free_text and (not is_own or mentions(column.heading, _ABOUT_A_WISH))


def single_choices(proposals: Sequence[Proposal]) -> list[Proposal]:
    """The columns of names that could be a vote as well as an attribute of the voters."""
    return [
        p for p in proposals if p.layout is Layout.LISTS and not p.is_sure and may_be_contest(p)
    ]


def is_evident(context: TableContext, single: Proposal, others: Sequence[Proposal]) -> bool:
    """Whether a single choice asks whom to elect, or names the candidates of another's grid."""
    heading = single.columns[0].heading
    if asks_for_an_office(heading) or words(heading)[:3] == ("who", "should", "be"):
        return True
    grids = (as_grid(context, p.columns) for p in others if p.layout is Layout.PER_CANDIDATE)
    names = {name_key(name) for grid in grids for name in grid.names.values()}
    return 2 * len(single.names & names) > len(single.names)


def _are_ranks(proposals: Sequence[Proposal]) -> bool:
    """The same names under "Rank One" and "Rank Two" are one ballot."""
    headings = [proposal.columns[0].heading for proposal in proposals]
    are_ranks = all(mentions(h, RANK | {"choice"}) and not mentions(h, OFFICE) for h in headings)
    are_lists = all(proposal.layout is Layout.LISTS for proposal in proposals)
    return are_ranks and are_lists and not proposals[0].names.isdisjoint(proposals[1].names)


def contests_among(context: TableContext, proposals: Sequence[Proposal]) -> list[Choice]:
    """None where the proposals share columns, for then they are readings of one contest."""
    found = sorted(filter(may_be_contest, proposals), key=lambda p: p.columns[0].number)
    columns = [column for proposal in found for column in proposal.columns]
    if len(found) < 2 or len(set(columns)) < len(columns) or _are_ranks(found):
        return []
    contests: dict[str, Choice] = {}
    for place, proposal in enumerate(found, 1):
        # In the other layouts a bare heading is a candidate or a rank, and names no contest.
        heading = proposal.columns[0].heading if proposal.layout is Layout.LISTS else ""
        title = " ".join(proposal.title.split()).strip(" _:,-–") or heading
        title = title or in_keywords(_("Contest {place}", place=place))
        name, number = title, 1
        while name_key(name) in contests:
            number += 1
            name = f"{title} {number}"
        chosen = named_or_spans(context.table, title, proposal.columns)
        contests[name_key(name)] = Choice(name, {"columns": chosen})
    return list(contests.values())


def doubts_about(context: TableContext, chosen: Proposal) -> list[Doubt]:
    """Where the candidates fall into parts that could be contests: offices, or else parties."""
    table, heading, parts = context.table, "", dict[str, dict[str, Any]]()
    if chosen.layout is Layout.PER_CANDIDATE and not chosen.fits:
        cause = _("the headings of the candidates fall into several groups.")
        parts = {name: {"columns": spans(table, own)} for name, own in _by_label(chosen.columns)}
    elif chosen.layout in (Layout.LONG, Layout.TOTALS) and (column := _parting(context, chosen)):
        heading, where = column.heading, context.options.where
        cause = _("{place} divides the candidates into groups.", place=column.place)
        name = reference(table, column)
        parts = {text: {"where": (*where, f"{name}={text}")} for text in column.filled_in_order}
    is_evident = mentions(heading, _POST) or any(mentions(name, OFFICE | _BODY) for name in parts)
    stating: dict[str, Any] = {"columns": spans(table, chosen.columns)}
    if chosen.layout is Layout.TOTALS:  # its other columns are as a rule the candidates' attributes
        stating = totals.choice(table, *chosen.columns[:2]).options
        is_open = context.options.layout is None and (is_evident or mentions(heading, _DISTRICT))
        parts = parts if is_open else {}
    if len(parts) < 2:
        return []
    made = Choice(_("All in one contest"), stating)
    rivals = [Choice(_("Only {contest}", contest=quoted(n)), own) for n, own in parts.items()]
    each = [Choice(name, own) for name, own in parts.items()]
    return [Doubt(cause, _("Are these contests?"), made, rivals, is_evident, each)]


def _by_label(columns: list[Column]) -> list[tuple[str, list[Column]]]:
    """By what stands before each name, as in "Board: Ada" and "Chair_2 - Bo", or else after it."""
    for pattern in _LABELS:
        groups: dict[str, list[Column]] = {}
        for column in columns:
            found = pattern.fullmatch(column.heading)
            groups.setdefault(found["label"] if found else "", []).append(column)
        are_offices = all(mentions(label, OFFICE | _BODY) for label in groups)
        is_shared = pattern is _LABELS[0] and all(len(own) > 1 for own in groups.values())
        if "" not in groups and len(groups) < len(columns) and (are_offices or is_shared):
            return list(groups.items())
    return []


def _parting(context: TableContext, chosen: Proposal) -> Column | None:
    """A column with one value for each candidate, that is not headed as an attribute of theirs."""
    item = chosen.candidates or chosen.columns[0]
    for column in (c for c in context.columns if c not in chosen.columns and not c.is_numeric):
        is_attribute = mentions(column.heading, _OF_A_CANDIDATE) or (
            likely_topic(column.heading) and not mentions(column.heading, _DISTRICT)
        )
        if (
            is_attribute
            or not 1 < len(column.values) <= len(item.values) / 2
            or "" in column.values
        ):
            continue
        value_of = np.zeros(len(item.values), column.codes.dtype)
        value_of[item.codes] = column.codes
        if (value_of[item.codes] == column.codes).all():
            return column
    return None
