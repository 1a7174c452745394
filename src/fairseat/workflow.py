"""`fairseat.read`: one file goes to `formats`, and ratings in bulk go to `cluster`."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

from fairseat.model.election import Election
from fairseat.model.errors import InputError
from fairseat.reading.files import fetched, find_files, names_files
from fairseat.runtime.memory import free_memory

if TYPE_CHECKING:
    from fairseat.cluster.tasks import DaskTasks
    from fairseat.reading.ratings.source import Ratings

# Read as one table, a compressed file of ratings can take this many times its size in memory.
_LARGEST_GROWTH = 50


def read(
    source: Any,
    candidates: Any = None,
    *,
    kind: str | None = None,
    columns: str | Sequence[str | int] | None = None,
    weight_column: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    approve_top: int | None = None,
    approve_from: Any = None,
    number_namesakes: bool = False,
    client: Any = None,
) -> Election:
    """Read a file, a pandas or Polars frame, or a profile of abcvoting or preflibtools.

    `candidates` is a file, a frame or a list of ids. The other options settle what the source
    cannot say; where one is needed, `AmbiguousInput` names it. See docs/formats.md.

    Ratings may also be a folder, a glob, an fsspec URL or a Dask frame. With a
    `distributed.Client` they stay on its workers, and the election works for as long as the
    client is open. See docs/cluster.md.
    """
    options = {
        "kind": kind,
        "columns": columns,
        "weight_column": weight_column,
        "sheet": sheet,
        "encoding": encoding,
        "approve_top": approve_top,
        "approve_from": approve_from,
        "number_namesakes": number_namesakes,
    }
    tasks = None
    if client is not None:
        from fairseat.cluster.tasks import DaskTasks

        tasks = DaskTasks(client)
    with fetched(candidates.compute() if _is_dask(candidates) else candidates) as listed:
        ratings = _ratings_in(source, listed, options, tasks)
        if ratings is None:
            return _read_whole(source, listed, options, client)
        if tasks is None:
            from fairseat.reading.ratings.in_memory import read_in_memory

            return read_in_memory(ratings)
        from fairseat.cluster.sharding import read_on_cluster

        return cast(Election, read_on_cluster(ratings, tasks))


def files_of(source: str | os.PathLike[str], candidates: Any = None) -> list[str]:
    """The paths or URLs of the files that `read` takes from a folder, a glob or a URL."""
    files = find_files(source, but=candidates).files
    return [
        file.path if file.is_local else file.store.unstrip_protocol(file.path) for file in files
    ]


def _ratings_in(
    source: Any, candidates: Any, options: Any, tasks: DaskTasks | None
) -> Ratings | None:
    """The source as ratings to be read in chunks; None if it is to be read whole."""
    if not (_is_dask(source) or names_files(source) or _is_better_in_chunks(source, tasks)):
        return None
    from fairseat.reading.ratings.source import Ratings, RatingsOptions

    if _is_dask(source):
        from fairseat.cluster.frames import FrameRatings

        return FrameRatings.of(source, RatingsOptions.of(candidates, options), tasks)
    found, name = find_files(source, but=candidates), os.fsdecode(source)
    try:
        ratings = Ratings.in_files(
            name, found.files, RatingsOptions.of(candidates, options), found.is_one
        )
    except InputError:
        if found.is_one:  # it may hold ballots of any other format
            return None
        raise
    return replace(ratings, notes=found.notes)


def _is_dask(given: Any) -> bool:
    return type(given).__module__.partition(".")[0] in ("dask", "dask_expr")


def _is_better_in_chunks(source: Any, tasks: DaskTasks | None) -> bool:
    if not isinstance(source, str | os.PathLike) or not os.path.isfile(source):
        return False
    free = free_memory()
    is_large = free is not None and os.path.getsize(source) * _LARGEST_GROWTH > free
    return is_large or tasks is not None


def _read_whole(source: Any, candidates: Any, options: Any, client: Any) -> Election:
    from fairseat.reading import reader

    with fetched(source) as local:
        election = reader.read(local, candidates, **options)
    if client is None:
        return election
    note = (
        "Only files of ratings and Dask frames go to a cluster: this machine holds these ballots."
    )
    return replace(election, notes=(*election.notes, note))
