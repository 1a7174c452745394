"""The election file: the statutes as TOML, with the flags' names for keys."""

from __future__ import annotations

import datetime
import json
import math
import os
import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

from fairseat.methods.table import rule_named
from fairseat.model.errors import InputError
from fairseat.reading.files import is_address
from fairseat.reading.problems import InputProblems
from fairseat.solvers.auto import solver_named
from fairseat.statutes.declarations import checked_whole, options_of, pairs_in
from fairseat.statutes.options import SHARES, InputFiles
from fairseat.statutes.quotas import parse_quota
from fairseat.statutes.statutes import OPTIONS, Statutes
from fairseat.text.messages import Mention, _, sentences, with_options_as
from fairseat.text.names import printable, quoted
from fairseat.text.phrases import did_you_mean

FORMAT = 1
_LARGEST = 2_000_000
_TEXTS = tuple[str, ...]
# The flags that say what to do with a result. Those that take text name files.
_OUTPUTS: dict[str, tuple[Any, ...]] = {
    "output": (_TEXTS,),
    "certificate": (str,),
    "json": (bool,),
    "explain": (bool,),
}
_TYPES = {"format": (int,)} | {n: o.types for n, o in OPTIONS.items()} | _OUTPUTS
_TABLES = ("mark", "where", "known")
_RULE = ("rule", "points", "owa")
_JOINED = ("points", "owa", "terms")
_MAY_BE_NUMBERS = (*SHARES, *_JOINED, "approve_from", "sheet", "title", "date", "nobody")
_WANTED = {
    bool: _("true or false, without quotes"),
    int: _("a whole number, without quotes"),
    float: _("a number, without quotes"),
    str: _('text in quotes, like "this"'),
    _TEXTS: _('a list of texts, like ["this", "that"]'),
}


def is_election_file(path: str | None) -> bool:
    """Notepad may add an ending of its own."""
    return (path or "").lower().removesuffix(".txt").endswith(".toml")


@dataclass(frozen=True)
class ElectionFile:
    """`options` are some of the statutes', and `outputs` the values of the other flags."""

    name: str
    options: dict[str, Any]
    outputs: dict[str, Any]

    def overridden(self, overrides: Mapping[str, Any]) -> list[str]:
        return [n for n, value in overrides.items() if self.options.get(n, value) != value]

    def statutes(self, overrides: Mapping[str, Any]) -> Statutes:
        """A rule that is given replaces the file's, whichever way each is stated."""
        replaces_rule = not overrides.keys().isdisjoint(_RULE)
        own = {n: v for n, v in self.options.items() if not (replaces_rule and n in _RULE)}
        return Statutes.of(**own | dict(overrides))


def read_election_file(path: str | os.PathLike[str], folder: str | None = None) -> ElectionFile:
    """Its paths start from `folder`, by default the file's own. All faults are told at once."""
    from fairseat.reading.sources import Source

    if os.path.isfile(path) and os.path.getsize(path) > _LARGEST:
        raise InputError(_("this is too large for an election file.")).at(printable(str(path)))
    source, values = Source(path), dict[str, Any]()
    problems = InputProblems(source.name, "line")
    content = _parsed(source.text, problems)
    if type(number := content.get("format")) is int and number != FORMAT:
        problems.add(
            _line_of("format", source.text),
            _(
                "its format is {number}, and this fairseat reads format {format}. Get a newer one.",
                number=number,
                format=FORMAT,
            ),
        )
        problems.raise_any()
    start = os.path.dirname(path) if folder is None else folder
    for key, given in content.items():
        try:
            if (name := key.replace("-", "_")) in values:
                raise InputError(_("{key} is given twice, with - and with _. Delete one.", key=key))
            values[name] = _located(name, _checked(key, name, given), start)
        except InputError as error:
            problems.add(_line_of(key, source.text), with_options_as(error.message, _as_key))
    problems.raise_any()
    options = {name: value for name, value in values.items() if name in OPTIONS}
    return ElectionFile(source.name, options, {n: v for n, v in values.items() if n in _OUTPUTS})


def _parsed(text: str, problems: InputProblems) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        cause, __, place = str(error).partition(" (at ")
        lines = text.rstrip().split("\n")
        number = min(
            int(found[1]) if (found := re.match(r"line (\d+)", place)) else len(lines), len(lines)
        )
    line = lines[number - 1]
    way_out = _('Write key = value, with text in quotes, as in seats = 7 or rule = "pav".')
    if re.search("[“”„‘’]", line):
        way_out = _('Use straight quotes ("), which a word processor may have changed.')
    elif re.search(r"[^\S \t\r]", line):
        way_out = _("Type its spaces again: one is a no-break space, as copied text often has.")
    elif "\\" in line:
        way_out = _("Write paths with / in place of a backslash.")
    elif "overwrite" in cause:
        way_out = _('Give each key once, and several values as a list, like ["this", "that"].')
    raise InputError(
        sentences(_("this is not TOML ({cause}).", cause=printable(cause)), way_out)
    ).at(problems.place(number))


def _line_of(key: str, text: str) -> int:
    """The parser keeps no lines. A key's own is the first with it that no open value surrounds."""
    pattern = rf"""^[ \t\[]*["']?{re.escape(key)}["']?[ \t]*[=.\]]"""
    for found in re.finditer(pattern, text, re.MULTILINE):
        try:
            tomllib.loads(text[: found.start()])
        except ValueError:
            continue
        return text.count("\n", 0, found.start()) + 1
    return 0


def _checked(key: str, name: str, given: Any) -> Any:
    if name not in _TYPES:
        hint: str | None = did_you_mean(key, map(_key, _TYPES)) or _(
            "The keys are the names of elect's flags."
        )
        if isinstance(given, dict) and not name.startswith(_TABLES):
            hint = _(
                "Delete the line [{key}]: all keys stand at the top level.", key=printable(key)
            )
        if name == "scheduler":
            hint = _("A file must not send ballots elsewhere, so give that as a flag.")
        raise InputError(
            sentences(_("{key} is not a key of an election file.", key=quoted(key)), hint)
        )
    value, types = _as_flag_value(name, given), _TYPES[name]
    is_number = type(value) is int and float in types
    if name == "seats" and ".." not in str(value):
        types = (int,)
    if not is_number and (_TEXTS if isinstance(value, tuple) else type(value)) not in types:
        hint = _("Write the quotas themselves under quota.") if name == "quotas" else None
        raise InputError(
            sentences(_("{key} must be {wanted}.", key=key, wanted=_WANTED[types[0]]), hint)
        )
    if name in OPTIONS:
        _check_alone(name, value)
    return value


def _as_flag_value(name: str, given: Any) -> Any:
    """What TOML has a type of its own for, as the text that the flag would take."""
    is_scalar = type(given) in (str, int, float)
    if isinstance(given, datetime.date) and name == "date":
        return given.isoformat()
    if isinstance(given, dict) and name in _TABLES:
        given = pairs_in(given)
    if isinstance(given, list) and all(type(each) in (str, int, float) for each in given):
        texts = tuple(map(str, given))
        is_joined = name in _JOINED and (name != "terms" or not any("," in t for t in texts))
        return ",".join(texts) if is_joined else texts
    if is_scalar and _TYPES[name] == (_TEXTS,):
        return (str(given),)
    return str(given) if is_scalar and name in _MAY_BE_NUMBERS else given


def _check_alone(name: str, value: Any) -> None:
    """What is wrong with a value whatever the other keys, the flags and the files say."""
    try:
        Statutes.of(**{name: value})
    except InputError as error:
        if len(error.options) < 2:
            raise
    if name == "seats" and isinstance(value, int):
        checked_whole(value, name, 1)
    elif name == "rule":
        rule_named(value)
    elif name == "solver" and value != "auto":
        solver_named(value)
    elif name == "quota":
        for text in value:
            parse_quota(text)


def _located(name: str, value: Any, folder: str) -> Any:
    is_output = name in _OUTPUTS and not isinstance(value, bool)
    if not is_output and name not in options_of(InputFiles):
        return value
    if isinstance(value, tuple):
        return [_located(name, each, folder) for each in value]
    if not value.strip() or not value.isprintable():
        raise InputError(
            _("{value} is no path. Write one with / in place of a backslash.", value=quoted(value))
        )
    # Whoever counts another's file must not find their own files replaced.
    if is_output and (PureWindowsPath(value).anchor or ".." in PureWindowsPath(value).parts):
        raise InputError(
            _("{value} is outside this file's folder. Give it as a flag.", value=quoted(value))
        )
    return value if is_address(value) else os.path.join(folder, value.replace("\\", "/"))


def _key(name: str) -> str:
    return name.replace("_", "-")


def _as_key(mention: Mention) -> str:
    value = "" if mention.value is None else f" = {_as_toml(mention.value)}"
    return _key(mention.option) + value


def election_text(statutes: Statutes, left_open: Collection[str] = ()) -> str:
    """The file that asks for this count, from the folder that its paths start in.

    The options that are `left_open`, such as the number of a lot, are to be given later.
    """
    stated = {name: value for name, value in statutes.stated.items() if name not in left_open}
    stated |= {name: int(stated[name]) for name in SHARES if str(stated.get(name)).isdecimal()}
    names = sorted(stated, key=lambda name: name not in ("title", "date"))
    lines = [f"format = {FORMAT}", *(f"{_key(n)} = {_as_toml(stated[n])}" for n in names)]
    command = "rank" if statutes.contest.ordered else "elect"
    return "\n".join([f"# To count: fairseat {command} election.toml", *lines, ""])


def _as_toml(value: Any) -> str:
    if isinstance(value, tuple):
        return "[\n" + "".join(f"  {_as_toml(each)},\n" for each in value) + "]"
    if isinstance(value, str):
        # JSON's escapes are TOML's too, but it leaves DEL as it is.
        text = value.encode(errors="replace").decode()
        return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
    return "inf" if value == math.inf else json.dumps(value)
