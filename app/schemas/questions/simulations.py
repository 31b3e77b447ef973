"""A simulation's request, the job that runs it, and its result."""

from datetime import datetime
from typing import Annotated, Any, Literal, NotRequired, Self

from pydantic import Field, model_validator
from typing_extensions import TypedDict

from app import limits
from app.job_status import Status
from app.schemas import units
from app.schemas.common import WHOLE, Warnings, about, fault
from app.schemas.described import ByChoice, Section, described, like
from app.schemas.questions.coverage import RentalQuery, check_cache_sites
from app.schemas.questions.sites_used import LayoutUsed, NetworkDerived
from app.schemas.scenario.caching import (
    Cache,
    CacheSize,
    CacheSizeGb,
    Catalogue,
    Lease,
    Placement,
    SiteLabels,
)
from app.schemas.scenario.network import Network
from app.schemas.scenario.scenario import Fraction
from app.schemas.uploads.files import PageQuery

_AXIS = Field(min_length=1, max_length=limits.MAX_SIMULATED_POINTS, fail_fast=True)


class SimulationRequest(Section):
    """Hit probabilities to estimate: one point for each cache size with each fraction."""

    network: Annotated[Network, about("The sites and the radio.")] = Network()
    catalogue: Annotated[Catalogue, about("The videos and their popularity.")] = Catalogue()
    placement: Placement = like(Cache, "placement")
    cache_sizes: Annotated[list[CacheSize], _AXIS] | None = like(Cache, "size", default=[500.0])
    cache_sizes_gb: Annotated[list[CacheSizeGb], _AXIS] | None = like(
        Cache, "size_gb", replaces=("cache_sizes",)
    )
    cache_sites: SiteLabels | None = like(Cache, "sites")
    lease: Lease | None = like(RentalQuery, "lease")
    per_gb: bool | None = like(RentalQuery, "per_gb")
    fractions: Annotated[list[Fraction], _AXIS] = like(RentalQuery, "fraction", default=[1.0])
    # fmt: off
    association: Literal["nearest", "any"] = described(
        "Who may serve", "`nearest`: the site with the video that is strongest on average covers "
        "the user, as prices assume. `any`: some site that holds it does. Caches are filled for "
        "`nearest` under either rule.", default="nearest", published=True,
        choices={"nearest": "The strongest site with the video", "any": "Any site with the video"},
    )
    estimator: Literal["conditional", "direct"] | None = described(
        "Estimator", "`conditional` averages exact chances over drawn positions and needs far "
        "fewer trials. `direct` draws sites, caches, fading and activity, and counts hits: the "
        "independent check.", echoed=True,
        default=ByChoice("association", {"nearest": "conditional", "any": "direct"}),
        choices={"conditional": "Average exact chances", "direct": "Count hits"},
    )
    seed: Annotated[int, Field(ge=0, lt=2**64), WHOLE] | None = described(
        "Seed", "The same request and seed give the same result. If omitted, one is drawn and "
        "shown in the job's `request`.",
    )
    trials: Annotated[int, Field(ge=1, le=limits.MAX_TRIALS), WHOLE] | None = described(
        "Trials", f"How many users to simulate; {limits.DEFAULT_TRIALS:,} by default. With "
        "`precision` it is only a cap, by default the largest allowed.", units.COUNT,
    )
    precision: float | None = described(
        "Precision", "Stop once every 95% interval reaches at most this far to either side of its "
        "estimate. It is absolute: 0.001 is a tenth of a percentage point.", units.SHARE,
        gt=0, le=1,
    )
    # fmt: on

    @property
    def caches(self) -> list[Cache]:
        if self.cache_sizes_gb:
            return [Cache(size_gb=size, placement=self.placement) for size in self.cache_sizes_gb]
        return [Cache(size=size, placement=self.placement) for size in self.cache_sizes or ()]

    @property
    def point_count(self) -> int:
        return len(self.cache_sizes_gb or self.cache_sizes or ()) * len(self.fractions)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        check_cache_sites(self.cache_sites, self.network)
        if self.point_count > limits.MAX_SIMULATED_POINTS:
            raise fault(
                f"{self.point_count // len(self.fractions):,} cache sizes with "
                f"{len(self.fractions):,} fractions make {self.point_count:,} points; at most "
                f"{limits.MAX_SIMULATED_POINTS:,} can be simulated together",
                at="fractions",
            )
        if self.trials is None:
            self._fill(
                "trials", limits.DEFAULT_TRIALS if self.precision is None else limits.MAX_TRIALS
            )
        return self


class SimulatedHits(TypedDict):
    """A simulated hit probability."""

    estimate: Annotated[float, about("The simulated hit probability.")]
    std_error: Annotated[float, about("The estimate's standard error.")]
    ci_low: Annotated[float, about("The lower end of this point's 95% confidence interval.")]
    ci_high: Annotated[float, about("The upper end of that interval.")]
    analytic: Annotated[
        float | None,
        about(
            "The value that prices rest on. null for `any` where several sites can cover at once: "
            "with fading, below 0 dB, below full load or with a handover margin above 0."
        ),
    ]


class GridPoint(TypedDict):
    cache_size: Annotated[float, about("Q as requested; for a cache in GB, in average videos.")]
    fraction: Annotated[float, about("τ, as requested.")]


class SimulatedPoint(GridPoint, SimulatedHits):
    """The share of requests that are hits, at one cache size and fraction."""


class SizedPoint(SimulatedPoint, total=False):
    """The share of requests that are hits at one point and, if videos have sizes, of bytes."""

    cache_size_gb: Annotated[float | None, about("The cache in GB, if it was requested so.")]
    bytes: Annotated[SimulatedHits, about("The share of bytes that are hits.")]


class SimulationResult(TypedDict):
    """The estimates. All points share their trials, so their errors are correlated."""

    trials: Annotated[int, about("The number of trials that were run.")]
    points: Annotated[list[SizedPoint], about("For each cache size in turn, each fraction.")]
    warnings: Warnings


class JobError(TypedDict):
    """Why a job failed."""

    code: Annotated[str, about("`simulation_failed` or `worker_crashed`.")]
    message: Annotated[str, about("The reason.")]


class JobSummary(TypedDict):
    """A simulation job, without its result."""

    id: Annotated[str, about("The job's identifier.")]
    status: Annotated[Status, about("`succeeded`, `failed` and `cancelled` are final.")]
    progress: Annotated[
        float, about("From 0 to 1. Towards a `precision` it is a forecast, and can step back.")
    ]
    waiting: Annotated[str | None, about("Why an unfinished job is not moving, if it is not.")]
    request: Annotated[
        dict[str, Any], about("The request, with its defaults and seed; long lists left out.")
    ]
    layout: Annotated[
        LayoutUsed | None, about("The uploaded layout, and the numerical error of `analytic`.")
    ]
    derived: NotRequired[
        Annotated[NetworkDerived, about("The threshold and noise, and the error of `analytic`.")]
    ]
    created_at: Annotated[datetime, about("When the job was accepted.")]
    started_at: Annotated[datetime | None, about("When a worker first took it.")]
    finished_at: Annotated[datetime | None, about("When it reached its final status.")]
    error: Annotated[JobError | None, about("Set when the job has failed.")]


class Job(JobSummary):
    """A simulation job."""

    result: Annotated[SimulationResult | None, about("Set when the job has succeeded.")]
    warnings: Annotated[Warnings, about("Those known so far; in the end, the result's.")]


class JobQuery(PageQuery):
    status: Status | None = Field(None, description="Only jobs with this status.")


class JobPage(TypedDict):
    """Jobs, newest first."""

    items: Annotated[list[JobSummary], about("The jobs on this page.")]
    next_cursor: Annotated[str | None, about("The next page's `cursor`; null on the last page.")]
