"""The operator's settings, from BUBBLEDASH_* environment variables."""

import difflib
import os
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import platformdirs
from pydantic import BeforeValidator, Field, IPvAnyNetwork, ValidationError, model_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from bubbledash.errors import SettingsError

_PREFIX = "BUBBLEDASH_"


def _split(value: Any) -> Any:
    return [part.strip() for part in value.split(",") if part.strip()] if isinstance(value, str) else value


Names = Annotated[tuple[str, ...], NoDecode, BeforeValidator(_split)]
Networks = Annotated[tuple[IPvAnyNetwork, ...], NoDecode, BeforeValidator(_split)]


class Config(BaseSettings):
    """docs/deployment.md explains each field."""

    model_config = SettingsConfigDict(env_prefix=_PREFIX, env_ignore_empty=True, frozen=True)

    home: Path = Field(default_factory=lambda: platformdirs.user_data_path("bubbledash", appauthor=False))
    cache_mb: int = Field(default=1024, ge=1)
    precompute: bool = True
    mirror: str | None = Field(default=None, pattern="^https?://")
    log_format: Literal["text", "json"] = "text"

    access: Literal["local", "users", "proxy", "open"] = "local"
    hosts: Names = ()
    secure_cookies: bool = True
    trusted_proxies: Networks = ()
    user_header: str = "X-Forwarded-User"
    groups_header: str = "X-Forwarded-Groups"
    analysts: Names = ()
    analyst_group: str | None = None
    jobs_per_user: int = Field(default=8, ge=1)
    storage_mb_per_user: int = Field(default=1024, ge=1)

    redis_url: str | None = Field(default=None, pattern="^rediss?://")
    worker_timeout: float = Field(default=30, ge=1)

    @model_validator(mode="after")
    def _check_proxy(self) -> Self:
        if self.access == "proxy" and not self.trusted_proxies:
            raise ValueError(f"{_PREFIX}ACCESS=proxy needs {_PREFIX}TRUSTED_PROXIES, the proxy's addresses")
        return self


def load_config() -> Config:
    _refuse_misspelt()
    try:
        return Config()
    except ValidationError as error:
        problems = [
            f"{_PREFIX}{str(problem['loc'][0]).upper()}: {problem['msg']}."
            if problem["loc"]
            else f"{problem['msg'].removeprefix('Value error, ')}."
            for problem in error.errors()
        ]
        raise SettingsError(" ".join(problems)) from None


def _refuse_misspelt() -> None:
    """Only near misses: Kubernetes sets variables of its own, such as BUBBLEDASH_SERVICE_HOST."""
    known = [name.upper() for name in Config.model_fields]
    for name in (name.removeprefix(_PREFIX) for name in os.environ if name.startswith(_PREFIX)):
        if name not in known and (close := difflib.get_close_matches(name, known, 1, 0.8)):
            raise SettingsError(f"{_PREFIX}{name} is not a setting. Did you mean {_PREFIX}{close[0]}?")
