"""The baseline for teams, as a command: a binary for each pair and each project, in HiGHS.

python plain_teams.py FOLDER EXPECTED_SUM [groups]
"""

import csv
import sys
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import highspy

UNPLACED = 1000  # far dearer than any choice


def least_sum(folder, keep_groups):
    students, projects = (
        list(csv.reader((folder / f"{name}.csv").read_text().splitlines()))[1:]
        for name in ("students", "projects")
    )
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    costs = [k - UNPLACED for row in students for k in range(1, len(row) - 1)] + [0] * len(projects)
    count = len(costs)
    highs.addCols(count, costs, [0] * count, [1] * count, 0, [], [], [])
    highs.changeColsIntegrality(count, range(count), [1] * count)

    def add_row(low, high, columns, weights):
        highs.addRow(low, high, len(columns), columns, weights)

    column, listing, groups = 0, defaultdict(list), defaultdict(list)
    for _, group, *choices in students:
        own = range(column, column := column + len(choices))
        add_row(0, 1, own, [1] * len(own))
        for project, pair in zip(choices, own, strict=True):
            listing[project].append(pair)
        if group and keep_groups:
            groups[group].append(own)
    for runs, (project, least, most) in enumerate(projects, column):
        pairs = listing[project]
        add_row(0, highspy.kHighsInf, [*pairs, runs], [1] * len(pairs) + [-int(least)])
        add_row(-highspy.kHighsInf, 0, [*pairs, runs], [1] * len(pairs) + [-int(most)])
    for members in groups.values():
        for first, second in pairwise(members):  # friends hand in the same list
            for pair in zip(first, second, strict=True):
                add_row(0, 0, pair, [1, -1])
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return round(highs.getInfo().objective_function_value) + UNPLACED * len(students)


if __name__ == "__main__":
    assert least_sum(Path(sys.argv[1]), bool(sys.argv[3:])) == int(sys.argv[2])
