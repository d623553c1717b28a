"""A plan as a TOML file, with paths relative to that file."""

import json
import os
from collections.abc import Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..market.from_dicts import from_series
from ..market.kinds import FilePath
from ..phrases import suggestion
from ..tables.files import decode, read_bytes
from .doubts import DoubtError
from .options import ABOUT, Options, normalised
from .plan import KEYS, PARTS, ROLES, Part, Plan

FORMAT, WIDTH = 1, 100
KEPT = {key.replace("_", "-"): key for key, about in ABOUT.items() if about.kept}


def is_plan_file(source: object) -> bool:
    return isinstance(source, str | os.PathLike) and os.fspath(source).lower().endswith(".toml")


def plan_text(plan: Plan, folder: FilePath) -> str:
    """The plan as a file in this folder."""
    if plan.doubts:
        raise DoubtError(plan.doubts)
    lines = [
        "# How superstable reads this scheme. Give this file to any command in place of the input.",
        "# Files are relative to this one. Columns go by their headers, or else by their numbers.",
        f"format = {FORMAT}",
    ]
    for key, value in plan.options.given(only_kept=True).items():
        value = _relative(value, folder) if ABOUT[key].is_path else value
        lines.append(_entry(key.replace("_", "-"), value, ""))
    for name, part in plan.parts.items():
        lines += ["", f"[{name}]  # {PARTS[name]}"]
        source = from_series(part.source)
        if part.layout == "json" and isinstance(source, Mapping) and name != "doctors":
            lines.append(_entry("figures", source, ""))
        else:
            lines.append(_entry("file", _relative(source, folder), ""))
        for key, about in KEYS.items():
            if (value := getattr(part, key.replace("-", "_"))) is not None:
                lines.append(_entry(key, value, about["about"]))
        lines += [_entry(r, part.columns[r], ROLES[r].about) for r in ROLES if part.columns.get(r)]
    return "\n".join(lines) + "\n"


def _relative(source: Any, folder: FilePath) -> Any:
    if isinstance(source, list):
        return [_relative(each, folder) for each in source]
    if not isinstance(source, str | os.PathLike) or not Path(source).is_file():
        raise InputError(f"a plan can name only files, and {source!r:.60} is not one")
    path = Path(source).parent.resolve() / Path(source).name
    try:
        return Path(os.path.relpath(path, Path(folder).resolve())).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()


def _entry(key: str, value: Any, comment: str) -> str:
    line = f"{key} = {_toml(value)}"
    if len(line) > WIDTH and isinstance(value, list | tuple):
        entries = "".join(f"    {_toml(each)},\n" for each in value)
        return f"{key} = [{f'  # {comment}' if comment else ''}\n{entries}]"
    return f"{line}  # {comment}" if comment else line


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_toml(str(k))} = {_toml(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, Real) and not isinstance(value, bool):
        return str(int(value)) if isinstance(value, Integral) else repr(float(value))
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def load_plan(path: FilePath, within: FilePath | None = None) -> Plan:
    """With `within`, the plan may name no file outside that folder."""
    import tomllib  # a command without a plan starts sooner

    name = os.fspath(path)

    def located(file: Any) -> Any:
        if isinstance(file, list):
            return list(map(located, file))
        if not isinstance(file, str) or "\0" in file:
            raise InputError(f"expected the name of a file, not {file!r:.60}")
        found = Path(path).parent / file
        if within and not Path(os.path.realpath(found)).is_relative_to(os.path.realpath(within)):
            raise InputError(f"{file!r} is outside the scheme's folder")
        return str(found)

    text = decode(read_bytes(path)[0], name, None, [], takes_encoding=False)
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name}: this is not a plan in TOML: {error}") from None
    try:
        if (stated := document.pop("format", None)) != FORMAT:
            newer = f"format {stated!r:.20} needs a newer release of superstable"
            raise InputError(newer if stated else f"a plan starts with format = {FORMAT}")
        parts = {n: _part(n, document.pop(n), located) for n in PARTS if n in document}
        for key in document.keys() - KEPT.keys():
            raise InputError(f"unknown key {key!r}{suggestion(key, [*KEPT, *PARTS])}")
        if "doctors" not in parts:
            raise InputError("[doctors] is missing")
        given = {KEPT[k]: located(v) if ABOUT[KEPT[k]].is_path else v for k, v in document.items()}
        return Plan(parts, Options(**normalised(given)))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _part(name: str, keys: Any, located: Any) -> Part:
    if not isinstance(keys, dict) or not ("file" in keys or isinstance(keys.get("figures"), dict)):
        raise InputError(f'[{name}] needs a line such as file = "{name}.csv"')
    part = Part(name, located(keys.pop("file")) if "file" in keys else keys.pop("figures"))
    for key, value in keys.items():
        is_one = isinstance(value, str) and (key in ROLES or key in KEYS)  # its commas part nothing
        part = part.with_key(key, [value] if is_one else value, f"[{name}]")
    return part
