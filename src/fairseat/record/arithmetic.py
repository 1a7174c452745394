"""The claims of a record that can be checked without a search."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from fairseat.counting.count import Count
from fairseat.counting.result import Status, Stop
from fairseat.model.numbers import readable
from fairseat.model.text import counted
from fairseat.quotas.constraints import Committee, as_committee
from fairseat.record.findings import Finding, Outcome, difference
from fairseat.report.json_objects import Json, exact_text, json_number, quota_objects, sitting_ids
from fairseat.runtime.clock import relative_gap


def committee_named(ids: Any, count: Count) -> Committee | None:
    """The positions of `ids`, if they are a full committee of different candidates."""
    if not isinstance(ids, list) or len(ids) != count.resolved.seats:
        return None
    wanted = set(filter(lambda candidate: isinstance(candidate, str), ids))
    found = [at for at, candidate in enumerate(count.candidates) if str(candidate) in wanted]
    return as_committee(found) if len(found) == len(ids) else None


def mismatches(subject: str, claims: Json, expected: Json) -> list[Finding]:
    return [
        difference(subject, f'"{key}"', claims.get(key), value)
        for key, value in expected.items()
        if claims.get(key) != value
    ]


def score_claims(count: Count, committee: Committee) -> Json:
    score = count.problem.score.exact(committee)
    return {"score": json_number(score), "score_exact": exact_text(score)}


def check_arithmetic(claims: Json, count: Count, committee: Committee) -> Iterator[Finding]:
    yield from _check_terms(claims, count)
    labels = {str(count.candidates[at]): count.candidates.label(at) for at in committee}
    names = [labels[candidate] for candidate in claims["committee"]]
    members = f"The committee has {counted(len(names), 'member')}, all of whom stood."
    yield from mismatches("committee", claims, {"names": names}) or [
        _confirmed("committee", members)
    ]

    score = count.problem.score.exact(committee)
    recounted = _confirmed("score", f"Its score, recounted exactly, is {readable(score)}.")
    yield from mismatches("score", claims, score_claims(count, committee)) or [recounted]
    yield from _check_quotas(claims, count, committee)
    yield from _check_status(claims, json_number(score) or 0)


def _confirmed(subject: str, sentence: str) -> Finding:
    return Finding(subject, Outcome.CONFIRMED, sentence)


def _check_terms(claims: Json, count: Count) -> list[Finding]:
    options = count.options
    expected = {
        "rule": count.rule.name,
        "seats": count.resolved.seats,
        "sitting": sitting_ids(count.resolved),
        "tie_break": str(options.tie_break),
        "seed": options.seed,
        "candidates": len(count.candidates),
        "ballots": json_number(count.election.voters),
    }
    if options.solver != "auto":
        expected["solver"] = options.solver
    return mismatches("terms", claims, expected)


def _check_quotas(claims: Json, count: Count, committee: Committee) -> Iterator[Finding]:
    limits = count.resolved.limits
    seated = set(committee)
    seats = [len(seated.intersection(limit.members.tolist())) + limit.sitting for limit in limits]
    expected, claimed = quota_objects(count.resolved, seats), claims.get("quotas")
    if not isinstance(claimed, list) or len(claimed) != len(expected):
        number = len(claimed) if isinstance(claimed, list) else None
        yield difference("quotas", "the number of quotas", number, len(expected))
        return
    found = [
        difference("quotas", "a quota", theirs, ours)
        for theirs, ours in zip(claimed, expected, strict=True)
        if not isinstance(theirs, dict)
        or any(theirs.get(key) != ours[key] for key in ("group", "min", "max", "seats"))
    ][:10]
    broken = [
        str(q.bounds) for q, held in zip(limits, seats, strict=True) if not q.min <= held <= q.max
    ]
    if broken and claims["status"] != Status.RELAXED:
        found.append(Finding("quotas", Outcome.DIFFERENT, f"The committee breaks {broken[0]}."))
    elif not broken and claims["status"] == Status.RELAXED:
        found.append(
            Finding("status", Outcome.DIFFERENT, "No quota is broken, though the record says so.")
        )
    if found or not limits:
        yield from found
    elif broken:
        yield _confirmed("quotas", f"It breaks {counted(len(broken), 'quota')}, as recorded.")
    else:
        yield _confirmed(
            "quotas", f"It meets every quota ({len(limits)}), with the seats recorded."
        )


def _check_status(claims: Json, score: float) -> Iterator[Finding]:
    """The record must agree with itself."""
    expected: Json = {"complete": claims["stopped"] in (Stop.FINISHED, Stop.GAP)}
    if claims["status"] == Status.OPTIMAL:
        expected["bound"] = score
    yield from mismatches("status", claims, expected)
    gap, claimed = relative_gap(score, claims["bound"]), claims.get("gap")
    is_close = (
        gap is not None
        and isinstance(claimed, int | float)
        and math.isclose(gap, claimed, abs_tol=1e-12)
    )
    if gap != claimed and not is_close:
        yield difference("status", '"gap"', claimed, gap)
