"""What every step needs: the open scheme, a page, the way onward, and a search."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from itertools import filterfalse
from typing import Any, NamedTuple

import jinja2
from flask import abort, current_app, redirect, request, url_for
from werkzeug.wrappers import Response

from ..errors import InputError
from ..market.instance import Instance
from ..phrases import Words, capitalised
from ..present.parts import templates
from ..results.result import Result
from .guard import MOST_BYTES, TOO_LARGE
from .jobs import Job, Search
from .state import Inputs, Run
from .wording import in_their_words, label, without_flags
from .workspace import Workspace, digest_of

STEPS = {
    "files": "Files",
    "reading": "Reading",
    "rules": "Rules and aim",
    "result": "Result",
    "ties": "Ties",
    "downloads": "Downloads",
}


class Pager(NamedTuple):
    """One page of a long table. Pages count from 1."""

    number: int
    size: int
    total: int

    @classmethod
    def of(cls, size: int, total: int) -> "Pager":
        wanted = request.args.get("page", 1, int)
        return cls(max(1, min(wanted, -(-total // size))), size, total)

    @property
    def rows(self) -> range:
        return range((self.number - 1) * self.size, min(self.number * self.size, self.total))


def space() -> Workspace:
    found: Workspace = current_app.config["WORKSPACE"]
    return found


@cache
def environment() -> jinja2.Environment:
    return templates(jinja2.PackageLoader(__package__))


def _market() -> Instance | None:
    inputs = space().state.inputs
    return space().read(inputs.bare).instance if "doctors" in inputs.files else None


def words() -> Words:
    return market.words if (market := _market()) else Words("student", "project")


def reworded(message: object) -> str:
    """A message of the library, with the page's fields and nouns. No name is ever changed."""
    text, market = without_flags(space().folder.without_paths(str(message)), words()), _market()
    theirs = in_their_words(text, words())
    if theirs != text and market:
        for name in (*market.doctors, *market.hospitals):
            if name in text and name not in theirs:
                return text
    return theirs


def plain(message: object) -> str:
    text = reworded(message)
    return text if text.endswith((".", "?")) else f"{text}."


def revision() -> str:
    """Forms name things by position, so each says which state of the scheme it shows."""
    state = space().state
    return digest_of(f"{state.inputs.deciding.key}{state.aim}".encode())[:16]


def page(template: str, step: str, **content: Any) -> str:
    own, nouns = space(), words()
    notice, own.notice = own.notice, None
    shared = {
        "step": step,
        "steps": STEPS,
        "state": own.state,
        "can_undo": len(own.history) > 1,
        "folder": own.folder,
        "job": own.job if own.job and not own.job.is_over else None,
        "notice": notice and (notice[0], plain(notice[1])),
        "revision": revision(),
        "words": nouns,
        "label": lambda text: label(text, nouns),
        "most_bytes": MOST_BYTES,
        "too_large": TOO_LARGE,
        "url_for": url_for,
    }
    return environment().get_template(f"{template}.html").render(shared | content)


def go(step: str, **query: Any) -> Response:
    return redirect(url_for(f"{step}.show", **query), 303)


def onward(step: str) -> Response:
    """To where the form's button leads, or else to this step. It never leads outside the app."""
    wanted, _, number = request.form.get("then", step).partition("?page=")
    return go(wanted if wanted in STEPS else step, page=number if number.isdecimal() else None)


def tell(text: str, kind: str = "done") -> None:
    space().notice = (kind, text)


def change(text: str, **changes: Any) -> None:
    """Take a step, and say so on the next page."""
    before = space().state
    space().change(text, **changes)
    if space().state is not before:
        tell(capitalised(text))


def require_readable(inputs: Inputs) -> None:
    """Refuse a change that would break a scheme which reads now."""
    if not space().read(space().state.inputs).error:
        space().market(inputs)


def waiting(step: str, needed: str, text: str) -> str:
    return page("waiting", step, needed=needed, text=text)


def finished(step: str) -> tuple[Run, Result]:
    """The last run. Without any, the page says what to do first."""
    if (run := space().state.run) is None:
        text = "There is no allocation yet. Press Allocate, at the end of step 3."
        abort(Response(waiting(step, "rules", text), mimetype="text/html"))
    return run, space().result(run)


def by_name(names: Sequence[str]) -> list[int]:
    """Their positions in alphabetical order, with 2 before 10."""
    keys = [re.sub(r"\d+", lambda found: found[0].zfill(12), searchable(name)) for name in names]
    return sorted(range(len(names)), key=keys.__getitem__)


def searchable(text: str) -> str:
    """Without case or accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return letters if text.isascii() else "".join(filterfalse(unicodedata.combining, letters))


def whole_number(field: str, what: str) -> int | None:
    text = request.form.get(field, "").strip()
    if text and not (text.isascii() and text.isdecimal() and len(text) < 10):
        raise InputError(f"{what} must be a whole number, 0 or more, not {text!r:.40}")
    return int(text) if text else None


def entry(field: str, entries: Any) -> Any:
    """The entry whose position the form has in this field."""
    at = request.form.get(field, -1, int)
    if not 0 <= at < len(entries):
        raise InputError("That is no longer on offer. Nothing was changed")
    return entries[at]


def start(
    title: str,
    search: Search,
    arguments: tuple[Any, ...],
    seconds: float,
    done: Callable[[Any], None],
    then: str,
) -> Response:
    """Start a job, and show its progress. `then` is the page that follows it."""
    own, back = space(), url_for(f"{request.blueprint}.show")
    if own.job and not own.job.is_over:
        raise InputError("Another search is still running. Wait for it, or stop it")

    def failed(reason: str) -> None:
        own.notice, own.after_job = ("error", reason), back

    own.notice, own.after_job = None, then
    own.job = Job(title, (search, arguments, seconds), own.lock, done, failed)
    return go("progress")


def with_inputs(**changes: Any) -> Inputs:
    return replace(space().state.inputs, **changes)
