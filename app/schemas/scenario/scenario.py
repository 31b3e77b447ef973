"""The scenario: everything that prices depend on. Every field is optional."""

from collections.abc import Callable
from typing import Annotated, Any, Generic, Literal, NamedTuple, Self, TypeVar

from pydantic import ConfigDict, Discriminator, Field, Tag, model_validator

from app import limits
from app.schemas.common import Identifier, about, fault
from app.schemas.described import Section, described
from app.schemas.scenario.caching import Cache, Catalogue, Lease, Placement
from app.schemas.scenario.costs import BY_THE_TB, Costs
from app.schemas.scenario.economics import Economics
from app.schemas.scenario.network import Network
from app.schemas.scenario.retailers import ListedRetailer, RetailerList, ZipfRetailers

# Over all the catalogues that are placed by popularity. Each video takes up to 100 bytes.
MAX_RANKED_VIDEOS = 10 * limits.MAX_VIDEOS

Scheme = Literal["non_uniform", "uniform", "global"]
Fraction = Annotated[float, Field(ge=0, le=1)]
_IN_GB = "the cache's size in GB: give `cache.size_gb` in place of `cache.size`"
_Value = TypeVar("_Value")
_FileName = Annotated[str, Field(max_length=limits.MAX_NAME_LENGTH)]


def list_or_one(value: object) -> str:
    """Chooses a union's branch. Error pointers leave out tags in angle brackets."""
    return "<list>" if isinstance(value, list) else "<one>"


def too_many_ranked(videos: int) -> str:
    return (
        f"the catalogues under popularity placement have {videos:,} videos between them, and at "
        f"most {MAX_RANKED_VIDEOS:,} can be priced; let retailers share a catalogue, or leave out "
        "the least watched videos"
    )


class _Remembered(Generic[_Value]):
    """A cached property without the lock by which, in Python 3.11, one request holds up all."""

    def __init__(self, compute: Callable[[Any], _Value]) -> None:
        self._compute = compute

    def __get__(self, instance: Any, owner: Any = None) -> _Value:
        if instance is None:
            raise AttributeError(self._compute.__name__)
        value = instance.__dict__[self._compute.__name__] = self._compute(instance)
        return value


class Lineup(NamedTuple):
    """A catalogue and a placement: what gives a retailer its rental curve."""

    catalogue: Catalogue
    placement: Placement
    owner: int | None
    """The first retailer whose own catalogue this is; None for the scenario's."""


class Scenario(Section):
    """A market to price. The defaults are the paper's, without noise."""

    model_config = ConfigDict(ignored_types=(_Remembered,))

    # fmt: off
    network: Network = Field(Network(), title="Network", description="The sites, users and radio.")
    catalogue: Catalogue = Field(
        Catalogue(), title="Catalogue", description="The videos of retailers without their own."
    )
    cache: Cache = Field(Cache(), title="Caches", description="Their size, contents and places.")
    retailers: Annotated[
        Annotated[ZipfRetailers, Tag("<one>")] | Annotated[RetailerList, Tag("<list>")],
        Discriminator(list_or_one),
    ] = Field(ZipfRetailers(), title="Retailers", description="A Zipf law, or a list in any order.")
    economics: Economics = Field(Economics(), title="Money", description="What a hit is worth.")
    costs: Costs = Field(
        Costs(), title="Costs", description="What the caches cost the operator.",
        # Left out of dumps when empty, so that the published default scenario stays the same.
        exclude_if=lambda costs: not costs.model_fields_set,
    )
    scheme: Scheme = described(
        "Scheme", "`non_uniform`: a price for each retailer, for the operator's highest profit. "
        "`uniform`: the one price that earns the operator most. `global`: the price at which "
        "operator and retailers together earn most; a price for each retailer, if their surcharges "
        "differ too much for one.", default="non_uniform", published=True,
        choices={
            "non_uniform": "A price for each retailer",
            "uniform": "One price for all",
            "global": "Best for the whole market",
        },
    )
    lease: Lease = described(
        "Retailers lease", "What a retailer's fraction is of. `sites` (the paper): that fraction "
        "of the sites, each with its whole cache. `storage`: that fraction of the cache at every "
        "site. Either way, prices are per site per month for a whole cache.", default="sites",
        choices={"sites": "Whole sites", "storage": "A slice of every cache"}, published=True,
        # Left out of dumps at its default, so that the published default scenario stays the same.
        exclude_if=lambda lease: lease == "sites",
    )
    # fmt: on
    sources: Annotated[dict[Identifier, _FileName], Field(max_length=250)] | None = Field(
        None,
        description="The names of the files behind the uploads' ids. It changes no result; the "
        "error for an upload that is gone names its file.",
    )

    @property
    def retailer_count(self) -> int:
        return len(self.retailers) if isinstance(self.retailers, list) else self.retailers.count

    def changed(self, **sections: Any) -> "Scenario":
        """With other sections, unchecked. `model_copy` would keep what was worked out for these."""
        copy = self.model_copy(update=sections)
        for name in vars(copy).keys() - type(self).model_fields.keys():
            del vars(copy)[name]
        return copy

    @_Remembered
    def own_terms(self) -> list[ListedRetailer]:
        """The retailers, if any has more than a name and a share; else nothing."""
        retailers = self.retailers
        return retailers if isinstance(retailers, list) and max(map(len, retailers)) > 2 else []

    @_Remembered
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

    @property
    def has_turnover(self) -> bool:
        """Whether any retailer's space is written anew."""
        return any(lineup.catalogue.turnover for lineup in self.lineups[0])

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
            (catalogue, placement, _), *others = self.lineups[0]
            if others:
                return False
        if placement != "uniform" or not self.network.is_paper_case or self.cache.hubs:
            return False
        if catalogue.turnover or catalogue.cacheable_share not in (None, 1):
            return False
        if self.lease == "storage":
            # A cache that outgrows the catalogue gives g a corner.
            videos = catalogue.listed_videos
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
        self._check_places()
        if self.costs.model_fields_set or self.catalogue.turnover or self.own_terms:
            self._check_cost_units()
        if retailers := self.own_terms:
            unit, right, wrong = "video", "surcharge", "surcharge_per_gb"
            if self.economics.per_gb:
                unit, right, wrong = "GB", wrong, right
            for index, retailer in enumerate(retailers):
                if retailer.get(wrong) is not None:
                    message = f"this scenario's money is per {unit}, so give `{right}`"
                    raise fault(message, at=f"retailers/{index}/{wrong}")
            ranked = (its.catalogue for its in self.lineups[0] if its.placement == "popularity")
            videos = sum(its.listed_videos for its in ranked)
            if videos > MAX_RANKED_VIDEOS:
                raise fault(too_many_ranked(videos), at="retailers")
        if self.retailer_count > limits.MAX_GENERAL_RETAILERS and not self.is_paper_case:
            raise fault(
                f"at most {limits.MAX_GENERAL_RETAILERS:,} retailers can be priced with noise, a "
                "layout, 3GPP propagation, popularity placement, different catalogues, a lease of "
                "storage, a handover margin, hubs, a turnover, demand that cannot be cached or a "
                "surcharge other than the backhaul cost",
                at="retailers" if isinstance(self.retailers, list) else "retailers/count",
            )

    def _check_places(self) -> None:
        cache, network = self.cache, self.network
        if cache.sites and not network.layout_id:
            raise fault("the labels are those of a site list: give `layout_id`", at="cache/sites")
        if cache.hubs and not (network.layout_id or network.area_km2):
            raise fault("hubs need an area: give `area_km2` or `layout_id`", at="cache/hubs")

    def _check_cost_units(self) -> None:
        given, in_gb = self.costs.model_fields_set, self.cache.size_gb is not None
        for name in BY_THE_TB if not in_gb else ():
            if name in given:
                raise fault(f"a cost per TB needs {_IN_GB}", at=f"costs/{name}")
        if in_gb and self.economics.per_gb:
            return
        fills = ["costs/fill_per_gb"] if "fill_per_gb" in given else []
        for catalogue, _, owner in self.lineups[0]:
            if catalogue.turnover:
                fills.append(f"retailers/{owner}/" * (owner is not None) + "catalogue/turnover")
        if fills:
            needed = "money per GB: `gb_per_user` and `backhaul_cost_per_gb`" if in_gb else _IN_GB
            raise fault(f"the cost of filling the caches needs {needed}", at=fills[0])


class ScenarioRequest(Section):
    scenario: Annotated[Scenario, about("The market, as for `POST /equilibrium`.")] = Scenario()
