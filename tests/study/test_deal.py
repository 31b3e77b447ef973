"""Agreed terms as a decision of a study."""

import openpyxl
import pytest

from cellmarket import InvalidInputError, Study
from tests.study.files import SCENARIO, small_study

SHARES = [{"name": name, "share": its} for name, its in [("Alder", 6), ("Birch", 4), ("Elm", 0)]]
BY_SITE = Study(
    SCENARIO,
    changes={
        "network": {"area_km2": 3, "site_density": 8},
        "catalogue": {"videos": 60, "video_size_gb": 2},
        "costs.per_cache": 1,
        "retailers": SHARES,
    },
)
BY_TB = BY_SITE.changed({"lease": "storage"})
SIGNED = {"Alder": {"price": 9.5, "max_sites": 10}}


def codes(shown):
    return [its.code for its in shown.warnings]


def words(shown):
    return " ".join(repr(shown).split())


@pytest.mark.parametrize(
    ("study", "shown", "field"),
    [(BY_SITE, "posted_price", "price"), (BY_TB, "price_per_tb", "price_per_tb")],
    ids=["sites", "storage"],
)
def test_a_percentage_becomes_a_number_that_the_traffic_does_not_move(study, shown, field):
    offer = study.offers().retailers[0][shown]
    signed = study.agree({"Alder": {"price": "-20%", "max_fraction": 0.5}})
    price = signed.decisions["agreed"]["Alder"][field]
    assert price == pytest.approx(0.8 * offer, rel=1e-4)
    assert f"comes to {price:,.12g} EUR/" in words(signed)
    alder = signed.changed({"network.subscribers": 20_000}).offers().retailers[0]
    assert (alder["status"], alder[shown]) == ("agreed", pytest.approx(price))


def test_a_percentage_refers_to_the_offer_beside_the_earlier_terms_of_the_others():
    offer = BY_SITE.offers(agreed={"Birch": None}).retailers[0]["posted_price"]
    assert offer != BY_SITE.offers().retailers[0]["posted_price"]
    earlier = BY_SITE.agree(SIGNED | {"Birch": "declined"})
    again = earlier.agree({"Birch": "open", "Alder": {"price": "0%"}})
    assert again.decisions["agreed"] == {"Alder": {"price": offer}}
    assert "its cap will move" in again.readings[-1]
    assert again.agree({"Alder": "open"}).decisions == again.changed(agreed=None).decisions == {}


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"Alder": {"price": "20%"}}, "with its sign"),
        ({"Alder": {"price": "-120%"}}, "at most 100%"),
        ({"Alder": {"price": "-5%", "price_per_tb": 3}}, "one price"),
        ({"Alder": {"max_fraction": 0.5}}, "give `price`"),
        ({"Alder": 25}, "a dictionary"),
        ({"Aldr": None}, 'No retailer is called "Aldr"'),
        ({"Elm": {"price": "-5%"}}, "no offer"),
    ],
)
def test_terms_that_could_be_misread_are_refused(terms, message):
    with pytest.raises(InvalidInputError, match=message):
        BY_TB.agree(terms)


def test_a_lease_of_storage_is_shown_per_tb_and_a_price_says_its_unit():
    signed = BY_TB.agree({"Alder": {"price": 0.75, "max_storage_gb": 360}})
    assert "0.75 for a whole cache comes to" in signed.readings[0]
    assert "Alder agreed 25.0" in words(signed.offers())
    assert " 50.00% 0.360000 " in words(signed.offers())
    assert signed.changed(agreed=signed.decisions["agreed"]).decisions == signed.decisions
    swept = signed.sweep("cache.size_gb", [30, 60])
    assert next(its for its in swept.blocks(True) if hasattr(its, "columns")).columns[-2][1:3] == (
        "EUR/TB/month",
        ["25.0", "12.5"],
    )
    assert "price_is_per_site" in codes(bare := BY_TB.quote([30, 30, None]))
    per_tb = BY_TB.quote([1000, 1000, None], prices_per="tb")
    assert (per_tb.retailers, "price_is_per_site" in codes(per_tb)) == (bare.retailers, False)


def test_every_answer_holds_the_terms_or_says_that_it_does_not():
    signed = BY_SITE.agree(SIGNED)
    row = signed.sweep("network.subscribers", [9000]).rows[0]
    assert row["totals"]["net_profit"] == pytest.approx(signed.offers().net_profit)
    unheld = signed.sweep("network.subscribers", [9000], offers=False)
    assert unheld.rows == BY_SITE.sweep("network.subscribers", [9000]).rows
    for result in unheld, signed.equilibrium(), signed.quote(9), signed.storage_plan():
        assert "agreed_unused" in codes(result)
    assert "agreed_unused" not in codes(BY_SITE.equilibrium())
    asked = BY_SITE.sweep("network.subscribers", [9000], offers=True).rows[0]
    assert asked["totals"]["net_profit"] == pytest.approx(BY_SITE.offers().net_profit)


def test_terms_outlive_a_change_and_say_when_they_no_longer_fit():
    signed = BY_SITE.agree(SIGNED)
    without = signed.changed({"retailers": SHARES[1:]})
    with pytest.raises(InvalidInputError, match='settled with "Alder"'):
        without.offers()
    assert without.agree({"Alder": "open"}).decisions == {}
    larger = signed.changed({"cache.size_gb": 60})
    assert codes(larger) == ["agreed_for_other_caches"]
    assert codes(larger.agree({"Alder": {"price": 15}})) == []
    assert codes(signed.changed({"network.subscribers": 100})) == []


def test_the_site_list_and_the_letter_follow_the_terms(tmp_path):
    signed = small_study(agreed=SIGNED | {"Cedar": None})
    listed = [(its["sites"], its["monthly_bill"]) for its in signed.assignments().retailers]
    assert (listed[0], listed[2][0]) == ((10, 95), 0)
    offers = signed.report(tmp_path / "letter.xlsx", for_retailer="Alder")
    assert "is a letter to Alder" in words(offers)
    cells = str([list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "letter.xlsx")])
    assert ("9.5" in cells, "Birch" in cells) == (True, False)


def test_offers_show_what_a_meeting_needs():
    offers = BY_SITE.offers(negotiation=True)
    for shown in words(offers), offers._repr_html_():
        for text in "Floor price", "Net without", "Its gain", "only the error in the forecast":
            assert text in shown
        assert shown.count("Elm") == shown.count("Without a share of the demand: Elm.") == 1
    assert f"no rent at all {offers.totals['net_profit_without_rent']:,.1f}"[:-2] in words(offers)
    assert {"status", "expected_gain", "floor_price"} <= set(offers.to_frame().columns)
