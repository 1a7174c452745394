"""The columns beside the votes: which hold weights, ids of voters, or groups of voters."""

from __future__ import annotations

import re
from collections.abc import Sequence

from fairseat.model.arrays import Ints
from fairseat.model.errors import AmbiguousInput, Choice
from fairseat.model.plan import Role
from fairseat.reading.cells import is_number, tick_in
from fairseat.reading.headings import (
    COUNT,
    TRAIT,
    VOTER,
    Topic,
    grid_parts,
    likely_topic,
    mentions,
    says_only,
    topic_of,
    vocabulary,
    words,
)
from fairseat.reading.problems import ask
from fairseat.reading.tables.selection import column_named, reference
from fairseat.reading.tables.table import Column, Table
from fairseat.statutes.read_options import NO_WEIGHTS, ReadOptions
from fairseat.text.messages import _
from fairseat.text.names import fold

WEIGHTS_QUESTION = _("How much does each row count?")
DATE_OR_TIME = re.compile(r".*\d[:/.-]\d+[:/.-]\d.*|\d+:\d\d.*")
_MOST_GROUPS = 200
# Ids are nearly all different. Under a heading that says nothing, so must enough cells be.
_DISTINCT_SHARE = 0.8
_FEWEST_IDS = 6
_LONGEST_ID = 70
_SHORTEST_NUMERIC_ID = 4
_NO_IDS = vocabulary("type ip collector write writein other text")
_ONLY_WEIGHTS = vocabulary("weight weights count counts gewicht anzahl poids")
_WEIGHING = vocabulary("weight weights weighting shares multiplier gewichtung")


def select_weights(
    table: Table, options: ReadOptions, taken: Sequence[Column] = ()
) -> Column | None:
    """The column that `--weight-column` names, else the one whose heading says so."""
    if options.weight_column is not None:
        if fold(options.weight_column) == NO_WEIGHTS and not table.headed([NO_WEIGHTS]):
            return None
        return column_named(table, options.weight_column, "weight_column")
    votes = set(taken)
    free = [column for column in table.columns if column not in votes]
    found = [c for c in free if topic_of(c.heading) is Topic.WEIGHT and _holds_weights(c)]
    if not found and (near := [c for c in free if _hints_at_weights(c.heading) and c.is_numeric]):
        raise which_weights(table, near, _("{place} could hold weights.", place=near[0].place))
    if len(found) > 1:
        raise which_weights(table, found, _("several columns could hold weights."))
    return found[0] if found else None


def _holds_weights(column: Column) -> bool:
    """Bad cells do not make them less so, but "votes" may head the ballots themselves."""
    if column.is_numeric or (column.filled and says_only(column.heading, _ONLY_WEIGHTS)):
        return True
    has_lists = any(re.search("[,;|> ]", text) for text in column.filled)
    return not has_lists and column.share(is_number) > 0


def is_plain_weight(column: Column) -> bool:
    """Whether the heading says count or weight, as Power or N, which may be names, do not."""
    return mentions(column.heading, COUNT | {"weight", "weights"})


def _hints_at_weights(heading: str) -> bool:
    said = words(heading)
    has_word = mentions(heading, _WEIGHING) or said[-1:] == ("count",)
    return has_word and len(said) < 5 and grid_parts(heading) is None


def weight_choices(table: Table, columns: Sequence[Column]) -> list[Choice]:
    """One for each column, and last that for no weights."""
    choices = [
        Choice(
            _("Each row counts as {place} says", place=column.place),
            {"weight_column": reference(table, column)},
        )
        for column in columns
    ]
    return [*choices, Choice(_("Every row counts once"), {"weight_column": NO_WEIGHTS})]


def which_weights(table: Table, columns: Sequence[Column], doubt: str) -> AmbiguousInput:
    return ask(table.place, doubt, WEIGHTS_QUESTION, weight_choices(table, columns))


def role_beside_votes(column: Column, same_voter: Ints | None = None) -> Role:
    """Where voters have several rows, `same_voter` gives one of theirs for each row."""
    topic = likely_topic(column.heading)
    if same_voter is None and _names_voters(column):
        return Role.VOTER
    is_grouping = topic is Topic.TRAIT or (topic in (None, Topic.TRACKING) and not column.is_unique)
    if not (is_grouping and column.heading and 0 < len(column.filled) <= _MOST_GROUPS):
        return Role.IGNORED
    is_constant = same_voter is None or (column.codes == column.codes[same_voter]).all()
    return Role.GROUP if is_constant else Role.IGNORED


def _names_voters(column: Column) -> bool:
    heading, topic = column.heading, likely_topic(column.heading)
    cells = column.filled_cells
    are_ticks = all(tick_in(text) is not None for text in column.filled)
    if len(column.filled) < 2 or mentions(heading, _NO_IDS | TRAIT) or are_ticks:
        return False
    if column.share(lambda text: "@" in text and " " not in text) > 0.9:
        return True
    if topic is Topic.ID and says_only(heading, VOTER):
        return True
    if topic not in (None, Topic.ID) or len(column.filled) < _DISTINCT_SHARE * cells:
        return False
    if topic is Topic.ID:
        return True
    # Another contest's lists differ too, but are made of a few names.
    parts = {part.strip() for text in column.filled[:1000] for part in re.split("[,;>|]", text)}
    are_lists = len(parts) < min(len(column.filled), _MOST_GROUPS)
    return cells >= _FEWEST_IDS and not are_lists and column.share(_may_be_an_id) > 0.9


def _may_be_an_id(text: str) -> bool:
    if is_number(text):
        return text.isdecimal() and len(text) >= _SHORTEST_NUMERIC_ID
    return len(text) <= _LONGEST_ID and text.count(" ") < 3 and not DATE_OR_TIME.fullmatch(text)
