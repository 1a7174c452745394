"""Formats with a line for each ballot, and exports that state more than their cells."""

from pathlib import Path

import pytest

from fairseat import AmbiguousInput, InputError, read
from tests.reading.files import ballots_of
from tests.reading.test_text_formats import pabulib

RANKED = {"Ada > Bo": 1, "Bo > Ada": 1}
COUNTED = {"Ada > Bo": 3, "Bo > Ada": 2}
RULE = " / =,=,=,=,=,=,=,=,=,= / "
VOTEKIT = (
    "VoteKit RankProfile,v2 / Candidates / (Ada:str:0),(Bo:str:1),(Cy:str:2) / "
    f"Max Ranking Length / 2 / Includes Voter Set / False{RULE}Ranking_1,Ranking_2,&,Weight,& / "
)

READ = {
    "tags": ("a, b || Ada > Bo / c || Bo > Ada", RANKED),
    "tags on single names": ("v1 || Ada / v2 || Ada", {"Ada": 2}),
    "comments": ("# club / Ada > Bo # late / # second box / Bo > Ada", RANKED),
    "an empty ranking": ("Ada > Bo / /EMPTY_RANKING/ / Bo > Ada", {**RANKED, "": 1}),
    "a heading over cvotes": ("Ranking / Ada > Bo * 3 / Bo > Ada * 2", COUNTED),
    "times": ("Our order / 3x Ada > Bo / 2 × Bo > Ada", COUNTED),
    "times and no-break spaces": ("3x\xa0Ada > Bo / 2x Bo > Ada", COUNTED),
    "times, and once": ("3x Ada > Bo / Bo > Ada / Bo > Ada", COUNTED),
    "colons": ("3:Ada:Bo / 2:Bo:Ada:", COUNTED),
    "colons below one name": ("4:Ada / 2:Bo:Ada", {"Ada": 4, "Bo > Ada": 2}),
    "choices": ("# ward / :CHOICES:Ada:Bo:Cy / 3:Ada:Bo / 2:bo:Ada", COUNTED),
    "declared without =": ("A:[Ada] / B: [Bo] / 3:A>B / 2:B>A", COUNTED),
    "a quote in a name": (r'=A:"Al \"#1\" Roe" / 2:A>Bo', {'Al "#1" Roe > Bo': 2}),
    "some scores": ("2: Ada/5, Bo / 1: Bo/3", {"Ada:5": 2, "Bo:3": 1}),
    "some scores in order": ("3: Ada/5>Bo / 2: Bo>Ada", COUNTED),
    "ranked by its type": ('{ballot_type: "ranked"} / 3: Ada/2>Bo/1 / 2: Ada/0, Bo/4', COUNTED),
    "empty ballots without a line": (
        '{"ballotcount": 9} / {"emptyballotcount": 4} / 3:Ada>Bo / 2:Bo>Ada',
        COUNTED,
    ),
    "negative points": (
        pabulib("scoring", "voter_id;vote;points / 1;7,9;2,-1"),
        {"7:2 9:-1": 1},
    ),
    "VoteKit's rankings": (
        VOTEKIT + """{'1'},"{'0', '2'}",&,2.5,& / {},{'0'},&,1.0,& / ,,&,3.0,&""",
        {"Bo > Ada = Cy": 2.5, "Ada": 1, "": 3},
    ),
    "VoteKit's first version": (
        "VoteKit PreferenceProfile / Candidates / (Ada:A),(Bo:B) / Max Ranking Length / 0 / "
        f"Includes Voter Set / True{RULE}A,B,&,&,Weight,&,Voter Set / 2.0,1.0,&,&,3/2,&,Pia,Quin",
        {"Ada:2 Bo:1": 1.5},
    ),
    "overvotes": (
        "ballot_id,precinct,Ada,Bo,overvote_rank,has_duplicate_rank / a,,1,3,2,FALSE / "
        "b,,2,1,,FALSE / c,,1,2,1,FALSE / d,,1,2,3,FALSE",
        {**RANKED, "Ada": 1, "": 1},
    ),
    # These are tables.
    "numbered names": (
        "Ranking / Team #1 > C# / C# > Team #1",
        {"Team #1 > C#": 1, "C# > Team #1": 1},
    ),
    "a name like a count": (
        "Ranking / 10x Lab > Bo / Bo > 10x Lab",
        {"10x Lab > Bo": 1, "Bo > 10x Lab": 1},
    ),
    "powers": ("Order / x^2 > y / y > x^2", {"x^2 > y": 1, "y > x^2": 1}),
    "bars between cells": ("who || board / v1 || Ada > Bo / v2 || Bo > Ada", RANKED),
}


@pytest.mark.parametrize(("text", "truth"), READ.values(), ids=READ)
def test_it_is_read(folder, text, truth):
    assert folder.ballots(text) == truth
    assert folder.ballots(text.replace(" / ", "\r\n").encode("utf-16")) == truth


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3x Ada > Bo / 2x Bo > > Ada", "line 2.*no ballot"),
        (":CHOICES:Ada:Bo / 3:Ada:Zed", "line 2.*Zed.* not among"),
        ("3: Ada>>Bo / 2: Bo>Ada", "line 1.*no ballot"),
        ("3 Ada>Bo / 2: Bo>Ada / 1: Bo", "line 1.*no ballot"),
        ("[Ada]: A / [Bo]: B / 3: A>B", "line 1.*no ballot"),
        ("=A:[Ada] / =A:[Al] / 3: A", "line 2.*two names"),
        ("{ballotcount: 9} / 3: Ada>Bo", "states 9 ballots, but the file holds 3"),
        ('{"ballot_type": "choose_many"} / 3: Ada>Bo', "ballot_type"),
        ('{"ballot_type": "ranked"} / 3: Ada,Bo', "line 2.*put >"),
        (VOTEKIT + "{'7'},,&,1.0,&", "row 10.*label"),
        (VOTEKIT + "{'1'},,&,1", "row 10.*weight"),
        (VOTEKIT + "Ada,,&,1,&", "row 10.*no set"),
        ("VoteKit RankProfile / Candidates", "missing"),
    ],
)
def test_it_is_refused(folder, text, message):
    with pytest.raises(InputError, match=message):
        folder.read(text)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("=A:[Ada] / 3: A>Z", "not declared"),
        ("{ballotcount: 2} / 3: Ada>Bo", "All of them were read"),
        ('{"ballot_type": "choose_one"} / 3: Ada / 1: Ada=Bo', "up to 1 name"),
        ("2: Ada/5, Bo", "no score"),
        ("Ada > Bo ^7 * 2", "play no part"),
    ],
)
def test_it_gets_a_warning(folder, text, note):
    assert any("WARNING" in n and note in n for n in folder.read(text).notes)


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("Ada > Bo ^7 / Bo > Ada", [{"Ada > Bo": 7, "Bo > Ada": 1}, RANKED]),
        (
            "1:Ada:Bo / 2:Bo:Ada / 3:Bo",
            [{**RANKED, "Bo": 1}, {"Ada > Bo": 1, "Bo > Ada": 2, "Bo": 3}],
        ),
    ],
)
def test_numbers_that_may_be_weights_are_asked_about(folder, text, readings):
    with pytest.raises(AmbiguousInput) as asked:
        folder.read(text)
    assert [folder.ballots(text, **choice.options) for choice in asked.value.choices] == readings


def test_an_option_for_tables_still_reads_tagged_lines_as_one(folder):
    election = folder.read("v1 || Ada > Bo / v2 || Bo > Ada", header_rows=0, columns="3")
    assert election.reading.plan
    assert ballots_of(election) == RANKED


def test_metadata(folder):
    assert folder.read('{title: "A, \\"B\\""} / 3: Ada>Bo').title == 'A, "B"'
    text = '{"ballot_type": "choose_many"} / 3: Ada/1>Bo/0'
    assert folder.ballots(text, kind="approval") == {"Ada": 3}
    for written in ('"The ""Oak"""', 'The "Oak"'):
        text = pabulib("approval", "voter_id;vote / 1;7", f"description;{written} / ")
        assert folder.read(text).title == 'The "Oak"'


def test_some_of_pabulibs_voters(folder):
    text = pabulib("approval", "voter_id;vote;sex / 1;7;F / 2;9;M / 3;7,9;F", "num_votes;3 / ")
    assert folder.ballots(text, where="sex=F") == {"7": 1, "7 + 9": 1}
    with pytest.raises(InputError, match="no voter meets"):
        folder.read(text, where=["sex=F", "voter_id=2"])


@pytest.mark.parametrize("options", [2, 60])
def test_loomio(folder, options):
    names = [f"Plan {at}" for at in range(options)]
    rest = "," * (options - 2)
    text = (
        'poll / id,title,details / 4,Plans,"One;\ntwo" / poll_options / id,poll_id,name,score / '
        + "".join(f"{at},4,{name},0 / " for at, name in enumerate(names))
        + "votes / id,poll_id,voter_id,voter_name,delegate,created_at,reason,reason_format,"
        + f"{','.join(names)} / 8,4,1,Pia,true,,So,md,1,1{rest} / 9,4,2,Quin,false,,,md,,1{rest}"
    )
    election = folder.read(text)
    assert len(election.candidates) == options
    assert ballots_of(election) == {"Plan 0 + Plan 1": 1, "Plan 1": 1}


def test_an_error_cell_in_xls():
    with pytest.raises(InputError, match=r"row 3.*Ben"):
        read(Path(__file__).with_name("error_cell.xls"))
