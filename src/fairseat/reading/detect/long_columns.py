"""Finding the voter, the candidate and the value of a long table: by headings, or by cells."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from fairseat.model.ballots import Kind
from fairseat.model.errors import Choice, InputError
from fairseat.model.plan import Role
from fairseat.reading import headings
from fairseat.reading.detect import separators
from fairseat.reading.detect.context import TableContext
from fairseat.reading.detect.marks import MOST_WORDS
from fairseat.reading.headings import (
    Topic,
    is_series,
    likely_topic,
    mentions,
    says_only,
    vocabulary,
)
from fairseat.reading.problems import ask
from fairseat.reading.tables.selection import reference
from fairseat.reading.tables.table import Column, Table
from fairseat.statutes.read_options import NO_WEIGHTS
from fairseat.text.messages import _
from fairseat.text.names import fold, quoted

RANK_WORDS = headings.RANK | vocabulary("position place priority")
_ITEM = headings.CANDIDATE | {"choice", "selection"}
_VALUE = RANK_WORDS | headings.SCORE | vocabulary("value grade preference approved approval plays")
_MOST_COLUMNS_COMPARED = 6
_MOST_SAMPLED = 50_000
_LONGEST_SCALE = 11
_CORRECTED_SHARE = 0.01
_ROWS_THAT_RULE_OUT_CHANCE = 50
# Unrelated columns would repeat a pair this often; with 3, one table in 20 has no repeat.
_REPEATS_THAT_RULE_OUT_CHANCE = 3


@dataclass(frozen=True)
class LongColumns:
    voters: tuple[Column, ...]
    item: Column
    value: Column | None

    @property
    def columns(self) -> list[Column]:
        return [*self.voters, self.item, *filter(None, [self.value])]

    def choice(self, table: Table) -> Choice:
        facts = {"voter": quoted(self.voters[0].name), "candidate": quoted(self.item.name)}
        label = _("Each {voter} votes for a {candidate}", **facts)
        if self.value:
            label = _(
                "Each {voter} votes for a {candidate} with its {value}",
                value=quoted(self.value.name),
                **facts,
            )
        options = {
            "voter_column": ",".join(reference(table, column) for column in self.voters),
            "candidate_column": reference(table, self.item),
            "value_column": reference(table, self.value) if self.value else NO_WEIGHTS,
        }
        return Choice(label, options)

    @property
    def is_beyond_chance(self) -> bool:
        """Whether unrelated columns would hardly hold each pair of values only once."""
        rows = len(self.item.codes)
        voter, item = (float(c.counts @ (c.counts - 1.0)) for c in (self.voters[0], self.item))
        return voter * item >= 2 * _REPEATS_THAT_RULE_OUT_CHANCE * rows * (rows - 1)

    @property
    def comes_by_voter(self) -> bool:
        voter = self.voters[0]
        return int(np.count_nonzero(np.diff(voter.codes))) + 1 == len(voter.values)


def by_headings(context: TableContext) -> LongColumns | None:
    knows, kind = context.knows, context.options.kind
    if any(knows(c.heading) and not headings.is_familiar(c.heading) for c in context.columns):
        return None
    values = [column for column in context.columns if _is_value(context, column)]
    rest = [column for column in context.columns if column.filled and column not in values]
    if len(values) > 1 and kind is not None:
        values = [c for c in values if mentions(c.heading, RANK_WORDS) == (kind is Kind.RANKING)]
    voter = next(iter(context.stated.get(Role.VOTER, [])), None) or _voter(rest)
    rest = [column for column in rest if column is not voter]
    unexplained = [column for column in rest if not likely_topic(column.heading)]
    item = _item(rest, unexplained if values else [], knows)
    if voter is None or item is None:
        return None
    is_one_each = voter.is_unique and not context.is_sample
    is_named = says_only(item.heading, _ITEM)
    if is_one_each and item.is_numeric and item in unexplained and not is_named:
        return None  # two candidates, one of them with a name such as Star
    unexplained = [c for c in unexplained if c is not item and not says_only(c.heading, _ITEM)]
    if not values and not is_one_each:
        values = [column for column in unexplained if column.share(context.marks.is_grade) > 0.5]
    if voter.is_unique and not context.in_folder and unexplained:
        return None
    has_lists = not values and separators.are_lists(separators.sampled_lists(item, knows))
    if not values and (is_one_each or unexplained or has_lists):
        return None
    voters = tuple(context.stated.get(Role.VOTER, [voter]))
    return _only(context, [LongColumns(voters, item, value) for value in _or_none(values)])


def _or_none(columns: list[Column]) -> Sequence[Column | None]:
    none: Sequence[Column | None] = [None]
    return columns or none


def _only(context: TableContext, readings: list[LongColumns]) -> LongColumns:
    if len(readings) > 1:
        choices = [reading.choice(context.table) for reading in readings[:12]]
        doubt = _("several columns could hold the votes.")
        raise ask(context.table.place, doubt, _("Which ones count?"), choices)
    return readings[0]


def _is_value(context: TableContext, column: Column) -> bool:
    is_headed = says_only(column.heading, _VALUE) or fold(column.heading) == "vote"
    is_own = says_only(column.heading, _VALUE | _ITEM | headings.VOTER)
    is_headed |= is_own and mentions(column.heading, _VALUE)
    is_plain = says_only(column.heading, headings.SCORE | {"grade"})
    return is_headed and (
        is_plain or not column.filled or column.share(context.marks.is_grade) >= 0.5
    )


def _voter(columns: Sequence[Column]) -> Column | None:
    columns = [column for column in columns if "type" not in headings.words(column.heading)]
    named = [column for column in columns if says_only(column.heading, headings.VOTER)]
    # Beside "ballot id", the column "ballot" holds the votes.
    named = [column for column in named if headings.topic_of(column.heading)] or named
    named = [
        column
        for column in named
        if not mentions(column.heading, headings.PERSON) and not column.is_unique
    ] or named
    others = [
        column
        for column in columns
        if headings.topic_of(column.heading) is Topic.ID and not column.is_unique
        if list(map(fold, column.filled)) != ["anonymous"]
    ]
    found = [c for c in named if not c.is_unique] or named or others
    return max(found, key=lambda column: len(column.values), default=None)


def _item(
    columns: Sequence[Column], unexplained: Sequence[Column], knows: Callable[[str], bool]
) -> Column | None:
    named = [column for column in columns if says_only(column.heading, _ITEM)]
    if (
        len({tuple(set(headings.words(c.heading)) - headings.ID - headings.NAME) for c in named})
        > 1
    ):
        return None
    ids = [
        c
        for c in columns
        if len(headings.words(c.heading)) > 1 and mentions(c.heading, headings.ID)
    ]
    titled = [column for column in columns if says_only(column.heading, headings.NAME)]
    people = [c for c in columns if says_only(c.heading, headings.VOTER) and not c.is_unique]
    found = named or next((g for g in (list(unexplained), titled, ids, people) if len(g) == 1), [])
    return max(
        found,
        key=lambda column: (column.share(knows) > 0.5, mentions(column.heading, headings.ID)),
        default=None,
    )


def keyed(context: TableContext) -> list[LongColumns]:
    """Every reading in which two columns that repeat hold each pair of values once."""
    columns = [c for c in context.columns if len(c.values) > 1 and _may_be_part(c)]
    if len(columns) > _MOST_COLUMNS_COMPARED:
        return []
    graded = [c for c in columns if not c.numbers_rows and _may_be_values(context, c)]
    found = []
    for voter, item in permutations(columns, 2):
        if _hold_pairs_once(voter, item):
            values: list[Column | None] = [c for c in graded if c not in (voter, item)]
            values += [None] * (not any(c and c.share(context.marks.is_grade) for c in values))
            found += [LongColumns((voter,), item, value) for value in values]
    # A rank is once on each ballot too, but it is far likelier the value than the candidate.
    return sorted(found, key=lambda each: sum(map(_are_numbered, each.columns[:2])))


def _hold_pairs_once(voter: Column, item: Column) -> bool:
    if voter.is_unique or item.is_unique or "" in voter.values or "" in item.values:
        return False
    codes = voter.codes[:_MOST_SAMPLED].astype(np.int64) * len(item.values)
    pairs = np.sort(codes + item.codes[:_MOST_SAMPLED])
    return bool(np.mean(pairs[1:] == pairs[:-1]) < _CORRECTED_SHARE)


def _are_numbered(column: Column) -> bool:
    return len(column.values) <= _LONGEST_SCALE and (column.is_numeric or is_series(column.values))


def _may_be_part(column: Column) -> bool:
    return likely_topic(column.heading) in (None, Topic.ID, Topic.TRAIT)


def _may_be_values(context: TableContext, column: Column) -> bool:
    is_graded = (
        _are_numbered(column)
        or column.share(context.marks.is_grade) >= 0.5
        or (len(column.filled) <= MOST_WORDS and not column.is_unique)
    )
    return is_graded and not likely_topic(column.heading)


def by_cells(context: TableContext) -> LongColumns | None:
    """The one reading that the candidates or a voter's heading bear out; else three in order."""
    if not context.table.has_header or any(
        map(context.knows, (c.heading for c in context.columns))
    ):
        return None
    three = [
        c
        for c in context.columns
        if c.filled and likely_topic(c.heading) not in (Topic.TIME, Topic.COMMENT)
    ]
    if context.in_folder and context.is_chosen and len(context.columns) in (2, 3):
        voter, item, *rest = context.columns
        return LongColumns((voter,), item, rest[0] if rest else None)
    if len(three) == 3 and [fold(column.heading) for column in three[:2]] == ["u", "i"]:
        return LongColumns((three[0],), three[1], three[2])  # as formulas name them
    readings = keyed(context)
    borne_out = [
        each
        for each in readings
        if each.is_beyond_chance or (each.value and _is_value(context, each.value))
        if each.item.share(context.knows) >= 0.5
        or says_only(each.voters[0].heading, headings.VOTER)
    ]
    if len(borne_out) == 1:
        return borne_out[0]
    if len(three) != 3 or not _hold_pairs_once(three[0], three[1]) or not three[2].is_numeric:
        return None
    voter, item, value = three
    if likely_topic(voter.heading) is Topic.TRAIT:
        return None
    found = LongColumns((voter,), item, value)
    rows = len(context.table)
    is_large = rows >= _ROWS_THAT_RULE_OUT_CHANCE and len(value.values) <= _LONGEST_SCALE < len(
        item.values
    )
    # Ballots do not come sorted by one candidate's score, but ratings come voter by voter.
    is_large |= rows > 11 and found.comes_by_voter and len(voter.values) > 3
    are_names = not voter.is_numeric and not item.is_numeric
    return found if is_large or are_names or _is_value(context, value) else None


def as_stated_by_options(context: TableContext) -> LongColumns:
    """The roles that options leave open go to the columns that headings or cells point to."""
    stated, has_no_value = context.stated, fold(context.options.value_column or "") == NO_WEIGHTS
    taken = {column for columns in stated.values() for column in columns}
    free = [c for c in context.columns if c not in taken and c.filled and _may_be_part(c)]
    free = free[:_MOST_COLUMNS_COMPARED]
    values = [c for c in free if _is_value(context, c)] or [
        c for c in free if _may_be_values(context, c)
    ]
    voter, item = _voter(free), _item([c for c in free if c not in values], [], context.knows)
    voters = [(column,) for column in ([voter] if voter else free)]
    items = stated.get(Role.CANDIDATE) or ([item] if item and item is not voter else free)
    values = [] if has_no_value else stated.get(Role.VALUE, values)
    every = [
        LongColumns(naming, item, value)
        for naming in ([tuple(stated[Role.VOTER])] if Role.VOTER in stated else voters)
        for item in items
        if item not in naming
        for value in _or_none([column for column in values if column not in (*naming, item)])
    ]
    if not every:
        raise InputError(
            _(
                "a row for each vote needs a column for the voter and another for the "
                "candidate. Name them with {--voter-column} and {--candidate-column}, and the "
                "rating or rank with {--value-column}."
            )
        ).at(context.table.place)
    known = [each for each in every if each.item.share(context.knows) >= 0.5]
    return _only(context, known or every)
