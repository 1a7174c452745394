"""The flags that several commands share. A parameter's name is the `Request` field it fills."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from fairseat.model.errors import InputError
from fairseat.record.request import Request
from fairseat.rules.table import RULES
from fairseat.solvers.table import SOLVERS


def option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


Ballots = Annotated[
    str,
    typer.Argument(
        metavar="BALLOTS",
        help="A file, or a folder or pattern of files.",
        show_default=False,
    ),
]
Candidates = Annotated[
    str | None, option("FILE", "A table of the candidates and their attributes.")
]
Seats = Annotated[int | None, option("K", "How many to elect, unless the ballot file says.")]
Quota = Annotated[
    list[str] | None,
    option("TEXT", 'A quota, such as gender=F:3.. or "party=*:..2". Repeat it for more.'),
]
Quotas = Annotated[
    list[str] | None, option("FILE", "A table of quotas: attribute, value, min, max.")
]
Sitting = Annotated[
    list[str] | None,
    option("NAME", "A member who stays on: counts in the quotas, fills no seat. Repeat it."),
]
Population = Annotated[
    str | None,
    option("FILE", "The size of each group of voters, for quotas like party:proportional."),
]

RULE_NAMES = ", ".join(RULES)
Points = Annotated[
    str | None, option("LIST", "Your own rule: points for place 1, 2... as in 3,2,1.")
]
Owa = Annotated[
    str | None,
    option("LIST", "Your own rule: weights of a voter's best member, second best... as in 1,1/2."),
]

Solver = Annotated[str, option("NAME", f"auto (the default), {', '.join(SOLVERS)}.")]
TimeLimit = Annotated[
    float, option("SECONDS", "When to stop searching: 60 by default, inf for never.")
]
Gap = Annotated[
    float, option("FRACTION", "Stop once no score can be this much higher; 0.01 is 1%.")
]
TieBreak = Annotated[
    str, option("HOW", "order (of the candidates; the default), lot (needs --seed) or any.")
]
Seed = Annotated[int | None, option("N", "The number drawn for a lot, or for a randomised solver.")]
Tighten = Annotated[
    bool, typer.Option("--tighten", help="For --solver swap-rounding: aim inside the quotas.")
]

Kind = Annotated[
    str | None, option("KIND", "ranking, approval, scores or totals, if the file leaves doubt.")
]
Columns = Annotated[
    list[str] | None, option("NAMES", "The columns that hold the votes, separated by commas.")
]
WeightColumn = Annotated[
    str | None, option("NAME", "The column with each ballot's weight, or none.")
]
Sheet = Annotated[str | None, option("NAME", "The sheet of a workbook.")]
Encoding = Annotated[str | None, option("NAME", "The encoding of a text file, such as cp1252.")]
ApproveTop = Annotated[int | None, option("N", "Count each ranking's first N places as approvals.")]
ApproveFrom = Annotated[str | None, option("X", "Count each score of X or more as an approval.")]
NumberNamesakes = Annotated[
    bool, typer.Option("--number-namesakes", help="Candidates with one name are different people.")
]

Scheduler = Annotated[
    str | None, option("ADDRESS", "Hold the ballots on a Dask cluster: tcp://host:port, or local.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON for programs instead of text.")]


def request_from(flags: Mapping[str, Any]) -> Request:
    """From a command's parameters."""
    quotas, columns = flags.get("quotas") or [None], flags.get("columns") or [None]
    # Of a repeated flag only the last would count, and no quota may be skipped.
    if len(quotas) > 1:
        raise InputError("--quotas was given twice. Join the files, or add quotas with --quota.")
    single = {"quotas": quotas[0], "columns": columns[0] if len(columns) == 1 else columns}
    request = Request.of({**flags, **single})
    for role, path in request.files.items():
        if not path:
            raise InputError(f"The name of the {role} file is empty. Give its path.")
    return request


@contextmanager
def cluster_client(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    from fairseat.cluster.connection import connect

    with connect(address) as client:
        yield client
