"""Change each field of a full record in turn. The docs list those that `verify` lets pass."""

import json
import re
from collections import Counter
from contextlib import suppress
from pathlib import Path

import pytest

from fairseat import InputError, verify
from fairseat.record.comparison import compare
from tests.cli.running import ROOT
from tests.record.test_verify import changed, recorded, subjects, verified

NAMES = ["Ada", "Bo", "Cy", "Di", "Eve", "Flo", "Gus"]
# Eve is forced in and Gus out; Cy and Di tie; the quotas on teams have a cost.
APPROVALS = [{0, 1}] * 4 + [{0, 2, 3}] * 2 + [{0, 6}] * 2 + [{4}, {5}, {6}, {0}]
CANDIDATES = "name,team,age\nAda,x,a\nBo,x,a\nCy,y,a\nDi,y,a\nEve,z,b\nFlo,y,a\nGus,w,a\n"
QUOTAS = ["team=x:..1", "team=w:0", "age=b:30%..", "team=y:..2"]
# What a forger would write in place of a word.
OTHER_WORD = dict(zip(NAMES, NAMES[-2:] + NAMES, strict=False)) | {
    "optimal": "feasible",
    "finished": "gap",
    "disjoint-additive": "milp",
    "order": "any",
    "sum": "pav",
    "team=x": "team=y",
    "age=b": "team=x",
}
# The recount starts from these, so a change is another count, which may have the same result.
TERMS = ("options", "plan")


def full_record(*flags):
    Path("c.csv").write_text(CANDIDATES)
    rows = [",".join("01"[c in ballot] for c in range(len(NAMES))) for ballot in APPROVALS]
    Path("b.csv").write_text("\n".join([",".join(NAMES), *rows]))
    quotas = [word for quota in QUOTAS for word in ("--quota", quota)]
    return recorded("b.csv", "--candidates", "c.csv", "--seats", 3, *quotas, "--explain", *flags)


def changes(part, path=""):
    """Each path with false values: another number or word, or a list with less or more."""
    if isinstance(part, bool):
        yield path, not part
    elif isinstance(part, int | float):
        yield from ((path, part + step) for step in (1, -1))
    elif isinstance(part, str):
        yield path, OTHER_WORD.get(part, part + "x")
    elif part is None:
        yield from ((path, value) for value in (1, "x", True))
    else:
        for step in part if isinstance(part, dict) else range(len(part)):
            if step not in TERMS:
                yield from changes(part[step], f"{path}.{step}".lstrip("."))
        if isinstance(part, list):
            yield path, part + (part[-1:] or ["Flo"])
            yield from [(path, part[:-1])] * bool(part)


def fields_that_pass(record):
    tried = Counter()
    for path, value in changes(record):
        field = re.sub(r"\.\d+|(?<=totals)\..*", "", path)
        tried[field, type(value)] += 1
        if tried[field, type(value)] <= 2:
            Path("r.json").write_text(json.dumps(changed(record, path, value)))
            with suppress(InputError):
                if verify("r.json"):
                    yield "sentence" if field.endswith(".sentence") else field


def test_the_docs_list_every_field_that_stays_unchecked(club):
    records = [full_record(), full_record("--rule", "phragmen")]
    section = (ROOT / "docs" / "record.md").read_text("utf-8").split("### Unchecked fields")[1]
    first_cells = re.findall(r"^\| (`.*?) \|", section, re.MULTILINE)
    listed = set(re.findall("`(.*?)`", " ".join(first_cells)))
    assert {field for record in records for field in fields_that_pass(record)} == listed - {*TERMS}


def test_forgeries_that_are_right_in_every_sum_are_differences(club):
    record = full_record()
    verdicts = {verdict["candidate"]: at for at, verdict in enumerate(record["verdicts"])}
    eve, bo = (f"verdicts.{verdicts[name]}" for name in ("Eve", "Bo"))
    first, second, *rest = record["quota_costs"]
    swapped = [first | {"group": second["group"]}, second | {"group": first["group"]}, *rest]
    on_bo = record["verdicts"][verdicts["Bo"]]
    forgeries = [
        (f"{eve}.elected", False),
        (f"{eve}.forced_by", [{"group": "team=x", "min": 0, "max": 1}]),
        (f"{bo}.forced_by", [{"group": "team=x", "min": 0, "max": 1}]),
        (f"{bo}.opposite", on_bo["opposite"] | {"leaving": ["Cy"]}),
        ("quota_costs", swapped),
        ("ties.committees.1", record["committee"]),
        ("ties.committees", record["ties"]["committees"][::-1]),
        ("verdicts", [on_bo | {"cost": 0}, *record["verdicts"]]),
        ("verdicts", [*record["verdicts"], on_bo | {"candidate": "Nobody"}]),
        ("audited_by", "The Court"),
    ]
    assert verified(record).status == 0
    assert [
        path for path, new in forgeries if verified(changed(record, path, new)).status != 1
    ] == []


@pytest.mark.parametrize("rule", ["sum", "phragmen"])
def test_other_words_are_reported_but_no_difference(club, rule):
    record = full_record("--rule", rule)
    assert subjects(verified(record), "unchecked") == {"rest"}
    run = verified(changed(record, "verdicts.0.sentence", "Ada lost."))
    assert (run.status, subjects(run, "unchecked")) == (0, {"rest", "wording"})


def test_a_record_that_knows_less_or_names_other_true_witnesses_verifies(club):
    record = full_record()
    eve = next(at for at, v in enumerate(record["verdicts"]) if v["candidate"] == "Eve")
    every_quota = [{key: q[key] for key in ("group", "min", "max")} for q in record["quotas"]]
    honest = [
        ("verdicts", record["verdicts"][::-2]),
        (f"verdicts.{eve}.forced_by", every_quota),
        ("quota_costs.0", record["quota_costs"][0] | {"cost": None, "without": None}),
        ("ties", record["ties"] | {"committees": [record["committee"]], "all_listed": False}),
        ("ties", record["ties"] | {"committees": [record["committee"]], "all_listed": None}),
    ]
    assert [path for path, new in honest if verified(changed(record, path, new)).status] == []


@pytest.mark.parametrize(
    ("claimed", "found", "is_complete", "outcome"),
    [
        ({"new": {"a": [1]}}, {"new": {"a": [2]}}, True, "different"),
        ({"new": True}, {"new": 1}, True, "different"),
        (
            {"new": {"reason": 1, "sentence": 1}},
            {"new": {"reason": 1, "sentence": 2}},
            True,
            "different",
        ),
        ({"new": 1}, {"new": None}, True, "different"),
        ({"new": 1}, {"new": None}, False, "unchecked"),
        ({"new": 1, "version": "9.0"}, {}, True, "unchecked"),
        ({}, {"new": 1}, True, "confirmed"),
        ({}, {"unranked": "last"}, True, "different"),
    ],
)
def test_a_new_key_is_compared_without_further_code(claimed, found, is_complete, outcome):
    assert compare({"version": "0.1.0"} | claimed, found, is_complete)[-1].outcome == outcome
