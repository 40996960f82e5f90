import json
import tomllib
from pathlib import Path

import openpyxl
import pytest
import tomli_w

from daq.exchange import spreadsheets
from daq.store.changes.annotations import Amend
from daq.store.changes.runs import Finish, Load, StartRun
from daq.store.client import submit
from simulators.consolidometer import Clay

METHODS = {"root_time": "t90_min", "log_time": "t50_min", "curve_fit": "t50_min"}


def fitted(increments):
    keys = [(m, key) for m, time in METHODS.items() for key in (time, "cv_m2_per_year")]
    return [increment[method][key] for increment in increments for method, key in keys]


def assert_reads_back(soildaq, run, specimen):
    stored = soildaq("analyze", run, "--json").json["increments"]
    assert None not in fitted(stored)
    for file in ("back.csv", "back.xlsx"):
        assert soildaq("export", run, "-o", file).status == 0
        refitted = soildaq("fit", file, "--json").json["increments"]
        # Alone, an increment starts from its own first reading: one digit more of mean height.
        assert fitted(refitted) == pytest.approx(fitted(stored), rel=2e-4)
        again = {"method": "consolidation", "id": "again", "readings": file} | specimen
        Path("again.toml").write_text(tomli_w.dumps(again))
        calculated = soildaq("calc", "again.toml", "--json").json["increments"]
        assert fitted(calculated) == pytest.approx(fitted(stored), rel=1e-6)
        for key in ("stress_kpa", "height_mm", "void_ratio"):
            assert [c[key] for c in calculated] == pytest.approx([s[key] for s in stored])


def test_an_imported_runs_readings_read_back_to_the_same_results(soildaq, sheet):
    name = sheet("consolidation", id="=OED")
    soildaq("import", name)
    values = tomllib.loads(Path(name).read_text())
    specimen = {k: values[k] for k in ("height", "diameter", "dry_mass", "specific_gravity")}
    assert_reads_back(soildaq, "=OED", specimen)
    soildaq("export", name, "-o", "of-sheet.csv")
    assert fitted(soildaq("fit", "of-sheet.csv", "--json").json["increments"]) == pytest.approx(
        fitted(soildaq("calc", name, "--json").json["increments"])
    )


def test_a_recorded_runs_readings_read_back_with_their_exclusions(soildaq, rig, csv_rows):
    clay = Clay(cv_m2_per_year=40)
    rig.laboratory.dial_station("oedo1", clay)
    rig.laboratory.add_gauge("oedo2", lambda at_s: 1.5)

    async def story():
        async with rig.recording():
            await rig.start(schedule=["15 s", "1 min"])
            await rig.start(id="unloaded", station="oedo2")
            for stress in (100, 200):
                await rig.submit(Load("R", stress))
                await rig.wait(5.03)
                clay.load(stress, rig.clock.now_s)
                await rig.wait(900)
            await rig.submit(Amend("R", "exclude", {"stage": 1, "from_s": 8, "to_s": 12}, "a", "b"))
            await rig.submit(Finish("R"))

    rig.clock.run(story())
    assert_reads_back(soildaq, "R", {"height": "20 mm"})
    rows = csv_rows("back.csv")
    assert [(len(rows),)] == rig.rows("SELECT count(*) FROM readings WHERE run = 'R' AND stage > 0")
    soildaq("export", "unloaded", "--table", "untimed_readings", "-o", "before.csv")
    assert {(row["value"], row["unit"]) for row in csv_rows("before.csv")} == {("1.5", "mm")}
    assert len(Path("back.csv").read_text().splitlines()) == len(rows) + 1
    left_out = [float(row["elapsed_s"]) for row in rows if row["excluded"] == "true"]
    assert 8 <= min(left_out) < max(left_out) <= 12

    soildaq("export", "R", "--table", "scheduled_readings", "-o", "due.csv")
    assert [row["status"] for row in csv_rows("due.csv")] == ["ok"] * 4
    pick = {"stage": 1, "method": "root_time", "time_s": 70}
    submit(rig.database, Amend("R", "pick", pick, "a", "b"))
    assert "overrides of its constructions" in soildaq("export", "R", "-o", "back.csv").err


TRIALS = [{"container": "10 g", "wet": "35 g", "dry": "30 g"}]  # 5 g of water to 20 g of soil


def test_tests_without_readings_are_one_long_table_and_none_is_left_out(soildaq, sheet, csv_rows):
    names = sheet("water-content", id="W", trial=TRIALS), sheet("consolidation")
    assert soildaq("export", *names, "--format", "CSV", "-o", "r.txt").status == 0
    found = {(r["run"], r["table"], r["row"], r["key"]): r for r in csv_rows("r.txt")}
    assert float(found["W", "results", "", "water_content_pct"]["value"]) == pytest.approx(25)
    height = found["OED-1", "increments", "2", "height_mm"]
    assert (float(height["value"]), height["unit"]) == (pytest.approx(19), "mm")
    assert float(found["OED-1", "increments", "1", "log_time.t50_range_min.low"]["value"]) < 3.1


def test_a_workbook_has_real_numbers_and_one_worksheet_a_table(soildaq, sheet):
    names = sheet("water-content", id="W", trial=TRIALS), sheet("consolidation")
    soildaq("export", *names, "-o", "r.xlsx", "--units", "us")
    book = openpyxl.load_workbook("r.xlsx")
    assert {"results", "trials", "increments", "readings", "tests"} <= set(book.sheetnames)
    heading, *rows = book["increments"].values
    assert [row[heading.index("height_in")] for row in rows] == pytest.approx(
        [19.5 / 25.4, 19 / 25.4]
    )
    heading, first, _ = book["tests"].values
    assert (first[heading.index("reference")], first[heading.index("top_m")]) == ("007", 4.5)


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1+2", "@SUM(A1)", " =1", "\t=1", "#N/A"])
def test_text_is_never_a_formula(soildaq, sheet, csv_rows, text):
    name = sheet("water-content", {"project": text, "client": "a\x00b"})
    soildaq("export", name, "--table", "tests", "-o", "r.csv")
    assert csv_rows("r.csv")[0]["project"] == (text if text == "#N/A" else f"'{text}")
    soildaq("export", name, "-o", "r.xlsx")
    book = openpyxl.load_workbook("r.xlsx")
    cells = [cell for worksheet in book for row in worksheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == text} == {"s"}


def test_json_holds_what_analyze_prints_and_the_record(soildaq, sheet):
    soildaq("import", sheet("consolidation"))
    assert soildaq("export", "OED-1", "--format", "json", "--json").json["file"] == "OED-1.json"
    (run,) = json.loads(Path("OED-1.json").read_text())["runs"]
    assert run.items() >= soildaq("analyze", "OED-1", "--json").json.items()
    assert (run["sheet"]["height"], run["test"]["location"]) == ("20 mm", "BH1")
    assert (run["readings"][-1]["elapsed_s"], run["readings"][-1]["value"]) == (86400, 1.0)


def test_a_run_with_no_results_yet_gives_up_its_data_but_no_report(soildaq, csv_rows):
    values = {"method": "water-content", "id": "W", "trial": [{"container": "7 g"}]}
    submit(Path("soildaq.db"), StartRun("W", "water-content", None, values, None))
    outcome = soildaq("export", "W", "--table", "sheet", "-o", "w.csv")
    assert (outcome.status, "no results yet" in outcome.err) == (0, True)
    assert {"run": "W", "key": "trial.0.container", "value": "7 g"} in csv_rows("w.csv")
    assert soildaq("report", "W").status == soildaq("export", "W", "-o", "w.ags").status == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["W-1", "-o", "r.out"], "Give --format"),
        (["W-1", "--format", "xlxs"], "Did you mean 'xlsx'?"),
        (["W-1", "-o", "r.csv", "--table", "trial"], "Did you mean 'trials'?"),
        (["W-1", "-o", "r.json", "--table", "trials"], "--table is for CSV"),
        (["W-1", "W-11", "-o", "r.csv"], "There is no run 'W-11'"),
        (["W-1", "-o", "r.xlsx"], "more than a worksheet holds"),
    ],
)
def test_a_bad_request_is_explained_and_writes_nothing(
    soildaq, sheet, monkeypatch, arguments, message
):
    monkeypatch.setattr(spreadsheets, "_WORKSHEET_ROWS", 3)
    soildaq("import", sheet("water-content", id="W-1"))
    outcome = soildaq("export", *arguments)
    assert (outcome.status, message in outcome.err) == (2, True)
    assert not [*Path().glob("r.*"), *Path().glob(".*")]
