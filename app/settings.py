"""Settings, read from CELLMARKET_* environment variables."""

from pathlib import Path

from pydantic import Field, SecretStr
from pydantic_settings import BaseSettings, SettingsConfigDict


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="CELLMARKET_", env_ignore_empty=True)

    data_dir: Path = Path("cellmarket-data")
    database_url: SecretStr | None = None
    dask_scheduler: str | None = None
    api_keys: SecretStr | None = None
    heavy_threads: int = Field(default=2, ge=1)
    heavy_queue: int = Field(default=16, ge=0)

    @property
    def store_url(self) -> str:
        if self.database_url:
            return self.database_url.get_secret_value()
        return f"sqlite:///{self.data_dir.resolve() / 'cellmarket.db'}"
