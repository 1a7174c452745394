"""Names in the cells: checkbox lists, a ranking in one cell, or one choice."""

from __future__ import annotations

import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import partial
from itertools import combinations, pairwise

from fairseat.model.ballots import Kind
from fairseat.model.candidates import by_name
from fairseat.model.errors import AmbiguousInput, Choice, InputError
from fairseat.model.plan import Ground, Layout, Role
from fairseat.reading.cells import mark_in
from fairseat.reading.detect import separators
from fairseat.reading.detect.context import Draft, Proposal, TableContext
from fairseat.reading.detect.per_rank import doubt_a_filler, draft_ranks, plan_names
from fairseat.reading.detect.voters import DATE_OR_TIME
from fairseat.reading.headings import (
    APPROVAL,
    CANDIDATE,
    OFFICE,
    RANK,
    is_familiar,
    mentions,
    says_only,
    vocabulary,
    words,
)
from fairseat.reading.layouts.names import split_column
from fairseat.reading.problems import which_kind, with_choices
from fairseat.reading.tables.table import Column
from fairseat.text.messages import _, located, private, sentences, warning
from fairseat.text.names import fold, name_key, quoted, some_of

_WOMEN = vocabulary("women woman female femmes frauen donne mujeres vrouwen kandidatinnen")
_MEN = vocabulary("men man male hommes manner uomini hombres mannen")
_VOTING = APPROVAL | vocabulary("vote votes voting elect")
_AGAINST = vocabulary("not against oppose reject disapprove veto contre gegen")
_NAME_AND_SCORE = re.compile(r"\D+[:=|] ?[\d.]+")
_NAMES_AND_SCORES = re.compile(r"(?:[^\d|]+\| ?[\d.]+)+")
_KINDS = [Kind.APPROVAL, Kind.RANKING]
_MOST_COMPARED = 300
_MOST_MISSPELT = 10
_MOST_SAMPLED = 10_000
_LISTS_THAT_SHOW_ORDER = 3

Names = dict[Column, frozenset[str]]


def propose(context: TableContext, columns: Sequence[Column]) -> list[Proposal]:
    cells = {
        column: separators.sampled_lists(column, context.knows)
        for column in columns[:_MOST_COMPARED]
        if column.filled and (context.is_chosen or _may_hold_votes(context, column))
    }
    names = {c: frozenset(name_key(n) for cell in cells[c] for n in cell) for c in cells}
    texts = [column for column in cells if _holds_names(context, column)]
    lists = [column for column in texts if separators.are_lists(cells[column])]
    fitting = [c for c in cells if _share_known(context, cells[c]) >= (0.01 if c in lists else 0.3)]
    fitting = [column for column in fitting if context.marks.graded_share(column) < 0.5] or fitting
    if context.is_chosen or not context.table.has_header:
        if not context.is_chosen and len(cells) > len(texts) and len(fitting) < len(cells):
            return []
        whole = [_proposal(context, list(columns), names, True, bool(fitting))]
        return whole if texts or fitting or len(columns) == 1 else []

    proposals = []
    if fitting:
        fitting = _with_misspelt(context, fitting, texts, names)
        proposals += [
            _proposal(context, g, names, True, True) for g in _grouped(fitting, names, True)
        ]
    rest = [column for column in texts if column not in fitting]
    for group in _grouped(rest, names, False):
        is_listed = any(c is other or _are_worded_alike(c, other) for c in group for other in lists)
        is_vote = mentions(group[0].heading, _VOTING) and context.marks.graded_share(group[0]) < 0.5
        is_prose = all(column.is_unique for column in group) and len(context.table) > 20
        if is_listed or not is_prose:
            proposals.append(_proposal(context, group, names, is_listed or is_vote, False))
    return proposals


def _with_misspelt(
    context: TableContext, fitting: list[Column], texts: list[Column], names: Names
) -> list[Column]:
    """Add the columns that belong to the ballot though none of their few names is known."""
    present = [name for column in fitting for name in names[column]]

    def belongs(column: Column) -> bool:
        if any(_are_women_and_men([column, c]) or _is_run([c, column]) for c in fitting):
            return True
        few = names[column] if len(names[column]) <= _MOST_MISSPELT else ()
        return 2 * sum(context.may_misspell(name, present) for name in few) > len(names[column])

    added = [column for column in texts if column not in fitting and belongs(column)]
    return sorted([*fitting, *added], key=lambda column: column.number)


def _wording(column: Column) -> str:
    return re.sub(r"\d+|\b[a-z]$", "", fold(column.heading))


def _is_run(columns: Sequence[Column]) -> bool:
    """Whether these are one voter's picks: "Vote 1", "Vote 2", or one heading over several."""
    first, *others = columns
    if first.heading and all(
        not c.heading and c.number == first.number + at for at, c in enumerate(others, 1)
    ):
        return True
    are_numbered = len({c.heading for c in columns}) > len(set(map(_wording, columns))) == 1
    is_pick = len(words(first.heading)) < 3 and asks_for_a_vote(first)
    return are_numbered and is_pick and not any(map(_has_lists, columns))


def _may_hold_votes(context: TableContext, column: Column) -> bool:
    is_index = context.table.has_header and not column.heading and column.number == 1
    return not is_index and column.share(DATE_OR_TIME.fullmatch) < 0.5


def asks_for_a_vote(column: Column) -> bool:
    return mentions(column.heading, _VOTING | CANDIDATE | RANK | {"choice", "choices", "ballot"})


def _holds_names(context: TableContext, column: Column) -> bool:
    """Numbers and letters pass for names under a heading that asks for a vote."""
    is_asked = asks_for_a_vote(column) or mentions(column.heading, _WOMEN | _MEN)
    is_asked |= context.options.layout is Layout.LISTS
    are_ids = is_asked and not set(column.filled) <= {"0", "1"}
    return are_ids or context.marks.graded_share(column) < 0.5


def _share_known(context: TableContext, cells: list[list[str]]) -> float:
    names = [name for cell in cells for name in cell] if context.roster else []
    return sum(map(context.knows, names)) / max(len(names), 1)


def _are_worded_alike(one: Column, other: Column) -> bool:
    ratio = SequenceMatcher(None, words(one.heading), words(other.heading)).ratio()
    return ratio > 0.6 or _wording(one) == _wording(other) != ""


def _grouped(columns: list[Column], names: Names, are_candidates: bool) -> list[list[Column]]:
    """The columns that make one ballot: parts of one list of candidates, or a run of picks."""
    halves = [column for column in columns if mentions(column.heading, _WOMEN | _MEN)]
    if are_candidates and _are_disjoint(columns, names) and _ask_the_same(columns):
        halves = columns
    elif not _are_women_and_men(halves) or not _are_disjoint(halves, names):
        halves = []
    groups = [halves] if halves else []
    runs: dict[object, list[Column]] = {}
    wording = ""
    for column in (column for column in columns if column not in halves):
        is_single = not any(mark in cell for cell in column.filled for mark in ";|>")
        wording = _wording(column) if column.heading else wording
        runs.setdefault(wording if is_single else column, []).append(column)
    for run in runs.values():
        is_one = not _are_disjoint(run, names) and len({c.heading for c in run}) == len(run)
        is_one |= _is_run(run)
        groups += [run] if is_one else [[column] for column in run]
    return groups


def _ask_the_same(columns: list[Column]) -> bool:
    """Whether no column stands out, as the one vote for a chair does beside those for a board."""
    if len({mentions(column.heading, _AGAINST) for column in columns}) > 1:
        return False
    if len({OFFICE.intersection(words(c.heading)) for c in columns if c.heading}) > 1:
        return False
    return (
        all(not column.heading or asks_for_a_vote(column) for column in columns)
        or all(map(_has_lists, columns))
        or all(_are_worded_alike(columns[0], column) for column in columns)
    )


def _has_lists(column: Column) -> bool:
    return any(re.search("[,;|>]", cell) for cell in column.filled)


def _are_women_and_men(columns: list[Column]) -> bool:
    sexes = {(mentions(c.heading, _WOMEN), mentions(c.heading, _MEN)) for c in columns}
    return len(columns) == 2 and sexes == {(True, False), (False, True)}


def _are_disjoint(columns: Sequence[Column], names: Names) -> bool:
    sets = [names.get(column, frozenset()) for column in columns]
    return sum(map(len, sets)) == len(frozenset().union(*sets))


def _proposal(
    context: TableContext, columns: list[Column], names: Names, is_sure: bool, fits: bool
) -> Proposal:
    label = _("The names under {columns}", columns=some_of((column.name for column in columns), 3))
    every = frozenset().union(*(names.get(column, ()) for column in columns))
    draft = partial(_draft, context, columns, _are_disjoint(columns, names))
    return Proposal(Layout.LISTS, label, columns, draft, is_sure, fits, every)


def _draft(context: TableContext, columns: list[Column], are_disjoint: bool) -> Draft:
    asked = context.kind_among(_KINDS, _("names in the cells"))
    kind = asked
    if len(columns) > 1 and all(fold(column.heading).startswith("approv") for column in columns):
        kind = asked or Kind.APPROVAL
    if len(columns) > 1 and kind is None and (not are_disjoint or _is_run(columns)):
        question = _ranked_or_approved(context, _("the columns of names"), _("from left to right"))
        backwards = Choice(_("Yes: the last name is the best"), {"kind": "ranking", "best": "high"})
        raise with_choices(question, [backwards])
    if len(columns) > 1 and kind is Kind.RANKING:
        draft = draft_ranks(context, columns, kind)
        draft.grounds["kind"] = Ground.STATED
        return draft

    draft, cells, by_comma, pieces = Draft(Layout.LISTS), [], [], []
    for column in columns:
        separator = separators.separator_of(column, context.knows)
        draft.use(column, Role.VOTES, separator=separator)
        lists = split_column(column, separator, context.roster)
        cells.append(lists.first_cells(_MOST_SAMPLED))
        pieces += lists.pieces
        by_comma += cells[-1] if separator == "," else []
        if separator not in ",;|>\n" and not context.roster:
            draft.columns[column]["ground"] = Ground.GUESSED
    _require_no_scores(context, columns[0], cells[0])
    if context.roster is None:
        _require_whole_names(context, by_comma, [c for cell in cells for c in cell], draft.notes)
    if kind or len(columns) > 1:
        draft.settle(kind or Kind.APPROVAL, Ground.STATED if asked else Ground.RECOGNISED)
    else:
        draft.settle(*_settle_kind(context, columns[0], separator, cells[0], draft.notes))
    plan_names(context, pieces, draft)
    if len(columns) > 1 and context.table.has_header and not context.is_chosen:
        headings = some_of((column.name for column in columns), 4)
        is_plain = context.roster is not None and _are_women_and_men(columns)
        draft.notes += (
            []
            if is_plain
            else [_("These columns count as one ballot: {headings}.", headings=headings)]
        )
    if len(columns) > 1 and not are_disjoint:
        doubt_a_filler(context, columns, draft)
    return draft


def _require_no_scores(context: TableContext, column: Column, cells: list[list[str]]) -> None:
    names = [name for cell in cells for name in cell if not context.knows(name)]
    if all(map(_NAMES_AND_SCORES.fullmatch, column.filled[:_MOST_SAMPLED])) and names:
        names = [
            name.strip(",; ") for c in column.filled[:2] for name in _NAME_AND_SCORE.findall(c)
        ]
    if len(names) > 1 and all(_NAME_AND_SCORE.fullmatch(name) for name in names):
        raise InputError(
            _(
                "{place} holds names with numbers, such as {names}. Give each candidate a "
                "column. If the number is a part of the name, list the candidates with "
                "{--candidates}.",
                place=column.place,
                names=quoted(names[0]),
            )
        ).at(context.table.place)


def _require_whole_names(
    context: TableContext, by_comma: list[list[str]], every: list[list[str]], notes: list[str]
) -> None:
    voted = [[name for name in cell if not mark_in(name)] for cell in by_comma]
    voted = [cell for cell in voted if not all(map(str.isdecimal, cell))]
    pairs, is_likely = separators.comma_names(voted)
    if not pairs:
        return
    example = quoted(", ".join(pairs[0]))
    if not is_likely:
        notes.append(
            warning(
                sentences(
                    _(
                        "{example} always stand together and were read as two candidates.",
                        example=example,
                    ),
                    private(_("If that is one name, list the candidates with {--candidates}.")),
                )
            )
        )
        return

    def listing(cells: list[list[str]]) -> dict[str, list[str]]:
        names = {name_key(name): name for cell in cells for name in cell if not mark_in(name)}
        return {"candidates": by_name(names.values())}

    question = _("Is {example} one candidate or two?", example=example)
    doubt = located(context.table.place, _("the names may hold commas."))
    raise AmbiguousInput(
        _(
            "{doubt} {question} List the candidates in a file, and give it with {--candidates}.",
            doubt=doubt,
            question=question,
        ),
        question,
        [
            Choice(_("One name"), listing([separators.joined(cell, set(pairs)) for cell in every])),
            Choice(_("Two candidates"), listing(every)),
        ],
        doubt,
    )


def _settle_kind(
    context: TableContext, column: Column, separator: str, cells: list[list[str]], notes: list[str]
) -> tuple[Kind, Ground]:
    """Whether the order within a cell is a ranking."""
    heading = column.heading
    lists = [[name_key(name) for name in cell if not mark_in(name)] for cell in cells]
    lists = [cell for cell in lists if cell]
    if mentions(heading, _AGAINST) and len(words(heading)) > 1:
        notes.append(
            warning(
                _("the names under {heading} count as votes in favour.", heading=quoted(heading))
            )
        )
    is_ordered, says_approval = _keep_one_order(lists), mentions(heading, APPROVAL)
    # Checkboxes always come in the form's order, and many rankings never do.
    are_checkboxes = is_ordered and sum(len(cell) > 1 for cell in lists) >= _LISTS_THAT_SHOW_ORDER
    says_rank = mentions(heading, RANK) and "any order" not in fold(heading)
    if separator == ">" or (says_rank and not (are_checkboxes and says_approval)):
        if separator != ">" and are_checkboxes:
            notes.append(
                warning(
                    sentences(
                        _(
                            "the lists in {place} were read as rankings, though all keep one "
                            "order.",
                            place=column.place,
                        ),
                        private(_("If they are ticks, give {--kind=approval}.")),
                    )
                )
            )
        return Kind.RANKING, Ground.RECOGNISED
    if max(map(len, lists), default=0) < 2:
        return Kind.APPROVAL, Ground.RECOGNISED
    everybody = len({name for cell in lists for name in cell})
    lengths = [len(set(cell)) for cell in lists]
    are_complete = min(lengths) == everybody
    if are_complete and not is_ordered and not says_approval:
        return Kind.RANKING, Ground.GUESSED
    is_plain = says_approval and (is_ordered or says_only(heading, APPROVAL))
    if is_plain or ((is_ordered or says_approval) and not are_complete):
        return (
            Kind.APPROVAL,
            Ground.RECOGNISED if says_approval or are_checkboxes else Ground.GUESSED,
        )
    # A form's ranking question lists everybody, so its lists of differing lengths are checkboxes.
    is_question = len(words(heading)) > 2 and not is_familiar(heading)
    are_full = 2 * lengths.count(max(lengths)) > len(lengths)
    if are_full or not is_question or "prefer" in fold(heading):
        raise _ranked_or_approved(
            context, _("the lists in {place}", place=column.place), _("within a cell")
        )
    notes.append(
        warning(
            sentences(
                _(
                    "the names in {place} come in differing orders, and were read as approvals.",
                    place=column.place,
                ),
                private(_("If it is a ranking, give {--kind=ranking}.")),
            )
        )
    )
    return Kind.APPROVAL, Ground.GUESSED


def _keep_one_order(lists: list[list[str]]) -> bool:
    pairs = {
        pair
        for cell in lists[:_MOST_COMPARED]
        for pair in (combinations(cell, 2) if len(cell) < 50 else pairwise(cell))
    }
    return not any(first != second and (second, first) in pairs for first, second in pairs)


def _ranked_or_approved(context: TableContext, what: str, where: str) -> AmbiguousInput:
    return which_kind(
        context.table.place,
        _("{what} could be rankings or approvals.", what=what),
        _("Does the order {where} matter?", where=where),
        {
            Kind.RANKING: _("Yes: the first name is the best"),
            Kind.APPROVAL: _("No: each name is a vote"),
        },
    )
