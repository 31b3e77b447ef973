"""A deployment with its users. Importing this loads no numba."""

from dataclasses import dataclass

import numpy as np

from app.core.arrays import Floats
from app.sim.layout.demand import UserField
from app.sim.layout.users import spread_over
from app.sim.links.deployment import Deployment


@dataclass(frozen=True, eq=False, kw_only=True)
class Scene(Deployment):
    """Users follow the field `users`, or else are even over the convex `area` (m, 2), in metres."""

    area: Floats | None = None
    users: UserField | None = None

    def place(self, along: Floats, across: Floats) -> Floats:
        """Map the unit square onto the users. Among Poisson sites every place is alike."""
        if self.users is not None:
            return self.users.place(along, across)
        if self.area is None:
            return np.zeros((len(along), 2))
        return spread_over(self.area, along, across)
