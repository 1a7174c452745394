"""What all benchmarks share: the data folder, clocks, child processes and tables."""

import json
import os
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("FAIRSEAT_DATA", ROOT.parent / "shared" / "data"))
QUICK = "--quick" in sys.argv

geomean = statistics.geometric_mean

# A child inherits its parent's peak memory, so a small go-between starts and measures it.
_GO_BETWEEN = """
import json, resource, subprocess, sys, time
start = time.perf_counter()
output = subprocess.run(sys.argv[1:], stdout=subprocess.PIPE, text=True, check=True).stdout
seconds = time.perf_counter() - start
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(json.dumps([output, seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6]))
"""


@dataclass(frozen=True)
class Process:
    output: str
    seconds: float
    megabytes: float


def has_data():
    """Whether the real elections are here; says so if not."""
    if not DATA.is_dir():
        print(f"Skipped: no election data at {DATA}. Set FAIRSEAT_DATA to its folder.\n")
    return DATA.is_dir()


def parts(names):
    """Those of a benchmark's parts that the command line names, else all."""
    return [name for name in names if name in sys.argv] or list(names)


def timed(work, repeats=1):
    """The answer of `work()` and the median of its wall-clock seconds."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        answer = work()
        seconds.append(time.perf_counter() - start)
    return answer, statistics.median(seconds)


def run_process(*command, **options):
    """Run a command to its end; its output, wall-clock time and peak resident memory."""
    wrapped = [sys.executable, "-c", _GO_BETWEEN, *map(str, command)]
    done = subprocess.run(wrapped, stdout=subprocess.PIPE, text=True, check=True, **options)
    return Process(*json.loads(done.stdout))


def verdict(met):
    return "met" if met else "MISSED"


def print_table(title, header, rows):
    def cell(value):
        if isinstance(value, float):
            return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
        return str(value)

    print(f"### {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(cell, row)) + " |")
    print(flush=True)
