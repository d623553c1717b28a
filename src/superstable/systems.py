"""All that differs between Linux, macOS, Windows and a frozen program.

Each function looks at the system when it is called, so that tests can simulate another.
"""

import errno
import io
import os
import re
import shlex
import signal
import stat
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

from .phrases import printable

Shell = Literal["posix", "cmd", "powershell"]
CREATE_NEW_PROCESS_GROUP = 0x200  # `subprocess` has this name only on Windows


def system() -> str:
    """As in `sys.platform`."""
    return sys.platform


def is_windows() -> bool:
    return system() == "win32"


def shell() -> Shell:
    """The shell that most likely started us. Git Bash sets MSYSTEM, and cmd.exe sets PROMPT."""
    if not is_windows() or "MSYSTEM" in os.environ:
        return "posix"
    return "cmd" if "PROMPT" in os.environ else "powershell"


def command_line(words: Iterable[str]) -> str:
    """One printable line that the user's shell splits into these words.

    cmd.exe alone has no way to type a control character, such as a line break.
    """
    quote = {"posix": _for_posix, "cmd": _for_cmd, "powershell": _for_powershell}[shell()]
    return " ".join(map(quote, words))


def _for_posix(word: str) -> str:
    if printable(word) == word:
        return shlex.quote(word)

    def escaped(letter: str) -> str:
        if printable(letter) == letter:
            return "\\" + letter if letter in "\\'" else letter
        errors = "surrogateescape" if "\udc80" <= letter <= "\udcff" else "surrogatepass"
        octal = "".join(f"\\{byte:03o}" for byte in letter.encode(errors=errors))
        return {"\n": r"\n", "\t": r"\t", "\r": r"\r"}.get(letter, octal)

    return f"$'{''.join(map(escaped, word))}'"


def _is_bare(word: str) -> bool:
    """Whether neither Windows shell reads anything into it."""
    return bool(re.fullmatch(r"-[\w-]*|[\w./\\][\w./\\:=+-]*", word, re.ASCII))


def _for_cmd(word: str) -> str:
    def quoted(text: str) -> str:
        """Backslashes are special only before a quote. A doubled quote keeps cmd.exe in step."""
        return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", text).replace('"', '""') + '"'

    if _is_bare(word):
        return word
    # A percent sign can be escaped only outside quotes.
    return "^%".join(part and quoted(part) for part in printable(word).split("%")) or '""'


def _for_powershell(word: str) -> str:
    def escaped(letter: str) -> str:
        if printable(letter) != letter:
            return f"$([char]{ord(letter)})"
        return "`" + letter if letter in '`$"\u201c\u201d\u201e' else letter

    return word if _is_bare(word) else f'"{"".join(map(escaped, word))}"'


def is_closed_pipe(error: OSError) -> bool:
    """Whether a write failed only because its reader has left."""
    return isinstance(error, BrokenPipeError) or (is_windows() and error.errno == errno.EINVAL)


def keep_names_whole(stream: object) -> None:
    """Windows gives a pipe or a file its ANSI code page, which lacks most of the world's names."""
    if isinstance(stream, io.TextIOWrapper):
        ansi = is_windows() and not stream.isatty() and not os.environ.get("PYTHONIOENCODING")
        stream.reconfigure(encoding="utf-8" if ansi else stream.encoding, errors="backslashreplace")


def same_file(one: str, other: str) -> bool:
    """Where either is yet to be made, letter case counts only where it does by default."""
    try:
        return Path(one).samefile(other)
    except OSError:
        first, second = os.path.realpath(one), os.path.realpath(other)
        caseless = system() in ("win32", "darwin")
        return first.casefold() == second.casefold() if caseless else first == second


def is_read_only(file: Path) -> bool:
    """That holds for an administrator too, whom the system would let replace the file."""
    writers = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
    return not file.stat().st_mode & writers or not os.access(file, os.W_OK)


def is_locked(file: Path) -> bool:
    """Whether Windows keeps us from a file because another program has it open."""
    try:
        if is_windows():
            file.open("rb+").close()
    except OSError as error:
        return isinstance(error, PermissionError)
    return False


def seems_open_in_excel(file: Path) -> bool:
    """On a Mac, Excel takes no lock. It leaves a note beside the file, which a crash outlives."""
    return os.path.lexists(file.with_name(f"~${file.name}"))


def can_start_python() -> bool:
    """In a frozen program, `sys.executable` is that program. An embedded Python may have none."""
    return bool(sys.executable) and not getattr(sys, "frozen", False)


def apart_from_ctrl_c() -> dict[str, Any]:
    """Options for `subprocess.Popen`, so that Ctrl-C reaches only the parent."""
    return (
        {"creationflags": CREATE_NEW_PROCESS_GROUP} if is_windows() else {"start_new_session": True}
    )


def orphans_get_new_parents() -> bool:
    """Whether `os.getppid` changes once the parent has gone."""
    return not is_windows()


@contextmanager
def on_sigterm(handler: Callable[[], None]) -> Iterator[None]:
    """Handle SIGTERM for a while, unless something else does. Windows never sends it."""
    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGTERM) is signal.SIG_DFL
    )
    if ours:
        signal.signal(signal.SIGTERM, lambda *_: handler())
    try:
        yield
    finally:
        if ours:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
