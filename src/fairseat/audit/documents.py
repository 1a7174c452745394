"""The report, the record and the table, for a result or for those of several contests."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from fairseat.audit.record import contests_record, record_object, recount_instructions
from fairseat.count.contests import Results
from fairseat.count.result import Result
from fairseat.explanations.findings import Explanation
from fairseat.present.contests import Explanations, Overview
from fairseat.present.page import contests_page, html_page
from fairseat.present.schema import json_text
from fairseat.present.spreadsheet import contests_table, csv_table
from fairseat.statutes.statutes import Statutes

# Without the byte order mark, Excel takes UTF-8 for the machine's code page.
_FOR_SPREADSHEETS = "utf-8-sig"


@dataclass(frozen=True)
class OfResult:
    result: Result
    why: Explanation | None
    statutes: Statutes

    def report(self, record: str | None, certificate: str | None) -> bytes:
        """It tells how to check the files of these names."""
        recount = recount_instructions(self.statutes, record, certificate)
        return html_page(self.result, self.why, recount).encode()

    def record(self, folder: str | Path) -> bytes:
        return json_text(record_object(self.result, self.why, self.statutes, folder)).encode()

    def table(self) -> bytes:
        return csv_table(self.result, self.why).encode(_FOR_SPREADSHEETS)


@dataclass(frozen=True)
class OfContests:
    results: Results
    whys: Explanations

    def report(self, record: str | None, certificate: str | None) -> bytes:
        recount = recount_instructions(self.results.agenda.statutes, record)
        return contests_page(Overview(self.results, self.whys), recount).encode()

    def record(self, folder: str | Path) -> bytes:
        return json_text(contests_record(self.results, self.whys, folder)).encode()

    def table(self) -> bytes:
        return contests_table(Overview(self.results, self.whys)).encode(_FOR_SPREADSHEETS)


Documents = OfResult | OfContests
