"""Rankings that follow their count: `3x Ada > Bo = Cy`, or `12:Ada:Bo:Cy`."""

from __future__ import annotations

import re
from collections.abc import Sequence

from fairseat.model.ballots import Kind
from fairseat.model.candidates import Candidates
from fairseat.model.errors import Choice
from fairseat.reading.formats.lines import BallotLines, first_lines, places_in
from fairseat.reading.problems import InputProblems, ask
from fairseat.reading.raw_ballots import RawBallots, distinct_names
from fairseat.statutes.read_options import NO_WEIGHTS, ReadOptions
from fairseat.text.messages import _, sentences
from fairseat.text.names import fold, name_key, quoted
from fairseat.text.phrases import did_you_mean

_COUNT = r"(\d{1,18}) *+(?:[xX]:? |×) *+"
_TIMES = re.compile(rf"(?:{_COUNT})?+([^,;|\t]+)")
_IN_A_NAME = re.compile(rf"[>=] *{_COUNT}")
_COLONS = re.compile(r'(\d{1,18}) *+((?::[^:>=,;/|\t"\[{]*+)++)')
_CHOICES = re.compile(r":CHOICES:(.*)", re.IGNORECASE)
_FEWEST_IN_A_RUN = 3


def recognises(start: str) -> bool:
    lines = first_lines(start, _content)
    return _has_colons(lines) or _has_times(lines)


def _content(line: str) -> str:
    return "" if line.lstrip().startswith("#") else re.sub(r"[^\S\t]", " ", line).strip()


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(":") if name.strip()]


def _has_colons(lines: Sequence[str]) -> bool:
    if any(map(_CHOICES.match, lines[:2])):
        return True
    ballots = [_names(found[2]) for found in map(_COLONS.fullmatch, lines) if found]
    # A time of day has colons too, and so has a voter with a name and a score.
    are_names = not any(re.match(r"-?\d", name) for names in ballots for name in names)
    return are_names and 2 * len(ballots) >= len(lines) and any(names[1:] for names in ballots)


def _has_times(lines: Sequence[str]) -> bool:
    ballots = [found for found in map(_TIMES.fullmatch, lines) if found]
    firsts = {places_in(ballot[2])[0][0] for ballot in ballots if ballot[1]}
    if not firsts or 2 * len(ballots) <= len(lines) or not any(">" in line for line in lines):
        return False
    # A name may begin with "10x". Then it is never seen without that, nor with another number.
    if any(map(_IN_A_NAME.search, lines)):
        return False
    bare = {name for ballot in ballots for name, _ in places_in(ballot[0])}
    starts = [places_in(ballot[0])[0][0] for ballot in ballots if ballot[1]]
    are_all_counted = all(ballot[1] for ballot in ballots[">" not in lines[0] :])
    return bool(firsts & bare) or (are_all_counted and starts[1:] != starts[:-1]) or len(lines) == 1


def read(text: str, source: str, options: ReadOptions) -> RawBallots:
    has_colons = _has_colons(first_lines(text, _content))
    rows = [(at, line) for at, line in enumerate(map(_content, text.split("\n")), 1) if line]
    lines, notes = BallotLines(InputProblems(source, "line")), []
    if _is_heading(rows[0][1], [line for __, line in rows[1:]]):
        notes.append(_("The first line, {line}, is a heading.", line=quoted(rows.pop(0)[1])))
    listed = None
    if rows and (choices := _CHOICES.match(rows[0][1])):
        listed, rows = distinct_names(_names(choices[1]), source, options), rows[1:]
        lines.names = {name: at for at, name in enumerate(listed)}
    spellings = {name_key(name): name for name in listed or ()}
    ballots = []
    for number, line in rows:
        found = (_COLONS if has_colons else _TIMES).fullmatch(line)
        marks = []
        if found and has_colons:
            marks = [(name, at) for at, name in enumerate(_names(found[2]), 1)]
        elif found:
            marks = places_in(found[2])
        if not found or not all(name for name, _ in marks):
            way_out = _(
                "Write it like {example}", example="12:Ada:Bo" if has_colons else "3x Ada > Bo"
            )
            lines.problems.add(
                number, sentences(_("{line} is no ballot.", line=quoted(line)), way_out)
            )
            continue
        for name in (name for name, __ in marks if listed and name_key(name) not in spellings):
            hint = did_you_mean(name, listed or ()) or _("Correct it, or add it there.")
            cause = _("{name} is not among the :CHOICES:.", name=quoted(name))
            lines.problems.add(number, sentences(cause, hint))
        marks = [(spellings.get(name_key(name), name), at) for name, at in marks]
        ballots.append((number, int(found[1] or 1), marks))
    lines.problems.raise_any()
    are_counts = _are_counts([ballot[1] for ballot in ballots], has_colons, source, options)
    for number, count, marks in ballots:
        lines.add(number, count if are_counts else 1, marks)
    is_approval = has_colons and options.kind is Kind.APPROVAL
    raw = lines.raw(_("counted lines"), Kind.APPROVAL if is_approval else Kind.RANKING)
    raw.listed = Candidates.of(listed) if listed else None
    raw.notes += notes
    if are_counts:
        raw.notes.append(_("The number that starts a line was read as its number of ballots."))
    return raw


def _is_heading(line: str, others: Sequence[str]) -> bool:
    """Whether the line is neither counted nor a ranking, nor a name that others have."""
    if line[0].isdecimal() or ">" in line or _CHOICES.match(line):
        return False
    ballots = filter(None, map(_TIMES.fullmatch, others))
    names = {name_key(name) for ballot in ballots for name, _ in places_in(ballot[2])}
    return names.isdisjoint(name_key(name) for name, _ in places_in(line))


def _are_counts(numbers: list[int], has_colons: bool, source: str, options: ReadOptions) -> bool:
    """Numbers that run on by one may be those of the ballots."""
    if options.weight_column:
        return fold(options.weight_column) != NO_WEIGHTS
    is_run = all(number == numbers[0] + at for at, number in enumerate(numbers))
    if has_colons and is_run and len(numbers) >= _FEWEST_IN_A_RUN:
        choices = [
            Choice(_("It numbers the ballot"), {"weight_column": NO_WEIGHTS}),
            Choice(_("It says how many such ballots there are"), {"weight_column": "1"}),
        ]
        doubt = _("the numbers that start the lines run on by one.")
        raise ask(source, doubt, _("What does a line's number mean?"), choices)
    return True
