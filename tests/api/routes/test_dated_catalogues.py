"""What POST /catalogues says of a file's dates."""

import pytest

from tests.server import ROOT

AMBIGUOUS = "Date,Title,Views\n03/04/2025,A,9\n03/04/2025,B,4\n04/04/2025,A,7\n"
RATINGS = {"count": "rows", "title": "imdb_id"}


def upload(client, data, **options):
    return client.post("/catalogues", content=data, params=options).json()


def warnings(reply):
    return {warning["code"]: warning["message"] for warning in reply["warnings"]}


def span(reply):
    return reply["first_day"], reply["last_day"], reply["columns"]["date"]


def test_the_example_log_keeps_its_dates_unless_told_not_to(client):
    data = (ROOT / "examples" / "synthetic_log.csv").read_bytes()
    dated, undated = (
        upload(client, data, count="rows"),
        upload(client, data, count="rows", date="none"),
    )
    assert span(dated) == ("2025-01-06", "2025-03-30", "time")
    assert dated["history"] == {
        "days": 84,
        "period_days": 1,
        "is_request_log": True,
        "top_titles": None,
    }
    assert dated["preview"][0]["date"] == "2025-01-06"
    assert client.get(f"/catalogues/{dated['id']}").json() == dated
    assert (span(undated), undated["history"]) == ((None, None, None), None)
    assert undated["most_viewed"] == dated["most_viewed"]
    assert "short_log" not in warnings(dated)


def test_an_ambiguous_order_is_asked_for(client):
    orders = ["day_first", "month_first"]
    problem = upload(client, AMBIGUOUS, date="Date")
    assert (problem["status"], problem["candidates"]) == (422, {"date_order": orders})
    undated = upload(client, AMBIGUOUS)
    assert (undated["total_views"], undated["history"]) == (20, None)
    assert undated["suggestions"] == {"date": ["Date"], "date_order": orders}
    assert "`date_order`" in warnings(undated)["dates_unused"]
    days, months = (upload(client, AMBIGUOUS, date_order=order) for order in orders)
    assert (days["first_day"], days["history"]["period_days"]) == ("2025-04-03", 1)
    assert (months["first_day"], months["history"]["period_days"]) == ("2025-03-04", 30)


def test_ratings_are_a_request_log_whose_start_is_too_short(client, public_data):
    data = (public_data / "catalogues/movietweetings_100K.csv").read_bytes()
    whole = upload(client, data)
    assert span(whole) == ("2013-02-28", "2013-09-01", "timestamp")
    assert (whole["history"]["days"], whole["history"]["is_request_log"]) == (186, True)
    assert "short_log" not in warnings(whole)
    start = upload(client, b"\n".join(data.splitlines()[:1001]), **RATINGS, date="none")
    assert "44% of its 1,000 views" in warnings(start)["short_log"]
    assert "`catalogue.cacheable_share` to 0.56" in warnings(start)["short_log"]


def test_netflixs_weekly_lists_hold_only_top_titles(client, public_data):
    data = (public_data / "catalogues/netflix_all-weeks-global.tsv").read_bytes()
    reply = upload(client, data, title="show_title")
    assert span(reply) == ("2021-07-04", "2023-06-11", "week")
    assert reply["history"] == {
        "days": 714,
        "period_days": 7,
        "is_request_log": False,
        "top_titles": 40,
    }
    assert set(warnings(reply)) == {"repeated_titles", "top_titles_only"}


@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("ted_main.csv", "published_date"),
        ("netflix_What_We_Watched_2023Jan-Jun.csv", "Release Date"),
    ],
)
def test_dates_of_release_make_no_history(client, public_data, name, column):
    data = (public_data / "catalogues" / name).read_bytes()
    reply = upload(client, data)
    assert (reply["history"], reply["suggestions"].get("date")) == (None, None)
    assert not {"short_log", "dates_unused"} & set(warnings(reply))
    assert upload(client, data, date=column)["status"] == 422
