"""No bytes make a reader crash or hang. FUZZ_SEED and FUZZ_TIMES give other and longer runs."""

import faulthandler
import os
import random
import sys

import pytest

from app.ingest.tables.reader import FileOptions, read_table
from tests.ingest.damage import COUNTS, PLACES, samples, spoil

SAMPLES = samples()
SEED = os.environ.get("FUZZ_SEED", "1")
TIMES = int(os.environ.get("FUZZ_TIMES", "1"))
HANG_S = 100


def assert_read_or_refused(client, route, data, folder):
    (kept := folder / "last upload").write_bytes(data)
    # Only this can interrupt native code. It ends the process, with every thread's traceback.
    faulthandler.dump_traceback_later(HANG_S, exit=True, file=sys.__stderr__)
    try:
        reply = client.post(route, content=data)
    except Exception as error:
        error.add_note(f"POST {route} with {kept}, which begins {data[:300]!r}")
        raise
    finally:
        faulthandler.cancel_dump_traceback_later()
    assert reply.status_code in (200, 201, 413, 422), (reply.text, kept)
    if reply.status_code == 201:
        assert client.get(reply.headers["Location"]).json() == reply.json(), kept
    return reply


@pytest.mark.parametrize(
    "name",
    [pytest.param(n, marks=[pytest.mark.slow] * s.is_native) for n, s in SAMPLES.items()],
)
def test_a_spoiled_file_is_read_or_refused(client, tmp_path, name):
    data, routes, is_native = SAMPLES[name]
    sound = assert_read_or_refused(client, routes[0], data, tmp_path)
    assert sound.is_success, sound.text
    generator = random.Random(f"{SEED} {name}")
    for _ in range(TIMES * (4 if is_native else 25)):
        assert_read_or_refused(client, generator.choice(routes), spoil(data, generator), tmp_path)


@pytest.mark.parametrize("route", PLACES + COUNTS)
def test_noise_is_read_or_refused(client, tmp_path, route):
    generator = random.Random(f"{SEED} {route}")
    alphabets = [range(256), range(32, 127), b'01.,;-"\n ', b'[]{}":,1a', b"<>/a= \n", b"\0a,\n"]
    for _ in range(TIMES * 25):
        noise = generator.choices(generator.choice(alphabets), k=generator.choice([1, 9, 99, 9999]))
        assert_read_or_refused(client, route, bytes(noise), tmp_path)


def test_one_wide_row_does_not_widen_the_whole_sample():
    data = b"1,2\n" * 499 + b"a," * 16_000 + b"\n"
    table = read_table(data, FileOptions(separator="comma", header_row=0), [])
    assert (len(table.sample), table.width) == (499, 2)
