"""Verifying the record of a rule with a score: recount it, and prove its claims again."""

from __future__ import annotations

import math
from collections.abc import Iterator

from fairseat.counting.elect import run
from fairseat.counting.result import Result
from fairseat.explanations.explanation import explain
from fairseat.methods.count import Count
from fairseat.methods.evidence import Status, Stop
from fairseat.methods.sequential import order_of
from fairseat.model.errors import InfeasibleQuotas, NoCommitteeInTime
from fairseat.model.numbers import readable
from fairseat.quotas.constraints import Committee
from fairseat.record import explanations, proofs
from fairseat.record.arithmetic import mismatches
from fairseat.record.findings import Finding, Outcome, confirmed, difference
from fairseat.record.schema import RecordJson
from fairseat.report.json_objects import (
    bound_object,
    id_texts,
    json_number,
    json_object,
    score_object,
)
from fairseat.runtime.clock import Listener, relative_gap
from fairseat.runtime.version import __version__


def check_claims(claims: RecordJson, count: Count, committee: Committee) -> Iterator[Finding]:
    """The score, and that the record agrees with itself."""
    score = count.problem.score.exact(committee)
    recounted = confirmed("score", f"Its score, recounted exactly, is {readable(score)}.")
    yield from mismatches("score", claims, score_object(score)) or [recounted]
    if claims["status"] == Status.COUNTED or "rounds" in claims:
        yield Finding("status", Outcome.DIFFERENT, "The record has rounds, and its rule has none.")
    if "order" in claims:
        order = id_texts(count.ids(order_of(count, committee)))
        yield from mismatches("order", claims, {"order": order})
    if claims["status"] == Status.OPTIMAL:
        yield from mismatches("status", claims, {"bound": json_number(score)})
    if "bound_exact" in claims:
        expected = {"bound_exact": None, **bound_object(proofs.claimed_bound(claims), score)}
        yield from mismatches("status", claims, expected)
    gap, claimed = relative_gap(json_number(score), claims["bound"]), claims["gap"]
    if gap != claimed and (
        gap is None or claimed is None or not math.isclose(gap, claimed, abs_tol=1e-12)
    ):
        yield difference("status", '"gap"', claimed, gap)


def recount(
    claims: RecordJson, count: Count, committee: Committee, progress: Listener | None
) -> Iterator[list[Finding]]:
    repeat = _repeated(count, progress)
    yield list(_check_search(claims, count, committee, repeat, progress))

    fresh = None
    if repeat is not None:
        depth = explanations.depth_of(claims)
        fresh = json_object(repeat, explain(repeat, depth=depth, progress=progress))
    is_alike = repeat is not None and (
        repeat.positions == committee or repeat.status == claims["status"] == Status.OPTIMAL
    )
    yield [
        *explanations.check_unconstrained(claims, count, fresh),
        *explanations.check_figures(claims, count, fresh if is_alike else None),
    ]


def _repeated(count: Count, progress: Listener | None) -> Result | None:
    try:
        result = run(count, progress)
    except (NoCommitteeInTime, InfeasibleQuotas):
        return None
    if result.stopped is Stop.INTERRUPTED:
        raise KeyboardInterrupt
    return result


def _check_search(
    claims: RecordJson,
    count: Count,
    committee: Committee,
    repeat: Result | None,
    progress: Listener | None,
) -> Iterator[Finding]:
    score = count.problem.score.exact(committee)
    answers = [proofs.SolverAnswer.of(repeat)] if repeat else []
    is_bounded = claims["bound"] is None or any(proofs.confirms(w, claims, score) for w in answers)
    other = None
    if claims["status"] == Status.OPTIMAL or not is_bounded:
        other = proofs.other_exact_solver(
            count.problem, repeat.solver if repeat else claims["solver"]
        )
    if other is not None:
        answers.append(proofs.second_opinion(count, other, committee, progress))
    yield from proofs.check_bound(claims, score, answers, other)

    is_distributed = claims["distributed"] or count.election.is_distributed
    is_reproducible = claims["version"] == __version__ and not is_distributed
    yield from proofs.check_choice(claims, count, committee, repeat, answers, is_reproducible)
    if repeat and repeat.complete and claims["complete"] and is_reproducible:
        ending = {
            "status": repeat.status,
            "stopped": repeat.stopped,
            "tie_break_applied": repeat.evidence.tie_break_applied,
        }
        yield from mismatches("status", claims, ending)
