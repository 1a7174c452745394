"""The record of a count in rounds."""

import pytest

from tests.cli.running import CLUB
from tests.record.test_verify import changed, recorded, subjects, verified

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
