"""Following a plan: from a table to raw ballots."""

from __future__ import annotations

from collections.abc import Callable

from fairseat.model.errors import InputError
from fairseat.model.plan import Layout, ReadPlan
from fairseat.reading.layouts import by_candidate, long, names, totals
from fairseat.reading.layouts.entries import PlannedTable
from fairseat.reading.raw_ballots import RawBallots
from fairseat.reading.roster import Roster
from fairseat.reading.tables.selection import filtered, notes_on_rows, without_rows
from fairseat.reading.tables.table import Table
from fairseat.statutes.read_options import ReadOptions
from fairseat.text.messages import _
from fairseat.text.phrases import counted

_READERS: dict[Layout, Callable[[PlannedTable], RawBallots]] = {
    Layout.PER_RANK: names.read_ranks,
    Layout.LISTS: names.read_lists,
    Layout.PER_CANDIDATE: by_candidate.read_grades,
    Layout.PER_CANDIDATE_AND_RANK: by_candidate.read_ovals,
    Layout.PER_VOTER: by_candidate.read_voters,
    Layout.LONG: long.read,
    Layout.TOTALS: totals.read,
}


def read_table(
    table: Table, plan: ReadPlan, options: ReadOptions, roster: Roster | None
) -> RawBallots:
    kept = without_rows(table, plan.left_out)
    counted_rows = filtered(kept, plan.where)
    if not len(counted_rows):
        raise InputError(_("there are no ballots below the header. Export it again.")).at(
            table.place
        )
    raw = _READERS[plan.layout](PlannedTable(counted_rows, plan, options, roster))
    notes = [*table.notes, *notes_on_rows(table.source, plan.left_out)]
    if others := len(kept) - len(counted_rows):
        notes.append(_("{rows} left out, as asked.", rows=counted(others, "other row")))
    raw.notes[:0] = notes
    raw.unranked_abstain = plan.unranked_abstain
    used = {column.number for column in plan.used}
    raw.columns_used = tuple(c.name for c in table.columns if c.number in used)
    raw.columns_ignored = tuple(c.name for c in table.columns if c.number not in used)
    return raw
