"""POST /report with `for_retailer`: a letter that tells a retailer its own terms, and no more."""

import io
import re
import zipfile

import openpyxl
import pytest

from app.services.questions import report

BACKHAUL = 0.0213
RIVALS = ["Zebrawood", "Quince", "Yewtree", "Xylosma"]
SECRETS = [*RIVALS, "SECRET", "Confidential", "backhaul", "profit", "floor", "demand"]
SITES = "site_id,lat,lon,cost\n" + "".join(
    f"P{n:02}x,{45 + n * 0.618 % 1 / 80:.6f},{9 + n * 0.414 % 1 / 60:.6f},{n % 2 * '0.0317'}\n"
    for n in range(30)
)
HUBS = {"hubs": {"count": 7, "saving_share": 0.53}}
CHOSEN = {"sites": [f"P{n:02}x" for n in range(20, 0, -1)]}


@pytest.fixture(scope="module")
def scenario(client):
    layout = client.post("/layouts?name=SECRET&backhaul_cost=cost", content=SITES).json()["id"]
    shares = zip(["=Alder", *RIVALS], [37, 33, 19, 11, 0], strict=True)
    return {
        "network": {"layout_id": layout, "subscribers": 91_000, "handover_margin_db": 0},
        "catalogue": {"videos": 400, "video_size_gb": 2},
        "cache": {"size_gb": 400, "placement": "popularity"},
        "retailers": [{"name": name, "share": share} for name, share in shares],
        "economics": {"currency": "EUR", "gb_per_user": 12.5, "backhaul_cost_per_gb": BACKHAUL},
        "costs": {"per_cache": 17.37, "per_tb": 4.19},
    }


def letter(client, body, name="=Alder"):
    reply = client.post("/report", json=body | {"for_retailer": name})
    assert reply.status_code == 200, reply.text
    assert reply.headers["content-disposition"] == 'attachment; filename="letter.xlsx"'
    return reply.content


def facts(file):
    sheet = openpyxl.load_workbook(io.BytesIO(file))["Letter"]
    return {label: (value, unit) for label, value, unit in sheet.values}


@pytest.mark.parametrize(
    ("lease", "cache"),
    [("sites", {}), ("storage", {}), ("storage", CHOSEN), ("sites", HUBS), ("storage", HUBS)],
)
def test_a_letter_holds_its_own_figures_and_nothing_else(client, scenario, lease, cache):
    asked = {
        "scenario": scenario | {"lease": lease, "cache": scenario["cache"] | cache},
        "agreed": {"Quince": {"price": 41.77, "max_fraction": 0.3}, "Yewtree": None},
    }
    offers = client.post("/offers", json=asked).json()
    file = letter(client, asked | {"title": "SECRET", "notes": ["SECRET"], "negotiation": True})
    own, said = offers["retailers"][0], facts(file)
    is_whole, place = lease == "sites", "hub" if cache is HUBS else "site"
    price = own["posted_price"] if is_whole else own["price_per_tb"]
    cap = own["max_sites"] if is_whole else own["max_storage_gb"] / 1000
    within = min(cap / own["sites"], 1) if is_whole else 1
    expected = {
        "Price": price,
        "The most that you may rent": cap,
        "Your bill if you rent all of that": own["max_monthly_bill"],
        "Served from the caches": own["hit_probability"] * within,
        "What you rent, on average": own["sites"] * within if is_whole else own["storage_gb"] / 1e3,
        "Your expected bill": own["monthly_bill"] * within,
        "Your expected gain, after that bill": own["expected_gain"] * within,
    }
    if is_whole:
        expected[f"Your storage at each {place}"] = 400
    else:
        expected[f"Your storage at each {place}, at most"] = 400 * own["max_fraction"]
        expected[f"{place.capitalize()}s with a cache"] = offers["totals"]["sites"]
    figures = {label: value for label, (value, _) in said.items() if value is not None}
    assert figures == pytest.approx(expected)
    assert said["Price"][1] == f"EUR per {place if is_whole else 'TB'} per month"
    assert figures["Your expected bill"] <= own["max_monthly_bill"] * (1 + 1e-12)
    assert "To: =Alder" in said

    labels = [] if cache is HUBS else sorted(cache.get("sites", re.findall(r"P\d+x", SITES)))
    if is_whole and labels:
        book = openpyxl.load_workbook(io.BytesIO(client.post("/report", json=asked).content))
        labels = sorted(row[1] for row in book["Sites"].values if row[0] == "=Alder")
        assert 0 < len(labels) == cap < 30
    with zipfile.ZipFile(io.BytesIO(file)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    whole = " ".join([*parts, *parts.values()])
    assert re.findall(r"P\d+x", whole) == labels
    assert not [word for word in SECRETS if word.lower() in whole.lower()]
    assert not re.search(r'state="(very)?[hH]idden|<(row|col) [^>]*hidden|<f>|comments', whole)
    assert all(name.startswith("_xlnm.") for name in re.findall('definedName name="(.*?)"', whole))
    # Every number in the file is one of the figures above, or a site's position.
    assert len(re.findall(r'<c (?![^>]*t="s")[^>]*><v>', whole)) == len(figures) + 2 * len(labels)
    texts = re.sub(r"<[^>]*>|P\d+x|\d+ \w+ 20\d\d", "", parts["xl/sharedStrings.xml"])
    assert not re.search(r"\d", texts)


@pytest.mark.parametrize(("surcharge", "told"), [(None, None), (BACKHAUL, None), (0.007, 0.007)])
def test_the_surcharge_is_told_only_if_it_is_not_our_cost(client, scenario, surcharge, told):
    first, second, *_ = scenario["retailers"]
    retailers = [first | {"surcharge_per_gb": surcharge}, second | {"surcharge_per_gb": 0.009}]
    said = facts(
        letter(client, {"scenario": scenario | {"lease": "storage", "retailers": retailers}})
    )
    assert said.get("Assumed worth of cached delivery to you", [None])[0] == told


@pytest.mark.parametrize(
    ("cap", "title"), [({"max_fraction": 0.2}, "Agreed terms"), ({}, "Offer of")]
)
def test_only_what_was_agreed_is_called_so(client, cap, title):
    said = facts(letter(client, {"agreed": {"Retailer 2": {"price": 10.3} | cap}}, "Retailer 2"))
    assert next(iter(said)).startswith(title)
    assert said["Price"] == (10.3, "per site per month")


def refusal(client, body):
    reply = client.post("/report", json=body)
    (error,) = reply.json()["errors"]
    assert (reply.status_code, error["pointer"]) == (422, "/for_retailer")
    assert f'"{body["for_retailer"]}"' in error["detail"]
    return error["detail"]


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("Quinse", 'Did you mean "Quince"?'),
        ("", "no retailer named"),
        ("Yewtree", "has declined"),
        ("Quince", "a cap of 0"),
        ("Xylosma", "no share"),
    ],
)
def test_a_letter_without_terms_is_refused_before_the_search(
    client, scenario, monkeypatch, name, reason
):
    monkeypatch.delattr(report, "offers")
    agreed = {"Yewtree": None, "Quince": {"price": 1, "max_sites": 0}}
    assert reason in refusal(client, {"scenario": scenario, "agreed": agreed, "for_retailer": name})


def test_a_retailer_that_the_search_leaves_out_gets_no_letter(client):
    body = {"scenario": {"cache": {"size": 10}}, "for_retailer": "Retailer 15"}
    assert "gets no offer" in refusal(client, body)
