"""Setting a loader up from the command line."""

from pathlib import Path

import pytest

from daq.lab.config import read_lab
from simulators.air_frame import AirFrame
from simulators.consolidometer import Clay
from simulators.laboratory import Laboratory

SHEET = """method = "consolidation"
id = "R"
station = "oedo1"
height = "20 mm"
area = "50 cm2"
loading.stresses = ["100 kPa", "1500 kPa"]
"""


@pytest.fixture
def laboratory(rig):
    laboratory = Laboratory(rig.bench)
    laboratory.add_gauge("oedo1", lambda at_s: 2.0)
    laboratory.add_loader("oedo1", AirFrame(Clay()))
    laboratory.write_lab_file(rig.lab)
    return laboratory


def test_a_list_beyond_the_frame_is_refused_and_its_port_is_not_probed(soildaq, laboratory):
    Path("sheet.toml").write_text(SHEET)
    refused = soildaq("start", "sheet.toml")
    assert refused.status == 2
    assert "gives 1400 kPa on this specimen" in " ".join(refused.err.split())
    assert soildaq("ports", "--probe", laboratory.instruments["oedo1-air"]["port"]).status == 2
    assert not laboratory.cable("oedo1-air").received


def test_doctor_finds_an_analog_set_point_source(soildaq, laboratory):
    laboratory.devices["oedo1-air"].source = "A"
    findings = soildaq("doctor", "--json").json["findings"]
    assert any("analog" in each["text"] for each in findings if each["verdict"] == "problem")


def test_doctor_gives_a_waiting_frames_command_in_a_form_that_can_be_pasted(
    soildaq, rig, laboratory
):
    async def story():
        async with rig.recording():
            await rig.start(id="BH1 2 m", diameter="75 mm", loading={"stresses": ["100 kPa"]})
            await rig.wait(5)

    rig.laboratory = laboratory
    rig.clock.run(story())
    findings = soildaq("doctor", "--json").json["findings"]
    assert any('`soildaq go "BH1 2 m"`' in each["text"] for each in findings)


def test_a_calibration_gives_each_direction_its_own_friction(soildaq, laboratory):
    points = ("10=50N", "300=2950N", "700=6950N", "300=3050N", "10=150N")
    assert soildaq("calibrate", "oedo1-air", *(f"--point={each}" for each in points)).status == 0
    frame = read_lab(Path("lab.toml")).station("oedo1")["loader"].frame
    # 200 kPa on 50 cm² is 1,000 N, and friction is 50 N on a piston of 100 cm².
    both_ways = [frame.pressure_kpa(200, 50, rising) for rising in (True, False)]
    assert both_ways == pytest.approx([105, 95])
