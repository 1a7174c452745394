"""Rules `stv` and `ers97`: two presets of one count, in which papers move in parcels.

`stv` is rules 45 to 52 of the Scottish Local Government Elections Order 2007. `ers97` is section 5
of the Electoral Reform Society's rules of 1997 (Newland and Britton).
"""

from __future__ import annotations

import copy
import hashlib
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from functools import partial

import numpy as np

from fairseat.election.election import AnyElection
from fairseat.methods.count import Count
from fairseat.methods.outcome import Decision, Round, Step
from fairseat.methods.seat_by_seat import Test, choose
from fairseat.methods.transfers import Preferences, TransferCount, TransferRule, tied_with_previous
from fairseat.model.arrays import Ints
from fairseat.model.ballots import Ballots
from fairseat.model.numbers import Amounts, plain, readable
from fairseat.quotas.feasibility import Feasibility
from fairseat.text.messages import _
from fairseat.text.phrases import numbered


class ParcelRule(TransferRule):
    """The points on which such counts differ. Each is False under the Scottish rules.

    Attributes:
        has_falling_threshold: The threshold has decimals, and falls while nobody is elected.
            Enough of the active vote elects too.
        moves_last_batch: A surplus comes only from the papers that arrived last and can move on.
        excludes_together: Those who cannot catch up go together, before any surplus moves.
        excludes_in_batches: Their papers move by value, a round for each, while that can matter.
        looks_at_earliest: Equal totals go by the earliest round in which they differed.
    """

    has_falling_threshold = False
    moves_last_batch = False
    excludes_together = False
    excludes_in_batches = False
    looks_at_earliest = False

    def rounds(self, count: Count, feasibility: Feasibility) -> Iterator[Round]:
        if _Papers not in count.shared:
            count.shared[_Papers] = _Papers(count.election.in_memory(self.name).ballots)
        return _ParcelCount(self, count, feasibility, count.shared[_Papers]).rounds()

    def notes(self, count: Count, rounds: Sequence[Round]) -> Iterator[str]:
        yield from super().notes(count, rounds)
        ballots = count.election.in_memory(self.name).ballots
        ends = _ends_before_ties(ballots)
        is_cut = ends < ballots.starts[1:]
        if is_cut.any():
            cut, void = (
                readable(ballots.weights.take(np.flatnonzero(rows)).total)
                for rows in (is_cut, is_cut & (ends == ballots.starts[:-1]))
            )
            yield _(
                "Under {rule} a paper with equal ranks counts only up to them. Papers cut so: "
                "{cut}; of those, not counted because they have no single first choice: {void}.",
                rule=self.name,
                cut=cut,
                void=void,
            )

    def support(self, election: AnyElection, seats: int) -> Amounts:
        return _Papers(election.in_memory(self.name).ballots).first_preferences


class ScottishStv(ParcelRule):
    name = "stv"
    title = _("Single transferable vote")
    description = _("surpluses and the votes of the weakest move on, by the Scottish rules")
    step = Step.STAGE

    def procedure(self, election: AnyElection, seats: int) -> str:
        return _(
            "Each paper starts with its first choice, at a value of 1. The threshold is the number "
            "of valid papers divided by {seats}, rounded down, plus 1. Whoever reaches it is "
            "elected. Their surplus moves on, the largest first: each of their papers goes to its "
            "next choice who is still in the count, at its value times the surplus over their "
            "total, cut to five decimals. When no surplus waits, the candidate with the fewest "
            "votes is excluded, and their papers move on at their present value. Once only as many "
            "are left as seats are open, they are elected. Equal totals are told apart by the "
            "latest stage at which they differed.",
            seats=seats + 1,
        )


class Ers97(ParcelRule):
    name = "ers97"
    title = _("Single transferable vote, by ERS97")
    description = _("as stv, but by the Electoral Reform Society's rules of 1997")
    decimals = 2
    has_falling_threshold = True
    moves_last_batch = True
    excludes_together = True
    excludes_in_batches = True
    looks_at_earliest = True

    def procedure(self, election: AnyElection, seats: int) -> str:
        return _(
            "Each paper starts with its first choice, at a value of 1. The threshold is the number "
            "of valid papers divided by {seats}, rounded up to two decimals. Until somebody is "
            "elected, it falls as papers run out of choices. Whoever reaches it is elected, and so "
            "is whoever has the votes still active divided by one more than the open seats. Those "
            "with the fewest votes are excluded together if all their votes and all waiting "
            "surpluses do not exceed the votes of the next one up. Their papers move on in "
            "batches, the highest value first, and each batch is a round. Otherwise the largest "
            "surplus moves on: it is shared among the papers that its holder received last and "
            "that have a further choice, cut to two decimals, and no paper gains in value. Once "
            "only as many are left as seats are open, they are elected. Equal totals are told "
            "apart by the earliest round in which they differed.",
            seats=seats + 1,
        )


class _Papers:
    """The valid papers with their first choices, which all counts of the same ballots share."""

    def __init__(self, ballots: Ballots) -> None:
        starts, ends = ballots.starts[:-1], _ends_before_ties(ballots)
        valid = np.flatnonzero(ends > starts)
        self.weights = ballots.weights.take(valid)
        self.holders = ballots.candidates[starts[valid]]
        self.first_preferences = self.weights.summed_by(self.holders, ballots.size)
        self.later = Preferences(ballots.candidates, starts[valid] + 1, ends[valid], ballots.size)


class _ParcelCount(TransferCount):
    """Equal papers move together, so each distinct ballot has one holder and one value."""

    def __init__(
        self, rule: ParcelRule, count: Count, feasibility: Feasibility, papers: _Papers
    ) -> None:
        self._rule, self._one = rule, 10**rule.decimals
        super().__init__(count, feasibility, papers.weights, self._one)
        self._choices, self._holders = copy.copy(papers.later), papers.holders.copy()
        self._values = np.full(len(self._holders), self._one, np.int64)
        self._received_in = np.zeros(len(self._holders), np.int32)
        self._batches, self._leaving = list[Ints](), list[int]()
        firsts = papers.first_preferences
        scale = self.unit // firsts.denominator
        self.totals[:-1] = firsts.numerators.astype(self.totals.dtype) * scale
        self._valid = int(self.totals.sum())
        self._set_threshold()

    def next_round(self) -> Round:
        if not self._batches:
            return super().next_round()
        leaving = [c for c in self._leaving if self.totals[c] or c not in self.count.copies[1:]]
        return Round(papers_of=self.count.ids(leaving), value=self._move_batch())

    def transfer_from(self, excluded: list[int]) -> Round:
        rows = np.flatnonzero(self.mask_of(excluded).take(self._holders))
        if not self._rule.excludes_in_batches:
            self.totals[excluded] = 0
            self._give(rows, self._next_choices(rows))
        elif len(rows) and (self.is_nobody_hopeful or not self.is_decided):
            values = self._values[rows]
            self._batches, self._leaving = [rows[values == v] for v in np.unique(values)], excluded
            return Round(value=self._move_batch())
        return Round()

    def transfer_surplus(self) -> Round | None:
        count, over = self.count, self._with_surplus()
        if self._rule.excludes_together and (excluded := self._exclude_together(over)):
            return excluded
        if not over:
            return None
        [giver], ties = choose(
            count, over, Decision.SURPLUS, self.totals.take, self.tie_tests, 1, self.state
        )
        total, rows = int(self.totals[giver]), np.flatnonzero(self._holders == giver)
        surplus, value = total - self.threshold, None
        self.totals[giver] = self.threshold
        if self._rule.moves_last_batch:
            value = self._move_last_batch(rows, surplus)
        else:
            # A value times a surplus may not fit in 64 bits.
            values = self._values[rows].astype(np.int64 if total * self._one < 2**62 else object)
            self._values[rows] = values * surplus // total
            self.rounding_loss += surplus - self._give(rows, self._next_choices(rows))
        return Round(surplus_of=count.ids([giver]), value=value, ties=ties)

    def has_surplus(self) -> bool:
        return bool(self._batches) or super().has_surplus()

    def fingerprint(self) -> Hashable:
        """Of the earlier totals, only the order in which they put the candidates matters."""
        rounds = self.history if self._rule.looks_at_earliest else self.history[::-1]
        left = [*self.hopefuls.tolist(), *sorted(self.feasibility.elected)]
        pasts = [tuple(totals[c] for totals in rounds) for c in left]
        held = [self._holders, self._values]
        held += [self._received_in] if self._rule.moves_last_batch else []
        digest = hashlib.sha256(b"".join(each.tobytes() for each in held)).digest()
        return digest, tuple(map(sorted(pasts).index, pasts))

    def votes_required(self) -> int:
        if not self._rule.has_falling_threshold:
            return self.threshold
        kept = sum(min(self.threshold, int(self.totals[c])) for c in self.feasibility.elected)
        active = self._valid - int(self.totals[-1]) - kept
        return min(self.threshold, max(1, -(-active // (self.feasibility.open_seats + 1))))

    def tie_tests(self, tied: list[int], sign: int = 1) -> Iterator[tuple[str, Test]]:
        past = np.array(self.history, self.totals.dtype).reshape(-1, len(self.totals))[:, tied]
        differing = np.flatnonzero((past != past[:, :1]).any(axis=1)).tolist()
        for at in differing if self._rule.looks_at_earliest else reversed(differing):
            yield numbered(self._rule.step, at + 1), (sign * self.history[at]).take

    def _set_threshold(self) -> None:
        parts = self.count.seats + 1
        if not self._rule.has_falling_threshold:
            self.threshold = (self._valid // (parts * self.unit) + 1) * self.unit
        elif not self.feasibility.elected:
            least, held = self.unit // self._one, self._valid - int(self.totals[-1])
            self.threshold = max(1, -(-held // (parts * least))) * least

    def _with_surplus(self) -> list[int]:
        priority, elected = self.count.priority, set(self.feasibility.elected)
        over = priority[self.totals[priority] > self.threshold].tolist()
        return [c for c in over if c in elected]

    def _exclude_together(self, over: list[int]) -> Round | None:
        hopefuls, totals = (
            self.hopefuls[::-1].tolist(),
            self.totals,
        )  # a tie goes against the latest
        rising = np.sort(totals[hopefuls])
        waiting = sum(int(totals[c]) - self.threshold for c in over)
        spare = max(0, len(hopefuls) - self.feasibility.open_seats)
        are_behind = (np.cumsum(rising)[:-1] + waiting <= rising[1:])[:spare]
        tests = partial(self.tie_tests, sign=-1)
        for number in range(int(np.flatnonzero(are_behind).max(initial=-1)) + 1, 0, -1):
            losers, ties = choose(
                self.count, hopefuls, Decision.EXCLUSION, (-totals).take, tests, number
            )
            if self.may_exclude(losers):
                return self.exclude(sorted(losers, key=totals.__getitem__), ties=ties)
        return None

    def _move_batch(self) -> Fraction | int:
        """Move the papers of the highest value that wait after an exclusion; return that value."""
        rows = self._batches.pop()
        np.subtract.at(self.totals, self._holders[rows], self.weights[rows] * self._values[rows])
        self._give(rows, self._next_choices(rows))
        self._set_threshold()
        return plain(Fraction(int(self._values[rows[0]]), self._one))

    def _move_last_batch(self, held: Ints, surplus: int) -> Fraction | int | None:
        """Returns the value at which papers moved, if any did."""
        rows = held[self._received_in[held] == self._received_in[held].max()]
        holders, value = self._next_choices(rows), None
        can_move = holders < len(self.count.candidates)
        if len(rows := rows[can_move]):
            each = min(int(self._values[rows[0]]), surplus // int(self.weights[rows].sum()))
            self._values[rows], value = each, plain(Fraction(each, self._one))
            surplus -= self._give(rows, holders[can_move])
        self.totals[-1] += surplus
        return value

    def _next_choices(self, rows: Ints) -> Ints:
        return self._choices.next_of(rows, self.mask_of(self.feasibility.hopefuls))

    def _give(self, rows: Ints, holders: Ints) -> int:
        """Returns what these papers are worth."""
        self._holders[rows], self._received_in[rows] = holders, len(self.history)
        amounts = self.weights.take(rows) * self._values.take(rows)
        np.add.at(self.totals, holders, amounts)
        return int(amounts.sum())


def _ends_before_ties(ballots: Ballots) -> Ints:
    """Where each ballot's entries end, if it is cut off before its first equal ranks."""
    ends, tied = ballots.starts[1:].copy(), np.flatnonzero(tied_with_previous(ballots)) - 1
    np.minimum.at(ends, np.searchsorted(ballots.starts, tied, "right") - 1, tied)
    return ends
