"""The hit curves that no formula gives, computed once for each ground and radio."""

import threading
from collections import OrderedDict
from collections.abc import Hashable, Iterable
from concurrent.futures import Future
from typing import TYPE_CHECKING, NamedTuple

from app.core import HitCurve, LayoutCurve
from app.core.radio.curves import RankCurve
from app.core.radio.model import Links, RadioModel, Reception
from app.services.scenario.ground import Ground

if TYPE_CHECKING:
    from app.sim.layout.sampled_profile import SampledProfile

_KEPT = 256
_MOST_PREPARED = 4096
_RECEPTIONS_AT_ONCE = 32
# What stands for a coverage of 0, which has no curve.
_NEXT_TO_NOTHING = 1e-15


class MeasuredCurve(NamedTuple):
    """A curve, its estimated absolute error, and that error's share of the operator's profit."""

    curve: HitCurve
    error: float = 0.0
    profit_error: float = 0.0
    noise_loss: float = 0.0
    covers_anyone: bool = True


_curves: OrderedDict[Hashable, Future[MeasuredCurve]] = OrderedDict()
_prepared: "OrderedDict[Hashable, SampledProfile]" = OrderedDict()
_lock = threading.Lock()


def measured_curve(ground: Ground, model: RadioModel) -> MeasuredCurve:
    """Requests that arrive together for the same setting share one computation."""
    key = ground.key, model
    mine: Future[MeasuredCurve] = Future()
    with _lock:
        shared = _curves.setdefault(key, mine)
        _curves.move_to_end(key)
        if len(_curves) > _KEPT:
            _curves.popitem(last=False)
    if shared is mine:
        try:
            mine.set_result((_sampled if ground.is_sampled(model) else _by_tree)(ground, model))
        except BaseException as error:
            with _lock:
                _curves.pop(key, None)
            mine.set_exception(error)
    return shared.result()


def batches(ground: Ground, models: Iterable[RadioModel]) -> list[tuple[Links, list[Reception]]]:
    """The sampled radios among `models`, in sets that can share their users and links."""
    alike: dict[tuple[Links, str], list[Reception]] = {}
    for links, reception in filter(ground.is_sampled, dict.fromkeys(models)):
        alike.setdefault((links, reception.fading), []).append(reception)
    return [
        (links, receptions[start : start + _RECEPTIONS_AT_ONCE])
        for (links, _), receptions in alike.items()
        for start in range(0, len(receptions), _RECEPTIONS_AT_ONCE)
    ]


def prepare_curves(ground: Ground, models: Iterable[RadioModel]) -> None:
    """Draw links once for all the receptions that share them. No curve changes by it."""
    missing = [model for model in models if (ground.key, model) not in _curves]
    for links, receptions in batches(ground, missing):
        if len(receptions) == 1:
            continue
        profiles = _sample(ground, links, receptions)
        with _lock:
            for reception, profile in zip(receptions, profiles, strict=True):
                _prepared[ground.key, RadioModel(links, reception)] = profile
            while len(_prepared) > _MOST_PREPARED:
                _prepared.popitem(last=False)


def _sample(ground: Ground, links: Links, receptions: list[Reception]) -> "list[SampledProfile]":
    from app.sim.layout.sampled_profile import Sample, usual_users  # numba loads only when needed

    scene = ground.scene(links)
    return Sample(scene, usual_users(scene, receptions[0].fading)).profiles(receptions)


def _sampled(ground: Ground, model: RadioModel) -> MeasuredCurve:
    with _lock:
        profile = _prepared.pop((ground.key, model), None)
    ranks, drops, error, noise_loss = profile or _sample(ground, model.links, [model.reception])[0]
    if drops.sum() > _NEXT_TO_NOTHING:
        return MeasuredCurve(RankCurve(ranks, drops), *error, noise_loss)
    return MeasuredCurve(LayoutCurve([_NEXT_TO_NOTHING]), *error, noise_loss, covers_anyone=False)


def _by_tree(ground: Ground, model: RadioModel) -> MeasuredCurve:
    from app.sim.layout.profile import layout_profile

    assert ground.layout is not None
    found = layout_profile(ground.layout.sites, ground.layout.area, model.radio, ground.users.field)
    covered = bool(found.coverage.size and found.coverage[0] > 1e-30)
    curve = LayoutCurve(found.coverage if covered else [_NEXT_TO_NOTHING])
    return MeasuredCurve(curve, found.error, found.profit_error, found.noise_loss, covered)
