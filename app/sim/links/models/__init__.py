"""The propagation models: every module here but `interface`. docs/radio.md shows how to add one."""

import pkgutil
from collections.abc import Callable
from importlib import import_module

from app.core.arrays import Floats
from app.sim.links.models.interface import Paths
from app.sim.numerics.jit import step
from app.sim.numerics.lane_math import Draws
from app.sim.numerics.lanes import Lanes, spread

# Numbered by the folder and not by `MODELS`, whose changes the cache of kernels would not notice.
NAMES = sorted(found.name for found in pkgutil.iter_modules(__path__) if found.name != "interface")
MODULES = [import_module(f"{__name__}.{name}") for name in NAMES]


def _from(number: int) -> Callable[[int, Floats, Draws, Paths, int], Lanes]:
    """A step that chooses among the modules from this one on."""
    if number == len(MODULES):
        return step(lambda model, parameters, draws, paths, count: spread(0.0))
    own: Callable[..., Lanes] = MODULES[number].fill_levels
    later = _from(number + 1)

    @step
    def choose(model: int, parameters: Floats, draws: Draws, paths: Paths, count: int) -> Lanes:
        if model == number:
            return own(parameters, draws, paths, count)
        return later(model, parameters, draws, paths, count)

    return choose


fill_levels = _from(0)
