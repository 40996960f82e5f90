"""A hydrometer sheet's rules and warnings. At Gs 2.65 and 50 g, each g/L is two points."""

import tomllib

import pytest
from pytest import approx

from daq.analysis import parse_sheet
from daq.methods.hydrometer.sheet import TEMPLATE


def sheet(*values, **keys):
    rows = [{"time": f"{2 * 4**n} min", "value": value} for n, value in enumerate(values)]
    usual = {"hydrometer": "152H", "dry_mass": "50 g", "specific_gravity": 2.65, "blank": 5}
    return usual | {"temperature": "20 degC", "reading": rows} | keys


def column(result, key="finer_pct"):
    return [point[key] for point in result["points"]]


def test_a_blank_is_never_corrected_a_second_time(calc):
    keys = sheet(45, 35, temperature="25 degC", zero_correction=4, temperature_correction=1.3)
    result = calc("hydrometer", **keys)
    assert column(result) == approx([80, 60])
    assert "not applied a second time" in result["warnings"][0]


def test_blanks_at_two_temperatures_are_interpolated(calc):
    blanks = [{"temperature": "18 degC", "value": 7}, {"temperature": "26 degC", "value": 3}]
    assert column(calc("hydrometer", **sheet(45, blank=blanks))) == approx([78])


def test_a_blank_read_once_follows_the_water(calc):
    # From 20 to 25 °C water loses 0.001159 g/cm³, and the glass swells by 0.000125.
    result = calc("hydrometer", **sheet(45, temperature="25 degC", blank_temperature="20 degC"))
    assert column(result, "corrected_reading") == approx([40 + 1.034 * 2.65 / 1.65], abs=0.005)


@pytest.mark.parametrize(
    "keys",
    [
        sheet(1.025, 1.0125, 1.001, blank=1.0, meniscus_correction=0.0005),
        sheet(25, 12.5, 1, blank=0, meniscus_correction=0.5),
        sheet(1.025, 12.5, 1.001, blank=None, zero_correction=0, meniscus_correction=0.5),
    ],
)
def test_a_density_may_be_written_in_full_or_in_thousandths(calc, keys):
    marks = [{"reading": 1.0, "effective_depth": "214 mm"}]
    marks.append({"reading": 1.03, "effective_depth": "91 mm"})
    result = calc("hydrometer", **keys | {"hydrometer": "density"}, standard="BS1377", mark=marks)
    assert column(result) == approx([2 * 2.65 / 1.65 * net for net in (25, 12.5, 1)])
    depth_mm = 214 - 4.1 * 25.5
    bs_1377_mm = 0.005531 * (1.0016 * depth_mm / (1.65 * 2)) ** 0.5
    assert result["points"][0]["diameter_mm"] == approx(bs_1377_mm, rel=0.001)


def test_a_hydrometer_that_stays_in_has_no_displacement_term(calc):
    result = calc("hydrometer", **sheet(50, 40, left_in="2 min"))
    assert column(result, "depth_mm") == approx([175 - 82, 162.95 - 65.6], abs=0.01)
    assert column(calc("hydrometer", **sheet(50, 40, left_in=True)), "depth_mm")[1] == approx(109.4)


def test_a_sinker_sheet_can_be_filled_in_by_hand(calc):
    sinker = {"volume": "25 cm3", "depth": "12 cm", "blank_mass": "35 g"}
    rows = [{"time": "60 min", "mass": "34.611 g"}]
    result = calc("hydrometer", **sheet(hydrometer=None, sinker=sinker, reading=rows))
    (point,) = result["points"]
    assert "`blank` was not applied" in result["warnings"][0]
    assert point["finer_pct"] == approx(50, abs=0.05)
    assert point["diameter_mm"] == approx(0.01365 * (12 / 60) ** 0.5, rel=0.002)


def test_limits_give_the_group_as_far_as_the_curve_decides_it(calc):
    limits = {"liquid_limit": "60 %", "plastic_limit": "25 %"}
    result = calc("hydrometer", **sheet(50, 40), **limits)
    assert (result["uscs"], result["uscs_name"]) == ("CH", "Fat clay")
    assert calc("hydrometer", **sheet(40, 30), **limits)["uscs_name"] is None  # sandy, or not
    assert calc("hydrometer", **sheet(25, 20), **limits)["uscs"] is None


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (sheet(58, 40, 30), ["above 100", "2 min (106.0%)"]),
        (sheet(45, 30, 33, 25), ["rises", "at 32 min (56.0%)."]),
        (sheet(64, 50, dry_mass="100 g"), ["scale", "2 min (64)"]),
        (sheet(45, 400, 30), ["scale", "8 min (400)"]),
        (sheet(1.025, 1.02, blank=0), ["look like densities"]),
        (sheet(45, dry_mass="50 kg"), ["50000 g of soil in a litre"]),
        (sheet(45, meniscus_correction=10), ["`meniscus_correction`"]),
        (sheet(40, blank=None, composite_correction=-5), ["its sign"]),
        (sheet(45, 3), ["negative", "8 min"]),
        (sheet(45, specific_gravity=3.6), ["specific gravity, 3.6"]),
        (sheet(1.02, hydrometer="density", blank=1.002), ["`mark`"]),
    ],
)
def test_a_doubtful_reading_is_named(calc, keys, words):
    warnings = calc("hydrometer", **keys)["warnings"]
    assert any(all(word in warning for word in words) for warning in warnings), warnings


def test_a_drift_of_over_two_degrees_names_the_reading_that_passed_it(calc):
    keys = sheet(45, 40, 35, 30)
    for row, degrees in zip(keys["reading"], (20, 22, 22.5, 23), strict=True):
        row["temperature"] = f"{degrees} degC"
    (warning,) = calc("hydrometer", **keys)["warnings"]
    assert "3.0 °C" in warning
    assert "32 min" in warning


def test_an_excluded_reading_is_listed_but_shapes_nothing(calc):
    result = calc("hydrometer", **sheet(45, 10, 33, 25, exclude=["8 min"]))
    assert column(result, "flags") == [[], ["excluded"], [], []]
    assert [point["finer_pct"] for point in result["grading"]] == approx([80, 56, 40])
    assert result["warnings"] == []


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        (sheet(), "reading"),
        (sheet(45, dry_mass=None), "dry_mass"),
        (sheet(45, dry_mass="0 g"), "dry_mass"),
        (sheet(45, water_content="2 %"), "air_dry_mass"),
        (sheet(45, specific_gravity=1), "specific_gravity"),
        (sheet(45, temperature=None), "temperature"),
        (sheet(45, temperature="76 degC"), "temperature"),
        (sheet(45, hydrometer="153H"), "152H"),
        (sheet(45, standard="DIN 18123"), "standard"),
        (sheet(45, schedule="weekly"), "schedule"),
        (sheet(45, calibration_constant=7), "only one"),
        (sheet(45, passing_split="120 %"), "passing_split"),
        (sheet(45, cylinder_diameter="6 mm"), "cylinder_diameter"),
        (sheet("high"), "reading[1].value"),
        (sheet(reading=[{"time": "0 s", "value": 45}]), "reading[1].time"),
        (sheet(reading=[{"time": "2 min"}]), "reading[1]"),
        (sheet(reading=sheet(40, 45)["reading"][::-1]), "reading[2].time"),
        (sheet(45, mark=[{"reading": n, "to_neck": f"{n} cm"} for n in (1, 9)]), "mark"),
        (sheet(sinker={"volume": "25 cm3", "depth": "12 m", "blank_mass": "35 g"}), "depth"),
    ],
)
def test_impossible_input_is_refused(refusal, keys, named):
    assert named in refusal("hydrometer", **keys)


def test_rows_in_another_order_give_the_same_points(calc):
    rows = sheet(45, 40, 30)["reading"]
    result = calc("hydrometer", **sheet(reading=[rows[2], rows[0], rows[1]]))
    assert column(result) == approx([80, 70, 50])


def test_the_template_can_be_recorded_as_it_stands():
    method, live = parse_sheet(tomllib.loads(TEMPLATE), "template")
    assert method.plan(live).role == "hydrometer"
