"""How a table's layout is told: what is read, what is asked about, and what is refused."""

import pytest

from fairseat import AmbiguousInput, InputError
from tests.reading.files import ballots_of

THREE = "name,gender / Ada,F / Bo,M / Cy,M"

READ = {
    "ranks in any order": ("rank10,rank2,rank1 / Ada,Bo,Cy", {"Cy > Bo > Ada": 1}),
    "ranks in words": ("First,Second / Ada,Bo", {"Ada > Bo": 1}),
    "ranks in a grid": ("Pick [2nd choice],Pick [1st choice] / Ada,Bo", {"Bo > Ada": 1}),
    "ranks of letters": ("rank1,rank2 / Y,N / X,Y", {"Y > N": 1, "X > Y": 1}),
    "overvote with names": ("rank1,rank2 / Ada|Bo,Cy", {"Ada = Bo > Cy": 1}),
    "marks": ("1st,2nd,3rd / overvote,Ada,UWI / skipped,,", {"Ada": 1, "": 1}),
    "full-width marks": ("1st,2nd / Ada,ｕｎｄｅｒｖｏｔｅ", {"Ada": 1}),
    "full-width ticks": ("Ada,Bo / Ｘ,ｎｏ", {"Ada": 1}),
    "ordinals in cells": ("Ada,Bo / 2nd choice,First choice", {"Bo > Ada": 1}),
    "labelled scores": ("Rate [Ada],Rate [Bo] / 5 - Great,1 star", {"Ada:5 Bo:1": 1}),
    "a repeated question": ("How do you rate Ada?,How do you rate Bo? / 1,2", {"Ada:1 Bo:2": 1}),
    "yes and no": ("Ada,Bo / Yes,No / TRUE,Abstain", {"Ada": 2}),
    "ticks that repeat the heading": ("id,Ada,Bo / 1,Ada, / 2,Ada,Bo", {"Ada": 1, "Ada + Bo": 1}),
    "numbered options": ("Choice 1,Choice 2 / 1,0 / 0,1", {"Choice 1": 1, "Choice 2": 1}),
    "lettered candidates": ("Candidate A,Candidate B / 5,0 / 0,0", {"Candidate A:5": 1, "": 1}),
    "names like bookkeeping": ("Girls Who Code,Ada / 1,0 / 0,1", {"Girls Who Code": 1, "Ada": 1}),
    "other questions": ("A,B,Member,Been here? / 5,0,yes,1 / 0,4,no,0", {"A:5": 1, "B:4": 1}),
    "an index column": (",Ada,Bo / 0,1,0 / 1,1,1", {"Ada": 1, "Ada + Bo": 1}),
    "a tally of undervotes": ("Ada,Bo,Undervotes / 1,0,1 / 1,1,0", {"Ada": 1, "Ada + Bo": 1}),
    "sums at the edges": ("id,Ada,Bo,Total / 1,1,1,2 / Total,1,1,2", {"Ada + Bo": 1}),
    "a footnote": ("rank1,rank2 / Ada,Bo /  / Exported on Monday by Sam", {"Ada > Bo": 1}),
    "group headings": ("Voter,Board, / id,Ada,Bo / 1,x, / 2,x,x", {"Ada": 1, "Ada + Bo": 1}),
    "details above totals": ("Election,Board / Seats,3 / name,votes / Ada,4", {"Ada": 4}),
    "a title over one column": ("Board /  / approved / Ada;Bo / Bo", {"Ada + Bo": 1, "Bo": 1}),
    "unquoted commas in one column": ("Board / Ada, Bo / Bo", {"Ada + Bo": 1, "Bo": 1}),
    "no header": ("Ada>Bo / Bo>Ada=Cy", {"Ada > Bo": 1, "Bo > Ada = Cy": 1}),
    "lists of ids": ('voter,approved / a,"1,3" / b,3', {"1 + 3": 1, "3": 1}),
    "mixed separators": ('approved / A;B / "A, B" / B|A', {"A + B": 3}),
    "a suffix": ('Choose / "Ada, Bo, Jr." / Ada', {"Ada + Bo, Jr.": 1, "Ada": 1}),
    "whole rankings in a cell": ("ID,Q / 1,A;B;C; / 2,C;A;B;", {"A > B > C": 1, "C > A > B": 1}),
    "women and men": ('Women,Men / "A, B",X / A,Y', {"A + B + X": 1, "A + Y": 1}),
    "spellings": ("rank1,rank2 / O'Neil,Bo / o’neil,Bo / O'Neil,Bo", {"O'Neil > Bo": 3}),
    "html entities": ("O&#039;Neil,A &amp; B / 1,1", {"A & B + O'Neil": 1}),
    "a row per approval": ("voter,candidate / 1,Ada / 1,Bo / 2,Bo", {"Ada + Bo": 1, "Bo": 1}),
    "votes to share": ("voter,candidate,votes / 1,A,3 / 1,B,1", {"A:3 B:1": 1}),
    "unknown headings": ("u,i,rating / 1,8,3 / 1,9,1 / 2,8,4", {"8:3 9:1": 1, "8:4": 1}),
    "sorted by voter": (
        "u,i,r / " + " / ".join(f"{u},{i},{5 * (i == 7)}" for u in range(4) for i in (7, 8, 9)),
        {"7:5": 4},
    ),
    "ranks from zero": ("voter,item,rank / 1,A,1 / 1,B,0", {"B > A": 1}),
    "only zeros": ("user,item,rating / 1,A,0 / 1,B,0", {"": 1}),
    "thousands": ("Name;Stimmen / Ada;1.234 / Bo;12 / Total;1.246", {"Ada": 1234, "Bo": 12}),
    "totals by precinct": ("precinct,candidate,votes / 1,A,5 / 2,A,1", {"A": 6}),
    "totals with commas": ('name,votes / "Ek, Al",5 / "Ek, Jo",7', {"Ek, Al": 5, "Ek, Jo": 7}),
    "marks by rank": ("Ada(1),Bo(1),Ada(2),Bo(2) / 0,1,1,0", {"Bo > Ada": 1}),
    "ranks as r1": ("r1,r2,Weight / A,B,.5 / C,D,1", {"A > B": 0.5, "C > D": 1}),
    "ranks with labels": ("V [A],V [B],V [C] / 2nd,1st Choice (top),#3", {"B > A > C": 1}),
    "a column of mostly blanks": ("women,men / A,blank / B,X / A,blank", {"A": 2, "B + X": 1}),
    "a ballot beside its id": ("ballot_id,ballot / 1,A|B / 2,A / 3,A", {"A + B": 1, "A": 2}),
    "numbered candidates": (
        'Board / "Candidate 1;Candidate 2" / Candidate 1',
        {"Candidate 1 + Candidate 2": 1, "Candidate 1": 1},
    ),
    "equal lists under a question": ("Whom do you choose? / A,B,C / A,B,C", {"A + B + C": 2}),
    "a candidate whom all tick": ("V [A],V [B],count / x,,3 / x,x,2", {"A": 3, "A + B": 2}),
    "single names before a list": ("Board / A / B / A;B", {"A": 1, "B": 1, "A + B": 1}),
    "counted lists that differ": ("ballot,count / A>B,3 / C>D,2", {"A > B": 3, "C > D": 2}),
    "counted women and men": ("Women,Men,count / ,X,2 / A;B,X,7", {"X": 2, "A + B + X": 7}),
    "Mark and a repeated voter": ("voter,Mark,Ada / 1,5,0 / 1,0,3", {"Mark:5": 1, "Ada:3": 1}),
    "stars as ticks": ("A,B / *, / *,*", {"A": 1, "A + B": 1}),
    "ballots numbered": ("ballot,A,B / 1,1,0 / 2,1,1", {"A": 1, "A + B": 1}),
    "rows numbered": ("No,A,B / 1,5,0 / 2,0,4", {"A:5": 1, "B:4": 1}),
    "a referendum": ("No,Yes / 1,0 / 0,1", {"No": 1, "Yes": 1}),
    "a candidate named Star": ("voter,Star,Ada / 1,5,0 / 2,0,3", {"Star:5": 1, "Ada:3": 1}),
    "numbered approvals": ("approval1,approval2 / A,B / C,", {"A + B": 1, "C": 1}),
    "a comma in brackets": ('Pick / "A (x, y), B" / B', {"A (x, y) + B": 1, "B": 1}),
    "a frame's lists": ("""approved / "['A', 'B, C']" / ['A']""", {"A + B, C": 1, "A": 1}),
    "ties in braces": ('id,ranking / 1,"A,{B,C}" / 2,"B,A"', {"A > B = C": 1, "B > A": 1}),
    "letters and spaces": ("id,ranking / 1,A B C / 2,B A", {"A > B > C": 1, "B > A": 1}),
    "u, i and r": ("u,i,r / 1,1,5 / 1,2,0 / 2,1,4", {"1:5": 1, "1:4": 1}),
    "u.data": ("1\t7\t4\t881250949 / 1\t8\t3\t881250950", {"7:4 8:3": 1}),
    "ratings.dat": ("1::7::4::978300760 / 2::8::3.5::978300761", {"7:4": 1, "8:3.5": 1}),
    "qualtrics": (
        "Status,ResponseId,LocationLatitude,Q1_1,Q1_2 / "
        "Response Type,Response ID,Location Latitude,Rank them - A,Rank them - B / "
        + ",".join(['"{""ImportId"":""x""}"'] * 5)
        + " / 0,R_1,40.1,1,2 / 0,R_2,40.7,2,1",
        {"A > B": 1, "B > A": 1},
    ),
}


@pytest.mark.parametrize(("text", "expected"), READ.values(), ids=READ)
def test_read_without_options(folder, text, expected):
    assert folder.ballots(text) == expected


# The text, the flag that the message names, and what each of the answers gives.
ASKED = {
    "ranks or scores": (
        "Ada,Bo / 1,2",
        "kind=",
        [{"Ada > Bo": 1}, {"Ada:1 Bo:2": 1}, {"Bo > Ada": 1}, {"Ada:2 Bo:1": 1}],
    ),
    "ranks from the top": (
        "Rank (2 = best) [A],Rank (2 = best) [B] / 1,2",
        "kind=",
        [{"A > B": 1}, {"A:1 B:2": 1}],
    ),
    "numbered votes": (
        "Vote 1,Vote 2 / A,B / B,C",
        "kind=",
        [{"A > B": 1, "B > C": 1}, {"A + B": 1, "B + C": 1}],
    ),
    "rankings with one cut short": (
        "ID,Who should lead us? / 1,A;B;C; / 2,C;B;A; / 3,B;",
        "kind=",
        [{"A > B > C": 1, "C > B > A": 1, "B": 1}, {"A + B + C": 2, "B": 1}],
    ),
    "totals under unknown headings": (
        "Wer,Resultat / A,5 / B,7",
        "kind=",
        [{"A": 5, "B": 7}, {"A": 1, "B": 1}],
    ),
    "two rankings": (
        "Chair 1st choice,Chair 2nd choice,Board 1st choice,Board 2nd choice / A,B,X,Y",
        "columns=",
        [{"A > B": 1}, {"X > Y": 1}],
    ),
    "two grids": (
        "Chair [A],Chair [B],Board [X],Board [Y] / 1,0,0,1",
        "columns=",
        [{"A": 1}, {"Y": 1}, {"A + Y": 1}],
    ),
    "two lists": (
        "Choose the board,Choose the auditors / A;B,Z / A,Z",
        "columns=",
        [{"A + B": 1, "A": 1}, {"Z": 2}, {"A + B + Z": 1, "A + Z": 1}],
    ),
    "a candidate named Ward": ("Ward,Bo,Cy / 1,0,1", "columns=", [{"Cy": 1}, {"Cy + Ward": 1}]),
    "another scale": (
        "A,B,Years in club / 5,0,44",
        "columns=",
        [{"A:5": 1}, {"A:5 Years in club:44": 1}],
    ),
    "a candidate named N": (
        "L,M,N / 1,0,1 / 0,1,0",
        "weight_column=",
        [{"L": 1}, {"L + N": 1, "M": 1}],
    ),
    "votes that add up the row": (
        "A,B,votes / 1,1,2 / 1,0,1 / 1,0,1",
        "weight_column=",
        [{"A + B": 2, "A": 2}, {"A + B": 1, "A": 2}],
    ),
    "a hint at weights": (
        "1st,2nd,Shares held / A,B,7",
        "weight_column=",
        [{"A > B": 7}, {"A > B": 1}],
    ),
    "names with commas": (
        'Choose / "Ek, Al, Wu, Jo" / "Ek, Al"',
        "candidates=",
        [{"Ek, Al + Wu, Jo": 1, "Ek, Al": 1}, {"Al + Ek + Jo + Wu": 1, "Al + Ek": 1}],
    ),
    "namesakes": ("A,B,a / 1,0,1", "number_namesakes=", [{"A (1) + a (3)": 1}]),
    "contests in rows": (
        "voter,contest,candidate,rank / 1,Chair,A,1 / 1,Board,X,2",
        "where=",
        [{"A": 1}, {"X": 1}, {"A > X": 1}],
    ),
    "a list of candidates": ("name,party,gender / A,Tea,F / B,Tea,M", "columns=", [{"Tea": 2}]),
    "labels against the question": (
        "Rate [A],Rate [B] / 1 (best),5 (worst)",
        "kind=",
        [{"A > B": 1}, {"A:1 B:5": 1}],
    ),
    "lower is better": (
        "Score (lower is better) [A],Score (lower is better) [B] / 1,2",
        "kind=",
        [{"A > B": 1}, {"A:1 B:2": 1}],
    ),
    "higher is better": (
        "Rank (higher is better) [A],Rank (higher is better) [B] / 1,2",
        "kind=",
        [{"A > B": 1}, {"A:1 B:2": 1}],
    ),
    "one heading over several picks": (
        "Precinct,Council,, / P1,A,B,undervote / P1,C,D,E",
        "kind=",
        [{"A > B": 1, "C > D > E": 1}, {"A + B": 1, "C + D + E": 1}],
    ),
    "picks that happen to differ": ("Vote 1,Vote 2 / A,B", "kind=", [{"A > B": 1}, {"A + B": 1}]),
    "a total beside ranks": (
        "1st,2nd,total / A,B,7",
        "weight_column=",
        [{"A > B": 7}, {"A > B": 1}],
    ),
    "a total that is no sum": ("A,B,total / 1,0,7", "weight_column=", [{"A": 7}, {"A": 1}]),
}


@pytest.mark.parametrize(("text", "flag", "answers"), ASKED.values(), ids=ASKED)
def test_a_doubt_is_a_question_whose_answers_work(folder, text, flag, answers):
    """Rarer readings may follow the answers that are listed."""
    with pytest.raises(AmbiguousInput, match=flag) as raised:
        folder.read(text)
    assert raised.value.question.endswith("?")
    choices = raised.value.choices[: len(answers)]
    assert [folder.ballots(text, **choice.options) for choice in choices] == answers


REFUSED = {
    "empty": (" / ", "the file is empty"),
    "header only": ("rank1,rank2 / ", "no ballots"),
    "no header over numbers": ("1,2,3 / 2,1,3", "no header row"),
    "no header over totals": ("Ada,10 / Bo,7", "no header row"),
    "no header over counts": ("3,Ada,Bo / 2,Bo,Ada", "no header row"),
    "negative weight": ("1st,2nd,weight / A,B,-1", 'row 2, column "weight": -1 is negative'),
    "infinite score": ("user,item,rating / 1,A,inf", "row 2.*not a finite number"),
    "a word among scores": ("A,B / 5,0 / good,2 / 3,3", 'row 3, column "A": "good"'),
    "missing weight": ("1st,2nd,weight / A,B,1 / B,A,", "row 3.*empty"),
    "weights of zero": ("1st,2nd,weight / A,B,0", "every count or weight is 0"),
    "weights that vary": ("voter,item,score,weight / 1,A,1,1 / 1,B,1,2", "differs between"),
    "doubtful thousands": ("name,votes / A,1.234 / B,7", "decimals or thousands"),
    "open quote": ('rank1,rank2 / "A,B / B,C / "C,A', "row 2: a double quote"),
    "too many cells": ("rank1,rank2 / A,B / A,B,C", "row 3: it has 3 cells"),
    "grades in words": ("Q [A],Q [B] / Good,Poor / Poor,Poor", "A grade needs its points"),
    "a failed formula": ("rank1,rank2 / A,#REF!", "row 2.*spreadsheet's error"),
    "a long count": (f"name,votes / A,{'9' * 19}", "limit of 18 digits"),
    "a long cell": (f"rank1,rank2 / A,{'x' * 131_073}", "limit of 131,072"),
    "many columns": ("a," * 100_001, "limit of 100,000"),
    "a web page": ("<!DOCTYPE html><html>", "web page"),
    "words among ticks": ("A,B,C / yes,no,maybe", 'column "C": the meaning of "maybe"'),
    "weights in words": ("1st,2nd,weight / A,B,two", 'column "weight": "two" is not a number'),
    "totals in words": ("name,votes / A,ten / B,five / C,3", '"ten" is not a number'),
    "ratings in words": ("voter,item,score / 1,A,five / 1,B,two", 'meaning of "five", "two"'),
    "scores in a list": ("id,ballot / 1,A:5;B:3", "names with numbers"),
    "rows numbered under any heading": ("Zettel,A,B / 1,1,0 / 2,0,1", '"Zettel" holds votes'),
}


@pytest.mark.parametrize(("text", "message"), REFUSED.values(), ids=REFUSED)
def test_refused(folder, text, message):
    with pytest.raises(InputError, match=message):
        folder.read(text)


NOTED = {
    "1 repeat of a candidate": "rank1,rank2 / A,A",
    "Skipped ranks closed up on 1 ballot": "rank1,rank2 / ,A / A,B",
    "Equal ranks count as a tie on 1 ballot": "Rank [A],Rank [B] / 1,1 / 1,2",
    "Was the file cut off?": "id,rank1,rank2 / 1,A,B / 2,B,A / 3,A",
    "such as rows 2 and 4": "voter,rank1,rank2 / 1,A,B / 2,B,A / 1,A,B",
    '"Alcie" counts as a candidate': "1st,2nd / Alice,B / Alice,B / B,Alice / Alcie,B",
    "1 empty row left out": "A,B / x, / , / x,x",
    'give weight_column="Anteil"': "rank1,rank2,Anteil / A,B,3",
    'another vote: "Mentor"': "Mentor,Board / Z,A;B / Z,B",
    'give mark=["All=blank"]': "name,votes / A,3 / B,4 / C,5 / All,12",
    'column "Weight" is empty, so every ballot counts once': "1st,2nd,Weight / A,B, / B,A,",
    'column "Count" is empty': "voter,A,B,Count / 1,x,, / 2,x,x,",
    "row 5 adds up the others": "A,B / 1,0 / 1,1 / 1,0 / 3,1",
}


@pytest.mark.parametrize(("note", "text"), NOTED.items(), ids=NOTED)
def test_noted(folder, note, text):
    assert note in " ".join(folder.read(text).notes)


def test_all_problems_come_together_in_order_of_rows(folder):
    rows = [f"Ada,Nobody {row},{-1 if row == 3 else 1}" for row in range(2, 31)]
    with pytest.raises(InputError) as raised:
        folder.read(" / ".join(["rank1,rank2,count", "Adda,Bo,1", *rows[1:]]), THREE)
    lines = str(raised.value).split("\n")
    assert lines[:2] == [
        "30 problems:",
        '  ballots.csv, row 2: "Adda" is not a candidate. Did you mean "Ada"? '
        'Correct it, or give mark="Adda=Ada".',
    ]
    assert "row 3" in lines[2]
    assert lines[21:] == ["  ... and 10 more."]


def test_the_candidates_pick_the_contest(folder):
    text = "Chair 1st choice,Chair 2nd choice,Board 1st choice,Board 2nd choice / X,Y,Bo,Ada"
    assert folder.ballots(text, THREE) == {"Bo > Ada": 1}


@pytest.mark.parametrize(
    "text",
    [
        "Ada,Bo,Cyy / 1,2,99",
        "Ada,Bo,Cyy / 1,0,",
        "women,men / Ada,Cyy",
        "Group A,Group B / Ada;Bo,Cyy",
        "Vote 1,Vote 2 / Ada,Cyy",
    ],
)
def test_a_misspelt_name_does_not_drop_its_column(folder, text):
    with pytest.raises(InputError, match='Did you mean "Cy"'):
        folder.read(text, THREE, kind="scores" if "99" in text else "approval")


def test_a_stranger_on_the_candidates_scale_is_an_error(folder):
    with pytest.raises(InputError, match='"Zed" is not a candidate'):
        folder.read("Ada,Bo,Zed / 3,0,5", THREE)


@pytest.mark.parametrize("text", ["Ada,Bo,Zed / 1,0,50", "approved,Zed / Ada;Bo,Pizza"])
def test_a_column_that_is_left_out_gets_a_note(folder, text):
    assert '"Zed"' in " ".join(folder.read(text, THREE).notes)


@pytest.mark.parametrize(
    "text", ["Chair,Treasurer / Ada,Bo", "Whom do you support?,Whom do you oppose? / Ada,Bo"]
)
def test_two_questions_on_one_list_of_candidates_are_not_added_up(folder, text):
    with pytest.raises(AmbiguousInput, match="columns="):
        folder.read(text, THREE)


@pytest.mark.parametrize("name", ["", "Xi"])
def test_anonymous_answers_to_a_grid_are_not_one_voter(folder, name):
    text = f"ID,Email,Name,Ada,Bo / 1,anonymous,{name},5,0 / 2,anonymous,,0,4"
    assert folder.ballots(text, THREE) == folder.ballots(text) == {"Ada:5": 1, "Bo:4": 1}


def test_a_first_row_of_candidates_names_is_a_ballot(folder):
    assert folder.ballots("Cy / Bo / Ada / Bo", THREE) == {"Ada": 1, "Bo": 2, "Cy": 1}
    assert folder.ballots("Ada,Bo / Cy,Bo", THREE, kind="ranking") == {"Ada > Bo": 1, "Cy > Bo": 1}


def test_a_doubtful_first_row_of_a_list_of_candidates(folder):
    with pytest.raises(InputError, match='Did you mean "Adda"'):
        folder.read("1st,2nd / Ada,Bo", "Adda / Bo / Cy")
    assert folder.read("1st,2nd / Ada,Bo", "Cy / Ada / Bo").notes[0].startswith("WARNING")


def test_a_column_for_each_judge(folder):
    text = "candidate,Judge 1,Judge 2 / Ada,5,3 / Bo,7,0"
    with pytest.raises(AmbiguousInput, match='kind="scores"'):
        folder.read(text)
    assert folder.ballots(text, kind="scores") == {"Ada:5 Bo:7": 1, "Ada:3": 1}


def test_ranks_that_may_count_from_zero_are_asked_about(folder):
    text = "A,B,C / 0,1,2 / 2,0,1"
    with pytest.raises(AmbiguousInput, match="every ballot has one 0"):
        folder.read(text, kind="ranking")
    assert folder.ballots(text, kind="ranking", mark="0=0") == {"A > B > C": 1, "B > C > A": 1}
    assert folder.ballots(text, kind="ranking", mark="0=blank") == {"B > C": 1, "C > A": 1}


@pytest.mark.parametrize(
    "columns", ["Lund, Ada,Bo", ["lund, ada", "BO"], "2-3", [2, 3], "#2,3", "*o,L*"]
)
def test_ways_to_name_columns(folder, columns):
    assert folder.ballots('Xe,"Lund, Ada",Bo / 1,1,1', columns=columns) == {"Bo + Lund, Ada": 1}


def test_an_unknown_column_or_kind_gets_the_nearest(folder):
    with pytest.raises(InputError, match='Did you mean "Ada"'):
        folder.read("Ada,Bo / 1,1", columns="Adda")
    with pytest.raises(InputError, match='Did you mean "ranking"'):
        folder.read("Ada,Bo / 1,1", kind="rankng")


def test_turning_into_approvals_also_says_the_kind(folder):
    assert folder.ballots("A,B,C / 3,1,2", approve_top=2) == {"B + C": 1}
    assert folder.ballots("A,B,C / 3,1,2", approve_from=2) == {"A + C": 1}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Rate [A],Rate [B] / 5,1", {"approve_top": 1}, "needs rankings"),
        ("approved / A;B / B", {"approve_top": 1}, "needs rankings"),
        ("A,B / 1st,2nd", {"approve_from": 2}, "needs scores"),
        ("A,B / 1st,2nd", {"kind": "scores"}, "are ranks"),
        ("A,B / 2,1", {"kind": "approval"}, "not a tick"),
        ("rank1,rank2 / A,B", {"kind": "scores"}, "does not fit"),
    ],
)
def test_an_option_cannot_turn_the_ballots_upside_down(folder, text, options, message):
    with pytest.raises(InputError, match=message):
        folder.read(text, **options)


def test_a_chosen_column_is_a_candidate_whatever_its_name(folder):
    assert folder.ballots("Ada,Power,count / 0,1,3", columns="1-3") == {"Power": 3}


def test_the_reading_and_the_weighted_groups_of_voters(folder):
    election = folder.read("id,Region,1st,2nd,weight / 1,North,B,A,2 / 2,north,B,A,0.5 / 3,,A,,1")
    assert election.voter_groups == {"Region": {"North": 2.5}}
    assert ballots_of(election) == {"B > A": 2.5, "A": 1}
    assert list(election.candidates) == ["A", "B"]
    assert election.reading.format == "CSV, a column per rank"
    assert election.reading.columns_used == ("1st", "2nd", "weight")
    assert election.reading.columns_ignored == ("id", "Region")


def test_a_voter_with_several_rows_is_tallied_once(folder):
    election = folder.read("user,item,rating,region / 1,A,2,N / 1,B,3,N / 2,A,1,S")
    assert election.voter_groups == {"region": {"N": 1, "S": 1}}


def test_clear_ballot_gives_contest_seats_and_parties(folder):
    ovals = [
        "1_1:Board:Vote For 2:Ada:Tea",
        "2_1:Board:Vote For 2:Bo:Ale",
        "3_1:Chair:Vote For 1:X:",
    ]
    text = ",".join(f"Choice_{oval}" for oval in ovals) + " / 1,1,1"
    with pytest.raises(AmbiguousInput, match='The contest "Chair"'):
        folder.read(text)
    election = folder.read(text, columns="*:Board:*")
    assert (election.title, election.seats, ballots_of(election)) == ("Board", 2, {"Ada + Bo": 1})
    assert list(election.candidates.attribute("party").groups) == ["Tea", "Ale"]
