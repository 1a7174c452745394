"""A row for each voter and candidate, with a rating, a rank or neither."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from fairseat.model import numbers
from fairseat.model.arrays import Ints
from fairseat.model.ballots import Kind
from fairseat.model.errors import InputError
from fairseat.model.messages import option
from fairseat.model.text import fold, quoted
from fairseat.reading.cells import is_spreadsheet_error, mark_in, notes_on_marks
from fairseat.reading.detect import headings, splitting
from fairseat.reading.detect.context import Proposal, TableContext, notes_on_ranks
from fairseat.reading.detect.grades import Grades, Pattern, is_grade, settle_kind
from fairseat.reading.detect.headings import Role, likely_role, mentions, says_only, vocabulary
from fairseat.reading.detect.voters import describe_voters, weights_in
from fairseat.reading.problems import InputProblems
from fairseat.reading.raw_ballots import RawBallots
from fairseat.reading.tables.selection import which_columns
from fairseat.reading.tables.table import Column, Table, encoded

_ITEM = headings.CANDIDATE | {"choice", "selection"}
_RANK = headings.RANK | vocabulary("position place priority")
_VALUE = _RANK | headings.SCORE | vocabulary("value grade preference approved approval plays")
_ROWS_THAT_RULE_OUT_CHANCE = 50


@dataclass(frozen=True)
class LongColumns:
    voter: Column
    item: Column
    value: Column | None


def long_columns(
    table: Table,
    columns: Sequence[Column],
    knows: Callable[[str], bool] = lambda name: False,
    kind: Kind | None = None,
) -> LongColumns | None:
    """The voter, item and rating among `columns`, if the table has that layout.

    A sample of the rows will do. `knows` says whether a text names a candidate.
    """
    if any(
        knows(column.heading) and not headings.is_familiar(column.heading) for column in columns
    ):
        return None
    columns = [column for column in columns if column.filled or _is_value(column)]
    values = [column for column in columns if _is_value(column)]
    if len(values) > 1 and kind is not None:
        values = [c for c in values if mentions(c.heading, _RANK) == (kind is Kind.RANKING)]
    rest = [column for column in columns if not _is_value(column)]
    voter = _voter(rest)
    rest = [column for column in rest if column is not voter]
    unexplained = [column for column in rest if not likely_role(column.heading)]
    item = _item(rest, unexplained if values else [], knows)
    if voter is None or item is None:
        return _by_shape(table, columns)
    if (
        voter.is_unique
        and item.is_numeric
        and item in unexplained
        and not says_only(item.heading, _ITEM)
    ):
        return None  # two candidates, one of them with a name such as Star
    unexplained = [column for column in unexplained if not says_only(column.heading, _ITEM)]
    unexplained = [column for column in unexplained if column is not item]
    if not values and not voter.is_unique:
        values = [column for column in unexplained if column.share(is_grade) > 0.5]
    if voter.is_unique and (unexplained or not values):
        return None
    if not values and (unexplained or splitting.are_lists(splitting.sampled_lists(item, knows))):
        return None
    if len(values) > 1:
        answers = [(f"The column {quoted(v.name)}", [voter, item, v]) for v in values]
        doubt = "several columns could hold the votes."
        raise which_columns(table, doubt, "Which one counts?", answers)
    return LongColumns(voter, item, values[0] if values else None)


def _is_value(column: Column) -> bool:
    is_headed = says_only(column.heading, _VALUE) or fold(column.heading) == "vote"
    is_own = says_only(column.heading, _VALUE | _ITEM | headings.VOTER)
    is_headed |= is_own and mentions(column.heading, _VALUE)
    is_plain = says_only(column.heading, headings.SCORE | {"grade"})
    return is_headed and (is_plain or not column.filled or column.share(is_grade) >= 0.5)


def _voter(columns: Sequence[Column]) -> Column | None:
    columns = [column for column in columns if "type" not in headings.words(column.heading)]
    named = [column for column in columns if says_only(column.heading, headings.VOTER)]
    # Beside "ballot id", the column "ballot" holds the votes.
    named = [column for column in named if headings.role_of(column.heading)] or named
    others = [
        column
        for column in columns
        if headings.role_of(column.heading) is Role.ID and not column.is_unique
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
    found = named or next((g for g in (list(unexplained), titled, ids) if len(g) == 1), [])
    return max(
        found,
        key=lambda column: (column.share(knows) > 0.5, mentions(column.heading, headings.ID)),
        default=None,
    )


def _by_shape(table: Table, columns: Sequence[Column]) -> LongColumns | None:
    """Three columns under unknown headings, in which no pair of the first two comes twice."""
    three = [c for c in columns if likely_role(c.heading) not in (Role.TIME, Role.COMMENT)]
    if len(three) != 3 or not table.has_header:
        return None
    voter, item, value = three
    if (fold(voter.heading), fold(item.heading)) == ("u", "i"):  # as formulas name them
        return LongColumns(voter, item, value)
    if (
        voter.is_unique
        or item.is_unique
        or not value.is_numeric
        or "" in voter.values + item.values
    ):
        return None
    is_large = len(table) >= _ROWS_THAT_RULE_OUT_CHANCE and len(value.values) <= 11 < len(
        item.values
    )
    # Ballots do not come sorted by one candidate's score, but ratings come voter by voter.
    runs = int(np.count_nonzero(np.diff(voter.codes))) + 1
    is_large |= len(table) > 11 and runs == len(voter.values) > 3
    are_names = not voter.is_numeric and not item.is_numeric
    if likely_role(voter.heading) is Role.TRAIT or not (is_large or are_names or _is_value(value)):
        return None
    pairs = np.sort(voter.codes.astype(np.int64) * len(item.values) + item.codes)
    return LongColumns(voter, item, value) if np.mean(pairs[1:] == pairs[:-1]) < 0.01 else None


def propose(context: TableContext) -> list[Proposal]:
    if context.options.kind is Kind.TOTALS:
        return []
    found = long_columns(context.table, context.columns, context.knows, context.options.kind)
    if found is None:
        return []
    used = [found.voter, found.item, *([found.value] if found.value else [])]
    fits = found.item.share(context.knows) >= 0.5
    return [Proposal("A row for each vote", used, partial(_read, context, found), fits=fits)]


def _read(context: TableContext, found: LongColumns) -> RawBallots:
    table, voter, item, value = context.table, found.voter, found.item, found.value
    problems = InputProblems(table.place)
    asked = context.kind_among([Kind.SCORES, Kind.RANKING, Kind.APPROVAL], "a row for each vote")
    if "" in voter.values:
        table.report(problems, voter, {voter.values.index(""): "the voter is missing. Fill it in."})
    voters, size = _voter_codes(voter)
    row_of_voter = np.zeros(size, np.int32)
    row_of_voter[voters] = np.arange(len(table), dtype=np.int32)
    weights = context.weights
    if weights and (weights.codes != weights.codes[row_of_voter][voters]).any():
        if value is not None or context.options.weight_column is not None:
            raise InputError(
                f"{table.place}: {weights.place} differs between the rows of one voter. "
                "Give each voter one weight, or " + option("weight_column", "none") + "."
            )
        value, weights, asked = weights, None, asked or Kind.SCORES

    names, entries, seen = _named(context, item, problems, value)
    format = f"{table.format}, a row per voter and candidate"
    raw = RawBallots(
        format, Kind.APPROVAL, problems, names, size, voters, entries, lines=table.rows
    )
    raw.exact_ids = mentions(item.heading, headings.ID | {"isbn", "asin"})
    if value is not None:
        _add_values(raw, table, value, asked, seen)
    elif asked not in (None, Kind.APPROVAL):
        raise InputError(
            f"{table.place}: " + option("kind", asked) + " needs a column rank or score. Add one."
        )
    elif (entries < 0).any():
        _keep(raw, entries >= 0)
    raw.notes += notes_on_marks(seen)
    if not says_only(voter.heading, headings.VOTER):
        raw.notes.append(f"The voters are in {voter.place}, the candidates in {item.place}.")
    if weights is not None:
        raw.weights = weights_in(table, weights, raw).take(row_of_voter)
    constant = [
        column
        for column in table.columns
        if len(column.values) <= size and (column.codes == column.codes[row_of_voter][voters]).all()
    ]
    used = [column for column in (voter, item, value, weights) if column]
    describe_voters(raw, table, used, row_of_voter)
    raw.voter_groups = {
        c.heading: raw.voter_groups[c.heading] for c in constant if c.heading in raw.voter_groups
    }
    return raw


def _voter_codes(voter: Column) -> tuple[Ints, int]:
    """People's names match across letter case; ids do not."""
    if mentions(voter.heading, headings.ID) or voter.is_numeric:
        return voter.codes, len(voter.values)
    distinct, merged = encoded([fold(name) for name in voter.values])
    return merged[voter.codes], len(distinct)


def _named(
    context: TableContext, item: Column, problems: InputProblems, value: Column | None
) -> tuple[list[str], Ints, Counter[str]]:
    """The names; for each row its name's place, or -1; and the marks in place of names."""
    is_name = np.ones(len(item.values), bool)
    seen: Counter[str] = Counter()
    bad = {}
    for code, text in enumerate(item.values):
        if not text or is_spreadsheet_error(text):
            is_name[code] = False
            if text or (value is not None and mentions(value.heading, headings.SCORE)):
                bad[code] = f"{quoted(text)} names no candidate. Fill it in, or delete the row."
        elif "|" in text and not context.knows(text):
            bad[code] = f"{quoted(text)} seems to hold several candidates. Give each a row."
        elif mark_in(text) and not context.knows(text):
            is_name[code], seen[text] = False, int(item.counts[code])
    if value is not None and "" in item.values:
        rated = value.holds(bool) & (item.codes == item.values.index(""))
        bad = bad if rated.any() else {c: text for c, text in bad.items() if item.values[c]}
    context.table.report(problems, item, bad)
    if is_name.all():
        return item.values, item.codes, seen
    places = np.where(is_name, np.cumsum(is_name) - 1, -1).astype(np.int32)
    return [item.values[code] for code in np.flatnonzero(is_name)], places[item.codes], seen


def _keep(raw: RawBallots, kept: Ints) -> None:
    assert raw.lines is not None
    raw.rows, raw.entries, raw.lines = (
        raw.rows[kept],
        raw.entries[kept],
        raw.lines[kept],
    )
    raw.values = None if raw.values is None else raw.values[kept]


def _add_values(
    raw: RawBallots, table: Table, value: Column, asked: Kind | None, seen: Counter[str]
) -> None:
    grades = Grades.of(table, [value], raw.problems)
    seen.update(grades.marks)
    kind = asked or value_kind(value.heading)
    if kind is None and np.isin(grades.numbers, (0, 1)).all() and not grades.has_ordinals:
        kind = Kind.APPROVAL
    if kind is None:
        raw.problems.raise_any()
        given = grades.numbers[value.codes]
        pattern = Pattern.of(raw.rows[given != 0], given[given != 0], len(raw.names))
        kind = settle_kind(grades, pattern, "", table.place, raw.notes)
    grades.checked(kind, table, raw.problems)
    raw.kind = kind
    if kind is Kind.SCORES:
        codes, raw.scores = numbers.ValueTable.encode(grades.numbers)
        raw.values = codes[value.codes]
        kept = raw.entries >= 0
    else:
        raw.problems.raise_any()
        ranks = grades.numbers.astype(np.int32)
        is_given = ranks > 0
        if kind is Kind.RANKING and grades.has_zeros:
            # Unranked candidates need no row here, so a 0 on every ballot is the first rank.
            is_zero = np.array([text.strip("0.,") == "" != text for text in value.values])
            zeros = np.bincount(raw.rows[is_zero[value.codes]], minlength=raw.size)
            counts_from_zero = np.mean(zeros == 1) > 0.9
            if counts_from_zero:
                is_given, ranks = is_given | is_zero, ranks + 1
            meaning = "the best" if counts_from_zero else "not ranked"
            raw.notes.append(f"A rank of 0 counts as {meaning}.")
        raw.values = ranks[value.codes] if kind is Kind.RANKING else None
        kept = is_given[value.codes] & (raw.entries >= 0)
    if not kept.all():
        _keep(raw, kept)
    if kind is Kind.RANKING and raw.values is not None:
        raw.notes += notes_on_ranks(raw.rows, raw.values)


def value_kind(heading: str) -> Kind | None:
    """The kind of ballot that the heading of the rating column names, if it names one."""
    if mentions(heading, _RANK):
        return Kind.RANKING
    return Kind.SCORES if mentions(heading, headings.SCORE | {"plays"}) else None
