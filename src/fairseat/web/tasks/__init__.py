"""What worker processes do. A task takes a `TaskChannel` and JSON values, and returns JSON."""

from collections.abc import Callable
from typing import Any

from fairseat.web.tasks import checking, counting, previews

TASKS: dict[str, Callable[..., dict[str, Any]]] = {
    "read": previews.read,
    "read_quotas": previews.read_quotas,
    "check": checking.check,
    "count": counting.count,
}
