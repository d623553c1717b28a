"""Messages are written with the command line's flags, and a Python caller gets the keywords."""

import re
from contextvars import ContextVar

on_command_line = ContextVar("on_command_line", default=False)

_SWITCHES = {"scores", "ranks", "largest", "trace", "ties", "certify", "header", "must-run"}
_KEYWORDS = {"sheet": "sheets", "column": "columns", "alias": "aliases"}
_WORD = (
    "doctors|hospitals|both|super|strong|weak|best|add|remove|point|comma|json|pairs|long|matrix|"
    "choices|algmatch|no-capacity|ranks,scores|scores,ranks|placed|first-choices|lottery"
)
_VALUE = rf"(?:{_WORD}|[A-Z]{{2,}}|\d+)\b(?![-=]|[.,]+\w)|[a-z-]+=[A-Z]+\b"
_QUOTED = r"""(?<!\w)(?:'[^']*'|"[^"]*")"""  # the user's own text, which stays as it is
_FLAG = re.compile(rf"{_QUOTED}|(?<![^\s(])--([a-z]+(?:-[a-z]+)*)(?![\w/-]|\.\w)(?: ({_VALUE}))?")


def spelled(message: str) -> str:
    """The message as its reader would type the options in it."""
    if on_command_line.get() or "--" not in message:
        return message
    return _FLAG.sub(_as_keyword, message).replace("} columns={", ", ")


def _as_keyword(found: re.Match[str]) -> str:
    flag, value = found.groups()
    if flag is None:
        return found.group()
    keyword = _KEYWORDS.get(flag, flag.replace("-", "_"))
    if flag == "no-header" or flag in _SWITCHES:
        setting = "header=False" if flag == "no-header" else f"{keyword}=True"
        return f"{setting} {value}" if value else setting
    if value is None:
        return keyword
    role, equals, header = value.partition("=")
    if equals:
        return f'{keyword}={{"{role}": {header}}}'
    return f'{keyword}="{value}"' if value.islower() else f"{keyword}={value}"
