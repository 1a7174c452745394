"""Ratings in many files mean what the same rows mean in one, here and on a cluster."""

import gzip
import random
import zipfile
from fractions import Fraction

import fsspec
import numpy as np
import polars as pl
import pytest

import fairseat as fs
from fairseat.reading.files import files_behind
from fairseat.reading.ratings import rows as voters
from fairseat.reading.ratings.rows import CodedColumn, RatingRows
from tests.cluster.ratings import contents, in_shards, write_parts, write_texts
from tests.seeds import long_only, seeds

HEADER = "voter,item,rating\n"


@pytest.fixture(params=["here", "cluster"])
def read(request):
    client = request.getfixturevalue("client") if request.param == "cluster" else None
    return lambda *given, **options: fs.read(*given, client=client, **options)


def everything(election):
    facts = election.kind, election.voters, election.is_approval, election.voter_groups
    return contents(election), election.candidates.ids, sorted(election.notes), facts


def test_a_folder(shop, read):
    election = read(shop.folder, shop.items)
    assert everything(election) == everything(shop.election)
    assert election.reading.columns_used == ("userId", "itemId", "rating")


def test_files_are_cut_into_pieces(shop, monkeypatch):
    monkeypatch.setattr("fairseat.reading.ratings.source.ROWS_A_CHUNK", 1700)
    assert contents(fs.read(shop.folder, shop.items)) == contents(shop.election)


def random_table(seed):
    """A header and rows with odd ids, marks, repeats and blanks, and the options to read them."""
    draw = random.Random(seed)
    odd_voters = ["007", "7", "Ada", "ada ", "Zoë", "ZOË", str(2**63 + 5), "-3", str(2**62)]
    voter_ids = [*map(str, range(12)), *draw.sample(odd_voters, draw.choice([0, 3, 9]))]
    items = ["Ant", "ant", "Bee", "Cat", '"Dog, the"', "Eel", "NA"]
    values, options = draw.choice(
        [
            (["1", "2", "5", "0", ""], {}),
            (["0.5", "3", "1/3", "4.25", "n/a"], {}),
            (["1", "2", "3", "4"], {"approve_from": 3}),
            (["1", "0", "yes"], {"kind": "approval"}),
        ]
    )
    extra = draw.choice([[], ["weight"], ["region"], ["weight", "region", "timestamp"]])
    header = [draw.choice(["voter", "user_id"]), "item", "rating", *extra]
    rows = []
    for _ in range(120):
        voter = draw.choice(voter_ids)
        own = random.Random(voter.lower().strip())
        cells = {"weight": own.choice(["1", "2.5", "3"]), "region": own.choice(["N", "S", "s", ""])}
        others = [cells.get(name, str(draw.randrange(10**9))) for name in extra]
        rows.append(",".join([voter, draw.choice(items), draw.choice(values), *others]) + "\n")
    listed = {"name": ["Eel", "Dog, the", "Cat", "Bee", "Ant", "Fox"], "region": list("NNSSNS")}
    has_list = "region" in extra or draw.random() < 0.5
    return ",".join(header) + "\n", rows, pl.DataFrame(listed) if has_list else None, options


@pytest.mark.parametrize("seed", seeds(24))
def test_any_split_reads_like_one_file(seed, tmp_path, request):
    header, rows, candidates, options = random_table(seed)
    whole = write_texts(tmp_path, whole=header + "".join(rows)) / "whole.csv"
    parts = {"a": rows[:70], "b": rows[70:71], "c": [], "d": rows[71:]}
    folder = write_texts(tmp_path / "parts", **{n: header + "".join(p) for n, p in parts.items()})
    expected = everything(fs.read(whole, candidates, **options))
    assert everything(fs.read(folder, candidates, **options)) == expected
    if seed < 4:
        client = request.getfixturevalue("client")
        assert everything(in_shards(folder, candidates, client, 3, **options)) == expected


def test_columns_may_differ_in_order_and_type(tmp_path, client):
    write_texts(tmp_path, a=HEADER + "1,10,0.1\nbo,11,2\n")
    typed = {"Rating": pl.Series([0.1, None], dtype=pl.Float32), "item": [11, 12], "voter": [1, 2]}
    pl.DataFrame(typed).write_parquet(tmp_path / "b.parquet")
    pl.DataFrame({"voter": [2.0], "item": ["10"], "rating": [300]}).write_parquet(tmp_path / "c")
    tenth = Fraction(1, 10)
    ballots = [{("10", tenth), ("11", tenth)}, {("11", 2)}, {("10", 300)}]
    expected = dict.fromkeys(map(frozenset, ballots), 1)
    assert contents(fs.read(tmp_path)) == contents(in_shards(tmp_path, None, client, 5)) == expected


def test_finely_graded_ratings(shop, tmp_path, monkeypatch):
    monkeypatch.setattr("fairseat.reading.ratings.source.ROWS_A_CHUNK", 500)
    rows = shop.rows.head(2000).with_columns(rating=pl.int_range(2000) / 7)
    folder = write_parts(rows, tmp_path, ["parquet", "csv"])
    assert contents(fs.read(folder)) == contents(fs.read(rows))


def test_a_sample_that_holds_each_voter_once(tmp_path):
    rows = "".join(f"{voter},{{0}}\n" for voter in range(5))
    write_texts(tmp_path, a="user,item\n" + rows.format("A"), b="user,item\n" + rows.format("B"))
    assert contents(fs.read(tmp_path, kind="approval")) == {frozenset({("A", 1), ("B", 1)}): 5}


def test_unfamiliar_headings_are_named_in_order(tmp_path):
    write_texts(tmp_path, a="z,y,x\n3,A,1\n4,B,1\n2,A,2\n")
    assert any('voter_column="x"' in note for note in fs.read(tmp_path).notes)
    assert fs.elect(fs.read(tmp_path, columns="x,y,z", kind="scores"), 1).score == 5


SAVED_AS = {
    "byte order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "semicolons": lambda text: text.replace(",", ";").replace(".5", ",5").encode(),
    "tabs": lambda text: text.replace(",", "\t").encode(),
    "title": lambda text: f"Export of ratings\n\n{text}".encode(),
    "empty rows": lambda text: text.replace("\n7,", "\n\n,,,\n7,").encode(),
    "joined files": lambda text: text.replace("\n9,", "\nvoter,item,rating,comment\n9,").encode(),
    "spaces": lambda text: text.replace(",", ", ").replace("Zoë", '"Zoë"').encode(),
    "line breaks in cells": lambda text: text.replace("fine", '"a\n1,B,5,""\n"').encode(),
    "no last line end": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("variant", SAVED_AS)
def test_however_a_csv_file_was_saved(variant, tmp_path, monkeypatch):
    monkeypatch.setattr("fairseat.reading.ratings.source.ROWS_A_CHUNK", 9)
    rows = [f"{v},{item},{v % 4}.5,fine\n" for v in range(40) for item in ("Zoë", f"B{v % 3}")]
    text = "voter,item,rating,comment\n" + "".join(rows)
    expected = contents(fs.read(write_texts(tmp_path, plain=text) / "plain.csv"))
    monkeypatch.setattr("fairseat.reading.files.CHUNKED_BYTES", 0)
    assert contents(fs.read(write_texts(tmp_path / "x", a=SAVED_AS[variant](text)))) == expected


def test_a_code_page_must_be_named(tmp_path):
    write_texts(tmp_path, a=(HEADER + "1,Zoë,1\n1,Bo,2\n").encode("cp1252"), b=HEADER)
    with pytest.raises(fs.InputError, match=r"a\.csv.*encoding="):
        fs.read(tmp_path)
    assert fs.read(tmp_path, encoding="cp1252").candidates.ids == ("Bo", "Zoë")


def test_what_a_folder_and_a_glob_hold(tmp_path):
    write_texts(tmp_path, a=HEADER + "1,A,1\n", items="item\nA\nB\nC\n")
    write_texts(tmp_path / "_temporary", a=HEADER + "1,C,9\n")
    (tmp_path / "day=2").mkdir()
    (tmp_path / "day=2" / "b.csv.gz").write_bytes(gzip.compress((HEADER + "1,B,2\n").encode()))
    for name in ("_SUCCESS", ".a.csv.crc", "README.md"):
        (tmp_path / name).touch()
    election = fs.read(tmp_path, tmp_path / "items.csv")
    assert contents(election) == {frozenset({("A", 1), ("B", 2)}): 1}
    assert '"README.md"' in election.notes[0]
    assert len(files_behind(str(tmp_path), tmp_path / "items.csv")) == 2
    assert contents(fs.read(f"{tmp_path}/a*.csv")) == {frozenset({("A", 1)}): 1}


def test_fsspec_urls(shop, tmp_path, read, monkeypatch):
    monkeypatch.setattr("fairseat.reading.ratings.source.ROWS_A_CHUNK", 1700)
    shop.rows[100:].write_parquet(tmp_path / "a.parquet", row_group_size=1000)
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.write(tmp_path / "a.parquet", "ratings/a.parquet")
        archive.writestr("ratings/b.csv", shop.rows[:100].write_csv())
        archive.write(shop.items, "items.csv")
    within = f"::{tmp_path / 'all.zip'}"
    election = read(f"zip://ratings{within}", f"zip://items.csv{within}")
    assert contents(election) == contents(shop.election)


def test_a_url_may_name_ballots_of_any_format(tmp_path):
    store, path = fsspec.filesystem("memory"), f"/{tmp_path.name}/club.csv"
    store.pipe(path, b"rank1,rank2\nAda,Bo\nBo,Ada\nAda,\n")
    assert fs.read(f"memory:/{path}").kind == "ranking"
    store.rm(path)


def test_one_file_is_sharded_only_if_it_holds_ratings(shop, client, tmp_path):
    assert fs.read(shop.folder / "part-0.parquet", client=client).shards
    write_texts(tmp_path, club="rank1,rank2\nAda,Bo\nBo,Ada\nAda,\n")
    election = fs.read(tmp_path / "club.csv", client=client)
    assert election.kind == "ranking"
    assert "this machine" in election.notes[-1]


@long_only
def test_a_dask_frame(shop, read):
    frames = pytest.importorskip("dask.dataframe")
    frame = frames.from_pandas(shop.rows.to_pandas(), npartitions=3)
    assert contents(read(frame, shop.items)) == contents(shop.election)
    late = shop.rows.filter(pl.col("userId") > 1200)
    indexed = frames.from_pandas(shop.rows.to_pandas().set_index("userId"), npartitions=3)
    assert contents(read(indexed.query("userId > 1200"))) == contents(fs.read(late))
    assert read(frame[["userId", "itemId"]]).kind == "approval"
    with pytest.raises(fs.InputError, match="a row for each voter"):
        read(frame.rename(columns={"rating": "rank"}), kind="ranking")


def test_workers_that_hash_text_differently_are_refused():
    codes = np.zeros(1, np.uint8)
    [partition] = RatingRows(
        pl.Series(["Ada"]), codes, (CodedColumn(codes, np.ones(1)),)
    ).partitioned(1)
    assert partition.hashing == voters.hashing_used(pl.Series(["Bo"])) != frozenset()
    other = RatingRows(partition.voters, codes, partition.columns, frozenset({0}))
    with pytest.raises(fs.InputError, match="versions of Polars"):
        RatingRows.joined([partition, other])
