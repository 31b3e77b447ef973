"""Coverage on a fixed layout: with fading integrated out, and with fading drawn."""

from app.core.arrays import Floats
from app.sim.layout.survey import SMALL_LOAD, Setting, Workspace, survey
from app.sim.layout.tree import SiteTree
from app.sim.numerics.arrays import Integers
from app.sim.numerics.jit import kernel
from app.sim.numerics.vector_math import Bits, exp, log, random_bits, skewed_draw, uniform


@kernel
def add_coverage(
    users: Floats,
    weights: Floats,
    setting: Setting,
    tree: SiteTree,
    work: Workspace,
    profile: Floats,
    rank_values: Floats,
    user_values: Floats,
) -> tuple[int, int]:
    """Add each user's c_k, times its weight, to `profile`, and put Σ c_k · rank_values[k] in
    `user_values`. Returns the most sites in reach of a user and a count of the work done."""
    loads, scales, products = work.loads, work.squared, work.spare
    longest = effort = 0
    for user in range(len(users)):
        seen = survey(users[user, 0], users[user, 1], setting, tree, work)
        in_reach, singles, noise = seen.in_reach, seen.singles, seen.noise_load
        first, second, third, fourth = seen.distant
        longest = max(longest, in_reach)
        effort += 2 * in_reach + singles + seen.whole_nodes
        for i in range(singles):
            load = loads[i] if loads[i] < SMALL_LOAD else 0.0
            first += load
            second += load**2
            third += load**3
            fourth += load**4
        for k in range(in_reach):
            scales[k] = setting.threshold / loads[k]
            products[k] = 1.0
        # Few loads can be large, or ψ would be past its cutoff: the cost is linear in the ranks.
        for i in range(singles):
            load = loads[i]
            if load >= SMALL_LOAD:
                for k in range(in_reach):
                    products[k] *= 1 + load * scales[k]
        for k in range(in_reach):
            s = scales[k]
            series = s * (noise + first - s * (second / 2 - s * (third / 3 - s * fourth / 4)))
            products[k] = (1 + setting.threshold) * exp(-series) / products[k]
        value, weight = 0.0, weights[user]
        for k in range(in_reach):
            profile[k] += weight * products[k]
        for k in range(min(in_reach, len(rank_values))):
            value += rank_values[k] * products[k]
        user_values[user] = value
    return longest, effort


@kernel
def draw_covering_ranks(
    key: Bits,
    first_trial: int,
    users: Floats,
    setting: Setting,
    tree: SiteTree,
    work: Workspace,
    ranks: Integers,
    ends: Integers,
) -> int:
    """List the ranks (0 is nearest) of the sites that cover, user after user, until `ends` is full
    or `ranks` may not hold another. Distant sites' power is one draw. Returns the users done."""
    powers = work.loads
    listed = 0
    for trial in range(len(ends)):
        if listed + len(powers) > len(ranks):
            return trial
        seen = survey(users[trial, 0], users[trial, 1], setting, tree, work)
        total, distant = seen.noise_load, seen.distant
        trial_key = random_bits(key, first_trial + trial)
        fade_key = random_bits(trial_key, 1)
        for i in range(seen.singles):
            powers[i] *= -log(uniform(fade_key, i))
            total += powers[i]
        total += skewed_draw(
            random_bits(trial_key, 2), distant.first, distant.second, 2 * distant.third
        )
        needed = total * setting.threshold / (1 + setting.threshold)
        # Every rank is written and only those that cover are kept, so that nothing branches.
        for rank in range(seen.in_reach):
            ranks[Bits(listed)] = rank
            listed += powers[rank] >= needed
        ends[trial] = listed
    return len(ends)
