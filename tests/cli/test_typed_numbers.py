import re

import pytest

from app.cli.typed_numbers import read_number
from app.cli.values import numbers
from app.errors import InvalidInputError
from tests.typed_numbers import CASES, Ask


@pytest.mark.parametrize(("field", "text", "right"), CASES)
def test_a_number_is_read_as_the_page_reads_it(capsys, field, text, right):
    if right is None:
        with pytest.raises(InvalidInputError, match=r"not a number|too large"):
            read_number(text, field, "")
    elif not isinstance(right, Ask):
        assert float(read_number(text, field, "")) == right
    elif right.by_a_program:
        assert float(read_number(text, field, "")) == right.small
        assert f"as {right.small}, not {right.large}" in capsys.readouterr().err
    else:
        with pytest.raises(InvalidInputError, match="could be") as refusal:
            read_number(text, field, "")
        offered = re.search(r"be (\S+) or (\S+)\. ", refusal.value.detail).groups()
        assert [float(read_number(its, field, "")) for its in offered] == [right.large, right.small]


@pytest.mark.parametrize(
    ("text", "field", "value"),
    [
        ("0,04", "economics.backhaul_cost", 0.04),
        ("12.345", "catalogue.videos", 12345),
        ("20 %", "retailers.0.share", 20),
        ("25%", "demand_uncertainty", 0.25),
        ("8 per TB", "cost_per_gb", 0.008),
        ("€1.2M", "prices", 1.2e6),
        ("2 TB", "cache_sizes_gb", 2000),
    ],
)
def test_what_is_not_plain_is_shown_as_it_was_read(capsys, text, field, value):
    assert float(read_number(text, field, "")) == value
    assert float(capsys.readouterr().err.rpartition(" as ")[2]) == value


@pytest.mark.parametrize(
    ("text", "field"),
    [("3.500", "frequency_ghz"), ("0.3", "network.load"), ("1.000", "fraction"), ("1e3", "trials")],
)
def test_a_plain_number_is_read_in_silence(capsys, text, field):
    assert float(read_number(text, field, "")) == float(text)
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("text", "field", "message"),
    [
        ("20%", "network.path_loss_exponent", "has no unit"),
        ("500M", "cache.size_gb", "takes mb, gb, tb"),
        ("-20 dB", "network.sinr_threshold", "set sinr_threshold_db"),
    ],
)
def test_a_wrong_unit_is_named(text, field, message):
    with pytest.raises(InvalidInputError, match=message):
        read_number(text, field, "")


@pytest.mark.parametrize(
    ("text", "field", "values"),
    [
        ("100,200,300", "cache.size", [100, 200, 300]),
        ("50,500", "cache.size", [50, 500]),
        ("1,100,1000", "cache.size", [1, 100, 1000]),
        ("5,100,200", "cache.size", [5, 100, 200]),
        ("1; 500", "cache.size", [1, 500]),
        ("1 000, 2 000", "cache.size", [1000, 2000]),
        ("0,04", "backhaul_cost", [0.04]),
        ("0,5;1,5", "backhaul_cost", [0.5, 1.5]),
        ("0,0.5,1", "fractions", [0, 0.5, 1]),
        ("20%:60%:20%", "load", [0.2, 0.4, 0.6]),
        ("-20 dB, -10 dB", "sinr_threshold_db", [-20, -10]),
        ("500 GB 2 TB", "cache.size_gb", [500, 2000]),
    ],
)
def test_lists(text, field, values):
    assert numbers([text], "", field) == values


@pytest.mark.parametrize("text", ["1,500", "1 500", "500,1,500,2,500", "1.000", "0,02,0,04"])
def test_a_list_with_two_readings_is_asked_about(text):
    with pytest.raises(InvalidInputError, match=r"could be|part of a number"):
        numbers([text], "", "cache.size")
