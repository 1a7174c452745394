"""What `verify` shows a member, and the report and election file beside the record."""

import hashlib
import json
import shutil
from pathlib import Path

import pytest

import fairseat as fs
from tests.audit.test_verify import subjects
from tests.cli.running import CLUB, fairseat
from tests.seeds import IS_LONG

pytestmark = pytest.mark.usefixtures("club")
OUTPUTS = ["--output", "result.json", "--output", "report.html"]
RELEASED = Path(__file__).parents[1] / "releases" / "v0_3_0"


def counted(*arguments, command="elect"):
    run = fairseat(command, *(arguments or ["election.toml"]), *OUTPUTS, "--json")
    assert run.status == 0
    return run.json


def verified():
    return fairseat("verify", "result.json", "--json")


def edit(name, old, new):
    text = Path(name).read_text("utf-8")
    assert old in text
    Path(name).write_text(text.replace(old, new, 1), "utf-8")


def sha256(name):
    return hashlib.sha256(Path(name).read_bytes()).hexdigest()


def test_it_prints_the_winners_and_the_hashes():
    names, inputs = counted()["names"], ["ballots", "candidates", "quotas"]
    text, found = fairseat("verify", "result.json").out, verified().json
    assert "\n".join(["Elected:", *(f"  {name}" for name in names)]) in text
    assert all(f"{sha256(f'{role}.csv')}  {role}.csv" in text for role in inputs)
    assert (found["names"], found["committee"]) == (names, names)
    files = [{"role": r, "path": f"{r}.csv", "sha256": sha256(f"{r}.csv")} for r in inputs]
    assert found["files"] == files
    in_python = fs.verify("result.json")
    assert (list(in_python.names), in_python.files[0].sha256) == (names, sha256("ballots.csv"))


def test_what_is_not_confirmed_is_not_called_elected():
    counted()
    edit("ballots.csv", "Ada Alder", "Bo Birch")
    text = fairseat("verify", "result.json").out
    assert ("Elected" in text, sha256("ballots.csv") in text) == (False, True)


def test_a_list_is_printed_and_checked_in_its_order():
    first, second, *_ = counted(*CLUB, command="rank")["order"]
    assert f"  1. {first}\n  2. {second}\n" in fairseat("verify", "result.json").out
    for old, new in ((first, "?"), (second, first), ("?", second)):
        edit("report.html", f"<bdi>{old}</bdi>", f"<bdi>{new}</bdi>")
    assert subjects(verified(), "different") == {"report"}


def test_the_command_runs_where_the_files_were_found(club):
    (club / "out").mkdir()
    fairseat("elect", *CLUB, "--output", "out/result.json")
    shutil.copy("out/result.json", club)
    assert verified().json["command"].startswith("fairseat elect ballots.csv --candidates cand")


def test_an_honest_folder_is_confirmed_whole():
    counted()
    edit("report.html", "How the votes were counted", "Other words")
    edit("election.toml", "seats", "# A remark\nseats")
    run = verified()
    assert (run.status, run.json["warning"]) == (0, None)
    assert subjects(run, "confirmed") >= {"report", "election file"}


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("report.html", "<bdi>Ada Alder</bdi>", "<bdi>Emil Elm</bdi>"),
        ("report.html", "<bdi>Ada Alder</bdi>", "<bdi>Ada Alder</bdi> and Emil Elm"),
        ("report.html", "<dd><code>", "<dd><code>0"),
        ("report.html", 'id="winners"', 'id="losers"'),
        ("election.toml", "seats = 7", "seats = 6"),
        ("election.toml", "seats = 7", 'seats = 7\nwithdrawn = ["Ada Alder"]'),
        ("election.toml", "seats = 7", 'seats = 7\nquota = ["gender=M:4"]'),
        ("election.toml", 'quotas = "quotas.csv"', ""),
        ("election.toml", '"ballots.csv"', '"candidates.csv"'),
        ("election.toml", "seats = 7", "seats = seven"),
    ][:: 1 if IS_LONG else 2],
)
def test_a_changed_companion_is_a_difference(name, old, new):
    counted()
    edit(name, old, new)
    run = verified()
    subject = "report" if name == "report.html" else "election file"
    assert (run.status, subjects(run, "different")) == (1, {subject})
    assert "a file beside the record" in fairseat("verify", "result.json").out


@pytest.mark.parametrize("asked", [["election.toml"], CLUB])
def test_a_flag_that_departs_from_the_election_file_gets_a_warning(asked):
    counted(*asked, "--withdrawn", "Ada Alder")
    run = verified()
    assert run.status == 0
    assert 'WARNING: The election file "election.toml" asks for another' in run.json["warning"]
    assert 'It has no --withdrawn, and the record --withdrawn "Ada Alder".' in run.json["warning"]


def test_python_s_record_agrees_with_its_election_file():
    fs.write(fs.count_file("election.toml"), "result.json", "report.html")
    run = verified()
    assert (run.json["warning"], "election file" in subjects(run, "confirmed")) == (None, True)
    edit("quotas.csv", "3", "2")
    assert "Its quotas file is not the record's." in verified().json["warning"]


def test_the_reports_of_other_counts_are_left_alone():
    counted()
    fairseat("elect", *CLUB, "--seats", 6, "--output", "six.json", "--output", "six.html")
    assert (verified().status, verified().json["warning"]) == (0, None)
    fairseat("elect", *CLUB, "--seats", 6, "--output", "draft.html")
    assert (verified().status, '"draft.html"' in verified().json["warning"]) == (0, True)


def test_an_earlier_release_s_report_is_checked(tmp_path):
    shutil.copytree(RELEASED, tmp_path / "old")
    record = tmp_path / "old" / "records" / "with-report.json"
    assert "report" in subjects(fairseat("verify", record, "--json"), "confirmed")
    winner = json.loads(record.read_text())["names"][0]
    edit(record.with_suffix(".html"), f"<bdi>{winner}</bdi>", "<bdi>Zed</bdi>")
    assert fairseat("verify", record).status == 1
