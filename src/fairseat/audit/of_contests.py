"""Verifying a record of several contests: each is recounted after the winners before it."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import zip_longest

from fairseat.audit import readings
from fairseat.audit.arithmetic import committee_named
from fairseat.audit.comparison import differences
from fairseat.audit.files import Companions, check_inputs, check_reports, path_from, places_of
from fairseat.audit.findings import (
    Agreement,
    Finding,
    FoundFile,
    OtherOptimum,
    Verification,
    Winners,
    confirmed,
    unrepeatable,
    worst_of,
)
from fairseat.audit.readings import Attempt
from fairseat.audit.record import ContestsJson, Record
from fairseat.audit.recount import Recount
from fairseat.contests import agenda_for, elections_for
from fairseat.count.result import QuotaOutcome
from fairseat.election_file import election_text, is_election_file, read_election_file
from fairseat.methods.count import Count
from fairseat.methods.outcome import Status
from fairseat.model.candidates import Id
from fairseat.model.errors import FairseatError, InfeasibleQuotas, NoCommitteeInTime
from fairseat.present.schema import QuotaJson, written_as
from fairseat.quotas.words import what_yielded
from fairseat.reading.files import sha256_of
from fairseat.runtime.clock import Clock, Listener
from fairseat.runtime.version import READING_ALIKE
from fairseat.statutes.statutes import Statutes, in_contest
from fairseat.text.messages import _, located, sentences, warning
from fairseat.text.names import printable, quoted

_ON_OBJECTS = warning(
    _('some settings come from no file. Check them under "objects" in the record.')
)


def verify_contests(record: Record, seconds: float, progress: Listener | None) -> Verification:
    found, files = dict[Finding, None](), dict[FoundFile, None]()

    def with_paths(own: Statutes) -> Statutes:
        inputs = check_inputs(own.fingerprints, record.folder)
        found.update(dict.fromkeys(inputs.findings))
        files.update(dict.fromkeys(inputs.files))
        return own.changed(**inputs.paths)

    asked = record.statutes.with_each(with_paths)
    asked = replace(
        _with_population(asked, record),
        contests={
            n: _with_population(own, record.contests[n]) for n, own in asked.contests.items()
        },
    )
    findings, winners = list(found), _winners(record)
    warnings = [_ON_OBJECTS] * any(
        "objects" in r.claims for r in (record, *record.contests.values())
    )
    if record.flaw:
        sentence = _("The record is not as fairseat writes one: {flaw}.", flaw=record.flaw)
        findings.append(Finding("form", Agreement.DIFFERENT, sentence))
    if worst_of(findings) is not Agreement.DIFFERENT:
        timed = asked.with_each(lambda own: own.changed(time_limit=seconds))
        try:
            findings += _recounts(record, timed, warnings, progress)
        except InfeasibleQuotas as error:
            sentence = sentences(_("The recount gives no result."), *error.reasons)
            findings.append(Finding("committee", Agreement.DIFFERENT, sentence))
        except NoCommitteeInTime as error:
            findings.append(Finding("committee", Agreement.UNCONFIRMED, error.message))
    rest = _("The rest of the record: the recount ended at these differences.")
    if worst_of(findings) is not Agreement.DIFFERENT:
        rest, beside = _("The record's notes, and which solver and release made it."), Companions()
        check_reports(record, winners, beside)
        _check_election_file(record, beside)
        findings, warnings = findings + beside.findings, warnings + beside.warnings
    findings.append(Finding("rest", Agreement.UNCHECKED, rest))
    text = election_text(asked.with_each(lambda own: _seen_from(record, own))).partition("\n")[2]
    command = "fairseat elect election.toml"
    return Verification(tuple(findings), command, tuple(warnings), winners, tuple(files), text)


def _with_population(statutes: Statutes, record: Record) -> Statutes:
    tables = record.claims.get("objects", {}).get("population")
    return statutes.with_objects(population=tables) if tables else statutes


def _seen_from(record: Record, statutes: Statutes) -> Statutes:
    paths = statutes.files.paths.items()
    return statutes.changed(**{role: path_from(record.folder, path) for role, path in paths})


def _winners(record: Record) -> Winners:
    members = [
        (candidate, label, name)
        for name, own in record.contests.items()
        for candidate, label in zip_longest(
            own.claims["committee"], () if own.flaw else own.claims["names"]
        )
        if candidate is not None
    ]
    ids, names, contests = tuple(zip(*members, strict=True)) or ((), (), ())
    return Winners(ids, tuple(n or c for n, c in zip(names, ids, strict=True)), False, contests)


def _recounts(
    record: Record, asked: Statutes, warnings: list[str], progress: Listener | None
) -> Iterator[Finding]:
    clock, elections = Clock(asked.counting.time_limit), elections_for(asked)

    def recount(own: Record, count: Count) -> list[Finding]:
        return Recount(own, None, None, progress).findings(Attempt(asked, {}, None, count), clock)

    for name, own in record.contests.items():
        plan = Attempt(asked, {}, elections[name]).plan
        if unlike := readings.plan_differences(own.claims.get("plan"), plan):
            is_alike = own.claims["version"] in READING_ALIKE
            yield from _in(
                name, unlike if is_alike else [unrepeatable("plan", f.sentence) for f in unlike]
            )
            return
    (agenda, alone), winners, counts = agenda_for(asked, elections), dict[str, Sequence[Id]](), {}
    for name, own in record.contests.items():
        with in_contest(name):
            counts[name] = count = agenda.count_for(alone[name], winners)
        committee = committee_named(own.claims["committee"], count)
        winners[name] = count.ids(committee or ())
        if committee is None:
            yield from _in(name, recount(own, count))
            return
    for name, own in record.contests.items():
        count = agenda.among_others(name, counts[name], winners)
        yield from _in(name, findings := recount(own, count))
        if worst_of(findings) is Agreement.DIFFERENT:
            return
        told = what_yielded(count.resolved)
        if own.claims["status"] in (Status.FEASIBLE, Status.RELAXED):
            told.append(_("The record does not claim that its committee is the best."))
        if any(isinstance(finding, OtherOptimum) for finding in findings):
            told.append(_("The options allow several results, and a new count gave another."))
        warnings += [located(printable(name), each) for each in told]
    yield from _of_the_whole(record, agenda.outcomes(winners))


def _of_the_whole(record: Record, quotas: Sequence[QuotaOutcome]) -> list[Finding]:
    options = record.statutes.counting
    fresh = {
        "complete": all(own.claims["complete"] for own in record.contests.values()),
        "title": options.title,
        "date": options.date,
        "quotas": written_as(quotas, list[QuotaJson]),
    }
    known = ContestsJson.__annotations__.keys() - fresh.keys() | {"format"}
    found = differences("form", {k: v for k, v in record.claims.items() if k not in known}, fresh)
    for quota in (each for each in quotas if not each.met):
        sentence = _("The winners of all contests break {broken}.", broken=printable(quota.group))
        found.append(Finding("quotas", Agreement.DIFFERENT, sentence))
    met = _(
        "The winners of all contests meet every quota across them ({number}).", number=len(quotas)
    )
    return found or [confirmed("quotas", met)] * bool(quotas)


def _in(contest: str, findings: list[Finding]) -> list[Finding]:
    return [replace(f, sentence=located(printable(contest), f.sentence)) for f in findings]


def _check_election_file(record: Record, found: Companions) -> None:
    """One that is as it was can differ only where a flag overrode it."""

    def text(statutes: Statutes) -> str:
        def by_name(own: Statutes) -> Statutes:
            paths = own.files.paths or {role: f.path for role, f in own.fingerprints.items()}
            names = {role: os.path.basename(path) for role, path in paths.items()}
            return own.changed(**names, time_limit=None)

        return election_text(statutes.with_each(by_name))

    recorded = record.statutes.election_file
    for path in places_of(recorded, record.folder) if recorded else ():
        if recorded and is_election_file(path.name) and os.path.isfile(path):
            is_same, name = False, quoted(path.name)
            with suppress(FairseatError):
                is_same = text(read_election_file(path).statutes({})) == text(record.statutes)
            if is_same:
                sentence = _("The election file {name} asks for this count.", name=name)
                found.findings.append(confirmed("election file", sentence))
            else:
                sentence = _("The election file {name} asks for another count.", name=name)
                found.disagree("election file", sentence, sha256_of(path) != recorded.sha256)
            return
