"""Each candidate's own total, whatever the rule makes of it."""

from __future__ import annotations

from typing import Any

from fairseat.counting.count import Count
from fairseat.counting.result import Result
from fairseat.model.ballots import Kind
from fairseat.model.candidates import Id
from fairseat.model.election import Election
from fairseat.model.numbers import Amounts, Number, plain
from fairseat.rules.additive import AdditiveScore, totals_of
from fairseat.rules.table import Rule


def support(result: Result) -> dict[Id, Number] | None:
    """Each candidate's points from all voters, exactly; None if the rule gives no points."""
    totals = total_points(result.count)
    if totals is None:
        return None
    ids = result.count.candidates.ids
    if totals.denominator == 1:
        return dict(zip(ids, totals.numerators.tolist(), strict=True))
    return {candidate: plain(totals[at]) for at, candidate in enumerate(ids)}


def total_points(count: Count) -> Amounts | None:
    score, rule, seats = count.problem.score, count.rule, count.resolved.seats
    election: Any = count.election
    if isinstance(score, AdditiveScore):
        return score.totals
    if not isinstance(rule, Rule):
        return None
    if isinstance(election, Election):
        return totals_of(rule.points_in(election, seats))
    totals: Amounts = election.score_under(Rule(rule.points), seats).totals
    return totals


def unit_of(count: Count) -> str:
    """What the score counts: "vote" where it adds up marks that are worth 1, else "point"."""
    rule, election = count.rule, count.election
    if not isinstance(rule, Rule) or rule.owa != "sum":
        return "point"
    own_are_votes = rule.points == "own" and (election.kind is Kind.TOTALS or election.is_approval)
    return "vote" if own_are_votes or rule.points in ("approval", "first", "top-k") else "point"
