"""The operator's offer sheet and the retailers' letters, on paper and as workbooks."""

import io
import json
import shutil
import subprocess
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from tests.web.deal import agreed_link, headline_of
from tests.web.workbench import BUSINESS, NAMES, OPERATOR, number

AGREED = agreed_link({NAMES[0]: {"price": 503.25, "max_sites": 12}})
LETTER = urlencode({"sheet.letter": NAMES[0]})
PRIVATE = "sheet.title=Secret&sheet.notes=Secret&costs.per_cache=777"


def workbook_cells(bench):
    book = CalamineWorkbook.from_filelike(io.BytesIO(bench.download("Download the workbook")))
    sheets = [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]
    return {cell for sheet in sheets for row in sheet for cell in row}


def test_the_offer_sheet_has_the_agreed_terms_and_its_workbook_agrees(bench, town):
    bench.open(f"view=sheet&sheet.title=%3Cu%3EMay&{OPERATOR}&{town}&{AGREED}")
    assert bench.amount("Expected profit") == headline_of(bench)
    assert bench.column("offer sheet", "Terms") == ["Agreed", "Open", "Open"]
    expect(bench.card("Assumptions")).to_contain_text("1,200,000 subscribers")
    assert bench.card("Site lists").inner_text().count("SYN-") == 60
    prices = [number(cell.split()[0]) for cell in bench.column("offer sheet", "Price")]
    assert prices[0] == 503.25
    assert {"<u>May", "=1+1", *prices} <= workbook_cells(bench)

    bench.is_spent = True
    bench.page.emulate_media(media="print")
    expect(bench.page.get_by_role("heading", name="<u>May")).to_be_visible()
    expect(bench.page.locator("button, input, select").filter(visible=True)).to_have_count(0)


def test_a_printed_letter_tells_of_its_retailer_alone(bench, api, town):
    bench.open(f"view=sheet&{OPERATOR}&{town}&{AGREED}&{PRIVATE}&{LETTER}")
    net, link = headline_of(bench), bench.page.url
    cells = workbook_cells(bench)
    assert 503.25 in cells
    bench.is_spent = True
    bench.page.evaluate("window.print = () => (window.seen = [location.hash, document.title]); 0")
    bench.press("Print")
    assert bench.page.evaluate("seen") == ["", "Agreed terms for cache space"]
    bench.page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert bench.page.url == link

    bench.page.emulate_media(media="print")
    printed = bench.page.locator("body").inner_text()
    assert printed == bench.page.locator(".letter").inner_text()
    assert "503.25 <i>EUR per site per month" in printed
    assert printed.count("SYN-") == 12
    assert {word for word in printed.split() if "SYN-" in word} <= cells
    for text in (printed, str(cells)):
        for secret in (*NAMES[1:], "Secret", "profit", "ackhaul", f"{net:,.0f}"):
            assert secret not in text


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext, from Poppler")
@pytest.mark.parametrize("document", ["", LETTER])
def test_the_browsers_own_footer_does_not_print_the_address(bench, document):
    bench.open(f"view=sheet&{OPERATOR}&{document}")
    pdf = bench.page.pdf(display_header_footer=True, margin={"top": "2cm", "bottom": "2cm"})
    text = subprocess.run(
        ["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True
    ).stdout
    assert b"for cache space" in text
    assert b"view=sheet" not in text


@pytest.mark.slow
def test_a_retailer_that_declines_has_no_letter_even_on_paper(bench):
    bench.open(f"view=sheet&{OPERATOR}&{LETTER}")
    bench.open(f"view=sheet&{OPERATOR}&{LETTER}&{agreed_link({NAMES[0]: None})}", "stale")
    expect(bench.result).to_contain_text("has no offer, and so no letter")
    bench.is_spent = True
    bench.page.emulate_media(media="print")
    assert not bench.page.locator("body").inner_text().strip()


@pytest.mark.slow
def test_the_sheet_names_its_guesses_and_leaves_out_the_notes_on_files(bench):
    doubts = {"name": "list.csv", "warnings": [{"message": "Two rows were summed."}]}
    marks = urlencode({"guesses": "costs.per_cache", "doubts": json.dumps(doubts)})
    bench.open(f"view=sheet&{BUSINESS}&{marks}")
    expect(bench.view.locator(".notice").first).to_contain_text("running cost of a cache")
    expect(bench.card("Assumptions")).to_contain_text("5,000 <i>EUR per cache per month Guess")
    expect(bench.card("Offers")).to_contain_text("per TB per month")
    expect(bench.view).not_to_contain_text("Two rows")
    with bench.page.expect_request("**/report") as sent:
        bench.download("Download the workbook")
    assert "costs.per_cache" in sent.value.post_data_json["guesses"]
    assert sent.value.post_data_json["notes"] == []
