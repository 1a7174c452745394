"""Questions to the user about a file that can be read in several ways."""

from __future__ import annotations

from collections.abc import Sequence

from fairseat.model.ballots import Kind
from fairseat.model.errors import AmbiguousInput, Choice
from fairseat.model.messages import join, option


def ask(place: str, doubt: str, question: str, choices: Sequence[Choice]) -> AmbiguousInput:
    """The error whose message has a line for each answer, with the options that give it."""
    lines = [f"{place}: {doubt} {question} Say which:"]
    for choice in choices:
        given = (
            option(name, ",".join(value) if isinstance(value, list) else value)
            for name, value in choice.options.items()
        )
        lines.append(join(" ", given) + f"  {choice.label}")
    return AmbiguousInput(join("\n  ", lines), question, choices, f"{place}: {doubt}")


def which_kind(place: str, doubt: str, question: str, meanings: dict[Kind, str]) -> AmbiguousInput:
    """`meanings` says in plain words what each kind of ballot would mean."""
    choices = [Choice(meaning, {"kind": str(kind)}) for kind, meaning in meanings.items()]
    return ask(place, doubt, question, choices)
