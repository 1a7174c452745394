"""What a recount found about each claim of a record."""

from __future__ import annotations

import json
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from fairseat.model.text import printable
from fairseat.report.json_objects import FORMAT, Json
from fairseat.report.layout import TableLine, joined, shortened


class Outcome(StrEnum):
    """UNCONFIRMED leaves the winner in doubt; UNCHECKED concerns something else."""

    CONFIRMED = "confirmed"
    DIFFERENT = "different"
    UNCONFIRMED = "unconfirmed"
    UNCHECKED = "unchecked"


@dataclass(frozen=True)
class Finding:
    subject: str
    outcome: Outcome
    sentence: str


def difference(subject: str, what: str, claimed: Any, found: Any) -> Finding:
    claimed, found = (shortened(json.dumps(v, ensure_ascii=False), 200) for v in (claimed, found))
    sentence = f"For {what}, the record has {claimed}; the recount gives {found}."
    return Finding(subject, Outcome.DIFFERENT, sentence)


_HEADLINES = {
    Outcome.DIFFERENT: "DIFFERENT: the record does not match the recount. Do not rely on it.",
    Outcome.UNCONFIRMED: "NOT CONFIRMED: no difference was found, but the recount is incomplete.",
    Outcome.CONFIRMED: "Verified: the recount agrees with the record.",
}
_HEADINGS = {
    Outcome.DIFFERENT: "Differences:",
    Outcome.UNCONFIRMED: "Could not confirm:",
    Outcome.CONFIRMED: "Confirmed:",
    Outcome.UNCHECKED: "Not checked:",
}


@dataclass(frozen=True)
class Verification:
    """`command` is the count that the record says was asked for. `warning` is the result's own."""

    findings: tuple[Finding, ...]
    command: str
    warning: str | None = None

    @property
    def outcome(self) -> Outcome:
        found = {finding.outcome for finding in self.findings}
        return next((worst for worst in _HEADLINES if worst in found), Outcome.UNCONFIRMED)

    def lines(self) -> list[str]:
        sections = [
            [heading, *items]
            for outcome, heading in _HEADINGS.items()
            if (items := [f"  {f.sentence}" for f in self.findings if f.outcome is outcome])
        ]
        terms = "The record is of this count. Check it, and the files, against the statutes:"
        return joined(
            [_HEADLINES[self.outcome], self.warning],
            *sections,
            [terms, TableLine(f"  {printable(self.command)}")],
        )

    def json_object(self) -> Json:
        findings = [dict(vars(finding)) for finding in self.findings]
        return {
            "format": FORMAT,
            "status": self.outcome,
            "findings": findings,
            "warning": self.warning,
            "command": self.command,
        }
