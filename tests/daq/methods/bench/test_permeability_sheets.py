"""Examples are named as in published-examples.json."""

import pytest
from pytest import approx

CELL = {"length": "10 cm", "area": "50 cm2", "temperature": "20 degC"}
FALL = {"head_start": "100 cm", "head_end": "50 cm", "time": "100 s"}
FLOW = {"head": "50 cm", "time": "100 s", "volume": "250 cm3"}  # 1e-4 m/s through CELL


def test_k_const_cie365_from_a_mass_of_water(calc):
    trial = {"head": "85 cm", "time": "120 s", "mass": "1054 g"}
    size = {"diameter": "7.6 cm", "length": "17.8 cm"}
    result = calc("constant-head", trial=[trial], temperature="20 degC", **size)
    assert result["k20_m_s"] == approx(0.040546e-2 / 0.998207, 1e-4)  # the source takes 1 g/cm³


@pytest.mark.parametrize(
    ("diameter", "length", "head", "volume", "k_cm_s"),
    [
        (14.64, 12.2, 72.5, 210, 0.003499),
        (14.63, 12.1, 72.8, 207, 0.003411),
        (14.65, 12.18, 72.9, 200, 0.003304),
    ],
)
def test_k_const_ejemplos_has_no_temperature_to_correct_by(
    calc, diameter, length, head, volume, k_cm_s
):
    trial = {"head": f"{head} cm", "time": "1 min", "volume": f"{volume} ml"}
    result = calc("constant-head", trial=[trial], diameter=f"{diameter} cm", length=f"{length} cm")
    assert 100 * result["k_m_s"] == approx(k_cm_s, abs=5e-7)
    assert result["k20_m_s"] is None and "temperature" in result["warnings"][0]


@pytest.mark.parametrize("by_volume", [False, True])
def test_k_fall_cie365_by_standpipe_or_drained_volume(calc, by_volume):
    trial = {"head_start": "171.4 cm", "head_end": "79.3 cm", "time": "110 s"}
    trial |= {"volume": f"{7.25 * 92.1} cm3"} if by_volume else {}
    pipe = None if by_volume else "7.25 cm2"
    size = {"area": "11.43 cm2", "length": "11.62 cm"}
    result = calc("falling-head", trial=[trial], standpipe_area=pipe, **size)
    assert result["k_m_s"] == approx(0.051645e-2, 1e-4)


def test_each_trial_is_corrected_by_its_own_viscosity(calc):
    trials = [FLOW | {"temperature": "10 degC"}, FLOW | {"temperature": "86 degF"}]
    result = calc("constant-head", trial=trials, reference_temperature="27 degC", **CELL)
    wanted = [1e-4 * 1.3059 / 1.0016, 1e-4 * 0.7972 / 1.0016]  # IAPWS viscosities
    assert calc.column(result["trials"], "k20_m_s") == approx(wanted, 1e-3)
    assert result["k_reference_m_s"] == approx(result["k20_m_s"] * 1.0016 / 0.8509, 1e-3)
    assert calc.failed(result) == {"repeatability"}


def test_the_void_ratio_uses_the_whole_length_and_k_the_tappings(calc):
    soil = {"dry_mass": "750 g", "specific_gravity": 2.7}
    result = calc("constant-head", trial=[FLOW], manometer_spacing="5 cm", **CELL, **soil)
    assert (result["void_ratio"], result["k_m_s"]) == approx((0.8, 5e-5))


@pytest.mark.parametrize(
    ("method", "trial", "keys", "words"),
    [
        ("constant-head", FLOW | {"time": "0 s"}, {}, "trial[1].time"),
        ("constant-head", FLOW, {"length": "10 g"}, "length"),
        ("constant-head", FLOW, {"temperature": "68 degC"}, "temperature"),
        ("falling-head", FALL | {"head_end": "120 cm"}, {"standpipe_area": "1 cm2"}, "`head_end`"),
        ("falling-head", FALL | {"head_end": "1 m"}, {"standpipe_area": "1 cm2"}, "`head_end`"),
        ("falling-head", FALL, {}, "`standpipe_diameter`"),
    ],
)
def test_an_impossible_trial_is_refused_by_key(calc, method, trial, keys, words):
    assert words in calc.refusal(method, trial=[trial], **CELL | keys)
