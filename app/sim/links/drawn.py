"""The sites that cover a user when every sector's fading and activity are drawn."""

from typing import NamedTuple

import numpy as np

from app.sim.links.chances import Listener, assured
from app.sim.links.outputs import TileUsers
from app.sim.links.paths import LAST_RANK, Counts
from app.sim.links.ranking import Heard, link_of
from app.sim.links.workspace import Workspace
from app.sim.numerics.arrays import Integers
from app.sim.numerics.jit import step
from app.sim.numerics.lane_math import LOG2_E, Draws, draw, log2
from app.sim.numerics.lanes import gather, load, spread, store, where
from app.sim.numerics.vector_math import log, random_bits, uniform

_HOPELESS_FADE = 17.0


class Covering(NamedTuple):
    """User after user, the ranks that can serve (0 is the strongest site with a cache); user i's
    end at `ends[i]`. Those for which `ranks` has no room are only counted."""

    ranks: Integers
    ends: Integers


@step
def list_covering(
    users: TileUsers,
    ear: Listener,
    heard: Heard,
    counts: Counts,
    draws: Draws,
    work: Workspace,
    covering: Covering,
) -> None:
    """A server is on when it is asked. Weighted links interfere with their mean power, and each of
    the sites that they stand for draws its own fading to serve."""
    _, paths, sources, powers, ranked, spare = work
    # The interferers' rows and the paths' are free by now.
    signals, shares, verdicts, weights = ranked.interferers, paths.level, paths.luck, paths.squared
    received = ear.noise
    for i in range(counts.links):
        best = load(powers.best, i)
        signal, share = best, ear.load * best
        for row in range(powers.starts[i], powers.starts[i + 1]):
            mean = load(powers.sectors, row)
            if ear.fades and i < counts.unweighted:
                faded = mean * log2(draw(draws, 2 * row)) * (-1 / LOG2_E)
                sent = where(draw(draws, 2 * row + 1) < ear.load, faded, 0.0)
                signal, share = where(mean < best, signal, faded), where(mean < best, share, sent)
                received += sent
            else:
                received += ear.load * mean * load(sources.weight, i)
        store(signals, i, signal)
        store(shares, i, share)
    store(spare, 0, received)
    # A rank's verdict is 1 if it covers, and −1 if each of a weighted link's sites must be asked.
    for rank in range(heard.servers):
        server, is_assured = load(ranked.servers, rank), assured(rank, ear, heard) > 0.0
        link = link_of(server, heard.number_mask)
        covers = gather(signals, link) >= ear.threshold * (received - gather(shares, link))
        weighted = spread(-1.0) if ear.fades else where(covers, -1.0, 0.0)
        by_signal = where(link < counts.unweighted, where(covers, 1.0, 0.0), weighted)
        store(weights, rank, where(is_assured, 1.0, gather(sources.weight, link)))
        store(verdicts, rank, where(is_assured, 1.0, where(server > ear.weakest, by_signal, 0.0)))

    listed = covering.ends[users.first - 1] if users.first else 0
    for lane in range(users.size):
        key, passed = random_bits(draws.key, -1 - lane), 0.5
        needed = ear.threshold * np.float64(spare[0, lane])
        for rank in range(heard.servers):
            power, verdict = ranked.servers[rank, lane], verdicts[rank, lane]
            if verdict <= 0 and power * _HOPELESS_FADE * (1 + ear.threshold) < needed:
                break
            first, passed = int(passed), min(passed + weights[rank, lane], LAST_RANK)
            for site in range(first, int(passed) if verdict else first):
                if verdict < 0 and ear.fades and -log(uniform(key, site)) * power < needed:
                    continue
                if listed < len(covering.ranks):
                    covering.ranks[listed] = site
                listed += 1
        covering.ends[users.first + lane] = listed
