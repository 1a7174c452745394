"""The Aggregated Ballot Information Format: `27: Ada>Bo=Cy`, or `3: Ada/5, Bo/2`."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import accumulate

from fairseat.model.ballots import Kind
from fairseat.model.candidates import Candidates
from fairseat.model.errors import InputError
from fairseat.model.numbers import Number
from fairseat.reading.formats.lines import BallotLines, first_lines
from fairseat.reading.problems import InputProblems
from fairseat.reading.raw_ballots import RawBallots, distinct_names
from fairseat.statutes.read_options import TO_APPROVALS, ReadOptions
from fairseat.text.messages import _, private, sentences, warning
from fairseat.text.names import fold, quoted, some_of

_QUOTED = r'"(?:\\"|[^"])*+"'
_ENCLOSED = rf"\[[^\]]*+\]|{_QUOTED}"
_NAME = rf'{_ENCLOSED}|[^\s\[\]">=,/*:#][^\[\]">=,/*:#]*+'
_MARK = re.compile(rf"\s*+({_NAME})\s*+(?:[/*]\s*+(-?\d{{1,18}}(?:\.\d{{1,18}})?)\s*+)?([>=,]?)")
_BALLOT = re.compile(r"(\d{1,18})\s*+[:*](.*)")
_DECLARATION = re.compile(rf"=\s*+({_NAME})\s*+:\s*+({_NAME})")
_BARE_DECLARATION = re.compile(rf"([^\W\d][\w.-]*+)\s*+:\s*+({_ENCLOSED})")
_BEFORE_COMMENT = re.compile(rf"(?:{_ENCLOSED}|[^#])*+")
_METADATUM = re.compile(rf"""[{{,@]\s*+["']?(\w++)["']?\s*+:\s*+({_QUOTED}|[^,}}]*+)""")
# A time of day starts like a count too, and so do the cells "1: Ada" and "2: Bo" of a table.
_COUNTED = re.compile(r"\d++\s*+[:*](?!\d\d\b|.*\b\d+: ?\w)[^\t;]*+")
_ORDER_OR_SCORE = re.compile(r">|[^\d\s]/-?\d")
_TYPES = {
    "ranked": Kind.RANKING,
    "rated": Kind.SCORES,
    "approval": Kind.APPROVAL,
    "choose_many": Kind.APPROVAL,
    "choose_one": Kind.APPROVAL,
}
_LINES_THAT_TELL = 20

# A name, its score if it has one, and the sign that follows.
_Mark = tuple[str, str | None, str]


def recognises(start: str) -> bool:
    lines = first_lines(start, _content)[:_LINES_THAT_TELL]
    if any(map(_DECLARATION.fullmatch, lines)):
        return True
    ballots = [_BALLOT.fullmatch(line) for line in lines if line[0] not in "{@"]
    if not ballots or not ballots[0] or 2 * sum(map(bool, ballots)) < len(ballots):
        return False
    # A time of day starts like a count too.
    return not re.match(r"\d\d\b(?![>=])", ballots[0][2]) and _marks(ballots[0][2]) is not None


def resembles(start: str) -> bool:
    """Whether it is meant as ABIF, so that its faults are told and it is not taken for a table."""
    lines = first_lines(start, _content)
    counted = list(filter(_COUNTED.fullmatch, lines))
    others = [line for line in lines if not _COUNTED.fullmatch(line)]
    declaring = [
        n for n in others if re.match(r"=\w+:|\[.*\]\s*:", n) or _BARE_DECLARATION.match(n)
    ]
    if counted and (declaring or any(map(_METADATUM.match, others))):
        return 2 * (len(counted) + len(declaring)) >= len(lines) - sum(n[0] in "{@" for n in others)
    is_table = lines[:1] == others[:1] != [] and re.search(r"[,;\t]", lines[0]) is not None
    has_signs = any(map(_ORDER_OR_SCORE.search, counted))
    return has_signs and not is_table and len(counted) >= len(others)


def _content(line: str) -> str:
    found = _BEFORE_COMMENT.match(line)
    return found[0].strip() if found else ""


def _bare(name: str) -> str:
    if name[0] == '"':
        return name[1:-1].replace('\\"', '"').strip()
    return name[1:-1].strip() if name[0] == "[" else name.strip()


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


def _metadata(line: str) -> dict[str, object]:
    """A line of JSON, whose keys and values may lack their quotes."""
    with suppress(ValueError, RecursionError):
        return dict(json.loads(line))
    pairs = ((key, value.strip()) for key, value in _METADATUM.findall(line))
    return {key: _bare(value).strip("'") for key, value in pairs if value}


def read(text: str, source: str, options: ReadOptions) -> RawBallots:
    problems = InputProblems(source, "line")
    declared: dict[str, str] = {}
    stated: dict[str, object] = {}
    ballots = []
    for number, line in enumerate(map(_content, text.split("\n")), 1):
        if found := _DECLARATION.fullmatch(line) or _BARE_DECLARATION.fullmatch(line):
            token, name = _bare(found[1]), _bare(found[2])
            if declared.setdefault(token, name) != name:
                twice = _("{token} stands for two names. Give each its own.", token=quoted(token))
                problems.add(number, twice)
        elif line.startswith(("{", "@")):
            stated |= _metadata(line)
        elif (ballot := _BALLOT.fullmatch(line)) and (marks := _marks(ballot[2])) is not None:
            ballots.append((number, int(ballot[1]), marks))
        elif line:
            problems.add(
                number, _("{line} is no ballot. Write it like 12: Ada>Bo=Cy", line=quoted(line))
            )
    problems.raise_any()

    every = [mark for _, _, marks in ballots for mark in marks]
    ballot_type = fold(str(stated.get("ballot_type", "")))
    kind = _kind_of(every, ballot_type, source, options)
    notes = _notes_on_scores(every, kind)
    notes += _check_count(stated, sum(count for _, count, _ in ballots), problems)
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
            lines.add(number, count, [(ids.get(token, token), v) for token, v in values])
    raw = lines.raw("ABIF", kind)
    raw.listed = Candidates.of(names) if names and len(names) == len(raw.names) else None
    if names and (strangers := raw.names[len(names) :]):
        cause = _("on a ballot, but not declared: {names}.", names=some_of(strangers))
        advice = _("If one is a slip, correct it; else declare it, as in =A:[Ada].")
        notes.append(warning(sentences(cause, private(advice))))
    raw.title = title if isinstance(title := stated.get("title"), str) else None
    raw.most_marks = 1 if ballot_type == "choose_one" and kind is Kind.APPROVAL else None
    raw.notes += notes
    return raw


def _check_count(stated: dict[str, object], found: int, problems: InputProblems) -> list[str]:
    total, empty = (
        int(text) if re.fullmatch("[0-9]{1,18}", text := str(stated.get(key))) else 0
        for key in ("ballotcount", "emptyballotcount")
    )
    # Empty ballots may be in the count and have no line.
    if not total or found in (total, total - empty):
        return []
    return problems.check_count(total, found, _("ballots"))


def _kind_of(marks: list[_Mark], ballot_type: str, source: str, options: ReadOptions) -> Kind:
    """Ballots with scores and with > are both. Without either, each name is a vote."""
    signs, scores = {sign for _, _, sign in marks}, {score for _, score, _ in marks}
    given = {Fraction(score) for score in scores if score}
    implied = (kind for kind, name in TO_APPROVALS.items() if getattr(options, name) is not None)
    asked, stated = options.kind or next(implied, None), _TYPES.get(ballot_type)
    # Scores of 0 and 1 count as approvals do, so they can stay scores.
    are_ticks = given <= {0, 1} and None not in scores
    fits = {
        Kind.APPROVAL: are_ticks or not (given or ">" in signs),
        Kind.SCORES: bool(given) or not marks,
        Kind.RANKING: True,
    }
    if stated and not asked and not fits[stated]:
        raise InputError(
            _(
                "its ballot_type is {type}, but the ballots are of another kind. Correct it, or "
                "say what they are with {--kind}.",
                type=quoted(ballot_type),
            )
        ).at(source)
    if options.kind is Kind.RANKING or (stated is Kind.RANKING and asked in (None, stated)):
        return Kind.RANKING
    if asked is Kind.APPROVAL and stated is asked and are_ticks:
        return Kind.APPROVAL
    # Where only some names have a score, the order says more.
    is_order = ">" in signs and "," not in signs and None in scores
    if given and (not is_order or Kind.SCORES in (asked, stated)):
        return Kind.SCORES
    return Kind.RANKING if ">" in signs else Kind.APPROVAL


def _notes_on_scores(marks: list[_Mark], kind: Kind) -> list[str]:
    if len({score is None for _, score, _ in marks}) < 2:
        return []
    if kind is Kind.SCORES:
        return [warning(_("some names on the ballots have no score, and got no points."))]
    cause = _("Only some names have a score, so the ballots were read as rankings.")
    return [sentences(cause, private(_("To count the scores, give {--kind=scores}.")))]


def _values(marks: list[_Mark], kind: Kind) -> Sequence[tuple[str, Number]] | None:
    """The tokens that count, with their scores or places."""
    scored = [(token, Fraction(score)) for token, score, _ in marks if score]
    if kind is Kind.SCORES:
        return scored if scored or not marks else None
    if kind is Kind.APPROVAL:
        return [(token, 1) for token, score, _ in marks if not score or Fraction(score)]
    signs = {sign for _, _, sign in marks}
    if "," in signs or (">" not in signs and len(scored) == len(marks)):
        best_first = sorted({score for _, score in scored}, reverse=True)
        ranked = [(token, best_first.index(score) + 1) for token, score in scored]
        return ranked if len(scored) == len(marks) else None
    places = accumulate((int(sign == ">") for _, _, sign in marks), initial=1)
    return [(token, place) for (token, _, _), place in zip(marks, places, strict=False)]
