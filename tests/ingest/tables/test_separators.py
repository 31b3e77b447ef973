"""The choice of a separator, and where one table ends and another begins."""

import pytest

from tests.ingest.files import notes, positions, refused, shares, site_lines, views, workbook


@pytest.mark.parametrize(
    ("lines", "names", "counts"),
    [
        ("Alder 34,5%|Birch Video 22,1%", "Alder|Birch Video", [34.5, 22.1]),
        ("Alder 34,5 %|Birch 22,1 %", "Alder|Birch", [34.5, 22.1]),
        ("Alder 60,5|Birch 39,5", "Alder|Birch", [60.5, 39.5]),
        ("Alder 34,5|Birch 22,1|Cedar 15", "Alder|Birch|Cedar", [34.5, 22.1, 15]),
        ("Alder: 34.5%|Channel 4 - 22%", "Alder|Channel 4", [34.5, 22]),
        ("Service Share|Alder 34,5%|Birch Video 22,1%", "Alder|Birch Video", [34.5, 22.1]),
        ("Market in 2024|Alder 34,5%|Birch TV 22,1%", "Alder|Birch TV", [34.5, 22.1]),
        ("Alder 1,200,000|Birch TV 900,000", "Alder|Birch TV", [1.2e6, 9e5]),
        ("Alder 1 200 000|Birch 2 900 000", "Alder|Birch", [1.2e6, 2.9e6]),
        ("Alder 301,6 Mio.|Birch TV 200 Mio.", "Alder|Birch TV", [301.6e6, 2e8]),
        ("Alder, Inc. 34,5%|Birch 22,1%", "Alder, Inc.|Birch", [34.5, 22.1]),
        ("1. Alder 34,5%|2. Birch TV 22,1%", "1. Alder|2. Birch TV", [34.5, 22.1]),
        ("Alder (34,5%)|Birch (22,1%)", "Alder|Birch", [34.5, 22.1]),
        ("34,5% Alder|22,1% Birch Video", "Alder|Birch Video", [34.5, 22.1]),
        ("Shares, as of 03/2025|Alder 34,5%|Birch 22,1%", "Alder|Birch", [34.5, 22.1]),
        ("name,share|Apollo 13,900|Route 86,200", "Apollo 13|Route 86", [900, 200]),
        ("Alder 1.234,5|Birch 987,25", "Alder|Birch", [1234.5, 987.25]),
        ("Channel 4,20|Studio 54,30|Cedar,50", "Channel 4|Studio 54|Cedar", [20, 30, 50]),
        ("Alder\t34,5|Birch\t22,1", "Alder|Birch", [34.5, 22.1]),
        ("Alder, Inc.;34,5|Birch, Ltd;22,1", "Alder, Inc.|Birch, Ltd", [34.5, 22.1]),
        ("Video 1,200|Video 2,300", "Video 1|Video 2", [200, 300]),
        ("Channel 4,20|Birch,30|Cedar,50", "Channel 4|Birch|Cedar", [20, 30, 50]),
        ("name,share|Alder 34,5|Birch 22,1", "Alder 34|Birch 22", [5, 1]),
        ("34,5%|22,1%", "Retailer (row 1)|Retailer (row 2)", [34.5, 22.1]),
    ],
)
def test_a_list_is_divided_where_its_columns_make_sense(lines, names, counts):
    found = shares(lines.replace("|", "\n"))
    assert (found.titles, found.counts.tolist()) == (names.split("|"), counts)


def test_a_list_pasted_into_one_column_of_a_sheet_is_divided_too():
    data = workbook(Data=[["Alder 34,5%"], ["Birch TV 22,1%"]])
    assert shares(data).counts.tolist() == [34.5, 22.1]


def test_two_sensible_readings_are_asked_about():
    data = "Channel 4,25\nStudio 54,12\n"
    assert refused(shares, data).extra == {"candidates": {"separator": ["space", "comma"]}}
    assert shares(data, separator="comma").titles == ["Channel 4", "Studio 54"]
    assert shares(data, separator="space").counts.tolist() == [4.25, 54.12]
    assert shares(data, decimal="comma").counts.tolist() == [4.25, 54.12]
    assert refused(shares, "name,share\nAlder 60,5%\nBirch 39,5%").code == "ambiguous_separator"
    assert refused(views, "5,A;7\n9,B;3\n").code == "ambiguous_separator"


@pytest.mark.parametrize(
    "lines", ["title|Rocky 2|Rocky 3|Rocky 2", "Night Ferry|Heat|Night Ferry", "/a.ts|/b.ts|/a.ts"]
)
def test_a_bare_list_of_plays_is_one_column(lines):
    assert views(lines.replace("|", "\n"), count="rows").counts.tolist() == [2, 1]
    assert refused(views, "Rocky 2\nRocky 3", count="rows").code == "ambiguous_separator"


def test_a_count_in_words_is_no_header():
    assert (
        refused(shares, "Alder 34,5%\nBirch 22,1%\nCedar <1%\nElm 9%").code == "unreadable_counts"
    )
    assert refused(views, "title,views\nA,9\nB,<100 views\nC,1").code == "unreadable_counts"


def test_any_mark_can_be_named_as_the_separator():
    assert views("A~5\nB~7", separator="~").counts.tolist() == [5, 7]
    assert views("A¦5\nB¦7", separator="¦").counts.tolist() == [5, 7]
    assert views("1,5\n2,25", separator="none", decimal="comma").counts.tolist() == [1.5, 2.25]


@pytest.mark.parametrize(
    "row",
    [
        "{n};{lat:.6f};{lon:.6f};Mill Road, {n}, North Town, Long Lane",
        "{n}|{lat:.6f}|{lon:.6f}|a;b;c;d;e;f",
        '{n} {lat:.6f} {lon:.6f} "Player (X11; U; Linux; en, fr)"',
        "{n}\t{lat:.6f}\t{lon:.6f}\t800,1800,2100,2600,3500",
    ],
)
def test_punctuation_inside_a_field_does_not_divide_a_file_without_a_header(row):
    assert len(positions(site_lines(None, row), lat="2", lon="3").lonlat) == 4


@pytest.mark.parametrize(
    "below",
    [
        "\nCountry,Views\nUK,8",
        "Country,Views\nUK,8",
        "\nBrowser,Sessions,Share\nOne,8,50%",
        "\n\nBy country\nCountry,2024\nUK,8",
        "# Part two\nSource,Visits\nMail,8",
        ",\nViews,Title\n8,C",
    ],
)
def test_a_second_table_is_left_out_with_a_warning(below):
    found = views("title,views\nA,9\nB,3\n" + below)
    assert (found.titles, list(notes(found))) == (["A", "B"], ["several_tables"])


@pytest.mark.parametrize(
    "between", ["\n", "\nX,n/a\n", "\nDrama\n", "X,withheld\n", "\nTITLE,VIEWS\n"]
)
def test_a_gap_in_a_table_does_not_end_it(between):
    assert views(f"title,views\nA,9\nB,3\n{between}C,1").titles == ["A", "B", "C"]


@pytest.mark.parametrize(
    "between",
    ["\nX,Drama,Withheld", "\nX,Drama,lost", "Movie,Drama,not tracked", "\nSeries,Drama,"],
)
def test_a_row_without_a_number_is_no_header(between):
    found = views(f"Title,Genre,Views\nA,Drama,9\nB,Drama,3\n{between}\nC,Drama,1")
    assert (found.titles, list(notes(found))) == (["A", "B", "C"], ["missing_counts"])


def test_a_title_with_a_comma_is_no_header():
    assert views("Film, Der;500\nBoot, Das;200\nHeat;100").counts.tolist() == [500, 200, 100]


def test_sites_below_another_header_are_not_read_under_the_first():
    found = positions(site_lines() + site_lines("lon,lat", "{lon},{lat}"))
    assert (len(found.lonlat), "header_row=6" in notes(found)["several_tables"]) == (4, True)


def test_the_wanted_table_is_found_below_a_long_one():
    days = "".join(f"{day:04},{day % 9 + 40}\n" for day in range(90))
    assert views(f"Nth day,Users\n{days}\nVideo title,Views\nA,9\nB,3").titles == ["A", "B"]


def test_the_header_row_can_be_named():
    assert views("Alpha,Beta\nA,9\nB,3", header_row=0, count="2").rows.tolist() == [2, 3]
    assert views("x,1\nWhat,7\nA,9", header_row=2, count="7").titles == ["A"]
    assert refused(views, "A,9", header_row=5).errors[0].pointer == "/header_row"


@pytest.mark.parametrize("mark", ["\xad", "\u200b", "\u200e", "\u2060", "\ufeff", "\u202a"])
def test_invisible_characters_hide_nothing(mark):
    data = "ti~tle,ra~nk,vi~ews,land\nA~b,5,1~0,U~K\nAb,9,5,UK\nC,2,1,UK\nTo~tal,7,99,UK"
    found = views(data.replace("~", mark), where=["land=uk"])
    assert (found.titles, found.counts.tolist()) == (["Ab", "C"], [15, 1])
