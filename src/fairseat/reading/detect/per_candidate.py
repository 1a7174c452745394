"""A column for each candidate, holding ranks, scores or ticks; also the grids of forms."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import partial

import numpy as np

from fairseat.model.plan import Layout, Role
from fairseat.reading.cells import tick_in
from fairseat.reading.detect.context import Draft, Proposal, TableContext
from fairseat.reading.detect.grids import Grid, as_grid, question_in
from fairseat.reading.detect.marks import MOST_WORDS, GradeCells, wordings
from fairseat.reading.detect.odd_columns import doubt_columns, is_on_scale, largest
from fairseat.reading.detect.scales import plan_grades
from fairseat.reading.detect.voters import is_plain_weight
from fairseat.reading.headings import Topic, asks_for_an_office, is_series, likely_topic, topic_of
from fairseat.reading.raw_ballots import distinct_names
from fairseat.reading.tables.table import Column, shared_codes
from fairseat.text.messages import _
from fairseat.text.names import quoted, some_of

_MOST_SAMPLED = 1000
# No ballot names one candidate in two columns, so words that this share of them repeat are marks.
_REPEATING_SHARE = 0.25


def propose(context: TableContext, columns: Sequence[Column]) -> list[Proposal]:
    columns = [c for c in columns if context.is_chosen or not context.counts_marks(c.heading)]
    # After boxes that repeat their headings may come a field for other names.
    boxes = [column.filled == [column.heading] for column in columns if column.filled]
    if len(boxes) > 2 and all(boxes[:-1]) and not context.is_chosen:
        columns = [c for c in columns if c.heading in c.filled or not c.filled]
    graded = [column for column in columns if column.heading and _holds_grades(context, column)]
    worded = _in_unknown_words(context, columns, set(graded))
    if context.is_chosen:
        has_grades = any(column.filled for column in [*graded, *worded])
        grids = [as_grid(context, columns)] if has_grades and context.table.has_header else []
    else:
        grids = _grids(context, columns, sorted([*graded, *worded], key=lambda c: c.number))
    proposals = []
    for grid in grids:
        fits = any(map(context.knows, grid.names.values()))
        if (len(grid.names) > 1 or fits or context.is_chosen) and any(c.filled for c in grid.names):
            is_sure = fits or 2 * len(worded.intersection(grid.names)) <= len(grid.names)
            proposals.append(_proposal(context, grid, is_sure, fits))
    return proposals


def as_stated(context: TableContext) -> list[Proposal]:
    few = [c for c in context.open_columns if context.is_chosen or not c.is_unique or c.is_numeric]
    whole = [_proposal(context, as_grid(context, few), True, False)] if few else []
    return propose(context, context.columns) or whole


def _proposal(context: TableContext, grid: Grid, is_sure: bool, fits: bool) -> Proposal:
    names = some_of(grid.names.values(), 3)
    label = _("A column for each of {names}", names=names)
    if grid.question:
        label = _(
            "A column for each of {names} under {question}",
            names=names,
            question=quoted(grid.question),
        )
    draft = partial(_draft, context, grid)
    return Proposal(
        Layout.PER_CANDIDATE, label, list(grid.names), draft, is_sure, fits, title=grid.question
    )


def _holds_grades(context: TableContext, column: Column) -> bool:
    share = context.marks.graded_share(column, column.heading)
    # Y and N are ticks, but among other letters they are candidates.
    are_letters = all(len(text) == 1 and text.isalpha() for text in column.filled)
    return not column.filled or share >= (0.9 if are_letters else 0.4)


def _in_unknown_words(
    context: TableContext, columns: Sequence[Column], graded: set[Column]
) -> set[Column]:
    """Columns that share a few words which are no names, such as Za and Przeciw, or Prio 2."""
    is_open = set(context.open_columns)
    words = {
        column: wordings(column)
        for column in columns
        if column in is_open and column not in graded and column.heading
        if len(column.filled) <= max(2 * MOST_WORDS, len(columns))
        and not column.share(context.knows)
        and not asks_for_an_office(column.heading)
    }
    uses = Counter(word for own in words.values() for word in own)
    shared = {word for word, count in uses.items() if count > 1}
    found = [column for column, own in words.items() if 2 * len(own & shared) >= len(own)]
    if len(found) < 2 or len(set().union(*map(words.__getitem__, found))) > MOST_WORDS:
        return set()
    names = list(as_grid(context, found).names.values())
    if any(map(context.knows, names)) or context.options.layout is Layout.PER_CANDIDATE:
        return set(found)
    is_grid = all(question_in(context, column.heading) for column in found)
    return set(found) if not is_series(names) and (is_grid or _repeat_words(found)) else set()


def _repeat_words(columns: Sequence[Column]) -> bool:
    texts, codes = shared_codes(columns, _MOST_SAMPLED)
    cells, is_filled = np.sort(codes, axis=0), np.array(list(map(bool, texts)))
    repeating = ((cells[1:] == cells[:-1]) & is_filled[cells[1:]]).any(axis=0)
    return bool(repeating.mean() >= _REPEATING_SHARE)


def _grids(context: TableContext, columns: Sequence[Column], graded: list[Column]) -> list[Grid]:
    """A grid for each question that several headings share, and one for the other columns."""
    questions: dict[str, list[Column]] = {}
    for column in columns:
        if not context.knows(column.heading) and (question := question_in(context, column.heading)):
            questions.setdefault(question, []).append(column)
    shared = [group for group in questions.values() if len(group) > 1]
    is_graded = set(graded)
    grids = []
    for group in shared:
        votes = [c for c in group if likely_topic(c.heading) is not Topic.COMMENT or c in is_graded]
        if len(votes) > 2 and votes[-1] not in is_graded and is_graded.issuperset(votes[:-1]):
            votes = _without_write_ins(context, votes)
        grid = as_grid(context, votes)
        is_known = any(map(context.knows, grid.names.values()))
        if is_known or 2 * len(is_graded.intersection(votes)) >= len(votes) > 0:
            grids.append(grid)
    taken = {column for group in shared for column in group}
    plain = [c for c in graded if c not in taken and _may_be_candidate(context, c)]
    if plain:
        taken.update(plain)
        others = [column for column in columns if column not in taken]
        grids.append(as_grid(context, _with_neighbours(context, plain, others)))
    return grids


def _without_write_ins(context: TableContext, votes: list[Column]) -> list[Column]:
    """A grid of ticks may end in a field for other names."""
    is_known = context.knows(as_grid(context, votes).names[votes[-1]])
    are_ticks = all(largest(context, column) <= 1 for column in votes[:-1])
    return (
        votes[:-1]
        if are_ticks and not is_known and not votes[-1].share(context.marks.is_grade)
        else votes
    )


def _may_be_candidate(context: TableContext, column: Column) -> bool:
    is_bookkeeping = likely_topic(column.heading) or context.is_index(column)
    return context.knows(column.heading) or not is_bookkeeping


def _with_neighbours(
    context: TableContext, plain: list[Column], others: list[Column]
) -> list[Column]:
    """The plain columns less stray questions, plus those that their place or cells make votes."""
    known = [column for column in plain if context.knows(column.heading)]
    asides, is_plain = _asides(context, plain), set(plain)
    core = known or [column for column in plain if column.filled and column not in asides] or plain
    first, last = core[0].number, core[-1].number
    top = max(largest(context, c) for c in core) if len(core) < len(plain) + len(others) else 0
    marks = {text for column in core[:_MOST_SAMPLED] for text in column.values[:_MOST_SAMPLED]}
    kept, present = set(core), [column.heading for column in known]
    for column in (column for column in (*plain, *others) if column not in kept):
        topic, is_inside = likely_topic(column.heading), first < column.number < last
        if context.knows(column.heading):
            is_vote = True
        elif context.is_index(column):
            is_vote = False
        elif topic:
            is_free = not topic_of(column.heading) or (
                topic is Topic.WEIGHT and not is_plain_weight(column)
            )
            is_vote = is_free and not known and is_on_scale(context, column, top)
        elif context.may_misspell(column.heading, present):
            is_vote = True
        elif not column.filled:
            is_vote = not known and (is_inside or not _is_sentence(column.heading))
        elif column in is_plain:
            is_in_range = largest(context, column) <= (max(top, 10) if top > 1 else top + 1)
            is_vote = column not in asides and (is_inside or is_in_range)
        else:
            is_near = first - 1 <= column.number <= last + 1 and not _is_sentence(column.heading)
            is_graded = column.share(context.marks.is_grade) > 0 or marks.issuperset(column.filled)
            is_vote = (is_inside or is_near) and not known and is_graded
        if is_vote and column.heading:
            kept.add(column)
    return sorted(kept, key=lambda column: column.number)


def _is_sentence(heading: str) -> bool:
    return heading.endswith(("?", ":")) or heading.count(" ") > 4


def _asides(context: TableContext, columns: list[Column]) -> set[Column]:
    """A form's other questions: the few that are worded so, or a yes or no among numbers."""
    questions = {column for column in columns if column.heading.endswith("?")}
    asides = questions if 2 * len(questions) < len(columns) else set()
    ticked = {c for c in columns if c.share(lambda text: tick_in(text) is not None) == 1}
    if ticked and 2 * sum(largest(context, c) > 1 for c in columns if c not in ticked) >= len(
        columns
    ):
        asides |= ticked
    return asides


def _draft(context: TableContext, grid: Grid) -> Draft:
    draft, columns = Draft(Layout.PER_CANDIDATE), list(grid.names)
    numbers = [column.number for column in columns]
    names = distinct_names(list(grid.names.values()), context.table.place, context.options, numbers)
    for column, name in zip(columns, names, strict=True):
        stated = context.marks.given(name)
        is_renamed = stated and context.marks.number_text(name) is None
        draft.use(column, Role.VOTES, name=stated[0] if stated and is_renamed else name)
    doubt_columns(context, grid, draft)
    plan_grades(context, GradeCells(columns, len(columns), grid.question), draft)
    return draft
