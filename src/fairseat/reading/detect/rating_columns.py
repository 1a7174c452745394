"""Which columns hold the voter, the item and the rating, decided once from a sample."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fairseat.model.ballots import Kind
from fairseat.model.errors import InputError
from fairseat.model.messages import option
from fairseat.model.options import ReadOptions
from fairseat.model.text import did_you_mean, quoted, some_of
from fairseat.reading.cells import name_key
from fairseat.reading.detect.grades import Grades, ranks_or_scores
from fairseat.reading.detect.headings import CANDIDATE, ID, VOTER, mentions, says_only
from fairseat.reading.detect.long import LongColumns, long_columns, value_kind
from fairseat.reading.detect.voters import select_weights
from fairseat.reading.problems import InputProblems
from fairseat.reading.roster import Roster
from fairseat.reading.tables.selection import select_columns
from fairseat.reading.tables.table import Column, Table

SAMPLED_ROWS = 10_000


@dataclass(frozen=True)
class RatingColumns:
    """The headings in use. Without a `rating`, each row is an approval.

    `traits` may put voters in the groups of a candidates' attribute. Where `folds_voters`, they
    are people's names, which match across letter case.
    """

    kind: Kind
    voter: str
    item: str
    rating: str | None
    weight: str | None
    traits: tuple[str, ...]
    folds_voters: bool
    ignored: tuple[str, ...]

    @property
    def used(self) -> tuple[str, ...]:
        return tuple(name for name in (self.voter, self.item, self.rating, self.weight) if name)

    @property
    def needed(self) -> tuple[str, ...]:
        return (*self.used, *self.traits)

    def positions(self, headings: Sequence[str], source: str) -> list[int]:
        """Where a file has the needed columns, in whatever order."""
        keys = [name_key(heading) for heading in headings]
        for name in self.needed:
            if keys.count(name_key(name)) > 1:
                raise InputError(f"{source}: two columns are headed {quoted(name)}. Rename one.")
            if name_key(name) not in keys:
                others = [heading for heading in headings if heading not in self.needed]
                raise InputError(
                    f"{source}: the column {quoted(name)} is missing; "
                    f"{f'there are {some_of(headings)}' if headings else 'there is no header'}."
                    f"{did_you_mean(name, others)} Give every file the same headings."
                )
        return [keys.index(name_key(name)) for name in self.needed]


def rating_columns(
    sample: Table, options: ReadOptions, roster: Roster | None, may_be_other: bool = False
) -> RatingColumns:
    """Where the table `may_be_other` ballots, only what a whole file would be read as counts."""
    if options.kind in (Kind.RANKING, Kind.TOTALS):
        raise _needs_one_file(sample.place, options.kind)
    weight = select_weights(sample, options)
    chosen = sample.columns if options.columns is None else select_columns(sample, options.columns)
    columns = [column for column in chosen if column is not weight]
    knows = roster.knows if roster else lambda name: False
    found = long_columns(sample, columns, knows, options.kind)
    if found is None and not may_be_other:
        found = _by_second_look(sample, columns, knows, options)
    if found is None:
        raise _not_recognised(sample, columns)
    rating, kind = found.value, options.kind
    is_guessed = weight is not None and options.weight_column is None
    if rating is None and is_guessed and _varies(weight, found.voter):
        rating, weight, kind = weight, None, kind or Kind.SCORES
    if rating is None and kind is not Kind.APPROVAL:
        raise InputError(
            f'{sample.place}: the column "rating" is missing; there are {_headings(sample)}. '
            "Add it, or give " + option("kind", "approval") + " if each row is an approval."
        )

    others = [c for c in sample.columns if c not in (found.voter, found.item, rating, weight)]
    traits = []
    if roster is not None and others:
        listed = roster.candidates(found.item.filled)
        roster.notes.clear()  # they come again with the whole list of items
        traits = [column.heading for column in others if listed.attribute(column.heading)]
    return RatingColumns(
        kind or _kind_of(sample, rating),
        found.voter.heading,
        found.item.heading,
        rating.heading if rating else None,
        weight.heading if weight else None,
        tuple(traits),
        not (mentions(found.voter.heading, ID) or found.voter.is_numeric),
        tuple(column.name for column in others),
    )


def _by_second_look(
    sample: Table, columns: list[Column], knows: Callable[[str], bool], options: ReadOptions
) -> LongColumns | None:
    # A sample may hold each voter only once, as a table with a row for each ballot would.
    twice = {replace(column, codes=np.tile(column.codes, 2)): column for column in columns}
    if found := long_columns(sample, list(twice), knows, options.kind):
        return LongColumns(
            twice[found.voter], twice[found.item], found.value and twice[found.value]
        )
    are_candidates = any(knows(column.heading) for column in columns)
    if options.columns is None or len(columns) not in (2, 3) or are_candidates:
        return None
    return LongColumns(columns[0], columns[1], columns[2] if len(columns) == 3 else None)


def _not_recognised(sample: Table, columns: list[Column]) -> InputError:
    roles = {"voter": VOTER, "item": CANDIDATE}
    missing = [
        quoted(role)
        for role, words in roles.items()
        if not any(says_only(column.heading, words) for column in columns)
    ]
    cause = f"no column {' or '.join(missing)} was found" if missing else "no ratings were found"
    return InputError(
        f"{sample.place}: {cause} among {_headings(sample)}. The files need a row for each "
        "voter, item and rating; name those columns, in that order, with " + option("columns") + "."
    )


def _kind_of(sample: Table, rating: Column | None) -> Kind:
    assert rating is not None
    kind = value_kind(rating.heading)
    if kind is Kind.RANKING:
        raise _needs_one_file(sample.place, kind)
    if kind is not None:
        return kind
    grades = Grades.of(sample, [rating], InputProblems(sample.place))
    if np.isin(grades.numbers, (0, 1)).all() and not grades.has_ordinals:
        return Kind.APPROVAL
    if (grades.numbers % 1 != 0).any():
        return Kind.SCORES
    raise ranks_or_scores(sample.place)


def _varies(column: Column | None, voter: Column) -> bool:
    assert column is not None
    pairs = voter.codes.astype(np.int64) * len(column.values) + column.codes
    return len(np.unique(pairs)) > len(voter.values)


def _headings(sample: Table) -> str:
    return some_of(column.name for column in sample.columns)


def _needs_one_file(place: str, kind: Kind) -> InputError:
    return InputError(
        f"{place}: ballots of the kind {kind} need one file on one machine. A folder holds "
        "ratings or approvals; if these numbers are ratings, give " + option("kind", "scores") + "."
    )
