"""The real elections, against the counts that their sources state."""

import csv
import json
from collections import Counter

import pytest

import fairseat as fs
from fairseat import read, read_quotas
from tests.reading.files import ballots_of

# The file, its kind, the candidates who stand, the ballots and any seats.
COUNTS = """
preflib/00001-00000001.soi ranking 12 43942
preflib/legacy-00001-00000002.soi ranking 9 29988
preflib/00026-00000001.cat approval 16 365
preflib/00008-00000003.soi ranking 10 5199
preflib/00028-00000001.soi ranking 5 18723
preflib/00002-00000005.toc ranking 9 482
preflib/00005-00000002.toi ranking 6 8980
preflib/00037-00000001.cat scores 613 201
preflib/00041-00000001.soc ranking 885 130
preflib/legacy-00039-00000001.toi ranking 54 31
preflib/00057-00000008.cat approval 16 5069929
preflib/00047-00000001.soi ranking 2361 54
blt/aberdeen_2017_ward12.blt ranking 10 5598 4
blt/aberdeen_2022_ward12.blt ranking 10 4997 4
blt/west_lothian_2022_ward5.blt ranking 10 6587 4
blt/east_renfrewshire_2022_ward4.blt ranking 10 9812 4
blt/glasgow_2007_southsidecentral.blt ranking 9 8738 4
blt/glasgow_2012_ward5.csv ranking 14 6924 4
blt/SCw.blt ranking 12 94 4
blt/eq2.blt ranking 4 11 2
blt/42ubom.blt ranking 3 6 2
blt/opavote-example.blt ranking 3 14 2
blt/stackoverflow-com-2015-election-results.blt ranking 10 26983 3
blt/csm8.blt ranking 31 49702 14
blt/maemo.blt ranking 5 51 3
pabulib/Poland_Warszawa_2018_Pole_Mokotowskie.pb approval 1 8
pabulib/Poland_Warszawa_2024_Wesola.pb approval 32 1009
pabulib/Poland_Warszawa_2020_Praga-Poludnie.pb approval 134 14897
pabulib/France_Toulouse_2024.pb approval 183 7260
pabulib/Poland_Krakow_2024.pb ranking 119 65101
pabulib/Poland_Katowice_2025_Zarzecze.pb scores 6 410
pabulib/Switzerland_Zurich_D10.pb scores 24 180
pabulib/Worldwide_Mechanical_Turk_Utilities_8.pb scores 20 74
pabulib/Poland_Wroclaw_2025_Local.pb approval 64 52897
pabulib/US_Stanford_Dataset_Saratoga_NY_2022_vote_rankings.pb ranking 9 854
pabulib/poland_warszawa_2019_ursynow.pb approval 58 7683
pabulib/Netherlands_Amsterdam_166.pb approval 52 426
pabulib/Netherlands_Amsterdam_252.pb approval 85 8520
pabulib/Netherlands_Amsterdam_605.pb approval 25 2037
spreadsheet/mn_2013_cast_vote_record.csv ranking 35 80101
spreadsheet/Portland_D1_Condensed.csv ranking 16 42871
spreadsheet/2015_portland_mayor_cvr.xlsx ranking 15 99
spreadsheet/2013_minneapolis_park_cvr.xlsx ranking 10 80101
spreadsheet/generic_csv_test_cvr.csv ranking 5 26
spreadsheet/acronym_votes.csv ranking 10 12
spreadsheet/msforms_data.xlsx ranking 3 2
spreadsheet/us_vt_btv_2009_03_mayor.normalized.csv ranking 5 8980
spreadsheet/starvote_ballots_2020_*.csv scores 35 1022
spreadsheet/starvote_ballots_best_akali_skins.csv scores 16 669
ratings/food-world-cup-data.csv scores 40 1373
ratings/ml-latest-small/ratings.csv scores 9724 610
""".strip().split("\n")
DISTRICTS = {"conthey": 104, "entremont": 36, "herens": 105, "martigny": 204, "monthey": 248}
MARKS = {
    "mn_2013_cast_vote_record.csv": ["30642 undervote", "775 write-in", "235 overvote"],
    "2015_portland_mayor_cvr.xlsx": ["299 undervote", "6 overvote"],
    "2013_minneapolis_park_cvr.xlsx": ["99430 undervote", "885 write-in", "164 overvote"],
    "Portland_D1_Condensed.csv": ["80154 undervote", "643 write-in"],
    "us_vt_btv_2009_03_mayor.normalized.csv": ["239 write-in", "6 overvote", "13 undervote"],
}


@pytest.mark.parametrize("line", COUNTS, ids=lambda line: line.split()[0])
def test_counts(data, line):
    name, kind, *counts = line.split()
    [path] = data.glob(name)
    election = read(path, kind="ranking" if "acronym" in name else None)
    seats = [] if election.seats is None else [election.seats]
    assert election.kind == kind
    assert [len(election.candidates), election.voters, *seats] == list(map(int, counts))
    assert not [note for note in election.notes if note.startswith("WARNING")]
    for mark in MARKS.get(path.name, ()):
        assert any(note.startswith(mark) for note in election.notes)


def test_a_grid_of_numbers_with_ties_needs_its_kind(data):
    with pytest.raises(fs.AmbiguousInput, match='kind="ranking"'):
        read(data / "spreadsheet/acronym_votes.csv")


@pytest.mark.parametrize("district", DISTRICTS)
def test_valais_with_and_without_the_candidates(data, district):
    folder = data / "valais" / district
    with (folder / "ballots.csv").open(encoding="latin-1") as file:
        rows = list(csv.reader(file, delimiter=";"))[1:]
    expected = Counter(
        " + ".join(sorted(filter(None, f"{women}, {men}".split(", ")))) for _, women, men, _ in rows
    )
    for candidates in (None, folder / "candidates.csv"):
        election = read(folder / "ballots.csv", candidates)
        assert (election.kind, election.voters) == ("approval", DISTRICTS[district])
        assert ballots_of(election) == expected
    assert election.notes == ()
    assert read_quotas(folder / "quotas.csv")[0].origin == "quotas.csv, row 2"


def test_movielens_has_titles_genres_and_unrated_films(data):
    folder = data / "ratings/ml-latest-small"
    election = read(folder / "ratings.csv", folder / "movies.csv")
    films = election.candidates
    assert (len(films), len(election.ballots.candidates)) == (9742, 100836)
    assert (films[0], films.label(0)) == ("1", "Toy Story (1995)")
    assert len(films.attribute("genres").values_of(0)) == 5


def test_projects_have_the_votes_that_their_own_column_states(data):
    election = read(data / "pabulib/Poland_Warszawa_2024_Wesola.pb")
    approvals = Counter()
    for ballot, weight in ballots_of(election).items():
        approvals.update(dict.fromkeys(ballot.split(" + "), weight))
    stated = election.candidates.attribute("votes")
    assert approvals == {p: int(*stated.values_of(at)) for at, p in enumerate(election.candidates)}


@pytest.mark.parametrize(
    ("name", "candidate", "party"),
    [
        ("aberdeen_2017_ward12.blt", "Renée SLATER", "Grn"),
        ("aberdeen_2022_ward12.blt", "Esme HOUSTON", "Scottish Green Party"),
        ("east_renfrewshire_2022_ward4.blt", "Annette IRELAND", "Scottish National Party (SNP)"),
        ("glasgow_2007_southsidecentral.blt", "Rosie Kane", "Soc"),
        ("glasgow_2012_ward5.csv", "Jesper Bach", "Green (Gr)"),
        (
            "west_lothian_2022_ward5.blt",
            "Ruth HUTCHISON",
            "Scottish Family Party Pro-Family, Pro-Marriage, Pro-Life",
        ),
    ],
)
def test_blt_parties(data, name, candidate, party):
    candidates = read(data / "blt" / name).candidates
    assert candidates.attribute("party").values_of(candidates.position(candidate)) == (party,)


def test_blt_cases_give_their_scores(data):
    lines = (data / "cases.jsonl").read_text(encoding="utf-8").splitlines()
    cases = [case for case in map(json.loads, lines) if case["ballots"].startswith("blt/")]
    assert cases
    for case in cases:
        election = read(data / case["ballots"])
        result = fs.elect(election, seats=case["seats"], rule=case["rule"], quotas=case["quota"])
        assert (result.score, result.status) == (case["score"], "optimal")
