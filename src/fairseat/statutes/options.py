"""Every option of a count, declared once.

The command line's flags, Python's keywords and their help, the page's controls and the record's
`options` all derive from these fields. Each group checks its values as it is made.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from numbers import Real
from typing import Any

from fairseat.model.ballots import Kind
from fairseat.model.errors import InputError
from fairseat.model.labelled import Labelled, ids_or_mask
from fairseat.model.numbers import amount
from fairseat.model.plan import Best, Layout
from fairseat.statutes.declarations import (
    Control,
    as_float,
    checked_choice,
    checked_for_record,
    checked_time_limit,
    checked_whole,
    declare,
    make_plain,
    options_of,
    shown,
)
from fairseat.text.messages import _, capitalised, option
from fairseat.text.names import quoted

NO_WEIGHTS = "none"
# The option that turns each kind of ballot into approvals.
TO_APPROVALS = {Kind.RANKING: "approve_top", Kind.SCORES: "approve_from"}
KINDS_IN_WORDS = {
    Kind.APPROVAL: _("Ticks: each voter approves some names"),
    Kind.RANKING: _("Rankings: each voter puts names in order"),
    Kind.SCORES: _("Scores: each voter gives points"),
    Kind.TOTALS: _("Totals: the votes for each name"),
}
_LAYOUT_NAMES: dict[Any, Layout] = {
    "long": Layout.LONG,
    "wide": Layout.PER_CANDIDATE,
    "a ranking in one cell": Layout.LISTS,
}


@dataclass(frozen=True)
class ReadOptions:
    """What a file of ballots cannot say for itself."""

    kind: Kind | None = declare(
        None,
        "KIND",
        "ranking, approval, scores or totals, if the file leaves doubt.",
        _("Kind of ballot"),
        control=Control(choices={None: _("As found"), **KINDS_IN_WORDS}),
    )
    columns: str | tuple[str, ...] | None = declare(
        None,
        "NAMES",
        "The columns that hold the votes, separated by commas.",
        _("Columns with votes"),
        control=Control(_("Their headings, with commas between")),
    )
    weight_column: str | None = declare(
        None,
        "NAME",
        "The column with each ballot's weight, or none.",
        _("Column with weights"),
        control=Control(_("If one row stands for several voters")),
    )
    layout: Layout | None = declare(
        None,
        "NAME",
        f"How a table holds the votes: {', '.join(Layout)}.",
        _("Layout"),
        control=Control(
            choices={None: _("As found")} | {name: capitalised(name.in_words) for name in Layout}
        ),
    )
    header_rows: int | None = declare(
        None,
        "N",
        "How many rows lie above the first ballot; the last of them has the headings.",
        _("Rows above the ballots"),
        control=Control(_("The headings and any titles")),
    )
    voter_column: str | None = declare(
        None,
        "NAME",
        "The column that names the voter. Several, with commas, name a ballot together.",
        _("Column with voters"),
        control=Control(_("Its heading or number")),
    )
    candidate_column: str | None = declare(
        None,
        "NAME",
        "The column that names the candidate, where each row is about one.",
        _("Column with candidates"),
        control=Control(_("If each row is about one candidate")),
    )
    value_column: str | None = declare(
        None,
        "NAME",
        "The column with that candidate's rating, rank or total; or none.",
        _("Column with values"),
        control=Control(_("That candidate’s rating, rank or total")),
    )
    mark: tuple[str, ...] = declare(
        (),
        "TEXT=MEANING",
        "What a cell means: yes, no, blank, a number or a candidate's name. Repeat it.",
        _("Meaning of a mark"),
        control=Control(_("One to a line, such as Za=yes")),
    )
    best: Best | None = declare(
        None,
        "END",
        "Which numbers are the best: high or low.",
        _("Best numbers"),
        control=Control(
            choices={None: _("As found"), "high": _("The highest"), "low": _("The lowest")}
        ),
    )
    where: tuple[str, ...] = declare(
        (),
        "COLUMN=VALUE",
        "Count only the rows with this value; with != only the others. Repeat it.",
        _("Rows to count"),
        control=Control(_("One to a line, such as Contest=Board")),
    )
    sheet: str | None = declare(
        None,
        "NAME",
        "The sheet of a workbook, by name or number.",
        _("Sheet"),
        control=Control(_("Its name in the workbook")),
    )
    encoding: str | None = declare(
        None,
        "NAME",
        "The encoding of a text file, such as cp1252.",
        _("Text encoding"),
        control=Control(_("If accents look wrong: utf-8, cp1252…")),
    )
    approve_top: int | None = declare(
        None,
        "N",
        "Count this many of each ranking's first places as approvals.",
        _("Top places as ticks"),
        control=Control(_("Turns rankings into ticks: how many places")),
    )
    approve_from: str | None = declare(
        None,
        "X",
        "Count each score of at least this as an approval.",
        _("Lowest score for a tick"),
        control=Control(_("Turns scores into ticks")),
    )
    number_namesakes: bool = declare(False, "", "Candidates with one name are different people.")

    def __post_init__(self) -> None:
        vars(self).update(
            kind=checked_choice(Kind, self.kind, "kind", _("a kind of ballot")),
            layout=checked_choice(
                Layout, _LAYOUT_NAMES.get(self.layout, self.layout), "layout", _("a layout")
            ),
            best=checked_choice(Best, self.best, "best", _("an end of the scale")),
            mark=_as_pairs(self.mark, "mark"),
            where=_as_pairs(self.where, "where"),
        )
        make_plain(self, ReadOptions)
        if self.header_rows is not None:
            vars(self)["header_rows"] = checked_whole(self.header_rows, "header_rows", 0, 199)
        if self.approve_top is not None:
            vars(self)["approve_top"] = checked_for_record(self.approve_top, "approve_top", 1)
        if self.approve_from is None:
            return
        top, lowest = option("approve_top"), option("approve_from")
        if self.approve_top is not None:
            raise InputError(
                _(
                    "Give {top} for rankings or {lowest} for scores, not both.",
                    top=top,
                    lowest=lowest,
                )
            )
        if amount(self.approve_from, lowest) == 0:
            raise InputError(
                _(
                    "{approve_from} would approve everybody. Give a score above 0.",
                    approve_from=option("approve_from", 0),
                )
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
            raise InputError(
                _(
                    "{option} has no = in it. Write it as {form}.",
                    option=option(name, text),
                    form=form,
                )
            )
    return texts


class TieBreak(StrEnum):
    ORDER = "order"
    LOT = "lot"
    ANY = "any"


class Repeats(StrEnum):
    FIRST = "first"
    LAST = "last"
    VOID = "void"


class IfImpossible(StrEnum):
    STOP = "stop"
    RELAX = "relax"


ROLES = {
    "ballots": _("ballots"),
    "candidates": _("candidates"),
    "quotas": _("quotas"),
    "population": _("population"),
    "weights": _("weights"),
}


@dataclass(frozen=True)
class InputFiles:
    """The paths of a count's inputs."""

    ballots: str | None = declare(
        None,
        "BALLOTS",
        "A file, a folder or pattern of files, or an election file (.toml) that names them.",
    )
    candidates: str | None = declare(
        None, "FILE", "A table of the candidates and their attributes.", _("a candidates file")
    )
    quotas: str | None = declare(
        None, "FILE", "A table of quotas: attribute, value, min, max.", once=True
    )
    population: str | None = declare(
        None,
        "FILE",
        "The size of each group of voters, for quotas like party:proportional.",
        _("“Voters in each group”"),
    )
    weights: str | None = declare(
        None, "FILE", "PrefLib's file of weights for these ballots.", _("a file of weights")
    )

    @property
    def paths(self) -> dict[str, str]:
        paths = {role: getattr(self, role) for role in options_of(InputFiles)}
        return {role: path for role, path in paths.items() if path is not None}


@dataclass(frozen=True)
class ScrutinyOptions:
    """Which ballots are valid, and who no longer stands."""

    withdrawn: tuple[str, ...] = declare(
        (),
        "NAME",
        "Somebody who no longer stands, and is struck from the ballots. Repeat it.",
        _("“Candidates who have withdrawn”"),
    )
    max_marks: int | None = declare(
        None,
        "N",
        "A ballot that names more candidates is void.",
        _("Most names on a ballot"),
        control=Control(_("A ballot with more is void")),
    )
    min_marks: int | None = declare(
        None,
        "N",
        "A ballot that names fewer candidates, but some, is void.",
        _("Fewest names on a ballot"),
        control=Control(_("A ballot with fewer is void, unless it is blank")),
    )
    repeats: Repeats | None = declare(
        None,
        "WHICH",
        "Of one voter's several ballots count the first or the last row, or make all void.",
        _("If somebody voted twice"),
        control=Control(
            choices={
                None: _("Count every ballot"),
                "first": _("Count their first"),
                "last": _("Count their last"),
                "void": _("Count none of theirs"),
            }
        ),
    )

    def __post_init__(self) -> None:
        names = ids_or_mask(self.withdrawn, option("withdrawn"))
        if isinstance(names, Labelled):
            raise InputError(
                _(
                    "the candidates are not known yet, so a mask cannot be matched. Give the ids, "
                    "or give the mask to elect."
                )
            ).at(option("withdrawn"))
        vars(self).update(
            withdrawn=names,
            repeats=checked_choice(
                Repeats, self.repeats, "repeats", _("a rule for repeated ballots")
            ),
        )
        for name in ("max_marks", "min_marks"):
            if getattr(self, name) is not None:
                vars(self)[name] = checked_for_record(getattr(self, name), name, 1)
        make_plain(self, ScrutinyOptions)
        if self.max_marks and self.min_marks and self.min_marks > self.max_marks:
            least, most = option("min_marks", self.min_marks), option("max_marks", self.max_marks)
            raise InputError(
                _(
                    "{least} is above {most}, so no ballot is valid. Swap them?",
                    least=least,
                    most=most,
                )
            )

    @property
    def may_void(self) -> bool:
        return bool(self.max_marks or self.min_marks or self.repeats)


@dataclass(frozen=True)
class Contest:
    """What is to be elected. A Python caller may give objects, where `types` are the flags'."""

    seats: int | None = declare(
        None, "K", "How many to elect, unless the ballot file says.", _("the seats")
    )
    rule: Any = declare(
        None,
        "RULE",
        "One of the rules below. The default is sum; rankings have none.",
        _("the rule"),
        types=(str,),
    )
    points: Any = declare(
        None, "LIST", "Your own rule: points for place 1, 2... as in 3,2,1.", types=(str,)
    )
    owa: Any = declare(
        None,
        "LIST",
        "Your own rule: weights of a voter's best member, second best... as in 1,1/2.",
        types=(str,),
    )
    quota: tuple[Any, ...] = declare(
        (),
        "TEXT",
        'A quota, such as gender=F:3.. or "party=*:..2". Repeat it for more.',
        types=(tuple[str, ...],),
    )
    sitting: tuple[Any, ...] = declare(
        (),
        "NAME",
        "A member who stays on: counts in the quotas, fills no seat. Repeat it.",
        _("“Members who stay on”"),
        types=(tuple[str, ...],),
    )
    ordered: bool = declare(False, "", "Make an ordered list, as rank does.", _("an ordered list"))

    def __post_init__(self) -> None:
        for name in ("quota", "sitting"):
            given = getattr(self, name)
            is_several = isinstance(given, Iterable) and not isinstance(given, str)
            vars(self)[name] = tuple(given) if is_several else () if given is None else (given,)
        vars(self)["ordered"] = bool(self.ordered)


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
        _("If committees tie"),
        control=Control(choices={"order": _("By the order of the names"), "lot": _("By lot")}),
    )
    seed: int | None = declare(
        None,
        "N",
        "The number drawn for a lot, or for a randomised solver. Leading zeros are dropped.",
        _("Number for the lot"),
        control=Control(
            _("Draw any whole number in front of witnesses. 0815 counts as 815"),
            only_with=("tie_break", "lot"),
        ),
    )
    unranked: str | None = declare(
        None,
        "HOW",
        "For a Condorcet rule: those whom a ballot leaves out come last, or it is to abstain on "
        'them. The default is last, and abstain for a file that says "No opinion".',
        _("Names that a ballot leaves out"),
        control=Control(
            choices={
                None: _("As the file says"),
                "last": _("Come last"),
                "abstain": _("No opinion"),
            },
            only_with=("rule", "schulze", "condorcet-irv"),
        ),
    )
    time_limit: float = declare(
        60,
        "SECONDS",
        "When to stop searching: after 60 seconds by default, inf for never.",
        _("End a long count"),
        control=Control(
            choices={
                60: _("After 1 minute"),
                600: _("After 10 minutes"),
                None: _("Only when I stop it"),
            }
        ),
    )
    gap: float = declare(0, "FRACTION", "Stop once no score can be this much higher; 0.01 is 1%.")
    tighten: bool = declare(False, "", "For the solver swap-rounding: aim inside the quotas.")
    min_support: str | None = declare(
        None,
        "N",
        "Nobody is elected whom fewer ballots name: a number, or a share such as 10% of the valid "
        "ballots that are not blank.",
        _("Least support for a seat"),
        control=Control(_("A number of ballots, or a share such as 10%")),
    )
    if_impossible: IfImpossible = declare(
        IfImpossible.STOP,
        "HOW",
        "If too few stand or the quotas cannot be met: stop (the default), or relax, which leaves "
        "seats vacant and changes the quotas as little as it can.",
        _("If the quotas cannot be met"),
        control=Control(
            choices={
                "stop": _("Stop, and say why"),
                "relax": _("Let them yield as little as possible"),
            }
        ),
    )
    substitutes: int | None = declare(
        None,
        "N",
        "Name this many who step in for each member, such that the quotas still hold.",
        _("Substitutes for each member"),
        control=Control(_("How many, if any")),
    )
    title: str | None = declare(
        None, "TEXT", "The election's name, for the report.", _("Title"), control=Control()
    )
    date: str | None = declare(
        None, "TEXT", "Its date, as the report is to show it.", _("Date"), control=Control()
    )
    show: tuple[str, ...] = declare(
        (),
        "ATTRIBUTE",
        "Print this attribute beside the names, though no quota uses it; or id. Repeat it.",
        _("“Also show beside the names”"),
    )

    def __post_init__(self) -> None:
        if self.tie_break not in list(TieBreak):
            raise InputError(
                _(
                    "{--tie-break} is {tie_break}. Use order, lot or any.",
                    tie_break=quoted(self.tie_break),
                )
            )
        if self.unranked not in (None, "last", "abstain"):
            raise InputError(
                _(
                    "{--unranked} is {unranked}. Use last or abstain.",
                    unranked=quoted(self.unranked),
                )
            )
        if self.seed is None and self.tie_break == TieBreak.LOT:
            lot, seed = option("tie_break", "lot"), option("seed")
            raise InputError(
                _("{lot} needs {seed}: a number drawn in front of witnesses.", lot=lot, seed=seed)
            )
        if not isinstance(self.gap, Real) or not 0 <= as_float(self.gap) < math.inf:
            raise InputError(
                _(
                    "{--gap} is {gap}. Give a fraction from 0 up, such as 0.01 for 1%.",
                    gap=shown(self.gap),
                )
            )
        if self.tighten and self.solver != "swap-rounding":
            solver = option("solver", "swap-rounding")
            raise InputError(
                _("{--tighten} is an option of {solver}. Add that, or drop it.", solver=solver)
            )
        vars(self).update(
            tie_break=TieBreak(self.tie_break),
            seed=None if self.seed is None else checked_for_record(self.seed, "seed"),
            time_limit=checked_time_limit(self.time_limit),
            gap=float(self.gap),
            if_impossible=checked_choice(
                IfImpossible, self.if_impossible, "if_impossible", _("a way out")
            )
            or IfImpossible.STOP,
        )
        if self.substitutes is not None:
            number = checked_whole(self.substitutes, "substitutes", 0, sys.maxsize)
            vars(self)["substitutes"] = number or None
        vars(self)["show"] = [self.show] if isinstance(self.show, str) else self.show or ()
        make_plain(self, CountOptions)
        self.least_support(Fraction(1))

    @property
    def relaxes(self) -> bool:
        return self.if_impossible is IfImpossible.RELAX

    def least_support(self, ballots: Fraction) -> Fraction:
        """`min_support` in ballots, where so many are valid and not blank."""
        text = (self.min_support or "0").strip()
        if not text.endswith("%"):
            return amount(text, option("min_support"))
        percent = amount(text[:-1].replace(",", "."), option("min_support"))
        if percent > 100:
            raise InputError(
                _(
                    "{min_support} is above 100%. Give a lower share.",
                    min_support=option("min_support", text),
                )
            )
        return ballots * percent / 100
