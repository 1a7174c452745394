"""Checks on what the functions of this package are given."""

from __future__ import annotations

from typing import Any

from fairseat.model.candidates import Candidates
from fairseat.model.errors import InputError


def election_and_candidates(given: Any, function: str) -> tuple[Any, Candidates]:
    """The election is None where only candidates were given."""
    if isinstance(given, Candidates):
        return None, given
    if not isinstance(getattr(given, "candidates", None), Candidates):
        raise InputError(
            f"{function}() needs an election: see fairseat.read and fairseat.Election."
        )
    return given, given.candidates
