"""The simulator against batched NumPy and CRRM, alone and through the API.

The setting throughout is α = 4, δ = 0.01 and p = 0.1, without noise.
"""

import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from app.sim.chunks import run_chunk
from app.sim.warm import warm_up
from benchmarks.harness import best_seconds, peak_bytes, report
from tests.server import Server
from tests.sim.helpers import make_plan, run, theorem_1
from tests.sim.twins import poisson_sites

PRECISION = 0.0002
JOB = {"cache_sizes": [50], "fractions": [1]}


def numpy_hits(rng, users, sites=1000, presence=0.1, threshold=0.01):
    """The baseline: for each user draw a disc of sites, their caches and their fading."""
    squared = rng.random((users, sites))
    powers = rng.standard_exponential((users, sites)) / (squared * squared)
    server = np.where(rng.random((users, sites)) < presence, squared, np.inf).argmin(axis=1)
    signal = powers[np.arange(users), server]
    return np.count_nonzero(signal >= threshold * (powers.sum(axis=1) - signal))


def numpy_rate():
    """Trials a second, at the batch size that suits it best."""
    rng = np.random.default_rng(0)

    def rate(batch):
        return 4096 / best_seconds(lambda: [numpy_hits(rng, batch) for _ in range(4096 // batch)])

    return max(rate(batch) for batch in (16, 64, 256, 1024))


def trial_rate(**fields):
    plan = make_plan(trials=2**20, **fields)
    return plan.trials / best_seconds(partial(run, plan), 3)


def crrm_link_rate():
    try:
        import CRRM
    except ImportError:
        return None
    rng = np.random.default_rng(0)

    def rate(users, sites):
        def drop():
            parameters = CRRM.Parameters(
                cell_locations=np.column_stack([rng.random((sites, 2)) * 1e4, np.full(sites, 20)]),
                ue_initial_locations=np.column_stack(
                    [rng.random((users, 2)) * 1e4, np.ones(users)]
                ),
                pathloss_model_name="power-law",
                pathloss_exponent=4.0,
                rayleigh_fading=True,
            )
            CRRM.Simulator(parameters).sinr.update()

        return users * sites / best_seconds(drop, 3)

    return max(rate(200, 1000), rate(2000, 1000), rate(2000, 100))


def thread_gain(estimator):
    plan = make_plan(estimator=estimator, trials=10**9)

    def on(threads):
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(partial(run_chunk, plan), range(10, 42)))

    return best_seconds(partial(on, 1), 3) / best_seconds(partial(on, 2), 3)


def in_process(baseline):
    warm_up()
    rates = {estimator: trial_rate(estimator=estimator) for estimator in ("direct", "conditional")}
    detail = f"{rates['direct']:,.0f} against {baseline:,.0f} trials a second, one thread each"
    report(
        "direct: trials a second over NumPy's",
        rates["direct"] / baseline,
        at_least=30,
        detail=detail,
    )

    drawn = [len(poisson_sites(np.uint64(0), i, 2.0, 0.01, 0.0, 512)[0]) for i in range(2000)]
    links = rates["direct"] * statistics.mean(drawn)
    report("direct: million links drawn a second, one thread", links / 1e6)
    if (crrm := crrm_link_rate()) is None:
        print("CRRM is not installed (pip install crrm), so its line is skipped.")
    else:
        report("direct: links a second over CRRM's", links / crrm, detail=f"CRRM: {crrm:,.0f}")

    for estimator, rate in rates.items():
        slower = rate / trial_rate(estimator=estimator, alpha=3.67)
        report(f"{estimator}: cost at α = 3.67 over α = 4", slower, at_most=3)
        report(f"{estimator}: two threads over one", thread_gain(estimator), at_least=1.8)
        short, long = (
            peak_bytes(partial(run, make_plan(estimator=estimator, trials=trials)))
            for trials in (10**6, 10**7)
        )
        name = f"{estimator}: peak memory at 10 million trials over 1 million"
        report(name, long / short, at_most=1.1, detail=f"{long / 2**20:.1f} MiB")


def finish(client, **fields):
    """Submit a job and poll until it ends: the seconds it took, and its result."""
    start = time.perf_counter()
    job = client.post("/simulations", json=JOB | fields).raise_for_status().json()
    while job["status"] in ("queued", "running"):
        time.sleep(0.005)
        job = client.get(f"/simulations/{job['id']}").raise_for_status().json()
    return time.perf_counter() - start, job["result"]


def p99_seconds(client):
    times = []
    for _ in range(2000):
        start = time.perf_counter()
        client.post("/equilibrium", json={}).raise_for_status()
        times.append(time.perf_counter() - start)
    return np.quantile(times, 0.99)


def through_the_api(client, baseline):
    truth = theorem_1(0.1)
    numpy_seconds = 1.96**2 * truth * (1 - truth) / PRECISION**2 / baseline
    finish(client, precision=PRECISION)
    time.sleep(2)  # The worker loads its other kernels in the background.
    runs = [finish(client, precision=PRECISION, seed=seed) for seed in range(21)]
    seconds = statistics.median(seconds for seconds, _ in runs)
    points = [result["points"][0] for _, result in runs]
    held = sum(point["ci_low"] <= truth <= point["ci_high"] for point in points)
    detail = (
        f"goal 1,000; median {seconds * 1e3:.0f} ms against {numpy_seconds:.0f} s extrapolated; "
        f"{held} of {len(runs)} intervals hold the truth"
    )
    name = "time to ±0.0002 through the API: NumPy's over ours"
    report(name, numpy_seconds / seconds, at_least=150, detail=detail)

    idle = p99_seconds(client)
    huge = JOB | {"estimator": "direct", "trials": 10**9}
    path = client.post("/simulations", json=huge).raise_for_status().headers["Location"]
    time.sleep(1)
    busy = p99_seconds(client)
    if client.get(path).json()["status"] != "running":
        raise RuntimeError("the job was not running while latency was measured")
    client.post(f"{path}/cancel")
    detail = f"{busy * 1e3:.1f} ms against {idle * 1e3:.1f} ms"
    report("/equilibrium p99 during a job over idle", busy / idle, at_most=10, detail=detail)


def main():
    baseline = numpy_rate()
    in_process(baseline)
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder) as server,
        server.client() as client,
    ):
        server.wait_for_kernels()
        through_the_api(client, baseline)


if __name__ == "__main__":
    main()
