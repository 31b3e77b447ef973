import json

import pytest

from tests.study.files import SCENARIO

LABELS = ["007", "7", "1e3", "=A1", "Mill, north", *(f"S{n}" for n in range(15))]
SITES = "label,lat,lon,gb\n" + "".join(
    f'"{label}",{52 + n * 0.62 % 1 / 50:.6f},{21 + n * 0.414 % 1 / 25:.6f},{21 - n}\n'
    for n, label in enumerate(LABELS, start=1)
)
SIZES = "--disk-sizes 10GB,30GB,0.09TB"
HUBS = "--hubs 2 --hub-saving-share 50%"


@pytest.fixture
def study(run, tmp_path):
    (sites := tmp_path / "sites.csv").write_text(SITES)
    settings = [
        "network.handover_margin_db=0",
        "catalogue.videos=60",
        "catalogue.video_size_gb=2",
        "retailers.count=3",
        "costs.per_cache=€60/month",
        "costs.per_tb=100/TB",
        "costs.purchase_per_cache=600",
        "costs.lifetime_months=5years",
    ]
    flags = " --set ".join(["price - --lease storage --sites-traffic gb --json", *settings])
    path = tmp_path / "study.json"
    reply = run(flags, "--sites", sites, "--save", path, stdin=json.dumps(SCENARIO).encode()).json()
    costs = {"per_cache": 60, "per_tb": 100, "purchase_per_cache": 600, "lifetime_months": 60}
    assert reply["inputs"]["costs"] == costs
    return path


def test_the_table_has_the_verdict_and_every_option(run, study):
    text = " ".join(run(f"rollout {SIZES} {HUBS}", study).out.split())
    assert text.startswith("Build caches of ")
    for part in "Nothing - 0 0", "Every site", "Best sites", "Hubs", "1 007 ", "--hub-cost":
        assert part in text


@pytest.mark.parametrize("option", ["every_site", "best_sites", "hubs"])
def test_other_commands_go_on_from_an_adopted_option(run, study, tmp_path, option):
    adopted = tmp_path / "adopted.json"
    flags = f"rollout {SIZES} {HUBS} --hub-cost per_cache=400 --hub-disk-sizes 120 --json --option"
    chosen = run(flags, option, study, "--adopt", adopted).json()["options"][option]
    priced = run("price --json", adopted).json()
    assert priced["totals"] == pytest.approx(chosen["totals"])
    assert priced["inputs"]["costs"]["per_tb"] == 100
    assert priced["inputs"]["costs"]["per_cache"] == (400 if option == "hubs" else 60)
    assert "Operator's net profit" in run("report", adopted, "--output", tmp_path / "a.xlsx").out


@pytest.mark.parametrize("name", ["sites.csv", "sites.geojson"])
def test_the_list_that_it_writes_names_the_sites_with_a_cache(run, study, tmp_path, name):
    listed = tmp_path / f"best_{name}"
    best = run(f"rollout {SIZES} --json", study, "--output", listed).json()["options"]["best_sites"]
    priced = run(
        "price --json", study, "--cache-sites", listed, "--cache-gb", best["size_gb"]
    ).json()
    assert set(LABELS[:5]) <= set(priced["inputs"]["cache"]["sites"]) < set(LABELS)
    assert priced["totals"] == pytest.approx(best["totals"])


@pytest.mark.parametrize(
    ("typed", "labels"),
    [
        ("007", ["007"]),
        ("7", ["7"]),
        ("007, 1e3,S1", ["007", "1e3", "S1"]),
        ("[7, 1e3]", ["7", "1e3"]),
        ("[S1,007]", ["S1", "007"]),
        ("Mill, north; 7", ["Mill, north", "7"]),
        ('"Mill, north",7', ["Mill, north", "7"]),
        ("null", None),
    ],
)
def test_labels_stay_text(run, study, typed, labels):
    reply = run("price --json", study, "--set", f"cache.sites={typed}").json()
    assert reply["inputs"]["cache"].get("sites") == labels


def test_nothing_is_adopted_where_nothing_pays(run, study, tmp_path):
    adopted, command = tmp_path / "adopted.json", f"rollout {SIZES} --set costs.per_cache=1e6"
    assert run(command, study).out.startswith("Build nothing")
    assert "--option: No option pays" in run(command, study, "--adopt", adopted).refusal()
    assert not adopted.exists()
    assert "cellmarket rollout tells" in run("price --set costs.per_cache=1e6", study).err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--disk-sizes 2,4,8TB", '--disk-sizes: "2" could be in GB or in TB'),
        ("--disk-sizes 0", "--disk-sizes: Input should be at least"),
        ("--hubs 9", "--hub-saving-share SHARE"),
        ("--hubs 0 --hub-saving-share 1", "--hubs: Input should be at least 1"),
        ("--hubs 9 --hub-saving-share 50", "--hub-saving-share: Input should be at most 1"),
        (f"{HUBS} --hub-cost 400", "--hub-cost: Write FIELD=VALUE"),
        (f"{HUBS} --hub-cost per_cache=-1", "--hub-cost: Input should be at least 0"),
        (f"{HUBS} --hub-cost per_cash=1", "Did you mean `per_cache`?"),
        (f"{HUBS} --hub-disk-sizes 0", "--hub-disk-sizes: Input should be at least"),
        ("--option hubs", "what --adopt saves"),
        ("--adopt best.csv", "--adopt: Give a name that ends in .json"),
        ("--lease sites", "set --lease=storage"),
        ("--set cache.sites=", "cache.sites: name at least one site"),
        ("--cache-sites S1,S2", "use --set cache.sites="),
        ("--cache-sites examples/synthetic_views.csv", "one column called label"),
    ],
)
def test_bad_flags_are_named(run, study, flags, message):
    assert message in run(f"rollout {flags}", study).refusal()


def test_a_viewing_report_keeps_a_presets_turnover(run):
    usual, own = (
        run(f"price --preset small_cells --json {flags}").json()["inputs"]["catalogue"]
        for flags in ("", "--catalogue examples/synthetic_films.csv")
    )
    assert own == {"id": own["id"]} | {
        name: usual[name] for name in ("turnover", "cacheable_share")
    }


def test_a_storage_plan_needs_no_cost_of_its_own(run):
    assert "Equipment" in run("storage-plan --preset macro_cells").out


def test_a_hubs_costs_at_the_sites_are_warned_of(run, study, tmp_path):
    hubs, flags = tmp_path / "hubs.json", f"{SIZES} {HUBS} --hub-cost per_cache=400 --option hubs"
    run(f"rollout {flags}", study, "--adopt", hubs)
    assert "[costs_of_hubs]" not in run("price", hubs).err
    for move in "cache.hubs=null", "cache.sites=S1,S2":
        assert run(f"price --set {move}", hubs).err.count("[costs_of_hubs]") == 1
        assert "[costs_of_hubs]" not in run(f"price --set {move} --set costs.per_cache=6", hubs).err


def test_a_site_list_given_again_without_its_columns_is_warned_of(run, study, tmp_path):
    saved, sites = tmp_path / "saved.json", "--sites examples/synthetic_sites.csv"
    named = f"{sites} --sites-backhaul-cost backhaul_eur_per_gb"
    first = run(f"price {named}", study, "--save", saved).err
    assert "with --sites-traffic. [site_values_dropped]" in first
    assert "with --sites-backhaul-cost. [site_values_dropped]" in run(f"price {sites}", saved).err
    assert "[site_values_dropped]" not in run(f"price {named}", saved).err


def test_saving_says_which_flags_it_leaves_out(run, study, tmp_path):
    saved = tmp_path / "saved.json"
    told = run(f"rollout {SIZES} {HUBS}", study, "--save", saved).err
    assert "--save leaves out --disk-sizes, --hubs, --hub-saving-share: " in told
    assert "[flag_unused]" in told
    assert "[flag_unused]" not in run("rollout", study, "--save", saved).err
    assert "[flag_unused]" not in run(f"rollout {SIZES} {HUBS}", study).err
