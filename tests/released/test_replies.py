import csv
import json
from pathlib import Path

import pytest

from tests.released.replies import SAMPLED, ask, requests, upload

RECORDINGS = [json.loads(path.read_text()) for path in Path(__file__).parent.glob("replies_*.json")]
REQUESTS = {name: request for name, *request in requests()}


def differences(old, new, rounding=1e-6, at=""):
    """Where a program that reads `old` would get another answer from `new`.

    Members and warnings may be added, and warnings reworded. A certificate may only improve
    beyond the solver's tolerance, and numbers may move by what another processor's rounding does.
    """
    if at.endswith("/warnings"):
        lost = {warning["code"] for warning in old} - {warning["code"] for warning in new}
        yield from (f"{at}: {code} is gone" for code in lost)
    elif at.endswith("/certificate"):
        yield from (f"{at}/{name}: {new[name]}" for name in old if new[name] > old[name] + 1e-5)
    elif isinstance(old, dict) and isinstance(new, dict):
        for name, value in old.items():
            if name in new:
                yield from differences(value, new[name], rounding, f"{at}/{name}")
            else:
                yield f"{at}/{name} is gone"
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, rounding, f"{at}/{index}")
    elif new != (pytest.approx(old, rel=rounding, abs=1e-9) if isinstance(old, float) else old):
        yield f"{at}: {old!r} became {new!r}"


def cells(text, columns=None):
    def value(cell):
        try:
            return float(cell)
        except ValueError:
            return cell

    return [[value(cell) for cell in row[:columns]] for row in csv.reader(text.splitlines())]


@pytest.fixture(scope="module")
def ids(client):
    return upload(client)


@pytest.mark.parametrize("name", REQUESTS)
def test_a_released_answer_stays(client, ids, name):
    now = ask(client, ids, *REQUESTS[name])
    recorded = [recording[name] for recording in RECORDINGS if name in recording]
    assert recorded
    rounding = 1e-4 if name in SAMPLED else 1e-6
    for then in recorded:
        assert list(differences(then["json"], now["json"], rounding)) == []
        if then["csv"]:
            table = cells(then["csv"])
            assert list(differences(table, cells(now["csv"], len(table[0])), rounding)) == []


@pytest.mark.parametrize(
    ("new", "found"),
    [
        ({"price": 2.0, "rows": [1], "warnings": [{"code": "a"}, {"code": "b"}], "more": 1}, 0),
        ({"price": 2.0001, "rows": [1], "warnings": [{"code": "a"}]}, 1),
        ({"price": None, "rows": [1, 1], "warnings": []}, 3),
        ({}, 3),
    ],
)
def test_a_changed_answer_is_found(new, found):
    old = {"price": 2.0, "rows": [1], "warnings": [{"code": "a"}]}
    assert len(list(differences(old, new))) == found
