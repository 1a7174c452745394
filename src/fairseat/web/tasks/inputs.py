"""The page's state as the files and options that the command line would take.

An option's value comes from the first of these that has one: the decisions about the ballots, the
organiser's own settings, the election file, and the ballots' file.
"""

from __future__ import annotations

import tempfile
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from fairseat import workflow
from fairseat.election.election import AnyElection, candidates_of
from fairseat.election_file import read_election_file
from fairseat.model.candidates import Candidates
from fairseat.model.errors import InputError
from fairseat.reading.files import NamedPath
from fairseat.reading.quota_files import read_population, read_quotas
from fairseat.reading.reader import read_candidates
from fairseat.statutes.declarations import options_of
from fairseat.statutes.options import InputFiles, TieBreak
from fairseat.statutes.read_options import ReadOptions
from fairseat.statutes.statutes import OPTIONS, Statutes
from fairseat.text.messages import _, is_warning, sentences
from fairseat.text.names import name_key, printable, quoted
from fairseat.web.menus import OF_VOTERS
from fairseat.web.rows import QuotaRow, csv_bytes, quotas_file, row_of
from fairseat.web.state import SETTABLE, File, Role, State
from fairseat.web.tasks import roster
from fairseat.web.typed import number_in, value_of

MOST_ROWS = 500
# The files that may hold quotas, in the order in which the command line takes them.
WITH_ROWS: tuple[Role, ...] = ("quotas", "election")
_ONLY_IF_NAMED = ("quotas", "population", "weights")
# Stated, since names such as 1 and 2 would leave the reader in doubt.
_OF_TYPED_TOTALS = {"layout": "totals", "candidate_column": "name", "value_column": "votes"}
_NOT_FOR_LISTS = ("substitutes", "substitutes_may_yield", "bench")
_LONGEST_NAME = 120


@dataclass(frozen=True)
class Work:
    """What a task may use. `tell` passes on a part of its answer before the rest is known."""

    uploads: Path
    outputs: Path
    tell: Callable[[dict[str, Any]], None]
    wants_stop: Callable[[], bool]

    def listener(self, progress: Any) -> bool:
        return self.wants_stop()

    def path_of(self, file: File) -> NamedPath:
        """The name that came with a file is shown to people, and is never part of a path."""
        return NamedPath(str(self.uploads / file.id), printable(file.name)[:_LONGEST_NAME])


class Edited(NamedTuple):
    """What is counted, and the file of candidates that was made for it, if one was needed."""

    read: AnyElection | Candidates | None
    candidates_file: bytes | None
    is_changed: bool = False


class Inputs:
    """A file of settings or quotas that cannot be read states nothing, and is among `faults`."""

    def __init__(self, work: Work, state: Any) -> None:
        self.work, self.state = work, State.of(state)
        self.settings = self.state.settings
        self.faults: dict[str, str] = {}
        self.stated: dict[str, Any] = {}
        if file := self.state.files.get("election"):
            try:
                self.stated = read_election_file(work.path_of(file), folder="").options
            except InputError as error:
                self.faults["election"] = error.message

    @cached_property
    def named(self) -> dict[str, str]:
        """The names of the files that the election file needs. None of them is ever opened."""
        roles = filter(self.stated.__contains__, options_of(InputFiles))
        return {role: printable(PurePath(self.stated[role]).name) for role in roles}

    @cached_property
    def files(self) -> dict[Role, File]:
        """Those in use. An election file brings its own quotas, so others are set aside."""
        election = self.state.files.get("election")
        return {
            role: file
            for role, file in self.state.files.items()
            if role not in _ONLY_IF_NAMED
            or not (election and self.stated and not election.preset)
            or role in self.named
            or file.beside == election.id
        }

    @property
    def missing(self) -> list[str]:
        return [role for role in self.named if role not in self.files]

    @cached_property
    def inherited(self) -> dict[str, Any]:
        """The options that lie under the organiser's own."""
        ballots = self.files.get("ballots")
        seats = {"seats": value_of("seats", ballots.seats)} if ballots and ballots.seats else {}
        return seats | {name: value for name, value in self.stated.items() if name in SETTABLE}

    @cached_property
    def typed(self) -> dict[str, Any]:
        ballots = self.files.get("ballots")
        return self.settings.options | (ballots.options if ballots else {})

    def value(self, name: str) -> Any:
        """The option's value in this count. What was typed counts only while its field is shown."""
        typed = self.typed.get(name)
        if typed == "" or (typed is not None and not self.is_hidden(name)):
            return value_of(name, typed)
        is_replaced = name in ("points", "owa") and self.typed.get("rule")
        default = OPTIONS[name].default
        return default if is_replaced else self.inherited.get(name, default)

    def is_hidden(self, name: str) -> bool:
        """Whether the option has a field that the other settings keep off the page."""
        control = OPTIONS[name].control
        if control and control.only_with:
            other, *values = control.only_with
            return str(self.value(other)).lower() not in values
        return name in _NOT_FOR_LISTS and bool(self.value("ordered"))

    def options(self, names: Any = SETTABLE) -> dict[str, Any]:
        found = {name: self.value(name) for name in OPTIONS if name in names}
        if ballots := self.files.get("ballots"):
            found["mark"] = roster.with_merges(found["mark"], ballots.merges)
            found |= {} if ballots.totals is None else _OF_TYPED_TOTALS
        return found

    @property
    def lacks_lot_number(self) -> bool:
        return self.value("tie_break") == TieBreak.LOT and self.value("seed") is None

    def planned(self) -> Statutes:
        """All but the files and quotas, for work that needs no lot to have been drawn."""
        return Statutes.of(**self.options() | ({"seed": 0} if self.lacks_lot_number else {}))

    @property
    def for_reading(self) -> Statutes:
        roles = filter(("ballots", "candidates", "weights").__contains__, self.files)
        paths = {role: self.work.path_of(self.files[role]) for role in roles}
        # Of scrutiny, reading needs to know only this much, so typing a limit reads nothing again.
        limits = ("max_marks", "min_marks", "repeats")
        may_void = any(self.typed.get(name, self.inherited.get(name)) for name in limits)
        reading = self.options(options_of(ReadOptions))
        reading["lists"] = self.value("lists")
        return Statutes.of(**paths, **reading, min_marks=1 if may_void else None)

    @cached_property
    def _tables(self) -> dict[str, bytes]:
        """What was entered in place of a file of ballots or of candidates, by that role."""
        ballots, tables = self.files.get("ballots"), {}
        if ballots and ballots.totals is not None:
            tables["ballots"] = _totals_file(ballots.totals)
        if ballots and ballots.names and "candidates" not in self.files:
            tables["candidates"] = csv_bytes([["name"], *([name] for name in ballots.names)])
        return tables

    def _read(self, tables: Mapping[str, bytes], unlisted: list[str]) -> AnyElection | Candidates:
        """The ballots may name those who are `unlisted`, though no file of candidates does."""
        statutes = self.for_reading
        if "candidates" in self.files or "candidates" in tables:
            withdrawn = [*self.value("withdrawn"), *unlisted]
            statutes = statutes.changed(withdrawn=withdrawn, nobody=self.value("nobody"))
        return _read(statutes, tuple(tables.items()), self.work.uploads)

    @cached_property
    def as_uploaded(self) -> AnyElection | Candidates | None:
        """What the files hold, without what was typed into the candidates' table."""
        has_files = self.files.keys() & {"ballots", "candidates"}
        return self._read(self._tables, self.settings.added) if has_files else None

    @cached_property
    def listed(self) -> Candidates | None:
        """The rows of the candidates' table."""
        read, ballots = self.as_uploaded, self.files.get("ballots")
        if read is None and not self.settings.added:
            return None
        merged = [name for name, __ in ballots.merges] if ballots else []
        if ballots and "candidates" not in self.files:
            merged += roster.list_names(self.settings, self.value("lists"))
        return roster.edited(None if read is None else candidates_of(read), self.settings, merged)

    @cached_property
    def edited(self) -> Edited:
        before, listed, typed = self.as_uploaded, self.listed, self.settings.attributes
        is_unchanged = before is not None and listed is candidates_of(before)
        if listed is None or (is_unchanged and not typed and not self.settings.added):
            return Edited(before, self._tables.get("candidates"))
        file = roster.candidates_file(listed, typed, "candidates" in self.files)
        read = self._read(self._tables | {"candidates": file}, [])
        roster.require_alike(listed, candidates_of(read))
        if isinstance(read, AnyElection):
            read = self.with_warnings(read)
        return Edited(read, file, is_changed=True)

    def with_warnings(self, election: AnyElection) -> AnyElection:
        """The reader trusts a list of candidates, but one made from the ballots proves nothing."""
        assert isinstance(self.as_uploaded, AnyElection)
        lost = [n for n in self.as_uploaded.notes if is_warning(n) and n not in election.notes]
        return replace(election, notes=(*election.notes, *lost))

    def file_rows(self, candidates: Candidates | None) -> dict[str, list[QuotaRow]]:
        """The quotas as the files have them. They may come before the `candidates`."""
        found = {"election": self.stated.get("quota", ())}
        if file := self.files.get("quotas"):
            try:
                path, encoding = self.work.path_of(file), self.value("encoding")
                found["quotas"] = read_quotas(path, candidates, encoding=encoding)
            except InputError as error:
                self.faults["quotas"] = error.message
        for role in [role for role, quotas in found.items() if len(quotas) > MOST_ROWS]:
            self.faults[role] = _too_many(len(found.pop(role)))
        return {role: [row_of(each, candidates) for each in found[role]] for role in found}

    def rows(self, candidates: Candidates | None) -> dict[str, list[QuotaRow]]:
        """Every quota in force, by where it comes from."""
        of_files, found = self.file_rows(candidates), dict[str, list[QuotaRow]]()
        for role in filter(self.files.__contains__, WITH_ROWS):
            edited = self.files[role].rows
            found[role] = of_files.get(role, []) if edited is None else edited
        return found | {"own": self.settings.quotas}

    def all_rows(self) -> list[QuotaRow]:
        """As `rows`, in one list. Raises an `InputError` rather than leave out a file's."""
        read = self.edited.read
        rows = self.rows(None if read is None else candidates_of(read))
        for fault in self.faults.values():
            raise InputError(fault)
        return [row for part in rows.values() for row in part]

    def population(
        self, candidates: Candidates | None, rows: list[QuotaRow]
    ) -> dict[str, dict[str, Any]]:
        """The voters in each group: from a file, or as typed where their fields are on the page."""
        if file := self.files.get("population"):
            path = self.work.path_of(file)
            return read_population(path, candidates, encoding=self.value("encoding"))
        tables = {}
        for name in (r.traits[0].attribute for r in rows if r.kind in OF_VOTERS and r.traits):
            attribute = candidates.attribute(name) if candidates else None
            typed, groups = self.settings.voters.get(name, {}), attribute and attribute.groups
            tables[name] = {
                value: number_in(size)
                for value, size in typed.items()
                if size.strip() and value in (groups or {})
            }
        return {name: table for name, table in tables.items() if table}

    def made_files(self) -> dict[str, bytes]:
        """Tables of all that exists only on the page, by the role of the file that they replace."""
        read, rows = self.edited.read, self.all_rows()
        tables = self._tables | {
            "candidates": self.edited.candidates_file,
            "quotas": quotas_file(rows),
        }
        if read is not None and "population" not in self.files:
            population = self.population(candidates_of(read), rows)
            sizes = [[name, *pair] for name, table in population.items() for pair in table.items()]
            heading = ["attribute", "value", "population"]
            tables["population"] = csv_bytes([heading, *sizes]) if sizes else None
        return {role: content for role, content in tables.items() if content is not None}


def _too_many(quotas: int) -> str:
    return sentences(
        _(
            "There are {number:,} quotas, and this page takes {most}.",
            number=quotas,
            most=MOST_ROWS,
        ),
        _("Write * for each value, or use the command “fairseat elect”."),
    )


def _totals_file(totals: list[tuple[str, str]]) -> bytes:
    rows = [(name.strip(), number_in(votes)) for name, votes in totals if (name + votes).strip()]
    times = Counter(name_key(name) for name, __ in rows)
    for name, votes in rows:
        if not name:
            raise InputError(_("Give the name that has {votes} votes.", votes=printable(votes)))
        if times[name_key(name)] > 1:
            raise InputError(
                _(
                    "{name} is in several rows. Add up the votes in one, or make the names differ.",
                    name=quoted(name),
                )
            )
        if not votes.replace(".", "", 1).isdecimal():
            raise InputError(_("Give the votes for {name}: a number from 0 up.", name=quoted(name)))
    if not rows:
        raise InputError(_("Type each candidate’s name and votes."))
    return csv_bytes([["name", "votes"], *rows])


@lru_cache(maxsize=3)
def _read(
    statutes: Statutes, tables: tuple[tuple[str, bytes], ...], uploads: Path
) -> AnyElection | Candidates:
    """A file's id is never used twice, so an answer cannot go out of date."""
    with tempfile.TemporaryDirectory(dir=uploads.parent) as folder:
        for role, content in tables:
            path = Path(folder, f"{role}.csv")
            path.write_bytes(content)
            statutes = statutes.changed(**{role: NamedPath(str(path), path.name)})
        if statutes.files.ballots is not None:
            return workflow.election_as_cast(statutes)
        return read_candidates(
            statutes.files.candidates,
            encoding=statutes.reading.encoding,
            sheet=statutes.reading.sheet,
        )
