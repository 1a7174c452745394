"""From options and files to a count: the steps that Python, the fronts and `verify` share."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypedDict, overload

from fairseat.counting.elect import prepare
from fairseat.methods.count import Count
from fairseat.methods.table import find_rule
from fairseat.model.candidates import Candidates
from fairseat.model.declarations import takes
from fairseat.model.election import AnyElection, Election
from fairseat.model.errors import InputError
from fairseat.model.options import ReadOptions, Request
from fairseat.model.origin import Origin
from fairseat.reading.files import fetched, find_files, names_files
from fairseat.reading.fingerprints import fingerprints
from fairseat.runtime.memory import free_memory

# The readers are imported where they are used, since a program may never read a file.
if TYPE_CHECKING:
    from fairseat.cluster.tasks import DaskTasks
    from fairseat.reading.ratings.source import Ratings
    from fairseat.reading.roster import Roster

# Read as one table, a compressed file of ratings can take this many times its size in memory.
_LARGEST_GROWTH = 50


@overload
def read(
    source: Any, candidates: Any = None, *, client: None = None, **options: Any
) -> Election: ...
@overload
def read(source: Any, candidates: Any = None, *, client: Any, **options: Any) -> AnyElection: ...
@takes(ReadOptions)
def read(source: Any, candidates: Any = None, *, client: Any = None, **options: Any) -> AnyElection:
    """Read an election. It remembers its files, so that `write` can make a record to verify.

    Args:
        source: A file; a pandas or Polars frame; or a profile of abcvoting, preflibtools, VoteKit,
            pref_voting or pabutools. Ratings may also be a folder, a glob, an fsspec URL or a
            Dask frame.
        candidates: A file, a frame or a list of ids. Their order breaks ties.
        client: A `distributed.Client`. Ratings then stay on its workers, and the election works
            for as long as the client is open.
        {options}

    Returns:
        An `Election`. Its `notes` say what was repaired or guessed.

    Raises:
        AmbiguousInput: The source can be read in several ways. The message names the option.
        InputError: It cannot be read. The message has the place, the cause and the way out.

    Example:
        >>> fs.read("ballots.csv", candidates="candidates.csv")
        Election(approval, 14 candidates, 96 voters)
    """
    checked = ReadOptions(**options)
    given = {"ballots": source, "candidates": candidates}
    paths = {role: os.fsdecode(path) for role, path in given.items() if _is_path(path)}
    origin = None
    if "ballots" in paths:
        is_listed = candidates is not None and "candidates" not in paths
        origin = Origin(fingerprints(paths), checked, is_listed)
    return replace(read_election(source, candidates, checked, client), origin=origin)


def read_election(
    source: Any, candidates: Any, options: ReadOptions, client: Any = None
) -> AnyElection:
    from fairseat.reading.roster import Roster

    tasks = None
    if client is not None:
        from fairseat.cluster.tasks import DaskTasks

        tasks = DaskTasks(client)
    with fetched(candidates.compute() if _is_dask(candidates) else candidates) as listed:
        roster = None if listed is None else Roster(listed, options.encoding)
        ratings = _ratings_in(source, listed, roster, options, tasks)
        if ratings is None:
            return _read_whole(source, roster, options, client)
        if tasks is None:
            from fairseat.reading.ratings.in_memory import read_in_memory

            return read_in_memory(ratings)
        from fairseat.cluster.sharding import read_on_cluster

        return read_on_cluster(ratings, tasks)


def election_for(request: Request, client: Any = None) -> AnyElection:
    return read_election(request.ballots, request.candidates, request, client)


def candidates_for(request: Request) -> Candidates:
    from fairseat.reading.reader import read_candidates

    with fetched(request.candidates) as local:
        return read_candidates(local, encoding=request.encoding)


class QuotaTerms(TypedDict):
    """The arguments that `elect` and `check` share."""

    seats: int | None
    quotas: list[Any]
    sitting: tuple[str, ...]
    population: Any


def terms_for(request: Request, candidates: Candidates) -> QuotaTerms:
    from fairseat.reading.quota_files import read_population, read_quotas

    def table(reader: Callable[..., Any], path: str | None) -> Any:
        with fetched(path) as local:
            return None if path is None else reader(local, candidates, encoding=request.encoding)

    return {
        "seats": request.seats,
        "quotas": [*(table(read_quotas, request.quotas) or ()), *request.quota],
        "sitting": request.sitting,
        "population": table(read_population, request.population),
    }


def count_for(request: Request, election: AnyElection, terms: QuotaTerms | None = None) -> Count:
    """The count that `request` asks for, ready to run."""
    terms = terms or terms_for(request, election.candidates)
    rule = find_rule(election, request.rule, request.points, request.owa)
    return prepare(election, rule, request, **terms)


def _ratings_in(
    source: Any, listed: Any, roster: Roster | None, options: ReadOptions, tasks: DaskTasks | None
) -> Ratings | None:
    """The source as ratings to be read in chunks; None if it is to be read whole."""
    if _is_dask(source):
        from fairseat.cluster.frames import FrameRatings

        return FrameRatings.of(source, options, roster, tasks)
    if not (names_files(source) or _is_better_in_chunks(source, tasks)):
        return None
    from fairseat.reading.ratings.source import Ratings

    found, name = find_files(source, but=listed), os.fsdecode(source)
    try:
        ratings = Ratings.in_files(name, found.files, options, roster, found.is_one)
    except InputError:
        if found.is_one:  # it may hold ballots of any other format
            return None
        raise
    return replace(ratings, notes=found.notes)


def _is_path(given: Any) -> bool:
    return isinstance(given, str | os.PathLike)


def _is_dask(given: Any) -> bool:
    return type(given).__module__.partition(".")[0] in ("dask", "dask_expr")


def _is_better_in_chunks(source: Any, tasks: DaskTasks | None) -> bool:
    if not _is_path(source) or not os.path.isfile(source):
        return False
    free = free_memory()
    is_large = free is not None and os.path.getsize(source) * _LARGEST_GROWTH > free
    return is_large or tasks is not None


def _read_whole(source: Any, roster: Roster | None, options: ReadOptions, client: Any) -> Election:
    from fairseat.reading.reader import read_whole

    with fetched(source) as local:
        election = read_whole(local, roster, options)
    if client is None:
        return election
    note = (
        "Only files of ratings and Dask frames go to a cluster: this machine holds these ballots."
    )
    return replace(election, notes=(*election.notes, note))
