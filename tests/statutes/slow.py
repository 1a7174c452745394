"""Whole procedures written from their definitions, around the slow counts of single rules.

A procedure gives the winners in the order of election, or None where there is no result.
"""

import itertools
import math
import random
from dataclasses import dataclass, field, replace
from fractions import Fraction
from unittest.mock import patch

import fairseat as fs
from tests.methods import slow
from tests.methods.test_properties import KINDS
from tests.oracle import Case

BY_TRANSFERS = ("stv", "ers97", "meek")
BY_AN_ORDER = ("schulze", "condorcet-irv", "star")
IN_ROUNDS = [*KINDS, "greedy-monroe", "seq-sum", "seq-pav", "seq-k-borda"]


@dataclass
class Procedure:
    """`case` is among those who stand. `sitting` has the numbers of each such member's groups."""

    case: Case
    enforce: str = "ahead"
    if_impossible: str = "stop"
    sitting: list = field(default_factory=list)

    def elect(self, **options):
        """The sitting members and one who has withdrawn lead the ballots, and are struck."""
        case, extra = self.case, range(self.case.size, self.case.size + len(self.sitting) + 1)
        with_extra = {
            "ranking": lambda ballot: [*({c} for c in extra), *ballot],
            "approval": lambda ballot: {*extra, *ballot},
            "scores": lambda ballot: dict.fromkeys(extra, 1) | ballot,
        }[case.kind]
        whole = replace(case, size=extra.stop, ballots=list(map(with_extra, case.ballots)))
        quotas = []
        for at, (group, low, high) in enumerate(case.groups):
            held = {c for c, groups in zip(extra, self.sitting, strict=False) if at in groups}
            most = None if high is None else high + len(held)
            least = low + len(held) if low else 0
            quotas.append(fs.Quota({*group, *held, extra[-1]}, least, most, f"g{at}"))
        options = {"enforce": self.enforce, "if_impossible": self.if_impossible} | options
        gone = {"sitting": extra[:-1], "withdrawn": [extra[-1]]}
        return fs.elect(whole.election(), case.seats, case.rule, quotas, **gone, **options)

    def winners(self, order):
        case = self.case
        groups = [(g, low, math.inf if high is None else high) for g, low, high in case.groups]
        case = replace(case, groups=groups)
        if self.enforce == "skip":
            return skipping(case, order, self.if_impossible)
        committees = case.committees()
        if self.if_impossible == "vacant":
            seats, committees = with_vacancies(case)
            case = replace(case, seats=seats)
        if not committees:
            return None
        way = {"ahead": ahead, "recount": recounting, "reserve": reserving}[self.enforce]
        return way(case, order, committees) if case.seats else []


def random_procedure(seed, rule, enforce, most_candidates=7):
    """So few voters that ties abound. Some quotas cannot be met."""
    draw = random.Random(f"{seed} {rule} {enforce}")
    kind = "ranking" if "borda" in rule else KINDS.get(rule, "approval")
    size = draw.randint(3, most_candidates)
    seats = draw.randint(1, min(size, 4))

    def ballot():
        chosen = draw.sample(range(size), draw.randint(1, size - 1))
        if kind == "scores":
            return {c: draw.randint(1, 3) for c in chosen}
        return [{c} for c in chosen] if kind == "ranking" else set(chosen)

    def group():
        return set(draw.sample(range(size), draw.randint(1, size - 1)))

    if enforce == "reserve":
        values = [draw.randrange(3) for _ in range(size)]
        groups = [
            ({c for c in range(size) if values[c] == v}, draw.randint(1, 2), None) for v in (0, 1)
        ]
        groups = groups[: draw.randint(1, 2)]
    else:
        kinds = [lambda: (group(), 0, draw.randint(0, 2))]
        kinds += [lambda: (group(), draw.randint(1, 2), None)] * (enforce != "skip")
        groups = [draw.choice(kinds)() for _ in range(draw.randint(1, 3))]
    ballots = [ballot() for _ in range(draw.randint(2, 9))]
    weights = [draw.choice([1, 1, 2, 5]) for _ in ballots]
    case = Case(kind, size, seats, ballots, weights, rule, groups)
    sitting = [{draw.randrange(len(groups))} for _ in range(draw.randint(0, 1))]
    way_out = draw.choice(["stop", "vacant", "vacant", *["relax"] * 2 * (enforce == "skip")])
    return Procedure(case, enforce, way_out, sitting)


def count(case, order, state=slow.State):
    with patch.object(slow, "State", state):
        return slow.COUNTS["seq" if case.rule.startswith("seq-") else case.rule](
            case, order
        ).elected


def ahead(case, order, committees):
    if case.rule not in IN_ROUNDS:
        best = max(map(case.score, committees))
        optima = [each for each in committees if case.score(each) == best]
        committees = [min(optima, key=lambda each: sorted(map(order.index, each)))]
        case = replace(case, rule=f"seq-{case.rule}")

    class State(slow.State):
        def allows(self, elected, excluded):
            return slow.is_possible(committees, self.elected + elected, self.excluded + excluded)

    return count(case, order, State)


def among(case, order, kept, seats):
    """The winners without quotas if all others had withdrawn."""
    kept = sorted(kept)
    new = {old: at for at, old in enumerate(kept)}

    def struck(ballot):
        if case.kind == "ranking":
            return [{new[c] for c in tie if c in new} for tie in ballot if tie & new.keys()]
        if case.kind == "scores":
            return {new[c]: score for c, score in ballot.items() if c in new}
        return {new[c] for c in ballot if c in new}

    ballots = list(map(struck, case.ballots))
    smaller = replace(case, size=len(kept), seats=seats, ballots=ballots, groups=[])
    return [kept[c] for c in count(smaller, [new[c] for c in order if c in new])]


def recounting(case, order, committees):
    standing = set(order)
    while len(standing) >= case.seats:
        elected = among(case, order, standing, case.seats)
        if tuple(sorted(elected)) in committees:
            return elected
        over = [g for g, _, high in case.groups if len(g & set(elected)) > high]
        if not over:
            break
        standing.remove([c for c in elected if any(c in g for g in over)][-1])
    return ahead(case, order, committees)


def reserving(case, order, committees):
    elected = []
    for group, low, _ in case.groups:
        if seats := min(low, len(group)):
            elected += among(case, order, group, seats)
    if open_seats := case.seats - len(elected):
        elected += among(case, order, set(order) - set(elected), open_seats)
    return elected


def with_vacancies(case):
    """The seats to fill, and the committees that may fill them."""

    def is_allowed(committee):
        held = [(len(g & set(committee)), low, high) for g, low, high in case.groups]
        lacking = sum(max(0, low - n) for n, low, _ in held)
        return lacking <= case.seats - len(committee) and all(n <= high for n, _, high in held)

    for seats in range(case.seats, -1, -1):
        if found := list(filter(is_allowed, itertools.combinations(range(case.size), seats))):
            return seats, found
    return 0, []


class RanOut(Exception):
    pass


def skipping(case, order, way_out):
    skipped, states = [], []

    def first_allowed(state, in_turn):
        for candidate in in_turn:
            members = {*state.elected, candidate}
            if all(len(g & members) <= high for g, _, high in case.groups):
                return candidate
            skipped.append(candidate)
        raise RanOut

    class State(slow.State):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            states.append(self)

        def eligible(self):
            return [c for c in self.hopefuls() if c not in skipped]

        def first(self, among, key):
            if case.rule in ("star", "condorcet-irv"):
                return super().first(among, key)
            return first_allowed(self, sorted(among, key=key))

        def walk(self, next_place):
            places = iter(lambda: next_place(self.eligible()) if self.eligible() else None, None)
            while self.open:
                self.elected.append(first_allowed(self, places))
            return self

    try:
        return count(case, order, State)
    except RanOut:
        elected = states[0].elected
        readmitted = skipped[: case.seats - len(elected)]
        return {"stop": None, "vacant": elected, "relax": elected + readmitted}[way_out]


def stv_with_nobody(case, nobody):
    """The Scottish count, in which `nobody` stays hopeful when elected. Ties go by position."""
    papers = [paper | {"with": paper["choices"][0]} for paper in slow.valid_papers(case)]
    threshold = sum(p["n"] for p in papers) // (case.seats + 1) + 1
    hopefuls, elected, waiting, history = list(range(case.size)), [], [], []

    def total(holder):
        return sum(p["n"] * p["value"] for p in papers if p["with"] == holder)

    def highest(holder):
        return [-total(holder), *(-stage.get(holder, 0) for stage in reversed(history))]

    def elect(winner):
        elected.append(winner)
        waiting.extend([winner] * (total(winner) > threshold))
        hopefuls[hopefuls.index(winner) : hopefuls.index(winner) + 1] = (
            [nobody + len(elected) / 100] if int(winner) == nobody else []
        )

    def move(holder, share):
        for paper in (p for p in papers if p["with"] == holder):
            paper["value"] = Fraction(math.floor(paper["value"] * share * 10**5), 10**5)
            later = (h for c in paper["choices"] for h in hopefuls if int(h) == c)
            paper["with"] = next(later, None)

    while True:
        while len(elected) < case.seats:
            is_decided = len(hopefuls) <= case.seats - len(elected)
            is_decided &= not (waiting and any(int(h) == nobody for h in hopefuls))
            if total(best := min(hopefuls, key=highest)) < threshold and not is_decided:
                break
            elect(best)
        if len(elected) == case.seats:
            return [c for c in elected if int(c) != nobody]
        history.append({holder: total(holder) for holder in hopefuls + waiting})
        if waiting:
            waiting.remove(giver := min(sorted(waiting), key=highest))
            move(giver, Fraction(total(giver) - threshold) / total(giver))
        else:
            hopefuls.remove(loser := max(hopefuls[::-1], key=highest))
            move(loser, 1)
