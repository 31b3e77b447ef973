import numpy as np
import pytest

from app.errors import InvalidInputError
from tests.ingest.sites.reading import masts, site_list

NAN = np.nan


def read(header, *sites, **options):
    return site_list(masts(header, *sites), backhaul_cost="3", **options)


def costs(found):
    return pytest.approx(found.backhaul_costs.of_sites, rel=1e-12, nan_ok=True)


def codes(found):
    return {note.code for note in found.notes} - {"few_sites", "narrow_area", "mostly_empty"}


def refused(header, *sites):
    with pytest.raises(InvalidInputError) as caught:
        read(header, *sites)
    return caught.value


def test_a_blank_is_left_to_the_scenario_and_zero_is_a_cost():
    found = read("cost", "0.02", "", "0", "n/a", "-", "#DIV/0!", "-0.00", "Free", "$ -", "- €")
    assert costs(found) == [0.02, NAN, 0, NAN, NAN, NAN, 0, 0, 0, 0]
    assert not np.signbit(found.backhaul_costs.of_sites[6])
    (note,) = (note.message for note in found.notes if note.code == "missing_values")
    assert "no backhaul cost for 4 sites" in note
    assert "rows 3, 5, 6, 7" in note


@pytest.mark.parametrize(
    "cell",
    [
        *("0.025", "0,025", ".025", "2.5e-2", "2,5E-02", "+0.025", '="0.025"', "'0.025"),
        *("€0.025", "0,025 €", "0,025\xa0€", "EUR 0.025", "0.025eur", "US$0.025", "R$ 0,025"),
        *("£0.025/GB", "0,025 zł", "0.025 CHF", "¥0.025", "0.025元/GB", "0,025 €/Go", "０.０２５"),
        *(
            "2.5 ct",
            "2,5ct/GB",
            "2.5¢",
            "2.5c",
            "2.5p",
            "2.5 cents per GB",
            "2,5 c€/Go",
            "2,5 Cent",
        ),
        *("25/TB", "€25 per TB", "25 €/To", "25,- €/TB", "25 (per TB)", "$25/tb", "2 500 ct/TB"),
        *("0.000025 $/MB", "25 EUR pro TB", "€ 0.025 p/GB", "€25 / 1 TB"),
    ],
)
def test_a_cell_as_people_write_it(cell):
    found = read("Backhaul", cell, cell, cell)
    assert costs(found) == [0.025] * 3
    assert not codes(found)


@pytest.mark.parametrize(
    ("header", "per_gb"),
    [
        *((name, 0.5) for name in ("cost", "backhaul_cost_per_gb", "Cost (€/GB)", "Cost to hub")),
        *((name, 0.5) for name in ("Cost 2025 GB", "Coût (€/Go)", "Cost C", "Backhaul/transport")),
        *((name, 0.005) for name in ("ct/GB", "Cost (cents)", "cost_cents_per_gb", "Cost (p)")),
        *((name, 0.005) for name in ("c/GB", "Kosten in Cent je GB", "Pence per GB", "US¢/GB")),
        *((name, 5e-4) for name in ("EUR/TB", "cost_per_tb", "costPerTB", "COSTPERTB", "€/To")),
        *((name, 5e-4) for name in ("Price per terabyte", "usd_tb", "EURPerTB", "成本（元/TB）")),
        *((name, 5e-4) for name in ("CostPerTb", "TB cost", "TBCost", "cost per TB per site")),
        ("$/TiB", 0.5 / 1099.511627776),
        ("Coût (c€/Go)", 0.005),
        ("ct/TB", 5e-6),
        ("$/MB", 500),
    ],
)
def test_a_header_gives_the_unit(header, per_gb):
    found = read(header, "0.5", "0.5", "0")
    assert costs(found) == [per_gb, per_gb, 0]
    assert not codes(found)


def test_a_row_of_units_below_the_header_counts():
    header, *rows = masts("Cost", "20", "30", "40", "50", "60").split("\n")
    found = site_list("\n".join([header, "deg\tdeg\tEUR/TB", *rows]), backhaul_cost="cost")
    assert costs(found) == [0.02, 0.03, 0.04, 0.05, 0.06]


def test_a_cells_own_unit_comes_before_the_headers():
    assert costs(read("ct/GB", "2", "€0.03", "€40/TB")) == [0.02, 0.03, 0.04]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((unit, "per month") for unit in ("€/month", "per month", "EUR/mo", "pcm", "€ monatlich")),
        *((unit, "per month") for unit in ("$/GB/month", "per year", "元/月")),
        *((unit, "Mbit/s") for unit in ("€/Mbit/s", "$/Mbps", "per Gb/s", "$/Mb", "€/Mbps/month")),
        *((unit, "another amount") for unit in ("€ per 100 GB", "€/10TB")),
        *((unit, "other than data") for unit in ("per site", "€/km")),
        *((unit, "percentage") for unit in ("%", "k€/TB", "m€/GB")),
        ("GB/€", "data for the money"),
        ("capex", "once"),
    ],
)
def test_another_unit_is_refused_with_its_cause(text, cause):
    in_header = refused(f"Backhaul ({text})", "1", "2", "3")
    in_cell = refused("Backhaul", *["0.02"] * 9, f"300 {text}")
    for error in (in_header, in_cell):
        assert (error.code, error.errors[0].pointer) == ("conflicting_units", "/backhaul_cost")
        assert cause in error.detail
        assert "`backhaul_cost`" in error.detail
    assert "row 11" in in_cell.detail


@pytest.mark.parametrize(
    "cell", ["-0.02", "−0,02", "-€0.02", "€ -0.02", "(0.02)", "$(0.02)", "0.02-", "-1", "-20/TB"]
)
def test_one_negative_cost_is_refused_with_its_row(cell):
    error = refused("cost", *["0.02"] * 9, cell)
    assert (error.code, error.errors[0].pointer) == ("implausible_values", "/backhaul_cost")
    assert 'negative, but the column "cost" of `backhaul_cost`' in error.detail
    assert "row 11" in error.detail


@pytest.mark.parametrize(
    ("header", "cells", "code"),
    [
        ("cost", ["20/TB", "25", "30/TB"], "unit_required"),
        ("cost", ["2 ct", "3", "€0.04"], "unit_required"),
        ("cost", ["€0.02", "0.03", "$0.04"], "conflicting_units"),
        ("cost (EUR)", ["£0.02", "£0.03", "£0.04"], "conflicting_units"),
        ("cost", ["1.250", "2.500", "3.750"], "ambiguous_number"),
        ("cost", ["fibre", "microwave", ""], "missing_values"),
        ("cost", ["10G fibre", "1:30", "0.02"], "implausible_values"),
    ],
)
def test_what_could_be_misread_is_refused(header, cells, code):
    assert refused(header, *cells).code == code


@pytest.mark.parametrize("cell", ["0.02-0.04", "0.02/0.04", "<0.01", "see note 3", "1e400", "2 x"])
def test_a_cell_that_is_no_single_cost_is_a_blank_with_a_warning(cell):
    found = read("cost", *["0.02"] * 9, cell)
    assert costs(found) == [0.02] * 9 + [NAN]
    assert "implausible_values" in codes(found)


@pytest.mark.parametrize(
    ("header", "cell", "per_gb", "warnings"),
    [
        ("cost", "~0.02", 0.02, {"qualified_numbers"}),
        ("cost", "0.02 (microwave)", 0.02, {"qualified_numbers"}),
        ("cost (p/GB)", "2", 0.02, {"unit_assumed"}),
        ("cost", "20", 20, {"unusual_values"}),
        ("cost (JPY/GB)", "20", 20, set()),
    ],
)
def test_doubts_are_told(header, cell, per_gb, warnings):
    found = read(header, cell, cell, cell)
    assert (costs(found), codes(found)) == ([per_gb] * 3, warnings)


def test_a_site_with_several_rows_gets_their_mean():
    found = read("cost", ["0.02"] * 3, ["", "0.05", ""], ["0", "0.04"])
    assert costs(found) == [0.02, 0.05, 0.02]
    (note,) = (note.message for note in found.notes if note.code == "values_averaged")
    assert "mean backhaul cost at 1 site" in note
    assert "rows 8, 9" in note


@pytest.mark.parametrize(
    ("header", "options"),
    [
        *((name, ["backhaul_cost"]) for name in ("backhaul_cost_per_gb", "EUR/TB", "Cost (€)")),
        *((name, ["backhaul_cost"]) for name in ("Transportkosten", "backhaul_per_gb")),
        *((name, []) for name in ("Backhaul cost per month", "Rent cost", "Backhaul", "$/Mbps")),
        *((name, ["traffic"]) for name in ("Backhaul GB", "Traffic (TB)")),
    ],
)
def test_a_likely_column_is_suggested_and_not_used(header, options):
    found = site_list(masts(header, "0.02", "", "0.3"))
    assert found.suggestions == {option: [header] for option in options}
    assert found.backhaul_costs is None
