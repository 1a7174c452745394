"""A record against one that was made afresh, field by field.

A field is named by its keys, without the places in lists: "verdicts.opposite.score". A key that
is added to records is compared with no further code.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from fairseat.model.text import counted, quoted
from fairseat.record.findings import Finding, Outcome, confirmed, difference
from fairseat.record.schema import RecordJson, SourceJson
from fairseat.report.json_objects import Json
from fairseat.runtime.version import EARLIER_RELEASES, __version__

# In these, and in any "sentence", an honest record may differ by its release or the time it had.
_WORDING = ("notes", "reading", "quotas.basis", "reason", "guarantee")
# Other fields may be absent: the record is older, or has less of an explanation.
_NEVER_ABSENT = (
    "rounds",
    "unranked",
    "unconstrained.meets_quotas",
    "quota_costs.group",
    "attribute_costs.attribute",
)
_MOST_DIFFERENCES = 10
_ABSENT = object()


class _Mismatch(NamedTuple):
    path: tuple[str | int, ...]
    claimed: Any
    found: Any

    @property
    def place(self) -> str:
        steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.path)
        return quoted("".join(steps)[1:])


def compare(
    claims: RecordJson, fresh: Json, is_complete: bool, proved: Collection[str] = ()
) -> list[Finding]:
    """`is_complete` if `fresh` left nothing unknown. The fields in `proved` are checked otherwise.

    What was counted, and how, is not compared: the recount starts from it.
    """
    skipped = {*SourceJson.__annotations__, *proved}
    is_later = claims["version"] not in (__version__, *EARLIER_RELEASES)
    different, unknown, reworded = [], [], []
    for mismatch in _mismatches((), claims, fresh, skipped):
        path, claimed, found = mismatch
        if _name(path) in _WORDING or (path[-1] == "sentence" and isinstance(claimed, str)):
            reworded.append(mismatch)
        elif (found is None and not is_complete) or (found is _ABSENT and is_later):
            unknown.append(mismatch)
        else:
            said = (None if value is _ABSENT else value for value in (claimed, found))
            subject = str(path[0]) if path[0] in fresh else "form"
            different.append(difference(subject, mismatch.place, *said))
    findings = different[:_MOST_DIFFERENCES] or [
        confirmed("fields", "The other figures and names agree with a record made afresh.")
    ]
    for subject, listed, what in (
        ("explanation", unknown, "that the recount left unknown"),
        ("wording", reworded, "of text that the recount words otherwise"),
    ):
        if listed:
            sentence = f"{counted(len(listed), 'field')} {what}, such as {listed[0].place}."
            findings.append(Finding(subject, Outcome.UNCHECKED, sentence))
    return findings


def _mismatches(
    path: tuple[str | int, ...], claimed: Any, found: Any, skipped: Collection[str]
) -> Iterator[_Mismatch]:
    name = _name(path)
    is_silent = claimed is None or claimed is _ABSENT  # null means "not known"
    if name in skipped or (is_silent and not name.startswith(_NEVER_ABSENT)):
        return
    if isinstance(claimed, dict) and isinstance(found, dict) and name not in _WORDING:
        for key in {**found, **claimed}:
            values = claimed.get(key, _ABSENT), found.get(key, _ABSENT)
            yield from _mismatches((*path, key), *values, skipped)
    elif _are_objects(claimed) and _are_objects(found) and len(claimed) == len(found):
        for at, values in enumerate(zip(claimed, found, strict=True)):
            yield from _mismatches((*path, at), *values, skipped)
    elif claimed != found or isinstance(claimed, bool) != isinstance(found, bool):
        yield _Mismatch(path, claimed, found)


def _name(path: tuple[str | int, ...]) -> str:
    return ".".join(step for step in path if isinstance(step, str))


def _are_objects(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(each, dict) for each in value)
