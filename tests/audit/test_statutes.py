"""Honest records under any mix of statutes verify, with no field left in doubt."""

import random
from collections import Counter
from pathlib import Path

import pytest

import fairseat as fs
from fairseat.audit.logs import LogKind, faults
from tests.seeds import seeds

NAMES = ["Ada", "Bo", "Cy", "Di", "Eve", "Flo"]
RULES = ["k-borda", "beta-cc", "seq-k-borda", "stv", "meek", "schulze", "condorcet-irv"]
QUOTAS = ["sex=F:1..", "sex=*:..2", "team=*:..1", "sex=M:40%.."]
ON_PLACES = ["sex=*:..1@any2", "sex=F:1..@1-2"]


def random_count(draw):
    people = [f"{name},{'FM'[at % 2]},{draw.choice('xyz')}" for at, name in enumerate(NAMES)]
    Path("c.csv").write_text("\n".join(["name,sex,team", *people]))
    rankings = [">".join(draw.sample(NAMES, draw.randint(2, 5))) for _ in range(9)]
    Path("b.abif").write_text("".join(f"1:{ranking}\n" for ranking in rankings))
    is_list = draw.random() < 0.4
    statutes = {
        "withdrawn": draw.choice(NAMES),
        "max_marks": 4,
        "min_support": draw.choice([3, "60%", 99]),
        "substitutes": 0 if is_list else 2,
        "tie_break": "any",
    }
    return (fs.rank if is_list else fs.elect)(
        fs.read("b.abif", "c.csv"),
        draw.randint(2, 4),
        draw.choice(RULES),
        draw.sample(QUOTAS + ON_PLACES * 2 * is_list, 2),
        if_impossible="relax",
        **dict(draw.sample(list(statutes.items()), 2)),
    )


def test_an_honest_record_verifies(club):
    seen = Counter()
    for seed in seeds(180):
        result = random_count(random.Random(seed))
        seen.update(lists=bool(result.places), relaxed=bool(result.repair))
        seen.update(nobody=not result.seats, substitutes=bool(result.substitutes))
        fs.write(result, "r.json", "r.csv")
        doubts = {f.subject for f in fs.verify("r.json").findings if f.outcome != "confirmed"}
        assert doubts == {"rest"}, seed
    assert min(seen.values()) > 2


@pytest.mark.parametrize(
    ("measure", "lowest_wins", "is_list", "fault"),
    [
        ("votes", False, True, None),
        ("votes", False, False, '"Ada" was decided on before'),
        ("rank", False, True, '"Cy" has a better figure'),
        ("votes", True, True, '"Cy" has a better figure'),
        ("votes", None, True, None),
    ],
)
def test_the_audit_of_a_list(measure, lowest_wins, is_list, fault):
    blank = {"measure": measure, "excluded": [], "passed_over": {}, "ties": []}
    first = {"totals": {"Ada": 9, "Bo": 5, "Cy": 1}, "passed_over": {"Ada": ["sex=F:0@1-1"]}}
    second = {"totals": {"Ada": 9, "Cy": 1}, "elected": ["Ada"]}
    found = list(
        faults(
            [blank | first | {"elected": ["Bo"]}, blank | second], 2, LogKind(lowest_wins, is_list)
        )
    )
    assert fault in found[0] if fault else not found
