"""Reading ratings on a cluster: load them, and bring each voter's rows to one shard."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, cycle
from typing import TypeVar

from fairseat.cluster.election import ShardedElection
from fairseat.cluster.frames import FrameRatings
from fairseat.cluster.shard import Shard, changed
from fairseat.cluster.tasks import DaskTasks, Future
from fairseat.model.ballots import Kind
from fairseat.reading.ratings import source as steps
from fairseat.reading.ratings.chunks import RatingsFile
from fairseat.reading.ratings.rows import BallotBuilder, RatingRows, VoterTotals
from fairseat.reading.ratings.source import Ratings

Item = TypeVar("Item")

# Each shard costs a task in every round, and building one takes some 50 bytes a rating.
_MOST_ROWS_A_SHARD = 13_000_000
_MEMORY_A_ROW_OF_A_SHARD = 300
_CHUNKS_A_SHARD = 4
_FEWEST_ROWS_A_TASK = 10_000
# With more shards, rows travel in stages, so that tasks do not grow with chunks times shards.
_BRANCHES = 32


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
    summary = tasks.total(steps.summarised, loads)
    candidates, positions, builder, notes = ratings.settled(summary)

    threads: Sequence[str | None] = tasks.threads() or [None]
    if count is None:
        count = len(threads) * math.ceil(summary.rows / (len(threads) * most_rows))
        count = min(count, math.ceil(summary.rows / _FEWEST_ROWS_A_TASK))
    partitioned = tasks.each(steps.partitioned, loads, tasks.shared(positions), builder.size, count)
    shares = _exchanged(tasks, partitioned, count)
    built = [
        tasks.one(_build, partitions, builder, near=worker)
        for partitions, worker in zip(shares, cycle(threads))
    ]
    del loads, partitioned, shares  # Dask frees each as soon as the next step is done with it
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
    inspecting = tasks.each(steps.inspected, files, ratings.layout, ratings.options)
    ratings_files = list(chain.from_iterable(tasks.results(inspecting)))
    even_share = sum(ratings_file.rows for ratings_file in ratings_files) // (4 * threads) + 1
    rows = min(most_rows, max(even_share, _FEWEST_ROWS_A_TASK))
    chunks = chain.from_iterable(tasks.results(tasks.each(steps.cut, inspecting, rows)))
    return ratings_files, tasks.each(steps.load, steps.in_loads(chunks, rows), ratings.layout)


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
