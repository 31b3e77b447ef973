"""The columns that a reply offers for `where`."""

import pytest

from tests.ingest.files import notes
from tests.ingest.sites.reading import masts, site_list


def test_few_valued_columns_are_offered_with_the_operator_first():
    rows = [f"{'ab'[n % 2]}\tnote {n}\t{n % 2}0\t{name}\tx" for n, name in enumerate("AAaAABBB")]
    data = masts("kind\tremark\ttilt\toperator\tsame", *rows)
    assert site_list(data).filters == [
        ("operator", [("A", 5), ("B", 3)], 2),
        ("kind", [("a", 4), ("b", 4)], 2),
    ]
    narrowed = site_list(data, where=["operator=A"])
    assert [found.column for found in narrowed.filters] == ["kind"]
    assert "several_operators" not in notes(narrowed)


def test_a_second_operator_far_down_a_sorted_file_is_counted():
    found = site_list(masts("operator", *[["A"] * 200] * 3, "B"))
    assert found.filters[0].values == [("A", 600), ("B", 1)]


@pytest.mark.parametrize(
    ("header", "column"),
    [
        ("code_op\tnom_op", "nom_op"),
        ("net_power\tNomeEntidade", "NomeEntidade"),
        ("operator_id\tprovider", "provider"),
        ("carrier_freq\tnote", None),
    ],
)
def test_several_operators_are_warned_of_by_name_rather_than_code(header, column):
    message = notes(site_list(masts(header, *["1\tA", "2\tB"] * 2))).get("several_operators")
    assert f'"{column}=a"' in message if column else message is None
