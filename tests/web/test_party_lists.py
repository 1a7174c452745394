"""A works council with rival lists, from files or typed in."""

import pytest

from tests.web.driving import count, go_to, paste, press, set_seats, settle
from tests.web.organiser import Organiser, new_id

TOTALS = [["Red", "60"], ["Blue", "25"]]
LISTS = [
    ["Al", "Red", "M"],
    ["Bo", "Red", "M"],
    ["Cy", "Red", "F"],
    ["Dan", "Blue", "M"],
    ["Eva", "Blue", "F"],
]


@pytest.fixture
def organiser(tmp_path):
    organiser = Organiser(tmp_path)
    organiser.load_all(organiser.ask("preset", name="works-council-lists"))
    organiser.files["ballots"] = {"id": new_id(), "totals": TOTALS}
    organiser.settings["voters"] = {"sex": {"F": "30", "M": "60"}}
    organiser.set(seats="3")
    return organiser


def from_a_file(organiser, rows, heading="name,list,sex"):
    organiser.load("candidates", "\n".join([heading, *map(",".join, rows)]), "people.csv")


def typed_as_lists(organiser, rows):
    organiser.files["candidates"] = {"id": new_id(), "lists": rows}


def added_to_the_table(organiser, rows):
    organiser.settings["added"] = [name for name, *_ in rows]
    organiser.settings["attributes"] = [
        {"name": name, "values": {row[0]: row[at] for row in rows}}
        for at, name in enumerate(["list", "sex"], 1)
    ]


@pytest.mark.parametrize("bring", [from_a_file, typed_as_lists, added_to_the_table])
def test_the_minority_gets_its_seat_however_the_candidates_come(organiser, bring):
    bring(organiser, LISTS)
    leaders = organiser.view()["reading"]["ballots"]["leaders"]
    assert [[each["name"], str(each["total"])] for each in leaders] == TOTALS
    won = organiser.ask("count", state=organiser.state)["result"]["committee"]
    assert {each["name"]: each["list"] for each in won} == {"Al": "Red", "Bo": "Red", "Eva": "Blue"}
    assert organiser.count()["committee"] == ["Al", "Bo", "Eva"]


@pytest.mark.parametrize(
    ("bring", "words"),
    [
        (lambda _: None, "type the lists in"),
        (lambda own: typed_as_lists(own, LISTS[:3]), "has no candidates"),
        (lambda own: typed_as_lists(own, [["Al", "", "M"]]), "Give the list"),
        (lambda own: from_a_file(own, LISTS, "name,slate,sex"), "Column with each candidate"),
        (
            lambda own: from_a_file(own, [row[::2] for row in LISTS], "name,sex"),
            "column for their list",
        ),
    ],
)
def test_what_the_lists_lack_is_told_before_the_count(organiser, bring, words):
    bring(organiser)
    view = organiser.view()
    told = str([view["reading"].get("error"), view["reading"].get("lacks_lists"), view["outlook"]])
    assert view["obstacle"]
    assert words in told
    assert "--" not in told


def test_lists_and_their_totals_are_typed_in(page):
    press(page, "or type in lists")
    paste(page.get_by_label("Name in row 1"), "\n".join(map("\t".join, LISTS)))
    settle(page)
    press(page, "or type in totals")
    press(page, "Whole lists")
    paste(page.get_by_label("Votes in row 1"), "25\n60")
    set_seats(page, 3)
    page.get_by_label("A works council with lists").check()
    page.locator("#preset-settings li").first.wait_for()
    go_to(page, "Quotas")
    for sex, staff in (("F", "30"), ("M", "60")):
        page.get_by_role("textbox", name=sex, exact=True).fill(staff)
    assert count(page) == ["Al (list: Red)", "Bo (list: Red)", "Eva (list: Blue)"]
