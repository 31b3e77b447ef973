"""The bulk reader against the `csv` module, which reads one row at a time."""

import csv
import io
from unittest.mock import patch

import pytest
from hypothesis import example, given, reject, settings
from hypothesis import strategies as st

from app.errors import InvalidInputError
from app.ingest.formats import delimited
from app.ingest.formats.decoding import Text
from app.ingest.formats.dialects import Dialect
from tests.ingest.files import notes, refused, views

CELLS = ["", "a", "é x", " b", '"q"', '""', '"a""b"', '"a\nb"', '"x|y"', '5"', ' "s"', '"t"u', '"']


@settings(max_examples=200, deadline=None)
@given(
    st.lists(st.lists(st.sampled_from(CELLS[:9]) | st.sampled_from(CELLS), max_size=4), max_size=6),
    st.sampled_from([",", "\t", " "]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([1, 12, 1000]),
)
@example([["x^abc", "a"]], ",", "\n", 1000)
def test_blocks_hold_what_the_csv_module_reads(rows, separator, newline, piece):
    text = newline.join(map("|".join, rows)).replace("|", separator)
    reader = csv.reader(io.StringIO(text, None), delimiter=separator, skipinitialspace=True)
    expected = {n: [c.strip() for c in row] for n, row in enumerate(reader, 1)}
    grid = delimited.delimited_grid(Text(text.encode(), "utf-8"), Dialect(separator))
    try:
        list(grid.rows())
    except InvalidInputError:  # Stray quotation marks can join rows of numbers, which is refused.
        reject()
    found = {}
    with patch.object(delimited, "PIECE_CHARACTERS", piece):
        for block in grid.blocks([0, 2], 2):
            for position, number in enumerate(block.numbers.tolist()):
                found[number] = row = [cell.strip() for cell in block.row(position)]
                assert [block.cells[c][position].strip() for c in (0, 2)] == [*row, "", ""][0:3:2]
                assert block.long[position] or not any(row[2:])
    assert {n: r for n, r in found.items() if any(r)} == {
        n: r for n, r in expected.items() if any(r)
    }


@pytest.fixture
def long_report(monkeypatch):
    """More rows than the sample holds, in many pieces."""
    monkeypatch.setattr(delimited, "PIECE_CHARACTERS", 1500)
    return ["title,views", *(f"Video {n},{n % 7 + 1}" for n in range(700))]


def test_faults_far_down_a_file_keep_their_row_numbers(long_report):
    odd = [
        '"Two\nlines",3',
        "",
        "title,views",
        "Gap,",
        "A,1,200",
        '12" single,2',
        " , ",
        "Video 3,1",
    ]
    long_report[600:600] = odd
    found = views("\n".join(long_report))
    assert {code: text.partition(": ")[2][:7] for code, text in found.notes} == {
        "repeated_header": "row 603",
        "missing_counts": "row 604",
        "ragged_rows": "row 605",
        "repeated_titles": "row 608",
    }
    assert found.titles[599:601] == ["Two lines", '12" single']
    assert found.rows[[599, 600, -1]].tolist() == [601, 606, 709]


def test_quotation_marks_that_pair_up_across_rows_are_caught_far_down(long_report):
    long_report[600:600] = ['"B,2', "C,3", 'D",4']
    error = refused(views, "\n".join(long_report))
    assert (error.code, "row 601" in error.detail) == ("unclosed_quote", True)


@pytest.mark.parametrize("top", [["", "By country", "Country,Sessions"], ["Country,Views"]])
def test_a_second_table_is_found_far_down(long_report, top):
    found = views("\n".join([*long_report, *top, "UK,8", "FR,4,1,1"]))
    assert (len(found.counts), list(notes(found))) == (700, ["several_tables"])


@pytest.mark.parametrize(
    ("cell", "title"),
    [
        (r'"The \"Big\", Day"', 'The "Big", Day'),
        (r'"12\""', '12"'),
        (r'"A \\ \"B\""', 'A \\ "B"'),
        (r'"C:\clips\"', "C:\\clips\\"),
        (r'"Say \""hi\"""', r"Say \"hi\""),
    ],
)
@pytest.mark.parametrize("row", [1, 600])
def test_a_backslash_escapes_a_quotation_mark_only_if_it_must(long_report, cell, title, row):
    long_report.insert(row, cell + ",900")
    found = views("\n".join(long_report))
    assert (found.titles[row - 1], found.counts[row - 1], found.notes) == (title, 900, [])
