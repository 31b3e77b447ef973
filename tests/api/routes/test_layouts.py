"""POST /layouts: what the reply shows of each site, and what is stored."""

import numpy as np
import pytest

from app.services.uploads.stored_layouts import load_layout
from cellmarket import File, Study

SITES = """\
Site ID,Operator,lat,lon,Height (ft),Power,Azimuth,Sessions
Żuraw,North,45.5012,-20.2531,100,40,0,10
Żuraw,North,45.5012,-20.2531,100,40,180,5
B,North,45.5068,-20.2447,,30,,20
C,North,45.4957,-20.2412,50,,90,
D,South,45.4931,-20.2566,50,40,270,1
"""
NAMED = {"height": "Height (ft)", "power": "Power", "azimuth": "Azimuth", "traffic": "Sessions"}


def upload(client, data=SITES, **options):
    return client.post("/layouts", content=data, params=options).json()


def stored(client, reply):
    return load_layout(client.app.state.context, reply["id"])


def test_the_reply_leads_from_a_bare_upload_to_a_full_one(client):
    first = upload(client)
    assert first["columns"] == {"lat": "lat", "lon": "lon", "label": "Site ID"}
    assert first["suggestions"] == {option: [column] for option, column in NAMED.items()}
    assert stored(client, first).heights_m is first["preview"][0]["height_m"] is None
    north = first["filters"][0]["values"][0]
    assert north == {"value": "North", "rows": 4, "where": "Operator=North"}
    assert upload(client, **NAMED)["candidates"] == {"power_unit": ["w", "dbm", "dbw"]}

    reply = upload(client, where=north["where"], power_unit="dBm", **NAMED)
    assert (reply["sites"], reply["sectors"], reply["total_traffic"]) == (3, 3, 35)
    assert reply["preview"][1] == {
        **{"row": 3, "label": "Żuraw", "lon": -20.2531, "lat": 45.5012},
        **{"height_m": 30.48, "power_w": 10, "azimuth_deg": 180, "traffic": 5},
        "backhaul_cost_per_gb": None,
    }
    assert client.get(f"/layouts/{reply['id']}").json() == reply
    layout = stored(client, reply)
    assert layout.labels == ["C", "Żuraw", "B"]
    np.testing.assert_allclose(layout.heights_m, [15.24, 30.48, np.nan])
    np.testing.assert_allclose(layout.powers_w, [np.nan, 10, 1])
    assert layout.azimuths_deg.tolist() == [90, 0, 180]
    assert layout.sector_offsets.tolist() == [0, 1, 3, 3]
    assert layout.traffic.tolist() == [0, 15, 20]


def test_the_plane_of_a_stored_layout_gives_back_its_sites(client):
    layout = stored(client, upload(client, bbox="-20.3,45.4,-20.1,45.52"))
    np.testing.assert_allclose(layout.plane.to_metres(layout.sites_lonlat), layout.sites, atol=1e-3)


COSTS = """\
site;lat;lon;traffic;Backhaul (€/TB)
A;45,5012;-20,2531;10;80,00 €
B;45,5068;-20,2447;20;
C;45,4957;-20,2412;30;0
D;45,4931;-20,2566;40;7,5
"""


def test_backhaul_costs_are_suggested_shown_and_stored(client):
    first = upload(client, COSTS)
    assert stored(client, first).backhaul_costs is first["backhaul_costs"] is None
    (column,) = first["suggestions"]["backhaul_cost"]
    reply = upload(client, COSTS, backhaul_cost=column)
    assert reply["columns"]["backhaul_cost"] == "Backhaul (€/TB)"
    assert [row["backhaul_cost_per_gb"] for row in reply["preview"]] == [0.08, None, 0, 0.0075]
    assert reply["backhaul_costs"] == {"sites": 3, "lowest": 0, "median": 0.0075, "highest": 0.08}
    layout = stored(client, reply)
    costs = layout.backhaul_costs[[layout.labels.index(label) for label in "ABCD"]]
    assert costs == pytest.approx([0.08, np.nan, 0, 0.0075], nan_ok=True)


def test_a_hit_saves_the_sites_costs_weighted_by_their_traffic():
    scenario = {
        "network": {"handover_margin_db": 0, "subscribers": 1000},
        "catalogue": {"videos": 400, "video_size_gb": 2},
        "cache": {"size_gb": 400},
        "economics": {"gb_per_user": 12, "backhaul_cost_per_gb": 0.02},
    }
    sites = File(COSTS.encode(), traffic="traffic", backhaul_cost=5)
    reply = Study(scenario, sites=sites).equilibrium().reply
    per_gb = (10 * 0.08 + 20 * 0.02 + 30 * 0 + 40 * 0.0075) / 100
    saved_gb = 1000 * 12 * reply["byte_hit_probability"]
    assert reply["totals"]["backhaul_saving"] == pytest.approx(saved_gb * per_gb)


@pytest.mark.parametrize(
    ("right", "wrong", "cause"), [("7,5", "-7,5", "row 5"), ("€/TB", "€/month", "per month")]
)
def test_a_wrong_backhaul_cost_is_refused_by_name(client, right, wrong, cause):
    reply = client.post("/layouts?backhaul_cost=5", content=COSTS.replace(right, wrong))
    assert (reply.status_code, reply.json()["errors"][0]["pointer"]) == (422, "/backhaul_cost")
    assert cause in reply.json()["detail"]


def test_a_unit_without_its_column_is_refused(client):
    assert upload(client, power_unit="w")["errors"][0]["pointer"] == "/power_unit"


def test_sitefinder(client, public_data):
    data = (public_data / "sites/sitefinder_cambridge.csv").read_bytes()
    reply = upload(client, data, height="Antennaht", power="Powerdbw")
    assert (reply["sites"], reply["columns"]["label"]) == (538, "Opref")
    assert reply["preview"][0]["height_m"] == 5
    assert reply["preview"][0]["power_w"] == pytest.approx(10**0.32)
    assert reply["filters"][0]["column"] == "Operator"
    suggestions = upload(client, data)["suggestions"]
    assert (suggestions["height"][0], suggestions["power"][0]) == ("Antennaht", "Powerdbw")


def test_a_row_for_each_sector(client, public_data):
    data = (public_data / "sites/sanmenxia_tbCell.xlsx").read_bytes()
    reply = upload(client, data, height="HEIGHT", azimuth="AZIMUTH")
    assert (reply["sites"], reply["columns"]["label"]) == (2080, "ENODEBID")
    layout = stored(client, reply)
    assert (np.nanmin(layout.heights_m), np.nanmax(layout.heights_m)) == (3, 50)
    assert len(set(layout.labels)) == 2080
    site = layout.labels.index(reply["preview"][0]["label"])
    start, stop = layout.sector_offsets[site : site + 2]
    assert layout.azimuths_deg[start:stop].tolist() == [30, 150, 240]


def test_sessions_for_each_site(client, public_data):
    data = (public_data / "sites/shanghai_sessions_per_site.csv").read_bytes()
    reply = upload(client, data, traffic="sessions")
    assert (reply["sites"], reply["total_traffic"]) == (2769, 563_914)
