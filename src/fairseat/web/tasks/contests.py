"""Several contests as the page holds them: which are counted, and with which options of their own.

A contest's option comes from the first of these that has one: the decisions about its ballots, its
row in step 2, its table in the election file, and the settings that all have in common.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from fairseat.election_file import ElectionFile
from fairseat.model.errors import InputError
from fairseat.statutes.declarations import options_of
from fairseat.statutes.options import InputFiles
from fairseat.statutes.statutes import overlaid
from fairseat.text.messages import _
from fairseat.text.names import fold, printable, quoted
from fairseat.web.state import ContestRow, Role, State
from fairseat.web.typed import value_of


@dataclass(frozen=True)
class Contests:
    """They belong to the file in the role `source`. `stated` has an election file's own tables."""

    source: Role
    rows: list[ContestRow]
    one_office: bool
    stated: Mapping[str, Mapping[str, Any]]
    decided: Mapping[str, Mapping[str, Any]]

    @staticmethod
    def of(state: State, file: ElectionFile | None) -> Contests | None:
        """An election file's contests take the place of any that were found in the ballots."""
        ballots = state.files.get("ballots")
        decided = ballots.in_contests if ballots else {}
        if file and file.contests:
            holder, stated = state.files["election"], _without_files(file)
            rows = holder.contests or [ContestRow(name) for name in stated]
            one_office = file.one_office if holder.one_office is None else holder.one_office
            return Contests("election", rows, one_office, stated, decided)
        if ballots and ballots.contests:
            one_office = ballots.one_office is not False
            return Contests("ballots", ballots.contests, one_office, {}, decided)
        return None

    def by_name(self) -> dict[str, ContestRow]:
        """Those that are counted, in their order."""
        found: dict[str, ContestRow] = {}
        for row in (row for row in self.rows if not row.is_left_out):
            if fold(name := name_of(row)) in map(fold, found):
                raise InputError(
                    _("Two contests are named {name}. Rename one in step 2.", name=quoted(name))
                )
            found[name] = row
        if not found:
            raise InputError(_("Every contest is left out. Tick those to count in step 2."))
        return found

    def typed(self, row: ContestRow) -> dict[str, Any]:
        return {**row.options, **self.decided.get(row.key, {})}

    def own(self, row: ContestRow, names: Iterable[str] | None = None) -> dict[str, Any]:
        """Its options, or those of these `names`. An empty field means the common setting."""
        typed = self.typed(row)
        values = overlaid(self.stated.get(row.key, {}), typed)
        return {
            name: value_of(name, value) if name in typed else value
            for name, value in values.items()
            if typed.get(name) != "" and (names is None or name in names)
        }


def name_of(row: ContestRow) -> str:
    return printable(row.name).strip() or row.key


def _without_files(file: ElectionFile) -> dict[str, dict[str, Any]]:
    """The page has one place for each kind of file. Its quotas bind all contests together."""
    roles = options_of(InputFiles)
    for name, own in file.contests.items():
        for role in filter(own.__contains__, roles):
            if role == "quotas" or own[role] != file.options.get(role):
                refusal = _(
                    "the contest {name} has a file of its own, {path}, and this page has no place "
                    "for it. Count this election with the command “fairseat elect”.",
                    name=quoted(name),
                    path=quoted(own[role]),
                )
                raise InputError(refusal).at(file.name)
    return {
        name: {key: value for key, value in own.items() if key not in roles}
        for name, own in file.contests.items()
    }
