"""The text layout of student-project allocation: students, projects and then supervisors."""

from ...errors import InputError
from ...market import limits
from ...market.draft import Draft, as_capacity
from ...phrases import Words
from ..completing import supervised_draft
from ..options import Options
from .brackets import (
    COUNT,
    Line,
    blocks,
    check_lists,
    lines_before_notes,
    numbered_lines,
    with_minimums,
)


def has_three_counts(text: str) -> bool:
    """A 0 in the first two counts belongs to the layouts without supervisors."""
    counts = text.lstrip()[:200].partition("\n")[0].split()
    return len(counts) == 3 and all(map(COUNT.fullmatch, counts)) and all(map(int, counts[:2]))


def read_three_counts(text: str, source: str, options: Options) -> Draft:
    numbered = numbered_lines(text)
    place, sizes = f"{source}, line {numbered[0][0]}", list(map(int, numbered[0][1].split()))
    limits.require_within(place, max(sizes), limits.MAX_AGENTS, "agents on a side")
    listed = lines_before_notes(numbered) - 1
    if listed > sum(sizes) or len(numbered) - 1 < sum(sizes):
        raise InputError(
            f"{place}: the header promises {sizes[0]:,} students, {sizes[1]:,} projects and "
            f"{sizes[2]:,} supervisors, but the file has {listed:,} lines for them"
        )
    students, projects, supervisors = blocks(numbered[1:], sizes, source, options)
    # matchingproblems puts a lower quota before each capacity, and gives supervisors a target.
    has_quotas = options.format == "matchingproblems" or projects[0].fields == 2
    has_quotas = has_quotas or all(len(line.entries) == 3 for line in projects)
    leading = 3 if has_quotas else 1
    check_lists(students, 0, {line.name for line in projects})
    check_lists(supervisors, leading, {line.name for line in students})
    offered: dict[str, list[str]] = {line.name: [] for line in supervisors}
    capacities = {}
    for line in projects:
        check_lists([line._replace(entries=line.entries[: 1 + has_quotas])], 1 + has_quotas, set())
        capacities[line.name] = _upper_quota(line, 1 + has_quotas)
        offered[_supervisor(line, 1 + has_quotas, offered)].append(line.name)
    if has_quotas and any(line.entries[1] != line.entries[2] for line in supervisors):
        options.note(f"Ignored the supervisors' targets in {source}: only their limits count.")
    is_ranked = any(line.entries[leading:] for line in supervisors)
    if not is_ranked and any(line.entries for line in students):
        options.note(f"No supervisor in {source} has a list, so all are indifferent.")
    entries = {
        line.name: {
            "capacity": _upper_quota(line, leading),
            "hospitals": offered[line.name],
            "ranking": line.entries[leading:] if is_ranked else None,
        }
        for line in supervisors
    }
    lists = {line.name: line.entries for line in students}
    draft = supervised_draft(lists, {name: [] for name in capacities}, capacities, entries, options)
    draft.words = Words("student", "project")
    lower = {line.name: int(str(line.entries[0])) for line in projects if has_quotas}
    return with_minimums(draft, {name: n for name, n in lower.items() if n}, source)


def _upper_quota(line: Line, leading: int) -> int:
    if leading > 2 and int(str(line.entries[0])):
        raise InputError(f"{line.place}: a supervisor's lower quota above 0 is not supported")
    return as_capacity(int(str(line.entries[leading - 1])), line.place)


def _supervisor(line: Line, leading: int, declared: dict[str, list[str]]) -> str:
    named = line.entries[leading:]
    if len(named) != 1 or not isinstance(named[0], str):
        fault = "more than one supervisor" if named else "no supervisor"
        raise InputError(f"{line.place}: project {line.name} has {fault}")
    if named[0] not in declared:
        raise InputError(f"{line.place}: {named[0]!r} is not declared among the supervisors")
    return named[0]
