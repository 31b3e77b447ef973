"""Everything that outlives a process: layouts, catalogues and jobs, in SQLite or PostgreSQL."""

from app.store.datasets import DatasetRecord
from app.store.jobs import JobRecord, NewJob
from app.store.store import Store

__all__ = ["DatasetRecord", "JobRecord", "NewJob", "Store"]
