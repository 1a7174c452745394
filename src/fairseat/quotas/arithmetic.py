"""Clashes between quotas, on a committee or on places, that anybody can check with a sum."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fairseat.model.arrays import Ints
from fairseat.quotas.limits import NO_MEMBERS, Limit, ResolvedQuotas, by_attribute
from fairseat.statutes.places import Span
from fairseat.text.messages import _, bracketed, ngettext, sentences
from fairseat.text.phrases import all_of, counted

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
    least, most = counted(limit.min, "seat"), counted(limit.max, "seat")
    sitting = counted(limit.sitting, "sitting member")
    outsiders = len(resolved.standing_at) - standing
    if limit.min > limit.max:
        its_range = bracketed(_("its range"), limit.basis.text if limit.basis else None)
        return _(
            "{group} needs at least {least} but may have at most {most}: no whole number fits "
            "{its_range}.",
            group=group,
            least=least,
            most=limit.max,
            its_range=its_range,
        )
    if limit.sitting > limit.max:
        return _(
            "{group} may have at most {most}, but has {sitting}.",
            group=group,
            most=most,
            sitting=sitting,
        )
    needs = _("{group} needs at least {least}", group=group, least=least)
    allows = _("{group} may have at most {most}.", group=group, most=most)
    if limit.sitting:
        needs = _(
            "{group} needs at least {least} and has {sitting}",
            group=group,
            least=least,
            sitting=sitting,
        )
        allows = _(
            "{group} may have at most {most} and has {sitting}.",
            group=group,
            most=most,
            sitting=sitting,
        )
    if limit.min - limit.sitting > standing == 0:
        return _("{needs}, but it has no candidate standing.", needs=needs)
    if limit.min - limit.sitting > standing:
        return _(
            "{needs}, but it has only {candidates} standing.",
            needs=needs,
            candidates=counted(standing, "candidate"),
        )
    if limit.min - limit.sitting > seats:
        return _against_the_seats(needs, resolved)
    if (filled := limit.max - limit.sitting + outsiders) < seats:
        fills = _(
            "With {candidates} standing, that fills {seats}",
            candidates=counted(outsiders, "other candidate"),
            seats=counted(filled, "seat"),
        )
        return sentences(allows, _against_the_seats(fills, resolved))
    return None


def _against_the_seats(finding: str, resolved: ResolvedQuotas) -> str:
    if len(resolved.sitting_at):
        return ngettext(
            "{finding}; there is {count} to fill.",
            "{finding}; there are {count} to fill.",
            resolved.seats,
            finding=finding,
        )
    return ngettext(
        "{finding}; there is {count}.",
        "{finding}; there are {count}.",
        resolved.seats,
        finding=finding,
    )


def _too_many(resolved: ResolvedQuotas, family: Sequence[int]) -> Reason | None:
    """Groups with no common member need more seats than there are."""
    disjoint = _disjoint(resolved, family)
    if resolved.constraints.lower[disjoint].sum() <= resolved.seats:
        return None
    return Reason(tuple(disjoint), _against_the_seats(_needs(resolved, disjoint), resolved))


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
    groups = _listed(resolved, capped, constraints.upper, are_minimums=False)
    fills = _("{groups} can fill {seats}", groups=groups, seats=counted(most, "seat"))
    if others:
        fills = _(
            "{groups} can fill {seats}, or {number} with the {candidates} standing",
            groups=groups,
            seats=counted(most, "seat"),
            number=most + others,
            candidates=counted(others, "other candidate"),
        )
    return Reason(tuple(capped), _against_the_seats(fills, resolved))


def _overfilled(resolved: ResolvedQuotas, group: int, satisfiable: Sequence[int]) -> Reason | None:
    """Other groups' minimums push more members into `group` than its maximum allows."""
    constraints, limit = resolved.constraints, resolved.limits[group]
    room = int(constraints.upper[group])
    if room >= min(len(limit.members), resolved.seats):
        return None
    outside = constraints.sizes - constraints.counts(limit.members)
    capped = _("{group}, which may have at most {most}", group=_name(limit), most=room)
    if limit.sitting:
        capped = _("{group}, which may have at most {most} more", group=_name(limit), most=room)
    within = _disjoint(resolved, [at for at in satisfiable if at != group and not outside[at]])
    if len(within) > 1 and constraints.lower[within].sum() > room:
        sentence = _(
            "{needs}, but all their candidates are in {capped}.",
            needs=_needs(resolved, within),
            capped=capped,
        )
        return Reason(tuple(sorted([group, *within])), sentence)
    for at in satisfiable:
        if constraints.lower[at] - outside[at] > room:
            other = resolved.limits[at]
            seats = counted(constraints.lower[at], "more seat" if other.sitting else "seat")
            if other.group == limit.group:
                sentence = _(
                    "One quota asks for at least {seats} for {capped}.", seats=seats, capped=capped
                )
            elif outside[at]:
                sentence = _(
                    "{group} needs at least {seats}, but all but {number} of its candidates are in "
                    "{capped}.",
                    group=_name(other),
                    seats=seats,
                    number=outside[at],
                    capped=capped,
                )
            else:
                sentence = _(
                    "{group} needs at least {seats}, but all its candidates are in {capped}.",
                    group=_name(other),
                    seats=seats,
                    capped=capped,
                )
            return Reason(tuple(sorted([group, at])), sentence)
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
    listed = _listed(resolved, groups, lower, are_minimums=True)
    return _("{groups} need {number} seats", groups=listed, number=lower[groups].sum())


def _listed(resolved: ResolvedQuotas, groups: list[int], seats: Ints, are_minimums: bool) -> str:
    """Such as "8 region groups with at least 3 seats each"."""
    limits = [resolved.limits[group] for group in groups]
    noun = "more seat" if any(limit.sitting for limit in limits) else "seat"
    numbers = seats[groups].tolist()

    def bound(number: int) -> str:
        if are_minimums:
            return _("at least {least}", least=counted(number, noun))
        return _("at most {most}", most=counted(number, noun))

    if len(groups) > 2 and len(set(numbers)) == 1:
        for attribute, family in by_attribute(limits).items():
            if len(family) == len(groups):
                return _(
                    "{number} {attribute} groups with {seats} each",
                    number=len(groups),
                    attribute=attribute,
                    seats=bound(numbers[0]),
                )
    pairs = zip(limits, numbers, strict=True)
    return all_of(_("{group} with {seats}", group=_name(q), seats=bound(n)) for q, n in pairs)


def _name(limit: Limit) -> str:
    return limit.called or limit.group


def list_reasons(resolved: ResolvedQuotas) -> Iterator[Reason]:
    """One for the whole list, one within a span, and one for each group over several spans."""
    by_span: dict[Span | None, list[int]] = {None: []}
    by_group: dict[str, list[int]] = {}
    for at, limit in enumerate(resolved.limits):
        by_span.setdefault(limit.span, []).append(at)
        by_group.setdefault(limit.group, []).append(at)
    yield from _within(resolved, None, by_span.pop(None))
    spans = sorted(filter(None, by_span), key=lambda span: (span.last, span.length))
    if first := next((r for s in spans for r in _within(resolved, s, by_span[s])), None):
        yield first
    for numbers in by_group.values():
        yield from _over_spans(resolved, numbers)


def _within(resolved: ResolvedQuotas, span: Span | None, numbers: list[int]) -> Iterator[Reason]:
    """A span is a small committee."""
    limits = tuple(replace(resolved.limits[at], span=None) for at in numbers)
    part = replace(resolved, limits=limits)
    if span:
        part = replace(part, seats=span.length, sitting_at=NO_MEMBERS)
    for reason in reasons(part):
        sentence = reason.sentence
        if span:
            sentence = _("In {places}: {reason}", places=span.in_words, reason=sentence)
        yield Reason(tuple(numbers[at] for at in reason.quotas), sentence)


def _over_spans(resolved: ResolvedQuotas, numbers: list[int]) -> Iterator[Reason]:
    """Spans that do not overlap ask for more of a group, or of all others, than stand."""
    limits = {at: resolved.limits[at] for at in numbers if resolved.limits[at].span}
    first = resolved.limits[numbers[0]]
    group, inside = first.called or first.group, len(first.members)
    outside = len(resolved.standing_at) - inside
    needed, apart = _heaviest_apart(limits, lambda limit: limit.min)
    if needed > inside and len(apart) > 1:
        yield Reason(
            tuple(apart),
            _(
                "{group} needs {needed} places in all ({spans}), but it has only {candidates} "
                "standing.",
                group=group,
                needed=needed,
                spans=_spans(limits, apart),
                candidates=counted(inside, "candidate"),
            ),
        )
    needed, apart = _heaviest_apart(limits, lambda limit: _span(limit).length - limit.max)
    if needed > outside and len(apart) > 1:
        yield Reason(
            tuple(apart),
            ngettext(
                "{group} must leave {needed} places to others ({spans}), but there is only {count} "
                "other candidate.",
                "{group} must leave {needed} places to others ({spans}), but there are only "
                "{count} other candidates.",
                outside,
                group=group,
                needed=needed,
                spans=_spans(limits, apart),
            ),
        )


def _heaviest_apart(
    limits: dict[int, Limit], weight: Callable[[Limit], int]
) -> tuple[int, list[int]]:
    """The largest sum of weights over limits whose spans do not overlap, and those limits."""
    lasts: list[int] = []
    best: list[tuple[int, list[int]]] = [(0, [])]  # of the first so many limits by their ends
    for at in sorted(limits, key=lambda at: _span(limits[at]).last):
        total, apart = best[bisect_left(lasts, _span(limits[at]).first)]
        total += weight(limits[at])
        best.append((total, [*apart, at]) if total > best[-1][0] else best[-1])
        lasts.append(_span(limits[at]).last)
    return best[-1]


def _span(limit: Limit) -> Span:
    assert limit.span is not None
    return limit.span


def _spans(limits: dict[int, Limit], numbers: list[int]) -> str:
    return _("in places {spans}", spans=all_of((str(limits[at].span) for at in numbers), 5))
