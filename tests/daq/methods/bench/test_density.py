"""Examples are from worked-examples.md, or named as in published-examples.json."""

import pytest
from pytest import approx

CORE = {
    "height": "12.5 cm",
    "diameter": "10.0 cm",
    "cutter": "1274 g",
    "cutter_and_soil": "2884 g",
    "water_content": "28.1 %",
    "specific_gravity": 2.65,
}
HOLE = {
    "sand_density": "1.40 g/cm3",
    "sand_in_hole": "2135 g",
    "wet_soil": "2532 g",
    "water_content": "27.4 %",
    "specific_gravity": 2.65,
}
KEYS = "volume_cm3 bulk_density_g_cm3 dry_density_g_cm3 void_ratio porosity_pct saturation_pct"


@pytest.mark.parametrize(
    ("method", "sheet", "answers"),
    [
        ("core-cutter", CORE, [981.7, 1.640, 1.280, 1.070, 51.7, 69.6]),
        ("sand-cone", HOLE, [1525, 1.660, 1.303, 1.033, 50.8, 70.3]),
    ],
)
def test_the_worked_density_examples(calc, method, sheet, answers):
    result = calc(method, **sheet)
    assert [result[key] for key in KEYS.split()] == approx(answers, rel=8e-4)


@pytest.mark.parametrize(
    "size",
    [
        {"height": ["49.9 mm", "50.1 mm"], "length": "5 cm", "width": "4 cm"},
        {"volume": "0.1 l"},
        {"length": "5 cm", "diameter": "50.4627 mm"},
    ],
)
def test_a_trimmed_specimen_may_be_a_block_a_cylinder_or_a_volume(calc, size):
    result = calc("core-cutter", soil="200 g", dry_soil="160 g", **size)
    assert (result["dry_density_g_cm3"], result["water_content_pct"]) == approx((1.6, 25), 1e-5)
    assert result["void_ratio"] is None and "specific gravity" in result["remarks"]["void_ratio"]


@pytest.mark.parametrize(
    ("change", "failed"),
    [
        ({"cutter_and_soil": "3400 g"}, {"saturation"}),
        ({"cutter_and_soil": "5400 g"}, {"density", "void_ratio"}),
        ({"height": "12.5 m"}, {"density"}),
        ({"specific_gravity": 8.65}, {"specific_gravity"}),
        ({"maximum_dry_density": "1.1 g/cm3"}, {"relative_compaction"}),
    ],
)
def test_a_doubtful_density_warns(calc, change, failed):
    result = calc("core-cutter", **CORE | change)
    assert calc.failed(result) == failed and len(result["warnings"]) == len(failed)


def test_a_forgotten_cutter_warns(calc):
    assert "`cutter`" in " ".join(calc("core-cutter", **CORE | {"cutter": None})["warnings"])


@pytest.mark.parametrize(
    ("method", "sheet", "key"),
    [
        ("core-cutter", CORE | {"cutter": "2900 g"}, "`cutter_and_soil`"),
        ("core-cutter", CORE | {"height": "12.5 g"}, "height"),
        ("core-cutter", CORE | {"height": None}, "`height`"),
        ("core-cutter", CORE | {"specific_gravity": 0.9}, "specific_gravity"),
        ("sand-cone", HOLE | {"sand_in_hole": None}, "`jar_before`"),
        ("sand-cone", HOLE | {"water_range": ["12 %", "16 %"]}, "`water_range`"),
        ("wax-density", {"soil": "9 g", "waxed": "8 g", "waxed_submerged": "4 g"}, "`waxed`"),
        ("wax-density", {"soil": "9 g", "waxed": "19 g", "displaced_volume": "9 ml"}, "`waxed`"),
    ],
)
def test_an_impossible_density_test_is_refused(calc, method, sheet, key):
    assert key in calc.refusal(method, **sheet)


@pytest.mark.parametrize(
    ("maximum", "optimum", "verdict"),
    [
        ("1.36 g/cm3", "26 %", "pass"),
        ("13.34 kN/m3", "30.4 %", "pass"),
        ("88.6 pcf", "26 %", "fail"),
        ("1.36 g/cm3", "25 %", "fail"),
        ("1.36 g/cm3", None, None),
    ],
)
def test_a_fill_passes_only_if_both_density_and_water_do(calc, maximum, optimum, verdict):
    needs = {"required_compaction": "95 %", "water_range": ["-3 %", "+2 %"]}
    result = calc(
        "sand-cone", **HOLE, **needs, maximum_dry_density=maximum, optimum_water_content=optimum
    )
    assert result["verdict"] == verdict
    assert bool(result["warnings"]) == (verdict != "pass")


def test_sandcone_fcalculos_with_both_calibrations(calc):
    filling = {"mould": "6245 g", "mould_and_sand": "9255 g", "volume": "2085.56 cm3"}
    sheet = {
        "cone_calibration": [{"before": "4.485 kg", "after": "2.805 kg"}],
        **{"jar_before": "4.905 kg", "jar_after": "0.98 kg", "wet_soil": "3.075 kg"},
        **{"container": "39.22 g", "wet": "337.57 g", "dry": "329.43 g"},
    }
    result = calc("sand-cone", sand_calibration=[filling], **sheet)
    keys = "sand_density_g_cm3 volume_cm3 water_content_pct bulk_density_g_cm3 dry_density_g_cm3"
    assert [result[k] for k in keys.split()] == approx([1.4433, 1555.5, 2.805, 1.977, 1.923], 2e-4)
    fillings = [filling, filling | {"mould_and_sand": "9300 g"}]
    assert calc.failed(calc("sand-cone", sand_calibration=fillings, **sheet)) == {
        "sand_calibration"
    }
    assert "`jar_after`" in calc.refusal(
        "sand-cone", sand_calibration=fillings, **sheet | {"jar_after": "3.5 kg"}
    )


@pytest.mark.parametrize(
    ("before", "after", "soil", "water", "dry", "relative"),
    [
        (6.633, 2.913, 2.42, 8.162, 1.355, 67.4),
        (6.457, 2.606, 2.753, 8.073, 1.461, 72.7),
        (6.46, 2.819, 2.719, 7.825, 1.580, 78.6),
    ],
)
def test_sandcone_densidad_de_campo_gives_the_right_dry_values(
    calc, before, after, soil, water, dry, relative
):
    result = calc(
        "sand-cone",
        **{"sand_density": "1428.5 kg/m3", "sand_in_cone": "1.361 kg", "wet_soil": f"{soil} kg"},
        **{"jar_before": f"{before} kg", "jar_after": f"{after} kg", "water_content": f"{water} %"},
        maximum_dry_density="2.01 g/cm3",
    )
    assert result["dry_density_g_cm3"] == approx(dry, abs=6e-4)
    assert result["relative_compaction_pct"] == approx(relative, abs=0.05)


def test_wax_civil_services(calc):
    lump = {"soil": "683 g", "waxed": "690.6 g", "displaced_volume": "350 cm3"}
    soil = {"water_content": "17 %", "specific_gravity": 2.73}
    result = calc("wax-density", wax_density="0.89 g/cm3", **lump, **soil)
    answers = [341.461, 2.0002, 1.7096, 0.5969, 37.38, 77.76]
    assert [result[key] for key in KEYS.split()] == approx(answers, rel=1e-4)


def test_wax_calculos_needs_no_water_content(calc):
    lump = {"soil": "27.56 g", "waxed": "29.19 g", "displaced_volume": "15 cm3"}
    result = calc("wax-density", wax_density="0.7995 g/cm3", **lump)
    assert (result["wax_volume_cm3"], result["bulk_density_g_cm3"]) == approx((2.039, 2.126), 3e-4)
    assert result["dry_density_g_cm3"] is None


@pytest.mark.parametrize(("waxed", "density"), [("106.98 g", 1.703), ("106.74 g", 1.702)])
def test_wax_submerged_weighing_with_one_waxed_mass_throughout(calc, waxed, density):
    lump = {"soil": "102.74 g", "waxed": waxed, "waxed_submerged": "42.2 g"}
    result = calc("wax-density", wax_density="0.92 g/cm3", temperature="23 degC", **lump)
    assert result["bulk_density_g_cm3"] == approx(density, abs=5e-4)
