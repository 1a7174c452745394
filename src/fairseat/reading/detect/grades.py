"""Cells that grade a candidate, and whether they are ticks, ranks or scores."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fairseat.model.arrays import Array, Floats, Ints, run_starts
from fairseat.model.ballots import Kind
from fairseat.model.errors import AmbiguousInput
from fairseat.model.messages import option
from fairseat.model.text import quoted
from fairseat.reading.cells import is_spreadsheet_error, mark_in, name_key, tick_in
from fairseat.reading.detect.headings import RANK, SCORE, mentions, rank_in
from fairseat.reading.numerals import is_number, read_numbers
from fairseat.reading.problems import InputProblems
from fairseat.reading.questions import which_kind
from fairseat.reading.tables.table import Column, Table

_LABELLED = re.compile(
    r"(\d{1,3}) ?(?:[-–=:(] ?[^\W\d][^\d]*|stars?|points?|pts|%)|[^\W\d][^\d]* \((\d{1,3})\)", re.I
)
_MEANS = r"\W{0,3}(?:is |being |for |as )?(?:the |your )?"
_BEST = _MEANS + "(?:best|highest|most|top|favou?rite|excellent|very good|sehr gut)"
_WORST = _MEANS + "(?:worst|lowest|least|(?:very )?(?:poor|bad))"
_IS_BETTER = r"(?: \w+){0,3}\W{1,3}better"
_HIGH_IS_BEST = re.compile(
    rf"\b(?:[2-9]|\d\d){_BEST}|\b1{_WORST}|\b(?:high|larg|bigg)er{_IS_BETTER}", re.IGNORECASE
)
_ONE_IS_BEST = re.compile(
    rf"\b1{_BEST}|\b(?:[4-9]|\d\d){_WORST}|\b(?:low|small)er{_IS_BETTER}", re.IGNORECASE
)
_IN_WORDS = re.compile(
    r"(?:very |strongly |somewhat )?(?:excellent|good|fair|acceptable|poor|bad|neutral|maybe"
    r"|(?:dis)?agree|(?:dis)?satisfied|support|oppose)",
    re.IGNORECASE,
)
_MOST_RANKS = 10**9


def number_text(text: str, heading: str = "") -> str | None:
    """The number that a cell stands for, as text: "" for a mark, None if it stands for none."""
    if not text or is_number(text):
        return text
    if mark_in(text):
        return ""
    if (tick := tick_in(text)) is not None:
        return str(int(tick))
    if labelled := _LABELLED.fullmatch(text):
        return labelled[1] or labelled[2]
    if rank := _rank_named(text):
        return str(rank)
    return "1" if heading and name_key(text) == name_key(heading) else None


def is_grade(text: str, heading: str = "") -> bool:
    """Whether the cell is meant as a grade, even if it cannot be counted as one."""
    is_faulty = is_spreadsheet_error(text) or bool(_IN_WORDS.fullmatch(text))
    return is_faulty or number_text(text, heading) is not None


def graded_share(column: Column, heading: str = "") -> float:
    """The share of grades among the cells. Marks stand among names too, so they do not count."""
    unmarked = column.share(lambda text: not mark_in(text))
    grades = column.share(lambda text: not mark_in(text) and is_grade(text, heading))
    return grades / unmarked if unmarked else 1


def _rank_named(text: str) -> int | None:
    if re.fullmatch(r"# ?\d{1,4}", text):
        return int(text[1:])
    found = rank_in(re.sub(r" (?:\(\D*\)|[-–] \D*)$", "", text)) if len(text) < 60 else None
    return found[0] if found and not found[1].strip() else None


@dataclass
class Grades:
    """Column c's value v is the number `numbers[offsets[c] + v]`; 0 for a blank or a mark."""

    columns: Sequence[Column]
    numbers: Array
    offsets: list[int]
    marks: Counter[str]
    has_zeros: bool
    has_ordinals: bool
    notes: list[str]

    @staticmethod
    def of(table: Table, columns: Sequence[Column], problems: InputProblems) -> Grades:
        texts: list[str] = []
        offsets, has_ordinals = [], False
        marks: Counter[str] = Counter()
        for column in columns:
            offsets.append(len(texts))
            for text, cells in zip(column.values, column.counts.tolist(), strict=True):
                number = number_text(text, column.heading)
                texts.append(text if number is None else number)
                if number != text:
                    has_ordinals |= _rank_named(text) is not None
                    marks[text] += cells if number == "" else 0
        read = read_numbers(texts, table.separator)
        for column, offset in zip(columns, offsets, strict=True):
            codes = range(len(column.values)) if read.bad else ()
            bad = {code: read.bad[offset + code] for code in codes if offset + code in read.bad}
            for code in bad:
                if _IN_WORDS.fullmatch(text := column.values[code]):
                    bad[code] = (
                        f"{quoted(text)} is a grade in words, which must be replaced by numbers."
                    )
            table.report(problems, column, bad)
        has_zeros = any(texts[at] for at in np.flatnonzero(read.values == 0).tolist())
        return Grades(columns, read.values, offsets, +marks, has_zeros, has_ordinals, read.notes)

    def of_column(self, at: int) -> Array:
        return self.numbers[self.offsets[at] : self.offsets[at] + len(self.columns[at].values)]

    def checked(self, kind: Kind, table: Table, problems: InputProblems) -> None:
        """Report the cells that a ballot of this kind cannot hold."""
        if kind is Kind.SCORES and self.has_ordinals:
            problems.add(
                0,
                "cells such as 1st are ranks, not scores. Give " + option("kind", "ranking") + ".",
            )
        for at, column in enumerate(self.columns if kind is not Kind.SCORES else ()):
            numbers = self.of_column(at)
            if kind is Kind.RANKING:
                wrong = (numbers % 1 != 0) | (numbers > _MOST_RANKS)
                fault = (
                    "is not a rank. Give a whole number from 1 up, or "
                    + option("kind", "scores")
                    + "."
                )
            else:
                wrong = (numbers != 0) & (numbers != 1)
                fault = (
                    "is not a tick. Give 1 or 0, or "
                    + option("kind", "scores")
                    + " with "
                    + option("approve_from")
                    + "."
                )
            codes = np.flatnonzero(wrong).tolist()
            table.report(
                problems, column, {c: f"{quoted(column.values[c])} {fault}" for c in codes}
            )


@dataclass(frozen=True)
class Pattern:
    """How the numbers above 0 lie on the ballots that have any, for `size` candidates."""

    size: int
    lengths: Ints
    lowest: Floats
    highest: Floats
    is_run: Array
    could_be_ranks: Array
    tied_share: float
    is_whole: bool

    @staticmethod
    def of(rows: Ints, numbers: Array, size: int) -> Pattern:
        floats = numbers.astype(np.float64)
        order = np.lexsort((floats, rows))
        rows, floats = rows[order], floats[order]
        firsts = np.flatnonzero(run_starts(rows))
        lengths = np.diff(firsts, append=len(rows))
        places = np.arange(len(rows)) - np.repeat(firsts, lengths) + 1
        is_run = np.logical_and.reduceat(floats == places, firsts)
        # Ties are numbered 1, 1, 2 or 1, 1, 3 or by their mean place, 1.5, 1.5, 3.
        ties = np.flatnonzero(run_starts(rows, floats))
        sizes = np.diff(ties, append=len(rows))
        is_rank = (floats[ties] <= places[ties]) | (floats[ties] == places[ties] + (sizes - 1) / 2)
        could_be_ranks = np.logical_and.reduceat(np.repeat(is_rank, sizes) & (floats >= 1), firsts)
        is_whole = bool((floats % 1 == 0).all())
        lowest, highest = floats[firsts], floats[firsts + lengths - 1]
        tied = 1 - len(ties) / max(len(rows), 1)
        return Pattern(size, lengths, lowest, highest, is_run, could_be_ranks, tied, is_whole)

    @property
    def starting_at_one(self) -> float:
        return float(np.mean(self.lowest < 2))

    @property
    def are_partial_rankings(self) -> bool:
        """Whether ballots run 1, 2, 3... to differing lengths, as points for places would not."""
        runs = self.lengths[self.is_run]
        varies = len(runs) >= 10 and np.mean(runs < runs.max()) >= 0.1
        return bool(varies and np.mean(self.is_run) >= 0.95 and self.highest.max() <= self.size)

    @property
    def counts_from_zero(self) -> bool:
        return bool(self.is_run.all() and (self.lengths == self.size - 1).all())


def settle_kind(
    grades: Grades, pattern: Pattern, question: str, place: str, notes: list[str]
) -> Kind:
    """Ranks or scores, where the cells or the wording of the `question` leave no doubt."""
    if grades.has_ordinals:
        return Kind.RANKING
    cells = {text for column in grades.columns for text in column.values if not text.isdecimal()}
    question = " ... ".join([question, *filter(_LABELLED.fullmatch, cells)])
    says_rank = mentions(question, RANK) and not _HIGH_IS_BEST.search(question)
    says_score = mentions(question, SCORE) and not _ONE_IS_BEST.search(question)
    if says_score and not mentions(question, RANK):
        return Kind.SCORES
    if says_rank and not says_score and pattern.is_whole and pattern.starting_at_one >= 0.5:
        return Kind.RANKING
    if not mentions(question, RANK | SCORE):
        if pattern.are_partial_rankings:
            notes.append(
                "The ballots count 1, 2, 3... to differing lengths, so they were read as ranks "
                "with 1 as the best. If they are points, give " + option("kind", "scores") + "."
            )
            return Kind.RANKING
        overshoots = np.mean(pattern.highest > pattern.size) >= 0.3
        is_scale = grades.has_zeros or overshoots or not pattern.is_whole
        are_like_ranks = pattern.could_be_ranks.mean() >= 0.7
        # A scale from 0 with fewer steps than candidates fits ranks with many ties by chance.
        is_coarse = grades.has_zeros and pattern.tied_share >= 0.3
        if is_scale and (is_coarse or not are_like_ranks) and not _ONE_IS_BEST.search(question):
            if are_like_ranks or not grades.has_zeros:
                notes.append(
                    "The numbers were read as scores, the higher the better. "
                    "If 1 is the best, give " + option("kind", "ranking") + "."
                )
            return Kind.SCORES
    raise ranks_or_scores(place)


def ranks_or_scores(place: str) -> AmbiguousInput:
    return which_kind(
        place,
        "the numbers could be ranks or scores.",
        "Is 1 the best rank, or a low score?",
        {Kind.RANKING: "Ranks: 1 is the best", Kind.SCORES: "Scores: the higher the better"},
    )
