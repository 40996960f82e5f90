"""Guided capture can take each weighed method from a bare name to a result."""

from pathlib import Path

import pytest
from pytest import approx

from daq.capture.session import open_capture
from daq.operating.control import Control

TIN = {"container": "10 g", "wet": "34 g", "dry": "30 g"}  # 20%
FLASK = {"flask_water_soil": "534 g", "temperature": "20 degC", "flask_water": "500 g"}


@pytest.mark.parametrize(
    ("method", "answers", "key", "value"),
    [
        ("water-content", TIN, "water_content_pct", 20),
        ("specific-gravity", FLASK | {"dry_soil": "54 g"}, "specific_gravity", 2.7),
        ("specific-gravity", FLASK | {"dish": "9 g", "dish_soil": "63 g"}, "specific_gravity", 2.7),
        ("coarse-specific-gravity", {"surface_dry": "1010 g", "temperature": "20 degC",
         "submerged": "625 g", "oven_dry": "1000 g"}, "absorption_pct", 1),
        ("core-cutter", TIN | {"height": "12.5 cm", "diameter": "10 cm", "cutter": "1274 g",
         "cutter_and_soil": "2884 g"}, "dry_density_g_cm3", 1.64 / 1.2),
        ("wax-density", TIN | {"soil": "200 g", "waxed": "209 g", "waxed_submerged": "99 g",
         "temperature": "4 degC"}, "dry_density_g_cm3", 2 / 1.2),
        ("sand-cone", TIN | {"sand_density": "1.5 g/cm3", "sand_in_cone": "500 g", "wet_soil":
         "1800 g", "jar_before": "7 kg", "jar_after": "5 kg"}, "dry_density_g_cm3", 1.5),
        ("compaction", TIN | {"mould_mass": "4 kg", "mould_volume": "1 l",
         "mould_and_soil": "6 kg"}, "mould_volume_cm3", 1000),
        ("atterberg", TIN | {"blows": "25"}, "plastic_limit_pct", 20),
        ("atterberg", TIN | {"penetration": "20 mm"}, "plastic_limit_pct", 20),
    ],
)  # fmt: skip
def test_answering_each_step_leads_to_the_result(soildaq, method, answers, key, value):
    control = Control(Path("lab.toml"), Path("soildaq.db"))
    capture = open_capture(control, {"method": method, "id": "T"}, "T")
    while entry := next((e for e in capture.state().entries if e.state != "done"), None):
        if (answer := answers.get(entry.key.rpartition(".")[2])) is None:
            capture.skip(entry.key)
        elif entry.state == "drying":
            capture.accept_dry(entry.key)
        else:
            capture.type(entry.key, answer)
    state = capture.state()
    assert state.problem is None and state.result.value(key) == approx(value, 1e-4)
