from contextlib import ExitStack, closing

import pytest
from sqlalchemy import text

from app.errors import StoreUnavailableError
from app.jobs import worker as workers
from app.jobs.executor import ThreadExecutor
from app.jobs.worker import MAX_CRASHES, Worker
from app.settings import Settings
from app.store import NewJob, Store
from tests.faults.cluster import wait_for
from tests.jobs.plans import make_plan, plain_result

HUGE = make_plan(10**10)


@pytest.fixture
def store(tmp_path):
    with closing(Store.open(f"sqlite:///{tmp_path}/store.db")) as opened:
        yield opened


@pytest.fixture
def start(store):
    with ExitStack() as stack:

        def start_worker(open_store=lambda: store, **settings):
            worker = Worker(open_store, ThreadExecutor(1), Settings(**settings))
            worker.start()
            stack.callback(worker.stop)
            return worker

        yield start_worker


def add(store, plan):
    return store.jobs.add(NewJob({}, *plan.to_parts(), plan.estimated_seconds()), 1000).id


def ended(store, id):
    wait_for(lambda: store.jobs.get(id).finished_at)
    return store.jobs.get(id)


def moved(store, id, beyond=0.0):
    wait_for(lambda: store.jobs.get(id).progress > beyond)


def test_a_short_job_overtakes_any_number_of_huge_ones(store, start):
    huge = [add(store, HUGE) for _ in range(50)]
    start()
    moved(store, huge[0])
    assert ended(store, add(store, make_plan())).result == plain_result(make_plan())
    assert store.jobs.counts()["queued"] > 40


def test_huge_jobs_take_turns(store, start, monkeypatch):
    monkeypatch.setattr(workers, "TURN_S", 0.1)
    first, second = add(store, HUGE), add(store, HUGE)
    start()
    moved(store, second)
    moved(store, first, beyond=store.jobs.get(first).progress)
    assert store.jobs.counts()["running"] == 2


def test_cancelling_frees_the_worker(store, start, monkeypatch):
    monkeypatch.setattr(workers, "TURN_S", 1e9)
    first, second = add(store, HUGE), add(store, HUGE)
    start()
    moved(store, first)
    cancelled = store.jobs.cancel(first)
    moved(store, second)
    assert store.jobs.get(first) == cancelled


def test_stopping_hands_the_job_back_at_once_and_without_blame(store, start):
    id = add(store, HUGE)
    worker = start(lease_seconds=600)
    moved(store, id)
    assert store.workers.alive() == {worker.id: None}
    worker.stop()
    assert not worker.is_alive()
    assert store.workers.alive() == {}
    lease = store.leases.claim("next", 60)
    assert (lease.job_id, lease.crashes) == (id, 0)
    assert lease.checkpoint["tally"]["chunks"] > 0


@pytest.mark.parametrize("deaths", [MAX_CRASHES - 1, MAX_CRASHES])
def test_a_job_that_keeps_killing_its_worker_fails(store, start, deaths):
    id = add(store, make_plan(1000))
    for _ in range(deaths):
        store.leases.claim("doomed", -1)
    start()
    job = ended(store, id)
    if deaths < MAX_CRASHES:
        assert job.status == "succeeded"
    else:
        assert (job.status, job.error["code"]) == ("failed", "worker_crashed")


def test_a_worker_that_is_only_slow_does_not_count_as_a_crash(store, start, monkeypatch):
    """A rival takes the job each time this worker has claimed it, and hands it back."""
    id, inputs, taken = add(store, make_plan(1000)), store.leases.inputs, []

    def overtaken(lease):
        if len(taken) <= MAX_CRASHES:
            store.leases.renew(lease, -1)
            taken.append(store.leases.release(store.leases.claim("rival", 60)))
        return inputs(lease)

    monkeypatch.setattr(store.leases, "inputs", overtaken)
    start()
    assert ended(store, id).status == "succeeded"
    assert taken == [True] * (MAX_CRASHES + 1)


def test_a_job_that_keeps_raising_fails_with_the_reason_and_others_go_on(store, start):
    fields, arrays = make_plan().to_parts()
    broken = store.jobs.add(NewJob({}, fields | {"trials": 0}, arrays, 0), 10).id
    sound = add(store, make_plan(1000))
    start(lease_seconds=1)
    assert "trials must be positive" in ended(store, broken).error["message"]
    assert ended(store, sound).status == "succeeded"


def test_a_database_that_is_down_at_start_is_waited_for(store, start):
    id, down = add(store, make_plan(1000)), [True]

    def open_store():
        if down:
            raise StoreUnavailableError("It is down.")
        return store

    worker = start(open_store)
    assert wait_for(lambda: worker.waiting) == "It is down."
    down.clear()
    assert ended(store, id).status == "succeeded"
    assert worker.waiting is None


def test_a_result_that_finds_the_disk_full_is_kept_until_there_is_room(store, start):
    plan = make_plan(1000, points=500)
    id = add(store, plan)
    with store.database.reading() as connection:
        connection.execute(text("PRAGMA max_page_count = 1")).all()
    worker = start()
    assert "disk is full" in wait_for(lambda: store.workers.alive().get(worker.id))
    assert store.jobs.get(id).status == "running"
    with store.database.reading() as connection:
        connection.execute(text("PRAGMA max_page_count = 100000")).all()
    assert ended(store, id).result == plain_result(plan)


def test_finished_jobs_go_after_their_retention(store, start):
    old = store.jobs.cancel(add(store, HUGE))
    kept = add(store, HUGE)
    wait_for(lambda: store.jobs.get(add(store, HUGE)).created_at > old.finished_at)
    start(job_retention_days=1e-9)
    wait_for(lambda: store.jobs.get(old.id) is None)
    assert store.jobs.get(kept)
