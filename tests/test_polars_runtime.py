"""Polars runs on any processor, and at full speed on one that allows it."""

import platform
import shutil
import subprocess
import sys

import pytest
from numpy._core._multiarray_umath import __cpu_features__ as features

pytestmark = pytest.mark.skipif(platform.machine() != "x86_64", reason="Only x86-64 has a choice")

READ = """
import app.ingest, polars as pl
print(pl.read_csv(b"a\\n7").item(), pl._cpu_check.get_runtime_repr())
"""
NO_AVX2 = """
import runpy
runpy.run_path = lambda path: {"_read_cpu_flags": lambda: {"sse3": True, "avx2": False}}
"""


def read(*emulator, before=""):
    command = [*emulator, sys.executable, "-W", "error", "-c", before + READ]
    return subprocess.check_output(command, text=True, timeout=120).split()


def test_the_runtime_follows_the_processor():
    assert read() == ["7", "rt32" if features["AVX2"] else "rtcompat"]
    assert read(before=NO_AVX2) == ["7", "rtcompat"]


@pytest.mark.skipif(not shutil.which("qemu-x86_64-static"), reason="Needs qemu-user-static")
@pytest.mark.slow
def test_a_processor_without_avx2_reads_a_table():
    assert read("qemu-x86_64-static", "-cpu", "Westmere") == ["7", "rtcompat"]
