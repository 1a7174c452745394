"""A part of a clock's time, so that one hard question leaves some for the next."""

from __future__ import annotations

from fairseat.runtime.clock import Clock


class TimeShare(Clock):
    """Ends after `part` of the time that `whole` has left, or as soon as `whole` is stopped."""

    def __init__(self, whole: Clock, part: float) -> None:
        super().__init__(whole.remaining * part)
        self._whole = whole

    @property
    def remaining(self) -> float:
        return min(super().remaining, self._whole.remaining)

    def over(self) -> bool:
        return self._whole.over() or super().over()
