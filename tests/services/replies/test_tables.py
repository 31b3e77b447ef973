import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.services.replies.tables import Table, to_csv, unguarded


def written(name):
    return to_csv(Table(["label", "name", "share"], [["A", name, 1], [name, "B", 2]]))


def cells(text, separator):
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    return [cell for row in rows for cell in row]


@pytest.mark.parametrize(
    ("name", "safe"),
    [
        ("x;=40+2;", "x;'=40+2;"),
        ("x\t@a\r\n -1", "x\t'@a\r\n' -1"),
        ("=1;+2", "'=1;'+2"),
        ("a-b; c=d", "a-b; c=d"),
    ],
)
def test_a_formula_is_guarded_wherever_a_cell_may_start(name, safe):
    assert cells(written(name), ",")[4] == safe


@given(st.text('x=+-@;,\t\r\n" ', max_size=8), st.sampled_from(",;\t"))
def test_no_way_of_splitting_finds_a_formula_and_the_name_comes_back(name, separator):
    text = written(name)
    assert not [
        cell for cell in cells(text, separator) if cell.lstrip(" ").startswith(tuple("=+-@"))
    ]
    assert unguarded(cells(text, ",")[4]) == name
