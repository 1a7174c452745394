"""Quotas as people write them, before they meet a list of candidates."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from fairseat.model.errors import InputError
from fairseat.model.numbers import exact
from fairseat.model.text import fold, quoted
from fairseat.quotas.notions import NOTIONS, Notion, parse_notion
from fairseat.quotas.quoting import EXAMPLE, number_text, protected, split, unquoted

_MOST_SEATS = 10**9


@dataclass(frozen=True)
class Percent:
    """A share of the committee, and which way it rounds to seats."""

    percent: Fraction
    rounds_up: bool

    def of(self, seats: int) -> int:
        return (math.ceil if self.rounds_up else math.floor)(self.percent * seats / 100)

    def __str__(self) -> str:
        return f"{number_text(self.percent)}%"


@dataclass(frozen=True, init=False)
class Quota:
    """Between `min` and `max` members of the committee must come from `group`.

    Args:
        group: Text such as "gender=F" or "party=*", or a collection of candidate ids.
        min: A number of seats, text such as "40%", or None for no bound.
        max: Likewise.
        name: What results call the group.
        origin: The place in a file that messages name.

    Raises:
        InputError: The group or a bound is not understood, or `min` is above `max`.

    Example:
        >>> print(fs.Quota("gender=F", min="40%"))
        gender=F:40%..
    """

    group: str | frozenset[Any]
    min: int | Percent | None
    max: int | Percent | None
    name: str | None
    origin: str | None = field(compare=False)

    def __init__(
        self,
        group: str | Iterable[Any],
        min: Any = None,
        max: Any = None,
        name: str | None = None,
        origin: str | None = None,
    ) -> None:
        members = group if isinstance(group, str) else _ids(group)
        vars(self).update(group=members, name=name, origin=origin)
        try:
            low, high = _bound(min, rounds_up=True), _bound(max, rounds_up=False)
            if low is not None and type(low) is type(high) and _size(low) > _size(high):
                raise InputError(f"the minimum {low} is above the maximum {high}. Swap them?")
            if isinstance(group, str):
                parse_group(group)
        except InputError as error:
            raise error.at(self.place) from None
        vars(self).update(min=low, max=high)

    @property
    def place(self) -> str:
        """How a message points to this quota."""
        label = self.name or (self.group if isinstance(self.group, str) else "on a set of ids")
        return self.origin or f"quota {quoted(label)}"

    @property
    def seats_text(self) -> str:
        """The bounds as they stand after the colon."""
        low, high = ("" if bound is None else str(bound) for bound in (self.min, self.max))
        rounds_inward = isinstance(self.min, Percent) and self.min.rounds_up
        return low if low == high != "" and not rounds_inward else f"{low}..{high}"

    def __str__(self) -> str:
        """Text that `--quota` accepts for the same group and bounds. It has no place for `name`."""
        if isinstance(self.group, str):
            return f"{self.group}:{self.seats_text}"
        return f"{group_text('id', sorted(map(str, self.group)))}:{self.seats_text}"


def _ids(group: Any) -> frozenset[Any]:
    try:
        ids = frozenset(group)
    except TypeError:
        ids = None
    # A mask would be taken for the candidates 0 and 1.
    if ids is None or any(isinstance(member, bool) for member in ids):
        raise InputError(f"A quota's group is text or a set of ids, not {quoted(group)}.")
    return ids


def _size(bound: Any) -> Fraction:
    return bound.percent if isinstance(bound, Percent) else Fraction(bound)


def _bound(given: Any, rounds_up: bool) -> int | Percent | None:
    if given is None or isinstance(given, Percent):
        return given
    text = str(given).strip()
    if not text:
        return None
    is_percent = text.endswith("%")
    try:
        number = exact(text.removesuffix("%").replace(",", ".") if is_percent else text)
    except ValueError:
        raise InputError(f"{quoted(text)} is not a number of seats or a percentage.") from None
    if is_percent:
        if not 0 <= number <= 100:
            raise InputError(f"{quoted(text)} is outside 0% to 100%.")
        return Percent(number, rounds_up)
    if number.denominator != 1 or not 0 <= number <= _MOST_SEATS:
        raise InputError(
            f"{quoted(text)} is not a whole number of seats from 0 up. Write a share like 40%."
        )
    return int(number)


def parse_quota(text: str, origin: str | None = None) -> Quota | Notion:
    """A quota from text such as `gender=F:3..5` or `party:proportional`."""
    origin = origin or f"quota {quoted(text)}"
    try:
        *left, bounds = split(text, ":")
    except InputError as error:
        raise error.at(origin) from None
    group = ":".join(left).strip()
    if not group or not bounds.strip():
        raise InputError(f"{origin}: it needs a group, a colon and its seats. {EXAMPLE}")
    if bounds.strip()[0].isalpha() and (attribute := _whole_attribute(group, bounds, origin)):
        return parse_notion(attribute, bounds, origin)
    low, dots, high = bounds.partition("..")
    if high.startswith("."):
        raise InputError(f"{origin}: a range has two dots. {EXAMPLE}")
    if dots:
        return Quota(group, low, high, origin=origin)
    lone = Quota(group, low, origin=origin).min
    if isinstance(lone, Percent):
        return Quota(group, Percent(lone.percent, False), lone, origin=origin)
    return Quota(group, lone, lone, origin=origin)


def _whole_attribute(group: str, bounds: str, origin: str) -> str | None:
    """The attribute in `party` or `party=*`, which is what a notion applies to."""
    name, *values = split(group, "=")
    is_one = len(split(name, "&")) == len(split(name, "|")) == 1
    if is_one and [value.strip() for value in values] in ([], ["*"]):
        try:
            return unquoted(name)
        except InputError as error:
            raise error.at(origin) from None
    if fold(bounds.partition("=")[0]) in NOTIONS:
        raise InputError(
            f"{origin}: a notion bounds all groups of one attribute. Write it like "
            "party:proportional, once for each attribute."
        )
    return None


@dataclass(frozen=True)
class Criterion:
    """Having `value` for `attribute`. None stands for `*`: each value in turn."""

    attribute: str
    value: str | None


def parse_group(text: str) -> list[list[Criterion]]:
    """The clauses joined by `&`, each as its alternatives joined by `|`."""
    clauses = []
    for clause in split(text, "&"):
        criteria: list[Criterion] = []
        for alternative in split(clause, "|"):
            *attribute, value = split(alternative, "=")
            if len(attribute) > 1 or not (attribute or criteria):
                raise InputError(
                    f"{quoted(alternative.strip())} is not of the form attribute=value. Put a "
                    f"value that holds : & | or = in double quotes. {EXAMPLE}"
                )
            name = unquoted(attribute[0]) if attribute else criteria[-1].attribute
            criteria.append(Criterion(name, None if value.strip() == "*" else unquoted(value)))
        if len(criteria) > 1 and any(criterion.value is None for criterion in criteria):
            raise InputError("* stands for each value in turn, so it cannot be joined with |.")
        clauses.append(criteria)
    return clauses


def group_text(attribute: str, value: str | Collection[str]) -> str:
    """The text for those who have `value`, or any of several, with quotes where needed."""
    values = [value] if isinstance(value, str) else value
    return f"{protected(attribute)}={'|'.join(map(protected, values))}"
