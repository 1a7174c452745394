"""`fairseat.verify`: count a record's inputs again, believing nothing that it says.

What is recounted is exactly the command that is printed, so a record can hide no setting.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from fairseat.audit import of_optimum, of_rounds, readings
from fairseat.audit.arithmetic import agrees_with_itself, check_arithmetic, committee_named, fits
from fairseat.audit.files import check_companions, check_inputs, path_from
from fairseat.audit.findings import (
    Agreement,
    Finding,
    OtherOptimum,
    Unrepeatable,
    Verification,
    Winners,
    unrepeatable,
    worst_of,
)
from fairseat.audit.proofs import check_given, read_certificate
from fairseat.audit.readings import Attempt
from fairseat.audit.record import Record, load_record
from fairseat.methods.count import Count
from fairseat.methods.outcome import Status
from fairseat.methods.rounds import RoundsRule
from fairseat.model.errors import AmbiguousInput, InfeasibleQuotas, UnsettledTie
from fairseat.quotas.words import what_yielded
from fairseat.runtime.clock import Clock, Listener
from fairseat.runtime.version import READING_ALIKE
from fairseat.statutes.declarations import checked_time_limit
from fairseat.statutes.options import CountOptions
from fairseat.statutes.quotas import Quota
from fairseat.statutes.statutes import Statutes
from fairseat.text.messages import _, sentences, warning
from fairseat.text.names import printable

_WARNINGS = {
    Status.FEASIBLE: _("The record does not claim that its committee is the best."),
    Status.RELAXED: _("The record's committee breaks quotas, and the record says so."),
}
_ON_OBJECTS = {
    "candidates": warning(
        _(
            "the candidates, their order and their attributes come from no file with a "
            'fingerprint. Check them under "objects" in the record.'
        )
    ),
    "population": warning(
        _(
            "the sizes of the voters' groups come from no file with a fingerprint. Check them "
            'under "objects" in the record.'
        )
    ),
}
_ON_NAMES = _(
    'Under "objects", the record gives names of its own to quotas or the rule. The command says '
    "what they are."
)
_ON_OTHER_OPTIMUM = warning(
    _(
        "the record's options allow several results, and a new count gave another. Its committee "
        "is proved to be an optimum; the command's last quota is no part of the statutes, and only "
        "selects it."
    )
)
_RELEASE_WITHOUT_PLANS = "0.1.0"
_MOST_RECOUNTS = 4


def verify(
    path: str | os.PathLike[str],
    *,
    certificate: str | os.PathLike[str] | None = None,
    time_limit: float | None = 60,
    client: Any = None,
    progress: Listener | None = None,
) -> Verification:
    """Recount a stored result from its files, as `fairseat verify` does.

    A report and an election file that lie beside the record are held against it too.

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
    inputs, winners = check_inputs(record.statutes.fingerprints, record.folder), _winners(record)
    # The record stands in for the files of what it holds itself.
    paths = dict.fromkeys(_held(record), str(record.path)) | inputs.paths
    asked = record.statutes.changed(**paths, time_limit=seconds)
    findings, warnings = inputs.findings, _admissions(record)
    if record.flaw:
        sentence = _("The record is not as fairseat writes one: {flaw}.", flaw=record.flaw)
        findings.append(Finding("form", Agreement.DIFFERENT, sentence))

    is_whole = False
    if worst_of(findings) is not Agreement.DIFFERENT:
        first = Attempt.of(asked, {}, client)
        attempt, recounted = Recount(record, given, client, progress).of(first)
        asked, findings = attempt.asked, findings + recounted
        warnings += [readings.warning_on_flags(attempt)]
        warnings += what_yielded(attempt.count.resolved) if attempt.count else []
        is_whole = not any(
            f.outcome is Agreement.DIFFERENT or isinstance(f, Unrepeatable) for f in recounted
        )
        if is_whole:
            beside = check_companions(record, winners, attempt)
            findings, warnings = findings + beside.findings, warnings + beside.warnings
        if is_whole and any(isinstance(finding, OtherOptimum) for finding in recounted):
            asked = _electing(asked, winners)
            warnings.append(_ON_OTHER_OPTIMUM)
    sentence = _("The rest of the record: the recount ended at these differences.")
    if is_whole:
        sentence = _("The record's notes, and which solver and release made it.")
    findings.append(Finding("rest", Agreement.UNCHECKED, sentence))
    told, command = tuple(filter(None, warnings)), _command(asked, record)
    return Verification(tuple(findings), command, told, winners, tuple(inputs.files))


def _held(record: Record) -> list[str]:
    objects, inputs = record.claims.get("objects", {}), record.statutes.fingerprints
    return [role for role in _ON_OBJECTS if role in objects and role not in inputs]


def _admissions(record: Record) -> list[str | None]:
    """The warnings that need no recount."""
    warnings = [_WARNINGS.get(record.claims["status"]), *map(_ON_OBJECTS.get, _held(record))]
    has_names = record.claims.get("objects", {}).keys() - _ON_OBJECTS.keys()
    return [*warnings, _ON_NAMES] if has_names else warnings


def _winners(record: Record) -> Winners:
    claims = record.claims
    ids = claims["committee"]
    if record.flaw or len(claims["names"]) != len(ids):
        return Winners(tuple(ids), tuple(ids))
    names, order = dict(zip(ids, claims["names"], strict=True)), claims.get("order", [])
    if "rounds" in claims and sorted(order) == sorted(ids):
        return Winners(tuple(order), tuple(names[member] for member in order), are_in_order=True)
    return Winners(tuple(ids), tuple(claims["names"]))


def _electing(statutes: Statutes, winners: Winners) -> Statutes:
    """The same count, held to one of its optima."""
    quotas = (*statutes.contest.quota, str(Quota(winners.ids, min=len(winners.ids))))
    return statutes.changed(quota=quotas, solver="auto", gap=0, tighten=False)


def _command(statutes: Statutes, record: Record) -> str:
    """A record's time limit plays no part in the recount, so it must not cut the command short."""
    paths = {role: path_from(record.folder, path) for role, path in statutes.files.paths.items()}
    seconds = max(record.statutes.counting.time_limit, CountOptions.time_limit)
    return statutes.changed(**paths, time_limit=seconds).command()


@dataclass(frozen=True)
class Recount:
    record: Record
    certificate: bytes | None
    client: Any
    progress: Listener | None

    def of(self, first: Attempt) -> tuple[Attempt, list[Finding]]:
        """The attempt that stands, and its findings. `first` has only the record's options."""
        claims, clock = self.record.claims, Clock(first.asked.counting.time_limit)
        unlike = readings.plan_differences(claims.get("plan"), first.plan)
        if not self._may_have_read_otherwise(first, bool(unlike)):
            if isinstance(first.error, AmbiguousInput):
                sentence = _("The record's options do not settle how the ballots are read.")
                return first, [
                    Finding("plan", Agreement.DIFFERENT, sentences(sentence, first.error.doubt))
                ]
            if first.error:
                raise first.error
            is_planned = "plan" in claims or claims["version"] in READING_ALIKE
            return first, unlike if unlike and is_planned else self._findings(first, clock)

        found = self._findings(first, clock) if first.count else []
        if first.count and worst_of(found) is not Agreement.DIFFERENT:
            sentence = _("The record's plan of reading, which is not this release's.")
            unchecked = [Finding("plan", Agreement.UNCHECKED, sentence)] if "plan" in claims else []
            return first, found + unchecked
        others = readings.restatements(first, self.record.plan, self.client, clock)
        fitting = (other for other in others if other.count and fits(claims, other.count))
        for other in islice(fitting, _MOST_RECOUNTS):
            if worst_of(findings := self._findings(other, clock)) is not Agreement.DIFFERENT:
                return other, findings
        return first, self._read_otherwise(first, found, unlike if "plan" in claims else [])

    def _may_have_read_otherwise(self, first: Attempt, has_other_plan: bool) -> bool:
        """Whether an honest record could have been read in another way than `first`."""
        claims, stored = self.record.claims, self.record.plan
        if not agrees_with_itself(claims):
            return False
        if "plan" not in claims:
            return claims["version"] == _RELEASE_WITHOUT_PLANS
        # A cluster plans from the first rows, and a library guesses the code page.
        is_sampled = claims["distributed"] or (first.election and first.election.is_distributed)
        is_decoded_alike = not (stored and first.plan and stored.encoding != first.plan.encoding)
        is_alike = claims["version"] in READING_ALIKE and is_decoded_alike and not is_sampled
        return has_other_plan and not is_alike

    def _read_otherwise(
        self, first: Attempt, found: list[Finding], unlike: list[Finding]
    ) -> list[Finding]:
        version = printable(self.record.claims["version"][:20])
        told = [
            _(
                "Either the file is now read differently than by fairseat {version}, or the record "
                "was altered. No flags were found that give its result. Count the ballots again.",
                version=version,
            ),
            readings.how_it_is_read(first),
            *(f.sentence for f in [*unlike, *found] if f.outcome is Agreement.DIFFERENT),
        ]
        if first.election and first.error:
            told.append(first.error.message)
        return [unrepeatable("plan", sentence) for sentence in told]

    def _findings(self, attempt: Attempt, clock: Clock) -> list[Finding]:
        """Those of the stages up to the first with a difference."""
        assert attempt.count is not None
        findings: list[Finding] = []
        try:
            for stage in self._stages(attempt.count.after(clock.elapsed)):
                findings += stage
                if worst_of(stage) is Agreement.DIFFERENT:
                    break
        except UnsettledTie as tie:
            agreement = Agreement.DIFFERENT if tie.is_proved else Agreement.UNCONFIRMED
            sentence = sentences(_("The recount stops at a tie."), tie.finding)
            findings.append(Finding("tie-break", agreement, sentence))
        except InfeasibleQuotas as error:
            sentence = sentences(_("The recount gives no result."), *error.reasons)
            findings.append(Finding("committee", Agreement.DIFFERENT, sentence))
        return findings

    def _stages(self, count: Count) -> Iterator[list[Finding]]:
        """Each stage builds on those before it, and costs more."""
        claims, progress = self.record.claims, self.progress
        clock = count.clock(progress)
        committee = committee_named(claims["committee"], count)
        if committee is None:
            sentence = _(
                "The committee is not {seats} different candidates who stood.", seats=count.seats
            )
            yield [Finding("committee", Agreement.DIFFERENT, sentence)]
            return
        is_replayed = isinstance(count.rule, RoundsRule) or not count.seats
        outcome = of_rounds if is_replayed else of_optimum
        yield [
            *check_arithmetic(claims, count, committee),
            *outcome.check_claims(claims, count, committee),
        ]
        proved = None
        if self.certificate is not None:
            proved, finding = check_given(self.certificate, count, committee, clock)
            yield [finding]
        if is_replayed:
            yield from of_rounds.recount(claims, count, clock, progress)
        else:
            yield from of_optimum.recount(claims, count, committee, proved, clock, progress)
