"""Generated ratings in files, and the same election built without any reader."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

import fairseat as fs
from fairseat.cluster.sharding import read_on_cluster
from fairseat.cluster.tasks import DaskTasks
from fairseat.reading.files import find_files
from fairseat.reading.ratings.source import Ratings
from fairseat.reading.roster import Roster
from fairseat.statutes.read_options import ReadOptions

VOTERS, ITEMS = 1500, 200


@dataclass(frozen=True)
class Shop:
    """Half stars, in random order over two Parquet and two CSV files."""

    rows: pl.DataFrame
    folder: Path
    items: Path
    election: fs.Election

    @staticmethod
    def written(place):
        random = np.random.default_rng(0)
        is_rated = random.random((VOTERS, ITEMS)) < 0.5 / np.arange(1, ITEMS + 1) ** 0.5
        is_rated[np.arange(VOTERS), random.integers(ITEMS, size=VOTERS)] = True
        matrix = is_rated * random.integers(1, 11, is_rated.shape) / 2
        voters, items = np.nonzero(matrix)
        rows = pl.DataFrame({"userId": voters, "itemId": items, "rating": matrix[voters, items]})
        rows = rows[random.permutation(len(rows))]
        write_parts(rows, place / "ratings", ["parquet", "csv", "parquet", "csv"])

        ids = [str(item) for item in range(ITEMS)]
        shelves = [f"s{item % 3}" for item in range(ITEMS)]
        genres = [sorted({f"g{g}" for g in random.integers(5, size=2)}) for _ in ids]
        listed = {"itemId": ids, "shelf": shelves, "genres": ["|".join(g) for g in genres]}
        pl.DataFrame(listed).write_csv(place / "items.csv")
        attributes = {"shelf": shelves, "genres": genres}
        election = fs.Election.from_scores(matrix, ids, attributes=attributes)
        return Shop(rows, place / "ratings", place / "items.csv", election)


def write_parts(rows, folder, endings):
    folder.mkdir(exist_ok=True)
    for at, ending in enumerate(endings):
        part = rows.gather_every(len(endings), at)
        getattr(part, f"write_{ending}")(folder / f"part-{at}.{ending}")
    return folder


def write_texts(folder, **texts):
    """A CSV file for each keyword."""
    folder.mkdir(exist_ok=True)
    for name, text in texts.items():
        (folder / f"{name}.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


def in_shards(folder, candidates, client, count, **options):
    ratings = Ratings.in_files(
        "ratings",
        find_files(folder).files,
        ReadOptions(**options),
        None if candidates is None else Roster(candidates),
    )
    return read_on_cluster(ratings, DaskTasks(client), count)


def contents(election):
    """The weight of each distinct ballot, wherever the ballots are."""
    if isinstance(election, fs.Election):
        held = [election.ballots]
    else:
        held = [shard.ballots for shard in election.tasks.results(election.shards)]
    weights = Counter()
    for ballots in held:
        ids = [election.candidates[at] for at in ballots.candidates.tolist()]
        values = [ballots.table[code] for code in range(len(ballots.table))]
        entries = list(zip(ids, (values[code] for code in ballots.codes.tolist()), strict=True))
        for row in range(len(ballots)):
            ballot = frozenset(entries[ballots.starts[row] : ballots.starts[row + 1]])
            weights[ballot] += ballots.weights[row]
    return weights
