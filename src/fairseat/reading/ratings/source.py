"""Ratings that are opened and recognised, but not yet read."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

import polars as pl

from fairseat.model.ballots import Kind
from fairseat.model.candidates import Candidates
from fairseat.model.election import Reading
from fairseat.model.errors import InputError
from fairseat.model.numbers import amount
from fairseat.model.text import counted
from fairseat.reading.detect.rating_columns import SAMPLED_ROWS, Layout, layout_of
from fairseat.reading.files import File, shown
from fairseat.reading.options import Options, kind_named
from fairseat.reading.ratings.chunks import Part, Piece
from fairseat.reading.ratings.parsing import Batch, Summary, batch_of, candidates_for
from fairseat.reading.ratings.rows import Facts, Parcel, Plan
from fairseat.reading.roster import Roster
from fairseat.reading.tables.frames import frame_table
from fairseat.reading.tables.table import Table
from fairseat.runtime.threads import in_parallel, thread_count

ROWS_A_PIECE = 1_000_000


@dataclass(frozen=True)
class Request:
    """The options of `fairseat.read`, as far as they apply to ratings."""

    options: Options
    roster: Roster | None
    encoding: str | None
    approve_from: Fraction | None

    @staticmethod
    def of(candidates: Any, given: dict[str, Any]) -> Request:
        if given.get("approve_top") is not None:
            raise InputError("--approve-top needs rankings in one file. Use --approve-from.")
        kind, least = kind_named(given.get("kind")), given.get("approve_from")
        if least is not None:
            least = amount(least, "--approve-from")
            if least == 0:
                raise InputError("--approve-from 0 would approve everybody. Give a score above 0.")
            kind = Kind.SCORES if kind in (None, Kind.APPROVAL) else kind
        weight, encoding = given.get("weight_column"), given.get("encoding")
        options = Options(kind, given.get("columns"), None if weight is None else str(weight))
        roster = None if candidates is None else Roster(candidates, encoding)
        return Request(options, roster, encoding, least)


@dataclass(frozen=True, eq=False)
class Ratings:
    name: str
    request: Request
    layout: Layout
    files: Sequence[File] = ()
    notes: Sequence[str] = ()

    @staticmethod
    def in_files(
        name: str, files: Sequence[File], request: Request, may_be_other: bool = False
    ) -> Ratings:
        """The first rows give the layout; if they `may_be_other` ballots, only beyond doubt."""
        for file in files:
            if (sample := _sample(Part.of(file, request.encoding))) is not None:
                layout = layout_of(sample, request.options, request.roster, may_be_other)
                return Ratings(shown(name), request, layout, files)
        raise InputError(f"{shown(name)}: the files have no rows. Export them again.")

    def loaded(self, require_room: Callable[..., None]) -> tuple[list[Part], list[list[Batch]]]:
        """The files and their parsed chunks. `require_room` hears of the rows before they come."""
        parts = inspected(self.files, self.layout, self.request.encoding)
        require_room(sum(part.rows for part in parts))
        pieces = cut(parts, ROWS_A_PIECE)
        rows = sum(piece.rows for piece in pieces)
        require_room(rows)

        loads, held, done = [], 0, 0
        waiting = in_loads(pieces, ROWS_A_PIECE)
        for first in range(0, len(waiting), thread_count()):
            turn = waiting[first : first + thread_count()]
            for batches in in_parallel(partial(load, layout=self.layout), turn):
                loads.append(batches)
                held += sum(batch.rows.__sizeof__() for batch in batches)
                done += sum(batch.summary.rows for batch in batches)
            # Long ids and finely graded ratings take more room than the number of rows shows.
            require_room(rows, 3 * held // max(done, 1))
        return parts, loads

    def settled(self, summary: Summary) -> tuple[Candidates, dict[str, int], Plan, list[str]]:
        """The candidates, each item's position, the plan for building ballots, and notes."""
        request, layout = self.request, self.layout
        candidates, positions, notes = candidates_for(summary, layout, request.roster, self.name)
        plan = Plan(layout, len(candidates), request.approve_from, self.name)
        return candidates, positions, plan, [*self.notes, *notes]

    def described(self, parts: Sequence[Part], facts: Facts, notes: list[str]) -> dict[str, Any]:
        """The fields of an election beside its candidates and ballots."""
        if not facts.voters:
            raise InputError(f"{self.name}: every count or weight is 0. Check that column.")
        if facts.repeats:
            repeats = counted(facts.repeats, "repeat")
            notes = [*notes, f"{repeats} of a candidate on one ballot dropped; the best counts."]
        formats = " and ".join(sorted({part.format for part in parts}))
        held_in = counted(len(parts), f"{formats} file") if parts else "Dask data frame"
        reading = Reading(
            self.name,
            f"{held_in}, a row per voter and candidate",
            self.request.encoding,
            columns_used=self.layout.used,
            columns_ignored=self.layout.ignored,
        )
        return {"notes": tuple(notes), "voter_groups": facts.voter_groups(), "reading": reading}


def _sample(part: Part) -> Table | None:
    if not part.headings:
        raise InputError(
            f"{part.file.name}: there is no header row. Add one such as voter,item,rating."
        )
    with closing(part.pieces(SAMPLED_ROWS)) as pieces:
        piece = next(pieces, None)
    if piece is None:
        return None
    cells, rows = piece.read(range(len(part.headings)))
    named = [series.head(SAMPLED_ROWS).alias(str(at)) for at, series in enumerate(cells)]
    table = frame_table(pl.DataFrame(named), part.file.name)
    columns = [
        replace(column, heading=heading)
        for column, heading in zip(table.columns, part.headings, strict=True)
        if not heading.startswith("__")  # an index that pandas or Dask wrote
    ]
    return replace(table, columns=columns, separator=part.separator) if len(rows) else None


def inspected(files: Sequence[File], layout: Layout, encoding: str | None) -> list[Part]:
    """Each file's header, which must have the layout's columns. This reads little."""
    parts = [Part.of(file, encoding) for file in files]
    for part in parts:
        layout.positions(part.headings, part.file.name)
    return parts


def cut(parts: Sequence[Part], rows: int) -> list[Piece]:
    return [piece for part in parts for piece in part.pieces(rows)]


def in_loads(pieces: Iterable[Piece], rows: int) -> list[list[Piece]]:
    """Runs of pieces with up to `rows` rows, so that small files do not cost a task each."""
    loads: list[list[Piece]] = []
    room = 0
    for piece in pieces:
        if not loads or piece.rows > room:
            loads.append([])
            room = rows
        loads[-1].append(piece)
        room -= piece.rows
    return loads


def load(pieces: Sequence[Piece], layout: Layout) -> list[Batch]:
    batches = []
    for piece in pieces:
        part = piece.part
        cells, rows = piece.read(layout.positions(part.headings, part.file.name))
        with part.file.errors_explained():
            batches.append(batch_of(cells, rows, layout, part.file.name, part.separator))
    return batches


def summarised(batches: Sequence[Batch]) -> Summary:
    return sum((batch.summary for batch in batches), Summary())


def dealt(
    batches: Sequence[Batch], positions: dict[str, int], size: int, count: int
) -> list[Parcel]:
    placed = [batch.placed(positions, size) for batch in batches]
    return (placed[0] if len(placed) == 1 else Parcel.joined(placed)).dealt(count)
