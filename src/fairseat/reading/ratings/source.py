"""Ratings that are opened and recognised, but not yet read."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import polars as pl

from fairseat.model.ballots import Kind
from fairseat.model.candidates import Candidates
from fairseat.model.election import Reading
from fairseat.model.errors import InputError
from fairseat.model.messages import option
from fairseat.model.numbers import exact
from fairseat.model.options import ReadOptions
from fairseat.model.text import counted
from fairseat.reading.detect.rating_columns import SAMPLED_ROWS, RatingColumns, rating_columns
from fairseat.reading.files import StoredFile, shown
from fairseat.reading.ratings.chunks import FileChunk, RatingsFile
from fairseat.reading.ratings.parsing import ItemSummary, ParsedChunk, candidates_for, parsed_chunk
from fairseat.reading.ratings.rows import BallotBuilder, RatingRows, VoterTotals
from fairseat.reading.roster import Roster
from fairseat.reading.tables.frames import frame_table
from fairseat.reading.tables.table import Table
from fairseat.runtime.threads import in_parallel, thread_count

ROWS_A_CHUNK = 1_000_000


def for_ratings(options: ReadOptions) -> ReadOptions:
    """The options as they apply to ratings: a threshold for approvals says that they are scores."""
    if options.approve_top is not None:
        top, lowest = option("approve_top"), option("approve_from")
        raise InputError(top + " needs rankings in one file. Use " + lowest + ".")
    are_scores = options.approve_from is not None and options.kind in (None, Kind.APPROVAL)
    return replace(options, kind=Kind.SCORES) if are_scores else options


@dataclass(frozen=True, eq=False)
class Ratings:
    name: str
    options: ReadOptions
    roster: Roster | None
    layout: RatingColumns
    files: Sequence[StoredFile] = ()
    notes: Sequence[str] = ()

    @staticmethod
    def in_files(
        name: str,
        files: Sequence[StoredFile],
        options: ReadOptions,
        roster: Roster | None,
        may_be_other: bool = False,
    ) -> Ratings:
        """The first rows give the layout; if they `may_be_other` ballots, only beyond doubt."""
        options = for_ratings(options)
        for file in files:
            if (sample := _sample(RatingsFile.of(file, options.encoding))) is not None:
                layout = rating_columns(sample, options, roster, may_be_other)
                return Ratings(shown(name), options, roster, layout, files)
        raise InputError(f"{shown(name)}: the files have no rows. Export them again.")

    def loaded(
        self, require_room: Callable[..., None]
    ) -> tuple[list[RatingsFile], list[list[ParsedChunk]]]:
        """The files and their parsed chunks. `require_room` hears of the rows before they come."""
        ratings_files = inspected(self.files, self.layout, self.options.encoding)
        require_room(sum(ratings_file.rows for ratings_file in ratings_files))
        chunks = cut(ratings_files, ROWS_A_CHUNK)
        rows = sum(chunk.rows for chunk in chunks)
        require_room(rows)

        loads, held, done = [], 0, 0
        waiting = in_loads(chunks, ROWS_A_CHUNK)
        for first in range(0, len(waiting), thread_count()):
            turn = waiting[first : first + thread_count()]
            for parsed_chunks in in_parallel(partial(load, layout=self.layout), turn):
                loads.append(parsed_chunks)
                held += sum(parsed.rows.__sizeof__() for parsed in parsed_chunks)
                done += sum(parsed.summary.rows for parsed in parsed_chunks)
            # Long ids and finely graded ratings take more room than the number of rows shows.
            require_room(rows, 3 * held // max(done, 1))
        return ratings_files, loads

    def settled(
        self, summary: ItemSummary
    ) -> tuple[Candidates, dict[str, int], BallotBuilder, list[str]]:
        """The candidates, each item's position, the plan for building ballots, and notes."""
        layout, least = self.layout, self.options.approve_from
        candidates, positions, notes = candidates_for(summary, layout, self.roster, self.name)
        builder = BallotBuilder(
            layout, len(candidates), None if least is None else exact(least), self.name
        )
        return candidates, positions, builder, [*self.notes, *notes]

    def described(
        self, ratings_files: Sequence[RatingsFile], voter_totals: VoterTotals, notes: list[str]
    ) -> dict[str, Any]:
        """The fields of an election beside its candidates and ballots."""
        if not voter_totals.voters:
            raise InputError(f"{self.name}: every count or weight is 0. Check that column.")
        if voter_totals.repeats:
            repeats = counted(voter_totals.repeats, "repeat")
            notes = [*notes, f"{repeats} of a candidate on one ballot dropped; the best counts."]
        formats = " and ".join(sorted({ratings_file.format for ratings_file in ratings_files}))
        held_in = (
            counted(len(ratings_files), f"{formats} file") if ratings_files else "Dask data frame"
        )
        reading = Reading(
            self.name,
            f"{held_in}, a row per voter and candidate",
            self.options.encoding,
            columns_used=self.layout.used,
            columns_ignored=self.layout.ignored,
        )
        return {
            "notes": tuple(notes),
            "voter_groups": voter_totals.voter_groups(),
            "reading": reading,
        }


def _sample(ratings_file: RatingsFile) -> Table | None:
    if not ratings_file.headings:
        raise InputError(
            f"{ratings_file.file.name}: there is no header row. Add one such as voter,item,rating."
        )
    with closing(ratings_file.chunks(SAMPLED_ROWS)) as chunks:
        chunk = next(chunks, None)
    if chunk is None:
        return None
    cells, rows = chunk.read(range(len(ratings_file.headings)))
    named = [series.head(SAMPLED_ROWS).alias(str(at)) for at, series in enumerate(cells)]
    table = frame_table(pl.DataFrame(named), ratings_file.file.name)
    columns = [
        replace(column, heading=heading)
        for column, heading in zip(table.columns, ratings_file.headings, strict=True)
        if not heading.startswith("__")  # an index that pandas or Dask wrote
    ]
    return replace(table, columns=columns, separator=ratings_file.separator) if len(rows) else None


def inspected(
    files: Sequence[StoredFile], layout: RatingColumns, encoding: str | None
) -> list[RatingsFile]:
    """Each file's header, which must have the layout's columns. This reads little."""
    ratings_files = [RatingsFile.of(file, encoding) for file in files]
    for ratings_file in ratings_files:
        layout.positions(ratings_file.headings, ratings_file.file.name)
    return ratings_files


def cut(ratings_files: Sequence[RatingsFile], rows: int) -> list[FileChunk]:
    return [chunk for ratings_file in ratings_files for chunk in ratings_file.chunks(rows)]


def in_loads(chunks: Iterable[FileChunk], rows: int) -> list[list[FileChunk]]:
    """Runs of chunks with up to `rows` rows, so that small files do not cost a task each."""
    loads: list[list[FileChunk]] = []
    room = 0
    for chunk in chunks:
        if not loads or chunk.rows > room:
            loads.append([])
            room = rows
        loads[-1].append(chunk)
        room -= chunk.rows
    return loads


def load(chunks: Sequence[FileChunk], layout: RatingColumns) -> list[ParsedChunk]:
    parsed_chunks = []
    for chunk in chunks:
        ratings_file = chunk.ratings_file
        cells, rows = chunk.read(layout.positions(ratings_file.headings, ratings_file.file.name))
        with ratings_file.file.errors_explained():
            parsed_chunks.append(
                parsed_chunk(cells, rows, layout, ratings_file.file.name, ratings_file.separator)
            )
    return parsed_chunks


def summarised(parsed_chunks: Sequence[ParsedChunk]) -> ItemSummary:
    return sum((parsed.summary for parsed in parsed_chunks), ItemSummary())


def partitioned(
    parsed_chunks: Sequence[ParsedChunk], positions: dict[str, int], size: int, count: int
) -> list[RatingRows]:
    placed = [parsed.placed(positions, size) for parsed in parsed_chunks]
    return (placed[0] if len(placed) == 1 else RatingRows.joined(placed)).partitioned(count)
