"""Change each field of a full record in turn. The docs list those that `verify` lets pass."""

import json
import re
from contextlib import suppress
from functools import reduce
from pathlib import Path

import pytest

import fairseat as fs
from fairseat.audit.comparison import compare
from tests.audit.test_verify import changed, subjects, verified
from tests.cli.running import ROOT, fairseat
from tests.seeds import long_only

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
TERMS = ("options", "plan", "objects")


def full_record(*flags, command="elect"):
    Path("c.csv").write_text(CANDIDATES)
    rows = [",".join("01"[c in ballot] for c in range(len(NAMES))) for ballot in APPROVALS]
    Path("b.csv").write_text("\n".join([",".join(NAMES), *rows]))
    quotas = [word for quota in QUOTAS for word in ("--quota", quota)]
    terms = ["b.csv", "--candidates", "c.csv", "--seats", 3, *quotas, "--explain", *flags]
    assert fairseat(command, *terms, "--output", "r.json").status == 0
    return json.loads(Path("r.json").read_text())


def from_python():
    quota = fs.Quota(["Ada", "Bo"], max=1, name="founders", label="One founder at most")
    election = fs.read("b.csv", NAMES, withdrawn="Gus", max_marks=2)
    fs.write(fs.elect(election, 2, fs.Rule(owa=[2, 1]), [quota]), "r.json", "r.csv")
    return json.loads(Path("r.json").read_text())


def full_records():
    """Each with whether it is replayed, since the two kinds are verified by different code."""
    relax = ["--if-impossible", "relax", "--title", "Board", "--date", "2031-03-08"]
    statutes = [*relax, "--seats", 4, "--min-support", 2, "--max-marks", 2, "--withdrawn", "Flo"]
    yield False, full_record("--substitutes", 2)
    yield False, full_record(*statutes)
    yield False, from_python()
    yield True, full_record("--rule", "phragmen", "--substitutes", 2)
    yield True, full_record("--quota", "team=x:0@1-1", command="rank")
    yield True, full_record(*statutes, "--rule", "seq-pav")
    minutes = ["--terms", "2,2,1", "--bench", 2, "--electorate", 20, "--quorum", "50%"]
    lot = ["--tie-break", "stop", "--drawn", "Di", "--drawn", "Cy", "--drawn", "Bo"]
    yield False, full_record(*minutes, *lot, "--nobody", "Flo", "--if-impossible", "relax")
    yield True, full_record(*minutes, "--rule", "seq-sum", "--enforce", "recount")
    yield None, full_record(*relax, "--min-support", 99)


def changes(part, path=""):
    """Each path with false values: another number or word, a list with less or more, or none."""
    if isinstance(part, bool):
        yield path, not part
    elif isinstance(part, int | float):
        yield path, part + 1
    elif isinstance(part, str):
        yield path, OTHER_WORD.get(part, part + "x")
    elif part is None:
        yield from ((path, value) for value in (1, "x", True))
    elif isinstance(part, list):
        for at, each in enumerate(part):
            yield from changes(each, f"{path}.{at}")
        yield path, part + (part[-1:] or ["Flo"])
        yield from [(path, part[:-1])] * bool(part)
    else:
        for key in (key for key in part if key not in TERMS):
            yield from changes(part[key], inner := f"{path}.{key}".lstrip("."))
            yield inner, ...


def fields_that_pass():
    """Each kind of change to a field is tried once for each kind of record."""
    tried = set()
    for is_replayed, record in full_records():
        assert verified(record).status == 0
        for path, value in changes(record):
            field = re.sub(rf"\.(\d+|{'|'.join(NAMES)})\b", "", path)
            was = reduce(
                lambda part, k: part[int(k) if k.isdigit() else k], path.split("."), record
            )
            is_shorter = isinstance(value, list) and len(value) < len(was)
            kind = is_replayed, field, type(was), type(value), is_shorter
            if kind not in tried:
                tried.add(kind)
                Path("r.json").write_text(json.dumps(changed(record, path, value)))
                with suppress(fs.InputError):
                    if fs.verify("r.json"):
                        yield field, value is ... or is_shorter
    assert {"repair.was.min", "places.id", "verdicts.blocked.gain"} < {kind[1] for kind in tried}


@long_only
def test_the_docs_list_every_field_that_stays_unchecked(club):
    section = (
        (ROOT / "docs" / "reference" / "record.md")
        .read_text("utf-8")
        .split("## Unchecked fields")[1]
    )
    rows = re.findall(r"^\| (`.*?) \| (changed|left out) \|", section, re.MULTILINE)
    listed = {(f, how == "left out") for cell, how in rows for f in re.findall("`(.*?)`", cell)}
    passing = set(fields_that_pass())
    # What may be changed may be left out too.
    passing -= {(field, True) for field, is_left_out in passing if not is_left_out}
    assert passing == listed - {(term, False) for term in TERMS}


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
def test_other_words_are_a_difference_unless_the_release_or_the_time_explains_them(club, rule):
    record = full_record("--rule", rule)
    assert subjects(verified(record), "unchecked") == {"rest"}
    reworded = changed(record, "verdicts.0.sentence", "Ada lost.")
    assert verified(reworded).status == 1
    for excuse in ({"version": "0.2.0"}, {"explanation_complete": False}):
        run = verified(reworded | excuse)
        assert (run.status, subjects(run, "unchecked")) == (0, {"rest", "wording"})


def test_what_yielded_is_told_and_cannot_be_dropped_by_claiming_an_old_release(club):
    record = full_record("--if-impossible", "relax", "--seats", 4, "--min-support", 3)
    warning = verified(record).json["warning"]
    assert ("stays vacant" in warning, "were relaxed" in warning) == (True, True)
    for key in ("vacant", "repair"):
        assert verified(changed(record | {"version": "0.2.0"}, key, ...)).status == 1


def test_a_record_that_knows_less_or_names_other_true_witnesses_verifies(club):
    record = full_record() | {"explanation_complete": False}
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
        ({"new": 1}, {"new": None}, False, "different"),
        ({"ties": {"new": 1}}, {"ties": {"new": None}}, False, "unchecked"),
        ({"new": None}, {"new": 1}, True, "different"),
        ({"version": fs.__version__}, {"new": 1}, True, "different"),
        ({"new": 1, "version": "9.0"}, {}, True, "unchecked"),
        ({}, {"new": 1}, True, "confirmed"),
        ({}, {"unranked": "last"}, True, "different"),
    ],
)
def test_a_new_key_is_compared_without_further_code(claimed, found, is_complete, outcome):
    assert compare({"version": "0.1.0"} | claimed, found, is_complete)[-1].outcome == outcome
