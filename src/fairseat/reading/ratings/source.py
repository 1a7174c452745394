"""Ratings that are opened and recognised, and reading them in chunks into one election."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np
import polars as pl

from fairseat.election.election import Election, Reading
from fairseat.model.ballots import Kind
from fairseat.model.candidates import Candidates
from fairseat.model.errors import Choice, InputError
from fairseat.model.numbers import exact
from fairseat.model.plan import ReadPlan, Role
from fairseat.reading.detect.planning import detect
from fairseat.reading.detect.vocabulary import Marks
from fairseat.reading.example_ballot import label_of, spelled_out
from fairseat.reading.files import StoredFile, shown
from fairseat.reading.layouts.reader import read_table
from fairseat.reading.problems import which_contest
from fairseat.reading.ratings.chunks import FileChunk, RatingsFile
from fairseat.reading.ratings.columns import RatingColumns, suits_chunks
from fairseat.reading.ratings.parsing import ItemSummary, ParsedChunk, candidates_for, parsed_chunk
from fairseat.reading.ratings.rows import BallotBuilder, RatingRows, VoterTotals
from fairseat.reading.raw_ballots import RawBallots
from fairseat.reading.roster import Roster
from fairseat.reading.tables.frames import frame_table
from fairseat.reading.tables.selection import filtered, filters_for
from fairseat.reading.tables.table import Header, Table
from fairseat.runtime.machine import free_memory, in_parallel, thread_count
from fairseat.statutes.read_options import ReadOptions
from fairseat.text.messages import _, located, ngettext
from fairseat.text.phrases import counted, each_of

ROWS_A_CHUNK = 1_000_000


SAMPLED_ROWS = 10_000
# At the peak of reading and counting; a chunk that is being read takes more for a short while.
_BYTES_A_RATING = 32
_BYTES_A_ROW_IN_HAND = 150
_MOST_PARTITIONS = 256


@dataclass(frozen=True, eq=False)
class Ratings:
    name: str
    options: ReadOptions
    roster: Roster | None
    layout: RatingColumns
    example: RawBallots
    files: Sequence[StoredFile] = ()
    notes: Sequence[str] = ()

    @classmethod
    def sampled(
        cls,
        name: str,
        sample: Table,
        options: ReadOptions,
        roster: Roster | None,
        in_folder: bool,
        **more: Any,
    ) -> Self | None:
        """None unless the first rows show ratings that can be read in chunks."""
        # A threshold for approvals says that they are scores.
        if options.approve_from is not None and options.kind in (None, Kind.APPROVAL):
            options = replace(options, kind=Kind.SCORES)
        found = detect(sample, options, roster, True, in_folder)
        plan = replace(found.plan, encoding=options.encoding)
        if not suits_chunks(plan) or options.approve_top is not None:
            return None
        used, traits = {column.number for column in plan.used}, []
        others = [column.heading for column in plan.columns if column.number not in used]
        if roster is not None and others:
            listed = roster.candidates(
                sample.column(plan.with_role(Role.CANDIDATE)[0].number).filled
            )
            roster.notes.clear()  # they come again with the whole list of items
            traits = [heading for heading in others if listed.attribute(heading)]
        layout = RatingColumns(plan, Marks.of(options.mark, {}), tuple(traits))
        first = sample.take(sample.rows == filtered(sample, plan.where).rows[0])
        example = read_table(first, plan, options, roster)
        example.has_several_rows = False
        return cls(name, options, roster, layout, example, notes=found.notes, **more)

    @staticmethod
    def in_files(
        name: str,
        files: Sequence[StoredFile],
        options: ReadOptions,
        roster: Roster | None,
        in_folder: bool = True,
    ) -> Ratings | None:
        for file in files:
            sample = _sample(RatingsFile.of(file, options))
            if sample is not None and not sample.has_header and options.header_rows is None:
                return None
            if sample is not None and (
                not options.where
                or len(filtered(sample, filters_for(sample, options.where, False)))
            ):
                return Ratings.sampled(shown(name), sample, options, roster, in_folder, files=files)
        return None

    @property
    def plan(self) -> ReadPlan:
        return self.layout.plan

    def loaded(
        self, require_room: Callable[..., None]
    ) -> tuple[list[RatingsFile], list[list[ParsedChunk]]]:
        """The files and their parsed chunks. `require_room` hears of the rows before they come."""
        ratings_files = inspected(self.files, self.layout, self.options)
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
        for heading in layout.named(Role.CONTEST):
            if len(contests := [text for name, text in summary.contests if name == heading]) > 1:
                together = Choice(
                    _("All rows together"),
                    {"columns": layout.named(Role.VOTER, Role.CANDIDATE, Role.VALUE)},
                )
                raise which_contest(self.name, heading, contests, together, self.options.where)
        candidates, positions, notes = candidates_for(summary, layout, self.roster, self.name)
        builder = BallotBuilder(
            layout, len(candidates), None if least is None else exact(least), self.name
        )
        return candidates, positions, builder, [*self.notes, *notes]

    def described(
        self,
        ratings_files: Sequence[RatingsFile],
        candidates: Candidates,
        voter_totals: VoterTotals,
        notes: list[str],
    ) -> dict[str, Any]:
        """The fields of an election beside its candidates and ballots."""
        if not voter_totals.voters:
            raise InputError(_("every count or weight is 0. Check that column.")).at(self.name)
        if voter_totals.repeats:
            repeats = counted(voter_totals.repeats, "repeat")
            notes = [
                *notes,
                _(
                    "{repeats} of a candidate on one ballot dropped; the best counts.",
                    repeats=repeats,
                ),
            ]
        held_in = _("Dask data frame")
        if ratings_files:
            formats = each_of(sorted({ratings_file.format for ratings_file in ratings_files}))
            held_in = ngettext(
                "{count} {formats} file",
                "{count} {formats} files",
                len(ratings_files),
                formats=formats,
            )
        reading = Reading(
            self.name,
            _("{held_in}, a row per voter and candidate", held_in=held_in),
            self.options.encoding,
            columns_used=self.example.columns_used,
            columns_ignored=self.example.columns_ignored,
            plan=self.plan,
            example=spelled_out(self.example, partial(label_of, candidates=candidates)),
        )
        headcount = voter_totals.headcount
        return {
            "headcount": None if headcount == voter_totals.voters else headcount,
            "notes": tuple(notes),
            "voter_groups": voter_totals.voter_groups(),
            "reading": reading,
        }


def _sample(ratings_file: RatingsFile) -> Table | None:
    if not ratings_file.headings:
        return Table(ratings_file.file.name, "", [], np.zeros(0, np.int32), header=Header(0, []))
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
    header = ratings_file.dialect.header if ratings_file.dialect else table.header
    table = replace(table, columns=columns, rows=rows[:SAMPLED_ROWS], header=header)
    return replace(table, separator=ratings_file.separator) if len(rows) else None


def inspected(
    files: Sequence[StoredFile], layout: RatingColumns, options: ReadOptions
) -> list[RatingsFile]:
    """Each file's header, which must have the layout's columns. This reads little."""
    ratings_files = [RatingsFile.of(file, options) for file in files]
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


def read_in_memory(ratings: Ratings) -> Election:
    try:
        return _read(ratings, free_memory())
    except MemoryError:
        raise _too_large(located(ratings.name, _("the ratings do not fit into memory"))) from None


def _read(ratings: Ratings, free: int | None) -> Election:
    ratings_files, loads = ratings.loaded(partial(_require_room, ratings.name, free))
    summary = summarised([parsed for parsed_chunks in loads for parsed in parsed_chunks])
    candidates, positions, builder, notes = ratings.settled(summary)
    # Sorting a share of the voters at a time keeps the temporary arrays small.
    count = min(summary.rows // ROWS_A_CHUNK + 1, _MOST_PARTITIONS)

    def partition(at: int) -> list[RatingRows]:
        parsed_chunks, loads[at] = loads[at], []
        return partitioned(parsed_chunks, positions, builder.size, count)

    def sort(at: int) -> RatingRows:
        partitions, shares[at] = shares[at], ()
        return RatingRows.joined(partitions).by_voter()

    shares = list(zip(*in_parallel(partition, range(len(loads))), strict=True))
    ballots, voter_totals = builder.ballots(
        RatingRows.joined(list(in_parallel(sort, range(count))))
    )
    return Election(
        candidates, ballots, **ratings.described(ratings_files, candidates, voter_totals, notes)
    )


def _require_room(source: str, free: int | None, rows: int, bytes_each: int = 0) -> None:
    in_hand = min(rows, ROWS_A_CHUNK * thread_count())
    needed = rows * max(bytes_each, _BYTES_A_RATING) + in_hand * _BYTES_A_ROW_IN_HAND
    if free is not None and needed > free:
        raise _too_large(
            located(
                source,
                _(
                    "about {rows:,} ratings need {needed:.2g} GB of memory, and {free:.2g} GB are "
                    "free",
                    rows=rows,
                    needed=needed / 1e9,
                    free=free / 1e9,
                ),
            )
        )


def _too_large(cause: str) -> InputError:
    return InputError(_("{cause}. Count them on a Dask cluster with {--scheduler}.", cause=cause))
