"""How hits are computed: by a formula, from sites' shares, on the k-d tree, or from drawn links.

`method_for` chooses, and callers ask its choice. numba is imported only where a kernel runs.
"""

import math
import threading
from abc import ABC, abstractmethod
from collections import OrderedDict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from app.codes import Fault, Warn
from app.core import HitCurve, LayoutCurve, StraightCurve
from app.core.arrays import Floats
from app.core.placement.caching import Mix
from app.core.radio.curves import RankCurve, closed_form_curve, closed_form_noise_loss
from app.core.radio.model import Links, RadioModel, Reception
from app.errors import InvalidInputError
from app.schemas.common import Notice
from app.schemas.scenario.network import Network
from app.services.array_cache import ArrayCache
from app.services.scenario.ground import SitesAndUsers
from app.services.scenario.site_shares import about_site_shares, equipped_share, shares_seconds

if TYPE_CHECKING:
    from app.sim.layout.profile import Profile

NOISY_FORMULA_SECONDS = 5e-3

_MOST_PROFILES = 4096
_RECEPTIONS_AT_ONCE = 32
# What stands for a coverage of 0, which has no curve.
_NEXT_TO_NOTHING = 1e-15
_IMPRECISE_PROFIT = 0.03
# What the k-d tree's shortcuts can do to one position.
_TREE_ERROR = 1e-3
_FEW_CACHES = "few of the sampled users are served by a site in `cache.sites`"


class MeasuredCurve(NamedTuple):
    """A curve, its estimated absolute error, and that error's share of the operator's profit."""

    curve: HitCurve
    error: float = 0.0
    profit_error: float = 0.0
    noise_loss: float = 0.0
    covers_anyone: bool = True


_curves = ArrayCache[MeasuredCurve](0, lambda _: (), 256)
# Far smaller than their curves, so that all of a sweep's can wait here.
_profiles: "OrderedDict[Hashable, Profile]" = OrderedDict()
_changing_profiles = threading.Lock()


@dataclass
class Method(ABC):
    """A way to compute hits on one ground, for the radios that `method_for` gives it."""

    ground: SitesAndUsers

    @abstractmethod
    def curve(self, model: RadioModel) -> MeasuredCurve: ...

    @abstractmethod
    def seconds(self, models: Sequence[RadioModel]) -> float:
        """What these curves take on one core, if `prepare` is told of them together."""

    def prepare(self, models: Sequence[RadioModel]) -> None:
        """Compute once what these curves share. No curve changes by it."""
        return

    def check(self, network: Network, measured: MeasuredCurve) -> list[Notice]:
        """The warnings about a curve's precision. One that is of no use is refused."""
        return []

    def hits_at(self, model: RadioModel, users: Floats, mix: Mix) -> tuple[Floats, float]:
        """The hit probability at each of some positions of a layout, and the largest error."""
        raise NotImplementedError("Poisson sites have no map")

    def plan_fields(self, model: RadioModel) -> dict[str, Any]:
        """What a simulation's `Plan` says of the radio, the sites and the users."""
        scene = self.ground.scene(model.links)
        names = "site_density", "sites", "area", "users", "equipped"
        fields = {name: getattr(scene, name) for name in names}
        if _needs_links(self.ground, model):
            reach = self.curve(model).curve.initial_slope
            fields |= {"model": model, "site_values": scene.values, "reach": reach}
        return fields | {"radio": model.radio}


def method_for(ground: SitesAndUsers, model: RadioModel) -> Method:
    if model.reception.handover_margin_db == 0:
        return OwnCell(ground)
    if ground.layout is None and model.has_closed_form:
        return Formula(ground)
    return DrawnLinks(ground) if _needs_links(ground, model) else Tree(ground)


def _needs_links(ground: SitesAndUsers, model: RadioModel) -> bool:
    """Whether distances alone fail to say who serves, at what power and interference."""
    has_powers = ground.layout is not None and ground.layout.powers_w is not None
    return not model.is_plain or has_powers or ground.equipped is not None


class Formula(Method):
    """Poisson sites under a power law."""

    def curve(self, model: RadioModel) -> MeasuredCurve:
        curve = closed_form_curve(model, self.ground.site_density)
        return MeasuredCurve(curve, noise_loss=closed_form_noise_loss(model, curve))

    def seconds(self, models: Sequence[RadioModel]) -> float:
        return NOISY_FORMULA_SECONDS * sum(bool(one.reception.noise_power_w) for one in models)


class OwnCell(Method):
    """A handover margin of 0: a request is a hit if the user's own site holds the video."""

    def curve(self, model: RadioModel) -> MeasuredCurve:
        share, error = equipped_share(self.ground, model.links)
        reach = max(share, _NEXT_TO_NOTHING)
        return MeasuredCurve(StraightCurve(reach), error, min(error / reach, 1.0), 0.0, share > 0)

    def seconds(self, models: Sequence[RadioModel]) -> float:
        if self.ground.equipped is None:
            return 0.0
        return sum(shares_seconds(self.ground, links) for links in {its.links for its in models})

    def check(self, network: Network, measured: MeasuredCurve) -> list[Notice]:
        if not measured.covers_anyone:
            message = (
                "The sites in `cache.sites` have none of the traffic, so the caches earn next to "
                "nothing. Choose sites that have users."
            )
            return [Notice(Warn.no_coverage, message)]
        notices = [] if self.ground.equipped is None else about_site_shares(self.ground)
        return notices + _about_error(measured, _FEW_CACHES)

    def hits_at(self, model: RadioModel, users: Floats, mix: Mix) -> tuple[Floats, float]:
        presence, layout = float(mix.requests @ mix.presence), self.ground.layout
        assert layout is not None
        if self.ground.equipped is None:
            return np.full(len(users), min(presence, 1.0)), 0.0
        hits = min(presence, 1.0) * self._caches_by_site(model)
        if self.ground.users.follow_traffic:
            from scipy.spatial import KDTree

            # Each site's traffic was spread over the ground that is nearest to it.
            return hits[KDTree(layout.sites).query(users)[1]], 0.0
        from app.sim.layout.own_sites import own_site_means

        return own_site_means(self.ground.scene(model.links), users, hits)

    def plan_fields(self, model: RadioModel) -> dict[str, Any]:
        layout, fields = self.ground.layout, super().plan_fields(model)
        if layout is None or self.ground.equipped is None or layout.traffic is not None:
            return fields | {"own_caches": np.array([equipped_share(self.ground, model.links)[0]])}
        return fields | {"own_caches": self._caches_by_site(model)}

    def _caches_by_site(self, model: RadioModel) -> Floats:
        """The chance of a cache, by a user's strongest site. Shares are of the traffic at the
        area's own sites, so a user of a site outside it counts as an average user."""
        assert self.ground.layout is not None
        share = equipped_share(self.ground, model.links).share
        return np.where(self.ground.layout.in_area, self.ground.with_cache, share)


class Tree(Method):
    """A layout under the paper's radio, without random numbers."""

    def curve(self, model: RadioModel) -> MeasuredCurve:
        from app.sim.layout.by_tree import layout_profile

        layout, users = self.ground.layout, self.ground.users.field
        assert layout is not None
        profile = partial(layout_profile, layout.sites, layout.area, model.radio, users)
        return _curves.get((self.ground.key, model), lambda: _measured(profile(), 1e-30))

    def seconds(self, models: Sequence[RadioModel]) -> float:
        return len(models) * (0.3 + 2e-5 * self.ground.listed_sites)

    def check(self, network: Network, measured: MeasuredCurve) -> list[Notice]:
        if not measured.covers_anyone:
            at = "noise_power_w" if network.bandwidth_mhz is None else "bandwidth_mhz"
            raise InvalidInputError(
                "With this much noise no site of the layout covers anyone. `noise_power_w` is in "
                "watts (−100 dBm is 1e-13), and `reference_loss_db` is the loss at 1 metre.",
                code=Fault.no_coverage,
                pointer=f"/network/{at}",
            )
        coverage, error = float(measured.curve.hit(1.0)), measured.error
        if error <= 0.01 * coverage:
            return []
        message = (
            f"The profit may be off by {measured.profit_error:.0%} from numerical error, because "
            "users are covered only in small parts of the site list's area. Upload it with a "
            "`bbox` around the area that it really serves."
        )
        return [Notice(Warn.layout_imprecise, message)]

    def hits_at(self, model: RadioModel, users: Floats, mix: Mix) -> tuple[Floats, float]:
        from app.sim.layout.by_tree import hit_grid

        assert self.ground.layout is not None
        sites = self.ground.layout.sites
        return hit_grid(sites, users, model.radio, mix.requests, mix.presence), _TREE_ERROR


class DrawnLinks(Method):
    """Any radio on any sites, from a fixed sample of users and their links."""

    def curve(self, model: RadioModel) -> MeasuredCurve:
        key, draw = (self.ground.key, model), partial(self._draw, model.links, [model.reception])
        return _curves.get(key, lambda: _measured(_profiles.get(key) or draw()[0]))

    def seconds(self, models: Sequence[RadioModel]) -> float:
        seconds, per_sector = 0.0, 0.06 + 0.002 * math.sqrt(self.ground.listed_sites)
        per_sector *= 1 if self.ground.equipped is None else 2
        for links, receptions in _batches(models):
            drawing = per_sector * (1 + self.ground.sectors_per_site(links))
            seconds += 0.1 + drawing * (2.5 if receptions[0].fading == "none" else 1)
            # The lower the threshold and the load, the more sites can cover.
            needs = (max(one.sinr_threshold * one.load, 1e-3) for one in receptions)
            seconds += sum(0.03 + 0.015 / math.pow(need, 0.4) for need in needs)
        return seconds

    def prepare(self, models: Sequence[RadioModel]) -> None:
        missing = [model for model in models if (self.ground.key, model) not in _profiles]
        for links, receptions in _batches(missing):
            if len(receptions) > 1:
                self._draw(links, receptions)

    def _draw(self, links: Links, receptions: list[Reception]) -> "list[Profile]":
        profiles = self.ground.sample(links, receptions[0].fading).profiles(receptions)
        with _changing_profiles:
            for reception, profile in zip(receptions, profiles, strict=True):
                _profiles[self.ground.key, RadioModel(links, reception)] = profile
            while len(_profiles) > _MOST_PROFILES:
                _profiles.popitem(last=False)
        return profiles

    def check(self, network: Network, measured: MeasuredCurve) -> list[Notice]:
        is_everywhere = self.ground.equipped is None
        if not measured.covers_anyone:
            fails = "gets a strong enough signal" if is_everywhere else "is served by a cache"
            advice = "." if is_everywhere else ", or add to `cache.sites`."
            message = (
                f"None of the sampled users {fails}, so the caches earn next to nothing. "
                f"Lower the threshold or the bit rate{advice}"
            )
            return [Notice(Warn.no_coverage, message)]
        cause = "very distant sites can still serve with this radio"
        if measured.curve.hit(1.0) < 0.2:
            cause = "few users are covered with this radio" if is_everywhere else _FEW_CACHES
        return _about_error(measured, cause)

    def hits_at(self, model: RadioModel, users: Floats, mix: Mix) -> tuple[Floats, float]:
        from app.sim.layout.by_links import sampled_hits

        scene, reach = self.ground.scene(model.links), self.curve(model).curve.initial_slope
        return sampled_hits(scene, model.reception, reach, users, mix.requests, mix.presence)


def _about_error(measured: MeasuredCurve, cause: str) -> list[Notice]:
    if measured.profit_error <= _IMPRECISE_PROFIT:
        return []
    message = (
        f"The profit may be off by {measured.profit_error:.0%} from numerical error, because "
        f"{cause}. Treat options that differ by less than that as equal."
    )
    return [Notice(Warn.radio_imprecise, message)]


def _measured(profile: "Profile", least_coverage: float = _NEXT_TO_NOTHING) -> MeasuredCurve:
    ranks, drops, error, profit_error, noise_loss = profile
    covered = bool(drops.sum() > least_coverage)
    curve = RankCurve(ranks, drops) if covered else LayoutCurve([_NEXT_TO_NOTHING])
    return MeasuredCurve(curve, error, profit_error, noise_loss, covered)


def _batches(models: Sequence[RadioModel]) -> list[tuple[Links, list[Reception]]]:
    """Sets of radios that can share their users and links."""
    alike: dict[tuple[Links, str], list[Reception]] = {}
    for links, reception in dict.fromkeys(models):
        alike.setdefault((links, reception.fading), []).append(reception)
    return [
        (links, receptions[start : start + _RECEPTIONS_AT_ONCE])
        for (links, _), receptions in alike.items()
        for start in range(0, len(receptions), _RECEPTIONS_AT_ONCE)
    ]
