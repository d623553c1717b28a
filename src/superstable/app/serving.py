"""Run the app on this computer until Ctrl-C."""

import logging
import sys
import threading
import webbrowser
from importlib import import_module

from waitress.server import create_server
from waitress.wasyncore import close_all

from .. import systems
from ..errors import InputError
from .guard import LOOPBACK, MOST_BYTES, Guard
from .site import make_site
from .workspace import Workspace

FORM_BYTES = 100_000  # room for what a form sends beside its files


class Server:
    def __init__(self, space: Workspace, port: int) -> None:
        if not systems.can_start_python():
            raise InputError("app runs its searches in a second Python, which cannot start here")
        if not 0 <= port < 2**16:
            raise InputError(f"--port must be from 0 to 65535, not {port}")
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        self._space, self._guard = space, Guard(make_site(space))
        self._sockets: dict[int, object] = {}
        try:
            # Waitress refuses a longer request by its header, before it reads the body.
            self._waitress = create_server(
                self._guard,
                self._sockets,
                host=LOOPBACK,
                port=port,
                max_request_body_size=MOST_BYTES + FORM_BYTES,
            )
        except OSError as error:
            raise InputError(
                f"cannot use port {port}: {error.strerror}; leave out --port"
            ) from None
        self._origin = f"http://{LOOPBACK}:{self._waitress.effective_port}"
        self.address = f"{self._origin}/{self._guard.token}/"

    def open_browser(self) -> None:
        """On a thread, since some browsers return only when they are closed."""
        entry = f"{self._origin}/{self._guard.ticket}/"
        threading.Thread(target=webbrowser.open, args=(entry,), daemon=True).start()

    def run(self) -> None:
        threading.Thread(target=import_module, args=("polars",)).start()  # before a file needs it
        try:
            with systems.on_sigterm(sys.exit):
                self._waitress.run()
        finally:
            if self._space.job:
                self._space.job.kill()

    def close(self) -> None:
        """End `run`, from another thread."""
        self._waitress.task_dispatcher.shutdown()
        self._waitress.trigger.pull_trigger(lambda: close_all(self._sockets))
