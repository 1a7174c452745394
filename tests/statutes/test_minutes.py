"""What statutes ask beside the winners, and the combinations that are refused, by their flags."""

import shlex
from pathlib import Path

import pytest

import fairseat as fs
from fairseat.methods.nobody import may_mean_nobody
from tests.cli.running import fairseat
from tests.present.test_privacy import text_of

FILES = {
    "totals.csv": "name,sex,firm,votes\nAda,F,X,50\nBo,M,X,40\nCy,M,Y,30\nDi,F,Y,30\nEd,M,Z,5\n",
    "ranks.abif": "7:Ada>RON\n5:RON\n2:Bo>Ada\n",
    "people.csv": "name,sex\nAda,F\nBo,M\n",
    "ticks.csv": "voter,Ada,Bo,Cy\na,x,x,\nb,x,,\nb,,,x\nc,,,\nd,x,x,x\n",
    "votes.csv": "Ada,Bo,Cy\nyes,yes,no\nyes,no,yes\nyes,no,abstain\nno,yes,yes\n",
    "even.csv": "sex,staff\nF,30\nM,30\n",
}
MARKS = "--mark yes=1 --mark abstain=0 --mark no=-1"


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


def elect(flags, command="elect"):
    return fairseat(command, *shlex.split(flags))


def reported(flags):
    """The first page of the report, whose record verifies."""
    run = elect(f"{flags} --output r.html --output r.json --certificate proof.json")
    assert (run.status, fairseat("verify", "r.json").status) == (0, 0), run.err
    return text_of("r.html").partition("Anybody who has the ballots")[0]


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        ("totals.csv --seats 2 --enforce skip", "rules that elect in rounds"),
        ("totals.csv --seats 2 --enforce swop", "ahead, skip, recount, reserve"),
        ("ranks.abif --seats 2 --rule meek --enforce skip", "one seat at a time"),
        ("totals.csv --seats 2 --rule seq-sum --enforce skip --quota sex=F:1..", "only maximums"),
        ("totals.csv --seats 2 --rule seq-sum --enforce reserve --quota sex=F:1", "only minimums"),
        (
            "totals.csv --seats 3 --rule seq-sum --enforce reserve --quota sex=F:1.. "
            "--quota firm=X:1..",
            "Ada is in both sex=F and firm=X",
        ),
        ("totals.csv --seats 3 --terms 2,1", "2 terms for 3 seats"),
        ("totals.csv --seats 2..3 --terms 2,1", "2 terms for 3 seats"),
        ("totals.csv --seats 2 --terms 2,,1", "a label for each seat"),
        ("totals.csv --seats 3..2", "the fewest and then the most"),
        ("totals.csv --seats 2 --tie-break lot --seed 1 --drawn Cy", "lot drawn by hand"),
        ("totals.csv --seats 2 --drawn Cy --drawn cy", "twice"),
        ("totals.csv --seats 2 --drawn Cyy", 'Did you mean "Cy"'),
        ("totals.csv --seats 2 --tie-break stop --gap 0.1", "needs a proof"),
        ("ticks.csv --seats 2 --rule pav --tie-break stop --solver greedy", "needs a proof"),
        ("totals.csv --seats 2 --substitutes-may-yield", "needs --substitutes"),
        ("totals.csv --seats 2 --quorum 5", "only totals"),
        ("ticks.csv --seats 2 --quorum 50%", "Give --electorate"),
        ("ticks.csv --seats 2 --quorum 9 --electorate 8", "cannot be met"),
        ("ticks.csv --seats 2 --electorate 4", "5 ballots, but only 4"),
        ("ticks.csv --seats 2 --max-against 1", "counts scores below 0"),
        ("totals.csv --seats 2 --nobody RON", "list it with the candidates"),
        ("totals.csv --seats 2 --nobody Ed --sitting Ed", "sitting member"),
        ("totals.csv --seats 2 --known frim=Q", "no attribute"),
        ("totals.csv --seats 2 --quota firm=Q:0", "--known firm=Q"),
    ],
)
def test_what_has_no_meaning_is_refused_with_the_reason(flags, reason):
    run = elect(flags)
    assert (run.status, run.out, reason in run.err) == (2, "", True), run.err


@pytest.mark.parametrize(
    "flags",
    [
        "totals.csv --enforce recount",
        "totals.csv --if-impossible vacant",
        "totals.csv --bench 1",
        "ranks.abif --rule stv --nobody RON",
    ],
)
def test_a_list_refuses_what_only_a_committee_has(flags):
    run = elect(f"{flags} --seats 2", "rank")
    assert (run.status, "list" in run.err) == (2, True)


def test_the_report_serves_as_minutes():
    page = reported(
        "ticks.csv --seats 2 --repeats first --electorate 8 --quorum 50% --terms '2 years,<b>' "
        "--signed-by Chair --signed-by '<i>Teller'"
    )
    assert "Of 8 entitled to vote, 4 did: a turnout of 50.0%." in page
    assert "The quorum of 4 ballots (50%) was met." in page
    assert page.index("Ada") < page.index("2 years") < page.index("Bo") < page.index("<b>")
    first_page = Path("r.html").read_text("utf-8").partition("</section>")[0]
    assert (first_page.count("date and signature"), "&lt;i&gt;Teller" in first_page) == (2, True)


def test_a_repeated_ballot_does_not_make_up_the_quorum():
    assert elect("ticks.csv --seats 2 --quorum 5").status == 0
    run = elect("ticks.csv --seats 2 --quorum 5 --repeats last --json --certificate c.json")
    assert (run.status, "4 ballots cast, and 5 needed" in run.json["reasons"][0]) == (3, True)


def test_votes_against_bar_a_candidate():
    found = elect(f"votes.csv --seats 1..3 {MARKS} --max-against 25% --json --explain").json
    assert (found["committee"], found["opposed"], found["vacant"]) == (["Ada", "Cy"], {"Bo": 2}, 0)
    assert "votes against them come to 2" in found["verdicts"][-1]["sentence"]
    unsigned = elect(
        "votes.csv --seats 1 --mark yes=2 --mark abstain=1 --mark no=0 --max-against 1"
    )
    assert "WARNING: no ballot gives a score below 0" in unsigned.err


def test_a_known_value_is_one_of_a_star_and_the_populations_is_not():
    known = "totals.csv --seats 4 --quota firm=*:1.. --known firm=Q"
    assert (elect(known).status, elect(known, "check").status) == (3, 3)
    assert elect(f"{known} --if-impossible vacant --json").json["committee"] == ["Ada", "Cy", "Ed"]
    Path("firms.csv").write_text("firm,staff\nX,1\nY,1\nZ,1\nQ,1\n")
    listed = "totals.csv --seats 4 --population firms.csv"
    assert elect(f"{listed} --quota firm=*:1.. --quota firm=Q:0").status == 0
    assert elect(f"{listed} --quota firm=Q:1..").status == 3


def test_an_undeclared_option_that_wins_is_warned_of_and_verify_never_asks():
    assert "--nobody RON" in reported("ranks.abif --seats 2 --rule stv")
    assert "WARNING" in elect("ranks.abif --seats 2 --rule stv").err
    assert "WARNING" not in reported("ranks.abif --seats 2 --rule stv --nobody ''")
    assert "WARNING" not in elect("ranks.abif --seats 1 --rule stv").err


@pytest.mark.parametrize(
    ("name", "is_doubtful"),
    [
        *((name, True) for name in ("RON", "R.O.N.", "Re-open nominations (RON)", "NOTA")),
        *((name, True) for name in ("None Of The Above", "Keine davon", "Aucun de ces candidats")),
        *((name, False) for name in ("Ron Rowan", "Ronda", "Anona", "Nonesuch Park")),
    ],
)
def test_names_that_may_mean_nobody(name, is_doubtful):
    assert may_mean_nobody(name) == is_doubtful


def test_the_candidates_file_need_not_list_nobody():
    flags = (
        "ranks.abif --candidates people.csv --seats 2 --rule ers97 --nobody RON --quota sex=*:..1"
    )
    assert "1 seat out of 2 stays vacant" in reported(flags)
    assert elect("--candidates people.csv --seats 2 --nobody RON", "check").status == 0


def test_a_tie_that_stops_the_count_is_named_and_nothing_is_written():
    run = elect("totals.csv --seats 3 --tie-break stop --json --output r.json")
    assert (run.status, run.json["among"], run.json["certain"]) == (5, ["Cy", "Di"], ["Ada", "Bo"])
    assert ("Cy and Di" in run.err, Path("r.json").exists()) == (True, False)
    assert "lot drawn by hand decided for Di" in reported(
        "totals.csv --seats 3 --tie-break stop --drawn Di --drawn Cy"
    )
    assert fairseat("verify", "r.json", "--certificate", "proof.json").status == 0
    assert fairseat("verify", "r.json", "--time-limit", 0).status == 5


@pytest.mark.parametrize("rule", ["sum", "seq-sum"])
def test_a_record_that_should_have_stopped_is_different(rule):
    elect(f"totals.csv --seats 3 --rule {rule} --output r.json")
    record = Path("r.json")
    record.write_text(record.read_text().replace('"tie_break": "order"', '"tie_break": "stop"'))
    run = fairseat("verify", "r.json")
    assert (run.status, "stops at a tie" in run.out) == (1, True)


def test_a_lot_settles_a_tie_in_a_dhondt_minimum():
    def winners(more):
        flags = (
            f"totals.csv --seats 1 --population even.csv --withdrawn Ada --tie-break stop {more}"
        )
        found = elect(f"{flags} --quota sex=F:dhondt --json").json
        return found.get("committee") or found["among"]

    assert winners("") == ["sex=F", "sex=M"]
    assert (winners("--drawn F"), winners("--drawn sex=M --drawn sex=F")) == (["Di"], ["Bo"])
    harmless = "totals.csv --seats 1 --population even.csv --quota sex=F:dhondt --tie-break stop"
    assert elect(f"{harmless} --json").json["committee"] == ["Ada"]


@pytest.mark.parametrize("rule", ["sum", "seq-sum", "seq-pav", "phragmen", "equal-shares"])
def test_a_slate_with_equal_votes_is_no_reason_to_stop(rule):
    election = fs.Election.from_approvals([range(25)] * 9 + [[25]], range(40))
    assert fs.elect(election, 25 + (rule != "sum"), rule, tie_break="stop").complete
    with pytest.raises(fs.UnsettledTie) as stop:
        fs.elect(election, 20, rule, tie_break="stop")
    assert set(stop.value.among) == set(range(25))


@pytest.mark.parametrize("rule", ["stv", "ers97", "meek"])
def test_many_candidates_without_votes_are_no_reason_to_stop(rule):
    rankings = [[0, *range(4, 30)], [1, *range(29, 3, -1)], [2, 1], [3, 0]]
    election = fs.Election.from_rankings(rankings, weights=[10, 9, 8, 6])
    assert fs.elect(election, 2, rule, tie_break="stop").committee == (0, 1)


def test_too_many_ties_stop_the_count_and_say_so(monkeypatch):
    election = fs.Election.from_rankings(
        [[0], [1], *([c, 0] for c in range(2, 8))], weights=[9, 8, *[1] * 6]
    )
    assert fs.elect(election, 1, "stv", tie_break="stop").committee == (0,)
    monkeypatch.setattr("fairseat.count.ties._MOST_REPLAYS", 3)
    with pytest.raises(fs.UnsettledTie, match="too many ties") as stop:
        fs.elect(election, 1, "stv", tie_break="stop")
    assert (stop.value.is_proved, stop.value.certain) == (False, ())
