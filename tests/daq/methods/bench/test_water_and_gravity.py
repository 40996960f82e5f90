"""Quoted names are entries of published-examples.json."""

import pytest
from pytest import approx

FLASK = {"dry_soil": "73.56 g", "flask_water": "577.12 g", "flask_water_soil": "623.18 g"}
WATER = {15: 0.999103, 20: 0.998207, 25: 0.997048, 27: 0.996516, 30: 0.995649}  # IAPWS-95


def test_wc_soiltestr(calc):
    trials = calc.rows(
        container=([7.162, 7.231, 7.192, 7.115], "g"),
        wet=([15.375, 14.659, 14.049, 19.141], "g"),
        dry=([14.308, 13.664, 13.137, 17.517], "g"),
    )
    result = calc("water-content", trial=trials)
    found = calc.column(result["trials"], "water_content_pct")
    assert found == approx([14.9314, 15.4671, 15.3406, 15.6124], abs=1e-4)
    assert result["warnings"] == []


def test_wc_mgs1_100g(calc):
    trials = calc.rows(
        container=([2.1593, 3.1176, 6.304, 3.147], "g"),
        wet=([102.3109, 103.8898, 111.67, 105.19], "g"),
        dry=([99.6972, 101.2505, 109.03, 102.7], "g"),
    )
    result = calc("water-content", trial=trials)
    assert result["median_water_content_pct"] == approx(2.625, abs=5e-4)
    assert result["standard_deviation_pct"] == approx(0.091, abs=5e-4)


@pytest.mark.parametrize(
    ("waters", "failed"),
    [([15, 19], {"repeatability"}), ([150, 154], set()), ([900], {"water_content"})],
)
def test_water_contents_must_agree_in_proportion_and_be_plausible(calc, waters, failed):
    result = calc("water-content", trial=calc.rows(water_content=(waters, "%")))
    assert calc.failed(result) == failed


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"dry": "31 g"}, "`wet` (30 g) must be at least `dry`"),
        ({"dry": "10 g"}, "more than `container`"),
        ({"wet": "30 mm"}, "trial[1].wet"),
        ({"wet": 30}, "no unit"),
        ({"container": None}, "`container` is missing"),
        ({"water_content": "20 %"}, "not both"),
        ({"tare": "10 g"}, "two spellings"),
    ],
)
def test_impossible_weighings_are_refused_by_key(calc, change, words):
    trial = {"container": "10 g", "wet": "30 g", "dry": "26 g"} | change
    assert words in calc.refusal("water-content", trial=[{k: v for k, v in trial.items() if v}])


def test_other_spellings_and_mixed_units_are_read(calc):
    trial = {"name": 7, "tare": "0 g", "wet": "1 lb", "dry": "12.8 oz"}
    result = calc("water_content", trials=[trial])
    assert result["water_content_pct"] == approx(25)
    assert result["trials"][0]["name"] == "7"


def test_the_worked_flask_example(calc):
    result = calc("specific-gravity", trial=[FLASK | {"temperature": "68 degF"}])
    assert result["specific_gravity"] == approx(2.675, abs=5e-4)


@pytest.mark.parametrize("reference", [20, 27])
def test_specific_gravity_is_referred_by_the_ratio_of_water_densities(calc, reference):
    keys = {"temperature": "30 degC", "reference_temperature": f"{reference} degC"}
    result = calc("specific-gravity", trial=[FLASK], **keys)
    assert result["specific_gravity"] == approx(73.56 / 27.5 * WATER[30] / WATER[reference], 1e-5)
    assert result["particle_density_g_cm3"] == approx(73.56 / 27.5 * WATER[30], 1e-5)


def test_gs_unja_reproduces_and_fails_repeatability(calc):
    trials = calc.rows(
        flask=([40.6, 42.7], "g"),
        flask_soil=([56.04, 58.04], "g"),
        flask_water_soil=([151.84, 152.14], "g"),
        flask_water=([142.3, 142.4], "g"),
    )
    keys = {"temperature": "27 degC", "reference_temperature": "27.5 degC"}
    result = calc("specific-gravity", trial=trials, **keys)
    assert calc.column(result["trials"], "specific_gravity") == approx([2.6173, 2.7397], abs=1e-4)
    assert calc.failed(result) == {"repeatability"}


def test_gs_soiltestr_quartz_with_a_calibration_and_air_dry_soil(calc):
    tins = calc.rows(
        container=([1.104, 1.083], "g"), wet=([18.562, 18.968], "g"), dry=([18.555, 18.963], "g")
    )
    fillings = [[{"flask_water": f"{g} g", "temperature": "21.6 degC"}] for g in (137.211, 133.649)]
    trials = calc.rows(
        flask=([37.554, 33.941], "g"),
        calibration=fillings,
        air_dry_soil=([30.074, 30.265], "g"),
        water_content=tins,
        flask_water_soil=([155.973, 152.52], "g"),
    )
    result = calc("specific-gravity", trial=trials, temperature="20.6 degC")
    assert calc.column(result["trials"], "specific_gravity") == approx([2.6549, 2.6521], abs=1e-4)
    assert result["warnings"] == []


def test_gs_la_molina_gives_the_right_second_value(calc):
    trials = calc.rows(
        dry_soil=([20, 20], "g"),
        flask_water=([277.2, 277.2], "g"),
        flask_water_soil=([289.7, 289.2], "g"),
    )
    result = calc("specific-gravity", trial=trials)
    assert calc.column(result["trials"], "specific_gravity") == approx([2.667, 2.5], abs=1e-3)
    assert "repeatability" in calc.failed(result)
    assert "no temperature" in " ".join(result["warnings"])


def flask_of_500_ml(calc, temperatures, slip_g=0.0):
    masses = [150 + 500 * WATER[each] for each in temperatures]
    masses[0] += slip_g
    return calc.rows(flask_water=(masses, "g"), temperature=(temperatures, "degC"))


@pytest.mark.parametrize(("empty", "temperatures"), [("150 g", [20]), (None, [15, 20, 30])])
def test_a_calibration_gives_the_flask_at_the_test_temperature(calc, empty, temperatures):
    both_g = 150 + 100 + (500 - 100 / 2.7) * WATER[25]  # 100 g of solids at 2.7 g/cm³
    trial = {"dish": "200 g", "dish_soil": "300 g", "flask_water_soil": f"{both_g} g"}
    keys = {"flask": empty, "calibration": flask_of_500_ml(calc, temperatures)}
    result = calc("specific-gravity", trial=[trial], temperature="25 degC", **keys)
    assert result["particle_density_g_cm3"] == approx(2.7, abs=1e-4)
    assert result["warnings"] == []


def test_a_scattered_calibration_warns_and_a_bare_one_is_refused(calc):
    trial = {"dry_soil": "100 g", "flask_water_soil": "711.6 g", "temperature": "25 degC"}
    points = flask_of_500_ml(calc, [20, 15, 30], slip_g=1.0)
    assert calc.failed(calc("specific-gravity", trial=[trial], calibration=points)) == {
        "calibration"
    }
    assert "`flask`" in calc.refusal("specific-gravity", trial=[trial], calibration=points[:1])


@pytest.mark.parametrize("both", ["570 g", "650.68 g", "700 g"])
def test_solids_that_float_or_displace_nothing_are_refused(calc, both):
    message = calc.refusal("specific-gravity", trial=[FLASK | {"flask_water_soil": both}])
    assert "trial[1]" in message and "`flask_water_soil`" in message


def test_agg_hot_bin(calc):
    trials = calc.rows(
        oven_dry=([1393.2, 1491.9], "g"),
        surface_dry=([1406.3, 1506.0], "g"),
        submerged=([858.4, 922.5], "g"),
    )
    rows = calc("coarse-specific-gravity", trial=trials, temperature="20 degC")["trials"]
    assert calc.column(rows, "bulk_specific_gravity") == approx([2.543, 2.557], abs=5e-4)
    assert calc.column(rows, "ssd_specific_gravity") == approx([2.567, 2.581], abs=5e-4)
    assert calc.column(rows, "apparent_specific_gravity") == approx([2.605, 2.62], abs=5e-4)
    assert calc.column(rows, "absorption_pct") == approx([0.94, 0.945], abs=5e-4)


def test_coarse_gravities_are_corrected_for_temperature_and_checked(calc):
    trial = {"oven_dry": "1000 g", "surface_dry": "1010 g", "submerged": "625 g"}
    result = calc("coarse-specific-gravity", trial=[trial | {"temperature": "30 degC"}])
    assert result["apparent_specific_gravity"] == approx(1000 / 375 * WATER[30] / WATER[20], 1e-5)
    swapped = trial | {"surface_dry": "990 g"}
    assert "`surface_dry`" in calc.refusal("coarse-specific-gravity", trial=[swapped])


@pytest.mark.parametrize("split", [{"passing": "60 %"}, {"gravel": "40 %"}])
def test_the_composite_is_total_mass_over_total_volume(calc, split):
    parts = {"fine_specific_gravity": 3.0, "apparent_specific_gravity": 2.5}
    result = calc("composite-specific-gravity", **parts, **split)
    assert result["specific_gravity"] == approx(100 / (20 + 16))
