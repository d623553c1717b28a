"""The folder on disk that holds a scheme: copies of its files, and its history."""

import json
import os
import re
from dataclasses import asdict
from datetime import date
from itertools import count
from pathlib import Path

from ..errors import InputError
from ..output.atomic import replacing, write_text, writing
from ..tables.cells import typeable
from .state import State

PLAN, HISTORY, STORE = "scheme.toml", "history.json", "files"
FORMAT = 1
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)  # on Windows


def plain_name(name: str) -> str:
    """A name that means a file in one folder on any system, whatever the browser sent."""
    name = re.sub('[<>:"|?*]', "_", typeable(re.split(r"[/\\]", name)[-1])).strip(" .")
    stem = Path(name).stem.encode()[:150].decode(errors="ignore") or "table"
    return "_" * bool(_DEVICE.match(name)) + stem + Path(name).suffix[:10]


class Folder:
    """It is made when the first file comes, and only its owner may open it."""

    def __init__(self, path: Path) -> None:
        self.path = path.resolve()
        self._stored = re.compile(re.escape(str(self.path / STORE)) + r"[/\\]\d+[/\\]")

    @classmethod
    def unused(cls, parent: Path) -> "Folder":
        names = (f"scheme-{date.today()}" + f"-{n}" * (n > 1) for n in count(1))
        return cls(next(parent / name for name in names if not os.path.lexists(parent / name)))

    def __truediv__(self, name: str) -> Path:
        return self.path / name

    def new_place(self, name: str) -> str:
        """Where a file of this name may be written, without replacing any other."""
        with writing(self.path):
            self.path.mkdir(mode=0o700, exist_ok=True)
            (self / STORE).mkdir(exist_ok=True)
            taken = [int(p.name) for p in (self / STORE).iterdir() if p.name.isdecimal()]
            place = f"{STORE}/{max(taken, default=0) + 1}"
            (self / place).mkdir()
        return f"{place}/{plain_name(name)}"

    def keep(self, name: str, content: bytes) -> str:
        place = self.new_place(name)
        with replacing(self / place) as draft:
            draft.write_bytes(content)
        return place

    def without_paths(self, text: str) -> str:
        """The text with each file called by its name alone."""
        return self._stored.sub("", text)

    def load(self) -> tuple[list[State], dict[str, str]]:
        """The history, and a digest of each plan that it last agreed with."""
        if not (self / HISTORY).is_file():
            return [State()], {}
        try:
            saved = json.loads((self / HISTORY).read_bytes())
            if saved["format"] != FORMAT or not saved["states"]:
                raise ValueError("its format is not known")
            return list(map(State.from_dict, saved["states"])), dict(saved["digests"])
        except (OSError, ValueError, LookupError, TypeError) as error:
            raise InputError(
                f"{self / HISTORY} cannot be read ({error}). Delete it to carry on without Undo"
            ) from None

    def save(self, history: list[State], digests: dict[str, str]) -> None:
        saved = {"format": FORMAT, "digests": digests, "states": list(map(asdict, history))}
        write_text(self / HISTORY, json.dumps(saved))
