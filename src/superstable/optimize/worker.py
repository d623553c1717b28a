"""The child process of `runner`: a program comes in on stdin, and answers go out on stdout."""

import os
import pickle
import sys
import threading

from .highs import Answer, run_highs


def main() -> None:
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever HiGHS prints must not reach the channel
    program, seconds = pickle.load(sys.stdin.buffer)

    def tell(answer: Answer | None) -> None:
        pickle.dump(answer, channel)
        channel.flush()

    def leave_with_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    threading.Thread(target=leave_with_parent, daemon=True).start()
    tell(run_highs(program, seconds, tell, lambda: False))
    tell(None)


if __name__ == "__main__":
    main()
