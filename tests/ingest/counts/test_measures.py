"""The sizes and run times of videos, and their units."""

import pytest

from tests.ingest.files import notes, refused, views


def report(name, *cells):
    return "\n".join([f"Title;Views;{name}", *(f"V{n};10;{cell}" for n, cell in enumerate(cells))])


@pytest.mark.parametrize(
    ("name", "cells", "gigabytes"),
    [
        ("size_gb", ["1.5", "2"], [1.5, 2]),
        ("File size (MB)", ["1,500", "2,000.5"], [1.5, 2.0005]),
        ("sizeInBytes", ["1500", "2"], [1.5e-6, 2e-9]),
        ("Size [GiB]", ["1", "500 MB"], [1.073741824, 0.5]),
        ("Taille", ["1,5 Go", "700Mo"], [1.5, 0.7]),
        ("Size", ["1.5G", "2 TB"], [1.5, 2000]),
        ("Größe (GByte)", ["1", "2"], [1, 2]),
        ("filesize", ["1500000000", "20000000"], [1.5, 0.02]),
    ],
)
def test_sizes_take_the_unit_of_the_cell_or_the_header(name, cells, gigabytes):
    assert views(report(name, *cells)).sizes_gb == pytest.approx(gigabytes)


@pytest.mark.parametrize(
    ("name", "cells", "seconds"),
    [
        ("Runtime (min)", ["90", "1,5"], [5400, 90]),
        ("duration_ms", ["90000", "1500"], [90, 1.5]),
        ("durationSeconds", ["90", "2:30"], [90, 150]),
        ("Runtime (h:mm)", ["2:00", "0:45"], [7200, 2700]),
        ("Length (mm:ss)", ["2:00", "0:45"], [120, 45]),
        ("Duration", ["1:10:00", "2:30"], [4200, 150]),
        ("Duration", ["45:30", "12:15"], [2730, 735]),
        ("Running time", ["1h 30m", "95 min"], [5400, 5700]),
        ("contentDetails.duration", ["PT4M13S", "PT1H"], [253, 3600]),
        ("Duration (hh:mm:ss)", ["45:30", "2:00"], [2730, 120]),
        ("Dauer", ["1164", "977"], [1164, 977]),
        ("时长", ["3分20秒", "00:01:00:12"], [200, 60]),
    ],
)
def test_durations_take_the_unit_of_the_cell_the_header_or_common_sense(name, cells, seconds):
    assert views(report(name, *cells)).durations_s == pytest.approx(seconds)


@pytest.mark.parametrize(("hours", "seconds"), [(1900, 7200), (20, 120)])
def test_the_time_watched_per_view_tells_hours_from_minutes(hours, seconds):
    data = f"Title,Hours viewed,Runtime,Views\nA,{hours},2:00,1000"
    assert views(data, count="Views").durations_s.tolist() == [seconds]
    assert "counts_are_time" in notes(views(data, count="Hours viewed"))


@pytest.mark.parametrize(
    ("option", "cell", "offers", "value"),
    [
        ("duration", "2:00", ["minutes", "hours"], 120),
        ("duration", "95", ["seconds", "minutes"], 95),
        ("size", "700", ["bytes", "kb", "mb", "gb"], 7e-7),
    ],
)
def test_an_open_unit_is_asked_for_but_costs_no_upload(option, cell, offers, value):
    data, unit = report(option, cell), f"{option}_unit"
    found = views(data)
    assert (found.sizes_gb, found.durations_s) == (None, None)
    assert f"`{unit}`" in notes(found)[f"{option}_unused"]
    assert refused(views, data, **{option: "3"}).extra == {"candidates": {unit: offers}}
    found = views(data, **{unit: offers[0]})
    assert (found.sizes_gb if option == "size" else found.durations_s).tolist() == [value]
    assert views(data, **{option: "none"}).notes == []


def test_gaps_take_the_median_with_a_warning():
    found = views(report("Size (GB)", "1", "", "2", "#DIV/0!", "9", "0"))
    assert found.sizes_gb.tolist() == [1, 2, 2, 2, 9, 2]
    assert "rows 3, 5, 7" in notes(found)["missing_sizes"]


def test_a_column_of_other_things_is_not_stored():
    data = report("duration", "90 min", "2 Seasons", "-5 min")
    assert '"2 Seasons"' in notes(views(data))["duration_unused"]
    assert refused(views, data, duration="duration").code == "unreadable_durations"
    assert refused(views, "title,views\nA,1", size_unit="gb").errors[0].pointer == "/size"


@pytest.mark.parametrize("name", ["Average view duration", "Bytes", "Audience size (MB)"])
def test_traffic_and_viewing_time_are_not_taken_for_a_video_s_own(name):
    found = views(report(name, "5000000", "7000000"), count="Views")
    assert (found.sizes_gb, found.durations_s, found.notes) == (None, None, [])


def test_a_title_s_rows_share_its_size_and_totals_have_none():
    found = views("title,views,size_gb\nA,5,\nB,3,1\nA,2,4\nTotal,10,5")
    assert (found.counts.tolist(), found.sizes_gb.tolist()) == ([7, 3], [4, 1])


def test_a_stray_separator_before_the_sizes_costs_only_the_size():
    found = views("title,views,about,size_gb\nA,5,x,1\nB,3,one, two,2\nC,1,y,3")
    assert (found.counts.tolist(), found.sizes_gb.tolist()) == ([5, 3, 1], [1, 2, 3])
    assert set(notes(found)) == {"surplus_fields", "missing_sizes"}


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("Size", "4K"),
        ("Content length", "95"),
        ("Content length", "01:35:00"),
        ("Duration (days)", "30"),
        ("Video's length", "95"),
        ("duration", "15000"),
    ],
)
def test_a_doubtful_size_or_duration_is_not_stored(name, cell):
    found = views(report(name, cell, cell))
    assert (found.sizes_gb, found.durations_s) == (None, None)
