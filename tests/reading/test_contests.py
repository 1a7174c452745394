"""Files with several contests: which they are, and what only looks like one."""

import pickle
import random

import pytest

from fairseat import AmbiguousInput, InputError, read
from tests.reading.files import Folder, ballots_of, csv_text, xlsx

BOARD, OTHERS, ROWS = ["Ada Lin", "Bo Ek", "Cy Orr", "Di Fox"], ["Eve Po", "Flo Ng"], 24
TREASURERS = ["Gus Ray", "Hal Wu"]
EVERYBODY = [*BOARD, *OTHERS, *TREASURERS]


def single(heading, names):
    draw = random.Random(heading)
    return {heading: [draw.choice(names) for _ in range(ROWS)]}


def questions():
    draw = random.Random(25)
    orders = [draw.sample(BOARD, 4) for _ in range(ROWS)]
    return {
        "Your vote for treasurer": single("Your vote for treasurer", TREASURERS),
        "Board (choose 2)": {"Board (choose 2)": [";".join(sorted(o[:2])) for o in orders]},
        "Rank them": {f"Rank them [{n}]": [o.index(n) + 1 for o in orders] for n in BOARD},
        "Rate them": {f"Rate them [{n}]": [draw.randint(1, 5) for _ in orders] for n in BOARD},
        "Board": {f"Board [Choice {at + 1}]": [o[at] for o in orders] for at in range(3)},
    }


QUESTIONS = questions()


def form(columns):
    columns = {"Timestamp": [f"2031-03-08 10:{row:02}:00" for row in range(ROWS)]} | columns
    return csv_text([list(columns), *zip(*columns.values(), strict=True)])


@pytest.fixture
def files(tmp_path):
    return Folder(tmp_path)


def asked(files, *arguments, **options):
    with pytest.raises(AmbiguousInput) as caught:
        files.read(*arguments, **options)
    return caught.value


def names(error):
    assert all(type(contest.label) is str for contest in error.contests)
    return [contest.label for contest in error.contests]


@pytest.mark.parametrize("candidates", [None, EVERYBODY])
@pytest.mark.parametrize("heading", ["Chair", "Vote for chair", "Who should be our webmaster?"])
@pytest.mark.parametrize("other", QUESTIONS)
def test_a_single_choice_is_a_contest(files, other, heading, candidates):
    parts = [single(heading, OTHERS), QUESTIONS[other]]
    text = form(parts[0] | parts[1])
    error = asked(files, text, candidates)
    assert names(error) == [heading, other]
    for contest, part in zip(error.contests, parts, strict=True):
        alone = files.ballots(form(part), candidates)
        assert files.ballots(text, candidates, **contest.options) == alone


@pytest.mark.parametrize("candidates", [None, BOARD])
@pytest.mark.parametrize("wording", ["{}", "Who should be the next {}?"])
def test_the_same_people_stand_for_several_offices(files, wording, candidates):
    headings = [wording.format(office) for office in ("Chair", "Vice chair", "Treasurer")]
    text = form({h: single(h, BOARD[:2])[h] for h in headings})
    assert names(asked(files, text, candidates)) == headings
    assert files.read(text, candidates, columns=headings[0]).kind == "approval"


def test_the_names_of_a_grid_show_a_contest(files):
    text = form(QUESTIONS["Rate them"] | single("Webmaster", BOARD[:2]))
    assert names(asked(files, text)) == ["Rate them", "Webmaster"]


def test_candidates_may_head_columns_and_stand_for_an_office(files):
    text = "Voter,Chair,Ada,Bo,Cy / v1,Ada,5,0,3 / v2,Bo,2,4,4 / v3,Cy,0,5,1 / v4,Ada,5,1,0"
    assert names(asked(files, text)) == ["Chair", "Contest 2"]


@pytest.mark.parametrize("other", QUESTIONS)
def test_what_may_be_an_attribute_gets_a_warning(files, other):
    election = files.read(form(single("Webmaster", OTHERS) | QUESTIONS[other]))
    [note] = [note for note in election.notes if "Webmaster" in note]
    assert note.startswith("WARNING")
    assert "columns=" in note


@pytest.mark.parametrize("other", QUESTIONS)
def test_attributes_of_the_voters_are_no_contests(files, other):
    about = single("Region", ["North", "South"]) | single("Gender", ["Woman", "Man"])
    about |= single("Which team are you in?", ["Red", "Blue"]) | single("Comments", ["", "Thanks"])
    about |= single("Are you the treasurer?", ["Yes", "No"])
    notes = files.read(form(about | QUESTIONS[other])).notes
    assert not [note for note in notes if note.startswith("WARNING")]
    offices = single("Chair", OTHERS) | single("Webmaster", ["Ivy", "Jo"])
    error = asked(files, form(about | offices | QUESTIONS[other]))
    assert names(error) == ["Chair", "Webmaster", other]


def test_a_candidates_file_for_one_contest_settles_it(files):
    text = form(single("Chair", OTHERS) | QUESTIONS["Rate them"])
    assert files.read(text, BOARD).kind == "scores"


def test_contests_with_one_heading_get_distinct_names(files):
    text = "Chair,Chair / Ada,Cy / Bo,Cy / Ada,Di"
    error = asked(files, text)
    assert names(error) == ["Chair", "Chair 2"]
    assert files.ballots(text, **error.contests[1].options) == {"Cy": 2, "Di": 1}


def test_a_missing_column_is_named(files):
    with pytest.raises(InputError, match=r'no column is "Chiar"\. Did you mean "Chair"'):
        files.read(form(single("Chair", OTHERS)), columns="Chiar")


@pytest.mark.parametrize("in_folder", [False, True])
def test_all_contests_of_a_column_come_in_the_order_of_the_file(files, in_folder):
    seats = [f"Seat {number}" for number in range(28, 0, -1)]
    rows = [[f"v{v}", seat, f"{n} {seat}", 1 + v] for seat in seats for v in (1, 2) for n in "AB"]
    path = files.write(csv_text([["voter", "contest", "candidate", "score"], *rows]))
    with pytest.raises(AmbiguousInput) as caught:
        read(files.path if in_folder else path)
    assert names(caught.value) == seats
    last = read(path, **caught.value.contests[-1].options)
    assert set(ballots_of(last)) == {"A Seat 1:2 B Seat 1:2", "A Seat 1:3 B Seat 1:3"}


def test_sheets_are_contests(files):
    sheets = {name: [["name", "votes"], ["Ada", 3], ["Bo", 2]] for name in ("Chair", "Board")}
    with pytest.raises(AmbiguousInput) as caught:
        read(files.write(xlsx(**sheets), "ballots.xlsx"))
    assert [each.options for each in caught.value.contests] == [{"sheet": n} for n in sheets]


def test_other_questions_have_no_contests(files):
    assert asked(files, "candidate,Judge 1,Judge 2 / Ada,1,2 / Bo,2,1").contests == ()
    assert asked(files, "Rank Uno A,Rank Uno B / Ada,Bo / Bo,Cy / Cy,Ada / Ada,Cy").contests == ()


def test_the_contests_survive_a_place_and_a_pickle(files):
    error = asked(files, form(single("Chair", OTHERS) | single("Treasurer", TREASURERS)))
    moved = pickle.loads(pickle.dumps(error.at("meeting")))
    assert (moved.contests, moved.choices) == (error.contests, error.choices)
    assert str(moved) == f"meeting: {error}"
