"""A deployment with its users. Importing this loads no numba."""

from dataclasses import dataclass

import numpy as np

from app.core.arrays import Floats
from app.sim.layout.demand import UserField
from app.sim.layout.users import spread_over
from app.sim.links.deployment import Deployment
from app.sim.numerics.arrays import Flags


@dataclass(frozen=True, eq=False, kw_only=True)
class Scene(Deployment):
    """Users follow the field `users`, or else are even over the convex `area` (m, 2), in metres.

    If only some of the sites have a cache, `equipped` marks them. The others still interfere, and
    can be a user's own site.
    """

    area: Floats | None = None
    users: UserField | None = None
    equipped: Flags | None = None

    @property
    def with_cache(self) -> Flags:
        return super().with_cache if self.equipped is None else self.equipped

    def place(self, along: Floats, across: Floats) -> Floats:
        """Map the unit square onto the users. Among Poisson sites every place is alike."""
        if self.users is not None:
            return self.users.place(along, across)
        if self.area is None:
            return np.zeros((len(along), 2))
        return spread_over(self.area, along, across)
