"""`fairseat.verify`: count a record's inputs again, believing nothing that it says."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Any

from fairseat.methods.evidence import Status
from fairseat.methods.rounds import RoundsRule
from fairseat.model.errors import InputError
from fairseat.model.option_checks import checked_time_limit
from fairseat.model.text import printable
from fairseat.quotas.words import what_yielded
from fairseat.record import of_proof, of_rounds
from fairseat.record.arithmetic import check_arithmetic, committee_named
from fairseat.record.certificates import check_given, read_certificate
from fairseat.record.files import check_inputs
from fairseat.record.findings import Finding, Outcome, Verification
from fairseat.record.loading import Record, load_record
from fairseat.record.provenance import Provenance
from fairseat.report.reading import differences
from fairseat.runtime.clock import Listener

_WARNINGS = {
    Status.FEASIBLE: "The record does not claim that its committee is the best.",
    Status.RELAXED: "The record's committee breaks quotas, and the record says so.",
}


def verify(
    path: str | os.PathLike[str],
    *,
    certificate: str | os.PathLike[str] | None = None,
    time_limit: float | None = 60,
    client: Any = None,
    progress: Listener | None = None,
) -> Verification:
    """Recount a stored result from its files, as `fairseat verify` does.

    Args:
        path: A record, from `write` or from `fairseat elect --output`.
        certificate: A file to check too, and to compare with the record's ballots and quotas.
        time_limit: Seconds for the recount, the further proofs and the explanation together.
        client: A `distributed.Client`, to recount ratings on a cluster.
        progress: Called with a `Progress` about ten times a second.

    Returns:
        A `Verification`, whose `status` is "confirmed", "different" or "unconfirmed".

    Raises:
        InputError: The file is no record, or one of its inputs is missing.

    Example:
        >>> fs.write(fs.elect(fs.read("ballots.csv"), seats=3), "result.json")
        >>> print(fs.verify("result.json").status)
        confirmed
    """
    seconds = checked_time_limit(time_limit)
    record = load_record(os.fspath(path))
    given = None if certificate is None else read_certificate(certificate)
    findings: list[Finding] = []
    notices: list[str] = []
    for stage in _stages(record, given, seconds, client, progress, notices):
        findings += stage
        if any(finding.outcome is Outcome.DIFFERENT for finding in stage):
            sentence = "The rest of the record: the recount ended at these differences."
            break
    else:
        sentence = "The record's notes, and which solver and release made it."
    findings.append(Finding("rest", Outcome.UNCHECKED, sentence))
    provenance = record.provenance
    if provenance.objects:
        held = ", ".join(printable(key)[:20] for key in provenance.objects)
        notices.append(f'The count also used what the record holds under "objects": {held}.')
    warning = " ".join(filter(None, [_WARNINGS.get(record.claims["status"]), *notices])) or None
    command = provenance.command({role: file.path for role, file in provenance.inputs.items()})
    return Verification(tuple(findings), command, warning)


def _stages(
    record: Record,
    certificate: bytes | None,
    time_limit: float,
    client: Any,
    progress: Listener | None,
    notices: list[str],
) -> Iterator[list[Finding]]:
    """Each stage builds on those before it, and costs more."""
    claims = record.claims
    paths, findings = check_inputs(record.provenance.inputs, record.folder)
    if record.flaw:
        sentence = f"The record is not as fairseat writes one: {record.flaw}."
        findings.append(Finding("form", Outcome.DIFFERENT, sentence))
    yield findings

    count = record.provenance.count(client, time_limit=time_limit, **paths)
    notices += [*what_yielded(count.resolved), *_notices_on_the_plan(record.provenance, paths)]
    clock = count.clock(progress)
    committee = committee_named(claims["committee"], count)
    if committee is None:
        sentence = f"The committee is not {count.seats} different candidates who stood."
        yield [Finding("committee", Outcome.DIFFERENT, sentence)]
        return
    is_replayed = isinstance(count.rule, RoundsRule) or not count.seats
    evidence = of_rounds if is_replayed else of_proof
    yield [
        *check_arithmetic(claims, count, committee),
        *evidence.check_claims(claims, count, committee),
    ]
    proved = None
    if certificate is not None:
        proved, finding = check_given(certificate, count, committee, clock)
        yield [finding]
    if is_replayed:
        yield from of_rounds.recount(claims, count, clock, progress)
    else:
        yield from of_proof.recount(claims, count, committee, proved, clock, progress)


def _notices_on_the_plan(provenance: Provenance, paths: dict[str, Any]) -> list[str]:
    """The recount follows the record's plan, which its author chose as they chose the options."""
    if provenance.plan is None:
        return []
    opening = "WARNING: the recount followed the record's plan of reading."
    try:
        detected = provenance.plan_detected_today(**paths)
    except InputError:
        detected = None
    if detected is None:
        return [f"{opening} Without it, this fairseat would not read the file as it stands."]
    if found := differences(provenance.plan, detected):
        return [f"{opening} Unlike this fairseat, it says: {'; '.join(found[:8])}."]
    return []
