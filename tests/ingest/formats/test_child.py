"""This module is its own child process."""

import ctypes
import json
import os
import signal
import subprocess
import sys

from app.errors import CellmarketError
from app.ingest.formats import child
from app.ingest.notes import choice


def work(request, data):
    if request == "memory":
        data = bytes(2**40)
    elif request == "native memory":
        os.write(2, b"memory allocation of 1099511627776 bytes failed\n")
        os.abort()
    elif request.startswith("SIG"):
        os.kill(os.getpid(), signal.Signals[request])
    elif request == "slow":
        ctypes.PyDLL(None).sleep(60)  # This keeps the GIL.
    elif request == "damaged":
        os.write(2, b"A warning\n" * 2**19)
        raise ValueError("no header")
    elif request == "choice":
        raise choice("ambiguous_layer", "Which?", {"layer": ["a" * 2**22]})
    yield data


def outcome(request, room=100):
    try:
        return child.run_child(__name__, request, b"12345", "map", "Cut it.", room)
    except CellmarketError as error:
        return error.status, error.detail


def test_every_way_of_failing_becomes_a_refusal(monkeypatch):
    assert outcome("echo") == b"12345"
    assert outcome("echo", room=4)[0] == 413
    assert (
        outcome("memory")
        == outcome("native memory")
        == (413, "The map needs more than 2 GiB of memory. Cut it.")
    )
    assert '"no header"' in outcome("damaged")[1]
    assert outcome("choice")[1].startswith("Which?")
    monkeypatch.setattr(child, "TIMEOUT_S", 0.2)
    assert outcome("slow") == (413, "The map did not open within 0.2 s. Cut it.")


def test_a_signal_is_named_and_is_not_blamed_on_memory():
    for name, expected in {"SIGSEGV": 422, "SIGABRT": 422, "SIGKILL": 503, "SIGINT": 503}.items():
        status, detail = outcome(name)
        assert (status, name in detail, "memory" in detail) == (expected, True, False)


def test_the_child_keeps_its_deadline_with_nobody_to_end_it():
    def ignore_alarms():
        signal.signal(signal.SIGALRM, signal.SIG_IGN)
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGALRM])

    command = [sys.executable, "-m", __name__, json.dumps(["slow", 100, 2**31, 0.1])]
    finished = subprocess.run(command, input=b"", timeout=30, preexec_fn=ignore_alarms)
    assert finished.returncode == -signal.SIGALRM


if __name__ == "__main__":
    sys.exit(child.serve(work))
