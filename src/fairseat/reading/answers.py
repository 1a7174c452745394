"""Putting the answers to a question about a table in order, by trying each."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fairseat.model.errors import AmbiguousInput, Choice, InputError
from fairseat.reading.detect.planning import detect
from fairseat.reading.headings import likely_topic
from fairseat.reading.layouts.reader import read_table
from fairseat.reading.problems import MOST_ANSWERS, with_only
from fairseat.reading.roster import Roster
from fairseat.reading.tables.table import Table
from fairseat.statutes.read_options import ReadOptions
from fairseat.text.messages import is_warning

_ROWS_TRIED = 2000
_MOST_TRIED = 40


def likeliest_first(
    question: AmbiguousInput, table: Table, options: ReadOptions, roster: Roster | None
) -> AmbiguousInput:
    """Only where some will not be shown. A file's contests stay in its order, and come first."""
    if not MOST_ANSWERS < len(question.choices) <= _MOST_TRIED or question.contests:
        return question
    sample = table.take(np.arange(len(table)) < _ROWS_TRIED)

    def faults(choice: Choice) -> tuple[int, ...]:
        try:
            asked = replace(options, **choice.options)
            found = detect(sample, asked, roster)
            raw = read_table(found.table, found.plan, asked, roster)
        except AmbiguousInput:
            return 0, _MOST_TRIED
        except InputError:
            return (1,)
        used = {column.number for column in found.plan.used}
        spare = [c for c in sample.columns if c.number not in used and not likely_topic(c.heading)]
        strangers = [name for name in raw.names if roster and not roster.knows(name)]
        # Real candidates come up again and again, and have names.
        is_odd = len(raw.entries) < 2 * len(raw.names) or all(map(str.isdecimal, raw.names))
        doubts = sum(map(is_warning, [*found.notes, *raw.notes])) + is_odd
        return bool(raw.problems.total or strangers), doubts, len(spare)

    return with_only(question, sorted(question.choices, key=faults))
