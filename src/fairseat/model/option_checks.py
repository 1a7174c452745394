"""Checking the value of an option."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from enum import StrEnum
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from fairseat.model.declarations import options_of
from fairseat.model.errors import InputError
from fairseat.model.messages import option
from fairseat.model.text import did_you_mean, fold

Named = TypeVar("Named", bound=StrEnum)


def checked_whole(number: Any, name: str, least: int = 0, most: float = math.inf) -> int:
    """The value of the option `name`, which must be a whole number in this range."""
    is_whole = isinstance(number, int | np.integer) and not isinstance(number, bool)
    if not is_whole or not least <= number <= most:
        allowed = f"from {least} up" if most == math.inf else f"from {least} to {most:,}"
        raise InputError(option(name) + f" is {number!r}. Give a whole number {allowed}.")
    return int(number)


def checked_time_limit(seconds: Any) -> float:
    if seconds is None:
        return math.inf
    if not isinstance(seconds, Real) or not float(seconds) >= 0:
        raise InputError(
            option("time_limit") + f" is {seconds!r}. Give seconds from 0 up, or inf for none."
        )
    return float(seconds)


def one_of(names: type[Named], given: Any, name: str, what: str) -> Named | None:
    """The value of the option `name`. "Rankings" and "a column per rank" are understood too."""
    if given is None:
        return None
    text = re.sub(r"[ _]", "-", fold(str(given)).removeprefix("a "))
    for member in names:
        if text.removesuffix("s") == member.removesuffix("s"):
            return member
    raise InputError(
        option(name, str(given)) + f" is not {what}.{did_you_mean(given, names)} "
        f"Give one of {', '.join(names)}."
    )


def make_plain(options: Any, group: type) -> None:
    """Turn what a Python caller gave for text, a list or a switch into what a record can store."""
    for name, declared in options_of(group).items():
        value = getattr(options, name)
        if declared.types == (bool,):
            vars(options)[name] = bool(value)
        elif value is None or isinstance(value, str):
            continue
        elif tuple[str, ...] in declared.types and isinstance(value, Iterable):
            vars(options)[name] = tuple(map(str, value))
        elif str in declared.types:
            vars(options)[name] = str(value)
