"""The Aggregated Ballot Information Format: `27: Ada>Bo=Cy`, or `3: Ada/5, Bo/2`."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import accumulate, islice

from fairseat.model.ballots import Kind
from fairseat.model.candidates import Candidates
from fairseat.model.numbers import Number
from fairseat.reading.formats.lines import BallotLines
from fairseat.reading.problems import InputProblems
from fairseat.reading.raw_ballots import RawBallots, distinct_names
from fairseat.statutes.read_options import ReadOptions
from fairseat.text.messages import _
from fairseat.text.names import quoted

_NAME = r'\[[^\]]*+\]|"[^"]*+"|[^\s\[\]">=,/*:#][^\[\]">=,/*:#]*+'
_MARK = re.compile(rf"\s*+({_NAME})\s*+(?:[/*]\s*+(-?\d{{1,18}}(?:\.\d{{1,18}})?)\s*+)?([>=,]?)")
_BALLOT = re.compile(r"(\d{1,18})\s*+[:*](.*)")
_DECLARATION = re.compile(rf"=\s*+({_NAME})\s*+:\s*+({_NAME})")
_BEFORE_COMMENT = re.compile(r'(?:\[[^\]]*+\]|"[^"]*+"|[^#])*+')
_LINES_THAT_TELL = 20

# A name, its score if it has one, and the sign that follows.
_Mark = tuple[str, str | None, str]


def recognises(start: str) -> bool:
    lines = list(
        islice(filter(None, map(_content, start.split("\n", 1000)[:1000])), _LINES_THAT_TELL)
    )
    if any(map(_DECLARATION.fullmatch, lines)):
        return True
    ballots = [_BALLOT.fullmatch(line) for line in lines if line[0] not in "{@"]
    if not ballots or not ballots[0] or 2 * sum(map(bool, ballots)) < len(ballots):
        return False
    # A time of day starts like a count too.
    return not re.match(r"\d\d\b(?![>=])", ballots[0][2]) and _marks(ballots[0][2]) is not None


def _content(line: str) -> str:
    found = _BEFORE_COMMENT.match(line)
    return found[0].strip() if found else ""


def _bare(name: str) -> str:
    return name[1:-1].strip() if name[0] in '["' else name.strip()


def _marks(text: str) -> list[_Mark] | None:
    """None if the text is no ballot. Details in braces may follow a second colon."""
    text, at, marks = re.sub(r":\s*\{.*\}$", "", text).rstrip(), 0, []
    while at < len(text):
        found = _MARK.match(text, at)
        if found is None or bool(found[3]) != (found.end() < len(text)) or not _bare(found[1]):
            return None
        marks.append((_bare(found[1]), found[2], found[3]))
        at = found.end()
    return marks


def read(text: str, source: str, options: ReadOptions) -> RawBallots:
    problems = InputProblems(source, "line")
    declared: dict[str, str] = {}
    ballots, title = [], None
    for number, line in enumerate(map(_content, text.split("\n")), 1):
        if declaration := _DECLARATION.fullmatch(line):
            declared[_bare(declaration[1])] = _bare(declaration[2])
        elif line.startswith("{"):
            with suppress(ValueError, RecursionError):
                title = json.loads(line).get("title", title)
        elif (ballot := _BALLOT.fullmatch(line)) and (marks := _marks(ballot[2])) is not None:
            ballots.append((number, int(ballot[1]), marks))
        elif line and not line.startswith("@"):
            problems.add(
                number, _("{line} is no ballot. Write it like 12: Ada>Bo=Cy", line=quoted(line))
            )

    kind = _kind_of([mark for _, _, marks in ballots for mark in marks], options)
    names = distinct_names(list(declared.values()), source, options)
    ids, lines = dict(zip(declared, names, strict=True)), BallotLines(problems)
    lines.names = {name: at for at, name in enumerate(names)}
    for number, count, marks in ballots:
        if (values := _values(marks, kind)) is None:
            problems.add(
                number,
                _("it is unlike the other ballots. Give each name a score, or put > between them."),
            )
        else:
            lines.add(
                number,
                count,
                [(ids.get(m[0], m[0]), v) for m, v in zip(marks, values, strict=True)],
            )
    raw = lines.raw("ABIF", kind)
    raw.listed = Candidates.of(names) if names and len(names) == len(raw.names) else None
    raw.title = title if isinstance(title, str) else None
    return raw


def _kind_of(marks: list[_Mark], options: ReadOptions) -> Kind:
    """Ballots with scores and with > are both. Without either, each name is a vote."""
    has_order = any(sign == ">" for _, _, sign in marks)
    if any(score for _, score, _ in marks) and not (has_order and options.kind is Kind.RANKING):
        return Kind.SCORES
    return Kind.RANKING if has_order or options.kind is Kind.RANKING else Kind.APPROVAL


def _values(marks: list[_Mark], kind: Kind) -> Sequence[Number] | None:
    if kind is Kind.SCORES:
        scores = [Fraction(score) for _, score, _ in marks if score]
        return scores if len(scores) == len(marks) else None
    if kind is Kind.RANKING and any(sign == "," for _, _, sign in marks):
        return None
    return [*accumulate((int(sign == ">") for _, _, sign in marks[:-1]), initial=1)][: len(marks)]
