"""Scrutiny, lists and election files on the page, and its accessibility, in a real browser."""

import tomllib
import zipfile
from io import BytesIO
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import fairseat as fs
from tests.seeds import IS_LONG, long_only
from tests.web.archives import unpacked, verified_record
from tests.web.driving import (
    choose_file,
    count,
    download,
    go_to,
    heading,
    merge,
    open_example,
    paste,
    press,
    quota,
    set_seats,
)

EXAMPLES = Path(__file__).parents[2] / "examples"
SAVE = "Save all settings as an election file"


def archived(page, folder):
    """The archive's record. It verifies, and the archive's election file gives the same result."""
    record = verified_record(unpacked(download(page, "Download the archive"), folder))
    assert list(fs.count_file(folder / "election.toml").order) == record["order"]
    return record


@long_only
def test_an_stv_count_with_a_cap_and_a_title(page, tmp_path):
    for role in ("Ballots", "Candidates"):
        choose_file(page, role, EXAMPLES / "steering" / f"{role.lower()}.csv")
    set_seats(page, 3)
    page.get_by_label("Title", exact=True).fill("Steering")
    page.get_by_label("Date", exact=True).fill("May 2031")
    page.get_by_text("Which rule do my statutes mean?").click()
    press(page, "Choose stv")
    go_to(page, "Quotas")
    press(page, "Add a quota")
    quota(page, 1).get_by_label("At most").fill("1")
    election = fs.read(
        *(EXAMPLES / "steering" / name for name in ("ballots.csv", "candidates.csv"))
    )
    assert count(page) == list(fs.elect(election, 3, "stv", "employer=*:..1").order)
    report = page.frame_locator("iframe")
    expect(report.locator("#summary")).to_contain_text("Steering May 2031")
    expect(report.locator("#rounds")).to_contain_text("Transfers and totals")
    assert archived(page, tmp_path)["rule"] == "stv"


def test_the_report_shows_only_what_is_ticked_and_weights_are_told_apart(page, tmp_path):
    choose_file(page, "Ballots", ("b.csv", "Ada,Bo,shares\nx,,100\n,x,60\nx,x,1\n"))
    choose_file(
        page, "Candidates", ("c.csv", "name,town,phone\nAda,Leeds,0113 1\nBo,York,01904 2\n")
    )
    expect(page.locator("#reading")).to_contain_text("3 ballots with a total weight of 161")
    set_seats(page, 1)
    page.get_by_role("group", name="Also show beside the names").get_by_label("town").check()
    assert count(page) == ["Ada"]
    winners = page.frame_locator("iframe").locator("#winners")
    expect(winners).to_contain_text("Leeds")
    expect(winners).not_to_contain_text("0113")
    assert archived(page, tmp_path)["options"]["show"] == ["town"]
    found = fs.verify(tmp_path / "result.json")
    assert {"report", "election file"} < {finding.subject for finding in found.findings}
    assert found.warning is None


def test_a_list_that_alternates_and_has_a_junior_in_every_three(page, tmp_path):
    choose_file(page, "Ballots", EXAMPLES / "club" / "ballots.csv")
    choose_file(page, "Candidates", EXAMPLES / "club" / "candidates.csv")
    set_seats(page, 6)
    page.get_by_label("Put them in order").check()
    expect(page.locator("#rule-monroe")).to_have_count(0)
    go_to(page, "Quotas")
    press(page, "Add a quota")
    quota(page, 1).get_by_label("Set as").select_option("Alternate")
    press(page, "Add a quota")
    quota(page, 2).get_by_label("Attribute").select_option("membership")
    quota(page, 2).get_by_label("Group").select_option("junior")
    quota(page, 2).get_by_label("At least").fill("1")
    quota(page, 2).get_by_label("Where").select_option("In every N places, block by block")
    quota(page, 2).get_by_label("N", exact=True).fill("3")
    expect(quota(page, 2)).to_contain_text("at least 1 in each block of 3 places")
    assert count(page)[:3] == ["1. Ada Alder", "2. Bo Birch", "3. Dara Dogwood"]
    assert archived(page, tmp_path)["options"]["ordered"]
    go_to(page, "Quotas")
    saved = tomllib.loads(download(page, SAVE).decode())
    assert saved["quota"] == ["gender=*:..1@any2", "membership=junior:1..@each3"]


def test_void_ballots_and_a_withdrawal(page, tmp_path):
    votes = ["Ada, Bo", "Ada, Bo, Cem", "Cem, Zed", "Ada, Cem, Bo", "Zed", "Bo, Cem", "Cem"]
    rows = [f'{at},"{cell}"' for at, cell in enumerate(votes, 1)]
    choose_file(page, "Candidates", ("candidates.csv", "name\nAda\nBo\nCem\n"))
    choose_file(page, "Ballots", ("form.csv", "\n".join(["id,Tick up to 2", *rows])))
    press(page, "“Zed” has withdrawn")
    press(page, "Make ballots with more than 2 void")
    expect(page.locator("#reading")).to_contain_text("7 cast, 2 void")
    expect(page.locator("#reading")).not_to_contain_text("counted in full")
    set_seats(page, 1)
    withdrawn = page.get_by_role("group", name="Candidates who have withdrawn")
    expect(withdrawn.get_by_label("Zed")).to_be_checked()
    expect(page.locator("#turnout")).to_contain_text("rows 3 and 5")
    withdrawn.get_by_label("Cem").check()
    assert count(page) == ["Bo"]
    expect(page.locator(".outcome")).to_contain_text("7 cast, 2 void")
    expect(page.frame_locator("iframe").locator("body")).not_to_contain_text("rows 3")
    record = archived(page, tmp_path)
    assert (record["void"], record["blank"], record["withdrawn"]) == (2, 3, ["Cem", "Zed"])


@pytest.mark.parametrize("name", ["works-council", "party-list"])
def test_an_election_file_is_opened_counted_and_saved(page, tmp_path, name):
    folder = EXAMPLES / name
    text = (folder / "election.toml").read_text(encoding="utf-8") + "time-limit = 30\n"
    file = {"name": "election.toml", "mimeType": "text/plain", "buffer": text.encode()}
    page.get_by_label("Election file", exact=True).set_input_files(file)
    stated = tomllib.loads(text)
    for role in [role for role in ("ballots", "candidates", "population") if role in stated]:
        expect(page.locator("#election-status")).to_contain_text(stated[role])
        choose_file(page, role.capitalize(), folder / stated[role])
    expect(page.locator("#election-status")).to_be_empty()
    count(page)
    assert archived(page, tmp_path)["order"] == list(fs.count_file(folder / "election.toml").order)
    go_to(page, "Quotas")
    assert tomllib.loads(download(page, SAVE).decode()) == {"rule": "sum"} | stated


def test_a_misread_table_is_corrected_and_a_column_is_pasted(page, tmp_path):
    cells = ["Ada Alder"] * 3 + ["Bo"] * 4 + ["A. Alder"] * 2 + ["None of these"] * 6 + ["Cem"]
    rows = [f"{at},{cell}" for at, cell in enumerate(cells, 1)]
    choose_file(page, "Ballots", ("form.csv", "\n".join(["id,Your vote", *rows])))
    merge(page, "None of these", "No vote")
    expect(heading(page, "4 candidates")).to_be_visible()
    merge(page, "A. Alder", "Ada Alder")
    expect(heading(page, "3 candidates")).to_be_visible()
    page.get_by_label("New attribute").fill("gender")
    page.keyboard.press("Enter")
    paste(page.get_by_label("gender of Ada Alder"), "Gender\r\nF\r\nM\r\nM\r\n")
    expect(page.locator("#groups li")).to_have_text(["F 1", "M 2"])
    set_seats(page, 1)
    assert count(page) == ["Ada Alder"]
    assert archived(page, tmp_path)["blank"] == 6
    go_to(page, "Quotas")
    assert zipfile.ZipFile(BytesIO(download(page, SAVE))).namelist() == [
        "candidates.csv",
        "election.toml",
    ]


def test_every_clashing_row_is_marked(page):
    open_example(page)
    go_to(page, "Quotas")
    quota(page, 1).get_by_label("At least").fill("6")
    quota(page, 3).get_by_label("At least").fill("3")
    expect(page.locator(".quota.faulty")).to_have_count(3)
    expect(quota(page, 3)).to_contain_text("clashes")
    expect(quota(page, 4)).not_to_contain_text("clashes")


def serious_findings(page):
    violations = Axe().run(page).response["violations"]
    return [
        (found["id"], found["nodes"][0]["html"][:200])
        for found in violations
        if found["impact"] in ("serious", "critical")
    ]


@pytest.mark.parametrize("width", [390, 1200] if IS_LONG else [390])
def test_axe_finds_nothing_serious_on_any_step_or_in_the_report(page, browser, width):
    page.set_viewport_size({"width": width, "height": 800})

    def check(shown):
        shown.evaluate("document.querySelectorAll('details').forEach((node) => (node.open = true))")
        assert shown.evaluate("document.documentElement.scrollWidth") <= width
        assert serious_findings(shown) == []

    check(page)
    open_example(page)
    check(page)
    go_to(page, "Seats and rule")
    page.get_by_label("Put them in order").check()
    check(page)
    go_to(page, "Quotas")
    quota(page, 1).get_by_label("At least").fill("6")
    expect(page.get_by_role("button", name="Make this change")).to_be_enabled()
    expect(page.locator("#outlook")).to_have_css("opacity", "1")
    check(page)
    quota(page, 1).get_by_label("At least").fill("3")
    count(page)
    check(page)
    report = browser.new_page(viewport=page.viewport_size)
    report.set_content(download(page, "Download the report").decode())
    check(report)
    report.close()
