"""Builds the Dash app on a set of services."""

from dash import Dash

from bubbledash.readers import MAX_UPLOAD_BYTES
from bubbledash.resources import ASSETS
from bubbledash.services.config import load_config
from bubbledash.services.workspace import Services
from bubbledash.web import routes, shell, uploads
from bubbledash.web.page import all_pages

_FORM_OVERHEAD = 2**20


def create_app(services: Services | None = None) -> Dash:
    """The app, on the services that the BUBBLEDASH_* environment variables describe unless others are given."""
    app = Dash(
        __name__,
        title="Bubbledash",
        update_title=None,
        assets_folder=str(ASSETS),
        index_string=shell.index_page(),
        suppress_callback_exceptions=True,
        add_log_handler=False,
        enable_mcp=False,
    )
    app.server.extensions["bubbledash"] = services or Services(load_config())
    app.server.config["MAX_CONTENT_LENGTH"] = MAX_UPLOAD_BYTES + _FORM_OVERHEAD
    app.server.register_blueprint(routes.blueprint)
    app.server.register_blueprint(uploads.blueprint)
    app.layout = shell.layout()
    shell.wire(app)
    for page in all_pages().values():
        if page.register:
            page.register(app)
    return app
