"""Quotas in words, for people who have never seen their syntax."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from fairseat.model.candidates import Candidates
from fairseat.model.errors import InputError
from fairseat.model.text import counted
from fairseat.quotas.limits import Limit, ResolvedQuotas
from fairseat.quotas.notions import NOTIONS, Notion
from fairseat.quotas.quoting import number_text
from fairseat.quotas.syntax import Percent, Quota, parse_group
from fairseat.quotas.wording import joined, written


class QuotaWords:
    """Names a count's quotas in sentences: by their labels, or as “Gender F: at least 3 seats”."""

    def __init__(self, resolved: ResolvedQuotas) -> None:
        self._resolved = resolved

    def of(self, limit: Limit) -> str:
        """One of a pattern's many spans goes by the whole pattern."""
        if limit.source is None:
            return limit.group
        quota = self._resolved.quotas[limit.source]
        asks = pattern_words(quota) if is_pattern(quota) and not limit.was else allowed_seats(limit)
        plain = f"{capitalised(group_words(limit.group, self._resolved.everybody))}: {asks}"
        if not quota.label:
            return f"“{plain}”"
        is_whole = self._groups_of[limit.source] == {limit.group} and not limit.was
        return f"“{quota.label}”" + f" ({plain})" * (not is_whole)

    def named(self, limits: Iterable[Limit]) -> str:
        """Such as "the quotas “A” and “B”"."""
        return _listed(map(self.of, limits))

    def from_texts(self, texts: Iterable[str]) -> str:
        """As `named`, for quotas as the log of a count in rounds writes them."""
        return _listed(self._by_text.get(text, text) for text in texts)

    @cached_property
    def _groups_of(self) -> dict[int | None, set[str]]:
        groups: dict[int | None, set[str]] = {}
        for limit in self._resolved.limits:
            groups.setdefault(limit.source, set()).add(limit.group)
        return groups

    @cached_property
    def _by_text(self) -> dict[str, str]:
        words = {str(quota): self._whole(quota) for quota in self._resolved.quotas if quota.places}
        return words | {written(limit): self.of(limit) for limit in self._resolved.limits[::-1]}

    def _whole(self, quota: Quota | Notion) -> str:
        if isinstance(quota, Notion):
            group = (
                f"each {quota.attribute}"
                if quota.value is None
                else f"{quota.attribute} {quota.value}"
            )
        else:
            group = quota.name or group_words(
                str(quota).rpartition(":")[0], self._resolved.everybody
            )
        return f"“{quota.label or f'{capitalised(group)}: {pattern_words(quota)}'}”"


def _listed(words: Iterable[str]) -> str:
    """A condition is no quota, and has no quotation marks."""
    distinct = list(dict.fromkeys(words))
    quotas = [each for each in distinct if each.startswith("“")]
    opening = f"the quota{'s' * (len(quotas) > 1)} " * bool(quotas)
    return opening + joined([*quotas, *(each for each in distinct if each not in quotas)])


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def is_pattern(quota: Quota | Notion) -> bool:
    return quota.places is not None and quota.places.pattern != "span"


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
        joined(
            (
                words(t.attribute, t.value, at == 0 or clause[at - 1].attribute != t.attribute)
                for at, t in enumerate(clause)
            ),
            word="or",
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
    """What a quota on places asks, such as "at most 1 in any 2 places in a row"."""
    assert quota.places is not None
    if isinstance(quota, Notion):
        return f"{NOTIONS[quota.name]}, {quota.places.in_words}"
    return f"{_bounds_words(quota)} {quota.places.in_words}"


def basis_words(limit: Limit, quota: Quota | Notion) -> str | None:
    """Where bounds came from that were not given in seats."""
    if limit.basis is None:
        return None
    if isinstance(quota, Notion):
        return f"{NOTIONS[quota.name]}; it has {limit.basis.partition(': ')[2]}"
    return f"{_bounds_words(quota)} of {limit.basis.rpartition(' ')[2]}"


def _bounds_words(quota: Quota) -> str:
    def words(bound: int | Percent | None) -> object:
        if not isinstance(bound, Percent):
            return bound
        rounded = "to the nearest" if bound.rounding == "nearest" else bound.rounding
        return f"{number_text(bound.percent)}% (rounded {rounded})"

    return (
        f"about {quota.min}" if quota.is_about else range_words(words(quota.min), words(quota.max))
    )


def what_yielded(resolved: ResolvedQuotas) -> list[str]:
    """The sentences with which a result opens if it is not what the statutes asked for."""
    sentences, unit = [], "place" if resolved.is_list else "seat"
    if vacant := resolved.vacant:
        sentences.append(
            f"{counted(vacant, unit)} out of {resolved.seats + vacant} "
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
