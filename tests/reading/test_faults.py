"""Each kind of file that invites a misreading is read, or its true reading is offered."""

import pytest

from fairseat import AmbiguousInput, InputError, read
from tests.reading.files import ballots_of
from tests.reading.test_never_silent import outcome

TWO = {"Ada": 1, "Ada + Bo": 1}
JURY = {"Ada:9 Bo:1 Cy:4": 1, "Ada:7 Cy:2": 1}
RATED = {"Ada:5 Bo:1": 1, "Ada:2 Bo:3": 1}
RESULTS = {"Ada": 120, "Bo": 45, "Cy": 31}
PADDED = {"Ada": 2, "Bo > Cy": 1, "Cy > Ada > Bo": 1}
RANKED = {"Ada > Bo": 2, "Cy > Ada": 1, "Bo > Cy > Ada": 1}

# The file, its election, and how that must be reached.
FAULTS = {
    "tick and cross": ("Ada,Bo / ✔,✘ / ✔,✔", TWO, "read"),
    "tick, cross and gaps": ("Ada,Bo,Cy / ✅,❌, / ✅,✅,❌", TWO, "read"),
    "circle and cross": ("Ada,Bo / ◯,× / ◯,◯", TWO, "read"),
    "x beside yes and gaps": ("Ada,Bo,Cy / yes,x, / yes,yes,", TWO, "asked"),
    "each voter's own tick": ("Ada,Bo / x, / ✓,✓", TWO, "read"),
    "words in a grid": ("Ääni [Ada],Ääni [Bo] / Kyllä,Ei / Kyllä,Kyllä", TWO, "asked"),
    "words under names": ("Ada,Bo / Igen,Nem / Igen,Igen", TWO, "asked"),
    "a mark among ranks": (
        "Rank [Ada],Rank [Bo],Rank [Cy] / 1,2,x / 1,2,x / 2,x,1 / 3,1,2",
        RANKED,
        "asked",
    ),
    "ranks in words": (
        "Q [Ada],Q [Bo],Q [Cy] / 1. sija,2. sija, / 1. sija,2. sija, / 2. sija,,1. sija / "
        "3. sija,1. sija,2. sija",
        RANKED,
        "asked",
    ),
    "a code for no rank": ("Ada,Bo,Cy / 1,2,999 / 1,2,999 / 2,999,1 / 3,1,2", RANKED, "asked"),
    "-1 for no rank": ("Ada,Bo,Cy / 1,2,-1 / 1,2,-1 / 2,-1,1 / 3,1,2", RANKED, "asked"),
    "the highest rank is first": (
        "Rank (3 = first) [Ada],Rank (3 = first) [Bo],Rank (3 = first) [Cy] / 3,2, / "
        "3,2, / 2,,3 / 1,3,2",
        RANKED,
        "asked",
    ),
    "a scale in another language": (
        "Rang (3 = beste) [Ada],Rang (3 = beste) [Bo],Rang (3 = beste) [Cy] / 3,2,1",
        {"Ada > Bo > Cy": 1},
        "asked",
    ),
    "an unknown scale": (
        "Classez (3 = favori) [Ada],Classez (3 = favori) [Bo] / 2,1",
        {"Ada > Bo": 1},
        "warned",
    ),
    "for, neutral and against": ("Ada,Bo / 1,-1 / 0,1", {"Ada:1 Bo:-1": 1, "Bo:1": 1}, "read"),
    "numbered judges": ("Name,Juror A,Juror B / Ada,9,7 / Bo,1,0 / Cy,4,2", JURY, "asked"),
    "named judges": ("Nimi,Pia,Quin / Ada,9,7 / Bo,1,0 / Cy,4,2", JURY, "warned"),
    "tallies of yes and no": ("Nom,Oui,Non / Ada,120,3 / Bo,45,70 / Cy,31,90", RESULTS, "asked"),
    "an id that is the voter's": ("Applicant ID,Ada,Bo / 7,1,0 / 9,1,1", TWO, "asked"),
    "members grade each other": (
        "Voter,Ada,Bo,Cy / Ada,0,5,9 / Bo,7,0,9",
        {"Bo:5 Cy:9": 1, "Ada:7 Cy:9": 1},
        "read",
    ),
    "a sum above the totals": (
        "Nimi,votes / Äänestäneet,196 / Ada,120 / Bo,45 / Cy,31",
        RESULTS,
        "asked",
    ),
    "voters above the totals": (
        "name,votes / Eligible voters,900 / Ada,120 / Bo,45 / Cy,31",
        RESULTS,
        "asked",
    ),
    "ballots cast, some invalid": (
        "name,votes / Abgegeben,210 / Ada,120 / Bo,45 / Cy,31 / Di,4",
        RESULTS | {"Di": 4},
        "warned",
    ),
    "a name like a total": ("name,votes / Ada,3 / Suma,9", {"Ada": 3, "Suma": 9}, "asked"),
    "a small name like a total": ("name,votes / Ada,3 / Sum,2", {"Ada": 3, "Sum": 2}, "read"),
    "topics beside totals": (
        "name,tags,votes / Ada,a;b,120 / Bo,b,45 / Cy,a;c,31",
        RESULTS,
        "read",
    ),
    "a row of counts": (
        "Voter,Ada,Bo / a,x, / b,x,x / c,x, / d,x,x / Yhteensä,4,2",
        {"Ada": 2, "Ada + Bo": 2},
        "read",
    ),
    "a column of sums": (
        "Ada,Bo,Cy,Yht / 5,1,0,6 / 2,3,0,5 / 5,1,0,6 / 2,3,0,5",
        dict.fromkeys(RATED, 2),
        "asked",
    ),
    "judges of students": (
        "student,reviewer,score / Ada,P,5 / Bo,P,1 / Ada,Q,2 / Bo,Q,3",
        RATED,
        "read",
    ),
    "the candidate first": (
        "Kenelle,Kuka,points / Ada,P,5 / Bo,P,1 / Ada,Q,2 / Bo,Q,3",
        RATED,
        "warned",
    ),
    "numbers that are ids": (
        "konto,film,sek / 901,31,5 / 902,32,3 / 903,31,7 / 901,32,1 / 902,31,2 / 903,33,8",
        {"31:5 32:1": 1, "31:2 32:3": 1, "31:7 33:8": 1},
        "asked",
    ),
    "rounds of one vote": (
        "voter,item,round,score / P,Ada,1,5 / P,Bo,1,1 / P,Ada,2,2 / P,Bo,2,3",
        RATED,
        "asked",
    ),
    "two contests": (
        "voter,item,score,race / P,Ada,5,a / P,Bo,1,a / Q,Ada,2,a / Q,Bo,3,a / Q,X,4,b",
        RATED,
        "asked",
    ),
    "a word for nobody": (
        "1st,2nd,3rd / Ada,Kukaan,Kukaan / Ada,Kukaan,Kukaan / Bo,Cy,Kukaan / Cy,Ada,Bo",
        PADDED,
        "asked",
    ),
    "order as a verb": (
        "Tick the books to order / A;B / A;C / B;C",
        {"A + B": 1, "A + C": 1, "B + C": 1},
        "read",
    ),
    "names apart by spaces": (
        "Pick / ada bo / bo cy / ada bo cy / cy",
        {"ada + bo": 1, "bo + cy": 1, "ada + bo + cy": 1, "cy": 1},
        "read",
    ),
    "given and family names": (
        "Pick / Al Ek / Al Wu / Jo Ek / Jo Wu",
        dict.fromkeys(["Al Ek", "Al Wu", "Jo Ek", "Jo Wu"], 1),
        "read",
    ),
    "a consent": (
        "Ada,Bo,Ich habe die Satzung gelesen / x,,x / x,x,x / ,x,x / ,x,x / x,,x",
        {"Ada": 2, "Ada + Bo": 1, "Bo": 2},
        "asked",
    ),
    "a surname like an id": ("Ada,Bo,Code / x,,x / ,x,", {"Ada + Code": 1, "Bo": 1}, "asked"),
    "weights in any word": ("1st,2nd,Osuus / A,B,7 / B,A,2", {"A > B": 7, "B > A": 2}, "warned"),
}


@pytest.mark.parametrize(("text", "truth", "way"), FAULTS.values(), ids=FAULTS)
def test_the_truth_is_read_or_offered(folder, text, truth, way):
    assert outcome(folder.write(text), truth) == way


def warnings(election):
    return [note for note in election.notes if note.startswith("WARNING")]


IDS = ["k7", "m2", "p9", "q1", "r5", "t3", "K7".lower()]


@pytest.mark.parametrize(
    ("heading", "cells", "warns"),
    [
        ("Jäsennumero", IDS, True),
        ("Osoite", [f"{text}@example.org" for text in [*IDS[:-1], "K7"]], True),
        ("Member number", ["7", "8", "7", "", "", "9", "10"], True),
        ("Member number", ["7", "8", "", "", "", "9", "10"], False),
        ("Response Type", ["IP Address"] * 5 + ["Imported"] * 2, False),
        ("IP Address", [f"10.0.0.{at % 6}" for at in range(7)], False),
        ("Osasto", ["north", "south", "east"] * 2 + ["west"], False),
    ],
)
def test_repeated_voters_are_told_by_their_cells(folder, heading, cells, warns):
    text = " / ".join([f"{heading},1st,2nd", *(f"{cell},Ada,Bo" for cell in cells)])
    assert any("share their value" in note for note in warnings(folder.read(text))) is warns


def test_the_lists_of_another_contest_do_not_name_the_voters(folder):
    cells = ["Cy;Di", "Cy;Ed", "Di;Ed", "Di;Cy", "Ed;Cy", "Cy;Ed;Di", "Cy;Di"]
    text = " / ".join(["Board,1st,2nd", *(f"{cell},Ada,Bo" for cell in cells)])
    assert not warnings(folder.read(text, columns="2-3"))


@pytest.mark.parametrize(
    ("one", "other", "warns"),
    [
        ("senior", "senior.", True),
        ("Zürich", "Zurich", True),
        ("female", "femlae", True),
        ("North East", "North-East", True),
        ("Labour", "Labor", True),
        ("male", "female", False),
        ("junior", "senior", False),
        ("Ward 1", "Ward 2", False),
        ("List A", "List B", False),
        ("Gambia", "Zambia", False),
        ("C", "C++", False),
        ("18-25", "182-5", False),
    ],
)
def test_near_spellings_of_a_value_or_a_name(folder, one, other, warns):
    listed = folder.read("name,votes / A,2 / B,1", f"name,group / A,{one} / B,{other}")
    named = folder.read(f"1st,2nd / {one},Q / {other},Q")
    assert bool(warnings(listed)) == bool(warnings(named)) == warns


def test_a_mark_merges_spellings_and_warns_if_it_matches_nothing(folder):
    text = "1st,2nd / Alice,Bo / Alcie,Bo"
    assert folder.ballots(text, mark={"alcie": "Alice"}) == {"Alice > Bo": 2}
    assert folder.ballots("2: Alcie>Bo / 1: Alice>No", mark=["Alcie=Alice", "No=blank"]) == {
        "Alice > Bo": 2,
        "Alice": 1,
    }
    assert "matches no cell" in warnings(folder.read(text, mark=["Alcie=Alice", "Zed=blank"]))[0]


def test_conditions_on_rows(folder):
    text = "Ward,a=b,1st,2nd / N,1,A,B / S,1,B,A / E,2,A, / N,2,B,"
    assert folder.ballots(text, where=["ward=n", "Ward=S"]) == {"A > B": 1, "B > A": 1, "B": 1}
    assert folder.ballots(text, where=["Ward!=N", "a=b=1"]) == {"B > A": 1}
    with pytest.raises(InputError, match='no row has "West"'):
        folder.read(text, where="Ward=West")
    with pytest.raises(InputError, match="COLUMN=VALUE"):
        folder.read(text, where="West")


def test_a_table_without_a_header_can_be_stated(folder):
    roles = {"voter_column": 2, "candidate_column": 1, "value_column": 3, "kind": "scores"}
    assert folder.ballots("Ada,P,5 / Bo,P,1 / Ada,Q,2 / Bo,Q,3", header_rows=0, **roles) == RATED
    assert folder.ballots("Ada,120 / Bo,45 / Cy,31", header_rows=0, layout="totals") == RESULTS
    ticks = folder.ballots("1,0 / 1,1", header_rows=0, layout="a column per candidate")
    assert ticks == {"column 1": 1, "column 1 + column 2": 1}
    assert folder.ballots("Title / Ada,x / ,Bo / 1,0 / 1,1", header_rows=3) == TWO


def test_the_lowest_score_can_be_the_best(folder):
    assert folder.ballots("Ada,Bo,Cy / 1,6, / 2,3,6", kind="scores", best="low") == {
        "Ada:6 Bo:1": 1,
        "Ada:5 Bo:4 Cy:1": 1,
    }


def test_a_kind_alone_does_not_overrule_the_wording(folder):
    with pytest.raises(AmbiguousInput, match='best="high"'):
        folder.read("Rank (2 = best) [A],Rank (2 = best) [B] / 1,2", kind="ranking")
    assert folder.ballots("Rank the 2 best [A],Rank the 2 best [B] / 1,2") == {"A > B": 1}


@pytest.mark.parametrize(
    ("data", "what"),
    [
        ('<?xml version="1.0"?><a/>'.encode("utf-16"), "XML"),
        (b"\xef\xbb\xbf<Votes>\n <Vote>Ada</Vote>\n</Votes>", "XML"),
        (b'\xef\xbb\xbf{"votes": []}', "JSON"),
        (b'[\n  "Ada",\n  "Bo"\n]', "JSON"),
        (b'["Ada", "Bo"]', "JSON"),
    ],
)
def test_json_and_xml_are_refused(folder, data, what):
    with pytest.raises(InputError, match=f"this is .*{what}"):
        folder.read(data)


def test_a_space_inside_quotes_is_kept(folder):
    assert folder.ballots('1st,2nd / "Ada ""A"" , Jr" ,Bo') == {'Ada "A" , Jr > Bo': 1}


def test_a_mark_among_grades_leaves_a_candidate_of_that_name(folder):
    long = "voter,item,rank / P,0,2 / P,1,0 / P,2,1 / Q,0,1 / Q,1,0 / Q,2,0 / R,0,1"
    assert folder.ballots(long) == {"2 > 0": 1, "0": 2}
    jury = "candidate,J1,J2 / N,Y,Y / Y,N,Y"
    assert folder.ballots(jury, kind="approval") == {"N": 1, "N + Y": 1}
    folder.write("voter,item,rating / P,99,5 / P,7,99", "ballots.csv")
    folder.write("voter,item,rating / Q,99,99 / Q,7,2", "more.csv")
    for source, truth in (
        (folder.path, {"99:5": 1, "7:2": 1}),
        (folder.path / "more.csv", {"7:2": 1}),
    ):
        assert ballots_of(read(source, mark="99=blank")) == truth


def test_totals_that_are_stated_are_not_doubted_for_a_column_of_lists(folder):
    rows = [f"c{at},t{at % 3}|t{3 + at % 2},{at + 5}" for at in range(12)]
    path = folder.write("\n".join(["name,tag,votes", *rows]).encode())
    assert any("holds lists" in note for note in read(path).notes)
    assert not any("WARNING" in note for note in read(path, kind="totals").notes)
