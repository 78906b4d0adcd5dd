import json

import jsonschema
import pytest
import yaml

import planner
from planner.batch.checking import open_study
from planner.study_files import shipped
from planner.study_files.cases import parse_settings
from tests.support import cli

SMALL = """
study: adequacy
system:
  load: {values_mw: [90, 120]}
  units:
    - {name: gas, count: 2, capacity_mw: 100, mttf_h: 950, mttr_h: 50}
solver: {method: analytical}
"""


def system_of(path, *settings, case="base"):
    return open_study(path, parse_settings(list(settings))).case(case).config.system


def errors(path, *words):
    result = cli("check", path, *words)
    assert result.exit_code == 2 and "Traceback" not in result.output
    return result.stderr


@pytest.mark.parametrize("name", ["NO", "010", "18:30", "1e3", "true"])
def test_scalars_mean_what_their_key_needs(write, name):
    text = SMALL.replace("gas", name).replace("count: 2", "count: 010").replace("100", "1e3")
    (unit,) = system_of(write("s.yaml", text.replace("{name", "{\n       name"))).units
    assert (unit.name, unit.count, unit.capacity_mw) == (name, 10, 1000)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_and_line_ends(write, encoding, newline):
    data = SMALL.replace("gas", "Süd").replace("\n", newline).encode(encoding)
    assert system_of(write("s.yaml", data)).units[0].name == "Süd"


def test_tabs_are_named(write):
    assert "s.yaml:3: not valid YAML: this line is indented with a tab" in errors(
        write("s.yaml", SMALL.replace("  load", "\tload"))
    )


def test_a_repeated_key_names_both_lines(write):
    assert "s.yaml:7: solver: repeated; it is also on line 6" in errors(write("s.yaml", SMALL + "solver: {}\n"))


def test_all_errors_come_at_once_with_file_line_key_and_nearest_name(write):
    text = SMALL.replace("90", ".nan").replace("mttf_h: 950", "outage_rate: 5").replace("count", "cuont")
    text = text.replace("solver", "  storage: [{name: b, power_kw: -1, energy_mwh: 1, charge_efficiency: 0}]\nsolver")
    found = errors(write("s.yaml", text))
    for expected in (
        "s.yaml:3: system.load.values_mw.0: expected a number, found '.nan'",
        "s.yaml:5: system.units.gas.outage_rate: expected less than or equal to 1, found '5'",
        "s.yaml:5: system.units.gas.cuont: unknown key; did you mean 'count'?",
        "s.yaml:6: system.storage.b.power_kw: expected greater than or equal to 0, found '-1'",
        "s.yaml:6: system.storage.b.charge_efficiency: expected greater than 0",
    ):
        assert expected in found
    assert len(found.splitlines()) == 5


def test_bombs_are_refused_quickly_with_the_limit(write):
    aliases = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(12))
    assert "limit of 1,000,000 values" in errors(write("a.yaml", aliases))
    sweep = "sweep:\n" + "".join(f"  key{i}: {list(range(10))}\n" for i in range(9))
    assert "1,000,000,000 cases; the limit is 10,000" in errors(write("b.yaml", SMALL + sweep))
    assert "limit of 40 levels" in errors(write("c.yaml", "a: " + "[" * 100 + "]" * 100))


def test_kilowatts_are_the_same_and_replace_a_base_in_megawatts(write):
    kilo = SMALL.replace("values_mw: [90, 120]", "values_kw: [9e4, 120000]").replace("_mw: 100", "_kw: 100000")
    assert system_of(write("k.yaml", kilo)) == system_of(write("m.yaml", SMALL))
    assert system_of("rbts-adequacy", "system.units.hydro-5.capacity_kw=12.3").units[3].capacity_mw == 0.0123
    assert "keep one" in errors(write("both.yaml", SMALL.replace("count: 2", "capacity_kw: 2")))


def test_merging_onto_a_base(write):
    write("sub/mine.yaml", "base: rts79\nremove: [U12]\nunits: [{name: U400, count: 1, outage_rate: 0.2}]\n")
    path = write("s.yaml", "study: adequacy\nsystem: {base: sub/mine.yaml, load: {scale: 1.1}}\n")
    system = system_of(path)
    assert [unit.name for unit in system.units[:1]] == ["U20"]
    assert (system.units[-1].count, system.units[-1].unavailability, system.units[-1].repair_h) == (1, 0.2, 150)
    assert (system.load.peak_mw, system.load.scale) == (2850, 1.1)
    replaced = system_of(path, "system.load.values_mw=[1, 2]").load
    assert (replaced.values_mw, replaced.shape, replaced.peak_mw) == ((1, 2), None, None)


def test_a_new_load_source_drops_the_old_peak_but_keeps_its_own_settings(write):
    path = write("s.yaml", SMALL.replace("values_mw: [90, 120]", "shape: rts79, peak_mw: 50"))
    load = system_of(path, "system.load.scale=2", "system.load.values_mw=[1]").load
    assert (load.peak_mw, load.scale) == (None, 2)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("system.units.U40.count=1", "no 'U40' to change; did you mean 'U400'?"),
        ("system.remove=[U40]", "there is no 'U40'"),
        (
            "system.load.peek_mw=1",
            "--set system.load.peek_mw=1: system.load.peek_mw: unknown key; did you mean 'peak_mw'?",
        ),
        ("solver.method=analytic", "did you mean 'analytical'?"),
        ("system=rts78", "did you mean 'rts79'?"),
        ("study=adequasy", "did you mean 'adequacy'?"),
        ("seed", "expected KEY.PATH=VALUE"),
        ("system.load.file=none.csv", "there is no file"),
    ],
)
def test_bad_settings(setting, message):
    assert message in errors("rts79-wind-storage", "--set", setting)


def test_every_combination_runs_for_every_case(write):
    more = "cases:\n  one: {system.units.gas.count: 1}\n  two:\nsweep:\n  system.load.scale: [1, 2]\n"
    results = planner.run(write("s.yaml", SMALL + more))
    lole = results["summary"].query("metric == 'lole'")
    assert lole["case"].tolist() == [
        f"{case}, system.load.scale={scale}" for case in ("one", "two") for scale in (1, 2)
    ]
    assert lole["value"].tolist() == pytest.approx([1.05, 2, 0.1, 1.0975])
    assert json.loads(results["cases"]["overrides"][1]) == {"system.units.gas.count": "1", "system.load.scale": "2"}


def test_a_fault_in_one_case_is_found_before_any_runs(write):
    found = errors(write("s.yaml", SMALL + "cases:\n  good: {}\n  bad:\n    system.units.gas.mttf_h: -1\n"))
    assert "s.yaml:10: system.units.gas.mttf_h: expected greater than 0, found '-1' (case 'bad')" in found


@pytest.mark.parametrize(
    "table",
    [
        "name,count,capacity_mw,mttf_h,mttr_h\ngas,2,100,950,50\n",
        "Our units\n\nName;Count;Capacity (kW);MTTF (h);MTTR h;Notes\n gas ;2;100.000,0;950;50;old\n;;;;\n",
        "name,count,capacity,mttf_h,mttr_h\n-,-,MW,h,h\ngas,2,100,950 h,50\nTotal,2,200,,\n",
        'sep=\t\nNAME\tcount\tcapacity_mw\tmttf_h\tmttr_h\n"gas"\t2.0\t1E+02\t950\t50\n',
    ],
)
def test_tables_in_files_are_relative_to_the_study_and_equal_inline_ones(write, table):
    write("sub/units.csv", table)
    in_file = write("sub/s.yaml", SMALL.partition("  units:")[0] + "  units: units.csv\n")
    assert system_of(in_file) == system_of(write("inline.yaml", SMALL))
    assert system_of(in_file, "system.units.gas.count=3").units[0].count == 3


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,capacity_mw\na,1\n\nb,ten\n", "units.csv:4: system.units.b.capacity_mw: expected a number, found 'ten'"),
        ("name,capacity_mw,mtf_h\na,1,2\n", "units.csv:1: mtf_h: unknown column; did you mean 'mttf_h'?"),
        ("name;capacity_mw\na;1,200\n", "units.csv:2: '1,200' could be 1200 or 1.2"),
        ("name,capacity_mw\na,1\nTotal,5\nb,1\n", "units.csv:3: 'Total' looks like a row of sums"),
        ("name,capacity_mw\nГаз,1\n".encode("cp1251"), "units.csv:2: this text is in an unknown code page"),
        ("name,capacity_mw\na,12,5\n", "units.csv:2: 3 cells, but the header has 2"),
        ("name,capacity_mw\na,1\na,2\n", "units.csv:3: system.units.a.name: the name 'a' is used twice"),
    ],
)
def test_faults_in_tables_name_their_own_line(write, table, message):
    write("units.csv", table)
    assert message in errors(write("s.yaml", SMALL.partition("  units:")[0] + "  units: units.csv\n"))


def test_the_schema_accepts_shipped_studies_and_refuses_a_misspelt_key():
    validator = jsonschema.Draft202012Validator(json.loads(cli("schema").stdout))
    for name in shipped.names("configs"):
        validator.validate(yaml.safe_load((shipped.folder("configs") / f"{name}.yaml").read_text()))
    assert not validator.is_valid(yaml.safe_load(SMALL.replace("count", "cuont")))
