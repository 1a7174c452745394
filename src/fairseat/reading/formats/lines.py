"""Ballots from formats that have a line for each, with names in it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from fairseat.model.ballots import Kind
from fairseat.model.numbers import Amounts, Number, ValueTable
from fairseat.reading.problems import InputProblems
from fairseat.reading.raw_ballots import RawBallots

_LINES_SAMPLED = 1000


def first_lines(start: str, content: Callable[[str], str]) -> list[str]:
    """The `content` of the first lines that have any."""
    return list(filter(None, map(content, start.split("\n", _LINES_SAMPLED)[:_LINES_SAMPLED])))


def places_in(ranking: str) -> list[tuple[str, int]]:
    """The names in `Ada > Bo = Cy`, each with its place from 1."""
    ties = enumerate(ranking.split(">"), 1)
    return [(name.strip(), place) for place, tie in ties for name in tie.split("=")]


@dataclass
class BallotLines:
    problems: InputProblems
    names: dict[str, int] = field(default_factory=dict)
    _lines: list[int] = field(default_factory=list)
    _weights: list[Number] = field(default_factory=list)
    _entries: list[tuple[int, int, Number]] = field(default_factory=list)

    def add(self, line: int, weight: Number, marks: Sequence[tuple[str, Number]]) -> None:
        """`marks` are names with their ranks or scores."""
        row = len(self._lines)
        self._entries += [(row, self.names.setdefault(n, len(self.names)), v) for n, v in marks]
        self._lines.append(line)
        self._weights.append(weight)

    def raw(self, format: str, kind: Kind) -> RawBallots:
        self.problems.raise_any()
        rows, entries = (np.array([each[at] for each in self._entries], np.int32) for at in (0, 1))
        raw = RawBallots(
            format, kind, self.problems, list(self.names), len(self._lines), rows, entries
        )
        values = [each[2] for each in self._entries]
        if kind is Kind.SCORES:
            raw.values, raw.scores = ValueTable.encode(
                np.array(list(map(Fraction, values)), object)
            )
        elif kind is Kind.RANKING:
            raw.values = np.array(values, np.int32)
        raw.weights, raw.ballot_unit = Amounts.of(self._weights), "line"
        raw.ballot_lines = np.array(self._lines, np.int32)
        raw.lines = raw.ballot_lines[rows]
        return raw
