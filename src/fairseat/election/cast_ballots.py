"""The ballots one by one as they were cast, and the accounts of those that were set aside."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from fairseat.model.arrays import Ints, Mask, row_of_entries, run_starts, sorted_together
from fairseat.model.ballots import Ballots, Kind, build_ballots
from fairseat.model.numbers import Amounts, Number, ValueTable, exact_weights, plain
from fairseat.statutes.options import Repeats, ScrutinyOptions
from fairseat.text.messages import _
from fairseat.text.phrases import counted

VoterGroups: TypeAlias = dict[str, dict[str, Fraction]]


@dataclass(frozen=True, eq=False)
class CastBallots:
    """Entry e says that paper `rows[e]`, of `count`, names `positions[entries[e]]`.

    The position is -1 for a name that is struck. `values` are ranks, or codes into `scores`.
    `lines` says where each paper is in its file, in the `unit` row, line or column.

    `voters` finds a number for each paper's voter (-1 where there is none), and the words for
    where those came from. `groups` tallies the voters' groups under some weights. `to_approvals`
    is what was asked to be done to the election last. `example` spells out one of some papers.

    Without `headcounts`, a weight says how many cast that paper. With them, it is their voting
    power, as a shareholder's is, and they say how many.

    Where papers name `closed_lists`, the first candidate of each list stands for it here.
    """

    kind: Kind
    size: int
    count: int
    rows: Ints
    entries: Ints
    positions: Ints
    values: Ints | None = None
    scores: ValueTable | None = None
    weights: Amounts | None = None
    lines: Ints | None = None
    unit: str = "row"
    voters: Callable[[], tuple[Ints, str]] | None = None
    groups: Callable[[Amounts | None], VoterGroups] | None = None
    to_approvals: Callable[[Any], Any] | None = None
    headcounts: Ints | None = None
    example: Callable[[Mask], str | None] | None = None
    closed_lists: tuple[Ints, ...] = ()

    @staticmethod
    def of(ballots: Ballots) -> CastBallots:
        """One for each distinct ballot, where nothing else is known."""
        is_ranked, codes = ballots.kind is Kind.RANKING, ballots.codes
        return CastBallots(
            ballots.kind,
            ballots.size,
            len(ballots),
            row_of_entries(ballots.starts),
            ballots.candidates,
            np.arange(ballots.size),
            ballots.size - codes.astype(np.int64) if is_ranked else codes,
            ballots.table,
            ballots.weights,
        )

    def marks(self) -> Ints:
        """How many different names each paper marks, struck ones included. A score of 0 is none."""
        own = np.arange(self.size, self.size + len(self.positions))
        rows, names = self.rows, np.where(self.positions < 0, own, self.positions)[self.entries]
        if self.kind is Kind.SCORES and self.scores and self.scores.code_of_zero is not None:
            is_mark = self.values != self.scores.code_of_zero
            rows, names = rows[is_mark], names[is_mark]
        rows, names = sorted_together(rows, names)
        return np.bincount(rows[run_starts(rows, names)], minlength=self.count)

    def weights_of(self, chosen: Mask) -> Amounts:
        """Each paper's weight if it is `chosen`, and else 0."""
        weights = exact_weights(self.weights, self.count)
        return Amounts(weights.numerators * chosen, weights.denominator)

    def number_of(self, chosen: Mask) -> Number:
        """How many ballots the `chosen` papers are, whatever their voting power."""
        if self.headcounts is None:
            return plain(self.weights_of(chosen).total)
        return int(self.headcounts[chosen].sum())

    def headcount(self) -> int | None:
        """As `AnyElection.headcount`, before any paper is void."""
        if self.headcounts is None:
            return None
        weights = exact_weights(self.weights, self.count)
        is_one_each = (
            np.array_equal(weights.numerators, self.headcounts) and weights.denominator == 1
        )
        return None if is_one_each else int(self.headcounts.sum())

    def merged(self, weights: Amounts | None) -> tuple[Ballots, int]:
        """The ballots under these weights, and the number of repeated entries dropped."""
        columns = [self.rows, self.positions[self.entries]]
        columns += [] if self.values is None else [self.values]
        if self.positions.min(initial=0) < 0:
            kept = columns[1] >= 0
            columns = [column[kept] for column in columns]
        if (columns[0][1:] < columns[0][:-1]).any():
            columns = sorted_together(*columns)
        rows, entries, *values = columns
        starts = np.searchsorted(rows, np.arange(self.count + 1, dtype=rows.dtype))
        ballots, repeats = build_ballots(
            self.kind, self.size, starts, entries, next(iter(values), None), weights, self.scores
        )
        return ballots.spread(self.closed_lists) if self.closed_lists else ballots, repeats


class Void(StrEnum):
    """Why a ballot is void. One that is void twice over counts under the first reason."""

    REPEATED = "repeated"
    TOO_MANY_MARKS = "too-many-marks"
    TOO_FEW_MARKS = "too-few-marks"


class SetAside(NamedTuple):
    """A void ballot's `row` in its file (or its line or column), and the `reason`."""

    row: int
    reason: Void


@dataclass(frozen=True, eq=False)
class Accounts:
    """The weight that is `void` for each reason under `options`, and how many `void_ballots`.

    `set_aside` tells who voted how, with the file at hand, so it is only for the organiser.
    `as_cast` is the election before scrutiny; None if nothing was asked of that.
    """

    options: ScrutinyOptions = field(default_factory=ScrutinyOptions)
    void: Mapping[Void, Number] = field(default_factory=dict)
    set_aside: tuple[SetAside, ...] = ()
    unit: str = "row"
    as_cast: Any = None
    void_ballots: Mapping[Void, Number] = field(default_factory=dict)

    def in_words(self, reason: Void) -> str:
        """Ends the phrase "3 void ballots"."""
        options = self.options
        if reason is Void.TOO_MANY_MARKS:
            return _("with more than {names}", names=counted(options.max_marks, "name"))
        if reason is Void.TOO_FEW_MARKS:
            return _("with fewer than {names}", names=counted(options.min_marks, "name"))
        if options.repeats is Repeats.VOID:
            return _("from voters who cast several")
        if options.repeats is Repeats.FIRST:
            return _("from voters whose first ballot counts")
        return _("from voters whose last ballot counts")


NO_SCRUTINY = Accounts()
