"""With `reuse`, the same file read the same way is stored once."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from app.store.datasets import Datasets

POINTS = "lat,lon,people\n" + "".join(f"48.8{n},2.3{n * n % 7},{n + 1}\n" for n in range(6))
FILES = {"/layouts": POINTS, "/demand-maps": POINTS, "/catalogues": "title,views\nA,9\nB,4\nC,1\n"}


def send(client, path, content=None, **options):
    reply = client.post(path, params=options, content=content or FILES[path])
    assert reply.status_code == 201, reply.text
    return reply.json()


def stored(client, path, name):
    return [its for its in client.get(path).json()["items"] if its["name"] == name]


@pytest.mark.parametrize("path", FILES)
def test_only_the_same_name_and_contents_are_reused_and_only_if_asked(client, path):
    first = send(client, path, name="a", reuse=True)
    assert send(client, path, name="a", reuse=True) == first
    assert stored(client, path, "a") == [first]
    others = [
        send(client, path, name="a"),
        send(client, path, name="a"),
        send(client, path, name="b", reuse=True),
        send(
            client,
            path,
            FILES[path].replace("48.85", "48.86").replace("9", "8"),
            name="a",
            reuse=True,
        ),
    ]
    assert len({its["id"] for its in [first, *others]}) == 5
    client.delete(f"{path}/{first['id']}")
    assert send(client, path, name="a", reuse=True)["id"] == first["id"]


def test_two_uploads_that_both_find_nothing_stored_leave_one(client, monkeypatch):
    add, both = Datasets.add, Barrier(2, timeout=30)

    def add_together(*arguments):
        both.wait()
        return add(*arguments)

    monkeypatch.setattr(Datasets, "add", add_together)
    with ThreadPoolExecutor(2) as pool:
        one, other = pool.map(lambda _: send(client, "/layouts", name="race", reuse=True), "12")
    assert [one] == [other] == stored(client, "/layouts", "race")
