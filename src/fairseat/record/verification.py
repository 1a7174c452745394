"""`fairseat verify`: count a record's inputs again, believing nothing that it says."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from fairseat.counting.count import Count, Options, checked_time_limit
from fairseat.counting.elect import run
from fairseat.counting.result import Result, Status, Stop
from fairseat.explanations.explanation import explain
from fairseat.model.election import Election
from fairseat.model.errors import InfeasibleQuotas, NoCommitteeInTime
from fairseat.quotas.constraints import Committee
from fairseat.record import explanations, proofs
from fairseat.record.arithmetic import check_arithmetic, committee_named, mismatches
from fairseat.record.files import check_inputs
from fairseat.record.findings import Finding, Outcome, Verification
from fairseat.record.loading import Record, load_record
from fairseat.record.request import Request
from fairseat.report.json_objects import Json, json_object, tie_break_applied
from fairseat.runtime.clock import Progress
from fairseat.runtime.version import __version__

_WARNINGS = {
    Status.FEASIBLE: "The record does not claim that its committee is the best.",
    Status.RELAXED: "The record's committee breaks quotas, and the record says so.",
}


def verify(
    path: str | Path,
    time_limit: float = 60,
    client: Any = None,
    progress: Callable[[Progress], object] | None = None,
) -> Verification:
    """`time_limit` holds for the count with its explanation, and again for a second proof.

    Raises `InputError` for a file that is no record, or whose inputs are missing.
    """
    time_limit = checked_time_limit(time_limit)
    record = load_record(path)
    findings: list[Finding] = []
    for stage in _stages(record, time_limit, client, progress):
        findings += stage
        if any(finding.outcome is Outcome.DIFFERENT for finding in stage):
            sentence = "The rest of the record: the recount ended at these differences."
            break
    else:
        sentence = "The record's notes and sentences, and the rival committees behind its costs."
    findings.append(Finding("rest", Outcome.UNCHECKED, sentence))
    paths: dict[str, Any] = {role: file.path for role, file in record.inputs.items()}
    command = replace(record.request, **paths).command()
    return Verification(tuple(findings), command, _WARNINGS.get(record.status))


def _stages(
    record: Record, time_limit: float, client: Any, progress: Callable[[Progress], object] | None
) -> Iterator[list[Finding]]:
    """Each stage builds on those before it, and costs more."""
    claims = record.claims
    paths, findings = check_inputs(record.inputs, record.folder)
    yield findings

    count = _prepared(replace(record.request, time_limit=time_limit, **paths), client)
    committee = committee_named(claims["committee"], count)
    if committee is None:
        sentence = f"The committee is not {count.resolved.seats} different candidates who stood."
        yield [Finding("committee", Outcome.DIFFERENT, sentence)]
        return
    yield list(check_arithmetic(claims, count, committee))

    repeat = _repeated(count, progress)
    yield list(_check_search(claims, count, committee, repeat, progress))

    fresh = None
    if repeat is not None:
        depth = explanations.depth_of(claims)
        fresh = json_object(repeat, explain(repeat, depth=depth, progress=progress))
    is_alike = repeat is not None and (
        repeat.positions == committee or repeat.status == record.status == Status.OPTIMAL
    )
    yield [
        *explanations.check_unconstrained(claims, count, fresh),
        *explanations.check_figures(claims, count, fresh if is_alike else None),
    ]


def _prepared(asked: Request, client: Any) -> Count:
    options = Options.checked(
        asked.solver, asked.tie_break, asked.time_limit, asked.gap, asked.seed, asked.tighten
    )
    election = asked.read_election(client)
    terms = asked.read_terms(election.candidates)
    return Count.prepare(election, rule=asked.chosen_rule(), options=options, **terms)


def _repeated(count: Count, progress: Callable[[Progress], object] | None) -> Result | None:
    try:
        result = run(count, progress)
    except (NoCommitteeInTime, InfeasibleQuotas):
        return None
    if result.stopped is Stop.INTERRUPTED:
        raise KeyboardInterrupt
    return result


def _check_search(
    claims: Json,
    count: Count,
    committee: Committee,
    repeat: Result | None,
    progress: Callable[[Progress], object] | None,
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

    is_distributed = not isinstance(count.election, Election)
    is_reproducible = claims.get("version") == __version__ and not (
        claims.get("distributed") or is_distributed
    )
    yield from proofs.check_choice(claims, count, committee, repeat, answers, is_reproducible)
    if repeat and repeat.complete and claims["complete"] and is_reproducible:
        ending = {
            "status": repeat.status,
            "stopped": repeat.stopped,
            "tie_break_applied": tie_break_applied(repeat),
        }
        yield from mismatches("status", claims, ending)
