"""How large an input may be. Each limit is checked before the memory is asked for."""

from __future__ import annotations

from fairseat.model.errors import InputError

MOST_CANDIDATES = 5_000_000
MOST_UNNAMED_CANDIDATES = 100_000
MOST_COLUMNS = 100_000
MOST_CELL_CHARACTERS = 131_072
MOST_COUNT_DIGITS = 18
MOST_SHEET_CELLS = 20_000_000
MOST_UNPACKED_BYTES = 500_000_000


def require_at_most(limit: int, found: int, what: str, place: str, way_out: str) -> None:
    if found > limit:
        raise InputError(f"{place}: {found:,} {what} is over the limit of {limit:,}. " + way_out)


def declared_count(text: str, what: str, place: str) -> int:
    """A whole number that a header states."""
    if not (text.isascii() and text.isdecimal() and len(text) <= MOST_COUNT_DIGITS):
        raise InputError(
            f"{place}: the number of {what} must be a whole number within the limit of "
            f"{MOST_COUNT_DIGITS} digits. Correct the header."
        )
    return int(text)


def declared_candidates(text: str, place: str) -> int:
    count = declared_count(text, "candidates", place)
    require_at_most(MOST_CANDIDATES, count, "candidates", place, "Correct the header.")
    return count
