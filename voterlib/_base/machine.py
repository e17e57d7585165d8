"""What this process may use."""

import contextlib
import math
import os
from pathlib import Path
from typing import Any

_GROUP = Path("/sys/fs/cgroup")


def cores() -> int:
    """The number of cores, or a container's quota of them if that is less."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with contextlib.suppress(OSError, ValueError):
            quota, period = map(int, " ".join((_GROUP / x).read_text() for x in files).split())
            if quota > 0:
                return min(count or 1, math.ceil(quota / period))
    return count or 1


def slots(executor: Any) -> int:
    """How many tasks can run at once. Executors have no public way to say, so ask the usual two."""
    client: Any = getattr(executor, "_client", None)
    threads = sum(client.nthreads().values()) if hasattr(client, "nthreads") else 0
    return int(getattr(executor, "_max_workers", None) or threads or cores())


def free_memory() -> float:
    """Bytes that can still be allocated, under the tightest limit that the system reports."""
    limits = [math.inf]
    unknown = contextlib.suppress(OSError, ValueError, AttributeError, KeyError, ImportError)
    with unknown:
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with unknown:
        limits.append(_sizes("/proc/meminfo")["MemAvailable"])
    for container in ("memory.max", "memory/memory.limit_in_bytes"):
        with unknown:
            limit = int((_GROUP / container).read_text())
            limits.append(limit - _sizes("/proc/self/status")["VmRSS"])
    with unknown:
        import resource

        if (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) >= 0:  # ulimit -v
            limits.append(limit - _sizes("/proc/self/status")["VmSize"])
    return min(limits)


def _sizes(path: str) -> dict[str, int]:
    lines = (line.split() for line in Path(path).read_text().splitlines() if line.endswith(" kB"))
    return {name.rstrip(":"): 1024 * int(size) for name, size, _ in lines}
