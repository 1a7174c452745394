"""Real counts in rounds, against what was published of them."""

import json
from fractions import Fraction

import pytest

import fairseat as fs
from fairseat.audit.logs import LogKind, faults
from fairseat.present.json_objects import json_object
from tests.conftest import data_files

CASES = [
    json.loads(line)
    for path in data_files("statutes/cases.jsonl")
    for line in (path.read_text("utf-8").splitlines() if path else ["{}"])
]


def counted(case, data, **options):
    ballots = data / case["ballots"]
    candidates = data / case["candidates"] if "candidates" in case else None
    election = fs.read(ballots, candidates, kind=case.get("kind"))
    terms = case["seats"], case["rule"], case.get("quota")
    return fs.elect(election, *terms, sitting=case.get("sitting", ()), **options)


@pytest.mark.parametrize("case", CASES, ids=lambda c: f"{c.get('ballots')}-{c.get('quota')}")
def test_it_gives_the_winners_their_order_and_the_stages(data, case):
    result = counted(case, data)
    assert sorted(result.committee) == case["committee"]
    if "order" in case:
        assert list(result.order) == case["order"]
    if "first_three" in case:
        assert sorted(result.order[:3]) == sorted(case["first_three"])
    if "stages" in case:
        assert result.rounds[0].threshold == case["threshold"]
        stages = [list(each.totals.values()) for each in result.rounds]
        assert stages == [list(map(Fraction, stage)) for stage in case["stages"]]
    log = json_object(result, None)["rounds"]
    assert list(faults(log, result.seats, LogKind(result.outcome.lowest_wins))) == []


def case_of(name):
    return next(case for case in CASES if name in case["ballots"])


def test_the_cap_on_one_company_passed_over_the_fourth_of_2017(data):
    result = counted(case_of("steering-2017"), data)
    assert result.rounds[0].ranking[3] == "Michael Rubin"
    assert result.rounds[3].passed_over == {"Michael Rubin": ("company=Google:..4",)}
    assert fs.explain(result).left == ("Michael Rubin",)


def test_taking_no_opinion_for_last_changes_the_winners_of_2021(data):
    case = case_of("steering-2021")
    assert sorted(counted(case, data, unranked="last").committee) != case["committee"]
