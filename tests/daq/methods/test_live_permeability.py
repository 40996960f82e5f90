"""Both permeability tests through the real drivers, recorder and store."""

import numpy as np
import pytest

from calc.flow import spells_of_flow
from daq.analysis import analyze_recording, sheet_of
from daq.store.archive import Archive
from daq.store.changes.runs import Go, KeyReading
from simulators.permeameter import Permeameter

SPECIMEN = {"station": "p1", "length": "12 cm", "area": "50 cm2", "temperature": "20 degC"}
CONSTANT = SPECIMEN | {"method": "constant-head", "head": "100 cm"}
FALLING = SPECIMEN | {"method": "falling-head", "standpipe_area": "0.5 cm2"}


def record(rig, sheet, cell, seconds, meanwhile=None):
    async def story():
        async with rig.recording():
            await rig.start(**sheet)
            await rig.submit(Go("R"))
            cell.opened_s = rig.clock.now_s + 20  # the valve is opened a little late
            await (meanwhile() if meanwhile else rig.wait(seconds))

    rig.clock.run(story())
    with Archive(rig.database) as archive:
        recording = archive.recording("R")
    method, parsed = sheet_of(recording)
    return analyze_recording(recording), method.outlook(parsed, recording)


@pytest.mark.parametrize("k_m_s", [2e-5, 1e-7])
def test_constant_head_recovers_k_though_the_beaker_is_emptied(rig, k_m_s):
    cell = Permeameter(k_m_s)
    rig.laboratory.add_balance("p1", cell.outflow_g, decimals=2)
    result, outlook = record(rig, CONSTANT, cell, 1500)
    assert result.value("k_m_s") == pytest.approx(k_m_s, rel=0.02)
    assert result.warnings == []
    assert "steady" in outlook.text


@pytest.mark.parametrize("k_m_s", [5e-6, 2e-8])
def test_falling_head_recovers_k_though_the_standpipe_is_refilled(rig, k_m_s):
    cell = Permeameter(k_m_s)
    rig.laboratory.add_level("p1", cell.level_mm)
    result, _ = record(rig, FALLING, cell, 1200)
    assert result.value("k_m_s") == pytest.approx(k_m_s, rel=0.02)
    assert result.warnings == []


def test_falling_head_from_timed_keys(rig):
    cell = Permeameter(5e-7)
    rig.laboratory.stations["p1"] = {}

    async def read_the_standpipe():
        for _ in range(6):
            await rig.wait(300)
            level = round(cell.level_mm(rig.clock.now_s))
            await rig.submit(KeyReading("R", "level", level, "mm", f"{level} mm", "tester"))

    result, _ = record(rig, FALLING, cell, 0, read_the_standpipe)
    assert result.value("k_m_s") == pytest.approx(5e-7, rel=0.02)


def test_a_specimen_that_clogs_gets_a_warning(rig):
    cell = Permeameter(drift_per_s=-5e-4)
    rig.laboratory.add_balance("p1", cell.outflow_g, decimals=2)
    result, outlook = record(rig, CONSTANT, cell, 600)
    assert any("keeps drifting" in each for each in result.warnings)
    assert "drifting" in outlook.text


def test_no_flow_gives_no_k(rig):
    cell = Permeameter(0.0)
    rig.laboratory.add_balance("p1", cell.outflow_g)
    result, _ = record(rig, CONSTANT, cell, 30)
    assert result.value("k_m_s") is None
    assert "No even flow" in result.warnings[0]


@pytest.mark.parametrize(
    "mass",
    [
        lambda t: np.floor(0.02 * t / 0.05) * 0.05,  # drops of 0.05 g
        lambda t: 0.02 * np.minimum(t, 700),  # the valve is closed
        lambda t: np.where((t > 800) & (t < 830), 0, 150 + 0.02 * t),  # the beaker is lifted off
        lambda t: 0.02 * t + np.random.default_rng(1).normal(0, 0.03, len(t)),
    ],
)
def test_interruptions_do_not_bias_the_rate(mass):
    t = np.arange(0, 2000.0, 2)
    rates = [spell.rate_per_s for spell in spells_of_flow(t, mass(t), mass(t))]
    assert len(rates) >= 6
    assert rates == pytest.approx([0.02] * len(rates), rel=0.04)
