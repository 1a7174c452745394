"""A running task's connection to the page."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class TaskChannel:
    tell: Callable[[dict[str, Any]], None]
    wants_stop: Callable[[], bool]
