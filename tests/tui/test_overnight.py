"""The main job from end to end, through the real command."""

import contextlib
import json
import sqlite3
import subprocess
import sys
import time
from datetime import datetime

import pytest

from daq.operating.control import Control
from simulators.bench import Bench
from simulators.consolidometer import Clay
from simulators.laboratory import Laboratory
from tui.screens.app import SoildaqApp

SHEET = """
method = "consolidation"
id = "R"
station = "oedo1"
height = "20 mm"
diameter = "75 mm"
lever_ratio = 10
schedule = ["2 s", "4 s", "5.5 s"]
"""


def rows(database, query):
    with contextlib.closing(sqlite3.connect(f"{database.as_uri()}?mode=ro", uri=True)) as sql:
        return sql.execute(query).fetchall()


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.1)


def test_the_demo_keeps_every_time_and_recovers_cv(soildaq, tmp_path):
    database = tmp_path / "demo.db"
    assert soildaq("demo", "--headless", "--db", database).status == 0
    slots = rows(database, "SELECT due_s, status FROM scheduled_readings WHERE run = 'demo-clay'")
    minutes = [0.25, 0.5, 1, 2, 4, 8, 16, 32, 60, 120, 240, 480, 960, 1440]
    assert set(slots) == {(60 * each, "ok") for each in minutes}
    increments = soildaq("analyze", "demo-clay", "--db", database, "--json").json["increments"]
    assert len(increments) >= 3
    for increment in increments:
        for method in ("root_time", "log_time"):
            found = increment[method]["cv_m2_per_year"]
            assert found == pytest.approx(Clay().cv_m2_per_year, rel=0.07)
    channel_days = rows(database, "SELECT DISTINCT run, stage FROM readings")
    assert database.stat().st_size < 1e6 * len(channel_days)


def test_at_real_speed_times_are_true_and_the_run_outlives_the_tui(soildaq, tmp_path):
    clay, database = Clay(), tmp_path / "soildaq.db"
    (tmp_path / "sheet.toml").write_text(SHEET)

    async def quit_at_once(pilot):
        await pilot.press("q")

    with Bench(time.time) as bench:
        laboratory = Laboratory(bench)
        laboratory.dial_station("oedo1", clay)
        laboratory.write_lab_file(tmp_path / "lab.toml")
        try:
            assert soildaq("start", "sheet.toml").status == 0
            SoildaqApp(Control(tmp_path / "lab.toml", database)).run(
                headless=True, auto_pilot=quit_at_once
            )
            assert "88.79 kPa" in soildaq("load", "R", "4kg").out  # 4 × 9.80665 × 10 / 0.004418
            armed = "SELECT 1 FROM readings WHERE channel = 'displacement'"
            seen = len(rows(database, armed))
            wait_for(lambda: len(rows(database, armed)) > seen + 10)
            loaded_s = clay.load(88.79, time.time()).at_s
            done = "SELECT 1 FROM scheduled_readings WHERE status != 'pending'"
            wait_for(lambda: len(rows(database, done)) == 3)
            assert soildaq("status", "--json").json["runs"][0]["stage"] == 1
        finally:
            soildaq("stop")
    taken = rows(
        database,
        "SELECT due_s, status, utc FROM scheduled_readings "
        "JOIN readings USING (run, stage, channel, elapsed_s)",
    )
    assert [status for _, status, _ in taken] == ["ok"] * 3
    for due_s, _, utc in taken:
        assert datetime.fromisoformat(utc).timestamp() - loaded_s == pytest.approx(due_s, abs=0.15)
    assert soildaq("status").status == 1  # an open run, and no recorder


def test_fit_gives_a_result_or_a_reason_for_every_measured_file(soildaq, shared):
    files = sorted((shared / "data/increments").glob("*.csv"))
    lines = soildaq("fit", *files, "--height", "20mm", "--json").out.splitlines()
    fits = {file.stem: json.loads(line) for file, line in zip(files, lines, strict=True)}
    for fit in fits.values():
        assert (fit["root_time"]["t90_min"] is None) == bool(fit["root_time"]["reason"])
        assert (fit["log_time"]["t50_min"] is None) == bool(fit["log_time"]["reason"])
    for name, t50, t90 in [("groundhog", 1.72, 5.45), ("nitk_vlab", 1.5, 7.08)]:
        assert fits[name]["log_time"]["t50_min"] == pytest.approx(t50, rel=0.15)
        assert fits[name]["root_time"]["t90_min"] == pytest.approx(t90, rel=0.20)


LAB = """
[instruments.dial1]
driver = "mitutoyo"
port = "no-such-port"
unit = "mm"
[stations.oedo1]
displacement = "dial1"
"""


@pytest.mark.parametrize(
    ("wrong", "right", "says"),
    [
        ("heigth", "height", "Did you mean 'height'?"),
        ("20", '"20 mm"', "has no unit"),
        ("mitotoyo", "mitutoyo", "Did you mean 'mitutoyo'?"),
        ('station = "oedo2"', 'station = "oedo1"', "no station 'oedo2'"),
        ("", "", "no-such-port"),
    ],
)
def test_bad_input_names_its_cause_and_changes_nothing(soildaq, tmp_path, wrong, right, says):
    (tmp_path / "sheet.toml").write_text(SHEET.replace(right, wrong))
    (tmp_path / "lab.toml").write_text(LAB.replace(right, wrong))
    outcome = soildaq("start", "sheet.toml")
    assert outcome.status == 2
    assert says in outcome.err
    assert sorted(each.name for each in tmp_path.iterdir()) == ["lab.toml", "sheet.toml"]


def test_headless_code_never_imports_textual():
    code = (
        "import sys, tui.main, tui.demo, daq.recorder.process; tui.main.build_app([]); "
        "sys.exit('textual' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
