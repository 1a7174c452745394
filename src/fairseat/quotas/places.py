"""The places of an ordered list that a quota is about: the text after its `@`."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from fairseat.model.errors import InputError
from fairseat.model.messages import option
from fairseat.model.text import counted, fold, quoted

_NUMBER = "([1-9][0-9]{0,8})"


class Span(NamedTuple):
    """The places from `first` to `last`, both included and counted from 1."""

    first: int
    last: int

    @property
    def length(self) -> int:
        return self.last - self.first + 1

    @property
    def in_words(self) -> str:
        return f"places {self.first} to {self.last}" if self.length > 1 else f"place {self.first}"

    def __str__(self) -> str:
        return f"{self.first}-{self.last}" if self.length > 1 else str(self.first)


@dataclass(frozen=True)
class Places:
    """One `span`; or, by its last place, the shortest `top`, or the length of `each` or `any`."""

    pattern: Literal["span", "top", "each", "any"]
    span: Span

    @staticmethod
    def of(given: Any) -> Places | None:
        """From text such as "1-5", "top", "top4+", "each5" or "any2"."""
        if given is None or isinstance(given, Places):
            return given
        text = fold(str(given)).removeprefix("@").replace(" ", "")
        if found := re.fullmatch(rf"{_NUMBER}(?:(?:[-\u2013]|\.\.){_NUMBER})?", text):
            span = Span(int(found[1]), int(found[2] or found[1]))
            if span.length < 1:
                raise InputError(f"the places {text} end before they begin. Swap them?")
            return Places("span", span)
        if found := re.fullmatch(rf"top(?:{_NUMBER}\+)?", text):
            return Places("top", Span(1, int(found[1] or 1)))
        if found := re.fullmatch(rf"(each|any){_NUMBER}", text):
            return Places("each" if found[1] == "each" else "any", Span(1, int(found[2])))
        if found := re.fullmatch(rf"top{_NUMBER}", text):
            raise InputError(
                f"@{text} can mean two things. Write @1-{found[1]} for just these places, or "
                f"@{text}+ for every longer top of the list too."
            )
        raise InputError(
            f"{quoted(given)} names no places. After the @, write 1-5, top (every top of the "
            "list), top4+, each5 (every block of 5) or any2 (every 2 in a row)."
        )

    def spans(self, places: int) -> list[Span]:
        """Those that it stands for in a list of `places`. The last may reach past its end."""
        size = self.span.last
        if self.pattern == "top":
            return [Span(1, last) for last in range(size, places + 1)]
        if self.pattern == "each":
            return [Span(first, first + size - 1) for first in range(1, places + 1, size)]
        if self.pattern == "any":
            return [Span(first, first + size - 1) for first in range(1, max(2, places - size + 2))]
        if size > places:
            raise InputError(
                f"the list has only {counted(places, 'place')}. Correct the quota, or "
                + option("seats")
                + "."
            )
        return [self.span]

    @property
    def in_words(self) -> str:
        size = self.span.last
        return {
            "span": f"in {self.span.in_words}",
            "top": "in every top part of the list" + f" of {size} places or more" * (size > 1),
            "each": f"in each block of {counted(size, 'place')}",
            "any": f"in any {counted(size, 'place')} in a row",
        }[self.pattern]

    def __str__(self) -> str:
        if self.pattern == "top":
            return "top" + f"{self.span.last}+" * (self.span.last > 1)
        return str(self.span) if self.pattern == "span" else f"{self.pattern}{self.span.last}"


def after_at(places: Places | Span | None) -> str:
    """The end of a quota's text."""
    return "" if places is None else f"@{places}"
