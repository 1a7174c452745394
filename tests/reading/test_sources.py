"""Workbooks, data frames and other libraries' profiles."""

import io
import zipfile
from collections import namedtuple
from datetime import timedelta
from types import SimpleNamespace

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest

from fairseat import (
    AmbiguousInput,
    InputError,
    elect,
    read,
    read_candidates,
    read_quotas,
    verify,
    write,
)
from fairseat.reading import sources
from fairseat.reading.tables import workbooks
from tests.reading.files import ballots_of, groups_of, ods, saved, xlsx

VOTES = [["id", "Ada", "Bo"], [1, 5, 0]]


def test_one_workbook_can_hold_everything(folder):
    people = [["name", "gender"], ["Bo", "M"], ["Ada", "F"]]
    quotas = [["attribute", "value", "min", "max"], ["gender", "F", 1, 1], ["gender", "M", 0, 1]]
    path = folder.write(xlsx(Empty=[], People=people, Rules=quotas, Votes=VOTES))
    election = read(path, path)
    assert (election.reading.sheet, ballots_of(election)) == ("Votes", {"Ada:5": 1})
    assert list(election.candidates) == ["Bo", "Ada"]
    assert len(read_quotas(path)) == 2


def test_two_sheets_of_ballots_are_asked_about(folder):
    data = xlsx(Spring=VOTES, Autumn=[VOTES[0], [1, 0, 4]])
    with pytest.raises(AmbiguousInput, match='sheet="Autumn"'):
        folder.read(data)
    assert folder.ballots(data, sheet="autumn") == folder.ballots(data, sheet=2) == {"Bo:4": 1}
    with pytest.raises(InputError, match="no sheet"):
        folder.read(data, sheet="Winter")


@pytest.mark.parametrize("cell", ["#DIV/0!", "=1+1"])
def test_a_formula_without_a_value_is_no_blank_vote(folder, cell):
    with pytest.raises(InputError, match='row 3, column "Ada"'):
        folder.read(xlsx(Votes=[*VOTES, [2, cell, 3]]))


def test_a_merged_cell_speaks_for_its_rows(folder):
    book = openpyxl.Workbook()
    for row in [["name", "region"], ["Ada", "North"], ["Bo"]]:
        book.active.append(row)
    book.active.merge_cells("B2:B3")
    candidates = read_candidates(folder.write(saved(book)))
    assert groups_of(candidates, "region") == {"North": ["Ada", "Bo"]}


def test_a_small_file_with_a_vast_sheet_is_refused(folder):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    repeated = (
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell '
        'table:number-columns-repeated="1000" office:value-type="float" office:value="1"/>'
        "</table:table-row>"
    )
    for data in (saved(book), ods(VOTES, repeated)):
        with pytest.raises(InputError, match="limit of 20,000,000"):
            folder.read(data)


def test_the_unpacked_size_is_limited(folder, monkeypatch):
    monkeypatch.setattr(workbooks, "MOST_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="when unpacked"):
        folder.read(xlsx(Votes=VOTES))


def test_what_is_no_election_file(folder):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as writer:
        writer.writestr("ballots.csv", "rank1")
        writer.writestr("more.csv", "rank1")
    for source, message in [
        (folder.write(archive.getvalue(), "a.zip"), "Unpack it"),
        (folder.write(b"PAR1 cut off", "b"), "damaged"),
        (folder.path / "absent.csv", "cannot be opened"),
        (folder.path, "damaged"),
        ([["Ada"]], "from_rankings"),
    ]:
        with pytest.raises(InputError, match=message):
            read(source)


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"A": [True, False, None], "B": [True, True, None]}, {"A + B": 1, "B": 1, "": 1}),
        ({"voter": [1, 2], "approved": [["A, Al", "B"], ["B"]]}, {"A, Al + B": 1, "B": 1}),
        ({"rank1": [7.0, 8.0], "rank2": [8.0, np.nan]}, {"7 > 8": 1, "8": 1}),
        ({"user": [2**60], "item": [-5], "rating": np.float32([0.1])}, {"-5:0.1": 1}),
    ],
)
def test_typed_cells(frame, columns, expected):
    assert ballots_of(read(frame(columns))) == expected


def test_an_index_and_ids_that_are_numbers():
    assert ballots_of(read(pd.DataFrame({"votes": [3, 4]}, index=["A", "B"]))) == {"A": 3, "B": 4}
    ratings = pd.DataFrame({"user": [1], "item": [10], "rating": [3]})
    assert list(read(ratings, [11, 10]).candidates) == [11, 10]


def test_a_profile_shaped_like_abcvotings():
    class Profile(list):
        cand_names = ("Ada", "Bo", "Cy")

    voters = [SimpleNamespace(approved={0, 2}, weight=2), SimpleNamespace(approved=(), weight=1)]
    assert ballots_of(read(Profile(voters))) == {"Ada + Cy": 2, "": 1}


def test_a_profile_shaped_like_preflibtools():
    profile = SimpleNamespace(
        alternatives_name={1: "Ada", 2: "Bo", 3: "Cy"}, multiplicity={((3,), (1, 2)): 4}
    )
    assert ballots_of(read(profile)) == {"Cy > Ada = Bo": 4}
    profile.num_categories = 2
    assert ballots_of(read(profile)) == {"Cy": 4}


def votekit_profile(*ballots):
    held = [SimpleNamespace(**ballot) for ballot in ballots]
    names = ("Cy", "Ada", "Bo")
    return SimpleNamespace(ballots=held, candidates=names, candidates_cast=names)


def test_a_profile_shaped_like_votekits():
    ranking = (frozenset({"Cy"}), frozenset(), frozenset({"Ada", "Bo"}), frozenset({"~"}))
    ranked = votekit_profile({"ranking": ranking, "weight": 2.5}, {"ranking": None, "weight": 1.0})
    assert ballots_of(read(ranked)) == {"Cy > Ada = Bo": 2.5, "": 1}
    assert list(read(ranked).candidates) == ["Cy", "Ada", "Bo"]
    scored = votekit_profile({"scores": {"Bo": 0.5, "Cy": 2.0}, "weight": 3})
    assert ballots_of(read(scored)) == {"Bo:0.5 Cy:2": 3}
    with pytest.raises(InputError, match="both rankings and scores"):
        read(votekit_profile(*map(vars, (*ranked.ballots, *scored.ballots))))


def test_votekits_frame_of_ballots():
    sets = [[{"Ada"}, {"Bo", "Cy"}], [{"Cy"}, {"~"}]]
    frame = pd.DataFrame(
        [list(map(frozenset, row)) for row in sets], columns=["Ranking_1", "Ranking_2"]
    )
    frame["Voter Set"], frame["Weight"] = [set(), set()], [2.5, 1.0]
    assert ballots_of(read(frame)) == {"Ada > Bo = Cy": 2.5, "Cy": 1}


def test_a_profile_shaped_like_pref_votings():
    shared = {"cmap": {0: "Ada", 1: "Bo", 2: "Cy"}, "candidates": [0, 1, 2], "num_voters": 4}

    def ballots(**more):
        return ballots_of(read(SimpleNamespace(**shared, **more)))

    assert ballots(rankings_counts=([[2, 0, 1]], [4])) == {"Cy > Ada > Bo": 4}
    tied = SimpleNamespace(rmap={0: 2.5, 1: 2.5, 2: 2})
    assert ballots(rankings_counts=([tied], [4])) == {"Cy > Ada = Bo": 4}
    grades = {"grades_counts": ([{0: 2, 2: 1}], [4]), "can_sum_grades": True}
    assert ballots(**grades, grade_order=[2, 1, 0]) == {"Ada:2 Cy:1": 4}
    with pytest.raises(InputError, match="no scores"):
        ballots(**grades, grade_order=[0, 1, 2])


@pytest.mark.parametrize(
    ("kind", "expected"),
    [("Approval", "Ada + Cy"), ("Ordinal", "Cy > Ada"), ("Cardinal", "Ada:3 Cy:1")],
)
def test_a_profile_shaped_like_pabutools(kind, expected):
    project = namedtuple("Project", "name categories")
    ada, bo, cy = project("Ada", ("park",)), project("Bo", ()), project("Cy", ("park", "art"))
    members = {"instance": {ada, bo, cy}, "multiplicity": lambda self, ballot: 2}
    election = read(type(f"{kind}MultiProfile", (list,), members)([{cy: 1, ada: 3}]))
    assert ballots_of(election) == {expected: 2}
    assert groups_of(election.candidates, "category") == {"park": ["Ada", "Cy"], "art": ["Cy"]}


def test_ods_agrees_with_xlsx_on_failed_and_merged_cells(folder):
    def row(*cells):
        return f"<table:table-row>{''.join(cells)}</table:table-row>"

    def number(value, more=""):
        return f'<table:table-cell office:value-type="float" office:value="{value}"{more}/>'

    failed = (
        '<table:table-cell table:formula="of:=1/0" office:value-type="string" '
        'office:string-value=""><text:p>#DIV/0!</text:p></table:table-cell>'
    )
    top = [["Rate [Ada]", "Rate [Bo]"], [1, 2]]
    with pytest.raises(InputError, match=r'row 3, column "Rate \[Bo\]".*formula without a value'):
        folder.read(ods(top, row(number(3), failed)))
    merged = row(number(5, ' table:number-rows-spanned="2"'), number(0))
    merged += row("<table:covered-table-cell/>", number(4))
    assert folder.ballots(ods(top, merged)) == {"Ada:1 Bo:2": 1, "Ada:5": 1, "Ada:5 Bo:4": 1}


@pytest.mark.parametrize("large_bytes", [0, 10**9])
def test_large_and_small_files_agree(folder, monkeypatch, large_bytes):
    monkeypatch.setattr(sources, "LARGE_BYTES", large_bytes)
    cut_off = folder.read("id,1st,2nd / 1,A,B / 2,B,A / 3,B,A / 4,A")
    assert "row 5 is the last and lacks cells" in cut_off.notes[0]
    assert not folder.read("id,1st,2nd / 1,A,B / 2,B / 3,B,A / 4,A").notes
    assert folder.ballots("Time,Ada / 1,0 / 1,1", ["Time", "Ada"]) == {"Time": 1, "Ada + Time": 1}
    dated = "Date,1st,2nd / 2031-01-01,A,B / 2031-01-02,B,A / 2031-01-02,B,A"
    assert folder.ballots(dated, where="Date=2031-01-01") == {"A > B": 1}


def test_brackets_in_the_working_folder_are_no_pattern(tmp_path, monkeypatch):
    for name, vote in (("p[12]", "Ada"), ("p2", "Bo")):
        (tmp_path / name).mkdir()
        (tmp_path / name / "a.csv").write_text(f"voter,item,rating\n1,{vote},5\n")
    monkeypatch.chdir(tmp_path / "p[12]")
    for pattern in ("*.csv", "./[a].csv", "../p?12?/*.csv", "."):
        assert list(read(pattern).candidates) == ["Ada"]
    write(elect(read("*.csv"), 1), "result.json")
    assert verify("result.json").status == "confirmed"


def test_durations_in_a_frame(folder):
    frame = pl.DataFrame({"Ada": [1, 1], "Bo": [0, 1], "Time taken": [timedelta(seconds=40)] * 2})
    for source in (frame, frame.to_pandas()):
        assert ballots_of(read(source)) == {"Ada": 1, "Ada + Bo": 1}
