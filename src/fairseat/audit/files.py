"""The files around a record: its inputs, and a report or election file that lies beside it."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from html.parser import HTMLParser
from itertools import islice, zip_longest
from pathlib import Path, PurePath, PureWindowsPath
from typing import Any, TypeAlias

from fairseat import workflow
from fairseat.audit.findings import Agreement, Finding, FoundFile, Winners, confirmed
from fairseat.audit.readings import Attempt
from fairseat.audit.record import Record, spelt_out, verifying_command
from fairseat.election_file import is_election_file, read_election_file
from fairseat.methods.count import Count
from fairseat.model.errors import FairseatError, InputError
from fairseat.present.page import NAMES_SHOWN
from fairseat.reading.files import files_behind, fingerprint, sha256_of
from fairseat.statutes.declarations import options_of
from fairseat.statutes.options import ROLES, Contest, InputFiles
from fairseat.statutes.statutes import Fingerprint, Statutes
from fairseat.text.messages import _, option, sentences, series, warning
from fairseat.text.names import printable, quoted, some_of
from fairseat.text.phrases import counted

_LARGEST_CONVERTED = 50 * 2**20
# An input's path, what was found of it, and the SHA-256 of each of its files.
_Checked: TypeAlias = tuple[str, Finding, Mapping[str, str | None]]
_MOST_FILES = 200
_LARGEST_REPORT = 50 * 2**20
_OF_THE_CONTEST = (*options_of(Contest), "quotas", "population")


@dataclass(frozen=True)
class Inputs:
    """Where each input is now, whether it is unchanged, and the files as they were found."""

    paths: dict[str, Any]
    findings: list[Finding]
    files: list[FoundFile]


def check_inputs(inputs: Mapping[str, Fingerprint], folder: Path) -> Inputs:
    paths: dict[str, Any] = {}
    findings, hashes = {}, {}
    for role in sorted(inputs, key=lambda role: role != "candidates"):
        if inputs[role].files:
            found = _check_several(role, inputs[role], folder, paths.get("candidates"))
        else:
            found = _check_one(role, inputs[role], folder)
        paths[role], findings[role], hashes[role] = found
    files = [
        FoundFile(role, path_from(folder, path), sha256)
        for role in inputs
        for path, sha256 in hashes[role].items()
    ]
    return Inputs(paths, [findings[role] for role in inputs], files)


def path_from(folder: Path, path: str) -> str:
    return PurePath(os.path.relpath(path, folder)).as_posix()


def places_of(recorded: Fingerprint, folder: Path) -> list[Path]:
    # Files that were sent by mail lose their folders. Without a hash, only a neighbour is read.
    beside = folder / PureWindowsPath(recorded.path).name
    return [folder / recorded.path, beside] if recorded.sha256 else [beside]


def _check_one(role: str, recorded: Fingerprint, folder: Path) -> _Checked:
    path = next(filter(os.path.isfile, places_of(recorded, folder)), None)
    name = _("The {role} file {path}", role=ROLES[role], path=quoted(recorded.path))
    if path is None:
        raise InputError(
            _("{name} is missing. Put it in the same folder as the record.", name=name)
        )
    if (found := sha256_of(path)) is None:
        raise InputError(_("{name} cannot be read. Check its permissions.", name=name))
    outcome, sentence = Agreement.CONFIRMED, _("{name} is unchanged.", name=name)
    if recorded.sha256 is None:
        outcome = Agreement.UNCONFIRMED
        sentence = _(
            "{name} has no fingerprint in the record, so it may not be the one counted.", name=name
        )
    elif found != recorded.sha256:
        outcome = Agreement.DIFFERENT
        sentence = _("{name} has changed: its SHA-256 is not the one in the record.", name=name)
        if _differs_in_line_ends(path, recorded.sha256):
            why = _("Only its line ends differ, as after a copy by git or mail. Get the original.")
            sentence = sentences(sentence, why)
    return str(path), Finding(role, outcome, sentence), {str(path): found}


def _differs_in_line_ends(path: Path, sha256: str) -> bool:
    if path.stat().st_size > _LARGEST_CONVERTED:
        return False
    unix = path.read_bytes().replace(b"\r\n", b"\n")
    return any(
        hashlib.sha256(form).hexdigest() == sha256 for form in (unix, unix.replace(b"\n", b"\r\n"))
    )


def _check_several(
    role: str, recorded: Fingerprint, folder: Path, candidates: str | None
) -> _Checked:
    path = os.path.normpath(folder / recorded.path)
    hashes = {os.path.normpath(folder / file.path): file.sha256 for file in recorded.files}
    name = _("the {role} in {path}", role=ROLES[role], path=quoted(recorded.path))
    if not any(map(os.path.isfile, hashes)):
        raise InputError(
            _("The files of {name} are missing. That path starts at the record.", name=name)
        )
    present = {os.path.normpath(file): sha256_of(file) for file in files_behind(path, candidates)}
    changes = {
        _("missing"): hashes.keys() - present.keys(),
        _("added"): present.keys() - hashes.keys(),
        _("changed"): {file for file in hashes if present.get(file, hashes[file]) != hashes[file]},
    }
    told = [
        _(
            "{number} {change}, such as {example}",
            number=len(files),
            change=change,
            example=quoted(os.path.basename(min(files))),
        )
        for change, files in changes.items()
        if files
    ]
    if told:
        return (
            path,
            Finding(
                role,
                Agreement.DIFFERENT,
                _("Files of {name}: {changes}.", name=name, changes=series(told, "; ")),
            ),
            present,
        )
    unchanged = _("No change in {name} ({files}).", name=name, files=counted(len(hashes), "file"))
    return path, Finding(role, Agreement.CONFIRMED, unchanged), present


@dataclass
class Companions:
    """A file that disagrees is a finding if it is surely this record's, and else a warning."""

    findings: list[Finding] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def disagree(self, subject: str, sentence: str, is_own: bool) -> None:
        if is_own:
            self.findings.append(Finding(subject, Agreement.DIFFERENT, sentence))
        else:
            self.warnings.append(warning(sentence))


def check_companions(record: Record, winners: Winners, attempt: Attempt) -> Companions:
    found = Companions()
    check_reports(record, winners, found)
    _check_election_files(record, attempt, found)
    return found


def check_reports(record: Record, winners: Winners, found: Companions) -> None:
    for path in _beside(record, ".html", ".htm"):
        _check_report(path, record, winners, found)


def _beside(record: Record, *endings: str) -> list[Path]:
    with suppress(OSError):
        paths = sorted(record.folder.iterdir(), key=lambda p: (p.stem != record.path.stem, p))
        named = (path for path in paths if path.name.lower().endswith(endings) and path.is_file())
        return list(islice(named, _MOST_FILES))
    return []


class _Report(HTMLParser):
    """What a reader sees in a report of any release: its `winners`, `hashes` and `commands`."""

    def __init__(self) -> None:
        super().__init__()
        self.winners: list[str] = []
        self.contests: list[str] = []
        self.hashes: list[str] = []
        self.commands: list[str] = []
        self._open: list[tuple[str, dict[str, Any]]] = []
        self._has_winners = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag not in ("meta", "br", "hr", "img", "link"):
            self._open.append((tag, dict(attrs)))
            if (texts := self._collecting()) is not None and tag in ("th", "code", "a"):
                texts.append("")

    def handle_endtag(self, tag: str) -> None:
        # A second table in that part has those who would have won without quotas.
        self._has_winners |= tag == "table" and self._is_in("id", "winners")
        if self._open and self._open[-1][0] == tag:
            self._open.pop()

    def handle_data(self, data: str) -> None:
        if texts := self._collecting():
            texts[-1] += data

    def _is_in(self, attribute: str, *values: str) -> bool:
        return any(attributes.get(attribute) in values for _, attributes in self._open[:30])

    def _collecting(self) -> list[str] | None:
        tags = {tag for tag, _ in self._open[:30]}
        if self._is_in("id", "recount") and "code" in tags:
            return self.hashes if "dd" in tags else self.commands
        is_name = self._is_in("scope", "row") and not self._is_in("class", "place", "tag", "soft")
        if not self._is_in("id", "winners") or self._has_winners or self._is_in("class", "vacant"):
            return None
        return self.winners if is_name else self.contests if "a" in tags else None


def _report_at(path: Path) -> _Report | None:
    with suppress(OSError, AssertionError):  # the parser asserts on some broken markup
        if path.stat().st_size <= _LARGEST_REPORT:
            text = path.read_text("utf-8", errors="replace")
            if "fairseat" in text and ('id="recount"' in text or 'id="winners"' in text):
                report = _Report()
                report.feed(text)
                return report
    return None


def _check_report(path: Path, record: Record, winners: Winners, found: Companions) -> None:
    if (report := _report_at(path)) is None:
        return
    records = {verifying_command(p.name): p.name for p in _beside(record, ".json")}
    named = {records[command] for command in report.commands if command in records}
    if named and record.path.name not in named:
        return
    is_own = bool(named) or path.stem == record.path.stem
    files = [leaf for file in record.statutes.all_fingerprints for leaf in file.leaves]
    hashes = [file.sha256 for file in files[:NAMES_SHOWN] if file.sha256]
    if not is_own and set(hashes).isdisjoint(report.hashes):
        return
    shown, elected = (
        [" ".join(printable(name).split()) for name in names]
        for names in (report.winners, winners.names)
    )
    if winners.contests:
        offices = report.contests, [printable(contest) for contest in winners.contests]
        shown, elected = (
            [f"{contest}: {each}" for contest, each in zip_longest(contests, names)]
            for contests, names in zip(offices, (shown, elected), strict=True)
        )
    name = quoted(path.name)
    if (shown != elected) if winners.are_in_order else (sorted(shown) != sorted(elected)):
        sentence = _(
            "The report {name} shows other winners than the record: {shown}.",
            name=name,
            shown=some_of(shown, 30),
        )
        found.disagree("report", sentence, is_own)
    elif report.hashes != hashes and (report.hashes or named):
        sentence = _(
            "The report {name} has other fingerprints of the files than the record.", name=name
        )
        found.disagree("report", sentence, is_own)
    elif report.hashes:
        sentence = _("The report {name} has the same winners and fingerprints.", name=name)
        found.findings.append(confirmed("report", sentence))
    else:
        found.findings.append(
            confirmed("report", _("The report {name} has the same winners.", name=name))
        )


def _check_election_files(record: Record, attempt: Attempt, found: Companions) -> None:
    """The one that was counted from; failing that, the nearest of those with the same ballots."""
    if recorded := record.statutes.election_file:
        for path in places_of(recorded, record.folder):
            if is_election_file(path.name) and os.path.isfile(path):
                # One that is as it was can differ only where a flag overrode it.
                is_changed = sha256_of(path) != recorded.sha256
                _tell(path, _objections(path, record, attempt), is_changed, found)
                return
    ballots, others = PureWindowsPath(record.statutes.fingerprints["ballots"].path).name, {}
    for path in _beside(record, ".toml", ".toml.txt"):
        with suppress(FairseatError):
            if os.path.basename(read_election_file(path).options.get("ballots", "")) == ballots:
                others[path] = _objections(path, record, attempt)
    if others:
        nearest = min(others, key=lambda path: len(others[path]))
        _tell(nearest, others[nearest], False, found)


def _tell(path: Path, objections: list[str], is_own: bool, found: Companions) -> None:
    name = quoted(path.name)
    if objections:
        sentence = sentences(
            _("The election file {name} asks for another count.", name=name), *objections[:8]
        )
        found.disagree("election file", sentence, is_own)
    else:
        sentence = _("The election file {name} asks for this count.", name=name)
        found.findings.append(confirmed("election file", sentence))


def _objections(path: Path, record: Record, attempt: Attempt) -> list[str]:
    """A sentence for each way in which the election file departs from the record."""
    try:
        theirs = read_election_file(path).statutes({})
    except FairseatError:
        return [_("It is no valid election file.")]
    ours, found = record.statutes.options, {}
    for name, asked in theirs.options.items():
        counted = ours[name]
        if name in options_of(InputFiles):
            if not _is_same_file(
                asked, record.statutes.fingerprints.get(name), theirs.files.candidates
            ):
                found[name] = _("Its {role} file is not the record's.", role=ROLES[name])
        elif asked != counted and name != "time_limit":
            found[name] = _(
                "It has {asked}, and the record {counted}.",
                asked=_flag(name, asked),
                counted=_flag(name, counted),
            )
    if not found.keys().isdisjoint(_OF_THE_CONTEST) and _has_same_contest(theirs, attempt):
        return [sentence for name, sentence in found.items() if name not in _OF_THE_CONTEST]
    return list(found.values())


def _flag(name: str, value: Any) -> str:
    if value is None or value in ((), False):
        return _("no {option}", option=option(name))
    return option(name, value)


def _is_same_file(path: str | None, recorded: Fingerprint | None, candidates: str | None) -> bool:
    """By content; by name where the path leads nowhere, as when the files were sent by mail."""
    if path is None or recorded is None:
        return path is None and recorded is None
    if os.path.isfile(path) or (recorded.files and files_behind(path)):
        hashes = [file.sha256 for file in fingerprint(path, candidates).leaves]
        return hashes == [file.sha256 for file in recorded.leaves]
    return os.path.basename(path) == PureWindowsPath(recorded.path).name


def _has_same_contest(theirs: Statutes, attempt: Attempt) -> bool:
    """A record from Python spells out the quotas of a file, and a default rule or size."""

    def contest(count: Count) -> list[Any]:
        stated = spelt_out(count)
        return [[stated.options[name] for name in options_of(Contest)], stated.objects.population]

    assert attempt.count is not None
    assert attempt.election is not None
    if not all(map(os.path.isfile, filter(None, [theirs.files.quotas, theirs.files.population]))):
        return False
    try:
        return contest(workflow.count_for(theirs, attempt.election)) == contest(attempt.count)
    except FairseatError:
        return False
