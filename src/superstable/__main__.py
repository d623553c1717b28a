"""The program's start: the `superstable` command, or `python -m superstable`."""

import gc
import os
import signal

INTERRUPTED = 130


def _leave(*_: object) -> None:
    os._exit(INTERRUPTED)


def main() -> None:
    """Ctrl-C ends it quietly during the imports and on the way out, when nothing is to be saved."""
    usual = signal.getsignal(signal.SIGINT)
    quiet = _leave if usual is signal.default_int_handler else usual
    signal.signal(signal.SIGINT, quiet)
    gc.set_threshold(200_000)  # imports and tables make many objects, and few cycles
    from . import cli

    try:
        signal.signal(signal.SIGINT, usual)
        cli.main()
    except KeyboardInterrupt:
        raise SystemExit(INTERRUPTED) from None
    finally:
        signal.signal(signal.SIGINT, quiet)


if __name__ == "__main__":
    main()
