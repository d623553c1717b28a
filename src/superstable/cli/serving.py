"""The command that runs a scheme in the browser."""

from typing import Annotated

from typer import Argument, Option

from .console import say, tell
from .inputs import option
from .root import ANSWER, command


@command
def app(
    scheme: Annotated[
        str | None, Argument(metavar="[scheme.toml]", help="A saved plan to carry on with.")
    ] = None,
    port: Annotated[int, option("N", "The port to listen on; 0 picks a free one.")] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> int:
    """Run a scheme in the browser, on this computer alone."""
    from ..app.bundles import opened
    from ..app.serving import Server

    space = opened(scheme)
    server = Server(space, port)
    say(server.address)
    tell("Open that address in a browser. Your files are kept in ", space.folder.path)
    tell("", "Leave this window open while you work. Ctrl-C ends the app.")
    if not no_browser:
        server.open_browser()
    server.run()
    return ANSWER
