"""What every layout looks at, and what it answers with."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fairseat.model.arrays import Ints, entries_of_rows, run_starts, starts_of
from fairseat.model.ballots import Kind
from fairseat.model.errors import InputError
from fairseat.model.messages import join, option
from fairseat.model.options import ReadOptions
from fairseat.model.text import counted
from fairseat.reading.cells import Mark, is_spreadsheet_error, mark_in, name_key, notes_on_marks
from fairseat.reading.detect.headings import NAME, Role, likely_role, mentions, role_of, words
from fairseat.reading.detect.voters import describe_voters, weights_in
from fairseat.reading.problems import InputProblems
from fairseat.reading.raw_ballots import RawBallots
from fairseat.reading.roster import Roster
from fairseat.reading.tables.table import Column, Table


@dataclass(frozen=True, eq=False)
class TableContext:
    """`columns` may hold votes: all but the weights, or those that the user has chosen."""

    table: Table
    options: ReadOptions
    roster: Roster | None
    columns: list[Column]
    weights: Column | None

    @property
    def is_chosen(self) -> bool:
        return self.options.columns is not None

    @cached_property
    def open_columns(self) -> list[Column]:
        """Those that no heading marks as bookkeeping."""
        return [column for column in self.columns if self.is_chosen or self._is_open(column)]

    def _is_open(self, column: Column) -> bool:
        role = likely_role(column.heading)
        if self.is_index(column):
            return False
        if role is Role.WEIGHT:
            return not column.is_numeric
        if role is Role.ID and not role_of(column.heading) and not mentions(column.heading, NAME):
            return not column.is_unique and not column.is_numeric
        return role is None and not self.counts_marks(column.heading)

    def knows(self, name: str) -> bool:
        return self.roster is not None and self.roster.knows(name)

    def may_misspell(self, name: str, present: Iterable[str]) -> bool:
        return self.roster is not None and self.roster.may_misspell(name, present)

    def is_index(self, column: Column) -> bool:
        """Whether a column that may head the ballot itself only numbers the ballots."""
        said = words(column.heading)
        if said == ("no",):
            return column.numbers_rows
        is_first = column.number == 1 and len(self.table.columns) > 1
        is_headed = said in (("ballot",), ("response",))
        return is_headed and is_first and column.is_unique and column.is_numeric

    def counts_marks(self, heading: str) -> bool:
        """Whether a column so headed tallies undervotes or overvotes, and is no candidate."""
        return mark_in(heading) in (Mark.UNDERVOTE, Mark.OVERVOTE) and not self.knows(heading)

    def kind_among(self, kinds: Sequence[Kind], what: str) -> Kind | None:
        """The kind that was asked for, which must be one that `what` can be."""
        if self.options.kind not in (None, *kinds):
            raise InputError(
                f"{self.table.place}: "
                + option("kind", self.options.kind)
                + f" does not fit {what}. "
                "Give "
                + join(" or ", (option("kind", kind) for kind in kinds))
                + ", or choose other "
                + option("columns")
                + "."
            )
        return self.options.kind


@dataclass(frozen=True, eq=False)
class Proposal:
    """Columns that could be the ballot.

    `is_sure` if they can hardly be anything but a vote; `fits` if they name the candidates
    that were given. `names` are the keys of the names in their cells. Proposals of one `layout`
    may be halves of one ballot.
    """

    label: str
    columns: list[Column]
    build: Callable[[], RawBallots]
    is_sure: bool = True
    fits: bool = False
    names: frozenset[str] = frozenset()
    layout: str = ""


def name_keys(columns: Iterable[Column]) -> frozenset[str]:
    texts = (value for column in columns for value in column.filled[:1000])
    return frozenset(name_key(text) for text in texts if not mark_in(text))


@dataclass
class EntryCollector:
    """Gathers the entries of a table that has a row for each ballot."""

    context: TableContext
    names: dict[str, int] = field(default_factory=dict)
    seen: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    _parts: list[tuple[Ints, Ints, Ints]] = field(default_factory=list)

    @cached_property
    def problems(self) -> InputProblems:
        return InputProblems(self.context.table.place)

    def add(self, rows: Ints, entries: Ints | int, values: Ints | int) -> None:
        rows, *others = (np.asarray(part, np.int32) for part in (rows, entries, values))
        self._parts.append((rows, *(np.broadcast_to(part, rows.shape) for part in others)))  # type: ignore[arg-type]

    def add_names(
        self, column: Column, cells: Sequence[Sequence[Sequence[str]]], first_rank: int = 0
    ) -> None:
        """`cells` has, for each value of the column, its ranks, each a list of tied names."""
        entries: list[int] = []
        ranks, lengths, bad = [], [], {}
        for code, cell in enumerate(cells):
            before = len(entries)
            for rank, tied in enumerate(cell, first_rank):
                for name in tied:
                    if name in self.names or self.is_name(name):
                        entries.append(self.names.setdefault(name, len(self.names)))
                        ranks.append(rank)
                    elif is_spreadsheet_error(name):
                        bad[code] = f"{name} is a spreadsheet's error. Correct or empty the cell."
                    elif name:
                        self.seen[name] += int(column.counts[code])
            lengths.append(len(entries) - before)
        self.context.table.report(self.problems, column, bad)
        at = entries_of_rows(starts_of(lengths), column.codes)
        rows = np.repeat(np.arange(len(column.codes)), np.array(lengths, np.int64)[column.codes])
        self.add(rows, np.array(entries, np.int32)[at], np.array(ranks, np.int32)[at])

    def is_name(self, text: str) -> bool:
        if not text or is_spreadsheet_error(text):
            return False
        return not mark_in(text) or self.context.knows(text)

    def raw(self, layout: str, kind: Kind, used: Sequence[Column]) -> RawBallots:
        table, weights = self.context.table, self.context.weights
        rows, entries, values = map(np.concatenate, zip(*self._parts, strict=True))
        order = np.argsort(rows, kind="stable")
        rows, entries, values = rows[order], entries[order], values[order]
        format = f"{table.format}, {layout}"
        raw = RawBallots(format, kind, self.problems, list(self.names), len(table), rows, entries)
        raw.values = None if kind is Kind.APPROVAL else values
        raw.lines = table.rows[rows]
        raw.notes = [*self.notes, *notes_on_marks(self.seen)]
        if kind is Kind.RANKING:
            raw.notes += notes_on_ranks(rows, values)
        if weights is not None:
            raw.weights = weights_in(table, weights, raw)
        describe_voters(raw, table, [*used, weights] if weights else used)
        if table.gaps and not raw.columns_ignored:
            raw.notes.append(
                f"{counted(table.gaps, 'empty row')} left out. To count blank ballots, add a "
                "column id that numbers the ballots."
            )
        return raw


def notes_on_ranks(rows: Ints, ranks: Ints) -> list[str]:
    """Count the ballots with skipped and with equal ranks, where ranks count from 1."""
    order = np.lexsort((ranks, rows))
    rows, ranks = rows[order], ranks[order]
    is_first = run_starts(rows)
    step = np.where(is_first, ranks, np.diff(ranks, prepend=0))
    place = np.arange(len(rows))
    place -= np.maximum.accumulate(np.where(is_first, place, 0))
    skipping = len(np.unique(rows[(step > 1) & (ranks > place + 1)]))
    tying = len(np.unique(rows[(step == 0) & ~is_first]))
    notes = [f"Skipped ranks closed up on {counted(skipping, 'ballot')}."] if skipping else []
    return notes + ([f"Equal ranks count as a tie on {counted(tying, 'ballot')}."] if tying else [])
