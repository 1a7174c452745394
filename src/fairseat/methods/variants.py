"""Warning that a voting service would elect others by its own form of the same rule.

A variant may leave a tie to an order of the candidates that is not known here, such as a random
one. It is then counted once for each way in which that order could settle the ties that come up.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from fairseat.methods.count import Count
from fairseat.methods.outcome import Round, RoundLog
from fairseat.methods.seat_by_seat import down_the_order
from fairseat.model.errors import NoCommitteeInTime
from fairseat.quotas.feasibility import Feasibility
from fairseat.quotas.rows import as_committee
from fairseat.text.messages import _, sentences, warning
from fairseat.text.phrases import all_of

_MOST_COUNTS = 200
_MOST_NAMED = 30

# The winners' positions: by place in a list, and rising in a committee.
_Winners = tuple[int, ...]


class Lot:
    """One order of the candidates, fixed only as far as it is asked about.

    Where several could be first, `picks` says which is; beyond `picks`, the one named first.
    """

    def __init__(self, picks: Sequence[int] = ()) -> None:
        self._picks, self._choices = list(picks), list[int]()
        self._behind = defaultdict[int, set[int]](set)

    def first_of(self, among: list[int]) -> int:
        if len(among) == 1:
            return among[0]
        known_later = set[int]().union(*(self._behind[c] for c in among))
        possible = [c for c in among if c not in known_later]
        if len(self._choices) == len(self._picks):
            self._picks.append(0)
        first = possible[self._picks[len(self._choices)]]
        self._choices.append(len(possible))
        later = known_later.union(among) - {first}
        for candidate, behind in self._behind.items():
            if candidate == first or first in behind:
                behind |= later
        return first

    def in_order(self, candidates: list[int]) -> list[int]:
        """In an order that agrees with all answers so far, and otherwise as they are."""
        return sorted(candidates, key=lambda c: -len(self._behind[c]))

    def next(self) -> Lot | None:
        """The next lot that answers one of the questions differently, or None after the last."""
        for at in reversed(range(len(self._choices))):
            if self._picks[at] + 1 < self._choices[at]:
                return Lot([*self._picks[:at], self._picks[at] + 1])
        return None


class Variant(ABC):
    """How `service` orders the candidates. `difference` says how that is not the rule's own way.

    `last_resort` is what its lot is, as the subject of a sentence.
    """

    service: str
    difference: str
    last_resort: str

    @abstractmethod
    def order(self, lot: Lot) -> Iterator[int]:
        """Each candidate in turn, whatever the quotas. May raise `NoCommitteeInTime`."""


def notes_on(
    variant: Variant,
    log: RoundLog,
    afresh: Callable[[], Feasibility],
    recount: Callable[[list[int]], RoundLog],
) -> list[str]:
    """A warning if the variant's winners differ.

    `afresh` starts a count on the same terms, and `recount` repeats `log` with another tie order.
    """
    count, service, own = log.count, variant.service, _winners_of(log)

    def changes_own_result(lot: Lot) -> bool:
        # A variant's lot may pick losers, where the tie order picks winners.
        order = lot.in_order(count.priority.tolist())
        return any(_winners_of(recount(each)) != own for each in (order, order[::-1]))

    found, untried, is_complete = set[_Winners](), list[Lot](), True
    try:
        for lot, winners in _winners_by_lot(count, variant, afresh):
            found.add(winners)
            if winners != own:
                untried.append(lot)
            while log.tied and own in found and untried:
                if changes_own_result(untried.pop()):
                    return []  # the result tells of that tie, and the variant could settle it alike
            if len(found) > 1 and not log.tied:
                break
    except NoCommitteeInTime:
        is_complete = False

    if len(found) > 1:
        finding = warning(
            _(
                "under {service}'s form of this rule, {last_resort} would decide the result.",
                service=service,
                last_resort=variant.last_resort,
            )
        )
    elif found <= {own}:
        if is_complete:
            return []
        return [
            _(
                "Whether {service}'s form of this rule would give the same result is not known: "
                "the comparison stopped early.",
                service=service,
            )
        ]
    elif is_complete:
        finding = _naming(count, service, own, found.pop())
    else:
        finding = warning(
            _(
                "under {service}'s form of this rule, the result could be different.",
                service=service,
            )
        )
    return [sentences(finding, variant.difference)]


def _winners_by_lot(
    count: Count, variant: Variant, afresh: Callable[[], Feasibility]
) -> Iterator[tuple[Lot, _Winners]]:
    """The winners under each lot. Raises `NoCommitteeInTime` if the lots are too many, too."""
    lot = Lot()
    for __ in range(_MOST_COUNTS):
        feasibility = afresh()
        feasibility.require_time()
        for _round in down_the_order(
            count, feasibility, ((c, Round()) for c in variant.order(lot))
        ):
            feasibility.require_time()
        yield lot, _winners(count, feasibility.elected + feasibility.readmitted)
        if (following := lot.next()) is None:
            return
        lot = following
    raise NoCommitteeInTime


def _winners(count: Count, order: list[int]) -> _Winners:
    return tuple(order) if count.resolved.is_list else as_committee(order)


def _winners_of(log: RoundLog) -> _Winners:
    return _winners(log.count, [log.count.candidates.positions[c] for c in log.order])


def _naming(count: Count, service: str, own: _Winners, other: _Winners) -> str:
    label = count.candidates.label
    entering = all_of((label(c) for c in other if c not in own), _MOST_NAMED)
    leaving = all_of((label(c) for c in own if c not in other), _MOST_NAMED)
    if not count.resolved.is_list:
        return warning(
            _(
                "under {service}'s form of this rule, {entering} would be elected instead of "
                "{leaving}.",
                service=service,
                entering=entering,
                leaving=leaving,
            )
        )
    at = next(at for at in range(len(own)) if own[at] != other[at])
    if set(own) == set(other):
        return warning(
            _(
                "under {service}'s form of this rule, place {place} would go to {other} instead of "
                "{own}.",
                service=service,
                place=at + 1,
                other=label(other[at]),
                own=label(own[at]),
            )
        )
    return warning(
        _(
            "under {service}'s form of this rule, place {place} would go to {other} instead of "
            "{own}, and the list would have {entering} instead of {leaving}.",
            service=service,
            place=at + 1,
            other=label(other[at]),
            own=label(own[at]),
            entering=entering,
            leaving=leaving,
        )
    )
