"""Labels, heights, powers, sectors and traffic."""

import json

import numpy as np
import pytest

from app import limits
from app.ingest.sites.service_area import Box
from tests.ingest.files import POINTS, notes, refused
from tests.ingest.sites.reading import masts, sectors, site_list

NAN = np.nan


def test_nothing_but_the_label_is_read_unasked():
    header = "Site ID\tMax power dBm\tTxPower\tPower supply\tElevation\tAnt height\tAzimut\tUsers"
    data = masts(header, *(f"S{n}\t60\t4{n}\tMains\t31{n}\t2{n}\t{n}0\t{n}" for n in range(4)))
    found = site_list(data)
    assert found.heights_m is found.powers_w is found.sectors is found.traffic is None
    assert found.columns == {"label": "Site ID"}
    assert found.suggestions == {
        "height": ["Ant height", "Elevation"],
        "power": ["TxPower", "Max power dBm"],
        "azimuth": ["Azimut"],
        "traffic": ["Users"],
    }
    assert "height" not in site_list(data, height="elevation").suggestions


@pytest.mark.parametrize(
    ("header", "label"),
    [
        ("name\tid\tCode site", "Code site"),
        ("SECTOR_ID\tENODEB_NAME\tENODEBID", "ENODEBID"),
        ("name\tSite type code\tattributes.ID", "attributes.ID"),
        ("address\tLICENSING_AREA_ID\t站名", "站名"),
        ("address\tpostcode\tnote", None),
    ],
)
def test_the_label_is_recognised(header, label):
    data = masts(header, *(f"a{n}\tb{n}\tc{n}" for n in range(4)))
    assert site_list(data).columns.get("label") == label


def test_a_column_that_does_not_tell_sites_apart_is_no_label():
    found = site_list(masts("site code\tname", *(f"X\tn{n}" for n in range(4))))
    assert found.columns == {"label": "name"}


def test_labels_are_unique_and_trace_back_to_the_file():
    data = masts("k", ["", "007", "008"], "B", "B", "", "B (row 5)", '"two\nlines"', "x" * 300)
    found = site_list(data, label="k")
    assert found.labels.to_list() == [
        *("007", "B (row 5) (row 5)", "B (row 6)", "row 7", "B (row 5) (row 8)", "two lines"),
        "x" * 200,
    ]
    assert "rows 5, 6" in notes(found)["repeated_labels"]
    unlabelled = site_list(masts("id", "a", "b", "c"), label="none")
    assert unlabelled.labels.to_list() == ["row 2", "row 3", "row 4"]


@pytest.mark.parametrize(
    ("header", "cells", "unit", "metres"),
    [
        ("h", ["30", "12,5", "8"], None, [30, 12.5, 8]),
        ("h", ["30 m", "100 ft", "25米"], None, [30, 30.48, 25]),
        ("h (ft)", ["100", "30m", "50'"], None, [30.48, 30, 15.24]),
        ("h", ["100", "50", "10"], "ft", [30.48, 15.24, 3.048]),
        ("h_m", ["0", "", "in a tunnel", ["20", "0", "30"]], None, [NAN, NAN, NAN, 25]),
    ],
)
def test_heights(header, cells, unit, metres):
    found = site_list(masts(header, *cells), height="3", height_unit=unit)
    np.testing.assert_allclose(found.heights_m.of_sites, metres)
    assert ("unit_assumed" in notes(found)) == (cells[0] == "30")
    assert (
        ("missing_values" in notes(found)) == ("values_averaged" in notes(found)) == ("" in cells)
    )


@pytest.mark.parametrize(
    ("header", "cells", "unit", "watts"),
    [
        ("p", ["40 W", "30dBm", "10 dBW", "250 mW", "0,1 kW"], None, [40, 1, 10, 0.25, 100]),
        ("Powerdbw", ["0", "-10", "20"], None, [1, 0.1, 100]),
        ("P (dBm)", ["40", "5 W", ""], "dbm", [10, 5, NAN]),
        ("tx_mW", ["500", "0", "2000"], None, [0.5, NAN, 2]),
        ("Max power (0.1dBm)", ["400", "300", "200"], None, [10, 1, 0.1]),
        ("p", ["40", "20", ["40", "30"]], "dbm", [10, 0.1, 5.5]),
        ("p", ["40", "20", "10"], "w", [40, 20, 10]),
    ],
)
def test_powers(header, cells, unit, watts):
    found = site_list(masts(header, *cells), power="3", power_unit=unit)
    np.testing.assert_allclose(found.powers_w.of_sites, watts)


def test_a_power_without_a_unit_is_asked_about():
    error = refused(site_list, masts("Power", "40 W", "20", "43"), power="power")
    assert error.extra["candidates"] == {"power_unit": ["w", "dbm", "dbw"]}
    assert '"20" in row 3' in error.detail


@pytest.mark.parametrize(
    ("option", "header", "cells", "code"),
    [
        ("power", "Power", ["Mains", "Solar", "Mains"], "missing_values"),
        ("power", "Power", ["230 V", "48 V", "230 V"], "implausible_values"),
        ("power", "RSRP dBm", ["-90", "-101", "-85"], "implausible_values"),
        ("power", "dBW", ["1e300", "400", "63"], "implausible_values"),
        ("height", "h", ["1200", "1350", "30"], "implausible_values"),
        ("height", "h", ["0", "0", ""], "missing_values"),
        ("azimuth", "a", ["1200", "2400", "0"], "implausible_values"),
        ("traffic", "t", ["-5", "-3", "2"], "implausible_values"),
        ("traffic", "t", ["0", "0", ""], "missing_values"),
        ("traffic", "t", ["2 GB", "300", "1 GB"], "unit_required"),
    ],
)
def test_a_column_that_cannot_be_what_it_is_named_as_is_refused(option, header, cells, code):
    error = refused(site_list, masts(header, *cells), **{option: "3"})
    assert (error.code, error.errors[0].pointer) == (code, f"/{option}")


def test_contradictions_are_refused():
    data = masts("P dBm", "40", "30", "20")
    assert refused(site_list, data, power="3", power_unit="w").code == "conflicting_units"
    assert "another role" in refused(site_list, data, height="lat").detail


@pytest.mark.parametrize(
    ("option", "header", "cells", "code", "words"),
    [
        ("height", "h", ["9999", *["20"] * 5], "implausible_values", "row 2"),
        ("height", "h", ["310", "335", "290"], "unusual_values", "above the sea"),
        ("power", "dBW", ["26", "32", "28"], "unusual_values", "EIRP"),
        ("azimuth", "a", ["0", "0", "90"], "unusual_values", "faces north"),
        ("azimuth", "a", [list(range(25)), "5", "9"], "too_many_sectors", "1 site"),
        ("traffic", "t", [[n, n] for n in (5, 6, 7)], "repeated_traffic", "3 sites"),
        ("traffic", "t", [500, *range(10)], "unusual_values", "92%"),
    ],
)
def test_doubtful_values_get_a_warning(option, header, cells, code, words):
    assert words in notes(site_list(masts(header, *cells), **{option: "3"}))[code]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ([["240", "0", "120", "360", "120.0"], "omni", "-1"], [[0, 120, 240], [], []]),
        (["0/120/240", "30; 150", "90 5 270-180"], [[0, 120, 240], [30, 150], [5, 90, 180, 270]]),
        (["0,120,240", "0,90", "[60, 180]"], [[0, 120, 240], [0, 90], [60, 180]]),
        (["60,180", "5", "0,120"], [[60, 180], [5], [0, 120]]),
        (["22,5", "-90", "45°"], [[22.5], [270], [45]]),
        (["NE", "South", "north-west"], [[45], [180], [315]]),
    ],
)
def test_distinct_bearings_at_a_position_are_its_sectors(cells, expected):
    assert sectors(site_list(masts("a", *cells), azimuth="a")) == expected


def test_traffic_is_summed_over_a_sites_rows():
    found = site_list(masts("t", ["1,200.5", "1.2k"], "", ["7", "n/a"], "0"), traffic="t")
    assert found.traffic.of_sites.tolist() == [2400.5, 0, 7, 0]
    assert "row 4" in notes(found)["missing_values"]
    found = site_list(masts("t (GB)", ["800 MB", "2"], "1 TB", "0"), traffic="3")
    assert found.traffic.of_sites == pytest.approx([2.8, 1000, 0])


def test_the_coordinates_decimal_comma_settles_other_columns():
    data = masts("t", "1_410", "95", "25_000").replace(".", ",").replace("_", ".")
    assert site_list(data, traffic="t").traffic.of_sites.tolist() == [1410, 95, 25_000]


def test_the_points_of_one_feature_share_its_traffic():
    shapes = [{"type": "MultiPoint", "coordinates": p.tolist()} for p in (POINTS[:3], POINTS[3:])]
    data = json.dumps([{"geometry": shape, "properties": {"t": 6}} for shape in shapes])
    assert sorted(site_list(data, traffic="t").traffic.of_sites) == [2, 2, 2, 6]


def test_a_stray_separator_before_a_recognised_label_costs_no_row():
    data = masts("address\tid", "a\tS1", "1 High St\tTown\tS2", "c\tS3", "d\tS4")
    assert site_list(data).labels.to_list() == ["S1", "row 3", "S3", "S4"]


def test_values_stay_with_their_sites_when_distant_ones_are_dropped(monkeypatch):
    monkeypatch.setattr(limits, "MAX_SITES", 4)
    header, *rows = masts("id\th\ta\tt", *(f"S{n}\t1{n}\t{n}0\t{n}" for n in range(1, 5))).split(
        "\n"
    )
    data = "\n".join([header, "40.5\t-2.5\tfar\t99\t99\t99", *rows[::-1]])
    found = site_list(data, Box(-2.4, 48.8, -2.3, 48.9), height="h", azimuth="a", traffic="t")
    assert found.labels.to_list() == ["S1", "S2", "S3", "S4"]
    assert found.heights_m.of_sites.tolist() == [11, 12, 13, 14]
    assert sectors(found) == [[10], [20], [30], [40]]
    assert found.traffic.of_sites.tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("name", "metres"), [("Altura (pies)", 30.48), ("HEIGHTFT", 30.48), ("Hauteur (dm)", 10)]
)
def test_less_usual_units_of_height(name, metres):
    found = site_list(masts(name, 100, 100, 100), height=name)
    assert found.heights_m.of_sites == pytest.approx([metres] * 3)


@pytest.mark.parametrize("name", ["Power w/o feeder", "Moc w sektorze"])
def test_a_w_that_is_a_word_is_no_unit(name):
    assert refused(site_list, masts(name, 43, 43, 43), power=name).code == "unit_required"
