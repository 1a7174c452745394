"""How much more memory this process can take before it is refused or killed."""

from __future__ import annotations

import ctypes
import os
import re
import sys
from contextlib import suppress
from pathlib import Path


def free_memory(root: Path = Path("/")) -> int | None:
    """Bytes left under the tightest limit: the machine's, a container's or `ulimit`'s."""
    limits = [*_left_on_machine(root), *_left_in_control_groups(root), *_left_by_ulimit(root)]
    return max(0, min(limits)) if limits else None


def _figure(path: Path, name: str = "") -> int | None:
    """The number after `name` at the start of a line, in bytes if the file says kB."""
    try:
        found = re.search(rf"^{name}:?[ \t]*(\d+)( kB)?", path.read_text(), re.MULTILINE)
    except OSError:
        return None
    return int(found[1]) * (1024 if found[2] else 1) if found else None


def _left_on_machine(root: Path) -> list[int]:
    if sys.platform == "win32":
        # MEMORYSTATUSEX: its own size in the first word, and the free memory in the third.
        status = (ctypes.c_uint64 * 8)(64)
        return [status[2]] if ctypes.windll.kernel32.GlobalMemoryStatusEx(status) else []
    if (available := _figure(root / "proc/meminfo", "MemAvailable")) is not None:
        return [available]
    with suppress(ValueError, OSError):
        return [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    return []


def _left_in_control_groups(root: Path) -> list[int]:
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return []
    left = []
    for line in lines:
        _, controllers, own = line.split(":", 2)
        if not controllers:
            mount, limit, used = "sys/fs/cgroup", "memory.max", "anon"
        elif "memory" in controllers.split(","):
            mount, limit, used = "sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss"
        else:
            continue
        group = Path(own.lstrip("/"))
        for folder in (root / mount / each for each in (group, *group.parents)):
            if (most := _figure(folder / limit)) is not None:
                left.append(most - (_figure(folder / "memory.stat", used) or 0))
    return left


def _left_by_ulimit(root: Path) -> list[int]:
    left = []
    for limit, used in (("Max address space", "VmSize"), ("Max data size", "VmData")):
        if (most := _figure(root / "proc/self/limits", limit)) is not None:
            left.append(most - (_figure(root / "proc/self/status", used) or 0))
    return left
