"""The Dash `app`, and the WSGI `server` for any production server."""

from bubbledash.cli import main
from bubbledash.web.app import create_app

if __name__ == "__main__":
    raise SystemExit(main(["serve"]))

app = create_app()
server = app.server
