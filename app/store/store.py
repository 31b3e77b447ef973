"""The store as its users see it: one object with a part for each kind of record."""

from typing import Self

from app.store import tables
from app.store.database import Database
from app.store.datasets import Datasets
from app.store.jobs import Jobs
from app.store.leases import Leases
from app.store.migrate import migrate
from app.store.workers import Workers


class Store:
    """Safe to share between threads. Any call may raise StoreUnavailableError or DiskFullError."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self.layouts = Datasets(database, tables.layouts, "lay")
        self.catalogues = Datasets(database, tables.catalogues, "cat")
        self.demand_maps = Datasets(database, tables.demand_maps, "dem")
        self.jobs = Jobs(database)
        self.leases = Leases(database)
        self.workers = Workers(database)

    @classmethod
    def open(cls, url: str) -> Self:
        """Connect, and bring the tables up to date."""
        database = Database(url)
        try:
            migrate(database)
        except BaseException:
            database.close()
            raise
        return cls(database)

    def close(self) -> None:
        self.database.close()
