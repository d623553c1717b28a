"""The child process of a job. A call comes in on stdin, and then any byte stops the search."""

import os
import pickle
import sys
import threading
import time
import warnings

from ..errors import InputError, InputWarning
from ..optimize.clock import Clock, listener
from ..spelling import on_command_line


def main() -> None:
    channel, sending = os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(2, 1)  # whatever a solver prints must not reach the channel
    search, arguments, seconds = pickle.load(sys.stdin.buffer)
    clock = Clock(time.monotonic() + seconds)

    def tell(kind: str, content: object) -> None:
        with sending:
            pickle.dump((kind, content), channel)
            channel.flush()

    def obey_parent() -> None:
        while sys.stdin.buffer.read(1):
            clock.interrupted.set()
        os._exit(0)

    threading.Thread(target=obey_parent, daemon=True).start()
    listener.set(lambda text: tell("progress", text))
    on_command_line.set(True)
    warnings.simplefilter("ignore", InputWarning)
    try:
        tell("done", search(*arguments, clock))
    except InputError as error:
        tell("failed", str(error))
    except Exception as error:
        tell("failed", f"The search broke down ({error!r:.200}). Your work is safe")
    os._exit(0)  # the thread holds stdin, which an orderly exit would wait for


if __name__ == "__main__":
    main()
