"""Replace a file only once its new content is whole."""

import os
import re
import shutil
import signal
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from .. import systems
from ..errors import InputError
from ..market.kinds import FilePath

MOST_LINKS = 40
IN_USE = "it is open in another program, such as Excel"


@contextmanager
def writing(path: FilePath) -> Iterator[None]:
    """Turn the system's refusal into an `InputError` that names the file."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot write the file: {error.strerror or error}") from None


def descriptor_of(path: FilePath) -> int | None:
    """The open descriptor that a name such as /dev/stdout, or a link to one, stands for."""
    name = Path(path)
    for _ in range(MOST_LINKS):
        folder = Path(os.path.realpath(name.parent))
        if found := re.fullmatch(
            r"/(?:dev|proc/(\d+)(?:/task/\d+)?)/fd/(\d{1,9})", f"{folder}/{name.name}"
        ):
            if found[1] and found[1] != Path("/proc/self").resolve().name:
                raise OSError("it is a stream of another process")
            return int(found[2])
        if not name.is_symlink():
            break
        name = folder / name.readlink()
    return None


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """A temporary file that takes the place of `path` only once it is whole.

    A stream such as /dev/stdout is written to instead, as the file behind it is not ours.
    """
    with writing(path):
        descriptor = descriptor_of(path)
        with _renamed(path) if descriptor is None else _streamed(descriptor) as draft:
            yield draft


def require_writable(path: FilePath) -> None:
    """Refuse now what `replacing` would refuse after the work."""
    with writing(path):
        if descriptor_of(path) is None:
            target = Path(os.path.realpath(path))
            with _draft_for(target):
                if systems.is_locked(target):
                    raise OSError(f"{IN_USE}; close it there, or choose another name")


@contextmanager
def _cleaning_up(clean: Callable[[], None]) -> Iterator[None]:
    """Call `clean` at the end, even if that is SIGTERM, which would unwind nothing."""

    def terminate() -> None:
        clean()
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.raise_signal(signal.SIGTERM)

    with systems.on_sigterm(terminate):
        try:
            yield
        finally:
            clean()


@contextmanager
def _draft_for(target: Path) -> Iterator[Path]:
    if target.exists() and not target.is_file():
        raise OSError("it is a folder or a device")
    if target.exists() and systems.is_read_only(target):
        raise OSError("it is read-only")
    draft = target.with_name(f".{uuid.uuid4().hex}{target.suffix[:16]}")
    with _cleaning_up(lambda: draft.unlink(missing_ok=True)):
        draft.touch()
        yield draft


@contextmanager
def _renamed(path: FilePath) -> Iterator[Path]:
    target = Path(os.path.realpath(path))
    with _draft_for(target) as draft:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        try:
            draft.replace(target)
        except OSError as error:
            if not systems.is_locked(target):
                raise
            names = (target.with_stem(f"{target.stem}-{number}") for number in count(2))
            spare = draft.rename(next(name for name in names if not os.path.lexists(name)))
            raise OSError(f"{IN_USE}, so the new version is in {spare.name}") from error


@contextmanager
def _streamed(descriptor: int) -> Iterator[Path]:
    import tempfile

    os.fstat(descriptor)  # if it is closed, the draft would take its number
    folder = tempfile.TemporaryDirectory()
    with _cleaning_up(folder.cleanup):
        draft = Path(folder.name, "draft")
        draft.touch()
        yield draft
        for printed in filter(None, (sys.stdout, sys.stderr)):
            printed.flush()
        try:
            with draft.open("rb") as content, os.fdopen(descriptor, "wb", closefd=False) as stream:
                shutil.copyfileobj(content, stream)
        except OSError as error:
            if not systems.is_closed_pipe(error):
                raise


def write_text(path: FilePath, text: str) -> None:
    with replacing(path) as draft:
        draft.write_bytes(text.encode())
