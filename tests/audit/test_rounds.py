"""The record of a count in rounds."""

from pathlib import Path

import pytest

from tests.audit.test_verify import changed, recorded, subjects, verified
from tests.cli.running import CLUB

FORGERIES = {
    "rounds.0.totals.Bo Birch": 0.5,
    "rounds.0.totals.Nobody": 1,
    "rounds.0.elected": ["Bo Birch"],
    "rounds.1.excluded": ["Emil Elm"],
    "rounds.2.ties": [{"about": "election", "among": [], "chosen": [], "by": "the tie-break"}],
    "rounds.2.threshold": 1,
    "order.0": "Bo Birch",
    "rounds.3.passed_over": {},
    "rounds.3.passed_over.Emil Elm": ["gender=F:3.."],
    "rounds": [],
    "status": "optimal",
    "stopped": "gap",
    "score": 257,
    "solver": "milp",
    "tied": True,
    "tie_break_applied": False,
    "unconstrained.committee.0": "Nia Nutmeg",
    "price_of_fairness.left": [],
    "verdicts.0.elected": False,
    "options.rule": "pav",
}


@pytest.fixture
def record(club):
    return recorded(*CLUB, "--rule", "phragmen", "--explain")


def test_it_is_replayed(record):
    run = verified(record)
    assert (run.status, subjects(run, "confirmed") >= {"rounds", "unconstrained"}) == (0, True)


def test_every_forgery_is_a_difference(record):
    statuses = {
        path: verified(changed(record, path, new)).status for path, new in FORGERIES.items()
    }
    assert {path: status for path, status in statuses.items() if status != 1} == {}


def test_a_scoring_rule_s_record_cannot_pass_for_one(club):
    record = recorded(*CLUB)
    assert verified(record | {"status": "counted"}).status == 1


def test_a_replay_without_time_confirms_nothing(record):
    assert verified(record, "--time-limit", 0).status == 5


def test_the_order_under_a_rule_with_a_score_is_checked(club):
    record = recorded(*CLUB, "--rule", "pav")
    assert subjects(verified(record | {"order": record["order"][::-1]}), "different") == {"order"}


# Ada is elected and her surplus moves; Eve is excluded, and then Di, whose papers elect Bo.
RANKINGS = "5 2\n12 1 2 3 0\n5 2 0\n6 3 2 0\n3 4 2 0\n1 5 4 0\n0\n"
RANKINGS += '"Ada"\n"Bo"\n"Cy"\n"Di"\n"Eve"\n"Board"\n'
SCORES = "Ada,Bo,Cy\n5,0,1\n3,4,0\n3,4,5\n"
# Forgeries that the log's own arithmetic must show, and a word of what is said of each.
BAD_LOGS = [
    ("stv", "rounds.1.non_transferable", 1, "do not add up"),
    ("stv", "rounds.1.totals.Bo", 7, "does not follow"),
    ("stv", "rounds.0.threshold", 11, "threshold is not"),
    ("stv", "rounds.0.elected", [], "above the threshold"),
    ("stv", "rounds.0.elected", ["Ada", "Cy"], "without the threshold"),
    ("stv", "rounds.1.surplus_of", ["Bo"], "surplus of the elected"),
    ("stv", "rounds.2.excluded", ["Di"], "has fewer votes"),
    ("stv", "rounds.2.excluded", ["Eve", "Di"], "out of turn"),
    ("stv", "rounds.3.excluded", ["Eve"], "decided on before"),
    ("stv", "rounds.2.totals.Ada", 11, "does not follow"),
    ("ers97", "rounds.0.threshold", 9.02, "threshold is not"),
    ("ers97", "rounds.1.threshold", 8.99, "threshold is not"),
    ("ers97", "rounds.0.elected", ["Ada", "Cy"], "without the threshold"),
    ("ers97", "rounds.2.excluded", ["Di"], "has fewer votes"),
    ("ers97", "rounds.2.excluded", ["Eve", "Di", "Bo"], "another number of exclusions"),
    ("ers97", "rounds.1.papers_of", ["Di"], "must move before anything else"),
    ("meek", "rounds.1.rounding_loss", 0.000000001, "do not add up"),
    ("meek", "rounds.1.threshold", 9.1, "threshold is not"),
    ("schulze", "rounds.0.ranking.0", "Eve", "not next in the order"),
    ("schulze", "rounds.0.totals.Eve", -1, "better figure"),
    ("condorcet-irv", "rounds.0.pairs.Bo.Eve", 0, "does not beat"),
    ("star", "rounds.0.final.Ada", 3, "did not win the final"),
    ("star", "rounds.0.totals.Cy", 9, "not the two with the most"),
]


def recorded_by(rule, *flags):
    name, text, kind = (
        ("b.csv", SCORES, "scores") if rule == "star" else ("b.blt", RANKINGS, "ranking")
    )
    Path(name).write_text(text)
    return recorded(name, "--kind", kind, "--seats", 2, "--rule", rule, *flags)


@pytest.mark.parametrize(("rule", "path", "new", "words"), BAD_LOGS)
def test_a_log_that_breaks_its_rule_is_caught_before_any_replay(club, rule, path, new, words):
    record = recorded_by(rule)
    assert subjects(verified(record), "confirmed") >= {"log", "rounds"}
    findings = verified(changed(record, path, new)).json["findings"]
    assert any(f["subject"] == "log" and words in f["sentence"] for f in findings)


@pytest.mark.parametrize(
    ("rule", "path", "new"),
    [
        ("meek", "rounds.1.keep_factors.Ada", 0.5),
        ("schulze", "rounds.0.pairs.Di.Eve", 2),
        ("schulze", "unranked", "abstain"),
        ("schulze", "options.unranked", "abstain"),
        ("stv", "unconstrained.meets_quotas", False),
    ],
)
def test_what_only_the_ballots_can_show_is_caught_too(club, rule, path, new):
    assert verified(changed(recorded_by(rule), path, new)).status == 1
