"""The report holds nothing private, and nothing that only an organiser can act on."""

import json
import re
from pathlib import Path

import pytest

import fairseat as fs
from tests.cli.running import fairseat
from tests.present.test_reports import Page
from tests.reading.files import csv_text
from tests.reading.made_up import random_sheet
from tests.seeds import seeds

CANDIDATES = """\
name,gender,e-mail,telephone,born,address,team
Ada,F,ada@x.org,555 0101,1971-02-03,"1 Mill Lane, Leeds",red
Bo,M,bo@x.org,555 0102,1982-03-04,"2 Mill Lane, Leeds",red
Zoë,F,zoe@x.org,555 0103,1993-04-05,"2 Mill Lane, Leeds.",blue
"""
PRIVATE = r"@|555|19\d\d-|Mill Lane"
WEIGHTED = "Ada,Bo,Cy,shares\nx,,,100\nx,x,x,20\n,x,,30\n,,x,7\n,,,3\n,x,,1\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("c.csv").write_text(CANDIDATES, "cp1252")
    Path("b.csv").write_text("Ada,Bo,Zoë\nx,x,\nx,x,\nx,,x\n", "utf-8")


def text_of(path):
    """All but the commands and hashes for a recount."""
    body = Path(path).read_text("utf-8").partition("<body>")[2].partition('<div id="recount">')[0]
    return " ".join(Page(body).text.split())


def report(*flags, ballots=None):
    if ballots:
        Path("b.csv").write_text(ballots, "utf-8")
    run = fairseat("elect", "b.csv", "--seats", 2, *flags, "--output", "r.html")
    assert run.status == 0, run.err
    return run, text_of("r.html")


@pytest.mark.parametrize("quota", ["gender=F:2", "gender:proportional-candidates", "Gender=*:1"])
def test_only_what_a_quota_uses_is_printed(quota):
    run, text = report("--candidates", "c.csv", "--quota", quota)
    assert re.findall(f"{PRIVATE}|team", Path("r.html").read_text("utf-8").split("<body>")[1]) == []
    assert re.findall(f"{PRIVATE}|team", run.out) == []
    assert ("gender" in text, "Mill Lane" in run.err) == (True, True)


def test_other_attributes_can_be_asked_for():
    flags = ["--candidates", "c.csv", "--show", "Team", "--show", "address"]
    run, text = report(*flags, "--output", "r.json")
    assert all(word in both for word in ("red", "1 Mill Lane") for both in (text, run.out))
    assert ("count as two groups" in text, "@" in text, "gender" in text) == (True, False, False)
    assert fs.verify("r.json")
    refused = fairseat("elect", "b.csv", "--seats", 1, "--candidates", "c.csv", "--show", "taem")
    assert (refused.status, 'Did you mean "team"' in refused.err) == (2, True)


@pytest.mark.parametrize(("show", "is_shown"), [((), False), ("id", True)])
def test_an_id_beside_a_name_is_printed_only_if_asked_for(show, is_shown):
    Path("c.csv").write_text("e-mail,name\nada@x.org,Ada\nbo@x.org,Bo\nzoe@x.org,Zoë\n", "utf-8")
    fs.write(fs.elect(fs.read("b.csv", fs.read_candidates("c.csv")), 2, show=show), "r.html")
    assert ("ada@x.org" in text_of("r.html")) == is_shown


def test_namesakes_are_told_apart_by_their_ids():
    Path("c.csv").write_text("id,name\nn1,Ada\nn2,Ada\nn3,Bo\n")
    _, text = report("--candidates", "c.csv", ballots="n1,n2,n3\nx,x,\nx,x,x\n")
    assert ("Ada (n1)" in text, "n3" in text) == (True, False)


def test_a_name_that_looks_like_a_row_number_is_left_alone():
    votes = ["Tram line 7"] * 4 + ["Trm line 7"]
    run, text = report(ballots="\n".join(["Choose one", *votes]))
    assert '"Trm line 7" counts as a candidate apart from "Tram line 7".' in text
    assert ("--mark" in run.err, "--mark" in text) == (True, False)


def leaks(text):
    """The members must know of --nobody, since whoever won without it may be no person."""
    return re.findall(r"(?<!\S)--(?!nobody)\w\S*|\w+=\S*|\b(?:rows?|lines?) \d+", text)


def test_no_note_on_a_real_file_has_a_flag_or_a_row(data, tmp_path, monkeypatch):
    offered = 0
    for group in ("misread", "misread-more"):
        for case in map(json.loads, (data / group / "cases.jsonl").read_text("utf-8").splitlines()):
            monkeypatch.chdir(data / group / case["folder"])
            run = fairseat("elect", *case["args"], "--no-explain", "--output", tmp_path / "r.html")
            if run.status == 0:
                assert leaks(text_of(tmp_path / "r.html")) == [], case["folder"]
                offered += bool(leaks(run.err))
    assert offered > 10


def test_no_note_on_a_made_up_file_has_a_flag_or_a_row():
    offered = 0
    for seed in seeds(120):
        Path("b.csv").write_text(csv_text(random_sheet(seed).rows))
        for rule in ("sum", "schulze"):
            flags = ["--seats", 1, "--rule", rule, "--no-explain", "--output", "r.html"]
            if (run := fairseat("elect", "b.csv", *flags)).status == 0:
                assert leaks(text_of("r.html")) == [], seed
                offered += bool(leaks(run.err))
    assert offered > 2


@pytest.mark.parametrize("flags", [["--solver", "greedy"], ["--time-limit", 0], ["--gap", 9]])
def test_an_unproved_result_offers_members_no_flag(flags):
    rows = [",".join("x" * ((r * c + c) % 7 < 3) for c in range(1, 25)) for r in range(30)]
    Path("b.csv").write_text(
        "\n".join([",".join(f"Zed {c}q" for c in "abcdefghijklmnopqrstuvwx"), *rows])
    )
    run = fairseat("elect", "b.csv", "--seats", 5, "--rule", "cc", *flags, "--output", "r.html")
    assert run.status in (0, 5)
    assert leaks(text_of("r.html")) == []


def test_weighted_ballots_are_numbered_and_their_weight_is_given_apart():
    run, text = report("--max-marks", 2, "--min-support", 5, ballots=WEIGHTED)
    wanted = [
        "Ballots: 6 cast, 1 void (1 with more than 2 names), 5 counted.",
        "weight: 161 in all, 20 void, 141 counted, 3 of that blank.",
        "ballots with a weight of at least 5",
        "Counted 5 approval ballots with a total weight of 141",
    ]
    assert [each for each in wanted if each not in text or each not in run.out] == []
    assert "6 approval ballots with a total weight of 161" in fairseat("info", "b.csv").out


def test_a_column_that_counts_equal_ballots_is_no_weight():
    _, text = report("--max-marks", 2, ballots=WEIGHTED.replace("shares", "count"))
    assert "Ballots: 161 cast, 20 void (20 with more than 2 names), 141 counted, 3 of them" in text


def test_ratings_in_a_folder_are_numbered_too():
    Path("votes").mkdir()
    for name, voter, weight in (("a", "u1", 40), ("b", "u2", 2)):
        rows = [f"{voter},{item},5,{weight}" for item in ("Ada", "Bo")]
        Path(f"votes/{name}.csv").write_text("\n".join(["user,item,rating,weight", *rows]))
    assert "Ballots: 2 cast, none void" in fairseat("elect", "votes", "--seats", 1).out


def test_a_rule_s_warning_is_on_the_first_page_and_its_notes_have_no_flag():
    lines = ["1,2,3,4"] * 5 + ["3,1,2,4"] * 3 + ["2,3,1,4"] * 4 + ["4,2,3,1"] * 2
    ballots = "\n".join(["Ada,Bo,Cy,Di", *lines, "1,No opinion,No opinion,2"])
    run, text = report("--rule", "condorcet-irv", "--seats", 1, ballots=ballots)
    assert "CIVS" in text.partition("Turnout")[0]
    assert ("--unranked" in run.err, leaks(text)) == (True, [])
