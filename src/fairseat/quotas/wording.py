"""Quotas in messages."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from fairseat.model.candidates import Candidates
from fairseat.model.errors import InputError
from fairseat.model.text import counted
from fairseat.quotas.limits import Limit, ResolvedQuotas
from fairseat.quotas.notions import NOTIONS, Notion
from fairseat.quotas.places import after_at
from fairseat.quotas.quoting import number_text
from fairseat.quotas.syntax import Percent, Quota, parse_group


def written(limit: Limit) -> str:
    """The limit as `--quota` takes it, with open ends left open."""
    if not limit.is_quota:
        return limit.group
    if not limit.has_max:
        return f"{limit.group}:{limit.min}..{after_at(limit.span)}"
    if limit.min == 0 < limit.max:
        return f"{limit.group}:..{limit.max}{after_at(limit.span)}"
    return str(limit.bounds)


def group_words(group: str, candidates: Candidates) -> str:
    """Such as "gender F and region North or South". A name of its own stays as it is."""

    def words(attribute: str, value: str | None, is_first: bool) -> str:
        if candidates.attribute(attribute) is None and len(found := candidates.matches(value)) == 1:
            return candidates.label(found[0])
        if value is None:
            return f"each {attribute}"
        return f"{attribute} {value}" if is_first else value

    try:
        clauses = parse_group(group)
    except InputError:
        return group
    return " and ".join(
        " or ".join(
            words(t.attribute, t.value, at == 0 or clause[at - 1].attribute != t.attribute)
            for at, t in enumerate(clause)
        )
        for clause in clauses
    )


def range_words(least: object, most: object) -> str:
    """Such as "at least 3". `most` is None where it is open."""
    if most is None:
        return f"at least {least}" if least else "any"
    if least == most:
        return f"exactly {least}"
    return f"{least} to {most}" if least else f"at most {most}"


def allowed(limit: Limit) -> str:
    """A limit's range of seats."""
    if limit.min > limit.max:
        return f"at least {limit.min} yet at most {limit.max}"
    return range_words(limit.min, limit.max if limit.has_max else None)


def allowed_seats(limit: Limit) -> str:
    """Such as "at least 3 seats", or "at most 1 in places 1 to 2"."""
    if limit.span:
        return f"{allowed(limit)} in {limit.span.in_words}"
    if not limit.has_max and not limit.min:
        return "any number of seats"
    return f"{allowed(limit)} seat{'s' * ((limit.max if limit.has_max else limit.min) != 1)}"


def pattern_words(quota: Quota | Notion) -> str:
    """What a quota on many spans asks, such as "at most 1 in any 2 places in a row"."""

    def words(bound: int | Percent | None) -> object:
        if not isinstance(bound, Percent):
            return bound
        rounded = "to the nearest" if bound.rounding == "nearest" else bound.rounding
        return f"{number_text(bound.percent)}% (rounded {rounded})"

    assert quota.places is not None
    if isinstance(quota, Notion):
        return f"{NOTIONS[quota.name]}, {quota.places.in_words}"
    return f"{range_words(words(quota.min), words(quota.max))} {quota.places.in_words}"


def what_yielded(resolved: ResolvedQuotas) -> list[str]:
    """The sentences with which a result opens if it is not what the statutes asked for."""
    sentences, unit = [], "place" if resolved.is_list else "seat"
    if vacant := resolved.vacant:
        sentences.append(
            f"{vacant} of {counted(resolved.seats + vacant, unit)} "
            f"{'stays' if vacant == 1 else 'stay'} vacant, since too few can be elected."
        )
    if changes := [
        f"for {group_words(new.group, resolved.everybody)}, {allowed_seats(new)} instead of "
        f"{allowed(new.was or new)}"
        for new in resolved.relaxed
    ]:
        sentences.append(
            "The quotas could not be met, so they were relaxed as little as possible: "
            f"{joined(changes)}."
        )
    return sentences


def joined(parts: Iterable[str], most: int = 8) -> str:
    """As in "A, B and C", with a count in place of those beyond `most`."""
    listed = list(parts)
    if len(listed) > most:
        listed[most - 1 :] = [f"{len(listed) - most + 1:,} others"]
    if len(listed) > 2 and any(", " in part for part in listed):
        return f"{'; '.join(listed[:-1])}; and {listed[-1]}"
    return " and ".join(filter(None, [", ".join(listed[:-1]), *listed[-1:]]))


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
