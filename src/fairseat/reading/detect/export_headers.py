"""Exports whose header has several rows or none, each known by its signature."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import accumulate, pairwise, zip_longest

from fairseat.reading.cells import is_number
from fairseat.reading.tables.table import Header

TableRows = Sequence[Sequence[str]]

QUALTRICS, SURVEYMONKEY, DOMINION, MOVIELENS = "Qualtrics", "SurveyMonkey", "Dominion", "MovieLens"
LOOMIO = "Loomio"
MOVIE_GENRES = [
    "unknown",
    "Action",
    "Adventure",
    "Animation",
    "Children's",
    "Comedy",
    "Crime",
    "Documentary",
    "Drama",
    "Fantasy",
    "Film-Noir",
    "Horror",
    "Musical",
    "Mystery",
    "Romance",
    "Sci-Fi",
    "Thriller",
    "War",
    "Western",
]

_DEEPEST = 30
_IMPORT_ID = re.compile(r"""\{["']ImportId["']""", re.IGNORECASE)
_WHOLE_ANSWER = ("", "Response", "Open-Ended Response")
_MOVIELENS_FILES = {
    r"\d+\t\d+\t\d{1,2}(?:\.\d+)?\t\d{9,10}": ["user id", "item id", "rating", "timestamp"],
    r"\d+\t[^\t]+\(\d{4}\)\t[^\t\d]*": ["movie id", "title", "genres"],
    r"\d+(?:\t[^\t]*){4}(?:\t[01]){19}": [
        *["movie id", "title", "release date", "video release date", "IMDb URL"],
        *MOVIE_GENRES,
    ],
}


def exported_header(sample: TableRows) -> Header | None:
    used = {
        at: [cell.strip() for cell in row] for at, row in enumerate(sample[:_DEEPEST]) if any(row)
    }
    rows = list(used.values())
    for signature in (_qualtrics, _dominion, _surveymonkey, _movielens):
        if rows and (found := signature(rows)):
            depth, exporter, headings, codes = found
            body = list(used)[depth - 1] + 1 if depth else next(iter(used))
            return Header(body, list(headings), 0, not depth, exporter, codes)
    return _loomio(sample) if rows and rows[0][0] == "poll" else None


def _loomio(sample: TableRows) -> Header | None:
    """The tables poll, poll_options and votes. In the last, the options follow the reason."""
    for at, (above, row) in enumerate(pairwise(sample)):
        if "".join(above).strip() == "votes" and "poll_id" in row and "reason" in row:
            last = row.index("reason_format" if "reason_format" in row else "reason")
            return Header(at + 2, list(row), exporter=LOOMIO, codes=row[: last + 1])
    return None


# The number of header rows, the exporter, the headings, and a code for each column.
_Found = tuple[int, str, Sequence[str], Sequence[str]] | None


def _qualtrics(rows: TableRows) -> _Found:
    """Codes, the questions, and in CSV files since 2016 a row of import ids."""
    for at in range(1, len(rows)):
        if _IMPORT_ID.match(rows[at][0]):
            return at + 1, QUALTRICS, rows[at - 1], rows[max(at - 2, 0)]
    starts = [row[0] for row in rows[:2]]
    if starts in (["V1", "ResponseID"], ["StartDate", "Start Date"], ["ResponseID", "ResponseID"]):
        return 2, QUALTRICS, rows[1], rows[0]
    return None


def _dominion(rows: TableRows) -> _Found:
    """The election, the contests, the candidates, and their parties beside the ballots' ids."""
    at = next((at for at, row in enumerate(rows) if row[0] == "CvrNumber"), 0)
    if at < 2 or rows[at - 1][0] or rows[at - 2][0]:
        return None
    cells = zip_longest(*rows[at - 2 : at + 1], fillvalue="")
    headings = [f"{contest} [{name}]" if name else last for contest, name, last in cells]
    return at + 1, DOMINION, headings, rows[at]


def _surveymonkey(rows: TableRows) -> _Found:
    """Each question once, over its options in a second row that has nothing under the ids."""
    if len(rows) < 3 or len(rows[0]) < 3 or not (rows[0][0] and rows[2][0]) or rows[1][0]:
        return None
    pairs = list(zip_longest(rows[0], rows[1], fillvalue=""))
    options = [option for question, option in pairs if option and not question]
    is_shaped = len(set(options)) == len(options) > 0 and not any(map(is_number, options))
    is_named = re.sub(r"[\W_]", "", "".join(rows[0][:2])).lower() == "respondentidcollectorid"
    below = {
        cell
        for row in rows[2:]
        for at, cell in enumerate(row)
        if at < len(pairs) and cell != pairs[at][1]
    }
    if not is_named and not (is_shaped and not pairs[1][1] and below.isdisjoint(options)):
        return None
    questions = accumulate((question for question, _ in pairs), _own_or_last)
    headings = [
        own if option in _WHOLE_ANSWER else f"{question} [{option}]"
        for question, (own, option) in zip(questions, pairs, strict=True)
    ]
    return 2, SURVEYMONKEY, headings, [option for _, option in pairs]


def _own_or_last(last: str, own: str) -> str:
    return own or last


def _movielens(rows: TableRows) -> _Found:
    """`u.data` and `ratings.dat`, `movies.dat`, and `u.item` have no header at all."""
    lines = ["\t".join(row) for row in rows[:-1] or rows]
    for pattern, headings in _MOVIELENS_FILES.items():
        if all(re.fullmatch(pattern, line) for line in lines):
            return 0, MOVIELENS, headings, ()
    return None
