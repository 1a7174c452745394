"""Reading a stored record, which anybody may have written."""

from __future__ import annotations

import json
import math
import re
from dataclasses import dataclass, fields, replace
from pathlib import Path, PureWindowsPath
from typing import Any, cast

from fairseat.model.ballots import Kind
from fairseat.model.declarations import options_of
from fairseat.model.errors import InputError
from fairseat.model.options import InputFiles, Request
from fairseat.model.origin import Fingerprint
from fairseat.model.plan import Layout, ReadPlan
from fairseat.model.text import printable, quoted
from fairseat.reading.fingerprints import is_address
from fairseat.reading.limits import MOST_COLUMNS
from fairseat.record.provenance import Provenance
from fairseat.record.schema import FileJson, InputJson, RecordJson, RecountJson
from fairseat.report.json_objects import FORMAT, Json

LARGEST_RECORD = 100 * 2**20
_WITH_SCORES = (Layout.PER_CANDIDATE, Layout.PER_VOTER, Layout.LONG)


@dataclass(frozen=True)
class Record:
    """`claims` is the whole object. Unless there is a `flaw`, it has the form of `RecordJson`."""

    folder: Path
    claims: RecordJson
    provenance: Provenance
    flaw: str | None


class _Malformed(Exception):
    pass


def load_record(path: str | Path) -> Record:
    place = printable(str(path))
    try:
        with open(path, "rb") as file:
            content = file.read(LARGEST_RECORD + 1)
    except OSError as error:
        raise InputError(f"{place}: {error.strerror}. Give the record's .json file.") from None
    try:
        if len(content) > LARGEST_RECORD:
            raise _Malformed(f"it is larger than {LARGEST_RECORD >> 20} MB")
        return _checked(_parsed(content), Path(path).resolve().parent)
    except _Malformed as error:
        raise InputError(
            f"{place} is not a record that can be verified: {error}. "
            "A record is written by: fairseat elect ... --output result.json"
        ) from None


def _parsed(content: bytes) -> Any:
    try:
        return json.loads(
            content,
            object_pairs_hook=_without_repeats,
            parse_float=_finite,
            parse_constant=_finite,
            parse_int=_within_floats,
        )
    except json.JSONDecodeError as error:
        raise _Malformed(f"line {error.lineno} is not JSON") from None
    except (ValueError, OverflowError, RecursionError):
        raise _Malformed("it is not JSON with finite numbers") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> Json:
    # A reader would see the first of two equal keys, and a program the last.
    if len(content := dict(pairs)) < len(pairs):
        raise _Malformed("an object has the same key twice")
    return content


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(text)
    return number


def _within_floats(text: str) -> int:
    _finite(text)
    return int(text)


def _checked(claims: Any, folder: Path) -> Record:
    if not isinstance(claims, dict):
        raise _Malformed("it is not a JSON object")
    if (number := claims.get("format")) != FORMAT or type(number) is not int:
        raise _Malformed(f"its format is {quoted(number)}, and this fairseat reads format {FORMAT}")
    if flaw := _flaw(claims, RecountJson):
        raise _Malformed(flaw)
    if "unverifiable" in claims:
        raise _Malformed(printable(claims["unverifiable"][:200]))
    inputs = {role: _input(role, entry) for role, entry in claims["inputs"].items()}
    if "ballots" not in inputs:
        raise _Malformed("it names no ballots")
    plan = _plan(claims["plan"]) if "plan" in claims else None
    request, objects = _request(claims["options"]), claims.get("objects", {})
    provenance = Provenance(request, inputs, objects, plan=plan)
    return Record(folder, cast(RecordJson, claims), provenance, _flaw(claims, RecordJson))


def _flaw(content: Any, schema: Any) -> str | None:
    """How `content` departs from `schema`, if it does."""
    import msgspec

    try:
        msgspec.convert(content, schema)
    except (msgspec.ValidationError, UnicodeError) as error:
        return printable(str(error)[:200])
    return None


def _plan(content: dict[str, Any]) -> ReadPlan:
    import msgspec

    if flaw := _flaw(content, ReadPlan):
        raise _Malformed(f"in its plan, {flaw}")
    plan = msgspec.convert(content, ReadPlan)
    numbers = [column.number for column in plan.columns]
    rows = [plan.header_rows, *(row for group in plan.left_out for row in group.rows)]
    is_sound = (
        content.keys() <= {each.name for each in fields(ReadPlan)}
        and len(set(numbers)) == len(numbers)
        and all(0 < c.number <= MOST_COLUMNS and 0 <= c.rank <= MOST_COLUMNS for c in plan.columns)
        and all(0 <= row < 2**31 for row in rows)
        and re.fullmatch(r'[^"\r\n\0]?', plan.separator)
        and (plan.kind is Kind.TOTALS) == (plan.layout is Layout.TOTALS)
        and (plan.kind is not Kind.SCORES or plan.layout in _WITH_SCORES)
    )
    if not is_sound:
        raise _Malformed("this fairseat cannot follow its plan")
    return plan


def _request(options: dict[str, Any]) -> Request:
    declared = options_of(Request)
    for name, value in options.items():
        if name not in declared or name in options_of(InputFiles):
            raise _Malformed(f"this fairseat does not know its option {quoted(name)}")
        if value is not None and all(_flaw(value, allowed) for allowed in declared[name].types):
            raise _Malformed(f"its option {quoted(name)} has the wrong type")
    given = {name: value for name, value in options.items() if value is not None}
    if options.get("time_limit", 0) is None:
        given["time_limit"] = math.inf
    return Request(**given)


def _input(role: str, entry: InputJson) -> Fingerprint:
    if role not in options_of(InputFiles):
        raise _Malformed(f"this fairseat does not know its input {quoted(role)}")
    return replace(_file(entry), files=tuple(map(_file, entry.get("files", []))))


def _file(entry: FileJson) -> Fingerprint:
    path = entry["path"]
    # A record must not send its reader to another machine. Windows reads the most as absolute.
    if not path or "\0" in path or is_address(path) or PureWindowsPath(path).root:
        raise _Malformed(f"{quoted(path)} is not a relative path")
    return Fingerprint(path, entry["sha256"])
