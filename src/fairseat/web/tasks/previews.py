"""Reading the uploads, and saying how they were read."""

from __future__ import annotations

import re
from contextlib import suppress
from itertools import islice
from typing import Any

from fairseat.model.ballots import Kind
from fairseat.model.candidates import Attribute, Candidates
from fairseat.model.election import Election
from fairseat.model.errors import AmbiguousInput, InputError
from fairseat.model.text import printable
from fairseat.reading import quota_files
from fairseat.report.contents import contents_object
from fairseat.web.menus import rules_for
from fairseat.web.rows import row_of
from fairseat.web.tasks.channel import TaskChannel
from fairseat.web.tasks.inputs import Inputs, candidates_of

MOST_LISTED = 500
MOST_ROWS = 500
_MOST_ATTRIBUTES = 40
_LEADERS = 6
_LEADING = {Kind.RANKING: "Most first places", Kind.SCORES: "Most points"}


def read(channel: TaskChannel, files: dict[str, Any], settings: dict[str, Any]) -> dict[str, Any]:
    inputs = Inputs(files, settings)
    found: dict[str, Any] = {}
    try:
        # The table must stay on the page even if what was typed into it is at fault.
        found["candidates"] = _table(candidates_of(inputs.as_uploaded()))
        edited = inputs.as_edited()
    except InputError as error:
        if isinstance(error, AmbiguousInput) and error.choices:
            return found | {"question": _question(error, inputs)}
        return found | {"error": inputs.worded(error)}
    candidates = candidates_of(edited)
    found["attributes"] = [_groups(a, len(candidates)) for a in _attributes(candidates)]
    if isinstance(edited, Election):
        found |= {"ballots": _summary(edited, inputs), "rules": rules_for(edited)}
    return found | {"ready": True}


def _question(error: AmbiguousInput, inputs: Inputs) -> dict[str, Any]:
    """`doubt` is the message's first sentence, which says where and why; the rest names flags."""
    first = re.match(r'(?:"[^"\n]*"|[^"\n])*?\.(?=\s|$)', str(error))
    doubt = first[0] if first and " --" not in first[0] else ""
    choices = [vars(choice) for choice in error.choices]
    return {"text": error.question, "doubt": inputs.worded(doubt), "choices": choices}


def _attributes(candidates: Candidates) -> list[Attribute]:
    return list(islice(candidates.attributes.values(), _MOST_ATTRIBUTES))


def _table(candidates: Candidates) -> dict[str, Any]:
    attributes = _attributes(candidates)
    rows = [
        {
            "id": str(candidate),
            "name": printable(candidates.label(at)),
            "values": [printable(" | ".join(a.values_of(at)))[:200] for a in attributes],
        }
        for at, candidate in enumerate(candidates[:MOST_LISTED])
    ]
    return {"count": len(candidates), "columns": [a.name for a in attributes], "rows": rows}


def _groups(attribute: Attribute, candidates: int) -> dict[str, Any]:
    sizes = [(value, len(members)) for value, members in attribute.groups.items()]
    grouped = {member for members in attribute.groups.values() for member in members.tolist()}
    values = sorted(sizes[:MOST_LISTED], key=lambda pair: pair[0].casefold())
    return {"name": attribute.name, "values": values, "without": candidates - len(grouped)}


def _summary(election: Election, inputs: Inputs) -> dict[str, Any]:
    contents = contents_object(election)
    return {
        **{key: contents[key] for key in ("kind", "ballots", "blank", "seats", "title", "reading")},
        "unit": "vote" if election.kind is Kind.TOTALS else "ballot",
        "leading": _LEADING.get(election.kind, "Most votes"),
        "leaders": contents["leaders"][:_LEADERS],
        "notes": [inputs.worded(note) for note in election.notes],
    }


def read_quotas(
    channel: TaskChannel, files: dict[str, Any], settings: dict[str, Any], file: dict[str, str]
) -> dict[str, Any]:
    """The rows for a quotas file, which may come before the candidates."""
    candidates = None
    with suppress(InputError):
        candidates = candidates_of(Inputs(files, settings).as_edited()) if files else None
    try:
        quotas = quota_files.read_quotas(file["path"], candidates)
    except InputError as error:
        return {"error": Inputs({"quotas": file}, {}).worded(error)}
    if len(quotas) > MOST_ROWS:
        limit = f"There are {len(quotas):,} quotas, and this page takes {MOST_ROWS}."
        return {"error": f"{limit} Write * for each value, or use the command “fairseat elect”."}
    return {"rows": [row_of(quota, candidates).model_dump() for quota in quotas]}
