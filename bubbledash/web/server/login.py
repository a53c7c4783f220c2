"""Signing in with a password, and signing out."""

import datetime
import logging
import re
import secrets
from typing import Any

from flask import Blueprint, Flask, current_app, redirect, render_template, request, session, url_for
from limits import parse, storage, strategies

from bubbledash.services.accounts.users import SESSION_SECONDS
from bubbledash.services.disk import StorageError as DiskError
from bubbledash.services.jobs.tasks import UnavailableError
from bubbledash.services.workspace import Services
from bubbledash.web.server import context
from bubbledash.web.server.access import client_address

blueprint = Blueprint("login", __name__)
_log = logging.getLogger(__name__)
_PER_NAME, _PER_ADDRESS = parse("10 per 15 minutes"), parse("100 per 15 minutes")
_OWN_PATH = re.compile(r"/(?![/\\])[^\s\\]*")
_NO_COOKIE = (
    "Your password was right, but the browser did not keep the session. Use HTTPS, or ask the operator to set "
    "BUBBLEDASH_SECURE_COOKIES=no."
)


def install(server: Flask, services: Services) -> None:
    config = services.config
    server.config.update(
        SECRET_KEY=services.accounts.cookie_key(),
        SESSION_COOKIE_NAME="bubbledash",
        SESSION_COOKIE_SECURE=config.secure_cookies,
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_REFRESH_EACH_REQUEST=False,
        PERMANENT_SESSION_LIFETIME=datetime.timedelta(seconds=SESSION_SECONDS),
    )
    # Counted in this process too, so that the limit holds while Redis is down.
    stores: list[Any] = [storage.MemoryStorage()]
    if config.redis_url:
        url, tls = config.redis_connection()
        stores.append(storage.storage_from_string(url, socket_connect_timeout=2, socket_timeout=2, **tls))
    server.extensions["login_limits"] = [strategies.FixedWindowRateLimiter(store) for store in stores]
    server.register_blueprint(blueprint)


def _count(action: str, *arguments: Any) -> bool:
    """Apply `test`, `hit` or `clear` in every store, and return whether all that answer allow the attempt."""
    own, *shared = current_app.extensions["login_limits"]
    allowed = getattr(own, action)(*arguments) is not False
    for limiter in shared:
        try:
            with context.services().runner.reaching():
                allowed &= getattr(limiter, action)(*arguments) is not False
        except UnavailableError:
            _log.warning("Sign-in attempts cannot be counted in Redis")
    return allowed


def _destination() -> str:
    return wanted if _OWN_PATH.fullmatch(wanted := request.args.get("next", "")) else "/"


def _page(problem: str = "", status: int = 200) -> Any:
    action = url_for("login.form", next=_destination())
    return render_template(
        "login.html", problem=problem, action=action, name=request.form.get("name", "")
    ), status


@blueprint.get("/login")
def form() -> Any:
    if not request.args.get("done"):
        return _page()
    return redirect(_destination()) if "user" in session else _page(_NO_COOKIE)


@blueprint.post("/login")
def sign_in() -> Any:
    services, name = context.services(), request.form.get("name", "").strip()[:100]
    facts = {"facts": {"user": name, "address": (address := client_address(services.config))}}
    # An office may share one address, so only its failures count. A name's count is cleared by success.
    if not (_count("test", _PER_ADDRESS, "address", address) and _count("hit", _PER_NAME, "name", name)):
        _log.warning("Too many sign-in attempts", extra=facts)
        return _page("There have been too many attempts. Wait 15 minutes, then try again.", 429)
    if not (token := services.accounts.sign_in(name, request.form.get("password", ""))):
        _count("hit", _PER_ADDRESS, "address", address)
        _log.warning("Sign-in refused", extra=facts)
        return _page("The name or the password is wrong.", 401)
    _count("clear", _PER_NAME, "name", name)
    session.clear()
    session.update(user=name, token=token, id=secrets.token_hex(16))
    session.permanent = True
    _log.info("Signed in", extra=facts)
    return redirect(url_for("login.form", next=_destination(), done="yes"), 303)


@blueprint.post("/logout")
def sign_out() -> Any:
    try:
        context.services().accounts.end_session(session["id"])
    except DiskError:
        _log.warning("A sign-out could not be stored, so it holds in this process alone")
    session.clear()
    return redirect(url_for("login.form"), 303)
