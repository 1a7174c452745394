"""What a recount found about each claim of a record."""

from __future__ import annotations

import json
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from fairseat.model.messages import in_flags
from fairseat.model.text import counted, printable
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


def confirmed(subject: str, sentence: str) -> Finding:
    return Finding(subject, Outcome.CONFIRMED, sentence)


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


@dataclass(frozen=True, repr=False)
class Verification:
    """What `verify` found. It is true only if confirmed, and prints as the command's report.

    Attributes:
        status: "confirmed", "different" or "unconfirmed".
        findings: Each with a `subject`, a `sentence` and an `outcome`: a status, or "unchecked".
        command: The count that the record says was asked for. Compare it with the statutes.
        warning: What the record itself admits, such as that its committee may not be the best.

    Example:
        >>> fs.write(fs.elect(fs.read("ballots.csv"), seats=3), "result.json")
        >>> fs.verify("result.json").command
        'fairseat elect ballots.csv --seats 3 --rule sum'
    """

    findings: tuple[Finding, ...]
    command: str
    warning: str | None = None

    @property
    def status(self) -> Outcome:
        found = {finding.outcome for finding in self.findings}
        return next((worst for worst in _HEADLINES if worst in found), Outcome.UNCONFIRMED)

    def lines(self) -> list[str]:
        sections = [
            [heading, *items]
            for outcome, heading in _HEADINGS.items()
            if (items := ["  " + f.sentence for f in self.findings if f.outcome is outcome])
        ]
        terms = "The record is of this count. Check it, and the files, against the statutes:"
        return joined(
            [_HEADLINES[self.status], self.warning],
            *sections,
            [terms, TableLine(f"  {printable(self.command)}")],
        )

    def __repr__(self) -> str:
        return f"Verification({self.status}, {counted(len(self.findings), 'finding')})"

    def __str__(self) -> str:
        return "\n".join(self.lines())

    def __bool__(self) -> bool:
        return self.status is Outcome.CONFIRMED

    def json_object(self) -> Json:
        findings = [vars(f) | {"sentence": in_flags(f.sentence)} for f in self.findings]
        return {
            "format": FORMAT,
            "status": self.status,
            "findings": findings,
            "warning": self.warning,
            "command": self.command,
        }
