"""A rule appears wherever it should by what it says of itself."""

from dataclasses import replace
from pathlib import Path

import pytest

import fairseat as fs
from fairseat.methods.table import GUIDE, RULES, rules_for
from fairseat.solvers.base import Solver
from fairseat.web.menus import rule_menu
from tests.cli.running import fairseat

DOCS = Path(__file__).parents[2] / "docs"
ELECTIONS = [
    fs.Election.from_approvals([["Ada", "Bo"], ["Bo", "Cy"]]),
    fs.Election.from_rankings([["Ada", "Bo"], ["Bo", "Cy"]]),
    fs.Election.from_scores([[5, 2, 0], [1, 4, 3]]),
]


@pytest.mark.parametrize("name", RULES)
def test_it_is_in_the_help_a_menu_the_report_and_the_docs(name, tmp_path):
    rule = RULES[name]
    entry = "seq-RULE" if name.startswith("seq-") else rule.title
    assert entry in " ".join(fairseat("elect", "--help").out.split())
    offering = [e for e in ELECTIONS if {r["name"]: r["suits"] for r in rule_menu(e)}[name]]
    assert offering
    for election in offering:
        options = {}
        if rule.seats_lists:
            listed = election.candidates.with_attributes({"list": list("AAB")})
            election, options = replace(election, candidates=listed), {"lists": "list"}
        fs.write(fs.elect(election, 2, name, **options), tmp_path / "r.html")
        report = (tmp_path / "r.html").read_text("utf-8").replace("&#39;", "'")
        assert rule.description in report
        assert rule.procedure(election, 2)
        assert rule.procedure(election, 2) in report
    listed = "seq-RULE" if name.startswith("seq-") else name
    assert f"`{listed}`" in (DOCS / "reference" / "rules.md").read_text("utf-8")


def test_the_usual_rules_come_first():
    usual = [[rule.name for rule in rules_for(election)[:3]] for election in ELECTIONS]
    assert usual == [["sum", "pav", "cc"], ["k-borda", "pav", "beta-cc"], ["sum", "pav", "cc"]]


def test_the_docs_and_the_page_have_one_guide():
    page = (DOCS / "guide" / "rules-guide.md").read_text("utf-8")
    offered = [rule["advice"] for election in ELECTIONS for rule in rule_menu(election)]
    for advice in GUIDE:
        assert f"| {advice.statute} | `{advice.rule}` | {advice.under_quotas} |" in page
        assert advice._asdict() in offered


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        ("irv", '"stv"'),
        ("Instant runoff", '"stv"'),
        ("condorcet", '"schulze" or "condorcet-irv"'),
        ("bloc-star", '"star"'),
        ("seq-monroe", '"greedy-monroe"'),
        ("seqpav", '"seq-pav"'),
        ("shulze", '"schulze"'),
    ],
)
def test_another_name_gets_the_right_suggestion(name, meant):
    with pytest.raises(fs.InputError, match=f"Did you mean {meant}\\?"):
        fs.elect(ELECTIONS[1], 1, name)


@pytest.mark.parametrize(
    ("kind", "rule", "options", "message"),
    [
        (0, "stv", {}, "needs ranking ballots, not approval"),
        (1, "star", {}, "needs score ballots, not ranking"),
        (2, "equal-shares", {}, "needs approval ballots.*approve_from="),
        (1, "meek", {"solver": "milp"}, "searches for nothing. Leave out solver="),
        (0, "seq-pav", {"gap": 0.1}, "searches for nothing. Leave out gap="),
        (1, "stv", {"unranked": "last"}, "Only schulze and condorcet-irv.*Leave out unranked="),
        (1, "k-borda", {"unranked": "last"}, "Leave out unranked="),
        (1, "schulze", {"unranked": "first"}, "Use last or abstain"),
    ],
)
def test_what_does_not_apply_is_refused(kind, rule, options, message):
    with pytest.raises(fs.InputError, match=message):
        fs.elect(ELECTIONS[kind], 1, rule, **options)


def test_a_solver_refuses_what_it_does_not_declare():
    problem = fs.elect(ELECTIONS[0], 1).count.problem
    assert "declares no kind of score" in Solver(print).refusal(problem)
    assert "declares no kind of quota" in Solver(print, scores=lambda _: None).refusal(problem)
