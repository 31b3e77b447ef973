"""How many threads are worth running. Importing this loads no numba."""

import contextlib
import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath


def usable_cores(process: Path = Path("/proc/self")) -> int:
    """The cores that this process may run on, or fewer under a CPU quota, which is rounded up."""
    if sys.platform != "linux":
        return os.cpu_count() or 1
    cores = len(os.sched_getaffinity(0))
    with contextlib.suppress(OSError, ValueError):
        cores = math.ceil(min([cores, *map(_quota, _control_groups(process))]))
    return cores


def _control_groups(process: Path) -> Iterator[Path]:
    """The folder of the process's group and of each above it, in cgroup v2 and v1."""
    groups = {}
    for line in (process / "cgroup").read_text(errors="replace").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in (process / "mountinfo").read_text(errors="replace").splitlines():
        _, _, _, root, mount, *_, kind, _, options = line.split(" ")
        if kind in groups and (kind == "cgroup2" or "cpu" in options.split(",")):
            # In a container, the mount may begin at the container's own group.
            group = groups[kind]
            inner = group.relative_to(root).parts if group.is_relative_to(root) else ()
            yield from (Path(mount, *inner[:depth]) for depth in range(len(inner) + 1))


def _quota(group: Path) -> float:
    """In cores. No quota is written as "max" in v2, and as -1 in v1."""
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with contextlib.suppress(OSError, ValueError):
            quota, period = (int(n) for name in names for n in (group / name).read_text().split())
            if quota > 0 and period > 0:
                return quota / period
    return math.inf
