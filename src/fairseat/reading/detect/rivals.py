"""Other layouts that fit the same cells, whatever the headings say."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from fairseat.model.arrays import Floats
from fairseat.model.errors import Choice, Doubt
from fairseat.model.plan import Layout
from fairseat.reading import headings
from fairseat.reading.cells import mark_in, tick_in
from fairseat.reading.detect import per_voter, separators, totals
from fairseat.reading.detect.context import Proposal, TableContext, name_keys
from fairseat.reading.detect.long_columns import LongColumns, keyed
from fairseat.reading.detect.odd_columns import adds_up, numbers_in
from fairseat.reading.detect.vocabulary import IN_WORDS
from fairseat.reading.detect.voters import DATE_OR_TIME, WEIGHTS_QUESTION, weight_choices
from fairseat.reading.headings import (
    Topic,
    grid_parts,
    is_series,
    likely_topic,
    mentions,
    says_only,
    topic_of,
    vocabulary,
    words,
)
from fairseat.reading.tables.selection import spans
from fairseat.reading.tables.table import Column
from fairseat.text.messages import _
from fairseat.text.names import fold

_MOST_OFFERED = 8
_MOST_COMPARED = 200
# Under the heading Name, more rows of numbers than this are voters rather than a jury's candidates.
_MOST_CANDIDATES_OF_A_JURY = 100
_LARGEST_GRADE = 10
_FEWEST_ROWS = 6
_STRAY_COLUMNS = 2
_VAGUE_COUNTS = vocabulary("total number num times w")


def other_readings(context: TableContext, but: Layout | None = None) -> list[Choice]:
    """The layouts that would explain most columns, lest a question leave the truth out."""
    table, found = context.table, {}
    columns = [c for c in context.open_columns[:_MOST_COMPARED] if len(c.values) > 1]
    columns = [column for column in columns if column.share(DATE_OR_TIME.fullmatch) < 0.5]
    if any(grid_parts(column.heading) for column in columns):
        return []
    found[Layout.LONG] = [
        reading.choice(table)
        for reading in keyed(context)
        if reading.is_beyond_chance or len({*columns} - {*reading.columns}) <= _STRAY_COLUMNS
    ][:_MOST_OFFERED]
    labels = _labels(context)
    numeric = [column for column in columns if column.is_numeric]
    keys = {c: name_keys([c]) for c in columns if context.marks.graded_share(c) < 0.5}
    uses = Counter(key for own in keys.values() for key in own)
    shared = [column for column, own in keys.items() if any(uses[key] > 1 for key in own)]
    if len(columns) - len(keys) + len(shared) > 1:
        found[Layout.PER_VOTER] = [per_voter.choice(table, column) for column in labels]
    if len(numeric) <= 1 + _STRAY_COLUMNS:
        found[Layout.TOTALS] = [totals.choice(table, c, tally) for c in labels for tally in numeric]
    if len(shared) > 1:
        ranks = {"layout": str(Layout.PER_RANK), "columns": spans(table, shared)}
        found[Layout.PER_RANK] = [
            Choice(_("Each column is a rank, the best on the left"), ranks),
            Choice(_("Each column is a rank, the best on the right"), {**ranks, "best": "high"}),
        ]
    if len(shared) > 1 and all(column.heading for column in shared):
        marks = {"layout": str(Layout.PER_CANDIDATE), "columns": spans(table, shared)}
        found[Layout.PER_CANDIDATE] = [Choice(_("Each column is a candidate"), marks)]
    return [choice for layout in found if layout is not but for choice in found[layout]]


def doubts_about(context: TableContext, chosen: Proposal) -> Iterator[Doubt]:
    """Rivals to a reading that neither an option nor an exporter bears out."""
    stating = {"layout": str(chosen.layout), "columns": spans(context.table, chosen.columns)}
    made = Choice(chosen.label, stating)
    if chosen.fits:  # the candidates say which column names them, but not who votes
        yield from (
            _a_row_for_each_vote(context, chosen, made) if chosen.layout is Layout.LISTS else ()
        )
        return
    if chosen.layout is Layout.PER_CANDIDATE:
        yield from _rows_as_candidates(context, chosen, made)
        yield from _cells_as_ids(context, chosen, made)
    if chosen.layout in (Layout.PER_CANDIDATE, Layout.LISTS, Layout.TOTALS):
        yield from _a_row_for_each_vote(context, chosen, made)
    if chosen.layout is Layout.TOTALS and not context.options.kind:
        yield from _rows_as_ballots(context, chosen)
    if chosen.layout is Layout.PER_VOTER:
        yield from _rows_as_voters(context, chosen)


def _labels(context: TableContext) -> list[Column]:
    """The columns that could name a candidate in each row, unless one shows rows of voters."""
    columns = context.table.columns[:_MOST_COMPARED]
    if any(map(_is_about_voters, columns)):
        return []
    return [
        column
        for column in columns
        if column.is_unique and "" not in column.values
        if likely_topic(column.heading) in (None, Topic.ID)
        if context.marks.graded_share(column) < 0.5 > column.share(DATE_OR_TIME.fullmatch)
    ][:_STRAY_COLUMNS]


def _is_about_voters(column: Column) -> bool:
    if likely_topic(column.heading) is Topic.TIME or column.share(lambda text: "@" in text) > 0.5:
        return True
    is_own = mentions(column.heading, frozenset(["your"])) and not column.is_numeric
    return is_own or says_only(column.heading, headings.VOTER - headings.PERSON)


def _rows_as_candidates(context: TableContext, chosen: Proposal, made: Choice) -> Iterator[Doubt]:
    table, columns = context.table, chosen.columns[:_MOST_COMPARED]
    labels = [column for column in _labels(context) if column not in columns]
    names = [column.heading for column in columns]
    if not labels or any(map(grid_parts, names)):
        return
    if all(mentions(n, headings.CANDIDATE | {"choice"}) or len(words(n)) > 5 for n in names):
        return
    cells = np.array([numbers_in(context, column) for column in columns])
    by_rows, by_columns = _ranked_share(cells.T), _ranked_share(cells)
    are_tallies = cells.max() > 1 and _head_tallies(names, cells)
    are_voters = all(mentions(name, headings.VOTER - headings.PERSON) for name in names)
    is_likelier = are_tallies or are_voters or (by_columns == 1 > 2 * by_rows and len(columns) > 2)

    first = labels[0]
    are_rows_voters = first.share(_has_digits) > 0.9
    if says_only(first.heading, headings.NAME | headings.PERSON):
        are_rows_voters |= cells.max() <= 1 or len(table) > _MOST_CANDIDATES_OF_A_JURY
    are_rows_voters = (are_rows_voters and not is_series(names)) or by_rows > max(by_columns, 0.9)
    if is_likelier or not are_rows_voters:
        rivals = [totals.choice(table, first, c) for c in columns[:_MOST_OFFERED] if are_tallies]
        rivals += [per_voter.choice(table, column) for column in labels]
        cause = _(
            "the candidates could be the headings, or the names in {place}.", place=first.place
        )
        yield Doubt(cause, _("Who are the candidates?"), made, rivals, bool(is_likelier))


def _cells_as_ids(context: TableContext, chosen: Proposal, made: Choice) -> Iterator[Doubt]:
    """Short ballots that fill the first columns, whoever heads those, list candidates by number."""
    columns = chosen.columns[:_MOST_COMPARED]
    numbers = {str(number): column.heading for number, column in enumerate(columns, 1)}
    if not all(numbers.keys() >= set(column.filled) for column in columns):
        return
    cells = np.array([numbers_in(context, column) for column in columns]).T
    is_filled, rising = cells > 0, np.sort(cells, axis=1)
    repeats = (rising[:, 1:] == rising[:, :-1]) & (rising[:, 1:] > 0)
    short = int((is_filled[:, 0] & ~is_filled[:, -1]).sum())
    has_gaps = (is_filled[:, 1:] & ~is_filled[:, :-1]).any()
    if short > 1 and not has_gaps and not repeats.any() and _ranked_share(cells) < 1:
        label = _("Each cell has a candidate's number, the best on the left")
        stating = {"layout": str(Layout.PER_RANK), "columns": spans(context.table, columns)}
        rival = context.marking(label, numbers, **stating)
        cause = _("every ballot fills the first columns, and leaves the others empty.")
        yield Doubt(cause, _("What are the numbers?"), made, [rival], short >= _FEWEST_ROWS)


def _head_tallies(names: list[str], cells: Floats) -> bool:
    """Whether the headings are answers, such as Yes and No, under which votes were counted."""
    answers = [n for n in names if mark_in(n) or (len(n) > 1 and tick_in(n) is not None)]
    are_grades = any(map(IN_WORDS.fullmatch, names)) and np.ptp(cells.sum(axis=0)) == 0
    return len(answers) > 1 or bool(are_grades)


def _rows_as_voters(context: TableContext, chosen: Proposal) -> Iterator[Doubt]:
    """Under a heading such as "Applicant ID", numbers may be those of voters."""
    labels, *columns = chosen.columns
    names = [column.heading for column in columns]
    if labels.share(_has_digits) > 0.9 and not labels.share(context.knows) and not is_series(names):
        options = {"layout": str(Layout.PER_CANDIDATE), "columns": spans(context.table, columns)}
        rival = Choice(_("Each row is a voter, and each column a candidate"), options)
        cause = _(
            "the candidates could be the headings, or the ids in {place}.", place=labels.place
        )
        yield Doubt(
            cause, _("Who are they?"), per_voter.choice(context.table, labels), [rival], False
        )


def _has_digits(text: str) -> bool:
    return any(map(str.isdecimal, text))


def _ranked_share(ballots: Floats) -> float:
    """The share of the ballots whose numbers run 1, 2, 3... and on to at least 2."""
    rising = np.sort(ballots, axis=1)
    is_run = (rising == np.cumsum(rising > 0, axis=1)).all(axis=1)
    longer = (ballots > 0).sum(axis=1) > 1
    return float(is_run[longer].mean()) if longer.any() else 0.0


def _a_row_for_each_vote(context: TableContext, chosen: Proposal, made: Choice) -> Iterator[Doubt]:
    first = chosen.columns[0]
    if chosen.layout is Layout.TOTALS and (
        first.is_unique or says_only(first.heading, headings.CANDIDATE | headings.NAME)
    ):
        return
    readings, is_grid = keyed(context), chosen.layout is Layout.PER_CANDIDATE
    names = [column.heading for column in chosen.columns]
    if is_grid and (is_series(names) or any(map(grid_parts, names))):
        return
    rows = len(context.table)
    inside = [each for each in readings if {*each.columns} == {*chosen.columns}]
    inside = inside if is_grid and rows >= _FEWEST_ROWS else []
    as_ids = [each for each in inside if _are_ids(context, each)]
    by_voter = [r for r in inside if r.comes_by_voter and 2 * len(r.voters[0].values) <= rows]
    if not is_grid:
        is_vague = {None, Topic.ID}.__contains__
        own = [
            r for r in readings if r.item is first and is_vague(likely_topic(r.voters[0].heading))
        ]
        by_voter = [each for each in own if each.comes_by_voter or each.value]
    unlikely = [each for each in readings if each.is_beyond_chance]
    every = {column for column in context.open_columns if len(column.values) > 1}
    fuller = [each for each in readings if is_grid and {*chosen.columns} < {*each.columns} == every]
    found = as_ids or unlikely or by_voter or fuller
    if not found:
        return
    voter, item = found[0].voters[0], found[0].item
    is_split = (voter in chosen.columns) != (item in chosen.columns) and not chosen.fits
    cause = _(
        "{place} and {second} hold each pair once, as voters and candidates would.",
        place=voter.place,
        second=item.place,
    )
    rivals = [each.choice(context.table) for each in found[:_MOST_OFFERED]]
    yield Doubt(
        cause, _("What is a row?"), made, rivals, bool(as_ids) or (is_split and bool(unlikely))
    )


def _are_ids(context: TableContext, reading: LongColumns) -> bool:
    """Whether two columns of numbers lie far apart, as grades on one scale do not."""
    one, other = (numbers_in(context, column) for column in (reading.voters[0], reading.item))
    are_apart = one.min() > other.max() or other.min() > one.max()
    is_large = max(one.min(), other.min()) > _LARGEST_GRADE and min(one.min(), other.min()) > 0
    return bool(are_apart and is_large)


def _rows_as_ballots(context: TableContext, chosen: Proposal) -> Iterator[Doubt]:
    """A name, a list and a number are also a shareholder, their ballot and its weight."""
    for column in context.open_columns[:_MOST_COMPARED]:
        is_free = column not in chosen.columns and not says_only(
            chosen.columns[0].heading, headings.CANDIDATE
        )
        if is_free and separators.are_lists(separators.sampled_lists(column, context.knows)):
            options = {"layout": str(Layout.LISTS), "columns": spans(context.table, [column])}
            rival = Choice(
                _("Each row is a ballot, with its votes in {place}", place=column.place), options
            )
            made = totals.choice(context.table, *chosen.columns[:2])
            yield Doubt(
                _("{place} holds lists.", place=column.place),
                _("What is a row?"),
                made,
                [rival],
                False,
            )


def doubts_about_weights(
    context: TableContext, chosen: Proposal, spare: Sequence[Column]
) -> Iterator[Doubt]:
    """Numbers beside a ballot, among the `spare` columns, may say how often it was cast."""
    if (
        context.weights
        or context.options.weight_column
        or chosen.layout in (Layout.TOTALS, Layout.LONG, Layout.PER_VOTER)
    ):
        return
    used = set(chosen.columns)
    for column in context.columns:
        is_vague = fold(column.heading) in _VAGUE_COUNTS and column not in used
        if not (is_vague or column in spare) or not column.is_numeric or column.values == ["1"]:
            continue
        numbers = numbers_in(context, column)
        is_rising = bool((np.diff(numbers) > 0).all())
        is_id = is_rising and (
            topic_of(column.heading) is Topic.ID if is_vague else len(numbers) > 2
        )
        is_sum = (
            chosen.layout is Layout.PER_CANDIDATE and adds_up(context, column, chosen.columns) > 0.8
        )
        if (
            not is_id
            and not is_sum
            and (is_vague or ("" not in column.values and len(words(column.heading)) < 3))
        ):
            weighted, plain = weight_choices(context.table, [column])
            made, rival = (weighted, plain) if is_vague else (plain, weighted)
            yield Doubt(
                _("{place} could hold weights.", place=column.place),
                WEIGHTS_QUESTION,
                made,
                [rival],
                is_vague,
            )
