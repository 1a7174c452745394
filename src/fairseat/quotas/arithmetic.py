"""Clashes between quotas that anybody can check with a sum."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fairseat.model.arrays import Ints
from fairseat.model.text import counted
from fairseat.quotas.limits import Limit, ResolvedQuotas
from fairseat.quotas.wording import by_attribute, joined

# Comparing groups in pairs costs the number of groups times their entries.
_MOST_COMPARISONS = 50_000_000
_MOST_GROUPS_COMPARED = 1000


@dataclass(frozen=True)
class Reason:
    """A sentence which proves that the limits numbered in `quotas` cannot all be met."""

    quotas: tuple[int, ...]
    sentence: str


def reasons(resolved: ResolvedQuotas) -> Iterator[Reason]:
    """The plainest come first. A limit that fails alone plays no part in the later ones."""
    satisfiable = []
    for at, limit in enumerate(resolved.limits):
        if sentence := _alone(resolved, limit):
            yield Reason((at,), sentence)
        else:
            satisfiable.append(at)
    families = [
        sorted(set(family).intersection(satisfiable))
        for family in by_attribute(resolved.limits).values()
    ]
    families = [family for family in families if len(family) > 1]
    for clash in (_too_many, _too_few):
        found = [reason for family in families if (reason := clash(resolved, family))]
        yield from found or filter(None, [clash(resolved, satisfiable)])
    entries = len(resolved.constraints.by_group[1])
    if (
        len(satisfiable) <= _MOST_GROUPS_COMPARED
        and len(satisfiable) * entries <= _MOST_COMPARISONS
    ):
        yield from filter(
            None, (_overfilled(resolved, group, satisfiable) for group in satisfiable)
        )


def _alone(resolved: ResolvedQuotas, limit: Limit) -> str | None:
    group, standing, seats = _name(limit), len(limit.members), resolved.seats
    needs = f"{group} needs at least {counted(limit.min, 'seat')}"
    allows = f"{group} may have at most {counted(limit.max, 'seat')}"
    held = f" and has {counted(limit.sitting, 'sitting member')}" if limit.sitting else ""
    outsiders = len(resolved.standing_at) - standing
    if limit.min > limit.max:
        basis = f" ({limit.basis})" if limit.basis else ""
        return f"{needs} but may have at most {limit.max}: no whole number fits its range{basis}."
    if limit.sitting > limit.max:
        return f"{allows}, but has {counted(limit.sitting, 'sitting member')}."
    if limit.min - limit.sitting > standing:
        only = f"only {counted(standing, 'candidate')}" if standing else "no candidate"
        return f"{needs}{held}, but it has {only} standing."
    if limit.min - limit.sitting > seats:
        return f"{needs}{held}; {_there_are(resolved)}."
    if limit.max - limit.sitting + outsiders < seats:
        return (
            f"{allows}{held}. With {counted(outsiders, 'other candidate')} standing, that fills "
            f"{counted(limit.max - limit.sitting + outsiders, 'seat')}; {_there_are(resolved)}."
        )
    return None


def _too_many(resolved: ResolvedQuotas, family: Sequence[int]) -> Reason | None:
    """Groups with no common member need more seats than there are."""
    disjoint = _disjoint(resolved, family)
    if resolved.constraints.lower[disjoint].sum() <= resolved.seats:
        return None
    return Reason(tuple(disjoint), f"{_needs(resolved, disjoint)}; {_there_are(resolved)}.")


def _too_few(resolved: ResolvedQuotas, family: Sequence[int]) -> Reason | None:
    """The maximums, and everybody whom they do not touch, cannot fill the seats."""
    constraints = resolved.constraints
    free = np.ones(constraints.size, bool)
    capped = []
    for group in sorted(family, key=lambda at: constraints.upper[at] - constraints.sizes[at]):
        members = constraints.groups[group]
        if constraints.upper[group] < min(free[members].sum(), resolved.seats):
            capped.append(group)
            free[members] = False
    capped.sort()
    most, others = int(constraints.upper[capped].sum()), int(free.sum())
    if most + others >= resolved.seats:
        return None
    sentence = f"{_listed(resolved, capped, 'at most', constraints.upper)} can fill "
    sentence += counted(most, "seat")
    if others:
        sentence += f", or {most + others} with the {counted(others, 'other candidate')} standing"
    return Reason(tuple(capped), f"{sentence}; {_there_are(resolved)}.")


def _overfilled(resolved: ResolvedQuotas, group: int, satisfiable: Sequence[int]) -> Reason | None:
    """Other groups' minimums push more members into `group` than its maximum allows."""
    constraints, limit = resolved.constraints, resolved.limits[group]
    room = int(constraints.upper[group])
    if room >= min(len(limit.members), resolved.seats):
        return None
    outside = constraints.sizes - constraints.counts(limit.members)
    more = " more" if limit.sitting else ""
    allows = f"{_name(limit)}, which may have at most {room}{more}"
    within = _disjoint(resolved, [at for at in satisfiable if at != group and not outside[at]])
    if len(within) > 1 and constraints.lower[within].sum() > room:
        sentence = f"{_needs(resolved, within)}, but all their candidates are in {allows}."
        return Reason(tuple(sorted([group, *within])), sentence)
    for at in satisfiable:
        if constraints.lower[at] - outside[at] > room:
            other = resolved.limits[at]
            seats = counted(constraints.lower[at], "more seat" if other.sitting else "seat")
            but = f" but {outside[at]} of" if outside[at] else ""
            sentence = f"{_name(other)} needs at least {seats}, but all{but} its candidates are in "
            if other.group == limit.group:
                sentence = f"One quota asks for at least {seats} for "
            return Reason(tuple(sorted([group, at])), f"{sentence}{allows}.")
    return None


def _disjoint(resolved: ResolvedQuotas, family: Sequence[int]) -> list[int]:
    """Groups of `family` with minimums and no common member, the largest minimums preferred."""
    constraints = resolved.constraints
    taken = np.zeros(constraints.size, bool)
    disjoint = []
    for group in sorted(family, key=lambda at: -constraints.lower[at]):
        if constraints.lower[group] > 0 and not taken[constraints.groups[group]].any():
            disjoint.append(group)
            taken[constraints.groups[group]] = True
    return sorted(disjoint)


def _needs(resolved: ResolvedQuotas, groups: list[int]) -> str:
    lower = resolved.constraints.lower
    return f"{_listed(resolved, groups, 'at least', lower)} need {lower[groups].sum()} seats"


def _listed(resolved: ResolvedQuotas, groups: list[int], bound: str, seats: Ints) -> str:
    """Such as "8 region groups with at least 3 seats each"."""
    limits = [resolved.limits[group] for group in groups]
    noun = "more seat" if any(limit.sitting for limit in limits) else "seat"
    numbers = seats[groups].tolist()
    if len(groups) > 2 and len(set(numbers)) == 1:
        for attribute, family in by_attribute(limits).items():
            if len(family) == len(groups):
                return (
                    f"{len(groups)} {attribute} groups with {bound} "
                    f"{counted(numbers[0], noun)} each"
                )
    pairs = zip(limits, numbers, strict=True)
    return joined(f"{_name(limit)} with {bound} {counted(n, noun)}" for limit, n in pairs)


def _name(limit: Limit) -> str:
    return limit.called or limit.group


def _there_are(resolved: ResolvedQuotas) -> str:
    verb = "is" if resolved.seats == 1 else "are"
    return f"there {verb} {resolved.seats}{' to fill' if len(resolved.sitting_at) else ''}"
