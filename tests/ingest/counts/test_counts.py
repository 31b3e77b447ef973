"""Viewing reports and retailer lists: numbers, columns, totals and repeats."""

import numpy as np
import pytest
from scipy import optimize, stats

from app import limits
from app.ingest.counts.zipf import fit_zipf_exponent
from tests.ingest.files import notes, refused, shares, views


def column(*cells, separator=";"):
    rows = [f'V{n}{separator}"{cell}"' for n, cell in enumerate(cells)]
    return "\n".join([f"title{separator}views", *rows])


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234,567", "1,234", "12"], [1234567, 1234, 12]),
        (["1.234.567", "1.234", "12"], [1234567, 1234, 12]),
        (["1.234", "0.5", "12"], [1.234, 0.5, 12]),
        (["1,234", "0,5", "1.234,5"], [1.234, 0.5, 1234.5]),
        (["1\u202f234,5", "1’000", "12 345"], [1234.5, 1000, 12345]),
        (["12,34,567", "1,234", "5"], [1234567, 1234, 5]),
        (["1.2E+03", "１２", "'7", "12.0"], [1200, 12, 7, 12]),
        (["$1,200,000", "1,500 €", "7[2]", "12:30:00"], [1200000, 1500, 7, 12.5]),
        (["37,5 %", "50%", "12,500 %"], [37.5, 50, 12.5]),
    ],
)
def test_numbers_are_read_by_what_their_column_shows(cells, expected):
    found = views(column(*cells))
    assert found.counts.tolist() == expected
    assert found.notes == []


def test_a_mark_that_could_be_either_is_asked_about():
    data = column("1.234", "987", "12.345")
    error = refused(views, data)
    assert error.extra == {"candidates": {"decimal": ["point", "comma"]}}
    assert '"1.234" in row 2' in error.detail
    assert views(data, decimal="point").counts.tolist() == [1.234, 987, 12.345]
    assert views(data, decimal="comma").counts.tolist() == [1234, 987, 12345]
    assert refused(views, column("1.234", "1.5", "2,5")).code == "ambiguous_number"


@pytest.mark.parametrize(
    ("data", "first"),
    [
        (column("1,234", "987", separator=","), 1234),
        (column(*(f"{n}.234" for n in range(1, 30)), "987"), 1234),
        (column("1.234", "2.468", separator=","), 1.234),
    ],
    ids=["comma file", "many cells", "all alike"],
)
def test_a_mark_that_is_all_but_certain_is_assumed_with_a_warning(data, first):
    found = views(data)
    assert found.counts[0] == first
    assert "`decimal`" in notes(found)["decimal_mark_assumed"]


def test_abbreviated_counts_are_expanded_with_a_warning():
    found = views(column("1.2M", "950K", "1,5 Mrd.", "800 views"))
    assert found.counts.tolist() == [1.2e6, 950e3, 1.5e9, 800]
    assert "1,200,000" in notes(found)["abbreviated_counts"]


@pytest.mark.parametrize(
    ("cell", "code"),
    [
        ("-5", "negative_count"),
        ("(5)", "negative_count"),
        ("−5", "negative_count"),
        ("about 5", "unreadable_counts"),
        ("1.2.3", "unreadable_counts"),
        ("1e999", "unreadable_counts"),
        ("1e300", "unreadable_counts"),
        ("5%", "mixed_units"),
    ],
)
def test_a_bad_count_is_refused_by_row(cell, code):
    error = refused(views, column("10", cell, "30"))
    assert error.code == code
    assert "row 3" in error.detail


def test_gaps_are_left_out_and_zeros_kept():
    found = views(column("10", "n/a", "", "0", "#DIV/0!", "NaN", "4"))
    assert found.counts.tolist() == [10, 0, 4]
    assert "rows 3, 4, 6, 7" in notes(found)["missing_counts"]
    assert refused(views, column("0", "0")).code == "no_counts"


def test_one_bad_cell_spares_a_long_catalogue_but_not_a_retailer_list():
    data = column("<100", *["70"] * 200)
    assert "row 2" in notes(views(data))["unreadable_counts"]
    assert refused(shares, data, count="views").code == "unreadable_counts"


@pytest.mark.parametrize(
    "rows",
    [
        "A,50\nB,30\nC,7\nTotal,87",
        "Grand total:,87\nA,50\nB,30\nC,7",
        "A,50\nB,30\nC,7\n,87",
        ",120\nA,50\nB,30\nC,7",
        "A,50\nB,30\nDrama total,80\nC,7\nClips total,7\nRAZEM,87",
        "A,50\nB,30\nC,7\nAll titles,87",
    ],
)
def test_totals_are_left_out_with_a_warning(rows):
    found = views("title,views\n" + rows)
    assert found.counts.tolist() == [50, 30, 7]
    assert "totals" in notes(found)


def test_titles_that_only_sound_like_totals_are_kept():
    found = views("title,views\nA,50\nTotal Story,50\nAll Aboard,12\nSum,3\nB,1")
    assert (len(found.counts), found.notes) == (5, [])
    assert shares("name,share\nA,50\nB,30\nC,20").notes == []
    assert "row 5" in notes(views("title,views\nA,5\nB,3\nC,9\nEverything,17"))["possible_total"]


def test_ids_ranks_and_years_are_not_counts():
    found = views("rank,video_id,title,year,n\n1,901,A,2020,50\n2,77,B,1999,9\n3,5,C,2021,4")
    assert found.counts.tolist() == [50, 9, 4]
    assert '"n"' in notes(found)["columns_assumed"]
    assert views("1,A,2020,50\n2,B,1999,9\n3,C,2021,4").counts.tolist() == [50, 9, 4]
    error = refused(views, "id,title,released\n7,A,2020\n3,B,1999\n9,C,2021")
    assert error.extra == {"candidates": {"count": ["rows", "id", "released"]}}


def test_every_open_choice_is_offered_at_once():
    data = "show_title,season_title,views,hours viewed\nA,A1,1,10\nA,A2,2,20\n"
    assert refused(views, data).extra["candidates"] == {
        "count": ["views", "hours viewed"],
        "title": ["show_title", "season_title"],
    }
    assert views(data, title="Show Title", count="4").counts.tolist() == [30]


def test_columns_with_one_name_are_offered_by_number():
    assert refused(views, "title,views,views\nA,1,2\n").extra["candidates"] == {"count": ["2", "3"]}


@pytest.mark.parametrize(
    ("repeats", "expected"), [(None, [8, 2]), ("sum", [8, 2]), ("max", [5, 2]), ("keep", [3, 2, 5])]
)
def test_repeated_titles(repeats, expected):
    found = views("title,views\nB,3\nA,2\n B ,5\n", repeats=repeats)
    assert found.counts.tolist() == expected
    assert ("row 4" in notes(found).get("repeated_titles", "")) == (repeats != "keep")


def test_a_bare_column_of_counts_and_a_log_of_plays():
    assert views("views\n1,5\n2,25\n7\n").counts.tolist() == [1.5, 2.25, 7]
    assert views("900\n40\n40\n").counts.tolist() == [900, 40, 40]
    log = "title,device\nA,tv\nB,tv\nA,phone\n"
    assert "count=rows" in refused(views, log).detail
    assert views(log, count="rows").counts.tolist() == [2, 1]


def test_retailers_get_names_that_a_scenario_accepts():
    long = "x" * 300
    found = shares(f"name,share\n{long}a,9\n{long}b,5\n,4\nRetailer (row 4),3\nOthers,1\nZ,1\nZ,1")
    assert len(set(found.titles)) == 6
    assert all(0 < len(name) <= limits.MAX_NAME_LENGTH for name in found.titles)
    assert set(notes(found)) == {"names_changed", "remainder_row", "repeated_titles"}


def test_the_number_of_videos_is_limited(monkeypatch):
    monkeypatch.setattr(limits, "MAX_VIDEOS", 2)
    assert refused(views, column(5, 9, 2)).code == "too_many_videos"


@pytest.mark.parametrize("exponent", [0, 0.3, 0.8, 1, 2.5])
def test_an_exact_zipf_law_is_recovered_in_any_order(exponent):
    counts = np.random.default_rng(0).permutation(np.arange(1, 501.0) ** -exponent)
    assert fit_zipf_exponent(counts) == pytest.approx(exponent, abs=1e-7)


def test_the_fit_maximises_the_likelihood_with_zero_counts():
    law = stats.zipfian(1.4, 400)
    counts = np.bincount(law.rvs(3000, random_state=1), minlength=401)[1:].astype(float)
    assert (counts == 0).sum() > 100
    ranked = np.sort(counts)[::-1]
    best = optimize.minimize_scalar(
        lambda a: -ranked @ stats.zipfian.logpmf(np.arange(1, 401), a, 400), bounds=(0.1, 4)
    )
    assert fit_zipf_exponent(counts) == pytest.approx(best.x, abs=1e-4)


def test_the_fit_is_finite_at_the_extremes():
    assert fit_zipf_exponent(np.array([5.0])) == 0
    assert fit_zipf_exponent(np.array([5.0, 0, 0])) == 10


@pytest.mark.parametrize("moment", ["20240131", "1706659200", "45322", "12:30:00"])
def test_a_date_is_not_a_count_whatever_its_name(moment):
    assert views(f"title,last viewed,count\nA,{moment},5\nB,{moment},7").counts.tolist() == [5, 7]


def test_a_header_with_numbers_is_announced():
    assert "row 1" in notes(shares("Service,2024\nA,9\nB,3"))["header_assumed"]


def test_years_under_a_merged_header_cell_are_part_of_the_header():
    data = "Service,Subscribers,\n,2023,2024\nA,9,12\nB,3,4\n"
    assert refused(shares, data).extra["candidates"] == {
        "count": ["Subscribers 2023", "Subscribers 2024"]
    }
    assert shares(data, count="subscribers 2024").counts.tolist() == [12, 4]


def test_times_and_titles_alone_are_a_log_only_if_they_tell_of_viewing():
    def table(header, titles):
        rows = (f"2025-03-0{day}T10:0{day}:00Z,{title}" for day, title in enumerate(titles, 1))
        return "\n".join([header, *rows])

    found = views(table("time,title", "ABAA"))
    assert (found.counts.tolist(), found.timeline is not None) == ([3, 1], True)
    for doubtful in table("time,title", "ABCD"), table("published,title", "ABAA"):
        assert refused(views, doubtful).code == "no_counts"
