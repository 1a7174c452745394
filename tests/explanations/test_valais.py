"""The Valais primaries, against the published counts."""

import json

import pytest

import fairseat as fs
from fairseat import read_quotas
from fairseat.explanations.explanation import explain
from fairseat.explanations.outlook import check


@pytest.fixture(params=["conthey", "entremont", "herens", "martigny", "monthey"])
def district(request, data):
    lines = (data / "cases.jsonl").read_text(encoding="utf-8").splitlines()
    (case,) = (
        c for c in map(json.loads, lines) if request.param in c["ballots"] and "certain" in c
    )
    election = fs.read(data / case["ballots"], candidates=data / case["candidates"])
    return case, election, read_quotas(data / case["quotas"])


def test_who_was_certain_before_the_vote(district):
    case, election, quotas = district
    outlook = check(election, case["seats"], quotas)
    assert outlook.complete
    assert sorted(outlook.certain) == sorted(case["certain"])


def test_the_score_without_quotas(district):
    case, election, quotas = district
    why = explain(fs.elect(election, case["seats"], case["rule"], quotas))
    assert why.complete
    assert why.unconstrained.score == case["unconstrained_score"]
    assert why.price_of_fairness == case["unconstrained_score"] - case["score"]
    assert {v.candidate for v in why.verdicts if v.elected and v.forced} == set(case["certain"])
