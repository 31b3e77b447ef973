"""What one user sees of a layout: near sites one by one, distant ones through the tree.

With gains g_j = r_j^−α and the noise ν, the site with gain g covers with probability
(1 + δ) exp(−ψ(δ/g)), where ψ(s) = sν + Σ_j ln(1 + s g_j) over all sites. `survey` finds the s at
which that chance is negligible and measures every gain as a load x = s g: a site is in reach when
x ≥ δ, and sites with small loads enter ψ only through the sums of x, x², x³ and x⁴.
"""

import math
from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats
from app.core.radio.setting import Radio
from app.sim.layout.tree import CLEARANCE, COUNT, FOURTH, RADIUS, XX, XY, YY, SiteTree, X, Y
from app.sim.numerics.arrays import Integers
from app.sim.numerics.jit import formula, step
from app.sim.numerics.vector_math import Bits, exp, log

SMALL_LOAD = 0.25

_NEAREST_M2 = 1e-18
_ROUGH_RADII = 1.7
_FINE_RADII = 2.0


class Setting(NamedTuple):
    """The radio; the ψ at which a site is out of reach; the error in ψ allowed to one node."""

    half_exponent: float
    threshold: float
    noise: float
    cutoff: float
    tolerance: float

    @classmethod
    def of(cls, radio: Radio, negligible: float, tolerance: float) -> "Setting":
        """High thresholds leave little coverage, so what is negligible shrinks with them."""
        threshold = float(radio.sinr_threshold)
        cutoff = 2 * math.log1p(threshold) - math.log(negligible)
        noise = float(radio.noise_ratio)
        return cls(radio.path_loss_exponent / 2, threshold, noise, cutoff, tolerance)


class Workspace(NamedTuple):
    """One thread's scratch arrays. A survey leaves the loads of the near sites in `loads`."""

    loads: Floats
    squared: Floats
    spare: Floats
    far: Floats
    queue: Integers
    buckets: Integers

    @classmethod
    def of(cls, tree: SiteTree) -> "Workspace":
        sites, nodes = len(tree.sites) + 8, len(tree.nodes)
        return cls(
            loads=np.empty(sites),
            squared=np.empty(sites),
            spare=np.empty(sites),
            far=np.empty((5, nodes)),
            queue=np.empty(2 * nodes + 8, np.int64),
            buckets=np.empty(2 * sites, np.int64),
        )


class LoadSums(NamedTuple):
    """Σ x, Σ x², Σ x³ and Σ x⁴ over some sites' loads."""

    first: float
    second: float
    third: float
    fourth: float


class Survey(NamedTuple):
    """What one user sees. The workspace's `loads` holds the single sites, those in reach first."""

    in_reach: int
    """The sites that might cover. Their loads are in order, nearest first."""
    singles: int
    """The sites taken one by one, in reach or not."""
    whole_nodes: int
    """The nodes that stand in for all other sites."""
    noise_load: float
    distant: LoadSums


class _Far(NamedTuple):
    """A node stays whole beyond a margin in metres, so many of its radii, and its clearance."""

    margin: float
    radii: float
    clearance: float


@step
def _gather(x: float, y: float, far: _Far, tree: SiteTree, work: Workspace) -> tuple[int, int]:
    """Split the layout into single sites (their `squared` distances) and whole nodes (listed at the
    start of `queue`), and count both."""
    margin, radii, clearance = far.margin, far.radii, far.clearance
    nodes, queue = tree.nodes, work.queue
    first_leaf = len(nodes) // 2
    # Breadth first and without branches, which a depth-first walk mispredicts at every node.
    whole, leaves, head = 0, first_leaf + 1, len(nodes) + 2
    queue[head] = 1
    tail = head + 1
    while head < tail:
        node = Bits(queue[Bits(head)])
        head += 1
        radius = nodes[node, RADIUS]
        limit = max(max(margin + radius, radii * radius), clearance * nodes[node, CLEARANCE])
        is_far = (nodes[node, X] - x) ** 2 + (nodes[node, Y] - y) ** 2 > limit * limit
        is_leaf = node >= Bits(first_leaf)
        queue[Bits(whole)] = queue[Bits(leaves)] = node
        queue[Bits(tail)], queue[Bits(tail + 1)] = node + node, node + node + Bits(1)
        whole += is_far
        leaves += int(is_leaf & (not is_far))
        tail += 2 * (not (is_leaf | is_far))
    singles = 0
    for place in range(first_leaf + 1, leaves):
        leaf = queue[place] - first_leaf
        sites, squared = tree.sites[tree.bounds[leaf] :], work.squared[singles:]
        count = tree.bounds[leaf + 1] - tree.bounds[leaf]
        for i in range(count):
            squared[i] = (sites[i, 0] - x) ** 2 + (sites[i, 1] - y) ** 2 + _NEAREST_M2
        singles += count
    return singles, whole


@step
def _rough_log_scale(
    x: float, y: float, setting: Setting, tree: SiteTree, work: Workspace
) -> float:
    """ln s where ψ(s) is about the cutoff: Newton's method on ln ψ, over a coarse split."""
    singles, whole = _gather(x, y, _Far(0.0, _ROUGH_RADII, 0.0), tree, work)
    gains, counts = work.squared, work.spare
    for i in range(singles):
        counts[i] = 1.0
    for i in range(whole):
        node = tree.nodes[work.queue[i]]
        gains[singles + i] = (node[X] - x) ** 2 + (node[Y] - y) ** 2 + _NEAREST_M2
        counts[singles + i] = node[COUNT]
    total = setting.noise
    for i in range(singles + whole):
        gains[i] = exp(-setting.half_exponent * log(gains[i]))
        total += counts[i] * gains[i]
    low = log(setting.cutoff / total)
    high = low + 200.0
    log_scale = low + 2 * (setting.half_exponent - 1)
    for _ in range(60):
        scale = exp(log_scale)
        psi = slope = scale * setting.noise
        for i in range(singles + whole):
            load = scale * gains[i]
            psi += counts[i] * log(1 + load)
            slope += counts[i] * load / (1 + load)
        shortfall = log(setting.cutoff / psi)
        move = shortfall * psi / slope
        if abs(shortfall) < 0.1 and abs(move) < 0.5:
            return log_scale + move
        if shortfall > 0:
            low = log_scale
        else:
            high = log_scale
        log_scale = log_scale + move if low < log_scale + move < high else (low + high) / 2
    return high


@step
def _sort(values: Floats, count: int, target: Floats, buckets: Integers) -> None:
    """Into buckets of equal width, then Shell's passes, the first as wide as the fullest bucket.

    numba's own sort allocates a stack, which a `step` may not do. Squared distances are also
    nearly even, so the buckets leave little to move and the cost is about linear.
    """
    least, most = np.inf, 0.0
    for i in range(count):
        least, most = min(least, values[i]), max(most, values[i])
    per_unit = (2 * count - 1) / (most - least + 1e-9 * most)
    for i in range(2 * count + 1):
        buckets[i] = 0
    for i in range(count):
        buckets[np.uint32((values[i] - least) * per_unit)] += 1
    gap = filled = 0
    for i in range(2 * count):
        size = buckets[i]
        buckets[i] = filled
        filled += size
        gap = max(gap, size)
    for i in range(count):
        bucket = np.uint32((values[i] - least) * per_unit)
        target[Bits(buckets[bucket])] = values[i]
        buckets[bucket] += 1
    while gap > 1:
        gap = gap * 3 // 8 | 1 if gap > 12 else 1
        for i in range(gap, count):
            value, place = target[Bits(i)], i
            while place >= gap and target[Bits(place - gap)] > value:
                target[Bits(place)] = target[Bits(place - gap)]
                place -= gap
            target[Bits(place)] = value


@formula
def _spread(power: float, count: float, radial: float, trace: float, fourth: float) -> float:
    """Σ (d²/r²)^power over a node's sites: to second order, and to fourth on average over angle."""
    lift = power * (power + 1)
    return count + 2 * lift * radial - power * trace + lift * lift / 4 * fourth


@step
def survey(x: float, y: float, setting: Setting, tree: SiteTree, work: Workspace) -> Survey:
    a = setting.half_exponent
    log_scale = _rough_log_scale(x, y, setting, tree, work)
    reach_m2 = exp((log_scale - log(setting.threshold)) / a)
    margin = exp((log_scale - log(min(setting.threshold, SMALL_LOAD))) / (2 * a))
    # Most of the coverage lies where ψ is near 1, and there s is at most 1/cutoff of the scale.
    clearance = exp((log_scale - log(setting.cutoff * setting.tolerance)) / (2 * a + 3))
    singles, whole = _gather(x, y, _Far(margin, _FINE_RADII, clearance), tree, work)

    loads, squared, spare, far = work.loads, work.squared, work.spare, work.far
    in_reach = 0
    for i in range(singles):
        # Sites in reach fill `spare` from the front, the others `loads` from the back.
        spare[Bits(in_reach)] = loads[Bits(singles - 1 - i + in_reach)] = squared[i]
        in_reach += squared[i] <= reach_m2
    _sort(spare, in_reach, loads, work.buckets)
    for i in range(singles):
        loads[i] = log_scale - a * log(loads[i])
    for i in range(singles):
        loads[i] = exp(loads[i])

    # Copied into rows first: a loop that gathers from scattered nodes does not vectorise.
    for i in range(whole):
        node = tree.nodes[Bits(work.queue[i])]
        dx, dy = node[X] - x, node[Y] - y
        far[0, i] = dx * dx + dy * dy
        far[1, i] = node[COUNT]
        far[2, i] = node[XX] * dx * dx + 2 * node[XY] * dx * dy + node[YY] * dy * dy
        far[3, i] = node[XX] + node[YY]
        far[4, i] = node[FOURTH]
    first = second = third = fourth = 0.0
    for i in range(whole):
        load, inverse = exp(log_scale - a * log(far[0, i])), 1 / far[0, i]
        count, trace = far[1, i], far[3, i] * inverse
        radial, quartic = far[2, i] * inverse**2, far[4, i] * inverse**2
        first += load * _spread(a, count, radial, trace, quartic)
        second += load**2 * _spread(2 * a, count, radial, trace, quartic)
        third += load**3 * _spread(3 * a, count, radial, trace, quartic)
        fourth += load**4 * _spread(4 * a, count, radial, trace, quartic)
    noise = exp(log_scale) * setting.noise
    return Survey(in_reach, singles, whole, noise, LoadSums(first, second, third, fourth))
