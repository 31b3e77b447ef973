"""A letter to one retailer. It is written from a `Letter` alone, and so can tell nothing else."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from app.services.replies.sheets.contents import Block, Figure, Paragraph, Row, Sheet
from app.services.replies.sheets.figures import (
    DEGREES,
    PERCENT,
    TENTHS,
    WHOLE,
    cap_figures,
    money_format,
    price_figures,
)
from app.services.replies.sheets.lease import Lease

_OPENINGS = {
    "nothing": ("Offer of cache space", "We are pleased to offer you these terms"),
    "price": ("Offer of cache space", "At the price that we have agreed, we offer you this space"),
    "all": ("Agreed terms for cache space", "These are the terms that we have agreed"),
}


class Site(NamedTuple):
    label: str
    lon: float
    lat: float
    is_billed: bool = True


class Letter(NamedTuple):
    """All that a retailer may be told. Money is per month; None where the area is unknown."""

    name: str
    agreed: Literal["nothing", "price", "all"]
    lease: Lease
    price: float
    """In the lease's `price_unit`."""
    cap: float | None
    """In what the lease has `counted`."""
    cap_fraction: float
    caches: int | None
    """How many it has a slice of, under a lease of storage."""
    rented: float | None
    bill: float | None
    gain: float | None
    hit_probability: float
    surcharge: tuple[float, str] | None
    """What a hit is taken to earn it, and per what; None if that would tell a cost of ours."""
    has_hindsight: bool
    sites: Sequence[Site]


def letter_sheets(letter: Letter) -> list[Sheet]:
    title, opening = _OPENINGS[letter.agreed]
    opening += " for storing your videos in our network, close to your viewers."
    address = [Paragraph(f"To: {letter.name}", "prose"), Paragraph(opening, "prose")]
    blocks = [
        Block(paragraphs=address),
        Block("Your terms", (), list(_terms(letter)), emphasis={0: "strong", 1: "strong"}),
        Block("What you can expect", (), list(_expected(letter)), [Paragraph(_caveat(letter))]),
        Block("How it works", paragraphs=[Paragraph(its, "prose") for its in _workings(letter)]),
        Block(paragraphs=[Paragraph("Yours sincerely,", "prose")]),
    ]
    sheets = [Sheet("Letter", [42, 17, 32], blocks, title)]
    return [*sheets, _sites_sheet(letter.sites)] if letter.sites else sheets


def _terms(letter: Letter) -> Iterator[Row]:
    lease, price, cap = letter.lease, letter.price, letter.cap
    yield ["Price", *price_figures([price], [cap]), lease.price_unit]
    if cap is None:
        yield ["The most that you may rent", Figure(letter.cap_fraction, "0.00%"), lease.of_all]
    else:
        yield ["The most that you may rent", *cap_figures([cap], [price]), lease.counted]
        most = Figure(price * cap, money_format([price * cap]))
        yield ["Your bill if you rent all of that", most, lease.money()]
    if letter.caches:
        places = f"{lease.place}s"
        yield [f"{places.capitalize()} with a cache", Figure(letter.caches, WHOLE), places]
    if lease.size_gb:
        each = lease.size_gb * (1 if lease.is_whole else letter.cap_fraction)
        label = f"Your storage at each {lease.place}{'' if lease.is_whole else ', at most'}"
        yield [label, *cap_figures([each]), "GB"]


def _expected(letter: Letter) -> Iterator[Row]:
    lease = letter.lease
    yield ["Served from the caches", Figure(letter.hit_probability, PERCENT), "of your requests"]
    if letter.rented is not None:
        shown = TENTHS if lease.is_whole else money_format([letter.rented])
        yield ["What you rent, on average", Figure(letter.rented, shown), lease.counted]
        shown = money_format([letter.bill, letter.gain])
        yield ["Your expected bill", Figure(letter.bill, shown), lease.money()]
        yield ["Your expected gain, after that bill", Figure(letter.gain, shown), lease.money()]
    if letter.surcharge:
        worth, per = letter.surcharge
        label = "Assumed worth of cached delivery to you"
        yield [label, *price_figures([worth]), lease.money(f"per {per}")]


def _caveat(letter: Letter) -> str:
    caveat = "These are estimates from our forecast of your traffic, and are not guaranteed."
    if letter.gain is not None:
        caveat += (
            " The gain is what we estimate delivery from the caches to earn you, less the rent."
        )
    if letter.has_hindsight:
        caveat += " They assume that you store the videos that turn out to be watched most."
    return caveat


def _workings(letter: Letter) -> Iterator[str]:
    lease, place = letter.lease, letter.lease.place
    if lease.is_whole:
        yield f"At each {place} that you rent, the whole cache is yours to fill with your videos."
    else:
        yield (
            f"You rent an equal slice of the cache at every {place} that has one, and fill it with "
            f"your videos. What you rent is counted over all those {place}s together."
        )
    yield (
        "When a cache that can reach a viewer holds the video that is asked for, it serves it. "
        "Other requests are delivered as they are today."
    )
    yield (
        "You choose how much to rent, up to the limit above. Each month you pay the price for "
        f"each {lease.priced} that you rent, and nothing for the rest."
    )
    if letter.sites:
        listed = "The sheet Sites lists the sites " + (
            "that are set aside for you." if lease.is_whole else "with a cache."
        )
        if free := sum(not site.is_billed for site in letter.sites):
            listed += (
                f" Those outside the service area, {free:,} in all, are not billed or counted."
            )
        yield listed


def _sites_sheet(sites: Sequence[Site]) -> Sheet:
    columns = 3 if all(site.is_billed for site in sites) else 4
    rows: list[Row] = [
        (label, Figure(lon, DEGREES), Figure(lat, DEGREES), "yes" if is_billed else "no")[:columns]
        for label, lon, lat, is_billed in sites
    ]
    header = ["Site", "Longitude (°)", "Latitude (°)", "Billed"][:columns]
    return Sheet("Sites", [44, 18, 18, 12], [Block(None, header, rows)])
