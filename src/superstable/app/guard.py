"""What stands between the network and the app. The files are students' personal data."""

import secrets
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.wrappers import Response

LOOPBACK = "127.0.0.1"
MOST_MEGABYTES = 50
MOST_BYTES = MOST_MEGABYTES * 10**6
TOO_LARGE = f"That is more than {MOST_MEGABYTES} MB. Use the command line for files so large"
HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "connect-src 'self'; img-src data:; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",  # with none at all, a form's Origin would be null
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Guard:
    """The token starts every path. A cookie would also go to every other port of this computer.

    The `ticket` leads to the token just once, as other users can see a browser's command line.
    """

    def __init__(self, site: WSGIApplication) -> None:
        self.site = site
        self.token = secrets.token_urlsafe(24)
        self.ticket: str | None = secrets.token_urlsafe(24)

    def __call__(self, environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        def with_headers(
            status: str, headers: list[tuple[str, str]], error: object = None
        ) -> object:
            others = [(name, value) for name, value in headers if name not in HEADERS]
            return start(status, [*others, *HEADERS.items()], error)  # type: ignore[arg-type]

        return self._answerer(environ)(environ, with_headers)  # type: ignore[arg-type]

    def _answerer(self, environ: WSGIEnvironment) -> WSGIApplication:
        host, port = environ.get("HTTP_HOST", ""), environ["SERVER_PORT"]
        whole = host if ":" in host else f"{host}:80"
        if whole not in (f"{LOOPBACK}:{port}", f"localhost:{port}"):
            return _refusal("This app answers only at its own address.")
        if environ.get("HTTP_ORIGIN", f"http://{host}") != f"http://{host}":
            return _refusal("This app answers only its own pages.")
        given, _, rest = environ["PATH_INFO"].removeprefix("/").partition("/")
        if self.ticket and secrets.compare_digest(given.encode(), self.ticket.encode()):
            self.ticket = None
            return Response(status=303, headers={"Location": f"/{self.token}/"})
        if not secrets.compare_digest(given.encode(), self.token.encode()):
            return _refusal("Open the whole address that superstable printed when it last started.")
        environ["SCRIPT_NAME"], environ["PATH_INFO"] = f"/{self.token}", f"/{rest}"
        return self.site


def _refusal(text: str) -> Response:
    return Response(text, 403, mimetype="text/plain")
