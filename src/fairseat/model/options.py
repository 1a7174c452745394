"""Every option of a count, declared once.

The command line's flags, Python's keywords and their help, the page's controls and the record's
`options` all derive from these fields. Each group checks its values as it is made.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from fairseat.model.ballots import Kind
from fairseat.model.declarations import Control, declare, options_of
from fairseat.model.errors import InputError
from fairseat.model.messages import Mention, as_flag, option, shell_word
from fairseat.model.numbers import amount
from fairseat.model.plan import Best, Layout
from fairseat.model.text import did_you_mean, fold, quoted

Named = TypeVar("Named", bound=StrEnum)

NO_WEIGHTS = "none"
# The option that turns each kind of ballot into approvals.
TO_APPROVALS = {Kind.RANKING: "approve_top", Kind.SCORES: "approve_from"}
KINDS_IN_WORDS = {
    Kind.APPROVAL: "Ticks: each voter approves some names",
    Kind.RANKING: "Rankings: each voter puts names in order",
    Kind.SCORES: "Scores: each voter gives points",
    Kind.TOTALS: "Totals: the votes for each name",
}
_LAYOUT_NAMES: dict[Any, Layout] = {
    "long": Layout.LONG,
    "wide": Layout.PER_CANDIDATE,
    "a ranking in one cell": Layout.LISTS,
}


class TieBreak(StrEnum):
    ORDER = "order"
    LOT = "lot"
    ANY = "any"


@dataclass(frozen=True)
class InputFiles:
    """The paths of a count's inputs."""

    ballots: str | None = declare(None, "BALLOTS", "A file, or a folder or pattern of files.")
    candidates: str | None = declare(
        None, "FILE", "A table of the candidates and their attributes.", "a candidates file"
    )
    quotas: str | None = declare(
        None, "FILE", "A table of quotas: attribute, value, min, max.", once=True
    )
    population: str | None = declare(
        None,
        "FILE",
        "The size of each group of voters, for quotas like party:proportional.",
        "“Voters in each group”",
    )
    weights: str | None = declare(
        None, "FILE", "PrefLib's file of weights for these ballots.", "a file of weights"
    )

    @property
    def files(self) -> dict[str, str]:
        paths = {role: getattr(self, role) for role in options_of(InputFiles)}
        return {role: path for role, path in paths.items() if path is not None}


@dataclass(frozen=True)
class ReadOptions:
    """What a file of ballots cannot say for itself."""

    kind: Kind | None = declare(
        None,
        "KIND",
        "ranking, approval, scores or totals, if the file leaves doubt.",
        "Kind of ballot",
        control=Control(choices={None: "As found", **KINDS_IN_WORDS}),
    )
    columns: str | tuple[str, ...] | None = declare(
        None,
        "NAMES",
        "The columns that hold the votes, separated by commas.",
        "Columns with votes",
        control=Control("Their headings, with commas between"),
    )
    weight_column: str | None = declare(
        None,
        "NAME",
        "The column with each ballot's weight, or none.",
        "Column with weights",
        control=Control("If one row stands for several voters"),
    )
    layout: Layout | None = declare(
        None,
        "NAME",
        f"How a table holds the votes: {', '.join(Layout)}.",
        "Layout",
        control=Control(
            choices={None: "As found"} | {name: name.in_words.capitalize() for name in Layout}
        ),
    )
    header_rows: int | None = declare(
        None,
        "N",
        "How many rows lie above the first ballot; the last of them has the headings.",
        "Rows above the ballots",
        control=Control("The headings and any titles"),
    )
    voter_column: str | None = declare(
        None,
        "NAME",
        "The column that names the voter. Several, with commas, name a ballot together.",
        "Column with voters",
        control=Control("Its heading or number"),
    )
    candidate_column: str | None = declare(
        None,
        "NAME",
        "The column that names the candidate, where each row is about one.",
        "Column with candidates",
        control=Control("If each row is about one candidate"),
    )
    value_column: str | None = declare(
        None,
        "NAME",
        "The column with that candidate's rating, rank or total; or none.",
        "Column with values",
        control=Control("That candidate’s rating, rank or total"),
    )
    mark: tuple[str, ...] = declare(
        (),
        "TEXT=MEANING",
        "What a cell means: yes, no, blank, a number or a candidate's name. Repeat it.",
        "Meaning of a mark",
        control=Control("One to a line, such as Za=yes"),
    )
    best: Best | None = declare(
        None,
        "END",
        "Which numbers are the best: high or low.",
        "Best numbers",
        control=Control(choices={None: "As found", "high": "The highest", "low": "The lowest"}),
    )
    where: tuple[str, ...] = declare(
        (),
        "COLUMN=VALUE",
        "Count only the rows with this value; with != only the others. Repeat it.",
        "Rows to count",
        control=Control("One to a line, such as Contest=Board"),
    )
    sheet: str | None = declare(
        None,
        "NAME",
        "The sheet of a workbook, by name or number.",
        "Sheet",
        control=Control("Its name in the workbook"),
    )
    encoding: str | None = declare(
        None,
        "NAME",
        "The encoding of a text file, such as cp1252.",
        "Text encoding",
        control=Control("If accents look wrong: utf-8, cp1252…"),
    )
    approve_top: int | None = declare(
        None,
        "N",
        "Count this many of each ranking's first places as approvals.",
        "Top places as ticks",
        control=Control("Turns rankings into ticks: how many places"),
    )
    approve_from: str | None = declare(
        None,
        "X",
        "Count each score of at least this as an approval.",
        "Lowest score for a tick",
        control=Control("Turns scores into ticks"),
    )
    number_namesakes: bool = declare(False, "", "Candidates with one name are different people.")

    def __post_init__(self) -> None:
        vars(self).update(
            kind=_one_of(Kind, self.kind, "kind", "a kind of ballot"),
            layout=_one_of(
                Layout, _LAYOUT_NAMES.get(self.layout, self.layout), "layout", "a layout"
            ),
            best=_one_of(Best, self.best, "best", "an end of the scale"),
            mark=_as_pairs(self.mark, "mark"),
            where=_as_pairs(self.where, "where"),
        )
        _make_plain(self, ReadOptions)
        if self.header_rows is not None:
            vars(self)["header_rows"] = checked_whole(self.header_rows, "header_rows", 0, 199)
        if self.approve_top is not None:
            vars(self)["approve_top"] = checked_whole(self.approve_top, "approve_top", 1)
        if self.approve_from is None:
            return
        top, lowest = option("approve_top"), option("approve_from")
        if self.approve_top is not None:
            raise InputError(
                "Give " + top + " for rankings or " + lowest + " for scores, not both."
            )
        if amount(self.approve_from, lowest) == 0:
            raise InputError(
                option("approve_from", 0) + " would approve everybody. Give a score above 0."
            )


@dataclass(frozen=True)
class Terms:
    """What is to be elected, as text. Python's `elect` also takes objects for these."""

    seats: int | None = declare(
        None, "K", "How many to elect, unless the ballot file says.", "the seats"
    )
    rule: str | None = declare(
        None, "RULE", "One of the rules below. The default is sum; rankings have none.", "the rule"
    )
    points: str | None = declare(
        None, "LIST", "Your own rule: points for place 1, 2... as in 3,2,1."
    )
    owa: str | None = declare(
        None, "LIST", "Your own rule: weights of a voter's best member, second best... as in 1,1/2."
    )
    quota: tuple[str, ...] = declare(
        (), "TEXT", 'A quota, such as gender=F:3.. or "party=*:..2". Repeat it for more.'
    )
    sitting: tuple[str, ...] = declare(
        (),
        "NAME",
        "A member who stays on: counts in the quotas, fills no seat. Repeat it.",
        "“Members who stay on”",
    )


@dataclass(frozen=True)
class CountOptions:
    """How to count. A method finds these at `count.options`."""

    solver: str = declare(
        "auto",
        "NAME",
        "For a rule with a score: auto chooses an algorithm that proves the best committee, or "
        "name one of the solvers below.",
    )
    tie_break: TieBreak = declare(
        TieBreak.ORDER,
        "HOW",
        "order (of the candidates; the default), lot (needs a seed) or any.",
        "If committees tie",
        control=Control(choices={"order": "By the order of the names", "lot": "By lot"}),
    )
    seed: int | None = declare(
        None,
        "N",
        "The number drawn for a lot, or for a randomised solver.",
        "Number for the lot",
        control=Control("Draw any whole number in front of witnesses", None, ("tie_break", "lot")),
    )
    unranked: str | None = declare(
        None,
        "HOW",
        "For a Condorcet rule: those whom a ballot leaves out come last, or it is to abstain on "
        'them. The default is last, and abstain for a file that says "No opinion".',
        "Names that a ballot leaves out",
        control=Control(
            choices={None: "As the file says", "last": "Come last", "abstain": "No opinion"},
            only_with=("rule", "schulze", "condorcet-irv"),
        ),
    )
    time_limit: float = declare(
        60,
        "SECONDS",
        "When to stop searching: after 60 seconds by default, inf for never.",
        "End a long count",
        control=Control(
            choices={60: "After 1 minute", 600: "After 10 minutes", None: "Only when I stop it"}
        ),
    )
    gap: float = declare(0, "FRACTION", "Stop once no score can be this much higher; 0.01 is 1%.")
    tighten: bool = declare(False, "", "For the solver swap-rounding: aim inside the quotas.")

    def __post_init__(self) -> None:
        if self.tie_break not in list(TieBreak):
            raise InputError(
                option("tie_break") + f" is {quoted(self.tie_break)}. Use order, lot or any."
            )
        if self.unranked not in (None, "last", "abstain"):
            raise InputError(
                option("unranked") + f" is {quoted(self.unranked)}. Use last or abstain."
            )
        if self.seed is None and self.tie_break == TieBreak.LOT:
            lot, seed = option("tie_break", "lot"), option("seed")
            raise InputError(lot + " needs " + seed + ": a number drawn in front of witnesses.")
        if not isinstance(self.gap, Real) or not 0 <= float(self.gap) < math.inf:
            raise InputError(
                option("gap") + f" is {self.gap!r}. Give a fraction from 0 up, such as 0.01 for 1%."
            )
        if self.tighten and self.solver != "swap-rounding":
            solver = option("solver", "swap-rounding")
            raise InputError(
                option("tighten") + " is an option of " + solver + ". Add that, or drop it."
            )
        vars(self).update(
            tie_break=TieBreak(self.tie_break),
            seed=None if self.seed is None else checked_whole(self.seed, "seed"),
            time_limit=checked_time_limit(self.time_limit),
            gap=float(self.gap),
        )
        _make_plain(self, CountOptions)


@dataclass(frozen=True)
class Request(CountOptions, Terms, ReadOptions, InputFiles):
    """All that a count from files was asked to do. It serves as each of its groups."""

    def __post_init__(self) -> None:
        ReadOptions.__post_init__(self)
        _make_plain(self, Terms)
        CountOptions.__post_init__(self)

    def command(self) -> str:
        """The command line that asks for this count."""
        ballots = self.ballots or ""
        words = ["fairseat", "elect", shell_word("./" * ballots.startswith("-") + ballots)]
        for name, declared in options_of(Request).items():
            if name != "ballots" and (value := getattr(self, name)) != declared.default:
                words.append(as_flag(Mention(name, value)))
        return " ".join(words)


def values_of(options: Any, group: type) -> dict[str, Any]:
    """The values that `options` has for the options of one group."""
    return {name: getattr(options, name) for name in options_of(group)}


def checked_whole(number: Any, name: str, least: int = 0, most: float = math.inf) -> int:
    """The value of the option `name`, which must be a whole number in this range."""
    is_whole = isinstance(number, int | np.integer) and not isinstance(number, bool)
    if not is_whole or not least <= number <= most:
        allowed = f"from {least} up" if most == math.inf else f"from {least} to {most:,}"
        raise InputError(option(name) + f" is {number!r}. Give a whole number {allowed}.")
    return int(number)


def checked_time_limit(seconds: Any) -> float:
    if seconds is None:
        return math.inf
    if not isinstance(seconds, Real) or not float(seconds) >= 0:
        raise InputError(
            option("time_limit") + f" is {seconds!r}. Give seconds from 0 up, or inf for none."
        )
    return float(seconds)


def _one_of(names: type[Named], given: Any, name: str, what: str) -> Named | None:
    """The value of the option `name`. "Rankings" and "a column per rank" are understood too."""
    if given is None:
        return None
    text = re.sub(r"[ _]", "-", fold(str(given)).removeprefix("a "))
    for member in names:
        if text.removesuffix("s") == member.removesuffix("s"):
            return member
    raise InputError(
        option(name, str(given)) + f" is not {what}.{did_you_mean(given, names)} "
        f"Give one of {', '.join(names)}."
    )


def _as_pairs(given: Any, name: str) -> tuple[str, ...]:
    """Texts with "=" in them, from one, from several or from a mapping."""
    if isinstance(given, Mapping):
        given = [f"{left}={right}" for left, right in given.items()]
    texts = tuple(
        map(str, given if isinstance(given, list | tuple | set) else filter(None, [given]))
    )
    for text in texts:
        if "=" not in text:
            form = options_of(ReadOptions)[name].metavar
            raise InputError(option(name, text) + f" has no = in it. Write it as {form}.")
    return texts


def _make_plain(options: Any, group: type) -> None:
    """Turn what a Python caller gave for text, a list or a switch into what a record can store."""
    for name, declared in options_of(group).items():
        value = getattr(options, name)
        if declared.types == (bool,):
            vars(options)[name] = bool(value)
        elif value is None or isinstance(value, str):
            continue
        elif tuple[str, ...] in declared.types and isinstance(value, Iterable):
            vars(options)[name] = tuple(map(str, value))
        elif str in declared.types:
            vars(options)[name] = str(value)
