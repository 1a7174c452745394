"""The page from end to end, in a real browser."""

import csv
import itertools
import json
import re
import subprocess
import sys
from collections import Counter
from io import BytesIO
from pathlib import Path

from playwright.sync_api import expect
from pypdf import PdfReader

from tests.seeds import long_only
from tests.web.archives import unpacked, verified_record
from tests.web.driving import (
    choose_file,
    count,
    download,
    drop,
    go_to,
    hard_ballots,
    heading,
    open_example,
    press,
    quota,
    set_seats,
    set_up_from_folder,
)

CLUB = Path(__file__).parents[2] / "examples" / "club"
TOTALS = ("totals.csv", "name,votes\nAda,9\nBo,7\nCem,5\nDara,2\n")

# The controls that show, but that a screen reader could not name.
NAMELESS = """() => [...document.querySelectorAll("input, select, button, a, iframe, progress")]
  .filter((node) => node.checkVisibility())
  .filter((node) => !(node.labels?.length || node.ariaLabel || node.title
    || node.getAttribute("aria-labelledby")
    || (node.matches("a, button") && node.innerText.trim())))
  .map((node) => node.outerHTML)"""


def club_winners(least_juniors):
    """The example's best committee, by trying them all."""
    with open(CLUB / "candidates.csv", encoding="utf-8") as file:
        people = list(csv.DictReader(file))
    with open(CLUB / "ballots.csv", encoding="utf-8") as file:
        votes = Counter(name for row in csv.reader(file) for name in row[1].split(", "))

    def is_allowed(members):
        seats = Counter(value for member in members for value in member.values())
        branches = all(1 <= seats[branch] <= 3 for branch in ("Town", "River", "Hills"))
        return branches and min(seats["F"], seats["M"]) >= 3 and seats["junior"] >= least_juniors

    allowed = filter(is_allowed, itertools.combinations(people, 7))
    best = max(allowed, key=lambda members: sum(votes[member["name"]] for member in members))
    return [member["name"] for member in best]


def test_the_example_is_counted_changed_and_its_archive_verified(page, tmp_path):
    open_example(page)
    expect(page.get_by_text("96 ballots, 2 of them blank")).to_be_visible()
    before, after = club_winners(2), club_winners(4)
    assert count(page) == before
    report = page.frame_locator("iframe").locator("body")
    expect(report).to_contain_text("proved optimal")

    page.get_by_role("link", name="Change a quota").click()
    quota(page, 4).get_by_label("At least").fill("4")
    go_to(page, "Result")
    expect(page.get_by_role("navigation")).to_contain_text("Out of date")
    expect(page.locator("a[download], iframe")).to_have_count(0)
    assert count(page, "Count again") == after
    assert set(page.locator("#moves .in li").all_inner_texts()) == set(after) - set(before) != set()
    assert set(page.locator("#moves .out li").all_inner_texts()) == set(before) - set(after)

    unpacked(download(page, "Download the archive"), tmp_path)
    assert download(page, "Download the report") == (tmp_path / "report.html").read_bytes()
    assert (tmp_path / "ballots.csv").read_bytes() == (CLUB / "ballots.csv").read_bytes()
    command = [sys.executable, "-m", "fairseat", "verify", "result.json"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0
    assert json.loads((tmp_path / "result.json").read_text())["committee"] == after


@long_only
def test_monthey_from_its_three_files(page, data):
    cases = map(json.loads, (data / "cases.jsonl").read_text(encoding="utf-8").splitlines())
    published = next(case for case in cases if case.get("score") == 1440)
    set_up_from_folder(page, data / "valais" / "monthey", 17)
    expect(page.locator("#outlook .in li")).to_have_text(published["certain"])
    assert sorted(count(page)) == sorted(published["committee"])
    expect(page.locator("#score")).to_have_text("1440")


def test_impossible_quotas_are_repaired_only_when_asked(page, tmp_path):
    open_example(page)
    go_to(page, "Quotas")
    quota(page, 3).get_by_label("At most").fill("2")
    expect(heading(page, "These quotas cannot be met")).to_be_visible()
    expect(page.get_by_role("button", name="Count the votes")).to_be_disabled()
    expect(quota(page, 3)).to_contain_text("clashes")

    press(page, "Make this change")
    expect(heading(page, "These quotas can be met")).to_be_visible()
    page.reload()
    press(page, "Undo the change")
    expect(quota(page, 3).get_by_label("At most")).to_have_value("2")
    press(page, "Make this change")
    count(page)
    record = verified_record(unpacked(download(page, "Download the archive"), tmp_path))
    assert sorted(q["max"] for q in record["quotas"] if "branch" in q["group"]) == [2, 2, 3]


def test_an_ambiguous_file_gets_a_question_and_the_answer_decides(page, tmp_path):
    choose_file(page, "Ballots", ("grid.csv", "Ada,Bo,Cem\n1,2,3\n1,3,2\n2,1,3\n"))
    expect(page.locator(".ask")).to_contain_text("grid.csv")
    expect(page.locator(".ask")).not_to_contain_text("--")
    page.locator(".choice", has_text=re.compile("score", re.IGNORECASE)).click()
    expect(page.locator("#reading")).to_contain_text("Scores")
    set_seats(page, 1)
    assert count(page) == ["Cem"]

    go_to(page, "Ballots")
    press(page, "Undo: Kind of ballot: scores")
    page.locator(".choice", has_text=re.compile("rank", re.IGNORECASE)).click()
    expect(page.locator("#reading")).to_contain_text("Rankings")
    go_to(page, "Quotas")
    page.get_by_role("link", name="To count, choose a rule.").click()
    page.get_by_role("radio", name="Most points").check()
    assert count(page, "Count again") == ["Ada"]
    verified_record(unpacked(download(page, "Download the archive"), tmp_path))


@long_only
def test_the_guide_leads_to_a_condorcet_count_with_its_own_option(page, tmp_path):
    ballots = '3 1\n3 1 0\n2 2 1 3 0\n0\n"Ada"\n"Bo"\n"Cem"\n"Chair"\n'
    choose_file(page, "Ballots", ("chair.blt", ballots))
    go_to(page, "Seats and rule")
    page.get_by_text("Ties, time limit").click()
    unranked = page.get_by_label("Names that a ballot leaves out")
    expect(unranked).to_have_count(0)
    page.get_by_text("Which rule do my statutes mean?").click()
    press(page, "Choose schulze")
    expect(page.get_by_role("radio", name="Schulze")).to_be_checked()
    assert count(page) == ["Ada"]

    go_to(page, "Seats and rule")
    unranked.select_option(label="No opinion")
    go_to(page, "Quotas")
    press(page, "Count again")
    expect(page.locator(".committee li")).to_have_text(["Bo"])
    record = verified_record(unpacked(download(page, "Download the archive"), tmp_path))
    assert record["unranked"] == "abstain"


def test_a_bad_file_is_explained_under_its_own_name_and_can_be_replaced(page, server):
    choose_file(page, "Ballots", ("Our vote.csv", "name,votes\nAda,9\nBo,7\nCem,-5\n"))
    fault = page.locator(".notice.bad")
    expect(fault).to_contain_text("Our vote.csv, row 4")
    expect(fault).not_to_contain_text(server.temporary.name)
    choose_file(page, "Ballots", TOTALS)
    expect(heading(page, "4 candidates")).to_be_visible()
    expect(fault).to_have_count(0)


def test_a_file_over_the_limit_is_refused(page, tmp_path):
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(200_000_001)
    page.get_by_label("Ballots file").set_input_files(tmp_path / "huge.csv")
    expect(page.get_by_role("alert")).to_contain_text("“huge.csv” is larger than 200 MB")


def test_names_made_of_html_stay_text(page):
    name, team = "<img src=x onerror=alert(1)>", "<script>alert(2)</script>"
    choose_file(page, "Ballots", ("<u>votes.csv", f"name,votes\n{name},9\nBo,7\nCem,5\n"))
    choose_file(page, "Candidates", ("c.csv", f"name,<u>team\n{name},{team}\nBo,B\nCem,B\n"))
    expect(page.get_by_role("cell", name=team)).to_be_visible()
    set_seats(page, 2)
    go_to(page, "Quotas")
    press(page, "Add a quota")
    quota(page, 1).get_by_label("At least").fill("1")
    expect(page.locator("#outlook .in li")).to_have_text([name])
    assert count(page) == [name, "Bo"]
    report = page.frame_locator("iframe")
    expect(report.locator("body")).to_contain_text(name)
    assert report.locator("img, script, u").count() == 0
    assert page.locator("main").locator("img, script, u").count() == 0


@long_only
def test_typed_attributes_survive_a_reload_and_reach_the_archive(page, tmp_path):
    choose_file(page, "Ballots", TOTALS)
    page.get_by_label("New attribute").fill("gender")
    page.keyboard.press("Enter")
    page.keyboard.type("M\nM\nM\nF")
    expect(page.locator("#groups li")).to_have_text(["F 1", "M 3"])
    set_seats(page, 2)
    go_to(page, "Quotas")
    press(page, "Add a quota")
    quota(page, 1).get_by_label("Set as").select_option("Percent")
    quota(page, 1).get_by_label("At least %").fill("40")
    expect(page.locator("#outlook .in li")).to_have_text(["Dara"])

    page.reload()
    expect(quota(page, 1).get_by_label("At least %")).to_have_value("40")
    assert count(page) == ["Ada", "Dara"]
    page.reload()
    record = verified_record(unpacked(download(page, "Download the archive"), tmp_path))
    assert record["committee"] == ["Ada", "Dara"]


def test_quotas_are_planned_from_candidates_alone_and_saved(page):
    choose_file(page, "Candidates", CLUB / "candidates.csv")
    set_seats(page, 7)
    go_to(page, "Quotas")
    press(page, "Add a quota")
    quota(page, 1).get_by_label("Set as").select_option("In proportion to its voters")
    expect(quota(page, 1)).to_contain_text("“Voters in each group”")
    quota(page, 1).get_by_label("F", exact=True).fill("600")
    quota(page, 1).get_by_label("M", exact=True).fill("100")
    expect(quota(page, 1)).to_contain_text("gender F: exactly 6")
    expect(heading(page, "Certain to win, whatever the votes (6)")).to_be_visible()

    press(page, "Add a quota")
    quota(page, 2).get_by_label("Attribute").select_option("One candidate")
    quota(page, 2).get_by_label("Group").select_option("Bo Birch")
    quota(page, 2).get_by_label("At least").fill("1")
    expect(heading(page, "Shut out, whatever the votes (7)")).to_be_visible()
    expect(page.get_by_role("button", name="Count the votes")).to_be_disabled()
    saved = download(page, "Save the quotas as a file").decode("utf-8-sig").splitlines()
    assert [row[:2] for row in csv.reader(saved[1:])] == [
        ["gender:proportional", ""],
        ["name=Bo Birch", "1"],
    ]


def test_files_dropped_together_find_their_places(page):
    texts = {path.name: path.read_text(encoding="utf-8") for path in CLUB.glob("*.csv")}
    texts["Candidate election (Responses).csv"] = texts.pop("ballots.csv")
    expect(page.locator(".slot")).to_have_count(3)
    drop(page, "main", texts)
    expect(page.locator(".slot .file b")).to_have_text(sorted(texts))
    drop(page, "main", {"Candidate list.csv": texts["candidates.csv"]})
    press(page, "Candidates, in place of candidates.csv")
    expect(page.locator("[data-role=candidates] .file b")).to_have_text("Candidate list.csv")
    press(page, "Start over")
    press(page, "Delete and start over")
    expect(page.locator(".slot .file")).to_have_count(0)


def test_a_stopped_count_keeps_its_best_committee_and_is_not_final(page):
    choose_file(page, "Ballots", ("hard.csv", hard_ballots()))
    set_seats(page, 40)
    page.get_by_role("radio", name="Someone for everyone").check()
    page.get_by_text("Ties, time limit").click()
    page.get_by_label("End a long count").select_option("Only when I stop it")
    go_to(page, "Quotas")
    press(page, "Count the votes")
    expect(page.get_by_text("The best committee so far scores")).to_be_visible()

    page.reload()
    press(page, "Stop")
    expect(heading(page, "Not final: do not announce this committee")).to_be_visible()
    expect(page.locator(".committee li")).to_have_count(40)
    expect(page.frame_locator("iframe").locator("body")).to_contain_text("DO NOT ANNOUNCE")

    report = page.context.new_page()
    report.set_content(download(page, "Download the report").decode())
    printed = [sheet.extract_text() for sheet in PdfReader(BytesIO(report.pdf())).pages]
    assert len(printed) > 2
    assert all("NOT FINAL" in text for text in printed)


def test_the_whole_job_by_keyboard_at_phone_width_with_labelled_controls(page):
    page.set_viewport_size({"width": 320, "height": 640})

    def reach_and_press(name):
        target = page.get_by_text(name, exact=True).locator("visible=true")
        expect(target).to_be_enabled()
        assert page.evaluate("document.documentElement.scrollWidth") <= 320
        assert page.evaluate(NAMELESS) == []
        for _ in range(80):
            if target.evaluate("(node) => node === document.activeElement"):
                return page.keyboard.press("Enter")
            page.keyboard.press("Tab")
        raise AssertionError(f"the Tab key does not reach {name}")

    for name in (
        "Open the example",
        "Not read as you expected?",
        "Next: seats and rule",
        "Ties, time limit and members who stay on",
        "Next: quotas",
        "Add a quota",
        "Count the votes",
    ):
        reach_and_press(name)
    with page.expect_download():
        reach_and_press("Download the report")


def test_roles_and_marks_are_changed_in_the_table(page):
    text = "Who,Ada,Bo,Lunch\nPia,Za,Nie,Za\nQuin,Za,Za,Za\nRolf,Nie,Za,Nie\nSana,Za,Nie,Za\n"
    choose_file(page, "Ballots", ("votes.csv", text))
    page.get_by_role("button", name="A column for each of").click()
    page.get_by_role("button", name='"Za" is a vote').click()
    expect(page.get_by_text('Row 2 was read as: votes for "Ada", "Lunch".')).to_be_visible()
    page.get_by_label("Role of Lunch").select_option(label="Left out")
    expect(page.get_by_text('Row 3 was read as: votes for "Ada", "Bo".')).to_be_visible()
    page.get_by_label("“Nie” means").select_option(label="The number -1")
    expect(page.get_by_text('Row 2 was read as: 1 for "Ada", -1 for "Bo".')).to_be_visible()
    page.get_by_label("Role of Who").select_option(label="Names the candidate")
    expect(page.get_by_text("Column 2 was read as")).to_be_visible()
    assert page.evaluate(NAMELESS) == []
