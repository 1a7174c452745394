"""Scrutiny: set the void ballots aside, strike those who have withdrawn, and check the quorum."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from fairseat.election.cast_ballots import Accounts, CastBallots, SetAside, Void
from fairseat.election.election import AnyElection, Election
from fairseat.model.arrays import Ints, Mask
from fairseat.model.ballots import Kind
from fairseat.model.candidates import Candidates, Id
from fairseat.model.errors import InfeasibleQuotas, InputError
from fairseat.model.numbers import Number, plain, readable
from fairseat.model.plan import Ground, Layout, RowsLeftOut
from fairseat.statutes.declarations import options_of
from fairseat.statutes.options import CountOptions, Repeats, ScrutinyOptions
from fairseat.text.messages import _, mentions_in, option, sentences
from fairseat.text.phrases import all_of, counted, numbered


def scrutinised(election: AnyElection, asked: ScrutinyOptions) -> AnyElection:
    """The election of the valid ballots, as if the withdrawn had never stood.

    One that was scrutinised before is judged afresh, with `asked` on top of its own options.
    """
    given = {name: value for name in options_of(ScrutinyOptions) if (value := getattr(asked, name))}
    if asked.nobody is not None:  # an empty name says something too
        given["nobody"] = asked.nobody
    if not given:
        return election
    earlier, cast = election.accounts.options, election.accounts.as_cast or election
    withdrawn = tuple(dict.fromkeys([*earlier.withdrawn, *asked.withdrawn]))
    given["withdrawn"] = withdrawn
    options = replace(earlier, **given)
    if options.expect_ballots:
        _require_number(cast, options.expect_ballots)
    valid, accounts = cast, Accounts(options)
    papers = cast.papers if isinstance(cast, Election) else None
    if options.may_void or (papers and papers.to_approvals):
        cast, papers = _with_papers(cast, options)
        valid, accounts = _without_void(cast, papers, options)
    valid = without(valid, withdrawn)
    if papers and papers.to_approvals:
        valid = papers.to_approvals(valid)
    # The reader's warnings that offer one of these options are answered.
    settled = {name for name in options_of(ScrutinyOptions) if getattr(options, name)}
    notes = [n for n in valid.notes if settled.isdisjoint(m.option for m in mentions_in(n))]
    accounts = replace(accounts, as_cast=cast)
    return replace(valid, notes=tuple(notes), accounts=accounts, read_as=election.read_as)


def _require_number(cast: AnyElection, expected: int) -> None:
    if (found := turnout(cast)) is None:
        raise InputError(
            _("{--expect-ballots} needs ballots, and this file has only totals. Leave it out.")
        )
    if found == expected:
        return
    told = [
        _(
            "The file has {ballots}, and {expected} were expected.",
            ballots=counted(found, "ballot", readable(found)),
            expected=expected,
        )
    ]
    if plan := cast.reading and cast.reading.plan:
        header = [
            RowsLeftOut(tuple(range(1, plan.header_rows + 1)), _("the header"), Ground.STATED)
        ]
        told += [
            _("Left out as {reason}: {rows}.", reason=each.reason, rows=_rows(each.rows))
            for each in [*header, *plan.left_out]
            if each.rows
        ]
        papers = cast.papers if isinstance(cast, Election) else None
        if (
            papers
            and papers.lines is not None
            and plan.layout is not Layout.LONG
            and not plan.where
        ):
            known = [*papers.lines, *(row for each in plan.left_out for row in each.rows)]
            empty = np.setdiff1d(np.arange(plan.header_rows + 1, max(known)), known).tolist()
            told += (
                [_("Left out as empty: {rows}.", rows=_rows(empty))]
                if empty and papers.unit == "row"
                else []
            )
        told += [_("So were the rows that {--where} excludes.")] if plan.where else []
    way_out = _("Export it again, or correct {--header-rows} or {--expect-ballots}.")
    raise InputError(sentences(*told, way_out))


def _rows(numbers: Sequence[int]) -> str:
    return numbered("row", all_of(map(str, numbers), 30), len(numbers))


def _first_given(options: ScrutinyOptions) -> str:
    return next(option(n) for n in ("repeats", "max_marks", "min_marks") if getattr(options, n))


def _with_papers(election: AnyElection, options: ScrutinyOptions) -> tuple[Election, CastBallots]:
    if not isinstance(election, Election) or (election.reading and not election.papers):
        raise InputError(
            _(
                "These ratings were merged as they were read. Give {option} to read, which "
                "then takes them ballot by ballot.",
                option=_first_given(options),
            )
        )
    return election, election.papers or CastBallots.of(election.ballots)


def _without_void(
    election: Election, papers: CastBallots, options: ScrutinyOptions
) -> tuple[Election, Accounts]:
    if papers.kind is Kind.TOTALS and options.may_void:
        raise InputError(
            _(
                "{option} needs each voter's ballot, and this file has only totals. Leave it "
                "out: the totals should be of valid ballots already.",
                option=_first_given(options),
            )
        )
    faults = _faults(papers, options)
    is_valid, void, numbers, set_aside = np.ones(papers.count, bool), {}, {}, []
    for reason, is_faulty in faults.items():
        void[reason] = plain(papers.weights_of(is_valid & is_faulty).total)
        numbers[reason] = papers.number_of(is_valid & is_faulty)
        if papers.lines is not None:
            set_aside += [SetAside(n, reason) for n in papers.lines[is_valid & is_faulty].tolist()]
        is_valid &= ~is_faulty
    weights = papers.weights_of(is_valid)
    if not weights.total:
        raise InputError(_("Every ballot is void. Check {option}.", option=_first_given(options)))
    groups = papers.groups(weights) if papers.groups else election.voter_groups
    valid = replace(election, ballots=papers.merged(weights)[0], voter_groups=groups, papers=None)
    if valid.headcount is not None:
        valid = replace(valid, headcount=int(papers.number_of(is_valid)))
    if election.reading and papers.example:
        valid = replace(valid, reading=replace(election.reading, example=papers.example(is_valid)))
    if options.repeats and papers.voters:
        note = _("Voters were told apart by {voters}.", voters=papers.voters()[1])
        valid = replace(valid, notes=(*valid.notes, note))
    return valid, Accounts(
        options, void, tuple(sorted(set_aside)), papers.unit, void_ballots=numbers
    )


def _faults(papers: CastBallots, options: ScrutinyOptions) -> dict[Void, Mask]:
    faults = {}
    if options.repeats:
        if papers.voters is None:
            raise InputError(
                _(
                    "{--repeats} needs a row for each ballot, with a column that names its voter. "
                    "If the file has one, give {--voter-column}."
                )
            )
        faults[Void.REPEATED] = _repeated(papers.voters()[0], options.repeats)
    if options.max_marks or options.min_marks:
        marks = papers.marks()
        if options.max_marks:
            faults[Void.TOO_MANY_MARKS] = marks > min(options.max_marks, len(papers.positions))
        if options.min_marks:
            fewest = min(options.min_marks, len(papers.positions) + 1)
            faults[Void.TOO_FEW_MARKS] = (marks > 0) & (marks < fewest)
    return faults


def _repeated(voters: Ints, rule: Repeats) -> Mask:
    step = -1 if rule is Repeats.LAST else 1
    _, firsts, times = np.unique(voters[::step], return_index=True, return_counts=True)
    is_void = np.ones(len(voters), bool)
    is_void[firsts[times == 1] if rule is Repeats.VOID else firsts] = False
    return is_void[::step] & (voters >= 0)


def without(election: AnyElection, withdrawn: Iterable[Id]) -> AnyElection:
    standing, left = struck_off(election.candidates, withdrawn)
    if len(standing) == len(election.candidates):
        return election
    return replace(election.among(standing), candidates=left)


def struck_off(candidates: Candidates, withdrawn: Iterable[Id]) -> tuple[Ints, Candidates]:
    """The positions of those who still stand, and these as candidates."""
    try:
        # Some files list withdrawals themselves.
        gone = {candidates.position(n) for n in withdrawn if not candidates.has_withdrawn(n)}
    except InputError as error:
        way_out = _("One who is neither listed nor on any ballot need not be named.")
        raise InputError(sentences(error.message, way_out)).at(option("withdrawn")) from None
    standing = np.delete(np.arange(len(candidates)), list(gone))
    if not len(standing):
        raise InputError(_("Every candidate has withdrawn. Check {--withdrawn}."))
    return standing, candidates.without(sorted(gone))


def turnout(election: AnyElection) -> Number | None:
    """The ballots that were cast, void and blank ones too, but for repeats. Totals do not say."""
    if election.kind is Kind.TOTALS:
        return None
    void = (n for why, n in election.accounts.void_ballots.items() if why is not Void.REPEATED)
    valid = election.voters if election.headcount is None else election.headcount
    return plain(Fraction(valid + sum(void)))


def quorum(options: CountOptions) -> int:
    return math.ceil(options.in_ballots("quorum", options.electorate or 0))


def require_quorum(election: AnyElection, options: CountOptions) -> None:
    if options.electorate is None and options.quorum is None:
        return
    if (cast := turnout(election)) is None:
        if options.quorum is None:
            return
        raise InputError(
            _(
                "{--quorum} needs the number of ballots, and this file has only totals. Give the "
                "ballots, or leave it out."
            )
        )
    ballots = counted(cast, "ballot", readable(cast))
    if options.electorate is not None and cast > options.electorate:
        raise InputError(
            _(
                "There are {ballots}, but only {electorate} were entitled to vote. Correct "
                "{--electorate}, or set aside repeated ballots with {--repeats}.",
                ballots=ballots,
                electorate=options.electorate,
            )
        )
    if cast < quorum(options):
        reason = _(
            "Nobody is elected, since the quorum was missed: {ballots} cast, and {quorum} needed.",
            ballots=ballots,
            quorum=quorum(options),
        )
        raise InfeasibleQuotas(reason, reasons=[reason])
