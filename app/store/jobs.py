"""Jobs as their users see them: submit, read, list, cancel, delete."""

import hashlib
from dataclasses import dataclass
from datetime import datetime
from typing import get_args

from sqlalchemy import (
    ColumnElement,
    Connection,
    RowMapping,
    bindparam,
    delete,
    func,
    insert,
    select,
    update,
)

from app.codes import Fault
from app.errors import BusyError, InvalidInputError, StoreUnavailableError
from app.job_status import Status
from app.store.columns import Arrays, Json, Now, has_id, moment, new_id, pack
from app.store.database import Database
from app.store.paging import read_page
from app.store.tables import job_inputs, jobs

UNFINISHED = (jobs.c.status == "queued") | (jobs.c.status == "running")


@dataclass(frozen=True, slots=True)
class NewJob:
    """`description` is shown to the user; `plan` and `arrays` are all that a worker needs."""

    description: Json
    plan: Json
    arrays: Arrays
    expected_s: float
    idempotency_key: str | None = None
    body_digest: str | None = None


@dataclass(frozen=True, slots=True)
class JobRecord:
    """`owner` is the worker that holds a live lease on the job. Pages leave `result` out."""

    id: str
    status: Status
    progress: float
    description: Json
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    owner: str | None
    error: Json | None
    result: Json | None


_SUMMARY = (
    *jobs.c["id", "status", "progress", "description", "error", "owner"],
    *jobs.c["created_at", "started_at", "finished_at"],
    (jobs.c.lease_ends_at > Now()).label("is_leased"),
)
_WHOLE = select(*_SUMMARY, jobs.c.result)
_COUNT_UNFINISHED = select(func.count()).where(UNFINISHED)
_BY_KEY = _WHOLE.add_columns(jobs.c.body_digest).where(jobs.c.key_digest == bindparam("digest"))
_INSERT = (
    insert(jobs)
    .values(status="queued", progress=0, lease_number=0, crashes=0)
    .values(created_at=Now(), last_turn_at=Now())
    .returning(*_SUMMARY)
)


class Jobs:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, job: NewJob, max_unfinished: int) -> JobRecord:
        """Queue the job, or return the one that already has its idempotency key."""
        id = new_id("sim")
        try:
            return self._insert(id, job, max_unfinished)
        except StoreUnavailableError as error:
            # If only the answer to COMMIT was lost, the job will run, and its caller must know.
            if getattr(error.__cause__, "statement", None) == "COMMIT" and (stored := self.get(id)):
                return stored
            raise

    def _insert(self, id: str, job: NewJob, max_unfinished: int) -> JobRecord:
        arrays, key = pack(job.arrays), job.idempotency_key
        with self._database.writing(alone=True) as connection:
            if key is not None and (earlier := _by_key(connection, key, job.body_digest)):
                return earlier
            _require_room(connection, max_unfinished)
            values = {
                "id": id,
                "description": job.description,
                "remaining_s": job.expected_s,
                "key_digest": None if key is None else _digest(key),
                "body_digest": job.body_digest,
            }
            row = connection.execute(_INSERT, values).mappings().one()
            connection.execute(
                insert(job_inputs), {"job_id": id, "plan": job.plan, "arrays": arrays}
            )
        return _record(row)

    def require_room(self, max_unfinished: int) -> None:
        """Raise what `add` would raise if the queue is full just now."""
        with self._database.reading() as connection:
            _require_room(connection, max_unfinished)

    def with_key(self, idempotency_key: str, body_digest: str) -> JobRecord | None:
        """The job submitted with this key. It is an error if that came with another body."""
        with self._database.reading() as connection:
            return _by_key(connection, idempotency_key, body_digest)

    def get(self, id: str) -> JobRecord | None:
        with self._database.reading() as connection:
            row = connection.execute(_WHOLE.where(has_id(jobs, id))).mappings().first()
        return None if row is None else _record(row)

    def is_unfinished(self, id: str) -> bool:
        with self._database.reading() as connection:
            return bool(connection.scalar(_COUNT_UNFINISHED.where(has_id(jobs, id))))

    def page(
        self, limit: int, cursor: str | None, status: Status | None = None
    ) -> tuple[list[JobRecord], str | None]:
        query = select(*_SUMMARY)
        if status:
            query = query.where(jobs.c.status == status)
        rows, after = read_page(self._database, jobs, query, limit, cursor)
        return [_record(row) for row in rows], after

    def cancel(self, id: str) -> JobRecord | None:
        """End the job unless it has ended. Its owner finds out at its next checkpoint."""
        with self._database.writing() as connection:
            end_job(connection, has_id(jobs, id), status="cancelled")
        return self.get(id)

    def delete(self, id: str) -> bool:
        with self._database.writing() as connection:
            return connection.execute(delete(jobs).where(has_id(jobs, id))).rowcount > 0

    def counts(self) -> dict[str, int]:
        query = select(jobs.c.status, func.count()).group_by(jobs.c.status)
        with self._database.reading() as connection:
            found = {row[0]: row[1] for row in connection.execute(query)}
        return dict.fromkeys(get_args(Status), 0) | found

    def purge(self, older_than_s: float) -> int:
        """Delete jobs that ended longer ago than this, a bounded number at a time."""
        old = select(jobs.c.seq).where(jobs.c.finished_at < Now() - older_than_s).limit(1000)
        with self._database.writing() as connection:
            return connection.execute(delete(jobs).where(jobs.c.seq.in_(old))).rowcount


def end_job(connection: Connection, which: ColumnElement[bool], **values: object) -> bool:
    """Give an unfinished job its final state, and drop what only a worker needed."""
    statement = (
        update(jobs)
        .where(which, UNFINISHED)
        .values(finished_at=Now(), owner=None, lease_ends_at=None, checkpoint=None, **values)
    )
    id = connection.execute(statement.returning(jobs.c.id)).scalar_one_or_none()
    if id is not None:
        connection.execute(delete(job_inputs).where(job_inputs.c.job_id == id))
    return id is not None


def _require_room(connection: Connection, max_unfinished: int) -> None:
    if connection.execute(_COUNT_UNFINISHED).scalar_one() >= max_unfinished:
        raise BusyError(
            f"The queue is full: {max_unfinished} simulations are queued or running. "
            "Wait for one to end, or cancel one.",
            code=Fault.queue_full,
        )


def _by_key(connection: Connection, key: str, body_digest: str | None) -> JobRecord | None:
    row = connection.execute(_BY_KEY, {"digest": _digest(key)}).mappings().first()
    if row is not None and row["body_digest"] != body_digest:
        raise InvalidInputError(
            f"This Idempotency-Key was used for simulation {row['id']}, with another body. "
            "Send that body again, or use a new key.",
            code=Fault.idempotency_key_reused,
            pointer="/Idempotency-Key",
        )
    return None if row is None else _record(row)


def _digest(key: str) -> str:
    return hashlib.sha256(key.encode(errors="surrogatepass")).hexdigest()


def _record(row: RowMapping) -> JobRecord:
    return JobRecord(
        id=row["id"],
        status=row["status"],
        progress=row["progress"],
        description=row["description"],
        created_at=moment(row["created_at"]),
        started_at=row["started_at"] and moment(row["started_at"]),
        finished_at=row["finished_at"] and moment(row["finished_at"]),
        owner=row["owner"] if row["is_leased"] else None,
        error=row["error"],
        result=row.get("result"),
    )
