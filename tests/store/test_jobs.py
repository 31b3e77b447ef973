import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress

import numpy as np
import pytest

from app.errors import BusyError, InvalidInputError
from app.store import NewJob, Store
from app.store.leases import Checkpoint
from tests.store.test_datasets import ODD_TEXT

ENDED = -1.0  # A lease of this length has ended as soon as it is given.
HALF = Checkpoint({"chunks": 5}, 0.5, 1000.0)


def add(store, expected_s=1.0, key=None, body="body", limit=100):
    job = NewJob({"seed": 1}, {"trials": 9}, {"weights": np.ones(2)}, expected_s, key, body)
    return store.jobs.add(job, limit)


def from_many_stores(url, work):
    """Run `work` at once on six stores that share nothing but the database."""
    with ExitStack() as stack, ThreadPoolExecutor(6) as pool:
        stores = [stack.enter_context(closing(Store.open(url))) for _ in range(6)]
        return list(pool.map(work, stores))


def test_life_cycle(store):
    job = add(store)
    assert (job.status, job.progress, job.started_at, job.owner) == ("queued", 0, None, None)

    lease = store.leases.claim("a", 60)
    plan, arrays = store.leases.inputs(lease)
    assert (plan, arrays["weights"].tolist()) == ({"trials": 9}, [1, 1])
    assert store.leases.claim("b", 60) is None
    assert store.leases.renew(lease, 60, HALF)
    running = store.jobs.get(job.id)
    assert (running.status, running.progress, running.owner) == ("running", 0.5, "a")

    assert store.leases.succeed(lease, {"value": 0.1 + 0.2})
    done = store.jobs.get(job.id)
    assert (done.status, done.progress, done.result) == ("succeeded", 1, {"value": 0.1 + 0.2})
    assert done.created_at <= done.started_at <= done.finished_at
    assert store.leases.inputs(lease) is None
    assert store.jobs.cancel(job.id) == done
    assert store.jobs.counts() == {
        "queued": 0,
        "running": 0,
        "succeeded": 1,
        "failed": 0,
        "cancelled": 0,
    }


def assert_fenced(store, lease):
    assert not store.leases.renew(lease, 60, Checkpoint({}, 0.9, 0))
    assert not store.leases.release(lease)
    assert not store.leases.succeed(lease, {})
    assert not store.leases.fail(lease, "code", "message")


def test_a_silent_owner_is_replaced_and_cannot_overwrite(store):
    job = add(store)
    old = store.leases.claim("a", 60)
    store.leases.renew(old, ENDED, HALF)
    assert store.jobs.get(job.id).owner is None

    new = store.leases.claim("a", 60)
    assert (new.checkpoint, new.crashes) == (HALF.state, 1)
    assert_fenced(store, old)
    assert store.jobs.get(job.id).progress == 0.5
    assert store.leases.succeed(new, {})


@pytest.mark.parametrize("action", ["cancel", "delete"])
def test_the_owner_loses_a_job_that_is_cancelled_or_deleted(store, action):
    job = add(store)
    lease = store.leases.claim("a", ENDED)
    assert getattr(store.jobs, action)(job.id)
    assert_fenced(store, lease)
    assert store.leases.inputs(lease) is None
    assert store.leases.claim("b", 60) is None


def test_only_crashes_without_progress_are_counted(store):
    add(store)
    leases = [store.leases.claim("a", ENDED) for _ in range(3)]
    assert [lease.crashes for lease in leases] == [0, 1, 2]
    store.leases.release(leases[-1])
    lease = store.leases.claim("a", ENDED)
    assert lease.crashes == 2
    store.leases.renew(lease, ENDED, HALF)
    assert store.leases.claim("a", ENDED).crashes == 1


def test_short_jobs_go_first_and_long_ones_take_turns(store):
    huge, large, short, tiny = (add(store, seconds).id for seconds in (1e6, 1e3, 2, 0.1))
    assert store.leases.shortest_waiting_s() == 0.1
    assert [store.leases.claim("a", 60).job_id for _ in range(2)] == [tiny, short]
    turns = []
    for _ in range(4):
        time.sleep(0.003)  # SQLite's clock counts milliseconds.
        lease = store.leases.claim("a", 60)
        turns.append(lease.job_id)
        store.leases.release(lease)
    assert turns == [huge, large, huge, large]


def test_each_job_has_one_owner(store, url):
    ids = [add(store).id for _ in range(24)]

    def claim_all(own):
        return [lease.job_id for lease in iter(lambda: own.leases.claim("a", 600), None)]

    assert sorted(id for claimed in from_many_stores(url, claim_all) for id in claimed) == sorted(
        ids
    )


def test_the_queue_limit_holds_under_a_race(store, url):
    def submit(own):
        with suppress(BusyError):
            return add(own, limit=3)

    accepted = [job for job in from_many_stores(url, submit) if job]
    assert len(accepted) == 3
    store.jobs.cancel(accepted[0].id)
    assert submit(store)


def test_one_key_makes_one_job_even_in_a_race_or_a_full_queue(store, url):
    jobs = from_many_stores(url, lambda own: add(own, key="k", limit=1))
    assert {job.id for job in jobs} == {store.jobs.with_key("k", "body").id}
    with pytest.raises(InvalidInputError, match=jobs[0].id):
        add(store, key="k", body="another")


def test_any_text_can_be_a_key(store):
    ids = [add(store, key=text).id for text in ODD_TEXT]
    assert [store.jobs.with_key(text, "body").id for text in ODD_TEXT] == ids


def test_purging_takes_only_old_finished_jobs(store):
    finished, unfinished = add(store), add(store)
    store.jobs.cancel(finished.id)
    assert [job.id for job in store.jobs.page(5, None, "cancelled")[0]] == [finished.id]
    assert store.jobs.purge(3600) == 0
    assert store.jobs.purge(-1) == 1
    assert [job.id for job in store.jobs.page(5, None)[0]] == [unfinished.id]


def test_workers_are_alive_until_they_retire_or_fall_silent(store):
    store.workers.announce("a", 60, None)
    store.workers.announce("a", 60, "no cluster")
    store.workers.announce("b", ENDED, None)
    assert store.workers.alive() == {"a": "no cluster"}
    store.workers.retire("a")
    assert store.workers.alive() == {}
