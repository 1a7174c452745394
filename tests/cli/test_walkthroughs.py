"""The docs' commands, run in order beside the examples. Each prints the lines shown under it."""

import re
import shlex
import shutil

import pytest

from tests.cli.running import ROOT, fairseat

# Each page, and the folder of `examples` in which its commands run.
PAGES = {
    "tutorial.md": "club",
    "statutes.md": "",
    "lists.md": "",
    "party-lists.md": "",
    "contests.md": "",
}


def blocks_in(page, language):
    text = (ROOT / "docs" / "guide" / page).read_text(encoding="utf-8")
    return re.findall(rf"```(?:{language})\n(.*?)(?:^\.\.\.\n)?```", text, re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", PAGES)
def test_the_commands_print_what_is_shown(page, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "examples", tmp_path / "examples") / PAGES[page])
    steps = "".join(blocks_in(page, "console")).split("$ fairseat ")[1:]
    assert steps
    for step in steps:
        command, *shown = step.splitlines()
        run = fairseat(*shlex.split(command))
        assert run.status == (3 if "No committee meets" in step else 0), command
        printed = iter((run.err + run.out).splitlines())
        for line in shown:
            pattern = re.escape(line).replace(re.escape(" ..."), ".*")
            is_printed = line == "..." or any(re.fullmatch(pattern, each) for each in printed)
            assert is_printed, f"{command}: {line}"


@pytest.mark.parametrize("page", PAGES)
def test_the_files_are_as_shown(page):
    paths = [path for path in (ROOT / "examples").rglob("*") if path.suffix in (".csv", ".toml")]
    files = [path.read_text(encoding="utf-8") for path in paths]
    blocks = blocks_in(page, "csv|toml")
    assert blocks
    assert [block for block in blocks if not any(text.startswith(block) for text in files)] == []
