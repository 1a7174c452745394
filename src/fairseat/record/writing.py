"""Making the record of a count, and the page's instructions for a recount."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from fairseat.counting.result import Result
from fairseat.explanations.findings import Explanation
from fairseat.model.election import Election
from fairseat.record.fingerprints import Fingerprint
from fairseat.record.request import Request, shell_word
from fairseat.report.json_objects import Json, json_object
from fairseat.report.page import RecountInstructions
from fairseat.runtime.version import __version__


def record_object(
    result: Result,
    explanation: Explanation | None,
    request: Request,
    inputs: Mapping[str, Fingerprint],
    folder: str | Path,
) -> Json:
    """The record of `request`'s result, for a file in `folder`."""
    limit = request.time_limit if math.isfinite(request.time_limit) else None
    return json_object(result, explanation) | {
        "version": __version__,
        "inputs": {role: _entry(file.seen_from(folder)) for role, file in inputs.items()},
        "options": request.options | {"time_limit": limit},
        "distributed": not isinstance(result.count.election, Election),
    }


def _entry(file: Fingerprint) -> Json:
    entry: Json = {"path": file.path, "sha256": file.sha256}
    return entry | ({"files": [_entry(part) for part in file.files]} if file.files else {})


def recount_instructions(
    request: Request, inputs: Mapping[str, Fingerprint], record: str | None = None
) -> RecountInstructions:
    """For a reader who has all files in one folder: a page must not show the organiser's paths."""
    nearby = {role: file.seen_from(_home(file)) for role, file in inputs.items()}
    paths: dict[str, Any] = {role: file.path for role, file in nearby.items()}
    files = [(leaf.path, leaf.sha256) for file in nearby.values() for leaf in file.leaves]
    verifying = record and f"fairseat verify {shell_word(record)}"
    return RecountInstructions(__version__, replace(request, **paths).command(), files, verifying)


def _home(file: Fingerprint) -> Path:
    return Path(file.path).absolute().parent
