"""The scheme that is open: its history, its markets and its results."""

import hashlib
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, astuple, replace
from pathlib import Path
from typing import Any, Generic, TypeVar

from ..errors import InputError, InputWarning
from ..market.instance import Instance
from ..output.atomic import write_text
from ..phrases import Words
from ..present.verifying import load_result
from ..reading.plan import PARTS, Part, Plan
from ..reading.plan_file import load_plan, plan_text
from ..reading.scheme import Attempt, attempt, read_plan
from ..reading.views import View, view_of
from ..results.result import Result
from ..systems import command_line
from .folder import PLAN, Folder
from .jobs import Job
from .state import Aim, Inputs, Run, State

MOST_UNDONE = 200
UNFINISHED = "# The files are not read yet. Give this file to superstable app, and finish there.\n"
T = TypeVar("T")


class Recent(Generic[T]):
    """The last few values, which are slow to work out and too large to keep all of."""

    def __init__(self, most: int = 4) -> None:
        self._most, self._values = most, dict[str, T]()

    def get(self, key: str, make: Callable[[], T]) -> T:
        value = self._values.pop(key) if key in self._values else make()
        self._values = dict([*self._values.items(), (key, value)][-self._most :])
        return value


class Workspace:
    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.history, self.digests = folder.load()
        self.lock = threading.Lock()  # held by each request, and by a job that ends
        self.job: Job | None = None
        self.after_job = ""  # the address of the page that follows it
        self.notice: tuple[str, str] | None = None  # its kind and text, for the next page
        self._views = Recent[dict[str, View]](1)
        self.results = Recent[Result]()
        self.parts = Recent[dict[str, Any]](2)  # of a result's page
        self.made: dict[tuple[str, str], Any] = {}  # by a job, under its kind and result
        self._attempts = Recent[Attempt](6)

    @property
    def state(self) -> State:
        return self.history[-1]

    def change(self, label: str, **changes: Any) -> None:
        """Take a step that can be undone."""
        if asdict(step := replace(self.state, **changes)) != asdict(self.state):
            self._save([*self.history[-MOST_UNDONE:], replace(step, label=label)])

    def undo(self) -> None:
        self._save(self.history[:-1] or self.history)

    def _save(self, history: list[State]) -> None:
        state, text = history[-1], UNFINISHED
        with suppress(InputError):  # a guess that is in doubt must not pass for a plan
            self.market(state.inputs)
            asking = command(state.aim, state.fresh_run.previous if state.fresh_run else None)
            text = scheme_text(self.read(state.inputs).plan, self.folder.path, asking)
        self.digests["own"] = digest_of(text.encode())
        write_text(self.folder / PLAN, text)
        self.folder.save(history, self.digests)
        self.history = history

    def read(self, inputs: Inputs) -> Attempt:
        """If the guess itself fails, the plan has no more than the files."""
        return self._attempts.get(inputs.key, lambda: self._attempt(inputs))

    def _attempt(self, inputs: Inputs) -> Attempt:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)  # the market has them as notes
            found = self._guessed(inputs) if inputs == inputs.bare else self._with_sheets(inputs)
        if found.instance is None:
            return found
        words = _nouns(found.instance, found.plan)
        options = replace(found.plan.options, words=[words.doctor, words.hospital])
        plan = found.plan if words == found.instance.words else replace(found.plan, options=options)
        return found._replace(plan=plan, instance=self._shown(found.instance, words))

    def _with_sheets(self, inputs: Inputs) -> Attempt:
        """A rule changes no guess, so the plan is only obeyed again."""
        plan = self.read(inputs.bare).plan
        rules = inputs.rules and str(self.folder / inputs.rules)
        answers = [str(self.folder / file) for file in inputs.answers]
        plan = replace(plan, options=replace(plan.options, rules=rules, answers=answers))
        try:
            self.market(inputs.bare)
            return Attempt(plan, [], read_plan(plan))
        except InputError as error:
            return Attempt(plan, [], None, error)

    def _guessed(self, inputs: Inputs) -> Attempt:
        folder, scratch = self.folder, self.folder / ".reading.toml"
        known = load_plan(folder / inputs.saved).parts if inputs.saved else {}
        parts = {name: part for name, part in known.items() if isinstance(part.source, dict)}
        for name, file in inputs.files.items():
            parts[name] = replace(known.get(name, Part(name, "")), source=str(folder / file))
        plan = Plan({name: parts[name] for name in PARTS if name in parts})
        try:
            write_text(scratch, plan_text(plan, folder.path))
            return attempt(scratch, **inputs.keywords)
        except InputError as error:
            return Attempt(plan, [], None, error)
        finally:
            with suppress(OSError):
                scratch.unlink()

    def _shown(self, instance: Instance, words: Words) -> Instance:
        """With no paths for a report to pass on."""
        return replace(
            instance,
            words=words,
            source=self.folder.without_paths(instance.source),
            notes=tuple(map(self.folder.without_paths, instance.notes)),
            unruled=instance.unruled and self._shown(instance.unruled, words),
        )

    def views(self, inputs: Inputs) -> dict[str, View]:
        """The first rows of each table that can be opened."""

        def made() -> dict[str, View]:
            plan, views = self.read(inputs.bare).plan, {}
            for name in plan.parts:
                with suppress(InputError):  # reading has that error too
                    views[name] = view_of(plan, name)
            return {name: view for name, view in views.items() if view}

        return self._views.get(inputs.bare.key, made)

    def market(self, inputs: Inputs) -> Instance:
        """The market, or an error that says why there is none yet."""
        if "doctors" not in inputs.files:
            raise InputError("Add the file of choices first")
        _, doubts, instance, error = self.read(inputs)
        if doubts or instance is None:
            raise error or InputError(doubts[0].text)
        return instance

    def result(self, run: Run) -> Result:
        def load() -> Result:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", InputWarning)
                return load_result(self.market(run.inputs), self.folder / run.result)

        return self.results.get(run.result, load)


def _nouns(instance: Instance, plan: Plan) -> Words:
    """Students and projects stand in for doctors and hospitals, unless the files name those."""
    labels = [c for part in plan.parts.values() for own in part.columns.values() for c in own]
    is_medical = any(word in " ".join(labels).lower() for word in ("doctor", "hospital"))
    usual = {} if is_medical or plan.options.words else {"doctor": "student", "hospital": "project"}
    doctor, hospital = (usual.get(word, word) for word in astuple(instance.words))
    return instance.words if doctor == hospital else Words(doctor, hospital)


def digest_of(*contents: bytes) -> str:
    return hashlib.sha256(b"\0".join(contents)).hexdigest()


def command(aim: Aim, previous: str | None) -> str:
    """The command line that asks what the app asks."""
    words, usual = ["superstable", "allocate", PLAN], Aim()
    for key in ("aim", "points", "seed", "stability", "time_limit"):
        if (value := getattr(aim, key)) != getattr(usual, key):
            words += ["--" + key.replace("_", "-"), str(value).removesuffix(".0")]
    return command_line(words + (["--previous", previous] if previous else []))


def scheme_text(plan: Plan, folder: Path, asking: str) -> str:
    return f"# To allocate as the app does, run this here: {asking}\n{plan_text(plan, folder)}"
