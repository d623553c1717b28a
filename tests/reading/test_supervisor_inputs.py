"""Markets with supervisors or places, in every layout that holds them. " / " ends a line."""

import json

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

import superstable as ss
from tests.markets import DATA, EXAMPLES, ROOT, markets, needs_data

LISTS = {"Ana": ["Kiln", "Loom"], "Bo": [["Kiln", "Mill"]], "Cy": ["Mill"]}
SEATS = {"Kiln": 2, "Loom": 1, "Mill": 1}
STUDENTS = "student,mark,choice 1,choice 2 / Ana,60,Kiln,Loom / Bo,70,Kiln;Mill, / Cy,70,Mill,"
PROJECTS = "project,capacity,supervisor / Kiln,2,Quill / Loom,1,Quill / Mill,1,Rook"
LIMITS = "supervisor,capacity / Quill,1 / Rook,0 / Sable,3"
TEXT = "3 3 3 / 1 1 2 / 2 (1 3) / 3 3 / 1 2 1 / 2 1 1 / 3 1 2 / 1 1 2 1 / 2 0 (2 3) / 3 3"


def entries(ranked=True):
    found = {
        "Quill": {"capacity": 1, "hospitals": ["Kiln", "Loom"], "ranking": ["Bo", "Ana"]},
        "Rook": {"capacity": 0, "hospitals": ["Mill"], "ranking": [["Bo", "Cy"]]},
        "Sable": {"capacity": 3, "hospitals": [], "ranking": []},
    }
    return found if ranked else {n: e | {"ranking": None} for n, e in found.items()}


MARKET = ss.Instance.from_dicts(LISTS, {}, SEATS, supervisors=entries())
UNRANKED = ss.Instance.from_dicts(LISTS, {}, SEATS, supervisors=entries(ranked=False))


@pytest.fixture
def tables(read, tmp_path):
    def read_tables(*texts, projects=PROJECTS, supervisors=LIMITS, **options):
        for option, text in (("capacities", projects), ("supervisors", supervisors)):
            if text:
                options[option] = tmp_path / f"{option}.csv"
                options[option].write_text(text.replace(" / ", "\n"))
        return read(*(texts or [STUDENTS]), **options)

    return read_tables


@pytest.mark.parametrize(
    ("texts", "options"),
    [
        (
            [],
            {
                "supervisors": "supervisor,capacity,choice 1,choice 2 / Quill,1,Bo,Ana"
                " / Rook,0,Bo;Cy, / Sable,3,,"
            },
        ),
        ([], {"supervisors": "name,limit,ranking / Quill,1,Bo;Ana / Rook,0, / Sable,3,"}),
        (
            [],
            {
                "supervisors": "supervisor,capacity,Ana,Bo,Cy / Quill,1,1,2, / Rook,0,,5,5"
                " / Sable,3,,,",
                "scores": True,
            },
        ),
        (
            [],
            {
                "supervisors": "supervisor,capacity,student,rank / Quill,1,Bo,1 / Quill,,Ana,2"
                " / Rook,0,, / Sable,3,,"
            },
        ),
        ([], {"columns": {"priority": "mark"}, "scores": True}),
        ([STUDENTS, "supervisor,choice 1,choice 2 / Quill,Bo,Ana / Rook,Bo;Cy,"], {}),
        ([STUDENTS, "wer,Ana,Bo,Cy / Quill,2,1, / Rook,,1,1"], {"ranks": True}),
        (
            [STUDENTS, "name,mark / Ana,1 / Bo,2 / Cy,2"],
            {"columns": {"priority": "mark"}, "scores": True},
        ),
        (
            [
                STUDENTS,
                "project,seats,lecturer,choice 1,choice 2 / Kiln,2,Quill,Bo,Ana"
                " / Loom,1,Quill,,Ana / Mill,1,Rook,Bo;Cy,",
            ],
            {"projects": None},
        ),
        (
            [],
            {
                "projects": "thema,betreuer,plaetze / Kiln,quill,2 / Loom,Quill,1 / Mill,Rook,1",
                "supervisors": "1;Quill / 0;Rook / 3;Sable",
                "columns": {"priority": "mark"},
                "scores": True,
            },
        ),
        (
            [
                "student,project,boss,student rank,project rank,capacity / Ana,Kiln,Quill,1,2,2"
                " / Ana,Loom,Quill,2,2,1 / Bo,Kiln,Quill,1,1,2 / Bo,Mill,Rook,1,1,1"
                " / Cy,Mill,Rook,1,1,1"
            ],
            {"projects": None, "columns": {"supervisor": "boss"}},
        ),
    ],
)
def test_tables_with_a_ranking(tables, texts, options):
    assert tables(*texts, **options) == MARKET


def test_a_ranking_from_nobody(tables):
    assert tables() == tables(indifferent="hospitals") == UNRANKED
    assert "no ranking as indifferent" in tables().notes[-1]
    assert tables(unlisted_last="doctors").pair_count == 9


def test_a_short_ranking_refuses_the_rest_unless_they_come_last(tables):
    short = "supervisor,capacity,choice 1 / Quill,1,Bo / Rook,0, / Sable,3,"
    assert tables(supervisors=short).to_dicts()[0]["Ana"] == []
    assert tables(supervisors=short, unlisted_last="hospitals") == MARKET


def test_a_column_of_supervisors_alone_only_gets_a_hint(tables):
    market = tables(supervisors=None, indifferent="hospitals")
    assert not market.supervisors
    assert "give --supervisors FILE" in market.notes[-1]


def test_three_sheets(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "book.xlsx") as book:
        for name, text in (("Supervisors", LIMITS), ("Projects", PROJECTS), ("Students", STUDENTS)):
            sheet = book.add_worksheet(name)
            for row, line in enumerate(text.split(" / ")):
                sheet.write_row(row, 0, line.split(","))
    assert ss.read(path, supervisors=path) == UNRANKED


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"projects": PROJECTS.replace("1,Rook", "1,")}, "line 4: 'Mill' has no supervisor"),
        ({"projects": PROJECTS.replace(" / Mill,1,Rook", "")}, "csv: 'Mill' has no supervisor"),
        ({"projects": PROJECTS + " / Kiln,2,Rook"}, "line 5: 'Kiln' has two supervisors.*line 2"),
        ({"projects": PROJECTS + " and Quill"}, "line 4: 'Mill' has two supervisors"),
        ({"projects": PROJECTS + "e"}, "line 4: 'Rooke' is not among.*did you mean 'Rook'"),
        ({"supervisors": LIMITS.replace("0", "-1")}, "line 3: a capacity must be"),
        ({"supervisors": LIMITS.replace("0", "")}, "line 3: the capacity of 'Rook' is blank"),
        ({"projects": "project,capacity / Kiln,1"}, "no column says whose"),
        ({"supervisors": None, "columns": {"supervisor": "supervisor"}}, "needs their limits"),
    ],
)
def test_bad_tables(tables, options, message):
    with pytest.raises(ss.InputError, match=message):
        tables(**options)


def test_dictionaries():
    ours = {"doctors": LISTS, "capacities": SEATS, "supervisors": entries()}
    for lists in ({}, {"hospitals": dict.fromkeys(SEATS, ())}, {"hospitals": MARKET.to_dicts()[1]}):
        assert ss.read(ours | lists) == MARKET
    assert ss.read(ours, indifferent="hospitals") == UNRANKED
    assert ss.read(ours, unlisted_last="both").pair_count == 9
    owners = {"Kiln": "Quill", "Loom": "Quill", "Mill": "Rook"}
    limits, ranks = ({n: e[key] for n, e in entries().items()} for key in ("capacity", "ranking"))
    five = {"student_prefs": LISTS, "supervisor_prefs": ranks, "project_supervisors": owners}
    five |= {"project_capacities": SEATS, "supervisor_capacities": limits}
    projects = {p: {"capacity": SEATS[p], "lecturer": owner} for p, owner in owners.items()}
    lecturers = {n: {"capacity": limits[n], "preferences": ranks[n]} for n in limits}
    assert ss.read(five) == MARKET
    assert ss.read({"students": LISTS, "projects": projects, "lecturers": lecturers}) == MARKET
    with pytest.raises(ss.InputError, match=r"project_supervisors\['Mill'\]: 'R' is not declared"):
        ss.read(five | {"project_supervisors": owners | {"Mill": "R"}})


@pytest.mark.parametrize(
    ("owner", "limit", "message"),
    [
        (None, 1, r"projects\['7'\]: a project needs a supervisor"),
        ([1, 2], 1, r"projects\['7'\]: a project needs one supervisor"),
        (3, 1, r"projects\['7'\]: '3' is not declared among the supervisors"),
        (1, -1, r"lecturers\['1'\]: a capacity must be"),
    ],
)
def test_bad_dictionaries(owner, limit, message):
    lecturers = {1: {"capacity": limit, "preferences": [5]}}
    projects = {7: {"capacity": 1, "lecturer": owner}}
    with pytest.raises(ss.InputError, match=message):
        ss.read({"students": {5: [7]}, "projects": projects, "lecturers": lecturers})


def test_supervisors_with_lists_are_still_the_hospitals():
    assert ss.read({"students": {"a": ["x"]}, "supervisors": {"x": ["a"]}}).hospitals == ("x",)


def test_three_counts(read, tmp_path):
    ss.write(MARKET, tmp_path / "market.txt")
    assert (tmp_path / "market.txt").read_text() == TEXT.replace(" / ", "\n") + "\n"
    quotas = "3 3 3 / 1: 1 2 / 2: (1 3) / 3: 3 / 1: 0: 2: 1 / 2: 0: 1: 1 / 3: 0: 1: 2"
    quotas += " / 1: 0: 1: 1: 2 1 / 2: 0: 0: 0: (2 3) / 3: 0: 2: 3: /  / instance generation"
    assert read(TEXT) == read(TEXT.replace("(1 3)", "(1:3)")) == read(quotas)
    assert read("2 1 / 1 1 / 2 1 / 1 2 (1:2)").to_dicts()[1:] == ({"1": [["1", "2"]]}, {"1": 2})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3 1 2 /", "3 1 /", "line 7: project 3 has no supervisor"),
        ("3 1 2 /", "3 1 (1 2) /", "line 7: project 3 has more than one"),
        ("3 1 2 /", "3 1 4 /", "line 7: '4' is not declared among the supervisors"),
        ("2 0 (", "2 -1 (", "line 9: expected a capacity"),
        ("3 3 3", "3 3 4", "line 1: the header promises"),
    ],
)
def test_bad_text(read, old, new, message):
    with pytest.raises(ss.InputError, match=message):
        read(TEXT.replace(old, new))


@needs_data
def test_published_layout():
    for path in (DATA / "supervisors").glob("n50-*"):
        assert str(ss.read(path)).startswith("50 students, 30 projects, 10 supervisors")


def test_places(read, tmp_path):
    form = "name,places,choice 1,choice 2 / Ana,2,Kiln,Loom / Bo,0,Kiln,"
    own = read(form, doctor_capacities=tmp_path / "one.csv", indifferent="hospitals")
    assert own.doctor_capacities == {"Ana": 2, "Bo": 0}
    some = read(STUDENTS, doctor_capacities={"ana": 3}, places=2, indifferent="hospitals")
    assert some.doctor_capacities == {"Ana": 3, "Bo": 2, "Cy": 2}
    with pytest.raises(ss.InputError, match="did you mean 'Ana'"):
        read(STUDENTS, doctor_capacities={"Anna": 3}, indifferent="hospitals")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("extended")


@settings(max_examples=60)
@given(market=markets(), rng=st.randoms(use_true_random=False))
def test_what_is_written_comes_back_or_is_refused(folder, market, rng):
    def numbered(entry):
        return list(map(numbered, entry)) if isinstance(entry, list) else int(entry[1:]) + 1

    lists = {numbered(name): numbered(ranking) for name, ranking in market.doctors.items()}
    seats = {numbered(name): count for name, count in market.capacities.items()}
    order = rng.sample(list(lists), len(lists))
    staff = {
        1: {"capacity": 2, "hospitals": list(seats)[:2], "ranking": [order[:2], *order[3:]]},
        2: {"capacity": rng.randint(0, 2), "hospitals": list(seats)[2:]},
    }
    supervised = ss.Instance.from_dicts(lists, {}, seats, supervisors=staff)
    with_places = ss.Instance.from_dicts(*market.dicts, places=2)
    for instance in [supervised, with_places][: 1 + bool(lists)]:
        for layout in ("json", "algmatch", "matchingproblems", "glasgow", "no-capacity", "pairs"):
            is_text = layout in ("algmatch", "matchingproblems") and lists and seats
            if layout == "json" or (instance is supervised and is_text):
                ss.write(instance, folder / "market.txt", layout)
                assert ss.read(folder / "market.txt") == instance
            else:
                with pytest.raises(ss.InputError, match="cannot hold"):
                    ss.write(instance, folder / "market.txt", layout)


@pytest.mark.parametrize("name", ["supervisors", "places"])
def test_files_of_format_2(tmp_path, name):
    saved = ROOT / "tests" / "format-2" / f"{name}.json"
    ss.convert(saved, tmp_path / "again.json")
    document = json.loads((tmp_path / "again.json").read_text("utf-8"))
    assert document == json.loads(saved.read_text("utf-8"))
    assert document["format"] == 2


def test_the_examples():
    students, projects, supervisors = (
        EXAMPLES / f"spa-{name}.csv" for name in ("students", "projects", "supervisors")
    )
    market = ss.read(students, capacities=projects, supervisors=supervisors)
    assert market == ss.read(ROOT / "tests" / "format-2" / "supervisors.json")
    assert not market.notes
