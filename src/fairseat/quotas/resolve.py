"""From quotas as written to limits on groups of the candidates at hand."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, reduce
from typing import Any

import numpy as np

from fairseat.model.arrays import Ints
from fairseat.model.candidates import Attribute, Candidates
from fairseat.model.election import AnyElection
from fairseat.model.errors import Bounds, InputError
from fairseat.model.messages import option
from fairseat.model.options import checked_whole
from fairseat.model.spellings import warnings_on_values
from fairseat.model.text import counted, did_you_mean, fold, quoted, some_of
from fairseat.quotas.constraints import Constraints
from fairseat.quotas.notions import Apportionment, Notion
from fairseat.quotas.shares import ShareFinder
from fairseat.quotas.syntax import Criterion, Percent, Quota, group_text, parse_group, parse_quota

MOST_QUOTAS = 100_000


@dataclass(frozen=True, eq=False)
class Limit:
    """One group's bounds, in seats of the whole committee, its sitting members included.

    `members` are positions among the candidates standing, and `sitting` is how many seats the
    group holds already. An open maximum is the size of the committee, with `has_max` False.
    `basis` says where bounds came from that were not given in seats. `min` is above `max` where no
    whole number of seats lies in a range of shares.
    """

    group: str
    members: Ints
    min: int
    max: int
    has_max: bool = True
    sitting: int = 0
    basis: str | None = None

    @property
    def bounds(self) -> Bounds:
        return Bounds(self.group, self.min, self.max)


@dataclass(frozen=True, eq=False)
class ResolvedQuotas:
    """What is settled before the vote: who stands, who stays on, the seats and the limits.

    `standing_at` and `sitting_at` are positions in `everybody`. `quotas` and `population` are what
    the limits were made from.
    """

    everybody: Candidates
    standing_at: Ints
    sitting_at: Ints
    seats: int
    limits: tuple[Limit, ...]
    notes: tuple[str, ...] = ()
    quotas: tuple[Quota | Notion, ...] = ()
    population: Mapping[str, Mapping[str, Fraction]] = field(default_factory=dict)

    @cached_property
    def standing(self) -> Candidates:
        return self.everybody.subset(self.standing_at) if len(self.sitting_at) else self.everybody

    def standing_positions(self, names: Iterable[Any]) -> list[int]:
        """The rising positions, among those who stand, of the candidates with these ids."""
        positions = {self.everybody.position(name): name for name in names}
        for at in positions.keys() & self.sitting_at.tolist():
            raise InputError(f"{quoted(positions[at])} is a sitting member, and so did not stand.")
        return [int(at) for at in np.searchsorted(self.standing_at, sorted(positions))]

    @cached_property
    def constraints(self) -> Constraints:
        """Group g is `limits[g]`, less the seats that its sitting members hold."""
        quotas = [(q.members, max(0, q.min - q.sitting), q.max - q.sitting) for q in self.limits]
        return Constraints.of(len(self.standing_at), self.seats, quotas)


def resolve(
    quotas: Any,
    candidates: Candidates,
    seats: Any,
    sitting: Any = (),
    election: AnyElection | None = None,
    population: Any = None,
) -> ResolvedQuotas:
    """Check the seats and the quotas against `candidates`; all bad quotas are reported at once.

    `election` and `population` give the voters' shares to the fairness notions. `seats`
    defaults to the election's own.
    """
    sitting_at = _sitting_positions(sitting, candidates)
    standing_at = np.delete(np.arange(len(candidates)), sitting_at)
    seats = election.seats if seats is None and election else seats
    seats = _checked_seats(seats, len(standing_at))
    total = seats + len(sitting_at)

    share_finder = ShareFinder(candidates, standing_at, election, population)
    notes: list[str] = []

    def limit(group: str, members: Ints, low: int, high: int | None, basis: str | None) -> Limit:
        standing = members
        if len(sitting_at):
            standing = np.searchsorted(standing_at, np.setdiff1d(members, sitting_at))
        most = max(total, low) if high is None else high
        held = len(members) - len(standing)
        return Limit(group, standing, low, most, high is not None, held, basis)

    def limits_of_quota(quota: Quota) -> list[Limit]:
        bounds = quota.min, quota.max
        low, high = (b.of(total) if isinstance(b, Percent) else b for b in bounds)
        has_percent = any(isinstance(bound, Percent) for bound in bounds)
        basis = f"{quota.seats_text} of {total}" if has_percent else None
        return [limit(*group, low or 0, high, basis) for group in groups_named(quota, candidates)]

    def limits_of_notion(notion: Notion) -> list[Limit]:
        try:
            attribute = attribute_named(notion.attribute, candidates)
            _require_few(len(attribute.groups))
            apportionment = Apportionment(notion, attribute, total, share_finder)
            allotments = apportionment.allotments()
        except InputError as error:
            raise error.at(notion.place) from None
        notes.extend(apportionment.notes)
        return [
            limit(group_text(attribute.name, value), attribute.groups[value], *allotment)
            for value, allotment in allotments.items()
        ]

    limits: list[Limit] = []
    parsed: list[Quota | Notion] = []
    problems: list[str] = []
    for given in _listed(quotas):
        try:
            parsed.append(quota := _as_quota(given))
            limits += (
                limits_of_quota(quota) if isinstance(quota, Quota) else limits_of_notion(quota)
            )
        except InputError as error:
            problems.append(error.message)
        if len(limits) > MOST_QUOTAS:
            raise InputError(f"There are more than {MOST_QUOTAS:,} quotas, which is the limit.")
    if problems:
        raise InputError.listing(problems)
    if unused := share_finder.unused_tables():
        notes.append(f"No quota uses the population table's {some_of(unused)}.")
    notes += _misspelt_values(candidates, limits, election.notes if election else ())
    distinct_notes = tuple(dict.fromkeys(notes))
    return ResolvedQuotas(
        candidates,
        standing_at,
        sitting_at,
        seats,
        tuple(limits),
        distinct_notes,
        tuple(parsed),
        share_finder.population,
    )


def _require_few(groups: int) -> None:
    if groups > MOST_QUOTAS:
        raise InputError(f"it stands for more than {MOST_QUOTAS:,} quotas, which is the limit.")


def _listed(given: Any) -> list[Any]:
    if given is None:
        return []
    return [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)


def _as_quota(given: Any) -> Quota | Notion:
    if isinstance(given, str):
        return parse_quota(given)
    if isinstance(given, Bounds):
        return Quota(given.group, given.min, given.max)
    if isinstance(given, Quota | Notion):
        return given
    raise InputError(f"{quoted(given)} is no quota. Give text like gender=F:3..5, or a Quota.")


def _misspelt_values(candidates: Candidates, limits: list[Limit], told: Sequence[str]) -> list[str]:
    groups = "\n".join(limit.group for limit in limits)
    used = (attribute for name, attribute in candidates.attributes.items() if name in groups)
    return [
        note for attribute in used for note in warnings_on_values(attribute) if note not in told
    ]


def _sitting_positions(sitting: Any, candidates: Candidates) -> Ints:
    try:
        return np.array(sorted({candidates.position(name) for name in _listed(sitting)}), np.int64)
    except InputError as error:
        raise InputError(
            option("sitting") + f": {error} Sitting members must be listed with the candidates."
        ) from None


def _checked_seats(seats: Any, standing: int) -> int:
    if seats is None:
        raise InputError("The number of seats is missing. Give it with " + option("seats") + ".")
    if checked_whole(seats, "seats", 1) > standing:
        raise InputError(
            f"There are {seats} seats but only {counted(standing, 'candidate')} standing. "
            "Lower "
            + option("seats")
            + ", or list all who stand with "
            + option("candidates")
            + "."
        )
    return int(seats)


def groups_named(quota: Quota, candidates: Candidates) -> list[tuple[str, Ints]]:
    """The text and the rising positions of each group that `quota` speaks of."""
    try:
        if isinstance(quota.group, str):
            groups = list(_groups_in_text(quota.group, candidates))
        else:
            at = np.array(sorted({candidates.position(i) for i in quota.group}), np.int64)
            if not len(at):
                raise InputError("the group is empty. Give the ids of its members.")
            groups = [(quota.name or group_text("id", [str(candidates[p]) for p in at]), at)]
    except InputError as error:
        raise error.at(quota.place) from None
    if quota.name is None:
        return groups
    if len(groups) == 1:
        return [(quota.name, groups[0][1])]
    return [(f"{quota.name} ({text})", members) for text, members in groups]


def _groups_in_text(text: str, candidates: Candidates) -> Iterator[tuple[str, Ints]]:
    options = [_clause_groups(criteria, candidates) for criteria in parse_group(text)]
    _require_few(math.prod(map(len, options)))
    for clauses in itertools.product(*options):
        texts, members = zip(*clauses, strict=True)
        yield "&".join(texts), reduce(np.intersect1d, members)


def _clause_groups(criteria: list[Criterion], candidates: Candidates) -> list[tuple[str, Ints]]:
    if criteria[0].value is None:
        attribute = attribute_named(criteria[0].attribute, candidates)
        return [(group_text(attribute.name, v), at) for v, at in attribute.groups.items()]
    holders = [
        _holders(criterion.attribute, criterion.value or "", candidates) for criterion in criteria
    ]
    runs = itertools.groupby(holders, key=lambda holder: holder[0])
    text = "|".join(group_text(name, [value for _, value, _ in run]) for name, run in runs)
    return [(text, reduce(np.union1d, [members for _, _, members in holders]))]


def _holders(name: str, value: str, candidates: Candidates) -> tuple[str, str, Ints]:
    """The attribute and value as the candidates spell them, and who has that value."""
    names_one = fold(name) in ("name", "id", *map(fold, candidates.name_columns))
    if names_one and candidates.attribute(name) is None:
        return name, value, np.array([candidates.position(value)])
    attribute = attribute_named(name, candidates)
    spelling = attribute.find(value)
    if spelling is None:
        hint = did_you_mean(value, attribute.groups) or f" Values: {some_of(attribute.groups)}."
        raise InputError(f"no candidate has the {attribute.name} {quoted(value)}.{hint}")
    return attribute.name, spelling, attribute.groups[spelling]


def attribute_named(name: str, candidates: Candidates) -> Attribute:
    attribute = candidates.attribute(name)
    if attribute is None:
        known = list(candidates.attributes)
        hint = (
            f" They have: {some_of(known)}."
            if known
            else " Give them with " + option("candidates") + "."
        )
        hint = did_you_mean(name, known) or hint
        raise InputError(f"the candidates have no attribute {quoted(name)}." + hint)
    if not attribute.groups:
        raise InputError(f"no candidate has a value for {quoted(name)}. Fill in that column.")
    return attribute
