"""Every rule in rounds against its slow count, on seeded elections with overlapping quotas."""

import hashlib
import itertools
import random
from dataclasses import replace

import pytest

import fairseat as fs
from fairseat.audit.logs import LogKind, faults
from fairseat.methods import greedy_monroe, sequential
from fairseat.present.document import Document
from fairseat.present.json_objects import json_object
from tests.methods import slow
from tests.oracle import ADDITIVE, CONCAVE, random_case
from tests.seeds import number_of_seeds

SEEDS = number_of_seeds(120)
KINDS = dict.fromkeys(["stv", "ers97", "meek", "schulze", "condorcet-irv"], "ranking")
KINDS |= {"star": "scores", "phragmen": "approval", "equal-shares": "approval"}
each_rule = pytest.mark.parametrize("rule", slow.COUNTS)


def case_for(rule, seed):
    """Half of the cases have quotas on up to three attributes, and the others on any groups."""
    rules = [*ADDITIVE, *CONCAVE] if rule == "seq" else ["sum"]
    cases = (random_case(seed * 1000 + again, rules, 8, 14, 3) for again in itertools.count())
    case = next(case for case in cases if case.kind == KINDS.get(rule, case.kind))
    case.rule, draw = f"seq-{case.rule}" if rule == "seq" else rule, random.Random(seed)
    if case.kind == "ranking" and seed % 3:
        case.ballots = [[{c} for tie in ballot for c in tie] for ballot in case.ballots]
    if seed % 4 < 2:
        case.seats, case.groups = draw.randint(1, (case.size + 1) // 2), []
        for _ in range(draw.randint(1, 3)):
            values = [draw.randrange(3) for _ in range(case.size)]
            for value in set(values):
                low, high = (
                    int(draw.random() < 0.25),
                    draw.randint(case.seats // 2, case.seats) or 1,
                )
                case.groups.append(({c for c, v in enumerate(values) if v == value}, low, high))
    return case


def compared(rule, seed):
    """The case and its result, which equals the slow count's; None if the quotas clash."""
    case, options, more = case_for(rule, seed), {}, {}
    order = list(range(case.size))
    if seed % 2:
        order.sort(key=lambda c: hashlib.sha256(f"{seed}:{c}".encode()).hexdigest())
        options = {"tie_break": "lot", "seed": seed}
    if rule in ("schulze", "condorcet-irv") and seed % 5 < 2:
        options["unranked"], more = "abstain", {"abstain": True}
    if not case.committees():
        with pytest.raises(fs.InfeasibleQuotas):
            case.elect(**options)
        return None
    result, expected = case.elect(**options), slow.COUNTS[rule](case, order, **more)
    assert (list(result.order), result.tied) == (expected.elected, expected.tied), seed
    assert case.allows(result.committee)
    totals = [list(each.totals.values()) for each in result.rounds]
    assert totals[len(totals) - len(expected.totals) :] == expected.totals, seed
    free = slow.COUNTS[rule](replace(case, groups=[]), order, **more).elected
    why = fs.explain(result)
    assert why.unconstrained.committee == tuple(sorted(free)), seed
    is_changed_in_vain = case.allows(free) and set(free) != set(result.committee)
    assert ("meets the quotas too" in why.price_sentence) == is_changed_in_vain
    assert len(why.verdicts) == case.size
    if rule not in ("stv", "ers97", "meek") and case.allows(free):
        assert list(result.order) == free, seed
    return case, result


def check_reasons(case, quotas, elected, excluded):
    """These quotas make that impossible, and none of them is spare."""
    blamed = [case.groups[int(text.split(":")[0][1:])] for text in quotas]
    subsets = [blamed, *(blamed[:at] + blamed[at + 1 :] for at in range(len(blamed)))]
    possible = [
        slow.is_possible(replace(case, groups=groups).committees(), elected, excluded)
        for groups in subsets
    ]
    assert possible == [False] + [True] * len(blamed)


@each_rule
def test_it_equals_a_count_that_lists_all_committees(rule):
    bitten = 0
    for case, result in filter(None, (compared(rule, seed) for seed in range(SEEDS))):
        log = json_object(result, None)["rounds"]
        assert (
            list(
                faults(
                    log,
                    case.seats,
                    LogKind(result.outcome.lowest_wins, False, rule, bool(case.groups)),
                )
            )
            == []
        )
        assert Document(result).tables(in_full=True)
        elected, excluded = [], []
        for each in result.rounds:
            for candidate, quotas in (each.guarded or {}).items():
                check_reasons(case, quotas, elected, [*excluded, candidate])
            for candidate, quotas in (each.ruled_out or {}).items():
                check_reasons(case, quotas, [*elected, candidate], excluded)
            excluded += each.excluded
            if each.threshold is None:
                for candidate, quotas in each.passed_over.items():
                    check_reasons(case, quotas, [*elected, candidate], excluded)
            elected += each.elected
            bitten += bool(each.passed_over or each.guarded or each.ruled_out)
    assert bitten > SEEDS // 10


@each_rule
def test_idle_quotas_the_order_of_ballots_and_copies_change_nothing(rule):
    for seed in range(SEEDS // 5):
        case, draw = replace(case_for(rule, seed), groups=[]), random.Random(seed)
        case.weights = [draw.randint(1, 3) for _ in case.ballots]
        copies = [b for b, w in zip(case.ballots, case.weights, strict=True) for _ in range(w)]
        draw.shuffle(copies)
        groups = [set(draw.sample(range(case.size), draw.randint(1, case.size))) for _ in range(3)]
        idle = [
            (g, max(0, case.seats - case.size + len(g)), min(case.seats, len(g))) for g in groups
        ]
        other = replace(case, ballots=copies, weights=[1] * len(copies), groups=idle)
        assert other.elect().rounds == case.elect().rounds, seed


@each_rule
def test_sitting_members_leave_the_ballots_and_count_in_the_quotas(rule):
    for seed in range(SEEDS // 5):
        case = case_for(rule, seed)
        if not case.committees():
            continue
        new = case.size
        with_sitting = {
            "ranking": lambda ballot, new=new: [{new}, *ballot],
            "approval": lambda ballot, new=new: {new, *ballot},
            "scores": lambda ballot, new=new: ballot and {new: max(ballot.values()), **ballot},
        }[case.kind]
        groups = [(g | {new}, low + 1, high + 1) for g, low, high in case.groups[:1]]
        other = replace(case, size=new + 1, groups=groups + case.groups[1:])
        other.ballots = list(map(with_sitting, case.ballots))
        assert other.elect(sitting=[new]).order == case.elect().order, seed


def test_gains_estimated_in_floats_give_the_same_winners(monkeypatch):
    monkeypatch.setattr(sequential, "_MOST_WORK_IN_WHOLE_NUMBERS", -1)
    assert sum(bool(compared("seq", seed)) for seed in range(SEEDS)) > SEEDS // 3


def test_greedy_monroe_with_cut_shares_keeps_its_winners_and_its_ties(monkeypatch):
    monkeypatch.setattr(greedy_monroe, "_LONGEST_EXACT", 1)
    assert sum(bool(compared("greedy-monroe", seed)) for seed in range(SEEDS)) > SEEDS // 3


@pytest.mark.parametrize("limit", [-1, 10**9])
def test_the_order_under_a_score_is_that_of_its_sequential_form(monkeypatch, limit):
    monkeypatch.setattr(sequential, "_MOST_WORK_IN_WHOLE_NUMBERS", limit)
    monkeypatch.setattr(sequential, "_LEADERS", 1)
    for seed in range(SEEDS // 2):
        case = replace(random_case(seed, [*ADDITIVE, *CONCAVE, "custom"]), groups=[])
        result = case.elect(solver="brute-force")
        case.groups = [(set(result.committee), case.seats, case.seats)]
        assert list(result.order) == slow.sequential(case, range(case.size)).elected, seed
