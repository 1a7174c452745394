"""A rule appears wherever it should by what it says of itself."""

from pathlib import Path

import pytest

import fairseat as fs
from fairseat.methods.table import RULES, rules_for
from fairseat.solvers.base import Solver
from fairseat.web.menus import rule_menu
from tests.cli.running import fairseat

ELECTIONS = [
    fs.Election.from_approvals([["Ada", "Bo"], ["Bo", "Cy"]]),
    fs.Election.from_rankings([["Ada", "Bo"], ["Bo", "Cy"]]),
    fs.Election.from_scores([[5, 2, 0], [1, 4, 3]]),
]


@pytest.mark.parametrize("name", RULES)
def test_it_is_in_the_help_a_menu_the_report_and_the_docs(name, tmp_path):
    rule = RULES[name]
    assert rule.title in " ".join(fairseat("elect", "--help").out.split())
    offering = [e for e in ELECTIONS if name in [entry["name"] for entry in rule_menu(e)]]
    assert offering
    for election in offering:
        fs.write(fs.elect(election, 2, name), tmp_path / "r.html")
        report = (tmp_path / "r.html").read_text("utf-8").replace("&#39;", "'")
        assert rule.description in report
        assert rule.procedure(election, 2)
        assert rule.procedure(election, 2) in report
    docs = Path(__file__).parents[2] / "docs"
    assert f"`{name}`" in "".join(page.read_text("utf-8") for page in docs.glob("r*.md"))


def test_the_usual_rules_come_first():
    usual = [[rule.name for rule in rules_for(election)[:3]] for election in ELECTIONS]
    assert usual == [["sum", "pav", "cc"], ["k-borda", "pav", "beta-cc"], ["sum", "pav", "cc"]]


def test_a_solver_refuses_what_it_does_not_declare():
    problem = fs.elect(ELECTIONS[0], 1).count.problem
    assert "declares no kind of score" in Solver(print).refusal(problem)
    assert "declares no kind of quota" in Solver(print, scores=lambda _: None).refusal(problem)
