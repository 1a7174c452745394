"""Whether numbers are ticks, ranks or scores, and which end of their scale is the best."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from fairseat.model.arrays import Array, Floats, Ints, run_starts
from fairseat.model.ballots import Kind
from fairseat.model.errors import Choice, Doubt, InputError
from fairseat.model.plan import BLANK, Best, Ground, Layout
from fairseat.reading.detect.context import Draft, TableContext
from fairseat.reading.detect.marks import GradeCells, plan_marks
from fairseat.reading.detect.vocabulary import LABELLED, rank_named
from fairseat.reading.headings import RANK, SCORE, mentions
from fairseat.reading.layouts.grades import Grades
from fairseat.reading.problems import InputProblems, ask
from fairseat.text.messages import _, private, sentences
from fairseat.text.names import fold, quoted

_MEANS = r"(?:\W{0,2}[=(:–-]\W{0,2}| (?:is|being|for|as) )(?:the |your )?"
_BEST = "(?:best|highest|most|top|first|favou?rite|preferred|excellent|very good|sehr gut)"
_WORST = "(?:worst|lowest|least|last|(?:very )?(?:poor|bad))"
_IS_BETTER = r"(?: \w+){0,3}\W{1,3}better"
_SAYS = {
    Best.HIGH: rf"\b(?:[2-9]|\d\d){_MEANS}{_BEST}|\b1(?:{_MEANS}| ){_WORST}"
    rf"|\b(?:high|larg|bigg)er{_IS_BETTER}",
    Best.LOW: rf"\b1(?:{_MEANS}| ){_BEST}|\b(?:[4-9]|\d\d){_MEANS}{_WORST}"
    rf"|\b(?:low|small)er{_IS_BETTER}",
}
_EXPLAINS_A_NUMBER = re.compile(r"(?<![\w.])\d{1,2} ?[=(] ?[^\W\d]\w*")
_MOST_ROWS = 200_000
_USUAL_BEST = {Kind.RANKING: Best.LOW, Kind.SCORES: Best.HIGH}
_READINGS = {
    (Kind.RANKING, Best.LOW): _("Ranks: 1 is the best"),
    (Kind.SCORES, Best.HIGH): _("Scores: the higher the better"),
    (Kind.RANKING, Best.HIGH): _("An order: the highest number comes first"),
    (Kind.SCORES, Best.LOW): _("Grades: the lower the better"),
}


def plan_grades(context: TableContext, cells: GradeCells, draft: Draft) -> None:
    """Settle the marks, the kind of ballot and the best end."""
    plan_marks(context, cells, draft)
    if any(doubt.is_likelier for doubt in draft.doubts):
        return
    meanings = {text: mark.meaning for text, mark in draft.marks.items()}
    grades = Grades.of(cells.columns, meanings, context.table.separator)
    problems = InputProblems(context.table.place)
    grades.check(Kind.SCORES, context.table, problems)
    problems.raise_any()

    asked = context.kind_among([Kind.RANKING, Kind.SCORES, Kind.APPROVAL], draft.layout.in_words)
    has_ordinals = any(
        m.ground is Ground.RECOGNISED and rank_named(t) for t, m in draft.marks.items()
    )
    if has_ordinals and asked is Kind.SCORES:
        raise InputError(_("cells such as 1st are ranks, not scores. Give {--kind=ranking}.")).at(
            context.table.place
        )
    wording = " ... ".join([cells.wording, *filter(LABELLED.fullmatch, draft.marks)])
    pattern = cache(lambda: Pattern.of(cells, grades))
    are_ticks = bool(np.isin(grades.numbers, (0, 1)).all())
    if asked:
        draft.settle(asked, Ground.STATED)
    elif has_ordinals or context.export.ranked.issuperset(cells.columns):
        draft.settle(Kind.RANKING, Ground.RECOGNISED)
    elif "kind" not in draft.grounds and are_ticks:
        draft.settle(Kind.APPROVAL, Ground.RECOGNISED)
    elif "kind" not in draft.grounds:
        draft.settle(*_kind_of_numbers(context, pattern(), wording, draft.notes))
    if draft.kind is not Kind.APPROVAL:
        _plan_best(context, "" if has_ordinals else wording, draft)
    if draft.kind is Kind.RANKING:
        _plan_zeros(context, cells, grades, pattern, draft)
        abstains = any(fold(text) == "no opinion" for text in draft.marks)
        draft.others["unranked_abstain"] = abstains or context.export.unranked_abstain


def _best_said(wording: str) -> set[Best]:
    return {best for best, says in _SAYS.items() if re.search(says, wording, re.IGNORECASE)}


def _kind_of_numbers(
    context: TableContext, pattern: Pattern, wording: str, notes: list[str]
) -> tuple[Kind, Ground]:
    """Ranks or scores, where the cells or the wording leave no doubt."""
    best = context.options.best
    says_rank, says_score = mentions(wording, RANK), mentions(wording, SCORE)
    said = set() if best else _best_said(wording)
    if pattern.has_negatives or (says_score and not says_rank and Best.LOW not in said):
        return Kind.SCORES, Ground.RECOGNISED
    may_be_ranks = pattern.is_whole and (pattern.starting_at_one >= 0.5 or best is Best.HIGH)
    if says_rank and not says_score and may_be_ranks and Best.HIGH not in said:
        return Kind.RANKING, Ground.RECOGNISED
    if not says_rank and not says_score:
        if best is Best.HIGH:
            return Kind.SCORES, Ground.GUESSED
        if pattern.are_partial_rankings and Best.HIGH not in said:
            notes.append(
                sentences(
                    _(
                        "The ballots count 1, 2, 3... to differing lengths, so they were read as "
                        "ranks with 1 as the best."
                    ),
                    private(_("If they are points, give {--kind=scores}.")),
                )
            )
            return Kind.RANKING, Ground.GUESSED
        overshoots = np.mean(pattern.highest > pattern.size) >= 0.3
        is_scale = pattern.has_zeros or overshoots or not pattern.is_whole
        are_like_ranks = pattern.could_be_ranks.mean() >= 0.7
        # A scale from 0 with fewer steps than candidates fits ranks with many ties by chance.
        is_coarse = pattern.has_zeros and pattern.tied_share >= 0.3
        if is_scale and (is_coarse or not are_like_ranks) and Best.LOW not in said:
            if (are_like_ranks or not pattern.has_zeros) and not best:
                notes.append(
                    sentences(
                        _("The numbers were read as scores, the higher the better."),
                        private(_("If 1 is the best, give {--kind=ranking}.")),
                    )
                )
            return Kind.SCORES, Ground.GUESSED
    choices = [
        Choice(
            label,
            {"kind": str(kind)}
            | ({"best": str(end)} if said or end is not _USUAL_BEST[kind] else {}),
        )
        for (kind, end), label in _READINGS.items()
        if best in (None, end)
    ]
    doubt = _("the numbers could be ranks or scores.")
    if len(said) == 1:
        hint = _("The question says that the lowest are the best: {text}.", text=quoted(wording))
        if min(said) is Best.HIGH:
            hint = _(
                "The question says that the highest are the best: {text}.", text=quoted(wording)
            )
        doubt = sentences(doubt, hint)
    raise ask(context.table.place, doubt, _("Is 1 the best rank, or a low score?"), choices)


def _plan_best(context: TableContext, wording: str, draft: Draft) -> None:
    """A question that explains its numbers may turn the usual order round."""
    usual, said = _USUAL_BEST[draft.kind], _best_said(wording)
    draft.best = context.options.best or usual
    draft.grounds["best"] = Ground.STATED if context.options.best else draft.grounds["kind"]
    explained = _EXPLAINS_A_NUMBER.search(wording)
    if context.options.best or said == {usual} or not (said or explained):
        return
    draft.grounds["best"] = Ground.GUESSED
    made, rival = (
        Choice(_READINGS[draft.kind, end], {"best": str(end)})
        for end in sorted(Best, key=lambda end: end is not usual)
    )
    excerpt = wording[max(explained.start() - 30, 0) :] if explained else wording
    cause = _("the question explains its numbers: {excerpt}.", excerpt=quoted(excerpt))
    draft.doubts.append(Doubt(cause, _("Which are the best?"), made, [rival], bool(said)))


def _plan_zeros(
    context: TableContext,
    cells: GradeCells,
    grades: Grades,
    pattern: Callable[[], Pattern],
    draft: Draft,
) -> None:
    """Among ranks, a 0 is the first if every ballot has just one, and else no rank."""
    texts = [text for column in cells.columns for text in column.values]
    zeros = {texts[at] for at in np.flatnonzero(grades.is_given & (grades.numbers == 0)).tolist()}
    zeros = {text for text in zeros if not context.marks.given(text)}
    if not zeros:
        return
    as_blank = context.marking(_("0 is no rank"), dict.fromkeys(zeros, BLANK))
    as_rank = context.marking(_("0 is a rank"), dict.fromkeys(zeros, "0"))
    # In a table of rows, unranked candidates need none, so their 0 would be pointless.
    if draft.layout is Layout.LONG and pattern().one_zero_each:
        draft.notes.append(_("A rank of 0 counts as the best."))
    elif pattern().counts_from_zero and (grades.numbers > 1).any():
        cause = _("every ballot has one 0.")
        draft.doubts.append(Doubt(cause, _("Is it the best rank?"), as_blank, [as_rank], True))
    else:
        draft.notes.append(_("A rank of 0 counts as not ranked."))
        for text in zeros:
            draft.mean(text, BLANK, Ground.GUESSED)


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
    has_negatives: bool
    has_zeros: bool
    one_zero_each: bool

    @staticmethod
    def of(cells: GradeCells, grades: Grades) -> Pattern:
        numbers, ballots, given = grades.numbers.astype(np.float64), [], []
        for at, column in enumerate(cells.columns):
            span = grades.span(at)
            kept = np.flatnonzero(grades.is_given[span][column.codes[:_MOST_ROWS]])
            ballots.append(cells.ballots_of(at)[kept])
            given.append(numbers[span][column.codes[kept]])
        rows, floats = np.concatenate(ballots), np.concatenate(given)
        zeros = np.bincount(rows[floats == 0], minlength=rows.max(initial=0) + 1)
        signs = bool((numbers < 0).any()), bool(zeros.any()), bool(np.mean(zeros == 1) > 0.9)
        rows, floats = rows[floats > 0], floats[floats > 0]
        if not len(rows):
            rows, floats = np.zeros(1, np.int64), np.ones(1)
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
        return Pattern(
            cells.size, lengths, lowest, highest, is_run, could_be_ranks, tied, is_whole, *signs
        )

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
