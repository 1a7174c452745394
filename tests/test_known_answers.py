"""Real elections and other tools' instances, against their published or proved answers."""

import json

import pytest
import yaml

import fairseat as fs
from benchmarks.cases import count_arguments
from benchmarks.elections import p_median
from tests.conftest import data_files

CASES = [
    json.loads(line)
    for path in data_files("cases.jsonl")
    for line in (path.read_text("utf-8").splitlines() if path else ["{}"])
]


@pytest.mark.parametrize("case", CASES, ids=lambda c: f"{c.get('ballots')}-{c.get('rule')}")
def test_case_gives_its_score_with_a_proof(data, case):
    tie_break = "any" if "milp_seconds" in case else "order"
    result = fs.elect(*count_arguments(case, data), tie_break=tie_break, time_limit=None)
    assert (result.status, result.complete) == ("optimal", True)
    assert float(result.score) == pytest.approx(case["score"], rel=1e-13)
    assert set(result.committee) == set(case.get("committee", result.committee))


@pytest.mark.parametrize("path", data_files("abcvoting/*.yaml"), ids=lambda p: p and p.name)
def test_committee_is_the_first_that_abcvoting_lists(data, path):
    instance = yaml.safe_load(path.read_text("utf-8"))
    election = fs.Election.from_approvals(instance["profile"], range(instance["num_cand"]))
    expected = {run["rule_id"]: run["result"] for run in instance["compute"] if run["result"]}
    for rule in ("av", "sav", "pav", "slav", "cc", "geom2", "monroe"):
        for solver in ("auto", "milp"):
            result = fs.elect(election, instance["committeesize"], rule, solver=solver)
            assert list(result.committee) == min(map(sorted, expected[rule]))
            assert result.tied == (len(expected[rule]) > 1)


@pytest.mark.parametrize(("number", "optimum"), [(1, 5819), (5, 1355), (9, 2734), (17, 6999)])
def test_p_median_gives_the_published_optimum(data, number, optimum):
    distances, medians = p_median(data / "pmedian" / f"pmed{number}.txt")
    result = fs.elect(fs.Election.from_scores(distances.max() - distances), medians, "cc")
    assert result.status == "optimal"
    assert distances[:, result.committee].min(axis=1).sum() == optimum


@pytest.mark.parametrize("path", data_files("abcvoting/*.yaml"), ids=lambda p: p and p.name)
def test_a_count_in_rounds_gives_a_committee_that_abcvoting_lists(data, path):
    instance = yaml.safe_load(path.read_text("utf-8"))
    election = fs.Election.from_approvals(instance["profile"], range(instance["num_cand"]))
    expected = {run["rule_id"]: run["result"] for run in instance["compute"] if run["result"]}
    names = {"seq-pav": "seqpav", "seq-cc": "seqcc", "seq-slav": "seqslav"}
    names |= {"phragmen": "seqphragmen", "equal-shares": "equal-shares"}
    for rule, theirs in names.items():
        result = fs.elect(election, instance["committeesize"], rule)
        assert list(result.committee) in map(sorted, expected[theirs])
