"""A file or a data frame, opened once and told apart by its content."""

from __future__ import annotations

import codecs
import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from fairseat.model.errors import AmbiguousInput, Choice, InputError
from fairseat.model.text import counted, printable, quoted
from fairseat.reading.decoding import Decoded, as_unicode, decode, foreign_words
from fairseat.reading.files import NamedPath
from fairseat.reading.questions import ask
from fairseat.reading.tables import delimited, frames
from fairseat.reading.tables.table import Table

# From this size on, Polars repays the time that it takes to import.
LARGE_BYTES = 6_000_000
_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PARQUET = b"PAR1"
_FOREIGN = {
    "compressed. Unpack it first": rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd",
    "a PDF or a picture. Export the data as CSV or XLSX": rb"%PDF-|\x89PNG|\xff\xd8\xff|GIF8\da",
    "a web page or XML. Download the data as CSV or XLSX": rb"\s*<(?i:!doctype|html|\?xml)",
    "JSON. Export the data as CSV or XLSX": rb'\s*(\{\s*"|\[\s*[\[{])',
    "a Git LFS pointer. Fetch the file itself": rb"version https://git-lfs",
}
_DOUBLE_COLONS = re.compile(r"(?:\w++::[^\t\n]++(?:\n|$)){2}")
_FENCED = re.compile(r"\s*```\w*(\n.*\n)```\s*", re.DOTALL)


class Source:
    """`known_words` gives words from a companion file, against which a code page is checked."""

    def __init__(self, given: Any, encoding: str | None = None, sheet: Any = None) -> None:
        self.encoding, self.sheet = encoding, sheet
        self.known_words: Callable[[], set[str]] = set
        self.frame = given if frames.is_frame(given) else None
        self.name, self.is_large, self._start = "the data frame", False, b""
        if self.frame is not None:
            return
        if not isinstance(given, str | os.PathLike):
            raise InputError(
                f"A {type(given).__name__} cannot be read. Give a path or a data frame, or build "
                "the election with Election.from_rankings, from_approvals or from_scores."
            )
        self._path = Path(given)
        shown = given.name if isinstance(given, NamedPath) else self._path.name
        self.name = printable(shown or str(given))
        with self._errors_explained(), self._path.open("rb") as file:
            self.is_large = os.fstat(file.fileno()).st_size > LARGE_BYTES
            self._start = file.read(delimited.SAMPLED_CHARACTERS if self.is_large else -1)
        for what, signature in _FOREIGN.items():
            if re.match(signature, self._start):
                raise InputError(f"{self.name}: this is {what}.")

    @contextmanager
    def _errors_explained(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(
                f"{printable(str(self._path))}: the file cannot be opened ({reason}). "
                "Check the path."
            ) from None

    @property
    def is_text(self) -> bool:
        return self.frame is None and not self._start.startswith((*_WORKBOOK, _PARQUET))

    @property
    def is_legacy(self) -> bool:
        """Whether this is text whose encoding must be guessed."""
        return self.is_text and not self.is_large and as_unicode(self._start, self.name) is None

    def _bytes(self) -> bytes:
        with self._errors_explained():
            return self._path.read_bytes() if self.is_large else self._start

    @cached_property
    def _decoded(self) -> Decoded:
        return decode(self._bytes(), self.name, self.encoding, cache(self.known_words))

    @cached_property
    def text(self) -> str:
        text = _with_line_feeds(self._decoded.text)
        if not text or text.isspace():
            raise InputError(f"{self.name}: the file is empty. Export or download it again.")
        if len(re.findall(r"[\0-\x08\x0e-\x19]", text[:1000])) > 50:
            raise InputError(f"{self.name}: this is not text. Export the data as CSV or XLSX.")
        if _DOUBLE_COLONS.match(text):
            return text.replace("::", "\t")
        fenced = _FENCED.fullmatch(text)
        return fenced[1] if fenced else text.removesuffix("\x1a")

    @cached_property
    def _utf8_start(self) -> str | None:
        """The start of a large file that Polars may be able to take as it is."""
        if not self.is_large or b"\0" in self._start or b"\n" not in self._start:
            return None
        try:
            start = codecs.getincrementaldecoder("utf-8-sig")().decode(self._start)
        except UnicodeDecodeError:
            return None
        return None if _DOUBLE_COLONS.match(start) else _with_line_feeds(start)

    @property
    def start(self) -> str:
        """Enough of the text to tell its format by."""
        return self._utf8_start or self.text[: delimited.SAMPLED_CHARACTERS]

    @property
    def encoding_used(self) -> str | None:
        if "_decoded" in vars(self):
            return self._decoded.encoding
        return "utf-8" if self.is_text else None

    @property
    def notes(self) -> tuple[str, ...]:
        return self._decoded.notes if "_decoded" in vars(self) else ()

    def words(self) -> set[str]:
        """The words by which the code page of a companion file can be checked."""
        if self.is_text:
            return foreign_words(self.start.split("\n"))
        columns = [column for table in self.tables for column in table.columns]
        return foreign_words(text for c in columns for text in (c.heading, *c.values))

    @cached_property
    def tables(self) -> list[Table]:
        """The one table of a file, or those of a workbook's sheets."""
        if self.frame is not None:
            return [frames.frame_table(self.frame)]
        if self._start.startswith(_PARQUET):
            return [frames.parquet_table(self._path if self.is_large else self._start, self.name)]
        if self.is_text:
            return [self._large_table() or delimited.delimited_table(self.text, self.name)]
        from fairseat.reading.tables.workbooks import workbook_tables

        tables = workbook_tables(self._bytes(), self.name, self.sheet)
        if not tables:
            what = "workbook" if self.sheet is None else f"sheet {quoted(self.sheet)}"
            raise InputError(f"{self.name}: the {what} is empty. Export it again.")
        return tables

    def _large_table(self) -> Table | None:
        if not self.is_large:
            return None
        dialect = delimited.sniff(self.start, self.name)
        if not dialect.header.headings:
            return None
        if self._utf8_start and (table := frames.large_table(self._path, self.name, dialect)):
            return table
        return frames.large_table(self.text.encode(errors="replace"), self.name, dialect)


def _with_line_feeds(text: str) -> str:
    if "\r" not in text:
        return text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def which_sheet(tables: Sequence[Table], what: str) -> AmbiguousInput:
    choices = [Choice(f"{t.sheet} ({counted(len(t), 'row')})", {"sheet": t.sheet}) for t in tables]
    doubt = f"several sheets could hold {what}."
    return ask(tables[0].source, doubt, f"Which sheet holds the {what}?", choices)
