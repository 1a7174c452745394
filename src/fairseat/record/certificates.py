"""The certificate of a record: one that was given, or one that the recount makes."""

from __future__ import annotations

import os
from functools import partial

from fairseat.certificates import checker, making, statement
from fairseat.certificates.prover import Counterexample
from fairseat.certificates.statement import NoCertificate
from fairseat.methods.count import Count
from fairseat.model.errors import InputError
from fairseat.model.text import printable
from fairseat.quotas.constraints import Committee
from fairseat.record.findings import Finding, Outcome, confirmed
from fairseat.runtime.clock import Clock

_SUBJECT = "certificate"


def read_certificate(path: str | os.PathLike[str]) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read(checker.MOST_BYTES + 1)
    except OSError as error:
        place = printable(os.fspath(path))
        raise InputError(f"{place}: {error.strerror}. Give the certificate's file.") from None


def check_given(
    text: bytes, count: Count, committee: Committee, clock: Clock
) -> tuple[str | None, Finding]:
    """The claim that the certificate proves of this very count, if any."""
    poll = partial(making.poll, clock)
    try:
        given = checker.check(text, poll).given
        ours = statement.of_count(count, committee, poll)
    except (ValueError, RecursionError) as error:
        sentence = f"The checker refuses the certificate: {printable(str(error))}."
        return None, Finding(_SUBJECT, Outcome.DIFFERENT, sentence)
    except NoCertificate as error:
        sentence = "The certificate cannot be compared with this count, since " + error.why + "."
        return None, Finding(_SUBJECT, Outcome.UNCONFIRMED, sentence)
    keys = [key for key in ours if key not in ("claim", "rival", "proof")]
    if others := ", ".join(f'"{key}"' for key in keys if given[key] != ours[key]):
        sentence = f"The certificate is of another count. It differs in {others}."
        return None, Finding(_SUBJECT, Outcome.DIFFERENT, sentence)
    sentence = "The certificate has the inputs' ballots and quotas, and passes the checker: "
    return given["claim"], confirmed(_SUBJECT, sentence + checker.CLAIMS[given["claim"]])


def make_afresh(
    count: Count, committee: Committee, clock: Clock, is_first: bool
) -> tuple[str | None, Finding]:
    """The claim of a new certificate, if there is one."""
    try:
        claim = making.of_committee(count, committee, clock, is_first).claim
    except NoCertificate as error:
        return None, Finding(_SUBJECT, Outcome.UNCHECKED, "A certificate: " + error.why + ".")
    except Counterexample as other:
        subject = "tie-break" if other.is_tied else "optimality"
        return None, Finding(subject, Outcome.DIFFERENT, other.sentence)
    sentence = f"A certificate was made, and passes the checker: {checker.CLAIMS[claim]}"
    return claim, confirmed(_SUBJECT, sentence)
