"""The public names of release 0.1.0, with their arguments and attributes."""

import inspect
from fractions import Fraction
from pathlib import Path

import pytest

import fairseat as fs

INPUTS = Path(__file__).parent / "records" / "inputs"

# Those before the star may be given by position.
ARGUMENTS = {
    fs.read: "source candidates * kind columns weight_column sheet encoding approve_top "
    "approve_from number_namesakes client",
    fs.read_candidates: "source * encoding sheet",
    fs.read_quotas: "source candidates * encoding",
    fs.read_population: "source candidates * encoding",
    fs.elect: "election seats rule quotas * sitting population solver tie_break time_limit gap "
    "seed tighten progress",
    fs.check: "election seats quotas * attributes sitting population time_limit progress",
    fs.explain: "result * depth candidates most_losers most_committees time_limit progress",
    fs.measure: "election committee attribute * population",
    fs.price_of_fairness: "election committee rule * time_limit",
    fs.sufficient_conditions: "election seats quotas * sitting population seed",
    fs.run_experiment: "repetitions * voters candidates seats seed time_limit workers executor "
    "progress",
    fs.quadrant_election: "voters candidates seed *",
    fs.Election.from_rankings: "rankings candidates weights attributes *",
    fs.Election.from_approvals: "ballots candidates weights attributes *",
    fs.Election.from_scores: "matrix candidates weights attributes *",
    fs.Rule: "points owa name summary *",
    fs.Quota: "group min max name *",
    fs.Notion: "attribute name tolerance exponent *",
    fs.Goal: "quota *",
    fs.Goalbase: "goals name *",
    fs.Progress: "score bound seconds *",
}
RULES = "sum av sav sntv bloc k-borda alpha-cc beta-cc cc pav slav geom2 monroe"
SOLVERS = (
    "auto branch-and-bound greedy milp brute-force disjoint-additive matching type-vectors "
    "degree-one swap-rounding upper-greedy upper-rounding"
)


def lacking(thing, names):
    return [name for name in names.split() if not hasattr(thing, name)]


@pytest.fixture
def election():
    return fs.Election.from_approvals(
        [["Ada", "Bo"], ["Ada", "Bo", "Cy"], ["Bo", "Cy"], ["Di"]],
        candidates=["Ada", "Bo", "Cy", "Di"],
        weights=[3, 2, 1, 2],
        attributes={"region": ["North", "North", "South", "South"]},
    )


@pytest.mark.parametrize("function", ARGUMENTS, ids=lambda function: function.__name__)
def test_arguments(function):
    positional, keywords = (part.split() for part in ARGUMENTS[function].split("*"))
    signature = inspect.signature(function)
    bound = signature.bind(*positional, **{name: name for name in keywords})
    assert bound.arguments == {name: name for name in positional + keywords}


def test_a_result(election):
    seen = []
    result = fs.elect(election, 2, "pav", "region=*:1", time_limit=None, progress=seen.append)
    assert isinstance(result, fs.Result)
    assert (result.committee, result.score, result.bound, result.gap) == (("Bo", "Di"), 8, 8, 0)
    assert result.status is fs.Status.OPTIMAL
    assert (result.complete, result.stopped, result.tied) == (True, "finished", False)
    assert (result.rule, result.seats, result.seed, result.broken) == ("pav", 2, 0, ())
    assert not lacking(result, "solver reason guarantee notes seconds")
    assert not lacking(result.quotas[0], "group min max seats met")
    assert not lacking(seen[-1], "score bound gap seconds")
    assert result == fs.elect(election, 2, "pav", "region=*:1")
    assert [fs.Status.FEASIBLE, fs.Status.RELAXED] == ["feasible", "relaxed"]
    assert "<table" in result._repr_html_()


def test_rules_and_solvers(election):
    assert [fs.elect(election, 2, rule).rule for rule in RULES.split()] == RULES.split()
    for solver in SOLVERS.split():
        assert len(fs.elect(election, 2, quotas="region=*:..1", solver=solver).committee) == 2
    assert fs.elect(election, 2, quotas="region=South:1..", solver="lower-cover").score == 9
    assert fs.elect(election, 2, solver="swap-rounding", tighten=True, seed=1).seed == 1
    own = fs.Rule("own", [1, 0.5], "mine", "my rule")
    assert (own.points, own.owa, own.summary) == ("own", (1, Fraction(1, 2)), "my rule")
    assert fs.elect(election, 2, own).score == Fraction(17, 2)
    assert fs.elect(election, 2, lambda members: "Di" in members).committee == ("Ada", "Di")
    ada, bo = map(fs.Goal.elected, ["Ada", "Bo"])
    goals = {ada.implies(~bo) & fs.Goal.at_least(1, [ada | bo]): 2, "region=South:2": 1}
    assert fs.elect(election, 2, fs.Goalbase(goals)).score == 2


def test_quotas(election):
    quotas = [fs.Quota({"Di"}, min=1, name="Di's seat"), fs.Notion("region", "proportional")]
    population = {"region": {"North": 2, "South": 1}}
    result = fs.elect(election, 2, quotas=quotas, sitting=["Ada"], population=population)
    assert result.committee == ("Bo", "Di")
    outlook = fs.check(election, 2, quotas[:1])
    assert isinstance(outlook, fs.Outlook)
    assert (outlook.certain, outlook.impossible, outlook.unknown) == (("Di",), (), ())
    assert not lacking(outlook, "seats never_binding complete notes")
    assert not lacking(outlook.quotas[0], "group min max standing sitting can_bind follows_from")


def test_an_explanation(election):
    why = fs.explain(fs.elect(election, 2, quotas="region=*:1"))
    assert isinstance(why, fs.Explanation)
    assert (why.entered, why.left, why.price_of_fairness) == (("Cy",), ("Ada",), 2)
    assert not lacking(
        why,
        "complete price_share price_sentence tied optimal_committees all_optima_listed "
        "in_every_optimum in_some_optimum tie_sentence verdicts unexplained",
    )
    assert not lacking(why.unconstrained, "committee score status bound")
    assert not lacking(why.quotas[0], "group cost without sentence")
    assert (why.attributes[0].attribute, why.attributes[0].cost) == ("region", 2)
    verdict = why.verdict("Ada")
    assert (verdict.cost, verdict.votes_needed, verdict.opposite.joining) == (1, 1, ("Ada",))
    assert not lacking(verdict, "candidate elected forced forced_by cost_at_most sentence")


def test_reading():
    election = fs.read(INPUTS / "club-ballots.csv", INPUTS / "club-candidates.csv")
    assert isinstance(election, fs.Election)
    assert (election.kind, election.voters, election.candidates[0]) == ("approval", 96, "Ada Alder")
    assert not lacking(election, "notes seats title")
    quotas = fs.read_quotas(INPUTS / "club-quotas.csv")
    assert fs.elect(election, 7, quotas=quotas).score == 257
    assert fs.check(fs.read_candidates(INPUTS / "club-candidates.csv"), 7, quotas).complete
    assert fs.read_population(INPUTS / "population.csv") == {"gender": {"F": 600, "M": 400}}


def test_errors(election):
    with pytest.raises(fs.InputError) as bad:
        fs.elect(election, 9)
    with pytest.raises(fs.AmbiguousInput) as doubt:
        fs.read(INPUTS / "namesakes.blt")
    with pytest.raises(fs.InfeasibleQuotas) as clash:
        fs.elect(election, 2, quotas="region=*:2")
    with pytest.raises(TypeError):
        fs.elect(election, 2, no_such_option=1)
    assert isinstance(bad.value, ValueError)
    assert all(isinstance(e.value, fs.FairseatError) for e in (bad, doubt, clash))
    assert issubclass(fs.NoCommitteeInTime, fs.FairseatError)
    assert doubt.value.question
    assert len(fs.read(INPUTS / "namesakes.blt", **doubt.value.choices[0].options).candidates) == 3
    assert clash.value.reasons
    for bounds in (clash.value.conflict[0], clash.value.repair[0]):
        assert not lacking(bounds, "group min max")


def test_the_paper(election):
    measures = fs.measure(election, ["Ada", "Bo"], "region")
    assert (measures.seats, measures.gini) == ({"North": 2, "South": 0}, Fraction(1, 2))
    assert not lacking(measures, "parity_gaps diversity_gaps parity_distance diversity_distance")
    price = fs.price_of_fairness(election, ["Ada", "Di"])
    assert (price.score, price.best, price.proved, price.ratio) == (7, 11, True, Fraction(7, 11))
    condition = fs.sufficient_conditions(election, 2, "region=*:1")["single-type"]
    assert (condition.holds, condition.committee) == (True, ("Ada", "Cy"))
    assert fs.quadrant_election(8, 12).candidate_points.shape == (12, 2)
    found = fs.run_experiment(1, voters=8, candidates=12, seats=4)
    assert (found.proved, found.rows[0].percent_of_optimum) == (True, 100)
    assert not lacking(found, "to_json to_csv to_png")
