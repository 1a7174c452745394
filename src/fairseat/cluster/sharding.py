"""Reading ratings on a cluster, from files or a Dask frame, and sharding them by voter."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import chain, cycle
from typing import Any, TypeVar

import numpy as np
import polars as pl

from fairseat.cluster.election import ShardedElection
from fairseat.cluster.shard import Shard, changed
from fairseat.cluster.tasks import DaskTasks, Future
from fairseat.model.ballots import Kind
from fairseat.model.errors import InputError
from fairseat.reading.ratings.chunks import RatingsFile
from fairseat.reading.ratings.columns import RatingColumns
from fairseat.reading.ratings.parsing import ParsedChunk, parsed_chunk
from fairseat.reading.ratings.rows import BallotBuilder, RatingRows, VoterTotals
from fairseat.reading.ratings.source import (
    SAMPLED_ROWS,
    Ratings,
    cut,
    in_loads,
    inspected,
    load,
    partitioned,
    summarised,
)
from fairseat.reading.roster import Roster
from fairseat.reading.tables.frames import frame_table
from fairseat.statutes.read_options import ReadOptions
from fairseat.text.messages import _

Item = TypeVar("Item")

# Each shard costs a task in every round, and building one takes some 50 bytes a rating.
_MOST_ROWS_A_SHARD = 13_000_000
_MEMORY_A_ROW_OF_A_SHARD = 300
_CHUNKS_A_SHARD = 4
_FEWEST_ROWS_A_TASK = 10_000
# With more shards, rows travel in stages, so that tasks do not grow with chunks times shards.
_BRANCHES = 32
_FRAME = _("the Dask data frame")


@dataclass(frozen=True, eq=False)
class _BuiltShard:
    shard: Shard
    voter_totals: VoterTotals
    rows: int

    def __sizeof__(self) -> int:
        return self.shard.__sizeof__()

    def report(self) -> tuple[VoterTotals, int, list[int]]:
        return self.voter_totals, self.rows, [self.shard.checksum()]

    def confirmed(self, checksum: int, source: str) -> Shard:
        return self.shard.unchanged(checksum, source)


def read_on_cluster(
    ratings: Ratings, tasks: DaskTasks, count: int | None = None
) -> ShardedElection:
    """The voters in `count` shards; by default as few as keep all threads busy and fit them."""
    memory = tasks.memory_for_a_thread()
    most_rows = min(_MOST_ROWS_A_SHARD, (memory or 2**62) // _MEMORY_A_ROW_OF_A_SHARD)
    ratings_files, loads = _loaded(
        ratings, tasks, max(most_rows // _CHUNKS_A_SHARD, _FEWEST_ROWS_A_TASK)
    )
    summary = tasks.total(summarised, loads)
    candidates, positions, builder, notes = ratings.settled(summary)

    threads: Sequence[str | None] = tasks.threads() or [None]
    if count is None:
        count = len(threads) * math.ceil(summary.rows / (len(threads) * most_rows))
        count = min(count, math.ceil(summary.rows / _FEWEST_ROWS_A_TASK))
    partitions = tasks.each(partitioned, loads, tasks.shared(positions), builder.size, count)
    shares = _exchanged(tasks, partitions, count)
    built = [
        tasks.one(_build, partitions, builder, near=worker)
        for partitions, worker in zip(shares, cycle(threads))
    ]
    del loads, partitions, shares  # Dask frees each as soon as the next step is done with it
    voter_totals, rows, checksums = tasks.total(_BuiltShard.report, built)
    if rows != summary.rows:
        raise changed(ratings.name)
    shards = [
        tasks.one(_BuiltShard.confirmed, shard, checksum, ratings.name)
        for shard, checksum in zip(built, checksums, strict=True)
    ]
    kind = Kind.APPROVAL if builder.approve_from is not None else builder.layout.kind
    fields = ratings.described(ratings_files, candidates, voter_totals, notes)
    return ShardedElection(candidates, kind, voter_totals, tasks, shards, **fields)


def _loaded(
    ratings: Ratings, tasks: DaskTasks, most_rows: int
) -> tuple[list[RatingsFile], list[Future]]:
    if isinstance(ratings, FrameRatings):
        return [], tasks.client.compute(ratings.delayed_loads())
    threads = max(len(tasks.threads()), 1)
    files = _in_runs(ratings.files, math.ceil(len(ratings.files) / (4 * threads)))
    inspecting = tasks.each(inspected, files, ratings.layout, ratings.options)
    ratings_files = list(chain.from_iterable(tasks.results(inspecting)))
    even_share = sum(ratings_file.rows for ratings_file in ratings_files) // (4 * threads) + 1
    rows = min(most_rows, max(even_share, _FEWEST_ROWS_A_TASK))
    chunks = chain.from_iterable(tasks.results(tasks.each(cut, inspecting, rows)))
    return ratings_files, tasks.each(load, in_loads(chunks, rows), ratings.layout)


def _exchanged(tasks: DaskTasks, holders: list[Future], count: int) -> list[list[Future]]:
    """For each shard the futures of its rows, from `holders` of a partition for every shard."""
    if count <= _BRANCHES:
        return [tasks.each(operator.getitem, holders, at) for at in range(count)]
    shares, width = [], math.ceil(count / _BRANCHES)
    for first in range(0, count, width):
        bands = tasks.each(operator.getitem, holders, slice(first, first + width))
        merged = tasks.each(_merge, _in_runs(bands, _BRANCHES))
        shares += _exchanged(tasks, merged, min(width, count - first))
    return shares


def _merge(bands: Sequence[Sequence[RatingRows]]) -> list[RatingRows]:
    return [RatingRows.joined(partitions) for partitions in zip(*bands, strict=True)]


def _build(partitions: Sequence[RatingRows], builder: BallotBuilder) -> _BuiltShard:
    ballots, voter_totals = builder.ballots(RatingRows.joined(partitions).by_voter())
    return _BuiltShard(
        Shard(ballots), voter_totals, sum(len(partition.items) for partition in partitions)
    )


def _in_runs(items: Sequence[Item], length: int) -> list[list[Item]]:
    return [list(items[at : at + length]) for at in range(0, len(items), length)]


@dataclass(frozen=True, eq=False)
class FrameRatings(Ratings):
    frame: Any = field(kw_only=True)

    @staticmethod
    def of(
        frame: Any, options: ReadOptions, roster: Roster | None, tasks: DaskTasks | None
    ) -> FrameRatings:
        if not hasattr(frame, "columns") or not hasattr(frame, "partitions"):
            raise InputError(_("Of Dask's collections only a data frame can be read. Convert it."))
        for partitions in (frame.partitions[0], frame):
            head = partitions.map_partitions(_first_rows, meta=frame).repartition(npartitions=1)
            rows = tasks.results([tasks.client.compute(head)])[0] if tasks else head.compute()
            if len(rows):
                sample = frame_table(_with_named_index(_first_rows(rows)), _FRAME)
                if found := FrameRatings.sampled(
                    _FRAME, sample, options, roster, True, frame=frame
                ):
                    return found
                raise InputError(
                    _(
                        "{frame} must have a row for each voter, item and rating or approval. For "
                        "other ballots, give the frame that its compute() returns.",
                        frame=_FRAME,
                    )
                )
        raise InputError(_("{frame} has no rows. An election needs at least one.", frame=_FRAME))

    def delayed_loads(self) -> list[Any]:
        """For each partition, a delayed list with its `ParsedChunk`."""
        import dask

        delayed: Any = dask.delayed  # type: ignore[attr-defined]
        partitions = enumerate(self.frame.to_delayed())
        layout = delayed(self.layout, traverse=False)
        return [delayed(_load_partition)(rows, at, layout) for at, rows in partitions]

    def loaded(
        self, require_room: Callable[..., None]
    ) -> tuple[list[RatingsFile], list[list[ParsedChunk]]]:
        import dask

        require_room(len(self.frame))
        return [], list(dask.compute(*self.delayed_loads()))  # type: ignore[attr-defined,no-untyped-call]


def _load_partition(rows: Any, at: int, layout: RatingColumns) -> list[ParsedChunk]:
    source, rows = (
        _("{frame}, partition {number}", frame=_FRAME, number=at),
        _with_named_index(rows),
    )
    columns = [rows.iloc[:, at] for at in layout.positions(list(map(str, rows.columns)), source)]
    # Python's own objects may be of any type, even within one column.
    cells: list[Any] = [
        pl.from_pandas(column.astype("string") if column.dtype == object else column)
        for column in columns
    ]
    return [parsed_chunk(cells, np.arange(1, len(rows) + 1), layout, source)]


def _first_rows(rows: Any) -> Any:
    return rows.head(SAMPLED_ROWS)


def _with_named_index(rows: Any) -> Any:
    name = rows.index.name
    is_a_column = name is not None and name not in rows.columns and not str(name).startswith("__")
    return rows.reset_index(drop=not is_a_column)
