"""What a result means, in sentences for people who do not know what a solver is."""

from __future__ import annotations

from fairseat.counting.result import Result
from fairseat.explanations.findings import Explanation
from fairseat.methods.evidence import Status
from fairseat.model.numbers import percent, readable
from fairseat.model.text import counted
from fairseat.quotas.resolve import Limit


def is_winner(result: Result) -> bool:
    return result.evidence.warning is None


def tie_sentence(result: Result, why: Explanation | None) -> str | None:
    if why and why.tie_sentence:
        return why.tie_sentence
    return result.evidence.tie_notice if result.tied else None


def price_sentence(why: Explanation | None) -> str:
    """What the quotas changed. The reports list who moved."""
    if why is None or why.unconstrained is None:
        return "Who would have won without quotas is not known."
    free = why.unconstrained
    if free.score is None:
        return why.price_sentence
    at_least = "" if free.status is Status.OPTIMAL else "at least "
    opening = f"Without quotas the best score is {at_least}{readable(free.score)}."
    if not why.price_of_fairness or not why.entered:
        return f"{opening} {why.price_sentence}"
    price = f"{readable(why.price_of_fairness)} {why.unit}{'s' * (why.price_of_fairness != 1)}"
    share = f" ({percent(why.price_share)})" if why.price_share else ""
    return (
        f"{opening} The quotas cost {price}{share} and change {counted(len(why.entered), 'seat')}."
    )


def allowed(limit: Limit) -> str:
    """A quota's range of seats."""
    if not limit.has_max:
        return f"at least {limit.min}" if limit.min else "any"
    if limit.min == limit.max:
        return f"exactly {limit.min}"
    return f"{limit.min} to {limit.max}" if limit.min else f"at most {limit.max}"


def count_sentence(result: Result) -> str:
    count = result.count
    return (
        f"Counted {count.election.ballots_phrase} for "
        f"{counted(len(count.candidates), 'candidate')} by the rule {result.rule}"
        + (f" ({count.rule.description})." if count.rule.description else ".")
    )


def method(result: Result) -> list[str]:
    """The whole method, in short paragraphs."""
    procedure = result.count.rule.procedure(result.count.election, result.seats)
    return list(filter(None, [count_sentence(result), procedure, *result.evidence.method()]))
