"""What only a real process shows: its imports, its signals, its pipes and its terminal."""

import os
import pty
import re
import select
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from app import __version__
from tests.server import ROOT, environment

COMMAND = [sys.executable, "-m", "app"]


def start(words, env=(), **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.Popen(
        [*COMMAND, *words.split()], cwd=ROOT, env=environment() | dict(env), **streams
    )


@pytest.mark.parametrize("words", ["--help", "simulate --help", "--version"])
def test_help_loads_nothing_heavy(words):
    out, imports = start(words, {"PYTHONPROFILEIMPORTTIME": "1"}).communicate()
    loaded = {line.rpartition("|")[2].strip() for line in imports.decode().splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numba", "scipy", "numpy", "matplotlib", "sqlalchemy", "fastapi"}
    assert b"cellmarket" in out


def test_the_papers_market_is_priced_without_the_general_solvers_libraries():
    imports = start("price", {"PYTHONPROFILEIMPORTTIME": "1"}).communicate()[1].decode()
    assert "scipy.special" in imports
    assert not re.search(r" (scipy\.(optimize|interpolate)|polars|sqlalchemy|numba)\b", imports)


def test_version(run):
    assert run("--version") == (0, f"cellmarket {__version__}\n", "")


def test_a_closed_pipe_is_quiet():
    with start(
        "price --set retailers.count=20000 --set retailers.zipf_exponent=2 --csv"
    ) as process:
        assert process.stdout.readline().startswith(b"name,share")
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 1


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_is_one_line():
    with open("/dev/full", "wb") as full:
        process = start("price", stdout=full)
        assert process.communicate()[1] == b"error: No space left on device\n"
    assert process.returncode == 1


def test_an_ascii_terminal_still_gets_its_table():
    out, err = start("price", {"PYTHONIOENCODING": "ascii"}).communicate()
    assert b"14.6322" in out
    assert err == b""


def test_long_work_shows_a_bar_and_stops_quietly_on_ctrl_c(tmp_path):
    screen, terminal = pty.openpty()
    env = {"TERM": "xterm", "TMPDIR": str(tmp_path)}
    with start("simulate --trials 1e9", env, stderr=terminal) as process:
        try:
            shown = b""
            while b"%" not in shown and select.select([screen], [], [], 120)[0]:
                shown += os.read(screen, 4096)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
        finally:
            process.kill()
        assert process.stdout.read() == b""
    while select.select([screen], [], [], 0)[0]:
        shown += os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)
    assert b"Computing" in shown
    assert b"%" in shown
    assert b"Traceback" not in shown
    assert list(tmp_path.iterdir()) == []
