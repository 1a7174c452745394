"""What each mark among ticks, ranks or scores means, judged by the marks beside it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fairseat.model.arrays import Ints
from fairseat.model.errors import AmbiguousInput, Doubt
from fairseat.model.plan import BLANK, NO, YES, Ground
from fairseat.reading.cells import is_cross, is_number, is_spreadsheet_error, repeats_heading
from fairseat.reading.detect.context import Draft, TableContext
from fairseat.reading.problems import ask
from fairseat.reading.tables.table import Column
from fairseat.text.messages import _, located, ngettext, option
from fairseat.text.names import name_key, quoted, some_of

MOST_WORDS = 7
_WITH_A_NUMBER = re.compile(r"(\D{0,12})(\d{1,3})(\D{0,12})")
_ZERO_OR_ONE = re.compile(r"[01](?:[.,]0*)?(?:[eE]\+0+)?")
# A number is a code for "no answer" if it lies this many times beyond all others.
_FAR_OFF = 5
_FEWEST_CELLS_OF_A_SCALE = 8
_LONGEST_SCALE = 10


@dataclass(frozen=True, eq=False)
class GradeCells:
    """The `columns` that grade `size` candidates. `ballots` says whose each cell is.

    By default each row is one ballot. `wording` is that of the question.
    """

    columns: Sequence[Column]
    size: int
    wording: str = ""
    ballots: Sequence[Ints] | None = None

    @cached_property
    def texts(self) -> Counter[str]:
        found: Counter[str] = Counter()
        for column in self.columns:
            found.update(dict(zip(column.values, column.counts.tolist(), strict=True)))
        return found

    def ballots_of(self, at: int) -> Ints:
        return np.arange(len(self.columns[at].codes)) if self.ballots is None else self.ballots[at]

    def share_a_ballot(self, one: Callable[[str], bool], other: Callable[[str], bool]) -> bool:
        def holding(test: Callable[[str], bool]) -> Ints:
            found = [self.ballots_of(at)[c.holds(test)] for at, c in enumerate(self.columns)]
            return np.concatenate(found)

        return bool(np.isin(holding(one), holding(other)).any())


def wordings(column: Column) -> set[str]:
    """The column's commonest texts, whatever the numbers in them."""
    return {re.sub(r"\d+", "0", text) for text in column.commonest}


def plan_marks(context: TableContext, cells: GradeCells, draft: Draft) -> None:
    for text in cells.texts:
        if known := context.marks.as_grade(text):
            draft.mean(text, *known)
    _plan_unknown_words(context, cells, draft)
    _plan_crosses(context, cells, draft)
    _plan_ticks_among_numbers(context, cells, draft)
    _doubt_a_far_number(context, cells, draft)


def _meaning(draft: Draft, text: str) -> str:
    return draft.marks[text].meaning if text in draft.marks else text


def _numbers_beyond_ticks(cells: GradeCells, draft: Draft) -> set[str]:
    numbers = (text for text in cells.texts if is_number(_meaning(draft, text)))
    return {text for text in numbers if not _ZERO_OR_ONE.fullmatch(_meaning(draft, text))}


def _unstated(draft: Draft, meaning: str) -> list[str]:
    found = (mark for mark in draft.marks.values() if mark.ground is not Ground.STATED)
    return [mark.text for mark in found if mark.meaning == meaning]


def _plan_unknown_words(context: TableContext, cells: GradeCells, draft: Draft) -> None:
    """Texts that differ only in a number are that number. Of other words, only the user knows."""
    unknown = {
        text: None
        for column in cells.columns
        for text in column.filled
        if text not in draft.marks and not is_number(text) and not is_spreadsheet_error(text)
        if not repeats_heading(text, column.heading)
    }
    forms = [_WITH_A_NUMBER.fullmatch(text) for text in unknown]
    if len({form and (form[1], form[3]) for form in forms}) == 1 and len(forms) > 1 and all(forms):
        for form in filter(None, forms):
            draft.mean(form[0], form[2], Ground.GUESSED)
    elif 0 < len(unknown) <= MOST_WORDS and not _numbers_beyond_ticks(cells, draft):
        raise _which_words(context, cells, list(unknown), bool(_unstated(draft, YES)))


def _which_words(
    context: TableContext, cells: GradeCells, words: list[str], has_ticks: bool
) -> AmbiguousInput:
    refused = dict.fromkeys(words, NO)
    choices = [
        context.marking(
            ngettext(
                "{word} is a vote",
                "{word} is a vote, and no other of them",
                len(words),
                word=quoted(word),
            ),
            refused | {word: YES},
        )
        for word in words
    ]
    if has_ticks or len(words) == 1:
        choices.append(context.marking(located(some_of(words), _("no vote")), refused))
    column = next(column for column in cells.columns if words[0] in column.values)
    row = context.table.rows[column.codes == column.values.index(words[0])][0]
    doubt = _(
        "the meaning of {words} is not known. A grade needs its points, as in {mark}.",
        words=some_of(words),
        mark=option("mark", f"{words[0]}=2"),
    )
    place = _(
        "{place}, row {row}, {column}", place=context.table.place, row=row, column=column.place
    )
    return ask(place, doubt, _("What counts as a vote?"), choices)


def _plan_crosses(context: TableContext, cells: GradeCells, draft: Draft) -> None:
    """A cross is a vote where it is the only mark. On a ballot with a tick, it is the opposite."""
    crosses = [text for text in _unstated(draft, YES) if is_cross(text)]
    others = {text for text in cells.texts if _meaning(draft, text) == YES} - set(crosses)
    kinds = {name_key(cross).rstrip("\ufe0f") for cross in crosses}
    if not crosses or not (others or len(kinds) > 1):
        return
    ticks = others or {cross for cross in crosses if name_key(cross) == name_key(crosses[0])}
    crosses = [cross for cross in crosses if cross not in ticks]
    is_opposite = cells.share_a_ballot(ticks.__contains__, crosses.__contains__)
    is_letter = any(cross.isascii() for cross in crosses)
    has_refusals = "" in cells.texts or any(mark.meaning == NO for mark in draft.marks.values())
    if others and (is_opposite or not has_refusals) and not (is_letter and has_refusals):
        for cross in crosses:
            draft.mean(cross, NO, Ground.GUESSED if has_refusals else Ground.RECOGNISED)
        return
    for cross in crosses:
        draft.mean(cross, YES, Ground.GUESSED)
    votes = context.marking(_("Both are votes"), dict.fromkeys(crosses, YES))
    refusals = context.marking(
        _("{crosses} is no vote", crosses=some_of(crosses)), dict.fromkeys(crosses, NO)
    )
    cause = _(
        "there are two marks, {ticks} and {crosses}.",
        ticks=quoted(min(ticks)),
        crosses=quoted(crosses[0]),
    )
    draft.doubts.append(Doubt(cause, _("Are both votes?"), votes, [refusals], is_opposite))


def _plan_ticks_among_numbers(context: TableContext, cells: GradeCells, draft: Draft) -> None:
    """A mark beside ranks or scores is none of them. On a ballot of its own it may be a 1."""
    ticks = _unstated(draft, YES)
    if not ticks or not (numbers := _numbers_beyond_ticks(cells, draft)):
        return
    as_one = context.marking(_("It counts as 1"), dict.fromkeys(ticks, "1"))
    as_blank = context.marking(_("It is no vote"), dict.fromkeys(ticks, BLANK))
    cause = _("{ticks} stands among numbers.", ticks=quoted(ticks[0]))
    is_beside = cells.share_a_ballot(ticks.__contains__, numbers.__contains__)
    draft.doubts.append(Doubt(cause, _("What does it mean?"), as_one, [as_blank], is_beside))


def _doubt_a_far_number(context: TableContext, cells: GradeCells, draft: Draft) -> None:
    """Forms write 99 or -1 for "no answer", which would outweigh every real one."""
    texts = {
        int(t): t for t in cells.texts if re.fullmatch(r"-?\d{1,18}", t) and t not in draft.marks
    }
    values = sorted(texts)
    if len(values) < 3 or cells.texts.total() - cells.texts[""] < _FEWEST_CELLS_OF_A_SCALE:
        return
    if values[0] < 0 <= values[1] and values[-1] != -values[0]:
        far, is_code = texts[values[0]], True
    elif values[-1] >= _FAR_OFF * values[-2] and 1 < values[-2] <= max(cells.size, _LONGEST_SCALE):
        far = texts[values[-1]]
        is_code = cells.texts[far] > 1 and bool(re.fullmatch(r"9{2,}|10{3,}", far))
        if values[-1] <= max(cells.size, _LONGEST_SCALE):
            return
    else:
        return
    as_number = context.marking(_("{far} is a number like the others", far=far), {far: far})
    as_blank = context.marking(_("{far} stands for no answer", far=far), {far: BLANK})
    cause = _("{far} lies far off the scale of the other numbers.", far=far)
    draft.doubts.append(Doubt(cause, _("What does it mean?"), as_number, [as_blank], is_code))
