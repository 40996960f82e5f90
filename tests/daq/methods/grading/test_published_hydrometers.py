"""Published hydrometer sheets, each named for its source. Wrong answers are set right."""

import json

import pytest
from pytest import approx

from calc.grading import Curve, Point

SOILTESTR = {
    "hydrometer": "152H",
    "standard": "ASTM D7928",
    "specific_gravity": 2.7,
    "meniscus_correction": 1,
    "bulb_volume": "55 cm3",
    "cylinder_area": "27.9 cm2",
    "mark": [{"reading": -5, "to_centre": "20.3 cm"}, {"reading": 60, "to_centre": "8.6 cm"}],
}


def readings(minutes, values, temperatures=(), blanks=()):
    rows = [{"time": f"{t} min", "value": v} for t, v in zip(minutes, values, strict=True)]
    for row, temperature in zip(rows, temperatures, strict=False):
        row["temperature"] = f"{temperature} degC"
    for row, blank in zip(rows, blanks, strict=False):
        row["companion"] = blank
    return rows


def column(result, key):
    return [point[key] for point in result["points"]]


def tin(*masses_g):
    return {k: f"{g} g" for k, g in zip(("container", "wet", "dry"), masses_g, strict=True)}


# fmt: off
def test_das_style_three_corrections(calc):
    result = calc(
        "hydrometer", hydrometer="152H", dry_mass="50 g", specific_gravity=2.75,
        temperature="28 degC", meniscus_correction=1, zero_correction=7,
        temperature_correction=2.15,
        reading=readings([0.25, 0.5, 1, 2, 4, 8, 15, 30, 60, 120, 240, 480, 1440, 2880],
                         [51, 48, 47, 46, 45, 44, 43, 42, 40, 38, 34, 32, 29, 27]))
    assert column(result, "diameter_mm") == approx(
        [0.0676, 0.0493, 0.0351, 0.0251, 0.0179, 0.0128, 0.0094, 0.0067, 0.0048, 0.0035, 0.0025,
         0.0018, 0.0011, 0.0008], rel=0.007, abs=0.00005)
    assert column(result, "finer_pct") == approx(  # the source rounds a to 0.98
        [90.45, 84.57, 82.61, 80.65, 78.69, 76.73, 74.77, 72.81, 68.89, 64.97, 57.13, 53.21, 47.33,
         43.41], abs=0.15)
    assert (result["standard"], result["d10_mm"], result["warnings"]) == ("ASTM D422", None, [])


def test_envalysis_clay_loam_with_the_tabulated_temperature_correction(calc):
    result = calc(
        "hydrometer", hydrometer="152H", dry_mass="50 g", specific_gravity=2.65,
        temperature="23 degC", zero_correction=2,
        reading=readings([0.66, 2, 5, 15, 30, 60, 180], [39, 33, 29, 23, 22, 20, 18]))
    assert column(result, "finer_pct") == approx([75.4, 63.4, 55.4, 43.4, 41.4, 37.4, 33.4])
    assert column(result, "diameter_mm") == approx(  # the source corrects the depth too: +1%
        [0.05155, 0.03102, 0.02019, 0.01214, 0.00864, 0.00618, 0.00361], rel=0.014)


def test_soiltestr_spreadsheet(calc):
    result = calc("hydrometer", **SOILTESTR | {
        "air_dry_mass": "49.521 g", "hygroscopic": tin(0, 7.594, 7.499), "viscosity": "0.01 P",
        "temperature": "21.5 degC", "bulb_volume": "54.1 cm3", "cylinder_area": "27.4324 cm2",
        "mark": [{"reading": -5, "to_centre": "18.9 cm"}, {"reading": 60, "to_centre": "7.9 cm"}],
        "blank": 6.25, "reading": readings([259, 1252], [13, 11.75])})
    assert result["dry_mass_g"] == approx(48.9015, abs=1e-4)
    assert column(result, "depth_mm") == approx([150.37, 152.486], abs=0.005)
    assert column(result, "diameter_mm") == approx([0.0032351, 0.00148173], rel=3e-4)
    assert column(result, "finer_pct") == approx([13.6491, 11.1215], abs=0.002)


@pytest.mark.parametrize(("mass_g", "area_cm2", "first", "second", "clay_pct"), [
    (49.521, 26.1, 13.0, 11.75, 12.06), (50.462, 27.2, 14.5, 12.0, 13.24),
    (49.708, 27.9, 14.0, 12.0, 13.07), (49.51, 27.9, 14.0, 11.0, 11.8),
    (49.561, 28.1, 15.5, 12.0, 14.23), (50.602, 27.4, 13.25, 12.0, 12.3),
    (49.16, 26.4, 14.25, 11.5, 12.75), (49.514, 26.6, 12.75, 10.5, 10.23),
    (49.771, 26.7, 14.0, 12.0, 13.06), (49.124, 26.8, 14.5, 12.0, 13.61),
])
def test_soiltestr_replicates(calc, mass_g, area_cm2, first, second, clay_pct):
    result = calc("hydrometer", **SOILTESTR | {
        "air_dry_mass": f"{mass_g} g", "hygroscopic": tin(1.093, 7.594, 7.499), "blank": 6.25,
        "temperature": "21.5 degC", "cylinder_area": f"{area_cm2} cm2",
        "reading": readings([261, 1252], [first, second])})
    assert result["clay_pct"] == approx(clay_pct, abs=0.01)


@pytest.mark.parametrize(("mass_g", "weighings", "minutes", "values", "finer_pct"), [
    (29.342, (1.091, 20.289, 19.414), [2, 8, 15, 50, 119, 361, 599, 1513],
     [33.25, 33, 32.25, 30, 29, 26.25, 25, 23.25], [92.05, 63.47]),
    (54.24, (1.091, 14.68, 14.546), [2, 7, 16, 48, 119, 357, 597, 1510],
     [32.5, 30, 27.75, 24, 21, 17.25, 17, 15], [43.14, 17.95]),
], ids=["gumbo clay", "infield mix"])
def test_soiltestr_companion_cylinders(calc, mass_g, weighings, minutes, values, finer_pct):
    rows = readings(minutes, values, [22, 22, 22, 21.9, 21.9, 21.7, 22, 21.7],
                    [7, 7, 7, 7.25, 7, 7.25, 7, 7])
    result = calc("hydrometer", **SOILTESTR, air_dry_mass=f"{mass_g} g",
                  hygroscopic=tin(*weighings), reading=rows)
    curve = Curve([Point(**point) for point in result["grading"]])
    assert [curve.finer_pct(0.02), result["clay_pct"]] == approx(finer_pct, abs=0.02)
    assert result["warnings"] == []


@pytest.mark.parametrize(("mass_g", "warm", "values", "diameters_mm", "finer_pct"), [
    (52.127, 21.5, [16, 15, 11.5, 10.5, 9.5, 8.5, 8.2, 8, 7],
     [0.04493, 0.03204, 0.02329, 0.0166, 0.01221, 0.0087, 0.006165, 0.003087, 0.00127],
     [22.92, 21.08, 14.63, 12.47, 10.62, 8.78, 8.23, 7.86, 6.02]),
    (52.005, 21, [16.5, 15.5, 12, 10.5, 9.5, 8.4, 8.2, 8, 7.5],
     [0.04475, 0.0319, 0.0232, 0.0166, 0.01221, 0.008706, 0.006165, 0.003087, 0.001265],
     [23.57, 21.73, 15.27, 12.5, 10.65, 8.62, 8.25, 7.88, 6.96]),
], ids=["50A", "50B"])
def test_mgs1_calibration_constant(calc, mass_g, warm, values, diameters_mm, finer_pct):
    result = calc(
        "hydrometer", hydrometer="152H", moist_mass=f"{mass_g} g", water_content="2.68 %",
        particle_density="2.987 g/cm3", calibration_constant=7.5, bulb_volume="64 cm3",
        cylinder_area="29 cm2", meniscus_correction=1, viscosity="0.01 P", temperature="21 degC",
        mark=[{"reading": 0, "to_centre": "17.5 cm"}, {"reading": 50, "to_centre": "6.6 cm"}],
        reading=readings([1, 2, 4, 8, 15, 30, 60, 240, 1440], values, [warm] * 3))
    assert result["standard"] == "ASTM D7928"
    assert column(result, "diameter_mm") == approx(diameters_mm, rel=0.001)
    assert column(result, "finer_pct") == approx(finer_pct, abs=0.01)


def test_nitk_is_2720_without_its_misprint(calc):
    marks = zip([0.995, 1, 1.005, 1.01, 1.015, 1.02, 1.025, 1.03, 1.035],
                [12, 10.5, 9, 7.5, 6, 4.65, 3.25, 2, 0.6], strict=True)
    result = calc(
        "hydrometer", hydrometer="density", standard="IS 2720", dry_mass="50 g",
        specific_gravity=2.57, viscosity="0.008 P", meniscus_correction=0.001, fines="50 %",
        bulb_height="16.6 cm", hydrometer_volume="85 cm3", cylinder_area="32.2 cm2",
        mark=[{"reading": reading, "to_neck": f"{cm} cm"} for reading, cm in marks],
        reading=readings([0.25, 0.5, 1, 2, 4, 8, 16, 32, 64, 1440],
                         [1.016, 1.0155, 1.015, 1.0135, 1.012, 1.0095, 1.0085, 1.007, 1.0055,
                          1.001]))
    assert result["points"][4]["depth_mm"] == approx(135.8, abs=0.05)
    assert column(result, "diameter_mm") == approx(  # printed with 0.0199, and depths off a graph
        [0.0879, 0.0627, 0.0446, 0.0321, 0.0233, 0.0167, 0.0120, 0.0086, 0.0061, 0.0013],
        rel=0.013, abs=0.00006)
    published = [55.59, 53.96, 52.32, 47.42, 42.51, 34.34, 31.07, 26.16, 21.26, 6.54]
    assert column(result, "specimen_finer_pct") == approx(published, rel=0.002)
    assert column(result, "finer_pct") == approx([pct / 2 for pct in published], rel=0.002)
    too_coarse, uncorrected = result["warnings"]  # all passed 75 µm, yet 56% is finer than 88 µm
    assert "mismatch" in too_coarse
    assert "dispersant" in uncorrected


def test_hidrometri_151h_is_not_over_100(calc):
    keys = {"hydrometer": "151H", "dry_mass": "50 g", "temperature": "29 degC", "blank": 1.001,
            "reading": readings([2, 5, 15, 30, 60], [1.03, 1.028, 1.027, 1.026, 1.023])}
    assert column(calc("hydrometer", **keys, specific_gravity=2.45), "diameter_mm") == approx(
        [0.0269, 0.0175, 0.0103, 0.0073, 0.0054], rel=0.006)
    for gravity, finer_pct in ((2.49, [96.9, 90.2, 86.9, 83.6, 73.5]),
                               (2.91, [88.4, 82.3, 79.2, 76.2, 67.0])):
        result = calc("hydrometer", **keys, specific_gravity=gravity, meniscus_correction=0.001)
        assert column(result, "finer_pct") == approx(finer_pct, abs=0.05)


def test_byu_first_row_with_the_right_percent(calc):
    (point,) = calc(
        "hydrometer", hydrometer="152H", dry_mass="50 g", specific_gravity=2.6,
        temperature="76 degF", zero_correction=3, meniscus_correction=1,
        temperature_correction=1.26111, reading=readings([0.25], [32]))["points"]
    assert point["corrected_reading"] == approx(30.26111)
    assert point["diameter_mm"] == approx(0.08716, rel=0.007)  # its K is for 24 °C, not 24.4
    assert point["finer_pct"] == approx(61.13, abs=0.15)  # printed as 79.89; a is rounded to 1.01


def test_aashto_t88_single_reading(calc):
    (point,) = calc(
        "hydrometer", hydrometer="152H", standard="AASHTO T 88", dry_mass="81.09 g",
        specific_gravity=2.65, composite_correction=7.5, passing_split="58 %",
        temperature="20 degC", reading=readings([2], [38]))["points"]
    assert [point["specimen_finer_pct"], point["finer_pct"]] == approx([37.61, 21.82], abs=0.005)


def test_the_textbook_density_scale_problem(calc):
    (point,) = calc(
        "hydrometer", hydrometer="density", dry_mass="50 g", specific_gravity=2.7,
        viscosity="1.0 mPa.s", zero_correction=2.5, meniscus_correction=0.52,
        temperature_correction=1.3, fines="50 %",
        reading=[{"time": "60 min", "value": 19.5, "depth": "14 cm"}])["points"]
    assert point["diameter_mm"] == approx(0.0065, abs=0.00005)
    assert point["corrected_reading"] == approx(18.82)
    assert [point["specimen_finer_pct"], point["finer_pct"]] == approx([59.8, 29.9], abs=0.05)
# fmt: on


@pytest.mark.parametrize("method", ["hydrometer", "sieve"])
def test_the_reference_sheets_give_their_expected_results(soildaq, shared, method):
    result = soildaq("calc", shared / "sheets" / f"{method}.toml", "--json").json
    expected = json.loads((shared / "sheets" / "expected.json").read_text())[method]
    for key, wanted in expected.items():
        found = result
        for step in key.split("."):
            found = found[int(step) if step.isdigit() else step]
        assert found == (wanted if isinstance(wanted, str) else approx(wanted[0], abs=wanted[1]))
