"""What to simulate, and how its trials are cut into chunks."""

import math
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Floats
from app.core.radio.model import Links, RadioModel, Reception
from app.core.radio.setting import Radio
from app.sim.layout.demand import UserField
from app.sim.layout.scene import Scene
from app.sim.layout.users import lattice, spread_over
from app.sim.links.deployment import NO_VALUES, SiteValues
from app.sim.numerics.arrays import Flags, Integers
from app.sim.numerics.replicates import MAX_REPLICATE_TRIALS, REPLICATES

Association = Literal["nearest", "any"]
Estimator = Literal["conditional", "direct"]

_FIRST_CHUNK_SECONDS = 0.004
_FULL_CHUNK_SECONDS = 0.08
_PILOT_USERS = 24
_SCALARS = ("site_density", "association", "estimator", "seed", "trials", "precision")
_ARRAYS = ("sites", "area", "weights", "presence", "offsets", "own_caches")


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan:
    """A simulation. Without `sites`, the network is Poisson with `site_density` sites per km².

    `sites` (n, 2) and the convex, counter-clockwise `area` (m, 2) are in metres. Point i is the mix
    `offsets[i]:offsets[i + 1]` of videos: their request probabilities `weights`, which sum to 1,
    and their chances `presence` of being on a site. With a `precision`, `trials` is only a cap.

    With a `model`, links are drawn from it and from the `site_values`, in place of `radio`, and
    `reach`, the mean number of sites that cover a user, sizes the chunks. Users follow the field
    `users` if there is one. If only some sites have a cache, `equipped` marks them.

    At a handover margin of 0, `own_caches` says all: for each site, the chance that a user whose
    strongest site it is finds a cache there. A single number holds for every user.
    """

    radio: Radio
    site_density: float
    sites: Floats | None = None
    area: Floats | None = None
    association: Association
    estimator: Estimator
    seed: int
    trials: int
    precision: float | None = None
    weights: Floats
    presence: Floats
    offsets: Integers
    model: RadioModel | None = None
    site_values: SiteValues = NO_VALUES
    reach: float = 1.0
    users: UserField | None = None
    equipped: Flags | None = None
    own_caches: Floats | None = None

    def __post_init__(self) -> None:
        for name in _ARRAYS:
            if (array := getattr(self, name)) is not None:
                dtype = np.int64 if name == "offsets" else np.float64
                object.__setattr__(self, name, np.require(array, dtype, ["C", "W"]))
        if (self.sites is None) != (self.area is None):
            raise ValueError("sites and area go together")
        if self.equipped is not None and (self.model is None or self.sites is None):
            raise ValueError("equipped needs sites and a model")
        if self.own_caches is not None and self.reception.handover_margin_db != 0:
            raise ValueError("own_caches needs a model with a handover margin of 0")
        if self.trials < 1 or self.seed < 0:
            raise ValueError("trials must be positive and seed must not be negative")
        if self.points < 1 or self.offsets[0] != 0 or np.any(np.diff(self.offsets) < 1):
            raise ValueError("offsets must start at 0 and give every point a video")
        if not self.offsets[-1] == len(self.weights) == len(self.presence):
            raise ValueError("offsets must end at the length of weights and presence")

    def to_parts(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        """The plan as JSON values and named arrays. What goes beyond the paper's radio is noted
        inside `radio`, so that a version that lacks it fails rather than simulates another."""
        radio = asdict(self.radio)
        arrays = {name: getattr(self, name) for name in _ARRAYS} | self.site_values._asdict()
        if self.model:
            links, reception = asdict(self.model.links), asdict(self.model.reception)
            reception = {name: value for name, value in reception.items() if value is not None}
            radio["drawn"] = {"links": links, "reception": reception, "reach": self.reach}
        if self.equipped is not None:
            radio["some_sites"], arrays["equipped"] = True, self.equipped
        if self.users:
            radio["uneven_users"] = True
            arrays |= self.users.arrays()
        values = {name: getattr(self, name) for name in _SCALARS} | {"radio": radio}
        return values, {name: array for name, array in arrays.items() if array is not None}

    @classmethod
    def from_parts(cls, values: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> Self:
        fields: dict[str, Any] = {name: values[name] for name in _SCALARS}
        fields |= {name: arrays.get(name) for name in _ARRAYS}
        radio = dict(values["radio"])
        if drawn := radio.pop("drawn", None):
            fields["model"] = RadioModel(Links(**drawn["links"]), Reception(**drawn["reception"]))
            fields["site_values"] = SiteValues(*map(arrays.get, SiteValues._fields))
            fields["reach"] = drawn["reach"]
        if radio.pop("some_sites", False):
            fields["equipped"] = arrays["equipped"]
        if radio.pop("uneven_users", False):
            fields["users"] = UserField.from_arrays(arrays)
        return cls(radio=Radio(**radio), **fields)

    @property
    def method(self) -> Literal["poisson", "tree", "links", "own_cell"]:
        """How its trials are computed."""
        if self.own_caches is not None:
            return "own_cell"
        return "links" if self.model else "poisson" if self.sites is None else "tree"

    @property
    def scene(self) -> Scene:
        return Scene(
            links=self.model.links if self.model else Links(),
            site_density=self.site_density,
            sites=self.sites,
            values=self.site_values,
            area=self.area,
            users=self.users,
            equipped=self.equipped,
        )

    @property
    def reception(self) -> Reception:
        return self.model.reception if self.model else Reception(self.radio.sinr_threshold)

    @property
    def points(self) -> int:
        return len(self.offsets) - 1

    @property
    def serves_by_rank(self) -> bool:
        """Whether the strongest site with the video decides. Without fading, or without
        handovers, no weaker one can do better, so that `any` is the same as `nearest`."""
        fading, margin = self.reception.fading, self.reception.handover_margin_db
        return self.association == "nearest" or fading == "none" or margin == 0

    @property
    def has_one_server(self) -> bool:
        """From 0 dB up at most one site covers, unless others can be off. A user's own site
        would serve beside that one."""
        is_papers_rule = self.reception.handover_margin_db is None
        return self.reception.sinr_threshold >= 1 and self.reception.load == 1 and is_papers_rule

    @property
    def integrates_fading(self) -> bool:
        """Whether trials draw no fading. Where at most one site covers, `any` is a plain sum over
        sites; elsewhere the sites' chances overlap and fading is drawn."""
        return self.estimator == "conditional" and (self.serves_by_rank or self.has_one_server)

    @property
    def seeks_rare_trials(self) -> bool:
        """Whether trials are weighted, which they are for the paper's radio on Poisson sites."""
        return self.integrates_fading and self.method == "poisson"

    @cached_property
    def ceilings(self) -> Floats:
        """The most one trial adds to each point: at full load under 1 + 1/δ sites can cover,
        and with a handover margin the user's own site serves besides."""
        presence: Floats = np.add.reduceat(self.weights * self.presence, self.offsets[:-1])
        margin = self.reception.handover_margin_db
        if self.estimator == "direct" or (self.reception.load < 1 and margin != 0):
            return (presence > 0).astype(np.float64)
        covering = 0 if margin == 0 else math.ceil(1 / self.reception.sinr_threshold)
        return np.minimum(presence * (covering + (margin is not None)), 1.0)

    def chunk_trials(self, index: int) -> int:
        """Chunks double from a few milliseconds to full size; the last takes what is left."""
        if not 0 <= index < self.chunk_count:
            raise IndexError(f"chunk {index} is not among the plan's {self.chunk_count}")
        end = self.trials if index == self.chunk_count - 1 else self._trials_before(index + 1)
        return end - self._trials_before(index)

    @cached_property
    def chunk_count(self) -> int:
        first, full = self._chunk_sizes
        count = 1 if self.trials <= full else (full // first).bit_length() + self.trials // full - 1
        # A remainder too small to fill its replicates joins the chunk before it.
        while self.trials - self._trials_before(count) >= REPLICATES:
            count += 1
        return count

    def estimated_seconds(self) -> float:
        """A rough cost on one core: of all trials, or of those that the precision should need."""
        trials = float(self.trials)
        if self.precision is not None:
            variance = 0.25 if self.estimator == "direct" else 0.06
            if self.seeks_rare_trials:
                variance = 0.001
            ceiling = float(self.ceilings.max())
            steps = min(ceiling / self.precision, 1e100)
            trials = min(trials, 4 * variance * steps**2 + 4 * steps)
        return trials * self.trial_seconds

    def _trials_before(self, index: int) -> int:
        first, full = self._chunk_sizes
        growing = (full // first).bit_length()
        if index <= growing:
            return first << (index - 1) if index else 0
        return full * (index - growing + 1)

    @cached_property
    def _chunk_sizes(self) -> tuple[int, int]:
        def lasting(seconds: float) -> int:
            each = min(max(seconds / self.trial_seconds / REPLICATES, 1), MAX_REPLICATE_TRIALS)
            return REPLICATES << int(math.log2(each))

        return lasting(_FIRST_CHUNK_SECONDS), lasting(_FULL_CHUNK_SECONDS)

    @cached_property
    def trial_seconds(self) -> float:
        """A rough cost of one trial on one core. It sizes the chunks, so no clock has a say."""
        seconds = _TRIAL_SECONDS[self.method](self)
        if self.estimator == "direct":
            # Each point looks its video up by bisection.
            seconds += float(np.sum(2e-9 + 1e-8 * np.log2(np.diff(self.offsets))))
        return seconds


def _poisson_seconds(plan: Plan) -> float:
    """With fading, sites are drawn until δ t^(α/2) times the interference and noise reaches 20."""
    if plan.integrates_fading:
        return 4e-7 + 6e-9 * min(len(plan.presence), 96)
    power = 2 / plan.radio.path_loss_exponent
    scale = math.pow(20 / plan.radio.sinr_threshold, power)
    sites = scale * math.sin(math.pi * power) / (math.pi * power)
    if (noise := plan.radio.unit_noise(plan.site_density)) > 0:
        sites = min(sites, scale / math.pow(noise, power))
    return 2e-7 + 5e-9 * sites


def _links_seconds(plan: Plan) -> float:
    """A chunk's users lie far apart on a large layout, and then share little of their work."""
    sites = 0 if plan.sites is None else len(plan.sites)
    drawing = (5e-6 + 2e-7 * math.sqrt(sites)) * (2 if plan.scene.links.antenna == "sector" else 1)
    return drawing * (1 if plan.equipped is None else 2) + 1e-7 * plan.reach


def _own_cell_seconds(plan: Plan) -> float:
    draws_links = plan.own_caches is not None and len(plan.own_caches) > 1
    return _links_seconds(plan) / 2 if draws_links else 1e-7


def _tree_seconds(plan: Plan) -> float:
    """From the number of sites that might cover each of a few users."""
    sites, radio = np.asarray(plan.sites), plan.radio
    ranks = np.unique(np.geomspace(1, len(sites), 64).astype(np.int64))
    counts = np.diff(ranks, prepend=0)
    site_x, site_y = np.ascontiguousarray(sites.T)
    in_reach = 0
    for x, y in spread_over(np.asarray(plan.area), *lattice(_PILOT_USERS)):
        squared = np.sort((site_x - x) ** 2 + (site_y - y) ** 2)[ranks - 1]
        loss = (squared + 1e-6) ** (radio.path_loss_exponent / 2)
        load = radio.sinr_threshold * loss
        exponents = (np.log1p(load[:, None] / loss) * counts).sum(axis=1) + load * radio.noise_ratio
        in_reach += int(counts[exponents < 20].sum())
    return 1e-6 + 5e-7 * math.log2(len(sites)) + 4e-8 * in_reach / _PILOT_USERS


_TRIAL_SECONDS = {
    "poisson": _poisson_seconds,
    "tree": _tree_seconds,
    "links": _links_seconds,
    "own_cell": _own_cell_seconds,
}
