"""Whatever was done on the page before, it counts what it shows and nothing else.

After random actions, a fresh page gets the ballots and candidates, and everything that the first
one shows is typed into it. Both must give one result, and so must the command line on the archive.
"""

import json
import random
import re

from tests.cli.running import fairseat
from tests.seeds import IS_LONG, seeds
from tests.web.archives import unpacked
from tests.web.driving import (
    count,
    download,
    go_to,
    merge,
    press,
    quota,
    settle,
)

NAMES = ["Ada", "Bo", "Cem", "Dara", "Eve", "Finn"]
TICKS = ("Candidates who have withdrawn", "Members who stay on")
FIELDS = {
    "#seats": ["1", "2", "3", ""],
    "#max-marks": ["2", "3", ""],
    "#min-support": ["2", "20%", ""],
    "#title": ["Board", ""],
}
RULES = ["sum", "pav", "cc", "k-borda", "stv"]
FIGURES = ("order", "score", "seats", "rule", "void", "blank", "withdrawn", "sitting", "title")


def some_file(role, draw):
    """Few enough kinds that the files of one sequence often fit each other."""
    name, marked = draw.choice(NAMES), [draw.sample(NAMES, draw.randint(1, 4)) for _ in range(14)]
    if role == "Ballots" and draw.random() < 0.3:
        lines = [f"1 {' '.join(str(NAMES.index(n) + 1) for n in each)} 0" for each in marked]
        return "\n".join([f"6 {draw.randint(1, 3)}", *lines, "0", *(f'"{n}"' for n in NAMES), '""'])
    if role == "Ballots":
        rows = [f'{at},"{", ".join(sorted(each))}"' for at, each in enumerate([*marked, NAMES])]
        return "\n".join(["id,Tick your choices", *rows])
    if role == "Candidates":
        sexes = draw.sample("FFFMMM", 6)
        rows = [f"{101 + at},{each},{sexes[at]}" for at, each in enumerate(draw.sample(NAMES, 6))]
        return "\n".join(["Member no,Name,sex", *rows])
    if role == "Quotas":
        return f"group,min,max\nname={name},{draw.choice(['1,', ',0'])}\n"
    keys = [f"seats = {draw.randint(1, 3)}", 'rule = "pav"', "max-marks = 3", 'title = "Ours"']
    keys += [f'withdrawn = ["{name}"]', f'sitting = ["{NAMES[0]}"]', 'quota = ["name=Eve:..0"]']
    return "\n".join(draw.sample(keys, 3))


def load(page, role, file):
    go_to(page, "Ballots")
    given = {"name": file[0], "mimeType": "text/plain", "buffer": file[1].encode()}
    page.get_by_label(f"{role} file", exact=True).set_input_files(given)
    taken = page.locator("#slots, #election-slot").get_by_text(file[0], exact=True)
    agree_to_lose(page, taken)


def agree_to_lose(page, done):
    go_on = page.get_by_role("button", name="Go on", exact=True)
    done.or_(go_on).first.wait_for()
    if go_on.count():
        go_on.click()
    done.wait_for()


def in_step_2(page):
    go_to(page, "Seats and rule")
    settle(page)
    page.evaluate("document.querySelectorAll('#rule-form details').forEach((d) => (d.open = true))")


def press_any(page, draw, buttons):
    if shown := buttons.locator("visible=true").all():
        draw.choice(shown).click()


class Sequence:
    """Each method is one kind of action, which does nothing where the page does not offer it."""

    def __init__(self, page, seed):
        self.page, self.draw, self.files, self.loaded = page, random.Random(seed), {}, 0

    def load(self, role=None):
        role = role or self.draw.choice(["Ballots", "Ballots", "Candidates", "Quotas", "Election"])
        self.loaded += 1
        self.files[role] = f"file-{self.loaded}.txt", some_file(role, self.draw)
        load(self.page, role, self.files[role])

    def remove(self, role=None):
        if not self.files:
            return
        role = role or self.draw.choice(sorted(self.files))
        go_to(self.page, "Ballots")
        del self.files[role]
        press(self.page, "Close it" if role == "Election" else f"Remove the {role.lower()} file")
        empty = self.page.locator(f"label[for=file-{role.lower()}]")
        agree_to_lose(self.page, empty.filter(has_text=re.compile("Choose a|Open an election")))

    def start_over(self):
        if self.files and self.draw.random() < 0.4:
            press(self.page, "Start over")
            press(self.page, "Delete and start over")
            self.page.locator("#invitation").wait_for()
            self.files = {}

    def type(self):
        in_step_2(self.page)
        field = self.draw.choice(sorted(FIELDS))
        self.page.locator(field).fill(self.draw.choice(FIELDS[field]))

    def tick(self):
        in_step_2(self.page)
        press_any(
            self.page,
            self.draw,
            self.page.locator("#withdrawn-ticks, #sitting-ticks").locator("input"),
        )

    def choose_rule(self):
        in_step_2(self.page)
        press_any(self.page, self.draw, self.page.locator(",".join(f"#rule-{r}" for r in RULES)))

    def merge(self):
        go_to(self.page, "Ballots")
        if self.page.locator("#merger").count():
            names = self.page.locator("#merge-name option").all_text_contents()[1:]
            merge(self.page, *self.draw.sample(names, 2))

    def accept_offer(self):
        go_to(self.page, "Ballots")
        offers = re.compile("^(Use it as well|Apply it to|Undo|Make ballots)")
        press_any(self.page, self.draw, self.page.get_by_role("button", name=offers))

    def edit_quota(self):
        go_to(self.page, "Quotas")
        if self.draw.random() < 0.6:
            press_any(self.page, self.draw, self.page.locator("#add-quota"))
        if fields := self.page.get_by_label("At most").locator("visible=true").all():
            fields[-1].fill(self.draw.choice("012"))

    def count(self):
        go_to(self.page, "Quotas")
        press_any(self.page, self.draw, self.page.locator("#count:enabled"))

    def reload(self):
        self.page.reload()

    def run(self, length):
        actions = [self.load] * 5 + [self.type] * 3 + [self.remove, self.tick, self.edit_quota] * 2
        actions += [self.start_over, self.choose_rule, self.merge, self.count, self.reload]
        for action in self.draw.choices([*actions, self.accept_offer], k=length):
            action()
            settle(self.page)
        if "Ballots" not in self.files:
            self.load("Ballots")

    def clear_the_way(self):
        """Do what the page asks for before a count. False if that takes more than a little."""
        for _ in range(5):
            go_to(self.page, "Quotas")
            settle(self.page)
            if self.page.locator("#count:enabled").locator("visible=true").count():
                return True
            offers = self.page.locator("#repair").or_(
                self.page.locator(".faulty .foot > :last-child")
            )
            if offers.locator("visible=true").count():
                offers.last.click()
                continue
            in_step_2(self.page)
            if self.page.locator("#options-fault .notice").count():
                press_any(self.page, self.draw, self.page.locator(".ticks :checked"))
            if self.page.locator("#seats-fault").inner_text() or not seats_of(self.page):
                self.page.locator("#seats").fill("2")
            if not self.page.locator("[name=rule]:checked").count():
                self.choose_rule()
        return False


def seats_of(page):
    return page.locator("#seats").input_value() or page.locator("#seats").get_attribute(
        "placeholder"
    )


def all_that_is_shown(page):
    go_to(page, "Ballots")
    decided = page.locator("#decisions .info li").all_inner_texts()
    merges = [
        found.groups() for line in decided if (found := re.match("“(.*)” counts as “(.*)”", line))
    ]
    in_step_2(page)
    fields = {field: page.locator(field).input_value() for field in FIELDS}
    ticks = {
        title: page.get_by_role("group", name=title)
        .locator("label:has(:checked)")
        .all_inner_texts()
        for title in TICKS
    }
    fields["#seats"], rule = seats_of(page), page.locator("[name=rule]:checked").get_attribute("id")
    go_to(page, "Quotas")
    shown = "(row) => [...row.querySelectorAll('select, input')].map((field) => field.value)"
    rows = [row.evaluate(shown) for row in page.locator("li.quota").all()]
    return merges, fields, ticks, rule, rows


def enter(page, files, merges, fields, ticks, rule, rows):
    in_step_2(page)
    page.locator(f"#{rule}").check()
    for role in files.keys() & {"Ballots", "Candidates"}:
        load(page, role, files[role])
    settle(page)
    for name, into in merges:
        merge(page, name, into)
    in_step_2(page)
    for field, text in fields.items():
        page.locator(field).fill(text)
    for title, names in ticks.items():
        for name in names:
            page.get_by_role("group", name=title).get_by_label(name, exact=True).check()
    go_to(page, "Quotas")
    for number, (attribute, group, kind, least, most) in enumerate(rows, 1):
        press(page, "Add a quota")
        for label, choice in {"Attribute": attribute, "Group": group, "Set as": kind}.items():
            quota(page, number).get_by_label(label).select_option(label=choice)
        quota(page, number).get_by_label("At least").fill(least)
        quota(page, number).get_by_label("At most").fill(most)


def figures(record):
    limits = [(each["min"], each["max"]) for each in record["quotas"]]
    return {key: record.get(key) for key in FIGURES} | {"limits": limits}


def counted(page, folder):
    count(page, re.compile("Count again|Count the votes"))
    unpacked(download(page, "Download the archive"), folder)
    return figures(json.loads((folder / "result.json").read_text("utf-8")))


SEEDS = seeds(18) if IS_LONG else seeds(6)


def test_the_result_is_that_of_a_fresh_page_and_of_the_command_line(new_page, tmp_path):
    compared = 0
    for seed in SEEDS:
        with new_page() as page, new_page() as fresh:
            sequence = Sequence(page, seed)
            sequence.run(14)
            if not sequence.clear_the_way():
                continue
            shown, found = all_that_is_shown(page), counted(page, tmp_path / str(seed))
            enter(fresh, sequence.files, *shown)
            assert counted(fresh, tmp_path / f"fresh {seed}") == found, seed
        run = fairseat("elect", tmp_path / str(seed) / "election.toml", "--json")
        assert figures(run.json) == found, seed
        compared += 1
    assert compared > len(SEEDS) / 2
