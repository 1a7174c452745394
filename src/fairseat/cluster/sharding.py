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
from fairseat.cluster.tasks import Future, Tasks
from fairseat.model.ballots import Kind
from fairseat.reading.ratings import source as steps
from fairseat.reading.ratings.chunks import Part
from fairseat.reading.ratings.rows import Facts, Parcel, Plan
from fairseat.reading.ratings.source import Ratings

Item = TypeVar("Item")

# Each shard costs a task in every round, and building one takes some 50 bytes a rating.
_MOST_ROWS_A_SHARD = 13_000_000
_MEMORY_A_ROW_OF_A_SHARD = 300
_PIECES_A_SHARD = 4
_FEWEST_ROWS_A_TASK = 10_000
# With more shards, rows travel in stages, so that tasks do not grow with pieces times shards.
_BRANCHES = 32


@dataclass(frozen=True, eq=False)
class _Built:
    shard: Shard
    facts: Facts
    rows: int

    def __sizeof__(self) -> int:
        return self.shard.__sizeof__()

    def report(self) -> tuple[Facts, int, list[int]]:
        return self.facts, self.rows, [self.shard.checksum()]

    def confirmed(self, checksum: int, source: str) -> Shard:
        return self.shard.unchanged(checksum, source)


def read_on_cluster(ratings: Ratings, tasks: Tasks, count: int | None = None) -> ShardedElection:
    """The voters in `count` shards; by default as few as keep all threads busy and fit them."""
    memory = tasks.memory_for_a_thread()
    most_rows = min(_MOST_ROWS_A_SHARD, (memory or 2**62) // _MEMORY_A_ROW_OF_A_SHARD)
    parts, loads = _loaded(ratings, tasks, max(most_rows // _PIECES_A_SHARD, _FEWEST_ROWS_A_TASK))
    summary = tasks.total(steps.summarised, loads)
    candidates, positions, plan, notes = ratings.settled(summary)

    threads: Sequence[str | None] = tasks.threads() or [None]
    if count is None:
        count = len(threads) * math.ceil(summary.rows / (len(threads) * most_rows))
        count = min(count, math.ceil(summary.rows / _FEWEST_ROWS_A_TASK))
    dealt = tasks.each(steps.dealt, loads, tasks.shared(positions), plan.size, count)
    shares = _exchanged(tasks, dealt, count)
    built = [
        tasks.one(_build, parcels, plan, near=worker)
        for parcels, worker in zip(shares, cycle(threads))
    ]
    del loads, dealt, shares  # Dask frees each as soon as the next step is done with it
    facts, rows, checksums = tasks.total(_Built.report, built)
    if rows != summary.rows:
        raise changed(ratings.name)
    shards = [
        tasks.one(_Built.confirmed, shard, checksum, ratings.name)
        for shard, checksum in zip(built, checksums, strict=True)
    ]
    kind = Kind.APPROVAL if plan.approve_from is not None else plan.layout.kind
    fields = ratings.described(parts, facts, notes)
    return ShardedElection(
        candidates, kind, facts.voters, facts.is_approval, tasks, shards, **fields
    )


def _loaded(ratings: Ratings, tasks: Tasks, most_rows: int) -> tuple[list[Part], list[Future]]:
    if isinstance(ratings, FrameRatings):
        return [], tasks.client.compute(ratings.delayed_loads())
    threads = max(len(tasks.threads()), 1)
    files = _in_runs(ratings.files, math.ceil(len(ratings.files) / (4 * threads)))
    inspecting = tasks.each(steps.inspected, files, ratings.layout, ratings.request.encoding)
    parts = list(chain.from_iterable(tasks.results(inspecting)))
    even_share = sum(part.rows for part in parts) // (4 * threads) + 1
    rows = min(most_rows, max(even_share, _FEWEST_ROWS_A_TASK))
    pieces = chain.from_iterable(tasks.results(tasks.each(steps.cut, inspecting, rows)))
    return parts, tasks.each(steps.load, steps.in_loads(pieces, rows), ratings.layout)


def _exchanged(tasks: Tasks, holders: list[Future], count: int) -> list[list[Future]]:
    """For each shard the futures of its parcels, from `holders` of a parcel for every shard."""
    if count <= _BRANCHES:
        return [tasks.each(operator.getitem, holders, at) for at in range(count)]
    shares, width = [], math.ceil(count / _BRANCHES)
    for first in range(0, count, width):
        bands = tasks.each(operator.getitem, holders, slice(first, first + width))
        merged = tasks.each(_merge, _in_runs(bands, _BRANCHES))
        shares += _exchanged(tasks, merged, min(width, count - first))
    return shares


def _merge(bands: Sequence[Sequence[Parcel]]) -> list[Parcel]:
    return [Parcel.joined(parcels) for parcels in zip(*bands, strict=True)]


def _build(parcels: Sequence[Parcel], plan: Plan) -> _Built:
    ballots, facts = plan.ballots(Parcel.joined(parcels).by_voter())
    return _Built(Shard(ballots), facts, sum(len(parcel.items) for parcel in parcels))


def _in_runs(items: Sequence[Item], length: int) -> list[list[Item]]:
    return [list(items[at : at + length]) for at in range(0, len(items), length)]
