import json
import re
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from app.cli.values import numbers
from app.errors import InvalidInputError
from app.study.results.blocks import amounts, percent

NAMES = ["[red]A[/x] :smile:", "B\x1b[2J\x9b1m\nrow\u202e", "東京" * 40]
SCENARIO = json.dumps({"retailers": [{"name": name, "share": 1} for name in NAMES]}).encode()
CONTROLS = re.compile("[\x1b\x9b\u202e]")


@pytest.mark.parametrize("form", ["", "--json", "--csv"])
def test_names_are_shown_and_not_obeyed_on_a_terminal(run, monkeypatch, form):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    ran = run(f"price - {form}", stdin=SCENARIO)
    assert NAMES[0] in ran.out
    assert "B\\u001b[2J" in ran.out
    assert not CONTROLS.search(ran.out)


def test_names_are_exact_in_a_pipe(run):
    assert [row["name"] for row in run("price - --csv", stdin=SCENARIO).rows()] == NAMES


def test_errors_hold_no_escapes(run):
    assert not CONTROLS.search(run("price -", stdin=b'{"\\u001b[2J": 1}').refusal())
    assert not CONTROLS.search(run("price", "\x1b[2J.json").refusal())


@pytest.mark.parametrize("width", [32, 50, 80])
def test_a_narrow_terminal_loses_no_number(run, monkeypatch, width):
    def figures(text):
        return set(re.findall(r" \d[\d.,e+-]*%?", text))

    command = "price - --set economics.backhaul_cost=1e7"
    wide = run(command, stdin=SCENARIO).out
    monkeypatch.setenv("COLUMNS", str(width))
    narrow = run(command, stdin=SCENARIO).out
    assert figures(narrow) == figures(wide)
    assert max(map(cell_len, narrow.splitlines()[1:])) <= width


@given(st.lists(st.floats(-1e100, 1e100), min_size=1))
def test_every_amount_keeps_three_digits(values):
    for value, text in zip(values, amounts(values), strict=True):
        assert float(text.replace(",", "")) == pytest.approx(value, rel=0.0051, abs=0)


def test_a_small_share_is_not_shown_as_zero():
    assert [percent(share) for share in (0, 2e-6, 0.5)] == ["0.00%", "0.0002%", "50.00%"]


def test_ranges_are_exact_and_include_their_end():
    assert numbers(["0:1:0.1"], "") == [step / 10 for step in range(11)]
    assert numbers(["5, -10:-20:-5", "1:2:3\n1e3\n"], "") == [5, -10, -15, -20, 1, 1000]


@pytest.mark.parametrize(
    "text",
    ["", "1,", "2,000", "nan", "1e999", "1:2", "1:2:0", "2:1:1", "0:1:1e-300", "0:1:1e-9999999"],
)
def test_bad_lists_are_refused(text):
    with pytest.raises(InvalidInputError):
        numbers([text], "")
