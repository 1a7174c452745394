"""Whatever the words, a table gives its election, a question that leads to it, or a WARNING."""

import csv
import io
import itertools
import re
from itertools import islice

import pandas as pd
import pytest

from fairseat import AmbiguousInput, InputError, read
from fairseat.text.messages import Wording, is_warning, mentions_in
from tests.reading.files import ballots_of, csv_text
from tests.reading.made_up import (
    below_another_table,
    random_sheet,
    sheet_of_two_contests,
    sheet_with_an_unlucky_name,
)
from tests.seeds import seeds

SEEDS = seeds(300)


def outcome(source, truth, depth=4, **options):
    """A question or a warning counts only if one of the answers that it offers leads to `truth`."""
    try:
        election = read(source, **options)
    except AmbiguousInput as question:
        found, answers = "asked", [choice.options for choice in question.choices]
    except InputError:
        return "refused"
    else:
        if ballots_of(election) == truth:
            return "read"
        found, answers = "warned", [a for note in election.notes for a in answers_in(note)]
    leads = (outcome(source, truth, depth - 1, **options | answer) for answer in answers if depth)
    return (
        found if any(each in ("read", "asked", "warned") for each in leads) else f"{found} in vain"
    )


def answers_in(note):
    """The options that a WARNING offers, for each of its other readings."""
    if not is_warning(note):
        return []
    marked = Wording(lambda mention: "\0")(note)
    answers, mentions = [], iter(mentions_in(note))
    for offer in re.findall("\0(?: \0)*", marked):
        answers.append({m.option: m.value for m in islice(mentions, offer.count("\0"))})
    return answers


def written(folder, seed):
    sheet = random_sheet(seed)
    return sheet, folder.write(csv_text(sheet.rows).encode())


def test_no_table_is_silently_misread(folder):
    found = {}
    for seed in SEEDS:
        sheet, path = written(folder, seed)
        found.setdefault(outcome(path, sheet.expected), []).append(seed)
    assert found.keys() == {"read", "asked", "warned"}, found


def test_with_the_plan_stated_it_is_the_truth(folder):
    for seed in SEEDS:
        sheet, path = written(folder, seed)
        assert ballots_of(read(path, **sheet.stated)) == sheet.expected, seed


def found_in(source, **options):
    try:
        election = read(source, **options)
    except AmbiguousInput as question:
        return [choice.options for choice in question.choices]
    return ballots_of(election), sum(note.startswith("WARNING") for note in election.notes)


@pytest.mark.parametrize("is_stated", [False, True])
def test_a_file_a_frame_and_a_folder_agree(folder, is_stated):
    for seed in SEEDS[:80]:
        sheet, path = written(folder, seed)
        options = sheet.stated if is_stated else {}
        frame = pd.read_csv(path, dtype=str)
        expected = found_in(path, **options)
        assert found_in(frame, **options) == found_in(folder.path, **options) == expected, seed


def test_ballots_split_over_several_files_are_the_same(folder):
    for seed in SEEDS[:80]:
        sheet = random_sheet(seed)
        header, *rows = sheet.rows
        for name, part in (("a.csv", rows[:2]), ("b.csv", rows[2:])):
            folder.write(csv_text([header, *part]).encode(), name)
        assert ballots_of(read(folder.path, **sheet.stated, header_rows=1)) == sheet.expected, seed


@pytest.mark.parametrize("make", [sheet_with_an_unlucky_name, below_another_table])
def test_nor_is_one_with_an_unlucky_name_or_below_another_table(folder, make):
    found = {}
    for seed in SEEDS:
        path = folder.write(csv_text((sheet := make(seed)).rows).encode())
        found.setdefault(outcome(path, sheet.expected), []).append(seed)
    assert found.keys() <= {"read", "asked", "warned"}, found


def test_two_contests_are_never_silently_one(folder):
    for seed in SEEDS:
        path = folder.write(csv_text((sheet := sheet_of_two_contests(seed)).rows).encode())
        try:
            [doubt] = [each for each in read(path, kind="scores").doubts if each.contests]
            first = doubt.contests[0]
        except AmbiguousInput as question:
            first = question.contests[0]
        totals = read(path, kind="scores", **first.options).totals()
        assert {row["name"].split()[-1]: row["total"] for row in totals} == sheet.expected, seed


def test_encodings_separators_and_line_ends_change_nothing(folder):
    forms = itertools.cycle(
        itertools.product(["utf-8-sig", "utf-16", "cp1252"], ";\t", ["\r\n", "\r"])
    )
    for seed, (encoding, separator, end) in zip(SEEDS, forms, strict=False):
        sheet, path = written(folder, seed)
        expected, text = found_in(path), io.StringIO()
        csv.writer(text, delimiter=separator, lineterminator=end).writerows(sheet.rows)
        assert found_in(folder.write(text.getvalue().encode(encoding))) == expected, seed
