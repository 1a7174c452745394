import random
from fractions import Fraction
from pathlib import Path

import fairseat as fs
from tests.cli.running import CLUB, club, fairseat  # noqa: F401


def test_loads_closer_than_floats_are_told_apart():
    weights = [10**30, 10**30 + 1, 10**30]
    result = fs.elect(fs.Election.from_approvals([[0], [1], [2]], weights=weights), 1, "phragmen")
    assert (result.committee, result.tied) == ((1,), False)


def test_parties_get_the_seats_of_d_hondt():
    draw = random.Random(0)
    votes = [draw.randrange(1000, 9000) for _ in range(5)]
    lists = [[f"{party}-{place}" for place in range(20)] for party in range(5)]
    result = fs.elect(fs.Election.from_approvals(lists, weights=votes), 20, "phragmen")
    averages = sorted((Fraction(v, d), p) for p, v in enumerate(votes) for d in range(1, 21))
    assert sorted(int(c[0]) for c in result.committee) == sorted(p for _, p in averages[-20:])


def test_sitting_members_count_in_the_quotas_only():
    election = fs.Election.from_approvals(
        [["Ada", "Bo"], ["Cy"], ["Di"]], weights=[5, 4, 3], attributes={"sex": list("FMFM")}
    )
    assert fs.elect(election, 1, "phragmen", sitting=["Ada"]).committee == ("Bo",)
    assert fs.elect(election, 2, "phragmen", "sex=F:..1", sitting=["Ada"]).committee == ("Bo", "Di")


def test_its_rounds_are_in_the_terminal_the_json_and_the_report(club):  # noqa: F811
    run = fairseat("elect", *CLUB, "--rule", "phragmen", "--output", "r.html", "--output", "r.csv")
    assert run.status == 0
    for text in (run.out, Path("r.html").read_text("utf-8")):
        assert "Emil Elm passed over for the quota “Branch Town: 1 to 3 seats”" in text
        assert "0.016129" in text
        assert "optimal" not in text
    found = fairseat("elect", *CLUB, "--rule", "phragmen", "--json").json
    assert (found["status"], found["score"], found["bound"]) == ("counted", None, None)
    assert found["rounds"][0]["totals"]["Ada Alder"] == 1 / 62
    assert (
        "counted in rounds" in fairseat("compare", *CLUB, "--rule", "phragmen", "--rule", "av").out
    )
