"""The claims of a record about ties, and about what would have happened otherwise."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from fairseat.explanations.findings import Depth
from fairseat.methods.count import Count
from fairseat.methods.evidence import Status
from fairseat.model.numbers import readable, rounded_up
from fairseat.model.text import counted, quoted
from fairseat.quotas.constraints import Committee
from fairseat.record.arithmetic import committee_named, mismatches
from fairseat.record.findings import Finding, Outcome, difference
from fairseat.report.json_objects import Json, score_object
from fairseat.report.schema import ResultJson, ScoreJson


def depth_of(claims: ResultJson) -> Depth:
    """How much a recount must explain in order to check the record."""
    if "verdicts" in claims or "quota_costs" in claims:
        return Depth.FULL
    return Depth.SUMMARY if "ties" in claims or claims["tied"] is not None else Depth.UNCONSTRAINED


def check_unconstrained(
    claims: ResultJson, count: Count, fresh: ResultJson | None
) -> list[Finding]:
    """`fresh` is the recount's own `--json` object, if it got that far."""
    subject, claimed = "unconstrained", claims["unconstrained"]
    committee = claimed and committee_named(claimed["committee"], count)
    if not claimed or not committee:
        sentence = "The committee without quotas is not a full committee of those who stood."
        return [Finding(subject, Outcome.DIFFERENT, sentence)]
    expected = dict(score_claims(count, committee))
    is_optimal = claimed.get("status") == Status.OPTIMAL
    if is_optimal:
        expected["bound"] = expected["score"]
    found = [
        difference(subject, f'"{key}" without quotas', claimed.get(key), value)
        for key, value in expected.items()
        if claimed.get(key) != value
    ]
    price: Json = claims.get("price_of_fairness", {})
    elected, free = set(claims["committee"]), set(claimed["committee"])
    for key, ids in (("entered", elected - free), ("left", free - elected)):
        if price.get(key) is not None:
            in_order = [str(candidate) for candidate in count.candidates if str(candidate) in ids]
            found += mismatches(subject, price, {key: in_order})
    if found or claimed["bound"] is None:
        return found
    ours: Json = (fresh and fresh["unconstrained"]) or {"score": 0, "bound": None}
    if ours["score"] > claimed["bound"]:
        return [
            difference(subject, "the best score without quotas", claimed["bound"], ours["score"])
        ]
    claim = f"Without quotas, no committee scores above {rounded_up(claimed['bound'])}"
    if is_optimal:
        claim = f"Without quotas, the best score is {readable(claimed['bound'])}"
    if ours["bound"] is None or ours["bound"] > claimed["bound"]:
        return [Finding(subject, Outcome.UNCHECKED, f"{claim}: not proved again.")]
    return [Finding(subject, Outcome.CONFIRMED, f"{claim}.")] if count.resolved.limits else []


def check_figures(claims: ResultJson, count: Count, fresh: ResultJson | None) -> Iterator[Finding]:
    """Compare whatever has only one right answer. `fresh` must be of an equally good committee."""
    ours = _figures(fresh) if fresh else {}
    claimed = {what: value for what, value in _figures(claims).items() if value is not None}
    known = {what: value for what, value in claimed.items() if ours.get(what) is not None}
    found = [difference("explanation", w, v, ours[w]) for w, v in known.items() if v != ours[w]]
    for ids in claims["ties"]["committees"] if "ties" in claims else ():
        tied = committee_named(ids, count)
        is_allowed = tied is not None and count.problem.constraints.allow(tied)
        if not tied or not is_allowed or mismatches("ties", claims, score_claims(count, tied)):
            sentence = "A committee that is listed as tied breaks a quota or has another score."
            found.append(Finding("ties", Outcome.DIFFERENT, sentence))
            break
    yield from found[:10]
    if known and not found:
        sentence = f"Ties and costs agree with the recount ({counted(len(known), 'figure')})."
        yield Finding("explanation", Outcome.CONFIRMED, sentence)
    if unknown := [what for what in claimed if what not in known]:
        sentence = f"{counted(len(unknown), 'figure')} of the explanation, such as {unknown[0]}."
        yield Finding("explanation", Outcome.UNCHECKED, sentence)


def _figures(content: ResultJson) -> dict[str, Any]:
    figures: dict[str, Any] = {"whether there is a tie": content["tied"]}
    if price := content.get("price_of_fairness"):
        figures["the price of fairness"] = price["score"]
        figures["the price of fairness as a share"] = price["share"]
    if ties := content.get("ties"):
        figures["who is in every tied committee"] = ties["in_every"]
        figures["who is in some tied committee"] = ties["in_some"]
        if ties["all_listed"]:
            figures["the number of tied committees"] = len(ties["committees"])
    costs = {"quota": content.get("quota_costs"), "attribute": content.get("attribute_costs")}
    for kind, listed in costs.items():
        for number, dropped in enumerate(listed or (), 1):
            figures[f"the cost of {kind} {number}"] = dropped["cost"]
    for verdict in content.get("verdicts", ()):
        for key in ("forced", "cost", "votes_needed"):
            figures[f'"{key}" of {quoted(verdict["candidate"])}'] = verdict.get(key)
    return figures


def score_claims(count: Count, committee: Committee) -> ScoreJson:
    return score_object(count.problem.score.exact(committee))
