"""Findings in plain words."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from fairseat.methods.evidence import Evidence
from fairseat.model.numbers import exact, readable
from fairseat.model.options import TieBreak
from fairseat.model.text import counted
from fairseat.quotas.constraints import Positions
from fairseat.quotas.wording import joined, written

Moves = tuple[Sequence[int], Sequence[int]]

NOT_OPTIMAL = "the committee is not proved to be the best that meets the quotas"
NOT_SETTLED = "the search did not reach a proof"


class Sentences:
    """Speaks of one count's candidates, by position, and of its quotas, by number."""

    def __init__(self, evidence: Evidence) -> None:
        self._count = evidence.count
        self.unit = evidence.unit

    def names(self, candidates: Positions) -> str:
        return joined(self._count.candidates.label(at) for at in candidates)

    def amount(self, number: Fraction, more: bool = False) -> str:
        """Such as "12 votes" or "about 0.3333 more points"."""
        text = readable(number)
        about = "" if exact(text) == number else "about "
        return f"{about}{text}{' more' * more} {self.unit}{'' if number == 1 else 's'}"

    def exchange(self, moves: Moves) -> str:
        joining, leaving = moves
        return f"{self.names(leaving)} would give way to {self.names(joining)}"

    def quota(self, at: int) -> str:
        return written(self._count.resolved.limits[at])

    def price(self, price: Fraction, share: float | None, moves: Moves) -> str:
        if not self._count.resolved.stated:
            return "There are no quotas."
        if not price:
            return "The quotas cost nothing: this committee is also a best one without them."
        part = f" ({share * 100:.2g}% of the score without them)" if share and share < 0.99 else ""
        return f"The quotas cost {self.amount(price)}{part}. Without them, {self.exchange(moves)}."

    def change(self, moves: Moves) -> str:
        """As `price`, for a rule without a score."""
        if not self._count.resolved.stated:
            return "There are no quotas."
        if not moves[0]:
            return "The quotas changed nothing: the same committee wins without them."
        seats = counted(len(moves[0]), "seat")
        return f"The quotas change {seats}. Without them, {self.exchange(moves)}."

    def cost(self, dropped: str, cost: Fraction, moves: Moves) -> str:
        return f"Dropping {dropped} would gain {self.amount(cost)}: {self.exchange(moves)}."

    def no_cost(self, dropped: str) -> str:
        return f"Dropping only {dropped} would gain nothing."

    def unknown_cost(self, subject: str, why: str) -> str:
        return f"The cost of {subject} is not known: {why}."

    def opposite(self, candidate: int, cost: Fraction, moves: Moves, is_additive: bool) -> str:
        name, has_lost = self.names([candidate]), candidate in moves[0]
        change = f"Seating {name}" if has_lost else f"Leaving out {name}"
        if not cost:
            return f"{change} would cost nothing, so it was a tie: {self.exchange(moves)}."
        sentence = f"{change} would cost {self.amount(cost)}: {self.exchange(moves)}."
        if has_lost and is_additive:
            sentence += f" With {self.amount(cost, more=True)}, {name} would have tied for a seat."
        return sentence

    def bounded(self, candidate: int, most: Fraction, moves: Moves) -> str:
        change = "Seating" if candidate in moves[0] else "Leaving out"
        return (
            f"{change} {self.names([candidate])} would cost at most {self.amount(most)}, if "
            f"{self.names(moves[1])} gave way to {self.names(moves[0])}. The least cost is not "
            f"known: {NOT_SETTLED}."
        )

    def forced(self, candidate: int, has_won: bool, quotas: Sequence[int]) -> str:
        name = self.names([candidate])
        if barred := self._count.support_sentence(self._count.candidates[candidate]):
            return barred
        if not quotas:
            return f"{name} is seated because there are no more candidates than seats."
        listed = f"the quota{'s' * (len(quotas) > 1)} {joined(map(self.quota, quotas))}"
        if has_won:
            return f"{name} was certain to win: every committee that meets {listed} has {name}."
        return f"{name} could not win: no committee that meets {listed} has {name}."

    def unknown(self, candidate: int, has_won: bool, why: str) -> str:
        change = "leaving out" if has_won else "seating"
        return self.unknown_cost(f"{change} {self.names([candidate])}", why)

    def tie(self, optima: int, are_all: bool | None, was_broken: bool) -> str:
        options = self._count.options
        many = f"{optima:,}" if are_all else f"At least {max(optima, 2):,}"
        opening = f"{many} committees share the best score."
        if options.tie_break is TieBreak.ANY:
            return f"{opening} No tie-break was asked for, so this is the one found first."
        if not was_broken:
            return f"{opening} The tie has not been broken: this is the one found first."
        order = "the list of candidates"
        if options.tie_break is TieBreak.LOT:
            order = f"an order drawn by lot from the seed {self._count.seed}"
        return (
            f"{opening} The tie was broken by {order}: of two tied committees, the one with the "
            "earliest candidate on whom they differ wins."
        )
