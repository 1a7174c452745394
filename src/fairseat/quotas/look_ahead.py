"""Several contests at once: the limits on one under which all later ones can still be filled.

The question has a variable for each person in each contest, but no rule or solver needs those.
It is answered beforehand for every mixture of types that a committee could have, and the answers
become ordinary limits on the first contest. A committee meets them exactly if it can be completed.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, combinations, product
from typing import NamedTuple, TypeAlias

import numpy as np

from fairseat.model.arrays import Ints, Mask, places_among_equals
from fairseat.model.errors import InputError
from fairseat.quotas.candidate_types import CandidateTypes
from fairseat.quotas.rows import Rows
from fairseat.runtime.clock import Clock
from fairseat.text.messages import _

MOST_MIXTURES = 1_000_000
_MOST_SETS = 2000
Row: TypeAlias = tuple[Ints, int, int]


@dataclass(frozen=True)
class Office:
    """A contest's `rows`, on the `people` with these numbers. `fewest` seats must be filled."""

    people: Ints
    rows: Rows
    fewest: int

    @property
    def lenient(self) -> Office:
        """As one whose seats may all stay vacant."""
        return Office(self.people, replace(self.rows, lower=np.zeros_like(self.rows.lower)), 0)

    def without(self, taken: Ints) -> Office:
        kept = np.flatnonzero(~np.isin(self.people, taken))
        return Office(self.people[kept], self.rows.among(kept), self.fewest)


class Needed(NamedTuple):
    """A limit on some people. `across` numbers the quota across contests whose group they are."""

    people: Ints
    least: int
    most: int
    across: int | None = None


@dataclass(frozen=True)
class Offices:
    """Those that are still to be filled. `across` has the seats that groups must get from them."""

    offices: Sequence[Office]
    across: Sequence[Row]
    one_office: bool
    clock: Clock

    @cached_property
    def _people(self) -> Ints:
        """The person of each variable, office after office."""
        return np.concatenate([each.people for each in self.offices])

    @cached_property
    def _rows(self) -> Rows:
        rows, start, people = list[Row](), 0, self._people
        for office in self.offices:
            own = office.rows
            rows.append((start + np.arange(own.size), office.fewest, own.seats))
            # Only minimums that share vacant seats have coefficients, and such seats may stay so.
            plain = (
                not own.coefficients or (own.coefficients[g] == 1).all() for g in range(len(own))
            )
            rows += [
                (start + own.groups[g], own.lower[g], own.upper[g])
                for g in np.flatnonzero(list(plain))
            ]
            start += own.size
        rows += [(np.flatnonzero(np.isin(people, group)), a, b) for group, a, b in self.across]
        twice = np.flatnonzero(np.bincount(people) > 1) if self.one_office else ()
        rows += [(np.flatnonzero(people == person), 0, 1) for person in twice]
        sizes = (sum(each.fewest for each in self.offices), sum(o.rows.seats for o in self.offices))
        return Rows.of(len(people), sizes[0] if sizes[0] == sizes[1] else None, rows)

    def filling(self, more: Sequence[Row] = ()) -> Ints | None:
        """The variables of one way to fill all that also meets `more`; None if there is none."""
        rows = self._rows
        for members, least, most in more:
            rows = rows.requiring(members, least, most)
        if not rows.size:
            return np.zeros(0, np.int64) if rows.allow(()) else None
        types = CandidateTypes(rows)
        if (seats := types.witness(types.ranges(), self.clock)) is None:
            return None
        return np.flatnonzero(places_among_equals(types.of) < seats[types.of])

    def needed(self) -> list[Needed]:
        """The limits on the first office. All offices must have a `filling`."""
        first, *later = self.offices
        seats, people = first.rows.seats, first.people
        if not seats:
            return []
        if later:
            bare = replace(first, rows=first.rows.only([]))
            return _Projection(replace(self, offices=[bare, *later])).limits()
        limits = (
            Needed(np.intersect1d(people, group), max(0, least), min(most, seats), number)
            for number, (group, least, most) in enumerate(self.across)
        )
        return [each for each in limits if each.least or each.most < min(seats, len(each.people))]


class _Projection:
    """A type's people are in the same groups across contests, and alike in each later contest."""

    def __init__(self, offices: Offices) -> None:
        self._offices, (first, *later) = offices, offices.offices
        self._people, self._seats = first.people, first.rows.seats
        groups = [np.isin(first.people, group) for group, __, __ in offices.across]
        traits: list[Ints | Mask] = [np.zeros_like(first.people), *groups]
        for office in later if offices.one_office else ():
            type_of = dict(zip(office.people.tolist(), office.rows.binding.types, strict=True))
            traits.append(np.array([type_of.get(person, -1) for person in first.people.tolist()]))
        found = np.unique(np.array(traits).T, axis=0, return_index=True, return_inverse=True)
        self._type_of, self._sizes = found[2].ravel(), np.bincount(found[2].ravel())
        self._groups = [group[found[1]] for group in groups]
        self._later = np.concatenate([office.people for office in later])

    def limits(self) -> list[Needed]:
        left, found = _mixtures(self._sizes, self._seats), list[Needed]()
        while len(left):
            if (filling := self._holding(left[0])) is None:
                limits, is_settled = self._against(left[0].astype(np.int64), left)
                found += limits
            else:
                is_settled = self._completed_by(filling, left)
            left = left[~is_settled]
        return _merged(found)

    def _row(self, types: Mask | int, least: int) -> Row:
        is_member = self._type_of == types if isinstance(types, int) else types[self._type_of]
        return np.flatnonzero(is_member), least, self._seats

    def _holding(self, part: Ints) -> Ints | None:
        """A filling with at least so many of each type in the first office."""
        return self._offices.filling([self._row(t, n) for t, n in enumerate(part.tolist()) if n])

    def _can_have(self, types: Mask, seats: int) -> bool:
        return self._offices.filling([self._row(types, seats)]) is not None

    def _completed_by(self, filling: Ints, mixtures: Ints) -> Mask:
        """Which mixtures go with the later winners of this filling."""
        winners = self._later[filling[filling >= len(self._people)] - len(self._people)]
        is_taken = np.isin(self._people, winners) & self._offices.one_office
        spare = self._sizes - np.bincount(self._type_of[is_taken], minlength=len(self._sizes))
        fits = np.asarray((mixtures <= spare).all(axis=1))
        for types, (group, least, most) in zip(self._groups, self._offices.across, strict=True):
            held = mixtures[:, types].sum(axis=1) + np.isin(winners, group).sum()
            fits &= (least <= held) & (held <= most)
        return fits

    def _against(self, mixture: Ints, mixtures: Ints) -> tuple[list[Needed], Mask]:
        """Limits that rule out this mixture and no possible one, and all that they rule out."""
        for number, group in enumerate(self._groups):
            for types in (group, ~group):
                if (most := self._most_below(types, int(mixture[types].sum()))) is not None:
                    least, top = (0, most) if types is group else (self._seats - most, self._seats)
                    limit = Needed(self._people[group[self._type_of]], least, top, number)
                    return [limit], mixtures[:, types].sum(axis=1) > most
        for at in np.flatnonzero(mixture):
            while mixture[at]:
                mixture[at] -= 1
                if self._holding(mixture) is not None:
                    mixture[at] += 1
                    break
        types, seats = mixture > 0, int(mixture.sum())
        if self._can_have(types, seats):
            return list(self._one_by_one(mixture)), np.asarray((mixtures >= mixture).all(axis=1))
        for at in np.flatnonzero(~types):
            types[at] = True
            types[at] = not self._can_have(types, seats)
        limit = Needed(self._people[types[self._type_of]], 0, seats - 1)
        return [limit], mixtures[:, types].sum(axis=1) >= seats

    def _most_below(self, types: Mask, seats: int) -> int | None:
        """The most seats that these types can have, unless they can have so many."""
        most = seats
        while most and not self._can_have(types, most):
            most -= 1
        return most if most < seats else None

    def _one_by_one(self, part: Ints) -> Iterator[Needed]:
        """No sum tells this part from those that are possible, so each such set gets a limit."""
        members = [(self._people[self._type_of == t], n) for t, n in enumerate(part.tolist()) if n]
        if math.prod(math.comb(len(people), n) for people, n in members) > _MOST_SETS:
            raise _too_many()
        for chosen in product(*(combinations(people, n) for people, n in members)):
            yield Needed(np.array(sorted(chain(*chosen))), 0, int(part.sum()) - 1)


def _mixtures(sizes: Ints, seats: int) -> Ints:
    """Every way to share the seats among types of these sizes."""
    found = np.zeros((1, 0), np.min_scalar_type(seats))
    for at, size in enumerate(sizes.tolist()):
        open_seats = seats - found.sum(axis=1, dtype=np.int64)
        fewest = np.maximum(0, open_seats - sizes[at + 1 :].sum())
        ways = np.minimum(size, open_seats) - fewest + 1
        if ways.sum() > MOST_MIXTURES:
            raise _too_many()
        earlier = np.repeat(np.arange(len(found)), ways)
        own = fewest[earlier] + places_among_equals(earlier)
        found = np.column_stack([found[earlier], own.astype(found.dtype)])
    return found


def _merged(limits: list[Needed]) -> list[Needed]:
    """A group's minimum and its maximum are one limit."""
    merged: dict[bytes, Needed] = {}
    for limit in limits:
        other = merged.get(key := limit.people.tobytes(), limit)
        merged[key] = other._replace(
            least=max(limit.least, other.least), most=min(limit.most, other.most)
        )
    return list(merged.values())


def _too_many() -> InputError:
    return InputError(
        _(
            "its seats can be filled in too many different ways to work out what each leaves for "
            "the later contests. Make it the last, or give some of the quotas across contests to "
            "single ones."
        )
    )
