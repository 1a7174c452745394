"""Everything that a count from files was asked to do. All reading of inputs happens here."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any

from fairseat.counting.elect import elect
from fairseat.counting.result import Result
from fairseat.model.candidates import Candidates
from fairseat.model.election import Election
from fairseat.model.errors import InputError
from fairseat.reading.files import fetched
from fairseat.rules.table import Rule
from fairseat.runtime.clock import Progress
from fairseat.workflow import read

FILES = ("ballots", "candidates", "quotas", "population")
_READING = (
    "kind",
    "columns",
    "weight_column",
    "sheet",
    "encoding",
    "approve_top",
    "approve_from",
    "number_namesakes",
)
_SEARCH = ("solver", "time_limit", "gap", "tie_break", "seed", "tighten")


@dataclass(frozen=True)
class Request:
    """Each field is the command line's flag of that name; those in `FILES` are paths."""

    ballots: str | None = None
    candidates: str | None = None
    quotas: str | None = None
    population: str | None = None

    kind: str | None = None
    columns: str | tuple[str, ...] | None = None
    weight_column: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    approve_top: int | None = None
    approve_from: str | None = None
    number_namesakes: bool = False

    seats: int | None = None
    rule: str | None = None
    points: str | None = None
    owa: str | None = None
    quota: tuple[str, ...] = ()
    sitting: tuple[str, ...] = ()

    solver: str = "auto"
    time_limit: float = 60
    gap: float = 0
    tie_break: str = "order"
    seed: int | None = None
    tighten: bool = False

    @staticmethod
    def of(flags: Mapping[str, Any]) -> Request:
        """From those of `flags` that are fields and were given."""
        given = {field.name: flags.get(field.name) for field in fields(Request)}
        kept: dict[str, Any] = {
            name: tuple(value) if isinstance(value, list) else value
            for name, value in given.items()
            if value is not None
        }
        return Request(**kept)

    @property
    def files(self) -> dict[str, str]:
        return {role: path for role in FILES if (path := getattr(self, role)) is not None}

    @property
    def options(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in FILES}

    def read_election(self, client: Any = None) -> Election:
        options = {name: value for name in _READING if (value := getattr(self, name)) is not None}
        return read(self.ballots, self.candidates, client=client, **options)

    def read_candidates(self) -> Candidates:
        from fairseat.reading.reader import read_candidates

        with fetched(self.candidates) as local:
            return read_candidates(local, encoding=self.encoding)

    def read_terms(self, candidates: Candidates) -> dict[str, Any]:
        """The arguments that `elect` and `check` share."""
        from fairseat.reading.quota_files import read_population, read_quotas

        def table(reader: Callable[..., Any], path: str | None) -> Any:
            with fetched(path) as local:
                return None if path is None else reader(local, candidates, encoding=self.encoding)

        quotas = [*(table(read_quotas, self.quotas) or ()), *self.quota]
        shares = table(read_population, self.population)
        return {
            "seats": self.seats,
            "quotas": quotas,
            "sitting": self.sitting,
            "population": shares,
        }

    def chosen_rule(self) -> str | Rule | None:
        if self.points is None and self.owa is None:
            return self.rule
        if self.rule is not None:
            raise InputError("--points and --owa make a rule of your own. Leave out --rule.")
        return Rule(
            "own" if self.points is None else self.points, "sum" if self.owa is None else self.owa
        )

    def count(
        self,
        election: Election,
        terms: Mapping[str, Any],
        progress: Callable[[Progress], object] | None = None,
    ) -> Result:
        search = {name: getattr(self, name) for name in _SEARCH}
        return elect(election, rule=self.chosen_rule(), progress=progress, **terms, **search)

    def command(self) -> str:
        """The command line that asks for this count."""
        ballots = self.ballots or ""
        words = ["fairseat", "elect", shell_word("./" * ballots.startswith("-") + ballots)]
        for field in fields(self)[1:]:
            value, flag = getattr(self, field.name), "--" + field.name.replace("_", "-")
            if value is True:
                words.append(flag)
            elif value != field.default:
                for each in value if isinstance(value, tuple) else [value]:
                    words += [flag, shell_word(str(each))]
        return " ".join(words)


def shell_word(text: str) -> str:
    """Double quotes where they are enough, since Windows knows no others."""
    if re.fullmatch(r"[\w./:=+-]+", text):
        return text
    if not re.search(r'["$`\\!]', text):
        return f'"{text}"'
    return "'" + text.replace("'", "'\\''") + "'"
