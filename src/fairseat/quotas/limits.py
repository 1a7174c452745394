"""Quotas once they have met the candidates: groups of positions, with bounds in seats."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from fairseat.model.arrays import Ints, Mask
from fairseat.model.candidates import Candidates, Id
from fairseat.model.errors import Bounds, InputError
from fairseat.quotas.apportionment import Basis
from fairseat.quotas.rows import Positions, Rows
from fairseat.statutes.places import Span, after_at
from fairseat.statutes.quotas import Notion, Quota, parse_group
from fairseat.text.messages import _, in_flags
from fairseat.text.names import quoted

NO_MEMBERS = np.zeros(0, np.int64)
MINIMUM_SUPPORT = _("the minimum support")


class Cause(Enum):
    """Why a seat stays vacant, or a quota yields."""

    TOO_FEW = auto()
    QUOTAS = auto()
    NOBODY = auto()
    READMISSION = auto()


@dataclass(frozen=True, eq=False)
class Limit:
    """One group's bounds, in seats of the whole committee or in a `span` of a list's places.

    `members` are positions among the candidates standing, and `sitting` is how many seats the
    group holds already. An open maximum is the size of the committee, with `has_max` False.
    `basis` says where bounds came from that were not given in seats. `min` is above `max` where no
    whole number of seats lies in a range of shares.

    `source` numbers the quota that it comes from. A limit with none is a condition of the count,
    such as a minimum of support: it never yields, and holds in the count without quotas too.
    `was` is the limit as it stood before it had to yield. `called` is what reasons for a clash
    call the group, if not its text.

    A limit with `coefficients` is on several groups together, and counts each member so many times.
    """

    group: str
    members: Ints
    min: int
    max: int
    has_max: bool = True
    sitting: int = 0
    basis: Basis | None = None
    span: Span | None = None
    source: int | None = None
    was: Limit | None = None
    called: str | None = None
    coefficients: Ints | None = None

    @property
    def bounds(self) -> Bounds:
        return Bounds(self.group, self.min, self.max, self.span)

    @property
    def is_quota(self) -> bool:
        return self.source is not None

    def keeping(self, is_kept: Mask) -> Limit:
        """With only those of its members that the mask marks."""
        times = None if self.coefficients is None else self.coefficients[is_kept]
        return replace(self, members=self.members[is_kept], coefficients=times)

    def within(self, places: int) -> Limit | None:
        """In a list of so many places. A span that its end cuts short keeps only the maximum."""
        if self.span is None or self.span.last <= places:
            return self
        if self.span.first > places or not self.has_max:
            return None
        return replace(self, min=0, span=Span(self.span.first, places))


@dataclass(frozen=True, eq=False)
class ResolvedQuotas:
    """Who stands, who stays on, the seats to fill, the `vacancies` beside them, and the limits.

    `standing_at` and `sitting_at` are positions in `everybody`. `quotas` and `population` are what
    the limits were made from. Conditions come after all other limits.

    `yielded_for` is the cause if some limits have yielded. Without quotas, `forgone` more seats
    would be filled. `nobody` is the id of the option that means "none of these".
    """

    everybody: Candidates
    standing_at: Ints
    sitting_at: Ints
    seats: int
    limits: tuple[Limit, ...]
    notes: tuple[str, ...] = ()
    quotas: tuple[Quota | Notion, ...] = ()
    population: Mapping[str, Mapping[str, Fraction]] = field(default_factory=dict)
    is_list: bool = False
    vacancies: Mapping[Cause, int] = field(default_factory=dict)
    yielded_for: Cause = Cause.TOO_FEW
    forgone: int = 0
    nobody: Id | None = None

    @property
    def vacant(self) -> int:
        return sum(self.vacancies.values())

    def leaving_vacant(self, seats: int, cause: Cause) -> ResolvedQuotas:
        """With so many fewer seats, if that is a number above 0."""
        if seats <= 0:
            return self
        limits = tuple(filter(None, (limit.within(self.seats - seats) for limit in self.limits)))
        vacancies = {**self.vacancies, cause: self.vacancies.get(cause, 0) + seats}
        return replace(self, seats=self.seats - seats, limits=limits, vacancies=vacancies)

    @cached_property
    def standing(self) -> Candidates:
        is_all = len(self.standing_at) == len(self.everybody)
        return self.everybody if is_all else self.everybody.subset(self.standing_at)

    def standing_positions(self, names: Iterable[Any]) -> list[int]:
        """The rising positions, among those who stand, of the candidates with these ids."""
        selected = self.everybody.selected(names, _("the candidates"))
        positions = {self.everybody.position(name): name for name in selected}
        for at in positions.keys() & self.sitting_at.tolist():
            raise InputError(
                _("{name} is a sitting member, and so did not stand.", name=quoted(positions[at]))
            )
        return [int(at) for at in np.searchsorted(self.standing_at, sorted(positions))]

    @cached_property
    def stated(self) -> tuple[Limit, ...]:
        """The limits that come from quotas."""
        return tuple(limit for limit in self.limits if limit.is_quota)

    @cached_property
    def barred(self) -> Ints:
        """Those who stand, but whom a condition keeps out."""
        return np.concatenate([NO_MEMBERS, *(q.members for q in self.conditions if not q.max)])

    @property
    def conditions(self) -> tuple[Limit, ...]:
        return self.limits[len(self.stated) :]

    @property
    def able(self) -> int:
        """How many could be elected, but for the quotas."""
        return len(self.standing_at) - len(self.barred)

    @property
    def bars_only_for_support(self) -> bool:
        return all(limit.group == MINIMUM_SUPPORT for limit in self.conditions)

    @property
    def relaxed(self) -> list[Limit]:
        return [limit for limit in self.limits if limit.was]

    @property
    def has_spans(self) -> bool:
        return self.is_list and any(limit.span for limit in self.limits)

    def without_quotas(self) -> ResolvedQuotas:
        return replace(self, limits=self.conditions)

    def without_barred(self) -> ResolvedQuotas:
        """The same quotas, under the same numbers, as if the barred did not stand."""
        if not len(self.barred):
            return self
        kept = np.delete(np.arange(len(self.standing_at)), self.barred)
        return replace(self, limits=self.stated).among(kept)

    def among(self, kept: Ints) -> ResolvedQuotas:
        """As if only those at these rising positions stood."""
        left = (q.keeping(np.isin(q.members, kept)) for q in self.limits)
        limits = tuple(replace(q, members=np.searchsorted(kept, q.members)) for q in left)
        return replace(self, standing_at=self.standing_at[kept], limits=limits)

    def on_condition(self, name: str, members: Positions, seats: int) -> ResolvedQuotas:
        """With the condition that exactly so many of `members` are elected.

        Those who are barred leave their groups, so that disjoint groups stay disjoint.
        """
        at, limits = np.array(sorted(members), np.int64), self.limits
        if not len(at):
            return self
        if not seats:
            limits = tuple(q.keeping(~np.isin(q.members, at)) for q in limits)
        return replace(self, limits=(*limits, Limit(name, at, seats, seats)))

    @cached_property
    def constraints(self) -> Rows:
        """Group g is `limits[g]`, less the seats that its sitting members hold.

        A committee has no places, so a limit on a span does not bound it.
        """
        quotas = [
            (q.members, 0, self.seats)
            if q.span
            else (q.members, max(0, q.min - q.sitting), q.max - q.sitting)
            for q in self.limits
        ]
        rows = Rows.of(len(self.standing_at), self.seats, quotas)
        if all(q.coefficients is None or (q.coefficients == 1).all() for q in self.limits):
            return rows
        times = (
            np.ones_like(q.members) if q.coefficients is None else q.coefficients
            for q in self.limits
        )
        return replace(rows, coefficients=tuple(times))

    def seats_held(self, elected: Positions) -> list[int]:
        """For each limit, sitting members included. For a list, `elected` must be in order."""
        if not self.has_spans:
            counts = self.constraints.counts(elected).tolist()
            return [count + q.sitting for count, q in zip(counts, self.limits, strict=True)]
        place_of = np.zeros(len(self.standing_at), np.int64)
        place_of[np.asarray(elected, np.int64)] = np.arange(1, len(elected) + 1)
        held = []
        for limit in self.limits:
            (first, last), places = limit.span or (1, self.seats), place_of[limit.members]
            held.append(int(((first <= places) & (places <= last)).sum()) + limit.sitting)
        return held

    def allow(self, elected: Positions) -> bool:
        pairs = zip(self.limits, self.seats_held(elected), strict=True)
        is_full = len(set(elected)) == len(elected) == self.seats
        return is_full and all(limit.min <= held <= limit.max for limit, held in pairs)

    @property
    def sitting_ids(self) -> list[str]:
        return [str(self.everybody[position]) for position in self.sitting_at.tolist()]


class Blamed(str):
    """A quota that decided about somebody in a round. As text, it is what `--quota` takes.

    `limit` is its number among the limits. A quota on places can have hundreds of those, so it
    may be blamed as it was written: then it `is_whole_quota`, and `limit` is its first.
    """

    limit: int
    is_whole_quota: bool

    def __new__(cls, text: str, limit: int = 0, is_whole_quota: bool = False) -> Blamed:
        blamed = super().__new__(cls, in_flags(text))
        blamed.limit, blamed.is_whole_quota = limit, is_whole_quota
        return blamed


def blamed_limits(resolved: ResolvedQuotas, numbers: list[int]) -> tuple[Blamed, ...]:
    return tuple(Blamed(written(resolved.limits[at]), at) for at in numbers)


def written(limit: Limit) -> str:
    """The limit as `--quota` takes it, with open ends left open."""
    if not limit.is_quota:
        return limit.group
    if not limit.has_max:
        return f"{limit.group}:{limit.min}..{after_at(limit.span)}"
    if limit.min == 0 < limit.max:
        return f"{limit.group}:..{limit.max}{after_at(limit.span)}"
    return str(limit.bounds)


def by_attribute(limits: Sequence[Limit]) -> dict[str, list[int]]:
    """The numbers of the limits on each attribute, or each combination such as "gender&age"."""
    families: dict[str, list[int]] = {}
    for at, limit in enumerate(limits):
        try:
            criteria = [criterion for clause in parse_group(limit.group) for criterion in clause]
        except InputError:
            continue  # a quota with a name of its own
        name = "&".join(dict.fromkeys(criterion.attribute for criterion in criteria))
        families.setdefault(name, []).append(at)
    return families
