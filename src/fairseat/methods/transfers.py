"""What the forms of STV share: the threshold elects, the lowest is excluded, and papers move on.

Quotas work by "guard and doom" (I. D. Hill; J. Otten, Voting matters 13): those who are no longer
eligible are excluded at once, and the guarded never are.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import filterfalse
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fairseat.methods.count import Count
from fairseat.methods.outcome import Decision, Round, Tie
from fairseat.methods.rounds import RoundsRule, one_more
from fairseat.methods.seat_by_seat import Test, choose
from fairseat.model.arrays import Array, Ints, Mask, starts_of
from fairseat.model.ballots import Ballots
from fairseat.model.candidates import Id
from fairseat.model.numbers import Amounts, Number, whole_array
from fairseat.quotas.candidate_types import Move
from fairseat.quotas.feasibility import Feasibility
from fairseat.quotas.limits import Blamed
from fairseat.quotas.rows import Positions
from fairseat.rules.base import RANKINGS
from fairseat.text.messages import _

Blames = dict[int, tuple[Blamed, ...]]
# So many choices of a ballot are looked at in one step.
_WINDOW = 8
# A surplus is negligible below one part in this many of a vote.
NEGLIGIBLE = 10**6


class TransferRule(RoundsRule, ABC):
    """`decimals` are those of the sheet that readers get."""

    kinds = RANKINGS
    may_elect_nobody = True
    decimals = 5

    def places(self, count: Count, feasibility: Feasibility) -> Iterator[Round]:
        """Place j goes by a count for j seats: those placed must win, and the ineligible not."""
        while feasibility.open_seats:
            barred = feasibility.ineligible()
            count.after_deciding(tuple(feasibility.elected))
            winner, each = _next_place(count, barred, feasibility)
            # Whoever would have won with nobody barred was passed over, if they are barred.
            if (
                barred
                and not count.draws
                and (first := _next_place(count, [], feasibility)[0]) in barred
            ):
                reasons = count.by_id([first], [feasibility.quotas_against(first)])
                each = replace(each, passed_over=reasons)
                barred.remove(first)
            yield replace(each, ineligible=count.ids(sorted(barred)) or None)
            feasibility.elect(winner)

    def notes(self, count: Count, rounds: Sequence[Round]) -> Iterator[str]:
        if count.election.in_memory(self.name).ballots.weights.unit.denominator > 1:
            yield _(
                "Some weights are not whole numbers. The rule {name} takes a weight for a number "
                "of papers and rounds at a fixed place, so scaling all weights can change the "
                "winners.",
                name=self.name,
            )


def _next_place(count: Count, barred: list[int], feasibility: Feasibility) -> tuple[int, Round]:
    """The one winner who has no place yet, with the totals of the stage that elected them.

    The list without quotas often asks the same, so the answers are kept.
    """
    is_last = feasibility.open_seats == 1
    key = frozenset(feasibility.elected), frozenset(barred), is_last
    if count.draws or key not in count.shared:
        asked = replace(count, is_brief=not is_last)
        rounds = list(one_more(asked, feasibility.elected, barred, feasibility.clock))
        placed = set(count.ids(feasibility.elected))
        [(won, winner)] = [
            (at, c) for at, each in enumerate(rounds) for c in each.elected if c not in placed
        ]
        totals = {c: total for c, total in rounds[won].totals.items() if c not in placed}
        steps = tuple(rounds[: won + 1]) if is_last else ()
        # The order among those who are placed already is of no consequence.
        ties = tuple(tie for each in rounds for tie in each.ties if set(tie.among) - placed)
        each = Round(totals, elected=(winner,), ties=ties, steps=steps)
        if count.draws:
            return count.candidates.positions[winner], each
        count.shared[key] = count.candidates.positions[winner], each
    found: tuple[int, Round] = count.shared[key]
    return found


class TransferCount(ABC):
    """Amounts are whole numbers of `1 / unit` votes. The last of `totals` is non-transferable."""

    def __init__(self, count: Count, feasibility: Feasibility, weights: Amounts, one: int) -> None:
        """`one` is the value of a whole paper."""
        self.count, self.feasibility = count, feasibility
        self.unit = one * weights.denominator
        fitting = whole_array([int(weights.numerators.sum())], one).dtype
        self.weights = weights.numerators.astype(fitting, copy=False)
        self.totals: Array = np.zeros(len(count.candidates) + 1, fitting)
        self.threshold = self.rounding_loss = 0
        self.history: list[Array] = []
        self._logged: dict[Id, Number] = {}

    @abstractmethod
    def transfer_from(self, excluded: list[int]) -> Round:
        """Move on the papers of those who were just excluded, and say what there is to log."""

    @abstractmethod
    def transfer_surplus(self) -> Round | None:
        """Move a surplus that is waiting, and say whose; None if there is none."""

    @abstractmethod
    def fingerprint(self) -> Hashable:
        """What the rest of the count depends on, beside the totals and who is elected or out."""

    def has_surplus(self) -> bool:
        """Whether one is waiting to move."""
        return any(self.totals[c] > self.threshold for c in self.feasibility.elected)

    def votes_required(self) -> int:
        """What elects somebody now."""
        return self.threshold

    def tie_tests(self, tied: list[int], sign: int = 1) -> Iterable[tuple[str, Test]]:
        """What tells equal totals apart. `sign` is -1 where the lowest is sought."""
        return ()

    def tie_margin(self) -> int:
        """Totals within this much of the lowest are tied for exclusion."""
        return 0

    def rounds(self) -> Iterator[Round]:
        """The count from the first preferences, which must have been distributed."""
        yield self.closed(Round())
        while self.feasibility.open_seats:
            yield self.closed(self.next_round())

    def next_round(self) -> Round:
        """Make the transfers with which a round begins."""
        return self._exclude_ineligible() or self.transfer_surplus() or self._exclude_lowest()

    def closed(self, opening: Round) -> Round:
        """The round that began with these transfers, once it has elected whom it can."""
        count, feasibility, ties = self.count, self.feasibility, list(opening.ties)
        before, passed_over = len(feasibility.elected), Blames()
        required = dict[int, int]()
        while feasibility.open_seats and (waiting := self.reaching()):
            barred = [c for c in waiting if not feasibility.is_eligible(c)]
            passed_over |= self._reasons([c for c in barred if c not in passed_over])
            if len(barred) == len(waiting):
                break
            needed = self.votes_required()
            winner = self._elect_highest([c for c in waiting if c not in barred], ties)
            if self.totals[winner] < self.threshold:
                required[winner] = needed
        while feasibility.open_seats and self.is_decided:
            self._elect_highest(self.hopefuls.tolist(), ties)

        earlier = self.history[-1] if self.history else None
        self.history.append(self.totals.copy())
        elected = count.ids(feasibility.elected[before:])
        if count.is_brief:
            totals = _Totals(count, self.history[-1], self.votes)
            return Round(totals, elected=elected, excluded=opening.excluded, ties=tuple(ties))
        changes = self.totals - (self.totals if earlier is None else earlier)
        moved = np.flatnonzero(changes[:-1]).tolist()
        # Making fractions is most of the work in a small count, so unchanged ones are kept.
        in_use = len(count.candidates) - len(self._spare_copies())
        stale = [*moved, *range(len(self._logged), in_use)]
        self._logged = self._logged | count.by_id(stale, map(self.votes, self.totals[stale]))
        return replace(
            opening,
            totals=self._logged,
            elected=elected,
            passed_over=count.by_id(passed_over, passed_over.values()),
            ties=tuple(ties),
            threshold=self.votes(self.threshold),
            votes_required=count.by_id(required, map(self.votes, required.values())) or None,
            transfers=count.by_id(moved, map(self.votes, changes[moved])),
            non_transferable=self.votes(self.totals[-1]),
            rounding_loss=self.votes(self.rounding_loss),
        )

    @property
    def hopefuls(self) -> Ints:
        """Of the copies of "none of these", only the one whose turn it is."""
        hopefuls, spare = self.feasibility.hopefuls, self._spare_copies()
        return hopefuls[~np.isin(hopefuls, spare)] if spare else hopefuls

    @property
    def is_decided(self) -> bool:
        """Whether only as many are left as seats are open.

        "None of these" can take several seats. So while it is hopeful, waiting votes move first,
        and the ineligible go out.
        """
        if len(self.hopefuls) > self.feasibility.open_seats:
            return False
        return not (
            self.is_nobody_hopeful and (self.has_surplus() or self.feasibility.ineligible())
        )

    @property
    def is_nobody_hopeful(self) -> bool:
        return bool(self.count.copies and np.isin(self.count.copies, self.hopefuls).any())

    def _spare_copies(self) -> tuple[int, ...]:
        """Those whose turn has not come. They go out with the one before them."""
        copies = self.count.copies
        return copies and copies[1 + sum(c in copies for c in self.feasibility.elected) :]

    def _with_spare_copies(self, losers: list[int]) -> list[int]:
        has_copy = not set(losers).isdisjoint(self.count.copies)
        return [*self._spare_copies(), *losers] if has_copy else losers

    def state(self) -> Hashable:
        assert self.count.draws is not None
        elected = self.count.draws.elected(self.feasibility.elected)
        figures = self.threshold, *self.totals.tolist()
        return elected, frozenset(self.hopefuls.tolist()), figures, self.fingerprint()

    def reaching(self) -> list[int]:
        """The hopefuls who have the votes to be elected."""
        hopefuls = self.hopefuls
        return list(hopefuls[self.totals.take(hopefuls) >= self.votes_required()].tolist())

    def mask_of(self, candidates: Positions) -> Mask:
        """With a last entry for the non-transferable papers, as in `totals`."""
        mask = np.zeros(len(self.totals), bool)
        mask[candidates] = True
        return mask

    def votes(self, amount: int) -> Number:
        whole, rest = divmod(int(amount), self.unit)
        return Fraction(int(amount), self.unit) if rest else whole

    def may_exclude(self, losers: list[int]) -> bool:
        going = self._with_spare_copies(losers)
        if len(going) == 1:
            return not self.feasibility.is_guarded(going[0])
        return self.feasibility.after(Move.EXCLUDE, going) is not None

    def exclude(self, losers: list[int], **logged: Any) -> Round:
        for loser in (going := self._with_spare_copies(losers)):
            self.feasibility.exclude(loser)
        moved = self.transfer_from(going)
        return Round(excluded=self.count.ids(losers), value=moved.value, **logged)

    def _elect_highest(self, among: list[int], ties: list[Tie]) -> int:
        [winner], tie = choose(
            self.count, among, Decision.ELECTION, self.totals.take, self.tie_tests, 1, self.state
        )
        self.feasibility.elect(winner)
        ties += tie
        return winner

    def _reasons(self, candidates: list[int], move: Move = Move.ELECT) -> Blames:
        """The quotas that forbid this move for each. A brief log does without them."""
        if self.count.is_brief:
            return {}
        return {c: self._quotas_against(c, move) for c in candidates}

    def _quotas_against(self, candidate: int, move: Move) -> tuple[Blamed, ...]:
        feasibility = self.feasibility
        if move is Move.EXCLUDE:  # of several copies, it may be only the last that must stay
            for spare in self._with_spare_copies([candidate])[:-1]:
                feasibility = feasibility.after(move, [spare]) or feasibility
        return feasibility.quotas_against(candidate, move)

    def _exclude_ineligible(self) -> Round | None:
        spare = self._spare_copies()
        if not (barred := [c for c in self.feasibility.ineligible() if c not in spare]):
            return None
        reasons = self._reasons(barred)
        return self.exclude(barred, ruled_out=self.count.by_id(reasons, reasons.values()))

    def _exclude_lowest(self) -> Round:
        count, totals = self.count, self.totals

        def is_guarded(hopeful: int) -> bool:
            return not self.may_exclude([hopeful])

        hopefuls = self.hopefuls[::-1]  # a tie goes against the latest
        held = totals.take(hopefuls)
        lowest = next(filterfalse(is_guarded, hopefuls[held.argsort(kind="stable")].tolist()))
        low = hopefuls[held <= totals[lowest] + self.tie_margin()].tolist()
        guarded = list(filter(is_guarded, low))[::-1]
        tied, tests = [c for c in low if c not in guarded], partial(self.tie_tests, sign=-1)
        if count.draws and self._leave_no_trace(tied):
            count = replace(count, draws=None)
        [loser], ties = choose(
            count, tied, Decision.EXCLUSION, lambda among: [0] * len(among), tests, 1, self.state
        )
        reasons = self._reasons([c for c in guarded if totals[c] <= totals[loser]], Move.EXCLUDE)
        return self.exclude(
            [loser], guarded=count.by_id(reasons, reasons.values()) or None, ties=ties
        )

    def _leave_no_trace(self, tied: list[int]) -> bool:
        """Whether these have no votes and will all go next, so that their order changes nothing."""
        if self.totals[tied].any() or self.tie_margin() * NEGLIGIBLE >= self.unit:
            return False
        left = self.feasibility.after(Move.EXCLUDE, tied)
        return not self.count.copies and left is not None and not left.ineligible()


@dataclass(frozen=True, eq=False)
class _Totals(Mapping[Id, Number]):
    """A round's totals in a brief log, which become fractions only if somebody reads them."""

    count: Count
    amounts: Array
    votes: Callable[[int], Number]

    def __getitem__(self, candidate: Id) -> Number:
        return self.votes(self.amounts[self.count.candidates.positions[candidate]])

    def __iter__(self) -> Iterator[Id]:
        return iter(self.count.candidates)

    def __len__(self) -> int:
        return len(self.count.candidates)


class Preferences:
    """Each ballot's list of choices, `choices[starts[row]:ends[row]]`, read from the top once.

    `end` is the position that stands for no further choice. A copy reads on by itself.
    """

    def __init__(self, choices: Ints, starts: Ints, ends: Ints, end: int) -> None:
        # Each list is closed by `end`, which is always wanted, so no search runs past it.
        bounds = starts_of(ends - starts + 1)
        is_choice = np.ones(bounds[-1] + _WINDOW, bool)
        is_choice[bounds[1:] - 1] = is_choice[bounds[-1] :] = False
        edges = np.zeros(len(choices) + 1, np.int8)
        edges[starts] += 1
        edges[ends] -= 1
        self._choices = np.full(len(is_choice), end, np.int32)
        self._choices[is_choice] = choices[edges[:-1].cumsum(dtype=np.int8) > 0]
        self._windows = sliding_window_view(self._choices, _WINDOW)
        self._unread, self._end = bounds[:-1].astype(np.intp), end

    def __copy__(self) -> Preferences:
        other = object.__new__(Preferences)
        vars(other).update(vars(self), _unread=self._unread.copy())
        return other

    def next_of(self, rows: Ints, wanted: Mask) -> Ints:
        """The next choice of each of these ballots that is `wanted`, or `end` if it has none."""
        wanted = wanted.copy()
        wanted[self._end] = True
        at = self._unread.take(rows)
        going = (~wanted.take(self._choices.take(at))).nonzero()[0]
        while len(going):
            starts = at.take(going) + 1
            # The eight answers for a window are the bytes of one number; its lowest bit is first.
            hits = wanted.take(self._windows[starts]).view("<u8").ravel()
            at[going] = starts + np.minimum(np.bitwise_count((hits - 1) & ~hits) >> 3, _WINDOW - 1)
            going = going[hits == 0]
        found: Ints = self._choices.take(at)
        self._unread[rows] = at + (found != self._end)
        return found


def tied_with_previous(ballots: Ballots) -> Mask:
    """Whether each entry has the rank of the one before it on its ballot, and one False more."""
    is_tied = np.zeros(len(ballots.codes) + 1, bool)
    is_tied[1:-1] = ballots.codes[1:] == ballots.codes[:-1]
    is_tied[ballots.starts] = False
    return is_tied
