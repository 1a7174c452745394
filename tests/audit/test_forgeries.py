"""Either `verify` does not confirm, or the command that it prints elects the recorded committee.

And where that command's flags for reading change the winners, it prints a WARNING with them.
"""

import json
import re
import shlex
from contextlib import suppress
from functools import cache
from pathlib import Path

import pytest

import fairseat as fs
from fairseat.audit.record import RecountJson
from fairseat.statutes.declarations import options_of
from fairseat.statutes.read_options import ReadOptions
from tests.audit.test_verify import changed
from tests.cli.running import fairseat
from tests.seeds import IS_LONG, long_only

READING_FLAG = re.compile(f"--({'|'.join(options_of(ReadOptions))})$".replace("_", "-"))
VERSIONS = ["0.1.0", "0.2.0", "0.3.0", fs.__version__, "9.0"]
# Every count is close, so that most changes to its reading or its terms change the winner.
FILES = {
    "c.csv": "name,team\nAda,x\nBo,x\nCy,y\n",
    "p.csv": "team,population\nx,1\ny,3\n",
    "ticks.csv": "Ada,Bo,Cy,weight\nyes,no,no,1\nyes,no,yes,1\nno,yes,no,3\nyes,no,no,2\n",
    "form.csv": "Email,team,Choose the board\na@x.org,x,Ada\nb@x.org,x,Ada\nc@x.org,x,Ada\n"
    "d@x.org,y,Bo\ne@x.org,z,Cy\ne@x.org,z,Bo\n",
    "ranks.csv": "Ada,Bo,Cy\n1,2,?\n?,1,2\n1,?,2\n?,?,1\n2,3,1\n?,?,1\n".replace("?", "No opinion"),
    "places.csv": "1st,2nd\nAda,Bo\nAda,Cy\nCy,Bo\nBo,Cy\nCy,Bo\n",
    "long.csv": "user,item,rating\n1,Ada,5\n1,Bo,2\n2,Bo,2\n2,Cy,1\n3,Cy,3\n3,Bo,0\n4,Cy,0\n",
    "tied.csv": "Ada,Bo,Cy\nx,x,\nx,x,\n,,x\n",
    "totals.csv": "name,votes\nAda,9\nBo,1\nCy,5\n",
    "w.blt": '3 1\n3 1 2 0\n2 2 3 0\n2 3 2 0\n0\n"Ada"\n"Bo"\n"Cy"\n"Ward"\n',
}
# For each kind of record: its command, and flags with which another candidate wins.
COUNTS = {
    "weights": ("elect ticks.csv", ["--mark yes=no --mark no=yes", "--columns 2-3"]),
    "voters": ("elect form.csv --repeats last", ["--voter-column team", "--mark Ada=Cy"]),
    "abstentions": ("elect ranks.csv --rule schulze", ["--unranked last", "--best high"]),
    "list": ("rank places.csv --rule k-borda", ["--columns 1 --kind ranking", "--withdrawn Cy"]),
    "transfers": ("elect w.blt --rule stv", ["--withdrawn Bo --withdrawn Ada"]),
    "ratings": ("elect long.csv", ["--best low", "--value-column none --mark Ada=Cy"]),
    "tie": ("elect tied.csv", ["--columns 2-3", "--quota name=Ada:0"]),
    "any": ("elect tied.csv --tie-break any", ["--quota name=Ada:0"]),
    "greedy": ("elect totals.csv --solver greedy", ["--quota name=Ada:0", "--mark Ada=blank"]),
    "gap": ("elect totals.csv --gap 20", ["--quota name=Ada:0"]),
    "shares": (
        "elect ticks.csv --candidates c.csv --population p.csv --quota team:dhondt",
        ["--withdrawn Cy --if-impossible relax"],
    ),
}
KINDS = list(COUNTS)[:: 1 if IS_LONG else 6]
OTHER_VALUES = {
    "role": ["voter", "votes", "weight", "ignored"],
    "meaning": ["yes", "no", "blank", "Cy"],
    "name": ["Ada", "Cy"],
    "best": ["low", "high"],
    "kind": ["ranking", "approval", "scores"],
    "layout": ["totals", "column-per-rank"],
    "encoding": ["cp1251"],
    "columns": ["2-3"],
    "voter_column": ["2"],
    "weight_column": ["none"],
    "mark": [["Ada=blank"], ["yes=no"]],
    "where": [["1!=Ada"]],
    "approve_top": [1],
    "approve_from": ["2"],
    "withdrawn": [["Ada"]],
    "sitting": [["Ada"]],
    "quota": [["name=Ada:0"]],
    "rule": ["cc", "sntv"],
    "solver": ["greedy", "brute-force"],
    "tie_break": ["any"],
    "unranked": ["last"],
    "time_limit": [0, None],
    "repeats": ["first", None],
    "version": VERSIONS,
    "path": ["c.csv", "tied.csv"],
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)
    elected_by.cache_clear()


def recorded(command):
    run = fairseat(*shlex.split(command), "--seats", 1, "--no-explain", "--output", "r.json")
    assert run.status == 0, run.err
    return json.loads(Path("r.json").read_text())


def from_python(order, teams, sizes):
    listed = fs.Election.from_approvals([[]], order, attributes={"team": teams}).candidates
    quotas = ["team:dhondt", fs.Quota(order, max=1, name="all", label="Rule 1")]
    rule, population = (
        fs.Rule(owa=[2, 1], name="own"),
        {"team": dict(zip("xy", sizes, strict=True))},
    )
    fs.write(
        fs.elect(fs.read("tied.csv", listed), 1, rule, quotas, population=population), "r.json"
    )
    return json.loads(Path("r.json").read_text())


@cache
def elected_by(words, objects):
    """`objects` are part of the key, since a command may name the record that holds them."""
    run = fairseat(*words, "--no-explain", "--json")
    return run.json["committee"] if run.status == 0 else None


def without_reading_flags(words):
    dropped = {at + step for at, w in enumerate(words) if READING_FLAG.match(w) for step in (0, 1)}
    is_switch = "--number-namesakes" in words
    kept = words.index("--number-namesakes") + 1 if is_switch else None
    return tuple(word for at, word in enumerate(words) if at not in dropped - {kept})


def is_confirmed(record):
    """Fails if it is confirmed against the promise."""
    Path("r.json").write_text(json.dumps(record))
    with suppress(fs.FairseatError):
        if found := fs.verify("r.json"):
            words, objects = tuple(shlex.split(found.command)[1:]), str(record.get("objects"))
            assert elected_by(words, objects) == record["committee"], found.command
            assert list(found.committee) == record["committee"]
            if elected_by(without_reading_flags(words), objects) != record["committee"]:
                assert all(
                    w in found.warning for w in ["WARNING", *filter(READING_FLAG.match, words)]
                )
            if "r.json" in words:
                assert "WARNING" in found.warning
            return True
    return False


def single_changes(part, path=""):
    name = path.rpartition(".")[2]
    yield from ((path, value) for value in OTHER_VALUES.get(name, ()) if value != part)
    if isinstance(part, bool):
        yield path, not part
    elif isinstance(part, int | float):
        yield path, part + 1
    elif isinstance(part, str):
        yield path, {"Ada": "Bo", "Bo": "Cy", "Cy": "Ada", "x": "y", "y": "x"}.get(part, part + "1")
    elif part is None:
        yield path, 1
    else:
        steps = part if isinstance(part, dict) else range(len(part))
        for step in steps:
            yield from single_changes(part[step], inner := f"{path}.{step}".lstrip("."))
            yield inner, ...


def check_every_field(record):
    assert is_confirmed(record)
    # test_fields.py changes the figures of the result, in fewer kinds of record.
    fields = (
        record if IS_LONG else {k: record[k] for k in record.keys() & RecountJson.__annotations__}
    )
    outcomes = {is_confirmed(changed(record, *change)) for change in single_changes(fields)}
    assert outcomes == {True, False}


@pytest.mark.parametrize("kind", KINDS)
def test_a_change_to_any_field(kind):
    check_every_field(recorded(COUNTS[kind][0]))


@long_only
def test_a_change_to_any_field_of_a_record_from_python():
    check_every_field(from_python(["Ada", "Bo", "Cy"], ["x", "x", "y"], [3, 1]))


def forgeries(honest, other):
    """The whole outcome of `other`, right in every sum, with more and more of `honest`'s terms."""
    assert other["committee"] != honest["committee"]
    passed_off = other | {"options": honest["options"], "quotas": honest["quotas"]}
    approximate = {"status": "feasible", "bound": None, "gap": None, "tie_break_applied": False}
    plain = {key: value for key, value in passed_off.items() if key != "plan"}
    for version in VERSIONS if IS_LONG else [*VERSIONS[:2], fs.__version__]:
        for record in (other, passed_off, plain, plain | {"plan": honest.get("plan", {})}):
            for more in ({}, approximate, {"distributed": True}):
                yield record | more | {"version": version}


@pytest.mark.parametrize("kind", KINDS)
def test_another_count_passed_off_as_this_one(kind):
    command, departures = COUNTS[kind]
    honest = recorded(command)
    for flags in departures:
        outcomes = set(map(is_confirmed, forgeries(honest, recorded(f"{command} {flags}"))))
        assert outcomes == {True, False}


def test_objects_passed_off_as_files():
    honest = recorded("elect tied.csv --candidates c.csv --population p.csv --quota team:dhondt")
    for terms in (["Bo", "Ada", "Cy"], "xxy", [3, 1]), (["Ada", "Bo", "Cy"], "yxx", [1, 3]):
        other = from_python(terms[0], list(terms[1]), terms[2])
        assert other["committee"] != honest["committee"]
        assert is_confirmed(other)
        for role in ("candidates", "population"):
            inputs = other["inputs"] | {role: honest["inputs"][role]}
            assert not is_confirmed(other | {"inputs": inputs})
