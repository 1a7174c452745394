"""The Condorcet Election Format: lines such as `Ada > Bo = Cy * 12`."""

from __future__ import annotations

import re

from fairseat.model.ballots import Kind
from fairseat.model.candidates import Candidates
from fairseat.reading.formats.lines import BallotLines
from fairseat.reading.problems import InputProblems, declared_count
from fairseat.reading.raw_ballots import RawBallots, distinct_names
from fairseat.statutes.read_options import ReadOptions
from fairseat.text.messages import _, warning
from fairseat.text.names import fold, quoted, some_of

_PARAMETER = re.compile(r"^#/([^:\n]+):(.*)", re.MULTILINE)
_BALLOT = re.compile(r"(?:.*\|\|)?+([^*^<;,]*+)(?:\^ *+(\d{1,18}) *+)?(?:\* *+(\d{1,18}))?")
_COUNTED = re.compile(r"^[^,;\t\n*^]++(?:\^ *\d+ *)?\* *\d+ *(?:#.*)?$", re.MULTILINE)


def recognises(start: str) -> bool:
    return bool(_PARAMETER.search(start) or (">" in start and _COUNTED.search(start)))


def read(text: str, source: str, options: ReadOptions) -> RawBallots:
    stated = {fold(key).removesuffix("s"): value.strip() for key, value in _PARAMETER.findall(text)}
    listed = [name.strip() for name in stated.get("candidate", "").split(";") if name.strip()]
    lines, has_weights = BallotLines(InputProblems(source, "line")), False
    strangers: set[str] = set()
    lines.names = {name: at for at, name in enumerate(dict.fromkeys(listed))}
    allows_weights = fold(stated.get("weight allowed", "")) == "true"
    for number, line in enumerate(text.split("\n"), 1):
        if not (line := line.partition("#")[0].strip()):
            continue
        found = _BALLOT.fullmatch(line)
        ranks = (
            []
            if not found or found[1].strip() in ("/EMPTY/", "/EMPTY_RANKING/")
            else found[1].split(">")
        )
        marks = [(name.strip(), at) for at, tie in enumerate(ranks, 1) for name in tie.split("=")]
        if not found or not all(name for name, _ in marks):
            lines.problems.add(
                number, _("{line} is no ballot. Write it like Ada > Bo * 12", line=quoted(line))
            )
            continue
        strangers.update(name for name, _ in marks if listed and name not in lines.names)
        has_weights |= bool(found[2])
        weight = int(found[3] or 1) * int((allows_weights and found[2]) or 1)
        lines.add(number, weight, [(name, at) for name, at in marks if name not in strangers])
    raw = lines.raw("Condorcet Election Format", Kind.RANKING)
    raw.listed = Candidates.of(distinct_names(raw.names, source, options)) if listed else None
    raw.unranked_abstain = fold(stated.get("implicit ranking", "")) == "false"
    if seats := stated.get(_("number of seat")):
        raw.seats = declared_count(seats, _("seats"), source) or None
    if strangers:
        raw.notes.append(
            warning(
                _(
                    "not among #/Candidates, so passed over: {strangers}.",
                    strangers=some_of(sorted(strangers)),
                )
            )
        )
    if has_weights and not allows_weights:
        raw.notes.append(
            warning(_('weights such as ^7 play no part without "#/Weight Allowed: true".'))
        )
    return raw
