"""The shared files that invite a misreading: right, or stopped with flags that make them right."""

import json
import re
import shlex

import pytest

from tests.cli.running import fairseat

MOST_WARNED = {"misread": 4, "misread-more": 8}


def is_right(run, right):
    found = run.status == 0 and (sorted(run.json["committee"]), run.json["score"])
    return found and found == (sorted(right["committee"]), right.get("score", found[1]))


def offered(message):
    """The flags of each answer to a question, and of each other reading in a warning."""
    found = re.findall(r"^  (--.*?)  |give (--.*?)\.(?: For|$)", message, re.MULTILINE)
    return [shlex.split(answer or other) for answer, other in found]


def can_be_righted(arguments, right, depth=3):
    run = fairseat("elect", *arguments, "--json")
    others = offered(run.err) if depth else []
    return is_right(run, right) or any(
        can_be_righted([*arguments, *f], right, depth - 1) for f in others
    )


@pytest.mark.parametrize("group", MOST_WARNED)
def test_every_case(data, group, monkeypatch):
    warned = []
    for case in map(json.loads, (data / group / "cases.jsonl").read_text("utf-8").splitlines()):
        name, right = case["folder"], case["right"]
        monkeypatch.chdir(data / group / name)
        run = fairseat("elect", *case["args"], "--json")
        if run.status == 2:
            assert case.get("may_stop"), name
        elif right and is_right(run, right):
            assert right.get("warns", "") in run.err, name
            assert right.get("never_says", "\0") not in run.err, name
        else:
            assert "WARNING" in run.err, name
            warned.append(name)
        # That one is put right by moving a line, as its message says.
        assert right is None or name == "key-below-table" or can_be_righted(case["args"], right), (
            name
        )
    assert len(warned) <= MOST_WARNED[group], warned
