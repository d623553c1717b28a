"""Rules from options, columns and a sheet. In the texts, " / " ends a line."""

import json

import pytest

import superstable as ss
from superstable.market.rule_dicts import rules_to_dict
from superstable.output.spreadsheets import write_rows, write_sheets
from superstable.reading.side_files.rule_sheets import read_rule_rows, rule_cells
from tests.markets import DATA, EXAMPLES, ROOT, needs_data
from tests.reading.answering import lists

SCHEME = ROOT / "tests" / "format-3" / "scheme"
FORM = "Name,Id,Group,Agreed,Choice 1,Choice 2 / Ana,007,a,,Kiln,Loom / Bo,1.0,A,,Kiln, / Cy,,b,loom,Kiln,"  # noqa: E501
HEADER = "rule,who,where,category,at least,at most / "


def rules(market):
    return rules_to_dict(market.rulebook)


@pytest.fixture
def scheme(read, tmp_path):
    def read_scheme(form=FORM, **options):
        for key in ("capacities", "rules", "supervisors"):
            if isinstance(text := options.get(key), str):
                options[key] = tmp_path / f"{key}.csv"
                options[key].write_text(text.replace(" / ", "\n"))
        return read(form, indifferent="hospitals", **options)

    return read_scheme


def test_a_saved_scheme_with_every_rule():
    market = ss.read(SCHEME / "scheme.toml")
    assert rules(market) == {
        "minimums": {"Kiln": 2, "Loom": 2, "Forge": 1},
        "must_run": ["Kiln"],
        "fixed": [["Ana", "Kiln"]],
        "forbidden": [["Bo", "Loom"], ["Bo", "Forge"]],
        "together": [["Ana", "Bo"], ["Cy", "Di"]],
        "apart": [["Ed", "Flo"]],
        "categories": dict(zip(market.doctors, (f"year {n}" for n in "223324"), strict=True)),
        "quotas": {"Kiln": {"year 2": [0, 2]}},
        "most_open": {"Quill": 2},
        "even": 2,
    }
    assert market.capacities == {"Kiln": 3, "Loom": 3, "Forge": 2}
    assert market.carried == {"Number": ("007", "008", "010", "011", "012", "013")}
    assert lists(market)["Flo"] == "Kiln > Forge"
    assert "Left out 1 doctor who withdrew: Gus." in market.notes
    assert "Ana is fixed at Kiln" in str(ss.inspect(SCHEME / "scheme.toml"))
    assert ss.verify(market, ss.allocate(market))


@pytest.mark.parametrize("name", ["rules.csv", "rules.xlsx"])
def test_rows_come_back_as_they_were_written(tmp_path, name):
    rows = read_rule_rows(SCHEME / "rules.csv")
    if name.endswith(".csv"):
        write_rows(tmp_path / name, rule_cells(rows))
    else:
        write_sheets(tmp_path / name, {"Read me": [["Words"]], "Rules": rule_cells(rows)})
    assert [row[:-1] for row in read_rule_rows(tmp_path / name)] == [row[:-1] for row in rows]


def test_a_guess_proposes_a_rule_and_never_switches_it_on(scheme):
    seats = "Project,Min,Max / Kiln,2,3 / Loom,,1"
    market = scheme(capacities=seats)
    assert not market.rulebook
    for option in ("group=Group", "fixed=Agreed", "minimum=Min"):
        assert f"give --column {option}." in " ".join(market.notes)
    columns = {"group": "Group", "fixed": "Agreed", "minimum": "Min"}
    assert rules(scheme(capacities=seats, columns=columns, minimum=1, must_run=True, even=0)) == {
        "minimums": {"Kiln": 2, "Loom": 1},
        "must_run": ["Kiln", "Loom"],
        "fixed": [["Cy", "Loom"]],
        "together": [["Ana", "Bo"]],
        "even": 0,
    }


def test_columns_beside_the_seats_and_the_limits(scheme):
    market = scheme(
        capacities="Project,Seats,Supervisor,Agreed / Kiln,3,Quill,Ana; bo / Loom,1,Quill,",
        supervisors="Supervisor,Capacity,Open / Quill,3,1",
        columns={"most-open": "Open"},
        set={"capacities.fixed": "Agreed"},
    )
    assert rules(market) == {"fixed": [["Ana", "Kiln"], ["Bo", "Kiln"]], "most_open": {"Quill": 1}}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("fixd,Ana,Kiln", r"there is no rule 'fixd' \(did you mean 'fixed'"),
        ("fixed,Anna,Kiln", r"'Anna' is not among the doctors \(did you mean 'Ana'"),
        ("must-run,,Klin", r"'Klin' is not among the hospitals \(did you mean 'Kiln'"),
        ("fixed,Ana,", "the rule 'fixed' needs a cell in a column headed 'where'"),
        ("fixed,Ana,Kiln;Loom", "a fixed place must be just one of"),
        ("even,Ana,,,,1", "the rule 'even' takes no who"),
        ("apart,Ana", "the rule 'apart' needs two names"),
        ("minimum,,Kiln,,two", "expected a whole number"),
        ("quota,,Kiln,year 2,3,1", "the rule 'quota' has its least above its most"),
        ("quota,,Kiln,yaer 2,0,1", r"'yaer 2' is not among the categories \(did you mean 'year 2'"),
        ("most open,Quill,,,,1", "'Quill' is not among the supervisors"),
    ],
)
def test_a_bad_row_is_named(scheme, row, message):
    with pytest.raises(ss.InputError, match=f"rules.csv, line 3: {message}"):
        scheme(rules=f"{HEADER}category,Ana,,year 2 / {row}")


def test_rules_join_a_market_s_own(tmp_path):
    market = {
        "doctors": {"a": ["x", "y"], "b": ["x"], "c": ["y"]},
        "hospitals": {"x": ["b", "a"], "y": ["a", "c"]},
        "rules": {"minimums": {"x": 1}, "apart": [["a", "b"]], "fixed": [["c", "y"]]},
    }
    (tmp_path / "rules.csv").write_text("Rule,Who\nWithdrawn,b\n")
    found = ss.read(market, minimum=0, rules=tmp_path / "rules.csv")
    assert rules(found) == {"minimums": {"x": 1, "y": 0}, "fixed": [["c", "y"]]}
    assert found.to_dicts()[:2] == ({"a": ["x", "y"], "c": ["y"]}, {"x": ["a"], "y": ["a", "c"]})
    assert "a and b are kept apart" in " ".join(found.notes)
    assert rules(ss.read(market, rules={"even": 1})) == market["rules"] | {"even": 1}


def test_each_team_is_a_hospital_and_doctors_tie_them(scheme):
    seats = "Project,Team,Min,Seats / Kiln,A,2,3 / Kiln,B,1,1 / Loom,A,1,2"
    market = scheme(capacities=seats, columns={"minimum": "Min"}, rules=HEADER + "must run,,Kiln")
    assert market.capacities == {"Kiln (A)": 3, "Kiln (B)": 1, "Loom": 2}
    assert lists(market)["Ana"] == "Kiln (A) = Kiln (B) > Loom"
    assert rules(market) == {
        "minimums": {"Kiln (A)": 2, "Kiln (B)": 1, "Loom": 1},
        "must_run": ["Kiln (A)", "Kiln (B)"],
    }
    alike = "Project,Seats / Kiln,2 / Kiln,2 / Loom,1"
    with pytest.raises(ss.InputError, match="line 3: 'Kiln' has another") as caught:
        scheme(capacities=alike, minimum=2)
    ways = caught.value.doubts[0].alternatives
    assert [scheme(capacities=alike, **way.arguments).capacities for way in ways] == [
        {"Kiln (1)": 2, "Kiln (2)": 2, "Loom": 1},
        {"Kiln": 4, "Loom": 1},
        {"Kiln": 2, "Loom": 1},
    ]


def test_lower_quotas_in_text(read):
    assert rules(read("2 1 / 1: 1 / 2: 1 / 1: 2: 2: 1 2")) == {"minimums": {"1": 2}}
    text = "2 1 1 / 1: 1 / 2: 1 / 1: 2: 2: 1 / 1: {}: 2: 2: 1 2"
    assert rules(read(text.format(0))) == {"minimums": {"1": 2}}
    with pytest.raises(ss.InputError, match="line 5: a supervisor's lower quota"):
        read(text.format(1))


def test_carried_text_stays_as_typed(scheme):
    market = scheme(carry=["id", "Choice 2"])
    assert market.carried == {"Id": ("007", "1.0", ""), "Choice 2": ("Loom", "", "")}
    assert market.takes_anyone
    with pytest.raises(ss.InputError, match="did you mean 'Group'"):
        scheme(carry="Gruop")


@pytest.mark.parametrize(
    "text",
    [
        "Gone,Kiln\nAna,Loom\nBo,Kiln\n",
        "Gone,x@example.org,Kiln\nAna,a@example.org,Loom\nBo,b@example.org,Kiln\n",
        "Raum,Thema,Wer,1st choice\n1,Kiln,Gone,Kiln\n2,Loom,Ana,Kiln\n3,Kiln,Bo,Kiln\n",
    ],
)
def test_any_table_of_who_went_where(scheme, tmp_path, text):
    market = scheme(capacity=3)
    (tmp_path / "before.csv").write_text(text)
    with pytest.warns(ss.InputWarning, match="no longer in the market: Gone"):
        result = ss.allocate(market, previous=tmp_path / "before.csv")
    ss.write(result, tmp_path / "after.xlsx")
    assert ss.allocate(market, previous=tmp_path / "after.xlsx").matching == result.matching


def test_the_example():
    market = ss.read(
        EXAMPLES / "form-responses.csv",
        capacities=EXAMPLES / "form-limits.csv",
        rules=EXAMPLES / "form-rules.csv",
        columns={"priority": "Mark", "minimum": "Min"},
        scores=True,
    )
    assert ("Hugo", "Archives") in ss.allocate(market).matching


@needs_data
def test_a_real_year_of_teams():
    folder, columns = DATA / "teams" / "n300", {"minimum": "min", "group": "group"}
    market = ss.read(
        folder / "students.csv",
        capacities=folder / "projects.csv",
        columns=columns,
        indifferent="hospitals",
    )
    assert (market.capacities["P000"], rules(market)["minimums"]["P000"]) == (5, 3)
    assert ["S0002", "S0003", "S0004"] in rules(market)["together"]


def test_the_pinned_market_is_the_pinned_scheme():
    pinned, planned = ss.read(SCHEME.with_name("rules.json")), ss.read(SCHEME / "scheme.toml")
    assert pinned == planned
    assert rules(pinned) == rules(planned)


@pytest.mark.parametrize(
    ("name", "status"),
    [("rules.allocate", "solved"), ("rules.previous", "solved"), ("clash.allocate", "infeasible")],
)
def test_results_of_format_3_still_open(name, status):
    saved = SCHEME.with_name(f"{name}.json")
    document = json.loads(saved.read_text("utf-8"))
    assert (document["format"], document["status"]) == (3, status)
    found = ss.verify(ss.read(saved.with_name(f"{name.split('.')[0]}.json")), saved)
    assert found, str(found)


@pytest.mark.parametrize("name", ["before.csv", "before.xlsx", "before.json"])
def test_our_own_results_serve_as_the_previous_one(scheme, tmp_path, name):
    market = scheme(carry="Id")
    draws = [ss.allocate(market, seed=seed) for seed in range(6)]
    assert len({tuple(draw.matching) for draw in draws}) > 1
    for draw in draws:
        ss.write(draw, tmp_path / name)
        assert ss.allocate(market, previous=tmp_path / name).matching == draw.matching


def test_a_previous_table_whose_two_sides_share_their_ids():
    market = ss.Instance.from_dicts(
        {"1": ["1"], "2": ["1"], "3": ["1"]}, {"1": [["1", "2", "3"]]}, {"1": 2}
    )
    with pytest.warns(ss.InputWarning, match="no longer in the market: 2"):
        assert ("3", "1") in ss.allocate(market, previous=[("3", "1"), ("1", "2")]).matching
    with pytest.raises(ss.InputError, match="must have the doctor first"):
        ss.allocate(market, previous=[("1", "2"), ("1", "3")])


def test_marks_are_offered_as_the_other_side_s_ranking():
    with pytest.raises(ss.InputError, match="whom the projects prefer") as caught:
        ss.read(EXAMPLES / "form-responses.csv", capacities=EXAMPLES / "form-limits.csv")
    assert [way.options for way in caught.value.doubts[0].alternatives] == [
        ["--indifferent", "hospitals"],
        ["--column", "priority=Mark"],
    ]


def test_figures_as_a_spreadsheet_writes_them(scheme):
    market = scheme(rules=HEADER + "-,-,-,-,-,- / minimum,,Kiln,,2E+00,- / seats,,Kiln,,,3.0")
    assert (rules(market), market.capacities["Kiln"]) == ({"minimums": {"Kiln": 2}}, 3)


def test_a_total_is_no_supervisor(scheme):
    market = scheme(
        capacities="Project,Seats,Supervisor / Kiln,3,Quill / Loom,1,reed",
        supervisors="Supervisor,Capacity / Quill,3 / Reed,1 / Total,4",
    )
    assert list(market.supervisors) == ["Quill", "Reed"]
