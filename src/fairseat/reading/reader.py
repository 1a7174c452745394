"""Reading an election: tell the format, let its reader make a draft, and join the candidates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from fairseat.model.ballots import Kind
from fairseat.model.candidates import Candidates
from fairseat.model.election import Election, Reading
from fairseat.model.errors import AmbiguousInput, InputError
from fairseat.reading.detect.choice import read_table, table_with_ballots
from fairseat.reading.formats import blt, pabulib, preflib, profiles
from fairseat.reading.options import Options, kind_named
from fairseat.reading.raw_ballots import RawBallots, build_election
from fairseat.reading.roster import Roster
from fairseat.reading.sources import Source

# Each has `recognises(start)` and `read(text, source, options)`. Other text is a table.
TEXT_FORMATS = (pabulib, preflib, blt)


def read(
    source: Any,
    candidates: Any = None,
    *,
    kind: str | None = None,
    columns: str | Sequence[str | int] | None = None,
    weight_column: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    approve_top: int | None = None,
    approve_from: Any = None,
    number_namesakes: bool = False,
) -> Election:
    """Read a file, a pandas or Polars frame, or a profile of abcvoting or preflibtools.

    `candidates` is a file, a frame or a list of ids. The other options settle what the source
    cannot say; where one is needed, `AmbiguousInput` names it. See docs/formats.md.
    """
    asked, implied = kind_named(kind), _kind_implied(approve_top, approve_from)
    if implied and asked is Kind.APPROVAL:
        asked = None  # it describes the outcome, not the file
    weights = None if weight_column is None else str(weight_column)
    options = Options(asked, columns, weights, number_namesakes)
    roster = None if candidates is None else Roster(candidates, encoding)
    if profiles.recognises(source):
        raw = profiles.read(source, options)
        reading = Reading(profiles.SOURCE, raw.format)
    else:
        raw, reading = _read_source(Source(source, encoding, sheet), options, roster, implied)
    if options.kind not in (None, raw.kind):
        hints = {Kind.RANKING: " or use --approve-top", Kind.SCORES: " or use --approve-from"}
        raise InputError(
            f"{reading.source}: the file says that its ballots are of the kind {raw.kind}. "
            f"Leave out --kind{hints.get(raw.kind, '') if options.kind is Kind.APPROVAL else ''}."
        )
    election = replace(build_election(raw, roster), reading=reading)
    if approve_top is not None:
        return election.approving_top(approve_top)
    return election if approve_from is None else election.approving_from(approve_from)


def _kind_implied(approve_top: Any, approve_from: Any) -> Kind | None:
    """Asking for the top ranks as approvals settles a doubt in favour of ranks; so for scores."""
    if approve_top is not None and approve_from is not None:
        raise InputError("Give --approve-top for rankings or --approve-from for scores, not both.")
    if approve_top is not None:
        return Kind.RANKING
    return None if approve_from is None else Kind.SCORES


def _read_source(
    source: Source, options: Options, roster: Roster | None, implied: Kind | None
) -> tuple[RawBallots, Reading]:
    if roster is not None:
        _pair(source, roster)
    sheet = None
    format = next((f for f in TEXT_FORMATS if source.is_text and f.recognises(source.start)), None)
    if format is not None:
        raw: RawBallots = format.read(source.text, source.name, options)
    else:
        table = table_with_ballots(source.tables, options, roster)
        sheet = table.sheet
        try:
            raw = read_table(table, options, roster)
        except AmbiguousInput as doubt:
            if {"kind": implied} not in (choice.options for choice in doubt.choices):
                raise
            raw = read_table(table, replace(options, kind=implied), roster)
    raw.notes[:0] = source.notes
    used, ignored = raw.columns_used, raw.columns_ignored
    return raw, Reading(source.name, raw.format, source.encoding_used, sheet, used, ignored)


def _pair(ballots: Source, roster: Roster) -> None:
    """Let the file whose encoding is certain, else the longer one, vouch for the other's."""
    if roster.source is not None and roster.source.is_legacy:
        roster.source.known_words = ballots.words
    else:
        ballots.known_words = roster.words


def read_candidates(
    source: Any, *, encoding: str | None = None, sheet: str | int | None = None
) -> Candidates:
    """The candidates in a file, a frame or a list, with the first column as their ids."""
    return Roster(source, encoding, sheet).candidates()
