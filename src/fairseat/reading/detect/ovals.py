"""A 0/1 column for each candidate and rank, as in the cast vote records of scanners."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import partial

from fairseat.model.ballots import Kind
from fairseat.model.plan import Ground, Layout, Role
from fairseat.reading.cells import mark_in, tick_in
from fairseat.reading.detect.context import Draft, Proposal, TableContext
from fairseat.reading.detect.export_headers import DOMINION
from fairseat.reading.detect.marks import GradeCells, plan_marks
from fairseat.reading.headings import grid_parts, is_familiar, rank_in
from fairseat.reading.raw_ballots import distinct_names
from fairseat.reading.tables.table import Column
from fairseat.text.messages import _
from fairseat.text.names import clean, name_key, quoted

_CLEAR_BALLOT = re.compile(
    r"Choice[_ ](?P<id>\d+)[_ ]\d+:(?P<contest>.*?):(?:(?P<rank>\d{1,4}):)?"
    r"(?:(?:Number of Winners|Vote For) (?P<seats>\d{1,6})|[^:]*):(?P<name>[^:]+):(?P<party>[^:]*)",
    re.IGNORECASE,
)
_DOMINION = re.compile(
    r"(.*?)(?: ?\((?:Vote For|Number of positions)=(\d{1,6})[^()]*\))?", re.I | re.S
)
_NAME_AND_NUMBER = re.compile(r"(.+?) ?(?:\((\d{1,3})\)|\[(\d{1,3})\]|[:_#] ?(\d{1,3}))")
_NO_PARTY = ("", "non", "non-partisan", "nonpartisan")


@dataclass(frozen=True)
class _Oval:
    column: Column
    contest: str
    who: str
    name: str
    rank: int | None
    seats: int | None = None
    party: str = ""


def propose(context: TableContext) -> list[Proposal]:
    contests: dict[str, list[_Oval]] = {}
    found = (_clear_ballot(column) or _dominion(context, column) for column in context.columns)
    for oval in list(filter(None, found)) or _plain_ovals(context):
        if not context.counts_marks(oval.name):
            contests.setdefault(oval.contest, []).append(oval)
    return [
        Proposal(
            Layout.PER_CANDIDATE_AND_RANK,
            _("The contest {contest}", contest=quoted(contest))
            if contest
            else _("The columns of candidates and ranks"),
            [oval.column for oval in ovals],
            partial(_draft, context, ovals),
            fits=any(context.knows(oval.name) and not mark_in(oval.name) for oval in ovals),
            title=contest,
        )
        for contest, ovals in contests.items()
    ]


def _clear_ballot(column: Column) -> _Oval | None:
    found = _CLEAR_BALLOT.fullmatch(column.heading) if len(column.heading) < 500 else None
    if found is None:
        return None
    rank, seats = (int(found[part]) if found[part] else None for part in ("rank", "seats"))
    party = "" if found["party"].strip().lower() in _NO_PARTY else found["party"]
    name = clean(found["name"])
    # With ranks, each rank of a candidate may have an id of its own.
    who = name_key(name) if rank or mark_in(name) else found["id"]
    return _Oval(column, found["contest"], who, name, rank, seats, party)


def _dominion(context: TableContext, column: Column) -> _Oval | None:
    parts = grid_parts(column.heading) if context.export.name == DOMINION else None
    if parts is None:
        return None
    contest, ranked = _DOMINION.fullmatch(parts[0]), re.fullmatch(r"(.*)\((\d{1,3})\)", parts[1])
    assert contest is not None
    name, rank = (ranked[1], int(ranked[2])) if ranked else (parts[1], None)
    who = name_key(name) if rank or mark_in(name) else str(column.number)
    party = "".join(context.table.header.codes[column.number - 1 : column.number])
    party = "" if party.lower() in _NO_PARTY else party
    return _Oval(column, contest[1], who, clean(name), rank, int(contest[2] or 0) or None, party)


def _plain_ovals(context: TableContext) -> list[_Oval]:
    """Headings such as "Ada (1)" or "Rank 2: Ada", if each name comes with each rank."""
    ovals = []
    for column in context.open_columns:
        ranked = rank_in(column.heading)
        if ranked is None and (found := _NAME_AND_NUMBER.fullmatch(column.heading[:200])):
            ranked = int(found[found.lastindex or 0]), found[1]
        if ranked and (
            not column.filled or column.share(lambda t: _is_marked(t) is not None) > 0.5
        ):
            name = re.sub(
                r"^[\s:_,\])-]+|[\s:_,\[(-]+$", "", re.sub(r"[(\[]\s*[)\]]", "", ranked[1])
            )
            name = name[1:-1] if name[:1] + name[-1:] in ("[]", "()") else name
            ovals.append(_Oval(column, "", name_key(name), clean(name), ranked[0]))
    names, ranks = {oval.who for oval in ovals}, {oval.rank for oval in ovals}
    is_grid = len(names) > 1 and len(ranks) > 1 and len(ovals) >= len(names) * len(ranks)
    are_questions = any(is_familiar(name) or re.fullmatch(r"q\d*|cand|", name) for name in names)
    if not is_grid or are_questions:
        return []
    # Columns of ranks that hold candidate numbers are mostly not 0 or 1.
    return ovals if all(o.column.share(_is_unclear) < 0.2 for o in ovals) else []


def _is_marked(text: str) -> bool | None:
    if not text or mark_in(text):
        return False
    return {"0": False, "1": True}.get(name_key(text), tick_in(text))


def _is_unclear(text: str) -> bool:
    return _is_marked(text) is None


def _draft(context: TableContext, ovals: list[_Oval]) -> Draft:
    is_ranked = any(oval.rank for oval in ovals)
    kinds = [Kind.RANKING, Kind.APPROVAL] if is_ranked else [Kind.APPROVAL]
    asked = context.kind_among(kinds, _("these columns of marks"))
    draft = Draft(Layout.PER_CANDIDATE_AND_RANK)
    draft.settle(asked or kinds[0], Ground.STATED if asked else Ground.RECOGNISED)
    people = {oval.who: oval.name for oval in ovals}
    names = distinct_names(list(people.values()), context.table.place, context.options)
    ids = dict(zip(people, names, strict=True))
    for oval in ovals:
        draft.use(
            oval.column, Role.VOTES, name=ids[oval.who], rank=oval.rank or 0, party=oval.party
        )
    cells = GradeCells([oval.column for oval in ovals], len(names))
    if context.export.name == DOMINION:
        # Clerks hide the ballots of small precincts behind * or X, which are no ticks here.
        for text in cells.texts:
            if stated := context.marks.given(text):
                draft.mean(text, *stated)
    else:
        plan_marks(context, cells, draft)
    draft.others |= {"seats": ovals[0].seats, "title": ovals[0].contest or None}
    return draft
