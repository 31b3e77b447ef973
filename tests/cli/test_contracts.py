"""The commands that lead to a contract, and the operator's units in all of them."""

import csv
import json

import openpyxl
import pytest

from tests.server import ROOT

FILE = "examples/scenario.json"
SCENARIO = json.loads((ROOT / FILE).read_text())
SITES = "--sites examples/synthetic_sites.csv --sites-where district=East"
IN_GB = (
    f"{FILE} --cache-gb 0,2TB --placement popularity --set catalogue.video_size_gb=2GB "
    "--set economics.gb_per_user=12 --set economics.backhaul_cost_per_gb=€0,02 "
    "--set economics.currency=EUR --set network.area_km2=30 --set network.subscribers=1.2M"
)


@pytest.mark.parametrize(
    ("command", "route", "fields"),
    [
        ("quote --prices 15,13,11.5,out,9", "/quote", {"prices": [15, 13, 11.5, None, 9]}),
        (
            "quote --prices 12 --max-fractions 20% --demand-uncertainty 10%",
            "/quote",
            {"prices": 12, "max_fractions": 0.2, "demand_uncertainty": 0.1},
        ),
        (
            "offers --uncertainty 0,3;0,2;0,2;0,1;0",
            "/offers",
            {"demand_uncertainty": [0.3, 0.2, 0.2, 0.1, 0]},
        ),
        ("placement --fraction 40%", "/placement", {"fraction": 0.4}),
    ],
)
def test_json_and_csv_are_the_apis(run, client, command, route, fields):
    body = {"scenario": SCENARIO, **fields}
    assert run(command, FILE, "--json").json() == client.post(route, json=body).json()
    table = client.post(route, json=body, headers={"Accept": "text/csv"})
    assert run(command, FILE, "--csv").out == table.text


@pytest.mark.parametrize(
    ("command", "shown"),
    [
        ("price", "300 sites on 30 km²"),
        ("price --lease storage --scheme non-uniform", "Storage leased"),
        ("quote --prices 0.01", "cannot be earned"),
        ("quote --prices 900 --max-fractions 0.2 --uncertainty 0.2", "Profit forgone"),
        ("offers --lease storage", "95th percentile"),
        ("sweep --parameter cache.size_gb --values 100GB,0.3TB --show-prices", "EUR/site/month"),
        ("storage-plan --cost-per-gb 0,5", "current"),
        ("coverage --fraction 50%", "by bytes"),
        ("placement --fraction 0.5", "Bytes served from caches"),
        ("simulate --trials 300", "by bytes"),
    ],
)
def test_every_command_speaks_the_operators_units(run, command, shown):
    ran = run(f"{command} {IN_GB}")
    assert ran.status == 0, ran.err
    assert shown in ran.out
    assert 'network.subscribers: read "1.2M" as 1200000' in ran.err


def test_coverage_takes_sizes_that_a_query_cannot_hold(run, client):
    scenario = {
        "catalogue": {"views": [9, 1, 3], "durations_s": [900, 60, 4000]},
        "cache": {"size_gb": 1, "placement": "popularity"},
    }
    reply = client.post("/placement", json={"scenario": scenario, "fraction": 0.3}).json()
    found = run("coverage - --fraction 0.3 --json", stdin=json.dumps(scenario).encode()).json()
    for field in ("hit_probability", "byte_hit_probability"):
        assert found[field] == pytest.approx(reply[field], rel=1e-12)


def test_a_file_changes_a_preset_and_flags_change_both(run):
    changes = {"network": {"subscribers": 5e5, "tx_power_dbm": 33}, "cache": {"size": 70}}
    command = "price - --json --preset street --set network.load=30%"
    inputs = run(command, stdin=json.dumps(changes).encode()).json()["inputs"]
    wanted = {"propagation": "umi", "subscribers": 5e5, "tx_power_dbm": 33, "load": 0.3}
    assert wanted.items() <= inputs["network"].items()
    assert inputs["cache"] == {"size": 70, "placement": "popularity"}


def test_a_retailer_gets_its_own_catalogue(run, client):
    own = "--own-catalogue Birch=examples/synthetic_films.csv"
    options = "--own-catalogue-option Birch:count=views --set retailers.1.catalogue.bitrate_mbps=3"
    found = run(f"price {FILE} --placement popularity --json {own} {options}").json()
    films = client.post("/catalogues", content=(ROOT / "examples/synthetic_films.csv").read_bytes())
    scenario = json.loads(json.dumps(SCENARIO))
    scenario["cache"]["placement"] = "popularity"
    scenario["retailers"][1]["catalogue"] = {"id": films.json()["id"], "bitrate_mbps": 3}
    assert found["retailers"] == client.post("/equilibrium", json=scenario).json()["retailers"]


def test_a_demand_map_moves_the_users(run, tmp_path):
    """Users who stand at the sites are always covered."""
    command = f"coverage {SITES} --set network.sinr_threshold_db=10 --json"
    at_sites = "--demand-map examples/synthetic_sites.csv --demand-map-count rows"
    moved = run(f"{command} {at_sites} --demand-map-where district=East").json()
    assert run(command).json()["hit_probability"] < 0.4 < 0.95 < moved["hit_probability"]


def test_a_site_list_can_be_kept_in_the_next_assignment(run, tmp_path):
    listed, mapped = tmp_path / "first.csv", tmp_path / "second.geojson"
    ran = run(f"assign {FILE} {SITES} --fractions 0,0,10%,0,0 --output", listed)
    assert "upper bound" in ran.out
    with listed.open(encoding="utf-8") as file:
        let = {row["label"] for row in csv.DictReader(file) if row["retailer"] == "Cedar"}
    ran = run(f"assign {FILE} {SITES} --uncertainty 10% --keep-file", listed, "--output", mapped)
    assert ran.status == 0, ran.err
    sites = [feature["properties"] for feature in json.loads(mapped.read_text())["features"]]
    assert let == {site["label"] for site in sites if site["kept"]} != set()
    assert {site["retailer"] for site in sites if site["kept"]} == {"Cedar"}


def test_the_report_holds_the_offers_shown_and_leaves_a_files_notes_with_the_file(run, tmp_path):
    path, shares = tmp_path / "sheet.xlsx", b"name,share\nA,3\nB,2\nA,1\n"
    ran = run(f"report {FILE} --retailers - --json --output", path, stdin=shares)
    book = openpyxl.load_workbook(path)
    for its in ran.json()["retailers"]:
        assert any({its["name"], its["posted_price"]} <= set(row) for row in book["Offers"].values)
    assert "[repeated_titles]" in ran.err
    assert not any("Retailer list" in str(row) for sheet in book for row in sheet.values)
    assert [file.name for file in tmp_path.iterdir()] == ["sheet.xlsx"]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("price --cache-size 1.000", '--cache-size: "1.000" could be 1000 or 1.'),
        ("sweep --parameter cache.size --values 1,500", '--values: "1,500" could be 1500, or'),
        ("quote --prices 1,2", "--prices: the scenario has 5 retailers"),
        ("offers --uncertainty 20", "--demand-uncertainty: "),
        ("offers --scheme global", "set --scheme=non_uniform or --scheme=uniform"),
        ("assign", "--sites: "),
        ("assign --keep A", "--keep: Write LABEL=RETAILER"),
        ("assign --keep A=Elm --keep A=", "given twice"),
        ("assign --keep-file examples/synthetic_retailers.csv", "one column called label"),
        ("assign --output list.txt", "--output: Give a name that ends in .csv or .geojson"),
        ("report --output absent/sheet.xlsx", '--output: There is no folder "absent"'),
        ("price --own-catalogue Oak=examples/synthetic_views.csv", 'Choose from "Alder", "Birch"'),
        ("price --own-catalogue-option Elm:count=2", "--own-catalogue names"),
        ("price --demand-map-count 2", "name one with --demand-map"),
        ("storage-plan", "--cost-per-"),
    ],
)
def test_bad_options_are_named(run, command, message):
    assert message in run(command, FILE).refusal()
