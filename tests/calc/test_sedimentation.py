"""Stokes' law, hydrometer depths, disturbances and staggering, against tables and closed forms."""

from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from calc import hydrometer, stokes
from calc.settling_record import disturbed, running_mean, spells
from calc.stagger import Cylinder, plan_starts
from calc.water import viscosity_mpa_s

K_TABLE = {  # ASTM D422, for specific gravities of 2.50, 2.65, 2.75 and 2.85
    16: (0.01505, 0.01435, 0.01394, 0.01356),
    20: (0.01431, 0.01365, 0.01325, 0.01289),
    23: (0.01381, 0.01317, 0.01279, 0.01243),
    25: (0.01349, 0.01286, 0.01249, 0.01215),
    30: (0.01276, 0.01217, 0.01182, 0.01149),
}
DEFAULT_S = (15, 30, 60, 120, 240, 480, 900, 1800, 3600)
TIMES_S = np.geomspace(15, 86400, 2000)
FALLING_PCT = 95 - 20 * np.log10(TIMES_S / 15)


@pytest.mark.parametrize("temperature_c", K_TABLE)
def test_k_matches_the_table(temperature_c):
    found = [stokes.k_factor(g, viscosity_mpa_s(temperature_c)) for g in (2.5, 2.65, 2.75, 2.85)]
    assert found == pytest.approx(K_TABLE[temperature_c], rel=0.003)


def test_the_textbook_times_to_fall_ten_centimetres():
    found = [stokes.falling_time_s(100, mm, 1.65, 0.815) for mm in (0.2, 0.02, 0.01, 0.005)]
    assert found == pytest.approx([2.27, 3.78 * 60, 15.1 * 60, 60.4 * 60], rel=0.003)


@pytest.mark.parametrize(
    ("name", "depths_cm"),
    [
        ("152H", {0: 16.3, 10: 14.7, 25: 12.2, 40: 9.7, 50: 8.1, 60: 6.5}),
        ("151H", {0: 16.3, 8: 14.2, 18: 11.5, 26: 9.4, 30: 8.4, 38: 6.2}),
    ],
)
def test_nominal_depths_match_the_tables_of_d422(name, depths_cm):
    marks, shift_mm = hydrometer.SCALES[name].marks, hydrometer.displacement_mm(67, 27.8)
    found = {reading: (hydrometer.along(marks, reading) - shift_mm) / 10 for reading in depths_cm}
    assert found == pytest.approx(depths_cm, abs=0.051)


def test_a_small_sinker_has_the_sensitivity_that_archimedes_gives():
    def percent(mass_g, temperature_c):
        excess = hydrometer.sinker_excess_g_cm3(mass_g, 10, 8.18, temperature_c, 20)
        return hydrometer.finer_pct(excess, 2.65, 50, 1000)

    assert percent(10 - 0.255, 20) == pytest.approx(100, abs=0.2)
    assert percent(9.999, 20) == pytest.approx(0.39, abs=0.005)
    assert percent(10, 21) == pytest.approx(0.7, abs=0.03)


def test_noise_and_a_gap_are_no_disturbance():
    noisy = FALLING_PCT + np.random.default_rng(1).normal(0, 0.8, len(TIMES_S))
    kept = np.r_[:800, 1200:2000]
    assert not disturbed(TIMES_S[kept], noisy[kept]).any()


@pytest.mark.parametrize(("first", "last"), [(700, 900), (1500, 1999), (0, 10), (400, 400)])
@pytest.mark.parametrize("step_pct", [6, -6, -3000])
def test_a_spell_of_contact_is_found_exactly(first, last, step_pct):
    touched = FALLING_PCT.copy()
    touched[first : last + 1] += step_pct
    assert spells(disturbed(TIMES_S, touched)) == [(first, last)]


def test_the_running_mean_of_a_ramp_is_half_its_height():
    times_s = np.linspace(0.01, 100, 500)
    assert running_mean(times_s, times_s)[-1] == pytest.approx(50, rel=1e-3)


@given(
    st.lists(st.sets(st.sampled_from([*DEFAULT_S, 300, 15000, 86400]), min_size=1), max_size=8),
    st.floats(-4000, 0),
)
def test_no_two_readings_of_staggered_cylinders_collide(schedules, begun_s):
    cylinders = [Cylinder(DEFAULT_S, begun_s), *(Cylinder(sorted(each)) for each in schedules)]
    zeros_s = plan_starts(cylinders)
    assert zeros_s[0] == begun_s
    assert all(zero_s >= 60 for zero_s in zeros_s[1:])
    for (one, one_s), (other, other_s) in combinations(zip(cylinders, zeros_s, strict=True), 2):
        for a, b in product(one.schedule_s, other.schedule_s):
            assert abs(one_s + a - other_s - b) >= 40 - 1e-6
        assert not any(other_s - 60 <= one_s + a <= other_s for a in one.schedule_s)
