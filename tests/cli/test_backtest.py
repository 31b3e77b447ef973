"""The backtest, and the flags for refills and for dates that every command has."""

import pytest

from tests.study.files import WEEKLY

LOG = "--catalogue examples/synthetic_log.csv --catalogue-count rows"
EXAMPLE = "--set catalogue.id=example"
UNDATED = "examples/synthetic_films.csv"


def test_json_and_csv_are_the_apis(run, client):
    command = f"backtest {EXAMPLE} --cache-sizes 100,500,2000 --refresh-days 2weeks"
    catalogue = {"id": "example", "refresh_days": 14, "half_life_days": 3.5}
    body = {"catalogue": catalogue, "cache_sizes": [100, 500, 2000]}
    ran = run(command, "--half-life-days", "3,5", "--json")
    assert ran.json() == client.post("/backtest", json=body).json()
    assert "[cache_exceeds_catalogue]" in ran.err
    table = client.post("/backtest", json=body, headers={"Accept": "text/csv"})
    assert run(command, "--half-life-days", "3.5", "--csv").out == table.text


@pytest.mark.parametrize("flag", ["--cache-sizes", "--cache-sizes-gb"])
def test_sizes_with_a_unit_are_in_gb(run, flag):
    rows = run(f"backtest {EXAMPLE} --set catalogue.video_size_gb=4 --csv {flag} 500,2TB").rows()
    assert [(row["cache_size"], row["cache_size_gb"]) for row in rows] == [
        ("", "500"),
        ("", "2000"),
    ]


def test_from_a_backtest_to_prices_through_a_saved_study(run, tmp_path):
    saved, sizes = tmp_path / "study.json", "--cache-gb 200 --set catalogue.video_size_gb=2"
    ran = run(f"backtest examples/city.json {LOG} {sizes} --refresh-days 7 --save", saved)
    assert "2025-01-06 to 2025-03-30" in ran.err
    assert "0.693  current" in ran.out
    assert run("backtest", saved).out == ran.out
    refilled, hindsight = run("price --json", saved), run("price --json --refresh-days null", saved)
    assert "cellmarket backtest measures the turnover. [turnover_missing]" in refilled.err
    assert refilled.json()["hit_probability"] < hindsight.json()["hit_probability"]
    assert "undated" in run("price --catalogue", UNDATED, saved).refusal()
    assert run("price --refresh-days null --catalogue", UNDATED, saved).status == 0


@pytest.mark.parametrize(
    "command",
    [
        "price",
        "offers",
        "coverage",
        "placement",
        "sweep --parameter cache.size --values 20",
        "storage-plan --cost-per-slot 0.05",
        "simulate --trials 200 --seed 1",
    ],
)
def test_every_question_prices_the_refills(run, command):
    words = f"{command} {EXAMPLE} --cache-size 20 --placement popularity --csv"
    flags = run(f"{words} --refresh-days 7 --half-life-days 3").rows()
    fields = run(f"{words} --set catalogue.refresh_days=7 --set catalogue.half_life_days=3").rows()
    assert flags == fields != run(f"{words} --refresh-days 7").rows() != run(words).rows()


def test_the_flags_reach_a_retailers_own_report(run):
    own = "examples/scenario.json --own-catalogue Birch=- --own-catalogue-option Birch:date=week"
    reply = run(f"price {own} --refresh-days 14 --json", stdin=WEEKLY.encode()).json()
    assert reply["inputs"]["retailers"][1]["catalogue"]["refresh_days"] == 14
    ran = run(f"backtest {own} --retailer Birch --refresh-days 14 --json", stdin=WEEKLY.encode())
    assert ran.json()["periods"] == 4


def test_the_order_of_day_and_month_is_asked_for_and_taken(run):
    rows = (f"{n:02}/03/2025,{title},{n + 2}" for n in range(1, 9) for title in "AB")
    report = "\n".join(["day,title,views", *rows]).encode()
    command = "backtest --catalogue - --catalogue-date day --json"
    assert "--catalogue-date-order" in run(command, stdin=report).refusal()
    for order, days in ("day_first", 2), ("month_first", 60):
        ran = run(command, "--catalogue-date-order", order, "--refresh-days", days, stdin=report)
        assert ran.json()["periods"] == 4


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("backtest", "needs a viewing report with dates. Give one with --catalogue."),
        ("price --refresh-days 7", "--refresh-days: Refills from the past need a viewing report"),
        (f"backtest --catalogue {UNDATED}", "as --catalogue-date"),
        (f"backtest {LOG} --catalogue-date none", "undated"),
        (f"backtest {EXAMPLE} --cache-sizes 0", "--cache-sizes: Input should be at least 1"),
        (f"backtest {EXAMPLE} --retailer Elm", '--retailer: No retailer is called "Elm"'),
        (f"price {EXAMPLE} --refresh-days 0", "--refresh-days: Input should be at least 1"),
        (f"price {EXAMPLE} --refresh-days 70", "set --refresh-days to 21 or less"),
        (f"price {EXAMPLE} --half-life-days 3", "no effect: it needs --refresh-days"),
        (
            f"price examples/scenario.json --own-catalogue Elm={UNDATED} --refresh-days 7",
            "--own-catalogue-option RETAILER:date",
        ),
    ],
)
def test_a_refusal_speaks_in_flags(run, words, message):
    assert message in run(words).refusal()
