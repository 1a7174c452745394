"""Party lists against slow counts that share nothing with the real one."""

import csv
import itertools
import json
import random
import shutil
from collections import Counter
from fractions import Fraction

import pytest

import fairseat as fs
from tests.cli.running import ROOT, fairseat
from tests.conftest import data_files
from tests.seeds import seeds

CASES = [
    json.loads(line)
    for path in data_files("party-lists/cases.jsonl")
    for line in (path.read_text("utf-8").splitlines() if path else ["{}"])
]
RULES = ("dhondt", "sainte-lague", "hare")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.get("folder"))
def test_it_gives_the_known_answer_and_its_record_verifies(data, case, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(data / "party-lists" / case["folder"], tmp_path / "count"))
    files = [part for name in ("r.json", "r.html", "r.csv") for part in ("--output", name)]
    run = fairseat("elect", *case["args"], "--json", *files)
    assert (run.status, "failed" in run.err) == (0, False), run.err
    if "contests" in case["right"]:
        assert {c["name"]: c["committee"] for c in run.json["contests"]} == case["right"][
            "contests"
        ]
    else:
        assert run.json["committee"] == case["right"]["committee"]
    assert fairseat("verify", "r.json").status == 0


def test_chile_before_and_after_its_swaps(data):
    path = data / "party-lists" / "chile-2021.csv"
    rows = list(csv.DictReader(path.read_text("utf-8").splitlines()))
    districts = {
        row["district"]: {"where": f"district={row['district']}", "seats": int(row["seats"])}
        | {"quotas": "sex=*:..50%up"}
        for row in rows
    }
    terms = {"rule": "dhondt", "lists": "list,party", "enforce": "swap"}
    results = fs.elect_contests(districts, ballots=path, candidates=path, **terms)
    before = [fs.explain(each, depth="unconstrained").unconstrained for each in results.values()]
    for found, column in ((results.values(), "elected"), (before, "before_parity")):
        winners = {member for each in found for member in each.committee}
        assert winners == {row["name"] for row in rows if row[column] == "1"}
    alone = fs.read(path, path, where="district=3", lists="list,party")
    assert fs.elect(alone, 4, quotas="sex=*:..50%up", **terms).order == results["3"].order


def closed(tmp_path, lists, votes):
    """`lists` has each one's candidates, as (name, sex)."""
    people = [f"{name},{own},{sex}" for own, members in lists.items() for name, sex in members]
    (tmp_path / "c.csv").write_text("\n".join(["name,list,sex", *people]))
    totals = [f"{own},{number}" for own, number in votes.items()]
    (tmp_path / "b.csv").write_text("\n".join(["list,votes", *totals]))
    return fs.read(tmp_path / "b.csv", tmp_path / "c.csv", lists="list")


def by_the_german_law(lists, votes, seats, least):
    """Section 15 of the election order: d'Hondt, and then its correction for the women."""
    figures = sorted(
        ((Fraction(votes[own], n), own) for own in lists for n in range(1, len(lists[own]) + 1)),
        reverse=True,
    )
    if len({figure for figure, _ in figures}) < len(figures):
        return None
    waiting, unused = {own: list(members) for own, members in lists.items()}, figures[seats:]
    council = [(figure, own, waiting[own].pop(0)) for figure, own in figures[:seats]]
    while sum(person[1] == "F" for *_, person in council) < least:
        council.remove(lowest := min(seat for seat in council if seat[2][1] == "M"))
        women = {own: [p for p in waiting[own] if p[1] == "F"] for own in lists}
        figure, own, _ = lowest
        if not women[own]:
            unused.remove(following := next(each for each in unused if women[each[1]]))
            figure, own = following
        waiting[own].remove(women[own][0])
        council.append((figure, own, women[own][0]))
    return {person[0] for *_, person in council}


def test_dhondt_equals_the_german_laws_own_correction(tmp_path):
    corrected = 0
    for seed in seeds(600):
        chance = random.Random(seed)
        lists = {
            own: [(f"{own}{n}", chance.choice("MMF")) for n in range(chance.randint(1, 7))]
            for own in ("Red", "Blue", "Green", "Gold")[: chance.randint(2, 4)]
        }
        votes = {own: chance.randint(50, 5000) for own in lists}
        sexes = [sex for members in lists.values() for _, sex in members]
        seats = chance.randint(1, len(sexes))
        least = min(sexes.count("F"), (seats + 1) // 2)
        if least and (expected := by_the_german_law(lists, votes, seats, least)):
            result = fs.elect(closed(tmp_path, lists, votes), seats, "dhondt", f"sex=F:{least}..")
            assert set(result.committee) == expected, seed
            moves, before = result.outcome.replacements, by_the_german_law(lists, votes, seats, 0)
            assert {each.leaving for each in moves} == before - expected, seed
            assert {each.joining for each in moves} == expected - before, seed
            assert all(each.quotas == (f"sex=F:{least}..",) for each in moves), seed
            corrected += bool(moves)
    assert corrected


class Open:
    """A random election with open lists. With `spread` small, it has many ties."""

    def __init__(self, seed, spread=10**6, most=9):
        self.chance = chance = random.Random(seed)
        self.people = [f"c{n}" for n in range(chance.randint(3, most))]
        self.votes = {c: chance.randint(1, spread) for c in self.people}
        values = {"list": "ABC", "party": "xy", "sex": "FM", "age": "YO"}
        self.of = {a: {c: chance.choice(v) for c in self.people} for a, v in values.items()}
        self.seats, self.rule = chance.randint(1, len(self.people) - 1), chance.choice(RULES)
        self.levels = chance.choice([["list"], ["list", "party"]])
        self.limits = []

    def limit(self, *attributes):
        for attribute in attributes:
            value, bound = self.of[attribute][self.people[0]], self.chance.randint(0, self.seats)
            bounds = self.chance.choice([(bound, self.seats), (0, bound)])
            self.limits.append((attribute, value, *bounds))

    def count(self, people=None, **options):
        people = people or self.people
        attributes = {a: [values[c] for c in people] for a, values in self.of.items()}
        ballots, weights = [[c] for c in people], [self.votes[c] for c in people]
        election = fs.Election.from_approvals(ballots, people, weights, attributes)
        quotas = [f"{a}={value}:{least}..{most}" for a, value, least, most in self.limits]
        return fs.elect(
            election, self.seats, self.rule, quotas, lists=",".join(self.levels), **options
        )

    def held(self, members, attribute, value):
        return sum(self.of[attribute][c] == value for c in members)

    def meets(self, members):
        return all(low <= self.held(members, a, v) <= high for a, v, low, high in self.limits)

    def groups(self, people, attribute):
        values = dict.fromkeys(self.of[attribute][c] for c in people)
        return [[c for c in people if self.of[attribute][c] == value] for value in values]

    def total(self, people):
        return sum(self.votes[c] for c in people)

    def quotients(self, people, attribute, seats):
        """Each with its group, the highest first."""
        worth = Fraction(self.total(people), max(1, seats))
        formulas = {
            "dhondt": lambda v, n: Fraction(v, n + 1),
            "sainte-lague": lambda v, n: Fraction(v, 2 * n + 1),
            "hare": lambda v, n: v - n * worth,
        }
        groups = self.groups(people, attribute)
        found = [(formulas[self.rule](self.total(g), n), g) for g in groups for n in range(len(g))]
        return [group for _, group in sorted(found, reverse=True)]

    def slowly(self, threshold=0, with_quotas=True):
        everybody = self.total(self.people)
        lists = self.groups(self.people, "list")
        running = [
            c for own in lists if 100 * self.total(own) >= threshold * everybody for c in own
        ]
        possible = [
            set(each)
            for each in itertools.combinations(running, self.seats)
            if not with_quotas or self.meets(each)
        ]
        turns, order = self.quotients(running, "list", self.seats), []
        within = {
            own[0]: iter(self.quotients(own, "party", turns[: self.seats].count(own)))
            for own in lists
        }
        for own in turns:
            for group in within[own[0]] if "party" in self.levels else [own]:
                left = sorted(set(group) - set(order), key=self.votes.get, reverse=True)
                if eligible := [c for c in left if any({c, *order} <= p for p in possible)]:
                    order.append(eligible[0])
                    break
        return order or None

    def swapped(self):
        members, (attribute, value, _, most) = self.slowly(with_quotas=False), self.limits[0]
        is_over = self.held(members, attribute, value) > most
        for winner in sorted(members, key=self.votes.get):
            if self.meets(members) or (self.of[attribute][winner] == value) != is_over:
                continue
            losers = [c for c in self.people if c not in members]
            losers = [c for c in losers if (self.of[attribute][c] == value) != is_over]
            for levels in (self.levels, ["list"]):
                if near := [
                    c for c in losers if all(self.of[a][c] == self.of[a][winner] for a in levels)
                ]:
                    members[members.index(winner)] = max(near, key=self.votes.get)
                    break
        return members if self.meets(members) else None


def order_or_none(election, **options):
    try:
        result = election.count(**options)
    except fs.InfeasibleQuotas:
        return None
    verdicts = fs.explain(result).verdicts
    assert {v.candidate: v.elected for v in verdicts} == {
        c: c in result.order for c in election.people
    }
    assert result._repr_html_()
    return list(result.order)


def test_open_lists_under_overlapping_quotas_equal_a_count_that_lists_all_committees():
    found = Counter()
    for seed in seeds(900):
        election = Open(seed)
        election.limit(
            *election.chance.sample(["sex", "age", "party"], election.chance.randint(0, 3))
        )
        threshold = election.chance.choice([0, 0, 20])
        expected = election.slowly(threshold)
        assert order_or_none(election, list_threshold=f"{threshold}%") == expected, seed
        found[expected and expected != election.slowly(threshold, False)] += 1
    assert len(found) == 3


def test_hare_gives_the_whole_parts_and_then_the_largest_fractions(tmp_path):
    for seed in seeds(120):
        chance = random.Random(seed)
        votes, seats = {own: chance.randint(1, 10**6) for own in ("Red", "Blue", "Gold")}, 9
        lists = {own: [(f"{own}{n}", "F") for n in range(seats)] for own in votes}
        parts = {own: divmod(seats * number, sum(votes.values())) for own, number in votes.items()}
        rest = seats - sum(whole for whole, _ in parts.values())
        largest = sorted(parts, key=lambda own: -parts[own][1])[:rest]
        won = Counter(c[:-1] for c in fs.elect(closed(tmp_path, lists, votes), seats, "hare").order)
        assert won == Counter({own: whole + (own in largest) for own, (whole, _) in parts.items()})


def test_swaps_equal_the_slow_procedure():
    found = Counter()
    for seed in seeds(900):
        election = Open(seed)
        election.limit("sex")
        expected = election.swapped()
        assert order_or_none(election, enforce="swap") == expected, seed
        found[expected and expected != election.slowly(with_quotas=False)] += 1
    assert len(found) == 3


def test_a_substitute_is_from_the_same_list_or_else_has_the_highest_unused_quotient():
    from_others = 0
    for seed in seeds(400):
        election = Open(seed)
        election.levels = ["list"]
        election.limit("sex")
        if not (members := election.slowly()):
            continue
        turns = election.quotients(election.people, "list", election.seats)
        for member in members:
            turns.remove(next(own for own in turns if member in own))
        for member, found in election.count(substitutes=1).substitutes.items():
            own = next(g for g in election.groups(election.people, "list") if member in g)
            fitting = [
                c
                for group in (own, *turns)
                for c in sorted(group, key=election.votes.get, reverse=True)
                if c not in members and election.meets({*members, c} - {member})
            ]
            assert list(found) == fitting[:1], seed
            from_others += bool(found) and found[0] not in own
    assert from_others


@pytest.mark.parametrize("way", ["ahead", "swap"])
def test_under_stop_a_count_that_finishes_does_not_depend_on_the_order(way):
    stopped = set()
    for seed in seeds(240):
        election = Open(seed, spread=3, most=5)
        election.limit("sex")

        def winners(election=election, **options):
            try:
                return frozenset(election.count(enforce=way, **options).committee)
            except fs.InfeasibleQuotas:
                return None

        try:
            own = winners(tie_break="stop")
        except fs.UnsettledTie:
            stopped.add(True)
            continue
        stopped.add(False)
        orders = [election.chance.sample(election.people, len(election.people)) for _ in range(8)]
        assert {winners(people=people) for people in orders} == {own}, seed
    assert stopped == {True, False}


PEOPLE = "name,list,sex\nAl,Red,M\nBea,Red,F\nCy,Blue,M\nDi,Blue,F\n"
TOTALS = "list,votes\nRed,30\nBlue,20\n"
OPEN = "name,votes\nAl,9\nBea,3\nCy,4\nDi,1\n"


def counted(folder, ballots, people, *flags):
    (folder / "b.csv").write_text(ballots)
    (folder / "c.csv").write_text(people)
    given = ["--rule", "dhondt", "--lists", "list"] if "--rule" not in flags else []
    return fairseat(
        "elect", folder / "b.csv", "--candidates", folder / "c.csv", "--seats", 2, *given, *flags
    )


@pytest.mark.parametrize(
    ("ballots", "people", "flags", "told"),
    [
        (TOTALS + "Green,5\n", PEOPLE, [], 'row 4: the list "Green" has no candidates'),
        (TOTALS + "Cy,5\n", PEOPLE, [], '"Cy" is a candidate, but other votes are for lists'),
        (OPEN + "Red,5\n", PEOPLE, [], "Ballots must name only lists, or only people"),
        (TOTALS, PEOPLE + "Ed,Red|Blue,M\n", [], '"Ed" has more than one "list"'),
        (OPEN, PEOPLE + "Ed,Red|Blue,M\n", [], '"Ed" has more than one "list"'),
        (TOTALS, PEOPLE + "Al,Blue,M\n", [], '"Al" is also in row 2'),
        (OPEN, PEOPLE + "Ed,,M\n", [], '"Ed" has no "list"'),
        (TOTALS, PEOPLE + "Ed,,M\n", [], '"Ed" has no "list"'),
        (OPEN, PEOPLE, ["--rule", "hare"], "Say with --lists"),
        (OPEN, PEOPLE, ["--rule", "hare", "--lists", "lsit"], 'Did you mean "list"?'),
        (OPEN, PEOPLE, ["--rule", "sum", "--lists", "list"], "Leave out --lists"),
        (TOTALS, PEOPLE, ["--rule", "sum"], "choose dhondt, sainte-lague or hare"),
        (TOTALS, PEOPLE, ["--rule", "hare", "--lists", "list,sex"], "no party has votes"),
        (TOTALS, PEOPLE, ["--enforce", "swap"], "these ballots name only lists"),
        (TOTALS, PEOPLE, ["--quota", "sex=F:dhondt"], "each group with --population"),
        (OPEN, PEOPLE, ["--enforce", "recount"], "is not for party lists"),
        (OPEN, PEOPLE, ["--rule", "seq-sum", "--enforce", "swap"], "knows no lists"),
        (OPEN, PEOPLE, ["--list-threshold", "5"], "Write it like 5%"),
        (
            OPEN,
            PEOPLE,
            ["--enforce", "swap", "--quota", "sex=F:1..", "--quota", "list=Red:..1"],
            "needs groups that do not overlap",
        ),
    ],
)
def test_bad_input_gets_its_cause(tmp_path, ballots, people, flags, told):
    run = counted(tmp_path, ballots, people, *flags)
    assert (run.status, told in " ".join(run.err.split())) == (2, True), run.err


def test_a_closed_list_keeps_its_votes_when_its_first_withdraws(tmp_path):
    run = counted(tmp_path, TOTALS, PEOPLE, "--withdrawn", "Al", "--json")
    assert (run.json["order"], run.json["lists"][0]["votes"]) == (["Bea", "Cy"], 30)


def test_a_paper_for_a_list_has_one_mark(tmp_path):
    votes = ["Red"] * 3 + ["Blue"] * 2 + ["Blue; Red"] * 4 + [""]
    ballots = "\n".join(["Ballot,Your vote", *(f"{n},{vote}" for n, vote in enumerate(votes, 1))])
    assert "more than one list is named on 4" in counted(tmp_path, ballots, PEOPLE).err
    found = counted(tmp_path, ballots, PEOPLE, "--max-marks", 1, "--json").json
    assert ([each["votes"] for each in found["lists"]], found["void"], found["blank"]) == (
        [3, 2],
        4,
        1,
    )


@pytest.mark.parametrize(
    ("key", "value", "told"),
    [("votes", 70, "another list has a higher"), ("takes_part", False, "not waiting")],
)
def test_verify_audits_the_quotients_from_the_record_alone(tmp_path, key, value, told):
    counted(tmp_path, TOTALS, PEOPLE, "--output", record := tmp_path / "r.json")
    claims = json.loads(record.read_text())
    claims["lists"][1][key] = value
    record.write_text(json.dumps(claims))
    run = fairseat("verify", record)
    assert (run.status, told in run.out) == (1, True), run.out


def test_the_minutes_have_the_invalid_votes_and_each_replacement():
    run = fairseat(
        "elect", ROOT / "examples" / "works-council-lists" / "election.toml", "--explain"
    )
    told = " ".join(run.out.split())
    assert "With 4 invalid or blank besides, 220 were cast." in told
    assert "Kit Karri (Field service) Fay Fir (Workshop)" in told
    assert "nobody else on “Field service” could take the seat" in told
    assert "1 118 (1) 67 (2) 31 (6)" in told
