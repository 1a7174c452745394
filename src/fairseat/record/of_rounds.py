"""Verifying the record of a count in rounds: check its log, replay it, and compare every round."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from fairseat.counting.elect import run
from fairseat.explanations.explanation import explain
from fairseat.explanations.findings import Depth
from fairseat.methods.count import Count
from fairseat.methods.evidence import Status, Stop
from fairseat.methods.round import Round
from fairseat.methods.rounds import RoundsRule
from fairseat.model.errors import NoCommitteeInTime
from fairseat.model.messages import option
from fairseat.model.text import counted, quoted
from fairseat.quotas.constraints import Committee
from fairseat.record.arithmetic import mismatches
from fairseat.record.audit import faults
from fairseat.record.findings import Finding, Outcome, confirmed, difference
from fairseat.record.schema import RecordJson
from fairseat.report.json_objects import json_object
from fairseat.report.schema import ResultJson, RoundJson
from fairseat.runtime.clock import Listener

# A total that was worked out in floats may differ in its last digits from machine to machine.
_RELATIVE_TOLERANCE = 1e-9
_MOST_DIFFERENCES = 10


def check_claims(claims: RecordJson, count: Count, committee: Committee) -> Iterator[Finding]:
    """The record must say that it was counted, and its log must hold up without the ballots."""
    rule, rounds = count.rule, claims.get("rounds", [])
    assert isinstance(rule, RoundsRule)
    unscored = dict.fromkeys(["score", "score_exact", "bound", "gap", "solver"])
    ending = {"status": Status.COUNTED, "stopped": Stop.FINISHED, "tie_break_applied": True}
    unranked = count.unranked if "unranked" in rule.own_options else None
    yield from mismatches("status", claims, unscored | ending | {"unranked": unranked})
    elected = [candidate for each in rounds for candidate in each["elected"]]
    yield from mismatches("order", claims, {"order": elected})
    if sorted(elected) != sorted(claims["committee"]):
        yield Finding("rounds", Outcome.DIFFERENT, "The rounds do not elect the committee.")
    try:
        found = list(islice(faults(rounds, count.seats, rule.lowest_wins), _MOST_DIFFERENCES))
    except OverflowError:
        found = ["The figures of the rounds are too large to add up."]
    yield from (Finding("log", Outcome.DIFFERENT, fault) for fault in found)
    if not found:
        conserved = ", and no vote is gained or lost" * ("threshold" in rounds[0])
        yield confirmed("log", f"By the log's own figures, each round obeys the rule{conserved}.")


def recount(
    claims: RecordJson, count: Count, committee: Committee, progress: Listener | None
) -> Iterator[list[Finding]]:
    try:
        replay = run(count, progress)
    except NoCommitteeInTime:
        sentence = "The count was not replayed in the time allowed (" + option("time_limit") + ")."
        yield [Finding("rounds", Outcome.UNCONFIRMED, sentence)]
        return
    limit = count.options.time_limit
    why = explain(replay, depth=Depth.UNCONSTRAINED, time_limit=limit, progress=progress)
    fresh = json_object(replay, why)
    differences = islice(
        _differences(claims["rounds"], fresh["rounds"], replay.rounds), _MOST_DIFFERENCES
    )
    agrees = f"A replay gives the same {counted(len(replay.rounds), 'round')}, figure by figure."
    yield list(differences) or [confirmed("rounds", agrees)]
    yield [*mismatches("ties", claims, {"tied": fresh["tied"]}), *_check_explanation(claims, fresh)]


def _differences(
    claimed: list[RoundJson], replayed: list[RoundJson], rounds: Sequence[Round]
) -> Iterator[Finding]:
    if len(claimed) != len(replayed):
        yield difference("rounds", "the number of rounds", len(claimed), len(replayed))
    for number, (theirs, ours, each) in enumerate(zip(claimed, replayed, rounds, strict=False), 1):
        for key in {**ours, **theirs}:
            if key != "totals" and theirs.get(key) != ours.get(key):
                what = f"{quoted(key)} in round {number}"
                yield difference("rounds", what, theirs.get(key), ours.get(key))
        is_estimated = any(isinstance(total, float) for total in each.totals.values())
        tolerance = _RELATIVE_TOLERANCE * is_estimated
        for candidate in {**ours["totals"], **theirs["totals"]}:
            said, found = theirs["totals"].get(candidate), ours["totals"].get(candidate)
            if said is None or found is None or abs(said - found) > tolerance * abs(found):
                yield difference("rounds", f"{quoted(candidate)} in round {number}", said, found)


def _check_explanation(claims: RecordJson, fresh: ResultJson) -> Iterator[Finding]:
    for verdict in claims.get("verdicts", ()):
        if verdict["elected"] != (has_won := verdict["candidate"] in fresh["committee"]):
            what = f'"elected" of {quoted(verdict["candidate"])}'
            yield difference("explanation", what, verdict["elected"], has_won)
    if claims["unconstrained"] is None:
        return
    if fresh["unconstrained"] is None:
        yield Finding("unconstrained", Outcome.UNCHECKED, "The count without quotas: time ran out.")
        return
    found = mismatches("unconstrained", claims["unconstrained"], fresh["unconstrained"])
    if price := claims.get("price_of_fairness"):
        ours = {
            key: value for key, value in fresh["price_of_fairness"].items() if key != "sentence"
        }
        found += mismatches("unconstrained", price, ours)
    if found or not claims["quotas"]:
        yield from found
    else:
        yield confirmed("unconstrained", "Without quotas, a replay gives the committee recorded.")
