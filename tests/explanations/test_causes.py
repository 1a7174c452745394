"""Every loser of a count in rounds is told a true cause: fewer votes, a quota, or a tie.

The causes come from the slow counts, watched at each choice, and from listing every outcome.
"""

import itertools
import random
import re
from collections import Counter
from dataclasses import dataclass, replace

import pytest

import fairseat as fs
from tests.methods import slow
from tests.methods.test_properties import KINDS
from tests.oracle import Case
from tests.seeds import number_of_seeds

SEEDS = number_of_seeds(120)
RULES = [*KINDS, "greedy-monroe", "seq-sum", "seq-pav", "seq-cc"]
FOR_LISTS = [rule for rule in RULES if rule not in ("equal-shares", "greedy-monroe")]
BY_TRANSFERS, BY_AN_ORDER = ("stv", "ers97", "meek"), ("star", "condorcet-irv")
SAYS_VOTES = r"\bbehind\b|the fewest|too little left|lost the last \w+ to \d\. Head to head"
SAYS_TIE = r"tied with|after a tie|final was a tie"
SAYS_QUOTA = r"The quotas? (.*) ruled \d out (?:in \w+ (\d+)|for places? ([\d, and]+))"


@dataclass
class Contest:
    """Each of the `limits` has the members, the fewest and most, and the first and last place."""

    case: Case
    limits: list
    is_list: bool

    def outcomes(self, limits=None):
        """Every committee or list that meets the limits."""
        every = itertools.permutations if self.is_list else itertools.combinations
        return [
            outcome
            for outcome in every(range(self.case.size), self.case.seats)
            if all(
                low <= len(group.intersection(outcome[first - 1 : last])) <= high
                for group, low, high, first, last in (self.limits if limits is None else limits)
            )
        ]

    def count(self, **options):
        quotas = [
            fs.Quota(group, low, high, f"g{at}", places=f"{a}-{b}" if self.is_list else None)
            for at, (group, low, high, a, b) in enumerate(self.limits)
        ]
        method, case = fs.rank if self.is_list else fs.elect, self.case
        return method(case.election(), case.seats, case.rule, quotas, **options)


def random_contest(rule, seed, is_list=False):
    """So few voters that ties abound, and overlapping quotas that can be met."""
    draw = random.Random(f"{rule} {seed}")
    kind, size, seats = KINDS.get(rule, "approval"), draw.randint(4, 6), draw.randint(1, 3)

    def ballot():
        chosen = draw.sample(range(size), draw.randint(1, size - 1))
        if kind == "scores":
            return {c: draw.randint(1, 2) for c in chosen}
        return [{c} for c in chosen] if kind == "ranking" else set(chosen)

    def limit():
        first = draw.randint(1, seats) if is_list else 1
        last = draw.randint(first, seats) if is_list else seats
        bounds = (1, seats) if draw.random() < 0.5 else (0, draw.randint(0, last - first))
        return set(draw.sample(range(size), draw.randint(1, 3))), *bounds, first, last

    ballots = [ballot() for _ in range(draw.randint(2, 9))]
    case = Case(kind, size, seats, ballots, [1] * len(ballots), rule, [])
    while True:
        contest = Contest(case, [limit() for _ in range(draw.randint(1, 3))], is_list)
        if contest.outcomes():
            return contest


@dataclass
class Choice:
    """The lowest of the `keys` is chosen. They are those of all hopefuls, eligible or not."""

    keys: dict
    among: list
    eligible: list
    chosen: int
    seated: int

    def figure(self, candidate):
        """What follows the figure in a key only settles ties."""
        key = self.keys[candidate]
        return key[0] if isinstance(key, list | tuple) else key

    def cause_of_being_chosen(self):
        figures = list(map(self.figure, self.among))
        return {"tie" if figures.count(self.figure(self.chosen)) > 1 else "votes"}


def watched(case, outcomes=None, are_lists=False):
    """The slow count's winners in order, and the choices that it made."""
    choices = []

    class State(slow.State):
        def allows(self, elected, excluded):
            top = tuple(self.elected + elected)
            if are_lists:
                return any(outcome[: len(top)] == top for outcome in outcomes)
            return slow.is_possible(outcomes or self.committees, top, self.excluded + excluded)

        def first(self, among, key):
            chosen, keys = super().first(among, key), {c: key(c) for c in self.hopefuls()}
            choices.append(Choice(keys, list(among), self.eligible(), chosen, len(self.elected)))
            return chosen

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(slow, "State", State)
        count = slow.COUNTS["seq" if case.rule.startswith("seq-") else case.rule]
        return count(case, list(range(case.size))).elected, choices


def causes_at_the_last_seat(loser, winner, choices):
    won = next(at for at, choice in enumerate(choices) if choice.chosen == winner)
    for exclusion in (choice for choice in choices[:won] if choice.chosen == loser):
        return exclusion.cause_of_being_chosen()
    last = choices[won]
    causes = set() if loser in last.eligible else {"quota"}
    if loser in last.keys and last.figure(loser) > last.figure(winner):
        causes.add("votes")
    elif loser in last.eligible and last.figure(loser) == last.figure(winner):
        causes.add("tie")
    return causes


def causes_in_an_order(loser, winner, order, choices, rule):
    if order.index(loser) < order.index(winner):
        return {"quota"}
    choices = [choice for choice in choices if choice.seated == order.index(winner)]
    if rule == "condorcet-irv":
        aside = [choice for choice in choices if choice.chosen == loser]
        return aside[0].cause_of_being_chosen() if aside else {"votes"}
    [final] = choices
    if loser in final.among:
        return final.cause_of_being_chosen()
    points = {candidate: -key[1] for candidate, key in final.keys.items()}
    return {"votes" if points[loser] < min(map(points.get, final.among)) else "tie"}


def true_causes(contest, elected):
    """For each loser, what is true of them at the step that ended their chances."""
    case, outcomes, (*before, winner) = contest.case, contest.outcomes(), elected
    losers = set(range(case.size)) - set(elected)
    if case.rule in BY_AN_ORDER:
        order, choices = watched(replace(case, seats=case.size))
        causes = {c: causes_in_an_order(c, winner, order, choices, case.rule) for c in losers}
    elif case.rule in BY_TRANSFERS and contest.is_list:
        barred = losers - {outcome[-1] for outcome in outcomes if list(outcome[:-1]) == before}
        groups = [(set(before), len(before), len(before)), (barred, 0, 0)]
        _, choices = watched(replace(case, groups=groups))
        causes = {c: causes_at_the_last_seat(c, winner, choices) for c in losers}
    else:
        slowly, choices = watched(case, outcomes, contest.is_list)
        assert slowly == list(elected)
        causes = {c: causes_at_the_last_seat(c, winner, choices) for c in losers}
    return causes


def blames_quotas(contest, result, loser, sentence):
    """Whether it says that quotas ended the loser's chances. Those that it names must suffice."""
    if not (said := re.match(SAYS_QUOTA, sentence)):
        return False
    possible = contest.outcomes([contest.limits[int(n)] for n in re.findall(r"“G(\d)", said[1])])
    if contest.is_list:
        places = list(map(int, re.findall(r"\d+", said[3])))
        tops = {(*result.order[: place - 1], loser) for place in places}
        assert not any(outcome[:place] in tops for outcome in possible for place in places)
        return contest.case.seats in places
    *earlier, last = result.rounds[: int(said[2])]
    if last.threshold is not None and loser in last.passed_over:
        earlier.append(
            replace(last, elected=tuple(c for c in last.elected if c != result.order[-1]))
        )
    elected = [c for each in earlier for c in each.elected]
    excluded = [c for each in earlier for c in each.excluded]
    assert not slow.is_possible(possible, [*elected, loser], excluded)
    return True


def losers_of(rule, is_list, seeds):
    """Each with their verdict, whether it blames quotas, and the true causes."""
    for seed in range(seeds):
        contest = random_contest(rule, seed, is_list)
        why = fs.explain(result := contest.count())
        for loser, causes in true_causes(contest, result.order).items():
            sentence = why.verdict(loser).sentence
            yield sentence, blames_quotas(contest, result, loser, sentence), causes


@pytest.mark.parametrize(
    ("rule", "is_list"), [(rule, False) for rule in RULES] + [(rule, True) for rule in FOR_LISTS]
)
def test_every_loser_is_told_a_true_cause_and_no_false_one(rule, is_list):
    told = Counter()
    for sentence, by_quota, causes in losers_of(rule, is_list, SEEDS):
        says = {
            "quota": by_quota,
            "votes": re.search(SAYS_VOTES, sentence),
            "tie": re.search(SAYS_TIE, sentence),
        }
        named = {cause for cause in says if says[cause]}
        assert named, sentence
        assert named <= causes, sentence
        told.update(named)
    assert len(told) == 3
