"""Reading an election: tell the format, let its reader make a draft, and join the candidates."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from fairseat.model.ballots import Kind
from fairseat.model.candidates import Candidates
from fairseat.model.election import Election, Reading
from fairseat.model.errors import AmbiguousInput, InputError
from fairseat.model.messages import option
from fairseat.model.options import TO_APPROVALS, ReadOptions
from fairseat.reading.detect.choice import read_table, table_with_ballots
from fairseat.reading.formats import blt, pabulib, preflib, profiles
from fairseat.reading.raw_ballots import RawBallots, build_election
from fairseat.reading.roster import Roster
from fairseat.reading.sources import Source

# Each has `recognises(start)` and `read(text, source, options)`. Other text is a table.
TEXT_FORMATS = (pabulib, preflib, blt)


def read_whole(source: Any, roster: Roster | None, options: ReadOptions) -> Election:
    """Read one file, a pandas or Polars frame, or another library's profile."""
    implied = _kind_implied(options)
    if implied and options.kind is Kind.APPROVAL:
        options = replace(options, kind=None)  # it describes the outcome, not the file
    if profiles.recognises(source):
        raw = profiles.read(source, options)
        reading = Reading(profiles.SOURCE, raw.format)
    else:
        opened = Source(source, options.encoding, options.sheet)
        raw, reading = _read_source(opened, options, roster, implied)
    if options.kind not in (None, raw.kind):
        way_out = "Leave out " + option("kind")
        if options.kind is Kind.APPROVAL and raw.kind in TO_APPROVALS:
            way_out += " or use " + option(TO_APPROVALS[raw.kind])
        raise InputError(
            f"{reading.source}: the file says that its ballots are of the kind {raw.kind}. "
            + way_out
            + "."
        )
    election = replace(build_election(raw, roster), reading=reading)
    if options.approve_top is not None:
        return election.approving_top(options.approve_top)
    lowest = options.approve_from
    return election if lowest is None else election.approving_from(lowest)


def _kind_implied(options: ReadOptions) -> Kind | None:
    """Asking for the top ranks as approvals settles a doubt in favour of ranks; so for scores."""
    asked = (kind for kind, name in TO_APPROVALS.items() if getattr(options, name) is not None)
    return next(asked, None)


def _read_source(
    source: Source, options: ReadOptions, roster: Roster | None, implied: Kind | None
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
    """Read the candidates and their attributes, for `check` or `read`.

    Args:
        source: A file, a data frame or a list of ids. A table's first column holds the ids.
        encoding: The encoding of a text file, such as "cp1252".
        sheet: The sheet of a workbook, by name or number.

    Returns:
        A sequence of the ids, which carries the attributes.

    Raises:
        InputError: The file cannot be read, or names somebody twice.

    Example:
        >>> fs.read_candidates("candidates.csv")
        Candidates(14 ids, attributes ['gender', 'branch', 'membership'])
    """
    return Roster(source, encoding, sheet).candidates()
