"""Several contests against a list of every way to fill them all."""

import itertools
import json
import random
import shutil
from collections import Counter

import pytest

import fairseat as fs
from fairseat.election_file import election_text, read_election_file
from tests.cli.running import ROOT, fairseat
from tests.seeds import seeds

VALUES = {"sex": "FM", "age": "YO", "region": "NSW"}


class Meeting:
    """Random contests among a few people, with quotas in some and across them."""

    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        people = [f"p{n}" for n in range(chance.randint(4, 7))]
        self.of = {a: {p: chance.choice(v) for p in people} for a, v in VALUES.items()}
        self.one_office, self.standing, self.seats, self.own = chance.random() < 0.8, {}, {}, {}
        for name in "ABC"[: chance.randint(2, 3)]:
            self.standing[name] = own = sorted(
                chance.sample(people, chance.randint(2, len(people)))
            )
            self.seats[name] = chance.randint(1, min(3, len(own) - 1))
            self.own[name] = self._limits(own, self.seats[name], chance.randint(0, 1))
        everybody = [p for own in self.standing.values() for p in own]
        self.across = self._limits(everybody, sum(self.seats.values()), chance.randint(0, 3))
        self.votes = {
            n: {p: chance.randint(1, 10**6) for p in own} for n, own in self.standing.items()
        }
        each = [
            [
                set(c)
                for c in itertools.combinations(own, self.seats[n])
                if self.meets(c, self.own[n])
            ]
            for n, own in self.standing.items()
        ]
        self.ways = [way for way in itertools.product(*each) if self.allows(way)]

    def _limits(self, people, seats, number):
        found = []
        for attribute in self.chance.sample(list(VALUES), number):
            value = self.of[attribute][self.chance.choice(people)]
            least = self.chance.randint(0, (seats + 1) // 2)
            found.append(
                (attribute, value, least, self.chance.randint(max(least, seats // 3), seats))
            )
        return found

    def meets(self, members, limits):
        return all(a <= sum(self.of[k][p] == v for p in members) <= b for k, v, a, b in limits)

    def allows(self, way):
        members = [p for committee in way for p in committee]
        is_different = len(set(members)) == len(members) or not self.one_office
        return is_different and self.meets(members, self.across)

    def count(self, rule, **options):
        def texts(limits):
            return [f"{a}={value}:{least}..{most}" for a, value, least, most in limits]

        contests = {}
        for name, own in self.standing.items():
            attributes = {a: [values[p] for p in own] for a, values in self.of.items()}
            is_ranked, weights = rule in ("stv", "meek", "schulze"), list(self.votes[name].values())
            ballots = [[p, *[q for q in own if q != p][: 2 * is_ranked]] for p in own]
            make = fs.Election.from_rankings if is_ranked else fs.Election.from_approvals
            contests[name] = {"ballots": make(ballots, own, weights, attributes)}
            contests[name] |= {"seats": self.seats[name], "quotas": texts(self.own[name])}
        options |= {"rule": rule, "quotas": texts(self.across), "one_office": self.one_office}
        try:
            return fs.elect_contests(contests, **options)
        except fs.InfeasibleQuotas:
            return None

    def slowly(self, rule):
        ways = self.ways
        for at, votes in enumerate(self.votes.values()):

            def merit(way, at=at, votes=votes):
                own = sorted((votes[p] for p in way[at]), reverse=True)
                return sum(own) if rule == "sum" else own

            ways = [way for way in ways if way[at] == max(ways, key=merit)[at]]
        return ways[0] if ways else None


def way_of(results):
    return results and tuple(set(result.committee) for result in results.values())


@pytest.mark.parametrize("rule", ["sum", "seq-sum"])
def test_each_takes_the_best_that_leaves_a_way_to_fill_the_rest(rule):
    found = Counter()
    for seed in seeds(360):
        meeting = Meeting(seed)
        results = meeting.count(rule)
        assert way_of(results) == meeting.slowly(rule), seed
        found[results and bool(results["A"].quotas[len(meeting.own["A"]) :])] += 1
    assert len(found) == 3


def test_a_contests_quotas_allow_just_the_committees_that_can_be_completed():
    """So whatever is proved of one contest, such as a tie, holds among all."""
    for seed in seeds(360):
        meeting = Meeting(seed + 10**4)
        if results := meeting.count("seq-sum"):
            count = results["A"].count
            every = itertools.combinations(range(len(count.candidates)), count.seats)
            allowed = {count.ids(each) for each in every if count.resolved.allow(each)}
            assert allowed == {tuple(sorted(way[0])) for way in meeting.ways}, seed


def test_no_count_gets_stuck():
    rules = itertools.cycle(["stv", "meek", "schulze", "pav", "phragmen", "equal-shares"])
    for seed, rule in zip(seeds(240), rules, strict=False):
        meeting = Meeting(seed)
        assert way_of(meeting.count(rule)) in (meeting.ways or [None]), seed


def test_seats_stay_vacant_only_if_all_cannot_be_filled():
    vacant = 0
    for seed in seeds(240):
        meeting = Meeting(seed)
        results = meeting.count("seq-sum", if_impossible="vacant")
        if meeting.ways:
            assert way_of(results) == meeting.slowly("seq-sum"), seed
        elif results:
            assert meeting.allows(way_of(results)), seed
            assert any(result.vacant for result in results.values()), seed
            vacant += 1
    assert vacant


def test_substitutes_keep_the_quotas_across_contests_and_hold_no_other_office():
    for seed in seeds(120):
        meeting = Meeting(seed)
        way = way_of(results := meeting.count("sum", substitutes=9, bench=2))
        for at, (name, result) in enumerate((results or {}).items()):
            for member, found in result.substitutes.items():
                others = {
                    p: way[at] - {member} | {p} for p in meeting.standing[name] if p not in way[at]
                }
                fitting = {
                    p for p in others if (*way[:at], others[p], *way[at + 1 :]) in meeting.ways
                }
                assert set(found) == fitting, seed
            assert set(result.bench).isdisjoint(
                set().union(*way) if meeting.one_office else way[at]
            )


def test_limits_that_no_sum_states_are_still_exact():
    """The auditors must be a pair from one branch, so the board may not split both pairs."""
    people = ["a1", "a2", "b1", "b2", "c"]
    attributes = {"x": ["1", "1", "", "", ""], "y": ["", "", "1", "1", ""]}
    board = fs.Election.from_approvals([["a1", "b1"], ["a1", "b1", "a2"]], people, None, attributes)
    pairs = {"p": ["1", "", "1", ""], "q": ["", "1", "1", ""], "r": ["1", "1", "", ""]}
    auditors = fs.Election.from_approvals([["a1"]], people[:4], None, pairs)
    contests = {
        "Board": {"ballots": board, "seats": 2},
        "Auditors": {"ballots": auditors, "seats": 2, "quotas": ["p=1:1", "q=1:1"]},
    }
    count = fs.elect_contests(contests)["Board"].count
    left = {c: set(people) - set(count.ids(c)) for c in itertools.combinations(range(5), 2)}
    possible = {c for c, rest in left.items() if {"a1", "a2"} <= rest or {"b1", "b2"} <= rest}
    assert {c for c in left if count.resolved.allow(c)} == possible


@pytest.fixture
def meeting(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "examples" / "annual-meeting", tmp_path / "m"))
    return tmp_path / "m"


def edited(folder, old, new):
    text = (folder / "election.toml").read_text()
    assert old in text
    (folder / "election.toml").write_text(text.replace(old, new, 1))


def test_whoever_won_an_earlier_office_is_told_so_everywhere(meeting):
    run = fairseat("elect", "election.toml", "--output", "r.html", "--output", "r.csv")
    told = "Noel Neem had already won “Chair”"
    for text in (run.out, *((meeting / name).read_text("utf-8") for name in ("r.html", "r.csv"))):
        assert (told in text, "Withdrawn" in text) == (True, False)
    treasurer = fairseat("elect", "election.toml", "--json").json["contests"][1]
    assert (treasurer["won_earlier"], treasurer["withdrawn"]) == ({"Noel Neem": "Chair"}, [])


def test_an_office_whose_only_candidate_won_another_stays_vacant():
    only = fs.Election.from_approvals([["Ada"]])
    contests = {"Chair": {"ballots": only}, "Clerk": {"ballots": only}}
    with pytest.raises(fs.InfeasibleQuotas, match="Too few different people"):
        fs.elect_contests(contests, seats=1)
    clerk = fs.elect_contests(contests, seats=1, if_impossible="vacant")["Clerk"]
    assert (clerk.vacant, "already won" in fs.explain(clerk).verdicts[0].sentence) == (1, True)
    assert fs.elect_contests(contests, seats=1, one_office=False)["Clerk"].committee == ("Ada",)


def test_a_name_given_to_all_contests_need_stand_in_only_one(meeting):
    results = fs.count_file("election.toml", withdrawn=["Tia Teak"], sitting=["Noel Neem"])
    assert results["Chair"].committee == ("Mia Maple",)
    assert sum(quota.seats for quota in results.quotas) == 6
    with pytest.raises(fs.InputError, match="Tia Taek"):
        fs.count_file("election.toml", withdrawn=["Tia Taek"])


def test_whoever_is_listed_for_a_contest_stands_in_it_without_a_vote(meeting):
    (meeting / "c.csv").write_text("name,contest\nAda,Chair|Clerk\nBo,Chair\nCy,Clerk\n")
    (meeting / "b.csv").write_text("Chair,Clerk\nAda,Ada\nAda,Ada\nBo,Ada\n")
    offices = {name: {"columns": name} for name in ("Chair", "Clerk")}
    results = fs.elect_contests(offices, ballots="b.csv", candidates="c.csv", seats=1)
    assert way_of(results) == ({"Ada"}, {"Cy"})
    fs.write(results, "r.json", "r.html")
    assert fs.verify("r.json")


def test_check_works_before_the_vote(meeting):
    (meeting / "ballots.csv").unlink()
    assert "a column contest" in " ".join(fairseat("check", "election.toml").err.split())
    rows = [f"{n},{'FM'[at > 1]},Chair|Treasurer|Board" for at, n in enumerate("UVWXYZ")]
    (meeting / "candidates.csv").write_text("\n".join(["name,gender,contest", *rows]))
    assert fairseat("check", "election.toml").status == 0
    run = fairseat("check", "election.toml", "--quota", "gender=F:3..")
    assert (run.status, "Gender F: at least 3" in " ".join(run.err.split())) == (3, True)


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ('columns = "Treasurer"', 'columns = "Tresurer"', 'contest "Treasurer": '),
        ('name = "Treasurer"\n', "", "line 15: this contest has no name"),
        ('name = "Treasurer"', 'name = "chair"', 'two contests are named "chair"'),
        ("seats = 3", "seats = 3\nsaets = 2", 'line 24: "saets" is not a key'),
        ("seats = 3", "seats = 3\none-office = false", "Move it above the first"),
        ("seats = 3", "seats = 3\nordered = true", "needs an election file of its own"),
        ("seats = 3\n", "", 'contest "Board": The number of seats is missing'),
        ("format = 2", "format = 1", "Write format = 2"),
        ("gender=*", "gendre=*", "for all contests: "),
    ],
)
def test_a_fault_has_its_place(meeting, old, new, told):
    edited(meeting, old, new)
    run = fairseat("elect", "election.toml")
    assert (run.status, told in " ".join(run.err.split())) == (2, True), run.err


def test_the_file_is_written_as_it_was_read(meeting):
    edited(meeting, "seats = 3", 'seats = 3\ntie-break = "order"\nquota = "gender=F:1.."')
    statutes = read_election_file("election.toml").statutes({})
    (meeting / "again.toml").write_text(election_text(statutes))
    assert read_election_file("again.toml").statutes({}) == statutes


def test_the_file_that_the_command_line_offers_can_be_counted(meeting):
    offered = fairseat("elect", "ballots.csv", "--candidates", "candidates.csv").err
    (meeting / "new.toml").write_text(offered[offered.index("format = 2") :])
    assert list(fs.count_file("new.toml")) == ["Chair", "Treasurer", "Board"]


def _other_chair(record):
    record["contests"][0] |= {"committee": ["Mia Maple"], "names": ["Mia Maple"]}


@pytest.mark.parametrize(
    "forge",
    [
        _other_chair,
        lambda record: record["contests"].reverse(),
        lambda record: record["contests"].pop(0),
        lambda record: record["options"].update(quota=[]),
        lambda record: record["quotas"][0].update(seats=3),
        lambda record: record.update(one_office=False),
        lambda record: record.update(title="Another"),
        lambda record: record.update(elected="Tia Teak"),
        lambda record: record["contests"][1].update(won_earlier={}),
        lambda record: record["contests"][2]["substitutes"].update({"Mia Maple": ["Oli Oak"]}),
    ],
)
def test_a_changed_record_is_a_difference(meeting, forge):
    fairseat("elect", "election.toml", "--no-explain", "--output", "r.json")
    (meeting / "election.toml").unlink()
    forge(record := json.loads((meeting / "r.json").read_text()))
    (meeting / "r.json").write_text(json.dumps(record))
    assert fairseat("verify", "r.json").status == 1


def test_the_report_and_the_election_file_are_held_against_the_record(meeting):
    fairseat("elect", "election.toml", "--output", "r.json", "--output", "r.html")
    report = (meeting / "r.html").read_text("utf-8")
    assert fs.verify("r.json")
    (meeting / "r.html").write_text(report.replace("<bdi>Chair<", "<bdi>Board<", 1), "utf-8")
    assert "shows other winners" in str(fs.verify("r.json"))
    (meeting / "r.html").unlink()
    edited(meeting, "seats = 3", "seats = 2")
    assert fs.verify("r.json").status == "different"


def test_a_lot_for_one_contest_settles_no_tie_in_another():
    chair = fs.Election.from_approvals([["Ada"], ["Bo"]])
    clerk = fs.Election.from_approvals([["Ada"], ["Cy"]])
    contests = {"Chair": {"ballots": chair}, "Clerk": {"ballots": clerk}}
    terms = {"seats": 1, "tie_break": "stop"}
    with pytest.raises(fs.UnsettledTie, match="Clerk: Cy") as stopped:
        fs.elect_contests(contests, drawn=["Bo", "Ada"], **terms)
    assert (stopped.value.contest, stopped.value.among) == ("Clerk", ("Ada", "Cy"))
    results = fs.elect_contests(contests, drawn=["Bo", "Ada", "Clerk: Cy", "Clerk: Ada"], **terms)
    assert way_of(results) == ({"Bo"}, {"Cy"})
