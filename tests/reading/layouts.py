"""Seeded elections, written in every layout by code that shares nothing with the readers."""

import random
from collections import Counter
from dataclasses import dataclass

from tests.reading.files import ballot_text, csv_text

NAMES = ["Ada Lund", "Zoë Grün", "O'Neil, Bo", 'Cy "Ace" Park', "Di (Dee) Moss", "Émile Roy", "Flo"]


@dataclass
class Poll:
    """A ballot maps names to ranks from 1, to scores, or to 1 for an approval."""

    kind: str
    names: list
    ballots: list
    weights: list

    @property
    def expected(self):
        found = Counter()
        for ballot, weight in zip(self.ballots, self.weights, strict=True):
            sign = -1 if self.kind == "ranking" else 1
            found[ballot_text(self.kind, {n: sign * v for n, v in ballot.items()})] += weight
        return dict(found)

    def numbered(self):
        return enumerate(zip(self.ballots, self.weights, strict=True), 1)

    def places(self, ballot):
        """The candidates' numbers, as a list of ties."""
        ranks = sorted(set(ballot.values()))
        return [[str(self.names.index(n) + 1) for n in ballot if ballot[n] == r] for r in ranks]


def random_poll(seed, kind, has_ties=False, has_blanks=True):
    chance = random.Random(seed)
    names = chance.sample(NAMES, chance.randint(3, len(NAMES)))
    ballots = []
    for _ in range(chance.randint(4, 25)):
        marked = chance.sample(
            names, chance.randint(0 if has_blanks and ballots else 1, len(names))
        )
        values = {
            "approval": [1] * len(marked),
            "scores": [chance.randint(1, 20) / 2 for _ in marked],
            "ranking": [
                chance.randint(1, at) if has_ties else at for at in range(1, len(marked) + 1)
            ],
        }
        ballots.append(dict(zip(marked, values[kind], strict=True)))
    return Poll(kind, names, ballots, [chance.choice([1, 1, 2, 37]) for _ in ballots])


def wide(poll, headings, cells):
    rows = [[f"v{at}", *cells(ballot), weight] for at, (ballot, weight) in poll.numbered()]
    return [["Voter ID", *headings, "Count"], *rows]


def per_rank(poll):
    size = len(poll.names)
    headings = [f"Board choice {rank}" for rank in range(1, size + 1)]
    return wide(poll, headings, lambda ballot: [*ballot, *["undervote"] * size][:size])


def per_candidate(poll):
    return wide(poll, poll.names, lambda ballot: [ballot.get(name, "") for name in poll.names])


def grid(poll):
    headings = [f"Your view [{name}]" for name in poll.names]
    return wide(poll, headings, lambda ballot: [ballot.get(name, "") for name in poll.names])


def ticks(poll):
    return wide(poll, poll.names, lambda ballot: ["x" * (name in ballot) for name in poll.names])


def checkboxes(poll):
    return wide(
        poll,
        ["Who should sit on the board?"],
        lambda ballot: [", ".join(sorted(ballot, key=poll.names.index))],
    )


def one_cell(poll):
    heading = "Rank the candidates" if poll.kind == "ranking" else "Select any candidates"
    return wide(poll, [heading], lambda ballot: ["".join(f"{name};" for name in ballot)])


def clear_ballot(poll):
    ovals = [(name, rank) for name in poll.names for rank in range(1, len(poll.names) + 1)]
    headings = [
        f"Choice_{poll.names.index(name)}_1:Board:{rank}:Number of Winners 2:{name}:NON"
        for name, rank in ovals
    ]
    return wide(poll, headings, lambda ballot: [int(ballot.get(n) == rank) for n, rank in ovals])


def long(poll):
    rows = [
        [f"v{at}", name, value, weight]
        for at, (ballot, weight) in poll.numbered()
        for name, value in ballot.items()
    ]
    random.Random(0).shuffle(rows)
    value = {"ranking": "rank", "scores": "rating", "approval": "approved"}[poll.kind]
    return [["voter", "candidate", value, "weight"], *rows]


def _orders(poll, mark):
    for _, (ballot, weight) in poll.numbered():
        places = poll.places(ballot)
        if poll.kind == "approval":
            others = [str(at) for at, name in enumerate(poll.names, 1) if name not in ballot]
            places = [places[0] if places else [], others]
        texts = [tied[0] if len(tied) == 1 else "{" + ",".join(tied) + "}" for tied in places]
        yield f"{weight}{mark}{','.join(texts)}"


def preflib(poll):
    return "\n".join(
        [
            f"# DATA TYPE: {'cat' if poll.kind == 'approval' else 'toi'}",
            f"# NUMBER ALTERNATIVES: {len(poll.names)}",
            f"# NUMBER VOTERS: {sum(poll.weights)}",
            *(f"# ALTERNATIVE NAME {at}: {name}" for at, name in enumerate(poll.names, 1)),
            *_orders(poll, ": "),
        ]
    )


def legacy_preflib(poll):
    names = (f"{at},{name} " for at, name in enumerate(poll.names, 1))
    totals = f"{sum(poll.weights)},{sum(poll.weights)},{len(poll.ballots)}"
    return "\n".join([str(len(poll.names)), *names, totals, *_orders(poll, ",")])


def blt(poll):
    ballots = (
        " ".join([str(weight), *map("=".join, poll.places(ballot)), "0"])
        for _, (ballot, weight) in poll.numbered()
    )
    names = ('"' + name.replace('"', '""') + '"' for name in poll.names)
    return "\n".join([f"{len(poll.names)} 2", *ballots, "0", *names, '"Board"'])


def scottish(poll):
    ballots = (
        [weight, *(tied[0] for tied in poll.places(ballot)), ""]
        for _, (ballot, weight) in poll.numbered()
    )
    names = ([f"Candidate {at}", name, "Tea", ""] for at, name in enumerate(poll.names, 1))
    return csv_text([[len(poll.names), 2, ""], *ballots, *names, ["Ward 9", ""]])


def pabulib(poll):
    vote_type = {"ranking": "ordinal", "scores": "scoring", "approval": "approval"}[poll.kind]
    votes = (
        [at, ",".join(ballot), ",".join(map(str, ballot.values())), weight]
        for at, (ballot, weight) in poll.numbered()
    )
    meta = [["META"], ["key", "value"], ["vote_type", vote_type], ["num_votes", len(poll.ballots)]]
    projects = [["PROJECTS"], ["project_id", "cost"], *([name, 10] for name in poll.names)]
    header = [["VOTES"], ["voter_id", "vote", "points", "weight"]]
    return csv_text([*meta, *projects, *header, *votes], delimiter=";")


# The writer, the kind, and whether the layout can hold ties.
TABLES = [
    (per_rank, "ranking", False),
    (per_candidate, "ranking", True),
    (per_candidate, "scores", False),
    (per_candidate, "approval", False),
    (grid, "ranking", True),
    (grid, "scores", False),
    (ticks, "approval", False),
    (checkboxes, "approval", False),
    (one_cell, "ranking", False),
    (one_cell, "approval", False),
    (clear_ballot, "ranking", True),
    (long, "ranking", True),
    (long, "scores", False),
    (long, "approval", False),
]
TEXTS = [
    (preflib, "ranking", True),
    (preflib, "approval", False),
    (legacy_preflib, "ranking", True),
    (blt, "ranking", True),
    (scottish, "ranking", False),
    (pabulib, "ranking", False),
    (pabulib, "scores", False),
    (pabulib, "approval", False),
]


def poll_for(layout, seed):
    writer, kind, has_ties = layout
    poll = random_poll(seed, kind, has_ties, has_blanks=writer is not long)
    if writer is pabulib:  # its ids hold no commas
        poll.names = [name.replace(",", "") for name in poll.names]
        poll.ballots = [{n.replace(",", ""): v for n, v in b.items()} for b in poll.ballots]
    return poll


def layout_name(layout):
    return f"{layout[0].__name__}-{layout[1]}"
