"""Counts in rounds written from their definitions, in fractions, by listing all committees.

Each takes a case and the order that breaks ties, and returns its `State` at the end.
"""

import itertools
import math
from dataclasses import replace
from fractions import Fraction


def weighted(case):
    pairs = zip(case.ballots, case.weights, strict=True)
    return [(ballot, Fraction(str(weight))) for ballot, weight in pairs if weight]


def is_possible(committees, elected, excluded=()):
    return any(set(elected) <= set(c) and set(c).isdisjoint(excluded) for c in committees)


class State:
    """`totals` has those of each round, where the rule's log is compared in full."""

    def __init__(self, case, order):
        self.committees, self.order, self.seats = case.committees(), order, case.seats
        self.elected, self.excluded, self.tied, self.totals = [], [], False, []

    @property
    def open(self):
        return self.seats - len(self.elected)

    def hopefuls(self):
        return [c for c in self.order if c not in self.elected + self.excluded]

    def eligible(self):
        return [c for c in self.hopefuls() if self.allows([c], [])]

    def allows(self, elected, excluded):
        return is_possible(self.committees, self.elected + elected, self.excluded + excluded)

    def first(self, among, key):
        """The lowest key wins, and then the earliest."""
        keys = [key(c) for c in among]
        self.tied |= keys.count(min(keys)) > 1
        return among[keys.index(min(keys))]

    def elect(self, key):
        self.elected.append(self.first(self.eligible(), key))
        return self.elected[-1]

    def walk(self, next_place):
        unplaced = list(self.order)
        while self.open:
            unplaced.remove(candidate := next_place(list(unplaced)))
            self.elected += [candidate] * self.allows([candidate], [])
        return self


def sequential(case, order):
    state, scored = State(case, order), replace(case, rule=case.rule.removeprefix("seq-"))
    while state.open:
        state.elect(lambda c: -scored.score([*state.elected, c]))
    return state


def phragmen(case, order, state=None, loads=None):
    state, voters = state or State(case, order), weighted(case)
    loads = loads or [0] * len(voters)

    def load(candidate):
        mine = [(w, loads[at]) for at, (ballot, w) in enumerate(voters) if candidate in ballot]
        return (1 + sum(w * x for w, x in mine)) / sum(w for w, _ in mine) if mine else math.inf

    while state.open:
        new = load(winner := state.elect(load))
        loads = [new if winner in b else old for (b, _), old in zip(voters, loads, strict=True)]
    return state


def equal_shares(case, order):
    state, voters = State(case, order), weighted(case)
    budgets = [case.seats / sum(w for _, w in voters) for _ in voters]

    def price(candidate):
        mine = [
            (w, b) for (ballot, w), b in zip(voters, budgets, strict=True) if candidate in ballot
        ]
        for _, least in sorted(mine, key=lambda pair: pair[1]):
            owed = 1 - sum(w * b for w, b in mine if b < least)
            if (each := owed / sum(w for w, b in mine if b >= least)) <= least:
                return each
        return math.inf

    while state.open and min(map(price, state.eligible())) < math.inf:
        paid = price(winner := state.elect(price))
        budgets = [
            max(0, b - paid * (winner in v[0])) for v, b in zip(voters, budgets, strict=True)
        ]
    return phragmen(case, order, state, [-budget for budget in budgets])


def greedy_monroe(case, order):
    state = State(case, order)
    points, left = [case.points(b) for b, _ in weighted(case)], [w for _, w in weighted(case)]
    each, over = divmod(sum(left), case.seats)

    def taken(candidate):
        room, parts = each + min(1, max(0, over - len(state.elected))), [0] * len(left)
        for level in sorted({p.get(candidate, 0) for p in points}, reverse=True):
            rows = [at for at, p in enumerate(points) if p.get(candidate, 0) == level and left[at]]
            weight = sum(left[at] for at in rows)
            for at in rows:
                parts[at] = left[at] * min(1, room / weight)
            room = max(0, room - weight)
        return parts

    def total(candidate):
        return sum(w * p.get(candidate, 0) for w, p in zip(taken(candidate), points, strict=True))

    while state.open:
        winner = state.first(state.eligible(), lambda c: -total(c))
        left = [had - gone for had, gone in zip(left, taken(winner), strict=True)]
        state.elected.append(winner)
    return state


def above(case, a, b, abstain=False):
    """The weight of the rankings that put a above b."""
    total = 0
    for ballot, weight in weighted(case):
        place = {c: at for at, tie in enumerate(ballot) for c in tie}
        if a in place and (b in place or not abstain):
            total += weight * (place[a] < place.get(b, math.inf))
    return total


def schulze(case, order, abstain=False):
    state = State(case, order)
    d = {(a, b): above(case, a, b, abstain) for a in order for b in order}
    links = {(a, b): n for (a, b), n in d.items() if n > d[b, a]}

    def strongest(start, goal):
        for strength in sorted(set(links.values()), reverse=True):
            reached = {start}
            for _ in order:
                reached |= {b for (a, b), n in links.items() if a in reached and n >= strength}
            if goal in reached:
                return strength
        return 0

    paths = {pair: strongest(*pair) for pair in d}
    while state.open:
        state.elect(lambda c: sum(paths[rival, c] > paths[c, rival] for rival in order))
    return state


def condorcet_irv(case, order, abstain=False):
    state = State(case, order)
    d = {(a, b): above(case, a, b, abstain) for a in order for b in order}

    def next_place(left):
        def firsts(c):
            tops = [([t & set(left) for t in b if t & set(left)], w) for b, w in weighted(case)]
            return sum(w / len(ties[0]) for ties, w in tops if ties and c in ties[0])

        while True:
            for a in left:
                if all(d[a, b] > d[b, a] for b in left if b != a):
                    return a
            left.remove(state.first(left[::-1], firsts))

    return state.walk(next_place)


def star(case, order):
    state, voters = State(case, order), [(case.points(b), w) for b, w in weighted(case)]
    top = max((score for ballot, _ in voters for score in ballot.values()), default=None)
    total = {c: sum(w * b.get(c, 0) for b, w in voters) for c in order}
    tops = {c: sum(w for b, w in voters if b.get(c, 0) == top) for c in order}

    def over(a, rivals):
        return sum(w for b, w in voters for rival in rivals if b.get(a, 0) > b.get(rival, 0))

    def next_place(left):
        def key(c):
            return -total[c], -over(c, [r for r in left if total[r] == total[c]]), -tops[c]

        ranked = sorted(left, key=key)
        state.tied |= len(left) > 2 and key(ranked[1]) == key(ranked[2])
        final = [c for c in left if c in ranked[:2]]
        return state.first(final, lambda c: (-over(c, final), -total[c], -tops[c]))

    return state.walk(next_place)


def elect_by_threshold(state, totals, threshold, key):
    while state.open and (reached := [c for c in state.eligible() if totals[c] >= threshold]):
        state.elected.append(state.first(reached, key))
    while state.open and len(state.hopefuls()) == state.open:
        state.elect(key)


def unguarded(state):
    return [c for c in reversed(state.hopefuls()) if state.allows([], [c])]


def valid_papers(case):
    papers = []
    for ballot, weight in weighted(case):
        strict = next((at for at, tie in enumerate(ballot) if len(tie) > 1), len(ballot))
        if strict:
            papers.append({"choices": [min(t) for t in ballot[:strict]], "n": weight, "value": 1})
    return papers


def stv(case, order):
    state, papers = State(case, order), valid_papers(case)
    threshold, done = sum(p["n"] for p in papers) // (case.seats + 1) + 1, []

    def held_by(candidate):
        return [p for p in papers if p["choices"][:1] == [candidate]]

    def move(moving):
        for paper in moving:
            paper["choices"] = [c for c in paper["choices"] if c in state.hopefuls()]

    def history(c):
        return [stage[c] for stage in reversed(state.totals)]

    def highest(c):
        return [-total for total in history(c)]

    while True:
        totals = [sum(p["n"] * p["value"] for p in held_by(c)) for c in range(case.size)]
        state.totals.append([threshold if c in done else t for c, t in enumerate(totals)])
        elect_by_threshold(state, totals, threshold, highest)
        if not state.open:
            return state
        losers = [c for c in state.hopefuls() if c not in state.eligible()]
        waiting = [c for c in order if c in state.elected and totals[c] > threshold]
        if waiting and not losers:
            done.append(giver := state.first(waiting, highest))
            for paper in held_by(giver):
                share = Fraction(totals[giver] - threshold) / totals[giver]
                paper["value"] = Fraction(math.floor(paper["value"] * share * 10**5), 10**5)
            move(held_by(giver))
            continue
        losers = losers or [state.first(unguarded(state), history)]
        state.excluded += losers
        move([paper for loser in losers for paper in held_by(loser)])


def ers97(case, order):
    state, one = State(case, order), Fraction(1)
    papers = [paper | {"batch": 0, "value": one} for paper in valid_papers(case)]
    valid, lost, threshold = sum(p["n"] for p in papers), 0, None
    totals = [sum(p["n"] for p in papers if p["choices"][0] == c) for c in range(case.size)]

    def held_by(some):
        return [p for p in papers if p["choices"] and p["choices"][0] in some]

    def highest(c):
        return [-totals[c], *(-earlier[c] for earlier in state.totals)]

    def lowest(c):
        return [-total for total in highest(c)]

    def give(moving):
        for paper in moving:
            paper["choices"] = [c for c in paper["choices"] if c in state.hopefuls()]
            paper["batch"] = len(state.totals)
            for c in paper["choices"][:1]:
                totals[c] += paper["n"] * paper["value"]
        return sum(p["n"] * p["value"] for p in moving if p["choices"])

    def close():
        nonlocal threshold
        if not state.elected:
            threshold = Fraction(max(1, math.ceil((valid - lost) * 100 / (case.seats + 1))), 100)
        while state.open:
            active = valid - lost - sum(min(threshold, totals[c]) for c in state.elected)
            required = min(threshold, active / Fraction(state.open + 1))
            if not (reached := [c for c in state.eligible() if 0 < totals[c] >= required]):
                break
            state.elected.append(state.first(reached, highest))
        while state.open and len(state.hopefuls()) == state.open:
            state.elect(highest)
        state.totals.append(list(totals))

    def together(surplus):
        rising = sorted(state.hopefuls(), key=lambda c: (lowest(c), -order.index(c)))
        sizes = range(1, len(rising) - state.open + 1)
        fits = [
            n for n in sizes if sum(totals[c] for c in rising[:n]) + surplus <= totals[rising[n]]
        ]
        n = max(fits, default=0)
        while not state.allows([], rising[:n]):
            n -= 1
        return [state.first([c, *rising[n:]], lowest) for c in rising[:n]]

    close()
    while state.open:
        waiting = [c for c in order if c in state.elected and totals[c] > threshold]
        losers = [c for c in state.hopefuls() if c not in state.eligible()]
        losers = losers or together(sum(totals[c] - threshold for c in waiting))
        if waiting and not losers:
            giver = state.first(waiting, highest)
            surplus, totals[giver] = totals[giver] - threshold, threshold
            last = max(p["batch"] for p in held_by([giver]))
            moving = [p for p in held_by([giver]) if p["batch"] == last]
            moving = [p for p in moving if set(p["choices"]) & set(state.hopefuls())]
            if sum(p["n"] * p["value"] for p in moving) > surplus:
                value = Fraction(math.floor(100 * surplus / sum(p["n"] for p in moving)), 100)
                for paper in moving:
                    paper["value"] = value
            lost += surplus - give(moving)
            close()
            continue
        state.excluded += losers or (losers := [state.first(unguarded(state), lowest)])
        values = sorted({p["value"] for p in held_by(losers)}, reverse=True)
        if not values or len(state.hopefuls()) == state.open:
            close()
        for value in values:
            if state.open:
                moving = [p for p in held_by(losers) if p["value"] == value]
                for paper in moving:
                    totals[paper["choices"][0]] -= paper["n"] * value
                lost += sum(p["n"] for p in moving) * value - give(moving)
                close()
    return state


def through_all_orders(tie, keep):
    """The part that each member of a tie keeps, on average over its orders."""
    parts, orders = dict.fromkeys(tie, 0), list(itertools.permutations(tie))
    for order in orders:
        value = Fraction(1, len(orders))
        for c in order:
            parts[c] += value * Fraction(keep[c], 10**9)
            value *= 1 - Fraction(keep[c], 10**9)
    return parts


def meek_totals(state, voters, keep):
    """In billionths. Every ballot is walked, and every tie in each of its orders."""
    totals = [0] * len(keep)
    for ballot, weight in voters:
        value = 10**9
        for tie in ballot:
            standing = [c for c in tie if c not in state.excluded]
            parts = through_all_orders(standing, keep)
            kept = {c: math.ceil(value * parts[c]) for c in standing if c in state.elected}
            if sum(kept.values()) > value:
                kept = {c: amount - 1 for c, amount in kept.items()}
            value -= sum(kept.values())
            hopefuls = [c for c in standing if c not in kept]
            for c in standing:
                totals[c] += weight * (kept[c] if c in kept else Fraction(value, len(hopefuls)))
            if hopefuls:
                break
    return totals


def meek(case, order):
    state, one, voters = State(case, order), 10**9, weighted(case)
    keep, previous = [one] * case.size, math.inf
    while True:
        totals = meek_totals(state, voters, keep)
        threshold, before = sum(totals) // (case.seats + 1) + 1, len(state.elected)
        elect_by_threshold(state, totals, threshold, lambda c, t=totals: -t[c])
        if not state.open:
            state.totals = [[Fraction(total) / one for total in totals]]
            return state
        surplus = max(0, sum(totals[c] - threshold for c in state.elected))
        losers = [c for c in state.hopefuls() if c not in state.eligible()]
        if losers or len(state.elected) > before:
            state.excluded, previous = state.excluded + losers, math.inf
        elif 1000 <= surplus < previous:
            previous = surplus
            for c in state.elected:
                product = -(-keep[c] * threshold // one)
                keep[c] = min(one, -(-product * one // totals[c]))
        else:
            tied = min(totals[c] for c in unguarded(state)) + surplus
            state.excluded.append(
                state.first(unguarded(state), lambda c, t=totals, x=tied: t[c] > x)
            )
            previous = math.inf


COUNTS = {
    "stv": stv,
    "ers97": ers97,
    "meek": meek,
    "schulze": schulze,
    "condorcet-irv": condorcet_irv,
    "star": star,
    "phragmen": phragmen,
    "equal-shares": equal_shares,
    "greedy-monroe": greedy_monroe,
    "seq": sequential,
}
