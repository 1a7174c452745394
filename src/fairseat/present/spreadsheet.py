"""The candidates' table as CSV."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections.abc import Iterable

from fairseat.count.result import Result
from fairseat.explanations.findings import Explanation
from fairseat.explanations.sentences import won_earlier
from fairseat.model.numbers import Number
from fairseat.present.contests import Overview
from fairseat.present.document import Document, Standing
from fairseat.present.language import worded
from fairseat.present.schema import json_number
from fairseat.present.voters import earlier_winners
from fairseat.text.names import printable

# A spreadsheet that splits at semicolons starts a new cell after each.
_FORMULA_START = re.compile(r"(^|;)(?=[\s\"]*[=+\-@])")
_UNSETTLED = {True: "provisional", False: "not final"}


def csv_table(result: Result, explanation: Explanation | None) -> str:
    """One row for each candidate, winners first. Save it as UTF-8 with a byte order mark."""
    document = Document(result, explanation)
    return _as_text(*_table(document, document.is_final))


def contests_table(overview: Overview) -> str:
    """As `csv_table`, with a row for each candidate in each contest."""
    tables = {n: _table(own, not overview.caution) for n, own in overview.documents.items()}
    headings = dict.fromkeys(heading for header, __ in tables.values() for heading in header)
    own = [f"{heading} (attribute)" if heading == "contest" else heading for heading in headings]
    rows = (
        [inert(name), *map(dict(zip(header, row, strict=True)).get, headings)]
        for name, (header, rows) in tables.items()
        for row in rows
    )
    return _as_text(["contest", *own], rows)


def _as_text(header: list[str], rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([header, *rows])
    return text.getvalue()


def _table(document: Document, is_final: bool) -> tuple[list[str], list[list[object]]]:
    result, standings = document.result, document.standings
    attributes = list(standings.candidates.attributes.values())
    own = ["id", "name", "elected", str(standings.measure)]
    closing = ["elected_without_quotas", "cost_of_opposite", "votes_needed", "explanation"]
    last = ["place"] if result.places else []
    if result.substitutes is not None:
        last += ["substitutes", "substitute_ties"]
    last += ["term"] if result.count.options.terms else []
    last += ["bench"] if result.count.options.bench else []
    bench = {candidate: place for place, candidate in enumerate(result.bench or (), 1)}
    closing += last
    headings = [f"{a.name} (attribute)" if a.name in own + closing else a.name for a in attributes]

    def cells(row: Standing) -> list[object]:
        verdict = row.verdict
        substitutes = standings.names((result.substitutes or {}).get(row.id) or ())
        more = {
            "place": row.place or "",
            "term": inert(row.term or ""),
            "bench": bench.get(row.id, ""),
            "substitutes": inert("; ".join(substitutes)),
            "substitute_ties": inert(document.substitute_ties(row.id)),
        }
        return [
            inert(str(row.id)),
            inert(row.name),
            _yes_or_no(row.elected) if is_final else _UNSETTLED[row.elected],
            _number(row.support),
            *(inert(row.values(attribute)) for attribute in attributes),
            "" if row.moved is None else _yes_or_no(row.elected != row.moved),
            _number(verdict.cost if verdict else None),
            _number(verdict.votes_needed if verdict else None),
            inert(verdict.sentence) if verdict else "",
            *(more[name] for name in last),
        ]

    header = [*own, *map(inert, headings), *closing]
    rows = list(map(cells, standings.winners + standings.losers(len(standings.candidates))))
    for candidate, name, contest in earlier_winners(result.count):
        if candidate not in standings.candidates.positions:
            told = {"id": str(candidate), "name": name, "explanation": won_earlier(name, contest)}
            rows.append([inert(told.get(heading, "")) for heading in header])
    return header, rows


def inert(text: str) -> str:
    """Text that no spreadsheet takes for a formula: an apostrophe goes before its first sign."""
    text = _FORMULA_START.sub(r"\1'", printable(worded(text)))
    is_wide_sign = unicodedata.normalize("NFKC", text.lstrip()[:1]) in ("=", "+", "-", "@")
    return "'" + text if is_wide_sign else text


def _yes_or_no(answer: bool) -> str:
    return "yes" if answer else "no"


def _number(number: Number | None) -> object:
    return "" if number is None else json_number(number)
