import pytest

from app.cli.typed_numbers import read_number
from app.cli.values import numbers
from app.errors import InvalidInputError


@pytest.mark.parametrize(
    ("text", "field", "value"),
    [
        ("0,04", "economics.backhaul_cost", 0.04),
        ("0,025", "economics.backhaul_cost", 0.025),
        ("€0.02", "economics.backhaul_cost_per_gb", 0.02),
        ("0,02 EUR", "economics.backhaul_cost_per_gb", 0.02),
        ("1 000", "cache.size", 1000),
        ("1\u202f200,5", "cache.size", 1200.5),
        ("1,200,000", "network.subscribers", 1.2e6),
        ("1.200.000", "network.subscribers", 1.2e6),
        ("1,200.5", "cache.size", 1200.5),
        ("1.2 million", "network.subscribers", 1.2e6),
        ("1,2M", "network.subscribers", 1.2e6),
        ("−20 dB", "network.sinr_threshold_db", -20),
        ("20%", "network.load", 0.2),
        ("20 %", "retailers.0.share", 20),
        ("2 TB", "cache.size_gb", 2000),
        ("3500 MHz", "network.frequency_ghz", 3.5),
        ("6 m", "network.site_height_m", 6),
        ("250mW", "network.tx_power_w", 0.25),
    ],
)
def test_what_has_one_reading_is_read_and_shown(capsys, text, field, value):
    assert float(read_number(text, field, "")) == value
    assert float(capsys.readouterr().err.rpartition(" as ")[2]) == value


@pytest.mark.parametrize(
    ("text", "field"), [("3.500", "frequency_ghz"), ("33.333", "cache.size"), ("1e3", "trials")]
)
def test_a_plain_number_is_read_in_silence(capsys, text, field):
    assert float(read_number(text, field, "")) == float(text)
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("text", "field", "message"),
    [
        ("1.000", "cache.size", "could be 1000 or 1\\."),
        ("1,500", "economics.backhaul_cost", "could be 1500 or 1.5"),
        ("1.500 GB", "cache.size_gb", "could be 1500 or 1.5"),
        ("2 TB", "cache.size", "has no unit"),
        ("20%", "cache.size", "has no unit"),
        ("-20 dB", "network.sinr_threshold", "set sinr_threshold_db"),
        ("37 dBm", "network.tx_power_w", "set tx_power_dbm"),
        ("1,20,0", "cache.size", "not a number"),
        ("1 2", "cache.size", "not a number"),
    ],
)
def test_the_rest_is_asked_about(text, field, message):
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
