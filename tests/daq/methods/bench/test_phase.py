"""The numbered problems are the rows of the answers in worked-examples.md."""

from itertools import combinations

import pytest
from pytest import approx

from calc.phase import solve


def test_1_masses_and_a_volume(calc):
    result = calc("phase", volume="0.4 m3", mass="711.2 kg", dry_mass="623.9 kg", Gs=2.68)
    keys = "water_content_pct bulk_density_g_cm3 dry_density_g_cm3 void_ratio porosity_pct"
    assert [result[k] for k in keys.split()] == approx([13.99, 1.778, 1.55975, 0.7182, 41.8], 2e-4)


def test_2_a_saturated_soil_gives_its_specific_gravity(calc):
    result = calc("phase", saturated=True, unit_weight="19.8 kN/m3", water_content="17.1 %")
    found = result["dry_unit_weight_kn_m3"], result["void_ratio"], result["specific_gravity"]
    assert found == approx((16.91, 0.418, 2.444), 3e-4)


def test_3_relative_density_in_us_units(calc):
    states = {"minimum_dry_unit_weight": "92 lb/ft3", "maximum_dry_unit_weight": "108 pcf"}
    soil = {"specific_gravity": 2.65, "relative_density": "60 %", "water_content": "8 %"}
    result = calc("phase", "--units", "us", **states, **soil)
    weights = result["dry_unit_weight_lb_ft3"], result["bulk_unit_weight_lb_ft3"]
    assert weights == approx((100.98, 109.05), abs=0.005)
    assert result["void_ratio"] == approx(0.638, abs=5e-4) and result["warnings"] == []


def test_4_a_fill_settles_as_it_is_compacted(calc):
    soil = {"e_min": 0.46, "e_max": 0.90, "specific_gravity": 2.65, "relative_density": "40 %"}
    result = calc(
        "phase", "--units", "us", height="6 ft", final={"relative_density": "75 %"}, **soil
    )
    final = result["final"]
    assert (result["void_ratio"], final["void_ratio"]) == approx((0.724, 0.570))
    weights = result["dry_unit_weight_lb_ft3"], final["dry_unit_weight_lb_ft3"]
    assert weights == approx((95.92, 105.32), abs=0.005)
    assert final["settlement_in"] / 12 == approx(0.536, abs=5e-4)


def test_5_weights(calc):
    result = calc("phase", weight="285 N", dry_weight="250 N", volume="14000 cm3", Gs=2.7)
    found = result["water_content_pct"], result["void_ratio"], result["saturation_pct"]
    assert found == approx((14, 0.483, 78.2), 7e-4)


def test_6_water_to_add_and_water_that_cannot_fit(calc):
    soil = {"void_ratio": 0.72, "water_content": "12 %", "specific_gravity": 2.72}
    result = calc("phase", final={"saturation": "80 %"}, **soil)
    keys = "dry_unit_weight_kn_m3 bulk_unit_weight_kn_m3 saturation_pct"
    assert [result[k] for k in keys.split()] == approx([15.51, 17.38, 45.3], 8e-4)
    assert result["final"]["water_added_kn_m3"] == approx(1.42, abs=0.005)
    assert result["warnings"] == []
    for sheet in (soil | {"water_content": "30 %"}, soil | {"final": {"water_content": "30 %"}}):
        assert "113.3%" in calc("phase", **sheet)["warnings"][0]


def test_7_compression_past_saturation_drives_water_out(calc):
    soil = {"saturation": "50 %", "water_content": "22.4 %", "specific_gravity": 2.71}
    result = calc("phase", final={"void_ratio": 0.55}, **soil)
    assert result["void_ratio"] == approx(1.214, abs=5e-4)
    assert result["final"]["volume_change_pct"] == approx(-30.0, abs=0.05)
    assert result["final"]["water_volume_change_pct"] == approx(-2.58, abs=0.005)


def test_any_three_ratios_give_the_true_soil_or_leave_it_open():
    gs, e, s = 2.7, 0.8, 0.6
    truth = {
        "specific_gravity": gs,
        "void_ratio": e,
        "saturation_pct": 100 * s,
        "porosity_pct": 100 * e / (1 + e),
        "water_content_pct": 100 * s * e / gs,
        "bulk_density_g_cm3": (gs + s * e) / (1 + e),
        "dry_unit_weight_kn_m3": 9.81 * gs / (1 + e),
    }
    tied = [{"void_ratio", "porosity_pct"}]
    tied += [{"water_content_pct", "bulk_density_g_cm3", "dry_unit_weight_kn_m3"}]
    tied += [{"specific_gravity", "dry_unit_weight_kn_m3", n} for n in tied[0]]
    for names in combinations(truth, 3):
        soil, doubts = solve({name: truth[name] for name in names})
        found = {name: value for name in truth if (value := soil.value(name)) is not None}
        assert found == approx({name: truth[name] for name in found}) and not doubts
        assert (len(found) == len(truth)) != any(each <= set(names) for each in tied), names


def test_a_dry_soil_and_a_weight_in_pounds(calc):
    result = calc("phase", weight="110 lb", volume="1 ft3", water_content="0 %", Gs=2.65)
    assert (result["saturation_pct"], result["void_ratio"]) == approx((0, 2.65 * 62.4 / 110 - 1))


def test_what_is_missing_is_named(calc):
    result = calc("phase", mass="200 g", dry_mass="160 g", volume="100 cm3")
    assert result["dry_density_g_cm3"] == approx(1.6) and result["void_ratio"] is None
    assert "give `specific_gravity`, `void_ratio` or `saturation`" in result["warnings"][0]
    assert "missing" in calc.refusal("phase", void_ratio=0.7, water_content="12 %")


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"mass": "10 g", "dry_mass": "12 g"}, ["mass", "dry_mass"]),
        ({"void_ratio": 0.5, "porosity": "40 %"}, ["void_ratio", "porosity"]),
        ({"mass": "12 g", "dry_mass": "10 g", "w": "30 %"}, ["mass", "dry_mass", "water_content"]),
        ({"dry_density": "2.8 g/cm3"}, ["dry_density", "specific_gravity"]),
        ({"e_min": 0.9, "e_max": 0.4}, ["minimum_void_ratio", "maximum_void_ratio"]),
        ({"water_content": "0 %", "saturation": "50 %"}, ["water_content", "saturation"]),
        ({"porosity": "100 %"}, ["porosity"]),
    ],
)
def test_only_the_values_that_contradict_each_other_are_named(calc, keys, named):
    message = calc.refusal("phase", specific_gravity=2.65, **keys)
    assert sorted(message.split("`")[1::2]) == sorted(named)


def test_a_surplus_value_may_be_rounded(calc):
    soil = {"density": "1.78 g/cm3", "specific_gravity": 2.68, "water_content": "14 %"}
    assert calc("phase", dry_density="1.56 g/cm3", void_ratio=0.72, **soil)["warnings"] == []
    assert "Rounding" in calc("phase", void_ratio=0.725, **soil)["warnings"][0]
