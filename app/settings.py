"""Settings, read from CELLMARKET_* environment variables."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal
from urllib.parse import unquote

from pydantic import Field, SecretStr, ValidationError, field_validator
from pydantic_core import PydanticCustomError
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.errors import SettingsError


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="CELLMARKET_", env_ignore_empty=True)

    data_dir: Path = Path("cellmarket-data")
    database_url: SecretStr | None = None
    dask_scheduler: str | None = None
    api_keys: SecretStr | None = None
    allow_no_keys: bool = False
    allowed_hosts: str = ""
    cors_origins: str = Field(
        default="", description="Web sites whose pages may call the API, separated by commas."
    )
    root_path: str = Field(default="", description="The path at which a proxy serves the service.")
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["auto", "json", "text"] = "auto"
    shutdown_seconds: int = Field(default=20, ge=0, le=3600)
    body_budget_mib: int = Field(default=320, ge=1)
    heavy_threads: int = Field(default=2, ge=1)
    heavy_queue: int = Field(default=16, ge=0)
    run_worker: bool = Field(
        default=True, description="Whether `serve` runs simulations itself, beside the API."
    )
    simulation_threads: int | None = Field(
        default=None, ge=1, description="Threads a worker simulates on; by default one per core."
    )
    simulation_niceness: int = Field(
        default=5, ge=0, le=19, description="How far those threads yield to requests (Linux)."
    )
    preload_kernels: bool | None = None
    max_queued_jobs: int = Field(
        default=100, ge=1, description="Simulations queued or running before new ones get 429."
    )
    max_job_core_hours: float = Field(
        default=24, gt=0, description="A simulation expected to cost more than this is refused."
    )
    lease_seconds: float = Field(
        default=5, ge=1, le=3600, description="How long a worker may be silent and keep its job."
    )
    job_retention_days: float = Field(
        default=30, gt=0, le=36_500, description="How long a finished simulation is kept."
    )

    @field_validator("root_path")
    @classmethod
    def _as_prefix(cls, path: str) -> str:
        prefix = f"/{path.strip().strip('/')}".rstrip("/")
        if not re.fullmatch(r"(/(?!\.+(/|$))[A-Za-z0-9._~-]+)*", prefix):
            raise PydanticCustomError(
                "path", "Input should be a path such as /pricing, of letters, digits and ._~-"
            )
        return prefix

    @property
    def sqlite_file(self) -> Path:
        """In the data folder, unless version 0.1.0 left it elsewhere.

        That version read the folder's name as a URL: it cut it at a `?` and decoded any `%20`.
        """
        proper = self.data_dir.resolve() / "cellmarket.db"
        misread = Path(unquote(str(proper).partition("?")[0]))
        with suppress(OSError, ValueError):
            if misread != proper and not proper.exists() and _is_sqlite(misread):
                return misread
        return proper

    @property
    def store_url(self) -> str:
        if self.database_url:
            return self.database_url.get_secret_value()
        return "sqlite:///" + str(self.sqlite_file).replace("%", "%25").replace("?", "%3F")


def _is_sqlite(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"


def read_settings(**fixed: Any) -> Settings:
    """The environment's settings, or an error that names each bad variable."""
    try:
        return Settings(**fixed)
    except ValidationError as error:
        # The values are left out: they may be secrets.
        faults = (f"CELLMARKET_{str(e['loc'][0]).upper()}: {e['msg']}." for e in error.errors())
        raise SettingsError(" ".join(faults)) from None
