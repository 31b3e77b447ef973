import base64
import json
import zlib
from pathlib import Path

import numpy as np
import pytest

from app import limits
from app.study.packing import pack
from cellmarket import CellmarketError, InvalidInputError, Study
from tests.study.files import DECISIONS, POINTS, POLYGONS, WEEKLY, raster, small_study, whole_study

# Saved in format 1, from `whole_study(raster())`. Never write it again.
SAVED = Path(__file__).with_name("format_1.json")
# Saved in format 2, with backhaul costs and the fields of a business case. Never write it again.
WITH_COSTS = Path(__file__).with_name("format_2.json")
# Saved in format 3, with a log and a retailer's weekly report, both refilled. Never write it again.
WITH_DATES = Path(__file__).with_name("format_3.json")
# Saved in format 4, with every kind of agreed term and a preset's guesses. Never write it again.
WITH_DEAL = Path(__file__).with_name("format_4.json")
KINDS = "layouts", "catalogues", "demand-maps"


def stored(client):
    return [len(client.get(f"/{kind}").json()["items"]) for kind in KINDS]


def opened(client, document):
    reply = client.post("/studies/open", content=document)
    assert reply.status_code == 200, reply.text
    return reply.json()


def test_a_study_in_the_first_format_opens_whole():
    study = Study(SAVED)
    assert {name: study.decisions[name] for name in DECISIONS} == DECISIONS
    assert [file.kind for file in study.files] == ["sites", "demand_map", "catalogue", "catalogue"]
    assert "Retailer list: " in study.warnings[-1].message
    assert study.placement(top=1).titles == ["Été 1"]
    assert study.offers().totals["expected"] == pytest.approx(545.652, rel=1e-4)


def test_a_study_in_the_second_format_opens_whole(tmp_path):
    study = Study(WITH_COSTS)
    reply = study.equilibrium().reply
    # S1 to S4 have 1 to 4 of 300 parts of the traffic, and the third has the scenario's cost.
    per_gb = np.dot([1, 2, 3, 4], [0.08, 0, 0.02, 0.0075]) / 10
    saved_gb = 9000 * 12 * reply["byte_hit_probability"]
    assert reply["totals"]["backhaul_saving"] == pytest.approx(saved_gb * per_gb)
    assert reply["totals"]["equipment_cost"] == pytest.approx(4 * (1 + 0.03 * 120 / 48))
    study.save(tmp_path / "again.json")
    then, now = (json.loads(file.read_bytes()) for file in (WITH_COSTS, tmp_path / "again.json"))
    assert now["study"] >= 2
    assert Study(now).equilibrium().reply["totals"] == reply["totals"]
    assert all(now["scenario"][name] == then["scenario"][name] for name in ("cache", "costs"))


@pytest.mark.parametrize("saved", [SAVED, WITH_COSTS], ids=["1", "2"])
def test_a_catalogue_saved_in_an_earlier_format_is_undated(saved):
    with pytest.raises(InvalidInputError, match="undated"):
        Study(saved).backtest()


def test_a_study_in_the_third_format_opens_with_its_histories(client):
    study = Study(WITH_DATES)
    log, weekly = (study.backtest([3], retailer=name) for name in ("Alder", "Birch"))
    assert (log.refresh_days, log.half_life_days, weekly.refresh_days) == (2, 5, 7)
    assert weekly.rows == Study(catalogue=WEEKLY.encode()).backtest([3], half_life_days=5).rows
    assert [log.rows[0][name] for name in ("achieved", "lru")] == pytest.approx([14 / 80, 42 / 80])
    there = opened(client, WITH_DATES.read_bytes())["scenario"]
    assert client.post("/equilibrium", json=there).json()["profit"] == study.equilibrium().profit


def test_a_study_in_the_fourth_format_opens_with_its_deal_and_its_guesses(client):
    study, saved = Study(WITH_DEAL), json.loads(WITH_DEAL.read_bytes())["decisions"]
    assert study.decisions == saved
    assert "economics.surcharge_per_gb" in study.guesses
    rows = [
        (its["status"], its["posted_price"], its["max_sites"]) for its in study.offers().retailers
    ]
    assert rows == [("agreed", 4.5, 10), ("agreed", 3, 6), ("declined", None, 0), ("agreed", 2, 4)]
    there = opened(client, WITH_DEAL.read_bytes())
    assert there["decisions"] == saved
    again = client.post(
        "/studies/save", json={name: there[name] for name in ("scenario", "decisions")}
    )
    assert again.json()["decisions"] == saved


def test_a_study_of_the_built_in_catalogue_is_saved_without_a_file(tmp_path):
    study = Study({"catalogue": {"id": "example", "refresh_days": 7}})
    study.save(tmp_path / "example.json")
    document = json.loads((tmp_path / "example.json").read_bytes())
    assert (document["study"], document["files"]) == (4, {})
    assert Study(document).backtest().reply == study.backtest().reply


def with_entry(place, value):
    def damage(values):
        values[place] = value
        return values

    return damage


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("videos", with_entry(-1, 13)),
        ("videos", lambda values: values.astype("<i8")),
        ("videos", lambda values: values[1:]),
        *(("views", with_entry(3, views)) for views in (0, -1, np.nan, np.inf)),
        ("views", lambda values: values[1:]),
        *(("steps", with_entry(*entry)) for entry in [(0, -1), (2, 1), (-1, 8), (-1, 2**62)]),
        ("steps", lambda values: values + 1),
        ("steps", lambda values: values[:0]),
        *(("starts", with_entry(*entry)) for entry in [(0, 1), (2, 0), (1, -1), (-1, 10**6)]),
        ("starts", lambda values: np.delete(values, 1)),
        *((name, None) for name in ("videos", "views", "steps", "starts")),
    ],
)
def test_a_damaged_history_is_refused(name, damage):
    document = json.loads(WITH_DATES.read_bytes())
    arrays = document["files"][document["scenario"]["retailers"][1]["catalogue"]["id"]]["arrays"]
    values = unpacked(arrays.pop(f"history_{name}")).copy()
    arrays |= {f"history_{name}": pack(damage(values))} if damage else {}
    with pytest.raises(InvalidInputError, match=r"damaged: its (history_|days)"):
        Study(document)


@pytest.mark.parametrize(
    "damage",
    [
        None,
        *({"period_days": days} for days in (0, -7, 1, "7", 7.0)),
        {"days": 57},
        {"period_days": 70_000, "days": 560_000},
        {"is_request_log": True},
        {"is_request_log": "false"},
        {"top_titles": "10"},
    ],
)
def test_a_summary_that_disagrees_with_its_history_is_refused(damage):
    document = json.loads(WITH_DATES.read_bytes())
    summary = document["files"][document["scenario"]["retailers"][1]["catalogue"]["id"]]["summary"]
    summary["history"] = damage and summary["history"] | damage
    with pytest.raises(InvalidInputError, match="damaged: it"):
        Study(document)


@pytest.mark.parametrize("costs", [[-0.01] * 24, [np.inf] * 24, [0.02] * 23, None])
def test_damaged_backhaul_costs_are_refused(costs):
    document = json.loads(WITH_COSTS.read_bytes())
    arrays = document["files"][document["scenario"]["network"]["layout_id"]]["arrays"]
    del arrays["backhaul_costs"]
    arrays |= {"backhaul_costs": pack(np.array(costs))} if costs else {}
    with pytest.raises(InvalidInputError, match="damaged: its backhaul_costs are"):
        Study(document)


@pytest.mark.parametrize("demand", [POINTS.encode(), POLYGONS.encode(), raster()], ids=range(3))
def test_from_python_through_a_server_and_back(client, tmp_path, demand):
    study = whole_study(demand)
    study.save(tmp_path / "first.json")
    there = opened(client, (tmp_path / "first.json").read_bytes())
    decisions = there["decisions"]
    asked = {name: decisions[name] for name in ("demand_uncertainty", "correlation", "keep")}
    reply = client.post("/offers", json={"scenario": there["scenario"]} | asked).json()
    assert reply["retailers"] == study.offers().retailers

    saved = client.post(
        "/studies/save", json={"scenario": there["scenario"], "decisions": decisions}
    )
    assert saved.json() == json.loads((tmp_path / "first.json").read_text("utf-8"))
    assert Study(saved.json()).offers().reply == study.offers().reply


def test_no_file_is_stored_twice(client):
    layout = client.post("/layouts", content=POINTS).json()["id"]
    scenario = {"network": {"layout_id": layout}, "sources": {layout: "sites.csv"}}
    document, before = (
        client.post("/studies/save", json={"scenario": scenario}).content,
        stored(client),
    )
    assert opened(client, document)["scenario"] == scenario
    client.delete(f"/layouts/{layout}")
    again = opened(client, document)["scenario"]
    assert again["sources"] == {again["network"]["layout_id"]: "sites.csv"} != scenario["sources"]
    assert (opened(client, document)["scenario"], stored(client)) == (again, before)


def test_other_contents_under_a_known_id_do_not_get_its_answers(client):
    first, second = (client.post("/catalogues", content=f"title,views\nA,{n}\nB,1") for n in (2, 9))
    ids = first.json()["id"], second.json()["id"]
    saved = client.post("/studies/save", json={"scenario": {"catalogue": {"id": ids[1]}}})
    id = opened(client, saved.text.replace(ids[1], ids[0]))["scenario"]["catalogue"]["id"]
    assert client.get(f"/catalogues/{id}").json()["total_views"] == 10


def test_a_bare_scenario_opens_and_an_upload_that_is_gone_loses_nothing_else(client):
    scenario = {"network": {"layout_id": "lay_0"}, "sources": {"lay_0": "Zürich.csv"}}
    as_saved = json.dumps(scenario, ensure_ascii=False).encode("utf-16")
    assert opened(client, as_saved) == {"scenario": scenario, "decisions": {}, "warnings": []}
    saved = client.post("/studies/save", json={"scenario": scenario, "decisions": {"title": "T"}})
    assert saved.headers["Cellmarket-Warnings"] == "file_not_saved"
    assert opened(client, saved.content)["decisions"] == {"title": "T"}
    with pytest.raises(InvalidInputError, match=r"Zürich\.csv.* Give its file with `sites`"):
        Study(saved.json())
    assert Study(saved.json(), sites=POINTS.encode()).files[0].summary.sites == 3


def unpacked(array):
    data = zlib.decompress(base64.b64decode(array["data"]))
    return np.frombuffer(data, array["type"]).reshape(array["shape"])


def damaged_copies(document):
    """Each array left out, cut short, of another type, beyond its range, and with a false shape."""
    for id, file in document["files"].items():
        for name, array in file["arrays"].items():
            values = unpacked(array)
            beyond = np.full(
                values.shape, {"f": np.inf, "b": 0, "u": 255}.get(values.dtype.kind, -1)
            )
            others = [pack(values[:0]), pack(beyond.astype(values.dtype)), array | {"data": "AAAA"}]
            others += [array | {"shape": [10**6]}, pack(np.zeros(values.shape, "<u4"))]
            for other in others:
                yield id, file | {"arrays": file["arrays"] | {name: other}}
        yield id, file | {"arrays": {}}
        yield id, file | {"arrays": file["arrays"] | {"more": array}}
        yield id, file | {"summary": {}}
        yield id, file | {"summary": file["summary"] | {"id": "x"}}
        if "area_km2" in file["summary"] and "sites" in file["summary"]:
            yield id, file | {"summary": file["summary"] | {"area_km2": 99}}


@pytest.mark.parametrize("demand", [POINTS.encode(), POLYGONS.encode(), raster()], ids=range(3))
def test_a_damaged_file_is_refused_and_nothing_is_stored(client, tmp_path, demand):
    whole_study(demand).changed(catalogue=b"title,views,size (GB)\nX,1,1").save(tmp_path / "s.json")
    document, before = json.loads((tmp_path / "s.json").read_bytes()), stored(client)
    for id, file in damaged_copies(document):
        reply = client.post(
            "/studies/open", json=document | {"files": document["files"] | {id: file}}
        )
        assert (reply.status_code, reply.json()["code"]) == (422, "damaged_file"), file["arrays"]
        assert reply.json()["errors"][0]["pointer"] == f"/files/{id}"
    assert stored(client) == before


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"study": 5, "deal": {}}, "later version"),
        ({"study": 1, "decisions": {"uncertainty": 0.1}}, "Did you mean .*demand_uncertainty"),
        ({"study": 1, "files": {"a": {"name": None, "summary": {}, "arrays": {}}}}, "does not use"),
    ],
)
def test_what_cannot_be_opened_whole_is_refused(document, message):
    with pytest.raises(InvalidInputError, match=message):
        Study(document)


def test_a_study_that_could_not_be_opened_is_not_saved(tmp_path, monkeypatch):
    study = small_study()
    monkeypatch.setattr(limits, "MAX_UPLOAD_BYTES", 1000)
    with pytest.raises(CellmarketError, match="A study may take"):
        study.save(tmp_path / "large.json")
    assert not list(tmp_path.iterdir())
