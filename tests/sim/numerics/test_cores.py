import os
import sys

import pytest

from app.sim.numerics.cores import usable_cores

V2 = "0::/pod/box", "/ {} rw shared:4 - cgroup2 cgroup2 rw"
V1 = "4:cpuset:/other\n3:cpu,cpuacct:/pod/box\n0::/", "/ {} rw - cgroup cgroup rw,cpu,cpuacct"
V1_INSIDE = V1[0], V1[1].replace("/", "/pod/box")


def v1(group, quota):
    return {f"{group}/cpu.cfs_quota_us": f"{quota}\n", f"{group}/cpu.cfs_period_us": "100000\n"}


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux has control groups")
@pytest.mark.parametrize(
    ("system", "files", "expected"),
    [
        (V2, {"pod/box/cpu.max": "max 100000\n"}, 16),
        (V2, {"pod/box/cpu.max": "250000 100000\n"}, 3),
        (V2, {"pod/box/cpu.max": "1000 100000\n"}, 1),
        (V2, {"pod/box/cpu.max": "6400000 100000\n"}, 16),
        (V2, {"pod/box/cpu.max": "400000 100000\n", "pod/cpu.max": "100000 50000\n"}, 2),
        (V2, {"pod/other/cpu.max": "100000 100000\n"}, 16),
        (("0::/", V2[1]), {"cpu.max": "200000 100000\n"}, 2),
        (V1, v1("pod/box", -1), 16),
        (V1, v1("pod/box", -1) | v1("pod", 400000) | v1("other", 100000), 4),
        (V1_INSIDE, v1(".", 200000), 2),
        (("nonsense", V2[1]), {}, 16),
    ],
)
def test_the_least_quota_above_the_process_counts(tmp_path, monkeypatch, system, files, expected):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(16)))
    (tmp_path / "cgroup").write_text(system[0])
    (tmp_path / "mountinfo").write_text("30 20 0:25 " + system[1].format(tmp_path / "groups"))
    for name, text in files.items():
        (path := tmp_path / "groups" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    assert usable_cores(tmp_path) == expected
