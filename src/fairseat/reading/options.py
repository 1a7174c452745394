"""The reading options, and the questions that ask for one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fairseat.model.ballots import Kind
from fairseat.model.errors import AmbiguousInput, Choice, InputError
from fairseat.model.text import did_you_mean, fold, quoted

NO_WEIGHTS = "none"


@dataclass(frozen=True)
class Options:
    kind: Kind | None = None
    columns: str | Sequence[Any] | None = None
    weight_column: str | None = None
    number_namesakes: bool = False


def kind_named(given: Any) -> Kind | None:
    if given is None:
        return None
    for kind in Kind:
        if fold(str(given)).removesuffix("s") == kind.removesuffix("s"):
            return kind
    raise InputError(
        f"--kind {quoted(given)} is not a kind of ballot.{did_you_mean(given, Kind)} "
        f"The kinds are {', '.join(Kind)}."
    )


def which_kind(place: str, doubt: str, question: str, meanings: dict[Kind, str]) -> AmbiguousInput:
    """The error that asks for `--kind`; `meanings` says in plain words what each would mean."""
    lines = [f"  --kind {kind:9} {meaning}" for kind, meaning in meanings.items()]
    return AmbiguousInput(
        "\n".join([f"{place}: {doubt} {question} Say which:", *lines]),
        question,
        [Choice(meaning, {"kind": str(kind)}) for kind, meaning in meanings.items()],
    )
