"""The library speaks of flags, doctors and hospitals. A page speaks of its fields and people."""

import re

from ..phrases import Words, capitalised, plural
from ..reading.options import flag_of

FILE_LABELS = {
    "doctors": "Doctors' choices",
    "capacities": "Hospitals and their seats",
    "hospitals": "Hospitals' rankings of the doctors",
    "supervisors": "Supervisors and their limits",
    "doctor-capacities": "How many places each doctor needs",
    "rules": "A sheet of rules",
    "previous": "An allocation that is already published",
    "answers": "A filled-in sheet of questions",
}
ROLE_LABELS = {
    "names": "Name or id",
    "choices": "Choice",
    "ranking": "Whole list, best first",
    "grid": "Rank or score",
    "priority": "Mark or priority",
    "capacity": "Seats",
    "minimum": "Minimum size",
    "doctor": "Doctor",
    "hospital": "Hospital",
    "doctor-value": "Doctor's rank or score",
    "hospital-value": "Hospital's rank or score",
    "supervisor": "Supervisor",
    "offers": "Their hospitals",
    "team": "Team",
    "fixed": "Fixed place",
    "group": "Group, kept together",
    "category": "Category, for quotas",
    "most-open": "Most that may run",
    "sent": "Time sent",
    "identity": "Tells people apart",
    "ignore": "Not used",
}
# The options of reading that have a field, by keyword.
OPTION_LABELS = {
    "unacceptable": "Answers that mean “never”",
    "doctor_cutoff": "A doctor rules out this value or worse",
    "hospital_cutoff": "A hospital rules out this value or worse",
    "grades": "Answers in words, best first",
    "round": "Decimal places to keep",
    "aliases": "Other spellings",
    "where": "Only rows where",
    "places": "Places for each doctor",
    "decimal": "Decimal mark",
    "encoding": "Text encoding",
}
FIGURE_LABELS = {
    "capacity": "Seats wherever no figure is given",
    "minimum": "Minimum wherever no figure is given",
    "even": "Keep sizes within",
}
AIM_LABELS = {
    "placed": "Best on average",
    "first-choices": "Most 1st choices",
    "worst-first": "Protect the worst off",
    "lottery": "Lottery",
    "points": "Our own points",
}
OFF_LIST_LABEL = "Place doctors off their list rather than nowhere"
_FIELDS = {
    **{flag_of(key)[2:]: f"More ways to read: {text}" for key, text in OPTION_LABELS.items()},
    "lines": "Lines that count",
    "sheet": "Sheet",
    "scores": "Higher is better",
    "ranks": "Lower is better",
    "no-header": "Header line",
    "rows": "Each row is",
    "indifferent": "no preferences",
    "choices": ROLE_LABELS["choices"],
    "ignore": ROLE_LABELS["ignore"],
    **FIGURE_LABELS,
    "points": "Points for each choice",
    "time-limit": "Longest search",
    "seed": "Lottery number",
    "stability": "Put the aim before freedom from ties",
    "unlisted-last": OFF_LIST_LABEL,
    **FILE_LABELS,
    "previous": "Run again with the fewest moves",
}
# Advice that names a command, or that would read badly with a field's label in it.
_PHRASES = {
    "A longer --time-limit": "A longer search, which step 3 can allow,",
    "use explain --agent": "search for “no place”, and click their name",
    "--json has": "allocation.json, in the downloaded scheme, has",
    "weak --aim placed": f"weak and the aim “{AIM_LABELS['placed']}”",
    **{f"--aim {aim}": f"The aim “{text}”" for aim, text in AIM_LABELS.items()},
}
_QUOTED = r"""(?<!\w)(?:'[^']*'|"[^"]*")(?!\w)"""  # the user's own text, which stays as it is
_FLAG = re.compile(
    rf"{_QUOTED}|(?<!\S)--(?P<flag>[a-z-]+)(?: (?P<role>[a-z-]+)=(?P<header>'[^']*'|[^\s,.)]+)"
    r"| (?:FILE|NAME|HEADER|doctors|hospitals|both|weak)\b| (?P<figure>-?\d+(?:[.,]\d+)*)\b)?"
)
_SIDE = re.compile(rf"{_QUOTED}|(?<![\w/-])(doctor|hospital)(s?)\b(?![-_=]|\.\w)")
_TITLE = re.compile(r"^(Doctor|Hospital)")


def in_their_words(text: str, words: Words) -> str:
    """For a label or a message of reading. A result's sentences have the right nouns already."""

    def noun(found: re.Match[str]) -> str:
        if not found[1]:
            return found[0]
        own = words.doctor if found[1] == "doctor" else words.hospital
        return plural(own) if found[2] else own

    return _SIDE.sub(noun, text)


def label(text: str, words: Words) -> str:
    return capitalised(in_their_words(_TITLE.sub(lambda found: found[0].lower(), text), words))


def without_flags(text: str, words: Words) -> str:
    """Each flag that a field stands for gives way to that field's label."""

    def field(found: re.Match[str]) -> str:
        if found["flag"] == "column" and found["role"] in ROLE_LABELS:
            column = "its column" if found["header"] == "HEADER" else found["header"]
            return f"{column} the role “{label(ROLE_LABELS[found['role']], words)}”"
        if found["flag"] not in _FIELDS or found["role"]:
            return found[0]
        name = f"“{label(_FIELDS[found['flag']], words)}”"
        return f"{found['figure']} under {name}" if found["figure"] else name

    for phrase, ours in _PHRASES.items():
        text = text.replace(phrase, ours)
    text = _FLAG.sub(field, text)
    return re.sub(r"\b(?:give|add) (?=“)", "use ", text)
