"""A 0/1 column for each candidate and rank, as in Clear Ballot's cast vote records."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import partial

import numpy as np

from fairseat.model.ballots import Kind
from fairseat.model.candidates import Candidates
from fairseat.model.text import counted, quoted
from fairseat.reading.cells import clean, mark_in, name_key, tick_in
from fairseat.reading.detect.context import EntryCollector, Proposal, TableContext
from fairseat.reading.detect.headings import is_familiar, rank_in
from fairseat.reading.raw_ballots import RawBallots, distinct_names
from fairseat.reading.tables.table import Column

_CLEAR_BALLOT = re.compile(
    r"Choice[_ ](?P<id>\d+)[_ ]\d+:(?P<contest>.*?):(?:(?P<rank>\d{1,4}):)?"
    r"(?:(?:Number of Winners|Vote For) (?P<seats>\d{1,6})|[^:]*):(?P<name>[^:]+):(?P<party>[^:]*)",
    re.IGNORECASE,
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
    for oval in list(filter(None, map(_clear_ballot, context.columns))) or _plain_ovals(context):
        if not context.counts_marks(oval.name):
            contests.setdefault(oval.contest, []).append(oval)
    return [
        Proposal(
            f"The contest {quoted(contest)}" if contest else "The columns of candidates and ranks",
            [oval.column for oval in ovals],
            partial(_read, context, ovals),
            fits=any(context.knows(oval.name) and not mark_in(oval.name) for oval in ovals),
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


def _read(context: TableContext, ovals: list[_Oval]) -> RawBallots:
    is_ranked = any(oval.rank for oval in ovals)
    kinds = [Kind.RANKING, Kind.APPROVAL] if is_ranked else [Kind.APPROVAL]
    kind = context.kind_among(kinds, "these columns of marks") or kinds[0]
    table, marks = context.table, EntryCollector(context)
    people = {oval.who: oval for oval in ovals}
    names = distinct_names([oval.name for oval in people.values()], table.place, context.options)
    marks.names = {name: at for at, name in enumerate(names)}
    positions = {who: at for at, who in enumerate(people)}
    was_offered = np.zeros(len(table), bool)
    for oval in ovals:
        column = oval.column
        bad = {
            code: f"{quoted(text)} is no mark. Give 1 or 0."
            for code, text in enumerate(column.values)
            if _is_unclear(text)
        }
        table.report(marks.problems, column, bad)
        was_offered |= column.holds(bool)
        marks.add(np.flatnonzero(column.holds(_is_marked)), positions[oval.who], oval.rank or 1)
    if ovals[0].contest and not was_offered.all() and was_offered.any():
        marks.notes.append(
            f"{counted(int((~was_offered).sum()), 'ballot')} without this contest counted as blank."
        )
    raw = marks.raw("a column per candidate and rank", kind, [oval.column for oval in ovals])
    parties = [oval.party for oval in people.values()]
    raw.listed = Candidates.of(names, {"party": parties} if any(parties) else None)
    raw.seats, raw.title, raw.lines = ovals[0].seats, ovals[0].contest or None, None
    return raw
