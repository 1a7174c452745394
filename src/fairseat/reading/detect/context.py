"""What every layout's detection looks at, and the draft of a plan that it answers with."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from fairseat.model.arrays import Ints
from fairseat.model.ballots import Kind
from fairseat.model.errors import Choice, Doubt, InputError
from fairseat.model.plan import Best, Ground, Layout, PlannedMark, Role
from fairseat.reading.cells import Mark, mark_in
from fairseat.reading.detect.exports import Export
from fairseat.reading.detect.vocabulary import Marks
from fairseat.reading.headings import NAME, Topic, likely_topic, mentions, topic_of, words
from fairseat.reading.roster import Roster
from fairseat.reading.tables.table import Column, Table
from fairseat.statutes.read_options import ReadOptions
from fairseat.text.messages import _, option
from fairseat.text.names import name_key
from fairseat.text.phrases import either


@dataclass(frozen=True, eq=False)
class TableContext:
    """`columns` may hold votes: those that the user chose, else all that have no other role.

    A table that `is_sample` has only the first rows of many. `in_folder` says that ratings are
    expected. `stated` has the columns that options give a role.
    """

    table: Table
    options: ReadOptions
    roster: Roster | None
    export: Export
    marks: Marks
    columns: list[Column]
    weights: Column | None
    stated: dict[Role, list[Column]]
    is_sample: bool = False
    in_folder: bool = False

    @property
    def is_chosen(self) -> bool:
        return self.options.columns is not None

    @cached_property
    def open_columns(self) -> list[Column]:
        """Those that no heading marks as bookkeeping."""
        return [column for column in self.columns if self.is_chosen or self._is_open(column)]

    def _is_open(self, column: Column) -> bool:
        topic = likely_topic(column.heading)
        if self.is_index(column):
            return False
        if topic is Topic.WEIGHT:
            return not column.is_numeric
        if (
            topic is Topic.ID
            and not topic_of(column.heading)
            and not mentions(column.heading, NAME)
        ):
            return not column.is_unique and not column.is_numeric
        return topic is None and not self.counts_marks(column.heading)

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
        return (
            is_headed
            and column.is_unique
            and column.is_numeric
            and (is_first or (column.numbers_rows and len(self.table.columns) > 1))
        )

    def marking(self, label: str, meanings: dict[str, str], **more: Any) -> Choice:
        """The answer that gives these texts their meanings, beside those already stated."""
        pairs = (f"{text}={meaning}" for text, meaning in meanings.items())
        return Choice(label, {"mark": (*self.options.mark, *pairs), **more})

    def counts_marks(self, heading: str) -> bool:
        """Whether a column so headed tallies undervotes or overvotes, and is no candidate."""
        return mark_in(heading) in (Mark.UNDERVOTE, Mark.OVERVOTE) and not self.knows(heading)

    def kind_among(self, kinds: Sequence[Kind], what: str) -> Kind | None:
        """The kind that was asked for, which must be one that `what` can be."""
        if self.options.kind not in (None, *kinds):
            raise InputError(
                _(
                    "{kind} does not fit {what}. Give {text}, or choose other {--columns}.",
                    kind=option("kind", self.options.kind),
                    what=what,
                    text=either(option("kind", kind) for kind in kinds),
                )
            ).at(self.table.place)
        return self.options.kind


@dataclass
class Draft:
    """A plan in the making, with the `notes` on its guesses.

    Where voters have several rows, `same_voter` gives one of theirs for each row.
    """

    layout: Layout
    kind: Kind = Kind.APPROVAL
    columns: dict[Column, dict[str, Any]] = field(default_factory=dict)
    marks: dict[str, PlannedMark] = field(default_factory=dict)
    name_marks: dict[str, PlannedMark] = field(default_factory=dict)
    best: Best | None = None
    grounds: dict[str, Ground] = field(default_factory=dict)
    others: dict[str, Any] = field(default_factory=dict)
    same_voter: Ints | None = None
    doubts: list[Doubt] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def use(self, column: Column, role: Role, **more: Any) -> None:
        """`more` are fields of `PlannedColumn`, as `others` are of `ReadPlan`."""
        self.columns[column] = {"role": role, **more}

    def mean(self, text: str, meaning: str, ground: Ground) -> None:
        self.marks[text] = PlannedMark(text, meaning, ground)

    def mean_among_names(self, text: str, meaning: str, ground: Ground) -> None:
        """A mark that was stated for the grades is not meant for a name that is spelt like it."""
        if ground is not Ground.STATED or text not in self.marks:
            self.name_marks[text] = PlannedMark(text, meaning, ground, among_names=True)

    def settle(self, kind: Kind, ground: Ground) -> None:
        self.kind, self.grounds["kind"] = kind, ground


@dataclass(frozen=True, eq=False)
class Proposal:
    """Columns that could be the ballot, and how to plan their reading.

    `is_sure` if they can hardly be anything but a vote; `fits` if they name the candidates
    that were given. `names` are the keys of the names in their cells. `title` is the name
    of their contest, where several headings share one. In a long table, one column has the
    `candidates`.
    """

    layout: Layout
    label: str
    columns: list[Column]
    draft: Callable[[], Draft]
    is_sure: bool = True
    fits: bool = False
    names: frozenset[str] = frozenset()
    title: str = ""
    candidates: Column | None = None


def name_keys(columns: Iterable[Column]) -> frozenset[str]:
    texts = (value for column in columns for value in column.filled[:1000])
    return frozenset(name_key(text) for text in texts if not mark_in(text))
