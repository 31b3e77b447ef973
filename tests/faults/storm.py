"""Jobs and uploads sent to a whole deployment while its parts fail, several at a time."""

import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import NamedTuple

from tests.faults.cluster import wait_for
from tests.faults.deployment import PATIENCE_S, Deployment
from tests.faults.load import FILES_OF_A_KIND, SEEDS_OF_A_KIND, Load

MOST_AT_ONCE = 6
# The faults and requests of a wave begin at random moments within this time.
SPREAD_S = 0.4


class Outcome(NamedTuple):
    """`harm` lists, by kind, all that went wrong."""

    faults: Counter
    jobs: int
    uploads: int
    takeovers: int
    harm: dict[str, list]


def waves(faults, count, generator):
    """Groups of faults of different parts. Each fault comes once before any comes again."""
    waiting = []
    while len(waiting) < count:
        waiting += generator.sample(faults, len(faults))
    del waiting[count:]
    while waiting:
        wave, size = {}, generator.randint(3, MOST_AT_ONCE)
        for fault in waiting[: len(faults)]:
            if len(wave) < size and fault.part not in wave:
                wave[fault.part] = fault
                waiting.remove(fault)
        yield list(wave.values())


def run_storm(folder, *, faults=None, seed=0, store="postgresql"):
    """By default, each fault once. The seed fixes the faults and the load, but not their timing."""
    generator, struck = random.Random(seed), Counter()
    with Deployment(folder, store) as deployment, ThreadPoolExecutor(2 * MOST_AT_ONCE) as pool:
        deployment.start()
        load = Load(deployment, seed)
        count = faults or len(deployment.faults)
        for number, wave in enumerate(waves(deployment.faults, count, generator)):
            _wait_for_work_in_flight(deployment, load, number)
            steps = [[fault.strike] for fault in wave]
            for turn in range(2):
                kind = load.short_jobs[(2 * number + turn) % len(load.short_jobs)]
                route = generator.choice(list(load.files))
                name = f"{number}-{turn}"
                steps.append([load.submit, kind, generator.randrange(SEEDS_OF_A_KIND), name])
                steps.append([load.upload, route, generator.randrange(FILES_OF_A_KIND), name])
            for step in [pool.submit(_after, generator.uniform(0, SPREAD_S), *s) for s in steps]:
                step.result()
            struck.update(fault.name for fault in wave)

        with suppress(TimeoutError):
            wait_for(lambda: not _unfinished(deployment), PATIENCE_S, every_s=0.3)
        stored = {f"/simulations/{job['id']}" for job in deployment.listed("/simulations")}
        harm = {
            **dict(zip(["jobs lost", "jobs changed"], load.check_jobs(), strict=True)),
            **dict(zip(["uploads lost", "uploads changed"], load.check_uploads(), strict=True)),
            "jobs stored twice": sorted(stored - load.jobs.keys()),
            "replies with status 500": deployment.server_errors,
            "deaths that no fault caused": deployment.unprovoked_deaths,
        }
    takeovers = sum(log.read_text().count("Taking over") for log in folder.glob("worker-*.log"))
    return Outcome(struck, len(load.jobs), len(load.uploads), takeovers, harm)


def _after(seconds, action, *arguments):
    time.sleep(seconds)
    action(*arguments)


def _unfinished(deployment):
    jobs = deployment.listed("/simulations", status="queued")
    return jobs + deployment.listed("/simulations", status="running")


def _wait_for_work_in_flight(deployment, load, number):
    """Until a worker has just saved a checkpoint of a job that it is still running."""
    seen = {}

    def is_long(job):
        return job["request"]["trials"] == load.long_job["trials"]

    def has_moved():
        jobs = _unfinished(deployment)
        if not any(map(is_long, jobs)):
            load.submit(load.long_job, number % SEEDS_OF_A_KIND, f"long-{len(load.jobs)}")
        return any(job["progress"] > seen.setdefault(job["id"], job["progress"]) for job in jobs)

    wait_for(has_moved, PATIENCE_S, every_s=0.15)
