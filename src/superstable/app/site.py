"""The Flask application: the steps, Undo, and what becomes of an error."""

import traceback
from collections.abc import Iterable
from contextvars import copy_context
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask, request
from werkzeug.exceptions import HTTPException
from werkzeug.wrappers import Response

from ..errors import InputError
from ..spelling import on_command_line
from .guard import MOST_BYTES
from .pages import STEPS, environment, go, onward, page, revision, space, tell
from .steps import downloads, files, progress, reading, result, rules, ties
from .workspace import Workspace

ASSETS = {
    "app.css": ("text/css", ["style.css", "app.css"]),  # the report's style comes first
    "app.js": ("text/javascript", ["app.js"]),
}


def make_site(workspace: Workspace) -> WSGIApplication:
    site = Flask(__name__, static_folder=None)
    site.config |= {"WORKSPACE": workspace, "MAX_FORM_MEMORY_SIZE": MOST_BYTES}
    for step in (files, reading, rules, result, ties, downloads, progress):
        site.register_blueprint(step.routes)
    site.add_url_rule("/", "home", _home)
    site.add_url_rule("/undo", "undo", _undo, methods=["POST"])
    site.add_url_rule("/<any('app.css', 'app.js'):name>", "asset", _asset)
    site.before_request(_require_current_form)
    site.register_error_handler(Exception, _failed)

    def one_at_a_time(environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        context = copy_context()
        context.run(on_command_line.set, True)  # `wording` knows the options by their flags
        with workspace.lock:
            return context.run(site, environ, start)

    return one_at_a_time


def _home() -> Response:
    state = space().state
    return go("result" if state.run else "reading" if state.inputs.files else "files")


def _undo() -> Response:
    if len(space().history) > 1:
        tell(f"Undone: {space().state.label}")
        space().undo()
    return onward("files")


def _asset(name: str) -> Response:
    kind, own = ASSETS[name]
    text = "".join(environment().get_template(each).render() for each in own)
    return Response(text, mimetype=kind)


def _require_current_form() -> None:
    is_checked = request.method == "POST" and request.url_rule and request.blueprint != "progress"
    if is_checked and request.form.get("revision") != revision():
        raise InputError("That page was out of date, so nothing was changed. This one is current")


def _failed(error: Exception) -> Response | tuple[str, int]:
    """After a form, its own page says what was wrong."""
    step = request.blueprint if request.blueprint in STEPS else "files"
    if isinstance(error, HTTPException):
        text, code = f"{error.name}.", error.code or 400
    elif isinstance(error, InputError):
        text, code = str(error), 400
    else:
        traceback.print_exception(error)
        text, code = f"superstable has a fault ({error!r:.200}). Your work is safe", 500
    tell(text, "error")
    if request.method == "POST" and isinstance(error, InputError):
        return go(step, **{key: request.args.get(key) for key in ("page", "name")})
    return page("waiting", step, needed="files", text=""), code
