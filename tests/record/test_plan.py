"""A record stores the plan of reading, and a recount follows it."""

import json

import pytest

import fairseat as fs
from fairseat.reading.detect import vocabulary
from tests.reading.files import csv_text
from tests.reading.made_up import random_sheet

TICKS = "Voter,Ada,Bo\na,✓,✗\nb,✓,✗\nc,✗,✓\nTotal,2,1\n"


@pytest.fixture
def record(tmp_path):
    (tmp_path / "ballots.csv").write_text(TICKS, encoding="utf-8")
    fs.write(fs.elect(fs.read(tmp_path / "ballots.csv"), 1), tmp_path / "result.json")
    return tmp_path / "result.json"


def edit(path, change):
    content = json.loads(path.read_text())
    change(content["plan"])
    path.write_text(json.dumps(content))


def test_every_layout_verifies_by_its_plan(tmp_path):
    for seed in range(40):
        sheet = random_sheet(seed)
        (tmp_path / "b.csv").write_text(csv_text(sheet.rows))
        election = fs.read(tmp_path / "b.csv", **sheet.stated)
        fs.write(
            fs.elect(election, 2, "k-borda" if election.kind == "ranking" else "sum"),
            tmp_path / "r.json",
        )
        found = fs.verify(tmp_path / "r.json")
        assert (found.status, found.warning) == ("confirmed", None), seed


def test_another_guess_changes_no_old_result(record, monkeypatch):
    monkeypatch.setattr(vocabulary, "_usual_meaning", {"✓": "yes"}.get)
    with pytest.raises(fs.AmbiguousInput):
        fs.read(record.parent / "ballots.csv")
    found = fs.verify(record)
    assert found.status == "confirmed"
    assert "would not read the file" in found.warning


def test_the_plan_is_what_is_counted(record):
    edit(record, lambda plan: plan["marks"].reverse() or plan["marks"][0].update(meaning="yes"))
    found = fs.verify(record)
    assert found.status == "different"
    assert '"✗" means a vote' in found.warning


@pytest.mark.parametrize(
    "change",
    [
        {"layout": "spiral"},
        {"separator": "ab"},
        {"header_rows": -1},
        {"kind": "totals"},
        {"layout": "row-per-voter-and-candidate"},
        {"columns": []},
        {"where": [{"column": 9, "values": []}]},
        {"columns": [{"number": 10**12, "heading": "", "role": "votes", "ground": "stated"}]},
        {"from_a_later_version": True},
    ],
)
def test_a_plan_that_cannot_be_followed_is_refused(record, change):
    edit(record, lambda plan: plan.update(change))
    with pytest.raises(fs.InputError):
        fs.verify(record)
