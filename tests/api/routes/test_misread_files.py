"""Made-up files in the shapes of published ones, each of which invites a wrong reading."""

import json
from pathlib import Path

import pytest

from app.services.uploads.stored_catalogues import load_catalogue, load_titles

REPORTS = Path(__file__).parents[2] / "ingest" / "reports"
ROWS = {"count": "rows"}


def post(client, route, name, **options):
    return client.post(route, content=(REPORTS / name).read_bytes(), params=options).json()


def codes(reply):
    return {warning["code"] for warning in reply["warnings"]}


@pytest.mark.parametrize(
    ("name", "options", "videos", "total", "warned"),
    [
        ("access_common.log", ROWS, 3, 6, ""),
        ("access_common.log", {}, 3, 6, "columns_assumed"),
        ("cdn_w3c.log", ROWS, 3, 6, ""),
        ("cdn_w3c.log", ROWS | {"title": "8"}, 3, 6, ""),
        ("cdn_w3c.log", ROWS | {"title": "cs-uri-stem"}, 3, 6, ""),
        ("cdn_w3c_one_request.log", ROWS | {"title": "4"}, 1, 1, ""),
        ("trace_with_op.csv", ROWS, 5, 8, "repeated_titles unit_assumed"),
        ("trace_headerless.txt", ROWS, 3, 6, "columns_assumed repeated_titles"),
        ("studio_de_table_soft_hyphens.csv", {"count": "3", "title": "1"}, 3, 1420, "totals"),
        ("studio_de_table_soft_hyphens.csv", {}, 3, 1420, "totals"),
        ("studio_en_table.csv", {"count": "Views"}, 3, 1420, "totals unit_assumed"),
        ("analytics_stacked_tables.csv", {}, 3, 1420, "rows_above_header several_tables"),
        ("analytics_wider_second_table.csv", {"count": "Users"}, 6, 1520, "several_tables"),
        ("analytics_wider_second_table.csv", {"count": "Users", "header_row": 13}, 2, 1300, ""),
        ("analytics_grand_total.csv", {}, 4, 1480, "totals"),
        ("same_caption_other_url.csv", {}, 6, 3030, "titles_shared"),
        ("same_caption_other_url.csv", {"repeats": "sum"}, 3, 3030, "repeated_titles"),
        ("counts_wan.csv", {}, 3, 120_133_400, "abbreviated_counts"),
        ("header_bofangshu.csv", {}, 3, 14_200, ""),
        ("watch_time_mm_ss.csv", {}, 3, (70 + 45.5 + 12.25) / 60, "unit_assumed"),
        ("durations_over_a_day.xlsx", {}, 5, 150, ""),
        ("counts_by_status.csv", {}, 3, 600, "failed_requests"),
        ("hls_v0_renditions.log", {"segments": "merge"}, 2, 5, "columns_assumed"),
        ("studio_pt_shared_title.csv", {}, 3, 1420, "totals titles_shared"),
        ("duplicate_rows_same_id.csv", {}, 3, 1420, "duplicate_rows"),
        ("log_unquoted_request.log", {}, 3, 6, "columns_assumed"),
        ("show_and_season.tsv", {"title": "3"}, 3, 1967, "missing_titles repeated_titles"),
        ("plays_by_query.csv", ROWS, 3, 6, "columns_assumed"),
        ("item_id_per_row.csv", {}, 2, 2300, "repeated_titles dates_unused"),
        ("text_row_after_blank.csv", {}, 4, 1480, "several_tables missing_counts"),
        ("backslash_quotes.csv", {}, 3, 1420, ""),
        ("plays_path_taken_as_header.csv", ROWS, 3, 5, ""),
        ("trace_time_as_title.csv", ROWS, 4, 7, "columns_assumed repeated_titles"),
    ],
)
def test_catalogues(client, name, options, videos, total, warned):
    reply = post(client, "/catalogues", name, **options)
    assert (reply["videos"], reply["total_views"]) == (videos, pytest.approx(total))
    assert codes(reply) - {"short_log"} == set(warned.split())  # Each log has a few rows only.


@pytest.mark.parametrize("options", [{}, {"duration_unit": "minutes"}])
def test_minutes_that_a_spreadsheet_took_for_hours(client, options):
    reply = post(client, "/catalogues", "excel_mm_ss_as_hours.xlsx", **options)
    assert reply["total_duration_hours"] == pytest.approx(40 / 60)


def test_daily_totals_are_refused(client):
    problem = post(client, "/catalogues", "daily_totals_not_videos.csv")
    assert (problem["status"], problem["code"]) == (422, "wrong_kind")


def test_the_advice_on_a_wide_list_with_notes_leads_to_its_shares(client):
    latest = post(client, "/retailers", "shares_wide_with_notes.csv")["candidates"]["where"][0]
    reply = post(client, "/retailers", "shares_wide_with_notes.csv", where=latest)
    assert [row["share"] for row in reply["retailers"]] == [55, 33, 12]


def test_a_trace_without_a_header_is_pointed_to_counting_rows(client):
    assert "count=rows" in post(client, "/catalogues", "trace_headerless.txt")["detail"]


@pytest.mark.parametrize("options", [{}, {"decimal": "comma"}, {"separator": " "}])
def test_a_pasted_list_keeps_its_decimal_commas(client, options):
    reply = post(client, "/retailers", "pasted_decimal_commas.txt", **options)
    assert [row["share"] for row in reply["retailers"]] == [34.5, 22.1, 15.4, 13.8, 8.9, 5.3]
    assert reply["preview"][1] == {"row": 2, "name": "Birch Video", "share": 22.1}


def test_a_site_list_is_not_split_at_the_commas_of_its_addresses(client):
    reply = post(client, "/layouts", "netmonster_commas.ntm", lat="8", lon="9")
    assert (reply["sites"], reply["source"]["separator"]) == (12, ";")
    assert reply["bounds"] == pytest.approx([9.121527, 45.420126, 9.176349, 45.476716])


def test_sites_that_a_filter_hides_are_reported_and_can_be_skipped(client):
    reply = post(client, "/layouts", "filtered_rows.xlsx")
    assert (reply["sites"], "hidden_rows" in codes(reply)) == (12, True)
    assert post(client, "/layouts", "filtered_rows.xlsx", hidden="skip")["sites"] == 8


@pytest.mark.parametrize("name", ["scenario_utf16.json", "scenario_cp1252.json"])
def test_a_scenario_saved_by_windows_is_priced(client, name):
    reply = post(client, "/equilibrium", name)
    assert (reply["participants"], reply["retailers"][0]["name"]) == (2, "Café Télé")


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_a_recoded_body_is_checked_like_any_other(client, encoding):
    def problem(text):
        return client.post("/equilibrium", content=text.encode(encoding)).json()

    assert "twice" in problem('{"é": 1, "é": 2}')["detail"]
    assert problem('{"é": 1,,}')["code"] == "malformed_json"


def test_titles_sizes_and_run_times_are_stored(client):
    report = "Title,Views,Size (MB),Runtime (min)\n港口,9,1500,90\nB,4,,30\nCafé,1,500,60\n"
    reply = client.post("/catalogues", content=report).json()
    assert (reply["total_size_gb"], reply["total_duration_hours"]) == (3, 3)
    assert reply["preview"][:2] == [
        {"row": 2, "title": "港口", "views": 9, "size_gb": 1.5, "duration_s": 5400, "date": None},
        {"row": 3, "title": "B", "views": 4, "size_gb": None, "duration_s": 1800, "date": None},
    ]
    assert client.get(f"/catalogues/{reply['id']}").json() == reply
    ctx = client.app.state["context"]
    stored = load_catalogue(ctx, reply["id"])
    assert [array.tolist() for array in stored[:3]] == [
        [9, 4, 1],
        [1.5, 1, 0.5],
        [5400, 1800, 3600],
    ]
    assert load_titles(ctx, reply["id"]) == ["港口", "B", "Café"]
    assert load_titles(ctx, reply["id"], [2, 0]) == ["Café", "港口"]
    untitled = client.post("/catalogues", content=json.dumps([{"views": 3}])).json()
    assert load_titles(ctx, untitled["id"]) is None


@pytest.mark.parametrize(
    "options", [{"separator": "ab"}, {"separator": '"'}, {"header_row": -1}, {"size_unit": "yards"}]
)
def test_a_bad_option_is_named(client, options):
    problem = client.post("/catalogues", content="A,1", params=options).json()
    assert [error["pointer"] for error in problem["errors"]] == [f"/{name}" for name in options]
