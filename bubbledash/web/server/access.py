"""Checks every request before anything else sees it: its host, its origin and who sent it."""

import ipaddress
import socket
from functools import cache
from typing import Any
from urllib.parse import urlsplit

from flask import Blueprint, Response, current_app, g, redirect, request, session, url_for

from bubbledash.services.accounts.users import ANYONE, User
from bubbledash.services.config import Config
from bubbledash.web.server import context

blueprint = Blueprint("access", __name__)
_SMALL_BODY = 4 * 2**20
_SAFE_METHODS = ("GET", "HEAD", "OPTIONS")
_BEFORE_SIGN_IN = ("/login", "/assets/app.css", "/assets/components.css", "/assets/logo.svg")
_own_name = cache(lambda: socket.gethostname().lower())


def _address(text: str | None) -> Any:
    try:
        address = ipaddress.ip_address((text or "").strip().strip("[]"))
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def is_loopback(host: str | None) -> bool:
    return host == "localhost" or bool((address := _address(host)) and address.is_loopback)


def _is_proxy(host: str | None, config: Config) -> bool:
    return bool((address := _address(host)) and any(address in network for network in config.trusted_proxies))


def client_address(config: Config) -> str:
    """Return the last address in the chain that is not a trusted proxy's."""
    chain = [*request.headers.get("X-Forwarded-For", "").split(","), request.remote_addr or ""]
    return next((hop.strip() for hop in reversed(chain) if hop and not _is_proxy(hop, config)), chain[-1])


def _knows_host(config: Config) -> bool:
    """Return whether the Host header names this server. Another name may be a hostile site's, pointed here."""
    try:
        name = urlsplit(f"//{request.host}").hostname
    except ValueError:
        return False
    if is_loopback(name) or name in [host.lower() for host in config.hosts]:
        return True
    return config.access != "local" and (_address(name) is not None or name == _own_name())


def _is_cross_site() -> bool:
    """Return whether a browser sent the request from another site. Scripts send neither header, and pass."""
    if site := request.headers.get("Sec-Fetch-Site"):
        return site not in ("same-origin", "none")
    origin = request.headers.get("Origin")
    return origin is not None and origin.partition("://")[2].lower() != request.host.lower()


def _proxy_user(config: Config) -> User | None:
    name = request.headers.get(config.user_header, "").strip()
    if not name or not _is_proxy(request.remote_addr, config):
        return None
    groups = [group.strip() for group in request.headers.get(config.groups_header, "").split(",")]
    return User(name, "analyst" if name in config.analysts or config.analyst_group in groups else "viewer")


def _user(config: Config) -> User | None:
    if config.access == "users":
        accounts = context.services().accounts
        if "id" not in session or accounts.has_ended(session["id"]):
            return None
        return accounts.signed_in(session.get("user", ""), session.get("token", ""))
    if config.access == "proxy":
        return _proxy_user(config)
    return ANYONE if config.access == "open" or is_loopback(request.remote_addr or "localhost") else None


@blueprint.before_app_request
def guard() -> Any:
    config = context.services().config
    if not _knows_host(config):
        return {"error": "This server does not answer to that host name. Add it to BUBBLEDASH_HOSTS."}, 400
    if request.path == "/healthz":
        return None
    # Downloads start calculations, so another site may link to them but not load them unseen.
    unseen = request.headers.get("Sec-Fetch-Dest", "document") != "document"
    if (request.method not in _SAFE_METHODS or unseen) and _is_cross_site():
        return {"error": "Requests from other sites are refused."}, 403
    if request.path != "/upload":
        request.max_content_length = _SMALL_BODY
    if user := _user(config):
        g.user = user
        return None
    if config.access == "local":
        return {"error": "This server answers its own machine only. Set BUBBLEDASH_ACCESS to share it."}, 403
    if config.access == "proxy":
        return {"error": "Sign in through your organisation's proxy."}, 401
    if request.path in _BEFORE_SIGN_IN or (
        request.endpoint == "_dash_assets.static" and request.path.endswith(".woff2")
    ):
        return None
    if request.method == "GET" and "text/html" in request.headers.get("Accept", ""):
        return redirect(url_for("login.form", next=request.full_path.rstrip("?")))
    return {
        "error": "You are signed out. Reload the page to sign in again; your view is kept in its address."
    }, 401


def content_policy(script_hashes: list[str]) -> str:
    """Return the content security policy. It allows inline styles, which plotly and the tables need."""
    return (
        f"default-src 'self'; script-src 'self' {' '.join(script_hashes)}; style-src 'self' 'unsafe-inline'; "
        "img-src 'self' data: blob:; font-src 'self' data:; object-src 'none'; base-uri 'none'; "
        "form-action 'self'; frame-ancestors 'none'"
    )


@blueprint.after_app_request
def protect(response: Response) -> Response:
    response.headers["Content-Security-Policy"] = current_app.config["CONTENT_POLICY"]
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    if not request.path.startswith(("/assets/", "/_dash-component-suites/")):
        response.headers["Cache-Control"] = "no-store"
    return response
