"""`fairseat elect`."""

from dataclasses import replace
from typing import Annotated

import typer

from fairseat.cli import console, flags, steps
from fairseat.cli.outputs import Outputs
from fairseat.counting.result import Result
from fairseat.explanations.findings import Depth, Explanation
from fairseat.report import wording
from fairseat.report.json_objects import json_object
from fairseat.report.terminal import result_lines

_Rule = Annotated[
    str | None, flags.option("RULE", f"{flags.RULE_NAMES}. The default is sum; rankings have none.")
]
_Output = Annotated[
    list[str] | None,
    flags.option("FILE", "Write a page (.html), the record (.json) or a table (.csv). Repeat it."),
]
_Explain = Annotated[
    bool | None,
    typer.Option(
        "--explain/--no-explain",
        help="Print why each candidate won or lost; or skip even the list of ties.",
        show_default=False,
    ),
]


def elect(
    ballots: flags.Ballots,
    candidates: flags.Candidates = None,
    seats: flags.Seats = None,
    rule: _Rule = None,
    quota: flags.Quota = None,
    quotas: flags.Quotas = None,
    sitting: flags.Sitting = None,
    population: flags.Population = None,
    output: _Output = None,
    as_json: flags.AsJson = False,
    explain: _Explain = None,
    tie_break: flags.TieBreak = "order",
    seed: flags.Seed = None,
    time_limit: flags.TimeLimit = 60,
    gap: flags.Gap = 0,
    solver: flags.Solver = "auto",
    tighten: flags.Tighten = False,
    points: flags.Points = None,
    owa: flags.Owa = None,
    kind: flags.Kind = None,
    columns: flags.Columns = None,
    weight_column: flags.WeightColumn = None,
    sheet: flags.Sheet = None,
    encoding: flags.Encoding = None,
    approve_top: flags.ApproveTop = None,
    approve_from: flags.ApproveFrom = None,
    number_namesakes: flags.NumberNamesakes = False,
    scheduler: flags.Scheduler = None,
) -> None:
    """Elect the best committee that meets the quotas.

    \b
    Examples:
      fairseat elect ballots.csv --seats 5
      fairseat elect ballots.csv --candidates candidates.csv --seats 7 --quota gender=F:3..
      fairseat elect ward.blt --rule beta-cc --quota "party=*:..2" --output result.html
    """
    request = flags.request_from(locals())
    outputs = Outputs(output or [], request)
    printed = {True: Depth.FULL, None: Depth.SUMMARY, False: Depth.UNCONSTRAINED}[explain]
    with flags.cluster_client(scheduler) as client, steps.impossible_quotas_in_json(as_json):
        election, terms = steps.read_inputs(request, client)
        result = steps.counted(request, election, terms)
        console.tell_notes(result.count.resolved.notes)
        is_for_files = explain is None and outputs.need_verdicts
        why = steps.explained(result, Depth.FULL if is_for_files else printed)
        try:
            _print(result, why and replace(why, depth=printed), as_json)
        finally:
            outputs.write(result, why)
    if warning := wording.warning(result):
        console.tell(warning)  # again, since the first line may have scrolled away
    raise typer.Exit(console.Exit.DONE if result.complete else console.Exit.UNFINISHED)


def _print(result: Result, why: Explanation | None, as_json: bool) -> None:
    if as_json:
        console.show_json(json_object(result, why))
    else:
        console.show(result_lines(result, why))
