from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import pytest

import fairseat as fs
from fairseat.model import ballots as tallies
from fairseat.model.arrays import row_blocks
from fairseat.quotas.resolve import resolve
from tests.oracle import random_case
from tests.seeds import seeds

ELECTION = fs.Election.from_rankings(
    [[0, 10], [10, 0], []], range(20), [8, 2, 5], {"region": ["North"] * 10 + ["South"] * 10}
)


def resolved(election=ELECTION, population=None, text="region:proportional", column=None):
    if column is not None:
        election = replace(election, voter_groups={"Region": column})
    candidates = ELECTION.candidates if election is None else election.candidates
    found = resolve(text, candidates, 10, (), election, population)
    return [(limit.min, limit.max) for limit in found.limits], " ".join(found.notes)


@pytest.mark.parametrize("piece", [3, 1000])
def test_first_choices_are_the_oracles_sntv_points(piece, monkeypatch):
    monkeypatch.setattr(tallies, "row_blocks", lambda starts: row_blocks(starts, piece))
    for seed in seeds(150):
        case = random_case(seed, ["sntv"])
        found = tallies.first_choices(case.election().ballots)
        assert [found[c] for c in range(case.size)] == [case.score([c]) for c in range(case.size)]


def test_ties_of_many_sizes_stay_exact():
    election = fs.Election.from_approvals([range(size) for size in range(1, 61)])
    assert tallies.first_choices(election.ballots)[0] == sum(Fraction(1, n) for n in range(1, 61))


def test_first_choices_leave_out_blank_ballots():
    bounds, notes = resolved()
    assert bounds == [(8, 8), (2, 2)]
    assert "come from their first choices; blank ballots (5) are left out" in notes


def test_a_column_of_the_ballots_comes_before_first_choices():
    bounds, notes = resolved(column={"north": Fraction(3), "SOUTH": Fraction(7)})
    assert bounds == [(3, 3), (7, 7)]
    assert 'the ballots\' column "region"; voters who left it empty (5) are left out' in notes
    assert resolved(column={"North": Fraction(15)})[0] == [(10, 10), (0, 0)]


def test_a_population_table_comes_before_both():
    table = {"REGION": {"North": 0.1, "South": "0.9"}}
    bounds, notes = resolved(population=table, column={"North": Fraction(15)})
    assert bounds == [(1, 1), (9, 9)]
    assert "come from the population table" in notes
    assert resolved(None, table)[0] == bounds


def test_an_unused_table_is_noted():
    notes = resolved(population={"region": {"North": 1}}, text="region=North:1..")[1]
    assert notes == 'No quota uses the population table\'s "region".'


def test_ballots_held_elsewhere_give_the_same():
    remote = SimpleNamespace(
        **{name: getattr(ELECTION, name) for name in ("candidates", "kind", "voters")},
        voter_groups={},
        closed_lists=None,
        notes=(),
        summed=lambda tally: tally(ELECTION.ballots),
    )
    assert resolved(remote) == resolved()


def test_a_first_choice_counts_for_each_of_its_groups_or_for_none():
    topics = [["art", "law"], "law", *[None] * 8]
    election = fs.Election.from_rankings([[0], [1], [2]], range(10), [2, 3, 5], {"topic": topics})
    bounds, notes = resolved(election, text="topic:proportional")
    assert bounds == [(2, 2), (5, 5)]
    assert "candidates with no topic have 50%" in notes


def test_penrose_leaves_room_for_candidates_in_no_group():
    parties = {"party": ["A"] * 5 + [None] * 5}
    election = fs.Election.from_rankings([[0], [9]], range(10), [4, 9], parties)
    assert resolved(election, text="party:penrose")[0] == [(4, 10)]


def test_a_few_voters_without_candidates_stay_in_the_total():
    bounds, notes = resolved(population={"region": {"North": 50, "South": 45, "West": 5}})
    assert bounds == [(5, 5), (4, 5)]
    assert 'No candidate has the region "West"' in notes


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"election": None}, "Give the ballots, or a table with population="),
        ({"election": fs.Election.from_rankings([[]], ELECTION.candidates)}, "ballot is blank"),
        ({"population": {"regoin": {"North": 1}}}, 'have no attribute "regoin"'),
        ({"population": {"region": {"North": 1, "Suoth": 1}}}, 'for the region "South". Did you'),
        ({"population": {"region": {"North": 0, "South": 0}}}, "has nobody with any"),
        ({"population": {"region": {"North": -1, "South": 2}}}, '"North": -1 is negative'),
        ({"population": {"region": {"North": "many"}}}, "not a finite number"),
        ({"population": {"North": 1, "South": 2}}, "maps an attribute to its counts"),
        ({"population": {"region": {}, "Region": {}}}, "an attribute twice"),
        ({"column": {"North": 7, "Suoth": 8}}, "owed 5 seats, but no candidate has it. Did you me"),
        ({"column": {"N": 7, "S": 8}}, "has nobody with any of the candidates' values"),
    ],
)
def test_shares_that_cannot_be_used_are_explained(options, complaint):
    with pytest.raises(fs.InputError) as raised:
        resolved(**options)
    assert complaint in str(raised.value)
