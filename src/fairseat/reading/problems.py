"""What a reader tells the user of a file: its problems, its limits, and questions about it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from fairseat.model.ballots import Kind
from fairseat.model.errors import PROBLEMS_SHOWN, AmbiguousInput, Choice, Doubt, InputError
from fairseat.text.messages import (
    _,
    located,
    option,
    private,
    sentences,
    series,
    uncapitalised,
    warning,
)
from fairseat.text.names import name_key, quoted, some_of
from fairseat.text.phrases import numbered

MOST_ANSWERS = 5
_MOST_NAMED = 30
NAMING = {"encoding", "sheet", "where", "columns"}
MOST_CANDIDATES = 5_000_000
MOST_UNNAMED_CANDIDATES = 100_000
MOST_COLUMNS = 100_000
MOST_CELL_CHARACTERS = 131_072
MOST_COUNT_DIGITS = 18
MOST_SHEET_CELLS = 20_000_000
MOST_UNPACKED_BYTES = 500_000_000


@dataclass
class InputProblems:
    """`unit` is what the file is made of: rows or lines. Row 0 stands for the whole file."""

    source: str
    unit: str = "row"
    total: int = 0
    _earliest: list[tuple[int, str]] = field(default_factory=list)

    def place(self, row: int) -> str:
        return series([self.source, numbered(self.unit, row)]) if row else self.source

    def add(self, row: int, text: str, column: str = "") -> None:
        place = series([self.place(row), column]) if column else self.place(row)
        self.add_placed(row, located(place, text))

    def add_placed(self, row: int, message: str) -> None:
        self.total += 1
        self._earliest.append((row, message))
        if len(self._earliest) > 50 * PROBLEMS_SHOWN:
            self._earliest = self._shown()

    def raise_any(self) -> None:
        if self.total:
            raise InputError.listing([text for _, text in self._shown()], self.total)

    def check_count(self, stated: int, found: int, what: str) -> list[str]:
        """Less than a header states is a problem; more gets the note that is returned."""
        facts = _(
            "the header states {stated} {what}, but the file holds {found}.",
            stated=stated,
            what=what,
            found=found,
        )
        if found < stated:
            self.add(
                0,
                sentences(facts, _("If it was cut off, fetch it again; else correct the header.")),
            )
        return [warning(sentences(facts, _("All of them were read.")))] if found > stated else []

    def _shown(self) -> list[tuple[int, str]]:
        return sorted(self._earliest, key=lambda problem: problem[0])[:PROBLEMS_SHOWN]


def require_at_most(limit: int, found: int, what: str, place: str, way_out: str) -> None:
    if found > limit:
        raise InputError(
            sentences(
                _(
                    "{found:,} {what} is over the limit of {limit:,}.",
                    found=found,
                    what=what,
                    limit=limit,
                ),
                way_out,
            )
        ).at(place)


def declared_count(text: str, what: str, place: str) -> int:
    """A whole number that a header states."""
    if not (text.isascii() and text.isdecimal() and len(text) <= MOST_COUNT_DIGITS):
        raise InputError(
            _(
                "the number of {what} must be a whole number within the limit of "
                "{most} digits. Correct the header.",
                what=what,
                most=MOST_COUNT_DIGITS,
            )
        ).at(place)
    return int(text)


def declared_candidates(text: str, place: str) -> int:
    count = declared_count(text, _("candidates"), place)
    require_at_most(MOST_CANDIDATES, count, _("candidates"), place, _("Correct the header."))
    return count


def ask(
    place: str,
    doubt: str,
    question: str,
    choices: Sequence[Choice],
    contests: Sequence[Choice] = (),
) -> AmbiguousInput:
    """The error whose message has a line for the first answers, with the options that give them."""
    return _asked(located(place, doubt), question, choices, contests)


def with_choices(question: AmbiguousInput, more: Sequence[Choice]) -> AmbiguousInput:
    """The same question, with further answers."""
    choices = list(question.choices)
    for choice in more:
        if all(choice.options != each.options for each in choices):
            choices.append(choice)
    return with_only(question, choices) if len(choices) > len(question.choices) else question


def with_only(question: AmbiguousInput, choices: Sequence[Choice]) -> AmbiguousInput:
    return _asked(question.doubt, question.question, choices, question.contests)


def _asked(
    doubt: str, question: str, choices: Sequence[Choice], contests: Sequence[Choice]
) -> AmbiguousInput:
    lines = [_("{doubt} {question} Say which:", doubt=doubt, question=question)]
    lines += [series([_options_of(each), each.label], "  ") for each in choices[:MOST_ANSWERS]]
    rest = choices[MOST_ANSWERS:]
    # A sheet, a contest or a code page is no less likely for coming late.
    if named := [_options_of(c) for c in rest if c.options.keys() <= NAMING][:_MOST_NAMED]:
        lines.append(_("Or else: {options}", options=series(named)))
    elif rest:
        lines.append(_("If none of these fits, give such options with other columns or values."))
    return AmbiguousInput(series(lines, "\n  "), question, choices, doubt, contests)


def _options_of(choice: Choice) -> str:
    """A list is one option with commas in it, and a tuple repeats the option."""
    given = choice.options.items()
    return series((option(n, ",".join(v) if isinstance(v, list) else v) for n, v in given), " ")


def warning_of_guess(doubt: Doubt) -> str:
    """The note for a reading that was made, though others fit as well."""
    others = (
        _("For the reading “{clause}”, give {options}.", clause=_clause(c), options=_options_of(c))
        for c in doubt.rivals[:MOST_ANSWERS]
    )
    return warning(sentences(as_it_was_read(doubt), private(sentences(*others))))


def as_it_was_read(doubt: Doubt) -> str:
    return sentences(doubt.cause, _("It was read as “{clause}”.", clause=_clause(doubt.made)))


def _clause(choice: Choice) -> str:
    return uncapitalised(choice.label)


def which_kind(place: str, doubt: str, question: str, meanings: dict[Kind, str]) -> AmbiguousInput:
    """`meanings` says in plain words what each kind of ballot would mean."""
    choices = [Choice(meaning, {"kind": str(kind)}) for kind, meaning in meanings.items()]
    return ask(place, doubt, question, choices)


def which_contest(
    place: str, heading: str, contests: Sequence[str], together: Choice, where: Sequence[str]
) -> AmbiguousInput:
    """`where` has the conditions that were given. Those on other columns hold for each contest."""
    kept = [
        w for w in where if name_key(w.partition("=")[0].removesuffix("!")) != name_key(heading)
    ]
    alone: dict[str, Choice] = {}
    for name in contests:  # a condition takes all spellings of its value
        alone.setdefault(name_key(name), Choice(name, {"where": (*kept, f"{heading}={name}")}))
    choices = [
        Choice(_("Only {contest}", contest=quoted(c)), {"where": (f"{heading}={c}",)})
        for c in contests[:20]
    ]
    doubt = _(
        "column {heading} names several contests ({contests}).",
        heading=quoted(heading),
        contests=some_of(contests, 3),
    )
    return ask(
        place,
        doubt,
        _("Which is to be counted?"),
        [*choices, together],
        [*alone.values()] if len(alone) > 1 else [],
    )
