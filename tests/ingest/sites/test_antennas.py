"""A site's antennas: in rows metres apart, on several bands, in sibling columns or in one cell."""

import json

import numpy as np
import pytest
from pyproj import Geod

from tests.ingest.files import notes, refused
from tests.ingest.sites.reading import masts, sectors, site_list

GEOD = Geod(ellps="WGS84")
THREE = [0, 120, 240]
SIX = [0, 60, 120, 180, 240, 300]
CENTRES = [(2.3 + n * n % 11 / 200, 48.8 + n / 200) for n in range(12)]


def roofs(header, row, radius_m=5, centres=CENTRES):
    """Three antennas about each centre. `row` makes the other cells from a site and a sector."""
    lines = [f"lon,lat,az,{header}"]
    for site, centre in enumerate(centres):
        for sector, bearing in enumerate(THREE):
            lon, lat, _ = GEOD.fwd(*centre, bearing, radius_m)
            lines.append(f"{lon:.7f},{lat:.7f},{bearing},{row(site, sector)}")
    return "\n".join(lines)


def beside(centres, metres):
    return [GEOD.fwd(*centre, 90, metres)[:2] for centre in centres]


@pytest.mark.parametrize("radius_m", [0.5, 5, 25])
@pytest.mark.parametrize(
    ("header", "row", "label"),
    [
        ("Site ID", lambda s, k: f"S{s}", "Site ID"),
        ("Tukiasema", lambda s, k: 4100 + s, "Tukiasema"),
        ("Cell ID,Telephely", lambda s, k: f"{s}-{k},T{s}", "Telephely"),
        ("id,Town,Band,k", lambda s, k: f"{3 * s + k},Paris,800,{'Tt'[k % 2]}{s}", "k"),
    ],
)
def test_rows_with_one_id_metres_apart_are_one_site_at_their_middle(header, row, label, radius_m):
    found = site_list(roofs(header, row, radius_m), azimuth="az")
    np.testing.assert_allclose(found.layout.lonlat, CENTRES, rtol=0, atol=2e-7)
    assert sectors(found) == [THREE] * 12
    assert found.columns["label"] == label
    assert "36 positions" in notes(found)["merged_antennas"]


@pytest.mark.parametrize("header", ["Site ID", "Cell ID", "Celda"])
@pytest.mark.parametrize(
    "row",
    [
        lambda s, k: f"S{s:02}_{k + 9}",
        lambda s, k: f"S{s:02}{'ABC'[k]}",
        lambda s, k: f"MAD{s}-S{k}-L18",
        lambda s, k: f"{'ABCDEFGHIJKL'[s]} Hill {('Alpha', 'Beta', 'Gamma')[k]}",
        lambda s, k: 41001 + 10 * s + k,
        lambda s, k: (4100 + s) * 256 + k + 1,
        lambda s, k: "" if k else f"S{s}",
    ],
)
def test_the_ids_of_sectors_and_merged_cells_name_their_site(header, row):
    found = site_list(roofs(header, row), azimuth="az")
    np.testing.assert_allclose(found.layout.lonlat, CENTRES, rtol=0, atol=2e-7)
    assert sectors(found) == [THREE] * 12


@pytest.mark.parametrize("poles", [2, 3])
@pytest.mark.parametrize(
    ("shared", "advice"),
    [
        ("Street {s}", {"label": "k"}),
        ("101{s:02}", {"label": "k"}),
        ("ST{s}-{k}", {"merge_within": 50}),
    ],
)
def test_small_cells_that_share_a_street_stay_apart(shared, advice, poles):
    def data(gap_m):
        rows = [
            "{:.7f},{:.7f},".format(*GEOD.fwd(*centre, 30 * s, gap_m * k)) + shared.format(s=s, k=k)
            for s, centre in enumerate(CENTRES)
            for k in range(poles)
        ]
        return "\n".join(["lon,lat,k", *rows])

    found = site_list(data(20))
    assert len(found.layout.sites) == 12 * poles
    assert any(f"`{next(iter(advice))}" in note.message for note in found.notes)
    assert len(site_list(data(20), **advice).layout.sites) == 12
    assert len(site_list(data(8)).layout.sites) == 12


@pytest.mark.parametrize(("poles", "gap_m"), [(3, 20), (10, 10)])
def test_small_cells_with_bearings_stay_apart(poles, gap_m):
    rows = [
        "{:.7f},{:.7f},".format(*GEOD.fwd(*centre, 30 * s, gap_m * k)) + f"Street {s},{30 * k}"
        for s, centre in enumerate(CENTRES)
        for k in range(poles)
    ]
    found = site_list("\n".join(["lon,lat,k,az", *rows]), azimuth="az")
    assert len(found.layout.sites) == 12 * poles


def test_a_letter_and_a_number_in_a_header_are_no_band():
    data = masts("Az A1\tAz B1\tAz C1\tAz A2\tAz B2\tAz C2", *["0\t120\t240\t60\t180\t300"] * 3)
    assert sectors(site_list(data, azimuth="3")) == [SIX] * 3
    data = masts("Az\tHeight\tRange", *["0\t120\t240"] * 3)
    assert sectors(site_list(data, azimuth="3")) == [[0]] * 3


def test_the_order_of_the_rows_and_the_antimeridian_do_not_matter():
    centres = [(180 - n % 3 / 100, -17 + n / 100) for n in range(12)]
    header, *rows = roofs("k", lambda s, k: f"S{s}", centres=centres).split("\n")
    found = site_list("\n".join([header, *rows[::3], *rows[2::3], *rows[1::3]]))
    assert found.labels.to_list() == [f"S{n}" for n in range(12)]
    np.testing.assert_allclose(found.layout.lonlat % 360, np.mod(centres, 360), rtol=0, atol=2e-7)


@pytest.mark.parametrize(
    ("header", "row", "metres"),
    [
        ("Site ID", lambda s, k: f"S{s % 12}", 400),
        ("Kennzahl", lambda s, k: f"S{s % 12}", 400),
        ("Site ID,Operator", lambda s, k: f"S{s % 12},{'AB'[s // 12]}", 20),
        ("Site ID,Address", lambda s, k: f"S{s},{s % 12} High St", 20),
    ],
)
def test_reused_ids_and_neighbours_stay_separate_sites(header, row, metres):
    found = site_list(roofs(header, row, centres=CENTRES + beside(CENTRES, metres)), azimuth="az")
    assert sectors(found) == [THREE] * 24


@pytest.mark.parametrize("radius_m", [2, 5, 15])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Band", lambda s, k: 800),
        ("Site", lambda s, k: ("Roof", "Mast")[s % 2]),
        ("Site ID", lambda s, k: "n/a"),
        ("Cell ID", lambda s, k: 1000 + 3 * s + k),
    ],
)
def test_clusters_without_an_id_are_pointed_out_and_the_advice_merges_them(header, row, radius_m):
    data = roofs(header, row, radius_m)
    found = site_list(data)
    assert len(found.layout.sites) == 36
    assert "`merge_within=30`" in notes(found)["near_duplicates"]
    assert sectors(site_list(data, azimuth="az", merge_within=30)) == [THREE] * 12


def test_the_reach_can_be_chosen():
    near, far = (roofs("Site ID", lambda s, k: f"S{s}", radius_m) for radius_m in (5, 50))
    assert len(site_list(near, merge_within=0).layout.sites) == 36
    assert "`merge_within`" in notes(site_list(far))["repeated_labels"]
    assert site_list(far, merge_within=100).labels.to_list() == [f"S{n}" for n in range(12)]


def test_a_street_of_small_cells_with_one_id_is_no_site():
    posts = [(*GEOD.fwd(*c, 0, 40 * k)[:2], s) for s, c in enumerate(CENTRES) for k in range(4)]
    data = "\n".join(["lon,lat,Site ID", *(f"{x:.7f},{y:.7f},S{s}" for x, y, s in posts)])
    assert len(site_list(data).layout.sites) == 48


def test_a_rare_repeat_is_merged_only_under_a_chosen_label():
    rows = [f"{48 + n / 1000:.6f},{2 + n * n % 31 / 300:.6f},S{n}" for n in range(300)]
    data = "\n".join(["lat,lon,Site ID", *rows, "48.00005,2.0,S0"])
    assert "rows 2, 302" in notes(site_list(data))["near_duplicates"]
    assert [len(site_list(data, label=k).layout.sites) for k in (None, "Site ID")] == [301, 300]


@pytest.mark.parametrize(
    ("bearings", "expected"),
    [
        ([*THREE, 2, 122, 242], THREE),
        ([*THREE, 358, 125, 245, 10, 130, 250], THREE),
        ([355, 115, 235, 5, 125, 245], [5, 115, 235]),
        ([*THREE, 30, 150, 270, 45, 165, 285], THREE),
        ([*THREE, 90, 210, 330], [0, 90, 210]),
        ([0, 40, 110, 180, 250, 320], [0, 40, 110, 180, 250, 320]),
        ([0, 54, 120, 174, 240, 294], [0, 54, 120, 174, 240, 294]),
        (SIX, SIX),
        ([*SIX, *(bearing + 3 for bearing in SIX)], SIX),
        (list(range(0, 360, 30)), list(range(0, 360, 30))),
    ],
)
def test_bearings_that_nearly_agree_are_one_sector(bearings, expected):
    found = site_list(masts("a", bearings, "/".join(map(str, bearings)), bearings), azimuth="a")
    assert sectors(found) == [expected] * 3
    assert ("merged_bands" in notes(found)) == (bearings != expected)


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [("Band", "high", "low"), ("Sáv", "1800", "800"), ("x1", "L1800", "n78"), ("t", "4G", "5G")],
)
def test_a_site_has_the_sectors_of_its_fullest_band(header, first, second):
    def site(one, other):
        return [f"{a}\t{first}" for a in one] + [f"{a}\t{second}" for a in other]

    turned = [60, 180, 300]
    data = masts(f"a\t{header}", site(THREE, turned), site(THREE, SIX), site([0, 120], [30, 240]))
    data += "\n" + "\n".join(data.split("\n")[1:4] * 2)
    found = site_list(data, azimuth="a")
    assert sectors(found) == [THREE, SIX, THREE]
    assert f'"{header}"' in notes(found)["merged_bands"]
    assert sectors(site_list(data, azimuth="a", where=[f"{header}={second}"]))[0] == turned


@pytest.mark.parametrize(
    ("header", "cells"), [("Beam", [f"B{n}" for n in range(6)]), ("Band", ["800"] * 5 + [""])]
)
def test_numbered_beams_and_blanks_are_no_bands(header, cells):
    site = [f"{bearing}\t{cell}" for bearing, cell in zip(SIX, cells, strict=True)]
    assert sectors(site_list(masts(f"a\t{header}", site, site, site), azimuth="a")) == [SIX] * 3


@pytest.mark.parametrize(
    "names",
    [
        ["Azimuth 1", "Azimuth 2", "Azimuth 3"],
        ["az_a", "az_b", "az_c"],
        ["AzA", "AzB", "AzC"],
        ["Sector1 Azimuth", "Sector2 Azimuth", "Sector3 Azimuth"],
        ["Alpha dir", "Beta dir", "Gamma dir"],
        ["Azimuth", "Azimuth.1", "Azimuth.2"],
        ["Irány I", "Irány II", "Irány III"],
        ["方位角1", "方位角2", "方位角3"],
        ["Azimuth", "Azimuth", "Azimuth"],
    ],
)
def test_sectors_in_sibling_columns(names):
    data = masts("\t".join([*names, "Tilt 1"]), "0\t120\t240\t6", "30\t\t200\t6", "\t90\t-\t6")
    for column in "34":
        found = site_list(data, azimuth=column)
        assert sectors(found) == [THREE, [30, 200], [90]]
        assert "other antennas" in notes(found)["columns_assumed"]


@pytest.mark.parametrize("header", ["AZX\tAZY\tAZZ", "First\tSecond\tThird", "Azimuth\t\t"])
def test_sectors_in_columns_that_only_their_values_relate(header):
    data = masts(f"{header}\tTilt", "0\t120\t240\t6", "30\t140\t280\t6", "90\t200\t\t6")
    assert sectors(site_list(data, azimuth="3")) == [THREE, [30, 140, 280], [90, 200]]


@pytest.mark.parametrize("header", ["Az_800\tAz_1800", "L800 Azimuth\tL2600 Azimuth"])
def test_bands_in_the_headers_of_sibling_columns(header):
    data = masts(header, *["0/120/240\t60/180/300"] * 3)
    assert sectors(site_list(data, azimuth="3")) == [THREE] * 3


@pytest.mark.parametrize(
    ("header", "cells", "options"),
    [
        ("field_3\tfield_4", "30\t90", {}),
        ("Data 1\tData 2", "30\t90", {"azimuth": "Data 2"}),
        ("Höhe 1\tHöhe 2", "30\t430", {}),
    ],
)
def test_numbered_columns_of_other_quantities_are_no_siblings(header, cells, options):
    found = site_list(masts(header, cells, cells, cells), height="3", **options)
    assert found.heights_m.of_sites.tolist() == [30] * 3


def test_columns_can_be_listed():
    data = masts("Azimuth left\tAzimuth right\tAz 1\tAz 2", *["10\t190\t50\t250"] * 3)
    assert sectors(site_list(data, azimuth="Azimuth left, 4"))[0] == [10, 190]
    assert sectors(site_list(data, azimuth="Az 1,"))[0] == [50]
    assert '"Azimuth right"' in notes(site_list(data, azimuth="Azimuth left"))["columns_assumed"]


def test_a_comma_in_a_name_makes_no_list():
    data = masts("Az 1, deg\tAz 2, deg", *["10\t190"] * 3)
    found = [sectors(site_list(data, azimuth=name))[0] for name in ("az 1,deg", "Az 1, deg,")]
    assert found == [[10, 190], [10]]


def test_zeros_that_fill_unused_columns_are_no_sectors():
    data = masts("a1\ta2\ta3", "0\t120\t240", "90\t0\t0", "90\t200\t0")
    assert sectors(site_list(data, azimuth="a1")) == [THREE, [90], [90, 200]]
    data = masts("a1\ta2\ta3", *["120\t240\t0"] * 3)
    assert sectors(site_list(data, azimuth="a1")) == [THREE] * 3


def test_sibling_heights_and_powers_are_averaged_without_their_lookalikes():
    header = "Height\tHeight 1\tHeight 2\tP1 (dBm)\tP2 (dBm)\tP1 (W)\tHeight 2019"
    data = masts(header, *["60\t20\t30\t40\t30\t7\t5"] * 2, "60\t\t12\t40\t\t7\t5")
    found = site_list(data, height="Height 1", power="P1 (dBm)")
    assert found.heights_m.of_sites.tolist() == found.heights_m.of_rows.tolist() == [25, 25, 12]
    assert found.powers_w.of_sites == pytest.approx([5.5, 5.5, 10])
    assert site_list(data, height="Height").heights_m.of_sites.tolist() == [60] * 3
    assert refused(site_list, data, power="P1 (dBm),P1 (W)").code == "conflicting_units"


@pytest.mark.parametrize("as_list", [False, True])
def test_antennas_nested_in_json(as_list):
    antennas = [{"height": 20 + bearing / 24, "azimuth": bearing} for bearing in THREE]
    nested = antennas if as_list else dict(enumerate(antennas))
    data = json.dumps([{"lon": x, "lat": y, "antennas": nested} for x, y in CENTRES])
    offered = site_list(data).suggestions
    for azimuth in (offered["azimuth"][0], "antennas.0.azimuth"):
        found = site_list(data, azimuth=azimuth, height=offered["height"][0])
        assert sectors(found) == [THREE] * 12
        assert found.heights_m.of_sites.tolist() == [25] * 12
    assert offered["azimuth"][0] in refused(site_list, data, azimuth="antennas").detail


@pytest.mark.parametrize(
    ("cells", "metres"),
    [
        (["30|32", "20; 30; 40", "10/20"], [31, 30, 15]),
        (["30,5|31,5", "12,5", "[20, 30]"], [31, 12.5, 25]),
        (["30,32,34", "30,32", "30.5,31.5"], [32, 31, 31]),
        (["30 32", "30、34", "30/-/20/-"], [31, 32, 25]),
        (["100,110,120", "30", "40"], [110, 30, 40]),
        (["30m/32m", "100/200 ft", "30|0"], [31, 45.72, 30]),
    ],
)
def test_several_heights_in_a_cell(cells, metres):
    found = site_list(masts("h (m)", *cells), height="3").heights_m
    assert found.of_sites == pytest.approx(metres)
    assert found.of_rows == pytest.approx(metres)


def test_several_powers_in_a_cell_are_averaged_in_watts():
    found = site_list(masts("p (W)", "40|60", "30/40 dBm", "1,200.5 mW; 2 W"), power="3")
    assert found.powers_w.of_sites == pytest.approx([50, 5.5, 1.60025])


def test_listed_bearings_keep_their_decimal_commas():
    found = site_list(masts("a", "22,5/142,5", "90", "-90;45"), azimuth="a")
    assert sectors(found) == [[22.5, 142.5], [90], [45, 270]]


def test_an_id_is_found_in_a_long_file_where_only_some_roofs_are_scattered():
    centres = [(2 + n % 80 / 200, 48 + n // 80 / 200) for n in range(6000)]
    scattered = roofs("k", lambda s, k: f"A{s}_{k}", centres=centres[:1500])
    compact = roofs("k", lambda s, k: f"B{s}_{k}", 0, centres[1500:]).partition("\n")[2]
    assert len(site_list(f"{scattered}\n{compact}", azimuth="az").layout.lonlat) == 6000
