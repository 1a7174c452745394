"""Why each candidate won or lost where seats go to party lists."""

from __future__ import annotations

from fairseat.election.party_lists import PartyList
from fairseat.explanations.round_verdicts import RoundVerdicts, figure_in, lost_tie
from fairseat.methods.outcome import Round
from fairseat.methods.replacements import PartyListLog
from fairseat.model.candidates import Id
from fairseat.model.numbers import plain, readable, significant
from fairseat.text.messages import _, sentences
from fairseat.text.phrases import counted, in_quotes


class PartyListVerdicts(RoundVerdicts):
    _log: PartyListLog

    def _quotas_part(self, candidate: Id) -> str | None:
        name, replacements = self._names([candidate]), self._log.replacements
        if any(candidate in each.passed_over for each in self._rounds):
            instead = [each.joining for each in replacements if each.leaving == candidate]
            went = _(
                "The seat that {name} would have had went to {joining}.",
                name=name,
                joining=self._names(instead),
            )
            return sentences(super()._quotas_part(candidate), went if instead else None)
        told = [
            _(
                "{quotas} gave {joining} the seat that {leaving} would have had.",
                quotas=self._named(each.quotas),
                joining=self._names([each.joining]),
                leaving=self._names([each.leaving]),
            )
            for each in replacements
            if candidate in (each.leaving, each.joining)
        ]
        return sentences(*told) or None

    def _election(self, winner: Id, at: int) -> str:
        each = self._rounds[at]
        facts = {
            "name": self._names([winner]),
            "list": in_quotes(each.party_list or ""),
            "figure": figure_in(each, winner),
        }
        if each.swapped:
            return _(
                "{name} had {figure}, the most of those who could take that seat on the list "
                "{list}.",
                **facts,
            )
        won = _(
            "{name} was elected {when} for the list {list}, which had {figure}.",
            when=self._when(at),
            **facts,
        )
        return sentences(won, self._rank(winner))

    def _loss(self, loser: Id) -> list[str]:
        name, position = self._names([loser]), self._log.count.candidates.positions[loser]
        allocation, told = self._log.allocation, [self._rank(loser)]
        own, party = allocation.list_of[position], allocation.party_of.get(position)
        seats = counted(allocation.holds[own], "seat")
        told.append(_("The list {list} won {seats}.", list=in_quotes(own.name), seats=seats))
        if party and allocation.holds[own]:
            told.append(
                _(
                    "By its votes, the party {party} got {number} of that.",
                    party=in_quotes(party.name),
                    number=allocation.holds[party],
                )
            )
        for each in self._rounds:
            if loser in each.excluded:
                fewest = _("{name} had the fewest votes of those who could be replaced.", name=name)
                return [told[0], fewest, *self._tie(loser, each)]
        if any(loser in each.passed_over for each in self._rounds):
            return told
        ties = [each for each in self._rounds if lost_tie(loser, each)]
        return [*told, *self._next_quotient(own), *(self._tie(loser, ties[-1]) if ties else ())]

    def _rank(self, candidate: Id) -> str:
        count, allocation = self._log.count, self._log.allocation
        at, name = count.candidates.positions[candidate], self._names([candidate])
        party = allocation.party_of.get(at)
        ranks = (party or allocation.list_of[at]).ranks
        above = next(number for number, rank in enumerate(ranks) if at in rank)
        facts = {"name": name, "number": 1 + sum(map(len, ranks[:above]))}
        if (support := self._log.support) is None:
            return _("{name} is number {number} on the list.", **facts)
        facts["votes"] = counted(support[at], self._log.unit, readable(plain(support[at])))
        if party:
            return _("With {votes}, {name} is number {number} within the party.", **facts)
        return _("With {votes}, {name} is number {number} on the list.", **facts)

    def _next_quotient(self, own: PartyList) -> list[str]:
        last = next(each for each in reversed(self._rounds) if not each.swapped)
        return [
            _(
                "Its next quotient was {quotient}, and the last seat went for {figure}.",
                quotient=significant(self._log.allocation.next_quotient(own)),
                figure=figure_in(last, last.elected[0]),
            )
        ]

    def _tie(self, loser: Id, each: Round) -> list[str]:
        if not (tie := lost_tie(loser, each)):
            return []
        return [
            _(
                "{name} lost a tie with {names} that was settled by {by}.",
                name=self._names([loser]),
                names=self._names(tie.favoured),
                by=tie.by,
            )
        ]
