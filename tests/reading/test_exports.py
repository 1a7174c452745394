"""The exports of form tools and scanners, each in the shape that its source or its docs give."""

import io
import zipfile

import pytest

from fairseat import AmbiguousInput, InputError, read_candidates
from tests.reading.files import ballots_of, groups_of, xlsx

TWO = {"Ada": 1, "Ada + Bo": 1}
RANKED = {"Ada > Bo": 1, "Bo > Ada": 1}
DAY = "2031-03-01 09:00:00"
IMPORT_IDS = ",".join(['"{""ImportId"":""x""}"'] * 4)

EXPORTS = {
    "SurveyMonkey": [
        (
            "Respondent ID,Collector ID,Pick,,,Why? / "
            ",,Ada,Bo,Other (please specify),Open-Ended Response / 11,4,Ada,,Zed,so / "
            "12,4,Ada,Bo,,",
            TWO,
        ),
        ("ID de l'enquêté,ID du collecteur,Classez-les, / ,,Ada,Bo / 11,4,1,2 / 12,4,2,1", RANKED),
        (
            "respondent_id,collector_id,Pick, / ,,Ada,Bo / 11,4,1, / 12,4,1,2 / 13,4,,",
            TWO | {"": 1},
        ),
    ],
    "Qualtrics": [
        (
            f"Status,Finished,Q1_1,Q1_2 / Art,Fertig,Wen? - Ada,Wen? - Bo / {IMPORT_IDS} / "
            "1,1,,1 / 0,1,1, / 0,1,1,1",
            TWO,
        ),
        (
            "StartDate,Status,Q1_1,Q1_2 / Start Date,Response Type,Pick - Ada,Pick - Bo / "
            f"{DAY},Survey Test,,Bo / {DAY},IP Address,Ada, / {DAY},IP Address,Ada,Bo",
            TWO,
        ),
        (
            "V1,V7,Q1_1,Q1_2 / ResponseID,Status,Rank them - Ada,Rank them - Bo / "
            "R_a,0,1,2 / R_b,1,1,2 / R_c,0,2,1",
            RANKED,
        ),
    ],
    "LimeSurvey": [
        (
            "Antwort ID,Datum Abgeschickt,Letzte Seite,Start-Sprache,"
            "Wer? [Ada],Wer? [Bo],Wer? [Sonstiges] / "
            f"1,{DAY},1,de,Ja,Nein,Zed / 2,,1,de,Nein,Ja, / 3,{DAY},1,de,Ja,Ja,",
            TWO,
        ),
        (f"id,submitdate,Q[Ada],Q[Bo],Q[other] / 1,{DAY},Y,, / 2,{DAY},Y,Y, / 3,,,Y,", TWO),
    ],
    "Doodle": [
        (
            "Poll / https://example.org/p /  / ,Ada,Bo / Pia,OK, / Quin,OK,OK / Count,2:0:0,1:0:1",
            TWO,
        )
    ],
    "Framadate": [(',Ada,Bo, / "Pia",Oui,Non, / "Quin",Oui,Oui,', TWO)],
    "Nextcloud Polls": [
        ("Participants,Email address,Ada,Bo / Pia,p@example.org,yes,no / Quin,,yes,yes", TWO)
    ],
    "BetterVoting": [
        (
            "ballot_id,precinct,Ada,Bo,overvote_rank,has_duplicate_rank / a,,1,2,0,FALSE / "
            "b,,2,1,0,FALSE",
            RANKED,
        )
    ],
    "Elekto or CIVS": [
        ("Ada,Bo,Cy / 1,2,No opinion / 2,1,No opinion", RANKED),
        ("Ada,Bo,Cy / 1,2,100000000 / 2,1,100000000", RANKED),
    ],
    "Dominion": [
        (
            "Town,5.2 / ,,Board (Vote For=2),Board (Vote For=2) / ,,Ada,Bo / "
            "CvrNumber,BallotType,TEA,ALE / 1,1,1,0 / 2,1,1,1",
            TWO,
        ),
        (
            "Town,5.2 / ,"
            + ",".join(['"Mayor (Number of positions=1, Number of ranks=2)"'] * 4)
            + " / ,Ada(1),Bo(1),Ada(2),Bo(2) / CvrNumber,,,, / 1,1,0,0,1 / 2,0,1,1,0",
            RANKED,
        ),
    ],
    "Snapshot": [
        (
            "address,choice,voting_power,timestamp / 0xa,2,1.5,1930000000 / 0xb,1,4,1930000001",
            {"2": 1.5, "1": 4},
        ),
        (
            "address,choice.1,choice.2,voting_power / 0xa,2,1,3 / 0xb,1,2,4",
            {"2 > 1": 3, "1 > 2": 4},
        ),
        ("address,choice.1,choice.2,voting_power / 0xa,2,,3 / 0xb,1,2,4", {"2": 3, "1 + 2": 4}),
    ],
}


@pytest.mark.parametrize(
    ("exporter", "text", "truth"),
    [
        pytest.param(name, *case, id=f"{name} {at}")
        for name in EXPORTS
        for at, case in enumerate(EXPORTS[name])
    ],
)
def test_an_export_is_recognised_and_read(folder, exporter, text, truth):
    election = folder.read(text)
    assert (election.reading.plan.exporter, ballots_of(election)) == (exporter, truth)
    assert not any(note.startswith("WARNING") for note in election.notes)
    assert election.unranked_abstain == exporter.startswith("Elekto")


def test_a_condition_overrules_the_exporter(folder):
    text = EXPORTS["Qualtrics"][0][0]
    assert folder.ballots(text, where="Art=1") == {"Bo": 1}
    unfinished = folder.read(text + " / 0,0,,1")
    assert 'give where="Fertig!=0"' in unfinished.notes[-1]


def test_if_need_be_is_the_organisers_to_settle(folder):
    rows = [
        ["Board"],
        ["Who?"],
        ["Participants", "Ada", "Bo"],
        ["Pia", "✔", "❔"],
        ["Quin", "✔", "❌"],
    ]
    for content in (xlsx(Poll=rows), ",Ada,Bo / Pia,OK,(OK) / Quin,OK,"):
        with pytest.raises(AmbiguousInput) as raised:
            folder.read(content)
        found = [folder.ballots(content, **choice.options) for choice in raised.value.choices]
        assert found == [TWO, {"Ada": 2}]


def test_dominion_gives_seats_and_parties_and_no_hidden_ballot_counts(folder):
    text = EXPORTS["Dominion"][0][0]
    election = folder.read(text)
    assert (election.title, election.seats) == ("Board", 2)
    assert groups_of(election.candidates, "party") == {"TEA": ["Ada"], "ALE": ["Bo"]}
    with pytest.raises(InputError, match=r'row 7.*mark="\*=blank"'):
        folder.read(text + " / 3,1,*,*")


def test_shares_on_snapshot_are_no_ranks(folder):
    with pytest.raises(AmbiguousInput, match="What are the numbers"):
        folder.read("address,choice.1,choice.2,voting_power / 0xa,60,40,1 / 0xb,10,90,1")


def test_one_race_of_several_on_bettervoting(folder):
    text = (
        "ballot_id,precinct,A!!Ada,A!!Bo,overvote_rank,has_duplicate_rank,B!!X,B!!Y / "
        "a,,1,2,,FALSE,5,0 / b,,2,1,,FALSE,0,4"
    )
    with pytest.raises(AmbiguousInput):
        folder.read(text)
    assert folder.ballots(text, ["Ada", "Bo"]) == folder.ballots(text, columns="A") == RANKED
    assert folder.ballots(text, columns="B") == {"X:5": 1, "Y:4": 1}


def test_a_zipped_form(folder):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("Board.csv", f"Timestamp,Pick any\n{DAY},Ada\n{DAY},Ada;Bo\n")
        archive.writestr("__MACOSX/._Board.csv", "")
    assert folder.ballots(data.getvalue()) == TWO


def test_the_films_of_movielens(folder):
    flags = ["|".join(str(int(at in own)) for at in range(19)) for own in ({1, 18}, {1})]
    item = f"1|Dust, Part 2 (1990)|01-Jan-1990||x|{flags[0]} / 2|Café (1991)|||x|{flags[1]} / "
    movies = "1::Dust, Part 2 (1990)::Action|Western / 2::Café (1991)::Action / "
    for text in (item, movies):
        films = read_candidates(folder.write(text.replace(" / ", "\n").encode("latin-1")))
        assert (films.ids, films.labels) == (("1", "2"), ("Dust, Part 2 (1990)", "Café (1991)"))
        assert groups_of(films, "genres") == {"Action": ["1", "2"], "Western": ["1"]}


LINES = {
    "ABIF": ("# a note / 5: Ada>Bo=Cy / 2*Cy", {"Ada > Bo = Cy": 5, "Cy": 2}),
    "ABIF with names": (
        '{"title": "T"} / =A:[Ada #1] / =B:"Bo, Jr." / 3:A>B # so / 1: [Bo, Jr.]: {"ward": 2} / 4:',
        {"Ada #1 > Bo, Jr.": 3, "Bo, Jr.": 1, "": 4},
    ),
    "ABIF scores": ("2: Ada/5>Bo/0 / 1: Ada/1.5, Bo/-2", {"Ada:5": 2, "Ada:1.5 Bo:-2": 1}),
    "ABIF approvals": ("1: Ada / 1: Ada=Bo", TWO),
    "cvotes": ("Ada > Bo * 3 / tag, b || Bo = Ada # so", {"Ada > Bo": 3, "Ada = Bo": 1}),
    "cvotes with a header": (
        "#/Candidates: Ada; Bo / #/Weight Allowed: true / Zed > Bo ^7 * 2 / /EMPTY/",
        {"Bo": 14, "": 1},
    ),
    "BLT from a spreadsheet": (
        '2 1;; / 3 1 2 0;; / 0;; / "Ada; Jr";; / Bo;; / Club;;',
        {"Ada; Jr > Bo": 3},
    ),
    "BLT with a wrapped line": (
        '3 1 / 4 3 / 1 2 0 / 1 1 0 / 0 / "A" / "B" / "C"',
        {"C > A > B": 4, "A": 1},
    ),
}


@pytest.mark.parametrize(("text", "truth"), LINES.values(), ids=LINES)
def test_formats_with_a_line_for_each_ballot(folder, text, truth):
    assert folder.ballots(text) == truth


@pytest.mark.parametrize(
    "text", ["5: Ada>Bo / 2: Ada>>Bo", "5: Ada/1 / 2: Bo", "A > B * 2 / A < B"]
)
def test_a_bad_line_is_named(folder, text):
    with pytest.raises(InputError, match="line 2"):
        folder.read(text)


PREFLIB = "# DATA TYPE: toi / # RELATED FILES: a.dat / # NUMBER ALTERNATIVES: 3 / 2: {1,2},3 / 1: 3"


def test_preflibs_weights(folder):
    assert 'weights="a.dat"' in folder.read(PREFLIB).notes[0]
    weights = folder.write(f"# DATA TYPE: dat / 3: {10**22} / {{2, 1}}, 3: 1.5, 4", "a.dat")
    assert folder.ballots(PREFLIB, weights=weights) == {"1 = 2 > 3": 5.5, "3": 10**22}
    with pytest.raises(InputError, match="is for a PrefLib file"):
        folder.read("1st,2nd / A,B", weights=weights)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3: 1 / {1,2},3: 1", "one weight for each voter"),
        ("3: 1 / {1,2},3: 1, 2 / 2: 5", "one weight for each voter"),
        ("3: 1 / {1,2},3: 1, x", "line 2.*not a finite number"),
        ("3: 1 / Ada", "line 2.*no ballot with weights"),
    ],
)
def test_weights_that_do_not_fit(folder, text, message):
    with pytest.raises(InputError, match=message):
        folder.read(PREFLIB, weights=folder.write(text, "a.dat"))
