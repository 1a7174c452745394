"""One Parquet or CSV file: its headings, its cuts into chunks, and the rows of a chunk."""

from __future__ import annotations

import codecs
import io
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import polars as pl

from fairseat.model.arrays import Ints
from fairseat.model.errors import InputError
from fairseat.model.plan import unheaded
from fairseat.reading.decoding import as_unicode, decode
from fairseat.reading.detect.dialect import sniff
from fairseat.reading.detect.stray_rows import tidied
from fairseat.reading.files import StoredFile
from fairseat.reading.tables.delimited import Dialect, delimited_table, first_rows, records
from fairseat.reading.tables.table import Column, Header
from fairseat.statutes.read_options import ReadOptions
from fairseat.text.messages import _
from fairseat.text.names import clean

_SAMPLED_BYTES = 1 << 16
_SCANNED_BYTES = 1 << 20
_MOST_BYTES_A_CHUNK = 1 << 26
_PARQUET = b"PAR1"


@dataclass(frozen=True)
class RatingsFile:
    """`rows` is an estimate for CSV, and `dialect` is None for Parquet.

    The bytes of a CSV file that `is_wide` are UTF-16 or UTF-32, so it cannot be cut at a byte.
    """

    file: StoredFile
    headings: tuple[str, ...]
    rows: int
    dialect: Dialect | None = None
    encoding: str | None = None
    is_wide: bool = False

    @staticmethod
    def of(file: StoredFile, options: ReadOptions) -> RatingsFile:
        encoding = options.encoding
        with file.opened() as stream:
            start = stream.read(_SAMPLED_BYTES)
            if start.startswith(_PARQUET) or file.path.lower().endswith(".parquet"):
                if not file.is_local:
                    footer = _remote_parquet(stream, file)
                    return RatingsFile(
                        file, tuple(footer.schema_arrow.names), footer.metadata.num_rows
                    )
                rows = _local_parquet(file)
                count = rows.select(pl.len()).collect().item()
                return RatingsFile(file, tuple(rows.collect_schema()), count)
        is_wide = b"\0" in start
        if len(start) == _SAMPLED_BYTES and not is_wide:
            start = start[: max(start.rfind(b"\n"), start.rfind(b"\r")) + 1] or start
        text = _text_of(start, file.name, encoding)
        if not text.strip():
            raise InputError(_("the file is empty. Export it again, or take it away.")).at(
                file.name
            )
        dialect = sniff(text, file.name, options.header_rows)
        estimate = text.count("\n") * max(file.size, len(start)) // len(start)
        if options.header_rows == 0:
            width = max(map(len, first_rows(text, dialect.separator)), default=0)
            dialect = replace(dialect, header=Header(0, [""] * width))
        numbered = enumerate(dialect.header.headings, 1)
        headings = tuple(clean(heading) or unheaded(number) for number, heading in numbered)
        return RatingsFile(file, headings, estimate, dialect, encoding, is_wide)

    @property
    def format(self) -> str:
        return self.dialect.format if self.dialect else "Parquet"

    @property
    def separator(self) -> str:
        return self.dialect.separator if self.dialect else ""

    def chunks(self, rows: int) -> Generator[FileChunk]:
        """Chunks of about `rows` rows. A CSV file is read through, to cut it between rows."""
        with self.file.opened() as stream:
            if self.dialect is not None:
                yield from self._text_chunks(stream, rows)
                return
            cuts = list(range(0, self.rows, rows))
            if not self.file.is_local:
                footer = _remote_parquet(stream, self.file).metadata
                sizes = [footer.row_group(at).num_rows for at in range(footer.num_row_groups)]
                starts = np.cumsum([0, *sizes[:-1]])
                cuts = starts[np.unique(starts // rows, return_index=True)[1]].tolist()
        for first, last in pairwise([*cuts, self.rows] if self.rows else []):
            yield FileChunk(self, first, last - first)

    def _text_chunks(self, stream: Any, rows: int) -> Iterator[FileChunk]:
        above = start = lines = size = quotes = 0
        while block := stream.read(min(_SCANNED_BYTES, 8 * rows)):
            block += b"" if self.is_wide else stream.readline()
            lines, size = lines + block.count(b"\n"), size + len(block)
            quotes += block.count(b'"') if b'"' in block else 0
            # After an odd number of quotes, a line break may lie inside a cell.
            is_full = lines >= rows or size >= _MOST_BYTES_A_CHUNK
            if is_full and quotes % 2 == 0 and not self.is_wide:
                yield FileChunk(self, above, lines, start, size)
                above, start, lines, size = above + lines, start + size, 0, 0
        if size:
            yield FileChunk(self, above, lines, start, size)


@dataclass(frozen=True)
class FileChunk:
    """`rows` rows, with `above` before them. In a CSV file they are `size` bytes from `start`."""

    ratings_file: RatingsFile
    above: int
    rows: int
    start: int = 0
    size: int = 0

    def read(self, columns: Sequence[int]) -> tuple[list[pl.Series], Ints]:
        """The columns at these positions, and each row's number as a spreadsheet would show it."""
        file = self.ratings_file.file
        with file.opened() as stream:
            if self.ratings_file.dialect is not None:
                stream.seek(self.start)
                return self._text_rows(stream.read(self.size), self.ratings_file.dialect, columns)
            names = [self.ratings_file.headings[at] for at in columns]
            if file.is_local:
                wanted = [pl.nth(at) for at in columns]
                frame = _local_parquet(file).slice(self.above, self.rows).select(wanted).collect()
            else:
                frame = self._row_groups(_remote_parquet(stream, file), names)
            if len(frame) != self.rows:
                raise ValueError(_("it has fewer rows than it had"))
        return [frame[name] for name in names], np.arange(len(frame)) + (self.above + 1)

    def _row_groups(self, parquet: Any, names: list[str]) -> pl.DataFrame:
        groups, first = [], 0
        for at in range(parquet.num_row_groups):
            if self.above <= first < self.above + self.rows:
                groups.append(at)
            first += parquet.metadata.row_group(at).num_rows
        return pl.DataFrame(parquet.read_row_groups(groups, names, use_threads=False))

    def _text_rows(
        self, data: bytes, dialect: Dialect, columns: Sequence[int]
    ) -> tuple[list[pl.Series], Ints]:
        ratings_file, name = self.ratings_file, self.ratings_file.file.name
        if len(data) != self.size:
            raise ValueError(_("it is shorter than it was"))
        if self.start:
            dialect = replace(dialect, header=Header(0, dialect.header.headings))
        if ratings_file.is_wide or not data.isascii() or b"\n" not in data:
            data = _text_of(data, name, ratings_file.encoding).encode(errors="replace")
        self._refuse_cut_off(data, dialect)
        frame = _regular_rows(data, dialect)
        if frame is None:
            table = tidied(delimited_table(_text_of(data, name, None), name, dialect, self.above))
            by_position = {column.number - 1: column for column in table.columns}
            blank = Column("", 0, [""], np.zeros(len(table), np.int32))
            found = [by_position.get(at, blank) for at in columns]
            return [pl.Series(c.values, dtype=pl.String).gather(c.codes) for c in found], table.rows
        numbers = np.arange(len(frame)) + (self.above + dialect.header.body + 1)
        is_empty = pl.all_horizontal(pl.all().fill_null("") == "")
        is_header = pl.all_horizontal(
            pl.nth(at).eq_missing(ratings_file.headings[at]) for at in columns
        )
        kept = frame.select(~(is_empty | is_header)).to_series()
        if not kept.all():
            frame, numbers = frame.filter(kept), numbers[kept.to_numpy()]
        return [frame.to_series(at) for at in columns], numbers

    def _refuse_cut_off(self, data: bytes, dialect: Dialect) -> None:
        last = data[data.rfind(b"\n") + 1 :].decode()
        if last.strip() and '"' not in last:
            cells = next(records(last, dialect.separator, self.ratings_file.file.name))
            if len(cells) < len(dialect.header.headings):
                raise InputError(
                    _(
                        "{name}, row {above}: the file ends in the middle of a row, so it was cut "
                        "off. Export it again.",
                        name=self.ratings_file.file.name,
                        above=self.above + self.rows + 1,
                    )
                )


def _regular_rows(data: bytes, dialect: Dialect) -> pl.DataFrame | None:
    """The cells as text; None where the rows are irregular and need the careful reader."""
    separator = dialect.separator.encode()
    if b'"' in data and (separator + b' "' in data or data.count(b'"') % 2):
        return None
    try:
        return pl.read_csv(
            io.BytesIO(data),
            has_header=False,
            separator=dialect.separator,
            skip_rows=dialect.header.body,
            schema={str(at): pl.String for at in range(len(dialect.header.headings))},
        )
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
        return None


def _text_of(data: bytes, source: str, encoding: str | None) -> str:
    """A code page is never guessed, since each chunk could be guessed differently."""
    if encoding is None and as_unicode(data, source) is None:
        raise InputError(
            _(
                "this is neither Parquet nor UTF-8 text. If it is damaged, export it again; if "
                "it is CSV in a code page, give {--encoding}, such as cp1252."
            )
        ).at(source)
    text = decode(data.removeprefix(codecs.BOM_UTF8), source, encoding).text
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _local_parquet(file: StoredFile) -> pl.LazyFrame:
    return pl.scan_parquet(file.path, glob=False, hive_partitioning=False)


def _remote_parquet(stream: Any, file: StoredFile) -> Any:
    """Polars would fetch all of an open file; PyArrow fetches only the row groups asked for."""
    try:
        import pyarrow.parquet
    except ImportError:
        raise InputError(
            _("Parquet at a URL needs PyArrow. Install it with: pip install pyarrow")
        ).at(file.name) from None
    parquet: Any = pyarrow.parquet
    return parquet.ParquetFile(stream)
