"""Tables from the sheets of XLSX, XLS and ODS workbooks."""

from __future__ import annotations

import html
import io
import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

import numpy as np

from fairseat.model.errors import InputError
from fairseat.reading.problems import MOST_SHEET_CELLS, MOST_UNPACKED_BYTES, require_at_most
from fairseat.reading.tables.frames import cell_text
from fairseat.reading.tables.table import ROWS_SAMPLED, Column, HeaderFinder, Table, encoded
from fairseat.text.messages import _
from fairseat.text.names import fold, lookalike, quoted, some_of

_WAY_OUT = _("Delete what lies outside the table, or save the sheet as CSV.")
_FAILED = "#ERROR!"
_CELL = rb'<(?:\w+:)?c (?:[^>]* )?r="([A-Z]{1,3})(\d{1,9})"'
_FILLED_CELL = re.compile(_CELL + rb"[^>]*(?<!/)>")
# The library gives these as empty cells, which would pass for blank votes.
_FAILED_CELL = re.compile(
    _CELL + rb'(?:[^>]* t="e"|[^>]*><f>[^<]*</f>(?<!"str">)(?:<v ?/>|<v></v>)?</c>)'
)
_ODS_ROW = re.compile(
    rb"<table:table-row(?![-\w])([^>]*?)(?:/>|>(.*?)</table:table-row>)|<table:table [^>]*>", re.S
)
_ODS_CELL = re.compile(rb"<table:(?:covered-)?table-cell\b([^>]*)>(\s*<text:p>(?:#[A-Z]|Err:))?")


@dataclass
class _Unseen:
    """The rows and columns of cells whose formula failed, and the corners of merged ranges."""

    failed: list[tuple[int, int]] = field(default_factory=list)
    merged: list[tuple[tuple[int, int], tuple[int, int]]] = field(default_factory=list)


def workbook_tables(data: bytes, source: str, sheet: Any, header_of: HeaderFinder) -> list[Table]:
    """The sheet that is asked for, else every visible sheet that holds something."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        format, unseen = _inspected(data, source) if data.startswith(b"PK") else ("XLS", {})
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        visible = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        names = visible if sheet is None else [_sheet_named(book.sheet_names, sheet, source)]
        grids = {name: _grid(book, name, format, unseen.get(name, _Unseen())) for name in names}
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a damaged file can make the library panic
        raise InputError(
            _(
                "this is no workbook that can be read ({error}). If it is an archive, unpack "
                "it; else remove any password and save it again as XLSX or CSV.",
                error=quoted(error),
            )
        ).at(source) from None
    tables = [_table(rows, source, format, name, header_of) for name, rows in grids.items()]
    return [table for table in tables if table.columns]


def _sheet_named(names: list[str], sheet: Any, source: str) -> str:
    for name in names:
        if fold(name) == fold(str(sheet)):
            return name
    numbered = {str(number): name for number, name in enumerate(names, 1)}
    if str(sheet) not in numbered:
        if (name := lookalike(str(sheet), names)) in names:
            return name
        raise InputError(
            _(
                "there is no sheet {sheet}. Give {--sheet} one of {names}.",
                sheet=quoted(sheet),
                names=some_of(names),
            )
        ).at(source)
    return numbered[str(sheet)]


def _inspected(data: bytes, source: str) -> tuple[str, dict[str, _Unseen]]:
    """Check the limits; the format, and what the library would miss in each sheet."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        require_at_most(MOST_UNPACKED_BYTES, unpacked, _("bytes when unpacked"), source, _WAY_OUT)
        if "content.xml" in archive.namelist():
            xml = archive.read("content.xml")
            _require_small(_ods_cells(xml), source)
            return "ODS", _ods_unseen(xml)
        failed = {}
        for name, path in _sheet_paths(archive).items():
            xml = archive.read(path)
            _require_small(
                _xlsx_cells(xml), _("{source}, sheet {name}", source=source, name=quoted(name))
            )
            if b't="e"' in xml or b"</f><v" in xml or b"</f></c>" in xml:
                cells = [
                    (int(cell[2]) - 1, _column_number(cell[1]) - 1)
                    for cell in _FAILED_CELL.finditer(xml)
                    if b't="str"' not in cell[0]
                ]
                failed[name] = _Unseen(cells)
        return "XLSX", failed


def _require_small(cells: int, place: str) -> None:
    require_at_most(MOST_SHEET_CELLS, cells, _("cells up to the last one used"), place, _WAY_OUT)


def _sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    if "xl/workbook.xml" not in archive.namelist():
        return {}
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    paths = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        paths[sheet.get("name", "")] = posixpath.join("xl", targets[link]).lstrip("/")
    return paths


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**at for at, letter in enumerate(reversed(letters)))


def _xlsx_cells(xml: bytes) -> int:
    """A bound on the sheet's rectangle, all of which the library would allocate."""
    if not re.search(rb' r="[A-Z]{2}', xml):
        last = re.match(rb' r="[A-Z]?(\d{1,9})"', xml[max(xml.rfind(b' r="'), 0) :][:20])
        if last and 26 * int(last[1]) <= MOST_SHEET_CELLS:
            return 26 * int(last[1])
    letters, last_row = {b"A"}, 0
    for cell in _FILLED_CELL.finditer(xml):
        letters.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    return last_row * max(map(_column_number, letters))


def _times(attributes: bytes, what: bytes = b"repeated") -> int:
    """How often a row or cell is repeated, or over how many it is spanned."""
    found = re.search(rb'-%b="(\d{1,18})' % what, attributes)
    return int(found[1]) if found else 1


def _ods_unseen(xml: bytes) -> dict[str, _Unseen]:
    sheets: dict[str, _Unseen] = {}
    if not re.search(rb'value-type="error"|rows-spanned="(?!1")|table:formula', xml):
        return sheets
    sheet, top = _Unseen(), 0
    for row in _ODS_ROW.finditer(xml):
        if row[1] is None:
            name = re.search(rb'table:name="([^"]*)"', row[0])
            sheet, top = _Unseen(), 0
            sheets[html.unescape(name[1].decode()) if name else ""] = sheet
            continue
        left = 0
        for cell, error in _ODS_CELL.findall(row[2] or b""):
            is_formula = b"table:formula" in cell
            if b'value-type="error"' in cell or (
                is_formula and (error or b"value-type" not in cell)
            ):
                sheet.failed.append((top, left))  # one of a run is enough to stop the count
            if (height := _times(cell, b"rows-spanned")) > 1:
                right = left + _times(cell, b"columns-spanned") - 1
                sheet.merged.append(((top, left), (top + height - 1, right)))
            left += _times(cell)
        top += _times(row[1])
    return sheets


def _ods_cells(xml: bytes) -> int:
    """The largest rectangle among the sheets, with repeated rows and cells written out."""
    largest = height = width = 0
    for row in _ODS_ROW.finditer(xml):
        if row[1] is None:
            height = width = 0
            continue
        height += _times(row[1])
        if b"value-type" in (row[2] or b""):
            column = 0
            for attributes, __ in _ODS_CELL.findall(row[2]):
                column += _times(attributes) if b"-repeated" in attributes else 1
                if b"value-type" in attributes:
                    width = max(width, column)
            largest = max(largest, height * width)
    return largest


def _grid(book: Any, name: str, format: str, unseen: _Unseen) -> list[list[Any]]:
    from python_calamine import CellError

    library_finds_merged = format != "ODS"
    sheet = book.get_sheet_by_name(name, load_merged_cells=library_finds_merged)
    merged = sheet.merged_cell_ranges if library_finds_merged else unseen.merged
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False, preserve_errors=format == "XLS")
    if format == "XLS":
        rows = [[_FAILED if isinstance(cell, CellError) else cell for cell in row] for row in rows]
    for row, column in unseen.failed:
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = _FAILED
    # A cell merged over several rows speaks for each of them.
    for (top, left), (bottom, right) in merged:
        if left == right and top < len(rows) and left < len(rows[top]):
            for below in rows[top + 1 : bottom + 1]:
                below[left] = rows[top][left]
    return rows


def _table(
    rows: list[list[Any]], source: str, format: str, sheet: str, header_of: HeaderFinder
) -> Table:
    header = header_of([list(map(cell_text, row)) for row in rows[:ROWS_SAMPLED]])
    body = rows[header.body :]
    columns = []
    for at in range(len(rows[0]) if rows else 0):
        distinct, codes = encoded([row[at] for row in body])
        heading = "".join(header.headings[at : at + 1])
        columns.append(Column.of(heading, at + 1, list(map(cell_text, distinct)), codes))
    numbers = np.arange(header.body + 1, len(rows) + 1, dtype=np.int32)
    notes = header.notes(source)
    table = Table(source, format, columns, numbers, "", sheet, header, notes=notes)
    return table.without_empty_rows()
