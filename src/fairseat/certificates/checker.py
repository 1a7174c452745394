"""Check a certificate of fairseat:  python checker.py certificate.json

The exit status is 0 if its claim is proved, else 1. The proof divides all rival committees into
boxes, and gives hints from which `bound` works out a score that no committee in a box exceeds.
Any hints give a true bound, so wrong ones can only make the proof fail.
"""

import hashlib
import json
import sys
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

MOST_BYTES, MOST_WORK, MOST_DEPTH, LARGEST = 10**8, 10**10, 2000, 10**700
KEYS = "format claim committee score rival seats lot candidates names quotas units owa ballots"
CLAIMS = {
    "unique": "every other committee within the quotas scores less, so there is no tie.",
    "first": "no committee within the quotas scores more, and the winners come first in the tie.",
    "optimal": "no committee within the quotas scores more. No tie-break was examined.",
    "infeasible": "no committee meets the quotas.",
}


def require(holds: object, reason: str) -> None:
    if not holds:
        raise ValueError(reason)


def typed(value: Any, kind: type) -> Any:
    if type(value) is not kind or (isinstance(value, int) and abs(value) > LARGEST):
        raise ValueError(f"a value should be of the type {kind.__name__}, and not too large")
    return value


def listed(values: Any, kind: type, length: int | None = None) -> list[Any]:
    require(length in (len(typed(values, list)), None), "a list has the wrong length")
    return [typed(value, kind) for value in values]


def pairs(values: Any) -> list[tuple[int, Any]]:
    return [(typed(number, int), typed(rest, list)) for number, rest in listed(values, list)]


def fields(value: Any, keys: str) -> list[Any]:
    require(typed(value, dict).keys() == set(keys.split()), f"an object's keys are not: {keys}")
    return [value[key] for key in keys.split()]


class Box(NamedTuple):
    """The committees with all of `seated`, any of `free` and nobody else, that meet `quotas`."""

    seated: frozenset[int]
    free: frozenset[int]
    quotas: list[tuple[frozenset[int], int, int]]  # the members, their fewest seats, their most
    ceiling: int | None = None  # none of these committees scores more
    depth: int = 0


class Claim:
    """All of a certificate but its proof. Candidates are numbered from 0, and scores are whole."""

    def __init__(self, given: Any) -> None:
        require(typed(fields(given, KEYS + " proof")[0], int) == 1, "its format is not 1")
        self.kind: str = typed(given["claim"], str)
        self.given, self.seats = given, typed(given["seats"], int)
        self.ids = listed(given["candidates"], str, len(listed(given["names"], str)))
        self.everybody, self.order = frozenset(range(len(self.ids))), list(range(len(self.ids)))
        require(self.kind in CLAIMS, "its claim is unknown")
        require(0 < self.seats <= len(self.ids) == len(set(self.ids)), "bad seats or candidates")
        if given["lot"] is not None:
            texts = [f"{typed(given['lot'], int)}:{id}".encode(errors="replace") for id in self.ids]
            self.order.sort(key=lambda c: hashlib.sha256(texts[c]).digest())
        self.quotas = [(self.everybody, self.seats, self.seats)]
        for quota in listed(given["quotas"], dict):
            label, members, sitting, least, most = fields(quota, "group members sitting min max")
            require(type(label) is str and listed([sitting, least, most], int)[0] >= 0, "bad quota")
            self.quotas.append((self.group(members), least - sitting, most - sitting))
        self.read_ballots(pairs(given["ballots"]), listed(given["owa"], int))
        self.winners, self.best = frozenset[int](), 0
        if self.kind == "infeasible":  # without ballots all score 0, and the proof shows less
            rest = [given[key] for key in ("committee", "ballots", "score", "rival")]
            require(rest == [[], [], None, None], "it has a count, yet claims that there is none")
            return
        self.winners, self.best = self.scored(given["committee"])
        require(given["score"] == str(self.best * self.unit), "the winners have another score")
        self.quotas.append((self.winners, 0, self.seats - 1))  # from here on, only rivals
        if self.kind == "first" or given["rival"] is not None:
            is_level = self.scored(given["rival"])[1] == self.best
            require(is_level and self.kind != "unique", "the rival does not fit the claim")

    def group(self, members: Any) -> frozenset[int]:
        group = frozenset(listed(members, int))
        require(len(group) == len(members) and group <= self.everybody, "bad numbers of candidates")
        return group

    def read_ballots(self, ballots: list[tuple[int, Any]], owa: list[int]) -> None:
        """A ballot is [weight, [[points, candidates], ...]], with the most points first."""
        units = [listed(unit, int, 2) for unit in fields(self.given["units"], "weight points owa")]
        require(min(map(min, units)) > 0, "a unit is not positive")
        self.units = [Fraction(*unit) for unit in units]
        self.unit = self.units[0] * self.units[1] * self.units[2]
        self.owa, self.is_additive, longest = owa, len(set(owa)) == 1, 1
        self.ballots = [[(weight * p, cs) for p, cs in pairs(marks)] for weight, marks in ballots]
        self.totals = [0] * len(self.ids)
        for (weight, _), marks in zip(ballots, self.ballots, strict=True):
            longest = max(longest, len(self.group([c for _, group in marks for c in group])))
            is_falling = all(a > b for (a, _), (b, _) in pairwise([*marks, (0, [])]))
            require(weight > 0 and (is_falling or self.is_additive), "bad weight or points")
            for points, c in ((points, c) for points, group in marks for c in group):
                self.totals[c] += points
        require(len(owa) == min(self.seats, longest), "the owa has the wrong length")
        require(all(a >= b for a, b in pairwise([*owa, 0])), "the owa rises or is negative")

    def scored(self, ids: Any) -> tuple[frozenset[int], int]:
        """A committee and its score: each ballot's points for it, the most first, times the owa."""
        named = set(listed(ids, str, self.seats))
        members = frozenset(c for c in self.everybody if self.ids[c] in named)
        is_allowed = all(low <= len(members & group) <= high for group, low, high in self.quotas)
        require(is_allowed, "a committee breaks a quota, is not full, or is its own rival")
        held = ([p for p, group in marks for c in group if c in members] for marks in self.ballots)
        return members, sum(a * p for row in held for a, p in zip(self.owa, row, strict=False))

    def line(self, shares: list[int], seat: int, width: int) -> tuple[int, list[int]]:
        """A constant and gains: width * score <= constant + the members' gains, for any committee.

        A level is all who get p points or more from a ballot. With n members in it, it scores
        worth[n] times the drop from p to the ballot's next points. The owa never rises, so for any
        j, and any slope from owa[j] to owa[j - 1]:  worth[n] <= worth[j] + slope * (n - j).
        """
        if self.is_additive:
            return 0, [width * self.owa[0] * total for total in self.totals]
        owa, worth = [*self.owa, 0], [0, *accumulate(self.owa)]

        @cache
        def tangent(mass: int) -> tuple[int, int]:  # the hints only choose j and the slope
            j = min(max((2 * mass + seat) // (2 * seat), 0), len(self.owa))
            past = min(max(mass - j * seat + width // 2, 0), width)
            slope = owa[max(j - 1, 0)] * (width - past) + owa[j] * past
            return width * worth[j] - slope * j, slope

        constant, gains = 0, [0] * len(self.ids)
        for marks in self.ballots:
            mass, lower, gain = sum([shares[c] for _, group in marks for c in group]), 0, 0
            for points, group in reversed(marks):  # from the widest level to the narrowest
                (height, slope), drop, lower = tangent(mass), points - lower, points
                constant, gain = constant + drop * height, gain + drop * slope
                for c in group:  # c is in this level and in all wider ones
                    gains[c] += gain
                    mass -= shares[c]
        return constant, gains

    def bound(self, box: Box, hints: Any) -> tuple[int, list[int]]:
        """The width times a bound on the box's scores, and what each candidate adds to it."""
        shares, prices, *scales = fields(hints, "shares prices seat width")
        require(min(listed(scales, int)) > 0, "a scale is not positive")
        shares = listed(shares, int, 0 if self.is_additive else len(self.ids))
        total, gains = self.line(shares, *scales)
        for at, price in enumerate(listed(prices, int, len(box.quotas))):
            group, low, high = box.quotas[at]  # add price * (high or low - seats held), never < 0
            total += price * (high if price > 0 else low)
            for c in group:
                gains[c] -= price
        total += sum(gains[c] for c in box.seated) + sum(max(gains[c], 0) for c in box.free)
        return total, gains

    def limit(self, box: Box) -> int:
        """The claim holds in this box if all its committees score less than this."""
        for c in self.order if self.kind == "first" else ():
            # Of two with one score, the one that holds the first c on which they differ wins.
            if (c in box.seated or c in box.free) != (c in self.winners):
                return self.best + (c in self.winners)
        return self.best + (self.kind == "optimal")

    def after(self, box: Box, step: Any) -> list[Box]:
        """Boxes that hold every committee of this one that could still disprove the claim."""
        if "among" in typed(step, dict):  # at most so many of a group sit, or more do
            group, most = self.group(fields(step, "among most")[0]), typed(step["most"], int)
            require(group <= box.free and 0 <= most < len(group), "a split is malformed")
            require(box.depth < min(MOST_DEPTH, 10**7 // len(self.ids)), "the proof is too deep")
            box = box._replace(depth=box.depth + 1)
            few = box._replace(quotas=[*box.quotas, (group, 0, most)])
            many = box._replace(quotas=[*box.quotas, (group, most + 1, len(group))])
            none = box._replace(free=box.free - group)
            every = none._replace(seated=box.seated | group)
            boxes = [none if most == 0 else few, every if most + 1 == len(group) else many]
        else:  # to go against the sign of a gain lowers the bound by the size of that gain
            total, gains = self.bound(box, step)
            fixed = {c for c in box.free if total - abs(gains[c]) < self.limit(box) * step["width"]}
            seated = box.seated | {c for c in fixed if gains[c] > 0}
            boxes = [Box(seated, box.free - fixed, box.quotas, total // step["width"], box.depth)]
        return [box for box in boxes if box.ceiling is None or box.ceiling >= self.limit(box)]

    def start(self) -> list[Box]:
        is_empty = any(low > high for _, low, high in self.quotas)
        return [] if is_empty else [Box(frozenset(), self.everybody, self.quotas)]


def check(text: bytes, between_steps: Callable[[], None] = lambda: None) -> Claim:
    """The claim of a certificate, if it is proved. Otherwise a ValueError gives the reason."""

    def without_repeats(items: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(items)) == len(items), "an object has the same key twice")
        return dict(items)

    require(len(text) <= MOST_BYTES, "it is too large")
    claim = Claim(given := json.loads(text, object_pairs_hook=without_repeats))
    work = len(json.dumps(given | {"proof": None})) * len(typed(given["proof"], list))
    require(work <= MOST_WORK, "the proof is too long")
    boxes = claim.start()
    for step in given["proof"]:
        between_steps()
        require(boxes, "the proof goes on after its end")
        boxes += claim.after(boxes.pop(), step)
    require(not boxes, "the proof does not cover every committee")
    return claim


def report(claim: Claim) -> list[str]:
    """What was confirmed. The `!r` quotes a text and spells out its control characters."""
    given, (weight, point, factor) = claim.given, claim.units
    names = zip(claim.ids, given["names"], strict=True)
    who = [f"{id[:99]!r}" + f" {name[:99]!r}" * (name != id) for id, name in names]
    lines = [f"PROVED: {CLAIMS[claim.kind]}", f"Seats to fill: {claim.seats}"]
    if claim.winners:
        by = "the list below" if given["lot"] is None else f"a lot with the seed {given['lot']}"
        lines += [f"Winner: {who[c]}" for c in sorted(claim.winners)]
        lines += [f"Score: {given['score']}", f"Tie-break: the order of {by}"]
        lines += [f"In a tied committee: {id[:99]!r}" for id in given["rival"] or ()]
        lines += ["A voter's members count: " + ", ".join(str(a * factor) for a in claim.owa)]
        lines += [f"Ballots: {sum(row[0] for row in given['ballots']) * weight}"]
    for q in given["quotas"]:
        bounds = f"{q['min']} to {q['max']} seats for {q['sitting']} sitting and candidates"
        lines += [f"Quota {q['group'][:99]!r}: {bounds} {q['members']}"]
    totals = [f", total {total * weight * point}" * bool(claim.winners) for total in claim.totals]
    lines += [f"Candidate {c}: {who[c]}{total}" for c, total in enumerate(totals)]
    return [*lines, "The proof is about these figures. Compare them with what was published."]


if __name__ == "__main__":
    try:
        require(len(sys.argv) == 2, "give one file, as in: python checker.py certificate.json")
        with open(sys.argv[1], "rb") as file:
            said, status = "\n".join(report(check(file.read(MOST_BYTES + 1)))), 0
    except (ValueError, OSError, RecursionError, MemoryError) as error:
        said, status = f"NOT PROVED: {error}.", 1
    print(said.encode(sys.stdout.encoding, "backslashreplace").decode(sys.stdout.encoding))
    sys.exit(status)
