"""Why a candidate won or lost, in plain words: first what a quota did, then the margin."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from fairseat.explanations.sentences import NOT_SETTLED, Moves, Sentences, tie_breaker, why_barred
from fairseat.explanations.what_if import Exchange
from fairseat.methods.optimise import Optimum
from fairseat.rules.score import AdditiveScore
from fairseat.text.messages import _, capitalised, ngettext, sentences
from fairseat.text.phrases import all_of, counted, one_of

_MOST_QUOTAS_NAMED = 15
_MOST_NAMES = 20


class VerdictSentences(Sentences):
    def __init__(self, proof: Optimum) -> None:
        super().__init__(proof)
        score = proof.count.problem.score
        self._totals = score.totals if isinstance(score, AdditiveScore) else None
        self._proof = proof

    def forced(self, candidate: int, has_won: bool, quotas: Sequence[int]) -> str:
        name = self.names([candidate])
        if barred := why_barred(self._count, self._count.candidates[candidate]):
            return barred
        if not quotas:
            return _("{name} is seated because there are no more candidates than seats.", name=name)
        facts = {"quotas": capitalised(self.quotas(quotas)), "name": name}
        if has_won:
            return ngettext(
                "{quotas} needed {name}: no committee can meet it without {name}.",
                "{quotas} needed {name}: no committee can meet them without {name}.",
                len(quotas),
                **facts,
            )
        return ngettext(
            "{quotas} ruled {name} out: no committee with {name} can meet it.",
            "{quotas} ruled {name} out: no committee with {name} can meet them.",
            len(quotas),
            **facts,
        )

    def kept_out(self, loser: int, exchanges: Sequence[Exchange]) -> list[str]:
        """A full group of their own is the plainest reason."""
        name, own = self.names([loser]), self._groups_of(loser)
        full = [at for at in own if all(at in each.broken for each in exchanges)][:1]
        blamed = full or _fewest_for_all(exchanges)
        facts = {"quotas": capitalised(self.quotas(blamed)), "name": name}
        if full:
            opening = _(
                "{quotas} kept {name} out: {why}.", why=self._who_filled(full[0], loser), **facts
            )
        else:
            opening = ngettext(
                "{quotas} kept {name} out.",
                "{quotas} together kept {name} out.",
                len(blamed),
                **facts,
            )
        return [opening, *self.in_the_way(loser, exchanges, blamed)]

    def needed(self, winner: int, exchanges: Sequence[Exchange]) -> list[str]:
        name, own = self.names([winner]), self._groups_of(winner)
        blamed = _fewest_for_all(exchanges, own)
        needing, others = [at for at in blamed if at in own], [at for at in blamed if at not in own]
        facts = {"quotas": capitalised(self.quotas(needing or others)), "name": name}
        if not needing:
            opening = ngettext(
                "{quotas} kept others out, which left a seat to {name}.",
                "{quotas} together kept others out, which left a seat to {name}.",
                len(others),
                **facts,
            )
        elif others:
            opening = ngettext(
                "{quotas} needed {name}, once {other_quotas} had kept others out.",
                "{quotas} together needed {name}, once {other_quotas} had kept others out.",
                len(needing),
                other_quotas=self.quotas(others),
                **facts,
            )
        else:
            opening = ngettext(
                "{quotas} needed {name}.", "{quotas} together needed {name}.", len(needing), **facts
            )
        return [opening, *self.in_the_way(winner, exchanges, blamed)]

    def moved(self, candidate: int, has_won: bool, quotas: Sequence[int], may_tie: bool) -> str:
        """Where no single exchange shows it. `quotas` are broken by the committee without any."""
        named, name = capitalised(self.quotas(quotas)), self.names([candidate])
        if may_tie:
            return _("{quotas} played a part in this.", quotas=named)
        if has_won:
            return _(
                "{quotas} decided this: without quotas, {name} would not have won.",
                quotas=named,
                name=name,
            )
        return _(
            "{quotas} decided this: without quotas, {name} would have won.", quotas=named, name=name
        )

    def tied_without_quotas(self, candidate: int) -> str:
        return _(
            "Without quotas, {names} would have tied for a seat.", names=self.names([candidate])
        )

    def in_the_way(
        self, candidate: int, exchanges: Sequence[Exchange], just_named: Sequence[int] = ()
    ) -> list[str]:
        """With whom an exchange would be no loss, and which quotas each would break."""
        if not exchanges:
            return []
        has_won = exchanges[0].winner == candidate
        by_rivals: dict[tuple[Exchange, ...], list[int]] = {}
        for at in _by_frequency(exchanges)[:_MOST_QUOTAS_NAMED]:
            by_rivals.setdefault(tuple(e for e in exchanges if at in e.broken), []).append(at)
        obstacles, told = list[str](), set[Exchange]()
        for some, quotas in by_rivals.items():
            whom = one_of(self._rivals(candidate, some), _MOST_NAMES)
            if len(some) == len(exchanges) > 1:
                whom = _("either of them") if len(some) == 2 else _("any of them")
            is_known = len(quotas) == 1 and quotas == list(just_named)
            which = _("that quota") if is_known and not obstacles else self.quotas(quotas)
            obstacles.append(_obstacle(has_won, told.issuperset(some), whom=whom, quotas=which))
            told.update(some)
        if (more := len(_by_frequency(exchanges)) - _MOST_QUOTAS_NAMED) > 0:
            further = counted(more, "further quota")
            obstacles.append(_("{quotas} would be in the way too.", quotas=further))
        return [self._no_loss(candidate, exchanges), *obstacles]

    def _no_loss(self, candidate: int, exchanges: Sequence[Exchange]) -> str:
        has_won, name = exchanges[0].winner == candidate, self.names([candidate])
        rivals, is_more = self._rivals(candidate, exchanges), all(each.gain for each in exchanges)
        if self._totals is None:
            rival = one_of(rivals, _MOST_NAMES)
            facts = {"loser": rival if has_won else name, "winner": name if has_won else rival}
            if is_more:
                return _("The score would be higher with {loser} in place of {winner}.", **facts)
            return _("The score would be no lower with {loser} in place of {winner}.", **facts)
        amount = self.amount(self._totals[candidate])
        facts = {"name": name, "rivals": all_of(rivals, _MOST_NAMES), "amount": amount}
        if has_won and is_more:
            return _("{rivals} got more than {name}'s {amount}.", **facts)
        if has_won:
            return _("{rivals} got at least as many as {name}'s {amount}.", **facts)
        if is_more:
            return _("{name} got {amount}, more than {rivals}.", **facts)
        return _("{name} got {amount}, at least as many as {rivals}.", **facts)

    def _rivals(self, candidate: int, exchanges: Sequence[Exchange]) -> list[str]:
        others = (each.loser if each.winner == candidate else each.winner for each in exchanges)
        return list(map(self._count.candidates.label, others))

    def margin(self, candidate: int, cost: Fraction, moves: Moves, is_alone: bool) -> str:
        """`is_alone` says that no other sentence has given the candidate's total."""
        name, has_lost = self.names([candidate]), candidate in moves[0]
        if not cost:
            by = tie_breaker(self._count, self._count.ids([*moves[0], *moves[1]]))
            if not self._proof.tie_break_applied:
                return _("{name} tied for a seat.", name=name)
            if has_lost:
                return _(
                    "{name} tied for a seat, and lost by {tie_breaker}.", name=name, tie_breaker=by
                )
            return _("{name} tied for a seat, and won by {tie_breaker}.", name=name, tie_breaker=by)
        if self._totals is None:
            facts = {"name": name, "amount": self.amount(cost), "exchange": self.exchange(moves)}
            if has_lost:
                return _("Seating {name} would cost {amount}: {exchange}.", **facts)
            return _("Leaving out {name} would cost {amount}: {exchange}.", **facts)
        total = self._totals[candidate]
        facts = {"name": name, "amount": self.amount(total), "margin": self.number(cost)}
        if has_lost and is_alone:
            return _("{name} got {amount}, {margin} short of a tie for a seat.", **facts)
        if has_lost:
            return _(
                "With {amount}, {name} would have tied for a seat.",
                amount=self.amount(cost, more=True),
                name=name,
            )
        if not is_alone:
            return ""
        if cost <= total:
            return _("{name} won with {amount}, {margin} clear of a tie.", **facts)
        return _("{name} won with {amount}.", **facts)

    def bounded(self, candidate: int, most: Fraction, moves: Moves) -> str:
        joining, leaving = map(self.names, moves)
        facts = {
            "name": self.names([candidate]),
            "amount": self.amount(most),
            "joining": joining,
            "leaving": leaving,
        }
        if candidate in moves[0]:
            bound = _(
                "Seating {name} would cost at most {amount}, if {leaving} gave way to {joining}.",
                **facts,
            )
        else:
            bound = _(
                "Leaving out {name} would cost at most {amount}, if {leaving} gave way to "
                "{joining}.",
                **facts,
            )
        return sentences(bound, _("The least cost is not known: {why}.", why=NOT_SETTLED))

    def unknown(self, candidate: int, has_won: bool, why: str) -> str:
        name = self.names([candidate])
        if has_won:
            return _("The cost of leaving out {name} is not known: {why}.", name=name, why=why)
        return _("The cost of seating {name} is not known: {why}.", name=name, why=why)

    def _groups_of(self, candidate: int) -> list[int]:
        return list(self._count.problem.constraints.groups_of(candidate).tolist())

    def _who_filled(self, at: int, loser: int) -> str:
        """Of a group that is at its maximum."""
        limit, totals = self._count.resolved.limits[at], self._totals
        members = sorted(set(self._proof.committee).intersection(limit.members.tolist()))
        if not members:
            return _("its seats are held by members who stay on")
        names = self.names(members)
        if limit.sitting:
            filled = ngettext(
                "the seat that it leaves open went to {names}",
                "the {count} seats that it leaves open went to {names}",
                len(members),
                names=names,
            )
        else:
            filled = ngettext(
                "the seat that it allows went to {names}",
                "the {count} seats that it allows went to {names}",
                len(members),
                names=names,
            )
        if totals is not None and all(totals[member] > totals[loser] for member in members):
            return _("{filled}, with more {votes}", filled=filled, votes=self.unit.measure.heading)
        return filled


def _obstacle(has_won: bool, is_further: bool, **facts: str) -> str:
    if has_won and is_further:
        return _("Giving the seat to {whom} would also break {quotas}.", **facts)
    if has_won:
        return _("Giving the seat to {whom} would break {quotas}.", **facts)
    if is_further:
        return _("Taking the seat of {whom} would also break {quotas}.", **facts)
    return _("Taking the seat of {whom} would break {quotas}.", **facts)


def _by_frequency(exchanges: Sequence[Exchange]) -> list[int]:
    """The limits that these break, those that are in the way of most first."""
    return [at for at, _ in Counter(sorted(at for e in exchanges for at in e.broken)).most_common()]


def _fewest_for_all(exchanges: Sequence[Exchange], preferred: Sequence[int] = ()) -> list[int]:
    """A few limits of which each exchange breaks one, the `preferred` ones first."""
    chosen, left = [], list(exchanges)
    while left:
        chosen.append(min(_by_frequency(left), key=lambda at: at not in preferred))
        left = [each for each in left if chosen[-1] not in each.broken]
    return chosen
