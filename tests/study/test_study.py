import csv
import io
import json
import os
import subprocess
import sys
from typing import get_args, get_type_hints

import numpy as np
import openpyxl
import orjson
import polars as pl
import pytest

import cellmarket
from cellmarket import File, InvalidInputError, Study
from tests.server import ROOT, environment
from tests.study.files import DECISIONS, FILMS, RETAILERS, SCENARIO, SITES, small_study

SWEPT = {"parameter": "cache.size_gb", "values": [10, 20]}
QUESTIONS = {
    "equilibrium": {},
    "offers": {"demand_uncertainty": 0.3, "keep": {"S1": None}},
    "quote": {"prices": [9, 8, None], "max_fractions": 0.4},
    "assignments": {"fractions": [0.5, 0.25, 0.25]},
    "sweep": SWEPT,
    "storage_plan": {"cost_per_gb": 0.3},
    "placement": {"fraction": 0.4, "top": 7},
}


@pytest.fixture(scope="module")
def study():
    return small_study()


@pytest.fixture(scope="module")
def on_server(client):
    """The same scenario, with the files as uploads."""
    layout, films, listed = (
        client.post(route, content=text).json()
        for route, text in {
            "/layouts": SITES,
            "/catalogues": FILMS,
            "/retailers": RETAILERS,
        }.items()
    )
    network = SCENARIO["network"] | {"layout_id": layout["id"]}
    return SCENARIO | {
        "network": network,
        "catalogue": {"id": films["id"]},
        "retailers": listed["retailers"],
    }


def without_ids(reply):
    return {
        name: its for name, its in reply.items() if name not in ("inputs", "layout", "layout_id")
    }


@pytest.mark.parametrize("name", QUESTIONS)
def test_a_method_gives_its_routes_reply_and_table(client, on_server, study, name):
    fields, route = QUESTIONS[name], "/" + name.replace("_", "-")
    body = on_server if name == "equilibrium" else {"scenario": on_server} | fields
    result = getattr(study, name)(**fields)
    assert without_ids(json.loads(result.to_json())) == without_ids(
        client.post(route, json=body).json()
    )

    text = client.post(route, json=body, headers={"Accept": "text/csv"}).text
    frame = result.to_frame()
    assert result.to_csv() == text
    assert frame.columns == next(csv.reader(io.StringIO(text)))
    assert frame.rows() == pl.read_csv(text.encode(), schema=frame.schema).rows()
    assert pl.Null not in frame.dtypes


def test_coverage_and_its_map_are_the_routes(client, on_server, study):
    layout = on_server["network"]["layout_id"]
    query = {"catalogue_id": on_server["catalogue"]["id"], "sinr_threshold_db": -5, "per_gb": True}
    query |= {"cache_size_gb": 30, "placement": "popularity", "fraction": 0.3}
    reply = client.get("/coverage", params=query | {"layout_id": layout}).json()
    assert study.coverage(0.3).hit_probability == reply["hit_probability"]
    drawn = client.get(f"/layouts/{layout}/coverage-map", params=query | {"resolution": 12}).json()
    cells = [hit for row in drawn["grid"]["hit_probability"] for hit in row if hit is not None]
    assert study.coverage_map(0.3, 12).to_frame()["hit_probability"].to_list() == cells


def test_coverage_takes_a_catalogue_that_no_query_could_hold():
    scenario = {
        "catalogue": {"views": np.array([5, 900, 40]), "durations_s": (600, 3000, 900)},
        "cache": {"size_gb": 2, "placement": "popularity"},
    }
    study = Study(scenario)
    assert study.coverage(0.3).hit_probability == study.placement(0.3).hit_probability


def test_decisions_reach_every_question_and_an_argument_changes_one_answer(study, tmp_path):
    decided = study.changed(**DECISIONS)
    asked = {name: value for name, value in DECISIONS.items() if name != "title"}
    offers = decided.offers()
    assert offers.reply == study.offers(**asked).reply != study.offers().reply
    assert decided.offers(0.2, 0.5, keep={}).reply == study.offers().reply
    assert decided.decisions == DECISIONS | {"notes": decided.decisions["notes"]}

    listed = decided.assignments()
    assert (
        listed.to_frame("retailers")["sites"].to_list() == offers.to_frame()["max_sites"].to_list()
    )
    assert set(listed.to_frame().filter("kept")["label"]) == {"S3", "S4"}
    prices, caps = (offers.to_frame()[column] for column in ("price", "max_fraction"))
    asked["prices"], asked["max_fractions"] = prices.to_list(), caps.to_list()
    assert decided.quote(prices, caps).reply == study.quote(**asked).reply

    assert decided.report(tmp_path / "sheet.xlsx").retailers == offers.retailers
    assert openpyxl.load_workbook(tmp_path / "sheet.xlsx")["Summary"]["A1"].value == "The centre"


def test_values_for_each_retailer_follow_its_name(study):
    by_name = {"Cedar": 0.9, "Alder": 0.1, "Birch": 0.2}
    right = study.offers([0.1, 0.2, 0.9]).reply
    assert (
        study.offers(by_name).reply
        == study.changed(demand_uncertainty=by_name).offers().reply
        == right
    )
    assert study.quote(np.array([9, np.nan, 8])).reply == study.quote([9, None, 8]).reply
    for wrong in {"Alder": 0.1}, by_name | {"Oak": 0.1}, {2: 0.9, 0: 0.1, 1: 0.2}:
        with pytest.raises(InvalidInputError, match="each retailer's name"):
            study.offers(wrong)

    own = study.changed({"retailers.0.surcharge_per_gb": 0.03}, demand_uncertainty=by_name)
    other = own.changed(retailers=b"retailer,share\nCedar,20\nAlder,50\n")
    assert other.decisions == {"demand_uncertainty": [0.9, 0.1]}
    assert other.warnings[-1].code == "own_terms_dropped"
    with pytest.raises(InvalidInputError, match="Give it anew"):
        own.changed({"retailers": {"count": 3}})
    assert own.changed({"retailers": {"count": 3}}, demand_uncertainty=None).decisions == {}


def test_editing_what_a_study_hands_out_changes_no_later_answer(study):
    first = study.equilibrium()
    profit = dict(first.profit)
    first.inputs["retailers"][0]["share"] = 1
    study.scenario.retailers.pop()
    assert study.equilibrium().profit == profit
    assert study.changed({"cache": {"size_gb": 30}}).equilibrium().profit == profit


@pytest.mark.parametrize("result", cellmarket.Result.__subclasses__())
def test_a_results_members_have_the_types_of_its_reply(result):
    reply = get_type_hints(get_args(result.__orig_bases__[0])[0])
    declared = {name: kind for name, kind in get_type_hints(result).items() if name != "request"}
    assert declared
    assert declared.items() <= reply.items()


def test_an_earlier_list_can_be_kept(study):
    first = study.assignments([0.2, 0.2, 0.1]).to_frame()
    second = study.assignments([0.4, 0.3, 0.3], keep=first).to_frame()
    assert second.filter("kept").drop("kept").equals(first.drop_nulls("retailer").drop("kept"))


class Pandas:
    """What the library uses of a pandas frame."""

    index = type("Index", (), {"names": [None], "dtype": np.dtype(int)})

    def to_csv(self, index):
        assert not index
        return "retailer,share\nAlder,1.234\nBirch,2.468\n"


def test_files_may_be_paths_open_files_or_frames(study, tmp_path):
    (path := tmp_path / "sites.csv").write_text(SITES)
    for sites in path, str(path), io.BytesIO(SITES.encode()), pl.read_csv(path), pl.scan_csv(path):
        assert study.changed(sites=sites).equilibrium().profit == study.equilibrium().profit
    assert Study(sites=study.files[0]).files == study.files[:1]
    assert [row["share"] for row in Study(retailers=Pandas()).scenario.retailers] == [1.234, 2.468]


def test_changes_follow_the_preset_and_leave_the_first_study_alone():
    given = {"network": {"sinr_threshold_db": 0}}
    study = Study(given, preset="street")
    other = study.changed({"network.user_density": np.int64(7), "retailers.0.share": 1})
    assert (other.scenario.network.subscribers, other.scenario.network.threshold) == (None, 1)
    assert (study.scenario.network.subscribers, study.scenario.retailers[0]["share"]) == (1e5, 45)
    assert given == {"network": {"sinr_threshold_db": 0}}
    assert Study("street").scenario.network.bitrate_mbps == 8


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Study("absent.json"), "absent.json: No such file"),
        (lambda: Study(preset="moon"), "preset: Choose from paper, street, rooftop"),
        (lambda: Study("stret"), "no file, and no preset: paper"),
        (lambda: Study().changed(preset="street"), "A preset starts a study"),
        (lambda: Study({"network": json.loads("[" * 600 + "]" * 600)}), "should be an object"),
        (lambda: Study(7), "Give a path, a dictionary"),
        (lambda: Study({"network": {"alpha": 3}}), "network.alpha: .*path_loss_exponent"),
        (lambda: Study({"network": {"layout_id": "lay_1"}}), "Give its file with `sites`"),
        (lambda: Study(sites=[1, 2]), "sites: Give a path, bytes"),
        (lambda: Study(sites=File(SITES.encode(), lattitude=1)), "lattitude: Unknown field"),
        (lambda: Study(retailers=b"name,a,b\nX,1,3\nY,3,1\n"), r"Set File\(..., count=...\) to"),
        (lambda: Study(demand_uncertainty=20), "demand_uncertainty: Input should be at most 2"),
        (lambda: Study().quote([1, 2]), "prices: the scenario has 15 retailers"),
        (lambda: Study().assignments(), r"give one with Study\(sites=...\)"),
        (lambda: Study().coverage_map(), "give `sites`"),
        (lambda: Study().report("sheet.csv"), "ends in .xlsx"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(InvalidInputError, match=message):
        make()


def test_a_result_shows_itself_with_its_warnings_and_users_text_stays_text():
    names = ["<script>x</script>", "\x1b[2J", *(f"R{n}" for n in range(60))]
    listed = pl.DataFrame({"retailer": [*names, "R1"], "share": range(1, 64)})
    study = Study({"catalogue": {"views": [3, 2, 1]}, "cache": {"size": 2}}, retailers=listed)
    result = study.changed({"retailers.1.name": names[1]}, title=names[0]).equilibrium()
    codes = [warning.code for warning in result.warnings]
    assert codes[0] == "views_unused"
    assert codes[-1] == study.warnings[-1].code
    for shown in repr(result), result._repr_html_():
        assert "40 of 62 rows" in shown
        assert all(code in shown for code in codes)
    assert "\x1b" not in repr(result)
    assert "<script>" not in result._repr_html_() + study._repr_html_()
    assert "&lt;script&gt;x" in result._repr_html_()
    assert {"totals", "to_frame"} <= set(dir(result))
    assert dict(result) == result.reply
    with pytest.raises(AttributeError, match=r"no 'total'; it has .*totals"):
        _ = result.total


def test_the_public_names():
    results = (
        "Assignments Backtest Coverage CoverageMap Equilibrium Offers Placement Quote Result "
        "Simulation"
    )
    others = (
        "Rollout StoragePlan Sweep Study File ReadFile Notice CellmarketError InvalidInputError"
    )
    assert set(f"{results} {others}".split()) <= set(cellmarket.__all__) <= set(vars(cellmarket))


def python(code, folder, **variables):
    variables = environment() | {"PYTHONPATH": str(ROOT)} | variables
    command = [sys.executable, "-c", code]
    return subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)


def test_the_whole_job_needs_no_database_and_leaves_nothing_on_disk(tmp_path):
    for name in "work", "tmp":
        (tmp_path / name).mkdir()
    (tmp_path / "work" / "sites.csv").write_text(SITES)
    pl.read_csv(FILMS.encode()).write_excel(tmp_path / "work" / "films.xlsx")
    (tmp_path / "work" / "city.json").write_bytes(orjson.dumps(SCENARIO))
    code = """if True:
        import sys
        from cellmarket import Study
        study = Study("city.json", sites="sites.csv", catalogue="films.xlsx")
        print(study.offers(demand_uncertainty=0.2).to_frame().height)
        study.report("offers.xlsx")
        print({"sqlalchemy", "fastapi"} & set(sys.modules))"""
    ran = python(code, tmp_path / "work", TMPDIR=str(tmp_path / "tmp"))
    assert (ran.stdout.split(), ran.stderr) == (["15", "set()"], "")
    left = {path.name for path in tmp_path.glob("*/*")} - {f"cellmarket-kernels-{os.getuid()}"}
    assert left == {"city.json", "sites.csv", "films.xlsx", "offers.xlsx"}


@pytest.mark.parametrize("own", ["app.py", "app/__init__.py"])
def test_a_users_own_app_is_named_and_not_run(tmp_path, own):
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).write_text("print('started')")
    ran = python("import cellmarket", tmp_path)
    assert ran.stdout == ""
    assert f"{tmp_path / own} hides it. Rename" in ran.stderr
