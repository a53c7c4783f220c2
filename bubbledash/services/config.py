"""The operator's settings, from BUBBLEDASH_* environment variables."""

from pathlib import Path

import platformdirs
from pydantic import Field, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from bubbledash.errors import SettingsError


class Config(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="BUBBLEDASH_", env_ignore_empty=True, frozen=True)

    home: Path = Field(default_factory=lambda: platformdirs.user_data_path("bubbledash", appauthor=False))
    cache_mb: int = Field(1024, ge=1)
    precompute: bool = True
    mirror: str | None = Field(None, pattern="^https?://")


def load_config() -> Config:
    try:
        return Config()
    except ValidationError as error:
        problems = [f"BUBBLEDASH_{str(p['loc'][0]).upper()}: {p['msg']}." for p in error.errors()]
        raise SettingsError(" ".join(problems)) from None
