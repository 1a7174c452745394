"""The CSV file of a VoteKit profile: its candidates and their labels, a rule, and the ballots."""

from __future__ import annotations

import re
from fractions import Fraction

from fairseat.model.ballots import Kind
from fairseat.model.candidates import Candidates
from fairseat.model.errors import InputError
from fairseat.model.numbers import Number
from fairseat.reading.formats.lines import BallotLines
from fairseat.reading.problems import InputProblems
from fairseat.reading.raw_ballots import RawBallots, distinct_names
from fairseat.reading.tables.delimited import records
from fairseat.statutes.read_options import ReadOptions
from fairseat.text.messages import _, sentences
from fairseat.text.names import quoted

_RULE = re.compile(r'^"?="?([,;\t])', re.MULTILINE)
_RANK = re.compile(r"Ranking_\d+")
_LABEL = re.compile(r"""'([^']*)'|"([^"]*)\"""")
_SET = re.compile(rf"(?:\{{(?:(?:{_LABEL.pattern}),? *)*+\}})?")
_NUMBER = re.compile(r"-?[0-9]{1,40}(?:/[1-9][0-9]{0,40}|(?:\.[0-9]{1,40})?(?:e[-+]?[0-9]{1,2})?)")


def recognises(start: str) -> bool:
    return bool(re.match(r'[\s"]*VoteKit (?:Preference|Rank|Score)Profile\b', start))


def read(text: str, source: str, options: ReadOptions) -> RawBallots:
    separator = found[1] if (found := _RULE.search(text)) else ","
    cells = enumerate(records(text, separator, source), 1)
    rows = [(at, [cell.strip() for cell in row]) for at, row in cells if any(row)]
    top = next((at + 1 for at, (_, row) in enumerate(rows[:-1]) if row[0] == "="), 0)
    headings = rows[top][1]
    # A candidate's cell is (name:label), and in the second version (name:type:label).
    parts = 2 if "v2" in rows[0][1] else 1
    pairs = [cell[1:-1].rsplit(":", parts) for cell in rows[2][1] if cell] if top > 2 else []
    if not pairs or "Weight" not in headings or any(len(pair) <= parts for pair in pairs):
        raise InputError(
            _("the candidates or the headings that VoteKit writes are missing. Export it again.")
        ).at(source)
    names = distinct_names([pair[0] for pair in pairs], source, options)
    named = {pair[-1].strip(): name for pair, name in zip(pairs, names, strict=True)}
    weight = len(headings) - 1 - headings[::-1].index("Weight")
    ranks = [at for at in range(weight) if _RANK.fullmatch(headings[at])]
    scores = [at for at in range(weight) if headings[at] != "&" and at not in ranks]
    if ranks and scores and options.kind not in (Kind.RANKING, Kind.SCORES):
        raise InputError(
            _("it has both rankings and scores. Give {--kind=ranking} or {--kind=scores}.")
        ).at(source)
    is_ranked = not scores or (bool(ranks) and options.kind is Kind.RANKING)

    lines = BallotLines(InputProblems(source), {name: at for at, name in enumerate(names)})
    for number, row in rows[top + 1 :]:
        try:
            if row[weight - 1 : weight + 2 : 2] != ["&", "&"]:
                raise InputError(_("its weight does not stand between two cells with &."))
            marks: list[tuple[str, Number]]
            if is_ranked:
                marks = [(label, at + 1) for at in ranks for label in _labels(row[at])]
            else:
                marks = [(headings[at], _number(row[at], signed=True)) for at in scores if row[at]]
            for label in (label for label, __ in marks if label not in named):
                raise InputError(_("no candidate has the label {label}.", label=quoted(label)))
            lines.add(number, _number(row[weight]), [(named[label], v) for label, v in marks])
        except InputError as error:
            lines.problems.add(number, sentences(error.message, _("Export it again.")))
    raw = lines.raw(_("VoteKit's CSV"), Kind.RANKING if is_ranked else Kind.SCORES)
    raw.listed, raw.ballot_unit = Candidates.of(names), "row"
    return raw


def _labels(cell: str) -> list[str]:
    """Those who share a rank are written as a set of Python's: {'0', '2'}."""
    if not _SET.fullmatch(cell):
        raise InputError(_("{cell} is no set of candidates.", cell=quoted(cell)))
    return [(single or double).strip() for single, double in _LABEL.findall(cell)]


def _number(cell: str, signed: bool = False) -> Fraction:
    if not _NUMBER.fullmatch(cell) or (cell[0] == "-" and not signed):
        raise InputError(_("{cell} is no weight or score.", cell=quoted(cell)))
    return Fraction(cell)
