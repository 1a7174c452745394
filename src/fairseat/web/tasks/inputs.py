"""The uploads and the settings as the files and options that the command line would take."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from fairseat import workflow
from fairseat.model.candidates import Candidates
from fairseat.model.declarations import options_of
from fairseat.model.election import AnyElection
from fairseat.model.errors import InputError
from fairseat.model.messages import option
from fairseat.model.options import CountOptions, Request
from fairseat.model.text import quoted
from fairseat.reading.files import NamedPath
from fairseat.reading.reader import read_candidates
from fairseat.web.menus import OF_VOTERS
from fairseat.web.settings import Settings
from fairseat.web.tables import csv_bytes


class Inputs:
    """`files` maps "ballots", "candidates" and "weights" to an upload's name and path."""

    def __init__(self, files: dict[str, dict[str, str]], settings: dict[str, Any]) -> None:
        self.files = files
        self.settings = Settings(**settings)

    @property
    def request(self) -> Request:
        """How to read the uploads."""
        typed = {
            name: value for name, value in self.settings.reading.items() if name != "candidates"
        }
        paths: dict[str, Any] = {
            role: NamedPath(file["path"], file["name"]) for role, file in self.files.items()
        }
        return Request(**_as_values(typed) | paths)

    @property
    def count_options(self) -> dict[str, Any]:
        """Those of the controls that are shown."""
        typed = self.settings.model_dump()
        shown = {
            name: typed[name]
            for name, declared in options_of(CountOptions).items()
            if (control := declared.control)
            and (not control.only_with or typed[control.only_with[0]] in control.only_with[1:])
        }
        return _as_values(shown)

    @property
    def _listed(self) -> bytes | None:
        """A candidates file of the names chosen in answer to a question, if any were."""
        names = self.settings.reading.get("candidates")
        if "candidates" in self.files or not isinstance(names, list):
            return None
        return csv_bytes([["name"], *([name] for name in names)])

    def as_uploaded(self) -> AnyElection | Candidates:
        """What the files hold, without the attributes typed on the page."""
        return _read(self.request, self._listed)

    def as_edited(self) -> AnyElection | Candidates:
        return _read(self.request, self.typed_candidates())

    def typed_candidates(self) -> bytes | None:
        """The candidates file that stands for what was entered on the page, if anything was."""
        typed = self.settings.attributes
        if "candidates" in self.files or not typed:
            return self._listed
        ids = map(str, candidates_of(self.as_uploaded()))
        heading = "id" if candidates_of(self.as_uploaded()).labels else "name"
        rows = [[member, *(column.values.get(member, "") for column in typed)] for member in ids]
        return csv_bytes([[heading, *(column.name for column in typed)], *rows])

    def population(self, candidates: Candidates) -> dict[str, dict[str, str]]:
        """The voters in each group as typed, where their fields are on the page."""
        rows = [row for row in self.settings.quotas if row.kind in OF_VOTERS and row.traits]
        tables = {}
        for name in dict.fromkeys(row.traits[0].attribute for row in rows):
            attribute, typed = candidates.attribute(name), self.settings.population.get(name, {})
            groups = attribute.groups if attribute else {}
            tables[name] = {v: n.strip() for v, n in typed.items() if v in groups and n.strip()}
        return {name: table for name, table in tables.items() if table}


def _as_values(typed: Mapping[str, Any]) -> dict[str, Any]:
    """The options' values, from what their controls hold."""
    declared = options_of(Request)
    return {
        name: whole(value, option(name)) if declared[name].types == (int,) else value
        for name, value in typed.items()
    }


@lru_cache(maxsize=2)
def _read(request: Request, candidates_file: bytes | None) -> AnyElection | Candidates:
    """An upload's path is never used twice, so an answer cannot go out of date."""
    if request.ballots is None:
        return read_candidates(request.candidates, encoding=request.encoding, sheet=request.sheet)
    if candidates_file is None:
        return workflow.election_for(request)
    with tempfile.TemporaryDirectory(dir=Path(request.ballots).parent) as folder:
        path = Path(folder, "candidates.csv")
        path.write_bytes(candidates_file)
        return workflow.election_for(replace(request, candidates=str(path)))


def candidates_of(read: AnyElection | Candidates) -> Candidates:
    return read.candidates if isinstance(read, AnyElection) else read


def whole(typed: Any, what: str) -> int:
    if not re.fullmatch(r"\s*[0-9]{1,100}\s*", str(typed)):
        raise InputError(what + f" must be a whole number, not {quoted(typed)}.")
    return int(typed)
