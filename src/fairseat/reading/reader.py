"""Reading an election whole: tell the format, read its ballots, or preview its first rows."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from fairseat.election.election import Election, Reading
from fairseat.model.ballots import Kind
from fairseat.model.candidates import Candidates
from fairseat.model.errors import AmbiguousInput, InputError
from fairseat.model.plan import BLANK, NO, ReadPlan, Role
from fairseat.reading.answers import likeliest_first
from fairseat.reading.detect.planning import Detection, detect, table_with_ballots
from fairseat.reading.detect.vocabulary import Marks
from fairseat.reading.example_ballot import label_of, spelled_out
from fairseat.reading.formats import (
    abif,
    blt,
    counted_lines,
    cvotes,
    pabulib,
    preflib,
    profiles,
    votekit,
)
from fairseat.reading.formats.bettervoting import ended_at_overvotes
from fairseat.reading.layouts.reader import read_table
from fairseat.reading.problems import MOST_CANDIDATES, require_at_most
from fairseat.reading.raw_ballots import RawBallots, build_election
from fairseat.reading.roster import Roster
from fairseat.reading.sources import Source
from fairseat.reading.tables.selection import select_columns
from fairseat.reading.tables.table import Table, joined
from fairseat.statutes.read_options import TO_APPROVALS, ReadOptions
from fairseat.text.messages import _, option, sentences

# Each has `read(text, source, options)`, and the first whose test passes reads the text. Those that
# yield do so to an option for tables: with one, such a file can be read as a table.
_TEXT_FORMATS = (
    (pabulib, pabulib.recognises, False),
    (preflib, preflib.recognises, False),
    (votekit, votekit.recognises, True),
    (counted_lines, counted_lines.recognises, True),
    (abif, abif.recognises, False),
    (cvotes, cvotes.recognises, False),
    (blt, blt.recognises, False),
    (abif, abif.resembles, True),
    (cvotes, cvotes.resembles, True),
)
_FOR_TABLES = (
    "layout",
    "header_rows",
    "voter_column",
    "candidate_column",
    "value_column",
    "best",
    "where",
)
_ROLE_OPTIONS = {
    "columns": Role.VOTES,
    "weight_column": Role.WEIGHT,
    "voter_column": Role.VOTER,
    "candidate_column": Role.CANDIDATE,
    "value_column": Role.VALUE,
}


@dataclass(frozen=True, eq=False)
class WholeBallots:
    """One file, frame or library's profile; or the files of the `folder` so named, as one table.

    `weights` is PrefLib's companion file. Ballots that are needed `one_by_one` are never read
    in chunks, which merges them on the way.
    """

    given: Sequence[Any]
    options: ReadOptions
    roster: Roster | None
    weights: Any = None
    folder: str | None = None
    notes: Sequence[str] = ()
    one_by_one: bool = False

    @property
    def plan(self) -> ReadPlan | None:
        """None unless the ballots are a table."""
        if profiles.recognises(self.given[0]) or self._text_format:
            return None
        return replace(self._detection.plan, encoding=self._sources[0].encoding_used)

    def read(self) -> Election:
        options, plan = self._options, self.plan
        raw, reading = self._untabled() if plan is None else self._tabled(plan)
        raw.notes[:0] = self.notes
        if options.kind not in (None, raw.kind):
            way_out = _("Leave out {--kind}.")
            if options.kind is Kind.APPROVAL and raw.kind in TO_APPROVALS:
                way_out = _(
                    "Leave out {--kind} or use {option}.", option=option(TO_APPROVALS[raw.kind])
                )
            cause = _(
                "the file says that its ballots are of the kind {kind}.", kind=raw.kind.in_words
            )
            raise InputError(sentences(cause, way_out)).at(reading.source)
        election = build_election(raw, self.roster)
        example = partial(spelled_out, raw, partial(label_of, candidates=election.candidates))
        used, ignored = raw.columns_used, raw.columns_ignored
        reading = replace(reading, columns_used=used, columns_ignored=ignored, example=example())
        papers = election.papers and replace(election.papers, example=example)
        doubts = () if plan is None else tuple(self._detection.doubts)
        election = replace(election, reading=reading, papers=papers, doubts=doubts)
        if options.approve_top is not None:
            convert = partial(Election.approving_top, places=options.approve_top)
        elif options.approve_from is not None:
            convert = partial(Election.approving_from, score=options.approve_from)
        else:
            return election
        papers = election.papers and replace(election.papers, to_approvals=convert)
        return replace(convert(election), papers=papers)

    @cached_property
    def _implied(self) -> Kind | None:
        """Asking for the top ranks as approvals settles a doubt for ranks; so for scores."""
        asked = (k for k, name in TO_APPROVALS.items() if getattr(self.options, name) is not None)
        return next(asked, None)

    @cached_property
    def _options(self) -> ReadOptions:
        """Beside such a request, the kind "approval" describes the outcome, not the file."""
        is_outcome = self._implied and self.options.kind is Kind.APPROVAL
        return replace(self.options, kind=None) if is_outcome else self.options

    @cached_property
    def _sources(self) -> list[Source]:
        options = self.options
        names_columns = options.where or options.columns or options.voter_column
        opened = partial(Source, header_rows=options.header_rows, keeps_times=bool(names_columns))
        sources = [opened(each, options.encoding, options.sheet) for each in self.given]
        if self.roster is not None:
            for source in sources:
                _pair(source, self.roster)
        return sources

    @cached_property
    def _text_format(self) -> Any:
        source, *others = self._sources
        may_be = source.is_text and not others and not self.options.layout
        return _format_of(source.start, self.options) if may_be else None

    @cached_property
    def _detection(self) -> Detection:
        options, roster = self._options, self.roster
        self._refuse_too_many_candidates(self._sources[0])
        tables = [table_with_ballots(each.whole_tables, options, roster) for each in self._sources]
        table = (
            tables[0]
            if len(tables) == 1
            else joined(tables, _("{folder} (its files joined)", folder=self.folder))
        )
        in_folder = self.folder is not None
        try:
            return detect(table, options, roster, in_folder=in_folder)
        except AmbiguousInput as doubt:
            if {"kind": self._implied} not in (choice.options for choice in doubt.choices):
                raise likeliest_first(doubt, table, options, roster) from None
            return detect(table, replace(options, kind=self._implied), roster, in_folder=in_folder)

    def _refuse_too_many_candidates(self, source: Source) -> None:
        """Count them before they are read, where the first rows have a new one in most rows."""
        if not source.may_have_rows(MOST_CANDIDATES):
            return
        try:
            [sample] = source.first_rows().whole_tables
            plan = detect(sample, self._options, None, is_sample=True).plan
        except InputError:
            return
        for column in plan.with_role(Role.CANDIDATE):
            if 2 * len(sample.column(column.number).values) > len(sample):
                found = source.distinct_cells(sample, column.number)
                require_at_most(
                    MOST_CANDIDATES, found, _("candidates"), source.name, _("Remove some.")
                )

    def _tabled(self, plan: ReadPlan) -> tuple[RawBallots, Reading]:
        self._refuse_weights()
        table = self._detection.table
        raw = read_table(ended_at_overvotes(table, plan), plan, self._options, self.roster)
        raw.notes = [
            *(n for each in self._sources for n in each.notes),
            *raw.notes,
            *self._detection.notes,
        ]
        return raw, Reading(table.source, raw.format, plan.encoding, plan.sheet, plan=plan)

    def _untabled(self) -> tuple[RawBallots, Reading]:
        options, reads_where = self._options, False
        if profiles.recognises(self.given[0]):
            self._refuse_weights()
            raw = profiles.read(self.given[0], options)
            reading = Reading(profiles.SOURCE, raw.format)
        else:
            source, reads_where = self._sources[0], self._text_format is pabulib
            if self._text_format is preflib:
                weights = None if self.weights is None else Source(self.weights, options.encoding)
                raw = preflib.read(source.text, source.name, options, weights)
            else:
                self._refuse_weights()
                raw = self._text_format.read(source.text, source.name, options)
            raw.notes[:0] = source.notes
            reading = Reading(source.name, raw.format, source.encoding_used)
        for name in (*_FOR_TABLES, *["mark"] * (raw.listed is not None)):
            is_used = name == "where" and reads_where
            if getattr(options, name) not in (None, ()) and not is_used:
                raise InputError(
                    _(
                        "{option} is for tables, and this is {format}. Leave it out.",
                        option=option(name),
                        format=raw.format,
                    )
                ).at(reading.source)
        _apply_marks(raw, Marks.of(options.mark, {}))
        return raw, reading

    def _refuse_weights(self) -> None:
        if self.weights is not None:
            raise InputError(
                _("{--weights} is for a PrefLib file. For a table, give {--weight-column}.")
            )


def _format_of(start: str, options: ReadOptions) -> Any:
    """None for a table."""
    as_table = any(getattr(options, name) not in (None, ()) for name in (*_FOR_TABLES, "columns"))
    open_formats = (each for each in _TEXT_FORMATS if not (as_table and each[2]))
    return next((module for module, test, _ in open_formats if test(start)), None)


def _apply_marks(raw: RawBallots, marks: Marks) -> None:
    """Merge or strike the spellings of a format that has no list of candidates."""
    if not marks.stated:
        return
    names: dict[str, int] = {}
    meanings = ((marks.given(name) or [name])[0] for name in raw.names)
    places = [-1 if m in (BLANK, NO) else names.setdefault(m, len(names)) for m in meanings]
    entries = np.array(places, np.int32)[raw.entries]
    kept = entries >= 0
    raw.names, raw.rows, raw.entries = list(names), raw.rows[kept], entries[kept]
    raw.values, raw.lines = (
        None if each is None else each[kept] for each in (raw.values, raw.lines)
    )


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


@dataclass(frozen=True)
class Preview:
    """`roles` are by column number: those of the plan, or without one those that are stated."""

    table: Table
    roles: dict[int, Role]


def preview(path: Any, options: ReadOptions, plan: ReadPlan | None) -> Preview | None:
    """None unless the file is one table that can be opened."""
    # The candidates file may have settled the code page or the sheet.
    is_legacy = plan and plan.encoding and not plan.encoding.startswith("utf")
    encoding = plan.encoding if plan and is_legacy else options.encoding
    try:
        source = Source(path, encoding, plan.sheet if plan else options.sheet, options.header_rows)
        if source.is_text and plan is None and _format_of(source.start, options):
            return None
        if source.is_text and source.is_large:
            source = source.first_rows()
        table, *others = source.whole_tables
    except InputError:
        return None
    if plan is not None:
        if plan.header_rows < table.header.body:
            table = table.with_header_as_row()
        return Preview(table, {column.number: column.role for column in plan.columns})
    roles: dict[int, Role] = {}
    for name, role in _ROLE_OPTIONS.items():
        with suppress(InputError):
            roles |= {c.number: role for c in select_columns(table, getattr(options, name) or ())}
    return None if others else Preview(table, roles)
