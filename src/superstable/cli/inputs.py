"""The options that say where a market is and how to read it."""

import sys
from collections.abc import Callable
from contextlib import suppress
from inspect import Parameter, Signature
from typing import Annotated, Any, ClassVar, TypeVar

from typer import Argument, Option

from ..errors import InputError
from ..market.instance import Instance
from ..reading.doubts import Doubt, DoubtError
from ..reading.options import ABOUT, About, as_words, flag_of
from ..reading.plan import PARTS, ROLES, SIDE_PARTS
from ..reading.plan_file import is_plan_file, load_plan
from ..reading.reading import read
from ..systems import command_line
from .console import progress, tell

T = TypeVar("T")
FILES = {
    name.replace("-", "_"): About(str, "FILE", PARTS[name], is_path=True) for name in SIDE_PARTS
}
OPTIONS = FILES | ABOUT


def option(metavar: str, description: str) -> Any:
    return Option(metavar=metavar, help=description)


def _parameter(keyword: str, about: About) -> Parameter:
    flag, allowed = flag_of(keyword), ROLES if keyword == "columns" else about.allowed
    text = f"{about.help.removesuffix('.')}: {', '.join(allowed)}." if allowed else about.help
    flag += "/--no-header" * (keyword == "header")
    declared = Option(flag, metavar=about.metavar or None, help=text, show_default=False)
    kind: Any = list[str] if about.kind in (list, dict) else about.kind
    annotation = Annotated[kind | None, declared]
    default = False if kind is bool and keyword != "header" else None
    return Parameter(keyword, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


_FILES = Argument(
    metavar="FILE [HOSPITALS_FILE]",
    help="The market, the doctors' and the hospitals' files, or a saved plan (.toml).",
)


class Input:
    """The files, and the keywords of `read`. Its flags are made from the options of reading."""

    __signature__: ClassVar = Signature(
        [
            Parameter("files", Parameter.KEYWORD_ONLY, annotation=Annotated[list[str], _FILES]),
            *(_parameter(keyword, about) for keyword, about in OPTIONS.items()),
        ]
    )

    def __init__(self, files: list[str], **given: Any) -> None:
        if len(files) > 2:
            raise InputError(
                f"expected one or two files, not {len(files)}; use --capacities for those"
            )
        self.files = files
        self.keywords = {key: value for key, value in given.items() if value not in (None, [])}
        for key in (key for key in self.keywords if OPTIONS[key].kind is dict):
            entries = [entry.partition("=") for entry in self.keywords[key]]
            if not all(value or (sign and key == "set") for _, sign, value in entries):
                raise InputError(f"{flag_of(key)} takes {OPTIONS[key].metavar}")
            found = self.keywords[key] = {}
            for typed_name, _, value in entries:
                name = typed_name.strip().replace("_", "-")
                if key == "columns" and name in ROLES and found.get(name, value) != value:
                    joined = command_line(["--column", f"{name}={found[name]}+{value}"])
                    way = f" To use both, give {joined}" * ROLES[name].several
                    tell("warning: ", f"--column {name}= is given twice, and the last counts.{way}")
                found[name] = value

    @property
    def encoding(self) -> str | None:
        return self.keywords.get("encoding")

    @property
    def decimal(self) -> str | None:
        return self.keywords.get("decimal")

    @property
    def paths(self) -> list[str]:
        """Every file that reading uses, with those that a saved plan names."""
        given, found = dict(self.keywords), list(self.files)
        if is_plan_file(found[0]):
            with suppress(InputError):  # reading says what is wrong
                plan = load_plan(found[0])
                found += [p.source for p in plan.parts.values() if isinstance(p.source, str)]
                given = plan.options.given() | given
        for value in (value for key, value in given.items() if OPTIONS[key].is_path):
            found += value if isinstance(value, list) else [value]
        return found

    def read(self) -> Instance:
        return self.through(read)

    def through(self, reader: Callable[..., T]) -> T:
        """Call `read`, or a function with its arguments."""
        try:
            with progress("reading"):
                return reader(*self.files, **self.keywords)
        except DoubtError as error:
            raise self.refusal(error.doubts[0]) from None

    def commands(self, doubt: Doubt) -> list[str]:
        """For each alternative, the command as it was typed with the options that pick it."""
        words = sys.argv[1:]
        if not set(self.files) <= set(words):
            words = ["inspect", *self.words]
        end = words.index("--") if "--" in words else len(words)
        each = ([*words[:end], *way.options, *words[end:]] for way in doubt.alternatives)
        return [command_line(["superstable", *own]) for own in each]

    def refusal(self, doubt: Doubt) -> InputError:
        both = zip(doubt.alternatives, self.commands(doubt), strict=True)
        ways = " ; or ".join(f"for {way.text}, run: {command}" for way, command in both)
        start = "Either " + ways if doubt.alternatives[1:] else ways[0].upper() + ways[1:]
        return InputError(f"{doubt.text}. {start}")

    @property
    def words(self) -> list[str]:
        return [*self.files, *as_words(self.keywords)]

    def __str__(self) -> str:
        """The options as they would be typed."""
        return command_line(self.words)


def typed(text: str | None) -> Any:
    """An option as it was typed, for the library to check."""
    return text
