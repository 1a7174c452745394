"""What the text of one cell can mean: a name, a mark, a tick or a number."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from functools import lru_cache

import numpy as np

from fairseat.model.arrays import Array
from fairseat.model.errors import InputError
from fairseat.model.numbers import amount, exact
from fairseat.reading.problems import MOST_COLUMNS, MOST_COUNT_DIGITS
from fairseat.text.messages import _, ngettext, sentences, with_count, without_place
from fairseat.text.names import fold, name_key, quoted, some_of

_NUMBER = re.compile(
    r"[-+−]?(?:(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?|\d{1,3}(?:[.,'’\s]\d{3})+(?:[.,]\d+)?"
    r"|\d+/\d+|inf(?:inity)?|∞)",
    re.IGNORECASE,
)
_NEGATIVE = re.compile(r"[-−][.,]?\d[\d.,/]*")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,'’ ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_DOUBTFUL = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL = re.compile(r"\d*([.,])\d+")
_SMALL_FLOAT = re.compile(r"[0-9]{1,15}\.[0-9]{1,30}|[1-9](?:\.[0-9]{1,30})?[eE]-[0-9]{1,2}")
_DIGITS_THAT_A_FLOAT_KEEPS = 15


class Mark(Enum):
    """What stands in a cell in place of a vote. The value says how it is counted."""

    UNDERVOTE = (
        ngettext("{count} undervote or blank mark", "{count} undervote or blank marks", 1),
        _("no vote"),
    )
    OVERVOTE = (
        ngettext("{count} overvote mark", "{count} overvote marks", 1),
        _("a skipped rank, since it names nobody"),
    )
    WRITE_IN = ngettext("{count} write-in mark", "{count} write-in marks", 1), _("no candidate")


_MARKS = {
    Mark.UNDERVOTE: re.compile(
        r"under ?vote[ds]?|skip(ped)?|blank|empty|none|null|n a|no (vote|choice|selection|answer"
        r"|preference|opinion|response)|(not |un)(ranked|rated)|enthaltung"
        r"|(\w+ )?(abstain(ed)?|abstention)"
        r"|(vote )?blanc"
    ),
    Mark.OVERVOTE: re.compile(r"over ?vote[ds]?"),
    Mark.WRITE_IN: re.compile(
        r"uwi|((un(certified|declared|resolved|qualified)|unassigned) )?write ?ins?( \d+)?"
    ),
}
# In another letter case these could be names.
_MISSING = {"NA", "NaN", "nan", "<NA>", "-", "--", "–", "—", ".", "~"}
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]{3,12}[!?]|#N/A")


@lru_cache(maxsize=2 * MOST_COLUMNS)
def mark_in(text: str) -> Mark | None:
    if text in _MISSING:
        return Mark.UNDERVOTE
    if len(text) > 30 or text.isdecimal() or is_spreadsheet_error(text):
        return None
    words = " ".join(re.findall(r"[^\W_]+", fold(text)))
    return next((mark for mark, pattern in _MARKS.items() if pattern.fullmatch(words)), None)


def is_spreadsheet_error(text: str) -> bool:
    return text.startswith("#") and bool(_SPREADSHEET_ERROR.fullmatch(text))


def notes_on_marks(seen: Counter[str]) -> list[str]:
    """One note for each kind of mark; `seen` counts the cells by their text."""
    notes = []
    for mark in Mark:
        texts = sorted(text for text in seen if (mark_in(text) or Mark.UNDERVOTE) is mark)
        if texts:
            noun, meaning = mark.value
            number = sum(seen[text] for text in texts)
            cells = with_count(noun, number, number)
            notes.append(
                _(
                    "{cells} ({texts}) counted as {meaning}.",
                    cells=cells,
                    texts=some_of(texts, 4),
                    meaning=meaning,
                )
            )
    return notes


# A cross is a vote where it is the only mark, and its opposite beside a tick.
_CROSSED = re.compile(r"[x×*☒✗✘✖❌]\ufe0f?")
_TICKED = re.compile(
    r"[√●○◯〇✓✔✅☑]\ufe0f?|y|yes|ok|true|t|ja|j|oui|s[iíì]|sim|tak|да|wahr|vrai|on|for|checked"
    r"|selected|approved?"
)
_UNTICKED = re.compile(
    r"[☐]|n|no|false|f|nein|non|nee|não|nie|нет|falsch|faux|off|against|unchecked"
    r"|(not[ _]|un)(selected|approved)|disapproved?"
)


def tick_in(text: str) -> bool | None:
    """True for a tick, a cross or a yes, False for a no, None for anything else."""
    word = fold(text)
    if _TICKED.fullmatch(word) or _CROSSED.fullmatch(word):
        return True
    return False if _UNTICKED.fullmatch(word) else None


def is_cross(text: str) -> bool:
    return bool(_CROSSED.fullmatch(fold(text)))


def repeats_heading(text: str, heading: str) -> bool:
    """Whether a cell ticks a box as some forms do: with the candidate's name from above it."""
    name, above = name_key(text), name_key(heading)
    return bool(name) and (above == name or above.endswith((f"[{name}]", f" - {name}")))


def is_number(text: str) -> bool:
    return text.isdecimal() or bool(_NUMBER.fullmatch(text.replace("．", ".")))


@dataclass
class Numbers:
    """A number for each of some texts: 0 for a blank, and for those that `bad` explains."""

    values: Array
    bad: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def read_numbers(
    texts: Sequence[str], separator: str = ",", counts: bool = False, signed: bool = False
) -> Numbers:
    """Exact numbers, from 0 up unless `signed`, as integers or floats where that loses nothing.

    The texts settle together whether 1,234 has a decimal comma. Failing that, a file whose
    `separator` is no semicolon has decimal points, and `counts` of people are whole.
    """
    if signed and (minus := [at for at, text in enumerate(texts) if _NEGATIVE.fullmatch(text)]):
        sizes = list(texts)
        for at in minus:
            sizes[at] = texts[at][1:]
        read = read_numbers(sizes, separator, counts)
        read.values[minus] = 0 - read.values[minus]
        return read
    doubtful = [text for text in texts if 4 < len(text) < 8 and _DOUBTFUL.fullmatch(text)]
    point = _decimal_mark(texts) if doubtful else None
    notes = []
    if doubtful and point is None and len(marks := {text[-4] for text in doubtful}) == 1:
        usual = "," if separator == ";" else "."
        if counts and marks != {usual}:
            point = usual
            notes.append(
                _("Counts such as {doubtful} were read as thousands.", doubtful=quoted(doubtful[0]))
            )
        elif marks == {usual} and not counts:
            point = usual
    numbers: list[int | float | Fraction] = []
    bad = {}
    for at, text in enumerate(texts):
        try:
            numbers.append(_number(text, point) if text else 0)
        except InputError as error:
            numbers.append(0)
            bad[at] = without_place(error.message, "")
    return Numbers(_as_array(numbers), bad, notes)


def _decimal_mark(texts: Iterable[str]) -> str | None:
    marks = set()
    for text in texts:
        if not _DOUBTFUL.fullmatch(text):
            if decimal := _DECIMAL.fullmatch(text):
                marks.add(decimal[1])
            elif (grouped := _GROUPED.fullmatch(text)) and grouped[1] in ".,":
                marks.add("." if grouped[1] == "," else ",")
    return marks.pop() if len(marks) == 1 else None


def _number(text: str, point: str | None) -> int | float | Fraction:
    if text.isdecimal():
        if len(text) > MOST_COUNT_DIGITS:
            raise InputError(
                _(
                    "{text} is over the limit of {most} digits. Correct it.",
                    text=quoted(text),
                    most=MOST_COUNT_DIGITS,
                )
            )
        return int(text)
    if not _DOUBTFUL.fullmatch(text) and (number := _as_float(text)) is not None:
        return number
    if not is_number(text):
        cause = _("{text} is not a number.", text=quoted(text))
        if is_spreadsheet_error(text):
            cause = _("{text} is a formula without a value.", text=quoted(text))
        raise InputError(sentences(cause, _("Give a number from 0 up.")))
    plain = unicodedata.normalize("NFKC", text).replace("−", "-")
    if _DOUBTFUL.fullmatch(plain):
        whole, decimals = plain[:-4], plain[-3:]
        if point is None:
            raise InputError(
                _(
                    "{text} may have decimals or thousands. Write it as {thousands} or as "
                    "{whole}.{decimals}0.",
                    text=quoted(text),
                    thousands=whole + decimals,
                    whole=whole,
                    decimals=decimals,
                )
            )
        plain = f"{whole}.{decimals}" if plain[-4] == point else whole + decimals
    elif grouped := _GROUPED.fullmatch(plain):
        plain = plain.replace(grouped[1], "")
    plain = plain.replace(",", ".")
    if (number := _as_float(plain)) is not None:
        return number
    fraction = amount(plain, "")
    return fraction.numerator if fraction.denominator == 1 else fraction


def _as_float(text: str) -> int | float | None:
    """The float that prints as this decimal, if there is one."""
    if not _SMALL_FLOAT.fullmatch(text):
        return None
    number = float(text)
    if repr(number) != text and Decimal(repr(number)) != Decimal(text):
        return None
    return int(number) if number.is_integer() else number


def _as_array(numbers: list[int | float | Fraction]) -> Array:
    kinds = set(map(type, numbers))
    if Fraction in kinds or max(numbers, default=0) >= 10**_DIGITS_THAT_A_FLOAT_KEEPS:
        return np.array([exact(number) for number in numbers], dtype=object)
    return np.array(numbers, np.float64 if float in kinds else np.int64)


_ORDINAL_WORDS = [
    "first|top|premi[eè]re?|erste[rs]?|primer[oa]?|eerste",
    "second[eoa]?|deuxi[eè]me|zweite[rs]?|segund[oa]|tweede",
    "third|troisi[eè]me|dritte[rs]?|tercer[oa]?|derde",
    "fourth|quatri[eè]me|vierte[rs]?|cuart[oa]|vierde",
    "fifth|cinqui[eè]me|f[uü]nfte[rs]?|quint[oa]|vijfde",
    *["sixth", "seventh", "eighth", "ninth", "tenth", "eleventh", "twelfth", "thirteenth"],
    *["fourteenth", "fifteenth", "sixteenth", "seventeenth", "eighteenth", "nineteenth"],
    "twentieth",
]
ORDINAL = r"\d{1,4}(?:st|nd|rd|th|[eè]?re|er|[eè]me|e|º|ª|°)|" + "|".join(_ORDINAL_WORDS)


def ordinal_value(word: str) -> int:
    """The number in digits, or in a word that matches `ORDINAL`."""
    if digits := re.match(r"\d+", word):
        return int(digits[0])
    spelt = enumerate(_ORDINAL_WORDS, 1)
    return next(rank for rank, words in spelt if re.fullmatch(words, word, re.IGNORECASE))
