"""One declaration gives an option its flag, its keyword, its control and its place in a record."""

import inspect
import json
import math
import shlex
from pathlib import Path

import pytest

import fairseat as fs
from fairseat.statutes.declarations import options_of
from fairseat.statutes.options import CountOptions, InputFiles
from fairseat.statutes.read_options import ReadOptions
from fairseat.statutes.statutes import OPTIONS
from fairseat.web.menus import controls
from fairseat.web.typed import value_of
from tests.cli.running import CLUB, club, fairseat  # noqa: F401


@pytest.mark.parametrize("name", [name for name in OPTIONS if name != "ordered"])
def test_every_front_has_it(name):
    if name != "ballots":
        assert f"--{name.replace('_', '-')} " in fairseat("elect", "--help").out
    keywords = {*inspect.signature(fs.read).parameters, *inspect.signature(fs.elect).parameters}
    assert {"ballots": "source", "quota": "quotas"}.get(name, name) in keywords


def test_the_page_takes_what_its_controls_offer():
    for control in (*controls(CountOptions), *controls(ReadOptions)):
        name = control["name"]
        offered = [value_of(name, typed) for typed, _ in control["choices"] or []]
        declared = [
            math.inf if v is None and at else v
            for at, v in enumerate(OPTIONS[name].control.choices or [])
        ]
        assert offered == declared


def test_the_record_holds_every_option_and_its_command_repeats_it(club):  # noqa: F811
    flags = ["--owa", "1,1/2", "--sitting", "Nia Nutmeg", "--quota", "branch=Town:..40%"]
    flags += ["--tie-break", "lot", "--seed", 3, "--time-limit", "inf", "--number-namesakes"]
    fairseat("elect", *CLUB, *flags, "--output", "first.json")
    command = shlex.split(fs.verify("first.json").command)
    fairseat(*command[1:], "--output", "second.json")
    first, second = (json.loads(Path(name).read_text()) for name in ("first.json", "second.json"))
    assert first == second
    assert first["options"].keys() == OPTIONS.keys() - options_of(InputFiles).keys()
