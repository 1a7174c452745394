"""A column for each rank, with names in the cells."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial

from fairseat.model.ballots import Kind
from fairseat.model.text import quoted
from fairseat.reading.cells import mark_in, name_key, tick_in
from fairseat.reading.detect.context import EntryCollector, Proposal, TableContext, name_keys
from fairseat.reading.detect.headings import Role, likely_role, rank_in, words
from fairseat.reading.raw_ballots import RawBallots
from fairseat.reading.tables.table import Column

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


def _place(context: TableContext, column: Column) -> tuple[int, str] | None:
    """The rank that the column stands for, and the contest that its heading names."""
    if context.knows(column.heading) or likely_role(column.heading) is Role.COMMENT:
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
    label = f"The ranking that starts with {quoted(columns[0].name)}"
    build = partial(_read, context, contest)
    fits = fits and any(map(context.knows, names))
    return Proposal(label, columns, build, True, fits, names, "ranks")


def _read(context: TableContext, contest: Ranked) -> RawBallots:
    kind = context.kind_among([Kind.RANKING, Kind.APPROVAL], "a column of names for each rank")
    columns = [column for _, column in contest]
    raw = read_ranks(context, columns, kind or Kind.RANKING)
    if all(column.is_numeric for column in columns if column.filled):
        raw.notes.append("The numbers in the columns of ranks were read as candidates' ids.")
    return raw


def read_ranks(context: TableContext, columns: Sequence[Column], kind: Kind) -> RawBallots:
    """`columns` run from the best rank down."""
    marks = EntryCollector(context)
    alone = {name_key(value) for column in columns for value in column.filled}
    for rank, column in enumerate(columns, 1):
        marks.add_names(
            column, [[tied_names(context, cell, alone)] for cell in column.values], rank
        )
    return marks.raw("a column per rank" if kind is Kind.RANKING else "names", kind, columns)


def tied_names(context: TableContext, cell: str, alone: set[str]) -> list[str]:
    """The names in a cell. Commas and the like part only names that also stand `alone`."""
    if context.knows(cell):
        return [cell]
    if "|" in cell:
        return [part.strip() for part in cell.split("|")]
    for separator in "=;,/":
        parts = [part.strip() for part in cell.split(separator)]
        if len(parts) > 1 and all(name_key(part) in alone or context.knows(part) for part in parts):
            return parts
    return [cell]
