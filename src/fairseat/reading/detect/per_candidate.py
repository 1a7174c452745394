"""A column for each candidate, holding ranks, scores or ticks; also the grids of forms."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from statistics import median_low

import numpy as np

from fairseat.model.arrays import Array
from fairseat.model.ballots import Kind
from fairseat.model.candidates import Candidates
from fairseat.model.errors import InputError
from fairseat.model.numbers import ValueTable
from fairseat.model.text import fold, quoted, some_of
from fairseat.reading.cells import tick_in
from fairseat.reading.detect.context import EntryCollector, Proposal, TableContext
from fairseat.reading.detect.grades import (
    Grades,
    Pattern,
    graded_share,
    is_grade,
    number_text,
    settle_kind,
)
from fairseat.reading.detect.headings import (
    APPROVAL,
    ID,
    RANK,
    SCORE,
    Role,
    grid_parts,
    likely_role,
    mentions,
    role_of,
)
from fairseat.reading.detect.voters import is_plain_weight, which_weights
from fairseat.reading.numerals import read_numbers
from fairseat.reading.raw_ballots import RawBallots, distinct_names
from fairseat.reading.tables.selection import which_columns
from fairseat.reading.tables.table import Column

_MOST_SAMPLED = 200
_EDGE = " _:.?-–"


@dataclass
class _Grid:
    """Columns with the candidates' names, and the wording that their headings share."""

    question: str
    names: dict[Column, str]


def propose(context: TableContext, columns: Sequence[Column]) -> list[Proposal]:
    columns = [
        column
        for column in columns
        if context.is_chosen or not context.counts_marks(column.heading)
    ]
    graded = [column for column in columns if _holds_grades(column) and column.heading]
    if context.is_chosen:
        has_grades = any(column.filled for column in graded)
        grids = [_as_one(context, columns)] if has_grades and context.table.has_header else []
    else:
        grids = _grids(context, columns, graded)
    proposals = []
    for grid in grids:
        fits = any(map(context.knows, grid.names.values()))
        is_sure = len(grid.names) > 1 or fits or context.is_chosen
        if is_sure and any(column.filled for column in grid.names):
            label = f"A column for each of {some_of(grid.names.values(), 3)}"
            label += f" under {quoted(grid.question)}" if grid.question else ""
            build = partial(_read, context, grid)
            proposals.append(Proposal(label, list(grid.names), build, fits=fits, layout="grades"))
    return proposals


def _holds_grades(column: Column) -> bool:
    share = graded_share(column, column.heading)
    # Y and N are ticks, but among other letters they are candidates.
    are_letters = all(len(text) == 1 and text.isalpha() for text in column.filled)
    return not column.filled or share >= (0.9 if are_letters else 0.4)


def _as_one(context: TableContext, columns: Sequence[Column]) -> _Grid:
    parts = [grid_parts(column.heading) for column in columns]
    if all(parts) and not any(context.knows(column.heading) for column in columns):
        question = " ".join(dict.fromkeys(part[0] for part in parts if part))
        return _Grid(question, {c: part[1] for c, part in zip(columns, parts, strict=True) if part})
    return _without_shared_wording(context, columns)


def _grids(context: TableContext, columns: Sequence[Column], graded: list[Column]) -> list[_Grid]:
    """A grid for each question that several headings share, and one for the other columns."""
    questions: dict[str, list[Column]] = {}
    for column in columns:
        if not context.knows(column.heading) and (
            question := _question_in(context, column.heading)
        ):
            questions.setdefault(question, []).append(column)
    shared = [group for group in questions.values() if len(group) > 1]
    is_graded = set(graded)
    grids = []
    for group in shared:
        votes = [c for c in group if likely_role(c.heading) is not Role.COMMENT or c in is_graded]
        grid = _as_one(context, votes)
        is_known = any(map(context.knows, grid.names.values()))
        if is_known or 2 * len(is_graded.intersection(votes)) >= len(votes) > 0:
            grids.append(grid)
    taken = {column for group in shared for column in group}
    plain = [c for c in graded if c not in taken and _may_be_candidate(context, c)]
    if plain:
        taken.update(plain)
        others = [column for column in columns if column not in taken]
        grids.append(_as_one(context, _with_neighbours(context, plain, others)))
    return grids


def _question_in(context: TableContext, heading: str) -> str | None:
    if parts := grid_parts(heading):
        return f"{fold(parts[0])}[]"
    start = fold(heading).split(" ")
    # Surveys repeat the whole question for each candidate; no name is that long.
    for mark in (" - ", ": "):
        question, found, name = heading.rpartition(mark)
        is_question = "?" in question or mentions(question, RANK | SCORE | APPROVAL)
        if found and (is_question or context.knows(name)):
            return fold(question)
    return " ".join(start[:4]) if len(start) > 5 else None


def _may_be_candidate(context: TableContext, column: Column) -> bool:
    is_bookkeeping = likely_role(column.heading) or context.is_index(column)
    return context.knows(column.heading) or not is_bookkeeping


def _with_neighbours(
    context: TableContext, plain: list[Column], others: list[Column]
) -> list[Column]:
    """The plain columns less stray questions, plus those that their place or cells make votes."""
    known = [column for column in plain if context.knows(column.heading)]
    asides, is_plain = _asides(plain), set(plain)
    core = known or [column for column in plain if column.filled and column not in asides] or plain
    first, last = core[0].number, core[-1].number
    top = max(map(_largest, core)) if len(core) < len(plain) + len(others) else 0
    kept, present = set(core), [column.heading for column in known]
    for column in (column for column in (*plain, *others) if column not in kept):
        role, is_inside = likely_role(column.heading), first < column.number < last
        if context.knows(column.heading):
            is_vote = True
        elif context.is_index(column):
            is_vote = False
        elif role:
            is_free = not role_of(column.heading) or (
                role is Role.WEIGHT and not is_plain_weight(column)
            )
            is_vote = is_free and not known and _is_alike(column, top)
        elif context.may_misspell(column.heading, present):
            is_vote = True
        elif not column.filled:
            is_vote = not known and (is_inside or not _is_sentence(column.heading))
        elif column in is_plain:
            is_on_scale = _largest(column) <= (max(top, 10) if top > 1 else top + 1)
            is_vote = column not in asides and (is_inside or is_on_scale)
        else:
            is_near = first - 1 <= column.number <= last + 1 and not _is_sentence(column.heading)
            is_vote = (is_inside or is_near) and not known and column.share(is_grade) > 0
        if is_vote and column.heading:
            kept.add(column)
    return sorted(kept, key=lambda column: column.number)


def _is_alike(column: Column, top: float) -> bool:
    """Whether the cells are grades on the candidates' scale, and do not just number the rows."""
    are_grades = not column.numbers_rows and column.share(is_grade) == 1
    return are_grades and _largest(column) <= max(top, 1)


def _is_sentence(heading: str) -> bool:
    return heading.endswith(("?", ":")) or heading.count(" ") > 4


def _asides(columns: list[Column]) -> set[Column]:
    """A form's other questions: the few that are worded so, or a yes or no among numbers."""
    questions = {column for column in columns if column.heading.endswith("?")}
    asides = questions if 2 * len(questions) < len(columns) else set()
    ticked = {c for c in columns if c.share(lambda text: tick_in(text) is not None) == 1}
    if ticked and 2 * sum(_largest(c) > 1 for c in columns if c not in ticked) >= len(columns):
        asides |= ticked
    return asides


def _largest(column: Column) -> float:
    texts = [number_text(text, column.heading) or "" for text in column.values[:_MOST_SAMPLED]]
    return float(read_numbers(texts).values.max(initial=0))


def _without_shared_wording(context: TableContext, columns: Sequence[Column]) -> _Grid:
    """Names from "Rate the cuisine of Peru." and the like; "Option 1" stays as it is."""
    headings = [column.name for column in columns]
    whole = _Grid("", dict(zip(columns, headings, strict=True)))
    if len(columns) < 2 or any(map(context.knows, headings)):
        return whole
    pieces = [re.findall(r"[^ _]+[ _]*|[ _]+", heading) for heading in headings]
    before = _shared_start(pieces)
    after = _shared_start([parts[before:][::-1] for parts in pieces])
    question = "".join(pieces[0][:before] + pieces[0][len(pieces[0]) - after :])
    names = ["".join(parts[before : len(parts) - after]).strip(_EDGE) for parts in pieces]
    is_wording = (
        before + after > 2 or mentions(question, RANK | SCORE | APPROVAL) or "?" in question
    )
    if not all(names) or not question:
        return whole
    if any(map(context.knows, names)) or (is_wording and not all(map(str.isdecimal, names))):
        return _Grid(question.strip(), dict(zip(columns, names, strict=True)))
    return _Grid(question.strip(), whole.names)


def _shared_start(pieces: list[list[str]]) -> int:
    shortest = min(map(len, pieces))
    differs = (len({fold(p[at]).strip(_EDGE) for p in pieces}) > 1 for at in range(shortest))
    return next((at for at, is_different in enumerate(differs) if is_different), shortest - 1)


def _read(context: TableContext, grid: _Grid) -> RawBallots:
    table, marks, columns = context.table, EntryCollector(context), list(grid.names)
    asked = context.kind_among([Kind.RANKING, Kind.SCORES, Kind.APPROVAL], "a column per candidate")
    numbers = [column.number for column in columns]
    names = distinct_names(list(grid.names.values()), table.place, context.options, numbers)
    grades = Grades.of(table, columns, marks.problems)
    cells = [grades.of_column(at) for at in range(len(columns))]
    graded = [np.flatnonzero((cell != 0)[c.codes]) for cell, c in zip(cells, columns, strict=True)]
    given = [cell[c.codes[rows]] for cell, c, rows in zip(cells, columns, graded, strict=True)]
    _require_no_sums(context, graded, given)
    is_one_question = all(grid_parts(column.heading) for column in columns)
    are_meant = all(context.knows(name) or context.may_misspell(name, names) for name in names)
    if not (context.is_chosen or is_one_question or are_meant):
        _require_alike(context, grades)
    marks.problems.raise_any()

    are_ticks = not grades.has_ordinals and bool(np.isin(grades.numbers, (0, 1)).all())
    kind = asked or (Kind.APPROVAL if are_ticks else None)
    if kind is None or (kind is Kind.RANKING and grades.has_zeros and not are_ticks):
        pattern = Pattern.of(np.concatenate(graded), np.concatenate(given), len(columns))
        kind = kind or settle_kind(grades, pattern, grid.question, table.place, marks.notes)
        if kind is Kind.RANKING and grades.has_zeros:
            _explain_zeros(pattern, table.place, marks.notes)
    grades.checked(kind, table, marks.problems)
    marks.problems.raise_any()

    scores = None
    if kind is Kind.SCORES:
        scores = ValueTable.encode(grades.numbers)[1]
        given = [np.searchsorted(scores.values, numbers) for numbers in given]
    for at, (rows, values) in enumerate(zip(graded, given, strict=True)):
        marks.add(rows, at, values)
    marks.names, marks.seen = {name: at for at, name in enumerate(names)}, grades.marks
    if empty := [name for name, column in zip(names, columns, strict=True) if not column.filled]:
        marks.notes.append(f"Empty columns count as candidates without votes: {some_of(empty, 5)}.")
    raw = marks.raw("a column per candidate", kind, columns)
    raw.scores, raw.listed, raw.lines = scores, Candidates.of(names), None
    return raw


def _explain_zeros(pattern: Pattern, place: str, notes: list[str]) -> None:
    if pattern.counts_from_zero:
        raise InputError(
            f"{place}: every ballot has one 0, which could be the best rank or no rank. "
            "Number the ranks from 1, and leave the cells of unranked candidates empty."
        )
    notes.append("A rank of 0 counts as not ranked.")


def _require_alike(context: TableContext, grades: Grades) -> None:
    """Ask about a column that is on another scale, or that has a doubtful heading."""
    columns = list(grades.columns)
    tops = [grades.of_column(at).max(initial=0) for at in range(len(columns))]
    usual = median_low([top for top in tops if top] or [1])
    are_ticks = 3 * sum(top <= 1 for top in tops) >= 2 * len(tops) and len(context.table) > 3
    is_ticked = are_ticks and context.options.kind in (None, Kind.APPROVAL)
    allowed = 1 if is_ticked else max(3 * usual, len(columns), 10)
    odd = [column for column, top in zip(columns, tops, strict=True) if top > allowed]
    odd += [c for c in columns if _may_be_ids(c, max(tops[1:], default=0)) and c not in odd]
    taken = set(columns if context.roster is None else context.table.columns)
    others = [column for column in context.table.columns if column not in taken]
    doubtful = [c for c in others if _may_be_a_name(c, columns) and _is_alike(c, max(tops))]
    if context.weights in doubtful:
        doubtful.remove(context.weights)
        if context.options.weight_column is None:
            doubt = f"{context.weights.place} could hold weights, or the votes for a candidate."
            raise which_weights(context.table, [context.weights], doubt)
    if (odd and len(odd) < len(columns)) or doubtful:
        whom = some_of((column.name for column in odd + doubtful), 3)
        everything = sorted(columns + doubtful, key=lambda column: column.number)
        answers = [
            (f"No: leave out {whom}", [column for column in columns if column not in odd]),
            (f"Yes: count {whom} too", everything),
        ]
        doubt = f"it is unclear whether the column {whom} holds votes."
        raise which_columns(context.table, doubt, "Is it a candidate?", answers)


def _may_be_a_name(column: Column, candidates: list[Column]) -> bool:
    """Whether a heading such as Ward, Time or Power may be meant as a candidate where it stands."""
    first, last = candidates[0].number, candidates[-1].number
    role = role_of(column.heading)
    if (
        role is None
        or mentions(column.heading, ID | {"timestamp"})
        or not first - 1 <= column.number <= last + 1
    ):
        return False
    if first < column.number < last or role in (Role.TRAIT, Role.TIME):
        return True
    return role is Role.WEIGHT and not is_plain_weight(column)


def _may_be_ids(column: Column, top: float) -> bool:
    """Whether the numbers tell the rows apart, as grades up to `top` hardly do by chance."""
    rows = len(column.filled)
    if column.number == 1 and column.numbers_rows and (rows > 6 or top == 1 or rows > top + 1):
        return True
    return rows > 20 and column.is_unique and all(map(str.isdecimal, column.values))


def _require_no_sums(context: TableContext, graded: list[Array], given: list[Array]) -> None:
    """Refuse a last row that adds up the others, and ask about weights that add up their row."""
    table, size = context.table, len(context.table)
    sums, last, before = np.zeros(size), [], []
    for rows, numbers in zip(graded, given, strict=True):
        floats = numbers.astype(np.float64)
        sums[rows] += floats
        last.append(floats[rows == size - 1].sum())
        before.append(floats[rows < size - 1])
    largest = max(floats.max(initial=0) for floats in before)
    if size > 3 and max(last) > largest and np.allclose(last, [floats.sum() for floats in before]):
        raise InputError(
            f"{table.place}, row {table.rows[-1]}: it holds the sums of the rows above, so it is "
            "no ballot. Delete it, or write Total in a column beside it."
        )
    weights = context.weights
    if weights is not None and context.options.weight_column is None and size > 2:
        stated = read_numbers(weights.values).values.astype(np.float64)[weights.codes]
        ticks = Counter(np.concatenate(graded).tolist())
        is_sum = (stated == sums).all() or all(ticks[r] == n for r, n in enumerate(stated))
        if is_sum and (stated != 1).any():
            raise which_weights(table, [weights], f"{weights.place} adds up the votes in its row.")
