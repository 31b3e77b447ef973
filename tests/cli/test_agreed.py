import pytest

from app.cli.agreed_terms import agreed_terms
from app.errors import InvalidInputError
from cellmarket import Study
from tests.study.test_deal import BY_TB


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("-20%,300TB", {"price": "-20%", "max_storage_gb": 300_000}),
        ("−12,5 %; 1,5 TB", {"price": "-12.5%", "max_storage_gb": 1500}),
        ("50.30,120 sites", {"price": 50.3, "max_sites": 120}),
        ("50,30, 1 site", {"price": 50.3, "max_sites": 1}),
        ("1.234,5", {"price": 1234.5}),
        ("25/TB,40%", {"price_per_tb": 25, "max_fraction": 0.4}),
        ("62.878 EUR per site per month", {"price_per_site": 62.878}),
        ("Declined", "declined"),
    ],
)
def test_terms_are_read_as_people_write_them(text, terms):
    assert agreed_terms([f"A=B, Inc.={text}"]) == {"A=B, Inc.": terms}


@pytest.mark.parametrize(
    "text",
    [
        *("20%", "12,5%", "-20", "1,5TB", "50,120 sites", "50,30,120 sites", "50,300", "25/GB"),
        *("50, 30", "50, 1,500 TB", "50, 10%, 3TB", "50,", ""),
    ],
)
def test_terms_with_two_readings_or_none_are_refused(text):
    with pytest.raises(InvalidInputError):
        agreed_terms([f"Alder={text}"])


def test_flags_add_to_the_saved_terms_retailer_by_retailer(run, tmp_path):
    BY_TB.save(path := tmp_path / "study.json")
    assert "Write 25/TB or 25/site" in run("offers --agreed Alder=25", path).refusal()
    first = run("offers --json --uncertainty 40% --agreed Alder=-20%,40%", path, "--save", path)
    alder = Study(path).decisions["agreed"]["Alder"]
    offer = BY_TB.offers(0.4).retailers[0]["price_per_tb"]
    assert alder == {"price_per_tb": pytest.approx(0.8 * offer, rel=1e-4), "max_fraction": 0.4}
    assert f"comes to {alder['price_per_tb']:,.12g} EUR/TB/month" in first.err
    run("offers --agreed Birch=declined", path, "--save", path)
    assert Study(path).decisions["agreed"] == {"Alder": alder, "Birch": None}
    rows = run("offers --csv --negotiation --agreed Alder=open", path).rows()
    assert [row["status"] for row in rows] == ["open", "declined", "open"]
    assert "floor_price" in rows[0]
    assert "[agreed_unused]" in run("price", path).err
    assert "[agreed_unused]" not in run("price --forget agreed", path).err
    assert "with Alder, Birch is held" in " ".join(
        run("sweep --parameter network.subscribers --values 5000", path).out.split()
    )
    letter = run("report --for-retailer Alder", path, "--output", tmp_path / "letter.xlsx")
    assert "is a letter to Alder" in " ".join(letter.out.split())
