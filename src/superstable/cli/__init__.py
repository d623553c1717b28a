"""The command line: options and printing only."""

import gc
import sys

from . import checking, experiments, explaining, markets, matchings, repairs, serving  # noqa: F401
from .console import guard_streams, tell
from .root import BAD_INPUT, EXIT_CODES, app, failed

# Importing a module registers its commands. This is their order in the help.
ORDER = (
    "app inspect allocate report solve matchings repair ask frontier verify explain convert "
    "generate study"
)
app.registered_commands.sort(key=lambda command: ORDER.split().index(str(command.name)))


def main() -> None:
    gc.freeze()  # the imports need no collecting
    output = guard_streams()
    try:
        app(prog_name="superstable")
    except SystemExit as leaving:
        output.flush()
        if output.failure is None:
            raise
        tell("error: ", f"cannot write to standard output: {output.failure.strerror}")
        # A code that gives a verdict would pass off what was printed as whole.
        sys.exit(BAD_INPUT if leaving.code in (None, *EXIT_CODES.values()) else leaving.code)
    except Exception as error:  # Python's own code for this would read as "proven impossible"
        sys.exit(failed(error))
    finally:
        gc.freeze()  # Numba's many objects would take a quarter of a second to collect at exit
