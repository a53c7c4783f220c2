"""Builds the Dash app on a set of services."""

from dash import Dash
from flask import Flask
from flask_compress import Compress

from bubbledash.readers import MAX_UPLOAD_BYTES
from bubbledash.resources import ASSETS
from bubbledash.services.config import load_config
from bubbledash.services.jobs.cancellations import Cancellations
from bubbledash.services.workspace import Services
from bubbledash.web.framework import shell, starting
from bubbledash.web.framework.page import all_pages
from bubbledash.web.server import access, download_routes, login, routes, uploads, view_routes

_FORM_OVERHEAD = 2**20
# Quick levels, since replies are compressed as they are made. Pages that hold a form's token are left alone.
_COMPRESSION = {
    "COMPRESS_MIMETYPES": ["application/json", "application/javascript", "text/javascript", "text/css"],
    "COMPRESS_ALGORITHM": ["zstd", "gzip"],
    "COMPRESS_STREAMING_ENDPOINT_CONDITIONAL": ["_dash_assets.static"],
    "COMPRESS_LEVEL": 3,
    "COMPRESS_MIN_SIZE": 20_000,
}


def create_app(services: Services | None = None) -> Dash:
    """Return the app. Without `services`, it uses those that the BUBBLEDASH_* variables describe."""
    services = services or Services(load_config())
    services.jobs.cancellations = Cancellations(services.config.home / "cancelled")
    server = Flask(__name__, static_folder=None)
    server.extensions["bubbledash"] = services
    # Registered before Dash's own hooks, so that nothing runs for a request that is refused.
    server.register_blueprint(access.blueprint)
    starting.hold_routes(server)
    server.config.update(_COMPRESSION)
    Compress(server)
    app = Dash(
        __name__,
        server=server,
        title="Bubbledash",
        update_title=None,
        assets_folder=str(ASSETS),
        index_string=shell.index_page(services.config.access),
        suppress_callback_exceptions=True,
        add_log_handler=False,
        enable_mcp=False,
    )
    server.config["MAX_CONTENT_LENGTH"] = MAX_UPLOAD_BYTES + _FORM_OVERHEAD
    server.register_blueprint(routes.blueprint)
    server.register_blueprint(download_routes.blueprint)
    server.register_blueprint(uploads.blueprint)
    server.register_blueprint(view_routes.blueprint)
    if services.config.access == "users":
        login.install(server, services)
    app.layout = shell.layout()
    shell.wire(app)
    for page in all_pages().values():
        if page.register:
            page.register(app)
    server.config["CONTENT_POLICY"] = access.content_policy(app.csp_hashes())
    return app
