"""One self-contained HTML page that an organiser can send to the members."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from fairseat.counting.result import Result
from fairseat.explanations.findings import Explanation
from fairseat.model.messages import Message, in_flags
from fairseat.model.numbers import readable
from fairseat.model.text import counted, printable
from fairseat.report import wording
from fairseat.report.reading import reading_sentences
from fairseat.report.standings import Standings, sitting_names

if TYPE_CHECKING:
    from jinja2 import Template

_LOSERS_SHOWN = 50
_QUOTAS_SHOWN = 200
_NAMES_SHOWN = 60


@dataclass(frozen=True)
class RecountInstructions:
    """How a reader can count again: the version, the commands, and each input's SHA-256."""

    version: str
    command: str | None
    files: Sequence[tuple[str, str | None]]
    verifying: str | None = None
    checking: str | None = None


def html_page(
    result: Result, explanation: Explanation | None, recount: RecountInstructions | None = None
) -> str:
    """The page, which loads nothing and runs no script. Save it as UTF-8."""
    standings = Standings(result, explanation)
    shown = standings.of(row.id for row in standings.winners + standings.losers(_LOSERS_SHOWN))
    explained = standings.of(v.candidate for v in explanation.verdicts) if explanation else []
    resolved = result.count.resolved
    costs = (
        explanation.quotas if explanation and explanation.quotas else [None] * len(result.quotas)
    )
    quotas = sorted(zip(result.quotas, resolved.limits, costs, strict=True), key=lambda q: q[0].met)
    return _template().render(
        result=result,
        why=explanation,
        recount=recount,
        reading=reading_sentences(result.count.election),
        standings=standings,
        shown=shown,
        losers_shown=_LOSERS_SHOWN,
        judged=[row for row in explained if row.has_reason],
        unjudged=[row for row in explained if not row.has_reason],
        most_support=max(abs(float(row.support or 0)) for row in shown),
        quotas=quotas[:_QUOTAS_SHOWN],
        scale=max(
            (
                _reach(quota.seats, limit.min, limit.max if limit.has_max else 0)
                for quota, limit, _ in quotas[:_QUOTAS_SHOWN]
            ),
            default=1,
        ),
        evidence=result.evidence,
        chart=result.evidence.chart(),
        sitting=sitting_names(resolved),
        ties=_tied_committees(explanation, standings),
        names_shown=_NAMES_SHOWN,
        wording=wording,
    )


def _reach(*seats: int) -> int:
    """Where the quotas' common scale may end: one seat past all that it must show."""
    return max(seats) + 1


def _tied_committees(why: Explanation | None, standings: Standings) -> list[list[str]]:
    if why is None or len(why.optimal_committees) < 2:
        return []
    return standings.differences(why.optimal_committees)


@cache
def _template() -> Template:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("fairseat.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_without_controls,
    )
    environment.filters.update(readable=readable, counted=counted, share=_share)
    return environment.get_template("result.html")


def _without_controls(value: Any) -> Any:
    """Escaping leaves control characters alone, and they can reverse the text around them."""
    return printable(in_flags(value)) if type(value) in (str, Message) else value


def _share(part: float, whole: float) -> str:
    return f"{max(0.0, min(1.0, float(part / whole))) if whole else 0:.2%}"
