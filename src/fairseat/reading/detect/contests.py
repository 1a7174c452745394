"""Several contests side by side, and whether a column with one name in each row is one."""

from __future__ import annotations

from collections.abc import Sequence

from fairseat.model.errors import Choice
from fairseat.model.plan import Layout
from fairseat.reading.detect.context import Proposal, TableContext
from fairseat.reading.detect.grids import as_grid
from fairseat.reading.detect.lists import asks_for_a_vote
from fairseat.reading.headings import (
    OFFICE,
    RANK,
    TRAIT,
    asks_for_an_office,
    mentions,
    vocabulary,
    words,
)
from fairseat.reading.tables.selection import named_or_spans
from fairseat.text.messages import _, in_keywords
from fairseat.text.names import name_key

_ABOUT_THE_VOTER = TRAIT | vocabulary(
    "you your my member membership team chapter class role unit division category affiliation"
)
_ABOUT_A_WISH = vocabulary("should shall want prefer favourite favorite best")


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
