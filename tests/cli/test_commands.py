import json
import time

import pytest

from tests.server import ROOT

FILE = "examples/scenario.json"
SCENARIO = json.loads((ROOT / FILE).read_text())


@pytest.mark.parametrize(
    ("command", "route", "body"),
    [
        ("price", "/equilibrium", SCENARIO),
        (
            "sweep --parameter cache.size --values 10,100:300:100 --schemes uniform,global",
            "/sweep",
            {
                "scenario": SCENARIO,
                "parameter": "cache.size",
                "values": [10, 100, 200, 300],
                "schemes": ["uniform", "global"],
            },
        ),
        (
            "storage-plan --cost-per-slot 0.05",
            "/storage-plan",
            {"scenario": SCENARIO, "cost_per_slot": 0.05},
        ),
    ],
)
def test_json_and_csv_are_the_apis(run, client, command, route, body):
    assert run(command, FILE, "--json").json() == client.post(route, json=body).json()
    table = client.post(route, json=body, headers={"Accept": "text/csv"})
    assert run(command, FILE, "--csv").out == table.text


def test_coverage_is_the_apis(run, client):
    reply = client.get("/coverage?fraction=0.5&cache_size=100").json()
    assert run("coverage --fraction 0.5 --cache-size 100 --json").json() == reply
    (row,) = run("coverage --fraction 0.5 --cache-size 100 --csv").rows()
    assert float(row["hit_probability"]) == pytest.approx(0.4126, abs=5e-5)


def test_coverage_uses_views_given_in_the_scenario(run, client):
    scenario = {"catalogue": {"views": [9, 1, 3]}, "cache": {"size": 1, "placement": "popularity"}}
    reply = client.post("/placement", json={"scenario": scenario, "fraction": 0.3}).json()
    found = run("coverage - --fraction 0.3 --json", stdin=json.dumps(scenario).encode()).json()
    assert found["hit_probability"] == reply["hit_probability"] > reply["uniform_hit_probability"]


def test_the_seed_shown_repeats_the_simulation_here_and_on_the_api(run, client):
    command = f"simulate {FILE} --fractions 0.1,1 --trials 2e3 --json"
    first = run(command).json()
    assert run(command, "--seed", first["seed"]).json() == first
    body = {"network": SCENARIO["network"], "cache_sizes": [200], "fractions": [0.1, 1]}
    job = client.post(
        "/simulations", json=body | {"trials": 2000, "seed": first.pop("seed")}
    ).json()
    deadline = time.monotonic() + 120
    while not job["finished_at"] and time.monotonic() < deadline:
        time.sleep(0.05)
        job = client.get(f"/simulations/{job['id']}").json()
    assert job["result"] == first


def test_a_simulation_without_a_formula_leaves_it_blank(run):
    command = "simulate --association any --trials 500 --seed 1 --cache-sizes 5,50"
    assert [row["analytic"] for row in run(command, "--csv").rows()] == ["", ""]
    assert run(command).out.splitlines()[-3].endswith(" -")


def test_the_table_shows_prices_with_units_and_who_is_out(run):
    ran = run("price --set retailers.zipf_exponent=1 --scheme uniform")
    text = " ".join(ran.out.split())
    assert "Retailer 1 30.14% 10.198 38.07%" in text
    assert "Retailer 10 3.01% out 0.00%" in text
    assert "Operator's profit 330.768 /km²/month" in text
    assert text.count("never") == 6
    assert ran.err == ""


@pytest.mark.parametrize("form", ["", "--json", "--csv"])
def test_warnings_go_to_stderr_in_every_form(run, form):
    ran = run(f"price --cache-size 600 {form}")
    assert ran.status == 0
    assert ran.err.startswith("warning: A cache of 600 videos")
    assert "warning:" not in ran.out


def test_warnings_name_flags(run):
    assert "allow more --trials" in run("simulate --precision 1e-6 --trials 100").err
    assert "--scheme changes no hit probability" in run("coverage --scheme global").err


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("price --json --csv", "not both"),
        ("price --cache-size 0", "--cache-size: Input should be at least 1"),
        ("price --cache-size nan", "--cache-size: Input should be a finite number"),
        (f"price {FILE} --scenario {FILE}", "one scenario file"),
        ("price --retailers 5", "--set retailers.count="),
        ("sweep --parameter cache.size --values 10 20", "with commas"),
        ("price --scheme best", "--scheme"),
        ("coverage --fraction 2", "--fraction: Input should be at most 1"),
        ("sweep --parameter cache.sise --values 1", "--parameter: `cache.sise` is not"),
        ("sweep --parameter cache.size --values 5,0", "--values: 0 is not allowed"),
        ("sweep --parameter cache.size --values 5,x", '--values: "x" is not a number'),
        ("sweep --parameter cache.size --values 5 --schemes x", "--schemes: Input should be"),
        ("storage-plan --cost-per-slot -1", "--cost-per-slot: Input should be at least 0"),
        ("simulate --trials 1.5", "--trials: Input should be a valid integer"),
        ("simulate --cache-sizes 0", "--cache-sizes: Input should be at least 1"),
    ],
)
def test_bad_options_are_named(run, command, message):
    assert message in run(command).refusal()


def test_the_spellings_that_people_guess_work(run):
    assert run("price --csv --scenario", FILE).rows() == run("price --csv", FILE).rows()
    command = "sweep --csv --parameter cache.size --schemes uniform --schemes global --values 5"
    rows = run(command, "--values", "10 20").rows()
    assert [row["value"] for row in rows] == ["5", "5", "10", "10", "20", "20"]
    (point,) = run("simulate --fraction 0.5 --trials 100 --csv").rows()
    assert point["fraction"] == "0.5"


def test_a_bad_setting_is_named(run, monkeypatch):
    monkeypatch.setenv("CELLMARKET_SIMULATION_THREADS", "many")
    assert run("simulate").refusal().startswith("error: CELLMARKET_SIMULATION_THREADS: ")
