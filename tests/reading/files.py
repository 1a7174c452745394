"""Writing small files, and an election in a form that tests can compare."""

import csv
import io
import zipfile
from collections import Counter
from fractions import Fraction
from itertools import groupby
from xml.sax.saxutils import escape

from fairseat import read


def ballots_of(election):
    """Each distinct ballot with its weight: "A > B = C", "A + B" or "A:5 B:2.5"."""
    ballots, found = election.ballots, Counter()
    for row in range(len(ballots)):
        span = slice(ballots.starts[row], ballots.starts[row + 1])
        entries = zip(ballots.candidates[span], ballots.codes[span], strict=True)
        marks = {str(election.candidates[at]): ballots.table[code] for at, code in entries}
        found[ballot_text(election.kind, marks)] += ballots.weights[row]
    return dict(found)


def ballot_text(kind, marks):
    """`marks` maps names to numbers, the higher the better."""
    if kind == "ranking":
        best_first = sorted(marks, key=lambda name: (-marks[name], name))
        return " > ".join(" = ".join(tied) for _, tied in groupby(best_first, key=marks.get))
    if kind == "scores":
        return " ".join(f"{name}:{float(Fraction(marks[name])):g}" for name in sorted(marks))
    return " + ".join(sorted(marks))


def groups_of(candidates, attribute):
    groups = candidates.attribute(attribute).groups
    return {value: [candidates[at] for at in members] for value, members in groups.items()}


def csv_text(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n", **dialect}).writerows(rows)
    return text.getvalue()


def xlsx(**sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book)


def saved(book):
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def ods(rows, more_xml=""):
    def cell(value):
        if isinstance(value, str):
            typed = f'office:value-type="string"><text:p>{escape(value)}</text:p>' if value else ">"
        else:
            typed = f'office:value-type="float" office:value="{value}">'
        return f"<table:table-cell {typed}</table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "manifest")
    )
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f"<manifest:manifest {spaces}/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Votes">{body}{more_xml}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return data.getvalue()


class Folder:
    """In the text of a file, " / " stands for a line end."""

    def __init__(self, path):
        self.path = path

    def write(self, content, name="ballots.csv"):
        data = content if isinstance(content, bytes) else content.replace(" / ", "\n").encode()
        (self.path / name).write_bytes(data)
        return self.path / name

    def read(self, content, candidates=None, **options):
        if isinstance(candidates, str | bytes):
            candidates = self.write(candidates, "candidates.csv")
        return read(self.write(content), candidates, **options)

    def ballots(self, content, candidates=None, **options):
        return ballots_of(self.read(content, candidates, **options))
