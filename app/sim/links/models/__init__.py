"""The propagation models. Each is a module with two functions:

- `describe(links)` gives its `Description`.
- `fill_levels(parameters, draws, paths, count)` fills `paths.level` for the first `count` links,
  and returns the users' heights. It draws from `draws` whatever else it needs.

A further model is one more such module, named in `MODELS` and in the branch below.
"""

from app.core.arrays import Floats
from app.sim.links.models import power_law, urban
from app.sim.links.models.interface import Paths
from app.sim.numerics.jit import step
from app.sim.numerics.lane_math import Draws
from app.sim.numerics.lanes import Lanes

_POWER_LAW, _URBAN = range(2)
MODELS = {
    "power_law": (_POWER_LAW, power_law.describe),
    "umi": (_URBAN, urban.describe),
    "uma": (_URBAN, urban.describe),
}


@step
def fill_levels(model: int, parameters: Floats, draws: Draws, paths: Paths, count: int) -> Lanes:
    if model == _POWER_LAW:
        return power_law.fill_levels(parameters, draws, paths, count)
    return urban.fill_levels(parameters, draws, paths, count)
