import pytest

from calc.water import water_at

IAPWS_95 = [
    (4, 0.999975, 1.5673),
    (10, 0.999702, 1.3059),
    (15, 0.999103, 1.1376),
    (20, 0.998207, 1.0016),
    (23, 0.997541, 0.9321),
    (25, 0.997048, 0.8900),
    (27, 0.996516, 0.8509),
    (30, 0.995649, 0.7972),
    (35, 0.994033, 0.7191),
    (40, 0.992216, 0.6527),
]


@pytest.mark.parametrize(("temperature_c", "density", "viscosity"), IAPWS_95)
def test_water_matches_the_steam_tables(temperature_c, density, viscosity):
    water = water_at(temperature_c)
    assert water.density_g_cm3 == pytest.approx(density, abs=1e-5)
    assert water.viscosity_mpa_s == pytest.approx(viscosity, rel=0.002)
