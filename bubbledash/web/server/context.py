"""The services and the user behind the current request."""

from flask import current_app, g

from bubbledash.services.workspace import Services, Workspace


def services() -> Services:
    return current_app.extensions["bubbledash"]


def workspace() -> Workspace:
    return Workspace(services(), g.user)
