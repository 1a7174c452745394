"""A column for each rank, with names in the cells."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from fairseat.model.ballots import Kind
from fairseat.model.errors import Choice, Doubt
from fairseat.model.plan import BLANK, Best, Ground, Layout, Role
from fairseat.reading.cells import mark_in, tick_in
from fairseat.reading.detect.context import Draft, Proposal, TableContext, name_keys
from fairseat.reading.detect.exports import SNAPSHOT
from fairseat.reading.headings import Topic, likely_topic, rank_in, words
from fairseat.reading.tables.selection import spans
from fairseat.reading.tables.table import Column, shared_codes
from fairseat.text.messages import _
from fairseat.text.names import quoted

_BETWEEN_NAMES = re.compile(r"[\n,;|>={}]")
_POINTS = re.compile(r"(\d+(?:[.,]\d+)?) ?(?:points?|pts?|punkte?|puntos?)\b", re.IGNORECASE)
_MOST_SAMPLED = 20_000
_ODD_SHARE = 0.3
# A filler makes this share of all repeats, and repeats on this share of the ballots that have it.
_FILLER_SHARE = 0.7
_FILLER_BALLOTS = 0.1

Ranked = list[tuple[int, Column]]


def propose(context: TableContext) -> list[Proposal]:
    found = [(place, column) for column in context.columns if (place := _place(context, column))]
    contests = _contests(found)
    if context.is_chosen and len(found) < len(context.columns):
        return []
    return [
        _proposal(context, contest)
        for contest in contests
        if len(contest) > 1 and any(column.filled for _, column in contest)
    ]


def as_stated(context: TableContext) -> list[Proposal]:
    """Under headings that name no rank, the columns count from left to right."""
    ranked = list(enumerate((c for c in context.open_columns if c.filled), 1))
    return propose(context) or ([_proposal(context, ranked)] if ranked else [])


def _place(context: TableContext, column: Column) -> tuple[int, str] | None:
    """The rank that the column stands for, and the contest that its heading names."""
    if context.knows(column.heading) or likely_topic(column.heading) is Topic.COMMENT:
        return None
    if bare := re.fullmatch(r"[rR#]?(\d{1,4})\.?", column.heading):
        has_names = column.share(lambda text: tick_in(text) is None) > 0.5 and not column.is_numeric
        return (int(bare[1]), "") if has_names else None
    found = rank_in(column.heading)
    if found is None:
        return None
    # "Choice 1" can be a candidate too, with ticks or scores below it.
    are_ticks = all(text == "0" or tick_in(text) is not None for text in column.filled)
    is_graded = column.filled and (are_ticks or "0" in column.values)
    is_graded = is_graded and not any(map(context.knows, column.filled))
    if is_graded and words(column.heading)[:1] == ("choice",):
        return None
    # Scanners add a serial number in brackets that differs from rank to rank.
    return found[0], " ".join(words(re.sub(r"\(\d+\)", "", found[1])))


def _contests(found: list[tuple[tuple[int, str], Column]]) -> list[Ranked]:
    """One contest if no rank comes twice; else one for each wording, and each fresh start."""
    if len({rank for (rank, _), _ in found}) == len(found):
        return [[(rank, column) for (rank, _), column in found]]
    contests: list[Ranked] = []
    latest: dict[str, Ranked] = {}
    for (rank, wording), column in found:
        if wording not in latest or any(rank == taken for taken, _ in latest[wording]):
            latest[wording] = []
            contests.append(latest[wording])
        latest[wording].append((rank, column))
    return contests


def _proposal(context: TableContext, contest: Ranked) -> Proposal:
    contest = sorted(contest, key=lambda ranked: ranked[0])
    columns = [column for _, column in contest]
    fits = columns[0].share(lambda text: context.knows(text) or mark_in(text)) >= 0.5
    names = name_keys(columns)
    label = _("The ranking that starts with {name}", name=quoted(columns[0].name))
    fits = fits and any(map(context.knows, names))
    draft = partial(_draft, context, columns)
    found = rank_in(columns[0].heading)
    title = re.sub(r"[\[(]\s*[\])]", "", found[1]) if found else ""
    return Proposal(Layout.PER_RANK, label, columns, draft, True, fits, names, title)


def _draft(context: TableContext, columns: list[Column]) -> Draft:
    asked = context.kind_among([Kind.RANKING, Kind.APPROVAL], _("a column of names for each rank"))
    draft = draft_ranks(context, columns, asked or Kind.RANKING)
    draft.grounds["kind"] = Ground.STATED if asked else Ground.RECOGNISED
    if all(column.is_numeric for column in columns if column.filled):
        draft.notes.append(_("The numbers in the columns of ranks were read as candidates' ids."))
        _doubt_numbers(context, columns, draft)
    stated = [_POINTS.search(column.heading) for column in columns]
    if all(stated) and draft.kind is Kind.RANKING:
        points = ",".join(found[1].replace(",", ".") for found in stated if found)
        made = Choice(_("Ranks, which the rule counts in its own way"), {})
        rival = Choice(_("Each place gets those points"), {"points": points})
        cause = _("the headings give points for each place.")
        draft.doubts.append(Doubt(cause, _("Do they count?"), made, [rival], False))
    return draft


def _doubt_numbers(context: TableContext, columns: list[Column], draft: Draft) -> None:
    """Numbers that repeat or skip the first column on many ballots are rather scores than ids."""
    cells = np.array([column.cells()[:_MOST_SAMPLED] for column in columns])
    ballots = [[cell for cell in ballot if cell] for ballot in cells.T.tolist()]
    is_odd = [
        len(set(b)) < len(b) or (b and not first)
        for b, first in zip(ballots, cells[0], strict=True)
    ]
    is_snapshot = context.export.name == SNAPSHOT
    if is_snapshot:
        ids = set(map(str, range(1, len(columns) + 1)))
        is_odd.append(any(not ids.issuperset(ballot) for ballot in ballots))
    if context.options.layout is None and (
        any(is_odd) if is_snapshot else np.mean(list(map(bool, is_odd))) >= _ODD_SHARE
    ):
        made = Choice(_("The ids of the candidates at each rank"), {"layout": str(Layout.PER_RANK)})
        scores = {
            "layout": str(Layout.PER_CANDIDATE),
            "columns": spans(context.table, columns),
            "kind": "scores",
        }
        rival = Choice(_("Points for each column's candidate, counted as they stand"), scores)
        cause = _("ballots repeat a number, or leave the first column empty.")
        draft.doubts.append(Doubt(cause, _("What are the numbers?"), made, [rival], True))
    elif (
        is_snapshot and not context.options.kind and any(0 < len(b) < len(columns) for b in ballots)
    ):
        draft.settle(Kind.APPROVAL, Ground.RECOGNISED)  # its rankings are always complete


def draft_ranks(context: TableContext, columns: Sequence[Column], kind: Kind) -> Draft:
    """`columns` run from the best rank down."""
    draft = Draft(Layout.PER_RANK, kind)
    for rank, column in enumerate(columns, 1):
        draft.use(column, Role.VOTES, rank=rank)
    plan_names(context, (text for column in columns for text in column.filled), draft)
    doubt_a_filler(context, columns[:: -1 if draft.best is Best.HIGH else 1], draft)
    return draft


def plan_names(context: TableContext, cells: Iterable[str], draft: Draft) -> None:
    """Settle the marks among the names, wherever they stand in a cell."""
    texts = dict.fromkeys(cells)
    pieces = dict.fromkeys(map(str.strip, _BETWEEN_NAMES.split("\n".join(texts))))
    for text in texts | pieces:
        if text and (known := context.marks.among_names(text, context.knows(text))):
            draft.mean_among_names(text, *known)
    if draft.kind is Kind.RANKING:
        draft.best = context.options.best or Best.LOW


def doubt_a_filler(context: TableContext, columns: Sequence[Column], draft: Draft) -> None:
    """A word for "nobody" fills the places after the last name, so it comes again and again."""
    names, codes = shared_codes(columns, _MOST_SAMPLED)
    cells = np.array(codes)
    is_name = np.array([bool(t) and t not in draft.name_marks for t in names])[cells]
    is_again = (cells[1:] == cells[:-1]) & is_name[1:]
    if not is_again.any():
        return
    uses = np.bincount(cells[1:][is_again])
    filler, is_filler = names[uses.argmax()], cells == uses.argmax()
    is_followed = (is_filler[:-1] & ~is_filler[1:] & is_name[1:]).any(axis=0)
    repeating = (is_again & is_filler[1:] & ~is_filler[0]).any(axis=0)
    # Voters who give every place to their favourite start with that name, and have other ones.
    if context.knows(filler) or uses.max() < _FILLER_SHARE * uses.sum() or not repeating.any():
        return
    if repeating.sum() < _FILLER_BALLOTS * is_filler.any(axis=0).sum():
        return
    made = context.marking(_("{filler} is a candidate", filler=quoted(filler)), {filler: filler})
    rival = context.marking(_("{filler} stands for nobody", filler=quoted(filler)), {filler: BLANK})
    cause = _("{filler} stands again and again on one ballot.", filler=quoted(filler))
    is_likelier = repeating.sum() > 1 and is_followed.sum() < repeating.sum()
    draft.doubts.append(Doubt(cause, _("Is it a candidate?"), made, [rival], bool(is_likelier)))
