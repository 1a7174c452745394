"""Seeded elections, written in a random layout with made-up words for every heading and mark."""

import random
from collections import Counter
from dataclasses import dataclass, field

from tests.reading.files import ballot_text


@dataclass
class Sheet:
    """`stated` are the options that say all about the rows."""

    rows: list
    stated: dict
    expected: dict = field(default_factory=dict)


class Maker:
    def __init__(self, seed):
        self.chance, self.used = random.Random(seed), set()

    def word(self):
        while True:
            parts = (
                self.chance.choice("bgkqvwxzj") + self.chance.choice("aeiou") for _ in range(3)
            )
            if (word := "".join(parts).capitalize())[:4] not in self.used:
                self.used.add(word[:4])
                return word

    def words(self, size):
        return [self.word() for _ in range(size)]

    def maybe(self, odds=0.5):
        return self.chance.random() < odds

    def ballots(self, kind, names):
        """Each maps names to a number, the higher the better. Everybody gets a vote."""
        chance, is_full = self.chance, self.maybe(0.4) and kind != "approval"
        ballots = []
        for at in range(chance.randint(8, 30)):
            size = len(names) if is_full else chance.randint(1, len(names) - (kind == "approval"))
            marked = list(dict.fromkeys([*names[at : at + 1], *chance.sample(names, size)]))[:size]
            chance.shuffle(marked)
            values = {
                "approval": [1] * size,
                "scores": [chance.randint(1, 9) for _ in marked],
                "ranking": range(len(names), 0, -1),
            }
            ballots.append(dict(zip(marked, values[kind], strict=False)))
        return ballots

    def marks(self, kind, names, stated):
        """How a number is written in a cell, and how its absence is."""
        if kind == "approval":
            yes, no = self.chance.choice([("1", "0"), ("1", ""), (self.word(), ""), self.words(2)])
            stated["mark"] += [f"{yes}=yes", *[f"{no}=no"] * bool(no)] * (yes != "1")
            return (lambda number: yes), no
        is_reversed = kind == "ranking" and self.maybe(0.3)
        stated["best"] = "high" if is_reversed or kind == "scores" else "low"
        word = self.word() + " " if self.maybe(0.2) else ""
        stated["mark"] += [f"{word}{number}={number}" for number in range(1, 10) if word]
        flip = kind == "ranking" and not is_reversed
        return (lambda number: f"{word}{len(names) + 1 - number if flip else number}"), ""

    def voters(self, size):
        prefix = self.word()
        numbered = [f"{prefix}{at}" for at in range(size)]
        return (
            numbered
            if self.maybe()
            else [f"{self.word()} {self.word()}" if size < 20 else n + "x" for n in numbered]
        )

    def with_strays(self, rows):
        """Also with a column of a few groups, of times or of remarks."""
        groups = self.words(3)
        for cell in (
            lambda at: self.chance.choice(groups),
            lambda at: f"2031-05-{at % 28 + 1:02} 10:{at % 60:02}",
            lambda at: (
                f"{groups[0]} {at} {groups[1]} {groups[2]} qa" * (at == 1 or self.maybe(0.3))
            ),
        ):
            if self.maybe(0.25):
                added = [self.word(), *map(cell, range(len(rows) - 1))]
                in_front = self.maybe(0.3)
                rows = [
                    [new, *row] if in_front else [*row, new]
                    for new, row in zip(added, rows, strict=True)
                ]
        return rows


def grid(maker, kind, names, ballots, stated):
    """A column for each candidate, or transposed."""
    written, absent = maker.marks(kind, names, stated)
    corner, voters = maker.word(), maker.voters(len(ballots))
    cells = [[written(b[name]) if name in b else absent for name in names] for b in ballots]
    rows = [[corner, *names], *([voter, *row] for voter, row in zip(voters, cells, strict=True))]
    if kind != "ranking" and maker.maybe(0.3):
        label = maker.word()
        rows.append([label, *(str(sum(b.get(name, 0) for b in ballots)) for name in names)])
        stated["where"] = f"{corner}!={label}"
    if maker.maybe(0.35):
        stated.pop("where", None)
        stated |= {"layout": "column-per-voter", "candidate_column": corner, "columns": voters}
        return maker.with_strays(list(map(list, zip(*rows, strict=True))))
    stated |= {"layout": "column-per-candidate", "columns": names}
    has_voters = "where" in stated or maker.maybe(0.7)
    return maker.with_strays(rows if has_voters else [row[1:] for row in rows])


def per_rank(maker, kind, names, ballots, stated):
    filler = (
        maker.word() if maker.maybe(0.3) and any(len(b) < len(names) - 1 for b in ballots) else ""
    )
    stated["mark"] += [f"{filler}=blank"] * bool(filler)
    headings = maker.words(len(names))
    stated |= {"layout": "column-per-rank", "columns": headings}
    rows = [headings, *([*ballot, *[filler] * len(names)][: len(names)] for ballot in ballots)]
    return maker.with_strays([row[::-1] for row in rows] if maker.maybe(0.3) else rows)


def lists(maker, kind, names, ballots, stated):
    separator, heading = maker.chance.choice([";", ", ", "|"]), maker.word()
    in_form_order = kind == "approval" and maker.maybe()
    cells = [separator.join(sorted(b, key=names.index) if in_form_order else b) for b in ballots]
    stated |= {"layout": "lists-of-names", "columns": heading}
    rows = zip([maker.word(), *maker.voters(len(ballots))], [heading, *cells], strict=True)
    return maker.with_strays(list(map(list, rows)))


def long(maker, kind, names, ballots, stated):
    headings, voters = maker.words(3), maker.voters(len(ballots))
    has_values = kind != "approval" or maker.maybe()
    written, absent = maker.marks(kind, names, stated) if has_values else (str, "")
    rows = [
        [voter, name, written(ballot[name]) if name in ballot else absent][: 2 + has_values]
        for voter, ballot in zip(voters, ballots, strict=True)
        for name in (names if absent else ballot)
    ]
    if maker.maybe():
        maker.chance.shuffle(rows)
    stated |= {"voter_column": headings[0], "candidate_column": headings[1]}
    stated["value_column"] = headings[2] if has_values else "none"
    order = maker.chance.sample(range(2 + has_values), 2 + has_values)
    return maker.with_strays([[row[at] for at in order] for row in [headings, *rows]])


def totals(maker, kind, names, ballots, stated):
    headings, label = maker.words(2), maker.word()
    rows = [[name, str(sum(name in ballot for ballot in ballots))] for name in names]
    if maker.maybe(0.4):
        rows.insert(maker.chance.choice([0, len(rows)]), [label, str(len(ballots))])
        stated["mark"] += [f"{label}=blank"]
    stated |= {"layout": "totals", "candidate_column": headings[0], "value_column": headings[1]}
    return [headings, *rows]


WRITERS = {
    "approval": [grid, grid, lists, long],
    "ranking": [grid, per_rank, lists, long],
    "scores": [grid, long],
    "totals": [totals],
}


def random_sheet(seed):
    maker = Maker(seed)
    kind = maker.chance.choice([*["approval", "ranking", "scores"] * 3, "totals"])
    names = maker.words(maker.chance.randint(3, 6))
    ballots = maker.ballots("approval" if kind == "totals" else kind, names)
    if kind == "totals":
        ballots = [{name: 1} for ballot in ballots for name in ballot]
    stated = {"kind": kind, "mark": []}
    rows = maker.chance.choice(WRITERS[kind])(maker, kind, names, ballots, stated)
    return Sheet(rows, stated, dict(Counter(ballot_text(kind, ballot) for ballot in ballots)))


BOOKKEEPING = ["Ip", "Key", "Ward", "Power", "Box", "Day", "Note", "Code", "Mail", "Row", "Age"]


def sheet_with_an_unlucky_name(seed):
    """A grid of ticks in which one candidate is called what a column of bookkeeping might be."""
    maker = Maker(seed)
    names = maker.words(maker.chance.randint(3, 5))
    names[maker.chance.randrange(len(names))] = maker.chance.choice(BOOKKEEPING)
    ballots, tick = maker.ballots("approval", names), maker.chance.choice(["x", "1", "yes"])
    rows = [[f"v{at}", *(tick * (n in each) for n in names)] for at, each in enumerate(ballots)]
    expected = Counter(ballot_text("approval", ballot) for ballot in ballots)
    return Sheet([["Voter ID", *names], *rows], {}, dict(expected))


def sheet_of_two_contests(seed):
    """Side by side or in a long table. What is `expected` is the first of them."""
    maker = Maker(seed)
    offices = maker.words(2)
    names = [maker.words(maker.chance.randint(2, 4)) for _ in offices]
    ballots = list(zip(*(maker.ballots("scores", own) for own in names), strict=False))
    if maker.maybe():
        form = maker.chance.choice(["{0}: {2}", "{0}_{1} - {2}", "{0} [{2}]", "{0} | {2}"])
        shown = [
            [form.format(o, n, name) for n, name in enumerate(own, 1)]
            for o, own in zip(offices, names, strict=True)
        ]
        rows = [["Ballot ID", *shown[0], *shown[1]]]
        for at, both in enumerate(ballots):
            rows.append(
                [
                    f"b{at}",
                    *(str(b.get(n, 0)) for b, own in zip(both, names, strict=True) for n in own),
                ]
            )
    else:
        rows = [["Voter", maker.word(), "Candidate", "Points"]]
        for at, both in enumerate(ballots):
            for office, own, ballot in zip(offices, names, both, strict=True):
                rows += [[f"v{at}", office, name, str(ballot.get(name, 0))] for name in own]
    return Sheet(rows, {}, {name: sum(b.get(name, 0) for b, _ in ballots) for name in names[0]})


def below_another_table(seed):
    """A usual sheet, under the details of its export and an empty row."""
    maker = Maker(seed)
    names = maker.words(maker.chance.randint(3, 5))
    ballots = maker.ballots("approval", names)
    above = [maker.words(width := maker.chance.randint(2, 4))]
    above += [[str(n), *maker.words(width - 1)] for n in range(maker.chance.randint(1, 4))]
    rows = [[f"v{at}", *("x" * (n in each) for n in names)] for at, each in enumerate(ballots)]
    expected = Counter(ballot_text("approval", ballot) for ballot in ballots)
    return Sheet([*above, [], ["Voter ID", *names], *rows], {}, dict(expected))
