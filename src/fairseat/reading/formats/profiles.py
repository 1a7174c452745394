"""The profiles of abcvoting and preflibtools, known by their attributes and never imported."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from fairseat.model.ballots import Kind
from fairseat.model.candidates import Candidates
from fairseat.model.errors import InputError
from fairseat.model.numbers import exact_weights
from fairseat.reading.formats.preflib import as_categories
from fairseat.reading.options import Options
from fairseat.reading.problems import InputProblems
from fairseat.reading.raw_ballots import RawBallots, distinct_names

SOURCE = "the profile"


def recognises(source: Any) -> bool:
    is_preflib = hasattr(source, "alternatives_name") and hasattr(source, "multiplicity")
    return is_preflib or hasattr(source, "cand_names")


def read(profile: Any, options: Options) -> RawBallots:
    if hasattr(profile, "cand_names"):
        voters = list(profile)
        orders = [[voter.approved] for voter in voters]
        names = dict(enumerate(profile.cand_names))
        raw = _draft("abcvoting", names, orders, [voter.weight for voter in voters], options)
        as_categories(raw, 1)
        return raw
    orders, counts = list(profile.multiplicity), list(profile.multiplicity.values())
    raw = _draft("preflibtools", profile.alternatives_name, orders, counts, options)
    raw.title = getattr(profile, "title", None) or None
    if hasattr(profile, "num_categories"):
        as_categories(raw, max(profile.num_categories, *map(len, orders), 0))
    return raw


def _draft(
    library: str,
    names: dict[Any, Any],
    orders: Sequence[Iterable[Iterable[Any]]],
    weights: list[Any],
    options: Options,
) -> RawBallots:
    numbers = sorted(names)
    positions = {number: at for at, number in enumerate(numbers)}
    try:
        entries = [
            (row, positions[number], place)
            for row, order in enumerate(orders)
            for place, tied in enumerate(order)
            for number in tied
        ]
    except KeyError as error:
        raise InputError(
            f"{SOURCE}: a ballot has the unnamed candidate {error}. Name it."
        ) from None
    ids = distinct_names([str(names[number]) for number in numbers], SOURCE, options, numbers)
    rows, candidates, places = np.array(entries, np.int32).reshape(-1, 3).T
    format, problems = f"{library} profile", InputProblems(SOURCE)
    raw = RawBallots(format, Kind.RANKING, problems, ids, len(orders), rows, candidates, places)
    raw.weights, raw.listed = exact_weights(weights, len(orders)), Candidates.of(ids)
    return raw
