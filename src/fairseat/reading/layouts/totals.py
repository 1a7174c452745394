"""A row for each candidate with their total of votes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fairseat.model.numbers import Number, plain
from fairseat.model.plan import Layout, Role
from fairseat.reading.layouts.by_candidate import candidates_in_rows
from fairseat.reading.layouts.entries import PlannedTable, weights_in
from fairseat.reading.layouts.long import names_in_rows
from fairseat.reading.problems import InputProblems
from fairseat.reading.raw_ballots import RawBallots
from fairseat.reading.roster import candidates_in
from fairseat.text.messages import _


def read(source: PlannedTable) -> RawBallots:
    column, own_rows = source.required(Role.CANDIDATE)[0][1], None
    if source.plan.add_up and "" not in column.values:
        names, entries = names_in_rows(source, column)
    else:
        names, entries, is_own = candidates_in_rows(source)
        own_rows = replace(source, table=source.table.take(is_own))
    is_named = column.holds(bool)
    uncounted = replace(source, table=source.table.take((entries < 0) & is_named))
    source = replace(source, table=source.table.take(entries >= 0))
    table, (planned, tally) = source.table, source.required(Role.VALUE)[0]
    rows = np.arange(len(table), dtype=np.int32)
    raw = source.raw(Layout.TOTALS.in_words, names, len(table), rows, entries[entries >= 0])
    raw.lines = raw.ballot_lines = table.rows
    raw.weights = weights_in(table, tally, planned.whole, raw)
    raw.uncounted = _votes_in(uncounted, raw)
    if source.plan.add_up:
        raw.notes.append(_("The rows of each candidate were added up."))
        source.describe_voters(raw)
    elif own_rows and len(table) and not raw.problems.total:
        ids = replace(column, values=names, codes=rows[: len(names)])
        described = [column for _, column in own_rows.every(Role.ATTRIBUTE)]
        raw.listed, notes = candidates_in(replace(own_rows.table, columns=[ids, *described]), ids)
        raw.notes += notes
    return raw


def _votes_in(rows: PlannedTable, raw: RawBallots) -> Number:
    """Of rows such as "Invalid". They change no winner, so what is no number there is no fault."""
    if not len(rows.table):
        return 0
    aside = replace(raw, problems=InputProblems(raw.problems.source), notes=[])
    planned, tally = rows.required(Role.VALUE)[0]
    weights = weights_in(rows.table, tally, planned.whole, aside)
    return 0 if aside.problems.total or weights is None else plain(weights.total)
