"""`Statutes`: all that one count is asked to do, whichever front asks for it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import starmap
from typing import Any

from fairseat.model.candidates import Candidates, Id
from fairseat.statutes.declarations import options_of
from fairseat.statutes.options import Contest, CountOptions, InputFiles, ScrutinyOptions
from fairseat.statutes.quotas import Notion, Quota
from fairseat.statutes.read_options import ReadOptions
from fairseat.text.messages import Mention, as_flag, shell_word
from fairseat.text.names import as_text


@dataclass(frozen=True)
class Fingerprint:
    """A folder or pattern has `files` in place of a hash; a pipe or an address has neither."""

    path: str
    sha256: str | None = None
    files: tuple[Fingerprint, ...] = ()

    @property
    def leaves(self) -> tuple[Fingerprint, ...]:
        return self.files or (self,)


@dataclass(frozen=True)
class Objects:
    """What is held in memory and is no option: given by a Python caller, or read from a table."""

    candidates: Candidates | None = None
    population: Any = None
    quotas_of_file: tuple[Quota | Notion, ...] = ()
    rule_name: str | None = None  # that of one's own points and OWA
    # Of one of several contests: its name if it shares a list of candidates with others, and who
    # has withdrawn from it after winning which of those.
    shared_roster_for: str | None = None
    won_earlier: Mapping[Id, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Statutes:
    """Python, the flags, the election file, the page and the record all hold this one value.

    Its five sections have the options, each under a name that no other has. `fingerprints` are
    those of the `files`, by role, and `election_file` is the one that the options came from
    before any flag overrode them.
    """

    files: InputFiles = field(default_factory=InputFiles)
    reading: ReadOptions = field(default_factory=ReadOptions)
    scrutiny: ScrutinyOptions = field(default_factory=ScrutinyOptions)
    contest: Contest = field(default_factory=Contest)
    counting: CountOptions = field(default_factory=CountOptions)
    objects: Objects = field(default_factory=Objects, compare=False)
    fingerprints: Mapping[str, Fingerprint] = field(default_factory=dict, compare=False)
    election_file: Fingerprint | None = field(default=None, compare=False)

    @staticmethod
    def of(**options: Any) -> Statutes:
        return Statutes().changed(**options)

    def changed(self, **options: Any) -> Statutes:
        """With these options, by name. Each section checks its values."""
        assert options.keys() <= OPTIONS.keys()
        sections = {
            section: replace(getattr(self, section), **own)
            for section, group in _SECTIONS.items()
            if (own := {name: options[name] for name in options_of(group) if name in options})
        }
        return replace(self, **sections)

    def with_objects(self, **objects: Any) -> Statutes:
        return replace(self, objects=replace(self.objects, **objects))

    @property
    def quotas(self) -> tuple[Any, ...]:
        """Those of the quotas file once it is read, and then the others."""
        return *self.objects.quotas_of_file, *self.contest.quota

    @property
    def options(self) -> dict[str, Any]:
        """Every option by name, with text in place of a Python object."""
        values = {n: v for section in _SECTIONS for n, v in vars(getattr(self, section)).items()}
        return values | {
            "rule": getattr(self.contest.rule, "name", self.contest.rule),
            "quota": tuple(map(str, self.contest.quota)),
            "sitting": tuple(map(as_text, self.contest.sitting)),
        }

    @property
    def stated(self) -> dict[str, Any]:
        """Those of the `options` that are not at their defaults."""
        return {n: value for n, value in self.options.items() if value != OPTIONS[n].default}

    def command(self) -> str:
        """The command line that asks for this count."""
        flags, ballots = self.stated, self.files.ballots or ""
        command = "rank" if flags.pop("ordered", False) else "elect"
        flags.pop("ballots", None)
        path = shell_word(f"./{ballots}" if ballots.startswith("-") else ballots)
        return " ".join(["fairseat", command, path, *map(as_flag, starmap(Mention, flags.items()))])


_SECTIONS: dict[str, type] = {
    "files": InputFiles,
    "reading": ReadOptions,
    "scrutiny": ScrutinyOptions,
    "contest": Contest,
    "counting": CountOptions,
}
OPTIONS = {name: each for group in _SECTIONS.values() for name, each in options_of(group).items()}
