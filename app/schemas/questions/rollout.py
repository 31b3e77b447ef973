"""POST /rollout: whether to build caches, where, and how large."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator
from typing_extensions import TypedDict

from app.schemas import units
from app.schemas.common import Warnings, about, fault
from app.schemas.described import described, like
from app.schemas.questions.accounts import Currency, Inputs, Totals
from app.schemas.questions.sites_used import Derived, Layout
from app.schemas.scenario.caching import CacheSizeGb, Hubs
from app.schemas.scenario.costs import Costs
from app.schemas.scenario.scenario import Scenario, ScenarioRequest

MOST_SIZES = 40
USUAL_SIZES_GB = [500.0 * 2**doublings for doublings in range(7)]

_DiskSizes = Annotated[list[CacheSizeGb], Field(min_length=1, max_length=MOST_SIZES)]
_NEEDS_COSTS = "a rollout weighs profit against the caches' cost: give `costs.per_cache` and others"


class _Sized(ScenarioRequest):
    # fmt: off
    disk_sizes_gb: _DiskSizes | None = described(
        "Disk sizes to compare", "The sizes of cache to choose from; by default 500, 1,000, 2,000 "
        "and so on to 32,000.", units.GB,
    )
    # fmt: on


class HubsToCompare(Hubs):
    """Caches at hubs, as a further option."""

    costs: Annotated[
        Costs | None, about("What a hub's cache costs, in place of all of the scenario's `costs`.")
    ] = None
    disk_sizes_gb: _DiskSizes | None = like(
        _Sized, "disk_sizes_gb", meaning="The sizes for a hub; by default those for a site."
    )


class RolloutRequest(_Sized):
    """A market with costs. The rollout chooses its `cache.size_gb`, `sites` and `hubs` anew."""

    hubs: Annotated[HubsToCompare | None, about("Hubs to compare with caches at sites.")] = None

    @model_validator(mode="before")
    @classmethod
    def _with_any_size(cls, fields: Any) -> Any:
        """Costs per TB need a size in GB, which a scenario for a rollout need not have."""
        if isinstance(fields, dict) and isinstance(scenario := fields.get("scenario"), dict):
            cache = scenario.get("cache", {})
            if isinstance(cache, dict) and cache.get("size") is cache.get("size_gb") is None:
                cache = cache | {"size_gb": USUAL_SIZES_GB[0]}
                return fields | {"scenario": scenario | {"cache": cache}}
        return fields

    @model_validator(mode="after")
    def _can_be_weighed(self) -> Self:
        _check_scenario(self.scenario)
        if self.hubs and (own := self.hubs.costs):
            if not own.are_known:
                raise fault(_NEEDS_COSTS, at="hubs/costs")
            if own.fill_per_gb is not None and not self.scenario.economics.per_gb:
                message = "the cost of filling the caches needs money per GB: `gb_per_user`"
                raise fault(message, at="hubs/costs/fill_per_gb")
        return self


def _check_scenario(scenario: Scenario) -> None:
    if not scenario.costs.are_known:
        raise fault(_NEEDS_COSTS, at="scenario/costs")
    if scenario.lease != "storage":
        message = "a rollout shares each cache among the retailers: set `lease=storage`"
        raise fault(message, at="scenario/lease")
    if not (scenario.network.layout_id or scenario.network.area_km2):
        message = "a rollout is for a whole area: give `area_km2` or `layout_id`"
        raise fault(message, at="scenario/network/area_km2")


class RolloutOption(TypedDict):
    """One way to build, with the disk size that nets most."""

    size_gb: Annotated[float | None, about("Each cache's size; null if there are no caches.")]
    caches: Annotated[float, about("How many caches are built.")]
    totals: Annotated[Totals, about("Money per month for the whole area.")]
    scenario: Annotated[
        dict[str, Any] | None,
        about("A body for `POST /equilibrium` that gives those totals; null without caches."),
    ]


class RolloutOptions(TypedDict):
    """The ways to build. Building nothing nets 0."""

    every_site: Annotated[RolloutOption, about("A cache at every site, even if that loses money.")]
    best_sites: Annotated[
        RolloutOption | None,
        about("Caches only where they pay, which may be nowhere; null without a layout."),
    ]
    hubs: Annotated[RolloutOption | None, about("Caches at hubs; null unless they were asked for.")]


class RankedSite(TypedDict):
    """One site of the service area, with the disk size and the fractions of `best_sites`."""

    label: Annotated[str, about("The site's label in the layout.")]
    lon: Annotated[float, about("Its longitude, in degrees.")]
    lat: Annotated[float, about("Its latitude, in degrees.")]
    traffic_gb: Annotated[float, about("The retailers' video that it carries in a month.")]
    net_profit: Annotated[float, about("What a cache there nets, or would net, in a month.")]
    equipped: Annotated[bool, about("Whether `best_sites` gives it a cache.")]


class RolloutPoint(TypedDict):
    """What caches at so many of the best sites net."""

    caches: Annotated[int, about("The number of sites with a cache.")]
    size_gb: Annotated[float | None, about("The best size for that many; null for none.")]
    net_profit: Annotated[float, about("Per month for the whole area.")]


class Rollout(TypedDict):
    """Whether to build caches, where, and how large."""

    best: Annotated[
        Literal["every_site", "best_sites", "hubs", "none"],
        about("The option with the highest net profit; `none` if each loses money."),
    ]
    options: Annotated[RolloutOptions, about("Each option with its best disk size.")]
    currency: Currency
    approximate: Annotated[
        bool,
        about(
            "Whether sites were chosen under another rule than they are priced by. The options' "
            "totals then follow the scenario's rule, and `sites` and `curve` a margin of 0."
        ),
    ]
    sites: Annotated[list[RankedSite], about("Best first; empty without a layout.")]
    curve: Annotated[
        list[RolloutPoint],
        about("From no sites to all, in some 200 steps; or empty like `sites`."),
    ]
    layout: Layout
    derived: Derived
    inputs: Inputs
    warnings: Warnings
