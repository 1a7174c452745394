"""Rival readings, odd winners, the order of answers, and the number of ballots."""

import pytest

import fairseat as fs
from tests.cli.running import fairseat

POINTS = "1st place (3 points),2nd place (1 point)\n"


@pytest.fixture
def counted(tmp_path):
    def count(text, *flags):
        (tmp_path / "b.csv").write_text(text, "utf-8")
        return fairseat("elect", tmp_path / "b.csv", "--json", "--seats", 1, *flags)

    return count


def test_a_doubt_warns_only_if_its_rival_changes_the_result(counted):
    ballots = POINTS + "Ada,Bo\nAda,Cy\nBo,Cy\n"
    assert "give --points 3,1" in counted(ballots, "--rule", "k-borda").err
    same = counted(ballots, "--points", "3,1")
    assert ("WARNING" in same.err, "the same winners" in same.err) == (False, True)
    assert not any(note.startswith("WARNING") for note in same.json["notes"])


@pytest.mark.parametrize(
    ("ballots", "told"),
    [
        ("id,Your vote\n1,Ada;3\n2,Bo;3\n3,Cy;3\n4,Ada;2\n", "is a number, among names"),
        ("name,votes\nAda,3\nname,9\nBo,1\n", "is also a column's heading"),
        ("id,Your vote\n1,ab cd ef\n2,ab ef cd\n3,ab cd ef\n", "in another order"),
    ],
)
def test_an_odd_winner_gets_a_warning(counted, ballots, told):
    assert told in counted(ballots, "--kind", "totals" if "votes" in ballots else "approval").err


@pytest.mark.parametrize(
    ("ballots", "first"),
    [
        ("Preference II,Preference I\nBo,Ada\nCy,Ada\nAda,Bo\n", "Ada"),
        ("Choice one,Choice two\nBo,Ada\nBo,Cy\nAda,Bo\n", "Bo"),
        ("voter,ranking\nv1,bca\nv2,bac\nv3,cab\n", "b"),
        ("voter,ranking\nv1,SPD\nv2,PDS\nv3,CDU\nv4,SPD\n", "SPD"),
        ("voter,ranking\nv1,bo cy al\nv2,bo al di\nv3,al di bo\nv4,cy di al\n", "bo"),
    ],
)
def test_rankings_in_other_words(counted, ballots, first):
    assert counted(ballots, "--rule", "sntv").json["committee"] == [first]


def test_a_column_of_parties_is_no_contest(counted):
    rows = [
        f"v{v},{n},{'Red' if n < 'C' else 'Blue'},{v + ord(n) % 3}"
        for v in range(4)
        for n in "ABCD"
    ]
    table = "\n".join(rows)
    assert "WARNING" not in counted(f"Voter,Candidate,Party,Points\n{table}").err
    assert '--where "Category=Red"' in counted(f"Voter,Candidate,Category,Points\n{table}").err


def test_totals_by_district_may_be_several_contests(counted):
    totals = "district,name,votes\nNorth,Ada,5\nNorth,Bo,3\nSouth,Cy,4\nSouth,Di,1\n"
    assert '--where "district=South"' in counted(totals).err
    assert "WARNING" not in counted(totals, "--layout", "totals").err


def test_a_column_of_yes_and_no_names_no_voters(counted):
    run = counted("Member,Your vote\ntrue,Ada\ntrue,Bo\nfalse,Ada\ntrue,Ada\n")
    assert (run.json["committee"], "WARNING" in run.err) == (["Ada"], False)


def test_five_answers_are_shown_and_those_that_work_come_first(counted, tmp_path):
    wrong = [f"score {name}" for name in ("type", "level", "set", "data", "range", "position")]
    rows = [
        f"v{v},{n},{','.join(['n.n.'] * len(wrong))},{v + ord(n) % 3}"
        for v in range(4)
        for n in "ABC"
    ]
    run = counted("\n".join([f"voter,candidate,{','.join(wrong)},score", *rows]))
    answers = [line for line in run.err.splitlines() if line.startswith("  --")]
    assert (len(answers), "--value-column score  " in answers[0]) == (5, True)
    with pytest.raises(fs.AmbiguousInput) as asked:
        fs.read(tmp_path / "b.csv")
    assert len(asked.value.choices) == 7


def test_another_number_of_ballots_stops_the_count_and_lists_what_was_left_out(counted):
    ballots = "id,Ada,Bo\n1,1,0\n2,1,1\n\n3,1,0\n4,0,0\nTotal,3,1\n"
    assert counted(ballots, "--expect-ballots", 4, "--max-marks", 1).status == 0
    run = counted(ballots, "--expect-ballots", 6)
    assert run.status == 2
    for told in ("has 4 ballots, and 6", "header: row 1.", "those above: row 7.", "empty: row 4."):
        assert told in run.err
    assert "only totals" in counted("name,votes\nAda,3\nBo,1\n", "--expect-ballots", 4).err
