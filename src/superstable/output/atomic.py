"""Replace a file only once its new content is whole."""

import os
import re
import shutil
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError
from ..market.kinds import FilePath

MOST_LINKS = 40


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


@contextmanager
def _renamed(path: FilePath) -> Iterator[Path]:
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise OSError("it is a folder or a device")
    draft = target.with_name(f".{uuid.uuid4().hex}{target.suffix[:16]}")
    try:
        draft.touch()
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _streamed(descriptor: int) -> Iterator[Path]:
    import tempfile

    os.fstat(descriptor)  # if it is closed, the draft would take its number
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "draft")
        draft.touch()
        yield draft
        for printed in filter(None, (sys.stdout, sys.stderr)):
            printed.flush()
        with (
            suppress(BrokenPipeError),
            draft.open("rb") as content,
            os.fdopen(descriptor, "wb", closefd=False) as stream,
        ):
            shutil.copyfileobj(content, stream)


def write_text(path: FilePath, text: str) -> None:
    with replacing(path) as draft:
        draft.write_bytes(text.encode())
