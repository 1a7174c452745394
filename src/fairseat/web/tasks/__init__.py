"""What worker processes do. A task takes a `TaskChannel` and JSON values, and returns JSON."""

from collections.abc import Callable
from typing import Any

from fairseat.web.tasks import checking, counting, election_files, previews

TASKS: dict[str, Callable[..., dict[str, Any]]] = {
    "read": previews.read,
    "read_quotas": previews.read_quotas,
    "open_election": election_files.open_election,
    "save_election": election_files.save_election,
    "check": checking.check,
    "count": counting.count,
}
