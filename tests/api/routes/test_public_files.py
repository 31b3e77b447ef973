"""Published site lists and viewing reports, exactly as their publishers wrote them."""

import pytest

MELBOURNE = "sites/melbourne_site-optus-melbCBD.csv"
PARIS = "sites/paris_antennes-relais.csv"
UKE = "sites/uke_5g3600_-_stan_na_2024-06-25.xlsx"
NETFLIX = "catalogues/netflix_What_We_Watched_2023Jan-Jun"
FILMS = "netflix_What_We_Watched_2024Jul-Dec.xlsx"
ORANGE = {"where": "Opérateur=orange"}
ROUTES = {"sites": "/layouts", "catalogues": "/catalogues", "retailers": "/retailers"}


@pytest.fixture(scope="module")
def upload(client, public_data):
    def post(path, **options):
        route = ROUTES[path.partition("/")[0]]
        return client.post(route, content=(public_data / path).read_bytes(), params=options).json()

    return post


def warnings(reply):
    return {warning["code"]: warning["message"] for warning in reply["warnings"]}


@pytest.mark.parametrize(
    ("path", "options", "sites", "expected"),
    [
        (PARIS, {}, 2014, {"several_operators": "Opérateur"}),
        ("sites/shanghai_base_stations_all.csv", {}, 3042, {"strays": "32 stray sites"}),
        (
            "sites/poland_cp852_slask.csv",
            {},
            779,
            {"zero_coordinates": "17 rows at 0/0", "strays": "1 stray site,"},
        ),
        ("sites/anfr_2020_03_31_Etat_reseaux.csv", {}, 48, {"strays": "15 stray sites"}),
        ("sites/opencellid_cell_towers.csv.gz", {}, 715, {"strays": "`where` or `bbox`"}),
        (UKE, {}, 4790, {"large_area": "`where` or `bbox`"}),
        (UKE, {"where": "Miejscowość=Warszawa"}, 596, {}),
    ],
)
def test_site_lists(upload, path, options, sites, expected):
    layout = upload(path, **options)
    assert layout["sites"] == sites
    for code, words in expected.items():
        assert words in warnings(layout)[code]


def test_areas(upload):
    melbourne, paris = upload(MELBOURNE), upload(PARIS, **ORANGE)
    assert (melbourne["sites"], round(melbourne["area_km2"], 3)) == (125, 1.633)
    assert (paris["sites"], round(paris["area_km2"], 2)) == (449, 87.57)
    assert melbourne["warnings"] == paris["warnings"] == []


def test_projected_geojson_lands_in_switzerland(upload):
    layout = upload("sites/bakom_antennenstandorte-5g_de.json")
    assert (layout["sites"], layout["crs"]) == (9062, "EPSG:2056")
    assert layout["bounds"] == pytest.approx([5.96, 45.82, 10.49, 47.81], abs=0.05)


@pytest.mark.parametrize(
    ("path", "options", "videos", "total"),
    [
        (f"{NETFLIX}.xlsx", {}, 18_214, 93_455_200_000),
        (f"{NETFLIX}.csv", {"repeats": "keep"}, 18_214, 93_455_200_000),
        (f"{NETFLIX}.csv", {}, 18_214 - 13, 93_455_200_000),
        ("catalogues/netflix_all-weeks-global.tsv", {"title": "show_title"}, 1318, 80_456_220_000),
    ],
)
def test_viewing_reports(upload, path, options, videos, total):
    catalogue = upload(path, **options)
    assert (catalogue["videos"], catalogue["total_views"]) == (videos, total)
    assert ("repeated_titles" in warnings(catalogue)) == (videos != 18_214)


@pytest.mark.parametrize(
    ("name", "options", "videos", "total", "hours"),
    [
        (FILMS, {"count": "Views"}, 8678, 14_575_200_000, pytest.approx(15_461.3, abs=3)),
        (
            FILMS,
            {"count": "Views", "repeats": "keep"},
            8680,
            14_575_200_000,
            pytest.approx(15_461.3),
        ),
        ("ted_main.csv", {}, 2550, 4_330_658_578, pytest.approx(2_107_601 / 3600)),
    ],
)
def test_run_times_need_no_conversion(upload, name, options, videos, total, hours):
    catalogue = upload(f"catalogues/{name}", **options)
    assert (catalogue["videos"], catalogue["total_views"]) == (videos, total)
    assert catalogue["total_duration_hours"] == hours


def test_a_retailer_list_with_many_numeric_columns(client, upload):
    path = "retailers/free_video_streaming_services.csv"
    problem = upload(path)
    assert problem["status"] == 422
    assert "subscribers_millions" in problem["candidates"]["count"]
    retailers = upload(path, count="subscribers_millions")["retailers"]
    assert (len(retailers), sum(retailer["share"] for retailer in retailers)) == (35, 1012)
    assert client.post("/equilibrium", json={"retailers": retailers}).status_code == 200


# The references average the fading exactly at quasi-random users, with all sites interfering.
# They are good to about 0.002 in the hit probability and 0.5% in the profit.
@pytest.mark.parametrize(
    ("path", "threshold", "hits", "profit"),
    [
        (None, 0.01, [0.1149, 0.4126, 0.8569, 0.9901], 101.91),
        (MELBOURNE, 0.01, [0.1149, 0.4194, 0.8675, 0.9894], 103.33),
        (PARIS, 0.01, [0.1010, 0.3769, 0.8376, 0.9926], 92.53),
        (None, 1, [0.0127, 0.0628, 0.2980, 0.5601], 19.07),
        (MELBOURNE, 1, [0.0124, 0.0613, 0.2867, 0.5305], 18.47),
        (PARIS, 1, [0.0143, 0.0707, 0.3364, 0.6343], 21.50),
    ],
)
def test_hit_probability_and_profit(client, upload, path, threshold, hits, profit):
    network = {"sinr_threshold": threshold}
    if path:
        network["layout_id"] = upload(path, **(ORANGE if path == PARIS else {}))["id"]
    found = [
        client.get("/coverage", params=network | {"fraction": fraction}).json()["hit_probability"]
        for fraction in (0.02, 0.1, 0.5, 1)
    ]
    assert found == pytest.approx(hits, abs=0.002)
    priced = client.post("/equilibrium", json={"network": network, "cache": {"size": 100}}).json()
    assert priced["profit"]["nsp"] == pytest.approx(profit, rel=0.005)


def test_poisson_prices_lease_two_thirds_of_paris(client, upload):
    layout, cache = upload(PARIS, **ORANGE), {"size": 100}
    poisson = {"network": {"site_density": layout["site_density"]}, "cache": cache}
    prices = [row["price"] for row in client.post("/equilibrium", json=poisson).json()["retailers"]]
    scenario = {"network": {"layout_id": layout["id"]}, "cache": cache}
    quote = client.post("/quote", json={"scenario": scenario, "prices": prices}).json()
    assert quote["leased_fraction"] == pytest.approx(0.66, abs=0.01)


@pytest.mark.parametrize(("placement", "profit"), [("uniform", 22.229), ("popularity", 128.47)])
def test_profit_on_the_netflix_catalogue(client, upload, placement, profit):
    catalogue = {"id": upload(f"{NETFLIX}.xlsx")["id"]}
    scenario = {"catalogue": catalogue, "cache": {"placement": placement}}
    priced = client.post("/equilibrium", json=scenario).json()
    assert priced["profit"]["nsp"] == pytest.approx(profit, rel=5e-5)
