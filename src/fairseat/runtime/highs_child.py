"""The script of a process that solves integer programs on HiGHS, one after another.

It reads `(model, options)` and writes `(kind, content)`, all pickled. It imports nothing of
fairseat, which halves the time that it takes to start.
"""

from __future__ import annotations

import os
import pickle
import sys
import threading
import time
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any

_SECONDS_BETWEEN_BOUNDS = 0.05


def outcome_of(highs: Any) -> tuple[str, list[float] | None, float, float]:
    """After a run: the status, the best solution, its cost, and a bound on the least cost."""
    status, info = highs.getModelStatus().name, highs.getInfo()
    is_solved = status == "kOptimal" or info.primal_solution_status == 2
    values = highs.getSolution().col_value if is_solved else None
    return status, values, info.objective_function_value, info.mip_dual_bound


def _solve(model: tuple[Any, ...], options: dict[str, Any], replies: IO[bytes]) -> None:
    import highspy

    sent = 0.0

    def reply(kind: str, *content: Any) -> None:
        pickle.dump((kind, content), replies)
        replies.flush()

    def send_solution(event: Any) -> None:
        reply("solution", event.data_out.mip_solution, event.data_out.objective_function_value)

    def send_bound(event: Any) -> None:
        nonlocal sent
        if time.monotonic() - sent > _SECONDS_BETWEEN_BOUNDS:
            sent = time.monotonic()
            reply("bound", event.data_out.mip_dual_bound)

    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.resetGlobalScheduler(True)  # else the first program's number of threads would stay
    highs.passModel(*model)
    highs.cbMipImprovingSolution.subscribe(send_solution)
    highs.cbMipInterrupt.subscribe(send_bound)
    highs.run()
    reply("end", *outcome_of(highs))


def _main() -> None:
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # whatever HiGHS prints is no reply
    requests: SimpleQueue[Any] = SimpleQueue()

    def receive() -> None:
        with suppress(Exception):
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        os._exit(0)  # the parent has ended, perhaps in the middle of a solve

    # On Windows, loading a library can hang while another thread reads standard input.
    import highspy  # noqa: F401

    threading.Thread(target=receive, daemon=True).start()
    while True:
        model, options = requests.get()
        _solve(model, options, replies)


if __name__ == "__main__":
    _main()
