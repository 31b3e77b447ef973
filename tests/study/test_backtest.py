"""A study's backtest: which catalogue and sizes it tries, and how it shows."""

import numpy as np
import polars as pl
import pytest

from cellmarket import Backtest, File, InvalidInputError, Study
from tests.study.files import FILMS, LOG, RETAILERS, WEEKLY

EXAMPLE = {"catalogue": {"id": "example"}}


def text(result):
    return " ".join(repr(result).split())


def sizes(result, name="cache_size"):
    return [row[name] for row in result.rows]


def test_the_reply_and_the_table_are_the_apis(client):
    result = Study(EXAMPLE).backtest([20, 100], refresh_days=14, half_life_days=3)
    catalogue = {"id": "example", "refresh_days": 14, "half_life_days": 3}
    body = {"catalogue": catalogue, "cache_sizes": [20, 100]}
    assert isinstance(result, Backtest)
    assert result.reply == client.post("/backtest", json=body).json()
    table = client.post("/backtest", json=body, headers={"Accept": "text/csv"})
    assert result.to_csv() == table.text
    assert result.to_frame()["achieved"].to_list() == [row["achieved"] for row in result.rows]
    stated = Study({"catalogue": catalogue})
    assert stated.backtest([20, 100]).reply == result.reply
    assert stated.backtest([20], refresh_days=7).periods == 12


def test_the_example_file_is_the_built_in_catalogue():
    refills = {"catalogue.refresh_days": 7, "cache.size": 50, "cache.placement": "popularity"}
    built_in, read = Study(EXAMPLE, changes=refills), Study(catalogue=LOG, changes=refills)
    assert (built_in.files, read.files[0].summary.history.is_request_log) == ([], True)
    assert read.backtest().rows == built_in.backtest().rows
    for member in "titles", "probabilities", "hit_probability":
        assert read.placement()[member] == built_in.placement()[member]


def test_the_studys_own_size_is_among_the_default_ones():
    result = Study(EXAMPLE, changes={"cache.size": 70}).backtest()
    assert sizes(result) == [1, 2, 5, 10, 20, 50, 70, 100, 200, 500]
    assert result.current == Study(EXAMPLE).backtest([70]).rows[0]
    study = Study(EXAMPLE, changes={"cache.size_gb": 200, "catalogue.video_size_gb": 2})
    result = study.backtest()
    assert sizes(result, "cache_size_gb") == [2, 5, 10, 20, 50, 100, 200, 500, 1000]
    assert "0.693 current" in text(result)
    assert result.turnover is None
    assert "needs a cache in GB and money per GB" in text(result)
    assert study.backtest([200]).current is None
    assert "current" not in text(study.backtest([200]))


def test_the_turnover_to_price_with_is_that_of_the_rented_space():
    videos = {"id": "example", "video_size_gb": 2}
    changes = {"catalogue": videos, "retailers.1.catalogue": videos | {"video_size_gb": 3}}
    study = Study(preset="small_cells", changes=changes)
    slices = [2000 * its["fraction"] for its in study.equilibrium().retailers]
    own, shared = slices.pop(1), study.backtest(cache_sizes_gb=slices).to_frame()["turnover"]
    result = study.backtest()
    assert result.turnover == pytest.approx(np.average(shared, weights=slices))
    assert result.turnover > 2 * result.current["turnover"]
    assert f"to 7 and its turnover to {result.turnover:.2g}," in text(result)
    birch = study.backtest(cache_sizes_gb=[own], retailer="Birch")
    assert birch.turnover == pytest.approx(birch.rows[0]["turnover"])
    whole = study.changed({"lease": "sites"}).backtest(cache_sizes_gb=[2 * 914])
    assert whole.turnover == pytest.approx(whole.rows[0]["turnover"])


@pytest.mark.parametrize("changes", [{}, {"cache.size_gb": 200}])
def test_without_a_size_that_the_videos_can_fill_the_route_chooses(client, changes):
    result = Study(EXAMPLE, changes=changes).backtest()
    assert result.current is None
    assert "first set catalogue.video_size_gb" in text(result)
    assert result.rows == client.post("/backtest", json=EXAMPLE).json()["rows"]


@pytest.mark.parametrize(
    ("changes", "gb", "is_assumed"),
    [({}, 2.25, True), ({"network.bitrate_mbps": 8}, 3.6, False)],
)
def test_run_times_become_the_sizes_that_prices_use(changes, gb, is_assumed):
    changes = changes | {"catalogue.video_duration_s": 3600, "cache.size_gb": 100 * gb}
    study = Study(EXAMPLE, preset="paper", changes={"network.bandwidth_mhz": 20} | changes)
    result = study.backtest()
    assert study.placement(top=1).sizes_gb == pytest.approx([gb])
    assert result.current["achieved"] == pytest.approx(study.backtest([100]).rows[0]["achieved"])
    assert ("bitrate_assumed" in [its.code for its in result.warnings]) == is_assumed


def test_a_reports_run_times_take_the_networks_bit_rate_and_its_sizes_do_not():
    timed = Study("street", catalogue=WEEKLY.encode())
    assert timed.backtest().inputs["catalogue"]["bitrate_mbps"] == 8
    slower = timed.changed({"catalogue.bitrate_mbps": 2})
    assert slower.backtest().inputs["catalogue"]["bitrate_mbps"] == 2
    sized = Study("street", catalogue=WEEKLY.replace("runtime (min)", "size (GB)").encode())
    assert "bitrate_mbps" not in sized.backtest().inputs["catalogue"]


def test_bytes_and_lru_show_only_where_they_say_something():
    alike = Study(EXAMPLE, changes={"catalogue.video_size_gb": 2}).backtest([20])
    assert "by bytes" not in text(alike)
    assert "21.33% 19.93% 21.44% 0.893" in text(alike)
    assert "LRU: the cache fills itself" in text(alike)
    weekly = Study(catalogue=WEEKLY.encode()).backtest(cache_sizes_gb=[6])
    assert "GB hits hits a month by bytes by bytes -" in text(weekly)
    assert "LRU" not in text(weekly)
    assert f">{weekly.rows[0]['byte_achieved']:.2%}</td>" in weekly._repr_html_()


def test_a_retailers_own_catalogue():
    own = {"Birch": WEEKLY.encode(), "Cedar": FILMS.encode()}
    study = Study(retailers=RETAILERS.encode(), own_catalogues=own)
    result = study.backtest([3], retailer="Birch")
    assert result.rows == Study(catalogue=WEEKLY.encode()).backtest([3]).rows
    assert "set retailers.1.catalogue.refresh_days to 7" in text(result)
    assert study.changed(catalogue=LOG).backtest(retailer="Alder").periods == 12
    for retailer, message in [
        (None, 'Study.catalogue=.*with `retailer`, such as "Birch"'),
        ("Elm", 'retailer: No retailer is called "Elm"'),
        ("Cedar", r"retailers\.2\.catalogue: .*undated.*File\(\.\.\., date="),
    ]:
        with pytest.raises(InvalidInputError, match=message):
            study.backtest(retailer=retailer)


def test_a_frames_times_and_dates_are_read():
    frame, time = pl.read_csv(LOG.source, try_parse_dates=True), pl.col("time").dt
    expected = Study(EXAMPLE).backtest([50]).rows[0]
    for times in (
        pl.col("time"),
        time.replace_time_zone(None).dt.cast_time_unit("ns"),
        time.convert_time_zone("Asia/Tokyo"),
    ):
        log = File(frame.with_columns(times), count="rows")
        assert Study(catalogue=log).backtest([50]).rows == [expected]
    daily = frame.group_by(time.date().alias("x"), "title", maintain_order=True).len("views")
    (row,) = Study(catalogue=File(daily, date="x")).backtest([50]).rows
    assert row == pytest.approx(expected | {"lru": None})
