"""A deployment, ready to be asked about any users."""

import math
from collections.abc import Sequence

import numpy as np

from app.core.arrays import Floats
from app.core.radio.model import Reception
from app.core.radio.setting import M2_PER_KM2
from app.radio_kinds import MODELS
from app.sim.links.antennas import Pattern
from app.sim.links.chances import reception_rows
from app.sim.links.deployment import Deployment
from app.sim.links.drawn import Covering
from app.sim.links.groups import Detail
from app.sim.links.kernel import Setup, hear_users
from app.sim.links.knots import knot_ranks
from app.sim.links.models import MODULES, NAMES
from app.sim.links.outputs import DropSums, Listed
from app.sim.links.paths import LAST_RANK, Sampling, poisson_rings
from app.sim.links.ranking import FACTORS
from app.sim.links.site_table import tabulate
from app.sim.links.workspace import Workspace
from app.sim.numerics.arrays import Integers
from app.sim.numerics.hilbert import hilbert_keys
from app.sim.numerics.lane_math import Draws

_NEAR_SITES = 48
_GRAIN = 1 / 8
_EXACT_SECTORS = 16
# Besides its groups, a workspace has room for so many sites that stand among a cell's users.
_AMONG_USERS = 768


def neighbourly_order(positions: Floats) -> Integers:
    """The order in which the kernel is quickest."""
    return np.argsort(hilbert_keys(positions))


class Sampler:
    """`fineness` scales the sites that are taken one by one, and divides the size of groups.

    Positions are (users, 2) in metres; on Poisson sites only their number counts. The methods may
    be called from several threads.
    """

    def __init__(self, deployment: Deployment, fineness: float = 1.0) -> None:
        links = deployment.links
        model = NAMES.index(MODELS[links.propagation].module)
        parameters, far_exponent, scatter_db = MODULES[model].describe(links)
        is_poisson = deployment.sites is None
        detail = Detail(round(_NEAR_SITES * fineness), _GRAIN / fineness)
        sampling = Sampling(
            detail,
            evenness=1 / (1 + (scatter_db / 4) ** 2),
            needs_bearings=links.antenna == "sector",
            m2_per_site=M2_PER_KM2 / (math.pi * deployment.site_density) if is_poisson else 0.0,
            far_exponent=float(far_exponent),
        )
        self.table = table = tabulate(deployment)
        rings = poisson_rings(detail) if is_poisson else np.empty(0, np.int64)
        exact = FACTORS * round(_EXACT_SECTORS * fineness / FACTORS)
        self._setup = Setup(table, rings, sampling, model, parameters, Pattern.of(links), exact)
        self._links = _AMONG_USERS + round(384 * fineness) * (
            1 if deployment.with_cache.all() else 2
        )
        self.ranks = knot_ranks(LAST_RANK if is_poisson else len(table.sites))

    def hear(
        self,
        positions: Floats,
        receptions: Sequence[Reception],
        draws: Draws,
        sums: DropSums | None = None,
        listed: Listed | None = None,
        covering: Covering | None = None,
        own_sites: Integers | None = None,
    ) -> int:
        """Fill the one output that is given, and return the number of links computed."""
        none = np.empty(0, np.int64)
        outputs = (
            sums or DropSums.unused(),
            listed or Listed.zeros(0, 0),
            covering or Covering(none, none),
            none if own_sites is None else own_sites,
        )
        positions = np.require(positions, np.float64, ["C", "W"])
        rows, work = reception_rows(receptions), Workspace.empty(self._links, self.table)
        return hear_users(positions, self._setup, rows, draws, work, *outputs)

    def own_sites(self, positions: Floats, draws: Draws) -> Integers:
        """Each user's strongest site, as its place in the deployment."""
        own = np.empty(len(positions), np.int64)
        if own.size:
            self.hear(positions, [Reception()], draws, own_sites=own)
        return self.table.original[own]

    def sums(
        self, receptions: int, row_of: Integers, negligible: float, most_ranks: int = LAST_RANK
    ) -> DropSums:
        """Zeros for `hear` to add to."""
        knots, none = len(self.ranks), np.empty(0)
        drops = np.zeros((receptions, int(row_of.max(initial=0)) + 1, knots))
        doubts = np.zeros((receptions, knots))
        return DropSums(drops, row_of, doubts, none, none, most_ranks, negligible)
