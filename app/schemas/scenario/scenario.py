"""The scenario: everything that prices depend on. Every field is optional."""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Discriminator, Field, Tag, model_validator

from app import limits
from app.schemas.common import Identifier, RequestModel, about, fault
from app.schemas.scenario.caching import (
    BITRATE,
    CACHE_SIZE,
    CACHE_SIZE_GB,
    LEASE,
    PLACEMENT,
    VIDEO_SIZE_GB,
    VIDEOS,
    ZIPF_EXPONENT,
    Bitrate,
    Cache,
    CacheSize,
    CacheSizeGb,
    Catalogue,
    Lease,
    Placement,
    Videos,
    VideoSizeGb,
    ZipfExponent,
)
from app.schemas.scenario.economics import Economics
from app.schemas.scenario.network import Network
from app.schemas.scenario.retailers import ListedRetailer, Retailer, RetailerList, ZipfRetailers

__all__ = [
    "BITRATE",
    "CACHE_SIZE",
    "CACHE_SIZE_GB",
    "LEASE",
    "PLACEMENT",
    "VIDEOS",
    "VIDEO_SIZE_GB",
    "ZIPF_EXPONENT",
    "Bitrate",
    "Cache",
    "CacheSize",
    "CacheSizeGb",
    "Catalogue",
    "Economics",
    "Fraction",
    "Lease",
    "Network",
    "Placement",
    "Retailer",
    "Scenario",
    "ScenarioRequest",
    "Scheme",
    "VideoSizeGb",
    "Videos",
    "ZipfExponent",
    "ZipfRetailers",
]

# Over all the catalogues that are placed by popularity. Each video takes up to 100 bytes.
MAX_RANKED_VIDEOS = 10 * limits.MAX_VIDEOS

Scheme = Literal["non_uniform", "uniform", "global"]
Fraction = Annotated[float, Field(ge=0, le=1)]
_FileName = Annotated[str, Field(max_length=limits.MAX_NAME_LENGTH)]

FRACTION = (
    "τ: the fraction that the retailer rents, from 0 to 1: of the sites or, under a `storage` "
    "lease, of every cache."
)
SCHEME = (
    "`non_uniform`: a price for each retailer, for the operator's highest profit. `uniform`: the "
    "one price that earns the operator most. `global`: the price at which operator and retailers "
    "together earn most; a price for each retailer, if their surcharges differ too much for one."
)


def list_or_one(value: object) -> str:
    """Chooses a union's branch. Error pointers leave out tags in angle brackets."""
    return "<list>" if isinstance(value, list) else "<one>"


def too_many_ranked(videos: int) -> str:
    return (
        f"the catalogues under popularity placement have {videos:,} videos between them, and at "
        f"most {MAX_RANKED_VIDEOS:,} can be priced; let retailers share a catalogue, or leave out "
        "the least watched videos"
    )


class Lineup(NamedTuple):
    """A catalogue and a placement: what gives a retailer its rental curve."""

    catalogue: Catalogue
    placement: Placement
    owner: int | None
    """The first retailer whose own catalogue this is; None for the scenario's."""


class Scenario(RequestModel):
    """A market to price. The defaults are the paper's, without noise."""

    network: Annotated[Network, about("The sites, the users and the radio.")] = Network()
    catalogue: Annotated[
        Catalogue, about("The videos of every retailer that has no catalogue of its own.")
    ] = Catalogue()
    cache: Annotated[Cache, about("The size of the caches, and how they are filled.")] = Cache()
    retailers: Annotated[
        Annotated[ZipfRetailers, Tag("<one>")] | Annotated[RetailerList, Tag("<list>")],
        Discriminator(list_or_one),
        about("A Zipf law, or named retailers in any order."),
    ] = ZipfRetailers()
    economics: Annotated[Economics, about("What a hit is worth.")] = Economics()
    scheme: Scheme = Field("non_uniform", description=SCHEME)
    # Left out of dumps at its default, so that the published default scenario stays the same.
    lease: Lease = Field("sites", description=LEASE, exclude_if=lambda lease: lease == "sites")
    sources: Annotated[dict[Identifier, _FileName], Field(max_length=250)] | None = Field(
        None,
        description="The names of the files behind the uploads' ids. It changes no result; the "
        "error for an upload that is gone names its file.",
    )

    @property
    def retailer_count(self) -> int:
        return len(self.retailers) if isinstance(self.retailers, list) else self.retailers.count

    @property
    def own_terms(self) -> list[ListedRetailer]:
        """The retailers, if any has more than a name and a share; else nothing."""
        retailers = self.retailers
        return retailers if isinstance(retailers, list) and max(map(len, retailers)) > 2 else []

    def lineups(self) -> tuple[list[Lineup], list[int]]:
        """The different lineups, and the place of each retailer's; no places if there is one."""
        if not (retailers := self.own_terms):
            return [Lineup(self.catalogue, self.cache.placement, None)], []
        lineups: list[Lineup] = []
        places: list[int] = []
        alike: dict[object, list[int]] = {}
        for index, retailer in enumerate(retailers):
            own = retailer.get("catalogue")
            catalogue = own or self.catalogue
            placement = retailer.get("placement") or self.cache.placement
            # Long lists are compared only where everything else, and their beginnings, agree.
            fields = vars(catalogue)
            brief = (tuple(v[:8]) if isinstance(v, list) else v for v in fields.values())
            rivals = alike.setdefault((placement, *brief), [])
            place = next((at for at in rivals if vars(lineups[at].catalogue) == fields), None)
            if place is None:
                if len(lineups) == limits.MAX_CURVES:
                    raise fault(
                        f"at most {limits.MAX_CURVES} different pairs of catalogue and placement "
                        "can be priced; let the smaller retailers share one",
                        at=f"retailers/{index}",
                    )
                rivals.append(place := len(lineups))
                lineups.append(Lineup(catalogue, placement, index if own else None))
            places.append(place)
        return lineups, places if len(lineups) > 1 else []

    def surcharges(self) -> float | list[float]:
        """What a hit earns a retailer: one number if that is the same for all."""
        usual = self.economics.earned_per_hit
        if not (retailers := self.own_terms):
            return usual
        each = [its.get("surcharge_per_gb") or its.get("surcharge") or usual for its in retailers]
        return each if len(set(each)) > 1 else each[0]

    @property
    def is_paper_case(self) -> bool:
        """Whether the closed forms are sure to apply: Theorem 1, blind caches, s^ld = s^bh."""
        catalogue, placement = self.catalogue, self.cache.placement
        if self.own_terms:
            (catalogue, placement, _), *others = self.lineups()[0]
            if others:
                return False
        if placement != "uniform" or not self.network.is_paper_case:
            return False
        if self.lease == "storage":
            # A cache that outgrows the catalogue gives g a corner.
            videos = catalogue.videos or len(catalogue.views or ())
            room = videos if self.cache.size else videos * (catalogue.video_size_gb or 0)
            if (self.cache.size or self.cache.size_gb or 0) > room:
                return False
        return self.surcharges() == self.economics.saved_per_hit

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.check_sections()
        return self

    def check_sections(self) -> None:
        """Raise the fault, if any, in how the sections go together."""
        if retailers := self.own_terms:
            unit, right, wrong = "video", "surcharge", "surcharge_per_gb"
            if self.economics.per_gb:
                unit, right, wrong = "GB", wrong, right
            for index, retailer in enumerate(retailers):
                if retailer.get(wrong) is not None:
                    message = f"this scenario's `economics` are per {unit}, so give {right}"
                    raise fault(message, at=f"retailers/{index}/{wrong}")
            ranked = (its.catalogue for its in self.lineups()[0] if its.placement == "popularity")
            videos = sum(its.videos or len(its.views or ()) for its in ranked)
            if videos > MAX_RANKED_VIDEOS:
                raise fault(too_many_ranked(videos), at="retailers")
        if self.retailer_count > limits.MAX_GENERAL_RETAILERS and not self.is_paper_case:
            raise fault(
                f"at most {limits.MAX_GENERAL_RETAILERS:,} retailers can be priced with noise, a "
                "layout, 3GPP propagation, popularity placement, different catalogues, a `storage` "
                "lease or a surcharge other than the backhaul cost",
                at="retailers" if isinstance(self.retailers, list) else "retailers/count",
            )


class ScenarioRequest(RequestModel):
    scenario: Annotated[Scenario, about("The market, as for `POST /equilibrium`.")] = Scenario()
