"""Jobs as workers see them: one owner at a time, fenced by the number of its lease.

Every claim raises the job's lease number, and every write names the number it was given. An owner
that died or froze is replaced once its lease ends, and whatever it writes later changes nothing.

The job expected to end soonest is claimed first. Jobs with more than LONG_JOB_S to go count as
equally long, and go in the order of their last turn.
"""

from dataclasses import dataclass

from sqlalchemy import ColumnElement, Double, bindparam, case, func, select, update

from app.store.columns import Arrays, Json, Now, unpack
from app.store.database import Database
from app.store.jobs import UNFINISHED, end_job
from app.store.tables import job_inputs, jobs

LONG_JOB_S = 60.0

_CLAIMABLE = UNFINISHED & (jobs.c.owner.is_(None) | (jobs.c.lease_ends_at < Now()))
_RANK = case((jobs.c.remaining_s < LONG_JOB_S, jobs.c.remaining_s), else_=LONG_JOB_S)
_SHORTEST = select(func.min(_RANK)).where(_CLAIMABLE)
_NEXT = (
    select(jobs.c.seq)
    .where(_CLAIMABLE)
    .order_by(_RANK, jobs.c.last_turn_at, jobs.c.seq)
    .limit(1)
    .with_for_update(skip_locked=True)
)
_CLAIM = (
    update(jobs)
    .where(jobs.c.seq == _NEXT.scalar_subquery())
    .values(
        status="running",
        owner=bindparam("worker_id"),
        lease_number=jobs.c.lease_number + 1,
        lease_ends_at=Now() + bindparam("lease_s", type_=Double),
        started_at=func.coalesce(jobs.c.started_at, Now()),
        last_turn_at=Now(),
        crashes=jobs.c.crashes + case((jobs.c.owner.is_(None), 0), else_=1),
    )
    .returning(*jobs.c["id", "lease_number", "crashes", "remaining_s", "checkpoint"])
)
_INPUTS = select(*job_inputs.c["plan", "arrays"]).where(job_inputs.c.job_id == bindparam("id"))


@dataclass(frozen=True, slots=True)
class Lease:
    """`crashes` counts the owners that vanished since the job last made progress."""

    job_id: str
    number: int
    crashes: int
    remaining_s: float
    checkpoint: Json | None


@dataclass(frozen=True, slots=True)
class Checkpoint:
    state: Json
    progress: float
    remaining_s: float


class Leases:
    """Writes return False when the lease is lost: the job was cancelled, deleted or taken over."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def shortest_waiting_s(self) -> float | None:
        """The time left, up to LONG_JOB_S, of the job that would be claimed next."""
        with self._database.reading() as connection:
            seconds: float | None = connection.scalar(_SHORTEST)
        return seconds

    def claim(self, worker_id: str, lease_s: float) -> Lease | None:
        with self._database.writing() as connection:
            values = {"worker_id": worker_id, "lease_s": lease_s}
            row = connection.execute(_CLAIM, values).one_or_none()
        return None if row is None else Lease(*row)

    def inputs(self, lease: Lease) -> tuple[Json, Arrays] | None:
        """The job's plan and arrays, or None if it has ended meanwhile."""
        with self._database.reading() as connection:
            row = connection.execute(_INPUTS, {"id": lease.job_id}).first()
        return None if row is None else (row.plan, unpack(row.arrays))

    def renew(self, lease: Lease, lease_s: float, checkpoint: Checkpoint | None = None) -> bool:
        return self._save(lease, checkpoint, lease_ends_at=Now() + lease_s)

    def release(self, lease: Lease, checkpoint: Checkpoint | None = None) -> bool:
        """Hand the job back, for any worker to claim at once."""
        return self._save(lease, checkpoint, owner=None, lease_ends_at=None)

    def clear_blame(self, lease: Lease) -> None:
        """The owner of a lost lease lives, so its takeover was no crash: it was only slow."""
        was_taken = (jobs.c.id == lease.job_id) & (jobs.c.lease_number > lease.number)
        statement = update(jobs).where(was_taken, UNFINISHED, jobs.c.crashes > lease.crashes)
        with self._database.writing() as connection:
            connection.execute(statement.values(crashes=jobs.c.crashes - 1))

    def succeed(self, lease: Lease, result: Json) -> bool:
        with self._database.writing() as connection:
            return end_job(connection, _held(lease), status="succeeded", progress=1, result=result)

    def fail(self, lease: Lease, code: str, message: str) -> bool:
        error = {"code": code, "message": message}
        with self._database.writing() as connection:
            return end_job(connection, _held(lease), status="failed", error=error)

    def _save(self, lease: Lease, checkpoint: Checkpoint | None, **values: object) -> bool:
        if checkpoint:
            values |= {
                "checkpoint": checkpoint.state,
                "progress": checkpoint.progress,
                "remaining_s": checkpoint.remaining_s,
                "crashes": 0,
            }
        with self._database.writing() as connection:
            return connection.execute(update(jobs).where(_held(lease)).values(values)).rowcount > 0


def _held(lease: Lease) -> ColumnElement[bool]:
    return (
        (jobs.c.id == lease.job_id)
        & (jobs.c.lease_number == lease.number)
        & jobs.c.owner.is_not(None)
    )
