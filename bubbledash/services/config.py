"""The operator's settings, from BUBBLEDASH_* environment variables."""

import difflib
import os
import re
import ssl
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from urllib.parse import parse_qsl, urlencode, urlsplit

import platformdirs
from pydantic import (
    BeforeValidator,
    Field,
    FilePath,
    IPvAnyNetwork,
    ValidationError,
    field_validator,
    model_validator,
)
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
    contact: str | None = None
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
    redis_ca_file: FilePath | None = None
    worker_timeout: float = Field(default=30, ge=1)
    worker_grace: float = Field(default=20, ge=0)

    @field_validator("contact")
    @classmethod
    def _check_contact(cls, contact: str | None) -> str | None:
        if contact and not re.fullmatch(r"[\w.%+'-]+@[\w-]+(\.[\w-]+)+", contact, re.ASCII):
            raise ValueError("Give an email address, such as data@example.org")
        return contact

    @model_validator(mode="after")
    def _check_pairs(self) -> Self:
        if self.access == "proxy" and not self.trusted_proxies:
            raise ValueError(f"{_PREFIX}ACCESS=proxy needs {_PREFIX}TRUSTED_PROXIES, the proxy's addresses")
        if self.redis_ca_file and not str(self.redis_url).startswith("rediss://"):
            raise ValueError(f"{_PREFIX}REDIS_CA_FILE needs a {_PREFIX}REDIS_URL that starts with rediss://")
        return self

    def redis_connection(self) -> tuple[str, dict[str, Any]]:
        """Return Redis's address and its TLS options, for every client alike.

        The certificate and its host name are verified, unless the address itself says `ssl_cert_reqs=none`.
        """
        address = urlsplit(str(self.redis_url))
        if address.scheme != "rediss":
            return str(self.redis_url), {}
        query = dict(parse_qsl(address.query))
        tls: dict[str, Any] = {name: query.pop(name) for name in list(query) if name.startswith("ssl_")}
        verified = tls.get("ssl_cert_reqs", "").lower() not in ("none", "cert_none")
        tls["ssl_cert_reqs"] = ssl.CERT_REQUIRED if verified else ssl.CERT_NONE
        by_name = tls.get("ssl_check_hostname", "").lower() not in ("0", "false", "no")
        tls["ssl_check_hostname"] = verified and by_name
        if self.redis_ca_file:
            tls["ssl_ca_certs"] = str(self.redis_ca_file)
        return address._replace(query=urlencode(query)).geturl(), tls


def load_config() -> Config:
    _refuse_misspelt()
    try:
        return Config()
    except ValidationError as error:
        problems = [
            f"{_PREFIX}{str(problem['loc'][0]).upper()}: {problem['msg'].removeprefix('Value error, ')}."
            if problem["loc"]
            else f"{problem['msg'].removeprefix('Value error, ')}."
            for problem in error.errors()
        ]
        raise SettingsError(" ".join(problems)) from None


def _refuse_misspelt() -> None:
    """Refuse a name that is close to a setting's. Others pass, since Kubernetes sets BUBBLEDASH_SERVICE_HOST."""
    known = [name.upper() for name in Config.model_fields]
    for name in (name.removeprefix(_PREFIX) for name in os.environ if name.startswith(_PREFIX)):
        if name not in known and (close := difflib.get_close_matches(name, known, 1, 0.8)):
            raise SettingsError(f"{_PREFIX}{name} is not a setting. Did you mean {_PREFIX}{close[0]}?")
