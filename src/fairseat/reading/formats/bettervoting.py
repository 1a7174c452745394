"""BetterVoting's ranked ballots, which end at the rank that `overvote_rank` gives."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fairseat.model.ballots import Kind
from fairseat.model.plan import ReadPlan, Role
from fairseat.reading.cells import read_numbers
from fairseat.reading.detect.exports import BETTERVOTING, OVERVOTE
from fairseat.reading.problems import InputProblems
from fairseat.reading.tables.selection import filtered
from fairseat.reading.tables.table import Column, Table, encoded
from fairseat.text.messages import _
from fairseat.text.phrases import counted


def ended_at_overvotes(table: Table, plan: ReadPlan) -> Table:
    """The table without the ranks from each ballot's overvote on. Any other stays as it is."""
    if plan.exporter != BETTERVOTING or plan.kind is not Kind.RANKING:
        return table
    votes = {column.number for column in plan.with_role(Role.VOTES)}
    is_counted = np.isin(table.rows, filtered(table, plan.where).rows)
    problems, columns = InputProblems(table.place), list(table.columns)
    is_cut, ends, race = np.zeros(len(table), bool), None, None
    # The column follows its race, so it is met first from the right.
    for at, column in reversed(list(enumerate(columns))):
        if column.heading == OVERVOTE:
            ends, race = column, columns[at - 1].heading.rpartition("!!")[0]
        elif ends and column.number in votes and column.heading.rpartition("!!")[0] == race:
            end, rank = read_numbers(ends.values), read_numbers(column.values)
            table.report(problems, ends, end.bad)
            problems.raise_any()
            last = end.values[ends.codes]
            is_void = (last > 0) & (rank.values[column.codes] >= last) & is_counted
            cells = np.where(is_void, "", column.cells()).tolist()
            columns[at] = Column(column.heading, column.number, *encoded(cells))
            is_cut |= is_void
    if not is_cut.any():
        return table
    note = _(
        "As on BetterVoting, the ranks from an overvote on were dropped, on {ballots}.",
        ballots=counted(int(is_cut.sum()), "ballot"),
    )
    return replace(table, columns=columns, notes=[*table.notes, note])
