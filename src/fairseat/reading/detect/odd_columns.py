"""Doubts about single columns in or beside a grid: their cells outrank their headings."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import median_low

import numpy as np

from fairseat.model.arrays import Floats
from fairseat.model.ballots import Kind
from fairseat.model.errors import Choice, Doubt
from fairseat.reading.cells import is_number, read_numbers
from fairseat.reading.detect.context import Draft, TableContext
from fairseat.reading.detect.grids import Grid
from fairseat.reading.detect.voters import WEIGHTS_QUESTION, is_plain_weight, weight_choices
from fairseat.reading.headings import ID, NAME, Topic, grid_parts, mentions, topic_of, words
from fairseat.reading.tables.selection import spans
from fairseat.reading.tables.table import Column
from fairseat.text.messages import _
from fairseat.text.names import some_of

_SIGNED = frozenset(["signature", "confirmation", "submitted", "finished"])
_MOST_SAMPLED = 200
_MOST_ROWS_SUMMED = 1000
_ROWS_THAT_RULE_OUT_CHANCE = 5
_CELLS_THAT_RULE_OUT_CHANCE = 6
# A heading is a statement, not a name, if it has this many words more than any other.
_WORDS_MORE = 2


def largest(context: TableContext, column: Column) -> float:
    texts = [
        context.marks.number_text(t, column.heading) or "" for t in column.values[:_MOST_SAMPLED]
    ]
    return float(read_numbers(texts).values.max(initial=0))


def is_on_scale(context: TableContext, column: Column, top: float) -> bool:
    """Whether the cells are grades on the candidates' scale, and do not just number the rows."""
    are_grades = not column.numbers_rows and column.share(context.marks.is_grade) == 1
    return are_grades and largest(context, column) <= max(top, 1)


def numbers_in(context: TableContext, column: Column) -> Floats:
    """Those of the first rows, with 1 for a tick and 0 for anything else."""
    codes, places = np.unique(column.codes[:_MOST_ROWS_SUMMED], return_inverse=True)
    texts = [context.marks.number_text(column.values[c], column.heading) or "" for c in codes]
    numbers: Floats = read_numbers(texts, signed=True).values.astype(np.float64)[places]
    return numbers


def adds_up(context: TableContext, total: Column, columns: Sequence[Column]) -> float:
    """The share of the rows in which `total` is the sum of `columns`, or their number of marks."""
    own, sums, marks = numbers_in(context, total), 0.0, 0
    for column in columns:
        numbers = numbers_in(context, column)
        sums, marks = sums + numbers, marks + (numbers != 0)  # type: ignore[assignment]
    return float(max(np.isclose(own, sums).mean(), np.mean(own == marks)))


def sum_columns(context: TableContext, columns: Sequence[Column]) -> list[Column]:
    """The first or last of `columns`, if it adds up the others."""
    columns = [column for column in columns if column.filled]
    if len(columns) < 3 or len(context.table) * (len(columns) - 2) < _CELLS_THAT_RULE_OUT_CHANCE:
        return []
    ends = [(columns[0], columns[1:]), (columns[-1], columns[:-1])]
    varied = [(c, rest) for c, rest in ends if c.is_numeric and largest(context, c) > 1]
    if len(context.table) <= _ROWS_THAT_RULE_OUT_CHANCE:
        varied = [
            (c, rest) for c, rest in varied if len(c.codes) > 2 and numbers_in(context, c).min() > 0
        ]
    return [column for column, rest in varied if adds_up(context, column, rest) == 1]


def doubt_columns(context: TableContext, grid: Grid, draft: Draft) -> None:
    columns, names, table = list(grid.names), list(grid.names.values()), context.table
    weights = context.weights
    is_open = context.options.weight_column is None and len(table) > 2
    if weights and is_open and weights.values != ["1"] and adds_up(context, weights, columns) == 1:
        cause = _("{column} adds up the votes in its row.", column=weights.place)
        _doubt_weights(context, weights, cause, draft)
    is_one_question = all(grid_parts(column.heading) for column in columns)
    if context.is_chosen or is_one_question:
        return
    if context.roster and all(context.knows(n) or context.may_misspell(n, names) for n in names):
        return

    tops = [largest(context, column) for column in columns]
    odd = dict.fromkeys(
        _off_the_scale(context, columns, tops) + sum_columns(context, columns), True
    )
    odd = _ticked_by_all(context, columns) | odd
    if len(odd) == len(columns):
        odd = {}
    is_vote = set(columns if context.roster is None else table.columns) | context.export.bookkeeping
    beside = {
        column: sign
        for column in table.columns
        if column not in is_vote
        and (sign := _may_be_a_name(context, column, columns, max(tops))) is not None
    }
    if weights in beside and beside.pop(weights) and context.options.weight_column is None:
        cause = _(
            "{column} could hold weights, or the votes for a candidate.", column=weights.place
        )
        _doubt_weights(context, weights, cause, draft)
    if odd or beside:
        whom = some_of((column.name for column in [*odd, *beside]), 3)
        fewer = [column for column in columns if column not in odd]
        more = sorted([*columns, *beside], key=lambda column: column.number)
        without = Choice(_("No: leave out {whom}", whom=whom), {"columns": spans(table, fewer)})
        counted = Choice(_("Yes: count {whom} too", whom=whom), {"columns": spans(table, more)})
        is_likelier = any([*odd.values(), *beside.values()])
        made = counted if odd and not is_likelier else without
        if odd and beside and not is_likelier:
            made = Choice(
                _("Count {given}", given=some_of(c.name for c in odd)),
                {"columns": spans(table, columns)},
            )
        rivals = [choice for choice in (without, counted) if choice is not made]
        cause = _("it is unclear whether the column {whom} holds votes.", whom=whom)
        draft.doubts.append(Doubt(cause, _("Is it a candidate?"), made, rivals, is_likelier))


def _doubt_weights(context: TableContext, column: Column, cause: str, draft: Draft) -> None:
    weighted, plain = weight_choices(context.table, [column])
    draft.doubts.append(Doubt(cause, WEIGHTS_QUESTION, weighted, [plain], True))


def _off_the_scale(context: TableContext, columns: list[Column], tops: list[float]) -> list[Column]:
    usual = median_low([top for top in tops if top] or [1])
    are_ticks = 3 * sum(top <= 1 for top in tops) >= 2 * len(tops) and len(context.table) > 3
    is_ticked = are_ticks and context.options.kind in (None, Kind.APPROVAL)
    allowed, others = 1 if is_ticked else max(3 * usual, len(columns), 10), max(tops[1:], default=0)
    pairs = zip(columns, tops, strict=True)
    return [column for column, top in pairs if top > allowed or _may_be_ids(column, others)]


def _may_be_ids(column: Column, top: float) -> bool:
    """Whether the numbers tell the rows apart, as grades up to `top` hardly do by chance."""
    rows = len(column.filled)
    is_first = column.number == 1
    if column.numbers_rows and (rows > 6 or (is_first and (top == 1 or rows > top + 1))):
        return True
    return rows > 20 and column.is_unique and all(map(str.isdecimal, column.values))


def _ticked_by_all(context: TableContext, columns: list[Column]) -> dict[Column, bool]:
    """A box at either end that nobody left out may be a consent; likely so under a statement."""
    if len(columns) < 3 or len(context.table) < _ROWS_THAT_RULE_OUT_CHANCE:
        return {}
    lengths = sorted(len(words(column.heading)) for column in columns)
    return {
        column: len(words(column.heading)) >= lengths[-2] + _WORDS_MORE
        for column in (columns[0], columns[-1])
        if len(column.values) == 1 and not is_number(column.values[0])
        if context.marks.number_text(column.values[0], column.heading) == "1"
    }


def _may_be_a_name(
    context: TableContext, column: Column, candidates: list[Column], top: float
) -> bool | None:
    """Whether a column headed Ward, Key or Power is likelier a candidate; None if it is none."""
    first, last, topic = candidates[0].number, candidates[-1].number, topic_of(column.heading)
    if topic is None or not first - 1 <= column.number <= last + 1:
        return None
    if not is_on_scale(context, column, top) or mentions(column.heading, frozenset(["timestamp"])):
        return None
    is_id = mentions(column.heading, ID)
    if not is_id and (first < column.number < last or topic in (Topic.TRAIT, Topic.TIME)):
        return True
    if topic is Topic.WEIGHT:
        return not is_plain_weight(column) or None
    marks = {text for each in candidates[:_MOST_SAMPLED] for text in each.values[:_MOST_SAMPLED]}
    is_varied = len(column.values) > 1 or not (
        column.is_numeric or mentions(column.heading, _SIGNED)
    )
    is_alike = is_varied and 2 * len(marks.intersection(column.filled)) > len(column.filled)
    is_sorted = len(column.values) == 1 + np.count_nonzero(np.diff(column.codes))
    if not is_alike or len(words(column.heading)) > 1 or (column.is_numeric and is_sorted):
        return None
    if topic is Topic.TRACKING and column.is_numeric and not {"", "0"} & {*column.values}:
        return None
    if topic is Topic.TOTAL and adds_up(context, column, candidates) > 0.5:
        return None
    return top <= 1 and mentions(column.heading, ID | NAME)  # ticks are no ids and no names
