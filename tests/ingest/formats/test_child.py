"""This module is its own child process."""

import os
import sys
import time

from app.errors import CellmarketError
from app.ingest.formats import child


def work(request, data):
    if request == "memory":
        data = bytes(2**40)
    elif request == "crash":
        os.abort()
    elif request == "slow":
        time.sleep(60)
    elif request == "damaged":
        raise ValueError("no header")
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
        == outcome("crash")
        == (413, "The map needs more than 2 GiB of memory. Cut it.")
    )
    assert '"no header"' in outcome("damaged")[1]
    monkeypatch.setattr(child, "TIMEOUT_S", 0.2)
    assert outcome("slow") == (413, "The map did not open within 0.2 s. Cut it.")


if __name__ == "__main__":
    sys.exit(child.serve(work))
